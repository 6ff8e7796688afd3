//! Takes input to the component that it is meant for, and carries out what that asks.
//!
//! A key goes from `input` through `actions` to `commands`, and a tick of the clock from `time` through `script`.

mod actions;
mod commands;
mod input;
mod script;
mod time;
mod visible;
