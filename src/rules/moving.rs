//! The sets `computes`, `spoils` and `bars`, which analyses for code motion are written in.

use super::value::Value;
use super::world::{Statement, World};
use crate::analysis::bit_vector::FactId;
use crate::analysis::motion::{Barrier, Motion, can_fail};
use crate::analysis::subexpressions::Subexpressions;
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::domain::bits::Bits;
use crate::flow::body::StmtId;

pub struct Moving {
    motion: Motion,
    expressions: Subexpressions,
    /// The members that stand for each expression. A `*p` has one for each set of variables that it may read.
    members: IndexVec<FactId, Vec<usize>>,
    failing: Bits,
}

impl Moving {
    pub fn new(world: &World) -> Result<Self> {
        let expressions = Subexpressions::new(&world.program, true)?;
        let mut members = IndexVec::filled(Vec::new(), expressions.count());
        let mut failing = Vec::new();
        for number in world.all_expressions().members() {
            let Value::Expr(id) = world.member(number) else { continue };
            let expr = &world.expression(id).expr;
            if let Some(fact) = expressions.number(expr) {
                members[fact].push(number);
            }
            if can_fail(&world.program, expr) {
                failing.push(number);
            }
        }
        Ok(Self { motion: Motion::new(&world.program), expressions, members, failing: failing.into_iter().collect() })
    }

    fn set(&self, facts: impl Iterator<Item = FactId>) -> Bits {
        let mut numbers: Vec<usize> = facts.flat_map(|fact| self.members[fact].iter().copied()).collect();
        numbers.sort_unstable();
        numbers.into_iter().collect()
    }

    /// The statement of the body, if this is its first node. The binding of a parameter is none.
    fn own(world: &World, statement: &Statement) -> Option<StmtId> {
        let node = statement.node.filter(|_| !statement.is_binding)?;
        Some(world.program.id(node)).filter(|&id| world.program.nodes_of(id).0 == node)
    }

    pub fn computes(&self, world: &World, statement: &Statement) -> Bits {
        let parts = Self::own(world, statement).map_or(Vec::new(), |id| self.motion.computed(id));
        self.set(parts.into_iter().filter_map(|part| self.expressions.number(part)))
    }

    pub fn spoils(&self, world: &World, statement: &Statement) -> Bits {
        match statement.node.filter(|_| !statement.is_binding) {
            Some(node) => self.set(self.expressions.killed(node).iter()),
            None => world.select(world.all_expressions(), |read| read.iter().any(|&own| statement.defs.contains(own))),
        }
    }

    pub fn bars(&self, world: &World, statement: &Statement) -> Bits {
        let Some(id) = Self::own(world, statement) else { return Bits::default() };
        let edges = world.program.body()[id].terminator.successors().map(|to| self.motion.barrier_on(id, to));
        match edges.fold(self.motion.barrier(id), Barrier::max) {
            Barrier::Open => Bits::default(),
            Barrier::Failing => self.failing.clone(),
            Barrier::Closed => world.all_expressions().clone(),
        }
    }
}
