//! Sparse conditional constant propagation, after Wegman and Zadeck.
//!
//! An SSA name has one value, so one cell does for the whole program, and a change goes straight to the uses. A φ joins
//! only over the edges that are known to be executable. What is found is then put in as `fold` does it.

mod board;
mod names;
mod solver;

use std::rc::Rc;

use self::names::Names;
use self::solver::{Cell, Solver};
use super::results::Numbers;
use super::work::Point;
use super::{Reason, Work, fold};
use crate::base::error::Result;
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::flow::{Expr, VarId};

pub fn run(work: &mut Work) -> Result<()> {
    let names = Names::of(&work.program);
    if !names.reassigned.is_empty() && !work.program.has_phis() {
        let name = quoted(&work.name(names.reassigned[0]));
        work.done.notices.push(format!("sccp is meant to follow `ssa`; {name} is assigned twice, and counts as ⊤"));
    }
    let solver = Rc::new(Solver::solve(&work.program, names, work.is_watched));
    for (index, turn) in solver.turns.iter().enumerate() {
        let own = solver.clone();
        work.display(move || board::after(&own, index));
        work.look(turn.statement, |_| Reason::new(&turn.text));
    }
    fold::put_in(work, solver.as_ref(), true);
    Ok(())
}

impl Numbers for Solver {
    fn may(&self, point: Point, condition: &Expr) -> bool {
        self.is_executable[self.program.id(point.node())] && self.evaluate(condition) != Cell::Constant(Int::ZERO)
    }

    fn must_in_some_context(&self, point: Point, condition: &Expr) -> bool {
        self.may(point, condition) && matches!(self.evaluate(condition), Cell::Constant(_))
    }

    fn constant(&self, _point: Point, variable: VarId) -> Option<Int> {
        if let Cell::Constant(number) = &self.cells[variable] { Some(number.clone()) } else { None }
    }

    fn text(&self, _point: Point, variable: VarId) -> String {
        self.cells[variable].to_string()
    }
}
