//! A flow graph. Its nodes may be statements or basic blocks, and nothing here needs to know which.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::block::{Expr, MAIN, NodeId, ProcId, Shape, SiteId, VarId, Variable};
use super::label::Label;
use super::source::{BARE_INPUT, Source};
use crate::base::error::{Error, Result};
use crate::base::index::{Idx, IndexVec};
use crate::base::lists::Lists;
use crate::base::text::unknown;

#[derive(Clone, Debug)]
pub struct Node {
    pub label: Label,
    pub scope: ProcId,
    /// Every cycle within a procedure passes a loop head.
    pub is_loop_head: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Plain,
    /// Taken when the test gives this value. A test whose two branches are empty has one plain edge instead.
    Branch(bool),
    Call(SiteId),
    Return(SiteId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub kind: EdgeKind,
}

#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub name: String,
    /// Whether calls are written `x := f(a)`, and not `call p(a, x)`.
    pub is_function: bool,
    pub values: Vec<VarId>,
    pub results: Vec<VarId>,
    /// Its declared variables and temporaries. Those of `MAIN` are globals, and are not listed.
    pub locals: Vec<VarId>,
    /// In the order of the text.
    pub nodes: Vec<NodeId>,
    /// `None` if the edges do not follow the nesting, as with `goto`.
    pub shape: Option<Vec<Shape>>,
    pub(super) entry: NodeId,
    pub(super) exit: NodeId,
}

impl Procedure {
    /// All that belongs to one activation.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.values.iter().chain(&self.results).chain(&self.locals).copied()
    }

    pub fn entry(&self) -> NodeId {
        self.entry
    }

    /// The main program has no exit, so there this is its last node.
    pub fn exit(&self) -> NodeId {
        self.exit
    }
}

#[derive(Clone, Debug)]
pub struct CallSite {
    pub call: NodeId,
    pub back: NodeId,
    pub caller: ProcId,
    pub callee: ProcId,
    /// One for each `val` parameter.
    pub arguments: Vec<Expr>,
    /// One for each `res` parameter, or none if a function's result is dropped.
    pub targets: Vec<VarId>,
}

/// Whose notation the tables use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Book {
    /// entry(3), exit(3) and (x,3)
    #[default]
    Nielson,
    /// IN[B1], OUT[B1] and d3
    Dragon,
}

/// Which places start a basic block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Leaders {
    #[default]
    Places,
    /// Only those that something jumps to.
    Jumps,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub source: Rc<Source>,
    pub book: Book,
    pub leaders: Leaders,
    pub variables: IndexVec<VarId, Variable>,
    /// See [`Graph::fields_of`].
    pub(super) fields: FxHashMap<VarId, Vec<(Rc<str>, VarId)>>,
    /// Variables sorted by name.
    pub alphabet: Vec<VarId>,
    pub procedures: IndexVec<ProcId, Procedure>,
    pub sites: IndexVec<SiteId, CallSite>,
    pub nodes: IndexVec<NodeId, Node>,
    /// Nodes in the order of every table: statements by label, and basic blocks as in the text.
    pub by_label: Vec<NodeId>,
    /// Sorted by their two ends.
    pub edges: Vec<Edge>,
    pub init: NodeId,
    /// Where the program may end; for a test, on which outcome (`None` for both).
    pub finals: Vec<(NodeId, Option<bool>)>,
}

impl Graph {
    pub fn has_procedures(&self) -> bool {
        self.procedures.len() > 1
    }

    /// A node's scope. In a large program without procedures, this spares the solver a read far from all others.
    #[inline]
    pub fn scope(&self, node: NodeId) -> ProcId {
        if self.has_procedures() { self.nodes[node].scope } else { MAIN }
    }

    pub fn label(&self, node: NodeId) -> Label {
        self.nodes[node].label.clone()
    }

    /// A key that sorts nodes as [`Graph::by_label`] has them.
    pub fn rank(&self, node: NodeId) -> usize {
        match self.nodes[node].label {
            Label::Number(number) => number as usize,
            Label::Name(_) => node.index(),
        }
    }

    /// The node that has exactly this label.
    pub fn labelled(&self, label: &Label) -> Option<NodeId> {
        match (label, &self.nodes[self.init].label) {
            (Label::Name(_), Label::Name(_)) => self.nodes.ids().find(|&node| self.nodes[node].label == *label),
            (Label::Number(_), Label::Number(_)) => {
                let found = self.by_label.binary_search_by_key(&label, |&node| &self.nodes[node].label);
                found.ok().map(|index| self.by_label[index])
            }
            (Label::Name(_), Label::Number(_)) | (Label::Number(_), Label::Name(_)) => None,
        }
    }

    pub fn edges_from(&self, node: NodeId) -> &[Edge] {
        let start = self.edges.partition_point(|edge| edge.from < node);
        &self.edges[start..start + self.edges[start..].partition_point(|edge| edge.from == node)]
    }

    /// Each block's successors within its procedure. A call leads straight to its return.
    pub fn local_successors(&self) -> Lists<NodeId, NodeId> {
        let local = self.edges.iter().filter_map(|edge| match edge.kind {
            EdgeKind::Plain | EdgeKind::Branch(_) => Some((edge.from, edge.to)),
            EdgeKind::Call(site) => Some((edge.from, self.sites[site].back)),
            EdgeKind::Return(_) => None,
        });
        Lists::new(self.nodes.len(), local)
    }

    /// Whether the block is a procedure's first or last, so that cycles of calls may pass it.
    pub fn is_gate(&self, node: NodeId) -> bool {
        let scope = self.nodes[node].scope;
        scope != MAIN && [self.procedures[scope].entry(), self.procedures[scope].exit()].contains(&node)
    }

    /// Whether the block is a loop head or a gate. Every cycle passes one, those through calls too.
    pub fn closes_cycles(&self, node: NodeId) -> bool {
        self.nodes[node].is_loop_head || self.is_gate(node)
    }

    /// The blocks from which no path leads to the end of the program or of their procedure, by label.
    pub fn without_exit(&self) -> Vec<NodeId> {
        let successors = self.local_successors();
        let backward: Vec<_> =
            self.nodes.ids().flat_map(|from| successors.of(from).map(move |to| (to, from))).collect();
        let predecessors = Lists::new(self.nodes.len(), backward.iter().copied());
        let mut pending: Vec<NodeId> = self.finals.iter().map(|&(node, _)| node).collect();
        pending.extend(self.procedures.iter().skip(1).map(Procedure::exit));
        let mut has_exit = self.nodes.map(|_| false);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut has_exit[node], true) {
                pending.extend(predecessors.of(node));
            }
        }
        self.by_label.iter().copied().filter(|&node| !has_exit[node]).collect()
    }

    /// Which blocks some path from the start reaches, with calls and returns matched.
    pub fn reachable(&self) -> IndexVec<NodeId, bool> {
        let mut reached = self.nodes.map(|_| false);
        let mut pending: Vec<NodeId> = vec![self.init];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut reached[node], true) {
                continue;
            }
            for edge in self.edges_from(node) {
                match edge.kind {
                    EdgeKind::Return(site) if !reached[self.sites[site].call] => continue,
                    EdgeKind::Call(site) if reached[self.procedures[self.sites[site].callee].exit()] => {
                        pending.push(self.sites[site].back);
                    }
                    EdgeKind::Plain | EdgeKind::Branch(_) | EdgeKind::Call(_) | EdgeKind::Return(_) => {}
                }
                pending.push(edge.to);
            }
        }
        reached
    }

    pub fn global(&self, name: &str) -> Result<VarId> {
        let globals = || self.variables.enumerated().filter(|(_, variable)| variable.scope == MAIN);
        match globals().find(|(_, variable)| variable.name == name) {
            Some((id, _)) => Ok(id),
            None if name == "input" && self.source.has_bare_input => Err(Error::new(BARE_INPUT)),
            None => Err(Error::new(unknown("variable", name, globals().map(|(_, known)| known.name.as_str())))),
        }
    }

    /// An error for the first name that no variable of any scope has.
    pub fn check_variables(&self, names: &[String]) -> Result<()> {
        let known = || self.variables.iter().map(|variable| variable.name.as_str());
        match names.iter().find(|name| known().all(|known| known != name.trim_start_matches("::"))) {
            Some(name) => Err(Error::new(unknown("variable", name, known()))),
            None => Ok(()),
        }
    }

    pub fn in_scope(&self, variable: VarId, scope: ProcId) -> bool {
        [MAIN, scope].contains(&self.variables[variable].scope)
    }

    /// The globals and the scope's own variables that hold values, sorted by name.
    pub fn visible(&self, scope: ProcId) -> impl Iterator<Item = VarId> {
        let is_visible =
            move |&variable: &VarId| self.in_scope(variable, scope) && self.variables[variable].has_value();
        self.alphabet.iter().copied().filter(is_visible)
    }

    /// The fields of a record whose address is taken, each by its name.
    pub fn fields_of(&self, record: VarId) -> &[(Rc<str>, VarId)] {
        self.fields.get(&record).map_or(&[], Vec::as_slice)
    }
}
