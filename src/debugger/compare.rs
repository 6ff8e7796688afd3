//! Two branches side by side.

use std::cmp::Ordering;

use super::{Debugger, Status, index};
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;

/// How much further each branch is run, so that a comparison never keeps the user waiting.
const BUDGET: usize = 200_000;

pub struct Column {
    pub branch: usize,
    pub steps: usize,
    pub status: Status,
}

pub struct Comparison {
    pub columns: [Column; 2],
    /// Whether the two have the same analysis.
    pub comparable: bool,
    /// Each label with its two values, and `Less` where the first is more precise.
    pub rows: Vec<(NodeId, [Shown; 2], Option<Ordering>)>,
}

impl Debugger {
    /// Compares where the current branch and another end. Both keep their places.
    pub fn compare(&mut self, other: Option<usize>) -> Result<Comparison, String> {
        let neighbour = self.branch().parent.map(|(parent, _)| parent).or((self.branches.len() > 1).then(|| self.branches.len() - 1));
        let other = other.map(|number| index(number, self.branches.len(), "branch")).transpose()?.or(neighbour);
        let other = other.ok_or("there is only one branch; `w`, `:set` or Enter in W forks another")?;
        let comparable = self.branches[other].options().analysis.name == self.options().analysis.name;
        let program = self.program.clone();
        let [(left, firsts), (right, seconds)] = [other.min(self.current), other.max(self.current)].map(|number| {
            let branch = &mut self.branches[number];
            let (place, limit) = (branch.engine.clock().step(), branch.limit());
            branch.engine.clock_mut().seek(limit, BUDGET);
            let column = Column { branch: number, steps: branch.engine.clock().step(), status: branch.status() };
            let (table, side) = (branch.engine.table(When::Now), Side::context(branch.engine.direction()));
            let values: Vec<Shown> = program.by_label.iter().map(|&node| table.value(Cell::joined(node), side)).collect();
            drop(table);
            branch.engine.clock_mut().seek(place, usize::MAX);
            (column, values)
        });
        let row = |(&node, (first, second)): (&NodeId, (Shown, Shown))| {
            let order = if first == second { Some(Ordering::Equal) } else { self.engine().order(node, &first, &second).filter(|_| comparable) };
            (node, [first, second], order)
        };
        let rows = program.by_label.iter().zip(firsts.into_iter().zip(seconds)).map(row).collect();
        Ok(Comparison { columns: [left, right], comparable, rows })
    }
}
