//! The names of cells, contexts, items and statements.

use super::run::LatticeRun;
use crate::base::text::quoted;
use crate::context::{ContextId, ContextName, Unknown};
use crate::engine::data::{Item, Side};
use crate::flow::NodeId;
use crate::solver::Work;

pub fn context_name(run: &LatticeRun, id: ContextId) -> ContextName {
    run.contexts().name(run.program(), id)
}

/// What follows a name in this context, with at most `most` calls. The main program has nothing.
pub(super) fn tag(run: &LatticeRun, id: ContextId, most: usize) -> String {
    if id == ContextId::ROOT { String::new() } else { context_name(run, id).tag(most) }
}

/// `A[3]⟨9,4⟩`
pub(super) fn cell_name(run: &LatticeRun, Unknown { instance, node }: Unknown, most: usize) -> String {
    let context = tag(run, instance, most);
    if run.program().speaks_of_in_and_out() {
        return format!("{}{context}", side_name(run, node, Side::context(run.direction())));
    }
    format!("A[{}]{context}", run.program().label(node))
}

pub(super) fn side_name(run: &LatticeRun, node: NodeId, side: Side) -> String {
    format!("{}[{}]", if side == Side::Entry { "IN" } else { "OUT" }, run.program().label(node))
}

pub(super) fn work_item(run: &LatticeRun, work: Work) -> Item {
    let program = run.program();
    let graph = &run.system().graph;
    let (from, to, text, instance) = match work {
        Work::Edge(edge) => {
            (Some(graph.arcs[edge.arc].from), graph.arcs[edge.arc].to, graph.arc_text(edge.arc), edge.instance)
        }
        Work::Label(Unknown { instance, node }) => (None, node, program.label(node).to_string(), instance),
    };
    Item { from, to, text, context: program.has_procedures().then(|| context_name(run, instance)), weight: None }
}

pub(super) fn statement_name(run: &LatticeRun, statement: NodeId) -> String {
    let graph = run.program();
    format!("{} at {}", quoted(&graph.statements().text(statement)), graph.statement_place(statement))
}

pub(super) fn at_start(run: &LatticeRun, node: NodeId) -> String {
    format!("the extremal value ι at label {}", run.program().label(node))
}
