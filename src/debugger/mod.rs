//! Options, commands, breakpoints and branches: the one door for every front end.
//!
//! `state` holds the [`Debugger`]. `changes`, `motion`, `travel`, `passes`, `compare`, `diagnosis` and `runs` each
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
mod passes;
pub mod prepare;
mod rewrite;
pub mod runner;
mod runs;
mod setup;
mod stage;
mod state;
mod travel;
pub mod trial;
mod written;

pub use branch::{Followed, Objection};
pub use breakpoint::Breakpoint;
pub use motion::SLICE;
pub use prepare::prepared;
pub use rewrite::Editing;
pub use setup::Setup;
pub use stage::{Status, start};
pub use state::Debugger;
