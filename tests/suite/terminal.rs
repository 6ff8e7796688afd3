//! The real binary in a pseudo-terminal: keys, signals, the editor and the watcher.

use std::io::Read;
use std::sync::mpsc::channel;

use portable_pty::{PtySize, native_pty_system};

use crate::pty::{PATIENCE, Terminal, command, save};
use crate::support::{BINARY, Desk, emulator, holds};

#[test]
fn a_newcomer_sees_a_counter_diverge_and_widening_end_it() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["--record", "session.yaml"], &[]);
    terminal.press("", "A counter that diverges");
    terminal.press("\r", "step 0 ");
    ["Source", "CFG", "Worklist", "Array", "Chart"].iter().for_each(|title| terminal.press("", title));
    terminal.press("\x1b[C\x1b[C\x1b[C\x1b[D", "step 2 ");
    terminal.press("+++ ", "i is still growing at label 2");
    terminal.press("w", "fixpoint ✓ checked");
    terminal.press("q", "");
    terminal.ends_with(0);
    holds(&desk.run("replay session.yaml --headless --format json").json(), "status fixpoint | 2/entry/i [0,+inf]");
}

#[test]
fn a_long_solve_shows_how_far_it_is() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["solve", "diverge", "--max-steps", "2000000000"], &[]);
    terminal.press("", "solving: step ");
    terminal.signal("TERM");
}

#[test]
fn a_long_run_can_be_interrupted() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["diverge", "--max-steps", "2000000000"], &[]);
    terminal.press("", "step 0");
    terminal.press("G", "computing");
    terminal.press("g", "step 0 ");
    terminal.press("\x03", "");
    terminal.ends_with(0);
}

#[test]
fn the_terminal_is_restored_on_suspend_and_on_sigterm() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["fib"], &[]);
    terminal.press("", "Call strings");
    terminal.press("\x1a", "");
    terminal.until_restored();
    terminal.resume();
    terminal.press("", "Call strings");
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
    save(&desk, "p", "third := ;");
    terminal.press("", "p:1:10: error: expected an expression");
    terminal.press("l", "step 1 ");
    terminal.press("", "second := 2");
    save(&desk, "p", "fourth := 4");
    terminal.press("", "fourth := 4");
    terminal.press(":save p\r", "would replace this input");
    terminal.press(":save editor\r", "Replace it?");
    terminal.press("n", "nothing was saved");
    assert_eq!(desk.read("p"), "fourth := 4");
}

#[test]
fn saving_an_analysis_reloads_it() {
    let rules = |title: &str, generated: &str| {
        format!("title \"{title}\"\nlattice set of var\nstart {{}}\ngen(_) = {generated}\n")
    };
    let desk = Desk::new("").with("m.dfa", rules("first try", "defs"));
    let mut terminal = Terminal::start(&desk, &["counter", "-a", "m.dfa"], &[]);
    terminal.press("", "first try");
    save(&desk, "m.dfa", &rules("second try", "3"));
    terminal.press("", "m.dfa:4:10: error");
    save(&desk, "m.dfa", &rules("third try", "uses"));
    terminal.press("", "third try");
}

#[test]
fn saving_a_used_analysis_reloads_it_and_a_trace_holds_it() {
    let user = "use \"lib.dfa\"\nlattice set of var\nstart {}\ngen(_) = lib.exit\n";
    let desk = Desk::new("").with("m.dfa", user).with("lib.dfa", "lattice set of var start {}");
    let mut terminal = Terminal::start(&desk, &["counter", "-a", "m.dfa"], &[]);
    terminal.press("", "step 0");
    save(&desk, "lib.dfa", "use \"new.dfa\" lattice set of var start {}");
    terminal.press("", "lib.dfa:1:5: error");
    save(&desk, "new.dfa", "lattice set of var start Var");
    terminal.press("", "reloaded m.dfa");
    terminal.press(":save t.yaml\r", "saved");
    let elsewhere = Desk::new("").with("t.yaml", desk.read("t.yaml"));
    assert!(elsewhere.read("t.yaml").contains("start Var"));
    assert_eq!(elsewhere.run("replay t.yaml --headless").status, 0);
}

#[test]
fn no_color_and_ascii_leave_only_plain_characters() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["counter", "--ascii"], &[("NO_COLOR", "1")]);
    terminal.press("", "step 0");
    terminal.press("lll", "[0,0] W [0,1] = [0,+inf]");
    let screen = terminal.screen();
    let cells: Vec<_> = (0..24).flat_map(|row| (0..80).map(move |column| screen.cell(row, column).unwrap())).collect();
    assert!(
        screen.contents().is_ascii() && cells.iter().any(|cell| cell.inverse()) && cells.iter().any(|cell| cell.bold())
    );
    assert!(
        cells.iter().all(|cell| cell.fgcolor() == vt100::Color::Default && cell.bgcolor() == vt100::Color::Default)
    );
}

#[test]
fn a_paste_is_text_and_keys_are_not_confused() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["counter"], &[]);
    terminal.press("", "step 0");
    assert!(terminal.screen().bracketed_paste());
    terminal.press("\x1b[200~sq := 1\x1b[201~", "the paste was ignored");
    terminal.press("\x1bql", "step 1 ");
    terminal.press(":\x1b[200~say a\rq\r\x1b[201~→b", ":say a q→b");
    terminal.press("\x03", "");
    terminal.ends_with(0);
}

#[test]
fn a_burst_of_keys_is_read_to_its_end() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["diverge"], &[]);
    terminal.press("", "step 0");
    // F5 means nothing here. Each key takes five bytes.
    terminal.press(&format!("{}lll", "\x1b[15~".repeat(220)), "step 3 ");
    terminal.press(&format!(":\x1b[200~{}last\x1b[201~", "x".repeat(3000)), "xlast");
}

#[test]
fn a_closed_terminal_ends_the_session_even_without_sighup() {
    let desk = Desk::new("");
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = command(BINARY, &desk, &["counter", "--record", "session.yaml"], &[]);
    // Only a controlling terminal sends SIGHUP.
    command.set_controlling_tty(false);
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let (mut reader, mut parser, mut buffer) = (pair.master.try_clone_reader().unwrap(), emulator(24, 80), [0; 4096]);
    while !parser.screen().contents().contains("quit") {
        let read = reader.read(&mut buffer).unwrap();
        assert!(read > 0, "{}", parser.screen().contents());
        parser.process(&buffer[..read]);
    }
    drop((reader, pair.master));
    let (mut killer, (sender, ended)) = (child.clone_killer(), channel());
    std::thread::spawn(move || sender.send(child.wait().unwrap().exit_code()));
    let status = ended.recv_timeout(PATIENCE).inspect_err(|_| drop(killer.kill()));
    assert_eq!(status, Ok(129));
    assert!(desk.read("session.yaml").contains("version"));
}

#[test]
fn a_stopped_editor_returns_to_the_shell_and_comes_back() {
    // A process that is told to stop inside `read` may still take the next key, so the editor reads only after `fg`.
    let editor = "mkfifo gate; echo editing; read open < gate; echo resumed; read line; echo \"$line\" > \"$1\"";
    let desk = Desk::new("first := 1").with("editor", editor);
    let mut terminal = Terminal::shell(&desk, "sh editor");
    terminal.press("\"$DFA\" p\n", "step 0");
    terminal.press("e", "editing");
    terminal.press("\x1a", "Stopped");
    terminal.press("echo > gate & fg %1\n", "resumed");
    terminal.press("second := 2\n", "reloaded p");
    assert_eq!(desk.read("p"), "second := 2\n");
}

#[test]
fn one_ctrl_z_stops_a_wrapper_script_too() {
    let desk = Desk::new("").with("wrapper", "\"$DFA\" counter; echo over");
    let mut terminal = Terminal::shell(&desk, "");
    terminal.press("sh wrapper\n", "step 0");
    terminal.press("\x1a", "Stopped");
    terminal.until_restored();
    terminal.press("fg\n", "step 0");
    terminal.press("l", "step 1 ");
    terminal.press("q", "over");
}

#[test]
fn the_screen_and_raw_mode_come_back_after_sigstop() {
    let desk = Desk::new("").with("launcher", "echo $$ > pid; exec \"$DFA\" counter");
    let mut terminal = Terminal::shell(&desk, "");
    terminal.press("sh launcher\n", "quit");
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -STOP {}", desk.read("pid"))])
            .status()
            .unwrap()
            .success()
    );
    terminal.press("", "Stopped");
    terminal.press("stty sane; printf '\\033[2J'; fg\n", "");
    terminal.until("a fresh frame", |screen| {
        !screen.contents().contains("Stopped") && screen.contents().contains("step 0")
    });
    terminal.press("l", "step 1 ");
}

#[test]
fn the_editor_is_shell_text_and_its_failure_is_reported() {
    let desk = Desk::new("first := 1");
    for (editor, wanted) in [
        ("printf '%s\\n' \"$NAME := 2\" >", "second := 2"),
        ("false", "the editor `false` failed (exit status: 1)"),
        ("./missing", "cannot start the editor `./missing`"),
    ] {
        let mut terminal = Terminal::start(&desk, &["p"], &[("EDITOR", editor), ("NAME", "second")]);
        terminal.press("", "step 0");
        terminal.press("e", wanted);
    }
}

#[test]
fn an_edit_of_a_program_without_a_file_is_kept() {
    let desk = Desk::new("").with("counter-edited.while", "older").with("t", "version: 1\nsource: |\n  skip\n");
    let edit = |arguments: &[&str], editor: &str, shown: &str| {
        let mut terminal = Terminal::start(&desk, arguments, &[("EDITOR", editor)]);
        terminal.press("", "step 0");
        terminal.press("e", shown);
        terminal.press("\x03", "");
        terminal.ends_with(0);
    };
    let files = || desk.path().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    edit(&["counter"], "false", "failed");
    assert_eq!(files().len(), 3);
    edit(&["counter"], "echo 'mine := ;' >", "your edit is kept");
    assert_eq!([desk.read("counter-edited.while"), desk.read("counter-edited-2.while")], ["older", "mine := ;\n"]);
    edit(&["replay", "t"], "echo 'traced := 1' >", "your edit is kept");
    assert!(files().iter().any(|file| std::fs::read_to_string(file).unwrap() == "traced := 1\n"));
}

#[cfg(unix)]
#[test]
fn the_watcher_follows_links_and_folders_and_says_when_it_cannot() {
    let desk = Desk::new("first := 1");
    let (link, folder) = (desk.path().join("link"), desk.path().join("a/b"));
    let point_at = |target: &str| {
        std::os::unix::fs::symlink(target, desk.path().join("new")).unwrap();
        std::fs::rename(desk.path().join("new"), &link).unwrap();
    };
    let write = |text: &str| {
        std::fs::create_dir_all(&folder).unwrap();
        save(&desk, "a/b/q", text);
    };
    point_at("p");
    let mut terminal = Terminal::start(&desk, &["link"], &[]);
    terminal.press("", "first := 1");
    write("second := 2");
    point_at("a/b/q");
    terminal.press("", "second := 2");
    std::fs::remove_dir_all(desk.path().join("a")).unwrap();
    terminal.press("", "error");
    for text in ["third := 3", "fourth := 4"] {
        write(text);
        terminal.press("", text);
    }
    point_at("link");
    terminal.press("", "cannot watch the file");
}

#[test]
fn a_dumb_terminal_is_refused_and_a_locale_without_utf8_gets_ascii() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["counter"], &[("TERM", "dumb")]);
    terminal.press("", "dfa-tui solve FILE");
    terminal.ends_with(2);
    for (locale, ascii) in [("C", true), ("de_DE.ISO-8859-1", true), ("en_GB.utf8", false)] {
        let mut terminal = Terminal::start(&desk, &["counter"], &[("LC_ALL", locale)]);
        terminal.press("", "quit");
        assert_eq!(terminal.screen().contents().is_ascii(), ascii, "{locale}");
    }
}
