//! One line on the terminal that says how far a long command has got.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A command that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const PAUSE: Duration = Duration::from_millis(100);

/// Dropping it wipes the line.
pub struct Progress {
    /// When the line may next be written. `None` if standard error is no terminal.
    due: Option<Instant>,
    /// How many columns of it are in use.
    used: usize,
}

impl Progress {
    pub fn new() -> Self {
        Self { due: io::stderr().is_terminal().then(|| Instant::now() + PATIENCE), used: 0 }
    }

    /// The text must be short and in ASCII, so that it never wraps.
    pub fn show(&mut self, text: impl FnOnce() -> String) {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            let text = text();
            // With standard error closed there is nobody to tell.
            let _ = write!(io::stderr(), "\r{text:0$}\r", self.used);
            (self.due, self.used) = (Some(Instant::now() + PAUSE), text.len());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.used > 0 {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", self.used);
        }
    }
}
