//! Takes the terminal and always gives it back, and turns keys, signals and file changes into one stream of messages.
//!
//! Nothing polls: each source sleeps in a thread of its own until something happens.

use std::io::{self, Stdout, stdout};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use crossterm::event::{DisableMouseCapture, EnableMouseCapture, Event};
use crossterm::terminal::{
    BeginSynchronizedUpdate, EndSynchronizedUpdate, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode,
    enable_raw_mode,
};
use crossterm::{cursor, execute};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

use crate::base::files::folder_of;

pub enum Message {
    Input(Event),
    FileChanged,
    /// A signal asks for this.
    Suspend,
    /// A signal with this number, or a lost terminal, ends the session.
    Terminate(u8),
}

/// Whether the terminal is ours, for the panic hook to see.
static TAKEN: AtomicBool = AtomicBool::new(false);

fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        // The terminal may be gone, and then there is nothing to restore.
        let _ = execute!(stdout(), DisableMouseCapture);
        let _ = execute!(stdout(), EndSynchronizedUpdate, LeaveAlternateScreen, cursor::Show);
        let _ = disable_raw_mode();
    }
}

pub struct Terminal {
    /// `None` while another program has the terminal.
    screen: Option<ratatui::Terminal<CrosstermBackend<Stdout>>>,
    mouse: bool,
    pub messages: Receiver<Message>,
    sender: Sender<Message>,
    /// The reader waits for this after each event, so that it never steals keys from an editor.
    permit: Sender<()>,
}

impl Terminal {
    pub fn open(mouse: bool) -> io::Result<Self> {
        let ((sender, messages), (permit, permits)) = (channel(), channel());
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            report_panic(panic);
        }));
        // The theme has already answered NO_COLOR; crossterm's own answer would also wipe bold and reverse.
        crossterm::style::force_color_output(true);
        #[cfg(unix)]
        forward_signals(sender.clone())?;
        let mut terminal = Self { screen: None, mouse, messages, sender: sender.clone(), permit };
        terminal.take()?;
        std::thread::spawn(move || {
            let read = || crossterm::event::read().map_or(Message::Terminate(1), Message::Input);
            while sender.send(read()).is_ok() && permits.recv().is_ok() {}
        });
        Ok(terminal)
    }

    fn take(&mut self) -> io::Result<()> {
        enable_raw_mode()?;
        TAKEN.store(true, Ordering::SeqCst);
        execute!(stdout(), EnterAlternateScreen, crossterm::terminal::Clear(crossterm::terminal::ClearType::All))?;
        if self.mouse {
            execute!(stdout(), EnableMouseCapture)?;
        }
        self.screen = Some(ratatui::Terminal::new(CrosstermBackend::new(stdout()))?);
        Ok(())
    }

    pub fn read_on(&self) {
        let _ = self.permit.send(());
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        let Some(screen) = &mut self.screen else { return Ok(()) };
        // Terminals that know these marks show the frame whole.
        execute!(stdout(), BeginSynchronizedUpdate)?;
        screen.draw(|frame| paint(frame.buffer_mut()))?;
        execute!(stdout(), EndSynchronizedUpdate)
    }

    /// Lends the terminal out for as long as `task` runs.
    pub fn lend<T>(&mut self, task: impl FnOnce() -> T) -> io::Result<T> {
        self.screen = None;
        give_back();
        let outcome = task();
        // Ctrl-C and Ctrl-Z were meant for the other program.
        let kept: Vec<Message> = self
            .messages
            .try_iter()
            .filter(|message| !matches!(message, Message::Terminate(2) | Message::Suspend))
            .collect();
        kept.into_iter().for_each(|message| drop(self.sender.send(message)));
        self.take().map(|()| outcome)
    }

    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.lend(|| signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP))??;
        Ok(())
    }

    /// Watches the folder, because editors replace a file rather than write to it.
    pub fn watch(&self, path: &Path) -> notify::Result<RecommendedWatcher> {
        let path = path.canonicalize()?;
        let (sender, name) = (self.sender.clone(), path.file_name().map(ToOwned::to_owned));
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| {
                !event.kind.is_access() && event.paths.iter().any(|changed| changed.file_name() == name.as_deref())
            }) {
                let _ = sender.send(Message::FileChanged);
            }
        })?;
        watcher.watch(folder_of(&path), RecursiveMode::NonRecursive)?;
        Ok(watcher)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}

#[cfg(unix)]
fn forward_signals(sender: Sender<Message>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    let message = |signal: i32| if signal == SIGTSTP { Message::Suspend } else { Message::Terminate(signal as u8) };
    std::thread::spawn(move || signals.forever().try_for_each(|signal| sender.send(message(signal))).is_ok());
    Ok(())
}
