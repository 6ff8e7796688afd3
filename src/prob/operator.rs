//! A block's linear operator, for showing.

use crate::base::weight::Weight;

/// The largest matrix that is written out.
pub const MAX_ROWS: usize = 16;

#[derive(Default)]
pub struct BlockOperator {
    /// `F₃`, or `P₄` for a test.
    pub symbol: String,
    pub note: String,
    /// For liveness, each variable with its tensor factor: `K`, `L` or `I`.
    pub factors: Vec<(String, char)>,
    /// The names of the rows and columns; empty if the matrix is too large.
    pub states: Vec<String>,
    pub rows: Vec<Vec<Weight>>,
}
