//! The real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BINARY, Desk, emulator, holds};

/// Only a hung program waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    pty: Box<dyn MasterPty>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

impl Terminal {
    fn start(desk: &Desk, arguments: &[&str], environment: &[(&str, &str)]) -> Self {
        let pair = native_pty_system().openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments);
        command.cwd(desk.path());
        ["NO_COLOR", "VISUAL"].iter().for_each(|name| command.env_remove(name));
        environment.iter().for_each(|(name, value)| command.env(name, value));
        let (child, mut reader, (sender, output)) =
            (pair.slave.spawn_command(command).unwrap(), pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while reader.read(&mut buffer).is_ok_and(|read| read > 0 && sender.send(buffer[..read].to_vec()).is_ok()) {}
        });
        Self { keyboard: pair.master.take_writer().unwrap(), pty: pair.master, child, output, parser: emulator(24, 80) }
    }

    #[track_caller]
    fn until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        while !holds(self.parser.screen()) {
            let bytes = self.output.recv_timeout(PATIENCE);
            self.parser
                .process(&bytes.unwrap_or_else(|_| panic!("never saw {what}:\n{}", self.parser.screen().contents())));
        }
    }

    #[track_caller]
    fn press(&mut self, keys: &str, text: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.until(text, |screen| screen.contents().contains(text));
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[track_caller]
    fn until_restored(&mut self) {
        self.until("the terminal restored", |screen| {
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        });
    }

    #[track_caller]
    fn ends_with(&mut self, status: u32) {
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

#[test]
fn a_newcomer_sees_a_counter_diverge_and_widening_end_it() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["--record", "session.yaml"], &[]);
    terminal.press("", "A counter that diverges");
    terminal.press("\r", "step 0");
    ["Source", "CFG", "Worklist", "Array", "Chart"].iter().for_each(|title| terminal.press("", title));
    terminal.press("\x1b[C\x1b[C\x1b[C\x1b[D", "step 2 ");
    terminal.press("+++ ", "i is still growing at label 2");
    terminal.press("w", "fixpoint ✓ checked");
    terminal.press("q", "");
    terminal.ends_with(0);
    holds(&desk.run("replay session.yaml --headless --format json").json(), "status fixpoint | 2/entry/i [0,+inf]");
}

#[test]
fn a_long_run_can_be_interrupted() {
    let mut terminal = Terminal::start(&Desk::new(""), &["diverge", "--max-steps", "2000000000"], &[]);
    terminal.press("", "step 0");
    terminal.press("G", "computing");
    terminal.press("g", "step 0 ");
    terminal.press("\x03", "");
    terminal.ends_with(0);
}

#[test]
fn the_terminal_is_restored_on_suspend_and_on_sigterm() {
    let mut terminal = Terminal::start(&Desk::new(""), &["fib"], &[]);
    terminal.press("", "Call strings");
    terminal.press("\x1a", "");
    terminal.until_restored();
    // The process stops a moment after it has restored the terminal, so one signal might come too soon.
    while !terminal.parser.screen().alternate_screen() {
        terminal.signal("CONT");
        terminal
            .output
            .recv_timeout(Duration::from_millis(100))
            .iter()
            .for_each(|bytes| terminal.parser.process(bytes));
    }
    terminal.press("l", "step 1 ");
    terminal.signal("TERM");
    terminal.ends_with(143);
}

#[test]
fn edits_reload_and_an_error_keeps_the_last_good_run() {
    let desk = Desk::new("first := 1; skip").with("editor", "echo 'second := 2; skip' > \"$1\"");
    let mut terminal = Terminal::start(&desk, &["p", "--no-mouse"], &[("EDITOR", "sh editor")]);
    terminal.press("", "first := 1");
    terminal.press("e", "second := 2");
    let desk = desk.with("p", "third := ;");
    terminal.press("", "p:1:10: error: expected an expression");
    terminal.press("l", "step 1 ");
    terminal.press("", "second := 2");
    let desk = desk.with("p", "fourth := 4");
    terminal.press("", "fourth := 4");
    terminal.press(":save p\r", "Replace it?");
    terminal.press("n", "nothing was saved");
    assert_eq!(desk.read("p"), "fourth := 4");
}

#[test]
fn no_color_and_ascii_leave_only_plain_characters() {
    let mut terminal = Terminal::start(&Desk::new(""), &["counter", "--ascii"], &[("NO_COLOR", "1")]);
    terminal.press("", "step 0");
    terminal.press("lll", "[0,0] W [0,1] = [0,+inf]");
    let screen = terminal.parser.screen();
    let cells: Vec<_> = (0..24).flat_map(|row| (0..80).map(move |column| screen.cell(row, column).unwrap())).collect();
    assert!(
        screen.contents().is_ascii() && cells.iter().any(|cell| cell.inverse()) && cells.iter().any(|cell| cell.bold())
    );
    assert!(
        cells.iter().all(|cell| cell.fgcolor() == vt100::Color::Default && cell.bgcolor() == vt100::Color::Default)
    );
}
