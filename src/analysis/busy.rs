//! Very busy expressions: those that every path from here computes before it changes them.

use std::rc::Rc;

use super::Direction;
use super::bit_vector::{BitVector, Definition, Fact, Facts};
use super::subexpressions::Subexpressions;
use crate::base::error::Result;
use crate::domain::bits::Bits;
use crate::flow::{Effects, ProcId, Program};

pub fn new(program: &Rc<Program>) -> Result<BitVector> {
    let facts = Subexpressions::new(program)?;
    let blocks =
        facts.evaluated.enumerated().map(|(node, evaluated)| [facts.killed(node), evaluated.clone()]).collect();
    let (direction, extremal) = (Direction::Backward, Bits::default());
    Ok(BitVector::new(program, Definition { facts: Box::new(Busy(facts)), direction, must: true, extremal, blocks }))
}

struct Busy(Subexpressions);

impl Facts for Busy {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn name(&self, fact: Fact, scope: ProcId) -> String {
        self.0.name(fact, scope)
    }

    fn scope(&self, fact: Fact) -> ProcId {
        self.0.scope(fact)
    }

    /// A path that stops inside the callee never reaches what follows the call.
    fn survives(&self, fact: Fact, effects: &Effects) -> bool {
        !effects.stops && self.0.survives(fact, effects)
    }
}
