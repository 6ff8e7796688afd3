//! Intervals, signs, sets of signs and congruences: one analysis over any domain of numbers.
//!
//! A test's effect is the identity; each of its edges keeps the states that take it. Memory is not tracked.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Analysis, Boundary, ByParts, Conditions, Origin, Presented, Start, Tests, binding, conditions};
use crate::base::int::Int;
use crate::domain::datum::{AsDatum, Datum};
use crate::domain::env::{Env, States};
use crate::domain::interval::{Bound, Interval};
use crate::domain::poset::Poset;
use crate::domain::shown::{Rebound, Shown, ValueKind};
use crate::domain::{Lift, Numeric};
use crate::flow::{Block, Expr, NodeId, ProcId, SiteId, Statements, VarId};
use crate::syntax::expr::{Arith, Compare, Predicate};

type State<N> = Option<Env<N>>;

/// Lets the parts of a product's value learn from each other; `None` if they have no number in common.
type Reduce<N> = Box<dyn Fn(&N) -> Option<N>>;

pub struct Numbers<N> {
    program: Rc<Statements>,
    lattice: Lift<States<N>>,
    start: Env<N>,
    rounded: Cell<bool>,
    filters: bool,
    /// What a local holds before it is assigned.
    first: Start,
    reduce: Option<Reduce<N>>,
}

impl<N: Numeric> Numbers<N> {
    pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> Self {
        let variables = program.variables.len();
        let mut start = Env::filled(N::TOP, variables);
        for (variable, range) in boundary.inputs.iter() {
            start.set(*variable, N::covering(range.clone()));
        }
        for variable in boundary.zeroed(program) {
            start.set(variable, N::constant(Int::ZERO));
        }
        Self {
            first: boundary.start,
            filters: boundary.tests != Tests::Ignore,
            program: program.clone(),
            lattice: Lift(States::new(variables)),
            start,
            rounded: Cell::new(false),
            reduce: None,
        }
    }

    /// The same analysis, with `reduce` applied after every operator.
    pub fn reducing(self, reduce: Reduce<N>) -> Self {
        Self { reduce: Some(reduce), ..self }
    }

    #[inline(always)]
    fn round(&self, value: N) -> N {
        let Some(rounded) = value.rounded() else { return value };
        self.rounded.set(true);
        rounded
    }

    #[inline(always)]
    fn settle(&self, value: N) -> Option<N> {
        self.reduced(self.round(value))
    }

    #[inline(always)]
    fn reduced(&self, value: N) -> Option<N> {
        match &self.reduce {
            Some(reduce) => reduce(&value),
            None => Some(value),
        }
    }

    /// `None` if every evaluation ends the execution.
    #[inline(always)]
    fn evaluate(&self, expr: &Expr, env: &Env<N>) -> Option<N> {
        match expr {
            Expr::Number(value) => Some(self.round(N::constant(value.clone()))),
            Expr::Var(variable) => self.settle(env.get(*variable).clone()),
            _ => self.evaluate_operator(expr, env),
        }
    }

    fn evaluate_operator(&self, expr: &Expr, env: &Env<N>) -> Option<N> {
        let mut value = None;
        for link in expr.chain(Expr::is_operation) {
            let Expr::Arith(op, left, right) = link else {
                value = Some(self.evaluate_link(link, value, env)?);
                continue;
            };
            let left = value.or_else(|| self.evaluate(left, env))?;
            value = Some(self.settle(left.arith(*op, &self.evaluate(right, env)?)?)?);
        }
        value
    }

    /// `first` is the first operand's value, if that is known. It is kept out of line, because its frame is large.
    #[inline(never)]
    fn evaluate_link(&self, expr: &Expr, mut first: Option<N>, env: &Env<N>) -> Option<N> {
        let mut of = |operand: &Expr| first.take().or_else(|| self.evaluate(operand, env));
        let value = match expr {
            Expr::Number(_) | Expr::Var(_) | Expr::Arith(..) => return self.evaluate(expr, env),
            Expr::Load(address) | Expr::Field(address, _) => {
                of(address)?;
                N::TOP
            }
            Expr::Any | Expr::Address(_) | Expr::Null => N::TOP,
            Expr::Coin(_) => N::constant(Int::ZERO).join(&N::constant(Int::ONE)),
            Expr::Index(array, index) => {
                of(index)?;
                env.get(*array).clone()
            }
            Expr::Deref(pointer, load) => {
                of(pointer)?;
                binding::read_through(self.program.pointees(*load), env, N::join).unwrap_or(N::TOP)
            }
            Expr::Alloc(_, arguments) | Expr::Opaque(_, arguments) => {
                for argument in arguments {
                    of(argument)?;
                }
                N::TOP
            }
            Expr::Rand(low, high) => N::covering(Interval::new(of(low)?.hull().low, of(high)?.hull().high)?),
            Expr::Neg(operand) => N::constant(Int::ZERO).arith(Arith::Sub, &of(operand)?)?,
            Expr::Truth(_) | Expr::Compare(..) | Expr::Is(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                conditions::value(self.split(expr, env))?
            }
        };
        self.settle(value)
    }

    /// The states in which `expr` may give a value in `wanted`.
    fn refine(&self, expr: &Expr, wanted: &N, mut env: Env<N>) -> State<N> {
        let mut pending = SmallVec::new();
        env = self.refine_top(expr, wanted, env, &mut pending)?;
        while let Some((operand, wanted)) = pending.pop() {
            env = self.refine_top(operand, &wanted, env, &mut pending)?;
        }
        Some(env)
    }

    /// Leaves the operands to refine next in `pending`, the first on top.
    #[inline(always)]
    fn refine_top<'e>(
        &self,
        expr: &'e Expr,
        wanted: &N,
        mut env: Env<N>,
        pending: &mut SmallVec<[(&'e Expr, N); 2]>,
    ) -> State<N> {
        match expr {
            Expr::Var(variable) => env.set(*variable, self.settle(env.get(*variable).meet(wanted)?)?),
            Expr::Neg(operand) => pending.push((operand, N::constant(Int::ZERO).arith(Arith::Sub, wanted)?)),
            Expr::Arith(op @ (Arith::Add | Arith::Sub), left, right) => {
                let (a, b) = (self.evaluate(left, &env)?, self.evaluate(right, &env)?);
                // Solve `a + b = wanted`, or `a - b = wanted`, for each operand.
                let (a, b) = if *op == Arith::Add {
                    (wanted.arith(Arith::Sub, &b)?, wanted.arith(Arith::Sub, &a)?)
                } else {
                    (wanted.arith(Arith::Add, &b)?, a.arith(Arith::Sub, wanted)?)
                };
                pending.extend([(&**right, b), (&**left, a)]);
            }
            Expr::Arith(Arith::Rem, left, right) if N::HAS_RESIDUES => {
                let remainder = self.settle(self.evaluate(expr, &env)?.meet(wanted)?)?;
                pending.push((left, remainder.dividends(&self.evaluate(right, &env)?)));
            }
            // Any other expression refines no variable, but it may be unable to give a wanted value.
            _ => {
                self.reduced(self.evaluate(expr, &env)?.meet(wanted)?)?;
            }
        }
        Some(env)
    }

    fn compare(&self, op: Compare, left: &Expr, right: &Expr, env: &Env<N>) -> State<N> {
        let (a, b) = (self.evaluate(left, env)?, self.evaluate(right, env)?);
        let env = self.refine(left, &a.satisfying(op, &b)?, env.clone())?;
        let wanted = b.satisfying(op.mirrored(), &a)?;
        // A number has nothing to learn. Only a reduction could still find that it is not wanted.
        let is_settled = matches!(right, Expr::Number(_)) && self.reduce.is_none();
        let env = if is_settled { env } else { self.refine(right, &wanted, env)? };
        if N::HAS_RESIDUES && op == Compare::Ne {
            return self.differing(right, &a, self.differing(left, &b, env)?);
        }
        Some(env)
    }

    /// `e % 2 != 0` makes e odd. `e % 2 != 1` does not make it even, as `-1 % 2` is -1.
    fn differing(&self, expr: &Expr, other: &N, env: Env<N>) -> State<N> {
        if let Expr::Arith(Arith::Rem, dividend, divisor) = expr
            && other.hull() == Interval::ZERO
            && self.evaluate(divisor, &env)?.hull().only().is_some_and(|only| only.abs() == Int::Small(2))
        {
            return self.refine(dividend, &N::TOP.having(Predicate::Odd, true)?, env);
        }
        Some(env)
    }

    /// The states in which the condition may give `outcome`.
    pub fn assume(&self, condition: &Expr, outcome: bool, env: &Env<N>) -> State<N> {
        let pick = |op: Compare| if outcome { op } else { op.negated() };
        match condition {
            Expr::Truth(value) => (*value == outcome).then(|| env.clone()),
            Expr::Compare(op, left, right) => self.compare(pick(*op), left, right, env),
            Expr::Is(predicate, operand) => {
                self.refine(operand, &self.evaluate(operand, env)?.having(*predicate, outcome)?, env.clone())
            }
            Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                let [no, yes] = self.split(condition, env);
                if outcome { yes } else { no }
            }
            number => self.compare(pick(Compare::Ne), number, &Expr::Number(Int::ZERO), env),
        }
    }

    fn split(&self, condition: &Expr, env: &Env<N>) -> [State<N>; 2] {
        conditions::split(&self.lattice, condition, env, &|simple, outcome, env| self.assume(simple, outcome, env))
    }
}

impl<N: Numeric + 'static> Analysis for Numbers<N> {
    type Lattice = Lift<States<N>>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> State<N> {
        None
    }

    fn has_exact_joins(&self) -> bool {
        self.reduce.is_none()
    }

    fn extremal(&self) -> State<N> {
        Some(self.start.clone())
    }

    fn transfer(&self, node: NodeId, state: &State<N>) -> State<N> {
        let mut env = state.clone()?;
        match self.program.block(node) {
            Block::Assign(target, value) => env.set(*target, self.evaluate(value, &env)?),
            Block::StoreIndex(_, place, value) | Block::StoreThrough(place, value) => {
                self.evaluate(place, &env)?;
                let value = self.evaluate(value, &env)?;
                binding::write(&self.program, node, &mut env, &value, N::join);
            }
            Block::Read(_) | Block::External(_) | Block::Return(_) => {
                for expr in self.program.expressions(node) {
                    self.evaluate(expr, &env)?;
                }
                binding::write(&self.program, node, &mut env, &N::TOP, N::join);
            }
            Block::Choose(target, choice) => {
                let runs = choice
                    .runs
                    .iter()
                    .map(|(low, high, _)| Interval { low: Bound::At(low.clone()), high: Bound::At(high.clone()) });
                env.set(*target, self.round(runs.map(N::covering).reduce(|a, b| a.join(&b))?));
            }
            Block::Assume(condition) | Block::Assert(condition) => return self.assume(condition, true, &env),
            Block::Test(_) | Block::Goto => {}
            Block::Store(..) | Block::Print(_) | Block::Use(_) | Block::Call(_) | Block::Ret(_) => {
                for expr in self.program.expressions(node) {
                    self.evaluate(expr, &env)?;
                }
            }
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => {
            }
        }
        Some(env)
    }

    fn filter(&self, test: NodeId, outcome: bool, state: &State<N>) -> Option<State<N>> {
        if !self.filters {
            return None;
        }
        let condition = self.program.expressions(test).next()?;
        Some(state.as_ref().and_then(|env| self.assume(condition, outcome, env)))
    }

    fn enter(&self, site: SiteId, caller: &State<N>) -> State<N> {
        let env = caller.as_ref()?;
        let arguments = self.program.sites[site].arguments.iter().map(|argument| self.evaluate(argument, env));
        let first = |local: &_| if self.first.zeroes(local) { N::constant(Int::ZERO) } else { N::TOP };
        Some(binding::enter(&self.program, site, env, arguments.collect::<Option<_>>()?, &N::TOP, first))
    }

    fn leave(&self, site: SiteId, caller: &State<N>, callee: &State<N>) -> State<N> {
        Some(binding::leave(&self.program, site, caller.as_ref()?, callee.as_ref()?, &N::TOP))
    }

    fn take_rounding(&self) -> bool {
        self.rounded.take()
    }
}

/// How many values of an endless chain are drawn.
pub(super) const DRAWN_PATH: usize = 6;

/// The lattice of one variable's values, with the way that it took through them.
pub fn poset<N: Numeric + AsDatum>(variable: Option<String>, mut path: Vec<Option<N>>) -> Poset {
    path.dedup();
    path.drain(..path.len().saturating_sub(DRAWN_PATH));
    let subject = variable.unwrap_or("a variable".to_string());
    let extent = match N::HEIGHT {
        None => ": a few, of a lattice of infinite height",
        Some(height) if height > N::landmarks().len() => ": a few, of a lattice whose rising chains all end",
        Some(_) => "",
    };
    let caption = format!("The values of {subject}{extent}");
    let landmarks = if N::HEIGHT.is_none() && path.len() > 2 { vec![N::TOP] } else { N::landmarks() };
    Poset::lifted(caption, landmarks, &path, N::leq, |value| value.datum().pretty())
}

/// f_ℓ for an analysis in which `assume` and `assert` filter.
pub fn formula(program: &Statements, node: NodeId, argument: &str) -> Option<String> {
    if let Block::Assume(condition) | Block::Assert(condition) = program.block(node) {
        return Some(format!("⟦{}⟧({argument})", program.show(condition, program.nodes[node].scope)));
    }
    binding::assignment(program, node, argument)
}

impl<N: Numeric + AsDatum + 'static> ByParts for Numbers<N> {
    type Part = VarId;

    fn part(&self, name: &str, scope: ProcId) -> Option<VarId> {
        binding::named(&self.program, name, scope)
    }

    fn part_name(&self, variable: &VarId, scope: ProcId) -> String {
        self.program.name_in(*variable, scope)
    }

    fn part_value(&self, state: &State<N>, variable: &VarId) -> Datum {
        state.as_ref().map_or(Datum::Bottom, |env| env.get(*variable).datum())
    }

    fn read_datum(&self, text: &str) -> Option<Datum> {
        N::parse(text).map(|value| value.datum())
    }

    fn assemble(&self, parts: &[(VarId, Datum)]) -> Result<State<N>, usize> {
        let mut env = Env::filled(N::TOP, self.program.variables.len());
        for (index, (variable, value)) in parts.iter().enumerate() {
            env.set(*variable, N::from_datum(value).ok_or(index)?);
        }
        Ok(Some(env))
    }

    fn decides(&self, node: NodeId, variable: &VarId) -> bool {
        binding::assigns(&self.program, node, *variable)
    }

    fn origin(&self, site: SiteId, leaving: bool, variable: &VarId) -> Origin<VarId> {
        binding::origin(&self.program, site, leaving, *variable)
    }
}

impl<N: Numeric + AsDatum + 'static> Presented for Numbers<N> {
    fn kind(&self) -> ValueKind {
        ValueKind::States
    }

    fn show(&self, state: &State<N>, scope: ProcId) -> Shown {
        state
            .as_ref()
            .map_or(Shown::Unreachable, |env| Shown::state(binding::bindings(&self.program, env, scope, N::datum)))
    }

    fn show_again(&self, old: &State<N>, state: &State<N>, scope: ProcId, shown: &mut Shown) -> Rebound {
        if let (Some(old), Some(new), Shown::State(listed)) = (old, state, &mut *shown) {
            return Some(binding::rebind(&self.program, [old, new], scope, &mut listed.bindings, N::datum));
        }
        *shown = self.show(state, scope);
        None
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        formula(&self.program, node, argument)
    }

    /// Seidl's bound: the state is reached once, and then each bound of each variable can jump once.
    fn widened_height_formula(&self) -> Option<[String; 2]> {
        let each = N::WIDENED_HEIGHT?;
        Some([format!("(1+{each}·v)"), format!("(1+{each}·{})", self.program.variables.len())])
    }

    fn poset(&self, scope: ProcId, part: Option<&VarId>, path: &[State<N>]) -> Poset {
        let variable = part.copied().or_else(|| self.program.visible(scope).next());
        let path: Vec<Option<N>> = path.iter().map(|state| Some(state.as_ref()?.get(variable?).clone())).collect();
        poset(variable.map(|variable| self.program.name_in(variable, scope)), path)
    }

    fn conditions(&self) -> Option<&dyn Conditions<State<N>>> {
        Some(self)
    }
}

impl<N: Numeric + AsDatum + 'static> Conditions<State<N>> for Numbers<N> {
    fn allows(&self, state: &State<N>, condition: &Expr) -> Option<bool> {
        Some(state.as_ref().is_some_and(|env| self.assume(condition, true, env).is_some()))
    }

    fn value_of(&self, state: &State<N>, variable: VarId) -> Datum {
        self.part_value(state, &variable)
    }
}
