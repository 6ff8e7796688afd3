//! Two branches side by side.

use std::cmp::Ordering;
use std::rc::Rc;

use super::stage::Status;
use super::state::{Debugger, index};
use crate::base::error::{Error, Result};
use crate::base::text::{count, join};
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::{NodeId, Statements};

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

/// The program that a branch ends with.
pub struct Outcome {
    pub branch: usize,
    pub passes: String,
    /// With its printed text.
    pub program: Rc<Statements>,
}

impl Outcome {
    pub fn summary(&self) -> String {
        let passes = if self.passes.is_empty() { "no pass" } else { &self.passes };
        format!("branch {} ({passes}): {}", self.branch + 1, count(self.program.body().order().count(), "statement"))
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
    /// The branch with this number, or else the one to compare the current one with.
    fn other_branch(&self, other: Option<usize>) -> Result<usize> {
        let neighbour = self
            .branch()
            .parent
            .map(|(parent, _)| parent)
            .or((self.branches.len() > 1).then(|| self.branches.len() - 1));
        let other = other.map(|number| index(number, self.branches.len(), "branch")).transpose()?.or(neighbour);
        let other = other.ok_or("there is only one branch; `w`, `:set` or Enter in W forks another")?;
        if self.stage_of(other).options().function != self.options().function {
            return Err(Error::new("the two branches analyse different functions"));
        }
        if self.stage_of(other).options().dialect.unwrap_or(self.source().dialect)
            != self.options().dialect.unwrap_or(self.source().dialect)
        {
            return Err(Error::new("the two branches read the program in different dialects"));
        }
        Ok(other)
    }

    /// The programs that the current branch and another end with. `None` if no pass sets them apart.
    pub fn compare_programs(&self, other: Option<usize>) -> Result<Option<[Outcome; 2]>> {
        let other = self.other_branch(other)?;
        let both = [other.min(self.current), other.max(self.current)];
        let passes = |branch: usize| {
            let after = Some(&self.stage_of(branch).options().after).filter(|after| !after.is_empty());
            join(after.into_iter().chain(self.branches[branch].rewrites().map(|rewrite| &rewrite.applied.name)), ", ")
        };
        if passes(other) == passes(self.current) && self.branches[other].leg == self.branch().leg {
            return Ok(None);
        }
        let [first, second] = both.map(|branch| {
            let last = self.branches[branch].legs.last().map_or(0, |leg| leg.stage);
            let program = Rc::new(self.stages[last].subject.printed()?);
            Ok::<_, Error>(Outcome { branch, passes: passes(branch), program })
        });
        Ok(Some([first?, second?]))
    }

    /// Compares where the runs of the current branch and another end. Both keep their places.
    pub fn compare(&mut self, other: Option<usize>) -> Result<Comparison> {
        let other = self.other_branch(other)?;
        let program = self.program().clone();
        let engines = [self.stage_of(other).engine.as_ref(), self.engine()];
        let flows = engines.map(|engine| engine.follows_flow());
        // Inside a procedure, an analysis that follows the flow has other names for the locals than one that does not.
        let are_pairs = (flows[0] == flows[1] || !program.has_procedures())
            && engines.iter().all(|engine| {
                !engine.follows_flow()
                    || engine.table(When::Now).arrows(Cell::joined(engine.program().init), Side::Entry).is_some()
            });
        let comparable = are_pairs || self.stage_of(other).options().analysis.name == self.options().analysis.name;
        let follows_flow = flows.contains(&true);
        let listed = if follows_flow { &program.by_label[..] } else { &program.by_label[..1] };
        let [(left, firsts), (right, seconds)] = [other.min(self.current), other.max(self.current)].map(|number| {
            let index = self.stage_index(number);
            let stage = &mut self.stages[index];
            let place = stage.engine.clock().step();
            let limit = stage.limit();
            let known = stage.engine.clock().marks().len() - 1;
            stage.engine.clock_mut().seek(limit.min(known + STEPS), WORK);
            let column = Column {
                branch: number,
                steps: stage.engine.clock().step(),
                status: stage.status(),
                may_be_unsafe: stage.engine.may_be_unsafe(),
                reason: self.branches[number].reason.clone(),
            };
            // The other branch may have other nodes, so values are read at the statements.
            let table = stage.engine.statement_table(When::Now);
            let side = Side::context(stage.engine.direction());
            let statement =
                |node: NodeId| if side == Side::Entry { program.ends(node).0 } else { program.ends(node).1 };
            let values: Vec<Shown> =
                listed.iter().map(|&node| table.value(Cell::joined(statement(node)), side)).collect();
            drop(table);
            stage.engine.clock_mut().seek(place, usize::MAX);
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
