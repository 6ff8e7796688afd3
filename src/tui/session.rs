//! The event loop, and what needs the world outside: the editor, the file on disk, and the recording.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use crossterm::event::{Event, MouseEventKind};
use notify::RecommendedWatcher;

use super::app::{App, Request};
use super::paint::Look;
use super::picker::{Entry, Picked, Picker};
use super::terminal::{HANG_UP, Message, Terminal};
use super::theme::Role;
use super::views::Kind;
use super::{editor, watch};
use crate::base::builtin::Shelf;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::text::printable;
use crate::debugger::Debugger;
use crate::debugger::options::Options;
use crate::flow::Program;
use crate::trace::{Trace, save};

/// How long a changed file is left to settle, and how long the solver works between two frames.
const SETTLING: Duration = Duration::from_millis(80);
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

struct Session {
    launch: Launch,
    picker: Option<Picker>,
    terminal: Terminal,
    last_tick: Instant,
    reload_at: Option<Instant>,
    watcher: Option<RecommendedWatcher>,
    /// The files that were made to keep edits of programs without a file.
    copies: Vec<PathBuf>,
}

/// Returns the exit status: 0, or 128 plus the number of the signal that ended it.
pub fn run(mut launch: Launch) -> Result<u8> {
    let failed = |cause: io::Error| Error::new(format!("the terminal failed: {cause}"));
    let terminal = Terminal::open(launch.mouse).map_err(failed)?;
    // The current folder may be deleted and made again, and only an absolute path leads to the new one.
    launch.file = launch.file.map(|file| std::path::absolute(&file).unwrap_or(file));
    let picker = launch.app.is_none().then(Picker::new);
    let mut session = Session {
        launch,
        picker,
        terminal,
        last_tick: Instant::now(),
        reload_at: None,
        watcher: None,
        copies: Vec::new(),
    };
    session.watch();
    let outcome = session.serve();
    let Session { launch, terminal, copies, .. } = session;
    drop(terminal);
    for copy in copies {
        let _ = writeln!(io::stderr(), "your edit is kept in {}", printable(&files::display_name(&copy)));
    }
    if let (Some(app), Some(path)) = (&launch.app, &launch.record) {
        save(&app.debugger, path)?;
    }
    match outcome {
        // Drawing failed because the terminal had closed.
        Err(_) if !io::stdout().is_terminal() => Ok(128 + HANG_UP),
        outcome => outcome.map_err(failed),
    }
}

impl Session {
    fn serve(&mut self) -> io::Result<u8> {
        let mut stale = true;
        loop {
            if std::mem::replace(&mut stale, true) {
                self.draw()?;
            }
            let tick_at = self
                .launch
                .app
                .as_ref()
                .filter(|_| self.picker.is_none())
                .and_then(App::next_tick)
                .map(|wait| self.last_tick + wait);
            let message = match tick_at.into_iter().chain(self.reload_at).min() {
                Some(deadline) => {
                    self.terminal.messages.recv_timeout(deadline.saturating_duration_since(Instant::now()))
                }
                None => self.terminal.messages.recv().map_err(RecvTimeoutError::from),
            };
            match message {
                Ok(Message::Input(event)) => {
                    stale = !matches!(event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved);
                    if !self.input(&event)? {
                        return Ok(0);
                    }
                    self.terminal.read_on();
                }
                Ok(Message::FileChanged) => self.reload_at = Some(Instant::now() + SETTLING),
                Ok(Message::Suspend) => self.terminal.suspend()?,
                Ok(Message::Resumed) => self.terminal.retake()?,
                Ok(Message::Terminate(signal)) => return Ok(128 + signal),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) => self.on_time(),
            }
        }
    }

    fn draw(&mut self) -> io::Result<()> {
        let Launch { app, look, .. } = &mut self.launch;
        self.terminal.draw(|buffer| match (&mut self.picker, app) {
            (Some(picker), _) => picker.draw(buffer, look),
            (None, app) => app.iter_mut().for_each(|app| app.draw(buffer)),
        })
    }

    /// Watches the program's file as it is now, or says why that cannot be done.
    fn watch(&mut self) {
        self.watcher = None;
        let (Some(file), Some(app)) = (&self.launch.file, &mut self.launch.app) else { return };
        match watch::watch(file, &self.terminal.sender()) {
            Ok(watcher) => self.watcher = Some(watcher),
            Err(cause) => app.complain(format!("cannot watch the file, so only e reloads it: {cause}")),
        }
    }

    fn reload(&mut self) {
        // Watching comes first, so that no change falls between the two.
        self.watch();
        let (Some(file), Some(app)) = (&self.launch.file, &mut self.launch.app) else { return };
        let warning = if self.watcher.is_none() { app.message.take() } else { None };
        app.reload(files::read(file));
        if let Some((role, text)) = warning {
            app.add_message(role, text);
        }
    }

    /// A program without a file is edited in a copy. If that was changed, it is the program's file from then on.
    fn edit(&mut self) -> io::Result<()> {
        let Some(app) = &mut self.launch.app else { return Ok(()) };
        let program = app.debugger.program().clone();
        let path = match self.launch.file.clone().map_or_else(|| editor::copy_of(&program), Ok) {
            Ok(path) => path,
            Err(error) => {
                app.complain(error);
                return Ok(());
            }
        };
        let outcome = self.terminal.lend(|| editor::edit(&path));
        let mut kept = None;
        if self.launch.file.is_none() {
            if !path.exists() || files::read(&path).is_ok_and(|text| text == program.source) {
                let _ = std::fs::remove_file(&path);
            } else {
                kept = Some(format!("your edit is kept in {}", path.display()));
                self.copies.push(path.clone());
                self.launch.file = Some(path);
            }
        }
        // An editor that failed may still have saved.
        self.reload();
        let Some(app) = &mut self.launch.app else { return Ok(()) };
        if let Some(text) = kept {
            app.add_message(Role::Value, text);
        }
        if let Err(error) = outcome? {
            app.add_message(Role::Error, error.summary());
        }
        Ok(())
    }

    fn on_time(&mut self) {
        if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            return self.reload();
        }
        let Some(app) = &mut self.launch.app else { return };
        self.last_tick = Instant::now();
        app.tick();
        while app.debugger.is_busy() && self.last_tick.elapsed() < WORKING {
            app.tick();
        }
    }

    /// Returns whether the session goes on.
    fn input(&mut self, event: &Event) -> io::Result<bool> {
        match (self.picker.as_mut().map(|picker| picker.handle(event)), &mut self.launch.app) {
            (Some(Picked::Nothing), _) => {}
            (Some(Picked::Entry(entry)), _) => {
                self.launch.app = Some(open(entry, &self.launch).map_err(io::Error::other)?);
                (self.picker, self.launch.file, self.watcher, self.reload_at) = (None, None, None, None);
            }
            (Some(Picked::Suspend), _) => self.terminal.suspend()?,
            (Some(Picked::Cancel), Some(_)) => self.picker = None,
            (Some(_), _) | (None, None) => return Ok(false),
            (None, Some(app)) => {
                app.handle(event);
                match app.request.take() {
                    None => {}
                    Some(Request::Quit) => return Ok(false),
                    Some(Request::Suspend) => self.terminal.suspend()?,
                    Some(Request::Picker) => (self.picker, self.launch.look) = (Some(Picker::new()), app.look.clone()),
                    Some(Request::Edit) => self.edit()?,
                }
            }
        }
        Ok(true)
    }
}

fn open(entry: &Entry, launch: &Launch) -> Result<App> {
    if entry.shelf == Shelf::Lessons {
        return App::with_trace(Trace::parse(entry.name, entry.text, None)?, launch.look.clone());
    }
    let program = Rc::new(Program::parse(&format!("{}.while", entry.name), entry.text)?);
    let start = |settings: &[(String, String)]| Debugger::new(program.clone(), Options::of(&program, settings)?);
    // Flags that do not fit this example should not end the session.
    let (debugger, misfit) = start(&launch.settings)
        .map(|debugger| (debugger, None))
        .or_else(|error| start(&[]).map(|debugger| (debugger, Some(error))))?;
    let mut app = App::new(debugger, launch.look.clone());
    misfit.into_iter().for_each(|error| app.complain(error));
    Ok(app)
}

impl App {
    /// Says something after what the footer already says.
    fn add_message(&mut self, role: Role, text: String) {
        self.refresh();
        self.message = Some(match self.message.take() {
            Some((_, earlier)) => (role, format!("{earlier}; {text}")),
            None => (role, text),
        });
    }

    /// Runs a changed text. One with an error is shown as such, and the last good run stays.
    pub(super) fn reload(&mut self, text: Result<String>) {
        let old = self.debugger.program();
        if text.as_ref().is_ok_and(|text| *text == old.source) {
            self.broken.take().into_iter().for_each(|_| self.overlay = None);
            return;
        }
        match text.and_then(|text| self.debugger.reloaded(Rc::new(Program::parse(&old.name, &text)?))) {
            Ok(debugger) => {
                self.talk = None;
                self.adopt(debugger);
            }
            Err(error) => {
                self.broken = Some(error);
                self.open(Kind::Broken);
            }
        }
    }
}
