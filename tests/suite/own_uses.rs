//! `use`: one analysis reads the result of another.

use crate::support::{Desk, holds};

const LOOP: &str = "x := 1; y := a + b; while y > a + b do (a := a + x; z := a * 2); print y";
const CALLS: &str = "proc p(val v, res r) is r := v + g end; g := 1; call p(g, x); call p(x + 1, y); print y";
const PHIS: &str = "L0: a := 1; b := 2; goto L1; L1: x := phi(a, z); z := x + b; if z < 9 goto L1; print z";

/// An analysis whose value after each block, along the flow, is `name`'s exit value there.
fn mirror(name: &str, lattice: &str) -> String {
    format!("use {name} as other\nlattice {lattice}\nstart top\ntransfer(_, S) = other.exit\n")
}

#[test]
fn a_file_reads_the_values_that_the_analysis_has_by_itself() {
    for (name, lattice) in [
        ("lv", "set of var"),
        ("ae", "must set of expr"),
        ("vb", "must set of expr"),
        ("rd", "set of (var, label)"),
        ("dom", "must set of label"),
        ("postdom", "must set of label"),
        ("cp", "map var to flat int"),
        ("interval", "map var to interval"),
        ("copies", "must set of (var, var)"),
        ("will-be-available", "must set of expr"),
    ] {
        let desk = Desk::new(LOOP).with("m.dfa", mirror(name, lattice));
        let own = desk.run(&format!("solve p -a {name} --format json")).json();
        let read = desk.run("solve p -a m.dfa --format json").json();
        for (label, row) in own["labels"].as_object().unwrap() {
            assert_eq!(read["labels"][label]["exit"], row["exit"], "{name} at {label}");
        }
    }
}

const BOTH: &str = "use lv\nlattice set of var\nstart {}\ntransfer(_, S) = (S + defs) & lv.exit\n";

#[test]
fn it_works_by_blocks_across_calls_and_with_phis() {
    let solve = |source: &str, options: &str| {
        Desk::new(source).with("b.dfa", BOTH).run(&format!("solve p -a b.dfa {options} --format json")).json()
    };
    holds(&solve(LOOP, "--live z"), "labels/5/exit [a,x,y,z]");
    holds(&solve(LOOP, "--nodes blocks"), "blocks/B1/exit [x,y]");
    for context in ["last:0", "last:1", "functional"] {
        holds(&solve(CALLS, &format!("--context {context}")), "labels/2/entry [g,v]");
    }
    assert!(
        solve(PHIS, "")["labels"].as_object().unwrap().values().any(|row| row["exit"] == serde_json::json!(["b", "x"]))
    );
    let desk = Desk::new(LOOP).with("b.dfa", BOTH);
    assert!(desk.run("laws b.dfa").out.contains("monotone"));
    assert!(desk.run("show p equations -a b.dfa").out.contains("& {a, b, x}"));
    Desk::new(CALLS).run("solve p -a used").fails_with(2, "--function");
}

#[test]
fn use_and_as_are_still_names() {
    let text = "lattice set of var\ndirection backward\nuse = uses\nas(S) = S\nspoils = defs\nkill(_) = spoils\nstart {} gen(_) = use\nf(x) = use g = as(use)";
    let desk = Desk::new(LOOP).with("m.dfa", text);
    let labels = |name: &str| desk.run(&format!("solve p -a {name} --format json")).json()["labels"].take();
    assert_eq!(labels("m.dfa"), labels("lv"));
}

#[test]
fn a_bad_use_is_reported_with_its_place() {
    for (line, message) in [
        ("use lvv", "m.dfa:1:5: error: unknown analysis `lvv`"),
        ("use octagon", "m.dfa:1:5: error: the language has no type for the values of `octagon`"),
        ("use parity", "another file has no type for the values of `parity`"),
        ("use will-be-available", "write `use will-be-available as other`"),
        ("use lv use vb as lv", "m.dfa:1:18: error: `lv` is the name of an earlier `use`"),
        ("use \"none.dfa\"", "m.dfa:1:5: error: "),
        ("use \"m.dfa\"", "m.dfa:1:5: error: this `use` closes a cycle: m.dfa → m.dfa"),
        ("use \"ring.dfa\"", "ring.dfa:2:5: error: this `use` closes a cycle: m.dfa → ring.dfa → m.dfa"),
        ("use \"bad.dfa\"", "bad.dfa:2:7: error"),
        ("use \"faulty.dfa\"", "faulty.dfa:2:10: error: no equation matches"),
        ("gen(_) = lv.exit", "add a line `use lv`"),
        ("use lv gen(_) = lv", "write `lv.entry` or `lv.exit`"),
        ("use lv gen(_) = lv.out", "unknown side `out`"),
        (
            "use vb gen(_) = vb.exit",
            "`vb.exit` is a set of expressions of the program, but a set of variables is needed",
        ),
    ] {
        Desk::new(LOOP)
            .with("m.dfa", format!("{line}\nlattice set of var\nstart {{}}"))
            .with("ring.dfa", "lattice set of var start {}\nuse \"./m.dfa\" as m")
            .with("bad.dfa", "lattice set of var\nstart 3")
            .with("faulty.dfa", "lattice set of var start {}\ngen(_) = f(1)\nf(0) = {}")
            .run("solve p -a m.dfa")
            .fails_with(2, message);
    }
    let desk = Desk::new(LOOP).with("m.dfa", "use lv lattice set of var start lv.entry");
    desk.run("solve p -a m.dfa").fails_with(2, "`start` is about no block");
}

#[test]
fn a_file_that_is_used_twice_is_solved_once() {
    let layer = |below: usize| {
        format!(
            "use \"{below}.dfa\" as a use \"{below}.dfa\" as b lattice set of var start {{}} gen(_) = a.exit & b.exit"
        )
    };
    let mut desk = Desk::new(LOOP).with("0.dfa", BOTH);
    for at in 1..=70 {
        desk = desk.with(&format!("{at}.dfa"), layer(at - 1));
    }
    holds(&desk.run("solve p -a 40.dfa --format json").json(), "labels/1/exit [x]");
    desk.run("solve p -a 70.dfa").fails_with(2, "at most 64 files");
}

#[test]
fn a_trace_reads_no_used_file() {
    let trace = |more: &str| {
        let script = "script:\n- goto: end\n- expect: {labels: {1: {exit: [x]}}}\n";
        format!(
            "version: 1\nsource: \"{LOOP}\"\noptions: {{analysis: m.dfa}}\n{script}rules:\n  m.dfa: {:?}\n{more}",
            mirror("\"lib/b.dfa\"", "set of var")
        )
    };
    let desk = Desk::new("")
        .with("b.dfa", BOTH)
        .with("lacks.yaml", trace(""))
        .with("has.yaml", trace(&format!("  b.dfa: {BOTH:?}\n")));
    desk.run("replay lacks.yaml --headless").fails_with(2, "put the text of lib/b.dfa under `rules`");
    assert!(desk.run("replay has.yaml --headless").out.contains("1 of 1"));
}
