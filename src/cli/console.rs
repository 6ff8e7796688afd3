//! What a command gives back: its output, its messages and its exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::system::{output, status_line};
use crate::base::text::printable;

pub const FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const LIMIT: u8 = 3;
/// What Rust's runtime returns after a panic.
pub const PANICKED: u8 = 101;

const PIPED_COLUMNS: usize = 120;
const FEWEST_COLUMNS: usize = 40;

pub fn tell(message: impl std::fmt::Display) {
    status_line::wipe();
    // With standard error closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

/// The width for text: `COLUMNS`, or else the terminal's if that is where the text goes.
pub fn columns(path: Option<&Path>) -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.trim().parse().ok());
    let on_terminal = path.is_none_or(|path| path == Path::new("-")) && io::stdout().is_terminal();
    let measured = if on_terminal { crossterm::terminal::size().ok().map(|size| usize::from(size.0)) } else { None };
    let known = [asked, measured].into_iter().flatten().find(|&columns| columns > 0);
    known.unwrap_or(PIPED_COLUMNS).max(FEWEST_COLUMNS)
}

pub fn check_output(path: Option<&Path>) -> Result<()> {
    path.filter(|path| *path != Path::new("-")).map_or(Ok(()), output::check)
}

/// Writes to a file, whole or not at all, or to standard output, where a closed pipe is no error.
pub fn emit(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if let Some(path) = path.filter(|path| *path != Path::new("-")) {
        return output::write_with(path, write);
    }
    // What follows a pipe may write to the terminal too.
    if !stdout_is_file() {
        status_line::stop();
    }
    match output::buffered(io::stdout().lock(), write) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the output: {cause}")))
        }
        Ok(()) | Err(_) => Ok(()),
    }
}

fn stdout_is_file() -> bool {
    Path::new("/dev/stdout").is_file()
}
