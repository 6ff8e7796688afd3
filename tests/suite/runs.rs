//! Concrete runs: `run` against the separate interpreters, witnesses against `run`, and samples on the screen.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::generate::{CORE, Expr, RECURSIVE, RICH, Stmt, Tree};
use crate::heap::{Held, Source};
use crate::interpret::Machine;
use crate::laws::seeds;
use crate::shrink::for_programs;
use crate::support::{Desk, holds};

fn run(source: &str, flags: &str) -> Value {
    Desk::new(source).run(&format!("run p --format json {flags}")).json()
}

/// The flags that a run or a witness gives for repeating it.
fn flags(run: &Value) -> String {
    shlex::try_join(run["flags"].as_array().unwrap().iter().map(|word| word.as_str().unwrap())).unwrap()
}

fn fix(expr: &mut Expr) {
    match expr {
        Expr::Rand(low, _) => *expr = Expr::Number(*low),
        Expr::Load(address) => {
            fix(address);
            **address = Expr::Binary("%", address.clone(), Expr::Number(2).into());
        }
        Expr::Not(operand) | Expr::Even(operand) => fix(operand),
        Expr::Binary(_, left, right) => [left, right].into_iter().for_each(|operand| fix(operand)),
        Expr::Number(_) | Expr::Var(_) => {}
    }
}

fn fix_all(body: &mut [Stmt]) {
    for statement in body {
        match statement {
            Stmt::Choose(label, name) => *statement = Stmt::Assign(*label, name, Expr::Number(2)),
            Stmt::Assign(_, _, value) | Stmt::Use(_, _, value) | Stmt::Call(_, _, value, _) => fix(value),
            Stmt::Store(_, address, value) => [address, value].into_iter().for_each(fix),
            Stmt::If(_, test, then, otherwise) => {
                fix(test);
                fix_all(then);
                fix_all(otherwise);
            }
            Stmt::While(_, test, body) | Stmt::Repeat(_, test, body) => {
                fix(test);
                fix_all(body);
            }
            Stmt::Word(..) => {}
        }
    }
}

/// The program with nothing left to choose, so that two interpreters must agree on it.
fn without_choices(tree: &Tree) -> Tree {
    let mut tree = tree.clone();
    fix_all(&mut tree.main);
    for cell in 0..3 {
        tree.main.insert(0, Stmt::Store(900 + cell, Expr::Number(i64::from(cell) - 1), Expr::Number(cell.into())));
    }
    for (procedure, label) in tree.procs.iter_mut().zip(910..) {
        fix_all(&mut procedure.body);
        procedure.body.insert(0, Stmt::Assign(label, "r", Expr::Number(1)));
    }
    tree.main.insert(0, Stmt::Use(920, "print", Expr::Binary("+", Expr::Var("x").into(), Expr::Var("y").into())));
    tree.main.insert(0, Stmt::Use(921, "print", Expr::Var("z")));
    tree
}

#[test]
fn a_run_has_the_blocks_and_states_of_the_separate_interpreter() {
    for features in [RICH, RECURSIVE] {
        for_programs(seeds(15), features, |seed, tree| {
            let tree = without_choices(tree);
            let wanted = Machine::new(&tree, seed, 120, None).run();
            let inputs: Vec<_> =
                wanted.visits[0].values.iter().map(|(name, value)| format!("{name}={value}")).collect();
            let limit = wanted.visits.len();
            let found = run(&CORE.print(&tree), &format!("--steps --max-steps {limit} --input {}", inputs.join(",")));
            let trace = found["trace"].as_array().unwrap();
            assert_eq!(trace.len(), limit);
            for (row, visit) in trace.iter().zip(&wanted.visits) {
                assert_eq!(row["label"], visit.label);
                for (name, value) in row["entry"].as_object().unwrap() {
                    let name = match name.split_once("::") {
                        Some((_, own)) => own,
                        None if name == "x" && visit.activation > 0 => "::x",
                        None => name,
                    };
                    assert_eq!(*value, visit.values[name].to_string(), "{name} at {}", visit.label);
                }
            }
            assert!(!wanted.finished || found["status"] == "ended", "{found}");
        });
    }
}

#[test]
fn a_run_follows_pointers_as_the_separate_interpreter_does() {
    for seed in seeds(25) {
        let source = Source::random(seed);
        let (visits, finished) = source.run(seed);
        // A cell that is read before it is written is a choice.
        let (mut known, mut choices) = (BTreeSet::new(), Vec::new());
        for visit in &visits {
            for address in visit.reads.iter().filter(|(_, name, _)| name.starts_with(['A', '@'])) {
                if let (true, Some(Held::Number(first))) = (known.insert(address), visit.memory.get(address)) {
                    choices.push(first.to_string());
                }
            }
            known.extend(&visit.writes);
        }
        let found = run(&source.text(), &format!("--steps --max-steps 400 --choices '{}'", choices.join(",")));
        let rows = found["trace"].as_array().unwrap().iter().filter(|row| row["label"].as_u64().unwrap() >= 1000);
        let (rows, lines): (Vec<_>, Vec<_>) = (rows.collect(), visits.iter().filter(|visit| visit.line > 0).collect());
        assert!(rows.len() >= lines.len(), "{}{found}", source.text());
        for (row, visit) in rows.iter().zip(lines) {
            assert_eq!(row["label"], visit.line, "{}", source.text());
            for name in ["g", "h", "x", "y"] {
                if let (Some(value), Held::Number(wanted)) =
                    (row["entry"].get(name), &visit.memory[&(0, name.into(), 0)])
                {
                    assert_eq!(*value, wanted.to_string(), "{name} at {} in\n{}", visit.line, source.text());
                }
            }
        }
        if finished || visits.len() < 90 {
            assert_eq!(found["status"], if finished { "ended" } else { "failed" }, "{}", source.text());
        }
    }
}

#[test]
fn each_part_of_the_language_runs() {
    #[rustfmt::skip]
    let cases = [
        ("p := 1; while n > 0 do (p := p * 2; n := n - 1)", "--input n=70", "status ended | end/p 1180591620717411303424"),
        ("int f(int n) { if (n == 0) return 0; return 1 + f(n - 1); } main() { x = f(20000); }", "", "end {x:20000}"),
        ("do x > y -> x := x - y [] y > x -> y := y - x od", "--input x=12,y=18", "end {x:6,y:6} | choices []"),
        ("if x > 0 -> skip [] x < 0 -> skip fi", "--input x=0", "stop/kind assume"),
        ("[x := 1]^5 [] [x := 2]^6", "--choices 6", "end {x:2}"),
        ("x := 0\nL: x := x + 1\ngoto L, exit", "--choices 2x4,-1", "status ended | end {x:5}"),
        ("choose 1: x := 1 or 0: x := 2 ro", "--seed 5", "end {x:1}"),
        ("{int lo; int hi} r; int A[3]; r.hi := 2; p := &r.hi; A[*p] := 7; q := A + 2; y := *q", "",
            "end {A[2]:7,p:&r.hi,q:&A[2],r.hi:2,y:7}"),
        ("p := alloc 4; q := alloc 5; *p := *p + *q; n := null; M[3] := p = q", "", "end {n:null,p:&@1#1,q:&@2#2,M[3]:0,@1#1:9,@2#2:5}"),
        ("@main(n: int) { p: ptr<int> = alloc n; q: ptr<int> = ptradd p n; store q n; v: int = load q; print v n; }",
            "--input n=3 --start zero", "output [33]"),
        (r#"main() { printf("%d%% of %ld\nend\n", 5, 6); print("a", 1); }"#, "", "output [5%of6,a1,end]"),
        ("assume 100 <= n <= 200; x := n / 201", "", "status ended | end/x 0"),
        ("main() { x = mystery(1); }", "--choices 8", "end {x:8}"),
        ("x := 0; if x != 0 and 1 / x > 0 then skip", "", "status ended"),
        ("var x : {3..3}; y := x", "", "end/y 3"),
        ("int g(int a) { return 10 / a; } main() { g(1); }", "--function g --input a=0", "stop/kind zero-divisor"),
        ("int A[3]; A[i] := 1", "--input i=3", "status failed | stop/kind out-of-bounds | stop/label 1"),
        ("p := null; x := *p", "", "stop/kind pointer | stop/label 2"),
        ("f() { var x; return &x; } main() { p = f(); f(); y = *p; }", "", "stop/kind pointer"),
        ("p := &x; p[1] := 0", "", "stop/kind pointer"),
        ("y := x", "--start undefined", "stop/kind undefined"),
        ("y := x", "--start zero", "end {x:0,y:0} | inputs {}"),
        ("x := 1; assume x > 1", "", "status failed | stop/kind assume"),
        ("x := 2; while true do x := x * x", "", "status limit | stop/kind number"),
        ("while true do skip", "--max-steps 10", "status limit | stop/kind steps | steps 10"),
        ("skip; skip", "--max-steps 2", "status ended"),
    ];
    for (source, flags, facts) in cases {
        holds(&run(source, flags), facts);
    }
}

#[test]
fn a_seed_or_the_printed_flags_repeat_a_run() {
    let desk =
        Desk::new("int A[2]; while ? do (read a; s := s + a * rand(1, 6) + A[1]); x ?= {0: 1/4, 5..9: 3/4}; print s");
    let run = |flags: &str| desk.run(&format!("run p --format json --input A=1..3 {flags}")).json();
    let runs: Vec<Value> = (0..8).map(|seed| run(&format!("--seed {seed}"))).collect();
    assert!(runs.iter().map(flags).collect::<BTreeSet<_>>().len() > 4);
    assert_eq!(run("--seed 3"), runs[3]);
    for first in &runs {
        assert_eq!(run(&format!("--seed 99 {}", flags(first))), *first);
    }
}

#[test]
fn statuses_and_bad_flags() {
    let desk = Desk::new("x := rand(1, 6);\nassert x < 6; while x = 5 do skip");
    for (flags, status) in [("--choices 1", 0), ("--choices 6", 1), ("--choices 5 --max-steps 50", 3)] {
        assert_eq!(desk.run(&format!("run p {flags}")).status, status);
    }
    desk.run("run p --choices 1,1").fails_with(0, "has 2 choices, but the run made 1");
    for (command, message) in [
        ("run p --choices 7", "cannot choose 7, only 1..6"),
        ("run p --choices one", "expected a number"),
        ("run p --choices 1x0", "expected a number"),
        ("run p --choices 1x9999999999", "at most 1,000,000"),
        ("run p --input y=1", "unknown variable `y`"),
        ("run p --seed -1", "-1"),
        ("run p --function f", "unknown function"),
        ("run p --format csv", "text, json or yaml"),
        ("solve p --witness -a lv", "has no alarms"),
        ("solve p --witness --format csv", "text, json or yaml"),
    ] {
        desk.run(command).fails_with(2, message);
    }
}

/// Replays each witness. Returns the findings.
fn checked_findings(source: &str, options: &str) -> Vec<Value> {
    let desk = Desk::new(source);
    let solved = desk.run(&format!("solve p --witness --format json {options}")).json();
    let findings = solved["findings"].as_array().unwrap().clone();
    for finding in &findings {
        let kind = finding["kind"].as_str().unwrap();
        let is_alarm = ["unproved", "fails", "zero-divisor", "out-of-bounds"].contains(&kind);
        assert_eq!(finding.get("witness").is_some(), is_alarm);
        if finding["witness"].is_object() {
            let replayed = desk.run(&format!("run p --format json --seed 7 {}", flags(&finding["witness"]))).json();
            assert_eq!(replayed["stop"]["label"], finding["label"], "{source}");
            assert_eq!(replayed["stop"]["kind"], if matches!(kind, "unproved" | "fails") { "assert" } else { kind });
            assert_eq!(replayed["flags"], finding["witness"]["flags"]);
        }
    }
    findings
}

#[test]
fn every_witness_fails_at_its_label_and_no_proved_assertion_fails() {
    let real = std::cell::Cell::new(0);
    for features in [RICH, RECURSIVE] {
        for_programs(seeds(8), features, |seed, tree| {
            let source = CORE.print(tree);
            let findings = checked_findings(&source, "");
            real.set(real.get() + findings.iter().filter(|finding| finding["witness"].is_object()).count());
            for attempt in 0..2 {
                let stop = &run(&source, &format!("--seed {} --max-steps 300", seed + attempt))["stop"];
                let is_raised = |finding: &Value| finding["label"] == stop["label"] && finding.get("witness").is_some();
                let is_fault = stop["kind"] == "assert" || stop["kind"] == "zero-divisor";
                assert!(!is_fault || findings.iter().any(is_raised), "{stop}");
            }
        });
    }
    assert!(real.get() >= 5, "only {} witnesses", real.get());
}

#[test]
fn the_search_finds_small_witnesses_behind_narrow_conditions() {
    #[rustfmt::skip]
    let cases = [
        ("read n; assume 0 <= n <= 50; i := 0; while i < n do i := i + 2; assert i = n", "", "--choices 1"),
        ("if 3 * x + 7 = 37042 then assert false", "", "--input x=12345"),
        ("assume x > 100 and y = 2 * x + 1; assert y != 777", "", "--input x=388,y=777"),
        ("x := 0; while ? do x := x + 3; assert x != 120", "", "--choices 1x40,0"),
        ("int A[10]; i := 0; while i < n do (A[i] := 0; i := i + 1)", "", "--input n=11"),
        ("y := 100 / (x * x - 1369)", "--input x=0..1000", "--input x=37"),
        ("if x = 5 -> skip [] 2 * x = 9000 -> assert false fi", "", "--input x=4500"),
        ("i := 0; while i < 5000 do i := i + 3; assert i = 5000", "", ""),
        ("assert x > 0", "--start zero", "--start zero"),
        ("int g(int a) { return 1 / (a - 4); } main() { g(1); }", "--function g", "--function g --input a=4"),
        ("p := &x; *p := y + 1; assert x != 10", "--nodes blocks", "--input y=9"),
    ];
    for (source, options, wanted) in cases {
        let findings = checked_findings(source, options);
        let alarm = findings.iter().find(|finding| finding.get("witness").is_some()).unwrap();
        assert_eq!(alarm["witness"]["flags"], json!(wanted.split_whitespace().collect::<Vec<_>>()), "{source}");
    }
}

#[test]
fn a_witness_is_for_its_own_alarm_and_within_the_inputs() {
    let findings = checked_findings("y := 1 / x + 1 / (x * x) + 1 / (x - 3)", "");
    let inputs: Vec<&Value> = findings.iter().map(|finding| &finding["witness"]["inputs"]["x"]).collect();
    assert_eq!(inputs, [&json!("0"), &Value::Null, &json!("3")]);
    let desk = Desk::new("assert x * x != 49");
    assert!(desk.run("solve p --witness --input x=-9..0").out.contains("  real: dfa-tui run p --input x=-7\n"));
    assert!(desk.run("solve p --witness --input x=-6..6 -a sign").out.contains("which proves nothing"));
}

/// Whether the last frame of a script has the text. Spaces do not count.
fn shows(source: &str, options: &str, script: &str, text: &str) -> bool {
    let trace = format!("version: 1\nprogram: p\noptions: {{{options}}}\nscript: [goto end, {script}]");
    let output = Desk::new(source).with("t.yaml", trace).run("export t.yaml --size 160x45");
    assert_eq!(output.status, 0, "{}", output.err);
    let words = output.out.split('<').filter_map(|tag| Some(tag.split_once('>')?.1));
    words.flat_map(str::split_whitespace).collect::<String>().contains(&text.replace(' ', ""))
}

#[test]
fn samples_are_those_of_the_selected_cell() {
    let source = "i := 0; while i < 10 do (i := i + 1; [i := i + 1]^9)";
    for (options, script, wanted) in [
        ("", "select 2", "seen i 0…10"),
        ("", "select 2", "6 states from 1 run"),
        ("", "select 9", "seen i 1…9"),
        ("nodes: blocks", "select 9", "seen i 0…8"),
        ("book: dragon", "select 9", "seen i 2…10"),
    ] {
        assert!(shows(source, options, &format!("samples on, {script}"), wanted), "{wanted}");
    }
    assert!(!shows(source, "", "samples, samples", "seen"));
    let trace = "version: 1\nprogram: p\noptions: {analysis: lv}\nscript: [samples on]";
    Desk::new(source).with("t.yaml", trace).run("replay t.yaml --headless").fails_with(2, "does not describe");
}

#[test]
fn the_result_view_tells_real_from_open_and_replays_a_witness() {
    let source = "j := i; [assert i = j]^8; [assert i != 4]^9";
    assert!(shows(source, "", "show result", "open: no failure here"));
    assert!(shows(source, "", "show result", "real: dfa-tui run p --input i=4"));
    assert!(shows(source, "", "witness 9", "Failed at label 9 after 3 steps"));
    for (script, message) in
        [("witness 9", "go to the end"), ("goto end, witness 8", "open alarm"), ("goto end, witness 1", "no alarm")]
    {
        let trace = format!("version: 1\nprogram: p\nscript: [{script}]");
        Desk::new(source).with("t.yaml", trace).run("replay t.yaml --headless").fails_with(2, message);
    }
}

#[test]
fn an_offset_from_null_is_not_called_null() {
    let output = Desk::new("p := null; x := *(p + 1)").run("run p");
    assert!(output.status == 1 && output.out.contains("`p + 1` is an offset from null"), "{}", output.out);
}
