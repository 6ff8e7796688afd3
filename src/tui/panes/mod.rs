//! The panes, a file for each. `lattice.rs` is the smallest example, and `worklist.rs` one with a cursor.

pub mod arrangement;
mod array;
mod cfg;
mod changes;
mod chart;
mod contexts;
mod interference;
mod lattice;
mod matrix;
mod notes;
mod pane;
mod plot;
mod pointers;
mod registry;
mod rules;
mod source;
mod worklist;

pub use matrix::MatrixPane;
pub use pane::{Gesture, Pane, Slot};
pub use plot::{PlotPane, next_variables};
pub use registry::{PaneId, Panes};
