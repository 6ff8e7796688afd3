//! The commands, their formats, and their manners.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::support::{BINARY, Desk, emulator, holds, solve};

const AVAILABLE: &str = include_str!("../../programs/available.while");

#[test]
fn flags_override_the_programs_own_defaults() {
    let source = "// dfa: -a lv --live z\nz := x";
    holds(&solve(source, ""), "analysis lv | 1/exit [z]");
    holds(&solve(source, "--live x"), "1/exit [x]");
    holds(&solve(source, "-a cp --input x=-3"), "1/exit/z -3");
}

#[test]
fn bad_usage_has_status_two_and_says_what_to_do() {
    let desk = Desk::new(AVAILABLE);
    let errors = [
        ("p", "`dfa-tui solve FILE` works without one"),
        ("solve counter.while", "counter.while: error: cannot read the file"),
        ("solve p --order lifi", "did you mean `lifo`?"),
        ("solve p --input q=1", "unknown variable `q`"),
        ("solve p --input a=9..1", "is empty"),
        ("solve p --widen 17", "no label 17"),
        ("solve p --context mod:0", "at least 1"),
        ("solve p -o no/such/folder", "cannot write the file"),
        ("show p killgen -a cp", "no kill and gen sets for constant propagation"),
        ("export p --theme drak", "did you mean `dark`?"),
        ("export p --step 99", "the run ends at step 11"),
        ("export diverge --all -o frames", "more than 2,000 frames"),
        ("solve", "Usage"),
    ];
    for (arguments, error) in errors.iter() {
        desk.run(arguments).fails_with(2, error);
    }
    desk.with("c", "styles:\n  widen: bold #ff0000\n")
        .run("export p --theme ./c")
        .fails_with(2, "c:2:10: error: YAML reads the rest of this style as a comment");
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_is_no_error() {
    for format in ["text", "json", "yaml", "csv"] {
        let mut command = Command::new(BINARY);
        let mut child = command
            .args(["solve", "-", "--format", format])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all("x := x + 1;".repeat(5000).as_bytes()).unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{format}: {output:?}");
    }
}

#[test]
fn each_table_comes_in_each_format() {
    let desk = Desk::new(AVAILABLE);
    let lines = [
        ("solve p", "3      y > a + b   {a + b}  same"),
        ("solve p --format markdown", "| 2 | y := a \\* b | {a + b} | {a \\* b, a + b} |"),
        ("solve p --format latex", "1 & x := a ${+}$ b & ${\\emptyset}$ & ${\\{}$a ${+}$ b${\\}}$ \\\\"),
        ("solve p --format csv", "2,{a + b},\"{a * b, a + b}\""),
        ("solve p --steps --format csv", "1,ascending,\"(1,2)\",A[2] := {a + b},\"(2,3) (2,3) (3,4) (4,5) (5,3)\""),
        ("solve counter --solver round-robin --rounds --format csv", "label,1,2,3,N1,N2"),
        ("solve bounds --rounds", "8      i         ⊥        [42,+∞]  [42,+∞]  [42,42]  [42,42]"),
        ("solve nested --solver round-robin --rounds", "       j         [0,0]    [0,0]    [0,+∞]   [0,+∞]   [0,+∞]"),
        ("show p killgen --format csv", "4,a := a + 1,\"{a * b, a + 1, a + b}\",{}"),
        ("show p equations", "entry(3)  exit(2) ∩ exit(5)"),
        ("show p equations -a interval", "entry(4)  ⟦y > a + b⟧(exit(3))"),
        ("show p lattice -a sign --format csv", "0,>=0"),
        ("show p dot --values", "  1 [label=\"∅\\n1: x := a + b\\n{a + b}\"];"),
        ("show fib dot", "  9 -> 1 [style=dashed, label=\" call\"];"),
        ("show p tikz", "\\end{tikzpicture}"),
    ];
    for (arguments, line) in lines {
        let output = desk.run(arguments);
        assert!(output.out.lines().any(|found| found == line), "{arguments}\n{}{}", output.out, output.err);
    }
    holds(&desk.run("show p lattice -a sign-set --format json").json(), "elements/# 8 | covers/# 12");
}

#[test]
fn users_text_stays_text() {
    let desk = Desk::new("a_b := c % 2 // </text> & \x1b[2J\x07\n")
        .with("t", "version: 1\ntitle: \"\\e]0;x\\a\"\nprogram: p\nscript: [say: \"\\e[2J\\x9b <b>\"]");
    assert!(desk.run("solve p --format latex").out.contains("a\\_b := c \\% 2"));
    assert!(desk.run("export t").out.contains("&lt;/text&gt;"));
    assert!(desk.run("show p lattice -a sign --format csv").out.contains("\n'+,>=0"));
    let desk = desk.with("bad", "x := \x1b[2J");
    for arguments in [
        "export t",
        "replay t --headless",
        "solve bad",
        "solve 'no\x1b[2Jfile'",
        "check p 'a\x1b[2J'",
        "solve p '--\x1b[2J'",
        "solve p -a '\x1b[2J'",
    ] {
        let output = desk.run(arguments);
        assert!((output.out + &output.err).chars().all(|c| c == '\n' || !c.is_control()), "{arguments}");
    }
}

#[test]
fn frames_and_recordings_are_exported() {
    let desk = Desk::new(AVAILABLE);
    assert_eq!(desk.run("export p --all -o frames --size 80x24").status, 0);
    assert_eq!(desk.path().join("frames").read_dir().unwrap().count(), 12);
    assert_eq!(desk.read("frames/step-0005.svg"), desk.run("export p --step 5 --size 80x24").out);

    assert_eq!(desk.run("export widening -o talk.cast").status, 0);
    let (mut terminal, mut screens) = (emulator(30, 100), String::new());
    for line in desk.read("talk.cast").lines().skip(1) {
        terminal.process(serde_json::from_str::<serde_json::Value>(line).unwrap()[2].as_str().unwrap().as_bytes());
        screens += &terminal.screen().contents();
    }
    assert!(
        ["scene 1 of 4", "step 12 ", "still growing", "fixpoint ✓ checked"].iter().all(|text| screens.contains(text))
    );
}

#[test]
fn the_readmes_pictures_are_current() {
    for (ending, kept) in [
        ("-o docs/widening.svg", include_str!("../../docs/widening.svg")),
        ("-o docs/polygon.svg", include_str!("../../docs/polygon.svg")),
    ] {
        let command = include_str!("../../docs/contributing.md").lines().find(|line| line.ends_with(ending)).unwrap();
        let picture = Desk::new("").run(command.trim_start_matches("dfa-tui").trim_end_matches(ending)).out;
        assert!(picture == kept.replace("\r\n", "\n"), "make it again with: {command}");
    }
}

#[test]
fn help_completions_and_the_manual_come_from_the_parser() {
    let desk = Desk::new("");
    assert!(desk.run("--help").out.contains("Examples:"));
    assert!(
        ["bash", "zsh", "fish", "powershell"]
            .iter()
            .all(|shell| desk.run(&format!("completions {shell}")).out.contains("narrow-rounds"))
    );
    assert!([".TH dfa-tui", "\\-\\-headless", "\\-\\-widen"].iter().all(|text| desk.run("man").out.contains(text)));
}

#[test]
fn every_built_in_program_opens_without_a_warning() {
    for entry in std::fs::read_dir("programs").unwrap().flatten().filter(|entry| entry.path().is_file()) {
        let output =
            Desk::new("").run(&format!("export {} --step 1", entry.path().file_stem().unwrap().to_str().unwrap()));
        assert_eq!((output.status, output.err.as_str()), (0, ""));
    }
}

#[test]
fn outputs_follow_their_names_and_spare_the_inputs() {
    let desk = Desk::new("x := 1; skip").with("a", "junk");
    for command in ["solve p -o ./p", "show p dot -o p", "export p -o p", "check p a -o a", "check p . -o a"] {
        desk.run(command).fails_with(2, "would replace this input");
    }
    assert_eq!([desk.read("p"), desk.read("a")], ["x := 1; skip", "junk"]);
    desk.run("solve p -o table.CSV");
    assert!(desk.read("table.CSV").starts_with("label,entry,exit"));
    desk.run("export p -o slide.png").fails_with(2, "not .png");
    desk.run("export counter --all --size 20x5 -o frames");
    desk.run("export p --all --size 20x5 -o frames").fails_with(0, "left from an earlier export");
    desk.run("solve p -a prob --mop").fails_with(0, "--mop has no effect");
}
