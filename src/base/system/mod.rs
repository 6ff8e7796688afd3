//! The operating system's files and signals. The core reaches this module only through `host`.

pub mod draft;
pub mod folder;
pub mod output;
pub mod status_line;

use std::fs::{DirEntry, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::files::{MAX_FILE, display_name, reason};

/// The most names that are read from one folder.
pub const NAMES: usize = 20_000;

/// At most one byte more than [`MAX_FILE`], so that the caller can tell a file that is too large.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    output::protect(path);
    let mut bytes = Vec::new();
    let limit = MAX_FILE as u64 + 1;
    let outcome = if path == Path::new("-") {
        io::stdin().take(limit).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
    };
    outcome.map_err(|cause| {
        Error::new(format!("cannot read the file: {}", reason(&cause))).in_file(&display_name(path))
    })?;
    Ok(bytes)
}

pub fn exists(path: &Path) -> bool {
    path.exists()
}

pub fn is_link(path: &Path) -> bool {
    path.is_symlink()
}

/// Whether it is a plain file. A device or a pipe might never end.
pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

/// Whether something is there that may be written over.
pub fn can_replace(path: &Path) -> bool {
    output::check(path).is_ok() && path.exists()
}

/// The path stays as it is if the current folder is gone.
pub fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

/// A path that no shell has seen, with its `~/` expanded.
pub fn typed_path(text: &str) -> PathBuf {
    text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| text.into())
}

pub fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> {
    folder.read_dir().into_iter().flatten().take(NAMES).flatten()
}

/// The paths that start with `typed`. A folder ends with `/`, and hidden names come only after a dot.
pub fn completions(typed: &str) -> Vec<String> {
    let (folder, start) = typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let mut paths = Vec::new();
    for entry in entries(&typed_path(if folder.is_empty() { "." } else { folder })) {
        let Ok(name) = entry.file_name().into_string() else { continue };
        if name.starts_with(start) && name.starts_with('.') == start.starts_with('.') {
            let is_folder =
                entry.file_type().is_ok_and(|kind| kind.is_dir() || (kind.is_symlink() && entry.path().is_dir()));
            paths.push(format!("{folder}{name}{}", if is_folder { "/" } else { "" }));
        }
    }
    paths.sort();
    paths
}
