//! Body → flow graph: numbers the statements in the order of the text, and lists the edges.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::block::{Block, MAIN, NodeId, Shape, SiteId, VarId, VariableKind};
use super::body::{Body, Op, StmtId, Target};
use super::cycles::cut_cycles;
use super::graph::{CallSite, Edge, EdgeKind, Graph, Node, Procedure};
use super::label::Label;
use super::source::Source;
use super::statements::{Pointers, Statements};
use crate::base::index::{Idx, IndexVec};

/// Each statement's first and last node. They differ for a call and for φs.
type Nodes = IndexVec<StmtId, (NodeId, NodeId)>;

impl Statements {
    pub fn new(source: Rc<Source>, body: &Body) -> Self {
        let mut graph =
            Graph { source, variables: body.variables().map(|(_, own)| own.clone()).collect(), ..Graph::default() };
        let mut statements = Self::default();
        let nodes = statements.add_nodes(body, &mut graph);
        graph.by_label = graph.nodes.ids().collect();
        statements.add_copies(body, &nodes, &mut graph);
        add_procedures(body, &nodes, &mut graph);
        link_fields(&mut graph);
        add_edges(body, &nodes, &mut graph);
        mark_loop_heads(&mut graph);
        graph.by_label.sort_by_key(|&node| &graph.nodes[node].label);
        graph.alphabet = graph.variables.ids().collect();
        graph.alphabet.sort_by_key(|&variable| &graph.variables[variable].name);

        statements.graph = Rc::new(graph);
        statements.body = body.clone();
        statements.ends = nodes;
        let summary = |block: &Rc<Block>| match &**block {
            Block::External(call) => call.summary.clone().map(Box::new),
            _ => None,
        };
        let mut pointers = Pointers::default();
        if statements.blocks.iter().any(|block| summary(block).is_some()) {
            pointers.accesses = statements.blocks.map(summary);
        }
        statements.set_pointers(pointers);
        if statements.start().has_caller {
            statements.assume_worst_caller();
        }
        statements
    }

    fn add_nodes(&mut self, body: &Body, graph: &mut Graph) -> Nodes {
        let mut nodes: Nodes = body.ids().map(|_| Default::default()).collect();
        for id in body.order() {
            let statement = &body[id];
            let mut add = |label: u32, block: Rc<Block>| {
                self.blocks.push(block);
                self.ids.push(id);
                let label = Label::Number(label);
                graph.nodes.push(Node { label, scope: statement.scope, is_loop_head: statement.is_loop_test })
            };
            nodes[id] = match &statement.op {
                Op::Block(block) => {
                    let node = add(statement.label, block.clone());
                    (node, node)
                }
                Op::Phis(phis) => {
                    let all: Vec<NodeId> =
                        phis.iter().map(|phi| add(phi.label, Rc::new(Block::Phi(Box::new(phi.clone()))))).collect();
                    (all[0], all[all.len() - 1])
                }
                Op::Call(call) => {
                    let site = SiteId::new(graph.sites.len());
                    let first = add(statement.label, Rc::new(Block::Call(site)));
                    let back = add(call.return_label, Rc::new(Block::Return(site)));
                    graph.sites.push(CallSite {
                        call: first,
                        back,
                        caller: statement.scope,
                        callee: call.callee,
                        arguments: call.arguments.clone(),
                        targets: call.targets.clone(),
                    });
                    if body.start().call == Some(id) {
                        self.caller.site = Some(site);
                    }
                    (first, back)
                }
            };
        }
        nodes
    }
}

fn add_procedures(body: &Body, nodes: &Nodes, graph: &mut Graph) {
    graph.procedures = body.procedures().map(|header| Procedure {
        name: header.name.clone(),
        is_function: header.is_function,
        values: header.values.clone(),
        results: header.results.clone(),
        shape: header.shape.as_ref().map(|shapes| nested(shapes, nodes)),
        entry: nodes[header.entry].0,
        ..Procedure::default()
    });
    for (node, Node { scope, .. }) in graph.nodes.enumerated() {
        graph.procedures[*scope].nodes.push(node);
        if node.index() < graph.by_label.len() {
            graph.procedures[*scope].exit = node;
        }
    }
    for (procedure, header) in graph.procedures.iter_mut().zip(body.procedures()) {
        if let Some(exit) = header.exit {
            procedure.exit = nodes[exit].0;
        }
    }
    let mut is_parameter = graph.variables.map(|_| false);
    for variable in graph.procedures.iter().flat_map(Procedure::variables) {
        is_parameter[variable] = true;
    }
    for (id, variable) in graph.variables.enumerated() {
        if variable.scope != MAIN && !is_parameter[id] {
            graph.procedures[variable.scope].locals.push(id);
        }
    }
    graph.init = graph.procedures[MAIN].entry;
}

/// `r.f` is a field of the record `r`, and `r.f$2` one of `r$2`. A pointer to a record reaches all its fields.
fn link_fields(graph: &mut Graph) {
    let mut records = FxHashMap::default();
    for (id, variable) in graph.variables.enumerated() {
        if matches!(variable.kind, VariableKind::Record(_)) {
            records.insert((variable.scope, variable.name.clone()), id);
        }
    }
    for (id, variable) in graph.variables.enumerated().filter(|_| !records.is_empty()) {
        let Some((stem, last)) = variable.name.rsplit_once('.') else { continue };
        let (field, suffix) = last.split_at(last.find('$').unwrap_or(last.len()));
        if let Some(&record) = records.get(&(variable.scope, format!("{stem}{suffix}"))) {
            graph.fields.entry(record).or_default().push((field.into(), id));
        }
    }
    let mut pending: Vec<VarId> = records.into_values().filter(|&record| graph.variables[record].escapes).collect();
    while let Some(variable) = pending.pop() {
        graph.variables[variable].escapes = true;
        pending.extend(graph.fields_of(variable).iter().map(|&(_, field)| field));
    }
}

fn nested(shapes: &[Shape<StmtId>], nodes: &Nodes) -> Vec<Shape> {
    let mut all = Vec::with_capacity(shapes.len());
    let inner = |shapes: &[Shape<StmtId>]| nested(shapes, nodes);
    for shape in shapes {
        let (test, last) = nodes[shape.head()];
        all.push(match shape {
            Shape::Block(_) => Shape::Block(test),
            Shape::If { then, otherwise, .. } => Shape::If { test, then: inner(then), otherwise: inner(otherwise) },
            Shape::While { body, step, .. } => Shape::While { test, body: inner(body), step: inner(step) },
            Shape::Repeat { body, again, .. } => Shape::Repeat { body: inner(body), test, again: *again },
        });
        all.extend((test.index()..last.index()).map(|node| Shape::Block(NodeId::new(node + 1))));
    }
    all
}

fn add_edges(body: &Body, nodes: &Nodes, graph: &mut Graph) {
    for id in body.order() {
        let (first, from) = nodes[id];
        for at in (first.index()..from.index()).filter(|_| matches!(body[id].op, Op::Phis(_))) {
            graph.edges.push(Edge { from: NodeId::new(at), to: NodeId::new(at + 1), kind: EdgeKind::Plain });
        }
        for (outcome, to) in body[id].terminator.exits() {
            let kind = outcome.map_or(EdgeKind::Plain, EdgeKind::Branch);
            match to {
                Target::Statement(to) => graph.edges.push(Edge { from, to: nodes[to].0, kind }),
                Target::End => graph.finals.push((from, outcome)),
            }
        }
    }
    for (id, site) in graph.sites.enumerated() {
        let callee = &graph.procedures[site.callee];
        graph.edges.push(Edge { from: site.call, to: callee.entry(), kind: EdgeKind::Call(id) });
        graph.edges.push(Edge { from: callee.exit(), to: site.back, kind: EdgeKind::Return(id) });
    }
    graph.edges.sort_by_key(|edge| (edge.from, edge.to));
    // A test whose two edges lead to one block has one plain edge instead.
    graph.edges.dedup_by(|second, first| {
        let twins = (first.from, first.to) == (second.from, second.to);
        if twins && first.kind != second.kind {
            first.kind = EdgeKind::Plain;
        }
        twins
    });
    graph.finals.dedup_by(|second, first| {
        if first.0 == second.0 && first.1 != second.1 {
            first.1 = None;
        }
        first.0 == second.0
    });
}

/// A written loop has its head at its test, where the textbooks widen. The graph gives every other cycle one.
fn mark_loop_heads(graph: &mut Graph) {
    let mut heads = graph.nodes.map(|node| node.is_loop_head);
    let entries = graph.procedures.iter().map(Procedure::entry);
    cut_cycles(&graph.local_successors(), entries.chain(graph.nodes.ids()), &mut heads);
    for (node, is_head) in graph.nodes.iter_mut().zip(heads) {
        node.is_loop_head = is_head;
    }
}
