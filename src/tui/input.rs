//! Keys, clicks and pastes, apart from where they come from and what they do.

use std::fmt;

use ratatui::layout::Position;

use Key::{BackTab, Char, Ctrl, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};

pub enum Input {
    Key(Key),
    Paste(String),
    /// With the cell under the pointer.
    Mouse(Mouse, Position),
}

/// Of the buttons, only the left one means anything.
#[derive(Clone, Copy)]
pub enum Mouse {
    Click,
    Drag,
    ScrollUp,
    ScrollDown,
    ScrollLeft,
    ScrollRight,
}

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
