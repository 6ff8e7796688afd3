//! Draws, waits for something to happen, and hands it to the picker, the screen for an unopened file, or the debugger.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use crossterm::event::{Event, MouseEventKind};

use super::open::{self, Opening};
use super::program_file::ProgramFile;
use super::terminal::Terminal;
use super::unopened::Unopened;
use super::wakeup::{HANG_UP, Wakeup};
use super::{editor, events, folder};
use crate::base::error::{Error, Result};
use crate::base::system::output;
use crate::base::text::printable;
use crate::base::{files, host};
use crate::trace::save;
use crate::tui::app::{App, Request};
use crate::tui::input::{Input, Key};
use crate::tui::paint::Look;
use crate::tui::picker::{Origin, Picked, Picker};
use crate::tui::theme::Role;

/// How long the solver works between two frames.
const WORKING: Duration = Duration::from_millis(25);

pub struct Launch {
    pub opening: Opening,
    pub look: Look,
    /// Options for the programs that are opened later.
    pub settings: Vec<(String, String)>,
    pub record: Option<PathBuf>,
    pub mouse: bool,
}

struct EventLoop {
    app: Option<App>,
    /// It is shown in place of the app.
    unopened: Option<Unopened>,
    /// It is shown in place of both.
    picker: Option<Picker>,
    record: Option<PathBuf>,
    look: Look,
    settings: Vec<(String, String)>,
    file: ProgramFile,
    terminal: Terminal,
    last_tick: Instant,
}

/// Returns the exit status: 0, or 128 plus the number of the signal that ended it.
///
/// Quitting at a file that still cannot be run gives its error.
pub fn run(launch: Launch) -> Result<u8> {
    let Launch { opening, look, settings, record, mouse } = launch;
    let failed = |cause: io::Error| Error::new(format!("the terminal failed: {cause}"));
    let terminal = Terminal::open(mouse).map_err(failed)?;
    let mut events = EventLoop {
        app: None,
        unopened: None,
        picker: None,
        record,
        look,
        settings,
        file: ProgramFile::default(),
        terminal,
        last_tick: Instant::now(),
    };
    events.show(opening);
    let outcome = events.serve();

    let EventLoop { app, unopened, record, terminal, file, .. } = events;
    drop(terminal);
    for copy in &file.copies {
        let _ = writeln!(io::stderr(), "your edit is kept in {}", printable(&files::display_name(copy)));
    }
    if let (Some(app), Some(path)) = (&app, &record) {
        save(&app.model.debugger, path)?;
    }
    if let (Ok(0), Some(unopened)) = (&outcome, unopened) {
        return Err(unopened.error);
    }
    match outcome {
        // Drawing failed because the terminal had closed.
        Err(_) if !io::stdout().is_terminal() => Ok(128 + HANG_UP),
        outcome => outcome.map_err(failed),
    }
}

impl EventLoop {
    fn serve(&mut self) -> io::Result<u8> {
        let mut stale = true;
        loop {
            if stale {
                self.draw()?;
            }
            stale = true;
            match self.wait() {
                Ok(Wakeup::Input(event)) => {
                    stale = !matches!(event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved);
                    if let Some(input) = events::input(event)
                        && !self.input(&input)?
                    {
                        return Ok(0);
                    }
                    self.terminal.read_on();
                }
                Ok(Wakeup::FileChanged) => self.file.note_change(),
                Ok(Wakeup::Suspend) => self.terminal.suspend()?,
                Ok(Wakeup::Resumed) => self.terminal.retake()?,
                Ok(Wakeup::Terminate(signal)) => return Ok(128 + signal),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) => self.on_time(),
            }
        }
    }

    /// Sleeps until something happens, or until the next tick or reload is due.
    fn wait(&self) -> Result<Wakeup, RecvTimeoutError> {
        let tick_at = match (&self.app, &self.unopened, &self.picker) {
            (Some(app), None, None) => app.next_tick().map(|wait| self.last_tick + wait),
            _ => None,
        };
        match tick_at.into_iter().chain(self.file.reload_at).min() {
            Some(deadline) => self.terminal.wakeups.recv_timeout(deadline.saturating_duration_since(Instant::now())),
            None => Ok(self.terminal.wakeups.recv()?),
        }
    }

    fn draw(&mut self) -> io::Result<()> {
        self.terminal.draw(|buffer| {
            if let Some(picker) = &mut self.picker {
                picker.draw(buffer, &self.look);
            } else if let Some(unopened) = &self.unopened {
                unopened.draw(buffer, &self.look, self.app.is_some());
            } else if let Some(app) = &mut self.app {
                app.draw(buffer);
            }
        })
    }

    fn on_time(&mut self) {
        if self.file.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            if let Some(app) = &mut self.app {
                self.file.reload(app, &self.terminal);
            }
            return self.try_again();
        }
        let Some(app) = &mut self.app else { return };
        self.last_tick = Instant::now();
        app.tick();
        while app.is_working() && self.last_tick.elapsed() < WORKING {
            app.tick();
        }
    }

    /// Returns whether the session goes on.
    fn input(&mut self, input: &Input) -> io::Result<bool> {
        if let Some(picker) = &mut self.picker {
            match picker.handle(input) {
                Picked::Nothing => {}
                Picked::Example(Origin::BuiltIn(shelf, name, text)) => {
                    self.show(open::built_in(shelf, name, text, &self.look, &self.settings).map_err(io::Error::other)?);
                    self.picker = None;
                }
                Picked::Example(Origin::File(path)) => {
                    // The file may have changed since it was listed.
                    let opening = open::file(&path, &self.look, &self.settings);
                    self.show(opening.unwrap_or_else(|error| Opening::Unopened(path, error)));
                    self.picker = None;
                }
                Picked::Suspend => self.terminal.suspend()?,
                Picked::Cancel if self.app.is_some() || self.unopened.is_some() => self.picker = None,
                Picked::Cancel | Picked::Quit => return Ok(false),
            }
        } else if self.unopened.is_some() {
            if let Input::Key(key) = *input {
                return self.press_at_unopened(key);
            }
        } else if let Some(app) = &mut self.app {
            app.handle(input);
            self.file.watch_analysis(app, &self.terminal);
            match app.request.take() {
                None => {}
                Some(Request::Quit) => return Ok(false),
                Some(Request::Suspend) => self.terminal.suspend()?,
                Some(Request::Edit) => self.file.edit(app, &mut self.terminal)?,
                Some(Request::Picker) => {
                    self.look = app.model.look.clone();
                    self.show(Opening::Picker);
                }
                Some(Request::Open(path)) => {
                    self.look = app.model.look.clone();
                    match open::named(&path, &self.look, &self.settings) {
                        Ok(opening) => self.show(opening),
                        Err(error) => app.complain(error),
                    }
                }
            }
        }
        Ok(true)
    }

    fn press_at_unopened(&mut self, key: Key) -> io::Result<bool> {
        match key {
            Key::Char('e') => {
                if let Some(unopened) = &mut self.unopened {
                    // An editor would take a relative name such as `-x` for an option.
                    let path = host::absolute(&unopened.path);
                    unopened.complaint = self.terminal.lend(|| editor::edit(&path))?.err();
                }
                // An editor that failed may still have saved.
                self.try_again();
            }
            Key::Char('O') => self.show(Opening::Picker),
            Key::Esc if self.app.is_some() => self.unopened = None,
            Key::Ctrl('z') => self.terminal.suspend()?,
            Key::Char('q') | Key::Ctrl('c') => return Ok(false),
            _ => {}
        }
        Ok(true)
    }

    /// Reads the unopened file again, if there is one.
    fn try_again(&mut self) {
        let Some(unopened) = self.unopened.take() else { return };
        // The watch is set up before the file is read, so that no change is missed.
        let mut unopened = unopened.watched_anew(&self.terminal);
        match open::file(&unopened.path, &self.look, &self.settings) {
            Ok(Opening::Unopened(_, error)) | Err(error) => {
                unopened.error = error;
                self.unopened = Some(unopened);
            }
            Ok(opening) => self.show(opening),
        }
    }

    fn show(&mut self, opening: Opening) {
        match opening {
            Opening::Picker => {
                let (files, is_cut) = folder::own_files(Path::new("."));
                self.picker = Some(Picker::with_own_files(files, is_cut));
            }
            Opening::Unopened(path, error) => {
                self.unopened = Some(Unopened::new(path, error, &self.terminal));
                // The file may have changed after it was read and before it was watched.
                self.file.note_change();
            }
            Opening::Run(mut app, path) => {
                self.file.follow(path, &mut app, &self.terminal);
                if let Some(old) = self.app.take() {
                    app.history = old.history;
                }
                // What has just been opened may be the file that was to take the recording.
                if let Some(Err(refusal)) = self.record.as_deref().map(output::check) {
                    app.say_also(Role::Error, format!("--record: {}; use :save", refusal.summary()));
                }
                self.app = Some(*app);
                self.unopened = None;
            }
        }
    }
}
