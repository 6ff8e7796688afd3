//! Results that are easy to get wrong: runs that die, paths that stop, joins over contexts, and many calls.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::generate::{CORE, Features, RECURSIVE, RICH, tree};
use crate::laws::seeds;
use crate::support::{Desk, holds, open, result, solve, state};

#[test]
fn a_run_that_dies_does_not_go_on() {
    for (source, options) in [
        ("x ?= {0, 1}; y := (10 / x > 1); if [x = 0]^3 then skip", ""),
        ("x ?= {0..3}; y := 10 / x; if [x = 0]^3 then skip", "range=x=0..3 abstract=x=sign"),
        ("x ?= {0, 1}; y := rand(1, x); if [x = 0]^3 then skip", ""),
        ("x ?= {0, 1}; M[1 % x] := 0; if [x = 0]^3 then skip", ""),
        ("proc p(val a) is skip end; x ?= {0, 1}; call p(1 / x); if [x = 0]^3 then skip", ""),
    ] {
        holds(&result(source, &format!("analysis=prob {options}")), "branches/3 0");
    }
    holds(&result("x ?= {0, 1}; y := (x = 0 or 1 / x > 0); if [x = 0]^3 then skip", "analysis=prob"), "branches/3 1/2");
}

#[test]
fn a_divisor_that_no_test_reads_is_kept_only_if_it_can_be_zero() {
    holds(&result("d ?= {0..3}; y := 8 / d; skip", "analysis=prob"), "3/entry {d=1:1/4,d=2:1/4,d=3:1/4}");
    holds(&result("d ?= {1..3}; y := 8 / d; skip", "analysis=prob"), "3/entry {:1} | notices []");
    let json = result("d ?= {0, 1}; y := 8 / n; z := 8 / d; skip", "analysis=prob");
    holds(&json, "4/entry {d=1:1/2}");
    assert!(json["notices"][0].as_str().unwrap().starts_with("label 2 is taken not to fail"));
}

#[test]
fn nothing_is_live_after_a_run_dies() {
    let json = result("x ?= {0, 1}; if [1 / x = 1]^2 then print a else print b", "analysis=plv");
    holds(&json, "2/exit {a:1} | 2/entry {x:1/2,a,x:1/2}");
}

fn fraction(value: &serde_json::Value) -> f64 {
    let text = value.as_str().unwrap_or("0");
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap()
}

type Meaning = Box<dyn Fn([i64; 3]) -> Option<i64>>;

/// An expression over a, b and c, with its value for each of their values; `None` where the run dies.
fn partial_expression(rng: &mut Rng, depth: usize) -> (String, Meaning) {
    if depth == 0 {
        let (index, shift) = (rng.usize(..3), rng.i64(0..2));
        return (
            format!("({} - {shift})", ["a", "b", "c"][index]),
            Box::new(move |values| Some(values[index] - shift)),
        );
    }
    let ((left, of_left), (right, of_right)) = (partial_expression(rng, depth - 1), partial_expression(rng, 0));
    match rng.u8(..3) {
        0 => (format!("({left} / {right})"), Box::new(move |values| of_left(values)?.checked_div(of_right(values)?))),
        1 => (format!("({right} % {left})"), Box::new(move |values| of_right(values)?.checked_rem(of_left(values)?))),
        _ => (format!("({left} + {right})"), Box::new(move |values| Some(of_left(values)? + of_right(values)?))),
    }
}

#[test]
fn visits_and_liveness_equal_those_of_the_enumerated_runs() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let [(guard, of_guard), (first, of_first), (test, of_test)] =
            [0, 2, 1].map(|depth| partial_expression(&mut rng, depth));
        let source = format!(
            "a ?= {{0..2}}; b ?= {{0..2}}; c ?= {{0..2}}; [t := ({guard} = 0 or {first} > 0)]^4; \
             if [{test} > 0]^5 then [print u]^6 else [print v]^7"
        );
        let mut visits = BTreeMap::<&str, f64>::new();
        for index in 0..27 {
            let values = [index % 3, index / 3 % 3, index / 9];
            if of_guard(values) != Some(0) && of_first(values).is_none() {
                continue;
            }
            *visits.entry("5").or_default() += 1.0 / 27.0;
            if let Some(value) = of_test(values) {
                *visits.entry(if value > 0 { "6" } else { "7" }).or_default() += 1.0 / 27.0;
            }
        }
        let (predicted, live) = (result(&source, "analysis=prob"), result(&source, "analysis=plv"));
        for label in ["5", "6", "7"] {
            let mass: f64 = predicted["labels"][label]["entry"].as_object().unwrap().values().map(fraction).sum();
            assert!((mass - visits.get(label).unwrap_or(&0.0)).abs() < 1e-9, "label {label} of {source}");
        }
        for (variable, label) in [("u", "6"), ("v", "7")] {
            let chance = fraction(&live["marginals"]["1"]["entry"][variable]);
            assert!((chance - visits.get(label).unwrap_or(&0.0)).abs() < 1e-9, "{variable} in {source}");
        }
    }
}

#[test]
fn an_assertion_that_no_run_passes_fails() {
    for analysis in ["interval", "cp", "sign"] {
        holds(&result("x := 0; assert 1 / x > 0", &format!("analysis={analysis}")), "findings/0/kind fails");
    }
    holds(&result("assert rand(1, 0) > 0", ""), "findings/0/kind fails");
}

#[test]
fn backward_paths_may_stop_inside_a_procedure() {
    let source = "begin proc die() is [print x]^2; stop end; [call die()]^8_9; call die() end";
    holds(&solve(source, "-a lv --mop"), "mop/exact true | mop/labels/2/entry [x] | mop/labels/8/entry [x]");
    // The caller's own variable is not live on a path that never comes back.
    let source = "proc die() is stop end; proc p(val a) is [call die()]^8_9; print a end; call p(1)";
    holds(&solve(source, "-a lv --mop"), "mop/labels/8/entry []");
}

#[test]
fn why_blames_the_call_that_dropped_a_fact() {
    let source = "begin proc f() is skip end; proc g(val p) is x := p + 1; call f(); skip end; call g(1) end";
    let mut session = open(source, "analysis=values");
    session.run("goto end").and_then(|()| session.run("why 8 (p+1,x)")).unwrap();
    assert!(session.screen(120, 30).contains("it began with the call `call f()` at label 6"));
    let error = session.run("why 7 foo").unwrap_err().to_string();
    assert!(error.contains("`foo` is not a fact or variable at label 7"), "{error}");
    assert!(open("x ?= {0, 1}; if x = 0 then skip", "analysis=prob").run("why 2 foo=1").is_err());
}

#[test]
fn the_least_solution_is_correct_with_procedures_too() {
    let desk = Desk::new(
        "proc id(val a, res r) is r := a end; i := 3; while i != 0 do (call id(1, x); call id(2, y); i := i - 1)",
    );
    for context in ["last:1", "none", "last:2", "functional"] {
        for answer in ["least.json", "least.csv"] {
            assert_eq!(desk.run(&format!("solve p --context {context} --widen none -o {answer}")).status, 0);
            let marks = desk.run(&format!("check p {answer} --context {context} --format json")).json();
            holds(&marks, "answers/0/verdict correct");
        }
    }
}

#[test]
fn a_variable_given_twice_is_unreadable() {
    let desk = Desk::new("x := 0; while x < 10 do x := x + 1").with(
        "twice.csv",
        "label,entry,exit\n1,T,\"[0,0]\"\n2,\"x=[0,3], x=[0,10]\",\"[0,10]\"\n3,\"[0,9]\",\"[1,10]\"\n",
    );
    holds(&desk.run("check p twice.csv --format json").json(), "answers/0/verdict unreadable");
}

#[test]
fn steps_under_wto_grow_in_proportion_to_the_calls() {
    let steps = |calls: usize, options: &str| {
        let source = format!("proc p(val a, res r) is r := a + 1 end; x := 0;\n{}", "call p(x, x);\n".repeat(calls));
        let mut session = open(&source, &format!("solver=wto {options}"));
        session.run("goto end").unwrap();
        session.step()
    };
    for options in ["", "context=none", "context=full", "analysis=lv", "analysis=cp context=functional"] {
        let (few, many) = (steps(30, options), steps(300, options));
        assert!(many < 11 * few, "{options}: {few} and {many}");
    }
}

/// Calls in a procedure that nobody calls change no value, but take the program past 16 call sites.
#[test]
fn leaving_out_idle_visits_changes_no_value() {
    let settings = [
        "",
        "widen=all",
        "narrow=plain narrow-rounds=1",
        "delay=2 context=none",
        "context=last:2 thresholds=auto",
        "analysis=lv",
    ];
    for seed in seeds(36) {
        let source =
            CORE.print(&tree(seed, if seed % 4 == 0 { Features { statements: 12, ..RICH } } else { RECURSIVE }));
        let idle = format!("{source}; proc leaf() is skip end; proc idle() is {} end", "call leaf();".repeat(17));
        let options = format!("solver=wto {}", settings[seed as usize % settings.len()]);
        let [dense, sparse] = [&source, &idle].map(|source| {
            let mut session = open(source, &options);
            session.run("goto end").unwrap();
            state(&mut session)
        });
        for (label, row) in dense["labels"].as_object().unwrap() {
            assert_eq!(row["entry"], sparse["labels"][label]["entry"], "label {label}, {options}\n{source}");
        }
    }
}

#[test]
fn the_order_is_blamed_only_if_another_ends_in_time() {
    let output = Desk::new("").run("solve diverge --max-steps 6");
    output.fails_with(3, "without widening there may be none");
    let diamonds = "if ? then x := x + 1 else y := y + 1;".repeat(12);
    let desk = Desk::new(format!("x := 0; y := 0; {diamonds}"));
    desk.run("solve p --max-steps 100").fails_with(3, "try --order rpo, which takes");
}
