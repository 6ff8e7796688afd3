//! All that the core asks of an operating system.
//!
//! With the feature `terminal`, `system` answers. Without it there are no files, and only what is built in can be opened.

use std::path::Path;

use super::error::{Error, Result};
use super::files::{decode_with_doubt, display_name};
#[cfg(feature = "terminal")]
pub use super::system::{
    absolute, can_replace, completions, exists, is_file, is_link, output::write, read_bytes, typed_path,
};
#[cfg(not(feature = "terminal"))]
pub use without_files::*;

/// Reads a text file, or standard input for `-`.
pub fn read(path: &Path) -> Result<String> {
    read_with_doubt(path).map(|(text, _)| text)
}

/// Also returns a warning if the encoding was guessed.
pub fn read_with_doubt(path: &Path) -> Result<(String, Option<Error>)> {
    decode_with_doubt(&display_name(path), &read_bytes(path)?)
}

#[cfg(not(feature = "terminal"))]
mod without_files {
    use std::path::{Path, PathBuf};

    use super::{Error, Result, display_name};

    pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
        Err(Error::new("cannot read the file: there are no files here").in_file(&display_name(path)))
    }

    pub fn write(path: &Path, _: &[u8]) -> Result<()> {
        Err(Error::new("cannot write the file: there are no files here").in_file(&display_name(path)))
    }

    pub fn exists(_: &Path) -> bool {
        false
    }

    pub use {exists as can_replace, exists as is_file, exists as is_link};

    pub fn absolute(path: &Path) -> PathBuf {
        path.into()
    }

    pub fn typed_path(text: &str) -> PathBuf {
        text.into()
    }

    pub fn completions(_: &str) -> Vec<String> {
        Vec::new()
    }
}
