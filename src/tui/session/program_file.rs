//! The program's file on disk, and that of a user's analysis: watching, editing and reloading.

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use notify::RecommendedWatcher;

use super::terminal::Terminal;
use super::{editor, watch};
use crate::base::host;
use crate::tui::app::App;
use crate::tui::theme::Role;

/// An editor may save in several writes, so a file is read only when it has not changed for this long.
const SETTLING: Duration = Duration::from_millis(80);

#[derive(Default)]
pub struct ProgramFile {
    /// `None` for a built-in or piped program.
    path: Option<PathBuf>,
    watcher: Option<RecommendedWatcher>,
    /// The file of the current analysis, if it has one, and the watchers of that and of the files that it uses.
    analysis: Option<(PathBuf, Vec<RecommendedWatcher>)>,
    pub reload_at: Option<Instant>,
    /// The files that were made to keep edits of programs without a file.
    pub copies: Vec<PathBuf>,
}

impl ProgramFile {
    /// Turns to the file of a program that has just been opened, or to none.
    pub fn follow(&mut self, path: Option<PathBuf>, app: &mut App, terminal: &Terminal) {
        // The current folder may be deleted and made again, and only an absolute path leads to the new one.
        self.path = path.map(|path| host::absolute(&path));
        self.reload_at = None;
        self.watch(app, terminal);
        // The file may have changed after it was read and before it was watched.
        if self
            .path
            .as_deref()
            .is_some_and(|path| host::read(path).is_ok_and(|text| text != app.model.debugger.source().text))
        {
            self.note_change();
        }
    }

    pub fn note_change(&mut self) {
        self.reload_at = Some(Instant::now() + SETTLING);
    }

    /// Watches the file as it is now, or says why that cannot be done.
    fn watch(&mut self, app: &mut App, terminal: &Terminal) {
        self.watcher = None;
        self.analysis = None;
        self.watch_analysis(app, terminal);
        let Some(path) = &self.path else { return };
        match watch::watch(path, &terminal.sender()) {
            Ok(watcher) => self.watcher = Some(watcher),
            Err(cause) => app.complain(format!("cannot watch the file, so only e reloads it: {cause}")),
        }
    }

    /// Moves the watch to the current analysis's file, if that is another one now.
    pub fn watch_analysis(&mut self, app: &mut App, terminal: &Terminal) {
        let written = app.model.debugger.options().analysis.written.clone();
        let path = written.as_ref().and_then(|written| written.path.clone());
        if path.as_ref() == self.analysis.as_ref().map(|(watched, _)| watched) {
            return;
        }
        let mut watchers = Vec::new();
        for path in written.iter().flat_map(|written| written.present_paths()) {
            match watch::watch(&path, &terminal.sender()) {
                Ok(watcher) => watchers.push(watcher),
                Err(cause) => app.complain(format!("cannot watch the analysis: {cause}")),
            }
        }
        self.analysis = path.map(|path| (path, watchers));
    }

    pub fn reload(&mut self, app: &mut App, terminal: &Terminal) {
        // The watch is set up before the file is read, so that no change is missed.
        self.watch(app, terminal);
        let warning = if self.path.is_some() && self.watcher.is_none() { app.message.take() } else { None };
        let text = self.path.as_deref().map_or_else(|| Ok(app.model.debugger.source().text.clone()), host::read);
        app.reload(text);
        if let Some((role, text)) = warning {
            app.say_also(role, text);
        }
    }

    /// A program without a file is edited in a copy. If that was changed, it is the program's file from then on.
    pub fn edit(&mut self, app: &mut App, terminal: &mut Terminal) -> io::Result<()> {
        let program = app.model.debugger.source().clone();
        let path = match self.path.clone().map_or_else(|| editor::copy_of(&program), Ok) {
            Ok(path) => path,
            Err(error) => {
                app.complain(error);
                return Ok(());
            }
        };
        let outcome = terminal.lend(|| editor::edit(&path));
        let mut kept = None;
        if self.path.is_none() {
            if !path.exists() || host::read(&path).is_ok_and(|text| text == program.text) {
                let _ = std::fs::remove_file(&path);
            } else {
                kept = Some(format!("your edit is kept in {}", path.display()));
                self.copies.push(path.clone());
                self.path = Some(path);
            }
        }
        // An editor that failed may still have saved.
        self.reload(app, terminal);
        if let Some(text) = kept {
            app.say_also(Role::Value, text);
        }
        if let Err(error) = outcome? {
            app.say_also(Role::Error, error.summary());
        }
        Ok(())
    }
}
