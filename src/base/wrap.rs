//! Where a line of text is broken: on the screen, in tables and in paragraphs.

use super::text::{char_width, plain_width};

/// How text is measured.
#[derive(Clone, Copy)]
pub enum Ruler {
    Columns,
    Letters(fn(char) -> usize),
}

pub enum Break {
    /// The space at this offset stands for the break.
    Space(usize),
    /// Not even the first word fits.
    Word,
}

impl Ruler {
    /// The last space that leaves a line within `room`, or the last such that `is_preferred`. `None` if all fits.
    pub fn line_break(self, text: &str, room: usize, is_preferred: impl Fn(usize) -> bool) -> Option<Break> {
        let over = self.overflow(text, room)?;
        let margin = text.len() - text.trim_start().len();
        let mut spaces = (margin + 1..=over).rev().filter(|&at| text.as_bytes()[at] == b' ');
        let space = spaces.clone().find(|&at| is_preferred(at)).or_else(|| spaces.next());
        Some(space.map_or(Break::Word, Break::Space))
    }

    /// How many bytes fit in `room`. The first character is always taken, so that a loop makes progress.
    pub fn piece(self, text: &str, room: usize) -> usize {
        let first = text.chars().next().map_or(0, char::len_utf8);
        self.overflow(text, room).unwrap_or(text.len()).max(first)
    }

    /// Where the first character that does not fit starts.
    fn overflow(self, text: &str, room: usize) -> Option<usize> {
        let mut start = 0;
        let mut used = 0;
        // A plain text is no wider than its bytes, so as many bytes as there are columns left are measured at once.
        while let Self::Columns = self
            && let end = (0..=text.len().min(start + room - used)).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)
            && end > start + 8
            && let Some(columns) = plain_width(&text[start..end])
        {
            start = end;
            used += columns;
        }
        for (at, c) in text[start..].char_indices() {
            used += match self {
                Self::Columns => char_width(c),
                Self::Letters(width) => width(c),
            };
            if used > room {
                return Some(start + at);
            }
        }
        None
    }
}

/// Pieces of at most `columns`, and at least one character, each.
pub fn chunks(mut text: &str, columns: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, text) = text.split_at(Ruler::Columns.piece(text, columns));
        (!piece.is_empty()).then_some(piece)
    })
}
