//! Errors and warnings, with the place they refer to.

use std::fmt;

use super::text::{char_width, elide, printable, width};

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
    before: String,
    after: String,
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

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        if self.0.file.is_none() && !file.is_empty() {
            self.0.file = Some(elide(&file.replace('\n', "␊"), 200));
        }
        self
    }

    /// Points at a byte offset of `text`.
    pub(crate) fn at(mut self, text: &str, offset: usize) -> Self {
        let offset = (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (head, tail) = text.split_at(offset);
        let head_of_line = head.rsplit('\n').next().unwrap_or("");
        let mut used = 0;
        let cut = head_of_line.char_indices().rev().find(|&(_, c)| {
            used += char_width(c).max(1);
            used > CONTEXT
        });
        let before = cut.map_or(head_of_line.to_string(), |(at, _)| format!("…{}", &head_of_line[at..]));
        self.0.place = Some(Place {
            line: head.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: head_of_line.chars().count() + 1,
            before: printable(&before).into_owned(),
            after: elide(tail.split('\n').next().unwrap_or(""), CONTEXT),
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

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.0.warning { "warning" } else { "error" };
        let mut text = format!("{}{level}: {}", self.prefix(), self.0.message);
        if let Some(Place { line, before, after, .. }) = &self.0.place {
            let margin = " ".repeat(line.to_string().len());
            text += &format!("\n {line} | {before}{after}\n {margin} | {}^", " ".repeat(width(before)));
        }
        if let Some(hint) = &self.0.hint {
            text += &format!("\n hint: {hint}");
        }
        out.write_str(&printable(&text))
    }
}

impl std::error::Error for Error {}
