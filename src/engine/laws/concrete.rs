//! Runs the flow graph on numbers. Whatever the program leaves open is chosen at random.

use std::collections::BTreeMap;

use super::dice::Dice;
use crate::analysis::{Boundary, Start};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Block, Edge, EdgeKind, Expr, NodeId, Program, SiteId, VarId, VariableKind};

/// What a variable holds.
#[derive(Clone, Default)]
pub struct Content {
    /// A scalar's value, or that of every element that was not stored to. `None` if it is undefined.
    rest: Option<Int>,
    elements: BTreeMap<Int, Int>,
}

impl Content {
    fn of(number: Option<Int>) -> Self {
        Self { rest: number, elements: BTreeMap::new() }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Int> {
        self.rest.iter().chain(self.elements.values())
    }
}

pub type Store = IndexVec<VarId, Content>;

pub struct Machine<'a> {
    program: &'a Program,
    start: Start,
    pub store: Store,
    memory: BTreeMap<Int, Int>,
    /// The open calls, each with its caller's own variables.
    calls: Vec<(SiteId, Vec<Content>)>,
}

/// Whether the program has pointers, which the machine cannot follow.
pub fn has_pointers(program: &Program) -> bool {
    let mut found = program.nodes.iter().any(|node| matches!(node.block, Block::StoreThrough(..)));
    for expr in program.nodes.ids().flat_map(|node| program.expressions(node)) {
        expr.walk(&mut |part| {
            found |= matches!(part, Expr::Address(_) | Expr::Deref(..) | Expr::Alloc(..) | Expr::Null)
        });
    }
    found
}

fn between(low: Int, high: Int, dice: &mut Dice) -> Option<Int> {
    Some(dice.within(&Interval::new(Bound::At(low), Bound::At(high))?))
}

/// A method gives `None` where the run ends: at a zero divisor, a false assumption or an undefined variable, say.
impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, boundary: &Boundary, dice: &mut Dice) -> Self {
        let store = program.variables.ids().map(|_| Content::of(Some(dice.number()))).collect();
        let mut machine = Self { program, start: boundary.start, store, memory: BTreeMap::new(), calls: Vec::new() };
        for variable in boundary.unset(program) {
            machine.store[variable] = machine.unassigned(dice);
        }
        for (variable, range) in &boundary.inputs {
            machine.store[*variable] = Content::of(Some(dice.within(range)));
        }
        machine
    }

    fn unassigned(&self, dice: &mut Dice) -> Content {
        Content::of(match self.start {
            Start::Unknown => Some(dice.number()),
            Start::Undefined => None,
            Start::Zero => Some(Int::ZERO),
        })
    }

    fn index(&mut self, array: VarId, index: &Expr, dice: &mut Dice) -> Option<Int> {
        let index = self.evaluate(index, dice)?;
        match &self.program.variables[array].kind {
            VariableKind::Array(Some(size)) if index < Int::ZERO || index >= *size => None,
            _ => Some(index),
        }
    }

    fn holds(&mut self, condition: &Expr, dice: &mut Dice) -> Option<bool> {
        Some(self.evaluate(condition, dice)? != Int::ZERO)
    }

    fn evaluate(&mut self, expr: &Expr, dice: &mut Dice) -> Option<Int> {
        let truth = |holds: bool| Int::from(i64::from(holds));
        let value = match expr {
            Expr::Number(value) => value.clone(),
            Expr::Var(variable) => self.store[*variable].rest.clone()?,
            Expr::Index(array, index) => {
                let index = self.index(*array, index, dice)?;
                self.store[*array].elements.get(&index).or(self.store[*array].rest.as_ref())?.clone()
            }
            Expr::Load(address) => {
                let address = self.evaluate(address, dice)?;
                self.memory.entry(address).or_insert_with(|| dice.number()).clone()
            }
            Expr::Any | Expr::Opaque(..) => {
                for operand in expr.operands() {
                    self.evaluate(operand, dice)?;
                }
                dice.number()
            }
            Expr::Rand(low, high) => between(self.evaluate(low, dice)?, self.evaluate(high, dice)?, dice)?,
            Expr::Coin(_) => truth(dice.below(2) == 0),
            Expr::Neg(operand) => -&self.evaluate(operand, dice)?,
            Expr::Arith(op, left, right) => op.apply(&self.evaluate(left, dice)?, &self.evaluate(right, dice)?)?,
            Expr::Truth(holds) => truth(*holds),
            Expr::Compare(op, left, right) => {
                truth(op.holds(self.evaluate(left, dice)?.cmp(&self.evaluate(right, dice)?)))
            }
            Expr::Is(predicate, operand) => truth(predicate.holds(&self.evaluate(operand, dice)?)),
            Expr::Not(operand) => truth(!self.holds(operand, dice)?),
            // A run that evaluates both operands is one under either convention on short circuits.
            Expr::And(left, right) => truth(self.holds(left, dice)? & self.holds(right, dice)?),
            Expr::Or(left, right) => truth(self.holds(left, dice)? | self.holds(right, dice)?),
            Expr::Address(_) | Expr::Deref(..) | Expr::Null | Expr::Alloc(..) => return None,
        };
        // Squaring in a loop would soon fill the memory.
        value.small().map(|_| value)
    }

    /// Carries out a block. For a test it gives the outcome.
    pub fn execute(&mut self, node: NodeId, dice: &mut Dice) -> Option<Option<bool>> {
        let program = self.program;
        match &program.nodes[node].block {
            Block::Test(condition) => return self.holds(condition, dice).map(Some),
            Block::Assume(condition) | Block::Assert(condition) => self.holds(condition, dice)?.then_some(())?,
            Block::Assign(target, value) => self.store[*target] = Content::of(Some(self.evaluate(value, dice)?)),
            Block::Choose(target, choice) => {
                let (low, high, _) = dice.pick(&choice.runs)?;
                self.store[*target] = Content::of(Some(between(low.clone(), high.clone(), dice)?));
            }
            Block::Store(address, value) => {
                let (address, value) = (self.evaluate(address, dice)?, self.evaluate(value, dice)?);
                self.memory.insert(address, value);
            }
            Block::StoreIndex(array, index, value) => {
                let (index, value) = (self.index(*array, index, dice)?, self.evaluate(value, dice)?);
                self.store[*array].elements.insert(index, value);
            }
            Block::Read(_) | Block::External(_) | Block::Print(_) | Block::Use(_) | Block::Ret(_) | Block::Call(_) => {
                for expr in program.expressions(node) {
                    self.evaluate(expr, dice)?;
                }
                for &target in program.targets(node) {
                    self.store[target] = Content::of(Some(dice.number()));
                }
            }
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Goto(_) => {}
            Block::Return(_) | Block::Entry | Block::Exit => {}
            Block::StoreThrough(..) | Block::Basic(..) => return None,
        }
        Some(None)
    }

    /// Takes an edge out of a block that has been carried out. Parameters and results are passed here.
    pub fn follow(&mut self, node: NodeId, outcome: Option<bool>, dice: &mut Dice) -> Option<Edge> {
        let program = self.program;
        let is_open = |edge: &&Edge| match edge.kind {
            EdgeKind::Plain | EdgeKind::Call(_) => true,
            EdgeKind::Branch(taken) => outcome == Some(taken),
            EdgeKind::Return(site) => self.calls.last().is_some_and(|(open, _)| *open == site),
        };
        if program.finals.iter().any(|&(last, on)| last == node && on.is_some() && on == outcome) {
            return None;
        }
        let edge = **dice.pick(&program.edges_from(node).iter().filter(is_open).collect::<Vec<_>>())?;
        match edge.kind {
            EdgeKind::Plain | EdgeKind::Branch(_) => {}
            EdgeKind::Call(site) => self.call(site, dice)?,
            EdgeKind::Return(site) => {
                let (call, (_, kept)) = (&program.sites[site], self.calls.pop()?);
                let results = &program.procedures[call.callee].results;
                let results: Vec<_> = results.iter().map(|&result| self.store[result].clone()).collect();
                let own = program.procedures[call.caller].variables().zip(kept);
                for (variable, content) in own.chain(call.targets.iter().copied().zip(results)) {
                    self.store[variable] = content;
                }
            }
        }
        Some(edge)
    }

    fn call(&mut self, site: SiteId, dice: &mut Dice) -> Option<()> {
        let program = self.program;
        let (call, procedures) = (&program.sites[site], &program.procedures);
        let arguments: Vec<_> = call.arguments.iter().map(|value| self.evaluate(value, dice)).collect::<Option<_>>()?;
        self.calls.push((site, procedures[call.caller].variables().map(|own| self.store[own].clone()).collect()));
        let callee = &procedures[call.callee];
        for &result in &callee.results {
            self.store[result] = Content::of(Some(dice.number()));
        }
        for &local in &callee.locals {
            self.store[local] = self.unassigned(dice);
        }
        for (&parameter, argument) in callee.values.iter().zip(arguments) {
            self.store[parameter] = Content::of(Some(argument));
        }
        Some(())
    }
}
