//! One line of text that is being typed.

use ratatui::layout::Rect;
use tui_input::{Input, InputRequest};

use super::input::Key;
use super::paint::{Painter, after, first};
use super::theme::Role;

/// In bytes.
const MAX_LENGTH: usize = 4096;

#[derive(Default)]
pub struct LineEdit(Input);

impl LineEdit {
    /// The cursor starts at the end.
    pub fn new(text: &str) -> Self {
        Self(Input::new(text.to_string()))
    }

    pub fn text(&self) -> &str {
        self.0.value()
    }

    pub fn before_cursor(&self) -> &str {
        let text = self.text();
        let end = text.char_indices().nth(self.0.cursor()).map_or(text.len(), |(at, _)| at);
        &text[..end]
    }

    pub fn press(&mut self, key: Key) {
        let request = match key {
            Key::Left => InputRequest::GoToPrevChar,
            Key::Right => InputRequest::GoToNextChar,
            Key::Home | Key::Ctrl('a') => InputRequest::GoToStart,
            Key::End | Key::Ctrl('e') => InputRequest::GoToEnd,
            Key::Backspace | Key::Ctrl('h') => InputRequest::DeletePrevChar,
            Key::Delete => InputRequest::DeleteNextChar,
            Key::Ctrl('u') => InputRequest::DeleteFromStart,
            // As in a shell, only a space ends a word, so `x=1..5` goes at once.
            Key::Ctrl('w') => return self.replace_from(word_start(self.before_cursor().trim_end()), ""),
            Key::Char(c) if self.text().len() < MAX_LENGTH => InputRequest::InsertChar(c),
            _ => return,
        };
        self.0.handle(request);
    }

    /// Inserts text as one line, so that a line end in it does not act as Enter.
    pub fn paste(&mut self, text: &str) {
        for c in text.trim_matches(['\r', '\n']).replace("\r\n", " ").chars() {
            self.press(Key::Char(if c.is_control() { ' ' } else { c }));
        }
    }

    /// Replaces the text from the byte `start` up to the cursor.
    pub fn replace_from(&mut self, start: usize, text: &str) {
        let before = self.before_cursor();
        let head = format!("{}{text}", &before[..start]);
        let whole = format!("{head}{}", &self.text()[before.len()..]);
        self.0 = Input::new(whole).with_cursor(head.chars().count());
    }

    /// Draws `lead` and the text, shifted left as far as is needed to show the cursor.
    pub fn draw(&self, painter: &mut Painter, area: Rect, lead: &str) {
        let cursor = (painter.look.width(lead) + painter.look.width(self.before_cursor())) as i64;
        let shift = (cursor + 2 - i64::from(area.width)).max(0);
        let x = painter.text_at(area, (-shift, 0), lead, Role::Key);
        painter.text_at(area, (x, 0), self.text(), Role::Value);
        painter.tint(first(after(area, (cursor - shift) as usize), 1), Role::Banner);
    }
}

/// The byte at which the last word starts.
pub fn word_start(text: &str) -> usize {
    text.rfind(' ').map_or(0, |at| at + 1)
}
