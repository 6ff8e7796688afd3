//! One line of history, with the options that were in force along it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::options::Options;
use super::runner::RunCache;
use super::setup::{self, Setup};
use crate::base::error::{Error, Result};
use crate::engine::Engine;
use crate::flow::Program;
use crate::solver::Stop;

/// A run at step 0. `program` is the variant that the options ask for.
pub fn start(program: &Rc<Program>, options: &Options) -> Result<Box<dyn Engine>> {
    (options.analysis.start)(&Setup::new(program, options, &options.analysis.title)?)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Fixpoint,
    Limit,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Fixpoint => "fixpoint",
            Self::Limit => "limit",
        }
    }
}

/// A run that a student or their solver took.
pub struct Followed {
    /// The file that it was read from.
    pub name: String,
    /// The steps that are not right, the earliest first.
    pub slips: Vec<Objection>,
    /// Why the run may not stop where it does.
    pub unfinished: Option<Objection>,
    /// The first of all these, with its row or round: `step 3: …`.
    pub first: Option<String>,
}

/// What is wrong with one step of a [`Followed`] run.
pub struct Objection {
    pub step: usize,
    pub text: String,
}

/// One line of history. It keeps its own place while another is looked at.
pub struct Branch {
    /// The variant of the program that it runs on.
    pub program: Rc<Program>,
    pub engine: Box<dyn Engine>,
    /// The branch that it left, and at which step.
    pub parent: Option<(usize, usize)>,
    pub reason: String,
    pub followed: Option<Followed>,
    /// The options from each step on.
    pub(super) options: Vec<(usize, Options)>,
    pub(super) warnings: Vec<String>,
    /// At the first limit that was met: the steps that `--order rpo` takes, if it ends within that limit.
    pub(super) steps_in_rpo: OnceCell<Option<usize>>,
    pub(super) runs: RunCache,
}

impl Branch {
    pub(super) fn new(
        program: &Rc<Program>,
        engine: Box<dyn Engine>,
        parent: Option<(usize, usize)>,
        reason: String,
        options: Vec<(usize, Options)>,
    ) -> Self {
        let warnings = setup::warnings(program, &options[options.len() - 1].1, engine.as_ref());
        Self {
            program: program.clone(),
            engine,
            parent,
            reason,
            followed: None,
            options,
            warnings,
            steps_in_rpo: OnceCell::new(),
            runs: RunCache::default(),
        }
    }

    /// Why the run has stopped without a fixpoint, if it was not for the number of its steps.
    pub fn stop(&self) -> Option<Stop> {
        self.engine.steering()?.stop()
    }

    pub fn fault(&self) -> Option<Error> {
        self.engine.steering()?.fault()
    }

    pub fn options(&self) -> &Options {
        let step = self.engine.clock().step();
        &self.options[self.options.partition_point(|(from, _)| *from <= step) - 1].1
    }

    /// The step at which the run is stopped. It counts from the last change of options, so a run that was given
    /// widening at its limit can go on.
    pub(super) fn limit(&self) -> usize {
        let (from, options) = &self.options[self.options.len() - 1];
        from + options.max_steps.unwrap_or_else(|| (100 * self.engine.program().edges.len()).max(1_000_000))
    }

    pub fn status(&self) -> Status {
        let clock = self.engine.clock();
        if clock.end() == Some(clock.step()) {
            return if self.stop().is_none() { Status::Fixpoint } else { Status::Limit };
        }
        if clock.step() < self.limit() { Status::Running } else { Status::Limit }
    }
}
