//! Analyses that users write: they equal the built-in ones, work with everything else, and fail clearly.

use dfa_tui::{Program, Session};
use fastrand::Rng;

use crate::laws::seeds;
use crate::support::{Desk, holds, open};

const WRITTEN: [(&str, &str); 6] = [
    ("ae", include_str!("../analyses/ae.dfa")),
    ("rd", include_str!("../analyses/rd.dfa")),
    ("vb", include_str!("../analyses/vb.dfa")),
    ("lv", include_str!("../analyses/lv.dfa")),
    ("cp", include_str!("../analyses/cp.dfa")),
    ("interval", include_str!("../analyses/interval.dfa")),
];
const FLIP: &str = "lattice set of var\nstart {}\ntransfer(x := a, S) = if x in S then S - {x} else S + {x}\n";

fn variable(rng: &mut Rng) -> &'static str {
    ["x", "y", "z"][rng.usize(..3)]
}

fn operand(rng: &mut Rng) -> String {
    if rng.bool() { variable(rng).to_string() } else { rng.i32(1..9).to_string() }
}

/// The files model sums, differences and comparisons with a number, so the programs keep to those.
fn statements(rng: &mut Rng, depth: u32, calls: bool) -> String {
    let mut statement = |_| {
        let test = format!("{} {} {}", variable(rng), ["<", "<=", ">", ">="][rng.usize(..4)], rng.i32(0..20));
        match rng.u32(..if depth == 0 { 5 } else { 8 }) {
            0 => format!("{} := {}", variable(rng), operand(rng)),
            1 if calls => format!("call p({}, {})", operand(rng), variable(rng)),
            1 => format!("print {}", operand(rng)),
            2 => format!("read {}", variable(rng)),
            3 | 4 => format!("{} := {} {} {}", variable(rng), operand(rng), ["+", "-"][rng.usize(..2)], rng.i32(1..9)),
            5 => format!("while {test} do ({})", statements(rng, depth - 1, calls)),
            _ => format!(
                "if {test} then ({}) else ({})",
                statements(rng, depth - 1, calls),
                statements(rng, depth - 1, calls)
            ),
        }
    };
    (0..3).map(&mut statement).collect::<Vec<_>>().join("; ")
}

#[test]
fn six_built_in_analyses_can_be_written_in_the_language() {
    let ways = ["", "--solver round-robin", "--solver kleene", "--solver wto", "--solver nodes", "--nodes blocks"];
    for seed in seeds(12) {
        let source = statements(&mut Rng::with_seed(seed), 2, false);
        for (name, text) in WRITTEN {
            let (desk, way) = (Desk::new(&source).with("mine.dfa", text), ways[seed as usize % ways.len()]);
            let [own, built_in] = ["mine.dfa", name]
                .map(|analysis| desk.run(&format!("solve p --format json -a {analysis} {way}")).json());
            assert!(own["labels"].is_object());
            assert_eq!(own["labels"], built_in["labels"], "{name} {way}\n{source}");
        }
    }
}

#[test]
fn calls_need_no_word_in_the_file() {
    for seed in seeds(12) {
        let mut rng = Rng::with_seed(seed);
        let body = statements(&mut rng, 1, false);
        let source = format!("proc p(val x, res z) is {body} end\n{}; call p(1, y)", statements(&mut rng, 1, true));
        for (name, text) in [WRITTEN[4], WRITTEN[5]] {
            let desk = Desk::new(&source).with("mine.dfa", text);
            let context = ["last:1", "none", "full"][seed as usize % 3];
            let [own, built_in] = ["mine.dfa", name]
                .map(|analysis| desk.run(&format!("solve p --format json -a {analysis} --context {context}")).json());
            assert_eq!(own["end"], built_in["end"], "{name} {context}\n{source}");
        }
    }
    let desk = Desk::new("proc p() is skip end\ncall p()").with("mine.dfa", WRITTEN[2].1);
    desk.run("solve p -a mine.dfa").fails_with(2, "cannot follow this call");
}

#[test]
fn a_state_that_comes_back_proves_that_the_run_never_ends() {
    let desk = Desk::new("while ? do (x := 1; y := 1; skip); skip").with("flip.dfa", FLIP);
    let spin = Desk::new("y := 0; while ? do x := 1")
        .with("spin.dfa", "lattice set of var\nstart {}\ntransfer(x := 1, S) = if x in S then {} else {x}\n");
    for solver in ["round-robin", "kleene", "nodes"] {
        let output = spin.run(&format!("solve p -a spin.dfa --solver {solver}"));
        assert!(output.err.contains("this run never ends"), "{solver}: {}", output.err);
    }
    assert!(desk.run("solve p -a flip.dfa").err.contains("is not monotone"));
}

#[test]
fn a_trace_holds_its_analysis_and_reads_no_file() {
    let trace = "version: 1\nsource: 'x := 1; y := x'\noptions: {analysis: mine.dfa}\nscript: [goto: end]\n";
    let desk = Desk::new("").with("bare.yaml", trace).with("mine.dfa", FLIP);
    desk.run("replay bare.yaml --headless").fails_with(2, "under `rules`");
    let rules = "rules: |\n  lattice set of var\n  start {}\n  gen(_) = uses\n";
    let desk = desk.with("whole.yaml", format!("{trace}{rules}"));
    assert_eq!(desk.run("replay whole.yaml --headless --record again.yaml").status, 0);
    assert!(desk.read("again.yaml").contains("gen(_) = uses"));
    assert_eq!(desk.run("replay again.yaml --headless").status, 0);
}

#[test]
fn a_step_names_its_equation_and_flags_a_descent() {
    let mut session = open("x := 1; y := x", "analysis=parity");
    session.run("step").unwrap();
    let screen = session.screen(160, 45);
    assert!(screen.contains("by transfer(x := a, S) on line"), "{screen}");
    assert!(screen.lines().any(|line| line.contains('▶') && line.contains("transfer(x := a, S) =")), "{screen}");

    let desk = Desk::new("").with("flip.dfa", FLIP);
    let mut session = open("while ? do x := 1", &format!("analysis={}", desk.path().join("flip.dfa").display()));
    let is_flagged =
        (0..8).any(|_| session.run("step").is_ok() && session.screen(160, 45).contains("f₂ is not monotone"));
    assert!(is_flagged);
}

#[test]
fn a_breakpoint_waits_for_an_element() {
    let mut session = open("x := 2; while ? do x := x + 1; skip", "analysis=parity");
    assert!(session.run("break 2: x > 1").is_err());
    session.run("break 2: has x = top").unwrap();
    session.run("continue").unwrap();
    assert_eq!(session.step(), 3);
}

#[test]
fn what_solve_writes_is_marked_correct() {
    let source = "x := 1; y := x; while y > 0 do y := y - 2; print y";
    for name in ["slv", "copies", "assigned", "parity", "zero", "sign-flat", "taint --taint x"] {
        let desk = Desk::new(source);
        let table = desk.run(&format!("solve p -a {name} --format csv")).out;
        let marks = desk.with("t.csv", table).run(&format!("check p t.csv -a {name} --format json")).json();
        holds(&marks, "answers/0/verdict correct");
    }
}

/// `a.dfa` holds the rules.
fn desk(source: &str, rules: &str) -> Desk {
    Desk::new(source).with("a.dfa", rules)
}

#[test]
fn a_must_set_loses_no_fact_to_its_bottom() {
    let dominators = desk("x := 1; y := 2", "lattice must set of label\nstart {?}\ngen(_) = {label}");
    holds(&dominators.run("solve p -a a.dfa --format json").json(), "2/entry/# 2");

    let assignments = "must set of (var, expr)\nstart {}\ntransfer(x := a, S) = S + {(x, a)}";
    let plain = desk("x := 1; skip", &format!("lattice {assignments}")).run("solve p -a a.dfa");
    assert!(plain.err.contains("the fact `(x,1)`, which the full set ⊥ lacks"), "{}", plain.err);
    let lifted = desk("x := 1; skip", &format!("lattice lift {assignments}"));
    holds(&lifted.run("solve p -a a.dfa --format json").json(), "2/entry [(x,1)]");
}

#[test]
fn the_set_of_all_integers_is_not_taken_for_the_empty_set() {
    let solve =
        |rules: &str| desk("skip", &format!("lattice set of int\n{rules}")).run("solve p -a a.dfa --format json");
    holds(&solve("start top\ngen(_) = {1}").json(), "1/exit/value top");
    holds(&solve("start {}\ntransfer(_, S) = if S <= top then {1} else {2}").json(), "1/exit/value {1}");
    assert!(solve("start {2}\nkill(_) = top").err.contains("kill and gen must be finite"));
}

#[test]
fn a_set_is_not_top_for_its_size_alone() {
    let rules = "lattice map var to set of expr\nstart every({})\ntransfer(x := a, S) = S[x -> {a}]";
    let table = desk("x := 1; skip", rules).run("solve p -a a.dfa").out;
    assert!(table.contains("{1}"), "{table}");
}

#[test]
fn a_mistake_names_the_token_at_fault() {
    for (term, message) in [("(-S)", "`-` is for numbers"), ("(if true S else S)", "this `if` has no `then`")] {
        let rules = format!("lattice set of var\nstart {{}}\ntransfer(_, S) = {term}");
        desk("skip", &rules).run("solve p -a a.dfa").fails_with(2, message);
    }
}

#[test]
fn a_lattice_ends_with_its_last_word_and_not_with_its_line() {
    for rules in ["lattice map var to\ninterval\nstart top", "  lattice flat int\n  start order\n  order = 1"] {
        assert_eq!(desk("x := 1", rules).run("solve p -a a.dfa").status, 0, "{rules}");
    }
}

#[test]
fn a_formula_keeps_its_brackets_and_its_names() {
    let rules = "lattice set of var\nstart {}\ntransfer(skip, S) = (S)\n\
                 transfer(x := a, S) = if x in S or x not in S then S else {}";
    let equations = desk("skip; knot := 1", rules).run("show p equations -a a.dfa").out;
    assert!(equations.contains("(entry(1))"), "{equations}");
    assert!(equations.contains("knot ∈ entry(2) or knot ∉ entry(2)"), "{equations}");
}

#[test]
fn no_mangled_file_panics() {
    let pieces = [
        "(", ")", "{", "}", "[", "]", ",", "=", "->", "top", "bot", "S", "x", "_", "∪", "⊔", "if", "1", "\n", "|",
        "in", "\"", "inf",
    ];
    let program = Program::parse("p", "x := 1; while x < 5 do (y := x * 2 + z; x := x + 1)").unwrap();
    let (desk, mut loaded) = (Desk::new(""), 0);
    let path = desk.path().join("m.dfa");
    for seed in seeds(1500) {
        let mut rng = Rng::with_seed(seed);
        let mut words: Vec<&str> = WRITTEN[rng.usize(..6)].1.split_inclusive([' ', '(', ')', '\n', ',']).collect();
        for _ in 0..rng.usize(1..3) {
            let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
            match rng.u8(..4) {
                0 => drop(words.remove(at)),
                1 => words.insert(at, pieces[rng.usize(..pieces.len())]),
                2 => words[at] = words[other],
                _ => words.swap(at, other),
            }
        }
        std::fs::write(&path, words.concat()).unwrap();
        match Session::open(&program, &[("analysis", path.to_str().unwrap()), ("max-steps", "200")]) {
            Ok(mut session) => {
                session.run("goto end").unwrap();
                session.json();
                loaded += 1;
            }
            Err(error) => assert!(error.to_string().contains("m.dfa"), "{error}"),
        }
    }
    assert!(loaded > 20, "{loaded}");
}
