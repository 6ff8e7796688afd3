//! Reads a paper as the table that was asked for, or says what it holds instead.

use super::cells::{Omitted, Shorthand};
use super::iteration::{Tables, rounds, steps};
use super::sheet::{self, Found};
use super::{Paper, Task, bits};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::engine::Engine;
use crate::teach::iteration::Worked;
use crate::teach::marking::Sheet;

pub struct Reading<'a> {
    paper: &'a Paper,
    shorthand: Shorthand<'a>,
}

impl<'a> Reading<'a> {
    pub fn new(engine: &'a dyn Engine, paper: &'a Paper, omitted: Omitted) -> Self {
        Self { paper, shorthand: Shorthand { engine, order: bits::order_in(&paper.text), omitted } }
    }

    pub fn result(&self) -> Result<Sheet> {
        self.sheet(Task::Result)
    }

    /// Kill stands at the entry, and gen at the exit.
    pub fn kill_gen(&self) -> Result<Sheet> {
        self.sheet(Task::KillGen)
    }

    pub fn steps(&self) -> Result<Worked> {
        let steps = steps::read(&self.shorthand, &self.tables()?)?;
        steps.map(Worked::Steps).ok_or_else(|| self.lacks(Task::Steps, None))
    }

    pub fn rounds(&self) -> Result<Worked> {
        let rounds = rounds::read(&self.shorthand, self.paper, &self.tables()?)?;
        rounds.map(Worked::Rounds).ok_or_else(|| self.lacks(Task::Rounds, None))
    }

    /// Steps, or else rounds.
    pub fn run(&self) -> Result<Worked> {
        let tables = self.tables()?;
        if !steps::are_in(&tables) && rounds::are_in(self.paper, &tables) { self.rounds() } else { self.steps() }
    }

    fn tables(&self) -> Result<Tables> {
        Tables::of(self.shorthand.engine.program(), self.paper)
    }

    fn sheet(&self, task: Task) -> Result<Sheet> {
        match sheet::read(&self.shorthand, self.paper, task)? {
            Found::Sheet(sheet) => Ok(sheet),
            Found::Nothing(as_yaml) => Err(self.lacks(task, as_yaml)),
        }
    }

    /// The flag of `check` that marks what the paper holds.
    fn flag(&self) -> Option<&'static str> {
        let tables = self.tables().ok()?;
        let sets = || sheet::read(&self.shorthand, self.paper, Task::KillGen);
        if steps::are_in(&tables) {
            Task::Steps.flag()
        } else if !self.paper.is_blank() && matches!(sets(), Ok(Found::Sheet(_))) {
            Task::KillGen.flag()
        } else if rounds::are_in(self.paper, &tables) {
            Task::Rounds.flag()
        } else {
            None
        }
    }

    fn lacks(&self, task: Task, as_yaml: Option<Error>) -> Error {
        let expected = match task {
            Task::Result => "the columns label, entry and exit, or lines such as `entry(1) = {…}`",
            Task::KillGen => "the columns label, kill and gen, or lines such as `gen(1) = {…}`",
            Task::Steps => "the columns takes, change and W, or a log with one JSON object a line",
            Task::Rounds => "a column `label`, and a column 1, 2, … for each round",
        };
        let found = |what: String| Error::new(format!("found {what}; expected {expected}"));
        match (self.flag(), as_yaml) {
            (Some(flag), _) if task == Task::Result => {
                found(format!("a table for {flag}")).hint(format!("add {flag} to mark it"))
            }
            (Some(flag), _) => found(format!("a table for {flag}")),
            (None, Some(error)) => error.or_hint("in YAML, put values such as \"[0, ∞)\" in quotes"),
            (None, None) if self.paper.is_blank() => found("nothing".to_string()),
            (None, None) => {
                found(format!("text that starts with {}", quoted(&self.paper.first_line().replace('\t', " "))))
            }
        }
    }
}
