//! Options, commands, breakpoints and branches: the one door for every front end.
//!
//! `state` holds the [`Debugger`]. `changes`, `motion`, `compare`, `diagnosis`, `follow`, `notation`, `quiz` and `runs`
//! each add one kind of work to it.

pub mod aliases;
mod branch;
mod breakpoint;
pub mod catalog;
mod changes;
pub mod choices;
pub mod command;
pub mod compare;
mod diagnosis;
mod follow;
mod goal;
pub mod laws;
mod motion;
mod notation;
pub mod options;
pub mod pointers;
pub mod quiz;
pub mod runner;
mod runs;
mod setup;
mod state;

pub use branch::{Status, prepared};
pub use breakpoint::Breakpoint;
pub use motion::SLICE;
pub use state::Debugger;
