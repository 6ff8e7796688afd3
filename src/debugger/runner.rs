//! Turns options into concrete runs.

use std::cell::RefCell;
use std::rc::Rc;

use super::options::Options;
use super::setup::Setup;
use crate::analysis::Boundary;
use crate::base::error::Result;
use crate::base::int::Int;
use crate::domain::interval::Interval;
use crate::engine::data::{Cell, Finding, Side};
use crate::flow::Program;
use crate::flow::Statements;
use crate::run::record::{self, DEFAULT_STEPS, Listing, Record};
use crate::run::sample::Samples;
use crate::run::search::Verdict;
use crate::run::{Beginning, Decisions, shared_addresses};

/// Runs a program as the options `--input`, `--start` and `--function` say.
pub struct Runner {
    graph: Rc<Program>,
    boundary: Boundary,
    pub(super) beginning: Beginning,
    /// The flags that a replay needs beside its inputs and choices, such as `--start zero`.
    conventions: Vec<String>,
}

impl Runner {
    /// `graph` is the flow graph that the options ask for.
    pub fn new(graph: &Rc<Program>, options: &Options) -> Result<Self> {
        let program = graph.statements();
        let Setup { mut boundary, addresses, .. } = Setup::new(graph, options, "a run")?;
        for (pointer, target) in addresses {
            let found = shared_addresses(program).find(|&(global, _)| global == target);
            boundary.inputs.extend(found.map(|(_, address)| (pointer, Interval::point(address))));
        }
        let beginning = Beginning::as_declared(program, &boundary);

        let mut conventions = options.program_flags();
        if options.is_given("start") || options.is_given("book") {
            conventions.extend(["--start", options.text("start")].map(String::from));
        }
        if options.is_given("input") && options.text("input").starts_with("none") {
            conventions.extend(["--input", "none"].map(String::from));
        }
        Ok(Self { graph: graph.clone(), boundary, beginning, conventions })
    }

    pub fn program(&self) -> &Statements {
        self.graph.statements()
    }

    pub fn run(&self, choices: &[Int], seed: u64, most: usize) -> Result<Record> {
        Record::new(self.program(), &self.beginning, choices, seed, most)
    }

    pub fn replay(&self, decisions: &Decisions) -> Result<Record> {
        Record::new(self.program(), &self.beginning.with(&decisions.inputs), &decisions.choices, 0, DEFAULT_STEPS)
    }

    pub fn listing(&self, record: &Record) -> Listing {
        record.listing(self.program(), &self.beginning)
    }

    /// What must follow `dfa-tui run FILE` to repeat a run.
    pub fn flags(&self, decisions: &Decisions) -> Vec<String> {
        [self.conventions.clone(), record::flags(self.program(), &self.boundary.inputs, decisions)].concat()
    }
}

/// The alarms of a result, each with what the search made of it.
pub struct Alarms {
    pub runner: Runner,
    pub verdicts: Vec<(Finding, Verdict)>,
}

/// What a branch has worked out. Its program, inputs and contexts never change, so this stays true.
#[derive(Default)]
pub struct RunCache {
    /// By cell, side and seed; the newest last.
    pub(super) samples: RefCell<Vec<(SampleKey, Rc<Samples>)>>,
    pub(super) alarms: RefCell<Option<Rc<Alarms>>>,
}

type SampleKey = (Cell, Side, u64);
