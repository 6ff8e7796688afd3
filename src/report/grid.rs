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
        match format {
            Format::Text => self.write_on(out, Page::Text(columns)),
            Format::Latex => self.write_on(out, Page::Latex),
            Format::Csv => self.write_csv(out),
            // Callers write JSON and YAML from their data, not from a grid.
            Format::Markdown | Format::Json | Format::Yaml => self.write_markdown(out),
        }
    }

    fn write_on(&self, out: &mut dyn Write, page: Page) -> io::Result<()> {
        page.title(out, &self.title)?;
        let mut widths = vec![0; self.header.len()];
        for row in self.all_rows() {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = page.measure(cell).max(*width);
            }
        }
        let (keys, others) = widths.split_at(self.keys);
        for piece in page.split(keys, others) {
            if piece.start > 0 {
                page.skip(out)?;
            }
            let chosen = (0..self.keys).chain(self.keys + piece.start..self.keys + piece.end);
            let header: Vec<&str> = chosen.clone().map(|index| &*self.header[index]).collect();
            let mut printer = Printer::begin(out, page, &header, &[keys, &others[piece]].concat())?;
            for row in &self.rows {
                printer.row(chosen.clone().map(|index| row.get(index).map_or("", String::as_str)))?;
            }
            printer.end()?;
        }
        Ok(())
    }

    fn write_markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.title.is_empty() {
            writeln!(out, "**{}**\n", markdown(&self.title))?;
        }
        for (index, row) in self.all_rows().enumerate() {
            writeln!(out, "| {} |", join(row.iter().map(|cell| markdown(cell)), " | "))?;
            if index == 0 {
                writeln!(out, "|{}", "---|".repeat(row.len()))?;
            }
        }
        Ok(())
    }

    /// In ASCII symbols, because spreadsheets guess a CSV file's encoding.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let inert = |cell: &String| {
            let text = one_line(&ascii::spell(cell));
            if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
        };
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
        for row in self.all_rows() {
            writer.write_record(row.iter().map(inert))?;
        }
        writer.flush()
    }
}

pub fn write_all(out: &mut dyn Write, format: Format, columns: usize, grids: &[Grid]) -> io::Result<()> {
    for (index, grid) in grids.iter().enumerate() {
        if index > 0 {
            match Page::of(format, columns) {
                Some(page) => page.skip(out)?,
                None => writeln!(out)?,
            }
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
