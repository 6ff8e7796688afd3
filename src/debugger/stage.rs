//! One run of an analysis on one version of the program, with the options that were in force along it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::options::Options;
use super::prepare::graph_of;
use super::runner::RunCache;
use super::setup::{self, Setup};
use crate::base::error::{Error, Result};
use crate::engine::Engine;
use crate::flow::{Program, Statements};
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

pub struct Stage {
    /// The version of the program, as a pass would get it.
    pub(super) subject: Rc<Statements>,
    /// Its variant that the run is on.
    pub program: Rc<Program>,
    pub engine: Box<dyn Engine>,
    /// The options from each step on.
    pub(super) options: Vec<(usize, Options)>,
    pub(super) warnings: Vec<String>,
    /// At the first limit that was met: the steps that `--order rpo` takes, if it ends within that limit.
    pub(super) steps_in_rpo: OnceCell<Option<usize>>,
    pub(super) runs: RunCache,
}

impl Stage {
    pub(super) fn new(
        subject: &Rc<Statements>,
        program: &Rc<Program>,
        engine: Box<dyn Engine>,
        options: Vec<(usize, Options)>,
    ) -> Self {
        let warnings = setup::warnings(program, &options[options.len() - 1].1, engine.as_ref());
        Self {
            subject: subject.clone(),
            program: program.clone(),
            engine,
            options,
            warnings,
            steps_in_rpo: OnceCell::new(),
            runs: RunCache::default(),
        }
    }

    /// At step 0.
    pub(super) fn start(subject: &Rc<Statements>, options: &Options) -> Result<Self> {
        let program = graph_of(subject, options)?;
        let engine = start(&program, options).map_err(|error| error.in_file(&program.source.name))?;
        Ok(Self::new(subject, &program, engine, vec![(0, options.clone())]))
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
        from + options.max_steps.unwrap_or_else(|| setup::default_limit(self.engine.program()))
    }

    pub fn status(&self) -> Status {
        let clock = self.engine.clock();
        if clock.end() == Some(clock.step()) {
            return if self.stop().is_none() { Status::Fixpoint } else { Status::Limit };
        }
        if clock.step() < self.limit() { Status::Running } else { Status::Limit }
    }
}
