//! What a statement does, and the variables that it does it to.

use crate::base::index::{Idx, index_type};
use crate::syntax::ast::{Choice, Mark};
pub use crate::syntax::types::VariableKind;
use crate::syntax::types::{Declared, Type};

index_type! {
    /// A node of one flow graph, numbered in the order of the text. Labels are only for people.
    NodeId
}
index_type! {
    /// A statement of a [`Body`](super::body::Body), in all its versions.
    StmtId
}
index_type! {
    /// A global, or a parameter, local or temporary of one procedure.
    VarId
}
index_type! {
    /// A call in one flow graph, numbered in the order of the text.
    SiteId
}
index_type! {
    /// A procedure, which is also the scope of its parameters and locals.
    ProcId
}

pub type Expr = crate::syntax::expr::Expr<VarId>;

/// The main program counts as a procedure without parameters, entry or exit.
pub const MAIN: ProcId = ProcId(0);

/// An elementary block, as the textbook calls a statement or a test.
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
    External(Box<External>),
    Choose(VarId, Choice),
    Read(VarId),
    Print(Expr),
    /// Reads its operands and changes nothing, such as `free(p)`.
    Use(Expr),
    Assume(Expr),
    Assert(Expr),
    Test(Expr),
    /// It does nothing itself: its target has got the value on the way here. See [`Statements::copies`](super::Statements::copies).
    Phi(Box<Phi>),
    /// The first of the two nodes that a flow graph has for a call.
    Call(SiteId),
    /// Where a call comes back.
    Return(SiteId),
    Entry,
    Exit,
    /// A `goto` with a number of its own. The edges say where it leads.
    Goto,
    /// A `return` that hands nothing to a caller. One that does assigns its function's [`VariableKind::Result`].
    Ret(Option<Expr>),
}

/// `x₃ := φ(x₁, x₂)`: the target gets the operand of the statement that control came from.
#[derive(Clone, Debug)]
pub struct Phi {
    pub label: u32,
    pub mark: Mark,
    pub target: VarId,
    /// One for each way in. On a way without a value, it is the target itself.
    pub operands: Vec<(StmtId, Expr)>,
}

/// A call that is not followed: of an undeclared function, or of any function under `--function`.
#[derive(Clone, Debug, Default)]
pub struct External {
    pub name: String,
    pub arguments: Vec<Expr>,
    /// They get unknown values.
    pub targets: Vec<VarId>,
    /// What the callee may read and write, if the file has it.
    pub summary: Option<Access>,
    /// Whether the callee is known to follow pointers, which may lead to any variable whose address is taken.
    /// Otherwise it reaches only what its arguments point to.
    pub follows_pointers: bool,
    /// Whether it may store to `M`.
    pub stores: bool,
}

impl Block {
    /// The expressions that it evaluates. Those of a [`Block::Call`] are at its site.
    #[inline]
    pub fn expressions(&self) -> (Option<&Expr>, &[Expr]) {
        match self {
            Self::Assign(_, a) | Self::Print(a) | Self::Use(a) | Self::Assume(a) | Self::Assert(a) | Self::Test(a) => {
                (Some(a), &[])
            }
            Self::Store(a, b) | Self::StoreIndex(_, a, b) | Self::StoreThrough(a, b) => {
                (Some(a), std::slice::from_ref(b))
            }
            Self::External(call) => (None, &call.arguments),
            Self::Ret(value) => (value.as_ref(), &[]),
            Self::Choose(..) | Self::Read(_) | Self::Call(_) | Self::Return(_) | Self::Goto | Self::Phi(_) => {
                (None, &[])
            }
            Self::Skip | Self::Stop | Self::Break | Self::Continue | Self::Entry | Self::Exit => (None, &[]),
        }
    }

    /// The variables that it names in order to write them, in whole or in part.
    pub fn written(&self) -> &[VarId] {
        match self {
            Self::Assign(target, _) | Self::Choose(target, _) | Self::Read(target) | Self::StoreIndex(target, ..) => {
                std::slice::from_ref(target)
            }
            Self::External(call) => &call.targets,
            _ => &[],
        }
    }

    /// [`Block::written`] and [`Block::expressions`], to be changed.
    pub fn parts_mut(&mut self) -> (&mut [VarId], Vec<&mut Expr>) {
        use std::slice::from_mut;
        match self {
            Self::Assign(target, a) => (from_mut(target), vec![a]),
            Self::StoreIndex(target, a, b) => (from_mut(target), vec![a, b]),
            Self::Choose(target, _) | Self::Read(target) => (from_mut(target), Vec::new()),
            Self::Print(a) | Self::Use(a) | Self::Assume(a) | Self::Assert(a) | Self::Test(a) => (&mut [], vec![a]),
            Self::Store(a, b) | Self::StoreThrough(a, b) => (&mut [], vec![a, b]),
            Self::External(call) => (&mut call.targets, call.arguments.iter_mut().collect()),
            Self::Ret(value) => (&mut [], value.iter_mut().collect()),
            Self::Call(_) | Self::Return(_) | Self::Goto | Self::Phi(_) => (&mut [], Vec::new()),
            Self::Skip | Self::Stop | Self::Break | Self::Continue | Self::Entry | Self::Exit => (&mut [], Vec::new()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// `MAIN` for a global.
    pub scope: ProcId,
    pub kind: VariableKind,
    pub ty: Type,
    /// Whether the language starts it at 0.
    pub is_zeroed: bool,
    /// Whether its address is taken anywhere in the file.
    pub escapes: bool,
    /// Whether a pass has given it a type that a printer may not widen.
    pub has_fixed_type: bool,
}

impl Variable {
    pub fn new(name: String, scope: ProcId, Declared { kind, ty, is_zeroed }: Declared) -> Self {
        Self { name, scope, kind, ty, is_zeroed, escapes: false, has_fixed_type: false }
    }

    pub fn is_array(&self) -> bool {
        matches!(self.kind, VariableKind::Array(_))
    }

    pub fn is_result(&self) -> bool {
        self.kind == VariableKind::Result
    }

    /// A record or a function has only an address.
    pub fn has_value(&self) -> bool {
        !matches!(self.kind, VariableKind::Record(_) | VariableKind::Function)
    }

    /// Whether it is no variable of the user's text that holds a value.
    pub fn is_hidden(&self) -> bool {
        !matches!(self.kind, VariableKind::Scalar | VariableKind::Array(_))
    }
}

/// The nesting of statements or of nodes, from which the graph is drawn.
#[derive(Clone, Debug)]
pub enum Shape<I = NodeId> {
    Block(I),
    If { test: I, then: Vec<Self>, otherwise: Vec<Self> },
    While { test: I, body: Vec<Self>, step: Vec<Self> },
    Repeat { body: Vec<Self>, test: I, again: bool },
}

impl<I: Idx> Shape<I> {
    /// The block, or the test.
    pub fn head(&self) -> I {
        let (Self::Block(head)
        | Self::If { test: head, .. }
        | Self::While { test: head, .. }
        | Self::Repeat { test: head, .. }) = self;
        *head
    }
}

/// What a statement may read and write without naming it: through a pointer, or inside a call. Only variables that
/// are visible at the statement are listed.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// Beyond what its expressions read.
    pub reads: Vec<VarId>,
    pub writes: Vec<VarId>,
    /// Whether `writes` is one variable that is overwritten on every run.
    pub is_certain: bool,
    /// Whether it may also write something else: an allocated cell, or a variable of another activation.
    pub elsewhere: bool,
}
