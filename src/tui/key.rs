//! Keys, apart from what they do.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use Key::{BackTab, Char, Ctrl, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};

/// A key press. The arrow key `Right` and the typed character `Char('→')` are different keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Char(char),
    /// With a lower-case letter.
    Ctrl(char),
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    Tab,
    BackTab,
    Enter,
    Esc,
    Backspace,
    Delete,
}

impl Key {
    /// `None` for what means nothing here: a release, a function key, a letter with Alt.
    pub fn of(event: KeyEvent) -> Option<Self> {
        if event.kind == KeyEventKind::Release {
            return None;
        }
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let alt = event.modifiers.contains(KeyModifiers::ALT);
        Some(match event.code {
            // Windows reports AltGr, which many layouts need for brackets, as Ctrl and Alt together.
            KeyCode::Char(c) if control && alt && cfg!(windows) => Char(c),
            KeyCode::Char(_) if alt => return None,
            KeyCode::Char(c) if control => Ctrl(c.to_ascii_lowercase()),
            KeyCode::Char(c) => Char(c),
            KeyCode::Left => Left,
            KeyCode::Right => Right,
            KeyCode::Up => Up,
            KeyCode::Down => Down,
            KeyCode::Home => Home,
            KeyCode::End => End,
            KeyCode::PageUp => PageUp,
            KeyCode::PageDown => PageDown,
            KeyCode::Tab => Tab,
            KeyCode::BackTab => BackTab,
            KeyCode::Enter => Enter,
            KeyCode::Esc => Esc,
            KeyCode::Backspace => Self::Backspace,
            KeyCode::Delete => Self::Delete,
            _ => return None,
        })
    }
}

/// The name in the footer and on the help page.
impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Char(' ') => out.write_str("Space"),
            Char(c) => write!(out, "{c}"),
            Ctrl(c) => write!(out, "Ctrl-{}", c.to_ascii_uppercase()),
            Left => out.write_str("←"),
            Right => out.write_str("→"),
            Up => out.write_str("↑"),
            Down => out.write_str("↓"),
            BackTab => out.write_str("Shift-Tab"),
            Home | End | PageUp | PageDown | Tab | Enter | Esc | Self::Backspace | Self::Delete => {
                write!(out, "{self:?}")
            }
        }
    }
}
