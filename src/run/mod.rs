//! Concrete runs: the flow graph carried out on numbers, one block at a time.
//!
//! A program leaves two things open. Its *inputs* are the first values of the globals that it reads. Its *choices* are
//! all the rest, such as the value of each `read x` or `?`, in the order in which the run comes to them. So
//! `read y; print x + y` with the input x = 1 and the choice 2 prints 3, every time.
//!
//! [`Machine`] asks a [`Chooser`] for both. `record` gives it the user's answers, `sample` random ones, `search`
//! those that lead to a failure, and `same` equal ones for two programs.

mod beginning;
mod cells;
mod choice;
mod counts;
pub mod dice;
mod edges;
mod evaluate;
mod explore;
mod format;
mod machine;
mod memory;
mod overflow;
mod print;
pub mod record;
pub mod same;
pub mod sample;
pub mod search;
mod stop;
mod types;

pub use beginning::Beginning;
pub use choice::Decisions;
pub use machine::Machine;
pub use memory::{input_text, shared_addresses};
pub use stop::Status;
