//! Laws of the analyses, the solvers and time travel, on seeded random programs.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::generate::{CORE, Features, PLAIN, RECURSIVE, RICH, Tree, source};
use crate::interpret::{Machine, Run, facts};
use crate::shrink::for_programs;
use crate::support::{open, result, state};

const SOLVERS: [&str; 11] = [
    "order=lifo",
    "order=fifo",
    "order=rpo",
    "order=random seed=5",
    "solver=round-robin",
    "solver=kleene",
    "solver=wto",
    "solver=nodes fill=start order=source",
    "solver=nodes nodes=blocks order=fifo",
    "order=source nodes=blocks",
    "solver=wto inner=resume",
];
const FINITE: [&str; 8] = ["ae", "rd", "vb", "lv", "cp", "sign", "sign-set", "values"];
const WIDENINGS: [&str; 7] = [
    "",
    "widen=all",
    "narrow=plain",
    "narrow=none",
    "delay=2",
    "thresholds=auto",
    "narrow=plain narrow-rounds=1 widen=all thresholds=0,5",
];
const POLICIES: [&str; 6] = ["none", "last:1", "last:2", "mod:2", "mod:3", "functional"];

/// `DFA_TUI_SEEDS=20` runs each law on twenty times as many programs.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub fn set(value: &Value) -> BTreeSet<String> {
    value.as_array().unwrap().iter().map(|fact| fact.as_str().unwrap().to_string()).collect()
}

pub fn allows(abstraction: &str, value: i64) -> bool {
    let bound = |text: &str| text.replace("+inf", "inf").parse::<f64>().unwrap();
    match abstraction {
        "top" => true,
        "<=0" => value <= 0,
        ">=0" => value >= 0,
        _ if abstraction.starts_with('[') => {
            let (low, high) = abstraction.trim_matches(['[', ']']).split_once(',').unwrap();
            (bound(low)..=bound(high)).contains(&(value as f64))
        }
        _ if abstraction.starts_with('{') || matches!(abstraction, "-" | "+") => {
            abstraction.contains(["-", "0", "+"][(value.signum() + 1) as usize])
        }
        constant => constant == value.to_string(),
    }
}

/// Solves, and has the product's own second pass check the result.
fn checked(source: &str, options: &str) -> Option<Value> {
    let mut session = open(source, options);
    session.run("goto end").unwrap();
    let json = state(&mut session);
    if json["status"] == "limit" {
        assert!(options.contains("functional"), "no end with {options}\n{source}");
        return None;
    }
    assert!(session.screen(100, 2).contains("✓ checked"), "{options}\n{source}");
    Some(json)
}

fn assert_covers(json: &Value, runs: &[Run], context: &str) {
    let analysis = json["analysis"].as_str().unwrap();
    for run in runs {
        for (at, visit) in run.visits.iter().enumerate() {
            let claimed = &json["labels"][visit.label.to_string()]["entry"];
            let is_sound = !claimed.is_null()
                && match analysis {
                    "rd" | "lv" => facts(analysis, &run.visits, at).is_subset(&set(claimed)),
                    "vb" if !run.finished => true,
                    "ae" | "vb" | "values" => set(claimed).is_subset(&facts(analysis, &run.visits, at)),
                    _ => visit.values.iter().all(|(name, &value)| allows(claimed[name].as_str().unwrap(), value)),
                };
            assert!(is_sound, "label {} has {claimed} but a run has {:?}; {context}", visit.label, visit.values);
        }
    }
}

fn check_soundness(tree: &Tree, settings: impl Iterator<Item = String>) {
    let (source, runs) =
        (CORE.print(tree), (0..6).map(|run| Machine::new(tree, run, 40, None).run()).collect::<Vec<_>>());
    for options in settings {
        if let Some(json) = checked(&source, &options) {
            assert_covers(&json, &runs, &format!("{options}\n{source}"));
        }
    }
}

#[test]
fn concrete_runs_lie_inside_every_finite_analysis() {
    for_programs(seeds(40), RICH, |_, tree| {
        check_soundness(tree, FINITE.iter().map(|analysis| format!("analysis={analysis}")))
    });
}

#[test]
fn intervals_end_and_are_sound_for_every_solver_and_option() {
    let settings = || SOLVERS.iter().flat_map(|solver| WIDENINGS.map(|widening| format!("{solver} {widening}")));
    for_programs(seeds(10), Features { statements: 12, ..RICH }, |_, tree| check_soundness(tree, settings()));
}

#[test]
fn concrete_runs_lie_inside_the_results_under_every_safe_policy() {
    for_programs(seeds(7), RECURSIVE, |seed, tree| {
        let setting = |(index, (analysis, policy)): (usize, (&str, &str))| {
            let (solver, widening) =
                (SOLVERS[(index + seed as usize) % SOLVERS.len()], WIDENINGS[seed as usize % WIDENINGS.len()]);
            format!("analysis={analysis} context={policy} max-steps=20000 {solver} {widening}")
                .replace("max-steps=20000", if policy == "functional" { "max-steps=1500" } else { "" })
        };
        let pairs =
            FINITE.into_iter().chain(["interval"; 3]).flat_map(|analysis| POLICIES.map(|policy| (analysis, policy)));
        check_soundness(tree, pairs.enumerate().map(setting));
    });
}

/// Each label's entry and exit, joined over its contexts.
fn joined(json: &Value) -> BTreeMap<String, [Value; 2]> {
    json["labels"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(label, row)| (label.clone(), [row["entry"].clone(), row["exit"].clone()]))
        .collect()
}

#[test]
fn all_solvers_and_orders_reach_one_fixpoint_on_finite_lattices() {
    let law = |_, tree: &Tree| {
        let source = CORE.print(tree);
        for analysis in FINITE {
            let solved = SOLVERS.map(|solver| checked(&source, &format!("analysis={analysis} {solver}")).unwrap());
            for (solver, json) in SOLVERS.iter().zip(&solved) {
                assert_eq!(json["labels"], solved[0]["labels"], "{analysis} {solver}\n{source}");
            }
        }
    };
    for_programs(seeds(8).filter(|seed| seed % 2 == 0), RICH, law);
    for_programs(seeds(8).filter(|seed| seed % 2 == 1), RECURSIVE, law);
}

/// Each label's entry, joined over the valid paths with up to `trues` true tests.
fn join_over_paths(tree: &Tree, analysis: &str, trues: usize) -> BTreeMap<String, BTreeSet<String>> {
    let mut joined = BTreeMap::new();
    for path in Machine::paths(tree, trues) {
        for (at, visit) in path.visits.iter().enumerate() {
            let here = facts(analysis, &path.visits, at);
            let join = |all: &mut BTreeSet<String>| {
                *all = if matches!(analysis, "ae" | "vb") { &*all & &here } else { &*all | &here }
            };
            joined.entry(visit.label.to_string()).and_modify(join).or_insert(here);
        }
    }
    joined
}

/// Longer paths can only raise the join, so the result must be met exactly by the paths up to some length.
fn check_against_paths(tree: &Tree, settings: &[&str]) {
    let source = CORE.print(tree);
    let entries = |json: &Value| {
        joined(json).into_iter().map(|(label, [entry, _])| (label, set(&entry))).collect::<BTreeMap<_, _>>()
    };
    for analysis in ["ae", "rd", "vb", "lv"] {
        let solved: Vec<Value> =
            settings.iter().map(|options| result(&source, &format!("analysis={analysis} mop=on {options}"))).collect();
        let wanted = entries(&solved[0]);
        assert!(
            solved
                .iter()
                .all(|json| entries(json) == wanted && entries(&json["mop"]) == wanted && json["mop"]["exact"] == true),
            "{analysis}\n{source}"
        );
        assert!(
            (3..10).any(|trues| join_over_paths(tree, analysis, trues) == wanted),
            "{analysis}: {wanted:?}\n{source}"
        );
    }
}

#[test]
fn every_order_gives_the_join_over_all_paths_which_is_the_least_fixpoint() {
    for_programs(seeds(30), Features { statements: 6, ..PLAIN }, |_, tree| check_against_paths(tree, &SOLVERS[..4]));
}

#[test]
fn functional_and_the_proven_bound_give_the_join_over_valid_paths() {
    let features = Features { statements: 3, procs: 1, ..PLAIN };
    for_programs(seeds(40), features, |_, tree| {
        let is_small = CORE.print(tree).matches("call").count() <= 2;
        let settings = ["context=functional", "context=functional solver=wto", "context=bound:auto order=rpo"];
        check_against_paths(tree, &settings[..if is_small { 3 } else { 2 }]);
    });
}

fn is_below(analysis: &str, a: &Value, b: &Value) -> bool {
    match analysis {
        _ if a.is_null() || b.is_null() => a.is_null(),
        "rd" | "lv" => set(a).is_subset(&set(b)),
        "ae" | "vb" | "values" => set(b).is_subset(&set(a)),
        _ => b.as_object().unwrap().iter().all(|(name, above)| {
            let (below, above) = (a[name].as_str().unwrap_or("top"), above.as_str().unwrap());
            above == "top"
                || above == below
                || (analysis != "cp" && (-1..=1).all(|sign| !allows(below, sign) || allows(above, sign)))
        }),
    }
}

#[test]
fn a_longer_call_string_is_never_less_precise() {
    for_programs(seeds(12), RECURSIVE, |_, tree| {
        let source = CORE.print(tree);
        for analysis in FINITE {
            let tables = [0, 1, 2, 3]
                .map(|k| joined(&result(&source, &format!("analysis={analysis} order=rpo context=last:{k}"))));
            for (coarse, fine) in tables.iter().zip(&tables[1..]) {
                let is_finer =
                    |label: &String| (0..2).all(|side| is_below(analysis, &fine[label][side], &coarse[label][side]));
                assert!(fine.keys().all(is_finer), "{analysis}\n{source}");
            }
        }
    });
}

/// A run that has only ever gone forward, to this step.
fn fresh(source: &str, options: &str, step: usize) -> String {
    let mut session = open(source, options);
    session.run(&format!("goto {step}")).unwrap();
    session.json()
}

#[test]
fn seeking_from_every_step_to_every_other_gives_the_state_of_a_fresh_run() {
    let settings =
        SOLVERS.into_iter().chain(["analysis=lv context=functional", "analysis=cp context=full max-steps=30"]);
    for (seed, options) in settings.enumerate() {
        let features = Features { statements: 3, procs: usize::from(seed >= 5), ..RICH };
        for_programs([seed as u64], features, |_, tree| {
            let source = CORE.print(tree);
            let last = (result(&source, options)["steps"].as_u64().unwrap() as usize).min(30);
            let (wanted, mut session): (Vec<String>, _) =
                ((0..=last).map(|step| fresh(&source, options, step)).collect(), open(&source, options));
            for (from, to) in (0..=last).flat_map(|from| (0..=last).map(move |to| (from, to))) {
                session.run(&format!("goto {from}")).and_then(|()| session.run(&format!("goto {to}"))).unwrap();
                assert_eq!(session.json(), wanted[to], "{options} from {from} to {to}\n{source}");
            }
        });
    }
}

#[test]
fn steps_between_checkpoints_are_rebuilt_exactly() {
    let large = source(1, Features { statements: 500, ..PLAIN });
    let recursive = "begin proc p() is if a > 0 then (a := a - 1; call p(); call p()) end; call p() end";
    let counter = "i := 0; while i < n do i := i + 1";
    let runs = [
        (counter, "widen=none order=fifo"),
        (&large, "order=random"),
        (&large, "solver=wto"),
        (recursive, "analysis=ae context=last:7 order=fifo"),
    ];
    for (source, options) in runs {
        let (mut session, mut rng) = (open(source, options), fastrand::Rng::with_seed(2));
        session.run("goto 9000").unwrap();
        let last = session.step();
        assert!(last > 500, "{options} is too short to have gaps between its checkpoints");
        for step in (0..5).map(|_| rng.usize(..=last)) {
            session.run(&format!("goto {step}")).unwrap();
            assert!(session.json() == fresh(source, options, step), "{options} at {step}");
        }
    }
}

#[test]
fn options_may_change_at_any_step_and_the_result_still_holds() {
    let changes = [
        "widen",
        "set order fifo",
        "set order rpo",
        "set narrow none",
        "set narrow plain",
        "set widen all",
        "set delay 1",
        "back 3",
    ];
    let law = |seed: u64, tree: &Tree| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (source, mut log) = (CORE.print(tree), vec![SOLVERS[seed as usize % SOLVERS.len()].to_string()]);
        let mut session = open(&source, &log[0]);
        for _ in 0..4 {
            log.extend([format!("step {}", rng.u8(..25)), changes[rng.usize(..changes.len())].to_string()]);
        }
        log.extend(["set widen heads narrow accelerated", "goto end"].map(String::from));
        for command in &log[1..] {
            session.run(command).unwrap();
        }
        assert!(session.screen(100, 2).contains("✓ checked"), "{log:?}\n{source}");
        assert_covers(
            &state(&mut session),
            &[0, 1, 2].map(|run| Machine::new(tree, run, 40, None).run()),
            &format!("{log:?}\n{source}"),
        );
    };
    for_programs(seeds(140).filter(|seed| seed % 3 == 0), RECURSIVE, law);
    for_programs(seeds(140).filter(|seed| seed % 3 != 0), RICH, law);
}

#[test]
fn deeply_nested_loops_end_quickly_under_wto() {
    let source = (0..24)
        .rev()
        .fold("skip".to_string(), |body, i| format!("i{i} := 0; while i{i} < 10 do ({body}; i{i} := i{i} + 1)"));
    let json = result(&source, "solver=wto");
    assert_eq!(json["status"], "fixpoint");
    assert_eq!(json["labels"]["6"]["entry"]["i0"], "[0,9]", "an inner loop does not widen the outer counter");
}
