//! Transformations: a fixpoint put to use.
//!
//! A pass is one file with one function. It asks its [`Work`] for the result of an analysis, and makes edits, each with
//! its reason. `dce.rs` is the one to read first, and `catalog.rs` lists them all.
//!
//! Every pass keeps behaviour: the same inputs are read, the same is printed, the same runs end or fail, and the
//! variables of interest end the same.

mod board;
mod catalog;
mod coalesce;
mod copy;
mod cse;
mod dce;
mod fold;
pub mod interference;
mod lcm;
mod licm;
mod lvn;
mod peel;
mod pipeline;
mod preheader;
mod registers;
mod results;
mod safety;
mod sccp;
mod simplify;
pub mod ssa;
mod step;
mod strength;
mod tac;
#[cfg(test)]
mod tests;
mod unssa;
mod work;

pub use board::{Board, Colouring, Fate, Table};
pub use catalog::{PASSES, Pass};
pub use pipeline::{Goal, Transformed, apply, transform};
pub use registers::{register_count, registers_used};
pub use step::{Applied, Edit, EditKind, Reason, Step};
use work::Work;
