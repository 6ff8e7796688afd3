//! The only code that writes to the screen buffer: it clips, and makes every text safe and, if asked, ASCII.

use std::borrow::Cow;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::widgets::{Block, BorderType, Widget};

use super::input::Key;
use super::theme::{Role, Theme, indexed, rgb};
use crate::base::ascii;
use crate::base::error::{Error, Result};
use crate::base::text::{char_width, elide, join, plain_width, printable, width};
use crate::base::wrap::{Break, Ruler};
use crate::engine::data::Clause;
use crate::flow::NodeId;

#[derive(Clone)]
pub struct Look {
    pub theme: Theme,
    pub ascii: bool,
    /// Whether anybody can press a key. A slide has no footer, and no hints about keys.
    pub has_keys: bool,
    pub(super) true_colour: bool,
}

impl Look {
    /// No styles at all, for text.
    pub fn plain() -> Self {
        Self { theme: Theme::default(), ascii: false, has_keys: true, true_colour: true }
    }

    /// For a picture, which has every colour.
    pub fn for_export(theme: Option<&str>, ascii: bool) -> Result<Self> {
        Ok(Self { theme: Theme::load(theme.unwrap_or("dark"))?, ascii, has_keys: true, true_colour: true })
    }

    pub fn wear(&mut self, theme: &str) -> Result<()> {
        let shown = |colour: Color| if self.true_colour { colour } else { indexed(colour) };
        self.theme = Theme::load(theme)?.recoloured(shown);
        Ok(())
    }

    /// So many percent of a role's colour, mixed into the background. `None` if the theme lacks either.
    pub fn shade(&self, role: Role, percent: u8) -> Option<Color> {
        let ink = rgb(self.theme.style(role).fg?)?;
        let paper = rgb(self.theme.style(Role::Text).bg?)?;
        let share = |channel: u8, percent: u8| u32::from(channel) * u32::from(percent);
        let [red, green, blue] =
            [0, 1, 2].map(|at| ((share(ink[at], percent) + share(paper[at], 100 - percent)) / 100) as u8);
        let mixed = Color::Rgb(red, green, blue);
        Some(if self.true_colour { mixed } else { indexed(mixed) })
    }

    pub fn spell<'t>(&self, text: &'t str) -> Cow<'t, str> {
        match printable(text) {
            // CSV has a column of this name, so the table of symbols leaves it alone.
            text if self.ascii && text.contains('φ') => Cow::Owned(ascii::spell(&text).replace('φ', "phi")),
            Cow::Borrowed(text) if self.ascii => ascii::spell(text),
            Cow::Owned(text) if self.ascii => Cow::Owned(ascii::spell(&text).into_owned()),
            text => text,
        }
    }

    pub fn width(&self, text: &str) -> usize {
        if !self.ascii
            && let Some(columns) = plain_width(text)
        {
            return columns;
        }
        width(&self.spell(text))
    }

    /// Cuts a text that is already spelt.
    pub fn elide(&self, text: &str, columns: usize) -> String {
        let cut = elide(text, columns);
        if self.ascii { cut.replace('…', "~") } else { cut }
    }

    pub fn line_width(&self, line: &Line) -> usize {
        line.0.iter().map(|(_, text)| self.width(text)).sum()
    }

    pub fn error_lines(&self, error: &Error, columns: usize) -> Vec<Line> {
        let mut lines = Vec::new();
        for (index, line) in error.to_string().lines().enumerate() {
            // The excerpt and its caret must stay aligned.
            if index > 0 && line.contains(" | ") {
                lines.push(Line::new(Role::Text, line));
            } else {
                lines.extend(self.wrap(&Line::new(Role::Error, line), columns, 2));
            }
        }
        lines
    }

    /// Breaks a line at spaces, or anywhere in a word that is too long. Later lines start with `indent` spaces.
    pub fn wrap(&self, line: &Line, columns: usize, indent: usize) -> Vec<Line> {
        let indent = indent.min(columns / 2);
        let columns = columns.max(2);
        let mut lines = Vec::new();
        let mut current = Line::default();
        let mut used = 0;
        for (role, text) in &line.0 {
            for mut rest in self.spell(text).split_inclusive('\n') {
                // Spaces at the end may hang over the edge.
                while let room = columns.saturating_sub(used)
                    && let Some(found) = Ruler::Columns.line_break(rest.trim_end(), room, |_| false)
                {
                    let margin = rest.len() - rest.trim_start_matches(' ').len();
                    let end = match found {
                        // A line that holds no more than the indent is filled with the start of the long word.
                        Break::Space(at) if used + width(&rest[..at]) < indent => {
                            at + 1 + Ruler::Columns.piece(&rest[at + 1..], columns - indent)
                        }
                        Break::Space(at) => at + 1,
                        Break::Word if used + margin > indent => margin,
                        Break::Word => Ruler::Columns.piece(rest, columns - indent),
                    };
                    if end > 0 {
                        current.push(*role, &rest[..end]);
                    }
                    rest = &rest[end..];
                    lines.push(current.trimmed());
                    current = Line::new(Role::Text, " ".repeat(indent));
                    used = indent;
                }
                used += width(rest);
                current.push(*role, rest.trim_end_matches('\n'));
                if rest.ends_with('\n') {
                    lines.push(std::mem::take(&mut current));
                    used = 0;
                }
            }
        }
        lines.push(current);
        lines
    }
}

/// Pieces of text, each in a role.
#[derive(Clone, Debug, Default)]
pub struct Line(pub Vec<(Role, String)>);

impl Line {
    pub fn new(role: Role, text: impl Into<String>) -> Self {
        Self::default().and(role, text)
    }

    pub fn joined(lines: impl IntoIterator<Item = Self>) -> Self {
        Self(lines.into_iter().flat_map(|line| line.0).collect())
    }

    pub fn push(&mut self, role: Role, text: impl Into<String>) {
        self.0.push((role, text.into()));
    }

    pub fn append(&mut self, rest: Self) {
        self.0.extend(rest.0);
    }

    pub fn and(mut self, role: Role, text: impl Into<String>) -> Self {
        self.push(role, text);
        self
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.append(rest);
        self
    }

    /// Without the spaces at the end of its last piece.
    fn trimmed(mut self) -> Self {
        if let Some((_, last)) = self.0.last_mut() {
            last.truncate(last.trim_end_matches(' ').len());
        }
        self
    }

    /// Adds spaces up to `columns`.
    pub fn padded(self, look: &Look, columns: usize) -> Self {
        let spaces = columns.saturating_sub(look.line_width(&self));
        self.and(Role::Text, " ".repeat(spaces))
    }
}

/// Keys, each with what it does.
pub fn key_hints(hints: &[(&str, &str)]) -> Line {
    Line::joined(hints.iter().map(|(key, word)| Line::new(Role::Key, *key).and(Role::Dim, format!(" {word}  "))))
}

impl From<&Clause> for Line {
    fn from(clause: &Clause) -> Self {
        Self(clause.0.iter().map(|(tone, text)| (Role::from(*tone), text.clone())).collect())
    }
}

/// What a click on a part of the screen means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Block(NodeId),
    /// A variable or fact of a block, numbered by the pane that drew it.
    Part(NodeId, usize),
    /// A row of a list, numbered by the pane or view that drew it.
    Row(usize),
    TimeBar,
    Key(Key),
    /// Hides what lies under it from the mouse.
    Nothing,
}

/// The topmost target at a position.
pub fn target_at(targets: &[(Rect, Target)], position: Position) -> Option<(Rect, Target)> {
    targets.iter().rev().find(|(area, _)| area.contains(position)).copied()
}

pub struct Painter<'a> {
    buffer: &'a mut Buffer,
    pub look: &'a Look,
    /// Later ones lie on top.
    pub targets: Vec<(Rect, Target)>,
}

/// An area without its first and last column.
pub fn inset(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

/// The `index`th row of an area; empty past its end.
pub fn row(area: Rect, index: usize) -> Rect {
    if index < usize::from(area.height) { Rect { y: area.y + index as u16, height: 1, ..area } } else { Rect::ZERO }
}

/// An area without its first `columns`.
pub fn after(area: Rect, columns: usize) -> Rect {
    let columns = columns.min(usize::from(area.width)) as u16;
    Rect { x: area.x + columns, width: area.width - columns, ..area }
}

pub fn first(area: Rect, columns: usize) -> Rect {
    Rect { width: columns.min(usize::from(area.width)) as u16, ..area }
}

impl<'a> Painter<'a> {
    pub fn new(buffer: &'a mut Buffer, look: &'a Look) -> Self {
        Self { buffer, look, targets: Vec::new() }
    }

    /// Says what a click in this area means.
    pub fn target(&mut self, area: Rect, target: Target) {
        self.targets.push((area, target));
    }

    /// `Text` adds nothing, so that it keeps whatever it is written on.
    fn style(&self, role: Role) -> Style {
        if role == Role::Text { Style::new() } else { self.look.theme.style(role) }
    }

    /// Writes over a border, without taking on its weight.
    pub fn inscribe(&mut self, area: Rect, line: &Line) {
        self.clear(first(area, self.look.line_width(line)), Role::Text);
        self.line(area, line);
    }

    /// Empties an area and gives it the role's background.
    pub fn clear(&mut self, area: Rect, role: Role) {
        let area = area.intersection(self.buffer.area);
        let mut blank = ratatui::buffer::Cell::EMPTY;
        blank.set_style(self.look.theme.style(Role::Text).patch(self.style(role)));
        if area.is_empty() {
            return;
        }
        for y in area.top()..area.bottom() {
            let start = self.buffer.index_of(area.x, y);
            self.buffer.content[start..][..usize::from(area.width)].fill(blank.clone());
        }
    }

    pub fn tint(&mut self, area: Rect, role: Role) {
        self.buffer.set_style(area, self.style(role));
    }

    /// Text on the role's colour.
    pub fn badge(&mut self, area: Rect, text: &str, role: Role) {
        self.text_at(area, (0, 0), text, role);
        self.buffer.set_style(area, Style::new().reversed());
    }

    /// One character at a point relative to `area`, if the point is in it.
    pub fn glyph(&mut self, area: Rect, (x, y): (i64, i64), glyph: char, role: Role) {
        if (0..i64::from(area.width)).contains(&x) && (0..i64::from(area.height)).contains(&y) {
            let style = self.style(role);
            let glyph = if self.look.ascii { ascii::glyph(glyph) } else { glyph };
            if let Some(cell) = self.buffer.cell_mut(Position::new(area.x + x as u16, area.y + y as u16)) {
                cell.set_char(glyph).set_style(style);
            }
        }
    }

    /// Colours the upper and the lower half of the cell at a point relative to `area`. `None` leaves the background.
    pub fn halves(&mut self, area: Rect, (x, y): (i64, i64), colours: [Option<Color>; 2]) {
        let (glyph, style) = match colours {
            [None, None] => return,
            [Some(upper), None] => ('▀', Style::new().fg(upper)),
            [None, Some(lower)] => ('▄', Style::new().fg(lower)),
            [Some(upper), Some(lower)] if upper == lower => (' ', Style::new().bg(upper)),
            [Some(upper), Some(lower)] => ('▄', Style::new().fg(lower).bg(upper)),
        };
        if (0..i64::from(area.width)).contains(&x)
            && (0..i64::from(area.height)).contains(&y)
            && let Some(cell) = self.buffer.cell_mut(Position::new(area.x + x as u16, area.y + y as u16))
        {
            cell.set_char(glyph).set_style(style);
        }
    }

    /// Text that may start left of `area` and end right of it. Returns the column after it.
    pub fn text_at(&mut self, area: Rect, (x, y): (i64, i64), text: &str, role: Role) -> i64 {
        let text = self.look.spell(text);
        let mut start = x;
        let mut visible = text.as_ref();
        while start < 0
            && let Some(hidden) = visible.chars().next()
        {
            start += char_width(hidden) as i64;
            visible = &visible[hidden.len_utf8()..];
        }
        let room = after(row(area, usize::try_from(y).unwrap_or(usize::MAX)), start.max(0) as usize)
            .intersection(self.buffer.area);
        let style = self.style(role);
        let columns = usize::from(room.width);
        if room.is_empty() {
            return x + width(&text) as i64;
        }
        if plain_width(visible).is_some() {
            // Each character takes one cell, so the costly search for graphemes is not needed.
            let start = self.buffer.index_of(room.x, room.y);
            for (cell, c) in self.buffer.content[start..][..columns].iter_mut().zip(visible.chars()) {
                cell.set_char(c).set_style(style);
            }
        } else {
            self.buffer.set_stringn(room.x, room.y, visible, columns, style);
        }
        x + width(&text) as i64
    }

    /// Writes a line in the first row of `area`, with an ellipsis if it is cut.
    pub fn line(&mut self, area: Rect, line: &Line) {
        let mut x = 0;
        let columns = i64::from(area.width);
        for (role, text) in &line.0 {
            x = self.text_at(area, (x, 0), text, *role);
            if x - (text.len() - text.trim_end().len()) as i64 > columns && !text.trim().is_empty() {
                return self.glyph(area, (columns - 1, 0), if self.look.ascii { '~' } else { '…' }, Role::Dim);
            }
        }
    }

    pub fn lines(&mut self, area: Rect, lines: &[Line]) {
        for (index, line) in lines.iter().enumerate().take(area.height.into()) {
            self.line(row(area, index), line);
        }
    }

    pub fn line_right(&mut self, area: Rect, line: &Line) {
        self.line(after(area, usize::from(area.width).saturating_sub(self.look.line_width(line))), line);
    }

    /// Draws a border with a title, and returns the inside. The focused one is heavier as well as brighter.
    pub fn frame(&mut self, area: Rect, title: &str, detail: &str, focused: bool) -> Rect {
        let area = area.intersection(self.buffer.area);
        let (kind, role) = if focused { (BorderType::Thick, Role::Focus) } else { (BorderType::Rounded, Role::Border) };
        let mut block = Block::bordered().border_type(kind).border_style(self.style(role));
        if self.look.ascii {
            let side = "|";
            let rule = if focused { "=" } else { "-" };
            let corners = ratatui::symbols::border::Set {
                top_left: "+",
                top_right: "+",
                bottom_left: "+",
                bottom_right: "+",
                vertical_left: side,
                vertical_right: side,
                horizontal_top: rule,
                horizontal_bottom: rule,
            };
            block = block.border_set(corners);
        }
        let inside = block.inner(area);
        block.render(area, self.buffer);
        let heading = Line::new(if focused { Role::Focus } else { Role::Title }, format!(" {title} "));
        let whole = heading.clone().and(Role::Dim, format!("{detail} "));
        let room = Rect { y: area.y, height: area.height.min(1), ..inside };
        self.inscribe(
            room,
            if !detail.is_empty() && self.look.line_width(&whole) <= room.width.into() { &whole } else { &heading },
        );
        inside
    }

    /// A note in the lower border of the frame around `inside`, if it fits. A slide omits the part on the keys `< >`.
    pub fn footnote(&mut self, inside: Rect, note: &str) {
        let parts = note.split(" · ").filter(|part| self.look.has_keys || !part.starts_with("< >"));
        let note = Line::new(Role::Dim, format!(" {} ", join(parts, " · ")));
        if inside.height > 0 && (3..=usize::from(inside.width)).contains(&self.look.line_width(&note)) {
            let border = Rect { y: inside.bottom(), height: 1, ..inside };
            self.inscribe(after(border, usize::from(inside.width) - self.look.line_width(&note)), &note);
        }
    }

    /// Marks in the right border of the frame around `inside` where there is more above and below.
    pub fn more(&mut self, inside: Rect, above: bool, below: bool) {
        let border = Rect { x: inside.right(), width: 1, ..inside };
        if above {
            self.glyph(border, (0, 0), '▲', Role::Dim);
        }
        if below {
            self.glyph(border, (0, i64::from(inside.height) - 1), '▼', Role::Dim);
        }
    }
}
