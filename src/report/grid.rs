//! A table of text, in each format. A user's text stays text in all of them.

use std::io::{self, Write};

use super::Format;
use super::page::{Page, Printer};
use crate::base::ascii;
use crate::base::text::{join, pad, printable, width};

pub struct Grid {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns name a row. A table that is split repeats them.
    pub keys: usize,
}

/// A text column is not padded beyond this, so one long value does not stretch every row.
const WIDEST: usize = 64;

impl Grid {
    pub fn new<S: ToString>(
        title: &str,
        header: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            title: title.to_string(),
            header: header.into_iter().map(|name| name.to_string()).collect(),
            rows: rows.into_iter().collect(),
            keys: 1,
        }
    }

    fn all_rows(&self) -> impl Iterator<Item = &Vec<String>> {
        std::iter::once(&self.header).chain(&self.rows)
    }

    /// The header, a rule and the rows, in aligned columns. `spell` is applied to each cell before it is measured.
    pub fn lines(&self, spell: impl Fn(&str) -> String) -> impl Iterator<Item = String> {
        let column = |index: usize| {
            self.all_rows()
                .filter_map(|row| row.get(index))
                .map(|cell| width(&spell(cell)))
                .max()
                .unwrap_or(0)
                .min(WIDEST)
        };
        let widths: Vec<usize> = (0..self.header.len()).map(column).collect();
        let rule = spell(&join(widths.iter().map(|&width| "─".repeat(width)), "  "));
        let line = move |row: &Vec<String>| {
            join(row.iter().zip(&widths).map(|(cell, &width)| pad(&spell(cell), width)), "  ").trim_end().to_string()
        };
        [line(&self.header), rule].into_iter().chain(self.rows.iter().map(line))
    }

    /// `columns` is the width for text.
    pub fn write(&self, out: &mut dyn Write, format: Format, columns: usize) -> io::Result<()> {
        if let Some(page) = Page::of(format, columns) {
            return self.write_on(out, page);
        }
        let mut writer = RowWriter::begin(out, format, &self.title)?;
        for row in self.all_rows() {
            writer.row(row)?;
        }
        writer.end()
    }

    pub fn write_on(&self, out: &mut dyn Write, page: Page) -> io::Result<()> {
        let cell = |row: usize, column: usize| self.rows[row].get(column).map_or("", String::as_str);
        let header: Vec<&str> = self.header.iter().map(String::as_str).collect();
        page.title(out, &self.title)?;
        write_table(out, page, &header, self.keys, self.rows.len(), &cell)
    }
}

/// Writes so many `rows` on a page, in several tables if they are too wide for one. Each has the first `keys` columns.
pub fn write_table<'a>(
    out: &mut dyn Write,
    page: Page,
    header: &[&str],
    keys: usize,
    rows: usize,
    cell: &dyn Fn(usize, usize) -> &'a str,
) -> io::Result<()> {
    let mut widths: Vec<usize> = header.iter().map(|name| page.measure(name)).collect();
    for row in 0..rows {
        for (column, width) in widths.iter_mut().enumerate() {
            *width = page.measure(cell(row, column)).max(*width);
        }
    }
    let (repeated, others) = widths.split_at(keys);
    for piece in page.split(repeated, others) {
        if piece.start > 0 {
            page.skip(out)?;
        }
        let chosen = (0..keys).chain(keys + piece.start..keys + piece.end);
        let names: Vec<&str> = chosen.clone().map(|column| header[column]).collect();
        let mut printer = Printer::begin(out, page, &names, &[repeated, &others[piece]].concat())?;
        for row in 0..rows {
            printer.row(chosen.clone().map(|column| cell(row, column)))?;
        }
        printer.end()?;
    }
    Ok(())
}

/// Many short texts in one allocation.
#[derive(Clone, Default)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    pub fn get(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}

/// Writes a table in a format that has no widths, a row at a time. The first row is the header.
pub enum RowWriter<'a> {
    Markdown { out: &'a mut dyn Write, has_header: bool },
    Csv(Box<csv::Writer<&'a mut dyn Write>>),
}

impl<'a> RowWriter<'a> {
    /// Callers write JSON and YAML from their data, so any format but CSV is Markdown.
    pub fn begin(out: &'a mut dyn Write, format: Format, title: &str) -> io::Result<Self> {
        if format == Format::Csv {
            return Ok(Self::Csv(Box::new(csv::WriterBuilder::new().flexible(true).from_writer(out))));
        }
        if !title.is_empty() {
            writeln!(out, "**{}**\n", markdown(title))?;
        }
        Ok(Self::Markdown { out, has_header: false })
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        match self {
            Self::Csv(writer) => Ok(writer.write_record(cells.into_iter().map(|cell| inert(cell.as_ref())))?),
            Self::Markdown { out, has_header } => {
                let mut columns = 0;
                for cell in cells {
                    write!(out, "| {} ", markdown(cell.as_ref()))?;
                    columns += 1;
                }
                writeln!(out, "|")?;
                if !std::mem::replace(has_header, true) {
                    writeln!(out, "|{}", "---|".repeat(columns))?;
                }
                Ok(())
            }
        }
    }

    pub fn end(self) -> io::Result<()> {
        match self {
            Self::Csv(mut writer) => writer.flush(),
            Self::Markdown { .. } => Ok(()),
        }
    }
}

/// A CSV cell that is no formula. It is in ASCII symbols, because spreadsheets guess a file's encoding.
fn inert(cell: &str) -> String {
    let text = one_line(&ascii::spell(cell));
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

/// The space between two tables.
pub fn skip(out: &mut dyn Write, format: Format, columns: usize) -> io::Result<()> {
    match Page::of(format, columns) {
        Some(page) => page.skip(out),
        None => writeln!(out),
    }
}

pub fn write_all(out: &mut dyn Write, format: Format, columns: usize, grids: &[Grid]) -> io::Result<()> {
    for (index, grid) in grids.iter().enumerate() {
        if index > 0 {
            skip(out, format, columns)?;
        }
        grid.write(out, format, columns)?;
    }
    Ok(())
}

pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', " ")
}

fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in one_line(text).chars() {
        if "\\`*_[]<>|#~&$".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
