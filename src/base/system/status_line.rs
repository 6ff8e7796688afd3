//! One line on the terminal that says how far a long command has got.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::base::progress::LISTENER;

/// A command that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const PAUSE: Duration = Duration::from_millis(100);

thread_local! {
    /// When the line may next be written.
    static DUE: Cell<Option<Instant>> = const { Cell::new(None) };
    /// How many of its columns are in use.
    static USED: Cell<usize> = const { Cell::new(0) };
}

pub fn start() {
    if io::stderr().is_terminal() {
        DUE.set(Some(Instant::now() + PATIENCE));
        LISTENER.set(Some(show));
    }
}

fn show(text: &dyn Fn() -> String) {
    if DUE.get().is_some_and(|due| due <= Instant::now()) {
        let text = text();
        // With standard error closed there is nobody to tell.
        let _ = write!(io::stderr(), "\r{text:0$}\r", USED.replace(text.len()));
        DUE.set(Some(Instant::now() + PAUSE));
    }
}

/// To be called before anything else is written to the terminal.
pub fn wipe() {
    if USED.get() > 0 {
        let _ = write!(io::stderr(), "\r{:1$}\r", "", USED.take());
    }
}

pub fn stop() {
    wipe();
    DUE.set(None);
}
