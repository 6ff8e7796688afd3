//! The debugger on screen: event → command → state → draw.
//!
//! Panes, views and the bars around them are components. Each owns its state, reads the run through a
//! [`Subject`](subject::Subject), and answers input with an [`Effect`](effect::Effect). None of them knows [`App`],
//! which holds them all. `route` takes input to the right component, and `screen` gives each its place.

mod app;
mod bindings;
mod chrome;
mod diff;
mod edit_story;
mod effect;
pub mod export;
pub mod input;
mod line_edit;
mod paint;
mod panes;
mod picker;
mod prompt;
mod quiz;
mod route;
mod screen;
mod scroll;
#[cfg(feature = "terminal")]
pub mod session;
mod spotlight;
mod story;
mod subject;
mod talk;
#[cfg(test)]
mod tests;
pub mod theme;
mod views;

pub use app::App;
pub use paint::Look;
