//! The equations in writing.

use super::names::{cell_name, side_name, tag};
use super::run::LatticeRun;
use crate::analysis::bit_vector::kill_gen_formula;
use crate::base::sort::StableSort;
use crate::base::text::{join, join_some, subscript};
use crate::context::ArcKind;
use crate::context::Unknown;
use crate::domain::element::Element;
use crate::engine::data::Side;
use crate::flow::{Expr, NodeId, SiteId};
use crate::solver::Inflow;

/// A basic block's formula gives a name to what it has so far once that is longer than this.
const LONGEST_NESTING: usize = 120;

/// `f₃(A[3])`, with the filter or the binding on the edge.
pub(super) fn inflow_term(run: &LatticeRun, inflow: &Inflow<Element>, most: usize) -> String {
    let program = run.program();
    let Unknown { node, .. } = inflow.source;
    let arc = inflow.constraint.arc;
    let source = cell_name(run, inflow.source, most);
    let caller = |node: NodeId| cell_name(run, Unknown { instance: inflow.constraint.instance, node }, most);
    if run.program().speaks_of_in_and_out() {
        let leaving = |unknown: Unknown| {
            let context = tag(run, unknown.instance, most);
            side_name(run, unknown.node, Side::context(run.direction()).other()) + &context
        };
        let caller = |node: NodeId| leaving(Unknown { instance: inflow.constraint.instance, node });
        return term(run, arc, leaving(inflow.source), caller);
    }
    // Where the block does nothing and the edge does something, f_ℓ is left out.
    if acts(run, arc) && run.analysis().is_strict() && run.analysis().formula(node, "X").is_none() {
        return term(run, arc, source, caller);
    }
    term(run, arc, format!("f{}({source})", subscript(program.label(node))), caller)
}

/// f_ℓ written out, applied to `argument`.
pub fn formula(run: &LatticeRun, node: NodeId, argument: &str) -> String {
    if let Some(sets) = run.kill_gen(node) {
        return kill_gen_formula(argument, sets).unwrap_or_else(|| argument.to_string());
    }
    let mut text = argument.to_string();
    let mut steps = Vec::new();
    for statement in run.system().graph.passage(node) {
        // A formula may name its argument twice, so nesting many of them would double the text each time.
        if text.len() > argument.len() + LONGEST_NESTING && run.analysis().formula(statement, "").is_some() {
            let name = format!("Y{}", subscript(steps.len() + 1));
            steps.push(format!("{name} = {}", std::mem::replace(&mut text, name.clone())));
        }
        text = run.analysis().formula(statement, &text).unwrap_or(text);
    }
    if steps.is_empty() { text } else { format!("{text} where {}", join(steps, ", ")) }
}

/// Whether an arc does more than pass a value on.
fn acts(run: &LatticeRun, arc: usize) -> bool {
    let arc = run.system().graph.arcs[arc];
    match arc.kind {
        ArcKind::Plain => false,
        ArcKind::Branch(outcome) => run.system().filter(arc.from, outcome, run.system().bottom_at(arc.from)).is_some(),
        ArcKind::Enter(_) | ArcKind::Leave(_) => true,
    }
}

/// What an arc does to `source`, the effect value at its start. `caller` gives the value before a call.
pub fn term(run: &LatticeRun, arc: usize, source: String, caller: impl Fn(NodeId) -> String) -> String {
    let program = run.program();
    let graph = &run.system().graph;
    let is_acting = acts(run, arc);
    let arc = graph.arcs[arc];
    let site_label = |site: SiteId| subscript(program.call_label(site));
    let term = match arc.kind {
        ArcKind::Branch(outcome) if is_acting => {
            let taken = |test: &Expr| match test.clone() {
                test if outcome => test,
                Expr::Compare(op, left, right) => Expr::Compare(op.negated(), left, right),
                test => Expr::Not(Box::new(test)),
            };
            let condition = join(
                program
                    .statements()
                    .expressions(program.ends(arc.from).1)
                    .map(|test| program.show(&taken(test), run.scope(arc.from))),
                "",
            );
            format!("⟦{condition}⟧({source})")
        }
        ArcKind::Plain | ArcKind::Branch(_) => source,
        ArcKind::Enter(site) => format!("enter{}({source})", site_label(site)),
        ArcKind::Leave(site) => format!("leave{}({}, {source})", site_label(site), caller(graph.before(site))),
    };
    let copies: Vec<String> = graph.copies(arc).into_iter().map(|copy| program.statements().text(copy)).collect();
    if copies.is_empty() { term } else { format!("⟦{}⟧({term})", join_some(copies, ", ", 4)) }
}

/// The right side of a block's context equation, from the terms that flow in.
pub fn joined_terms(run: &LatticeRun, node: NodeId, terms: impl Iterator<Item = String>) -> String {
    let start = run.system().graph.is_extremal(node).then(|| run.show(node, &run.analysis().extremal()).brief(12));
    let terms: Vec<String> = start.into_iter().chain(terms).collect();
    if terms.is_empty() {
        "⊥".to_string()
    } else {
        join(terms, &format!(" {} ", run.analysis().join_kind().symbol()))
    }
}

pub(super) fn all_equations(run: &LatticeRun) -> Vec<[String; 2]> {
    let program = run.program();
    let graph = &run.system().graph;
    let context = Side::context(run.direction());
    let effect = |node: NodeId| context.other().of(program, node);
    let equation = |node: NodeId, side: Side| {
        let right = if side == context {
            let mut arcs: Vec<usize> = graph.incoming(node).collect();
            arcs.order_by_key(|&arc| program.label(graph.arcs[arc].from));
            joined_terms(run, node, arcs.into_iter().map(|arc| term(run, arc, effect(graph.arcs[arc].from), effect)))
        } else {
            formula(run, node, &context.of(program, node))
        };
        [side.of(program, node), right]
    };
    Side::BOTH.into_iter().flat_map(|side| program.by_label.iter().map(move |&node| equation(node, side))).collect()
}
