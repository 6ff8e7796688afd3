//! How much a run has computed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::analysis::subexpressions::is_arithmetic;
use crate::flow::{Expr, MAIN, NodeId, Statements};

/// An expression with more parts is counted, but not listed: the texts of n nested operations grow with n².
const LISTED_PARTS: usize = 1_000;

#[derive(Default)]
pub struct Counts {
    /// By the place in memory of each occurrence, which stays as long as the program does.
    values: FxHashMap<*const Expr, usize>,
    /// For Bril, how many instructions of the text were carried out.
    pub instructions: Option<usize>,
}

impl Counts {
    pub(super) fn new(program: &Statements) -> Self {
        let source = &program.source;
        Self {
            instructions: source.has_instructions.then_some(usize::from(source.starts_with_jump)),
            ..Self::default()
        }
    }

    pub(super) fn arrive(&mut self, program: &Statements, node: NodeId) {
        if let Some(instructions) = &mut self.instructions {
            *instructions += usize::from(program.is_instruction(node));
        }
    }

    pub(super) fn leave(&mut self, program: &Statements, node: NodeId) {
        if let Some(instructions) = &mut self.instructions {
            *instructions += usize::from(program.is_before_jump(node));
        }
    }

    /// Notes that the expression has got its value.
    pub(super) fn add(&mut self, expr: &Expr) {
        if is_arithmetic(expr) {
            *self.values.entry(expr).or_default() += 1;
        }
    }

    /// Visits each non-trivial expression that was evaluated, with its size and how often it was.
    fn each<'a>(&self, program: &'a Statements, mut visit: impl FnMut(&'a Expr, usize, usize)) {
        for node in program.nodes.ids() {
            for whole in program.expressions(node) {
                let has_random_part = whole.is_random();
                let mut sizes: Vec<usize> = Vec::new();
                whole.walk(&mut |part| {
                    let size = 1 + sizes.drain(sizes.len() - part.operands().count()..).sum::<usize>();
                    sizes.push(size);
                    if let Some(&times) = self.values.get(&std::ptr::from_ref(part))
                        && !(has_random_part && part.is_random())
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
