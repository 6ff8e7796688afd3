//! What stays the same in a loop, and what moves in even steps.
//!
//! The textbooks read both off reaching definitions. Only two questions about those matter: whether a loop has any
//! definition of a variable, and whether just one reaches a use. Those are answered directly, in far less time.

mod definitions;
mod induction;
mod invariants;

pub use definitions::{Cell, Definitions, Use};
pub use induction::{Induction, Linear, substituted};
pub use invariants::{Loops, Variation};
