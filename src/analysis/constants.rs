//! Constant propagation, with the memory cells whose address is known. Monotone, but not distributive.
//!
//! With `--start undefined` it is the Dragon Book's. An operation on `undef` gives `undef`, and so does one that fails.
//! Memory is then not followed, because a store to an undefined address would not be monotone.

use std::cell::Cell;
use std::rc::Rc;

use super::{Analysis, Boundary, ByParts, Conditions, Origin, Presented, Start, Tests, binding};
use crate::base::int::Int;
use crate::domain::datum::Datum;
use crate::domain::env::{Env, Pointwise};
use crate::domain::flat::Constant::{Known, Top, Undefined};
use crate::domain::flat::{Cells, Constant, ConstantLattice, Memory};
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::{Lattice, Lift, Product};
use crate::flow::{Block, Expr, NodeId, ProcId, SiteId, Statements, VarId, Variable};
use crate::syntax::expr::{Arith, Compare};

type Store = (Env<Constant>, Cells);
type State = Option<Store>;

#[derive(Clone)]
pub enum Place {
    Variable(VarId),
    Cell(Int),
}

pub struct Constants {
    program: Rc<Statements>,
    lattice: Lift<Product<Pointwise<ConstantLattice>, Memory>>,
    start: Env<Constant>,
    rounded: Cell<bool>,
    has_undefined: bool,
    /// What a local holds before it is assigned.
    first: Start,
    filters: bool,
}

fn datum(constant: &Constant) -> Datum {
    match constant {
        Known(value) => Datum::Number(value.clone()),
        Top => Datum::Top,
        Undefined => Datum::Undefined,
    }
}

fn truth(holds: bool) -> Constant {
    Known(i64::from(holds).into())
}

fn unassigned(start: Start, variable: &Variable) -> Constant {
    match start {
        Start::Undefined => Undefined,
        _ if start.zeroes(variable) => Known(Int::ZERO),
        _ => Top,
    }
}

impl Constants {
    pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> Self {
        let variables = program.variables.len();
        let stores = program.nodes.ids().filter(|&node| matches!(program.block(node), Block::Store(..))).count();
        let mut start = Env::filled(Top, variables);
        for (variable, range) in boundary.inputs.iter() {
            start.set(*variable, range.only().cloned().map_or(Top, Known));
        }
        let first = boundary.start;
        for variable in boundary.unset(program) {
            start.set(variable, unassigned(first, &program.variables[variable]));
        }
        let has_undefined = first == Start::Undefined;
        let filters = boundary.tests == Tests::Filter;
        let lattice =
            Lift(Product(Pointwise { values: ConstantLattice { has_undefined }, variables }, Memory { stores }));
        Self { first, has_undefined, filters, program: program.clone(), lattice, start, rounded: Cell::new(false) }
    }

    /// `None` if the evaluation ends the execution.
    fn evaluate(&self, expr: &Expr, store: &Store) -> Option<Constant> {
        let (env, cells) = store;
        let unary = |operand: &Expr, op: &dyn Fn(Int) -> Option<Constant>| match self.evaluate(operand, store)? {
            Known(value) => op(value),
            unknown => Some(unknown),
        };
        let binary = |left: &Expr, right: &Expr, op: &dyn Fn(Int, Int) -> Option<Constant>| {
            let left = self.evaluate(left, store)?;
            let right = self.evaluate(right, store)?;
            match (left, right) {
                (Known(a), Known(b)) if self.has_undefined => Some(op(a, b).unwrap_or(Undefined)),
                (Known(a), Known(b)) => op(a, b),
                (Top, _) | (_, Top) => Some(Top),
                (Undefined, _) | (_, Undefined) => Some(Undefined),
            }
        };
        let truth_of = |operand: &Expr| unary(operand, &|value| Some(truth(value != Int::ZERO)));
        let value = match expr {
            Expr::Number(value) => Known(value.clone()),
            Expr::Var(variable) => env.get(*variable).clone(),
            Expr::Load(address) => unary(address, &|address| Some(cells.get(&address)))?,
            Expr::Any | Expr::Address(_) | Expr::Null | Expr::Coin(_) => Top,
            Expr::Field(pointer, _) => self.evaluate(pointer, store).map(|_| Top)?,
            Expr::Index(array, index) => {
                self.evaluate(index, store)?;
                env.get(*array).clone()
            }
            Expr::Deref(pointer, load) => {
                self.evaluate(pointer, store)?;
                binding::read_through(self.program.pointees(*load), env, Constant::join).unwrap_or(Top)
            }
            Expr::Alloc(_, arguments) | Expr::Opaque(_, arguments) => {
                for argument in arguments {
                    self.evaluate(argument, store)?;
                }
                Top
            }
            Expr::Rand(low, high) => {
                binary(low, high, &|low, high| (low <= high).then(|| Known(low).join(&Known(high))))?
            }
            Expr::Neg(operand) => unary(operand, &|value| Arith::Sub.apply(&Int::ZERO, &value).map(Known))?,
            Expr::Arith(op, left, right) => binary(left, right, &|a, b| op.apply(&a, &b).map(Known))?,
            Expr::Truth(value) => truth(*value),
            Expr::Compare(op, left, right) => binary(left, right, &|a, b| Some(truth(op.holds(a.cmp(&b)))))?,
            Expr::Is(predicate, operand) => unary(operand, &|value| Some(truth(predicate.holds(&value))))?,
            Expr::Not(operand) => unary(operand, &|value| Some(truth(value == Int::ZERO)))?,
            Expr::And(left, right) => {
                unary(left, &|first| if first == Int::ZERO { Some(truth(false)) } else { truth_of(right) })?
            }
            Expr::Or(left, right) => {
                unary(left, &|first| if first == Int::ZERO { truth_of(right) } else { Some(truth(true)) })?
            }
        };
        if matches!(&value, Known(value) if value.is_oversized()) {
            self.rounded.set(true);
            return Some(Top);
        }
        Some(value)
    }

    /// What `store` becomes if the condition gives `outcome`. An undefined condition gives neither.
    fn assume(&self, condition: &Expr, outcome: bool, store: &Store) -> State {
        match self.evaluate(condition, store)? {
            Known(value) => return ((value != Int::ZERO) == outcome).then(|| store.clone()),
            Undefined => return None,
            Top => {}
        }
        match condition {
            Expr::Not(operand) => self.assume(operand, !outcome, store),
            Expr::And(left, right) | Expr::Or(left, right) => {
                // The outcome of the left operand after which the right one is evaluated.
                let goes_on = matches!(condition, Expr::And(..));
                let both = self.assume(left, goes_on, store).and_then(|store| self.assume(right, outcome, &store));
                if outcome == goes_on {
                    return both;
                }
                // Taking the left operand apart a second time would double the work at each level.
                let is_simple = !matches!(**left, Expr::And(..) | Expr::Or(..) | Expr::Not(_));
                let early = if is_simple { self.assume(left, outcome, store) } else { Some(store.clone()) };
                self.lattice.join(&both, &early)
            }
            Expr::Compare(op, left, right) if *op == if outcome { Compare::Eq } else { Compare::Ne } => {
                self.equate(right, left, self.equate(left, right, store.clone())?)
            }
            Expr::Var(_) if !outcome => self.equate(condition, &Expr::Number(Int::ZERO), store.clone()),
            _ => Some(store.clone()),
        }
    }

    /// If `side` is a variable, gives it what is known of `other`.
    fn equate(&self, side: &Expr, other: &Expr, mut store: Store) -> State {
        let value = self.evaluate(other, &store)?;
        if let Expr::Var(variable) = side
            && value.leq(store.0.get(*variable))
        {
            store.0.set(*variable, value);
        }
        Some(store)
    }

    fn read(state: &State, place: &Place) -> Option<Constant> {
        state.as_ref().map(|(env, cells)| match place {
            Place::Variable(variable) => env.get(*variable).clone(),
            Place::Cell(address) => cells.get(address),
        })
    }
}

impl Analysis for Constants {
    type Lattice = Lift<Product<Pointwise<ConstantLattice>, Memory>>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> State {
        None
    }

    fn has_exact_joins(&self) -> bool {
        true
    }

    fn extremal(&self) -> State {
        Some((self.start.clone(), Cells::default()))
    }

    fn transfer(&self, node: NodeId, state: &State) -> State {
        let before = state.as_ref()?;
        let (mut env, mut cells) = before.clone();
        match self.program.block(node) {
            Block::Assign(target, value) => env.set(*target, self.evaluate(value, before)?),
            Block::StoreIndex(_, place, value) | Block::StoreThrough(place, value) => {
                self.evaluate(place, before)?;
                binding::write(&self.program, node, &mut env, &self.evaluate(value, before)?, Constant::join);
            }
            Block::Read(_) | Block::External(_) | Block::Return(_) => {
                for expr in self.program.expressions(node) {
                    self.evaluate(expr, before)?;
                }
                binding::write(&self.program, node, &mut env, &Top, Constant::join);
                if self.program.writes_memory(node) {
                    cells = Cells::default();
                }
            }
            Block::Choose(target, choice) => {
                let ends = choice.runs.iter().flat_map(|(low, high, _)| [Known(low.clone()), Known(high.clone())]);
                env.set(*target, ends.reduce(|a, b| a.join(&b))?);
            }
            Block::Store(address, value) => match (self.evaluate(address, before)?, self.evaluate(value, before)?) {
                (Known(address), value) if !self.has_undefined => cells.set(address, value),
                _ => cells = Cells::default(),
            },
            Block::Assume(condition) | Block::Assert(condition) if self.filters => {
                return self.assume(condition, true, before);
            }
            Block::Goto => {}
            Block::Print(_) | Block::Use(_) | Block::Call(_) | Block::Ret(_) => {
                for expr in self.program.expressions(node) {
                    self.evaluate(expr, before)?;
                }
            }
            Block::Test(_) | Block::Assume(_) | Block::Assert(_) => {}
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => {
            }
        }
        Some((env, cells))
    }

    fn filter(&self, test: NodeId, outcome: bool, state: &State) -> Option<State> {
        if !self.filters {
            return None;
        }
        let condition = self.program.expressions(test).next()?;
        Some(state.as_ref().and_then(|store| self.assume(condition, outcome, store)))
    }

    fn enter(&self, site: SiteId, caller: &State) -> State {
        let store @ (env, cells) = caller.as_ref()?;
        let arguments = self.program.sites[site].arguments.iter().map(|argument| self.evaluate(argument, store));
        let arguments = arguments.collect::<Option<_>>()?;
        Some((
            binding::enter(&self.program, site, env, arguments, &Top, |local| unassigned(self.first, local)),
            cells.clone(),
        ))
    }

    fn leave(&self, site: SiteId, caller: &State, callee: &State) -> State {
        let (caller, _) = caller.as_ref()?;
        let (callee, cells) = callee.as_ref()?;
        Some((binding::leave(&self.program, site, caller, callee, &Top), cells.clone()))
    }

    fn take_rounding(&self) -> bool {
        self.rounded.take()
    }
}

impl ByParts for Constants {
    type Part = Place;

    fn part(&self, name: &str, scope: ProcId) -> Option<Place> {
        match name.strip_prefix("M[").and_then(|rest| rest.strip_suffix(']')) {
            Some(address) => Int::parse(address).map(Place::Cell),
            None => binding::named(&self.program, name, scope).map(Place::Variable),
        }
    }

    fn part_name(&self, place: &Place, scope: ProcId) -> String {
        match place {
            Place::Variable(variable) => self.program.name_in(*variable, scope),
            Place::Cell(address) => format!("M[{address}]"),
        }
    }

    fn part_value(&self, state: &State, place: &Place) -> Datum {
        Self::read(state, place).map_or(Datum::Bottom, |constant| datum(&constant))
    }

    fn read_datum(&self, text: &str) -> Option<Datum> {
        match text {
            "top" | "nac" => Some(Datum::Top),
            "undef" | "undefined" => Some(Datum::Undefined),
            // Courses that have `undef` often write it ⊥.
            "bot" if self.has_undefined => Some(Datum::Undefined),
            _ => Int::parse(text).map(Datum::Number),
        }
    }

    fn assemble(&self, parts: &[(Place, Datum)]) -> Result<State, usize> {
        let mut env = Env::filled(Top, self.program.variables.len());
        let mut cells = Cells::default();
        for (index, (place, value)) in parts.iter().enumerate() {
            let value = match value {
                Datum::Top => Top,
                Datum::Undefined if self.has_undefined => Undefined,
                Datum::Number(number) => Known(number.clone()),
                _ => return Err(index),
            };
            match place {
                Place::Variable(variable) => env.set(*variable, value),
                Place::Cell(address) => cells.set(address.clone(), value),
            }
        }
        Ok(Some((env, cells)))
    }

    /// A store to another address leaves a cell alone, so stores show as the blocks that changed it.
    fn decides(&self, node: NodeId, place: &Place) -> bool {
        matches!(place, Place::Variable(variable) if binding::assigns(&self.program, node, *variable))
    }

    fn origin(&self, site: SiteId, leaving: bool, place: &Place) -> Origin<Place> {
        match place {
            Place::Variable(variable) => binding::origin(&self.program, site, leaving, *variable).map(Place::Variable),
            Place::Cell(_) => Origin::Source(place.clone()),
        }
    }
}

impl Presented for Constants {
    fn kind(&self) -> ValueKind {
        ValueKind::States
    }

    fn show(&self, state: &State, scope: ProcId) -> Shown {
        let Some((env, cells)) = state else { return Shown::Unreachable };
        let mut entries = binding::bindings(&self.program, env, scope, datum);
        entries.extend(
            cells.known().iter().map(|(address, value)| (format!("M[{address}]"), Datum::Number(value.clone()))),
        );
        Shown::state(entries)
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        let show = |expr: &Expr| self.program.show(expr, self.program.nodes[node].scope);
        if let Block::Store(address, value) = self.program.block(node) {
            return Some(format!("{argument}[M[⟦{}⟧] ↦ ⟦{}⟧]", show(address), show(value)));
        }
        if let Block::Assume(condition) | Block::Assert(condition) = self.program.block(node)
            && self.filters
        {
            return Some(format!("⟦{}⟧({argument})", show(condition)));
        }
        binding::assignment(&self.program, node, argument)
    }

    fn poset(&self, scope: ProcId, part: Option<&Place>, path: &[State]) -> Poset {
        let place = part.cloned().or_else(|| self.program.visible(scope).next().map(Place::Variable));
        let path: Vec<_> = path.iter().map(|state| Self::read(state, place.as_ref()?)).collect();
        let subject = place.map_or("a variable".to_string(), |place| self.part_name(&place, scope));
        let caption = format!("The values of {subject}: every integer lies between ⊥ and ⊤");
        let mut values = if self.has_undefined { vec![Undefined] } else { Vec::new() };
        values.extend((-2..=2).map(|number| Known(number.into())));
        values.push(Top);
        Poset::lifted(caption, values, &path, Constant::leq, |value| datum(value).pretty())
    }

    fn conditions(&self) -> Option<&dyn Conditions<State>> {
        Some(self)
    }
}

impl Conditions<State> for Constants {
    fn allows(&self, state: &State, condition: &Expr) -> Option<bool> {
        let value = state.as_ref().and_then(|store| self.evaluate(condition, store));
        Some(value.is_some_and(|value| value != truth(false)))
    }

    fn value_of(&self, state: &State, variable: VarId) -> Datum {
        self.part_value(state, &Place::Variable(variable))
    }
}
