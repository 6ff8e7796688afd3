//! A second run of the same system that widens as little as it can. Marking needs it to accept a table that is more
//! precise than the solver's.

use super::LatticeEngine;
use crate::analysis::Presented;
use crate::solver::{Narrowing, Order, Phase, Settings};
use crate::timeline::Timeline;

/// The run without widening gives up after this many steps. The next one widens after this many joins.
const STEPS: usize = 500_000;
const DELAY: u32 = 200;

impl<A: Presented> LatticeEngine<A> {
    /// The least solution if iteration reaches it, or else one that widens late. `None` where this run's is the least.
    pub(super) fn least(&self) -> Option<&Self> {
        if self.state().settings.widens() { self.least.get_or_init(|| self.solve_again()).as_deref() } else { None }
    }

    fn solve_again(&self) -> Option<Box<Self>> {
        let own = Settings { order: Order::Rpo, narrowing: Narrowing::Plain, ..(*self.state().settings).clone() };
        for settings in [Settings { points: Default::default(), ..own.clone() }, Settings { delay: DELAY, ..own }] {
            let mut timeline = Timeline::new(self.timeline.machine().clone(), self.solver().start(settings));
            timeline.seek(STEPS, STEPS);
            if timeline.state().phase == Phase::Fixpoint {
                return Some(self.with_timeline(timeline));
            }
        }
        None
    }
}
