//! One statement of a body: what it does, and where control goes then.

use std::rc::Rc;

use crate::base::index::index_type;
use crate::flow::block::{Block, Expr, ProcId, VarId};

index_type! {
    /// A statement of a [`Body`](super::Body), in all its versions.
    StmtId
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub label: u32,
    pub scope: ProcId,
    /// They all act at once, as control arrives.
    pub phis: Vec<Phi>,
    pub op: Op,
    pub terminator: Terminator,
    /// The name of the place that stands before it, such as `L1`.
    pub place: Option<Rc<str>>,
    /// Whether some `goto` names it.
    pub is_target: bool,
    /// Whether it is the test of a loop that is written as one. The textbooks widen there.
    pub is_loop_test: bool,
}

impl Statement {
    /// One that leads nowhere yet.
    pub fn new(label: u32, scope: ProcId, op: Op) -> Self {
        let terminator = match op.block() {
            Some(Block::Test(_)) => Terminator::Branch { holds: Vec::new(), fails: Vec::new() },
            _ => Terminator::Fork(Vec::new()),
        };
        Self { label, scope, phis: Vec::new(), op, terminator, place: None, is_target: false, is_loop_test: false }
    }
}

/// `x₃ := φ(x₁, x₂)`: the target gets the operand of the statement that control came from.
#[derive(Clone, Debug)]
pub struct Phi {
    pub target: VarId,
    pub operands: Vec<(StmtId, Expr)>,
}

#[derive(Clone, Debug)]
pub enum Op {
    /// Any but [`Block::Call`] and [`Block::Return`].
    Block(Rc<Block>),
    Call(Rc<Call>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: ProcId,
    /// One for each `val` parameter.
    pub arguments: Vec<Expr>,
    /// One for each `res` parameter, or none if a function's result is dropped.
    pub targets: Vec<VarId>,
    /// A call has a second label, for where it comes back.
    pub return_label: u32,
}

impl From<Block> for Op {
    fn from(block: Block) -> Self {
        Self::Block(Rc::new(block))
    }
}

impl Op {
    /// `None` for a call.
    pub fn block(&self) -> Option<&Block> {
        match self {
            Self::Block(block) => Some(block),
            Self::Call(_) => None,
        }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (first, rest) = match self {
            Self::Block(block) => block.expressions(),
            Self::Call(call) => (None, &call.arguments[..]),
        };
        first.into_iter().chain(rest)
    }

    /// The variables that it names in order to write them.
    pub fn written(&self) -> &[VarId] {
        match self {
            Self::Block(block) => block.written(),
            Self::Call(call) => &call.targets,
        }
    }

    /// The variables in its text, from left to right.
    pub fn names(&self) -> Vec<VarId> {
        let mut names = self.written().to_vec();
        for expr in self.expressions() {
            expr.each_name(|&variable| names.push(variable));
        }
        names
    }

    /// [`Op::written`] and [`Op::expressions`], to be changed.
    pub fn parts_mut(&mut self) -> (&mut [VarId], Vec<&mut Expr>) {
        match self {
            Self::Block(block) => Rc::make_mut(block).parts_mut(),
            Self::Call(call) => {
                let call = Rc::make_mut(call);
                (&mut call.targets, call.arguments.iter_mut().collect())
            }
        }
    }

    pub fn rename(&mut self, new: impl Fn(VarId) -> VarId) {
        let (written, expressions) = self.parts_mut();
        for variable in written {
            *variable = new(*variable);
        }
        for expr in expressions {
            *expr = expr.rename(&mut |&variable| new(variable));
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Statement(StmtId),
    /// The run ends.
    End,
}

impl Target {
    pub fn statement(self) -> Option<StmtId> {
        match self {
            Self::Statement(id) => Some(id),
            Self::End => None,
        }
    }
}

/// Where control goes within the procedure. A call's is where it goes when the callee has returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    Jump(Target),
    /// To any one of them, as `goto P, Q` does. A procedure's exit has none.
    Fork(Vec<Target>),
    /// A test's. Each outcome may lead to several targets too.
    Branch {
        holds: Vec<Target>,
        fails: Vec<Target>,
    },
}

impl Terminator {
    /// Each target, with the outcome of the test that leads there.
    pub fn exits(&self) -> impl Iterator<Item = (Option<bool>, Target)> {
        let (outcome, first, second) = match self {
            Self::Jump(target) => (None, std::slice::from_ref(target), &[][..]),
            Self::Fork(targets) => (None, &targets[..], &[][..]),
            Self::Branch { holds, fails } => (Some(true), &holds[..], &fails[..]),
        };
        first.iter().map(move |&to| (outcome, to)).chain(second.iter().map(|&to| (Some(false), to)))
    }

    pub fn successors(&self) -> impl Iterator<Item = StmtId> {
        self.exits().filter_map(|(_, to)| to.statement())
    }

    /// Adds a target, for one outcome if this is a branch.
    pub fn add(&mut self, outcome: Option<bool>, to: Target) {
        match self {
            Self::Fork(targets) if targets.is_empty() => *self = Self::Jump(to),
            Self::Jump(only) if *only == to => {}
            Self::Jump(only) => *self = Self::Fork(vec![*only, to]),
            Self::Fork(targets) => targets.push(to),
            Self::Branch { holds, .. } if outcome == Some(true) => holds.push(to),
            Self::Branch { fails, .. } => fails.push(to),
        }
    }

    /// The same with each target replaced by any number of others.
    pub fn redirected(&self, mut new: impl FnMut(Target) -> Vec<Target>) -> Self {
        let mut redirected = match self {
            Self::Jump(_) | Self::Fork(_) => Self::Fork(Vec::new()),
            Self::Branch { .. } => Self::Branch { holds: Vec::new(), fails: Vec::new() },
        };
        for (outcome, old) in self.exits() {
            for to in new(old) {
                redirected.add(outcome, to);
            }
        }
        redirected
    }
}
