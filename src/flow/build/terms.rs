//! Terms → expressions. A call or a `++` inside a term becomes blocks that run before it.

use super::{Builder, Loose};
use crate::base::error::Result;
use crate::base::index::Idx;
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::flow::block::{Block, Expr, VarId};
use crate::flow::body::StmtId;
use crate::syntax::ast::{Call, Leaf, Mark, Span, Term, Test, has_effects};
use crate::syntax::expr::{Arith, Occurrence};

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
        if let Term::Var(Leaf::Call(call)) = term {
            let arguments = self.exprs(&call.arguments, span)?;
            return self.call_result(call, arguments);
        }
        let mut value = None;
        for link in term.chain(|link| link.operands().next().is_some() && !may_skip_effects(link)) {
            value = Some(self.link(link, value, span)?);
        }
        Ok(value.unwrap_or(Expr::Any))
    }

    /// `first` is the first operand, if that has been translated. It is kept out of line, because its frame is large.
    #[inline(never)]
    fn link(&mut self, term: &Term<'s>, mut first: Option<Expr>, span: Span) -> Result<Expr> {
        if may_skip_effects(term) {
            return self.truth_value(term, span);
        }
        let mut operand = |operand: &Term<'s>| first.take().map_or_else(|| self.expr(operand, span), Ok);
        let mut inner = |term: &Term<'s>| operand(term).map(Box::new);
        Ok(match term {
            Term::Var(leaf) => self.leaf(leaf, span)?,
            Term::Address(leaf) => Expr::Address(self.named(leaf, span)?),
            Term::Index(leaf, index) => {
                let index = inner(index)?;
                let base = self.named(leaf, span)?;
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
            Term::Is(predicate, a) => Expr::Is(*predicate, inner(a)?),
            Term::Rand(a, b) => Expr::Rand(inner(a)?, inner(b)?),
            Term::Arith(op, a, b) => Expr::Arith(*op, inner(a)?, inner(b)?),
            Term::Compare(op, a, b) => Expr::Compare(*op, inner(a)?, inner(b)?),
            Term::And(a, b) => Expr::And(inner(a)?, inner(b)?),
            Term::Or(a, b) => Expr::Or(inner(a)?, inner(b)?),
            Term::Opaque(op, arguments) => {
                Expr::Opaque(op.clone(), arguments.iter().map(operand).collect::<Result<_>>()?)
            }
            Term::Alloc(holds, arguments) => Expr::Alloc(*holds, arguments.iter().map(operand).collect::<Result<_>>()?),
        })
    }

    pub(super) fn exprs(&mut self, terms: &[Term<'s>], span: Span) -> Result<Vec<Expr>> {
        let mut exprs = Vec::with_capacity(terms.len());
        for term in terms {
            exprs.push(self.expr(term, span)?);
        }
        Ok(exprs)
    }

    #[inline(never)]
    fn call_result(&mut self, call: &Call<'s>, arguments: Vec<Expr>) -> Result<Expr> {
        let result = self.temporary();
        self.invoke(Mark::over(call.span), call.name, arguments, vec![result])?;
        Ok(Expr::Var(result))
    }

    fn named(&mut self, leaf: &Leaf<'s>, span: Span) -> Result<VarId> {
        let Leaf::Name(name) = *leaf else { return Err(self.error_over(span, "`&` and `[…]` need a variable")) };
        if self.is_function(name) && !self.is_declared(name) && !self.survey.assigned.contains(name) {
            let error = self.error_over(span, "functions as values are not supported");
            return Err(error.hint(format!("{} is a function, so it can only be called", quoted(name))));
        }
        Ok(self.variable(name))
    }

    fn leaf(&mut self, leaf: &Leaf<'s>, span: Span) -> Result<Expr> {
        match *leaf {
            Leaf::Name(_) => {
                let variable = self.named(leaf, span)?;
                Ok(if self.variables[variable].is_array() { Expr::Address(variable) } else { Expr::Var(variable) })
            }
            Leaf::Call(ref call) => {
                let arguments = self.exprs(&call.arguments, span)?;
                self.call_result(call, arguments)
            }
            Leaf::Bump { name, op, is_prefix, span } => {
                let variable = self.target(name, span)?;
                let mut value = variable;
                if !is_prefix {
                    value = self.temporary();
                    self.statement(Mark::over(span), Block::Assign(value, Expr::Var(variable)))?;
                }
                let next = Expr::Arith(op, Box::new(Expr::Var(variable)), Box::new(Expr::Number(Int::ONE)));
                self.statement(Mark::over(span), Block::Assign(variable, next))?;
                Ok(Expr::Var(value))
            }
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
