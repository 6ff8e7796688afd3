//! Live variables: those that some path from here reads before it writes them.

use std::rc::Rc;

use super::bit_vector::{BitVector, Definition, Fact, Facts, defined};
use super::{Boundary, Direction};
use crate::domain::bits::Bits;
use crate::flow::{Block, NodeId, ProcId, Program};

pub fn new(program: &Rc<Program>, boundary: &Boundary) -> BitVector {
    let mut facts = vec![0; program.variables.len()];
    program.alphabet.iter().enumerate().for_each(|(fact, &variable)| facts[variable] = fact);
    let mut read = Vec::new();
    let kill_gen = |node: NodeId| {
        program.expressions(node).for_each(|expr| expr.each_variable(|&variable| read.push(variable)));
        // Copying the results out reads them.
        if matches!(program.nodes[node].block, Block::Exit) {
            read.extend(&program.procedures[program.nodes[node].scope].results);
        }
        let kill = defined(program, node).map(|variable| facts[variable]).collect();
        [kill, read.drain(..).map(|variable| facts[variable]).collect()]
    };
    let blocks = (0..program.nodes.len()).map(kill_gen).collect();
    let extremal: Bits = boundary.live.iter().map(|&variable| facts[variable]).collect();
    let (facts, direction) = (Box::new(Variables(program.clone())), Direction::Backward);
    BitVector::new(program, Definition { facts, direction, must: false, extremal, blocks })
}

struct Variables(Rc<Program>);

impl Facts for Variables {
    fn count(&self) -> usize {
        self.0.alphabet.len()
    }

    fn name(&self, fact: Fact, scope: ProcId) -> String {
        self.0.name_in(self.0.alphabet[fact], scope)
    }

    fn scope(&self, fact: Fact) -> ProcId {
        self.0.variables[self.0.alphabet[fact]].scope
    }
}
