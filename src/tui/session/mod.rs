//! The debugger in a real terminal: the event loop, signals, the editor and the file on disk.

mod editor;
mod event_loop;
mod events;
mod folder;
#[cfg(unix)]
mod job;
mod open;
mod program_file;
mod terminal;
mod unopened;
mod wakeup;
mod watch;

pub use event_loop::{Launch, run};
pub use open::{Opening, needs_editing};
pub use terminal::look;
