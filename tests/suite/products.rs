//! Congruences and reduced products.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::generate::{CORE, Features, RECURSIVE, RICH, Tree};
use crate::interpret::Machine;
use crate::laws::{allows, seeds};
use crate::shrink::for_programs;
use crate::support::{Desk, holds, open, result, state};

const STRIDE: &str = include_str!("../../programs/stride.while");

const ANALYSES: &[&str] = &[
    "congruence",
    "interval+congruence",
    "parity+interval",
    "sign+parity",
    "sign-set+congruence",
    "interval+sign",
    "congruence+sign-set+interval",
    "zone+parity",
    "octagon+congruence",
    "congruence+polyhedra",
];
const SETTINGS: [&str; 8] = [
    "order=lifo",
    "order=rpo thresholds=auto",
    "solver=round-robin narrow=plain",
    "solver=kleene delay=2",
    "solver=wto",
    "solver=wto thresholds=auto widen=all",
    "solver=nodes nodes=blocks order=fifo",
    "order=random seed=5 widen=all",
];
const POLICIES: [&str; 5] = ["none", "last:1", "last:2", "mod:2", "functional max-steps=400"];

fn has(abstraction: &str, value: i64) -> bool {
    let Some((modulus, residue)) = abstraction.split_once('Z') else { return allows(abstraction, value) };
    match modulus.parse::<i128>() {
        Ok(modulus) => (i128::from(value) - residue.parse().unwrap_or(0)) % modulus == 0,
        Err(_) => value.to_string() == residue.trim_start_matches('+'),
    }
}

/// Evaluates a printed relation, such as `(x - 1) % 4 = 0` or `2*x + y <= 4`. `None` if a variable has no value yet.
fn satisfies(relation: &str, values: &BTreeMap<String, i64>) -> Option<bool> {
    let words: Vec<&str> = relation.split(' ').map(|word| word.trim_matches(['(', ')'])).collect();
    let [sum @ .., sense, bound] = words.as_slice() else { panic!("{relation}") };
    let factor = |word: &str| word.parse().ok().or_else(|| values.get(word).map(|&value| i128::from(value)));
    let term = |word: &str| word.split('*').map(factor).product::<Option<i128>>();
    let mut total = term(sum[0])?;
    for pair in sum[1..].chunks(2) {
        match pair[0] {
            "+" => total += term(pair[1])?,
            "-" => total -= term(pair[1])?,
            "%" => total %= term(pair[1])?,
            _ => panic!("{relation}"),
        }
    }
    let bound = term(bound)?;
    Some(match *sense {
        "<=" => total <= bound,
        ">=" => total >= bound,
        "=" => total == bound,
        "!=" => total != bound,
        _ => panic!("{relation}"),
    })
}

/// Each run ends, passes the product's own check of the constraints, and covers concrete runs.
fn check_soundness(tree: &Tree, settings: impl Iterator<Item = String>) {
    let source = CORE.print(tree);
    let runs: Vec<_> = (0..4).map(|run| Machine::new(tree, run, 40, None).run()).collect();
    for options in settings {
        let mut session = open(&source, &options);
        session.run("goto end").unwrap();
        let json = state(&mut session);
        if json["status"] == "limit" && options.contains("functional") {
            continue;
        }
        assert!(session.screen(100, 2).contains("✓ checked"), "{options}\n{source}");
        for visit in runs.iter().flat_map(|run| &run.visits) {
            let row = &json["labels"][visit.label.to_string()];
            let mut relations = row["relations"]["entry"].as_array().into_iter().flatten();
            let is_sound = !row["entry"].is_null()
                && visit.values.iter().all(|(name, &value)| has(row["entry"][name].as_str().unwrap(), value))
                && relations.all(|relation| satisfies(relation.as_str().unwrap(), &visit.values) != Some(false));
            assert!(is_sound, "label {} has {row} but a run has {:?}; {options}\n{source}", visit.label, visit.values);
        }
    }
}

fn setting(seed: u64, index: usize, analysis: &str) -> String {
    format!("analysis={analysis} {}", SETTINGS[(seed as usize + index) % SETTINGS.len()])
}

#[test]
fn widening_ends_and_concrete_runs_lie_inside_the_results() {
    for_programs(seeds(8), RICH, |seed, tree| {
        check_soundness(tree, ANALYSES.iter().enumerate().map(|(index, analysis)| setting(seed, index, analysis)));
    });
}

#[test]
fn the_same_holds_across_calls_under_every_policy() {
    for_programs(seeds(3), RECURSIVE, |seed, tree| {
        let options = |(index, analysis): (usize, &&str)| {
            format!("{} context={}", setting(seed, index, analysis), POLICIES[(seed as usize + 2 * index) % 5])
        };
        check_soundness(tree, ANALYSES.iter().enumerate().map(options));
    });
}

/// Whether a row of a product's result lets the variable hold this number.
fn product_has(row: &Value, name: &str, value: i64) -> bool {
    let (values, mut relations) =
        (BTreeMap::from([(name.to_string(), value)]), row["relations"]["entry"].as_array().into_iter().flatten());
    row["entry"][name].as_str().is_some_and(|bounds| has(bounds, value))
        && relations.all(|relation| satisfies(relation.as_str().unwrap(), &values) != Some(false))
}

/// Widening is not monotone, so only least fixpoints are compared.
#[test]
fn a_product_is_at_least_as_precise_as_each_part() {
    for_programs(seeds(3), Features { statements: 7, ..RICH }, |_, tree| {
        let source = CORE.print(tree);
        let least = |analysis: &str| result(&source, &format!("analysis={analysis} order=rpo widen=none max-steps=80"));
        for name in ANALYSES.iter().filter(|name| name.contains('+')) {
            let product = least(name);
            for part in name.split('+').map(least).filter(|part| part["status"] == "fixpoint") {
                for (label, row) in product["labels"].as_object().unwrap() {
                    for (variable, value) in ["x", "y", "z"].into_iter().flat_map(|v| (-9..=9).map(move |n| (v, n))) {
                        let alone = part["labels"][label]["entry"][variable].as_str();
                        let alone = alone.map(|text| text.replace("even", "2Z").replace("odd", "2Z+1"));
                        assert!(
                            !product_has(row, variable, value) || alone.is_some_and(|alone| has(&alone, value)),
                            "{name} allows {variable} = {value} at {label}, but {} does not\n{source}",
                            part["analysis"]
                        );
                    }
                }
            }
        }
    });
}

#[test]
fn congruences_follow_arithmetic_and_tests() {
    let solve = |source| result(source, "analysis=congruence");
    holds(&solve("x := -3; while ? do x := x + 4; y := 2 * x; z := 5"), "end {x:4Z+1,y:8Z+2,z:5}");
    for (condition, wanted) in [
        ("x % 4 = 1", "4Z+1"),
        ("-1 = x % 4", "4Z+3"),
        ("(x - 1) % 3 = 0 and even(x)", "6Z+4"),
        ("x % 2 != 0", "2Z+1"),
        ("not (0 = x % -2)", "2Z+1"),
        ("x % 2 != 1", "top"),
        ("x % 4 != 0", "top"),
    ] {
        holds(&result(&format!("assume {condition}"), "analysis=congruence"), &format!("end/x {wanted}"));
    }
    // -3 is in 4Z+1, and -3 % 4 is -3.
    holds(&solve("x := 4 * n + 1; assert x % 4 = 1"), "findings/0/kind unproved");
    holds(&solve("x := 3; while ? do x := x * x; y := 2; while ? do y := y * y"), "status fixpoint | end/x 6Z+3");
}

#[test]
fn a_product_proves_what_neither_part_does() {
    for (analysis, source) in [
        ("interval+congruence", STRIDE),
        ("interval+congruence", "assume n >= 0; x := 4 * n + 1; assert x % 4 = 1"),
        ("parity+interval", "i := 0; while i < 9 do i := i + 2; assert i = 10"),
        ("interval+parity", "assume x >= 0 and x % 2 != 1; assert even(x)"),
        ("sign+parity", "x := 2 * n + 1; assume x >= 0; assert x > 0"),
        ("octagon+congruence", "assume n >= 0 and even(n); i := 0; while i < n do i := i + 2; assert i = n"),
        ("zone+parity", "y := x + 1; assume even(x); assert odd(y)"),
        ("interval+sign-set", "assume x != 0; assume 0 <= x and x <= 1; assert x = 1"),
    ] {
        let verdict = |analysis: &str| result(source, &format!("analysis={analysis}"))["findings"][0]["kind"].clone();
        assert_eq!(verdict(analysis), "proved", "{analysis}: {source}");
        assert!(analysis.split('+').all(|part| verdict(part) != "proved"), "{analysis}: {source}");
    }
}

#[test]
fn a_polyhedron_is_cut_to_its_integer_bounds_so_that_narrowing_gets_through() {
    let source = "y := 4 * z + 1; while y <= 0 do (while 0 >= 7 do z := 0; [y := 0]^9)";
    holds(&result(source, "analysis=congruence+polyhedra"), "9/entry/y [-inf,0]");
}

#[test]
fn narrowing_improves_a_bound_that_came_from_a_sign() {
    holds(&result("x := 10; while x > 3 do x := x - 1", "analysis=interval+sign"), "end/x [3,3]");
}

#[test]
fn the_step_line_shows_the_reduction_however_the_step_is_reached() {
    for (options, reduction) in [
        ("solver=worklist", "reduce: [1,9] ∧ 3ℤ+1 = [1,7] (x)"),
        ("nodes=blocks solver=nodes", "reduce: [1,9] ∧ 3ℤ+1 = [1,7] (x)"),
        ("thresholds=20", "reduce: [1,20] ∧ 3ℤ+1 = [1,19] (x)"),
    ] {
        let mut session = open(STRIDE, options);
        let mut screen = |step: usize| {
            session.run(&format!("goto {step}")).unwrap();
            session.screen(200, 30)
        };
        let step = (1..12).find(|&step| screen(step).contains(reduction)).unwrap_or_else(|| panic!("{options}"));
        screen(step + 2);
        assert!(screen(step).contains(reduction), "{options}");
    }
}

#[test]
fn names_of_products_are_checked_and_survive_a_trace() {
    let desk =
        Desk::new(STRIDE).with("t.yaml", "version: 1\nprogram: p\noptions: {analysis: parity+sign}\nscript:\n- goto: end\n- expect: {analysis: parity+sign}\n");
    holds(&desk.run("solve p -a 'Congruence + interval' --format json").json(), "analysis congruence+interval");
    assert_eq!(desk.run("replay t.yaml --headless").status, 0);
    desk.run("solve p -a interval+lv").fails_with(2, "`lv` cannot be part of a product (these can be parts: interval,");
    desk.run("solve p -a interval+").fails_with(2, "lacks a name");
    desk.run("solve p -a sign+sign").fails_with(2, "has `sign` twice");
    let mut session = open(STRIDE, "");
    session.run("set analysis sign+congruence").unwrap();
    holds(&state(&mut session), "analysis sign+congruence");
}

#[test]
fn the_laws_hold() {
    let desk = Desk::new("x := 2 * y; if x % 4 != y then y := x / 2 - 1");
    for analysis in ["congruence", "interval+congruence", "sign+parity"] {
        let output = desk.run(&format!("laws {analysis} p"));
        assert_eq!(output.status, 0, "{}{}", output.out, output.err);
    }
}

#[test]
fn what_a_product_prints_is_marked_as_correct() {
    for_programs(seeds(2), RICH, |_, tree| {
        let source = format!("assume x != 0; y := 4 * z + 1; {}", CORE.print(tree));
        for analysis in ANALYSES {
            let mut sheet = "label\tentry\texit\n".to_string();
            for (label, row) in result(&source, &format!("analysis={analysis}"))["labels"].as_object().unwrap() {
                let cell = |side: &str| {
                    let Some(bindings) = row[side].as_object() else { return "bot".to_string() };
                    let bindings = bindings.iter().map(|(name, value)| format!("{name}: {}", value.as_str().unwrap()));
                    let relations = row["relations"][side].as_array().into_iter().flatten();
                    bindings
                        .chain(relations.map(|text| text.as_str().unwrap().to_string()))
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                sheet += &format!("{label}\t{}\t{}\n", cell("entry"), cell("exit"));
            }
            let output = Desk::new(&source).with("a.tsv", &sheet).run(&format!("check p a.tsv -a {analysis}"));
            assert_eq!(output.status, 0, "{analysis}\n{source}\n{sheet}{}{}", output.out, output.err);
        }
    });
}
