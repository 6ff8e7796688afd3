//! Which expressions are available.

use std::rc::Rc;

use super::Solved;
use super::expiry::{Stretch, expire};
use crate::analysis::bit_vector::{BitVector, FactId};
use crate::analysis::subexpressions::Subexpressions;
use crate::analysis::{Boundary, available};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::flow::{NodeId, Statements};
use crate::pass::work::Point;

pub struct Available {
    pub expressions: Subexpressions,
    solved: Solved<BitVector>,
}

impl Available {
    pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> Result<Self> {
        let expressions = Subexpressions::new(program, true)?;
        let mut stretches: IndexVec<FactId, Stretch> = IndexVec::filled(Stretch::default(), expressions.count());
        for (node, evaluated) in expressions.evaluated.enumerated() {
            for fact in evaluated.iter::<FactId>() {
                stretches[fact].add(program, node);
            }
        }
        let mut analysis = available::new(program, boundary)?;
        expire(program, &mut analysis, &stretches);
        Ok(Self { expressions, solved: Solved::new(program, analysis)? })
    }

    /// Before the statement. Past the last place that could use the expression, the answer may be no all the same.
    pub fn has(&self, node: NodeId, fact: FactId) -> bool {
        let mut contexts = self.solved.each(Point::Before(node)).peekable();
        contexts.peek().is_some() && contexts.all(|facts| facts.contains(fact))
    }
}
