//! What code motion must know of each statement: which expressions could be computed just before it, and which may
//! not move up across it. The pass `lcm` and the four analyses that it is made of both ask here.

use std::rc::Rc;

use super::subexpressions::is_non_trivial;
use crate::base::index::{Idx, IndexVec};
use crate::base::lists::Lists;
use crate::flow::body::StmtId;
use crate::flow::components::Components;
use crate::flow::{Block, Expr, MAIN, ProcId, Statements, constant, is_effect};

/// Which expressions may not be computed earlier than a place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Barrier {
    Open,
    /// Those that can fail. The run would lose its input or output, or fail where it might have gone on for ever.
    Failing,
    /// All of them: the run may never come to their use.
    Closed,
}

pub struct Motion {
    program: Rc<Statements>,
    predecessors: Lists<StmtId, StmtId>,
    /// The number of each statement's strongly connected component. No edge leads to a lower one.
    pub rank: IndexVec<StmtId, usize>,
    pub is_in_loop: IndexVec<StmtId, bool>,
    is_endless: IndexVec<StmtId, bool>,
    /// Whether a call of the procedure may end the run.
    stops: IndexVec<ProcId, bool>,
}

pub fn can_fail(program: &Statements, expr: &Expr) -> bool {
    expr.contains(&|part| program.is_unsafe(part))
}

/// Visits the parts of `expr` that are worth a variable, but for those in an operand that `and` or `or` may skip.
pub fn each_certain<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    let certain = if matches!(expr, Expr::And(..) | Expr::Or(..)) { 1 } else { usize::MAX };
    for operand in expr.operands().take(certain) {
        each_certain(operand, visit);
    }
    if is_non_trivial(expr) && constant(expr).is_none() {
        visit(expr);
    }
}

fn stopping_procedures(program: &Statements) -> IndexVec<ProcId, bool> {
    let callers = Lists::new(program.procedures.len(), program.sites.iter().map(|site| (site.callee, site.caller)));
    let stops = program.nodes.ids().filter(|&node| matches!(program.block(node), Block::Stop));
    let mut pending: Vec<ProcId> = stops.map(|node| program.scope(node)).collect();
    let mut found = program.procedures.map(|_| false);
    while let Some(procedure) = pending.pop() {
        if !std::mem::replace(&mut found[procedure], true) {
            pending.extend(callers.of(procedure));
        }
    }
    found
}

impl Motion {
    pub fn new(program: &Rc<Statements>) -> Self {
        let body = program.body();
        let ids: Vec<StmtId> = body.order().collect();
        let mut edges = Vec::new();
        for &from in &ids {
            edges.extend(body[from].terminator.successors().map(|to| (from, to)));
        }
        edges.sort_unstable();
        edges.dedup();
        let count = body.ids().count();
        let successors = Lists::new(count, edges.iter().copied());
        let mut finder = Components::new(&successors);
        let components = finder.within(ids.iter().copied());
        let mut rank = IndexVec::filled(0, count);
        let mut is_in_loop = IndexVec::filled(false, count);
        for component in 0..components.keys() {
            let is_cyclic = finder.is_cyclic(&components, component);
            for id in components.of(component) {
                rank[id] = component;
                is_in_loop[id] = is_cyclic;
            }
        }
        let mut is_endless = IndexVec::filled(false, count);
        for node in program.without_exit().into_iter().filter(|node| node.index() < program.written_count()) {
            is_endless[program.id(node)] = true;
        }
        let predecessors = Lists::new(count, edges.iter().map(|&(from, to)| (to, from)));
        let stops = stopping_procedures(program);
        Self { program: program.clone(), predecessors, rank, is_in_loop, is_endless, stops }
    }

    /// The start of the program counts as a way in.
    pub fn is_join(&self, id: StmtId) -> bool {
        self.predecessors.of(id).len() + usize::from(self.program.body().procedures()[MAIN].entry == id) > 1
    }

    /// A run chooses among the arms whose guards hold, so nothing may come before one.
    pub fn is_guard(&self, id: StmtId) -> bool {
        let body = self.program.body();
        matches!(body[id].op.block(), Some(Block::Assume(_)))
            && self.predecessors.of(id).any(|from| body[from].terminator.is_choice())
    }

    /// Whether the edge leads into a join and still lacks a block of its own. Without `from` it is the program's start.
    pub fn needs_block(&self, from: Option<StmtId>, to: StmtId) -> bool {
        let body = self.program.body();
        let is_empty =
            |id: StmtId| matches!(body[id].op.block(), Some(Block::Skip)) && body[id].terminator.exits().count() == 1;
        self.is_join(to) && !from.is_some_and(is_empty) && !self.is_guard(to)
    }

    /// e_use: each occurrence of an expression that the statement always computes, and may as well compute first.
    pub fn computed(&self, id: StmtId) -> Vec<&Expr> {
        let body = self.program.body();
        let statement = &body[id];
        let is_fixed = !statement.bounds.is_empty() || !statement.op.phis().is_empty() || body.start().call == Some(id);
        let mut found = Vec::new();
        if !is_fixed && !self.is_guard(id) {
            for expr in statement.op.expressions() {
                each_certain(expr, &mut |part| found.push(part));
            }
        }
        if self.has_effect(id) {
            found.retain(|part| !can_fail(&self.program, part));
        }
        found
    }

    fn has_effect(&self, id: StmtId) -> bool {
        self.program.body()[id].op.expressions().any(|expr| expr.contains(&is_effect))
    }

    /// That of the statement itself, without its edges.
    pub fn barrier(&self, id: StmtId) -> Barrier {
        let program = &self.program;
        match *program.block(program.nodes_of(id).0) {
            Block::Call(site) if self.stops[program.sites[site].callee] => Barrier::Closed,
            Block::Assume(_) if self.is_join(id) && self.is_guard(id) => Barrier::Closed,
            Block::Print(_) | Block::Read(_) | Block::Choose(..) | Block::Assume(_) | Block::Assert(_) => {
                Barrier::Failing
            }
            Block::Call(_) | Block::External(_) | Block::Use(_) => Barrier::Failing,
            _ if self.has_effect(id) || program.body()[id].terminator.is_choice() => Barrier::Failing,
            _ => Barrier::Open,
        }
    }

    /// Each cycle has an edge that goes back in the text, and a run may take that for ever.
    pub fn barrier_on(&self, from: StmtId, to: StmtId) -> Barrier {
        if self.rank[from] != self.rank[to] || self.program.nodes_of(to).0 > self.program.nodes_of(from).0 {
            Barrier::Open
        } else if self.is_endless[from] {
            Barrier::Closed
        } else {
            Barrier::Failing
        }
    }
}
