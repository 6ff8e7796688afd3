//! AExp⋆: the non-trivial arithmetic subexpressions of a program.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bit_vector::FactId;
use crate::base::error::Result;
use crate::base::index::{Idx, IndexVec};
use crate::base::text::{grouped, join_some, quoted};
use crate::domain::bits::Bits;
use crate::flow::{Block, Effects, Expr, MAIN, NodeId, Pointees, ProcId, Statements, VarId};
use crate::syntax::expr::Arith;

/// An expression of n operators has n subexpressions, whose texts together grow with n².
const MAX_TEXT: usize = 30_000_000;

struct Candidate {
    /// As written in its own scope.
    text: String,
    scope: ProcId,
    /// What any of its occurrences may read.
    variables: Vec<VarId>,
    loads: bool,
    /// Whether it may read through a pointer what not every procedure knows by name.
    reads_elsewhere: bool,
    /// Where to find it again: a block, and its place among that block's subexpressions.
    home: (NodeId, usize),
}

pub struct Subexpressions {
    program: Rc<Statements>,
    candidates: IndexVec<FactId, Candidate>,
    numbers: FxHashMap<(ProcId, String), FactId>,
    /// For each block, the expressions that it evaluates.
    pub evaluated: IndexVec<NodeId, Bits>,
    using: IndexVec<VarId, Bits>,
    loading: Bits,
    reading_elsewhere: Bits,
    short_circuit: bool,
}

/// Something that the value of an expression depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input {
    Variable(VarId),
    /// The cells of `M`.
    Memory,
    /// Allocated cells, and the variables of other activations.
    Elsewhere,
}

/// Visits what a block may change.
pub fn each_change(program: &Statements, node: NodeId, mut visit: impl FnMut(Input)) {
    if program.writes_memory(node) {
        visit(Input::Memory);
    }
    let mut elsewhere = program.writes_elsewhere(node);
    for variable in program.mentions.definitions.of(node).chain(program.weak_targets(node).iter().copied()) {
        visit(Input::Variable(variable));
        elsewhere |= program.variables[variable].escapes && program.variables[variable].scope != MAIN;
    }
    if elsewhere {
        visit(Input::Elsewhere);
    }
}

/// Whether its outermost operator computes a number, or loads one.
pub fn is_arithmetic(part: &Expr) -> bool {
    matches!(part, Expr::Arith(..) | Expr::Neg(_) | Expr::Load(_) | Expr::Index(..) | Expr::Deref(..))
}

pub fn is_non_trivial(part: &Expr) -> bool {
    is_arithmetic(part) && !part.is_random()
}

fn non_trivial(program: &Statements, node: NodeId) -> Vec<&Expr> {
    let mut found = Vec::new();
    for expr in program.expressions(node) {
        expr.walk(&mut |part| {
            if is_non_trivial(part) {
                found.push(part);
            }
        });
    }
    found
}

/// Sorts the parts of `expr` into those that are always evaluated and the operands that `and` or `or` may skip.
fn split<'a>(expr: &'a Expr, certain: &mut Vec<&'a Expr>, skipped: &mut Vec<&'a Expr>) {
    certain.push(expr);
    if let Expr::And(left, right) | Expr::Or(left, right) = expr {
        split(left, certain, skipped);
        skipped.push(right);
    } else {
        for operand in expr.operands() {
            split(operand, certain, skipped);
        }
    }
}

fn describe(program: &Statements, expr: &Expr, home: (NodeId, usize)) -> Candidate {
    let mut variables = Vec::new();
    program.each_read(expr, |&variable| variables.push(variable));
    variables.sort_unstable();
    variables.dedup();
    let mut scope = MAIN;
    expr.each_name(|&variable| scope = scope.max(program.variables[variable].scope));
    let is_local = |&variable: &VarId| program.variables[variable].scope != MAIN;
    let is_far = |to: &Pointees| to.elsewhere || to.variables.iter().any(is_local);
    let reads_elsewhere =
        expr.contains(&|part| matches!(part, Expr::Deref(_, load) if is_far(program.pointees(*load))));
    Candidate { text: program.show(expr, scope), scope, variables, loads: expr.reads_memory(), reads_elsewhere, home }
}

impl Subexpressions {
    pub fn new(program: &Rc<Statements>, short_circuit: bool) -> Result<Self> {
        let mut occurrences = Vec::new();
        let mut size = 0;
        for node in program.nodes.ids() {
            for (nth, expr) in non_trivial(program, node).into_iter().enumerate() {
                let candidate = describe(program, expr, (node, nth));
                size += candidate.text.len();
                if size > MAX_TEXT {
                    let message =
                        format!("the subexpressions up to here pass the limit of {} characters", grouped(MAX_TEXT));
                    return Err(program.error_at(node, message));
                }
                occurrences.push(candidate);
            }
        }
        occurrences.sort_by(|a, b| (&a.text, a.scope).cmp(&(&b.text, b.scope)));
        let mut candidates: IndexVec<FactId, Candidate> = IndexVec::default();
        let mut numbers = FxHashMap::default();
        let mut evaluated = program.nodes.map(|_| Vec::new());
        for candidate in occurrences {
            let fact = *numbers.entry((candidate.scope, candidate.text.clone())).or_insert(candidates.next_id());
            evaluated[candidate.home.0].push(fact);
            let Some(known) = candidates.get_mut(fact.index()) else {
                candidates.push(candidate);
                continue;
            };
            known.reads_elsewhere |= candidate.reads_elsewhere;
            for variable in candidate.variables {
                if !known.variables.contains(&variable) {
                    known.variables.push(variable);
                }
            }
        }
        let mut using = program.variables.map(|_| Vec::new());
        for (fact, candidate) in candidates.enumerated() {
            for &variable in &candidate.variables {
                using[variable].push(fact);
            }
        }
        let reading_elsewhere = candidates.ids().filter(|&fact| candidates[fact].reads_elsewhere).collect();
        let set = |facts: &Vec<FactId>| facts.iter().copied().collect();
        let loading = candidates.ids().filter(|&fact| candidates[fact].loads).collect();
        Ok(Self {
            program: program.clone(),
            candidates,
            numbers,
            evaluated: evaluated.map(set),
            using: using.map(set),
            short_circuit,
            loading,
            reading_elsewhere,
        })
    }

    pub fn number(&self, expr: &Expr) -> Option<FactId> {
        let Candidate { scope, text, .. } = describe(&self.program, expr, Default::default());
        self.numbers.get(&(scope, text)).copied()
    }

    fn split_at(&self, node: NodeId) -> (Vec<&Expr>, Vec<&Expr>) {
        let mut certain = Vec::new();
        let mut skipped = Vec::new();
        for expr in self.program.expressions(node) {
            split(expr, &mut certain, &mut skipped);
        }
        (certain, skipped)
    }

    /// The expressions that a block counts as having evaluated.
    pub fn generated(&self, node: NodeId) -> Bits {
        if !self.short_circuit {
            return self.evaluated[node].clone();
        }
        let (certain, _) = self.split_at(node);
        certain.into_iter().filter(|part| is_non_trivial(part)).filter_map(|part| self.number(part)).collect()
    }

    /// What a block evaluates, without the `p + i` that is only the address of a `p[i]`.
    pub fn computed(&self, node: NodeId) -> Bits {
        let mut addresses: Vec<&Expr> = Vec::new();
        if let Block::StoreThrough(address, _) = self.program.block(node) {
            addresses.push(address);
        }
        for expr in self.program.expressions(node) {
            expr.walk(&mut |part| {
                if let Expr::Deref(address, _) = part {
                    addresses.push(address);
                }
            });
        }
        addresses.retain(|address| matches!(address, Expr::Arith(Arith::Add, ..)));
        if addresses.is_empty() {
            return self.evaluated[node].clone();
        }
        let mut parts = non_trivial(&self.program, node);
        parts.retain(|&part| !addresses.iter().any(|&address| std::ptr::eq(address, part)));
        parts.into_iter().filter_map(|part| self.number(part)).collect()
    }

    /// Names the operands that count as evaluated although a run may skip them because they would fail.
    pub fn notices(&self) -> Vec<String> {
        if self.short_circuit {
            return Vec::new();
        }
        let mut operands = Vec::new();
        for &node in &self.program.by_label {
            let (_, skipped) = self.split_at(node);
            for operand in skipped.into_iter().filter(|operand| operand.may_fail()) {
                let text = self.program.show(operand, self.program.nodes[node].scope);
                operands.push(format!("{} at label {}", quoted(&text), self.program.label(node)));
            }
        }
        if operands.is_empty() {
            return Vec::new();
        }
        vec![format!(
            "{} can fail and may be skipped, but counts as evaluated (see --short-circuit)",
            join_some(operands, ", ", 4)
        )]
    }

    /// The fact as the block writes it.
    pub fn name_at(&self, fact: FactId, node: NodeId) -> String {
        self.name(fact, self.program.nodes[node].scope)
    }

    /// The expressions whose value a block may change.
    pub fn killed(&self, node: NodeId) -> Bits {
        let mut killed = Bits::default();
        each_change(&self.program, node, |input| {
            killed = killed.union(match input {
                Input::Variable(variable) => &self.using[variable],
                Input::Memory => &self.loading,
                Input::Elsewhere => &self.reading_elsewhere,
            });
        });
        killed
    }

    pub fn inputs(&self, fact: FactId) -> impl Iterator<Item = Input> {
        let Candidate { variables, loads, reads_elsewhere, .. } = &self.candidates[fact];
        let others = loads.then_some(Input::Memory).into_iter().chain(reads_elsewhere.then_some(Input::Elsewhere));
        variables.iter().map(|&variable| Input::Variable(variable)).chain(others)
    }

    pub fn count(&self) -> usize {
        self.candidates.len()
    }

    pub fn name(&self, fact: FactId, scope: ProcId) -> String {
        let Candidate { text, scope: own, home: (node, nth), .. } = &self.candidates[fact];
        if scope == *own { text.clone() } else { self.program.show(non_trivial(&self.program, *node)[*nth], scope) }
    }

    pub fn scope(&self, fact: FactId) -> ProcId {
        self.candidates[fact].scope
    }

    /// Whether the expression keeps its value through a call with these effects.
    pub fn survives(&self, fact: FactId, effects: &Effects) -> bool {
        let Candidate { variables, loads, reads_elsewhere, .. } = &self.candidates[fact];
        let may_change = (*loads && effects.stores)
            || (*reads_elsewhere && effects.writes_elsewhere)
            || variables.iter().any(|variable| effects.assigned.contains(variable));
        !may_change
    }
}
