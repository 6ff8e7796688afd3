//! Guarded commands and `switch`.

use super::{Builder, LoopExits, Loose};
use crate::base::error::Result;
use crate::flow::block::{Block, Expr};
use crate::syntax::ast::{Case, Mark, Stmt, Term, Test, has_effects};
use crate::syntax::expr::Compare;

/// The disjunction of the conditions, as a balanced tree so that many of them do not nest deeply.
fn any_of(conditions: &[Expr]) -> Expr {
    match conditions {
        [] => Expr::Truth(false),
        [only] => only.clone(),
        _ => {
            let (left, right) = conditions.split_at(conditions.len().div_ceil(2));
            Expr::Or(Box::new(any_of(left)), Box::new(any_of(right)))
        }
    }
}

impl<'s> Builder<'s> {
    /// A `skip` that leads to every arm, each behind an `assume` of its guard.
    #[inline(never)]
    pub(super) fn guarded(
        &mut self,
        opening: Mark,
        mut arms: Vec<(Option<Test<'s>>, Vec<Stmt<'s>>)>,
        closing: Option<Mark>,
    ) -> Result<()> {
        if closing.is_some()
            && let [(guard, body)] = &mut arms[..]
            && let Some(test) = guard.take()
        {
            return self.while_loop(test, std::mem::take(body), Vec::new());
        }
        self.leave_nesting();
        let head = self.node(opening, Block::Skip)?;
        let mut after = Loose::new();
        let mut breaks = Loose::new();
        let mut guards = Vec::new();
        for (guard, body) in arms {
            self.loose = vec![(head, None)];
            let mut holds = Expr::Truth(true);
            if let Some(Test { mark, condition }) = guard {
                if has_effects(&condition) {
                    return Err(self
                        .error_over(mark.span, "a guard cannot hold a call or `++`")
                        .hint("assign it first"));
                }
                holds = self.expr(&condition, mark.span)?;
                self.node(mark, Block::Assume(holds.clone()))?;
            }
            guards.push(holds);
            if closing.is_some() {
                breaks.extend(self.loop_body(body)?.1);
            } else {
                self.sequence(body)?;
            }
            after.append(&mut self.loose);
        }
        self.loose = after;
        if let Some(closing) = closing {
            self.connect(head);
            self.statements[head].is_loop_test = true;
            self.loose = vec![(head, None)];
            self.node(closing, Block::Assume(Expr::Not(Box::new(any_of(&guards)))))?;
            self.loose.extend(breaks);
        }
        Ok(())
    }

    /// A test for each case, in the order of the text. `default` is taken when all have failed.
    #[inline(never)]
    pub(super) fn switch(
        &mut self,
        mark: Mark,
        value: &Term<'s>,
        cases: Vec<Case<'s>>,
        falls_through: bool,
    ) -> Result<()> {
        self.leave_nesting();
        let mut value = self.expr(value, mark.span)?;
        // Every test must see the same value, and a label or a place needs a block before the first case.
        let has_first_test = cases.first().is_some_and(|case| !case.values.is_empty());
        if value.is_random() || !has_first_test || !mark.labels.is_empty() {
            let held = self.temporary();
            self.node(mark, Block::Assign(held, std::mem::replace(&mut value, Expr::Var(held))))?;
        }
        if falls_through {
            self.loops.push(LoopExits { is_switch: true, ..LoopExits::default() });
        }
        let mut unmatched = std::mem::take(&mut self.loose);
        let mut after = Loose::new();
        let mut default = None;
        let count = cases.len();
        for (index, Case { mark, values, body }) in cases.into_iter().enumerate() {
            let falling = std::mem::take(&mut self.loose);
            if values.iter().any(has_effects) {
                return Err(self.error_over(mark.span, "a case cannot hold a call or `++`"));
            } else if !values.is_empty() {
                let equals = |case: Expr| Expr::Compare(Compare::Eq, Box::new(value.clone()), Box::new(case));
                let matches: Vec<Expr> = self.exprs(&values, mark.span)?.into_iter().map(equals).collect();
                self.loose = unmatched;
                let fork = self.fork(mark, any_of(&matches))?;
                self.loose = fork.holds;
                unmatched = fork.fails;
            } else if default.is_some() {
                return Err(self.error_over(mark.span, "this is the second `default`"));
            } else if index + 1 == count {
                self.loose = std::mem::take(&mut unmatched);
            } else {
                default = Some(self.node(mark, Block::Skip)?);
            }
            self.loose.extend(falling);
            self.sequence(body)?;
            if !falls_through {
                after.append(&mut self.loose);
            }
        }
        after.append(&mut self.loose);
        self.loose = unmatched;
        if let Some(default) = default {
            self.connect(default);
        }
        self.loose.extend(after);
        if falls_through {
            self.loose.extend(self.loops.pop().unwrap_or_default().breaks);
        }
        Ok(())
    }
}
