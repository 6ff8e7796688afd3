//! Takes the terminal and always gives it back, and turns keys, signals and file changes into one stream of wakeups.
//!
//! Nothing polls: each source sleeps in a thread of its own until something happens.

use std::io::{self, Stdout, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{
    BeginSynchronizedUpdate, EndSynchronizedUpdate, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode,
    enable_raw_mode,
};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

#[cfg(unix)]
use super::job;
use super::wakeup::{HANG_UP, Wakeup};
use crate::base::error::Result;
use crate::tui::paint::Look;

/// Whether the terminal is ours, for the panic hook to see.
static TAKEN: AtomicBool = AtomicBool::new(false);

fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        // The terminal may be gone, and then there is nothing to restore.
        let _ = execute!(stdout(), DisableMouseCapture);
        let _ = execute!(stdout(), DisableBracketedPaste);
        let _ = execute!(stdout(), EndSynchronizedUpdate, LeaveAlternateScreen, cursor::Show);
        let _ = disable_raw_mode();
    }
}

/// A theme that is asked for by name overrides `NO_COLOR`. A locale without UTF-8 gets ASCII.
pub fn look(theme: Option<&str>, ascii: bool) -> Result<Look> {
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    let true_colour = cfg!(windows) || matches!(variable("COLORTERM").as_str(), "truecolor" | "24bit");
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].map(variable).into_iter().find(|locale| !locale.is_empty());
    // Containers often name no locale at all, though their terminal shows UTF-8.
    let ascii = ascii || locale.is_some_and(|locale| !locale.to_lowercase().replace('-', "").contains("utf8"));
    let mut look = Look { ascii, true_colour, ..Look::plain() };
    look.wear(theme.unwrap_or(if variable("NO_COLOR").is_empty() { "dark" } else { "mono" }))?;
    Ok(look)
}

pub struct Terminal {
    /// `None` while another program has the terminal.
    screen: Option<ratatui::Terminal<CrosstermBackend<Stdout>>>,
    mouse: bool,
    pub wakeups: Receiver<Wakeup>,
    sender: Sender<Wakeup>,
    /// The reader waits for this after each event, so that it never steals keys from an editor.
    permit: Sender<()>,
}

impl Terminal {
    pub fn open(mouse: bool) -> io::Result<Self> {
        let (sender, wakeups) = channel();
        let (permit, permits) = channel();
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            report_panic(panic);
        }));
        // The theme has already answered NO_COLOR; crossterm's own answer would also wipe bold and reverse.
        crossterm::style::force_color_output(true);
        #[cfg(unix)]
        job::listen(&sender)?;
        let mut terminal = Self { screen: None, mouse, wakeups, sender: sender.clone(), permit };
        terminal.take()?;
        std::thread::spawn(move || {
            let read = || crossterm::event::read().map_or(Wakeup::Terminate(HANG_UP), Wakeup::Input);
            while sender.send(read()).is_ok() && permits.recv().is_ok() {}
        });
        Ok(terminal)
    }

    fn take(&mut self) -> io::Result<()> {
        enable_raw_mode()?;
        TAKEN.store(true, Ordering::SeqCst);
        execute!(stdout(), EnterAlternateScreen, crossterm::terminal::Clear(crossterm::terminal::ClearType::All))?;
        // Old Windows consoles cannot mark a paste, and are usable all the same.
        let _ = execute!(stdout(), EnableBracketedPaste);
        if self.mouse {
            execute!(stdout(), EnableMouseCapture)?;
        }
        self.screen = Some(ratatui::Terminal::new(CrosstermBackend::new(stdout()))?);
        Ok(())
    }

    /// Sets the terminal up afresh, and draws the next frame in full.
    pub fn retake(&mut self) -> io::Result<()> {
        self.drop_screen();
        // crossterm would otherwise believe that raw mode is still on.
        disable_raw_mode()?;
        self.take()
    }

    fn drop_screen(&mut self) {
        // When dropped, ratatui shows the cursor, and panics if it can neither do that nor print why.
        if let Some(mut screen) = self.screen.take()
            && screen.show_cursor().is_err()
        {
            std::mem::forget(screen);
        }
    }

    pub fn sender(&self) -> Sender<Wakeup> {
        self.sender.clone()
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
        self.drop_screen();
        give_back();
        let outcome = task();
        // Ctrl-C, Ctrl-\ and Ctrl-Z were meant for the other program.
        let kept: Vec<Wakeup> = self
            .wakeups
            .try_iter()
            .filter(|wakeup| !matches!(wakeup, Wakeup::Terminate(2 | 3) | Wakeup::Suspend | Wakeup::Resumed))
            .collect();
        for wakeup in kept {
            let _ = self.sender.send(wakeup);
        }
        self.take().map(|()| outcome)
    }

    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.lend(job::stop)??;
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.drop_screen();
        give_back();
    }
}
