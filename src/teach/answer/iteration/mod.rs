//! Reads a student's iteration: a worklist table or a log, or a table of rounds.
//!
//! Every form is first made into tables of text. JSON keys become headings, so one reader serves them all.

mod data;
mod notation;
pub mod rounds;
pub mod steps;

use super::Paper;
use super::tables::{TITLE_ROWS, Table};
use crate::base::error::Result;
use crate::flow::Program;

/// The tables that a file may hold. Each reader takes the first that has its headings.
pub struct Tables {
    tables: Vec<Table>,
    is_log: bool,
}

impl Tables {
    pub fn of(program: &Program, paper: &Paper) -> Result<Self> {
        Ok(data::read(program, paper.data())?.unwrap_or_else(|| Self { tables: paper.tables.clone(), is_log: false }))
    }

    /// The first table with a row that `is_heading`, given the rows below it, cut so that it starts with that row.
    fn headed(&self, is_heading: impl Fn(&[String], &[Vec<String>]) -> bool) -> Option<Table> {
        for table in &self.tables {
            for (top, row) in table.rows.iter().enumerate().take(TITLE_ROWS) {
                let heading: Vec<String> = row.iter().map(|name| name.trim().to_string()).collect();
                if is_heading(&heading, &table.rows[top + 1..]) {
                    let mut rows = table.rows[top..].to_vec();
                    rows[0] = heading;
                    return Some(Table { tab: table.tab.clone(), rows, lines: table.lines[top..].to_vec() });
                }
            }
        }
        None
    }
}
