//! Two branches side by side.

use std::cmp::Ordering;

use super::branch::Status;
use super::state::{Debugger, index};
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;

/// How many steps further each branch is run, and with how much work, so that a comparison never keeps the user waiting.
const STEPS: usize = 200_000;
const WORK: usize = 2_000_000;

pub struct Column {
    pub branch: usize,
    pub steps: usize,
    pub status: Status,
    /// Whether the branch has dropped call strings that might matter.
    pub may_be_unsafe: bool,
    pub reason: String,
}

pub struct Comparison {
    pub columns: [Column; 2],
    /// Whether the two have the same analysis, or are both sets of points-to pairs.
    pub comparable: bool,
    /// Whether either follows the flow. If not, one row stands for all labels.
    pub follows_flow: bool,
    /// Each label with its two values, and `Less` where the first is more precise.
    pub rows: Vec<(NodeId, [Shown; 2], Option<Ordering>)>,
}

impl Comparison {
    /// The steps that each branch takes, and where it is the more precise.
    pub fn verdict(&self) -> Vec<String> {
        let line = |(Column { branch, steps, status, may_be_unsafe, reason }, better): (&Column, Ordering)| {
            let wins = self.rows.iter().filter(|(.., order)| *order == Some(better)).count();
            let precision = match wins {
                0 => String::new(),
                _ if self.follows_flow => format!(", more precise at {}", count(wins, "label")),
                _ => ", more precise".to_string(),
            };
            let end = match status {
                Status::Fixpoint if *may_be_unsafe => "a fixpoint that may be unsafe",
                Status::Fixpoint => "a fixpoint",
                Status::Running | Status::Limit => "no fixpoint yet",
            };
            format!("branch {} ({reason}): {end} after {}{precision}", branch + 1, count(*steps, "step"))
        };
        let mut lines: Vec<String> = self.columns.iter().zip([Ordering::Less, Ordering::Greater]).map(line).collect();
        if !self.comparable {
            lines.push("the analyses differ, so their values cannot be ordered".to_string());
        } else if self.rows.iter().all(|(.., order)| *order == Some(Ordering::Equal)) {
            lines.push("the two arrays are equal".to_string());
        }
        lines
    }
}

/// The order between two different sets of pairs: the one that lies within the other is the more precise.
fn inclusion(first: &Shown, second: &Shown) -> Option<Ordering> {
    let is_within = |small: &Shown, large: &Shown| match (small, large) {
        (Shown::Set(few), Shown::Set(many)) => few.len() + small.differences(large).len() == many.len(),
        _ => *small == Shown::Unreachable,
    };
    if is_within(first, second) { Some(Ordering::Less) } else { is_within(second, first).then_some(Ordering::Greater) }
}

impl Debugger {
    /// Compares where the current branch and another end. Both keep their places.
    pub fn compare(&mut self, other: Option<usize>) -> Result<Comparison> {
        let neighbour = self
            .branch()
            .parent
            .map(|(parent, _)| parent)
            .or((self.branches.len() > 1).then(|| self.branches.len() - 1));
        let other = other.map(|number| index(number, self.branches.len(), "branch")).transpose()?.or(neighbour);
        let other = other.ok_or("there is only one branch; `w`, `:set` or Enter in W forks another")?;
        if self.branches[other].options().function != self.options().function {
            return Err(Error::new("the two branches analyse different functions"));
        }
        if self.branches[other].program.source.dialect != self.program().source.dialect {
            return Err(Error::new("the two branches read the program in different dialects"));
        }
        let program = self.program().clone();
        let engines = [self.branches[other].engine.as_ref(), self.engine()];
        let flows = engines.map(|engine| engine.follows_flow());
        // Inside a procedure, an analysis that follows the flow has other names for the locals than one that does not.
        let are_pairs = (flows[0] == flows[1] || !program.has_procedures())
            && engines.iter().all(|engine| {
                !engine.follows_flow()
                    || engine.table(When::Now).arrows(Cell::joined(engine.program().init), Side::Entry).is_some()
            });
        let comparable = are_pairs || self.branches[other].options().analysis.name == self.options().analysis.name;
        let follows_flow = flows.contains(&true);
        let listed = if follows_flow { &program.by_label[..] } else { &program.by_label[..1] };
        let [(left, firsts), (right, seconds)] = [other.min(self.current), other.max(self.current)].map(|number| {
            let branch = &mut self.branches[number];
            let place = branch.engine.clock().step();
            let limit = branch.limit();
            let known = branch.engine.clock().marks().len() - 1;
            branch.engine.clock_mut().seek(limit.min(known + STEPS), WORK);
            let column = Column {
                branch: number,
                steps: branch.engine.clock().step(),
                status: branch.status(),
                may_be_unsafe: branch.engine.may_be_unsafe(),
                reason: branch.reason.clone(),
            };
            // The other branch may have other nodes, so values are read at the statements.
            let table = branch.engine.statement_table(When::Now);
            let side = Side::context(branch.engine.direction());
            let statement =
                |node: NodeId| if side == Side::Entry { program.ends(node).0 } else { program.ends(node).1 };
            let values: Vec<Shown> =
                listed.iter().map(|&node| table.value(Cell::joined(statement(node)), side)).collect();
            drop(table);
            branch.engine.clock_mut().seek(place, usize::MAX);
            (column, values)
        });
        // A value that is on its way up, or that leaves out calls, is smaller but not more precise: it is not safe.
        let is_safe = |column: &Column| column.status == Status::Fixpoint && !column.may_be_unsafe;
        let ordered = comparable && is_safe(&left) && is_safe(&right);
        let row = |(&node, (first, second)): (&NodeId, (Shown, Shown))| {
            let order = if first == second {
                Some(Ordering::Equal)
            } else if !ordered {
                None
            } else if are_pairs {
                inclusion(&first, &second)
            } else {
                self.engine().ordered().and_then(|lattice| lattice.order(node, &first, &second))
            };
            (node, [first, second], order)
        };
        let rows = listed.iter().zip(firsts.into_iter().zip(seconds)).map(row).collect();
        Ok(Comparison { columns: [left, right], comparable, follows_flow, rows })
    }
}
