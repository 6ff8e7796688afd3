//! The programs, lessons, themes and analyses that are built into the binary.

use std::path::Path;

use super::error::{Error, Result};
use super::host;
use super::text::{quoted, suggestion};

/// Each file under `programs` and `themes`, by its path from the crate's root. The build script lists them.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shelf {
    Programs,
    Lessons,
    Themes,
    Analyses,
}

impl Shelf {
    /// Each file's name without its extension, and its text.
    pub fn files(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let (folder, extension) = match self {
            Self::Programs => ("programs/", ".while"),
            Self::Lessons => ("programs/lessons/", ".yaml"),
            Self::Themes => ("themes/", ".yaml"),
            Self::Analyses => ("programs/analyses/", ".dfa"),
        };
        FILES.iter().filter_map(move |(path, text)| Some((path.strip_prefix(folder)?.strip_suffix(extension)?, *text)))
    }

    /// The names as people type them: a lesson's is without its number.
    pub fn short_names(self) -> impl Iterator<Item = &'static str> {
        self.files().map(|(name, _)| unnumbered(name))
    }

    /// Finds `counter`, `counter.while`, or a lesson without its number.
    pub fn find(self, name: &str) -> Option<(&'static str, &'static str)> {
        let name = name.trim_end_matches(".while");
        self.files().find(|(known, _)| *known == name || unnumbered(known) == name)
    }

    /// What `path` stands for if it is a bare name that no file has. A missing `counter.while` is the user's own
    /// file, and must not be replaced by ours.
    pub fn instead_of(self, path: &Path) -> Option<(&'static str, &'static str)> {
        if path.extension().is_some() || host::exists(path) { None } else { self.find(&path.to_string_lossy()) }
    }
}

fn unnumbered(name: &str) -> &str {
    name.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-')
}

/// Fails if `path` is a bare name that no file has, and nearly that of something on the `shelves`.
pub fn check_spelling(path: &Path, shelves: &[Shelf]) -> Result<()> {
    let word = path.to_string_lossy();
    let is_bare = path.extension().is_none() && path.components().count() == 1 && word != "-";
    if !is_bare || host::exists(path) || host::is_link(path) {
        return Ok(());
    }
    let names = shelves.iter().flat_map(|shelf| shelf.files()).flat_map(|(name, _)| [unnumbered(name), name]);
    match suggestion(&word, names) {
        Some(name) if shelves.iter().all(|shelf| shelf.find(&word).is_none()) => {
            Err(Error::new(format!("there is no file or example {}; did you mean {}?", quoted(&word), quoted(name))))
        }
        _ => Ok(()),
    }
}
