//! Tables and paragraphs that keep to the width of a terminal, or of a LaTeX page. Nothing is cut off: a long cell
//! is wrapped, and a table with too many columns is split.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use super::{Format, latex};
use crate::base::tex;
use crate::base::text::{join, plain_width, printable, width};
use crate::base::wrap::{Break, Ruler};

/// In text, this starts a line that continues the row above.
const CONTINUED: &str = "┊";
/// This ends a piece of a word that had to be broken. Every other break stands for one space.
const BROKEN: &str = "\\";

/// What is written on. Widths are in columns for text, and in tenths of a point for LaTeX.
#[derive(Clone, Copy)]
pub enum Page {
    Text(usize),
    Latex,
}

impl Page {
    /// `None` for the formats that are read by programs, and so have no width.
    pub fn of(format: Format, columns: usize) -> Option<Self> {
        match format {
            Format::Text => Some(Self::Text(columns)),
            Format::Latex => Some(Self::Latex),
            Format::Json | Format::Yaml | Format::Markdown | Format::Csv => None,
        }
    }

    pub fn measure(self, text: &str) -> usize {
        match self {
            Self::Text(_) => plain_width(text).unwrap_or_else(|| width(&on_one_line(text))),
            Self::Latex => text.chars().map(latex::width).sum(),
        }
    }

    /// The width for a table, the gap between two columns, and the width below which a column is not worth wrapping.
    fn dimensions(self) -> (usize, usize, usize) {
        match self {
            Self::Text(columns) => (columns, 2, 20),
            Self::Latex => (latex::TABLE_WIDTH, latex::GAP, latex::NARROW_COLUMN),
        }
    }

    /// Whether columns with such cells make a readable table, if the long ones are wrapped.
    pub fn holds<'a>(self, widths: impl IntoIterator<Item = &'a usize>) -> bool {
        let (room, gap, narrow) = self.dimensions();
        widths.into_iter().map(|&width| width.min(narrow) + gap).sum::<usize>() <= room + gap
    }

    /// Shares the columns out among tables, each of which also has the `repeated` ones.
    pub fn split(self, repeated: &[usize], widths: &[usize]) -> Vec<Range<usize>> {
        let mut pieces = Vec::new();
        let mut start = 0;
        for end in 1..widths.len() {
            if !self.holds(repeated.iter().chain(&widths[start..=end])) {
                pieces.push(start..end);
                start = end;
            }
        }
        pieces.push(start..widths.len());
        pieces
    }

    /// Narrows the widest columns, all to the same width, until the table fits.
    fn squeeze(self, wanted: &[usize]) -> Vec<usize> {
        let (room, gap, _) = self.dimensions();
        let total = |most: usize| wanted.iter().map(|&width| width.min(most) + gap).sum::<usize>();
        let mut most = room.min(wanted.iter().copied().max().unwrap_or(0));
        while most > 1 && total(most) > room + gap {
            most -= 1;
        }
        wanted.iter().map(|&width| width.min(most)).collect()
    }

    /// Takes from `text` as much as fits in `room`. In a list the break comes after an item if it can.
    fn take_line<'a>(self, text: &mut &'a str, room: usize, is_list: bool) -> Cow<'a, str> {
        let whole = *text;
        let ruler = match self {
            Self::Text(_) => Ruler::Columns,
            Self::Latex => Ruler::Letters(latex::width),
        };
        let ends_item = |at: usize| is_list && whole[..at].ends_with([',', ';', ')']) && !whole[at..].starts_with(" ↦");
        match ruler.line_break(whole, room, ends_item) {
            None => Cow::Borrowed(std::mem::take(text)),
            Some(Break::Space(at)) => {
                *text = &whole[at + 1..];
                Cow::Borrowed(&whole[..at])
            }
            Some(Break::Word) => {
                let piece;
                (piece, *text) = whole.split_at(ruler.piece(whole, room.saturating_sub(self.measure(BROKEN))));
                if text.is_empty() { Cow::Borrowed(piece) } else { Cow::Owned(format!("{piece}{BROKEN}")) }
            }
        }
    }

    /// A sentence. In text, its further lines are indented.
    pub fn paragraph(self, out: &mut dyn Write, text: &str) -> io::Result<()> {
        let text = on_one_line(text);
        let Self::Text(columns) = self else { return writeln!(out, "{}", tex::escape(&text)) };
        let mut rest = &*text;
        writeln!(out, "{}", self.take_line(&mut rest, columns, false))?;
        while !rest.is_empty() {
            writeln!(out, "    {}", self.take_line(&mut rest, columns.saturating_sub(4), false))?;
        }
        Ok(())
    }

    pub fn title(self, out: &mut dyn Write, title: &str) -> io::Result<()> {
        match self {
            _ if title.is_empty() => Ok(()),
            Self::Text(_) => self.paragraph(out, title).and_then(|()| writeln!(out)),
            Self::Latex => writeln!(out, "% {}", on_one_line(title)),
        }
    }

    /// The space between two tables, or between a table and a paragraph.
    pub fn skip(self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text(_) => writeln!(out),
            Self::Latex => writeln!(out, "\n\\medskip"),
        }
    }
}

fn on_one_line(text: &str) -> Cow<'_, str> {
    if text.contains('\n') { Cow::Owned(printable(text).replace('\n', " ")) } else { printable(text) }
}

/// Writes one table, a row at a time.
pub struct Printer<'a> {
    out: &'a mut dyn Write,
    page: Page,
    widths: Vec<usize>,
    /// In text, the line being made.
    line: String,
    /// In LaTeX, all lines so far: how a table begins depends on how long it is.
    held: Vec<latex::Line>,
    header_lines: usize,
}

impl<'a> Printer<'a> {
    /// `widths` has the width of each column's widest cell, the header's included.
    pub fn begin(out: &'a mut dyn Write, page: Page, header: &[&str], widths: &[usize]) -> io::Result<Self> {
        let widths = page.squeeze(widths);
        let mut printer = Self { out, page, widths, line: String::new(), held: Vec::new(), header_lines: 0 };
        printer.row(header.iter().copied())?;
        printer.header_lines = printer.held.len();
        if let Page::Text(_) = page {
            writeln!(printer.out, "{}", join(printer.widths.iter().map(|&width| "─".repeat(width)), "  "))?;
        }
        Ok(printer)
    }

    pub fn row<'c>(&mut self, cells: impl Iterator<Item = &'c str>) -> io::Result<()> {
        let cells: Vec<Cow<str>> = cells.map(on_one_line).collect();
        // A column holds no more than four bytes, unless it has marks that take no room.
        let may_fit = cells.iter().zip(&self.widths).all(|(cell, &room)| cell.len() <= 4 * room);
        if may_fit
            && matches!(self.page, Page::Text(_))
            && cells.iter().zip(&self.widths).all(|(cell, &room)| width(cell) <= room)
        {
            self.lay_out(&cells);
            return self.write_line();
        }
        let mut rests: Vec<&str> = cells.iter().map(|cell| &**cell).collect();
        let mut pieces = Vec::with_capacity(rests.len());
        let mut is_first = true;
        while is_first || rests.iter().any(|rest| !rest.is_empty()) {
            for (rest, &room) in rests.iter_mut().zip(&self.widths) {
                pieces.push(if rest.is_empty() { Cow::Borrowed("") } else { self.page.take_line(rest, room, true) });
            }
            if let Page::Latex = self.page {
                let cells = pieces.drain(..).map(Cow::into_owned).collect();
                self.held.push(latex::Line { cells, continues: !is_first });
            } else {
                if !is_first && pieces[0].is_empty() {
                    pieces[0] = Cow::Borrowed(CONTINUED);
                }
                self.lay_out(&pieces);
                self.write_line()?;
                pieces.clear();
            }
            is_first = false;
        }
        Ok(())
    }

    /// Makes a line of cells that fit their columns.
    fn lay_out(&mut self, cells: &[Cow<str>]) {
        const SPACES: &str = "                                ";
        self.line.clear();
        let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) else { return };
        for (cell, &room) in cells[..last].iter().zip(&self.widths) {
            self.line.push_str(cell);
            let mut padding = room.saturating_sub(width(cell)) + 2;
            while padding > 0 {
                let some = padding.min(SPACES.len());
                self.line.push_str(&SPACES[..some]);
                padding -= some;
            }
        }
        self.line.push_str(&cells[last]);
    }

    fn write_line(&mut self) -> io::Result<()> {
        self.line.truncate(self.line.trim_ascii_end().len());
        self.line.push('\n');
        self.out.write_all(self.line.as_bytes())
    }

    pub fn end(self) -> io::Result<()> {
        match self.page {
            Page::Text(_) => Ok(()),
            Page::Latex => {
                let (header, rows) = self.held.split_at(self.header_lines);
                latex::write_table(self.out, header, rows)
            }
        }
    }
}
