//! Steps through constraints that ignore the flow: one constraint a step, in source order, until a round adds nothing.

use super::machine::{Machine, Marks};
use crate::analysis::pointers::Pair;
use crate::analysis::pointers::inclusion::{Inclusion, Reason};
use crate::domain::bits::Bits;
use crate::domain::env::Env;

#[derive(Clone)]
pub struct Pairs {
    pub heap: Env<Bits>,
    /// The constraint that comes next; past the last one when the run has ended.
    pub next: usize,
    pub count: usize,
    round_has_changed: bool,
}

/// The account of one step.
#[derive(Default)]
pub struct Applied {
    pub constraint: usize,
    pub added: Vec<(Pair, Reason)>,
}

impl Pairs {
    pub fn start(system: &Inclusion) -> Self {
        Self { heap: system.empty(), next: 0, count: 0, round_has_changed: false }
    }
}

impl Machine for Inclusion {
    type State = Pairs;
    type Event = Applied;

    fn step(&self, state: &mut Pairs, event: Option<&mut Applied>) -> (Marks, usize) {
        let added = self.apply(&self.constraints[state.next], &mut state.heap);
        let (mut marks, cost) = (Marks::default().with(Marks::CHANGED, !added.is_empty()), 1 + added.len());
        state.count += added.len();
        state.round_has_changed |= !added.is_empty();
        if let Some(event) = event {
            *event = Applied { constraint: state.next, added };
        }
        state.next += 1;
        if state.next == self.constraints.len() {
            marks |= Marks::ROUND_END;
            if std::mem::take(&mut state.round_has_changed) {
                state.next = 0;
            }
        }
        (marks, cost)
    }

    fn is_finished(&self, state: &Pairs) -> bool {
        state.next == self.constraints.len()
    }

    /// The heap is persistent as it is.
    fn seal(&self, _: &mut Pairs) {}

    fn size(&self) -> usize {
        self.constraints.len()
    }
}
