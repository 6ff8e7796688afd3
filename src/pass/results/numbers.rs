//! What an analysis of numbers knows, whichever one it is.

use std::rc::Rc;

use super::Solved;
use crate::analysis::constants::Constants;
use crate::analysis::numeric;
use crate::analysis::product::{Factors, Product};
use crate::analysis::relations::{Kind, Relations};
use crate::analysis::{Boundary, Presented, Tests};
use crate::base::error::Result;
use crate::base::int::Int;
use crate::domain::compact::Compact;
use crate::domain::congruence::Congruence;
use crate::domain::sign::{Sign, SignSet};
use crate::flow::{Expr, Statements, VarId};
use crate::pass::work::Point;

pub trait Numbers {
    /// Whether some state there may satisfy the condition.
    fn may(&self, point: Point, condition: &Expr) -> bool;

    /// Whether, for some call of the procedure, every state there satisfies it.
    fn must_in_some_context(&self, point: Point, condition: &Expr) -> bool;

    /// The one value that the variable has in every state there.
    fn constant(&self, point: Point, variable: VarId) -> Option<Int>;

    /// The variable's value as tables show it.
    fn text(&self, point: Point, variable: VarId) -> String;
}

impl<A: Presented> Numbers for Solved<A> {
    fn may(&self, point: Point, condition: &Expr) -> bool {
        let conditions = self.analysis().conditions();
        self.each(point).any(|value| conditions.and_then(|judge| judge.allows(&value, condition)) != Some(false))
    }

    fn must_in_some_context(&self, point: Point, condition: &Expr) -> bool {
        let Some(judge) = self.analysis().conditions() else { return false };
        let never = |value: &_, condition: &Expr| judge.allows(value, condition) == Some(false);
        self.each(point).any(|value| never(&value, &condition.negated()) && !never(&value, condition))
    }

    fn constant(&self, point: Point, variable: VarId) -> Option<Int> {
        self.analysis().conditions()?.value_of(&self.at(point)?, variable).bounds()?.only().cloned()
    }

    fn text(&self, point: Point, variable: VarId) -> String {
        let known = self.at(point).zip(self.analysis().conditions());
        known.map_or("⊥".to_string(), |(value, judge)| judge.value_of(&value, variable).pretty())
    }
}

const NAMES: [&str; 8] = ["cp", "interval", "sign", "sign-set", "congruence", "zone", "octagon", "polyhedra"];

pub fn is_numeric(analysis: &str) -> bool {
    NAMES.contains(&analysis) || (analysis.contains('+') && Factors::parse(analysis).is_ok())
}

/// Solves the analysis of this name, with tests that filter.
pub fn numbers(program: &Rc<Statements>, analysis: &str) -> Result<Box<dyn Numbers>> {
    fn solved<A: Presented>(program: &Rc<Statements>, analysis: A) -> Result<Box<dyn Numbers>> {
        Ok(Box::new(Solved::new(program, analysis)?))
    }
    let boundary = &Boundary { tests: Tests::Filter, ..Boundary::default() };
    match analysis {
        "cp" => solved(program, Constants::new(program, boundary)),
        "interval" => solved(program, numeric::Numbers::<Compact>::new(program, boundary)),
        "sign" => solved(program, numeric::Numbers::<Sign>::new(program, boundary)),
        "sign-set" => solved(program, numeric::Numbers::<SignSet>::new(program, boundary)),
        "congruence" => solved(program, numeric::Numbers::<Congruence>::new(program, boundary)),
        "zone" => solved(program, Relations::new(program, boundary, Kind::Zone)),
        "octagon" => solved(program, Relations::new(program, boundary, Kind::Octagon)),
        "polyhedra" => solved(program, Relations::new(program, boundary, Kind::Polyhedra)),
        product => solved(program, Product::new(program, boundary, &Factors::parse(product)?)),
    }
}
