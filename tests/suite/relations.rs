//! Zones, octagons and polyhedra: concrete runs satisfy all that they print, and it works with the rest.

use serde_json::Value;

use crate::generate::{CORE, Features, RECURSIVE, RICH, source};
use crate::heap::{Held, Source};
use crate::interpret::Machine;
use crate::laws::{allows, seeds};
use crate::shrink::for_programs;
use crate::support::{Desk, holds, open, result, solve, state};

const DOMAINS: [&str; 3] = ["zone", "octagon", "polyhedra"];
const SETTINGS: [&str; 7] = [
    "order=rpo",
    "solver=wto context=last:2 thresholds=auto",
    "solver=round-robin context=none delay=2",
    "solver=nodes nodes=blocks order=fifo widen=all",
    "order=fifo narrow=plain narrow-rounds=2 context=mod:2",
    "solver=kleene thresholds=-1,5",
    "order=lifo narrow=none",
];
const LOCKSTEP: &str = "i := 0; j := 0; while i < n do (i := i + 1; j := j + 1); [assert i = j]^9";

/// Whether `2*x - y <= 3` holds; `None` if a variable has no number.
fn is_true(relation: &str, value: &dyn Fn(&str) -> Option<i64>) -> Option<bool> {
    let words: Vec<&str> = ["+"].into_iter().chain(relation.split(' ')).collect();
    let ([sense, bound], mut sum) = ([words[words.len() - 2], words[words.len() - 1]], 0_i128);
    for pair in words[..words.len() - 2].chunks(2) {
        let (factor, name) = pair[1].split_once('*').unwrap_or(("1", pair[1]));
        sum += format!("{}{factor}", pair[0]).parse::<i128>().unwrap() * i128::from(value(name)?);
    }
    let bound: i128 = bound.parse().unwrap();
    Some(
        [("<=", sum <= bound), (">=", sum >= bound), ("=", sum == bound)]
            .into_iter()
            .find(|(s, _)| *s == sense)
            .unwrap()
            .1,
    )
}

/// Returns how many relations were checked.
#[track_caller]
fn assert_inside(row: &Value, value: &dyn Fn(&str) -> Option<i64>, context: &str) -> usize {
    let bounds = row["entry"].as_object().unwrap_or_else(|| panic!("a run reaches ⊥: {context}"));
    for (name, claim) in bounds {
        assert!(value(name).is_none_or(|value| allows(claim.as_str().unwrap(), value)), "{name} in {row}: {context}");
    }
    let relations = row["relations"]["entry"].as_array().unwrap();
    let verdicts: Vec<bool> = relations.iter().filter_map(|text| is_true(text.as_str().unwrap(), value)).collect();
    assert!(!verdicts.contains(&false), "{verdicts:?} of {row}: {context}");
    verdicts.len()
}

#[test]
fn widening_ends_and_concrete_runs_satisfy_every_relation() {
    let checked = std::cell::Cell::new(0);
    for features in [Features { statements: 12, ..RICH }, RECURSIVE] {
        for_programs(seeds(14), features, |seed, tree| {
            let source = CORE.print(tree);
            let runs: Vec<_> = (0..8).map(|run| Machine::new(tree, run, 60, None).run()).collect();
            for (turn, domain) in DOMAINS.into_iter().enumerate() {
                let options = format!("analysis={domain} {}", SETTINGS[(seed as usize + turn) % SETTINGS.len()]);
                let (mut session, context) = (open(&source, &options), format!("{options}\n{source}"));
                session.run("goto end").unwrap();
                assert!(session.screen(100, 2).contains("✓ checked"), "{context}");
                let json = state(&mut session);
                for visit in runs.iter().flat_map(|run| &run.visits) {
                    let row = &json["labels"][visit.label.to_string()];
                    checked.set(checked.get() + assert_inside(row, &|name| visit.values.get(name).copied(), &context));
                }
            }
        });
    }
    assert!(checked.get() > 1000, "too few relations were found: {}", checked.get());
}

#[test]
fn relations_stay_true_with_functions_arrays_and_pointers() {
    for seed in seeds(15) {
        let source = Source::random(seed);
        let options = format!("analysis={} {}", DOMAINS[seed as usize % 3], SETTINGS[seed as usize % 4]);
        let (json, context) = (result(&source.text(), &options), format!("{options}\n{}", source.text()));
        for visit in (0..3).flat_map(|run| source.run(run).0).filter(|visit| visit.line != 0) {
            let value = |name: &str| {
                let mut cells =
                    visit.memory.iter().filter(|(address, _)| visit.is_visible(address) && address.1 == name);
                cells.find_map(|(_, held)| if let Held::Number(number) = held { Some(*number) } else { None })
            };
            assert_inside(&json["labels"][visit.line.to_string()], &value, &context);
        }
    }
}

#[test]
fn only_relations_that_add_something_are_listed() {
    holds(&solve(LOCKSTEP, "-a zone"), "9/relations/entry [i-j=0,n-i<=0] | 2/relations/exit [] | end_relations/# 2");
    let chain = "assume a <= b and b <= c and a + c >= 3; [skip]^9";
    holds(&solve(chain, "-a zone"), "9/relations/entry [a-b<=0,b-c<=0]");
    holds(&solve(chain, "-a octagon"), "9/relations/entry [a+c>=3,a-b<=0,b-c<=0]");
    assert!(solve(LOCKSTEP, "")["labels"]["9"]["relations"].is_null());
}

#[test]
fn what_is_not_linear_falls_back_on_bounds() {
    let source =
        "assume 1 <= a <= 3 and 2 <= b <= 4; p := a * b; q := b / a; k := 2; r := k * a; x := rand(a, b); [skip]^9";
    for domain in DOMAINS {
        holds(&solve(source, &format!("-a {domain}")), "end/p [2,12] | end/q [0,4] | end/r [2,6] | end/x [1,4]");
        let squaring = solve("x := 3; while ? do x := x * x", &format!("-a {domain} --widen none"));
        holds(&squaring, "status fixpoint | end/x [3,+inf] | notices/# 1");
    }
    holds(&solve(source, "-a zone"), "end_relations/# 4");
}

#[test]
fn a_call_ties_its_result_to_the_callers_locals() {
    let source = "up(a) { return a + 1; } twice(b) { var c; c = up(b); c = up(c); assert c == b + 2; return c; }
                  main() { var x, y; x = input; y = twice(x); assert y == x + 2; }";
    for domain in DOMAINS {
        let json = solve(source, &format!("-a {domain} --context none"));
        holds(&json, "findings/0/kind proved | findings/1/kind proved");
    }
}

#[test]
fn what_solve_prints_is_a_correct_answer() {
    for (seed, domain) in DOMAINS.into_iter().enumerate() {
        let fractions = "assume 2 * x + 3 * y <= 7 and x >= 0 and y >= 0; z := x + y; while z < 9 do z := z + 2";
        for source in [source(seed as u64, RECURSIVE), fractions.to_string()] {
            let desk = Desk::new(&source);
            for format in ["json", "csv"] {
                desk.run(&format!("solve p -a {domain} --format {format} -o {format}"));
            }
            let output = desk.run(&format!("check p json csv -a {domain}"));
            assert!(output.out.ends_with("2 correct\n"), "{domain}\n{}{}\n{source}", output.out, output.err);
        }
    }
}

#[test]
fn relations_are_marked_as_people_write_them() {
    let mark = |exit: &str| {
        let desk = Desk::new("y := x + 1").with("a", format!("label;entry;exit\n1;T;{exit}\n"));
        desk.run("check p a -a zone --format json").json()["answers"][0].clone()
    };
    for right in ["y = x + 1", "{x - y = -1}", "x < y <= x+1", "y - x ∈ [1,1]", "x ↦ ⊤, y ≥ x + 1 ∧ 2y ≤ 2x + 2"]
    {
        holds(&mark(right), "verdict correct");
    }
    holds(&mark("x < y"), "verdict imprecise");
    holds(&mark("x = y"), "verdict wrong");
    holds(&mark("x + y <= 3"), "verdict unreadable");
    holds(&mark("y = z + 1"), "verdict unreadable");
}

#[test]
fn a_relation_can_be_asked_about_and_waited_for() {
    let mut session = open(LOCKSTEP, "analysis=zone");
    session.run("break 5: i > j").unwrap();
    session.run("continue").unwrap();
    assert!(session.screen(160, 45).contains("A[5] := "), "{}", session.screen(160, 45));
    session.run("goto end").unwrap();
    session.run("why 5 i - j").unwrap();
    let screen = session.screen(160, 45);
    assert!(screen.contains("i - j is [1,1] in A[5]") && screen.contains("`i := i + 1`"), "{screen}");
}

#[test]
fn a_matrix_with_too_many_relations_is_refused() {
    let start: String = (0..201).map(|at| format!("x{at} := 0;\n")).collect();
    let body: String = (0..201).map(|at| format!("x{at} := x{at} + 1;\n")).collect();
    let desk = Desk::new(format!("{start} while x0 < n do {body} od"));
    for options in [
        "-a zone",
        "-a octagon",
        "-a octagon+parity",
        "-a octagon --widen none",
        "-a octagon --solver wto",
        "-a zone --solver round-robin --nodes blocks",
    ] {
        let output = desk.run(&format!("solve p {options}"));
        output.fails_with(2, "relations passes the limit of 40,000");
        assert_eq!(output.out, "", "{options}");
    }
}
