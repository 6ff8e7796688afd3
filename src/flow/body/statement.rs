//! One statement of a body: what it does, and where control goes then.

use std::rc::Rc;

use crate::flow::block::{Block, Expr, Phi, ProcId, StmtId, VarId};
use crate::syntax::types::Bounded;

#[derive(Clone, Debug)]
pub struct Statement {
    pub label: u32,
    pub scope: ProcId,
    pub op: Op,
    /// The parts of its expressions that the language keeps within a type.
    pub bounds: Vec<Bounded<Expr>>,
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
        Self { label, scope, op, bounds: Vec::new(), terminator, place: None, is_target: false, is_loop_test: false }
    }
}

#[derive(Clone, Debug)]
pub enum Op {
    /// Any but [`Block::Call`], [`Block::Return`] and [`Block::Phi`].
    Block(Rc<Block>),
    Call(Rc<Call>),
    /// All the φs of a join, which act at once. The statement has the label of the first.
    Phis(Rc<Vec<Phi>>),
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
    /// `None` for a call and for φs.
    pub fn block(&self) -> Option<&Block> {
        match self {
            Self::Block(block) => Some(block),
            Self::Call(_) | Self::Phis(_) => None,
        }
    }

    pub fn phis(&self) -> &[Phi] {
        if let Self::Phis(phis) = self { phis } else { &[] }
    }

    pub fn phis_mut(&mut self) -> &mut [Phi] {
        if let Self::Phis(phis) = self { Rc::make_mut(phis).as_mut_slice() } else { &mut [] }
    }

    /// Its labels beside that of the statement.
    pub fn later_labels(&self) -> impl Iterator<Item = u32> {
        let back = if let Self::Call(call) = self { Some(call.return_label) } else { None };
        back.into_iter().chain(self.phis().iter().skip(1).map(|phi| phi.label))
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (first, rest) = match self {
            Self::Block(block) => block.expressions(),
            Self::Call(call) => (None, &call.arguments[..]),
            Self::Phis(_) => (None, &[][..]),
        };
        let operands = self.phis().iter().flat_map(|phi| &phi.operands).map(|(_, value)| value);
        first.into_iter().chain(rest).chain(operands)
    }

    /// The variables that it names in order to write them.
    pub fn written(&self) -> impl Iterator<Item = VarId> {
        let named = match self {
            Self::Block(block) => block.written(),
            Self::Call(call) => &call.targets,
            Self::Phis(_) => &[],
        };
        named.iter().copied().chain(self.phis().iter().map(|phi| phi.target))
    }

    /// The variables in its text, from left to right.
    pub fn names(&self) -> Vec<VarId> {
        let mut names: Vec<VarId> = self.written().collect();
        for expr in self.expressions() {
            expr.each_name(|&variable| names.push(variable));
        }
        names
    }

    /// [`Op::written`] and [`Op::expressions`], to be changed.
    pub fn parts_mut(&mut self) -> (Vec<&mut VarId>, Vec<&mut Expr>) {
        match self {
            Self::Block(block) => {
                let (written, expressions) = Rc::make_mut(block).parts_mut();
                (written.iter_mut().collect(), expressions)
            }
            Self::Call(call) => {
                let call = Rc::make_mut(call);
                (call.targets.iter_mut().collect(), call.arguments.iter_mut().collect())
            }
            Self::Phis(phis) => {
                let mut parts = (Vec::new(), Vec::new());
                for phi in Rc::make_mut(phis) {
                    parts.0.push(&mut phi.target);
                    parts.1.extend(phi.operands.iter_mut().map(|(_, value)| value));
                }
                parts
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

    /// Whether a run has to choose where to go.
    pub fn is_choice(&self) -> bool {
        match self {
            Self::Jump(_) => false,
            Self::Fork(targets) => targets.len() > 1,
            Self::Branch { holds, fails } => holds.len() > 1 || fails.len() > 1,
        }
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
