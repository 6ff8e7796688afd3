use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::block::{Block, Expr, MAIN};
use super::body::{Body, Op, StmtId, Target};
use super::{EdgeKind, Statements};
use crate::analysis::Boundary;
use crate::base::int::Int;
use crate::generate::{Features, PLAIN, RECURSIVE, RICH, source};
use crate::run::Beginning;
use crate::run::record::Record;

const SAMPLES: &[&str] = &[
    "int g = 5; int f(int n) { int t = n; if (n < 1) return g; return t * f(n - 1) + f(0); }",
    "int g = 1, h; void set(int *p, int v) { int A[3]; A[1] = v; *p = A[1] + g; h = *p; }",
    "int g; int main() { int x = 1; { int x = 2; g = x++ + --x; } print x, g; return x; }",
    "int f(int a) { return a; } int main() { int i; while (f(i) && f(i + 1)) { if (i) break; continue; } }",
    "function d(a, b) returns (q, r) { q := a / b; r := a % b } (x, y) := d(7, 2); (x, y) := other(x); log(y)",
    "int main() { int *p = malloc(4); q = alloc 3; *q = (*p + 1) * 2; r = &p; free(p); p = null; M[1] = M[2]; }",
    "var x : {0..3}; x ?= {0: 1/3, 1..3: 2/3}; choose 1/4: x := 1 or 1/4: skip or 1/2: stop ro; b := x = 1",
    "goto B; A: x := rand(1, 2); goto A, B, exit; B: if even(x) goto A; read y; assert not (x < y or ?)",
    "switch (x + ?) { case 1: y = 1; case 2: y = -(-2); break; default: y = 3; } repeat y-- until y < 0; error y",
    "do x > 0 -> x := x - 1 [] x < 0 -> x := x + 1 od; print()",
    "@main(n: int) {\n.top:\n one: int = const 1;\n n: int = sub n one;\n c: bool = lt one n;\n br c .top .else;\n.else:\n f: float = fadd n n;\n print n f;\n}",
];

fn parse(text: &str) -> Statements {
    Statements::read("test", text, &Default::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn texts() -> Vec<String> {
    let mut all: Vec<String> = SAMPLES.iter().map(|text| text.to_string()).collect();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/programs")).unwrap() {
        all.extend(std::fs::read_to_string(entry.unwrap().path()));
    }
    for features in [PLAIN, RICH, RECURSIVE, Features { probabilistic: true, ..RICH }] {
        all.extend((0..40).map(|seed| source(seed, features)));
    }
    all
}

/// All that an analysis sees, by labels and names.
fn picture(program: &Statements, with_names: bool) -> BTreeSet<String> {
    let mut lines = BTreeSet::from([format!("init {}", program.label(program.init))]);
    for node in program.nodes.ids() {
        let text = match program.block(node) {
            _ if !with_names => String::new(),
            Block::Goto | Block::Break | Block::Continue | Block::Ret(None) => "jump".to_string(),
            _ => program.text(node),
        };
        lines.insert(format!("{}: {text}", program.label(node)));
        for variable in program.reads(node).into_iter().filter(|_| with_names) {
            let own = &program.variables[variable];
            let scope = &program.procedures[own.scope].name;
            lines.insert(format!("{scope}::{} {:?} {}", own.name, own.kind, program.is_pointer(variable)));
        }
    }
    for edge in &program.edges {
        let outcome = if let EdgeKind::Branch(outcome) = edge.kind { Some(outcome) } else { None };
        lines.insert(format!("{} {outcome:?} {}", program.label(edge.from), program.label(edge.to)));
    }
    lines.extend(program.finals.iter().map(|&(node, outcome)| format!("{} {outcome:?} end", program.label(node))));
    lines.extend(program.start().inlined.iter().filter(|(name, _)| name != "main").map(|(name, _)| name.clone()));
    lines.extend(program.outputs().filter(|_| with_names).map(|id| format!("out {}", program.variables[id].name)));
    lines
}

fn assert_reads_back(program: &Statements, with_names: bool) -> Statements {
    let printed = program.print_numbered();
    let again = parse(&printed);
    let before = picture(program, with_names);
    let after = picture(&again, with_names);
    let differences: Vec<_> = before.symmetric_difference(&after).collect();
    assert!(differences.is_empty(), "{differences:?}\n{printed}\n{}", program.source.text);
    again
}

/// What a run prints, and its last values.
fn outcome(program: &Statements) -> Option<(Vec<String>, Vec<[String; 2]>)> {
    let record = Record::new(program, &Beginning::new(program, &Boundary::default()), &[], 1, 2_000).unwrap();
    (record.steps < 2_000).then_some((record.output, record.end))
}

fn output(program: &Statements) -> Vec<String> {
    outcome(program).unwrap().0
}

fn numbered(program: &Statements, body: &Body) -> Statements {
    Statements::new(program.source.clone(), body)
}

fn labelled(body: &Body, label: u32) -> StmtId {
    body.order().find(|&id| body[id].label == label).unwrap()
}

#[test]
fn what_is_printed_reads_back_as_the_same_graph() {
    let mut named = 0;
    for text in texts() {
        let program = parse(&text);
        program.body.verify().unwrap();
        named += usize::from(!program.is_renamed());
        let again = assert_reads_back(&program, !program.is_renamed());
        assert_reads_back(&again, true);
    }
    assert!(named > 180, "{named}");
}

/// On the screen every statement has a place of its own, on a line of its own.
fn assert_is_shown(program: &Statements) {
    let shown = program.printed().unwrap();
    let text = &shown.source.text;
    let mut lines = BTreeSet::new();
    for (id, node) in shown.statements() {
        let span = shown.mark(node).span;
        assert!(span.start < span.end, "{} is missing:\n{text}", program.body.text(id));
        let is_second = matches!(shown.block(node), Block::Return(_)) || shown.start().call == Some(id);
        let is_opening = shown.body[id].terminator.is_choice();
        assert!(is_second || is_opening || lines.insert(text[..span.start].rfind('\n')), "{}:\n{text}", span.of(text));
    }
    assert_eq!(picture(&shown, true), picture(program, true));
}

#[test]
fn every_statement_is_shown() {
    for text in texts() {
        assert_is_shown(&parse(&text));
    }
}

/// `PROGRAMS=folder cargo test any_folder -- --ignored`
#[test]
#[ignore = "needs a folder of programs"]
fn any_folder_of_programs_reads_back() {
    let mut pending = vec![std::path::PathBuf::from(std::env::var("PROGRAMS").unwrap())];
    let mut outcomes = [0, 0];
    while let Some(path) = pending.pop() {
        pending.extend(std::fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let Ok(program) = Statements::read("test", &text, &Default::default()) else { continue };
        let check = || {
            program.body.verify().unwrap();
            assert_is_shown(&program);
            assert_reads_back(&assert_reads_back(&program, false), true);
        };
        outcomes[usize::from(std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).is_err())] += 1;
    }
    println!("{} read back", outcomes[0]);
    assert_eq!(outcomes[1], 0);
}

#[test]
fn a_loop_is_printed_as_numbered_lines() {
    let program = parse("x := 0; while x < 10 do x := x + f(x)");
    let expected = "1: x := 0;\n2: ifFalse x < 10 goto exit;\n3: $1 := f(x);\n4: x := x + $1;\n   goto 2\n";
    assert_eq!(program.print_numbered(), expected);
}

#[test]
fn a_name_that_cannot_be_read_gets_another() {
    let text = "@main {\n if: int = const 1;\n v.1: int = const 2;\n v_1: int = add if v.1;\n.exit:\n print v_1;\n}";
    let program = parse(text);
    let again = assert_reads_back(&program, false);
    assert_eq!(again.variables.len(), 3);
    assert_eq!(output(&again), ["3"]);
}

#[test]
fn a_new_temporary_avoids_those_of_the_text() {
    let program = parse("$1 := 4; x := 1; y := x++ + $1; print y");
    assert_eq!(program.text(program.by_label[2]), "$2 := x");
    assert_eq!(output(&program), ["5"]);
}

#[test]
fn edits_keep_a_body_whole_and_leave_earlier_versions_alone() {
    for seed in 0..45 {
        let mut rng = Rng::with_seed(seed);
        let program = parse(&source(seed, [PLAIN, RICH, RECURSIVE][seed as usize % 3]));
        let mut editor = program.body.edit();
        let mut versions = vec![(program.body.clone(), program.print_numbered())];
        for _ in 0..8 {
            let order: Vec<StmtId> = editor.order().collect();
            let id = order[rng.usize(..order.len())];
            let held = editor.fresh("t", editor[id].scope, &Expr::Any);
            let block = Block::Assign(held, Expr::Number(Int::from(-1)));
            let exits: Vec<Target> = editor[id].terminator.exits().map(|(_, to)| to).collect();
            match (editor[id].op.block(), rng.u8(..4)) {
                (Some(Block::Entry | Block::Exit | Block::Stop), _) => continue,
                (_, 0) => drop(editor.insert_before(id, block)),
                (_, 1) => drop(editor.insert_on_edge(id, exits[rng.usize(..exits.len())], block)),
                (Some(Block::Test(_)), _) => {
                    editor.decide(id, rng.bool());
                    assert_is_shown(&numbered(&program, &editor.snapshot()));
                    editor.remove_together(&editor.unreachable());
                }
                _ => editor.remove(id),
            }
            editor.verify().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            let body = editor.snapshot();
            let edited = numbered(&program, &body);
            assert_is_shown(&edited);
            edited.print().unwrap();
            assert_reads_back(&edited, !edited.is_renamed());
            versions.push((body, edited.print_numbered()));
        }
        for (body, printed) in versions {
            assert_eq!(numbered(&program, &body).print_numbered(), printed, "seed {seed}");
        }
    }
}

#[test]
fn a_block_that_is_added_and_removed_changes_no_run() {
    let mut compared = 0;
    for seed in 0..60 {
        let program = parse(&source(seed, [PLAIN, RICH, RECURSIVE][seed as usize % 3]));
        let mut editor = program.body.edit();
        let mut added = Vec::new();
        for id in program.body.order().filter(|&id| !matches!(program.body[id].op.block(), Some(Block::Entry))) {
            added.push(editor.insert_before(id, Block::Skip));
        }
        let longer = numbered(&program, &editor.snapshot());
        // A run that is cut off has no end to compare.
        if let Some(after) = outcome(&longer) {
            assert_eq!(outcome(&program), Some(after), "seed {seed}");
            compared += 1;
        }
        for id in added {
            editor.remove(id);
        }
        assert_eq!(picture(&numbered(&program, &editor.finish().unwrap()), true), picture(&program, true));
    }
    assert!(compared > 15, "{compared}");
}

#[test]
fn the_verifier_names_the_broken_rule() {
    let program = parse("proc p(val v) is^1 [skip]^2 end^3; [x := 1]^4; if [x < 2]^5 then [call p(x)]^6_7");
    let body = &program.body;
    let local = body.variables().find(|(_, variable)| variable.scope != MAIN).unwrap().0;
    let fault = |label: u32, op: Op| {
        let mut editor = body.edit();
        editor.replace(labelled(body, label), op);
        editor.finish().err().unwrap().to_string()
    };
    assert!(fault(4, Block::Read(local).into()).contains("label 4: it names a variable out of scope"));
    assert!(fault(5, Block::Skip.into()).contains("a test, and only a test, branches"));
    assert!(fault(3, Block::Skip.into()).contains("one exit"));
    assert!(fault(4, Block::Stop.into()).contains("leads on"));
    let Op::Call(mut call) = body[labelled(body, 6)].op.clone() else { panic!("6 is a call") };
    Rc::make_mut(&mut call).arguments.clear();
    assert!(fault(6, Op::Call(call)).contains("the arguments do not fit"));
}

#[test]
fn the_operands_of_phis_follow_their_edges() {
    let program = parse(
        "1: i := 0\n2: skip\n3: a := φ(2: 1, 6: b); b := φ(2: 2, 6: a)\n5: if i = 3 goto 7\n6: i := i + 1; goto 3\n7: print a, b",
    );
    let [before, head, test, back] = [2, 3, 5, 6].map(|label| labelled(&program.body, label));
    assert_is_shown(&program);
    let swapped = output(&parse("print 2, 1"));
    assert_eq!(output(&assert_reads_back(&program, true)), swapped);

    let mut editor = program.body.edit();
    let between = editor.insert_on_edge(back, Target::Statement(head), Block::Skip);
    editor.remove(before);
    editor.verify().unwrap();
    assert_eq!(output(&numbered(&program, &editor.snapshot())), swapped);
    editor.remove(between);
    editor.decide(test, true);
    editor.remove_together(&editor.unreachable());
    assert_eq!(output(&numbered(&program, &editor.finish().unwrap())), output(&parse("print 1, 2")));
}
