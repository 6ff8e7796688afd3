//! Induction variables.
//!
//! i is *basic* in a loop if each of its definitions there adds an invariant to it. u is *derived*, with the triple
//! (i, a, b), if its one definition there gives it the value a·i + b, for a basic i and invariant a and b.
//!
//! A variable in between is looked through, so `t := i + 1; i := t` steps i, and so does a φ at the head.

use std::cell::{Cell as Counter, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definitions::{Cell, Use};
use super::invariants::Loops;
use crate::base::int::Int;
use crate::flow::forest::LoopId;
use crate::flow::{Block, Expr, NodeId, VarId};
use crate::syntax::expr::Arith;
use crate::syntax::types::Type;

/// An expression counts as linear only if it has at most so many parts, with those of the definitions that it rests on.
const LARGEST: usize = 100;

/// factor · variable + offset. Beside the variable, it names only what the loop does not write.
#[derive(Clone)]
pub struct Linear {
    /// `None` for an invariant.
    pub variable: Option<VarId>,
    pub factor: Expr,
    pub offset: Expr,
    /// The same value in the shape of the program's own text.
    pub whole: Expr,
    /// Whether all that it is made of has one type, and no part has a range of its own.
    pub is_uniform: bool,
}

/// What is added to a basic variable: by the assignment `node`, or for a φ on the back edge from `node`.
pub struct Increment {
    pub node: NodeId,
    pub amount: Expr,
    pub is_uniform: bool,
}

type Increments = Rc<[Increment]>;

pub struct Induction<'a> {
    loops: &'a Loops,
    /// A variable with more definitions in a loop is not looked at.
    most_increments: usize,
    basic: RefCell<FxHashMap<(LoopId, VarId), Option<Increments>>>,
}

fn number(value: i64) -> Expr {
    Expr::Number(Int::from(value))
}

/// `left op right`, with numbers worked out, and without 0 and 1 where they change nothing.
fn combined(op: Arith, left: Expr, right: Expr) -> Expr {
    let unit = number(i64::from(op == Arith::Mul));
    match (op, &left, &right) {
        (_, Expr::Number(a), Expr::Number(b)) if let Some(value) = op.apply(a, b) => Expr::Number(value),
        _ if right == unit => left,
        (Arith::Add | Arith::Mul, ..) if left == unit => right,
        (Arith::Mul, ..) if left == number(0) || right == number(0) => number(0),
        (Arith::Sub, ..) if left == right => number(0),
        (Arith::Sub, ..) if left == unit => Expr::Neg(Box::new(right)),
        (Arith::Mul, ..) if right == number(-1) => Expr::Neg(Box::new(left)),
        (Arith::Mul, ..) if left == number(-1) => Expr::Neg(Box::new(right)),
        _ => Expr::Arith(op, Box::new(left), Box::new(right)),
    }
}

/// The expression with `value` for the variable.
pub fn substituted(expr: &Expr, variable: VarId, value: &Expr) -> Expr {
    let mut expr = expr.clone();
    expr.walk_mut(&mut |part| match part {
        Expr::Var(own) if *own == variable => *part = value.clone(),
        Expr::Arith(op @ (Arith::Add | Arith::Sub | Arith::Mul), left, right) => {
            *part = combined(*op, (**left).clone(), (**right).clone());
        }
        _ => {}
    });
    expr
}

impl Linear {
    fn invariant(value: &Expr) -> Self {
        Self { variable: None, factor: number(0), offset: value.clone(), whole: value.clone(), is_uniform: true }
    }

    fn basic(variable: VarId) -> Self {
        let whole = Expr::Var(variable);
        Self { variable: Some(variable), factor: number(1), offset: number(0), whole, is_uniform: true }
    }

    /// `None` for the product of two variables, and for the sum of two different ones.
    fn combine(self, op: Arith, other: Self) -> Option<Self> {
        let factor = match (op, self.variable, other.variable) {
            (Arith::Mul, Some(_), Some(_)) => return None,
            (Arith::Mul, Some(_), None) => combined(op, self.factor, other.offset.clone()),
            (Arith::Mul, None, _) => combined(op, self.offset.clone(), other.factor),
            (_, Some(first), Some(second)) if first != second => return None,
            _ => combined(op, self.factor, other.factor),
        };
        let variable = self.variable.or(other.variable);
        // `i - i` would count as an invariant that names i.
        (variable.is_none() || factor != number(0)).then(|| Self {
            variable,
            factor,
            offset: combined(op, self.offset, other.offset),
            whole: combined(op, self.whole, other.whole),
            is_uniform: self.is_uniform && other.is_uniform,
        })
    }

    /// By how much it grows when its variable grows by `amount`.
    pub fn growth(&self, amount: &Expr) -> Expr {
        combined(Arith::Mul, self.factor.clone(), amount.clone())
    }
}

/// One attempt to read an expression as linear.
struct Reading<'a> {
    loops: &'a Loops,
    own: LoopId,
    is_basic: &'a dyn Fn(VarId) -> bool,
    parts: Counter<usize>,
    /// That of the first variable.
    ty: RefCell<Option<Type>>,
}

impl<'a> Reading<'a> {
    fn new(loops: &'a Loops, own: LoopId, is_basic: &'a dyn Fn(VarId) -> bool) -> Self {
        Self { loops, own, is_basic, parts: Counter::new(0), ty: RefCell::new(None) }
    }

    fn is_too_large(&self) -> bool {
        self.parts.replace(self.parts.get() + 1) >= LARGEST
    }

    fn has_same_type(&self, variable: VarId) -> bool {
        let ty = &self.loops.program.variables[variable].ty;
        self.ty.borrow_mut().get_or_insert_with(|| ty.clone()) == ty
    }

    /// An expression of the statement at the use.
    fn statement(&self, expr: &Expr, at: Use) -> Option<Linear> {
        let bounds = if let Use::At(node) = at { self.loops.program.bounds(node) } else { &[] };
        let mut linear = self.read(expr, at).filter(|_| bounds.iter().all(|bound| !bound.wraps))?;
        linear.is_uniform &= bounds.is_empty();
        Some(linear)
    }

    fn read(&self, expr: &Expr, at: Use) -> Option<Linear> {
        match expr {
            _ if self.is_too_large() => None,
            Expr::Arith(op @ (Arith::Add | Arith::Sub | Arith::Mul), left, right) => {
                self.read(left, at)?.combine(*op, self.read(right, at)?)
            }
            Expr::Neg(operand) => Linear::invariant(&number(0)).combine(Arith::Sub, self.read(operand, at)?),
            Expr::Var(variable) => {
                let is_uniform = self.has_same_type(*variable);
                let linear = self.variable(*variable, at)?;
                Some(Linear { is_uniform: is_uniform && linear.is_uniform, ..linear })
            }
            _ => self.unchanging(expr),
        }
    }

    /// Any other operator, if it cannot fail and the loop writes nothing that it reads.
    fn unchanging(&self, expr: &Expr) -> Option<Linear> {
        let program = &self.loops.program;
        let is_unfit = expr.contains(&|part| self.is_too_large() || program.is_unsafe(part)) || expr.is_random();
        if is_unfit || Cell::read_by(program, expr).into_iter().any(|cell| self.is_written(cell)) {
            return None;
        }
        let mut linear = Linear::invariant(expr);
        expr.each_name(|&variable| linear.is_uniform &= self.has_same_type(variable));
        Some(linear)
    }

    fn is_written(&self, cell: Cell) -> bool {
        self.loops.writers(self.own, cell).next().is_some()
    }

    fn variable(&self, variable: VarId, at: Use) -> Option<Linear> {
        let Loops { program, forest, definitions, .. } = self.loops;
        let cell = Cell::Variable(variable);
        if Cell::of(program, variable).any(|own| own != cell && self.is_written(own)) {
            return None;
        } else if !self.is_written(cell) {
            return Some(Linear::invariant(&Expr::Var(variable)));
        } else if (self.is_basic)(variable) {
            return Some(Linear::basic(variable));
        }
        let definition = self.loops.only_definition(self.own, cell, at)?;
        let Block::Assign(_, value) = program.block(definition) else { return None };
        let linear = self.statement(value, Use::At(definition))?;
        let Some(basic) = linear.variable.map(Cell::Variable) else { return Some(linear) };
        // The basic variable must not have moved on since. At the head it cannot, as the definition dominates the use.
        let is_fresh = self.loops.writers(self.own, basic).all(|writer| is_at_head(self.loops, self.own, writer))
            || definitions.last(program, forest, &[cell, basic], forest[self.own].head, at) == Some(definition);
        is_fresh.then_some(linear)
    }
}

/// Whether it is one of the φs at the loop's head.
fn is_at_head(loops: &Loops, own: LoopId, node: NodeId) -> bool {
    let program = &loops.program;
    matches!(program.block(node), Block::Phi(_)) && program.id(node) == program.id(loops.forest[own].head)
}

impl<'a> Induction<'a> {
    pub fn new(loops: &'a Loops, most_increments: usize) -> Self {
        Self { loops, most_increments, basic: RefCell::default() }
    }

    /// `None` unless the variable is basic.
    pub fn increments(&self, own: LoopId, variable: VarId) -> Option<Increments> {
        self.basic.borrow_mut().entry((own, variable)).or_insert_with(|| self.find_increments(own, variable)).clone()
    }

    fn find_increments(&self, own: LoopId, variable: VarId) -> Option<Increments> {
        let Loops { program, forest, .. } = self.loops;
        let increment = |value: &Expr, at: Use| {
            let linear = Reading::new(self.loops, own, &|other| other == variable).statement(value, at)?;
            let (Use::At(node) | Use::After(node)) = at;
            (linear.factor == number(1)).then(|| Increment {
                node,
                amount: linear.offset,
                is_uniform: linear.is_uniform,
            })
        };
        let writers = || self.loops.writers(own, Cell::Variable(variable));
        if writers().nth(self.most_increments).is_some() {
            return None;
        }
        let mut increments = Vec::new();
        for node in writers() {
            match program.block(node) {
                Block::Assign(_, value) => increments.push(increment(value, Use::At(node))?),
                Block::Phi(phi) if is_at_head(self.loops, own, node) && writers().nth(1).is_none() => {
                    for (from, value) in &phi.operands {
                        let tail = program.nodes_of(*from).1;
                        if forest.contains(own, tail) {
                            increments.push(increment(value, Use::After(tail))?);
                        }
                    }
                }
                _ => return None,
            }
        }
        increments.retain(|increment| increment.amount != number(0));
        (1..=self.most_increments).contains(&increments.len()).then(|| increments.into())
    }

    /// An expression of the statement at `node`, in terms of a basic variable of the loop.
    pub fn linear(&self, own: LoopId, expr: &Expr, node: NodeId) -> Option<Linear> {
        Reading::new(self.loops, own, &|variable| self.increments(own, variable).is_some())
            .statement(expr, Use::At(node))
    }

    /// The variable that the statement defines, if that is basic.
    pub fn basic_at(&self, own: LoopId, node: NodeId) -> Option<VarId> {
        let target = match self.loops.program.block(node) {
            Block::Assign(target, _) => *target,
            Block::Phi(phi) => phi.target,
            _ => return None,
        };
        self.increments(own, target).map(|_| target)
    }

    /// The variable that the statement defines and its triple, if it is derived.
    pub fn derived_at(&self, own: LoopId, node: NodeId) -> Option<(VarId, Linear)> {
        let program = &self.loops.program;
        let Block::Assign(target, value) = program.block(node) else { return None };
        let mut writers = Cell::of(program, *target).flat_map(|cell| self.loops.writers(own, cell));
        if writers.nth(1).is_some() || self.increments(own, *target).is_some() {
            return None;
        }
        self.linear(own, value, node).filter(|linear| linear.variable.is_some()).map(|linear| (*target, linear))
    }

    /// `i,4,0`, for a triple at the statement.
    pub fn text(&self, linear: &Linear, node: NodeId) -> String {
        let program = &self.loops.program;
        let variable = linear.variable.map_or(number(0), Expr::Var);
        let parts = [&variable, &linear.factor, &linear.offset];
        parts.map(|part| program.show(part, program.scope(node)).replace(' ', "")).join(",")
    }
}
