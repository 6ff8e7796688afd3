//! Lazy code motion: it has the sets of its four analyses, it adds to no path, and no placement computes less.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;

use super::trial::{Trial, Verdict, on_programs, require};
use crate::analysis::subexpressions::is_non_trivial;
use crate::debugger::options::Options;
use crate::debugger::start;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::body::{Body, StmtId, Target};
use crate::flow::{Block, Expr, MAIN, Program, Statements};
use crate::pass::{Pass, apply};

/// A graph of a few statements that compute one expression, change its operand `a`, print or jump.
fn small_graph(rng: &mut Rng, size: usize, expression: &str) -> String {
    let mut lines = Vec::new();
    for at in 0..size {
        let statement = match rng.u8(..10) {
            0..=2 => format!("x := {expression}"),
            3 => ["a := 1".to_string(), format!("a := {expression}")][rng.usize(..2)].clone(),
            4 => "print x".to_string(),
            5 => format!("x := 0; goto L{}", rng.usize(..=size)),
            _ => format!("if c > {at} goto L{}", rng.usize(..=size)),
        };
        lines.push(format!("L{at}: {statement}\n"));
    }
    format!("{}L{size}: print x", lines.concat())
}

fn on_small_graphs(
    count: u64,
    sizes: std::ops::Range<usize>,
    expressions: &[&str],
    mut check: impl FnMut(&Trial) -> Verdict,
) {
    for seed in 0..count * std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap()) {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(sizes.clone());
        let text = small_graph(&mut rng, size, expressions[seed as usize % expressions.len()]);
        if let Err(fault) = Trial::new(&text, &[], seed).and_then(|trial| check(&trial)) {
            panic!("seed {seed}: {fault}\n{text}");
        }
    }
}

fn after_lcm(trial: &Trial) -> Result<Rc<Statements>, String> {
    Ok(trial.after("lcm", false)?.unwrap().program)
}

/// The labels at which the analysis has the expression.
fn labels_with(program: &Rc<Statements>, analysis: &str, side: Side, expression: &str) -> BTreeSet<String> {
    let options = Options::only(&[("analysis".into(), analysis.into())]).unwrap();
    let mut engine = start(&Program::by_statements(program).into(), &options).unwrap();
    engine.clock_mut().seek(usize::MAX, usize::MAX);
    let table = engine.table(When::Now);
    let has = |&node: &_| table.data(Cell { node, context: None }, side).keys().iter().any(|own| own == expression);
    program.nodes.ids().filter(has).map(|node| program.label(node).to_string()).collect()
}

/// Returns how many expressions it has compared. An operand of another is moved in a program that has changed already.
fn compare_with_files(trial: &Trial) -> Result<usize, String> {
    let program = &trial.program;
    if program.has_procedures() || program.has_phis() || !program.body().edit().unreachable().is_empty() {
        return Ok(0);
    }
    let split = trial.after("split", false)?.unwrap().program;
    let applied = apply(&split, &Pass::parse("lcm").unwrap(), &trial.goal, true).unwrap();
    let unsplit = apply(program, &Pass::parse("lcm").unwrap(), &trial.goal, false).unwrap();
    require(applied.edits().count() == unsplit.edits().count(), || "`split` changes the edits".into())?;
    let mut operands = BTreeSet::new();
    for expr in program.nodes.ids().flat_map(|node| program.expressions(node)) {
        expr.walk(&mut |part| {
            for operand in part.operands().filter(|_| is_non_trivial(part)) {
                operand.walk(&mut |inner| operands.extend([program.show(inner, MAIN)]));
            }
        });
    }
    let tables = applied.steps.iter().map(|step| step.board.as_ref().unwrap()().tables.remove(0));
    let mut tables: BTreeMap<String, _> = tables.map(|table| (table.title.clone(), table)).collect();
    tables.retain(|expression, _| !operands.contains(expression));
    for (expression, table) in tables.iter().take(3) {
        for (column, analysis, side) in [
            (1, "anticipated", Side::Entry),
            (2, "will-be-available", Side::Entry),
            (4, "postponable", Side::Entry),
            (6, "used", Side::Exit),
        ] {
            let own: BTreeSet<String> =
                table.rows.iter().filter(|row| row[column] == "●").map(|row| row[0].clone()).collect();
            let wanted = labels_with(&applied.before, analysis, side, expression);
            require(own == wanted, || format!("{expression} is {analysis} at {wanted:?}, not {own:?}"))?;
        }
    }
    Ok(tables.len().min(3))
}

#[test]
fn lcm_has_the_sets_of_its_four_files() {
    let mut compared = 0;
    let mut check = |trial: &Trial| compare_with_files(trial).map(|count| compared += count);
    on_programs(30, &mut check);
    on_small_graphs(120, 3..9, &["a + b", "a / b"], &mut check);
    let pointers = "p := &a; x := *p + 1; p := &b; if c > 0 then x := *p + 1; print *p + 1, x";
    check(&Trial::new(pointers, &[], 0).unwrap()).unwrap();
    assert!(compared > 60, "{compared}");
}

/// Each path from the start to the end that has at most `longest` statements.
fn paths(body: &Body, longest: usize) -> Vec<Vec<StmtId>> {
    let mut found = Vec::new();
    let mut pending = vec![vec![body.procedures()[MAIN].entry]];
    while let Some(path) = pending.pop() {
        for to in body[path[path.len() - 1]].terminator.exits().map(|(_, to)| to).collect::<BTreeSet<_>>() {
            match to {
                Target::End => found.push(path.clone()),
                Target::Statement(next) if path.len() < longest => pending.push([&path[..], &[next]].concat()),
                Target::Statement(_) => {}
            }
        }
    }
    found
}

/// The statements that the new program passes where the old one takes this path.
fn followed(old: &Body, new: &Body, path: &[StmtId]) -> Vec<StmtId> {
    let to_old = |mut id: StmtId| {
        let mut passed = vec![id];
        while !old.contains(id) {
            id = new[id].terminator.successors().next().unwrap();
            passed.push(id);
        }
        passed
    };
    let mut passed = to_old(new.procedures()[MAIN].entry);
    for pair in path.windows(2) {
        passed
            .extend(new[pair[0]].terminator.successors().map(to_old).find(|own| own.last() == Some(&pair[1])).unwrap());
    }
    passed
}

/// How often the path computes each operator. Its operands may have been renamed, so they do not count.
fn operators(body: &Body, path: &[StmtId]) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    for expr in path.iter().flat_map(|&id| body[id].op.expressions()) {
        expr.walk(&mut |part| match part {
            Expr::Arith(op, ..) => *counts.entry(op.symbol()).or_default() += 1,
            Expr::Load(_) | Expr::Index(..) | Expr::Deref(..) => *counts.entry("load").or_default() += 1,
            _ => {}
        });
    }
    counts
}

/// One path from the start to the end, if a random walk finds one.
fn random_path(body: &Body, rng: &mut Rng) -> Option<Vec<StmtId>> {
    let mut path = vec![body.procedures()[MAIN].entry];
    while path.len() < 200 {
        let exits: Vec<_> = body[path[path.len() - 1]].terminator.exits().collect();
        let Target::Statement(next) = exits[rng.usize(..exits.len())].1 else { return Some(path) };
        path.push(next);
    }
    None
}

#[test]
fn lcm_adds_to_no_path_and_leaves_nothing_needless() {
    let mut saved = 0;
    let mut check = |trial: &Trial| {
        let program = after_lcm(trial)?;
        let (old, new) = (trial.program.body(), program.body());
        let fault = |what: String| format!("{what}\n{}", program.print().unwrap());
        let mut rng = Rng::with_seed(trial.seed);
        for path in (0..20).filter_map(|_| random_path(old, &mut rng)) {
            let before = operators(old, &path);
            for (operator, count) in operators(new, &followed(old, new, &path)) {
                require(count <= before[operator], || fault(format!("{operator} is computed more often on {path:?}")))?;
                saved += before[operator] - count;
            }
        }
        let edges = new.edit();
        for id in new.order().filter(|&id| !old.contains(id)) {
            let Some(Block::Assign(held, _)) = new[id].op.block() else { return Err(fault("a block is empty".into())) };
            // The value is read twice, or it meets another on its way to a reader.
            let mut reads = 0;
            let mut meets = false;
            let mut seen = BTreeSet::new();
            let mut pending: Vec<StmtId> = new[id].terminator.successors().collect();
            while let Some(at) = pending.pop() {
                if seen.insert(at) && new[at].op.written().all(|own| own != *held) {
                    meets |= reads == 0 && edges.predecessors(at).len() > 1;
                    reads += new[at].op.names().iter().filter(|&name| name == held).count();
                    pending.extend(new[at].terminator.successors());
                }
            }
            require(reads > 1 || (reads == 1 && meets), || fault(format!("{} is needless", new.text(id))))?;
        }
        trial.check_behaviour("lcm", &program)
    };
    on_programs(60, &mut check);
    on_small_graphs(240, 3..12, &["a + b", "a / b", "(a + b) * c + (a + b)", "M[a + b]"], &mut check);
    assert!(saved > 100, "{saved}");
}

/// An edge, or without a source the start of the program.
type Edge = (Option<StmtId>, StmtId);

fn sums(body: &Body, path: &[StmtId]) -> usize {
    operators(body, path).get("+").copied().unwrap_or(0)
}

/// Whether `t := a + b` on the edges of a placement gives each use its value, and is safe: as in the book, no path
/// may compute a value that it does not use. `uses` are the statements with `a + b`, and `changes` those that assign a.
fn is_admissible(body: &Body, uses: &[StmtId], changes: &[StmtId], computes: impl Fn(Edge) -> bool) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![((None, body.procedures()[MAIN].entry), false, false)];
    while let Some((edge, holds, is_unused)) = pending.pop() {
        let id = edge.1;
        let holds = holds || computes(edge);
        let is_unused = (is_unused || computes(edge)) && !uses.contains(&id);
        let is_last = changes.contains(&id) || body[id].terminator.exits().any(|(_, to)| to == Target::End);
        if (uses.contains(&id) && !holds) || (is_last && is_unused) {
            return false;
        }
        let holds = holds && !changes.contains(&id);
        if seen.insert((id, holds, is_unused)) {
            pending.extend(body[id].terminator.successors().map(|to| ((Some(id), to), holds, is_unused)));
        }
    }
    true
}

#[test]
fn no_placement_computes_less_than_lcm() {
    let mut improved = 0;
    on_small_graphs(200, 3..7, &["a + b"], |trial| {
        if !trial.program.without_exit().is_empty() {
            return Ok(());
        }
        let program = after_lcm(trial)?;
        let (old, new) = (trial.program.body(), program.body());
        let uses: Vec<StmtId> = old.order().filter(|&id| sums(old, &[id]) > 0).collect();
        let changes: Vec<StmtId> =
            old.order().filter(|&id| old[id].op.written().any(|own| old[own].name == "a")).collect();
        let mut edges = BTreeSet::from([(None, old.procedures()[MAIN].entry)]);
        for from in old.order() {
            edges.extend(old[from].terminator.successors().map(|to| (Some(from), to)));
        }
        let bits: BTreeMap<Edge, u32> = edges.into_iter().zip(0..).map(|(edge, at)| (edge, 1 << at)).collect();
        // Each path as the bits of its edges, with how often it computes the sum after lcm.
        let mut walks = Vec::new();
        let mut is_improved = false;
        for path in paths(old, 12) {
            let sources = [None].into_iter().chain(path.iter().copied().map(Some));
            let walk: Vec<u32> = sources.zip(&path).map(|(from, &to)| bits[&(from, to)]).collect();
            let after = sums(new, &followed(old, new, &path));
            is_improved |= after < sums(old, &path);
            walks.push((walk, after));
        }
        improved += usize::from(is_improved);
        for placement in 0..1_u32 << bits.len() {
            if is_admissible(old, &uses, &changes, |edge| placement & bits[&edge] != 0) {
                let is_better = |(walk, after): &(Vec<u32>, usize)| {
                    walk.iter().filter(|&bit| placement & bit != 0).count() < *after
                };
                require(!walks.iter().any(is_better), || format!("{placement:b} of {bits:?} computes less"))?;
            }
        }
        Ok(())
    });
    assert!(improved > 20, "{improved}");
}

#[test]
fn what_can_fail_passes_no_input_output_call_or_loop() {
    for (between, moves) in [
        ("z := 1", true),
        ("print 1", false),
        ("read z", false),
        ("z := rand(1, 6)", false),
        ("call p()", false),
        ("while z > 0 do skip", false),
    ] {
        for (operator, is_safe) in [("+", true), ("/", false)] {
            let text = format!(
                "proc p() is skip end; if c > 0 then x := a {operator} b; {between}; y := a {operator} b; print x, y"
            );
            let done = Trial::new(&text, &[], 0).unwrap().after("lcm", false).unwrap().unwrap();
            assert_eq!(done.passes[0].edits().count() > 0, moves || is_safe, "{text}");
        }
    }
    for (text, edits) in [
        ("x := a / b; print x; print a / b", 3),
        ("repeat i := i + 1; x := a / b until i > 9; print x", 2),
        ("if c > 0 then x := a + b; print b != 0 and a + b > 0", 0),
        ("proc p() is stop end; if c > 0 then x := a + b; call p(); print a + b", 0),
        ("proc p() is a := 1 end; x := a + b; call p(); print a + b", 0),
        ("if c > 0 then x := a + b; if d > 0 goto E; L: skip; goto L; E: print a + b", 0),
    ] {
        let done = Trial::new(text, &[], 0).unwrap().after("lcm", false).unwrap().unwrap();
        assert_eq!(done.passes[0].edits().count(), edits, "{text}");
    }
}
