//! A second run of the same system that widens as little as it can. Marking needs it to accept a table that is more
//! precise than the solver's.

use super::LatticeEngine;
use crate::analysis::Presented;
use crate::solver::{Narrowing, Order, Phase, Settings};
use crate::timeline::Timeline;

/// Each run gives up after this many steps, or sooner if its values are heavier than `LIGHT`.
const STEPS: usize = 500_000;
const LIGHT: usize = 2;
/// If the run without widening gives up, the next ones widen after this many joins.
const DELAYS: [u32; 2] = [200, 10];

impl<A: Presented> LatticeEngine<A> {
    /// The least solution if iteration reaches it, or else one that widens late. `None` where this run's is the least.
    pub(super) fn least(&self) -> Option<&Self> {
        if self.state().settings.widens() { self.least.get_or_init(|| self.solve_again()).as_deref() } else { None }
    }

    fn solve_again(&self) -> Option<Box<Self>> {
        let own = Settings { order: Order::Rpo, narrowing: Narrowing::Plain, ..(*self.state().settings).clone() };
        let mut attempts = vec![Settings { points: Default::default(), ..own.clone() }];
        attempts.extend(DELAYS.map(|delay| Settings { delay, ..own.clone() }));
        for settings in attempts {
            let mut timeline = Timeline::new(self.timeline.machine().clone(), self.solver().start(settings));
            timeline.seek(STEPS, STEPS * self.system().effort(LIGHT));
            if timeline.state().phase == Phase::Fixpoint {
                return Some(self.with_timeline(timeline));
            }
        }
        None
    }
}
