//! The laws of loops. A claim about runs is put into the program as an assertion or a counter, and the reference runs that.

use std::rc::Rc;

use fastrand::Rng;

use super::reference::{Ending, behaviour};
use super::trial::{Trial, Verdict, on_programs, require};
use crate::analysis::loops::{Induction, Loops};
use crate::flow::body::{Body, Editor, StmtId};
use crate::flow::forest::{Forest, LoopId};
use crate::flow::{Block, Expr, MAIN, NodeId, Program, Statements, VariableKind};
use crate::pass::{Applied, EditKind, Pass, apply};
use crate::solver::pointers::resolved;
use crate::syntax::expr::{Arith, Compare};

#[rustfmt::skip]
const SIMPLE: &[&str] = &[
    "V := P + P", "V := P * V", "V := V + 1", "V := 3", "V := P / P", "V := M[P]", "V := 4 * I", "V := I + 1",
    "V := P * I + P", "V := 2 * V - P", "s := s + V", "s := s + V", "s := s + (I + 2) * P", "M[3 * I - 1] := V",
    "s := s - I * I", "I := I + P", "V := I + 2; I := V", "print V, -2 * I", "if V > I then break fi",
];
#[rustfmt::skip]
const COMPOUND: &[&str] = &[
    "K := 0; while K < P do S; K := K + 1 od", "K := I; repeat S; K := K - 1 until K < 0", "if s > P then S fi",
    "repeat S until ?", "if ? then K := 1 else K := P fi; while 2 * K < 6 do K := K + 2; S od",
];

/// Nests of counting loops, which few of the other random programs have.
fn nest(rng: &mut Rng, pattern: &str, depth: usize) -> String {
    let mut text = String::new();
    for letter in pattern.chars() {
        let pick = |rng: &mut Rng, items: &[&str]| items[rng.usize(..items.len())].to_string();
        text += &match letter {
            'V' => pick(rng, &["t", "u", "v", "w", "x", "y"]),
            'P' => pick(rng, &["a", "b", "n", "2"]),
            'I' => pick(rng, &["i", "j", "k"][..depth.clamp(1, 3)]),
            'K' => ["i", "j", "k"][depth.clamp(1, 3) - 1].to_string(),
            'S' => {
                let statement = |_| {
                    let is_compound = depth == 0 || (depth < 3 && rng.u8(..4) == 0);
                    let pattern = pick(rng, if is_compound { COMPOUND } else { SIMPLE });
                    nest(rng, &pattern, depth + usize::from(is_compound))
                };
                (0..2 + depth.min(1)).map(statement).collect::<Vec<_>>().join(";\n")
            }
            other => other.to_string(),
        };
    }
    text
}

/// Checks a random program of the usual kinds, a nest, and that nest in SSA form.
fn on_loops(count: u64, mut check: impl FnMut(&Trial) -> Verdict) {
    on_programs(count, |trial| {
        check(trial)?;
        let text = nest(&mut Rng::with_seed(trial.seed), "repeat S until true; print s, t", 0);
        let text = if trial.seed % 2 == 0 { text } else { text.replace("repeat ", "repeat y := a * b; ") };
        let mut nest = Trial::new(&text, &[], trial.seed)?;
        check(&nest).map_err(|fault| format!("{fault}\n-- the nest:\n{text}"))?;
        nest = Trial::new(&nest.after("ssa:pruned", false)?.unwrap().program.print().unwrap(), &[], trial.seed)?;
        check(&nest).map_err(|fault| format!("{fault}\n-- the nest:\n{}", nest.program.source.text))
    });
}

fn changed(program: &Statements, body: &Body) -> Statements {
    Statements::new(program.source.clone(), body)
}

fn arith(op: Arith, left: Expr, right: Expr) -> Expr {
    Expr::Arith(op, Box::new(left), Box::new(right))
}

fn equal(left: Expr, right: Expr) -> Expr {
    Expr::Compare(Compare::Eq, Box::new(left), Box::new(right))
}

fn number(value: usize) -> Expr {
    Expr::Number((value as i64).into())
}

fn is_guard(editor: &Editor, id: StmtId) -> bool {
    matches!(editor[id].op.block(), Some(Block::Assume(_)))
}

/// Asserts that the assignment gives the same value each time, until the loop is entered again.
fn assert_invariant(editor: &mut Editor, loops: &Loops, own: LoopId, node: NodeId) {
    let Loops { program, forest, .. } = loops;
    let (id, head) = (program.id(node), program.id(forest[own].head));
    let value = Expr::Var(program.targets(node)[0]);
    let [is_known, known] = [(); 2].map(|()| editor.fresh("law", program.scope(node), &Expr::Any));
    let mut entries = editor.predecessors(head).to_vec();
    entries.retain(|&from| !forest.contains(own, program.nodes_of(from).0));
    let entries = editor.join_ways(&entries, head).map_or(entries, |join| vec![join]);
    let reset = editor.prepare(head, Block::Assign(is_known, number(0)));
    editor.put_on_ways(reset, &entries, head);
    editor.insert_behind(id, Block::Assign(is_known, number(1)));
    editor.insert_behind(id, Block::Assign(known, value.clone()));
    let holds = Expr::Or(Box::new(equal(Expr::Var(is_known), number(0))), Box::new(equal(Expr::Var(known), value)));
    editor.insert_behind(id, Block::Assert(holds));
}

#[test]
fn invariants_and_triples_hold_on_runs() {
    let mut claims = [0; 3];
    on_loops(10, |trial| {
        let loops = Loops::new(&resolved(trial.program.clone()).unwrap());
        let Loops { program, forest, .. } = &loops;
        let induction = Induction::new(&loops, usize::MAX);
        for (own, node) in forest.ids().flat_map(|own| forest.body(own).into_iter().map(move |node| (own, node))) {
            let Block::Assign(target, _) = *program.block(node) else { continue };
            let id = program.id(node);
            let mut editor = program.body().edit();
            if loops.is_invariant(node, own) && !is_guard(&editor, program.id(forest[own].head)) {
                assert_invariant(&mut editor, &loops, own, node);
                claims[0] += 1;
            } else if let Some((_, linear)) = induction.derived_at(own, node) {
                let product = arith(Arith::Mul, linear.factor, Expr::Var(linear.variable.unwrap()));
                editor.insert_behind(
                    id,
                    Block::Assert(equal(Expr::Var(target), arith(Arith::Add, linear.offset, product))),
                );
                claims[1] += 1;
            } else if let Some(increments) = induction.increments(own, target) {
                let amount = increments.iter().find(|own| own.node == node).map_or(number(0), |own| own.amount.clone());
                let old = editor.fresh("law", program.scope(node), &Expr::Any);
                editor.insert_before(id, Block::Assign(old, Expr::Var(target)));
                editor.insert_behind(
                    id,
                    Block::Assert(equal(Expr::Var(target), arith(Arith::Add, Expr::Var(old), amount))),
                );
                claims[2] += 1;
            } else {
                continue;
            }
            let fault = |fault| {
                format!("at {} in the loop at {}: {fault}", program.label(node), program.label(forest[own].head))
            };
            trial.compare(&changed(program, &editor.finish().unwrap())).map_err(fault)?;
        }
        Ok(())
    });
    assert!(claims.iter().all(|&count| count > 0), "{claims:?}");
}

/// How many products each run that ends evaluates in the statements of loops that are `counted`.
fn products_in_loops(program: &Rc<Statements>, counted: impl Fn(StmtId) -> bool) -> Vec<Option<usize>> {
    let forest = Forest::new(&Program::by_statements(program));
    let mut editor = program.body().edit();
    let counter = editor.add_variable("products", MAIN, VariableKind::Scalar);
    let start = editor.insert_start();
    editor.replace(start, Block::Assign(counter, number(0)).into());
    for id in program.body().order().filter(|&id| forest.innermost[program.nodes_of(id).0].is_some() && counted(id)) {
        let mut products = 0;
        for expr in program.expressions(program.nodes_of(id).0) {
            expr.walk(&mut |part| products += usize::from(matches!(part, Expr::Arith(Arith::Mul, ..))));
        }
        if products > 0 && !is_guard(&editor, id) {
            editor.insert_before(id, Block::Assign(counter, arith(Arith::Add, Expr::Var(counter), number(products))));
        }
    }
    let counting = changed(program, &editor.finish().unwrap());
    let count = |seed| {
        let run = behaviour(&counting, &["products".into()], seed, 1_000);
        (run.ending == Ending::Ended).then(|| run.events.last().unwrap()["products = ".len()..].parse().unwrap())
    };
    (0..3).map(count).collect()
}

/// The preheader of an inner loop lies in the outer one, and is not counted.
#[test]
fn strength_keeps_behaviour_and_adds_no_product_to_a_trip() {
    let mut saved = 0;
    on_loops(10, |trial| {
        let done = trial.after("strength", false)?.unwrap();
        trial.check_behaviour("strength", &done.program)?;
        let is_setup = |id: StmtId| {
            let reasons = done.passes[0].steps.iter().filter(|step| step.statement == id);
            reasons
                .into_iter()
                .any(|step| ["on entry", "at a time"].iter().any(|words| step.because.text.contains(words)))
        };
        let after = products_in_loops(&done.program, |id| !is_setup(id));
        for (before, after) in products_in_loops(&trial.program, |_| true).into_iter().zip(after) {
            let Some((before, after)) = before.zip(after) else { continue };
            require(after <= before, || format!("{before} products became {after}"))?;
            saved += before - after;
        }
        Ok(())
    });
    assert!(saved > 10, "{saved}");
}

#[test]
fn licm_keeps_behaviour_and_leaves_nothing_to_hoist() {
    let mut moved = 0;
    on_loops(10, |trial| {
        let done = trial.after("licm,licm", false)?.unwrap();
        trial.check_behaviour("licm", &done.program)?;
        moved += done.passes[0].edits().count();
        let left: Vec<String> = done.passes[1].steps.iter().map(|step| step.text()).collect();
        // In Bril a new name may free an earlier definition of the old one.
        require(left.is_empty() || trial.is_bril(), || format!("a second run finds {left:?}"))
    });
    assert!(moved > 10, "{moved}");
}

#[test]
fn the_forest_has_the_loops_of_the_definition() {
    on_loops(10, |trial| {
        let forest = Forest::new(&Program::by_statements(&trial.program));
        for own in forest.ids() {
            let mut body = vec![forest[own].head];
            let mut pending = forest[own].tails.clone();
            while let Some(node) = pending.pop() {
                if !body.contains(&node) {
                    body.push(node);
                    pending.extend(forest.predecessors(node));
                }
            }
            body.sort_unstable();
            require(body == forest.body(own), || format!("the loop at {:?} has {body:?}", forest[own].head))?;
        }
        Ok(())
    });
}

fn watched(text: &str, name: &str) -> Applied {
    let trial = Trial::new(text, &[], 0).unwrap();
    let applied = apply(&trial.program, &Pass::parse(name).unwrap(), &trial.goal, true).unwrap();
    trial.check_behaviour(name, &changed(&trial.program, &applied.after)).unwrap();
    for board in applied.steps.iter().filter_map(|step| step.board.as_ref()) {
        assert!(!board().lit.is_empty());
    }
    applied
}

fn moved(applied: &Applied) -> Vec<u32> {
    applied.edits().filter(|(edit, _)| edit.kind == EditKind::Move).map(|(edit, _)| edit.label).collect()
}

#[test]
fn licm_names_the_condition_that_stops_a_statement() {
    for (text, label, why) in [
        ("while i < n do x := i + a; i := i + x od; print i", 2, "not invariant: i is defined in the loop, at 3"),
        ("while i < n do x := a + b; i := i + 1 od; print x", 2, "does not dominate the exit 1 → 4, where x is live"),
        ("repeat x := a; print x; x := b; print x until ?", 1, "another definition of x, at 3"),
        ("repeat print x; x := a + b until ?", 2, "another definition of x reaches its use at 1"),
        ("repeat print 1; x := a / b; print x until ?", 2, "a / b can fail"),
        ("repeat print x; x := a; y := x + 1; print y until ?", 3, "x, whose definition at 2 stays"),
        ("repeat x := M[a]; M[b] := x + 1 until ?; print x", 1, "M may change in the loop, at 2"),
        ("p := &a; repeat x := a + 1; *p := x until ?; print x", 2, "a may change in the loop, at 3"),
        ("proc p() is a := a + 1 end; repeat x := a + 1; call p() until ?; print x", 4, "a may change in the loop"),
    ] {
        let applied = watched(text, "licm");
        let (_, because) = applied.kept.iter().find(|(node, _)| applied.before.rank(*node) == label).unwrap();
        assert!(because.text.contains(why) && moved(&applied).is_empty(), "{text}: {}", because.text);
    }
}

#[test]
fn licm_moves_chains_and_leaves_each_loop_that_it_may() {
    let text = "while i < n do j := 0; while j < n do x := a + b; y := x * 2; z := y + i; s := s + z; j := j + 1 od; i := i + 1 od; print s";
    let applied = watched(text, "licm");
    let order: Vec<u32> = applied.after.order().map(|id| applied.after[id].label).collect();
    assert_eq!(order, [4, 5, 1, 2, 6, 3, 7, 8, 9, 10]);
    assert_eq!(moved(&watched("repeat q := a / b; r := q % n; print r until ?", "licm")), [1, 2]);
}

#[test]
fn a_bril_constant_leaves_under_a_new_name_and_a_read_without_a_value_stays() {
    let text = "@main(n: int, known: bool) {
  br known .set .loop;
.set:
  a: int = const 5;
.loop:
  k: int = const 3;
  print k;
  br known .use .next;
.use:
  b: int = add a a;
  print b;
.next:
  k: int = const 1;
  n: int = sub n k;
  more: bool = gt n k;
  br more .loop .end;
.end:
}";
    let applied = watched(text, "licm");
    let texts =
        applied.edits().filter(|(edit, _)| edit.kind == EditKind::Move).map(|(edit, _)| edit.after.clone().unwrap());
    assert_eq!(texts.collect::<Vec<_>>(), ["k_1 := 3", "k := 1"]);
}

#[test]
fn strength_follows_copies_factors_and_phis_and_minds_types() {
    let in_c = |body: &str| format!("#include <stdio.h>\nint main(int n) {{ {body} return 0; }}");
    for (text, is_reduced) in [
        ("while i < n do j := i + 1; M[b + w * j] := 0; i := i + d + 9 od; print M[b]".to_string(), true),
        ("while i < n do j := i + 1; i := i + 2; print 4 * j od".into(), false),
        ("A: skip\nB: i := φ(A: n, B: j); print 4 * i; j := i - 1; if j > 0 goto B".into(), true),
        (in_c(r#"for (int i = 0; i < n; i++) printf("%d", 4 * i);"#), true),
        (in_c(r#"for (unsigned char i = 250; i != 3; i++) printf("%d", 4 * i);"#), false),
        (in_c(r#"long k = n; for (int i = 0; i < n; i++) printf("%ld", k * i);"#), false),
    ] {
        assert_eq!(watched(&text, "strength").edits().next().is_some(), is_reduced, "{text}");
    }
}
