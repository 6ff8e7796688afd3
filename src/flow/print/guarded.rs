//! Guarded commands and free choice, as a sheet writes them.

use super::items::{Item, Jump};
use super::writer::Writer;
use crate::flow::block::{Block, Expr};
use crate::flow::body::StmtId;
use crate::syntax::ast::Span;

impl Writer<'_> {
    /// If the last arm only leaves the loop, and does so just when no other guard holds: its guard, and the others.
    pub fn closing_guard<'i>(&self, arms: &'i [Arm]) -> Option<(StmtId, &'i [Arm])> {
        let ((Some(closing), leaving), others) = arms.split_last()? else { return None };
        let ([Item::Jump(Jump::Break, None)], Expr::Not(any)) = (&leaving[..], self.route.condition(*closing)) else {
            return None;
        };
        let mut guards = Vec::new();
        for (guard, _) in others {
            guards.extend(alternatives(self.route.condition((*guard)?)));
        }
        (others.len() > 1 && guards == alternatives(any)).then_some((*closing, others))
    }

    pub fn choice(&mut self, head: StmtId, arms: &[Arm], closing: Option<StmtId>) {
        let is_idle = matches!(self.route.body[head].op.block(), Some(Block::Skip | Block::Goto));
        let is_free = arms.iter().all(|(guard, _)| guard.is_none());
        let opening = if closing.is_some() {
            "do"
        } else if is_free {
            "("
        } else {
            "if"
        };
        if !is_idle {
            self.action(head);
        }
        for (index, (guard, items)) in arms.iter().enumerate() {
            let word = if index == 0 {
                opening
            } else if is_free {
                ") [] ("
            } else {
                "[]"
            };
            let start = self.next_start();
            match guard {
                Some(guard) => self.test(&format!("{word} "), (*guard, true), " ->"),
                None if is_free => self.line(word),
                None => self.line(&format!("{word} true ->")),
            }
            if index == 0 && is_idle {
                self.page.mark(head, Span { start, end: start + word.len() });
            }
            self.indented(items);
            self.close();
        }
        let start = self.next_start();
        self.closer(if closing.is_some() {
            "od"
        } else if is_free {
            ")"
        } else {
            "fi"
        });
        if let Some(closing) = closing {
            self.page.mark(closing, Span { start, end: start + 2 });
        }
    }
}

type Arm = (Option<StmtId>, Vec<Item>);

/// The operands of `a or b or …`.
fn alternatives(condition: &Expr) -> Vec<&Expr> {
    match condition {
        Expr::Or(left, right) => [alternatives(left), alternatives(right)].concat(),
        _ => vec![condition],
    }
}
