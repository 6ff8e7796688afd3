//! The reductions that a product made in a step. They are worked out again from the step's operands.

use super::run::LatticeRun;
use crate::analysis::{Operation, Reduction};
use crate::context::ArcKind;
use crate::domain::element::Element;
use crate::engine::data::{Clause, Tone};
use crate::solver::{Operator, Update};

/// How many reductions of one update are written out.
const SHOWN: usize = 2;

/// `reduce: [10,12] ∧ 3ℤ+1 = [10,10] (x)`, for what flows into the cell.
pub(super) fn inflow_reductions(run: &LatticeRun, update: &Update<Element>) -> Vec<Clause> {
    let analysis = run.analysis();
    let Some(relational) = analysis.relational() else { return Vec::new() };
    let graph = &run.system().graph;
    let mut found = Vec::new();
    for inflow in update.inflows.iter().take(4) {
        let node = inflow.source.node;
        let mut value = inflow.before.clone();

        let statements = if run.program().is_by_blocks() { graph.passage(node) } else { vec![node] };
        for statement in statements {
            let Some(made) = relational.reductions(Operation::Transfer(statement, &value), run.scope(node)) else {
                return Vec::new();
            };
            found.extend(made);
            value = analysis.transfer(statement, &value);
        }
        let operation = match graph.arcs[inflow.constraint.arc].kind {
            ArcKind::Branch(outcome) => Operation::Filter(run.program().ends(node).1, outcome, &value),
            ArcKind::Enter(site) => Operation::Enter(site, &value),
            ArcKind::Plain | ArcKind::Leave(_) => continue,
        };
        found.extend(relational.reductions(operation, run.scope(update.unknown.node)).into_iter().flatten());
    }
    clauses(found)
}

/// The same for the widened value.
pub(super) fn widening_reductions(run: &LatticeRun, update: &Update<Element>) -> Vec<Clause> {
    let lattice = run.analysis().lattice();
    let thresholds = &run.state().progress().settings.thresholds;
    if update.operator != Operator::Widen {
        return Vec::new();
    }
    let joined = lattice.join(&update.old, &update.incoming);
    let operation = Operation::Widen(&update.old, &joined, thresholds);
    match run.analysis().relational().and_then(|own| own.reductions(operation, run.scope(update.unknown.node))) {
        // The user may have changed the thresholds since the step.
        Some(found) if lattice.widen(&update.old, &joined, thresholds) == update.new => clauses(found),
        _ => Vec::new(),
    }
}

fn clauses(mut reductions: Vec<Reduction>) -> Vec<Clause> {
    reductions.dedup();
    let clause = |Reduction { subject, parts, result }| {
        Clause::new(Tone::Verb, "reduce: ")
            .and(Tone::Value, parts.join(" ∧ "))
            .and(Tone::Plain, " = ")
            .and(Tone::Narrowed, result)
            .and(Tone::Aside, format!(" ({subject})"))
    };
    reductions.into_iter().take(SHOWN).map(clause).collect()
}
