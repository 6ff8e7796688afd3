//! Which variable holds what: (x, a) is a fact if every path has run `x := a`, and has changed neither side since.
//!
//! Where each a is a variable, these are the available copies.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Solved;
use crate::analysis::bit_vector::{BitVector, Definition, FactId, Facts};
use crate::analysis::{Direction, KillGen};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{Block, Effects, Expr, MAIN, ProcId, Statements, VarId, VariableKind};
use crate::pass::work::Point;

#[derive(Clone)]
struct Holding {
    holder: VarId,
    value: Expr,
    scope: ProcId,
    /// The holder, and what the value reads.
    variables: Vec<VarId>,
    /// Whether the value is read from `M` or through a pointer.
    loads: bool,
}

struct Holdings(Rc<Statements>, Rc<IndexVec<FactId, Holding>>);

impl Facts for Holdings {
    fn count(&self) -> usize {
        self.1.len()
    }

    fn name(&self, fact: FactId, scope: ProcId) -> Fact {
        Fact::pair(&self.0.name_in(self.1[fact].holder, scope), self.0.show(&self.1[fact].value, scope))
    }

    fn scope(&self, fact: FactId) -> ProcId {
        self.1[fact].scope
    }

    fn survives(&self, fact: FactId, effects: &Effects) -> bool {
        let Holding { variables, loads, .. } = &self.1[fact];
        !loads && !variables.iter().any(|variable| effects.assigned.contains(variable))
    }
}

pub struct Holders {
    solved: Solved<BitVector>,
    all: Rc<IndexVec<FactId, Holding>>,
    by_holder: IndexVec<VarId, Bits>,
    by_value: FxHashMap<Expr, Bits>,
}

impl Holders {
    /// Only the assignments whose right side `is_wanted` count.
    pub fn new(program: &Rc<Statements>, is_wanted: impl Fn(&Expr) -> bool) -> Result<Self> {
        let mut all: IndexVec<FactId, Holding> = IndexVec::default();
        let mut numbers = FxHashMap::default();
        let mut blocks = program.nodes.map(|_| KillGen::<Bits>::default());
        for &node in &program.by_label {
            let Block::Assign(holder, value) = program.block(node) else { continue };
            let is_exact = program.bounds(node).is_empty() && program.variables[*holder].kind != VariableKind::Result;
            if is_exact && is_wanted(value) && !value.contains(&|part| *part == Expr::Var(*holder)) {
                let fact =
                    *numbers.entry((*holder, value)).or_insert_with(|| all.push(holding(program, *holder, value)));
                blocks[node].generate.insert(fact);
            }
        }
        let mut mentioning = program.variables.map(|_| Vec::new());
        let mut by_holder = program.variables.map(|_| Vec::new());
        let mut by_value: FxHashMap<Expr, Vec<FactId>> = FxHashMap::default();
        for (fact, holding) in all.enumerated() {
            for &variable in &holding.variables {
                mentioning[variable].push(fact);
            }
            by_holder[holding.holder].push(fact);
            by_value.entry(holding.value.clone()).or_default().push(fact);
        }
        let set = |facts: &Vec<FactId>| facts.iter().copied().collect::<Bits>();
        let mentioning = mentioning.map(set);
        let loading: Bits = all.ids().filter(|&fact| all[fact].loads).collect();
        for (node, KillGen { kill, generate }) in program.nodes.ids().zip(blocks.iter_mut()) {
            let mut stores = program.writes_memory(node) || program.writes_elsewhere(node);
            for variable in program.mentions.definitions.of(node).chain(program.weak_targets(node).iter().copied()) {
                *kill = kill.union(&mentioning[variable]);
                stores |= program.variables[variable].escapes;
            }
            if stores {
                *kill = kill.union(&loading);
                *generate = generate.minus(&loading);
            }
        }
        let all = Rc::new(all);
        let facts = Box::new(Holdings(program.clone(), all.clone()));
        let definition =
            Definition { facts, direction: Direction::Forward, must: true, extremal: Bits::default(), blocks };
        Ok(Self {
            solved: Solved::new(program, BitVector::new(program, definition))?,
            all,
            by_holder: by_holder.map(set),
            by_value: by_value.iter().map(|(value, facts)| (value.clone(), set(facts))).collect(),
        })
    }

    fn among(&self, point: Point, facts: &Bits) -> Option<&Holding> {
        let holding = self.solved.at(point)?.intersection(facts);
        holding.iter().next().map(|fact: FactId| &self.all[fact])
    }

    /// What the variable holds.
    pub fn value_of(&self, point: Point, variable: VarId) -> Option<&Expr> {
        self.among(point, &self.by_holder[variable]).map(|holding| &holding.value)
    }

    /// A variable that holds the value.
    pub fn holder_of(&self, point: Point, value: &Expr) -> Option<VarId> {
        self.among(point, self.by_value.get(value)?).map(|holding| holding.holder)
    }
}

fn holding(program: &Statements, holder: VarId, value: &Expr) -> Holding {
    let mut variables = vec![holder];
    value.each_name(|&variable| variables.push(variable));
    let scope = variables.iter().map(|&variable| program.variables[variable].scope).max().unwrap_or(MAIN);
    let loads = value.contains(&|part| matches!(part, Expr::Load(_) | Expr::Deref(..)));
    Holding { holder, value: value.clone(), scope, variables, loads }
}
