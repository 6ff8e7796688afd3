//! Reads a student's iteration: a worklist table or a log, a table of rounds, or kill and gen.
//!
//! Every form is first made into tables of text. JSON keys become headings, so one reader serves them all.

mod data;
mod notation;
mod rounds;
mod steps;
mod tables;

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::engine::iteration::Worked;
use crate::flow::{NodeId, Program};

type Rows = Vec<Vec<String>>;

/// The tables that a file may hold. Each reader takes the first that has its headings.
pub struct Tables {
    tables: Vec<Rows>,
    is_log: bool,
}

impl Tables {
    pub fn of_text(program: &Program, text: &str) -> Result<Self> {
        Ok(data::read(program, text)?.unwrap_or_else(|| Self { tables: tables::find(text), is_log: false }))
    }

    /// The first heading that `is_it` accepts, and the rows below it.
    fn below(&self, is_it: impl Fn(&[String]) -> bool) -> Option<(Vec<String>, &[Vec<String>])> {
        for table in &self.tables {
            for (index, row) in table.iter().enumerate().take(50) {
                let heading: Vec<String> = row.iter().map(|name| name.trim().to_lowercase()).collect();
                if is_it(&heading) {
                    return Some((row.iter().map(|name| name.trim().to_string()).collect(), &table[index + 1..]));
                }
            }
        }
        None
    }

    pub fn steps(&self, program: &Program) -> Result<Worked> {
        steps::read(program, self).map(Worked::Steps)
    }

    pub fn rounds(&self, program: &Program) -> Result<Worked> {
        rounds::read(program, self).map(Worked::Rounds)
    }

    /// Steps, or else rounds.
    pub fn run(&self, program: &Program) -> Result<Worked> {
        let has_rounds = self.below(steps::is_heading).is_none() && self.below(rounds::is_heading).is_some();
        if has_rounds { self.rounds(program) } else { self.steps(program) }
    }

    /// Each node's kill and gen.
    pub fn kill_gen(&self, program: &Program) -> Result<FxHashMap<NodeId, [String; 2]>> {
        let columns = |heading: &[String]| {
            let find = |word: &str| heading.iter().position(|name| name.to_lowercase().starts_with(word));
            Some([column(heading, LABELS).unwrap_or(0), find("kill")?, find("gen")?])
        };
        let found = self.below(|heading| columns(heading).is_some());
        let Some((Some([label, kill, generate]), rows)) = found.map(|(heading, rows)| (columns(&heading), rows)) else {
            return Err(Error::new("found no table with the columns label, kill and gen"));
        };
        let mut sets = FxHashMap::default();
        for row in rows.iter().filter(|row| !cell(row, kill).is_empty() || !cell(row, generate).is_empty()) {
            let node = notation::label(program, cell(row, label))?;
            if sets.insert(node, [kill, generate].map(|index| notation::value(cell(row, index)))).is_some() {
                return Err(Error::new(format!("label {} is given twice", program.label(node))));
            }
        }
        Ok(sets)
    }
}

/// The headings of a column of labels, the surest first.
const LABELS: &[&str] = &["label", "l", "ℓ", "node", "block"];

/// The column that has the first of `names` that occurs.
fn column(heading: &[String], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| heading.iter().position(|other| other.to_lowercase().replace('_', " ") == *name))
}

fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", |cell| cell.trim())
}
