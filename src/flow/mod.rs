//! Syntax tree → labelled flow graph.

mod build;
pub mod components;
pub mod cycles;
mod effects;

use crate::base::error::{Error, Result};
use crate::base::files::unix_lines;
use crate::base::index::{IndexVec, index_type};
use crate::base::int::Int;
use crate::base::lists::Lists;
use crate::base::text::{join, unknown};
use crate::syntax::Highlight;
use crate::syntax::ast::{Choice, Mark, Span};
pub use effects::Effects;

index_type! {
    /// A block's position in source order. Labels are only for people.
    NodeId
}
index_type! {
    /// A global, or a parameter of one procedure.
    VarId
}
index_type! {
    /// A call, numbered in source order.
    SiteId
}
index_type! {
    /// A procedure, which is also the scope of its parameters.
    ProcId
}

pub type Label = u32;
pub type Expr = crate::syntax::expr::Expr<VarId>;

/// The main program counts as a procedure without parameters, entry or exit.
pub const MAIN: ProcId = ProcId(0);

#[derive(Debug)]
pub enum Block {
    Skip,
    Stop,
    Break,
    Continue,
    Assign(VarId, Expr),
    Store(Expr, Expr),
    Choose(VarId, Choice),
    Read(VarId),
    Print(Expr),
    Assume(Expr),
    Assert(Expr),
    Test(Expr),
    Call(SiteId),
    Return(SiteId),
    Entry,
    Exit,
}

#[derive(Debug)]
pub struct Node {
    pub label: Label,
    pub block: Block,
    pub scope: ProcId,
    pub mark: Mark,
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

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    /// `MAIN` for a global.
    pub scope: ProcId,
}

#[derive(Debug, Default)]
pub struct Procedure {
    pub name: String,
    pub values: Vec<VarId>,
    pub results: Vec<VarId>,
    /// In source order; outside `MAIN` the first is the entry and the last the exit.
    pub nodes: Vec<NodeId>,
    pub shape: Vec<Shape>,
}

impl Procedure {
    pub fn parameters(&self) -> impl Iterator<Item = VarId> {
        self.values.iter().chain(&self.results).copied()
    }

    pub fn entry(&self) -> NodeId {
        self.nodes[0]
    }

    pub fn exit(&self) -> NodeId {
        self.nodes[self.nodes.len() - 1]
    }
}

#[derive(Debug)]
pub struct CallSite {
    pub call: NodeId,
    pub back: NodeId,
    pub caller: ProcId,
    pub callee: ProcId,
    /// One for each `val` parameter.
    pub arguments: Vec<Expr>,
    /// One for each `res` parameter.
    pub targets: Vec<VarId>,
}

/// The nesting of the blocks, from which the graph is drawn.
#[derive(Debug)]
pub enum Shape {
    Block(NodeId),
    If { test: NodeId, then: Vec<Self>, otherwise: Vec<Self> },
    While { test: NodeId, body: Vec<Self>, step: Vec<Self> },
    Repeat { body: Vec<Self>, test: NodeId, again: bool },
}

#[derive(Debug, Default)]
pub struct Program {
    pub name: String,
    pub source: String,
    pub highlights: Vec<(Span, Highlight)>,
    pub directives: Vec<Span>,
    pub warnings: Vec<Error>,
    pub nodes: IndexVec<NodeId, Node>,
    /// Sorted by their two ends.
    pub edges: Vec<Edge>,
    pub init: NodeId,
    /// Where the program may end; for a test, on which outcome (`None` for both).
    pub finals: Vec<(NodeId, Option<bool>)>,
    pub variables: IndexVec<VarId, Variable>,
    /// Variables sorted by name.
    pub alphabet: Vec<VarId>,
    pub procedures: IndexVec<ProcId, Procedure>,
    pub sites: IndexVec<SiteId, CallSite>,
    /// From `var x : {0..3}`.
    pub ranges: Vec<(String, Int, Int)>,
    /// Nodes sorted by label: the order of every table.
    pub by_label: Vec<NodeId>,
}

impl Program {
    pub fn parse(name: &str, source: &str) -> Result<Self> {
        let source = unix_lines(source.trim_start_matches('\u{feff}'));
        let program = crate::syntax::parse(&source).and_then(|parsed| build::build(&source, parsed));
        let mut program = program.map_err(|error| error.in_file(name))?;
        program.warnings = program.warnings.into_iter().map(|warning| warning.in_file(name)).collect();
        Ok(Self { name: name.to_string(), source, ..program })
    }

    pub fn has_procedures(&self) -> bool {
        self.procedures.len() > 1
    }

    pub fn label(&self, node: NodeId) -> Label {
        self.nodes[node].label
    }

    pub fn node(&self, label: Label) -> Result<NodeId, String> {
        let found = self.by_label.binary_search_by_key(&label, |&node| self.label(node));
        found.map(|index| self.by_label[index]).map_err(|_| format!("the program has no label {label}"))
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

    pub fn global(&self, name: &str) -> Result<VarId, String> {
        let globals = || self.variables.enumerated().filter(|(_, variable)| variable.scope == MAIN);
        let found = globals().find(|(_, variable)| variable.name == name);
        found
            .map(|(id, _)| id)
            .ok_or_else(|| unknown("variable", name, globals().map(|(_, known)| known.name.as_str())))
    }

    pub fn in_scope(&self, variable: VarId, scope: ProcId) -> bool {
        [MAIN, scope].contains(&self.variables[variable].scope)
    }

    /// The globals and the scope's parameters, sorted by name.
    pub fn visible(&self, scope: ProcId) -> impl Iterator<Item = VarId> {
        self.alphabet.iter().copied().filter(move |&variable| self.in_scope(variable, scope))
    }

    /// A global that a parameter hides is written `::x`, and another procedure's parameter `p::x`.
    pub fn name_in(&self, variable: VarId, scope: ProcId) -> String {
        let Variable { name, scope: owner } = &self.variables[variable];
        let hidden = || self.procedures[scope].parameters().any(|parameter| self.variables[parameter].name == *name);
        match *owner {
            owner if owner == scope => name.clone(),
            MAIN if hidden() => format!("::{name}"),
            MAIN => name.clone(),
            owner => format!("{}::{name}", self.procedures[owner].name),
        }
    }

    pub fn show(&self, expr: &Expr, scope: ProcId) -> String {
        expr.rename(&mut |&variable| self.name_in(variable, scope)).to_string()
    }

    /// The expressions that a block evaluates.
    #[inline]
    pub fn expressions(&self, node: NodeId) -> impl Iterator<Item = &Expr> {
        let (first, rest): (Option<&Expr>, &[Expr]) = match &self.nodes[node].block {
            Block::Assign(_, a) | Block::Print(a) | Block::Assume(a) | Block::Assert(a) | Block::Test(a) => {
                (Some(a), &[])
            }
            Block::Store(address, value) => (Some(address), std::slice::from_ref(value)),
            Block::Call(site) => (None, &self.sites[*site].arguments),
            Block::Choose(..) | Block::Read(_) | Block::Return(_) => (None, &[]),
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// The variables that a block writes.
    #[inline]
    pub fn targets(&self, node: NodeId) -> &[VarId] {
        match &self.nodes[node].block {
            Block::Assign(target, _) | Block::Choose(target, _) | Block::Read(target) => std::slice::from_ref(target),
            Block::Return(site) => &self.sites[*site].targets,
            Block::Store(..)
            | Block::Print(_)
            | Block::Assume(_)
            | Block::Assert(_)
            | Block::Test(_)
            | Block::Call(_) => &[],
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => &[],
        }
    }

    /// The block in the core spelling.
    pub fn text(&self, node: NodeId) -> String {
        let Node { block, scope, .. } = &self.nodes[node];
        let (name, show) = (|variable: &VarId| self.name_in(*variable, *scope), |expr: &Expr| self.show(expr, *scope));
        match block {
            Block::Skip => "skip".to_string(),
            Block::Stop => "stop".to_string(),
            Block::Break => "break".to_string(),
            Block::Continue => "continue".to_string(),
            Block::Assign(target, value) => format!("{} := {}", name(target), show(value)),
            Block::Store(address, value) => format!("M[{}] := {}", show(address), show(value)),
            Block::Choose(target, choice) => format!("{} ?= {choice}", name(target)),
            Block::Read(target) => format!("read {}", name(target)),
            Block::Print(value) => format!("print {}", show(value)),
            Block::Assume(condition) => format!("assume {}", show(condition)),
            Block::Assert(condition) => format!("assert {}", show(condition)),
            Block::Test(condition) => show(condition),
            Block::Call(site) => {
                let site = &self.sites[*site];
                let arguments = site.arguments.iter().map(show).chain(site.targets.iter().map(name));
                format!("call {}({})", self.procedures[site.callee].name, join(arguments, ", "))
            }
            Block::Return(site) => format!("return {}", self.procedures[self.sites[*site].callee].name),
            Block::Entry => "is".to_string(),
            Block::Exit => "end".to_string(),
        }
    }

    /// `(1,2)`, or `(4;1)` between procedures, as in the textbook.
    pub fn edge_text(&self, from: NodeId, to: NodeId, between_procedures: bool) -> String {
        format!("({}{}{})", self.label(from), if between_procedures { ';' } else { ',' }, self.label(to))
    }

    pub fn error_at(&self, node: NodeId, message: impl AsRef<str>) -> Error {
        Error::new(message).at(&self.source, self.nodes[node].mark.span.start).in_file(&self.name)
    }
}
