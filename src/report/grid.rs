//! A table of text, in each format. A user's text stays text in all of them.

use std::io::{self, Write};

use super::{Format, latex};
use crate::base::ascii;
use crate::base::text::{join, pad, printable, width};

#[derive(Default)]
pub struct Grid {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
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

    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match format {
            Format::Csv => return self.write_csv(out),
            Format::Markdown => {
                if !self.title.is_empty() {
                    writeln!(out, "**{}**\n", markdown(&self.title))?;
                }
                for (index, row) in self.all_rows().enumerate() {
                    writeln!(out, "| {} |", join(row.iter().map(|cell| markdown(cell)), " | "))?;
                    if index == 0 {
                        writeln!(out, "|{}", "---|".repeat(row.len()))?;
                    }
                }
            }
            Format::Latex => {
                if !self.title.is_empty() {
                    writeln!(out, "% {}", one_line(&self.title))?;
                }
                latex::write_table(out, &self.header, &self.rows)?;
            }
            _ => {
                if !self.title.is_empty() {
                    writeln!(out, "{}\n", one_line(&self.title))?;
                }
                for line in self.lines(one_line) {
                    writeln!(out, "{line}")?;
                }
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

pub fn write_all(out: &mut dyn Write, format: Format, grids: &[Grid]) -> io::Result<()> {
    for (index, grid) in grids.iter().enumerate() {
        out.write_all(if index == 0 { b"" } else { b"\n" })?;
        grid.write(out, format)?;
    }
    Ok(())
}

pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', " ")
}

fn markdown(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|#~&$".contains(c).then_some('\\').into_iter().chain([c]);
    one_line(text).chars().flat_map(escape).collect()
}
