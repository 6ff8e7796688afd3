//! The state space of branch prediction: the variables that tests depend on, their ranges and their classes.

use std::rc::Rc;

use super::Assumptions;
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::text::{grouped, quoted, unknown};
use crate::domain::interval::Bound;
use crate::domain::joint::Joint;
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, Statements, VarId};

/// A value or class number for each kept variable; `None` before it is set.
pub type State = Rc<[Option<Int>]>;

/// The state with one slot changed.
pub fn with(state: &State, slot: usize, held: Option<Int>) -> State {
    let mut state = state.clone();
    Rc::make_mut(&mut state)[slot] = held;
    state
}

/// The most values that are listed for one variable.
const MAX_VALUES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abstraction {
    Parity,
    Prime,
    Sign,
    Modulo(u32),
    Forget,
}

impl Abstraction {
    fn class_of(self, value: &Int) -> Int {
        match self {
            Self::Parity => value.residue(&2.into()),
            Self::Prime => i64::from(!value.is_prime()).into(),
            Self::Sign => (value.sign() as i64).into(),
            Self::Modulo(modulus) => value.residue(&i64::from(modulus).into()),
            Self::Forget => Int::ZERO,
        }
    }

    fn class_name(self, class: &Int) -> String {
        let name = match (self, class.small()) {
            (Self::Parity, Some(0)) => "even",
            (Self::Parity, _) => "odd",
            (Self::Prime, Some(0)) => "prime",
            (Self::Prime, _) => "nonprime",
            (Self::Sign, Some(-1)) => "-",
            (Self::Sign, Some(1)) => "+",
            (Self::Forget, _) => "any",
            _ => return class.to_string(),
        };
        name.to_string()
    }
}

/// A kept variable.
pub struct Slot {
    pub variable: VarId,
    pub range: Option<(Int, Int)>,
    /// Its first value.
    pub input: Option<(Int, Int)>,
    /// Whether `input` is from `--input`, and so is also what `read` gives.
    pub is_given: bool,
    pub abstraction: Option<Abstraction>,
    /// Kept only because a divisor or a bound of `rand` depends on it. It is unset where it has no distribution.
    pub optional: bool,
    /// The columns of the classification matrix A: each class with its members, sorted.
    pub classes: Vec<(Int, Vec<Int>)>,
}

impl Slot {
    /// What the state holds after the variable is given `value`.
    pub fn encode(&self, value: Int) -> Int {
        let value = match &self.range {
            Some((low, high)) if value < *low || value > *high => {
                &(&value - low).residue(&(&(high - low) + &Int::ONE)) + low
            }
            _ => value,
        };
        self.abstraction.map(|abstraction| abstraction.class_of(&value)).unwrap_or(value)
    }

    /// The values that `held` stands for; A† spreads a class evenly over them.
    pub fn decode<'a>(&'a self, held: &'a Int) -> &'a [Int] {
        let class = self.classes.binary_search_by(|(class, _)| class.cmp(held));
        class.map_or(std::slice::from_ref(held), |class| &self.classes[class].1)
    }

    pub fn text(&self, held: &Int) -> String {
        self.abstraction.map_or_else(|| held.to_string(), |abstraction| abstraction.class_name(held))
    }
}

/// `low..=high`, or `None` if those are more than can be listed.
pub fn values(low: &Int, high: &Int) -> Option<impl ExactSizeIterator<Item = Int> + use<>> {
    let count = if low > high { 0 } else { usize::try_from((high - low).small()?).ok()? + 1 };
    let low = low.clone();
    (count <= MAX_VALUES).then(|| (0..count).map(move |offset| &low + &Int::from(offset as i64)))
}

pub struct Space {
    program: Rc<Statements>,
    /// Sorted by name.
    pub slots: Vec<Slot>,
    slot_of: IndexVec<VarId, Option<usize>>,
}

impl Space {
    /// Keeps what the tests depend on, and what decides whether the `watched` blocks end the run.
    pub fn new(program: &Rc<Statements>, assumptions: &Assumptions, watched: &[NodeId]) -> Result<Self> {
        let names = || program.variables.iter().map(|variable| variable.name.as_str());
        let mentioned =
            assumptions.ranges.iter().map(|range| &range.0).chain(assumptions.abstractions.iter().map(|pair| &pair.0));
        if let Some(stranger) = mentioned.into_iter().find(|&name| names().all(|known| known != name)) {
            return Err(Error::new(unknown("variable", stranger, names())));
        }
        let needed = kept_variables(program, assumptions, &[]);
        let kept = kept_variables(program, assumptions, watched);
        let slots = program
            .alphabet
            .iter()
            .filter(|&&variable| kept[variable])
            .map(|&variable| slot(program, assumptions, variable, !needed[variable]));
        let slots: Vec<Slot> = slots.collect::<Result<_>>()?;
        let mut slot_of = kept.map(|_| None);
        for (index, slot) in slots.iter().enumerate() {
            slot_of[slot.variable] = Some(index);
        }
        Ok(Self { program: program.clone(), slots, slot_of })
    }

    pub fn slot(&self, variable: VarId) -> Option<usize> {
        self.slot_of[variable]
    }

    /// The kept variables that the expressions read, as sorted slots.
    pub fn read_by<'a>(&self, expressions: impl IntoIterator<Item = &'a Expr>) -> Vec<usize> {
        let mut slots = Vec::new();
        for expr in expressions {
            self.program.each_read(expr, |&variable| slots.extend(self.slot(variable)));
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// `x=0,y=odd`, without the variables that are not set.
    pub fn name(&self, state: &[Option<Int>], scope: ProcId, with_forgotten: bool) -> Joint {
        let shown = self
            .slots
            .iter()
            .zip(state)
            .filter(|(slot, _)| with_forgotten || slot.abstraction != Some(Abstraction::Forget));
        let binding = |(slot, held): (&Slot, &Option<Int>)| {
            Some((self.program.name_in(slot.variable, scope), Some(slot.text(held.as_ref()?))))
        };
        Joint(shown.filter_map(binding).collect())
    }
}

fn slot(program: &Statements, assumptions: &Assumptions, variable: VarId, optional: bool) -> Result<Slot> {
    let name = &program.variables[variable].name;
    let given = assumptions.ranges.iter().chain(&program.start().ranges).find(|range| range.0 == *name);
    let mut range = given.map(|(_, low, high)| (low.clone(), high.clone()));
    let is_own = program.variables[variable].scope == MAIN && !program.start().parameters.contains(&variable);
    let starts_at_zero = assumptions.boundary.start.zeroes(&program.variables[variable]) && is_own;
    let given_input = assumptions.boundary.inputs.iter().find(|(known, _)| *known == variable);
    let is_given = given_input.is_some();
    let input = match given_input.map(|(_, input)| (&input.low, &input.high)) {
        None if starts_at_zero => Some((Int::ZERO, Int::ZERO)),
        None => None,
        Some((Bound::At(low), Bound::At(high))) => Some((low.clone(), high.clone())),
        Some(_) => return Err(Error::new(format!("a uniform --input for {} needs finite bounds", quoted(name)))),
    };
    if matches!((&input, &range), (Some(input), Some(range)) if input.0 < range.0 || input.1 > range.1) {
        let first = if is_given { "the --input for" } else { "under --start zero, the first value of" };
        return Err(Error::new(format!("{first} {} is not within its range", quoted(name))));
    }
    let abstraction =
        assumptions.abstractions.iter().find(|(known, _)| known == name).map(|&(_, abstraction)| abstraction);
    let mut classes = std::collections::BTreeMap::<Int, Vec<Int>>::new();
    if let Some(abstraction) = abstraction {
        if is_given {
            range = range.or(input.clone());
        }
        let members = range.as_ref().and_then(|(low, high)| values(low, high)).ok_or_else(|| {
            let message =
                format!("abstracting {} needs its range, of at most {} values", quoted(name), grouped(MAX_VALUES));
            Error::new(message).hint(format!("add --range {name}=0..99"))
        })?;
        for member in members {
            classes.entry(abstraction.class_of(&member)).or_default().push(member);
        }
    }
    Ok(Slot { variable, range, input, is_given, abstraction, optional, classes: classes.into_iter().collect() })
}

/// The variables that tests read or that can make a `watched` block fail, and all that flow into those.
fn kept_variables(program: &Statements, assumptions: &Assumptions, watched: &[NodeId]) -> IndexVec<VarId, bool> {
    let mut sources = program.variables.map(|_| Vec::new());
    let mut pending = Vec::new();
    for &node in watched {
        for operand in program.expressions(node).flat_map(Expr::critical_operands) {
            program.each_read(operand, |&variable| pending.push(variable));
        }
    }
    let mut feeds = |target: VarId, expr: &Expr| program.each_read(expr, |&source| sources[target].push(source));
    for node in program.nodes.ids() {
        match program.block(node) {
            Block::Test(_) if assumptions.branches.iter().any(|(test, _)| *test == node) => {}
            Block::Test(condition) | Block::Assume(condition) | Block::Assert(condition) => {
                program.each_read(condition, |&variable| pending.push(variable));
            }
            Block::Assign(target, value) => feeds(*target, value),
            Block::Choose(..)
            | Block::Read(_)
            | Block::Store(..)
            | Block::Print(_)
            | Block::Use(_)
            | Block::Call(_)
            | Block::Return(_) => {}
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => {
            }
            Block::StoreIndex(..) | Block::StoreThrough(..) | Block::External(_) | Block::Goto | Block::Ret(_) => {}
        }
    }
    for site in &program.sites {
        let callee = &program.procedures[site.callee];
        for (&parameter, argument) in callee.values.iter().zip(&site.arguments) {
            feeds(parameter, argument);
        }
        for (&target, &result) in site.targets.iter().zip(&callee.results) {
            feeds(target, &Expr::Var(result));
        }
    }
    let mut kept = sources.map(|_| false);
    while let Some(variable) = pending.pop() {
        kept[variable] = true;
        pending.append(&mut sources[variable]);
    }
    kept
}
