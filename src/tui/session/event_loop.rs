//! Draws, waits for something to happen, and hands it to the picker or the debugger.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use crossterm::event::{Event, MouseEventKind};

use super::program_file::ProgramFile;
use super::terminal::Terminal;
use super::wakeup::{HANG_UP, Wakeup};
use crate::base::builtin::Shelf;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::text::printable;
use crate::debugger::Debugger;
use crate::debugger::options::Options;
use crate::flow::Program;
use crate::trace::{Trace, save};
use crate::tui::app::{App, Request};
use crate::tui::paint::Look;
use crate::tui::picker::{Example, Picked, Picker};

/// How long the solver works between two frames.
const WORKING: Duration = Duration::from_millis(25);

pub struct Launch {
    /// `None` starts at the picker.
    pub app: Option<App>,
    pub look: Look,
    /// Options for what the picker opens.
    pub settings: Vec<(String, String)>,
    /// The program's file, to edit and to watch.
    pub file: Option<PathBuf>,
    pub record: Option<PathBuf>,
    pub mouse: bool,
}

struct EventLoop {
    app: Option<App>,
    /// While it is open, it is shown in place of the app.
    picker: Option<Picker>,
    look: Look,
    settings: Vec<(String, String)>,
    file: ProgramFile,
    terminal: Terminal,
    last_tick: Instant,
}

/// Returns the exit status: 0, or 128 plus the number of the signal that ended it.
pub fn run(launch: Launch) -> Result<u8> {
    let Launch { mut app, look, settings, file, record, mouse } = launch;
    let failed = |cause: io::Error| Error::new(format!("the terminal failed: {cause}"));
    let terminal = Terminal::open(mouse).map_err(failed)?;
    let mut file = ProgramFile::new(file);
    if let Some(app) = &mut app {
        file.watch(app, &terminal);
    }
    let picker = app.is_none().then(Picker::new);
    let mut events = EventLoop { app, picker, look, settings, file, terminal, last_tick: Instant::now() };
    let outcome = events.serve();

    let EventLoop { app, terminal, file, .. } = events;
    drop(terminal);
    for copy in &file.copies {
        let _ = writeln!(io::stderr(), "your edit is kept in {}", printable(&files::display_name(copy)));
    }
    if let (Some(app), Some(path)) = (&app, &record) {
        save(&app.model.debugger, path)?;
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
                    if !self.input(&event)? {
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
        let tick_at = match (&self.app, &self.picker) {
            (Some(app), None) => app.next_tick().map(|wait| self.last_tick + wait),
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
            } else if let Some(app) = &mut self.app {
                app.draw(buffer);
            }
        })
    }

    fn on_time(&mut self) {
        let Some(app) = &mut self.app else { return };
        if self.file.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            return self.file.reload(app, &self.terminal);
        }
        self.last_tick = Instant::now();
        app.tick();
        while app.model.debugger.is_busy() && self.last_tick.elapsed() < WORKING {
            app.tick();
        }
    }

    /// Returns whether the session goes on.
    fn input(&mut self, event: &Event) -> io::Result<bool> {
        if let Some(picker) = &mut self.picker {
            match picker.handle(event) {
                Picked::Nothing => {}
                Picked::Example(example) => {
                    self.app = Some(open(example, &self.look, &self.settings).map_err(io::Error::other)?);
                    self.picker = None;
                    self.file.forget();
                }
                Picked::Suspend => self.terminal.suspend()?,
                Picked::Cancel if self.app.is_some() => self.picker = None,
                Picked::Cancel | Picked::Quit => return Ok(false),
            }
        } else if let Some(app) = &mut self.app {
            app.handle(event);
            self.file.watch_analysis(app, &self.terminal);
            match app.request.take() {
                None => {}
                Some(Request::Quit) => return Ok(false),
                Some(Request::Suspend) => self.terminal.suspend()?,
                Some(Request::Edit) => self.file.edit(app, &mut self.terminal)?,
                Some(Request::Picker) => {
                    self.picker = Some(Picker::new());
                    self.look = app.model.look.clone();
                }
            }
        }
        Ok(true)
    }
}

fn open(example: &Example, look: &Look, settings: &[(String, String)]) -> Result<App> {
    if example.shelf == Shelf::Lessons {
        return App::with_trace(Trace::parse(example.name, example.text, None)?, look.clone());
    }
    let program = Rc::new(Program::parse(&format!("{}.while", example.name), example.text)?);
    let start = |settings: &[(String, String)]| Debugger::new(program.clone(), Options::of(&program, settings)?);
    match start(settings) {
        Ok(debugger) => Ok(App::new(debugger, look.clone())),
        // Flags that do not fit this example should not end the session.
        Err(misfit) => {
            let mut app = App::new(start(&[])?, look.clone());
            app.complain(misfit);
            Ok(app)
        }
    }
}
