//! Proves that a run never ends, by finding that it is in a state that it was in before.
//!
//! Only a run whose values have gone down can do that. It is compared with one earlier state, which moves up whenever
//! the number of steps has doubled (Brent's method), so a cycle is found within a few of its trips.

use std::rc::Rc;

use super::progress::{Landmark, Stop};
use super::{Order, Phase, Solver, State};
use crate::analysis::{Analysis, Value};

fn position<V>(state: &State<V>) -> (usize, bool, usize) {
    (state.sweep.index, state.sweep.changed, state.unvisited)
}

impl<A: Analysis> Solver<A> {
    pub(super) fn watch_for_repeats(&self, state: &mut State<Value<A>>) {
        // A random order has a state of its own, which does not come back.
        if state.phase != Phase::Ascending || matches!(state.queue.order(), Order::Random(_)) {
            return;
        }
        let values = || (0..state.cells.len()).map(|cell| &state.cells[cell].value);
        if let Some(earlier) = &state.landmark {
            if earlier.position == position(state)
                && earlier.queue.len() == state.queue.len()
                && earlier.queue.iter().copied().eq(state.queue.iter())
                && earlier.values.iter().eq(values())
            {
                state.phase = Phase::Stopped(Stop::Repeats(earlier.step));
                return;
            }
            if state.step < 2 * earlier.step {
                return;
            }
        }
        let queue = state.queue.iter().collect();
        let values = values().cloned().collect();
        state.landmark = Some(Rc::new(Landmark { step: state.step, position: position(state), queue, values }));
    }
}
