//! Common subexpression elimination: an expression that is available need not be computed again.
//!
//! If a variable still holds it, that variable is read. Otherwise a new one is assigned wherever the expression was
//! last computed, on each path.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::results::{Available, Holders};
use super::safety::{FROZEN, is_effect, is_harmless};
use super::work::Point;
use super::{Reason, Work};
use crate::analysis::bit_vector::FactId;
use crate::analysis::subexpressions::is_non_trivial;
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::flow::body::StmtId;
use crate::flow::{Block, Effects, Expr, NodeId, ProcId, Statements, VarId, constant};

/// An expression in one procedure.
type Key = (ProcId, FactId);

struct Plan {
    program: Rc<Statements>,
    available: Available,
    holders: Holders,
    effects: IndexVec<ProcId, Option<Effects>>,
    /// For each expression that gets a new variable, the statements from which the search for it has gone back.
    searched: FxHashMap<Key, FxHashSet<StmtId>>,
    /// The uses from which that search has failed.
    hopeless: FxHashSet<(FactId, StmtId)>,
    /// The expressions that a statement must put into their variables, each with a label where it is used again.
    sources: BTreeMap<StmtId, Vec<(FactId, NodeId)>>,
    variables: FxHashMap<Key, VarId>,
    /// The new variables that have been assigned before each source.
    saved: FxHashSet<(StmtId, VarId)>,
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let mut plan = Plan {
        available: Available::new(&program, &work.boundary)?,
        holders: Holders::of_expressions(&program)?,
        effects: program.procedures.map(|_| None),
        searched: FxHashMap::default(),
        hopeless: FxHashSet::default(),
        sources: BTreeMap::new(),
        variables: FxHashMap::default(),
        saved: FxHashSet::default(),
        program: program.clone(),
    };
    let reached = program.reachable();
    let mut statements = Vec::new();
    for id in program.body().order() {
        let node = program.nodes_of(id).0;
        if !reached[node] {
            work.keep(node, |_| Reason::new("no path from the start leads here"));
        } else if plan.available.expressions.evaluated[node].is_empty() {
            work.keep(node, |_| Reason::new("it computes no expression"));
        } else if work.is_frozen(id) {
            work.keep(node, |_| Reason::new(FROZEN));
        } else {
            statements.push(id);
        }
    }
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
        self.available.has(self.program.nodes_of(id).0, fact)
    }

    /// `None` for what is not worth a variable.
    fn fact(&self, expr: &Expr) -> Option<FactId> {
        (is_non_trivial(expr) && constant(expr).is_none()).then(|| self.available.expressions.number(expr))?
    }

    /// Whether the statement always computes the expression, and may as well do that before all else.
    fn is_source(&self, work: &Work, id: StmtId, expr: &Expr, fact: FactId) -> bool {
        let has_effect = self.program.body()[id].op.expressions().any(|own| own.contains(&is_effect));
        self.available.expressions.generated(self.program.nodes_of(id).0).contains(fact)
            && (!has_effect || is_harmless(&self.program, expr))
            && !work.is_frozen(id)
            && !work.is_guard(id)
    }

    /// Finds where each largest available part of the expression was computed, unless a variable holds it.
    fn search(&mut self, work: &Work, id: StmtId, expr: &Expr) {
        let node = self.program.nodes_of(id).0;
        if let Some(fact) = self.fact(expr)
            && self.is_available(id, fact)
            && (self.holders.holder_of(Point::Before(node), expr).is_some() || self.find_sources(work, id, expr, fact))
        {
            return;
        }
        for operand in expr.operands() {
            self.search(work, id, operand);
        }
    }

    /// Goes back to the statements that compute the expression. False if one is out of reach, as in a callee.
    fn find_sources(&mut self, work: &Work, user: StmtId, expr: &Expr, fact: FactId) -> bool {
        let program = self.program.clone();
        let key = (program.body()[user].scope, fact);
        let mut seen = FxHashSet::default();
        let mut sources = Vec::new();
        let mut pending = vec![user];
        while let Some(id) = pending.pop() {
            if self.hopeless.contains(&(fact, id)) {
                self.hopeless.insert((fact, user));
                return false;
            } else if self.searched.get(&key).is_some_and(|known| known.contains(&id)) || !seen.insert(id) {
                continue;
            }
            for &from in work.editor.predecessors(id) {
                let node = program.nodes_of(from).0;
                let is_passed = match *program.block(node) {
                    Block::Entry => false,
                    Block::Call(site) => {
                        let callee = program.sites[site].callee;
                        self.available
                            .expressions
                            .survives(fact, self.effects[callee].get_or_insert_with(|| program.effects(callee)))
                    }
                    _ => true,
                };
                if is_passed && self.is_available(from, fact) {
                    pending.push(from);
                } else if is_passed && self.is_source(work, from, expr, fact) {
                    sources.push(from);
                } else {
                    self.hopeless.insert((fact, user));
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
        for expr in op.parts_mut().1 {
            self.replace(work, id, expr, &mut reasons);
        }
        match reasons
            .into_iter()
            .reduce(|first, next| Reason { text: format!("{}; {}", first.text, next.text), ..first })
        {
            Some(because) => work.replace(id, op, because),
            None => work.keep(node, |_| self.why_not(id, node)),
        }
    }

    fn replace(&mut self, work: &mut Work, id: StmtId, expr: &mut Expr, reasons: &mut Vec<Reason>) {
        let node = self.program.nodes_of(id).0;
        let Some(fact) = self.fact(expr) else {
            return expr.operands_mut().for_each(|operand| self.replace(work, id, operand, reasons));
        };
        let key = (self.program.scope(node), fact);
        let text = self.program.show(expr, key.0);
        if self.is_available(id, fact) {
            let is_kept = self.searched.get(&key).is_some_and(|searched| searched.contains(&id));
            let holder = self.holders.holder_of(Point::Before(node), expr);
            if let Some(holder) = holder.or_else(|| is_kept.then(|| self.variable(work, key, expr))) {
                let because =
                    format!("{text} ∈ AE_entry({}), and {} holds it", self.program.label(node), work.name(holder));
                reasons.push(Reason::new(because).about(node, text));
                *expr = Expr::Var(holder);
                return;
            }
        }
        let user =
            self.sources.get(&id).and_then(|facts| facts.iter().find(|(own, _)| *own == fact)).map(|&(_, user)| user);
        for operand in expr.operands_mut() {
            self.replace(work, id, operand, reasons);
        }
        let Some(user) = user else { return };
        let variable = self.variable(work, key, expr);
        let value = std::mem::replace(expr, Expr::Var(variable));
        let assignment = Block::Assign(variable, value);
        // The same expression may stand twice in one statement.
        if self.saved.insert((id, variable)) {
            let because = format!("{text} ∈ AE_entry({}), where it is computed again", self.program.label(user));
            work.insert_before(id, assignment, Reason::new(because).about(user, &text));
            reasons.push(Reason::new(format!("{} holds {text}", work.name(variable))).about(user, text));
        }
    }

    fn variable(&mut self, work: &mut Work, key: Key, expr: &Expr) -> VarId {
        *self.variables.entry(key).or_insert_with(|| work.editor.fresh("t", key.0, expr))
    }

    fn why_not(&self, id: StmtId, node: NodeId) -> Reason {
        let mut largest = None;
        for expr in self.program.expressions(node) {
            expr.walk(&mut |part| largest = self.fact(part).or(largest));
        }
        let Some(fact) = largest else { return Reason::new("it computes only with numbers") };
        let name = self.available.expressions.name_at(fact, node);
        let entry = Point::Before(node).name("AE", &self.program);
        let text = match self.is_available(id, fact) {
            true => format!("{name} ∈ {entry}, but it is computed where no variable of this function can keep it"),
            false => format!("{name} ∉ {entry}: on some path it has not been computed since its operands last changed"),
        };
        Reason::new(text).about(node, name)
    }
}
