//! Options, commands, breakpoints and branches: the one door for every front end.
//!
//! `state` holds the [`Debugger`]. `changes`, `motion`, `compare`, `diagnosis` and `runs` each
//! add one kind of work to it.

pub mod aliases;
mod branch;
mod breakpoint;
pub mod catalog;
mod changes;
pub mod choices;
pub mod command;
pub mod compare;
mod diagnosis;
mod goal;
mod inputs;
mod motion;
pub mod options;
pub mod prepare;
pub mod runner;
mod runs;
mod setup;
mod state;

pub use branch::{Followed, Objection, Status, start};
pub use breakpoint::Breakpoint;
pub use motion::SLICE;
pub use prepare::prepared;
pub use setup::Setup;
pub use state::Debugger;
