//! Tests the laws of the monotone framework on one analysis of one program.
//!
//! No solver runs here: an analysis that breaks a law might never reach a fixpoint. A law that fails has a
//! counterexample. One that holds has only been tried, unless the lattice was small enough to try all of it.

mod functions;
mod order;
mod programs;
mod samples;
mod sound;
mod verdicts;
mod widening;

pub use programs::{on_own_programs, on_program};
pub use verdicts::{Counterexample, Evidence, Law, Outcome, Tally, Verdicts};
