//! Reads what students hand in.
//!
//! A file is first opened as a [`Paper`]: its text, and whatever tables it may hold. What they mean is up to a
//! [`Reading`], which knows the program and the analysis.

mod bits;
mod cells;
mod class;
mod iteration;
mod names;
pub mod owners;
mod reading;
pub mod roster;
pub mod rows;
mod sheet;
mod sides;
mod submission;
mod tables;
mod workbook;

pub use cells::Omitted;
pub use reading::Reading;

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::base::{files, host};
use tables::Table;

/// Which table the students fill in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    Result,
    Steps,
    Rounds,
    KillGen,
}

impl Task {
    /// The flag that asks for it. The result needs none.
    pub fn flag(self) -> Option<&'static str> {
        match self {
            Self::Result => None,
            Self::Steps => Some("--steps"),
            Self::Rounds => Some("--rounds"),
            Self::KillGen => Some("--killgen"),
        }
    }

    /// Whether the table follows the solver's work, and so has as many rows or columns as the student needs.
    pub fn is_iteration(self) -> bool {
        match self {
            Self::Steps | Self::Rounds => true,
            Self::Result | Self::KillGen => false,
        }
    }
}

#[derive(Default)]
pub struct Paper {
    /// Whose it is, if the sheet says so.
    pub student: Option<String>,
    /// A warning if the encoding was guessed. It matters where names are read.
    pub doubt: Option<Error>,
    /// What its owner should be told of how it was read, if it is not correct.
    pub remark: Option<String>,
    /// Without Markdown's fences. A workbook has a line for each row, with tabs between the cells.
    text: String,
    /// How many lines of the file stand above `text`.
    lines_before: usize,
    /// What stood between fences, on the same lines as in `text`.
    fenced: Option<String>,
    /// Each way to read the text as tables, the likeliest first.
    tables: Vec<Table>,
}

impl Paper {
    pub fn open(path: &Path) -> Result<Self> {
        Self::of_bytes(&files::display_name(path), &host::read_bytes(path)?)
    }

    pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        if workbook::is_one(bytes) {
            return workbook::read(bytes).map(Self::of_tables).map_err(|error| error.in_file(name));
        }
        let (text, doubt) = files::decode_with_doubt(name, bytes)?;
        // Word processors leave no-break spaces.
        Ok(Self { doubt, ..Self::of_text(&text.replace('\u{a0}', " ")) })
    }

    fn of_text(whole: &str) -> Self {
        let mut text = String::new();
        let mut fenced = String::new();
        let mut is_inside = false;
        for line in whole.lines() {
            if line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~") {
                is_inside = !is_inside;
            } else {
                text.push_str(line);
                fenced.push_str(if is_inside { line } else { "" });
            }
            text.push('\n');
            fenced.push('\n');
        }
        let fenced = Some(fenced).filter(|fenced| !fenced.trim().is_empty());
        Self { tables: tables::find(&text), text, fenced, ..Self::default() }
    }

    fn of_tables(tables: Vec<Table>) -> Self {
        let rows = tables.iter().flat_map(|table| &table.rows);
        let text = join(rows.map(|row| row.join("\t").replace('\n', ", ")), "\n");
        Self { text, tables, ..Self::default() }
    }

    /// A part of a file's text.
    fn of_section(text: &str, lines_before: usize) -> Self {
        let mut paper = Self { lines_before, ..Self::of_text(text) };
        for line in paper.tables.iter_mut().flat_map(|table| &mut table.lines) {
            *line += lines_before;
        }
        paper
    }

    fn is_blank(&self) -> bool {
        self.text.chars().all(|c| c.is_whitespace() || ",;".contains(c))
    }

    /// The first one that says something.
    fn first_line(&self) -> &str {
        self.data().lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("")
    }

    /// The part that may be JSON or YAML.
    fn data(&self) -> &str {
        self.fenced.as_deref().unwrap_or(&self.text)
    }
}
