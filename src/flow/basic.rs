//! Groups statements into basic blocks.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::block::{Block, MAIN, NodeId};
use super::body::Statement;
use super::graph::{Edge, EdgeKind, Graph, Leaders, Node};
use super::label::Label;
use super::statements::Statements;
use crate::base::index::{Idx, IndexVec, ids};
use crate::syntax::dialect::Dialect;

pub struct Grouping {
    /// Each block's first and last statement.
    pub ends: IndexVec<NodeId, (NodeId, NodeId)>,
    pub block_of: IndexVec<NodeId, NodeId>,
}

/// A basic block's first and last statement, and its name.
pub struct Run {
    pub first: NodeId,
    pub last: NodeId,
    pub name: Rc<str>,
}

/// A block starts at the start, at a place, where paths join, and after a fork, a jump or a call.
pub fn runs(program: &Statements) -> Vec<Run> {
    let mut arrivals = program.nodes.map(|_| 0);
    for edge in &program.edges {
        arrivals[edge.to] += 1;
    }
    let mut is_final = program.nodes.map(|_| false);
    for &(node, _) in &program.finals {
        is_final[node] = true;
    }
    let goes_on = |from: NodeId, to: NodeId| {
        let is_straight = program.edges_from(from) == [Edge { from, to, kind: EdgeKind::Plain }];
        let is_jump = matches!(program.block(from), Block::Test(_) | Block::Goto | Block::Break | Block::Continue);
        let statement = &program.body[program.ids[to]];
        let is_placed = statement.place.is_some() && program.leaders == Leaders::Places;
        let is_named =
            program.is_first_node(to) && (statement.is_target || is_placed || !statement.op.phis().is_empty());
        is_straight && !is_jump && !is_final[from] && arrivals[to] == 1 && to != program.init && !is_named
    };
    let mut runs: Vec<Run> = Vec::new();
    for node in ids(program.written_count()) {
        match runs.last_mut() {
            Some(run) if goes_on(run.last, node) => run.last = node,
            _ => runs.push(Run { first: node, last: node, name: Rc::default() }),
        }
    }
    name(program, &mut runs);
    runs
}

impl Statements {
    /// Whether each statement has a place, and some of those alone keep it from the block before it.
    pub fn has_place_on_every_line(&self) -> bool {
        let statements = || self.body.order().map(|id| &self.body[id]);
        let is_idle = |statement: &Statement| !statement.is_target;
        self.source.dialect == Dialect::Sheet
            && statements().all(|statement| statement.place.is_some())
            && statements().skip(1).any(is_idle)
    }
}

fn name(program: &Statements, runs: &mut [Run]) {
    let places: FxHashSet<_> =
        program.nodes.ids().filter_map(|node| Some((program.scope(node), program.place(node)?))).collect();
    let mut counts = program.procedures.map(|_| 0);
    for run in runs {
        let scope = program.scope(run.first);
        let place = program.place(run.first);
        // The `skip` that a pass puts before a first φ is B0, so that the other blocks keep their names.
        let is_start = run.first == program.init && run.first == run.last && program.body.is_edited();
        let leads_to_phi = |edge: &Edge| matches!(program.block(edge.to), Block::Phi(_));
        let is_added = is_start
            && matches!(program.block(run.first), Block::Skip)
            && program.edges_from(run.first).iter().any(leads_to_phi);
        counts[scope] += usize::from(!is_added);
        let mut name = place.map_or_else(|| format!("B{}", counts[scope]), String::from);
        // A place elsewhere may have taken the name of this position.
        while place.is_none() && places.contains(&(scope, name.as_str())) {
            name.push('\'');
        }
        run.name = if scope == MAIN { name } else { format!("{}/{name}", program.procedures[scope].name) }.into();
    }
}

/// The graph of the basic blocks.
pub fn group(program: &Statements) -> (Graph, Grouping) {
    let mut graph = Graph::clone(&program.written_graph());
    let mut ends = IndexVec::default();
    let mut block_of = IndexVec::default();
    graph.nodes = IndexVec::default();
    for Run { first, last, name } in runs(program) {
        let members = &program.nodes.as_ref()[first.index()..=last.index()];
        let is_loop_head = members.iter().any(|member| member.is_loop_head);
        let block = graph.nodes.push(Node { label: Label::Name(name), scope: members[0].scope, is_loop_head });
        ends.push((first, last));
        for _ in members {
            block_of.push(block);
        }
    }
    graph.by_label = graph.nodes.ids().collect();
    graph.edges.retain(|edge| edge.to <= edge.from || block_of[edge.from] != block_of[edge.to]);

    let mut mentioned = vec![&mut graph.init];
    mentioned.extend(graph.edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]));
    mentioned.extend(graph.finals.iter_mut().map(|(node, _)| node));
    mentioned.extend(graph.sites.iter_mut().flat_map(|site| [&mut site.call, &mut site.back]));
    for procedure in graph.procedures.iter_mut() {
        procedure.nodes.dedup_by_key(|node| block_of[*node]);
        procedure.shape = None;
        mentioned.extend(procedure.nodes.iter_mut().chain([&mut procedure.entry, &mut procedure.exit]));
    }
    for node in mentioned {
        *node = block_of[*node];
    }
    (graph, Grouping { ends, block_of })
}
