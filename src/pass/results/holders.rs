//! Which variable holds what: (x, a) is a fact if every path has run `x := a`, and has changed neither side since.
//!
//! Where each a is a variable, these are the available copies.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solved;
use super::expiry::{Stretch, expire};
use crate::analysis::bit_vector::{BitVector, Definition, FactId, Facts};
use crate::analysis::subexpressions::is_non_trivial;
use crate::analysis::{Direction, KillGen};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{Block, Effects, Expr, MAIN, ProcId, Statements, VarId};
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
    program: Rc<Statements>,
    /// The globals that each procedure names. Another may be hidden there, or belong to `main`.
    named: FxHashSet<(ProcId, VarId)>,
}

impl Holders {
    pub fn of_copies(program: &Rc<Statements>) -> Result<Self> {
        Self::new(program, |value| matches!(value, Expr::Var(_)))
    }

    pub fn of_expressions(program: &Rc<Statements>) -> Result<Self> {
        Self::new(program, is_non_trivial)
    }

    /// Only the assignments whose right side `is_wanted` count.
    fn new(program: &Rc<Statements>, is_wanted: fn(&Expr) -> bool) -> Result<Self> {
        let mut stretches: IndexVec<FactId, Stretch> = IndexVec::default();
        let mut all: IndexVec<FactId, Holding> = IndexVec::default();
        let mut numbers = FxHashMap::default();
        let mut blocks = program.nodes.map(|_| KillGen::<Bits>::default());
        for &node in &program.by_label {
            let Block::Assign(holder, value) = program.block(node) else { continue };
            let is_exact = || program.bounds(node).is_empty() && program.body().can_stand_for(*holder, value);
            if is_wanted(value) && is_exact() && !value.contains(&|part| *part == Expr::Var(*holder)) {
                let fact = *numbers.entry((*holder, value)).or_insert_with(|| {
                    stretches.push(Stretch::default());
                    all.push(holding(program, *holder, value))
                });
                stretches[fact].add(program, node);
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
        add_questions(program, &all, &by_value, &mut stretches);
        let mut named = FxHashSet::default();
        for statement in program.body().order().map(|id| &program.body()[id]).filter(|own| own.scope != MAIN) {
            named.extend(statement.op.names().into_iter().map(|variable| (statement.scope, variable)));
        }
        let all = Rc::new(all);
        let facts = Box::new(Holdings(program.clone(), all.clone()));
        let definition =
            Definition { facts, direction: Direction::Forward, must: true, extremal: Bits::default(), blocks };
        let mut analysis = BitVector::new(program, definition);
        expire(program, &mut analysis, &stretches);
        Ok(Self {
            solved: Solved::new(program, analysis)?,
            program: program.clone(),
            named,
            all,
            by_holder: by_holder.map(set),
            by_value: by_value.iter().map(|(value, facts)| (value.clone(), set(facts))).collect(),
        })
    }

    fn among(&self, point: Point, facts: &Bits) -> Option<&Holding> {
        let holding = self.solved.at(point)?.intersection(facts);
        let scope = self.program.scope(point.node());
        let is_known = |&variable: &VarId| {
            self.program.variables[variable].scope == scope || self.named.contains(&(scope, variable))
        };
        holding.iter().map(|fact: FactId| &self.all[fact]).find(|holding| holding.variables.iter().all(is_known))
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

/// A copy is asked for where its holder is read, and another fact where its value is computed.
fn add_questions(
    program: &Statements,
    all: &IndexVec<FactId, Holding>,
    by_value: &FxHashMap<Expr, Vec<FactId>>,
    stretches: &mut IndexVec<FactId, Stretch>,
) {
    let mut asked: FxHashMap<&Expr, Stretch> = FxHashMap::default();
    for (id, node) in program.statements() {
        let op = &program.body()[id].op;
        let mut edges = op.phis().iter().flat_map(|phi| &phi.operands).map(|&(from, _)| program.nodes_of(from).1);
        for expr in op.expressions().filter(|_| program.nodes_of(id).0 == node) {
            let node = edges.next().unwrap_or(node);
            expr.walk(&mut |part| {
                if matches!(part, Expr::Var(_)) || by_value.contains_key(part) {
                    asked.entry(part).or_default().add(program, node);
                }
            });
        }
    }
    for (fact, Holding { holder, value, .. }) in all.enumerated() {
        let holder = Expr::Var(*holder);
        if let Some(questions) = asked.get(if matches!(value, Expr::Var(_)) { &holder } else { value }) {
            stretches[fact].extend(program, *questions);
        }
    }
}

fn holding(program: &Statements, holder: VarId, value: &Expr) -> Holding {
    let mut variables = vec![holder];
    value.each_name(|&variable| variables.push(variable));
    let scope = variables.iter().map(|&variable| program.variables[variable].scope).max().unwrap_or(MAIN);
    let loads = value.contains(&|part| matches!(part, Expr::Load(_) | Expr::Deref(..)));
    Holding { holder, value: value.clone(), scope, variables, loads }
}
