//! Common subexpression elimination: an expression that is available need not be computed again.
//!
//! If a variable still holds it, that variable is read. Otherwise a new one is assigned wherever the expression was
//! last computed, on each path.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::results::{Holders, Solved, set_text};
use super::work::Point;
use super::{Reason, Work};
use crate::analysis::bit_vector::{BitVector, FactId};
use crate::analysis::subexpressions::{Subexpressions, is_non_trivial};
use crate::analysis::{ByParts, available};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::flow::body::StmtId;
use crate::flow::{Block, Effects, Expr, NodeId, ProcId, Statements, VarId};

/// An expression in one procedure.
type Key = (ProcId, FactId);

struct Plan {
    program: Rc<Statements>,
    expressions: Subexpressions,
    available: Solved<BitVector>,
    holders: Holders,
    effects: IndexVec<ProcId, Option<Effects>>,
    /// For each expression that gets a new variable, the statements from which the search for it has gone back.
    searched: FxHashMap<Key, FxHashSet<StmtId>>,
    /// The expressions that a statement must put into their variables, each with a label where it is used again.
    sources: BTreeMap<StmtId, Vec<(FactId, NodeId)>>,
    variables: FxHashMap<Key, VarId>,
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let mut plan = Plan {
        expressions: Subexpressions::new(&program, true)?,
        available: Solved::new(&program, available::new(&program, &work.boundary)?)?,
        holders: Holders::new(&program, is_non_trivial)?,
        effects: program.procedures.map(|_| None),
        searched: FxHashMap::default(),
        sources: BTreeMap::new(),
        variables: FxHashMap::default(),
        program: program.clone(),
    };
    let reached = program.reachable();
    let is_open =
        |&id: &StmtId| reached[program.nodes_of(id).0] && !work.is_frozen(id) && work.editor[id].op.phis().is_empty();
    let statements: Vec<StmtId> = program.body().order().filter(is_open).collect();
    for &id in &statements {
        for expr in program.body()[id].op.expressions() {
            plan.search(work, id, expr);
        }
    }
    for id in statements {
        plan.rewrite(work, id);
    }
    Ok(())
}

impl Plan {
    fn is_available(&self, id: StmtId, fact: FactId) -> bool {
        self.available.at(Point::Before(self.program.nodes_of(id).0)).is_some_and(|facts| facts.contains(fact))
    }

    /// Finds where each largest available part of the expression was computed, unless a variable holds it.
    fn search(&mut self, work: &Work, id: StmtId, expr: &Expr) {
        let node = self.program.nodes_of(id).0;
        if is_non_trivial(expr)
            && let Some(fact) = self.expressions.number(expr)
            && self.is_available(id, fact)
            && (self.holders.holder_of(Point::Before(node), expr).is_some() || self.find_sources(work, id, fact))
        {
            return;
        }
        for operand in expr.operands() {
            self.search(work, id, operand);
        }
    }

    /// Goes back to the statements that compute the expression. False if one is out of reach, as in a callee.
    fn find_sources(&mut self, work: &Work, user: StmtId, fact: FactId) -> bool {
        let program = self.program.clone();
        let key = (program.body()[user].scope, fact);
        let mut seen = FxHashSet::default();
        let mut sources = Vec::new();
        let mut pending = vec![user];
        while let Some(id) = pending.pop() {
            if self.searched.get(&key).is_some_and(|known| known.contains(&id)) || !seen.insert(id) {
                continue;
            }
            for &from in work.editor.predecessors(id) {
                let node = program.nodes_of(from).0;
                let is_passed = match *program.block(node) {
                    Block::Entry => false,
                    Block::Call(site) => {
                        let callee = program.sites[site].callee;
                        self.expressions
                            .survives(fact, self.effects[callee].get_or_insert_with(|| program.effects(callee)))
                    }
                    _ => true,
                };
                if is_passed && self.is_available(from, fact) {
                    pending.push(from);
                } else if is_passed && !work.is_frozen(from) && !work.is_guard(from) {
                    sources.push(from);
                } else {
                    return false;
                }
            }
        }
        self.searched.entry(key).or_default().extend(seen);
        for source in sources {
            self.sources.entry(source).or_default().push((fact, program.nodes_of(user).0));
        }
        true
    }

    fn rewrite(&mut self, work: &mut Work, id: StmtId) {
        let node = self.program.nodes_of(id).0;
        let mut op = work.editor[id].op.clone();
        let mut reasons = Vec::new();
        if self.expressions.evaluated[node].is_empty() {
            return;
        }
        for expr in op.parts_mut().1 {
            self.replace(work, id, expr, &mut reasons);
        }
        match reasons
            .into_iter()
            .reduce(|first, next| Reason { text: format!("{}; {}", first.text, next.text), ..first })
        {
            Some(because) => work.replace(id, op, because),
            None => work.keep(node, |work| self.why_not(work, node)),
        }
    }

    fn replace(&mut self, work: &mut Work, id: StmtId, expr: &mut Expr, reasons: &mut Vec<Reason>) {
        let node = self.program.nodes_of(id).0;
        let fact = if is_non_trivial(expr) { self.expressions.number(expr) } else { None };
        let Some(fact) = fact else {
            return expr.operands_mut().for_each(|operand| self.replace(work, id, operand, reasons));
        };
        let key = (self.program.scope(node), fact);
        let text = work.show(expr);
        if self.is_available(id, fact) {
            let is_kept = self.searched.get(&key).is_some_and(|searched| searched.contains(&id));
            let holder = self.holders.holder_of(Point::Before(node), expr);
            if let Some(holder) = holder.or_else(|| is_kept.then(|| self.variable(work, key, expr))) {
                let because = format!("{text} ∈ {}, and {} holds it", self.text(node), work.name(holder));
                reasons.push(Reason::new(because).about(node, text));
                *expr = Expr::Var(holder);
                return;
            }
        }
        let user =
            self.sources.get(&id).and_then(|facts| facts.iter().find(|(own, _)| *own == fact)).map(|&(_, user)| user);
        let variable = user.map(|_| self.variable(work, key, expr));
        for operand in expr.operands_mut() {
            self.replace(work, id, operand, reasons);
        }
        let Some((user, variable)) = user.zip(variable) else { return };
        let value = std::mem::replace(expr, Expr::Var(variable));
        let assignment = Block::Assign(variable, value);
        // The same expression may stand twice in one statement.
        let is_done =
            |&from: &StmtId| !self.program.body().contains(from) && work.editor[from].op.written().eq([variable]);
        if !work.editor.predecessors(id).iter().any(is_done) {
            let because = format!("{text} ∈ AE_entry({}), where it is computed again", self.program.label(user));
            work.insert_before(id, assignment, Reason::new(because).about(user, &text));
            reasons.push(Reason::new(format!("{} holds {text}", work.name(variable))).about(user, text));
        }
    }

    fn variable(&mut self, work: &mut Work, key: Key, expr: &Expr) -> VarId {
        *self.variables.entry(key).or_insert_with(|| work.editor.fresh("t", key.0, expr))
    }

    /// `AE_entry(5) = {a + b}`
    fn text(&self, node: NodeId) -> String {
        let facts = self.available.at(Point::Before(node)).unwrap_or_default();
        let name = |fact: FactId| self.available.analysis().part_name(&fact, self.program.scope(node));
        format!("{} = {}", Point::Before(node).name("AE", &self.program), set_text(facts.iter().map(name)))
    }

    fn why_not(&self, work: &Work, node: NodeId) -> Reason {
        let fact: FactId = self.expressions.evaluated[node].iter().next().unwrap_or_default();
        let name = self.expressions.name_at(fact, node);
        let text = match self.is_available(work.program.id(node), fact) {
            true => format!("{name} is available, but it is computed where no variable of this function can keep it"),
            false => format!("{name} ∉ {}", self.text(node)),
        };
        Reason::new(text).about(node, name)
    }
}
