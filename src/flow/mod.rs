//! Syntax tree → labelled flow graph.

mod access;
mod alone;
mod basic;
mod build;
mod caller;
pub mod components;
pub mod cycles;
pub mod dominators;
mod effects;
mod hazards;
mod label;
mod mentions;
mod text;
mod variant;

use crate::base::error::{Error, Result};
use crate::base::files::unix_lines;
use crate::base::index::{Idx, IndexVec, index_type};
use crate::base::int::Int;
use crate::base::lists::Lists;
use crate::base::text::unknown;
use crate::syntax::ast::{Choice, Mark, Span};
use crate::syntax::{Highlight, bril};
pub use access::{Access, External};
use basic::Grouping;
use caller::Caller;
pub use effects::Effects;
pub use label::Label;
use mentions::Mentions;
pub use variant::{Book, Variant};

index_type! {
    /// A block's position in source order. Labels are only for people.
    NodeId
}
index_type! {
    /// A global, or a parameter, local or temporary of one procedure.
    VarId
}
index_type! {
    /// A call, numbered in source order.
    SiteId
}
index_type! {
    /// A procedure, which is also the scope of its parameters and locals.
    ProcId
}

pub type Expr = crate::syntax::expr::Expr<VarId>;

/// The main program counts as a procedure without parameters, entry or exit.
pub const MAIN: ProcId = ProcId(0);

pub const BARE_INPUT: &str = "`input` is read as any value; if it is a variable, start the program with `var input;`";

#[derive(Clone, Debug)]
pub enum Block {
    Skip,
    Stop,
    Break,
    Continue,
    Assign(VarId, Expr),
    /// `M[a] := b`
    Store(Expr, Expr),
    /// `A[i] := b`
    StoreIndex(VarId, Expr, Expr),
    /// `*p := b`, with p and b.
    StoreThrough(Expr, Expr),
    External(External),
    Choose(VarId, Choice),
    Read(VarId),
    Print(Expr),
    /// Reads its operands and changes nothing, such as `free(p)`.
    Use(Expr),
    Assume(Expr),
    Assert(Expr),
    Test(Expr),
    Call(SiteId),
    /// Where a call comes back.
    Return(SiteId),
    Entry,
    Exit,
    /// A `goto` with a number of its own, and its targets as they are written. The edges say where it leads.
    Goto(String),
    /// A `return` that hands nothing to a caller. One that does assigns its function's [`VariableKind::Result`].
    Ret(Option<Expr>),
    /// A basic block: its first and last node in [`Program::statements`].
    Basic(NodeId, NodeId),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub label: Label,
    pub block: Block,
    pub scope: ProcId,
    pub mark: Mark,
    /// Every cycle within a procedure passes a loop head.
    pub is_loop_head: bool,
    /// The name of the place that stands before it, such as `L1`.
    pub place: Option<String>,
    /// Whether some `goto` leads here.
    pub is_target: bool,
    /// `None` if it touches only what it names.
    pub access: Option<Box<Access>>,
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

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// `MAIN` for a global.
    pub scope: ProcId,
    pub kind: VariableKind,
    /// Whether its address is taken anywhere in the file.
    pub escapes: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Scalar,
    /// One value stands for all elements. With its size, if that is declared.
    Array(Option<Int>),
    /// `$1`, `$2`: holds the value of an inner call.
    Temporary,
    /// Holds what a function's `return` gives.
    Result,
}

impl Variable {
    pub fn is_array(&self) -> bool {
        matches!(self.kind, VariableKind::Array(_))
    }

    /// Whether the user's text has no such variable.
    pub fn is_hidden(&self) -> bool {
        matches!(self.kind, VariableKind::Temporary | VariableKind::Result)
    }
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
    /// In source order; outside `MAIN` the first is the entry and the last the exit.
    pub nodes: Vec<NodeId>,
    /// `None` if the edges do not follow the nesting, as with `goto`.
    pub shape: Option<Vec<Shape>>,
    /// Where the main program starts, if a `goto` stands before its first block.
    pub start: Option<NodeId>,
}

impl Procedure {
    /// All that belongs to one activation.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.values.iter().chain(&self.results).chain(&self.locals).copied()
    }

    pub fn entry(&self) -> NodeId {
        self.start.unwrap_or(self.nodes[0])
    }

    pub fn exit(&self) -> NodeId {
        self.nodes[self.nodes.len() - 1]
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

/// The nesting of the blocks, from which the graph is drawn.
#[derive(Clone, Debug)]
pub enum Shape {
    Block(NodeId),
    If { test: NodeId, then: Vec<Self>, otherwise: Vec<Self> },
    While { test: NodeId, body: Vec<Self>, step: Vec<Self> },
    Repeat { body: Vec<Self>, test: NodeId, again: bool },
}

#[derive(Clone, Debug, Default)]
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
    pub mentions: Mentions,
    /// Nodes sorted by label: the order of every table.
    pub by_label: Vec<NodeId>,
    /// The parameters of the function that the run starts in. They are globals, and unknown at the start.
    pub parameters: Vec<VarId>,
    /// The function whose body is the main program, if one is.
    pub started: Option<String>,
    pub caller: Caller,
    /// See [`Parsed::has_bare_input`](crate::syntax::Parsed::has_bare_input).
    pub has_bare_input: bool,
    pub book: Book,
    /// `Some` if the nodes are basic blocks.
    pub grouping: Option<Grouping>,
}

impl Program {
    pub fn parse(name: &str, source: &str) -> Result<Self> {
        let source = unix_lines(source.trim_start_matches('\u{feff}'));
        // Bril's JSON is for machines, so it is shown and read as Bril's text.
        let converted = bril::text_of_json(&source).map_err(|error| error.in_file(name))?;
        let is_converted = converted.is_some();
        let source = converted.unwrap_or(source);
        let mut program = crate::syntax::parse(&source).and_then(|parsed| build::build(&source, parsed, None));
        if is_converted {
            program = program.map_err(|error| error.hint("this line is from the JSON written out as Bril's text"));
        }
        let mut program = program.map_err(|error| error.in_file(name))?;
        program.warnings = program.warnings.into_iter().map(|warning| warning.in_file(name)).collect();
        Ok(Self { name: name.to_string(), source, ..program })
    }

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

    /// The label of a call's own statement, which is what call strings are made of.
    pub fn call_label(&self, site: SiteId) -> Label {
        self.statements().label(self.statements().sites[site].call)
    }

    /// A key that sorts nodes as tables do: statements by label, and basic blocks in source order.
    pub fn rank(&self, node: NodeId) -> usize {
        match self.nodes[node].label {
            Label::Number(number) => number as usize,
            Label::Name(_) => node.index(),
        }
    }

    /// The node that has exactly this label.
    pub fn labelled(&self, label: &Label) -> Option<NodeId> {
        if self.is_by_blocks() {
            return self.nodes.ids().find(|&node| self.nodes[node].label == *label);
        }
        let found = self.by_label.binary_search_by_key(&label, |&node| &self.nodes[node].label);
        found.ok().map(|index| self.by_label[index])
    }

    /// The node that a user means. A block's name also stands for its first statement, and a statement's label for its block.
    pub fn node(&self, label: &Label) -> Result<NodeId, String> {
        let at_other_level = || match label {
            Label::Number(_) => self.statements().labelled(label).map(|statement| self.node_with(statement)),
            Label::Name(_) if self.is_by_blocks() => None,
            Label::Name(name) => self.runs().iter().find(|run| run.name == *name).map(|run| run.first),
        };
        self.labelled(label).or_else(at_other_level).ok_or_else(|| format!("the program has no label {label}"))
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
        match found {
            Some((id, _)) => Ok(id),
            None if name == "input" && self.has_bare_input => Err(BARE_INPUT.to_string()),
            None => Err(unknown("variable", name, globals().map(|(_, known)| known.name.as_str()))),
        }
    }

    /// An error for the first name that no variable of any scope has.
    pub fn check_variables(&self, names: &[String]) -> Result<(), String> {
        let known = || self.variables.iter().map(|variable| variable.name.as_str());
        match names.iter().find(|name| known().all(|known| known != name.trim_start_matches("::"))) {
            Some(name) => Err(unknown("variable", name, known())),
            None => Ok(()),
        }
    }

    pub fn in_scope(&self, variable: VarId, scope: ProcId) -> bool {
        [MAIN, scope].contains(&self.variables[variable].scope)
    }

    /// The globals and the scope's own variables, sorted by name.
    pub fn visible(&self, scope: ProcId) -> impl Iterator<Item = VarId> {
        self.alphabet.iter().copied().filter(move |&variable| self.in_scope(variable, scope))
    }

    pub fn error_at(&self, node: NodeId, message: impl AsRef<str>) -> Error {
        Error::new(message).at(&self.source, self.nodes[node].mark.span.start).in_file(&self.name)
    }
}
