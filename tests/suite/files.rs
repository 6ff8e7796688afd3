//! No output costs the user a file, and no input is misread without a word.

use crate::support::Desk;

const TRACE: &str = "version: 1\nprogram: p\nscript: [goto: end]\n";

fn replay(fields: &str) -> crate::support::Output {
    Desk::new("x := 1; skip").with("t", format!("version: 1\nprogram: p\n{fields}\n")).run("replay t --headless")
}

#[test]
fn no_input_is_replaced_however_it_was_named() {
    let desk = Desk::new("x := 1").with("t", TRACE).with("look", "base: dark");
    for command in [
        "export t -o p",
        "export t -o t",
        "export p --theme ./look -o look",
        "replay t --headless --record p",
        "replay t --headless --record ./t",
    ] {
        desk.run(command).fails_with(2, "would replace this input");
    }
    assert_eq!([desk.read("p"), desk.read("t"), desk.read("look")], ["x := 1", TRACE, "base: dark"]);
}

#[test]
fn a_headless_recording_replaces_only_an_earlier_one() {
    let desk = Desk::new("x := 1").with("t", TRACE).with("notes", "mine").with("talk", TRACE);
    for name in ["notes", "talk"] {
        desk.run(&format!("replay t --headless --record {name}")).fails_with(2, "was not replaced");
    }
    assert_eq!([desk.read("notes"), desk.read("talk")], ["mine", TRACE]);
    for _ in 0..2 {
        assert_eq!(desk.run("replay t --headless --record r").status, 0);
    }
}

#[test]
fn a_read_only_file_stays() {
    let desk = Desk::new("x := 1").with("kept", "mine");
    let mut permissions = desk.path().join("kept").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(desk.path().join("kept"), permissions).unwrap();
    desk.run("solve p -o kept").fails_with(2, "read-only");
    assert_eq!(desk.read("kept"), "mine");
}

#[cfg(unix)]
#[test]
fn links_and_open_files_are_written_through() {
    let desk = Desk::new("x := 1").with("log", "before\n");
    let table = desk.run("solve p").out;
    std::os::unix::fs::symlink("new", desk.path().join("link")).unwrap();
    assert_eq!(desk.run("solve p -o link").status, 0);
    assert!(desk.path().join("link").is_symlink() && desk.read("new") == table);
    std::os::unix::fs::symlink("circle", desk.path().join("circle")).unwrap();
    desk.run("solve p -o circle").fails_with(2, "in a circle");

    let script = r#""$0" solve p -o /dev/stdout >> log && "$0" solve p -o /dev/fd/3 3>> log"#;
    let mut shell = std::process::Command::new("sh");
    assert!(shell.args(["-c", script, crate::support::BINARY]).current_dir(desk.path()).status().unwrap().success());
    assert_eq!(desk.read("log"), format!("before\n{table}{table}"));
}

#[test]
fn a_name_does_not_promise_another_format() {
    let desk = Desk::new("x := 1").with("t", TRACE);
    for command in [
        "solve p -o x.xlsx",
        "solve p --format csv -o x.xlsx",
        "solve p -o x.html",
        "show p dot -o x.svg",
        "export p -o x.json",
        "replay t --headless --record x.pdf",
    ] {
        desk.run(command).fails_with(2, &format!("not .{}", command.rsplit('.').next().unwrap()));
    }
    assert_eq!(desk.path().read_dir().unwrap().count(), 2);
    for command in ["solve p -o x.out", "show p dot -o x.gv", "show p tikz -o x.tex", "solve p --format yaml -o x.md"] {
        assert_eq!(desk.run(command).status, 0, "{command}");
    }
}

#[test]
fn text_is_not_cut_at_a_hash_in_silence() {
    for fields in [
        "title: Lecture #3",
        "script:\n- ask: what does step #1 do?",
        "script:\n- ask: #1 or not?",
        "script:\n- say step #1",
        "script:\n- say: (two\n    lines) #2",
    ] {
        replay(fields).fails_with(2, "put the text in quotes");
    }
    replay("title: Use #define").fails_with(0, "t:3:12: warning: YAML reads this `#`");
    for fields in [
        "title: Loops # for week 3",
        "title: Loops   #3",
        "title: 'Lecture #3' #4",
        "script:\n- step: 1 #1st",
        "script:\n- say: |\n    - say: step #1",
    ] {
        let output = replay(fields);
        assert_eq!((output.status, output.err.as_str()), (0, ""), "{fields}");
    }
}

#[test]
fn a_guessed_encoding_is_named() {
    // The title is Russian, in Windows-1251.
    let desk = Desk::new("").with("t", b"version: 1\nsource: skip\ntitle: \xd6\xe8\xea\xeb\n");
    for command in ["replay t --headless", "export t"] {
        desk.run(command).fails_with(0, "t:3:8: warning: this is not UTF-8, so it is read as Windows-1252");
    }
}

#[test]
fn latex_has_greek_letters_and_long_tables_break() {
    let short = Desk::new("θ := Ω").run("solve p --format latex").out;
    assert!(short.contains("\\theta") && short.contains("\\Omega") && !short.contains("longtable"), "{short}");
    let long = Desk::new("skip;".repeat(90)).run("solve p --format latex").out;
    assert!(long.contains("\\ifdefined\\longtable"));
    assert_eq!(long.lines().filter(|line| *line == "\\dfabreak").count(), 4);
    assert_eq!(long.lines().filter(|line| line.contains("& skip &")).count(), 90);
}

#[test]
fn a_suggestion_is_near_or_not_made() {
    for (fields, known) in [("options: {widen: on}", "(known: heads, none, all)"), ("script: [zoom]", "(known: step,")]
    {
        let output = replay(fields);
        output.fails_with(2, known);
        assert!(!output.err.contains("did you mean") && !output.err.contains("nearest"));
    }
    let desk = Desk::new("");
    desk.run("solve avaliable").fails_with(2, "did you mean `available`?");
    desk.run("replay narowing --headless").fails_with(2, "did you mean `narrowing`?");
    desk.run("export narowing").fails_with(2, "did you mean `narrowing`?");
    assert!(!desk.run("solve gone.while").err.contains("os error"));
}

#[test]
fn indentation_says_which_closer_is_missing() {
    for (source, blame) in [
        ("while a do\n  while b do\n    skip\nod", "`od` to close the `while` on line 2"),
        ("while a do\n  while b do\n    while c do\n      skip\n  od\nod", "`od` to close the `while` on line 3"),
        ("while a do\n  while b do\n    skip\n  od", "`od` to close the `while` on line 1"),
        ("if a then\n  if b then\n    skip\nfi", "`fi` to close the `if` on line 2"),
        ("while (a) {\n  while (b) {\n    skip;\n}", "`}` to close the `{` on line 2"),
    ] {
        Desk::new(source).run("solve p").fails_with(2, blame);
    }
}

const LOOP: &str = "x := a + b; while x > 0 do a := a * 2";

#[track_caller]
fn is_marked(source: &str, answer: &str, options: &str, wanted: &str) {
    let output = Desk::new(source).with("a", answer).run(&format!("check p a {options}"));
    assert!(output.out.contains(wanted), "{answer}\n{}{}", output.out, output.err);
}

#[test]
fn the_sides_of_a_round_need_not_be_neighbours() {
    let table = "label,IN 1,IN 2,OUT 1,OUT 2\n1,{},{},{a+b},{a+b}\n2,{a+b},{},{a+b},{}\n3,{a+b},{},{},{}\n";
    is_marked(LOOP, table, "-a ae --rounds", "a: correct, 12 of 12 right");
}

#[test]
fn a_value_that_commas_cut_apart_is_refused_in_every_table() {
    for (flag, table) in [
        ("--killgen", "label,kill,gen\n1,x,a,b\n"),
        ("--rounds", "label,1\n1,a,x\n"),
        ("--rounds", "round,1,2,3\n1,a,x,a,a\n"),
    ] {
        is_marked(LOOP, table, &format!("-a lv {flag}"), "this row has more cells than the heading");
    }
}

#[test]
fn kill_and_gen_are_found_however_they_are_named() {
    is_marked("x := a", "kill(1) = {x}\ngen(l1) = {a}\n", "-a lv --killgen", "a: correct");
    is_marked("x := a", "kill(1) = {x}\nkill(l1) = {a}\n", "-a lv --killgen", "line 2: kill(1) is given twice");
    is_marked("x := a", "label,definition,use,def\n1,d1,{a},{x}\n", "-a lv --killgen", "a: correct");
    let lines = "kill(top) = {x}\ngen(top) = {}\nkill(loop) = {y}\ngen(loop) = {x}\nkill(end1) = {}\ngen(end1) = {y}\n";
    let source = "top: x := 1\nloop: y := x\nif y > 0 goto loop\nend1: print y\n";
    is_marked(source, lines, "-a lv --nodes blocks --killgen", "a: correct, 6 of 6 right");
}

#[test]
fn a_pair_of_zeros_in_a_log_is_an_interval() {
    is_marked("i := 0; skip", "{'edge': [1, 2], 'value': {'i': [0, 0]}}\n", "-a interval --steps", "a: correct");
}

#[test]
fn export_tells_a_trace_from_a_program() {
    for text in [r#"{"version":1,"source":"x := 1"}"#, "version:\t1\nsource: x := 1\n", "y := 1;\nversion: x := 2\n"] {
        let output = Desk::new(text).run("export p");
        assert_eq!(output.status, 0, "{text}\n{}", output.err);
    }
}

#[test]
fn a_list_in_a_list_is_no_step_limit() {
    replay("options: {max-steps: [[2, 3]]}").fails_with(2, "takes one value");
    assert_eq!(replay("options: {max-steps: [[23]]}").status, 0);
}
