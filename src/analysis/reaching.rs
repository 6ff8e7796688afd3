//! Reaching definitions: the assignments that may have given each variable its value.

use std::rc::Rc;

use super::Direction;
use super::bit_vector::{BitVector, Definition, Fact, Facts, defined};
use crate::base::lists::Lists;
use crate::domain::bits::Bits;
use crate::flow::{Block, MAIN, NodeId, ProcId, Program, VarId};

pub fn new(program: &Rc<Program>) -> BitVector {
    // A `res` parameter starts without a value, so `is` gives it `?`.
    let unset = |node: NodeId, variable: VarId| {
        let node = &program.nodes[node];
        matches!(node.block, Block::Entry) && program.procedures[node.scope].results.contains(&variable)
    };
    let mut assignments = Vec::with_capacity(program.nodes.len());
    for &node in &program.by_label {
        assignments.extend(defined(program, node).iter().map(|&variable| (variable, node)));
    }
    let assigning = Lists::new(program.variables.len(), assignments.iter().copied());

    let mut definitions = Vec::with_capacity(assignments.len() + program.variables.len());
    let (mut blocks, mut extremal) = (program.nodes.map(|_| <[Bits; 2]>::default()), Vec::new());
    for &variable in &program.alphabet {
        let unknown = definitions.len();
        definitions.push((variable, None));
        if program.variables[variable].scope == MAIN {
            extremal.push(unknown);
        }
        let mut facts = Vec::with_capacity(assigning.of(variable).len());
        for node in assigning.of(variable) {
            if !unset(node, variable) && definitions.last() != Some(&(variable, Some(node))) {
                definitions.push((variable, Some(node)));
            }
            facts.push((node, if unset(node, variable) { unknown } else { definitions.len() - 1 }));
        }
        let all: Bits = (unknown..definitions.len()).collect();
        for (node, fact) in facts {
            let [kill, generate] = &mut blocks[node];
            (*kill, *generate) = (kill.union(&all), generate.union(&Bits::only(fact)));
        }
    }
    let (facts, extremal) =
        (Box::new(Definitions { program: program.clone(), definitions }), extremal.into_iter().collect());
    BitVector::new(program, Definition { facts, direction: Direction::Forward, must: false, extremal, blocks })
}

struct Definitions {
    program: Rc<Program>,
    definitions: Vec<(VarId, Option<NodeId>)>,
}

impl Facts for Definitions {
    fn count(&self) -> usize {
        self.definitions.len()
    }

    fn name(&self, fact: Fact, scope: ProcId) -> String {
        let (variable, node) = self.definitions[fact];
        let label = node.map_or("?".to_string(), |node| self.program.label(node).to_string());
        format!("({},{label})", self.program.name_in(variable, scope))
    }

    fn scope(&self, fact: Fact) -> ProcId {
        self.program.variables[self.definitions[fact].0].scope
    }
}
