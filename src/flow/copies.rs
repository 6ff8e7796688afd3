//! What φs mean: copies on the edges that lead to them.
//!
//! For `x₃ := φ(x₁, x₂)` one edge does `x₃ := x₁` and the other `x₃ := x₂`, and the φ's own node does nothing. So an
//! operand is live only on its edge. The copies are statements, so that every analysis knows what they do, but they are
//! numbered after all others and are no nodes of the graph that is solved and shown.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Block, Expr, NodeId, ProcId, StmtId, VarId, Variable, VariableKind};
use super::body::Body;
use super::graph::{Graph, Node};
use super::parallel::in_turn;
use super::statements::Statements;
use crate::base::index::{Idx, IndexVec};

/// The variables in which values wait while φs exchange them. All edges of a procedure share them.
#[derive(Default)]
struct Temporaries {
    made: FxHashMap<(ProcId, usize), VarId>,
    names: FxHashSet<String>,
    last: usize,
}

impl Temporaries {
    fn nth(&mut self, scope: ProcId, nth: usize, graph: &mut Graph) -> VarId {
        if self.names.is_empty() {
            self.names.extend(graph.variables.iter().map(|variable| variable.name.clone()));
        }
        *self.made.entry((scope, nth)).or_insert_with(|| {
            let mut name = String::new();
            while name.is_empty() || self.names.contains(&name) {
                self.last += 1;
                name = format!("${}", self.last);
            }
            graph.variables.push(Variable::new(name, scope, VariableKind::Temporary.into()))
        })
    }
}

impl Statements {
    /// `nodes` has each statement's first and last node.
    pub(super) fn add_copies(&mut self, body: &Body, nodes: &IndexVec<StmtId, (NodeId, NodeId)>, graph: &mut Graph) {
        let mut temporaries = Temporaries::default();
        for id in body.order() {
            let phis = body[id].op.phis();
            let first = nodes[id].0;
            let mut by_edge: FxHashMap<StmtId, Vec<(VarId, Expr)>> = FxHashMap::default();
            let mut node_of = FxHashMap::default();
            for (at, phi) in phis.iter().enumerate() {
                node_of.insert(phi.target, NodeId::new(first.index() + at));
                for (from, value) in phi.operands.iter().filter(|(_, value)| *value != Expr::Var(phi.target)) {
                    by_edge.entry(*from).or_default().push((phi.target, value.clone()));
                }
            }
            for &(from, _) in phis.iter().take(1).flat_map(|phi| &phi.operands) {
                let start = graph.nodes.len();
                let mut used = 0;
                let temporary = |_| {
                    used += 1;
                    temporaries.nth(body[id].scope, used, graph)
                };
                for (target, value) in in_turn(by_edge.remove(&from).unwrap_or_default(), temporary) {
                    let phi = node_of.get(&target).copied().unwrap_or(first);
                    self.blocks.push(Rc::new(Block::Assign(target, value)));
                    self.ids.push(id);
                    self.copies.phis.push(phi);
                    graph.nodes.push(Node { is_loop_head: false, ..graph.nodes[phi].clone() });
                }
                self.copies.on_edges.insert((nodes[from].1, first), start..graph.nodes.len());
            }
        }
    }

    pub fn has_phis(&self) -> bool {
        !self.copies.on_edges.is_empty()
    }

    /// The statements that are carried out on this edge, in order. Each is an assignment with the label of its φ.
    pub fn copies(&self, from: NodeId, to: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        self.copies.on_edges.get(&(from, to)).cloned().unwrap_or_default().map(NodeId::new)
    }

    /// How many statements are no such copies. They come first.
    pub fn written_count(&self) -> usize {
        self.blocks.len() - self.copies.phis.len()
    }

    /// The φ that a copy belongs to; `None` for any other statement.
    pub fn phi_of(&self, copy: NodeId) -> Option<NodeId> {
        Some(self.copies.phis[copy.index().checked_sub(self.written_count())?])
    }

    /// The graph without the copies.
    pub(super) fn written_graph(&self) -> Rc<Graph> {
        if self.copies.phis.is_empty() {
            return self.graph.clone();
        }
        let mut graph = Graph::clone(self);
        graph.nodes = self.nodes.iter().take(self.written_count()).cloned().collect();
        for procedure in graph.procedures.iter_mut() {
            procedure.nodes.retain(|&node| self.phi_of(node).is_none());
        }
        Rc::new(graph)
    }
}
