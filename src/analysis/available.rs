//! Available expressions: those computed on every path to here, and not changed since.

use std::rc::Rc;

use super::Direction;
use super::bit_vector::{BitVector, Definition};
use super::subexpressions::Subexpressions;
use crate::base::error::Result;
use crate::domain::bits::Bits;
use crate::flow::{NodeId, Program};

pub fn new(program: &Rc<Program>) -> Result<BitVector> {
    let facts = Subexpressions::new(program)?;
    let kill_gen = |(node, evaluated): (NodeId, &Bits)| {
        let kill = facts.killed(node);
        // A block evaluates before it assigns, so `a := a + 1` leaves nothing available.
        let generate = evaluated.replace(&kill, &Bits::default());
        [kill, generate]
    };
    let blocks = facts.evaluated.enumerated().map(kill_gen).collect();
    let (direction, extremal) = (Direction::Forward, Bits::default());
    Ok(BitVector::new(program, Definition { facts: Box::new(facts), direction, must: true, extremal, blocks }))
}
