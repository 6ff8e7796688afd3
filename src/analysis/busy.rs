//! Very busy expressions: those that every path from here computes before it changes them.

use std::rc::Rc;

use super::bit_vector::{BitVector, Definition, FactId, Facts};
use super::subexpressions::Subexpressions;
use super::{Boundary, Direction, KillGen};
use crate::base::error::Result;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{Effects, ProcId, Statements};

pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> Result<BitVector> {
    let facts = Subexpressions::new(program, boundary.short_circuit)?;
    let kill_gen = |node| KillGen { kill: facts.killed(node), generate: facts.generated(node) };
    let blocks = program.nodes.ids().map(kill_gen).collect();
    let direction = Direction::Backward;
    let extremal = Bits::default();
    Ok(BitVector::new(program, Definition { facts: Box::new(Busy(facts)), direction, must: true, extremal, blocks }))
}

struct Busy(Subexpressions);

impl Facts for Busy {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn name(&self, fact: FactId, scope: ProcId) -> Fact {
        Fact::single(self.0.name(fact, scope))
    }

    fn scope(&self, fact: FactId) -> ProcId {
        self.0.scope(fact)
    }

    fn notices(&self) -> Vec<String> {
        self.0.notices()
    }

    /// A path that stops inside the callee never reaches what follows the call.
    fn survives(&self, fact: FactId, effects: &Effects) -> bool {
        !effects.stops && self.0.survives(fact, effects)
    }
}
