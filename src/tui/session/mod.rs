//! The debugger in a real terminal: the event loop, signals, the editor and the file on disk.

mod editor;
mod event_loop;
#[cfg(unix)]
mod job;
mod program_file;
mod terminal;
mod wakeup;
mod watch;

pub use event_loop::{Launch, run};
