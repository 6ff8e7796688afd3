//! A student's iteration as it was read, and what is said of it.

use crate::engine::data::Side;
use crate::flow::NodeId;
use crate::teach::marking::Verdict;

pub enum Worked {
    Steps(Steps),
    Rounds(Vec<Column>),
}

#[derive(Default)]
pub struct Steps {
    /// W before the first step, if it was written.
    pub start: Option<Vec<Named>>,
    pub rows: Vec<Row>,
    /// Whether a program wrote them, and not a student who was told which solver to use.
    pub is_log: bool,
}

/// An edge or a node.
#[derive(Clone)]
pub struct Named {
    pub from: Option<NodeId>,
    pub to: NodeId,
    pub context: Option<String>,
}

#[derive(Default)]
pub struct Row {
    pub takes: Option<Named>,
    /// `None` if the row does not name its phase.
    pub narrows: Option<bool>,
    pub claims: Vec<Claim>,
    /// Whether the claims were cut short. If not, a cell of A that they leave out has not changed.
    pub is_cut: bool,
    /// W after the step, if it was written in full.
    pub worklist: Option<Vec<Named>>,
}

/// One value as it was typed.
#[derive(Clone)]
pub struct Claim {
    /// `None` for the cell that the step works on.
    pub node: Option<NodeId>,
    pub context: Option<String>,
    /// `None` for the side that A holds.
    pub side: Option<Side>,
    pub text: String,
}

/// The values after one round.
pub struct Column {
    pub narrows: bool,
    pub claims: Vec<Claim>,
}

/// A row or a cell that is not right.
#[derive(Clone)]
pub struct Slip {
    /// The number of the step or the round; 0 for the first W, and for kill and gen.
    pub row: usize,
    /// In a table that is counted by cells: which one. Kill stands at the entry, and gen at the exit.
    pub cell: Option<(NodeId, Side)>,
    /// The step of the replayed run.
    pub step: usize,
    pub verdict: Verdict,
    pub text: String,
}

/// What a table is counted in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Step,
    Round,
    Set,
}

#[derive(Clone, Default)]
pub struct Judged {
    pub unit: Unit,
    /// At most one for each row or cell, the earliest first.
    pub slips: Vec<Slip>,
    /// How many rows or cells were judged.
    pub judged: usize,
    /// How many of those are right, but do no work that was left to do.
    pub idle: usize,
    /// If the table stops too early: why it may not, and at least how many rows or cells it lacks.
    pub unfinished: Option<(Slip, usize)>,
}

impl Judged {
    /// The slips, and then the early end.
    pub fn faults(&self) -> impl Iterator<Item = &Slip> {
        self.slips.iter().chain(self.unfinished.iter().map(|(slip, _)| slip))
    }

    pub fn verdict(&self) -> Verdict {
        let worst = [Verdict::Unreadable, Verdict::Wrong, Verdict::Incomplete];
        worst.into_iter().find(|&verdict| self.faults().any(|slip| slip.verdict == verdict)).unwrap_or(Verdict::Correct)
    }

    pub fn right(&self) -> usize {
        self.judged - self.idle - self.slips.len()
    }

    pub fn cells(&self) -> usize {
        self.judged - self.idle + self.unfinished.as_ref().map_or(0, |(_, lacking)| *lacking)
    }

    /// The first step or round that fails.
    pub fn first_wrong(&self) -> Option<usize> {
        self.faults().next().filter(|_| self.unit != Unit::Set).map(|slip| slip.row)
    }

    /// `step 3: …`
    pub fn sentence(&self, slip: &Slip) -> String {
        match self.unit {
            Unit::Step => format!("step {}: {}", slip.row, slip.text),
            Unit::Round => format!("round {}: {}", slip.row, slip.text),
            Unit::Set => slip.text.clone(),
        }
    }
}
