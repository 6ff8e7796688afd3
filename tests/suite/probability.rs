//! Di Pierro and Wiklicky's examples, and agreement with simulation.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::generate::{CORE, Features, PLAIN, tree};
use crate::interpret::Machine;
use crate::laws::seeds;
use crate::support::{Desk, holds, open, result, show, solve, state};

const DICE: &str = include_str!("../../programs/dice.while");

fn number(value: &Value) -> f64 {
    let text = value.as_str().unwrap();
    text.split_once('/').map_or_else(
        || text.parse().unwrap(),
        |(top, bottom)| top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap(),
    )
}

fn mass(value: &Value) -> f64 {
    value.as_object().unwrap().values().map(number).sum()
}

#[test]
fn examples_two_to_four() {
    holds(
        &solve("x ?= {0,1}; if x > 0 then skip else x := 0 fi", "-a prob"),
        "branches/2 1/2 | 2/entry {x=0:1/2,x=1:1/2} | exact true",
    );
    let three = "if x >= 1 then x := x - 1 else skip fi";
    holds(&solve(three, "-a prob --input x=0..2"), "branches/1 2/3");
    Desk::new(three)
        .run("solve p -a prob")
        .fails_with(2, "p:1:4: error: `x` is read before it is set, and a test depends on it: give --input");
    holds(
        &solve("i := 2; while i < 100 do if prime(i) then p := p+1 else skip fi; i := i+1 od", "-a prob"),
        "branches {2:98/99,3:25/98}",
    );
}

#[test]
fn the_whole_table_of_example_five() {
    // By n: the diagonals of the tests prime and not prime under parity, and even and not even under primality.
    let table = [
        (10, "0.20 0.60 0.80 0.40 0.25 0.67 0.75 0.33"),
        (100, "0.02 0.48 0.98 0.52 0.04 0.65 0.96 0.35"),
        (1000, "0.00 0.33 1.00 0.67 0.01 0.60 0.99 0.40"),
        (10000, "0.00 0.25 1.00 0.75 0.00 0.57 1.00 0.43"),
    ];
    for (n, wanted) in table {
        let diagonal = |(test, abstraction): (&str, &str)| {
            let json = result(
                &format!("if {test} then skip"),
                &format!("analysis=prob range=i=0..{} abstract=i={abstraction}", n - 1),
            );
            let classes = if abstraction == "parity" { ["i=even", "i=odd"] } else { ["i=prime", "i=nonprime"] };
            classes.map(|class| format!("{:.2}", number(&json["tests"]["1"][class]))).join(" ")
        };
        assert_eq!(
            [("prime(i)", "parity"), ("not prime(i)", "parity"), ("even(i)", "prime"), ("not even(i)", "prime")]
                .map(diagonal)
                .join(" "),
            wanted
        );
    }
    holds(
        &solve("if prime(i) then skip", "-a prob --range i=0..9 --abstract i=parity"),
        "tests/1 {i=even:1/5,i=odd:3/5} | branches/1 2/5",
    );
    holds(
        &solve("if prime(i) then skip", "-a prob --range i=0..9999 --abstract i=parity"),
        "tests/1 {i=even:1/5000,i=odd:307/1250}",
    );
    holds(
        &solve("if even(i) then skip", "-a prob --range i=0..99 --abstract i=prime"),
        "tests/1 {i=prime:1/25,i=nonprime:49/75}",
    );
}

#[test]
fn example_six() {
    holds(&solve(DICE, "-a prob"), "branches/4 1/4 | 5/entry {x=3,y=2:1/8,x=3,y=3:1/8}");
    holds(
        &solve(DICE, ""),
        "1 {entry:{:1},exit:{x:1}} | 3/entry {x,y:1} | 4/entry {x:1/4,x,y:3/4} | 4/exit {x:1/4,y:3/4} | marginals/4/entry {x:1,y:3/4}",
    );
    holds(&solve(DICE, "--branch 4=0.1"), "4/exit {x:1/10,y:9/10}");
    let equations = Desk::new(DICE).run("show p equations").out;
    for right in [
        "LV.exit(1)·(K ⊗ I ⊗ I)",
        "LV.exit(3)·(L ⊗ L ⊗ I)",
        "LV.exit(6)·(I ⊗ L ⊗ K)",
        "1/4·LV.entry(5) + 3/4·LV.entry(6)",
        "Prob.exit(4)·(I − P₄)",
    ] {
        assert!(equations.contains(right), "{right}\n{equations}");
    }
}

#[test]
fn the_appendix_matrices() {
    let operators = &show(DICE, "equations -a prob")["operators"];
    for (row, column) in (0..16).flat_map(|row| (0..16).map(move |column| (row, column))) {
        let ((x, y), (to_x, to_y)) = ((row / 4, row % 4), (column / 4, column % 4));
        let entry = |label: &str| number(&operators[label]["rows"][row][column]);
        assert_eq!(entry("1"), if to_x < 2 && to_y == y { 0.5 } else { 0.0 });
        assert_eq!(entry("2"), if to_x == x { 0.25 } else { 0.0 });
        assert_eq!(entry("3"), f64::from(to_x == (x + y) % 4 && to_y == y));
        assert_eq!(entry("4"), f64::from(row == column && x > 2));
    }
}

#[test]
fn loops_are_solved_exactly() {
    let retry = include_str!("../../programs/retry.while");
    holds(&solve(retry, ""), "branches/2 3/4 | 2/entry {c=0:2,c=1:1,c=2:1}");
    holds(
        &solve("i := 0; while i < 3 do s := s + i; i := i + 1 od", "-a plv"),
        "2/entry {i:1/4,i,s:3/4} | 1/entry {:1/4,s:3/4}",
    );
    // The gambler's ruin, and a draw from many values.
    holds(
        &solve("x := 30; while 0 < x < 100 do x := x + 2 * rand(0, 1) - 1; if x = 0 then skip", "-a prob"),
        "branches {2:2100/2101,4:7/10}",
    );
    holds(&solve("x := 0; while x != 7 do x ?= {1..2000}", "-a prob"), "branches/2 2000/2001 | exact true");
    holds(
        &solve("i := 0; while rand(0, 2) > 0 do i := (i + 1) % 900; if i = 0 then skip", "-a prob"),
        "exact false | branches/4 0.333333333333",
    );

    let mut session = open(retry, "");
    let visits = [5, 10, 20].map(|step| {
        session.run(&format!("goto {step}")).map(|()| mass(&state(&mut session)["labels"]["2"]["entry"])).unwrap()
    });
    assert!(visits[0] < visits[1] && visits[1] < visits[2] && visits[2] < 4.0, "{visits:?} should approach 4");
}

#[test]
fn a_loop_that_may_never_end_is_reported_with_its_probability() {
    let output = Desk::new("x ?= {0: 1/3, 1: 2/3}; while x = 0 do (y ?= {0..3}; if y = 0 then skip); skip")
        .run("solve p -a prob --format json");
    output.fails_with(0, "the loop at label 2 never ends with probability 1/3");
    holds(&output.json(), "diverges 1/3 | 6/entry {x=1:2/3} | 2/entry/x=0,y=1 inf | branches {2:1,4:1/4}");
}

#[test]
fn ranges_wrap_and_abstractions_spread() {
    holds(&solve("var i : {0..3}; i := 3; i := i + 2; if i = 1 then skip", "-a prob"), "1/entry {:1} | branches/3 1");
    holds(
        &solve("i := 1; i := i + 1; if i < 0 then skip", "-a prob --range i=-2..2 --abstract i=sign"),
        "3/entry {i=-:1/2,i=+:1/2}",
    );
    holds(
        &solve("i := 5; if i < 2 then skip", "-a prob --range i=0..7 --abstract i=forget"),
        "2/entry {:1} | branches/2 1/4",
    );
    holds(
        &solve("i := 5; if i < 2 then skip", "-a prob --range i=0..7 --abstract i=mod:4"),
        "2/entry {i=1:1} | branches/2 1/2",
    );
}

#[test]
fn what_cannot_be_solved_is_refused_with_its_cause() {
    let refusals = [
        ("x ?= {0: 1/2, 1: 1/3}", "", "the weights sum to 5/6, not to 1"),
        (
            "if x < y then skip",
            "--range x=0..99999 --range y=0..99",
            "are `x`, `y`\n hint: bound it with --range x=0..99, and coarsen it with --abstract",
        ),
        ("x := 2; while x > 0 do x := x * x", "", "grows past 4096 bits"),
        ("begin proc p() is if x > 0 then call p() end; call p() end", "", "recursion: `p` calls itself (p → p)"),
        ("if M[0] > 0 then skip", "", "depends on memory"),
        ("if x > 0 then skip", "--abstract x=parity", "needs its range"),
        ("x := 1; if even(x) then skip", "--abstract x=parity --start zero", "needs its range"),
        ("if x > 0 then skip", "--range x=1..4 --start zero", "under --start zero, the first value of `x` is not"),
        ("if x > 0 then skip", "--branch 2=1/2", "label 2 is not a test"),
    ];
    for (source, options, cause) in refusals.iter() {
        Desk::new(source).run(&format!("solve p -a prob {options}")).fails_with(2, cause)
    }
}

#[test]
fn branch_probabilities_agree_with_simulation_and_mass_is_conserved() {
    const RUNS: u64 = 1500;
    let mut compared = 0;
    for seed in seeds(15) {
        let tree =
            tree(seed, Features { statements: 5, procs: seed as usize % 3, jumps: true, probabilistic: true, ..PLAIN });
        let source = CORE.print(&tree);
        let ranges = format!("range=x=0..2,y=0..2,z=0..2{}", if tree.procs.is_empty() { "" } else { ",r=0..2" });
        let (json, context) = (result(&source, &format!("analysis=prob {ranges}")), format!("seed {seed}\n{source}"));

        let ends = |(label, _): &(&String, &Value)| {
            source.contains(&format!("[stop]^{label}\n"))
                || source.contains(&format!("[stop]^{label};"))
                || source.trim_end().ends_with(&format!("^{label}"))
        };
        let finished: f64 =
            json["labels"].as_object().unwrap().iter().filter(ends).map(|(_, row)| mass(&row["exit"])).sum();
        assert!((finished + number(&json["diverges"]) - 1.0).abs() < 1e-9, "{context}");
        if json["diverges"] != "0" {
            continue;
        }
        let liveness = result(&source, &format!("analysis=plv {ranges}"));
        let reached = json["labels"].as_object().unwrap().iter().filter(|(_, row)| mass(&row["entry"]) > 0.0);
        for (label, _) in reached {
            assert!((mass(&liveness["labels"][label]["entry"]) - 1.0).abs() < 1e-9, "label {label}, {context}")
        }

        let mut counts = BTreeMap::<u32, [f64; 2]>::new();
        for visit in (0..RUNS).flat_map(|run| Machine::new(&tree, run, 100_000, Some(3)).run().visits) {
            if let Some(outcome) = visit.outcome {
                counts.entry(visit.label).or_default()[usize::from(outcome)] += 1.0;
            }
        }
        for (label, [no, yes]) in counts.into_iter().filter(|(_, [no, yes])| no + yes > 1000.0) {
            assert!(
                (number(&json["branches"][label.to_string()]) - yes / (yes + no)).abs() < 0.06,
                "test {label}, {context}"
            );
            compared += 1;
        }
    }
    assert!(compared >= 15, "only {compared} tests were compared");
}
