//! Marks a table of results.

mod lattice;
mod pairs;
mod weights;

use super::marking::{Marking, Sheet};
use crate::engine::Engine;
use crate::engine::capabilities::Family;

/// Marks an answer against the current step, which should be the last.
pub fn mark(engine: &dyn Engine, sheet: &Sheet) -> Marking {
    match engine.family() {
        Family::Lattice(run) => lattice::mark(run, sheet),
        Family::Inclusion(run) => pairs::mark(engine.program(), run, sheet),
        Family::Linear(run) => weights::mark(engine, run.stage(), sheet),
    }
}
