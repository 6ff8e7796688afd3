//! Drives the real binary in a pseudo-terminal.
//!
//! A test never waits for a time. It waits for the screen that its next key depends on, and sees only whole frames.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BINARY, Desk, emulator};

/// The marks of a synchronized update, between which the debugger writes each frame.
const FRAME_START: &[u8] = b"\x1b[?2026h";
const FRAME_END: &[u8] = b"\x1b[?2026l";

/// Only a hung program waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    pty: Box<dyn MasterPty>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    /// Output that the parser has not had yet, and the last few bytes that it has.
    unread: VecDeque<u8>,
    latest: VecDeque<u8>,
    in_frame: bool,
    parser: vt100::Parser,
}

/// Replaces a file in one go, so that a watcher cannot find it half written.
pub fn save(desk: &Desk, name: &str, text: &str) {
    let draft = desk.path().join(".draft");
    std::fs::write(&draft, text).unwrap();
    std::fs::rename(draft, desk.path().join(name)).unwrap();
}

pub fn command(program: &str, desk: &Desk, arguments: &[&str], environment: &[(&str, &str)]) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(arguments);
    command.cwd(desk.path());
    for name in ["NO_COLOR", "VISUAL", "LC_ALL", "LC_CTYPE"] {
        command.env_remove(name);
    }
    for (name, value) in [("TERM", "xterm"), ("LANG", "C.UTF-8")].iter().chain(environment) {
        command.env(name, value);
    }
    command
}

impl Terminal {
    pub fn start(desk: &Desk, arguments: &[&str], environment: &[(&str, &str)]) -> Self {
        Self::spawn(BINARY, desk, arguments, environment)
    }

    /// An interactive shell, in which `$DFA` is the debugger.
    pub fn shell(desk: &Desk, editor: &str) -> Self {
        let environment = [("DFA", BINARY), ("EDITOR", editor), ("PS1", "ready> "), ("ENV", "")];
        let mut terminal = Self::spawn("sh", desk, &["-i"], &environment);
        terminal.press("", "ready>");
        terminal
    }

    fn spawn(program: &str, desk: &Desk, arguments: &[&str], environment: &[(&str, &str)]) -> Self {
        let pair = native_pty_system().openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() }).unwrap();
        let command = command(program, desk, arguments, environment);
        let (child, mut reader, (sender, output)) =
            (pair.slave.spawn_command(command).unwrap(), pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while reader.read(&mut buffer).is_ok_and(|read| read > 0 && sender.send(buffer[..read].to_vec()).is_ok()) {}
        });
        Self {
            keyboard: pair.master.take_writer().unwrap(),
            pty: pair.master,
            child,
            output,
            unread: VecDeque::new(),
            latest: VecDeque::new(),
            in_frame: false,
            parser: emulator(24, 80),
        }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// Reads up to the end of the next frame, or of the output so far. False if nothing came in time.
    fn advance(&mut self, patience: Duration) -> bool {
        if self.unread.is_empty() {
            let Ok(bytes) = self.output.recv_timeout(patience) else { return false };
            self.unread.extend(bytes);
        }
        while let Some(byte) = self.unread.pop_front() {
            self.parser.process(&[byte]);
            if self.latest.len() == FRAME_END.len() {
                self.latest.pop_front();
            }
            self.latest.push_back(byte);
            if self.latest == FRAME_START {
                self.in_frame = true;
            } else if self.latest == FRAME_END {
                self.in_frame = false;
                break;
            }
        }
        true
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        while self.in_frame || !holds(self.screen()) {
            assert!(self.advance(PATIENCE), "never saw {what}:\n{}", self.screen().contents());
        }
    }

    #[track_caller]
    pub fn press(&mut self, keys: &str, text: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.until(text, |screen| screen.contents().contains(text));
    }

    /// Continues a process that has restored the terminal and is about to stop. One signal might come too soon.
    pub fn resume(&mut self) {
        while !self.screen().alternate_screen() {
            self.signal("CONT");
            self.advance(Duration::from_millis(100));
        }
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[track_caller]
    pub fn until_restored(&mut self) {
        self.until("the terminal restored", |screen| {
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && !screen.bracketed_paste()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        });
    }

    #[track_caller]
    pub fn ends_with(&mut self, status: u32) {
        self.until_restored();
        assert_eq!(self.child.wait().unwrap().exit_code(), status);
        assert!(
            self.pty.get_termios().is_none_or(|modes| format!("{:?}", modes.local_flags).contains("ICANON")),
            "still in raw mode"
        );
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
