//! A line of input, with history and with completion for commands.

use super::keys::Key;
use super::paint::{Line, Painter};
use super::theme::Role;
use crate::base::builtin::Shelf;
use crate::base::text::join;
use crate::debugger::{command, options};
use ratatui::layout::Rect;

#[derive(Default)]
pub struct Prompt {
    pub text: String,
    /// A byte offset.
    cursor: usize,
    /// How far back in the history the text is from.
    recalled: usize,
    /// While Tab cycles: the candidates, and the one in the text.
    completing: Option<(Vec<String>, usize)>,
}

const MAX_LENGTH: usize = 4096;

impl Prompt {
    pub fn with(text: &str) -> Self {
        Self { text: text.to_string(), cursor: text.len(), ..Self::default() }
    }

    /// Applies an editing key.
    pub fn edit(&mut self, key: Key, history: &[String]) {
        let before = self.text[..self.cursor].char_indices().next_back().map_or(0, |(at, _)| at);
        let next = self.cursor + self.text[self.cursor..].chars().next().map_or(0, char::len_utf8);
        let word = self.text[..self.cursor].trim_end().rfind(' ').map_or(0, |at| at + 1);
        self.completing = None;
        match key {
            Key::Left => self.cursor = before,
            Key::Right => self.cursor = next,
            Key::Home | Key::Ctrl('a') => self.cursor = 0,
            Key::End | Key::Ctrl('e') => self.cursor = self.text.len(),
            Key::Backspace | Key::Ctrl('h') => self.replace(before, self.cursor, ""),
            Key::Delete => self.replace(self.cursor, next, ""),
            Key::Ctrl('w') => self.replace(word, self.cursor, ""),
            Key::Ctrl('u') => self.replace(0, self.cursor, ""),
            Key::Up | Key::Down => {
                let recalled = if key == Key::Up {
                    (self.recalled + 1).min(history.len())
                } else {
                    self.recalled.saturating_sub(1)
                };
                *self =
                    Self { recalled, ..Self::with(history.get(history.len() - recalled).map_or("", String::as_str)) };
            }
            Key::Char(c) => self.insert(c),
            _ => {}
        }
    }

    /// Inserts text as one line, so that a line end in it does not act as Enter.
    pub fn paste(&mut self, text: &str) {
        self.completing = None;
        for c in text.trim_matches(['\r', '\n']).replace("\r\n", " ").chars() {
            self.insert(if c.is_control() { ' ' } else { c });
        }
    }

    fn insert(&mut self, c: char) {
        if self.text.len() < MAX_LENGTH {
            self.text.insert(self.cursor, c);
            self.cursor += c.len_utf8();
        }
    }

    fn replace(&mut self, from: usize, to: usize, text: &str) {
        self.text.replace_range(from..to, text);
        self.cursor = from + text.len();
    }

    fn word_start(&self) -> usize {
        self.text[..self.cursor].rfind(' ').map_or(0, |at| at + 1)
    }

    /// What the word under the cursor could become.
    fn candidates(&self) -> Vec<String> {
        let (before, word) = self.text[..self.cursor].split_at(self.word_start());
        let offered;
        let known: Vec<&str> = match before.split_whitespace().collect::<Vec<_>>().as_slice() {
            [] => command::SPECS.iter().map(|spec| spec.name).collect(),
            ["set", rest @ .., option] if rest.len().is_multiple_of(2) && !option.contains('=') => {
                offered = options::find(option).map(options::OptionSpec::offered).unwrap_or_default();
                offered.iter().map(String::as_str).collect()
            }
            ["set", ..] => options::SPECS.iter().map(|spec| spec.name).collect(),
            ["show"] => command::VIEWS.iter().map(|(name, _)| *name).collect(),
            ["theme"] => Shelf::Themes.files().map(|(name, _)| name).collect(),
            ["goto"] => vec!["start", "end"],
            ["next" | "previous"] => vec!["change", "round"],
            ["break"] => vec!["label", "change", "widen", "phase", "context"],
            ["delete"] => vec!["all"],
            _ => Vec::new(),
        };
        known.into_iter().filter(|name| name.starts_with(word)).map(str::to_string).collect()
    }

    pub fn complete(&mut self) {
        let (candidates, index) =
            self.completing.take().map_or_else(|| (self.candidates(), 0), |(all, index)| (all, index + 1));
        match candidates.as_slice() {
            [] => {}
            [only] => self.replace(self.word_start(), self.cursor, &format!("{only} ")),
            several => {
                self.replace(self.word_start(), self.cursor, &several[index % several.len()]);
                self.completing = Some((candidates, index));
            }
        }
    }

    /// The usage of the command so far, and what Tab offers.
    pub fn guidance(&self) -> Vec<Line> {
        let spec = command::SPECS.iter().find(|spec| self.text.split_whitespace().next() == Some(spec.name));
        let usage = spec.map(|spec| {
            Line::new(Role::Key, spec.name)
                .and(Role::Text, format!(" {}", spec.argument))
                .and(Role::Dim, format!("  {}", spec.help))
        });
        let candidates = self.completing.as_ref().map_or_else(|| self.candidates(), |(all, _)| all.clone());
        let offered =
            (!candidates.is_empty()).then(|| Line::new(Role::Key, "Tab ").and(Role::Dim, join(candidates, " ")));
        usage.into_iter().chain(offered).collect()
    }

    pub fn draw(&self, painter: &mut Painter, area: Rect, lead: &str) {
        let cursor = (painter.look.width(lead) + painter.look.width(&self.text[..self.cursor])) as i64;
        let shift = (cursor + 2 - i64::from(area.width)).max(0);
        let x = painter.text_at(area, (-shift, 0), lead, Role::Key);
        painter.text_at(area, (x, 0), &self.text, Role::Value);
        painter.tint(super::paint::first(super::paint::after(area, (cursor - shift) as usize), 1), Role::Banner);
    }
}
