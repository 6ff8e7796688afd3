//! Reads a student's iteration: a worklist table or a log, a table of rounds, or kill and gen.
//!
//! Every form is first made into tables of text. JSON keys become headings, so one reader serves them all.

mod data;
mod notation;
mod rounds;
mod steps;

use rustc_hash::FxHashMap;

use super::names::{LABELS, column, number};
use super::tables::{Rows, TITLE_ROWS, cell, overflow_error, overflows};
use super::{Paper, Task};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::engine::iteration::Worked;
use crate::flow::{NodeId, Program};

/// The tables that a file may hold. Each reader takes the first that has its headings.
pub struct Tables {
    tables: Vec<Rows>,
    is_log: bool,
}

impl Tables {
    pub fn of(program: &Program, paper: &Paper) -> Result<Self> {
        let tables = || {
            let found = paper.tables.iter().map(|table| table.rows.clone());
            Self { tables: listed_sets(program, &paper.text).into_iter().chain(found).collect(), is_log: false }
        };
        Ok(data::read(program, paper.data())?.unwrap_or_else(tables))
    }

    /// The flag of `check` that marks what these tables hold.
    pub fn flag(&self) -> Option<&'static str> {
        if self.below(steps::is_heading).is_some_and(|(_, rows)| rows.iter().flatten().any(|cell| !cell.is_empty())) {
            Task::Steps.flag()
        } else if self.below(|heading| kill_gen_columns(heading).is_some()).is_some() {
            Task::KillGen.flag()
        } else if self.below(|heading| heading.len() > 1 && rounds::is_heading(heading)).is_some() {
            Task::Rounds.flag()
        } else {
            None
        }
    }

    /// An error that says what was found instead.
    fn lacks(&self, expected: &str) -> Error {
        let first = self.tables.iter().flatten().find(|row| row.iter().any(|cell| !cell.trim().is_empty()));
        let found = match (self.flag(), first) {
            (Some(flag), _) => format!("a table for {flag}"),
            (None, Some(row)) => format!("text that starts with {}", quoted(&row.join(" "))),
            (None, None) => "nothing".to_string(),
        };
        Error::new(format!("found {found}; expected {expected}"))
    }

    /// The first heading that `is_it` accepts, and the rows below it.
    fn below(&self, is_it: impl Fn(&[String]) -> bool) -> Option<(Vec<String>, &[Vec<String>])> {
        for table in &self.tables {
            for (index, row) in table.iter().enumerate().take(TITLE_ROWS) {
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
        let lacks = || self.lacks("the columns label, kill and gen");
        let (heading, rows) = self.below(|heading| kill_gen_columns(heading).is_some()).ok_or_else(lacks)?;
        let [label, kill, generate] = kill_gen_columns(&heading).ok_or_else(lacks)?;
        let mut sets: FxHashMap<NodeId, [String; 2]> = FxHashMap::default();
        for row in rows.iter().filter(|row| !cell(row, kill).is_empty() || !cell(row, generate).is_empty()) {
            let node = notation::label(program, cell(row, label))?;
            if overflows(row, heading.len()) {
                return Err(overflow_error(&format!("label {}", program.label(node))));
            }
            // Kill and gen may stand in different rows.
            for (set, column) in sets.entry(node).or_default().iter_mut().zip([kill, generate]) {
                if cell(row, column).is_empty() {
                    continue;
                }
                if !set.is_empty() {
                    return Err(Error::new(format!("label {} is given twice", program.label(node))));
                }
                *set = notation::value(cell(row, column));
            }
        }
        Ok(sets)
    }
}

/// Lines such as `gen(B1) = {d1}` and `kill_2 = ∅` as a table, with a row for each line.
fn listed_sets(program: &Program, text: &str) -> Option<Rows> {
    let mut rows = vec![["label", "kill", "gen"].map(String::from).to_vec()];
    for (name, value) in text.lines().filter_map(|line| line.split_once('=')) {
        let (name, value) = (name.trim(), value.trim());
        let bracketed = name.trim_end_matches([')', ']']).rsplit_once(['(', '[']);
        let Some((set, label)) = bracketed.or(name.split_once(['_', ' '])) else { continue };
        if number(label).is_none() && notation::label(program, label).is_err() {
            continue;
        }
        let set = set.to_lowercase();
        if set.starts_with("kill") || set.starts_with("def") {
            rows.push([label, value, ""].map(String::from).to_vec());
        } else if set.starts_with("gen") || set.starts_with("use") {
            rows.push([label, "", value].map(String::from).to_vec());
        }
    }
    (rows.len() > 1).then_some(rows)
}

/// The columns of the label, of kill and of gen.
fn kill_gen_columns(heading: &[String]) -> Option<[usize; 3]> {
    // The word itself comes first, so that `definition` is not taken for `def` where there are both.
    let find = |word: &str| {
        column(heading, &[word]).or_else(|| heading.iter().position(|name| name.to_lowercase().starts_with(word)))
    };
    // The Dragon Book calls them def and use for live variables.
    let (kill, generate) = (find("kill").or(find("def"))?, find("gen").or(find("use"))?);
    Some([column(heading, LABELS).unwrap_or(0), kill, generate])
}
