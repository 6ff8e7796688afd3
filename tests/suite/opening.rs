//! Opening files in a terminal: `:open`, the picker, and files that are new or have an error.

use crate::pty::{Terminal, save};
use crate::support::{Desk, holds};

const TRACE: &str = "version: 1\ntitle: My talk\nsource: 'traced := 1'\nscript:\n- say: Good morning\n";

#[test]
fn the_watcher_the_editor_and_the_recording_follow_the_open_file() {
    let desk = Desk::new("first := 1").with("editor", "echo 'edited := 4' > \"$1\"");
    std::fs::create_dir(desk.path().join("week one")).unwrap();
    save(&desk, "week one/loop.while", "second := 2");
    let mut terminal = Terminal::start(&desk, &["p", "--record", "session.yaml"], &[("EDITOR", "sh editor")]);
    terminal.press("", "first := 1");
    terminal.press(":open wee\t\t", ":open week one/loop.while");
    terminal.press("\r", "second := 2");
    save(&desk, "week one/loop.while", "third := 3");
    terminal.press("", "third := 3");
    terminal.press("e", "edited := 4");
    terminal.press(":save p\r", "p: the output would replace this input");
    terminal.press(":save week one/loop.while\r", "loop.while: the output would replace this input");
    terminal.press("q", "");
    terminal.ends_with(0);
    assert_eq!([desk.read("p"), desk.read("week one/loop.while")], ["first := 1", "edited := 4\n"]);
    holds(&desk.run("replay session.yaml --headless --format json").json(), "1/exit/edited [4,4]");
}

#[test]
fn open_takes_traces_and_built_in_names_and_keeps_the_run_when_it_fails() {
    let desk = Desk::new("first := 1; skip").with("t", TRACE).with("broken", "x := ;").with("binary", [0, 0, 1]);
    let mut terminal = Terminal::start(&desk, &["p"], &[]);
    terminal.press("", "first := 1");
    terminal.press("l", "step 1 ");
    for (name, complaint) in [
        ("countr", "did you mean `counter`?"),
        (".", "it is a folder"),
        ("-", "not a plain file"),
        ("binary", "not a text file"),
        ("no/such.while", "cannot read the file"),
        ("broken", "broken:1:6: error"),
    ] {
        terminal.press(&format!(":open {name}\r"), complaint);
    }
    terminal.press("\x1b", "step 1 ");
    terminal.press(":open t\r", "Good morning");
    terminal.press(":open counter\r", "counter.while ·");
    terminal.press(":open widening\r", "scene 1 of");
    terminal.press("q", "");
    terminal.ends_with(0);
    desk.with("u", format!("{TRACE}- open: p\n")).run("replay u --headless").fails_with(2, "`open`");
}

#[test]
fn a_recording_never_replaces_a_file_that_was_opened() {
    let desk = Desk::new("first := 1");
    let mut terminal = Terminal::start(&desk, &["p", "--record", "t"], &[]);
    terminal.press("", "first := 1");
    save(&desk, "t", TRACE);
    terminal.press(":open t\r", "--record: t: the output would replace this input");
    terminal.press("q", "");
    terminal.ends_with(2);
    assert_eq!(desk.read("t"), TRACE);
}

#[test]
fn the_picker_lists_the_folders_programs_and_traces_first() {
    let desk = Desk::new("first := 1")
        .with("talk.yaml", TRACE)
        .with("unfinished.while", "x := ;")
        .with("binary.while", [0, 0, 1])
        .with("notes.txt", "Remember the milk.")
        .with("theme.yaml", "version: 1\nstyles:\n  source: bold\n");
    let mut terminal = Terminal::start(&desk, &[], &[]);
    terminal.press("", "first := 1");
    let screen = terminal.screen().contents();
    let places = ["This folder", "› p", "talk.yaml", "unfinished.while", "Start here"]
        .map(|text| screen.find(text).expect(text));
    assert!(places.is_sorted() && !["binary", "notes", "theme"].iter().any(|name| screen.contains(name)), "{screen}");
    terminal.press("\r", "step 0 ");
    save(&desk, "p", "second := 2");
    terminal.press("", "second := 2");
    // A preview does not make a file an input.
    terminal.press(":save talk.yaml\r", "Replace it?");
    terminal.press("nOj\r", "scene 1 of 1");

    for number in 0..300 {
        std::fs::write(desk.path().join(format!("{number}.while")), "skip").unwrap();
    }
    terminal.press("O", "This folder (more with :open)");
}

#[test]
fn a_new_file_is_made_only_by_saving_it() {
    let desk = Desk::new("");
    let mut terminal = Terminal::start(&desk, &["new.while", "--record", "r"], &[("EDITOR", "false")]);
    terminal.press("", "There is no such file yet");
    terminal.press("e", "the editor `false` failed");
    terminal.press("q", "new.while: error: cannot read the file");
    terminal.ends_with(2);
    assert_eq!(desk.path().read_dir().unwrap().count(), 1);

    let mut terminal = Terminal::start(&desk, &["new.while", "-a", "lv"], &[("EDITOR", "echo 'fresh := 1' >")]);
    terminal.press("", "There is no such file yet");
    terminal.press("e", "live variables");
    terminal.press("q", "");
    terminal.ends_with(0);
    assert_eq!(desk.read("new.while"), "fresh := 1\n");
}

#[test]
fn a_file_with_an_error_opens_once_it_is_mended() {
    let desk = Desk::new("x := ;");
    desk.run("p").fails_with(2, "p:1:6: error");
    desk.run("new.while").fails_with(2, "cannot read the file");

    let mut terminal = Terminal::start(&desk, &["p"], &[]);
    terminal.press("", "p:1:6: error");
    save(&desk, "p", "longer := ;");
    terminal.press("", "p:1:11: error");
    terminal.press("q", "");
    terminal.ends_with(2);
    terminal.press("", "p:1:11: error");

    let mut terminal = Terminal::start(&desk, &["p"], &[]);
    terminal.press("", "The file has an error");
    save(&desk, "p", "mended := 1");
    terminal.press("", "step 0 ");
    save(&desk, "p", "watched := 1");
    terminal.press("", "watched := 1");
}

#[test]
fn what_an_editor_cannot_mend_ends_at_once() {
    let desk = Desk::new("skip").with("t", TRACE);
    for (arguments, message) in [
        (&["countr"][..], "did you mean"),
        (&["p", "--widen", "99"], "99"),
        (&["no/such.while"], "cannot read the file"),
        (&["t"], "looks like a trace"),
    ] {
        let mut terminal = Terminal::start(&desk, arguments, &[]);
        terminal.press("", message);
        terminal.ends_with(2);
    }
}
