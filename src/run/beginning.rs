//! What the variables hold before a run assigns to them.

use std::rc::Rc;

use super::choice::Chooser;
use super::memory::Unset;
use super::types::drawn_range;
use crate::analysis::{Boundary, Start};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::domain::{Numeric, Scalar};
use crate::flow::{Statements, VarId, Variable, VariableKind};

/// The states in which a run may begin.
#[derive(Clone)]
pub struct Beginning {
    start: Start,
    /// For each global that starts unknown, its range.
    ranges: IndexVec<VarId, Option<Interval>>,
}

impl Beginning {
    pub fn new(program: &Statements, boundary: &Boundary) -> Self {
        let is_open = matches!(boundary.start, Start::Unknown | Start::Language);
        let whole = |variable: VarId| drawn_range(program, variable).unwrap_or(Interval::TOP);
        let mut ranges = program.variables.map(|_| None);
        for (id, variable) in program.variables.enumerated() {
            let has_value = !matches!(variable.kind, VariableKind::Record(_) | VariableKind::Function);
            if is_open && has_value && !variable.is_zeroed {
                ranges[id] = Some(whole(id));
            }
        }
        for &parameter in &program.start().parameters {
            ranges[parameter] = Some(whole(parameter));
        }
        for (variable, range) in &boundary.inputs {
            // A range that lies wholly outside the type is kept, and the run warns of it.
            ranges[*variable] = Some(range.meet(&whole(*variable)).unwrap_or(range.clone()));
        }
        Self { start: boundary.start, ranges }
    }

    /// The same, where `var x : {0..3}` says what x may start as, unless the boundary does.
    pub fn as_declared(program: &Statements, boundary: &Boundary) -> Self {
        let is_open = matches!(boundary.start, Start::Unknown | Start::Language);
        let mut inputs = Vec::new();
        for (name, low, high) in program.start().ranges.iter().filter(|_| is_open) {
            let range = Interval::new(Bound::At(low.clone()), Bound::At(high.clone()));
            inputs.extend(program.global(name).ok().zip(range));
        }
        inputs.extend(boundary.inputs.iter().cloned());
        Self::new(program, &Boundary { inputs, ..boundary.clone() })
    }

    /// The same, with these inputs fixed.
    pub fn with(&self, inputs: &[(VarId, Int)]) -> Self {
        let mut fixed = self.clone();
        for (variable, number) in inputs {
            fixed.ranges[*variable] = Some(Interval::point(number.clone()));
        }
        fixed
    }

    pub(super) fn global(&self, program: &Statements, id: VarId, chooser: &mut dyn Chooser) -> Unset {
        let variable = &program.variables[id];
        match &self.ranges[id] {
            None => self.unassigned(variable),
            Some(range) if !variable.is_array() => {
                Unset::Input { number: chooser.input(id, range), is_given: range.low == range.high }
            }
            Some(Interval { low: Bound::At(low), high: Bound::At(high) }) if low == high => Unset::Is(low.clone()),
            Some(range) => Unset::Open(Some(Rc::new(range.clone()))),
        }
    }

    /// What a variable holds that is no input.
    pub(super) fn unassigned(&self, variable: &Variable) -> Unset {
        match self.start {
            Start::Unknown | Start::Language if !variable.is_zeroed => Unset::Open(None),
            Start::Unknown | Start::Language | Start::Zero => Unset::Is(Int::ZERO),
            Start::Undefined => Unset::Undefined,
        }
    }
}
