//! Unix job control: signals, stopping for the shell, and noticing that the terminal has closed.
//!
//! To a shell, a job is a process group. It may hold a wrapper script, this program and an editor, and the shell
//! shows its prompt only when the first of them has stopped. So all of them must stop together.

use std::io::{self, IsTerminal};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::process::{self, Pid, Signal, WaitOptions};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

use super::wakeup::{HANG_UP, Wakeup};

/// Set while [`stop`] waits for SIGCONT.
static STOPPING: AtomicBool = AtomicBool::new(false);

/// Turns signals, and the closing of the terminal, into wakeups.
pub fn listen(sender: &Sender<Wakeup>) -> io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
    let on_signal = sender.clone();
    let on_close = sender.clone();
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let wakeup = match signal {
                SIGTSTP => Wakeup::Suspend,
                SIGCONT if STOPPING.swap(false, Ordering::SeqCst) => continue,
                SIGCONT => Wakeup::Resumed,
                _ => Wakeup::Terminate(signal as u8),
            };
            if on_signal.send(wakeup).is_err() {
                return;
            }
        }
    });
    // crossterm reads a closed terminal again and again, and never reports it.
    std::thread::spawn(move || {
        wait_for_close();
        let _ = on_close.send(Wakeup::Terminate(HANG_UP));
    });
    Ok(())
}

fn wait_for_close() {
    let screen = io::stdout();
    loop {
        // Asked for no event, `poll` sleeps until a hang-up.
        let mut watched = [PollFd::new(&screen, PollFlags::empty())];
        let _ = poll(&mut watched, None);
        if watched[0].revents().contains(PollFlags::HUP) || !screen.is_terminal() {
            return;
        }
        // On macOS `poll` may refuse a terminal and return at once.
        std::thread::sleep(Duration::from_millis(250));
    }
}

/// Whether a shell started this job, and so can bring it back with `fg`.
fn has_shell() -> bool {
    process::getsid(None).is_ok_and(|session| session != process::getpgrp())
}

/// Stops the whole job, and returns when it is continued.
pub fn stop() -> io::Result<()> {
    STOPPING.store(true, Ordering::SeqCst);
    if has_shell() {
        process::kill_current_process_group(Signal::STOP)?;
    } else {
        process::kill_process(process::getpid(), Signal::STOP)?;
    }
    // This thread may run on for a moment. The wait is bounded, because a container's first process cannot stop itself.
    for _ in 0..200 {
        if STOPPING.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
    STOPPING.store(false, Ordering::SeqCst);
    Ok(())
}

/// Runs a program to its end. Whenever it stops, as on Ctrl-Z, the rest of the job stops with it.
pub fn run(command: &mut Command) -> io::Result<ExitStatus> {
    let child = Pid::from_child(&command.spawn()?);
    loop {
        match process::waitpid(Some(child), WaitOptions::UNTRACED) {
            Ok(Some((_, status))) if !status.stopped() => return Ok(ExitStatus::from_raw(status.as_raw())),
            Ok(Some(_)) if has_shell() => stop()?,
            // Nobody could type `fg`.
            Ok(Some(_)) => process::kill_current_process_group(Signal::CONT)?,
            Ok(None) | Err(Errno::INTR) => {}
            Err(cause) => return Err(cause.into()),
        }
    }
}
