//! How much a run has computed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::analysis::subexpressions::is_non_trivial;
use crate::flow::{Expr, MAIN, Statements};

/// An expression with more parts is counted, but not listed: the texts of n nested operations grow with n².
const LISTED_PARTS: usize = 1_000;

#[derive(Default)]
pub struct Counts {
    /// By the place in memory of each occurrence, which stays as long as the program does.
    values: FxHashMap<*const Expr, usize>,
}

impl Counts {
    /// Notes that the expression has got its value.
    pub(super) fn add(&mut self, expr: &Expr) {
        if !matches!(expr, Expr::Number(_) | Expr::Var(_)) {
            *self.values.entry(expr).or_default() += 1;
        }
    }

    /// Visits each non-trivial expression that was evaluated, with its size and how often it was.
    fn each<'a>(&self, program: &'a Statements, mut visit: impl FnMut(&'a Expr, usize, usize)) {
        for node in program.nodes.ids() {
            for whole in program.expressions(node) {
                let mut sizes: Vec<usize> = Vec::new();
                whole.walk(&mut |part| {
                    let size = 1 + sizes.drain(sizes.len() - part.operands().count()..).sum::<usize>();
                    sizes.push(size);
                    if let Some(&times) = self.values.get(&std::ptr::from_ref(part))
                        && is_non_trivial(part)
                    {
                        visit(part, size, times);
                    }
                });
            }
        }
    }

    /// How many non-trivial arithmetic expressions were evaluated.
    pub fn operations(&self, program: &Statements) -> usize {
        let mut sum = 0;
        self.each(program, |_, _, times| sum += times);
        sum
    }

    /// The same for each expression, by the text that available expressions give it.
    pub fn evaluated(&self, program: &Statements) -> BTreeMap<String, usize> {
        let mut evaluated = BTreeMap::new();
        self.each(program, |expr, size, times| {
            if size <= LISTED_PARTS {
                let mut scope = MAIN;
                expr.each_name(|&variable| scope = scope.max(program.variables[variable].scope));
                *evaluated.entry(program.show(expr, scope)).or_default() += times;
            }
        });
        evaluated
    }
}
