//! Breakpoints, banners and errors say what is so. `tests/cases/results.yaml` has the same for results.

use dfa_tui::Program;

use crate::support::{open, state};

#[test]
fn a_stray_character_is_named_wherever_it_stands() {
    let sources = [
        "n := 2;\nwhile n > 0 do (n := n - 1);\nif n = 0 then skip else print n",
        "int f(int *p) {\n  int A[2];\n  for (int i = 0; i < 2; i++) A[i] = *p;\n  return A[1];\n}",
        "1: x <- 1\n2: if x > 0 goto L\nL: do x > 0 -> x := 0 [] x < 0 -> skip od",
    ];
    for source in sources {
        for at in 0..=source.len() {
            let spoilt = format!("{}€{}", &source[..at], &source[at..]);
            let error = Program::parse("p", &spoilt).err().unwrap().to_string();
            assert!(error.contains("unexpected character `€`"), "{spoilt}\n{error}");
        }
    }
}

#[test]
fn a_breakpoint_names_any_variable_as_the_table_does() {
    let hiding = "proc p(val x) is [skip]^9 end; x := 7; call p(1)";
    let inner = "int f() { return 0; } int main() { int x = 1; { int x = 7; [skip]^9; } }";
    for (source, place, name) in [
        (hiding, "9", "::x"),
        (inner, "9", "x$2"),
        ("int f() { return 7; } void main() { [x = f() + 1]^9; }", "9", "$1"),
        ("{int a; int b} r; r.a := 7; [skip]^9", "9", "r.a"),
        ("var input; input := 7; [skip]^9", "9", "input"),
        ("@main {\n  v.1: int = const 7;\n  nop;\n}", "2", "v.1"),
    ] {
        for (condition, status) in [
            (format!("1 + {name} > 7"), "running"),
            (format!("{name}>7"), "fixpoint"),
            (format!("has {name} = [7,7]"), "running"),
        ] {
            let mut session = open(source, "solver=round-robin");
            session.run(&format!("break {place}: {condition}")).unwrap();
            session.run("continue").unwrap();
            assert_eq!(state(&mut session)["status"], status, "{source}: {condition}");
        }
    }
    assert!(open(inner, "").run("break 9: x$3 > 0").is_err());
}

#[test]
fn probabilistic_liveness_refuses_a_breakpoint_on_an_unknown_variable() {
    let mut session = open("x := 1; print x", "analysis=plv live=z");
    for condition in ["has x", "lacks z"] {
        session.run(&format!("break 1: {condition}")).unwrap();
    }
    for condition in ["has y", "lacks y"] {
        let error = session.run(&format!("break 1: {condition}")).unwrap_err().to_string();
        assert!(error.contains("`y` is not a variable"), "{error}");
    }
}

#[test]
fn only_what_rises_is_called_growing() {
    let source = "i := 0; while [i < 50]^10 do (j := 0; while [j < 6]^20 do j := j + 1; i := i + 1)";
    let mut session = open(source, "solver=wto widen=10");
    let (mut growing, mut narrowing) = (0, 0);
    while state(&mut session)["status"] == "running" {
        session.run("step").unwrap();
        let screen = session.screen(160, 50);
        let is_narrowing = screen.lines().next().unwrap().contains("narrowing");
        narrowing += usize::from(is_narrowing);
        if let Some((before, _)) = screen.split_once(" rises)") {
            let rises: usize = before.rsplit('(').next().unwrap().parse().unwrap();
            // j takes seven values on each trip of the outer loop.
            assert!(rises <= 7 && !is_narrowing, "{screen}");
            growing += 1;
        }
    }
    assert!(growing > 0 && narrowing > 0, "{growing} {narrowing}");
}
