//! The bars above and below the panes.

pub mod footer;
pub mod header;
pub mod narration;
pub mod step_line;
pub mod time_bar;
