//! Notices when a path may have come to hold another text.
//!
//! Folders are watched rather than the file, because editors replace a file instead of writing to it. A link or a
//! folder on the way can be replaced too, so a watch is made anew after every change.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::Sender;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::wakeup::Wakeup;
use crate::base::files::folder_of;

/// A longer chain of links is taken for a cycle.
const MOST_LINKS: usize = 40;

/// Sends [`Wakeup::FileChanged`] for as long as the result is kept. The path must be absolute.
pub fn watch(path: &Path, sender: &Sender<Wakeup>) -> notify::Result<RecommendedWatcher> {
    let names = names_on_the_way(path)?;
    let folders: BTreeSet<PathBuf> = names.iter().map(|name| folder_of(name).to_path_buf()).collect();
    let relevant: Vec<PathBuf> = names.iter().chain(&folders).cloned().collect();
    let on_change = sender.clone();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let matters = match event {
            Ok(event) if event.kind.is_access() => false,
            Ok(event) => event.need_rescan() || event.paths.iter().any(|changed| relevant.contains(changed)),
            Err(_) => true,
        };
        if matters {
            let _ = on_change.send(Wakeup::FileChanged);
        }
    })?;
    let outcome = folders.iter().try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive));
    if names_on_the_way(path)? == names {
        outcome?;
    } else {
        // The way changed while the watch was being set up.
        let _ = sender.send(Wakeup::FileChanged);
    }
    Ok(watcher)
}

/// Every link that the path leads through, and then the file, or else the first name that is missing.
fn names_on_the_way(path: &Path) -> notify::Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    let mut reached = PathBuf::new();
    let mut rest = path.to_path_buf();
    while names.len() <= MOST_LINKS {
        let mut components = rest.components();
        match components.next() {
            None => return Ok([names, vec![reached]].concat()),
            Some(Component::CurDir) => {}
            Some(Component::ParentDir) => drop(reached.pop()),
            Some(component) => reached.push(component),
        }
        rest = components.as_path().to_path_buf();
        if let Ok(target) = reached.read_link() {
            names.push(reached.clone());
            reached.pop();
            rest = target.join(rest);
        } else if !reached.exists() {
            rest.clear();
        }
    }
    Err(notify::Error::generic("its links form a cycle"))
}
