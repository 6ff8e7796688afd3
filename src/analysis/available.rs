//! Available expressions: those computed on every path to here, and not changed since.

use std::rc::Rc;

use super::bit_vector::{BitVector, Definition, FactId, Facts};
use super::subexpressions::Subexpressions;
use super::{Boundary, Conclusion, Direction, KillGen, Subject};
use crate::base::error::Result;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{Effects, NodeId, ProcId, Statements};

pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> Result<BitVector> {
    let expressions = Subexpressions::new(program, boundary.short_circuit)?;
    let kill_gen = |node: NodeId| {
        let kill = expressions.killed(node);
        // A block evaluates before it assigns, so `a := a + 1` leaves nothing available.
        let generate = expressions.generated(node).minus(&kill);
        KillGen { kill, generate }
    };
    let blocks = program.nodes.ids().map(kill_gen).collect();
    let facts = Box::new(Available(expressions));
    let extremal = Bits::default();
    Ok(BitVector::new(program, Definition { facts, direction: Direction::Forward, must: true, extremal, blocks }))
}

struct Available(Subexpressions);

impl Facts for Available {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn name(&self, fact: FactId, scope: ProcId) -> Fact {
        Fact::single(self.0.name(fact, scope))
    }

    fn scope(&self, fact: FactId) -> ProcId {
        self.0.scope(fact)
    }

    fn survives(&self, fact: FactId, effects: &Effects) -> bool {
        self.0.survives(fact, effects)
    }

    fn conclude(&self, kind: Conclusion, node: NodeId, available: &Bits) -> Option<Vec<Subject>> {
        let subject = |fact: FactId| Subject { name: self.0.name_at(fact, node), definition: None };
        let again = || self.0.computed(node).intersection(available).ids().into_iter().map(subject).collect();
        (kind == Conclusion::Redundant).then(again)
    }

    fn notices(&self) -> Vec<String> {
        self.0.notices()
    }
}
