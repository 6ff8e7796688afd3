//! Dominators: the nodes that every path from the start to here has passed. Backward, they are postdominators.
//!
//! It is a must analysis in which each node generates itself and kills nothing. Each procedure has its own.

use std::rc::Rc;

use super::Direction;
use super::KillGen;
use super::bit_vector::{BitVector, Definition, FactId, Facts};
use crate::base::index::Idx;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{ProcId, Program};

/// The facts are the nodes of `graph`, which are basic blocks if the unknowns are.
pub fn new(graph: &Rc<Program>, direction: Direction) -> BitVector {
    let statements = graph.statements();
    let mut blocks = statements.nodes.map(|_| KillGen::default());
    for (fact, &node) in graph.by_label.iter().enumerate() {
        let (first, last) = graph.ends(node);
        let statement = match direction {
            Direction::Forward => first,
            Direction::Backward => last,
        };
        blocks[statement].generate = Bits::only(fact);
    }
    let facts = Box::new(Nodes(graph.clone()));
    BitVector::new(statements, Definition { facts, direction, must: true, extremal: Bits::default(), blocks })
}

struct Nodes(Rc<Program>);

impl Facts for Nodes {
    fn count(&self) -> usize {
        self.0.nodes.len()
    }

    fn name(&self, fact: FactId, _: ProcId) -> Fact {
        Fact::single(self.0.label(self.0.by_label[fact.index()]).to_string())
    }

    fn scope(&self, fact: FactId) -> ProcId {
        self.0.nodes[self.0.by_label[fact.index()]].scope
    }

    fn has_globals(&self) -> bool {
        false
    }
}
