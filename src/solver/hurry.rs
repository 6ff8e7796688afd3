//! The commonest steps in a tight loop: the worklist algorithm on its way up, in a program without procedures.
//!
//! Each does what `Turn::pop` does, less all that cannot happen here: no context, no φ, no script and no account.

use super::turn::{Arrival, Turn};
use super::{Marks, Order, Phase, Point, Solver, State, Strategy};
use crate::analysis::{Analysis, Value};
use crate::context::{ArcKind, ContextId, Unknown};
use crate::domain::Lattice;
use crate::flow::MAIN;

impl<A: Analysis> Solver<A> {
    #[inline]
    pub(super) fn can_hurry(&self, state: &State<Value<A>>) -> bool {
        self.strategy == Strategy::Worklist
            && state.phase == Phase::Ascending
            && !state.was_narrowing
            && state.queue.order() != Order::Source
            && state.guidance.is_empty()
            && !self.system.graph.program.has_procedures()
            && !self.system.graph.program.statements().has_phis()
    }

    /// Takes up to `most` steps, and returns how many. It stops at a fault, after the heaviest value so far, and
    /// before a step that may end the phase.
    #[inline(never)]
    pub(super) fn pop_many(&self, state: &mut State<Value<A>>, most: usize, marks: &mut Vec<Marks>) -> usize {
        let system = &self.system;
        let graph = &self.system.graph;
        let analysis = &self.system.analysis;
        let first = state.step;
        let lattice = analysis.lattice();
        let mut keys = Vec::new();
        let heaviest = state.heaviest;
        analysis.take_rounding();
        analysis.take_fault();
        while state.step - first < most && state.queue.len() > 1 && state.phase == Phase::Ascending {
            let Some(key) = state.queue.pop() else { break };
            state.step += 1;
            let arc = graph.arcs[graph.arc_slots.member(MAIN, key)];
            let mut value = system.transfer(arc.from, &state.cells[graph.node_slots.slot(arc.from)].value);
            if let ArcKind::Branch(outcome) = arc.kind {
                value = system.filter(arc.from, outcome, &value).unwrap_or(value);
            }
            let target = graph.node_slots.slot(arc.to);
            let mut own = Marks::default();
            if !lattice.leq(&value, &state.cells[target].value) {
                if state.settings.point(arc.to) == Point::Never {
                    let joined = lattice.join(&state.cells[target].value, &value);
                    self.weigh(state, &joined);
                    state.cells.get_mut(target).replace(joined, state.step);
                    state.updates += 1;
                } else {
                    let unknown = Unknown { instance: ContextId::ROOT, node: arc.to };
                    let mut turn = Turn::new(self, state, None);
                    turn.ascend(&Arrival { unknown, value, inflows: Vec::new() });
                    own = turn.marks;
                }
                own |= Marks::CHANGED.with(Marks::ROUND_END, graph.retreats(arc));
                keys.clear();
                for onward in graph.outgoing.of(arc.to) {
                    keys.push(graph.arc_slots.slot(onward));
                }
                state.queue.add(&mut keys);
            }
            state.queue.shuffle();
            marks.push(own);
            if analysis.can_fail() || state.fault.is_some() {
                self.stop_at_fault(state);
            }
            if state.heaviest > heaviest {
                break;
            }
        }
        state.rounded |= analysis.take_rounding();
        state.step - first
    }
}
