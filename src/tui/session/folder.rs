//! Finds the files that the picker lists. The work is bounded, however large the folder.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::base::files;
use crate::base::system::{NAMES, entries, output};
use crate::flow::Program;
use crate::trace::is_trace;
use crate::tui::picker::OwnFile;

/// The most files that are looked into, and the most that are listed.
const EXAMINED: usize = 200;
const LISTED: usize = 40;
/// The bytes that are read of one file, and the bytes of all files that are tried as programs.
const HEAD: usize = 16 << 10;
const PARSED: usize = 128 << 10;

/// The programs and traces in a folder, by name, and whether there may be more.
pub fn own_files(folder: &Path) -> (Vec<OwnFile>, bool) {
    let mut names: Vec<PathBuf> = entries(folder).map(|entry| entry.file_name().into()).collect();
    let mut is_cut = names.len() == NAMES;
    names.retain(|name| !name.to_string_lossy().starts_with('.'));
    // Any name will do for a program, but the likely ones are examined first.
    let rank =
        |name: &Path| ["while", "yaml", "yml", "bril"].iter().position(|&known| known == output::extension(Some(name)));
    names.sort_by_cached_key(|name| (rank(name).unwrap_or(usize::MAX), name.clone()));

    let mut found = Vec::new();
    let mut parsed = 0;
    for (index, path) in names.into_iter().enumerate() {
        if index == EXAMINED || found.len() == LISTED || parsed > PARSED {
            is_cut = true;
            break;
        }
        let Some((head, is_whole)) = head_of(&folder.join(&path)) else { continue };
        let is_trace = is_trace(&head) && names_a_program(&head);
        // A `.while` file is listed even with an error, since opening it leads to the editor.
        let mut is_listed = is_trace || rank(&path) == Some(0);
        if !is_listed && is_whole && !head.trim().is_empty() {
            parsed += head.len();
            is_listed = Program::parse("", &head).is_ok();
        }
        if is_listed {
            found.push(OwnFile { path, is_trace, head });
        }
    }
    found.sort_by(|a, b| a.path.cmp(&b.path));
    (found, is_cut)
}

/// Themes, and the settings of other tools, have a `version` too.
fn names_a_program(text: &str) -> bool {
    let has_key = |key: &str| {
        text.contains(&format!("\"{key}\":")) || text.lines().any(|line| line.starts_with(&format!("{key}:")))
    };
    has_key("source") || has_key("program")
}

/// The start of a plain text file, and whether that is all of it.
///
/// A preview does not make the file an input, so this does not go through `host`.
fn head_of(path: &Path) -> Option<(String, bool)> {
    // Reading a pipe or a device might never end.
    let size = path.metadata().ok().filter(|metadata| metadata.is_file())?.len();
    if size > files::MAX_FILE as u64 {
        return None;
    }
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(HEAD as u64).read_to_end(&mut bytes).ok()?;
    Some((files::decode(&bytes).ok()?, size <= HEAD as u64))
}
