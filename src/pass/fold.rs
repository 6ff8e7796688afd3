//! Constant folding: what the analysis knows at compile time need not be computed at run time.
//!
//! A variable with one value becomes that number, an operator on numbers its result, and a test with one outcome goes,
//! with the branch that it never takes. With intervals, that is how Seidl removes a bounds check.

use rustc_hash::{FxHashMap, FxHashSet};

use super::results::{Numbers, is_numeric, numbers};
use super::safety::{is_effect, is_literal, obstacle};
use super::simplify::{simplified, truths_as_numbers};
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::join_some;
use crate::flow::body::{Op, StmtId};
use crate::flow::{Block, Expr, NodeId, Statements, VarId};
use crate::syntax::types::Type;

/// How many values, and how many steps of algebra, a reason lists.
const LISTED: usize = 4;

pub fn accepts(analysis: &str) -> bool {
    is_numeric(analysis)
}

pub fn settings(analysis: &str) -> Vec<(&'static str, String)> {
    match analysis {
        "" | "cp" => vec![("analysis", "cp".into()), ("tests", "filter".into())],
        _ => vec![("analysis", analysis.into()), ("order", "rpo".into())],
    }
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let is_flat = matches!(work.argument.as_str(), "" | "cp");
    let known = numbers(&program, if is_flat { "cp" } else { &work.argument })?;
    put_in(work, known.as_ref(), is_flat);
    Ok(())
}

/// `is_flat` says that nothing is known of a variable that is no constant.
pub fn put_in(work: &mut Work, known: &dyn Numbers, is_flat: bool) {
    let program = work.program.clone();
    let wraps = wraps(&program, known, is_flat);
    let mut outcomes = FxHashMap::default();
    for (id, node) in program.statements() {
        if let (Block::Test(condition), None) = (program.block(node), wraps[node]) {
            outcomes.extend(decided(&program, known, node, condition).map(|outcome| (id, outcome)));
        }
    }
    let mut doomed: FxHashSet<StmtId> = work.editor.unreachable_if(|id| outcomes.get(&id).copied()).collect();

    for id in program.body().order() {
        let node = program.nodes_of(id).0;
        if !work.editor.contains(id) {
            continue;
        } else if let Some(wrap) = wraps[node] {
            work.keep(node, |_| Reason::new(format!("a number may wrap around at {}", program.label(wrap))));
        } else if let (Block::Test(condition), Some(&outcome)) = (program.block(node), outcomes.get(&id)) {
            let untaken = work.editor[id].terminator.exits().filter(|&(own, _)| own != Some(outcome));
            let untaken = untaken.filter_map(|(_, to)| to.statement()).collect();
            let because = justified(work, known, node, "so", &format!("{} is always {outcome}", work.show(condition)));
            work.remove_test(id, outcome, because);
            let because = format!("the test at {} is never {}", program.label(node), !outcome);
            work.remove_branch(untaken, &mut doomed, &because);
        } else if known.may(Point::Before(node), &Expr::Truth(true)) {
            fold(work, known, id);
        } else {
            work.keep(node, |_| Reason::new("no run comes here, so there is nothing to put in"));
        }
    }
    if !outcomes.is_empty() {
        work.remove_unreachable("no path from the start leads here any more");
    }
}

/// For each statement, one before it where a number may wrap around. The analyses take numbers as unbounded.
fn wraps(program: &Statements, known: &dyn Numbers, is_flat: bool) -> IndexVec<NodeId, Option<NodeId>> {
    program.after_wraps(true, |node, condition| {
        let is_return = matches!(program.block(node), Block::Return(_));
        let point = if is_return { Point::After(node) } else { Point::Before(node) };
        match condition {
            // A constant is only wrong if it is known to wrap around; ⊤ is right whatever happens.
            Expr::And(_, leaves) if is_flat => known.must_in_some_context(point, leaves),
            _ if is_flat => known.must_in_some_context(point, condition),
            _ => known.may(point, condition),
        }
    })
}

fn fold(work: &mut Work, known: &dyn Numbers, id: StmtId) {
    let program = work.program.clone();
    let node = program.nodes_of(id).0;
    if let Block::Assert(condition) = program.block(node)
        && decided(&program, known, node, condition) == Some(true)
    {
        let because = justified(work, known, node, "so", &format!("{} is always true", work.show(condition)));
        return work.remove(id, because);
    }
    // A number in a φ would become a copy of its own on the way out of SSA form.
    if !work.editor[id].op.phis().is_empty() {
        return work.keep(node, |_| Reason::new("a φ keeps its operands, and is dead once nothing reads its target"));
    }
    let mut used = Used::default();
    let mut op = work.rewritten(id, |expr, point| rewrite(work, known, expr, point, &mut used));
    if let Some(Op::Block(block)) = &mut op
        && let Block::Assign(target, Expr::Number(number)) = &**block
        && program.variables[*target].ty == Type::Truth
    {
        *block = Block::Assign(*target, Expr::Truth(*number != 0.into())).into();
    }
    let Some(op) = op else { return work.keep(node, |work| why_not(work, known, node)) };
    let is_constant = matches!(op.block(), Some(Block::Assign(target, value)) if is_literal(value) && !work.editor[*target].is_result());
    match work.objection(id, &op).filter(|_| !is_constant) {
        Some(objection) => work.keep(node, |_| Reason::new(objection)),
        None => {
            let mut because = values(work, known, &used.variables).unwrap_or_default();
            if !used.laws.is_empty() {
                because.text += if because.text.is_empty() { "" } else { ", and " };
                because.text += &join_some(used.laws, ", ", LISTED);
            }
            work.replace(id, op, because);
        }
    }
}

/// What the rewriting of a statement rests on.
#[derive(Default)]
struct Used {
    variables: Vec<(Point, VarId)>,
    /// `3 * 4 = 12`
    laws: Vec<String>,
}

fn rewrite(work: &Work, known: &dyn Numbers, expr: &mut Expr, point: Point, used: &mut Used) {
    let program = &work.program;
    expr.walk_mut(&mut |part| {
        if let Expr::Var(variable) = *part
            && !program.is_pointer(variable)
            && let Some(number) = known.constant(point, variable)
        {
            used.variables.push((point, variable));
            *part = Expr::Number(number);
        }
        truths_as_numbers(part);
        let mut new = simplified(program, part);
        if new.is_none() && matches!(part, Expr::Compare(..) | Expr::Is(..)) {
            new = decided(program, known, point.node(), part).map(Expr::Truth);
            if new.is_some() {
                program.each_read(part, |&variable| used.variables.push((point, variable)));
            }
        }
        if let Some(new) = new {
            let verb = if part.is_condition() { "is" } else { "=" };
            used.laws.push(format!("{} {verb} {}", work.show(part), work.show(&new)));
            *part = new;
        }
    });
}

/// The outcome that the condition always has, if evaluating it does nothing else.
fn decided(program: &Statements, known: &dyn Numbers, node: NodeId, condition: &Expr) -> Option<bool> {
    let may = |condition: &Expr| known.may(Point::Before(node), condition);
    let outcome = may(condition);
    if outcome == may(&Expr::Not(Box::new(condition.clone()))) || condition.contains(&is_effect) {
        return None;
    }
    // The analysis may know that no divisor is 0 and no index is bad.
    let is_hazard = |part: &Expr| program.is_unsafe(part);
    let is_unchecked = |part: &Expr| is_hazard(part) && !Statements::is_checked(part);
    let is_safe =
        || !condition.contains(&is_unchecked) && !program.hazards(node).iter().any(|hazard| may(&hazard.condition));
    (!condition.contains(&is_hazard) || is_safe()).then_some(outcome)
}

fn why_not(work: &Work, known: &dyn Numbers, node: NodeId) -> Reason {
    let program = &work.program;
    let may = |condition: &Expr| known.may(Point::Before(node), condition);
    match program.block(node) {
        Block::Test(condition) | Block::Assert(condition) => {
            let text = work.show(condition);
            match (may(condition), may(&condition.negated()), obstacle(program, condition, node)) {
                (true, true, _) => justified(work, known, node, "so", &format!("{text} may be true or false")),
                (.., Some(obstacle)) => justified(work, known, node, "but", &obstacle),
                (outcome, ..) => justified(work, known, node, "so", &format!("{text} is always {outcome}")),
            }
        }
        _ if program.reads(node).is_empty() => Reason::new("it reads no variable, and has nothing to work out"),
        _ => justified(work, known, node, "so", "there is no constant to put in"),
    }
}

/// "c ↦ 12 at entry(9), so c > 10 is always true"
fn justified(work: &Work, known: &dyn Numbers, node: NodeId, link: &str, conclusion: &str) -> Reason {
    let read: Vec<_> = work.program.reads(node).into_iter().map(|variable| (Point::Before(node), variable)).collect();
    let is_relational = ["zone", "octagon", "polyhedra"].iter().any(|name| work.argument.contains(name));
    match values(work, known, &read) {
        Some(because) if is_relational && read.len() > 1 => {
            let names = join_some(read.iter().map(|&(_, variable)| work.name(variable)), " and ", LISTED);
            let side = Point::Before(node).side(&work.program);
            Reason { text: format!("{side} relates {names}, {link} {conclusion}"), ..because }
        }
        Some(because) => Reason { text: format!("{}, {link} {conclusion}", because.text), ..because },
        None => Reason::new(conclusion),
    }
}

/// "a ↦ 3, b ↦ 4 at entry(3)"
fn values(work: &Work, known: &dyn Numbers, variables: &[(Point, VarId)]) -> Option<Reason> {
    let &(point, first) = variables.first()?;
    let mut seen = FxHashSet::default();
    let here = variables.iter().filter(|&&(own, variable)| own == point && seen.insert(variable));
    let values = here.map(|&(_, variable)| format!("{} ↦ {}", work.name(variable), known.text(point, variable)));
    let text = format!("{} at {}", join_some(values, ", ", LISTED), point.side(&work.program));
    Some(Reason::new(text).about(point.node(), work.program.name_in(first, work.program.scope(point.node()))))
}
