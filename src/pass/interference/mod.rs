//! The interference graph of a function: an edge joins two variables that cannot share a register.
//!
//! A definition interferes with what is live after it, except the source of a copy, and what is live at the start
//! interferes. Many sheets use a simpler rule: two variables interfere if they are live at one point.

mod fewest;
mod graph;
mod ranges;
mod scopes;

pub use fewest::{Fewest, fewest};
pub use graph::{Interference, Rule, register_name};
pub use ranges::Point;
pub use scopes::{Scope, scopes};
