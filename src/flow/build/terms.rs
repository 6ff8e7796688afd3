//! Terms → expressions. `effects` has the parts of a term that become blocks of their own.

use super::{Builder, Loose};
use crate::base::error::Result;
use crate::base::index::Idx;
use crate::flow::block::{Block, Expr, VarId};
use crate::flow::body::StmtId;
use crate::syntax::ast::{Leaf, Mark, Span, Term, Test, has_effects};
use crate::syntax::expr::{Arith, Occurrence};
use crate::syntax::types::Bounded;

/// Whether `and` or `or` at the top of the condition may skip a call or a `++`.
fn may_skip_effects(condition: &Term<'_>) -> bool {
    if let Term::And(left, right) | Term::Or(left, right) = condition {
        return has_effects(right) || may_skip_effects(left);
    }
    matches!(condition, Term::Not(inner) if may_skip_effects(inner))
}

/// A test's first block, and the edges that leave it.
pub struct Fork {
    pub test: StmtId,
    pub holds: Loose,
    pub fails: Loose,
}

impl<'s> Builder<'s> {
    /// `span` is that of the statement, for errors and for the blocks that have no text of their own.
    pub(super) fn expr(&mut self, term: &Term<'s>, span: Span) -> Result<Expr> {
        match term {
            Term::Var(leaf) => self.leaf(leaf, span),
            _ => self.chain(term, span),
        }
    }

    /// It is kept out of line, so that nested calls do not need its frame.
    #[inline(never)]
    fn chain(&mut self, term: &Term<'s>, span: Span) -> Result<Expr> {
        let mut value = None;
        for link in term.chain(|link| link.operands().next().is_some() && !may_skip_effects(link)) {
            value = Some(match link {
                Term::Arith(op, left, right) => {
                    let left = Box::new(value.map_or_else(|| self.expr(left, span), Ok)?);
                    Expr::Arith(*op, left, Box::new(self.expr(right, span)?))
                }
                _ => self.link(link, value, span)?,
            });
        }
        Ok(value.unwrap_or(Expr::Any))
    }

    /// `first` is the first operand, if that has been translated. It is kept out of line, because its frame is large.
    #[inline(never)]
    fn link(&mut self, term: &Term<'s>, mut first: Option<Expr>, span: Span) -> Result<Expr> {
        if may_skip_effects(term) {
            return self.apart(|builder| builder.truth_value(term, span));
        }
        let mut operand = |operand: &Term<'s>| first.take().map_or_else(|| self.expr(operand, span), Ok);
        let mut inner = |term: &Term<'s>| operand(term).map(Box::new);
        Ok(match term {
            Term::Var(leaf) => self.leaf(leaf, span)?,
            Term::Address(leaf) => Expr::Address(self.base(leaf, span)?),
            Term::Index(leaf, index) => {
                let index = inner(index)?;
                let base = self.base(leaf, span)?;
                if self.variables[base].is_array() {
                    Expr::Index(base, index)
                } else {
                    Expr::Deref(Box::new(offset(base, *index)), Occurrence::default())
                }
            }
            Term::Number(value) => Expr::Number(value.clone()),
            Term::Truth(value) => Expr::Truth(*value),
            Term::Coin(chance) => Expr::Coin(chance.clone()),
            Term::Any => Expr::Any,
            Term::Null => Expr::Null,
            Term::Load(a) => Expr::Load(inner(a)?),
            Term::Neg(a) => Expr::Neg(inner(a)?),
            Term::Not(a) => Expr::Not(inner(a)?),
            Term::Deref(a, _) => Expr::Deref(inner(a)?, Occurrence::default()),
            Term::Field(a, field) => Expr::Field(inner(a)?, field.clone()),
            Term::Is(predicate, a) => Expr::Is(*predicate, inner(a)?),
            Term::Rand(a, b) => Expr::Rand(inner(a)?, inner(b)?),
            Term::Arith(op, a, b) => Expr::Arith(*op, inner(a)?, inner(b)?),
            Term::Compare(op, a, b) => Expr::Compare(*op, inner(a)?, inner(b)?),
            Term::And(a, b) => Expr::And(inner(a)?, inner(b)?),
            Term::Or(a, b) => Expr::Or(inner(a)?, inner(b)?),
            Term::Opaque(op, arguments) => {
                Expr::Opaque(op.clone(), arguments.iter().map(operand).collect::<Result<_>>()?)
            }
            Term::Alloc(fill, arguments) => Expr::Alloc(*fill, arguments.iter().map(operand).collect::<Result<_>>()?),
        })
    }

    pub(super) fn exprs(&mut self, terms: &[Term<'s>], span: Span) -> Result<Vec<Expr>> {
        let mut exprs = Vec::with_capacity(terms.len());
        for term in terms {
            exprs.push(self.expr(term, span)?);
        }
        Ok(exprs)
    }

    fn base(&mut self, leaf: &Leaf<'s>, span: Span) -> Result<VarId> {
        let Leaf::Name(name) = *leaf else { return Err(self.error_over(span, "`&` and `[…]` need a variable")) };
        Ok(self.named(name))
    }

    fn leaf(&mut self, leaf: &Leaf<'s>, span: Span) -> Result<Expr> {
        match leaf {
            Leaf::Name(name) => {
                let id = self.named(name);
                let is_address = self.variables[id].is_array() || !self.variables[id].has_value();
                Ok(if is_address { Expr::Address(id) } else { Expr::Var(id) })
            }
            Leaf::Call(call) => self.apart(|builder| builder.call_result(call)),
            Leaf::Bump(bump) => self.apart(|builder| builder.bump(bump)),
            Leaf::After(statements, value) => self.after(statements, value, span),
            Leaf::Bounded(bounded) => {
                let value = self.expr(&bounded.value, span)?;
                self.bounds.push(Bounded { value: value.clone(), ty: bounded.ty, wraps: bounded.wraps });
                Ok(value)
            }
            Leaf::Member(..) | Leaf::Record(..) => Err(self.error_over(span, "a record cannot stand here")),
        }
    }

    /// A temporary that is 1 where the condition holds and 0 where it fails.
    fn truth_value(&mut self, condition: &Term<'s>, span: Span) -> Result<Expr> {
        let Fork { holds, fails, .. } = self.branch(condition, Mark::over(span))?;
        let value = self.temporary();
        let mut after = Loose::new();
        for (edges, outcome) in [(holds, true), (fails, false)] {
            self.loose = edges;
            self.node(Mark::over(span), Block::Assign(value, Expr::Truth(outcome)))?;
            after.append(&mut self.loose);
        }
        self.loose = after;
        Ok(Expr::Var(value))
    }

    pub(super) fn test(&mut self, test: Test<'s>) -> Result<Fork> {
        self.branch(&test.condition, test.mark)
    }

    /// One test, or one for each operand where `and` or `or` may skip a call.
    fn branch(&mut self, condition: &Term<'s>, mark: Mark) -> Result<Fork> {
        if may_skip_effects(condition) {
            self.leave_nesting();
            if let Term::Not(inner) = condition {
                let Fork { test, holds, fails } = self.branch(inner, mark)?;
                return Ok(Fork { test, holds: fails, fails: holds });
            }
            if let Term::And(left, right) | Term::Or(left, right) = condition {
                let unlabelled = Mark::over(mark.span);
                let mut first = self.branch(left, mark)?;
                let goes_on = if matches!(condition, Term::And(..)) { &mut first.holds } else { &mut first.fails };
                self.loose = std::mem::take(goes_on);
                let second = self.branch(right, unlabelled)?;
                first.holds.extend(second.holds);
                first.fails.extend(second.fails);
                return Ok(first);
            }
        }
        let condition = self.expr(condition, mark.span)?;
        self.fork(mark, condition)
    }

    pub(super) fn fork(&mut self, mark: Mark, condition: Expr) -> Result<Fork> {
        let test = self.node(mark, Block::Test(condition))?;
        self.loose.clear();
        Ok(Fork { test, holds: vec![(test, Some(true))], fails: vec![(test, Some(false))] })
    }

    /// A loop's nesting has room for one block as its test. `first` is where the test just added began.
    pub(super) fn check_single_test(&mut self, first: StmtId) {
        if first.index() + 1 != self.statements.len() {
            self.leave_nesting();
        }
    }
}

/// `p + i`, the address of `p[i]`.
pub fn offset(pointer: VarId, index: Expr) -> Expr {
    Expr::Arith(Arith::Add, Box::new(Expr::Var(pointer)), Box::new(index))
}
