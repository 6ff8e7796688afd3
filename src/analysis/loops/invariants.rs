//! Loop invariants.
//!
//! `x := a` is invariant in a loop if, for each variable of a, all definitions that reach it lie outside the loop, or
//! just one reaches it and that is invariant. What is invariant in a loop is so in each loop inside it.

use std::rc::Rc;

use super::definitions::{Cell, Definitions, Use};
use crate::base::index::IndexVec;
use crate::flow::forest::{Forest, LoopId};
use crate::flow::{Block, Expr, NodeId, Program, Statements};

/// Why an expression is not invariant.
pub enum Variation {
    /// It reads input, allocates or is not modelled.
    Random,
    /// It reads a cell that this statement of the loop writes.
    Written(Cell, NodeId),
}

pub struct Loops {
    pub program: Rc<Statements>,
    pub forest: Forest,
    pub definitions: Definitions,
    /// For each assignment, the outermost loop in which it is invariant.
    pub invariant_in: IndexVec<NodeId, Option<LoopId>>,
}

impl Loops {
    /// The program's pointers are resolved.
    pub fn new(program: &Rc<Statements>) -> Self {
        let forest = Forest::new(&Program::by_statements(program));
        let definitions = Definitions::new(program, &forest);
        let mut loops =
            Self { program: program.clone(), invariant_in: program.nodes.map(|_| None), forest, definitions };
        // The only definition that reaches a use dominates it, so one sweep is enough.
        for &node in &loops.forest.order {
            if let (Block::Assign(_, value), Some(inner)) = (program.block(node), loops.forest.innermost[node]) {
                let found = loops.forest.outermost(inner, |own| loops.variation(value, node, own).is_none());
                loops.invariant_in[node] = found;
            }
        }
        loops
    }

    pub fn is_invariant(&self, node: NodeId, own: LoopId) -> bool {
        self.invariant_in[node].is_some_and(|outer| self.forest.within(outer).contains(&own))
    }

    pub fn invariants(&self, own: LoopId) -> Vec<NodeId> {
        let mut body = self.forest.body(own);
        body.retain(|&node| self.is_invariant(node, own));
        body
    }

    pub fn writers(&self, own: LoopId, cell: Cell) -> impl Iterator<Item = NodeId> + use<'_> {
        self.definitions.within(&self.forest, own, cell)
    }

    /// `None` if the expression has the same value at `node` on every trip.
    pub fn variation(&self, expr: &Expr, node: NodeId, own: LoopId) -> Option<Variation> {
        if expr.is_random() {
            return Some(Variation::Random);
        }
        for cell in Cell::read_by(&self.program, expr) {
            let Some(first) = self.writers(own, cell).next() else { continue };
            match self.only_definition(own, cell, Use::At(node)) {
                Some(only) if self.is_invariant(only, own) && cell != Cell::Elsewhere => {}
                Some(only) => return Some(Variation::Written(cell, only)),
                None => return Some(Variation::Written(cell, first)),
            }
        }
        None
    }

    /// The one definition that reaches the use, of a cell that the loop writes.
    pub fn only_definition(&self, own: LoopId, cell: Cell, at: Use) -> Option<NodeId> {
        let mut writers = self.writers(own, cell);
        let first = writers.next()?;
        if writers.next().is_some() {
            return self.definitions.last(&self.program, &self.forest, &[cell], self.forest[own].head, at);
        }
        let (Use::At(node) | Use::After(node)) = at;
        (at != Use::At(first) && self.forest.dominates(first, node)).then_some(first)
    }
}
