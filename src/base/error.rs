//! Errors and warnings, with the place they refer to.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::columns::{char_width, elide, printable};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad input: what is wrong, where, and what might help. Its `Display` is safe to print on a terminal.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    warning: bool,
    message: String,
    file: Option<String>,
    place: Option<Place>,
    hint: Option<String>,
}

#[derive(Clone, Debug)]
struct Place {
    line: usize,
    column: usize,
    /// The line around the place, shortened and safe to print.
    excerpt: String,
    /// The bytes of `excerpt` to underline.
    span: Range<usize>,
}

impl Place {
    fn underlined(&self) -> String {
        let mark = AnnotationKind::Primary.span(self.span.clone());
        let snippet = Snippet::source(&self.excerpt).line_start(self.line).fold(false).annotation(mark);
        // The excerpt is short already, so the renderer gets enough room not to cut it again.
        Renderer::plain().term_width(4 * CONTEXT).render(&[Group::with_level(Level::ERROR).element(snippet)])
    }
}

/// Columns of the offending line shown on each side of the caret.
const CONTEXT: usize = 56;

impl Error {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self(Box::new(Details { message: elide(message.as_ref(), 900), ..Details::default() }))
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.warning = true;
        self
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    pub(crate) fn or_hint(mut self, hint: &str) -> Self {
        self.0.hint.get_or_insert_with(|| hint.to_string());
        self
    }

    /// Says in front of the message where the error arose: `--input: unknown variable`.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        if self.0.file.is_none() && !file.is_empty() {
            self.0.file = Some(elide(&file.replace('\n', "␊"), 200));
        }
        self
    }

    pub(crate) fn has_place(&self) -> bool {
        self.0.place.is_some()
    }

    /// Points at a byte offset of `text`.
    pub(crate) fn at(self, text: &str, offset: usize) -> Self {
        self.over(text, offset..offset)
    }

    /// Underlines a range of bytes of `text`, as far as it lies on its first line.
    pub(crate) fn over(mut self, text: &str, span: Range<usize>) -> Self {
        let mut offset = span.start.min(text.len());
        while !text.is_char_boundary(offset) {
            offset -= 1;
        }
        let (head, tail) = text.split_at(offset);
        let head_of_line = head.rsplit('\n').next().unwrap_or("");
        let mut used = 0;
        let cut = head_of_line.char_indices().rev().find(|&(_, c)| {
            used += char_width(c).max(1);
            used > CONTEXT
        });
        let before = cut.map_or(head_of_line.to_string(), |(at, _)| format!("…{}", &head_of_line[at..]));
        let before = printable(&before);
        let after = elide(tail.split('\n').next().unwrap_or(""), CONTEXT);
        let after = printable(&after);
        // Stand-ins change the number of bytes, but not of characters.
        let characters = text.get(offset..span.end).map_or(0, |marked| marked.chars().count());
        let length: usize = after.chars().take(characters).map(char::len_utf8).sum();
        self.0.place = Some(Place {
            line: head.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: head_of_line.chars().count() + 1,
            // The renderer shows no line for empty text.
            excerpt: if before.is_empty() && after.is_empty() { " ".to_string() } else { format!("{before}{after}") },
            span: before.len()..before.len() + length,
        });
        self
    }

    /// The place and the cause on one line, without the excerpt.
    pub(crate) fn summary(&self) -> String {
        let hint = self.0.hint.as_ref().map_or(String::new(), |hint| format!(" ({hint})"));
        printable(&format!("{}{}{hint}", self.prefix(), self.0.message)).into_owned()
    }

    fn prefix(&self) -> String {
        match (&self.0.file, &self.0.place) {
            (Some(file), Some(place)) => format!("{file}:{}:{}: ", place.line, place.column),
            (None, Some(place)) => format!("line {}: ", place.line),
            (Some(file), None) => format!("{file}: "),
            (None, None) => String::new(),
        }
    }
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::new(message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.0.warning { "warning" } else { "error" };
        let mut text = format!("{}{level}: {}", self.prefix(), self.0.message);
        if let Some(place) = &self.0.place {
            // The renderer's first line is an empty margin.
            for line in place.underlined().lines().skip(1) {
                text += &format!("\n {line}");
            }
        }
        if let Some(hint) = &self.0.hint {
            text += &format!("\n hint: {hint}");
        }
        out.write_str(&printable(&text))
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::width;

    #[test]
    fn the_underline_covers_the_span_after_wide_letters() {
        let error = Error::new("no").over("a\n変 := while\nb", 9..14).in_file("p");
        assert_eq!(error.to_string(), "p:2:6: error: no\n 2 | 変 := while\n   |       ^^^^^");
    }

    #[test]
    fn any_span_of_any_text_prints_safely() {
        let long = "x".repeat(150);
        let blank = " ".repeat(70);
        let pieces =
            ["a", "\n", "\r", "\t", "\x1b[2J", "\0", "変", "\u{301}", "\u{200d}", "\u{202e}", "👩‍👩‍👧", &long, &blank];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let text: String = (0..rng.usize(..7)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let span = rng.usize(..text.len() + 3)..rng.usize(..text.len() + 3);
            let shown = Error::new("no").over(&text, span.clone()).to_string();
            assert!(
                shown.contains('^') && !shown.contains(['\x1b', '\r', '\0', '\u{202e}']),
                "{text:?} {span:?}\n{shown}"
            );
            assert!(shown.lines().count() == 3 && shown.lines().all(|line| width(line) < 3 * CONTEXT), "{shown}");
        }
    }
}
