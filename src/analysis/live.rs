//! Live variables: those that some path from here reads before it writes them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bit_vector::{BitVector, Definition, FactId, Facts};
use super::{Boundary, Conclusion, Direction, KillGen, Subject};
use crate::base::index::IndexVec;
use crate::base::sort::StableSort;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{Block, MAIN, NodeId, ProcId, Statements, VarId};

/// A variable of interest need not occur in the program.
type Named = (String, Option<VarId>);

pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> BitVector {
    let (names, facts) = numbered(program, &boundary.live);
    let kill_gen = |node: NodeId| {
        let mut sets = KillGen::<Bits>::default();
        for variable in program.mentions.definitions.of(node) {
            sets.kill.insert(facts[variable]);
        }
        for variable in program.mentions.reads.of(node) {
            sets.generate.insert(facts[variable]);
        }
        sets
    };
    let blocks = program.nodes.ids().map(kill_gen).collect();
    let facts = Variables { program: program.clone(), names, facts };
    let wanted: FxHashSet<&String> = boundary.live.iter().collect();
    let of_interest = |&fact: &FactId| facts.scope(fact) == MAIN && wanted.contains(&facts.names[fact].0);
    let extremal =
        facts.names.ids().filter(of_interest).chain(program.outputs().map(|output| facts.facts[output])).collect();
    BitVector::new(
        program,
        Definition { facts: Box::new(facts), direction: Direction::Backward, must: false, extremal, blocks },
    )
}

/// Each variable's fact, given the variables of interest.
pub fn facts_of(program: &Statements, wanted: &[String]) -> IndexVec<VarId, FactId> {
    numbered(program, wanted).1
}

/// The facts by name, and that of each variable.
fn numbered(program: &Statements, wanted: &[String]) -> (IndexVec<FactId, Named>, IndexVec<VarId, FactId>) {
    let globals: FxHashSet<&str> = program.visible(MAIN).map(|id| program.variables[id].name.as_str()).collect();
    let absent = wanted.iter().filter(|name| !globals.contains(name.as_str())).map(|name| (name.clone(), None));
    let own = program.alphabet.iter().map(|&variable| (program.variables[variable].name.clone(), Some(variable)));
    let mut names: Vec<Named> = own.chain(absent).collect();
    names.order_by(Ord::cmp);
    names.dedup();
    let mut facts = program.variables.map(|_| FactId::default());
    let names = IndexVec::from(names);
    for (fact, (_, variable)) in names.enumerated() {
        if let Some(variable) = *variable {
            facts[variable] = fact;
        }
    }
    (names, facts)
}

/// The variable that the statement assigns in vain, if it is not live afterwards.
pub fn dead_assignment(program: &Statements, node: NodeId, is_live: impl Fn(VarId) -> bool) -> Vec<Subject> {
    match *program.block(node) {
        Block::Assign(target, _) | Block::Choose(target, _) if !is_live(target) => {
            vec![Subject { name: program.name_in(target, program.nodes[node].scope), definition: None }]
        }
        _ => Vec::new(),
    }
}

struct Variables {
    program: Rc<Statements>,
    names: IndexVec<FactId, Named>,
    facts: IndexVec<VarId, FactId>,
}

impl Facts for Variables {
    fn count(&self) -> usize {
        self.names.len()
    }

    fn name(&self, fact: FactId, scope: ProcId) -> Fact {
        let (name, variable) = &self.names[fact];
        Fact::single(variable.map_or_else(|| name.clone(), |variable| self.program.name_in(variable, scope)))
    }

    fn conclude(&self, kind: Conclusion, node: NodeId, live: &Bits) -> Option<Vec<Subject>> {
        (kind == Conclusion::Dead)
            .then(|| dead_assignment(&self.program, node, |variable| live.contains(self.facts[variable])))
    }

    fn scope(&self, fact: FactId) -> ProcId {
        self.names[fact].1.map_or(MAIN, |variable| self.program.variables[variable].scope)
    }
}
