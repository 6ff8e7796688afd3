//! Takes input to the component that it is meant for, and carries out what that asks.
//!
//! Each file calls only those after it: `input`, `actions`, `time`, `script`, `commands`.

mod actions;
mod commands;
mod input;
mod script;
mod time;
