//! The flow graph that is solved and shown. Each node is a run of statements: a single one, or a basic block.
//!
//! Solvers, tables and drawings work on nodes. An analysis is always about the [`Statements`], and a node's transfer
//! function is that of its members in turn.

use std::ops::Deref;
use std::rc::Rc;

use super::basic::{self, Grouping};
use super::block::{Block, NodeId, SiteId};
use super::graph::{Book, Graph};
use super::label::Label;
use super::statements::Statements;
use crate::base::error::{Error, Result};
use crate::base::index::Idx;
use crate::base::text::join;

#[derive(Clone)]
pub struct Program {
    graph: Rc<Graph>,
    statements: Rc<Statements>,
    /// `Some` if the nodes are basic blocks.
    grouping: Option<Rc<Grouping>>,
}

impl Deref for Program {
    type Target = Graph;

    #[inline(always)]
    fn deref(&self) -> &Graph {
        &self.graph
    }
}

impl Program {
    pub fn by_statements(statements: &Rc<Statements>) -> Self {
        Self { graph: statements.written_graph(), statements: statements.clone(), grouping: None }
    }

    pub fn by_blocks(statements: &Rc<Statements>) -> Self {
        let (graph, grouping) = basic::group(statements);
        Self { graph: Rc::new(graph), statements: statements.clone(), grouping: Some(Rc::new(grouping)) }
    }

    /// For a program that has just been parsed: what was doubtful about the file that held it.
    pub fn add_warnings(&mut self, warnings: Vec<Error>) {
        if !warnings.is_empty() {
            let mut statements = Statements::clone(&self.statements);
            Rc::make_mut(&mut Rc::make_mut(&mut statements.graph).source).warnings.extend(warnings);
            *self = Self::by_statements(&Rc::new(statements));
        }
    }

    pub fn statements(&self) -> &Rc<Statements> {
        &self.statements
    }

    pub fn is_by_blocks(&self) -> bool {
        self.grouping.is_some()
    }

    /// What a node is called.
    pub fn noun(&self) -> &'static str {
        if self.is_by_blocks() { "block" } else { "label" }
    }

    /// The plural, which is also the field of JSON that has the nodes.
    pub fn nouns(&self) -> &'static str {
        if self.is_by_blocks() { "blocks" } else { "labels" }
    }

    /// The compiler books have IN and OUT where the textbook has A[ℓ] and f_ℓ(A[ℓ]).
    pub fn speaks_of_in_and_out(&self) -> bool {
        self.is_by_blocks() || self.book == Book::Dragon
    }

    /// The node that has this statement.
    pub fn node_with(&self, statement: NodeId) -> NodeId {
        let statement = self.statements.phi_of(statement).unwrap_or(statement);
        self.grouping.as_ref().map_or(statement, |grouping| grouping.block_of[statement])
    }

    /// The node's first and last statement.
    #[inline]
    pub fn ends(&self, node: NodeId) -> (NodeId, NodeId) {
        self.grouping.as_ref().map_or((node, node), |grouping| grouping.ends[node])
    }

    /// The node's statements, in the order of the text.
    #[inline]
    pub fn members(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        let (first, last) = self.ends(node);
        (first.index()..last.index() + 1).map(NodeId::new)
    }

    pub fn opening(&self, node: NodeId) -> &Block {
        self.statements.block(self.ends(node).0)
    }

    pub fn closing(&self, node: NodeId) -> &Block {
        self.statements.block(self.ends(node).1)
    }

    /// The statements that φs carry out on the edge between two nodes, in order.
    pub fn copies(&self, from: NodeId, to: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        self.statements.copies(self.ends(from).1, self.ends(to).0)
    }

    /// The node's statements in the core spelling.
    pub fn text(&self, node: NodeId) -> String {
        join(self.members(node).map(|member| self.statements.text(member)), "; ")
    }

    /// The label of a call's own statement, which is what call strings are made of.
    pub fn call_label(&self, site: SiteId) -> Label {
        self.statements.label(self.statements.sites[site].call)
    }

    /// `label 3` for a statement, or `label 3 in B2` where the rows of a table are blocks.
    pub fn statement_place(&self, statement: NodeId) -> String {
        let label = self.statements.label(statement);
        if self.is_by_blocks() {
            return format!("label {label} in {}", self.label(self.node_with(statement)));
        }
        format!("label {label}")
    }

    /// The node that a user means. A block's name also stands for its first statement, and a statement's label for its block.
    pub fn node(&self, label: &Label) -> Result<NodeId> {
        let statement = || match label {
            Label::Number(_) => self.statements.labelled(label),
            Label::Name(name) => {
                basic::runs(&self.statements).iter().find(|run| run.name == *name).map(|run| run.first)
            }
        };
        // LLVM names blocks by numbers.
        let numbered = || self.labelled(&Label::Name(label.to_string().into()));
        let found =
            self.labelled(label).or_else(numbered).or_else(|| statement().map(|statement| self.node_with(statement)));
        found.ok_or_else(|| Error::new(format!("the program has no label {label}")))
    }
}
