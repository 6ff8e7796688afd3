//! `laws` passes right analyses and catches slips, and `analyses` prints their sources.

use serde_json::Value;

use crate::support::{Desk, Output};

const WRITTEN: [&str; 11] = [
    "slv",
    "copies",
    "taint",
    "assigned",
    "parity",
    "zero",
    "sign-flat",
    "anticipated",
    "will-be-available",
    "postponable",
    "used",
];

fn source(name: &str) -> String {
    std::fs::read_to_string(format!("tests/analyses/{name}.dfa")).unwrap()
}

/// The status, and the five verdicts by their first letters.
fn verdicts(output: &Output) -> (i32, String) {
    let laws = &output.json()["laws"];
    let letter = |law: &str| laws[law].as_str().unwrap()[..1].to_string();
    (output.status, ["lattice", "monotone", "distributive", "widening", "sound"].map(letter).concat())
}

#[track_caller]
fn passes(desk: &Desk, arguments: &str, wanted: &str) {
    let output = desk.run(&format!("laws {arguments} --format json"));
    assert_eq!(verdicts(&output), (0, wanted.to_string()), "{arguments}: {}", output.out);
}

/// The counterexample to `law` after one piece of a right analysis is replaced.
#[track_caller]
fn caught(name: &str, right: &str, wrong: &str, law: &str) -> Value {
    assert!(source(name).contains(right), "{right}");
    let output = Desk::new("").with("a.dfa", source(name).replace(right, wrong)).run("laws a.dfa --format json");
    let laws = &output.json()["laws"];
    assert!(output.status == 1 && laws[law] == "fails", "{wrong}: {}", output.out);
    laws["counterexamples"].as_array().unwrap().iter().find(|found| found["law"] == law).unwrap().clone()
}

#[test]
fn the_classic_analyses_pass_as_files_and_built_in() {
    let sets = ["ae", "rd", "vb", "lv"].map(|name| (name, "hhhuu"));
    for (name, wanted) in sets.into_iter().chain([("cp", "hhfuh"), ("interval", "hhfhh")]) {
        let desk = Desk::new("").with("a.dfa", source(name));
        passes(&desk, "a.dfa", wanted);
        passes(&desk, name, wanted);
    }
}

#[test]
fn the_written_analyses_pass() {
    for (name, wanted) in WRITTEN
        .into_iter()
        .zip(["hhhuu", "hhhuu", "hhhuu", "hhhuu", "hhfuh", "hhfuh", "hhfuh"].into_iter().chain(["hhhuu"; 4]))
    {
        passes(&Desk::new(""), name, wanted);
    }
}

#[test]
fn a_set_analysis_that_is_not_monotone_is_caught() {
    for (name, right, wrong) in [
        ("ae", "e in S + exprs, vars(e)", "e in exprs - S, vars(e)"),
        ("vb", "writes == {}} + exprs", "writes == {}} + (exprs - S)"),
        ("lv", "kill(_) = defs\ngen(_)  = uses", "transfer(_, S) = (defs - S) + uses"),
        (
            "rd",
            "kill(_) = {(x, l) | x in defs, l in Lab} + {(x, ?) | x in defs}\ngen(_)  = {(x, label) | x in writes}",
            "transfer(_, S) = S + {(x, label) | x in writes, (x, ?) not in S}",
        ),
    ] {
        let values = &caught(name, right, wrong, "monotone")["values"];
        // Shrunk as far as it can be: no fact against one.
        let mut facts = ["X", "Y"].map(|name| values[name].as_str().unwrap());
        facts.sort_unstable();
        assert!(facts[1] == "∅" && !facts[0].contains(", "), "{values}");
    }
}

#[test]
fn an_unsound_equation_is_caught_at_its_block() {
    for (name, right, wrong, block) in [
        ("cp", "value(a, S) - value(b, S)", "value(b, S) - value(a, S)", "x := x - y"),
        ("interval", "[-h, -l]", "[l, h]", "x := x - y"),
        ("interval", "[n + 1, inf]", "[n + 2, inf]", "x > 0"),
    ] {
        assert_eq!(caught(name, right, wrong, "sound")["block"], block);
    }
    let found = caught("cp", "c == top or c == n", "c == n", "sound");
    assert!(found["summary"].as_str().unwrap().contains("start value"));
}

#[test]
fn a_wrong_widening_or_narrowing_is_caught() {
    for (right, wrong, summary) in [
        ("if k > h then inf else h", "h", "∇ does not give an upper bound."),
        ("if k > h then inf else h", "k", "∇ does not end a rising chain."),
        ("if m < l then -inf else l", "m", "∇ does not end a rising chain."),
        ("if h == inf then k else h", "inf", "Δ does not stay between its operands."),
    ] {
        assert_eq!(caught("interval", right, wrong, "widening")["summary"], summary);
    }
    let late = source("interval").replace("if k > h then inf else h", "if k > h and k > 65535 then inf else k");
    passes(&Desk::new("").with("a.dfa", late), "a.dfa", "hhfhh");
}

#[test]
fn a_program_of_the_users_is_run_through_calls_and_arrays() {
    let desk = Desk::new(
        "proc f(val n, res r) is if n < 1 then r := 1 else (call f(n - 1, r); r := r * n) end;
         int A[3]; call f(3, x); A[1] := x; y := A[1] + z",
    );
    for arguments in ["sign p", "sign-set p --start zero", "parity p --input z=1..4"] {
        passes(&desk, arguments, "hhfuh");
    }
    let desk = desk.with("a.dfa", source("cp").replace("value(a, S) * value(b, S)", "1"));
    let laws = &desk.run("laws a.dfa p --format json").json()["laws"];
    let found = laws["counterexamples"].as_array().unwrap().last().unwrap();
    assert!(found["law"] == "sound" && found["block"] == "r := r * n", "{found}");
    let pointers = Desk::new("x := 2; p := &x; *p := 1; y := x").run("laws cp p --format json").json();
    assert_eq!(pointers["laws"]["sound"], "holds");
    let outer = Desk::new("set(p) { *p = 1; return 0; } f() { var x; x = 0; set(&x); return x; } main() { y = f(); }");
    assert!(outer.run("laws cp p").out.contains("through a pointer"));
}

#[test]
fn the_text_says_what_was_tried_and_fits_the_screen() {
    let desk = Desk::new("x := y");
    // Four sets of variables make ten pairs.
    assert!(desk.run("laws lv p").out.contains("monotone      holds     all 10 cases on 1 program\n"));
    let text = desk.run("laws cp").out;
    assert!(text.contains("a sample of") && text.contains("f(X ⊔ Y) ≠ f(X) ⊔ f(Y)"), "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
}

#[test]
fn what_cannot_be_tested_is_refused() {
    let desk = Desk::new("");
    for name in ["prob", "plv", "andersen", "steensgaard"] {
        desk.run(&format!("laws {name}")).fails_with(2, "not solved in a monotone framework");
    }
    desk.run("laws taint --taint s").fails_with(2, "--taint is about a program");
    desk.run("laws lv --format csv").fails_with(2, "text, json or yaml");
}

#[test]
fn analyses_lists_them_and_prints_their_sources() {
    let desk = Desk::new("").with("laws", "x := (").with("analyses", "x := (");
    let listed = desk.run("analyses --format json").json();
    let with_source = listed["analyses"].as_array().unwrap().iter().filter(|entry| entry["source"] == true);
    assert_eq!(with_source.count(), WRITTEN.len());
    assert!(desk.run("analyses").out.contains("constant propagation"));
    for name in WRITTEN {
        let text = std::fs::read_to_string(format!("programs/analyses/{name}.dfa")).unwrap();
        assert_eq!(desk.run(&format!("analyses {name}")).out, text.replace('\r', ""));
    }
    desk.run("analyses cp").fails_with(2, "sign-flat");
    // With a path they are programs, as their syntax errors show.
    desk.run("./laws").fails_with(2, "laws:1:");
    desk.run("./analyses").fails_with(2, "analyses:1:");
}
