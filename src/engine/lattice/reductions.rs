//! The reductions that a product made in a step. They are worked out again from the step's operands.

use super::LatticeEngine;
use crate::analysis::{Operation, Presented, Reduction, Value};
use crate::context::ArcKind;
use crate::domain::Lattice;
use crate::engine::Engine;
use crate::engine::data::{Clause, Tone};
use crate::solver::{Operator, Update};

/// How many reductions of one update are written out.
const SHOWN: usize = 2;

impl<A: Presented> LatticeEngine<A> {
    /// `reduce: [10,12] ∧ 3ℤ+1 = [10,10] (x)`, for what flows into the cell.
    pub(super) fn inflow_reductions(&self, update: &Update<Value<A>>) -> Vec<Clause> {
        let analysis = self.analysis();
        let graph = &self.system().graph;
        let mut found = Vec::new();
        for inflow in update.inflows.iter().take(4) {
            let node = inflow.source.node;
            let mut value = inflow.before.clone();

            let statements = if self.program().is_by_blocks() { graph.passage(node) } else { vec![node] };
            for statement in statements {
                let Some(made) = analysis.reductions(Operation::Transfer(statement, &value), self.scope(node)) else {
                    return Vec::new();
                };
                found.extend(made);
                value = analysis.transfer(statement, &value);
            }
            let operation = match graph.arcs[inflow.constraint.arc].kind {
                ArcKind::Branch(outcome) => Operation::Filter(self.program().ends(node).1, outcome, &value),
                ArcKind::Enter(site) => Operation::Enter(site, &value),
                ArcKind::Plain | ArcKind::Leave(_) => continue,
            };
            found.extend(analysis.reductions(operation, self.scope(update.unknown.node)).into_iter().flatten());
        }
        clauses(found)
    }

    /// The same for the widened value.
    pub(super) fn widening_reductions(&self, update: &Update<Value<A>>) -> Vec<Clause> {
        let lattice = self.analysis().lattice();
        let thresholds = &self.state().settings.thresholds;
        if update.operator != Operator::Widen {
            return Vec::new();
        }
        let joined = lattice.join(&update.old, &update.incoming);
        let operation = Operation::Widen(&update.old, &joined, thresholds);
        match self.analysis().reductions(operation, self.scope(update.unknown.node)) {
            // The user may have changed the thresholds since the step.
            Some(found) if lattice.widen(&update.old, &joined, thresholds) == update.new => clauses(found),
            _ => Vec::new(),
        }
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
