//! The debugger on screen: event → command → state → draw.

mod actions;
mod app;
mod chrome;
mod editor;
pub mod export;
mod input;
#[cfg(unix)]
mod job;
mod keys;
mod paint;
mod panes;
mod picker;
mod prompt;
mod quiz;
mod screen;
mod session;
mod talk;
mod terminal;
#[cfg(test)]
mod tests;
pub mod theme;
mod views;
mod watch;

pub use app::App;
pub use paint::Look;
pub use session::{Launch, run};
