//! What an analysis is about: one version of a body, with a node for each statement and two for each call.

use std::ops::{Deref, Range};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::block::{Access, Block, Expr, NodeId, SiteId, VarId};
use super::body::{Body, Start, StmtId};
use super::graph::Graph;
use crate::base::error::Error;
use crate::base::index::Idx;
use crate::base::index::IndexVec;
use crate::base::lists::Lists;
use crate::syntax::ast::{Mark, Span};
use crate::syntax::expr::Occurrence;
use crate::syntax::types::Bounded;

#[derive(Clone, Default)]
pub struct Statements {
    pub(super) graph: Rc<Graph>,
    pub(super) body: Body,
    pub(super) blocks: IndexVec<NodeId, Rc<Block>>,
    pub(super) ids: IndexVec<NodeId, StmtId>,
    /// Each statement's first and last node. They differ for a call and for φs.
    pub(super) ends: IndexVec<StmtId, (NodeId, NodeId)>,
    pub(super) copies: Copies,
    pub(super) pointers: Pointers,
    pub mentions: Mentions,
    pub caller: Caller,
}

/// The statements that stand for φs. See [`super::copies`].
#[derive(Clone, Default)]
pub struct Copies {
    /// By the two ends of the edge.
    pub on_edges: FxHashMap<(NodeId, NodeId), Range<usize>>,
    /// For each copy, the node of its φ.
    pub phis: Vec<NodeId>,
}

/// What a pointer analysis has found. It is empty until one has run.
#[derive(Clone, Default)]
pub struct Pointers {
    /// `None` for a statement that touches only what it names.
    pub accesses: IndexVec<NodeId, Option<Box<Access>>>,
    /// By [`Occurrence`].
    pub loads: Vec<Pointees>,
}

/// What a `*p` may read.
#[derive(Clone, Debug, Default)]
pub struct Pointees {
    /// Variables that are visible there.
    pub variables: Vec<VarId>,
    /// Whether it may also read something else: an allocated cell, or a variable of another activation.
    pub elsewhere: bool,
}

/// Flat lists, so that an analysis need not walk expressions.
#[derive(Clone, Debug, Default)]
pub struct Mentions {
    /// Perhaps with repeats. A procedure's `end` reads the results, to copy them out.
    pub reads: Lists<NodeId, VarId>,
    /// Those that get a new value on every run. Parameters get theirs at `is`.
    pub definitions: Lists<NodeId, VarId>,
    /// Whether there is a `*p` anywhere.
    pub has_dereference: bool,
}

/// What follows from the body's [`Start`].
#[derive(Clone, Debug, Default)]
pub struct Caller {
    /// The variables of all scopes that are declared or used as pointers, sorted.
    pub pointers: Vec<VarId>,
    /// Whether what a pointer leads to is used as a pointer too, as in `**p`.
    pub has_stored_pointers: bool,
    /// That of [`Start::call`].
    pub site: Option<SiteId>,
}

impl Deref for Statements {
    type Target = Graph;

    #[inline(always)]
    fn deref(&self) -> &Graph {
        &self.graph
    }
}

impl Statements {
    pub fn body(&self) -> &Body {
        &self.body
    }

    pub fn id(&self, node: NodeId) -> StmtId {
        self.ids[node]
    }

    /// The statement's first and last node.
    pub fn nodes_of(&self, id: StmtId) -> (NodeId, NodeId) {
        self.ends[id]
    }

    /// Each node with its statement, in the order of the text.
    pub fn statements(&self) -> impl Iterator<Item = (StmtId, NodeId)> {
        self.ids.enumerated().take(self.blocks.len() - self.copies.phis.len()).map(|(node, &id)| (id, node))
    }

    pub fn start(&self) -> &Start {
        self.body.start()
    }

    #[inline(always)]
    pub fn block(&self, node: NodeId) -> &Block {
        &self.blocks[node]
    }

    /// Where the statement stands in the text. One that an edit has made stands nowhere.
    pub fn mark(&self, node: NodeId) -> &Mark {
        static NOWHERE: Mark = Mark { span: Span { start: 0, end: 0 }, bracketed: false, labels: Vec::new() };
        if let Block::Phi(phi) = self.block(self.phi_of(node).unwrap_or(node)) {
            return &phi.mark;
        }
        self.source.marks.get(self.ids[node]).unwrap_or(&NOWHERE)
    }

    /// The name of the place that stands before the node, such as `L1`.
    pub fn place(&self, node: NodeId) -> Option<&str> {
        self.body[self.ids[node]].place.as_deref().filter(|_| self.is_first_node(node))
    }

    /// A call has two nodes, and the φs of a join one each.
    pub(super) fn is_first_node(&self, node: NodeId) -> bool {
        let follows = node.index() > 0 && self.ids[NodeId::new(node.index() - 1)] == self.ids[node];
        !follows && self.phi_of(node).is_none()
    }

    /// The parts of the statement's expressions that the language keeps within a type.
    pub fn bounds(&self, node: NodeId) -> &[Bounded<Expr>] {
        if self.is_first_node(node) { &self.body[self.ids[node]].bounds } else { &[] }
    }

    /// `None` if the statement touches only what it names.
    #[inline]
    pub fn access(&self, node: NodeId) -> Option<&Access> {
        self.pointers.accesses.get(node)?.as_deref()
    }

    pub fn pointees(&self, load: Occurrence) -> &Pointees {
        static NOTHING: Pointees = Pointees { variables: Vec::new(), elsewhere: false };
        self.pointers.loads.get(load.0 as usize).unwrap_or(&NOTHING)
    }

    pub fn error_at(&self, node: NodeId, message: impl AsRef<str>) -> Error {
        Error::new(message).at(&self.source.text, self.mark(node).span.start).in_file(&self.source.name)
    }
}
