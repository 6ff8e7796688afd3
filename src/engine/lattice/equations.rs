//! The equations in writing.

use super::LatticeEngine;
use crate::analysis::Presented;
use crate::analysis::bit_vector::kill_gen_formula;
use crate::base::text::{join, subscript};
use crate::context::ArcKind;
use crate::engine::Engine;
use crate::engine::data::Side;
use crate::flow::{Expr, NodeId, SiteId};

/// A basic block's formula gives a name to what it has so far once that is longer than this.
const LONGEST_NESTING: usize = 120;

impl<A: Presented> LatticeEngine<A> {
    /// f_ℓ written out, applied to `argument`.
    pub(super) fn formula(&self, node: NodeId, argument: &str) -> String {
        if let Some(run) = self.kill_gen() {
            return kill_gen_formula(argument, run.sets(node)).unwrap_or_else(|| argument.to_string());
        }
        let mut text = argument.to_string();
        let mut steps = Vec::new();
        for statement in self.system().graph.passage(node) {
            // A formula may name its argument twice, so nesting many of them would double the text each time.
            if text.len() > argument.len() + LONGEST_NESTING && self.analysis().formula(statement, "").is_some() {
                let name = format!("Y{}", subscript(steps.len() + 1));
                steps.push(format!("{name} = {}", std::mem::replace(&mut text, name.clone())));
            }
            text = self.analysis().formula(statement, &text).unwrap_or(text);
        }
        if steps.is_empty() { text } else { format!("{text} where {}", join(steps, ", ")) }
    }

    /// Whether an arc does more than pass a value on.
    pub(super) fn acts(&self, arc: usize) -> bool {
        let arc = self.system().graph.arcs[arc];
        match arc.kind {
            ArcKind::Plain => false,
            ArcKind::Branch(outcome) => {
                self.system().filter(arc.from, outcome, self.system().bottom_at(arc.from)).is_some()
            }
            ArcKind::Enter(_) | ArcKind::Leave(_) => true,
        }
    }

    /// What an arc does to `source`, the effect value at its start. `caller` gives the value before a call.
    pub(super) fn term(&self, arc: usize, source: String, caller: impl Fn(NodeId) -> String) -> String {
        let program = self.program();
        let graph = &self.system().graph;
        let acts = self.acts(arc);
        let arc = graph.arcs[arc];
        let site_label = |site: SiteId| subscript(program.call_label(site));
        match arc.kind {
            ArcKind::Branch(outcome) if acts => {
                let taken = |test: &Expr| match test.clone() {
                    test if outcome => test,
                    Expr::Compare(op, left, right) => Expr::Compare(op.negated(), left, right),
                    test => Expr::Not(Box::new(test)),
                };
                let condition = join(
                    program
                        .statements()
                        .expressions(program.ends(arc.from).1)
                        .map(|test| program.show(&taken(test), self.scope(arc.from))),
                    "",
                );
                format!("⟦{condition}⟧({source})")
            }
            ArcKind::Plain | ArcKind::Branch(_) => source,
            ArcKind::Enter(site) => format!("enter{}({source})", site_label(site)),
            ArcKind::Leave(site) => format!("leave{}({}, {source})", site_label(site), caller(graph.before(site))),
        }
    }

    /// The right side of a block's context equation, from the terms that flow in.
    pub(super) fn joined_terms(&self, node: NodeId, terms: impl Iterator<Item = String>) -> String {
        let start =
            self.system().graph.is_extremal(node).then(|| self.show(node, &self.analysis().extremal()).brief(12));
        let terms: Vec<String> = start.into_iter().chain(terms).collect();
        if terms.is_empty() { "⊥".to_string() } else { join(terms, &format!(" {} ", self.analysis().join_symbol())) }
    }

    pub(super) fn all_equations(&self) -> Vec<[String; 2]> {
        let program = self.program();
        let graph = &self.system().graph;
        let context = Side::context(self.direction());
        let effect = |node: NodeId| context.other().of(program, node);
        let equation = |node: NodeId, side: Side| {
            let right = if side == context {
                let mut arcs: Vec<usize> = graph.incoming(node).collect();
                arcs.sort_by_key(|&arc| program.label(graph.arcs[arc].from));
                self.joined_terms(
                    node,
                    arcs.into_iter().map(|arc| self.term(arc, effect(graph.arcs[arc].from), effect)),
                )
            } else {
                self.formula(node, &context.of(program, node))
            };
            [side.of(program, node), right]
        };
        Side::BOTH.into_iter().flat_map(|side| program.by_label.iter().map(move |&node| equation(node, side))).collect()
    }
}
