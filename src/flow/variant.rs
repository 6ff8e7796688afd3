//! The flow graph as a course's conventions have it.

use std::rc::Rc;

use super::block::{Block, Expr, NodeId};
use super::graph::{Book, EdgeKind, Leaders};
use super::program::Program;
use super::statements::Statements;
use crate::base::int::Int;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Variant {
    pub by_blocks: bool,
    /// A test such as `true` has only the edge that it takes.
    pub decides_constant_tests: bool,
    pub book: Book,
    pub leaders: Leaders,
}

/// The value of an expression that reads nothing and cannot fail.
pub fn constant(expr: &Expr) -> Option<Int> {
    let truth = |holds: bool| Some(Int::from(i64::from(holds)));
    let holds = |operand: &Expr| Some(constant(operand)? != Int::ZERO);
    match expr {
        Expr::Number(value) => Some(value.clone()),
        Expr::Truth(value) => truth(*value),
        Expr::Neg(operand) => Some(-&constant(operand)?),
        Expr::Arith(op, left, right) => {
            op.apply(&constant(left)?, &constant(right)?).filter(|value| !value.is_oversized())
        }
        Expr::Compare(op, left, right) => truth(op.holds(constant(left)?.cmp(&constant(right)?))),
        Expr::Is(predicate, operand) => truth(predicate.holds(&constant(operand)?)),
        Expr::Not(operand) => truth(!holds(operand)?),
        Expr::And(left, right) => truth(holds(left)? && holds(right)?),
        Expr::Or(left, right) => truth(holds(left)? || holds(right)?),
        Expr::Var(_)
        | Expr::Load(_)
        | Expr::Any
        | Expr::Index(..)
        | Expr::Address(_)
        | Expr::Deref(..)
        | Expr::Field(..)
        | Expr::Null
        | Expr::Alloc(..)
        | Expr::Coin(_)
        | Expr::Rand(..)
        | Expr::Opaque(..) => None,
    }
}

impl Statements {
    /// The statements keep their nodes in every variant.
    pub fn variant(self: &Rc<Self>, variant: Variant) -> Program {
        let mut statements = self.clone();
        if variant.book != self.book || variant.leaders != self.leaders {
            let graph = Rc::make_mut(&mut Rc::make_mut(&mut statements).graph);
            graph.book = variant.book;
            graph.leaders = variant.leaders;
        }
        if variant.decides_constant_tests {
            Rc::make_mut(&mut statements).drop_impossible_edges();
        }
        if variant.by_blocks { Program::by_blocks(&statements) } else { Program::by_statements(&statements) }
    }

    fn drop_impossible_edges(&mut self) {
        let decided = self.blocks.map(|block| match &**block {
            Block::Test(condition) => constant(condition).map(|value| value != Int::ZERO),
            _ => None,
        });
        let is_possible = |node: NodeId, outcome: bool| decided[node] != Some(!outcome);
        let graph = Rc::make_mut(&mut self.graph);
        graph.edges.retain(|edge| !matches!(edge.kind, EdgeKind::Branch(outcome) if !is_possible(edge.from, outcome)));
        graph.finals.retain(|&(node, outcome)| outcome.is_none_or(|outcome| is_possible(node, outcome)));
        for node in decided.ids().filter(|&node| decided[node].is_some()) {
            graph.procedures[graph.nodes[node].scope].shape = None;
        }
    }
}
