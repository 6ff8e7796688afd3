//! Starts, steps and steers a run. This is the one file that tells the strategies apart.

use std::rc::Rc;

use super::event::Event;
use super::machine::{Machine, Marks};
use super::problem::{Solver, Strategy};
use super::progress::{Phase, Stop, Sweep, Work};
use super::queue::{Order, Queue};
use super::settings::Settings;
use super::state::State;
use super::turn::Turn;
use super::{Move, Take};
use crate::analysis::{Analysis, Value};
use crate::context::{ContextId, ContextTable, Unknown};

impl<A: Analysis> Solver<A> {
    /// The state at step 0.
    pub fn start(&self, settings: Settings) -> State<Value<A>> {
        let queue = self.empty_queue(settings.order);
        let mut state = State::new(ContextTable::new(&self.system.graph, self.system.policy), queue, settings);
        self.weigh(&mut state, &self.system.analysis.extremal());
        let mut turn = Turn::new(self, &mut state, None);
        turn.allocate(ContextId::ROOT);
        self.begin_phase(&mut turn);
        self.stop_at_fault(&mut state);
        state
    }

    fn empty_queue(&self, order: Order) -> Queue {
        Queue::new(if self.strategy.has_worklist() { order } else { Order::Fifo }, self.strategy == Strategy::Worklist)
    }

    fn begin_phase(&self, turn: &mut Turn<'_, A>) {
        turn.state.sweep = Sweep::default();
        match self.strategy {
            Strategy::Worklist => turn.fill_worklist(),
            Strategy::Nodes => turn.fill_nodes(),
            Strategy::Kleene => turn.fill_with_labels(),
            Strategy::Wto => turn.restart_nest(turn.state.phase == Phase::Narrowing),
            Strategy::RoundRobin => {}
        }
    }

    /// No step may have applied the last blocks' functions, so a finished run applies them once. With calls or
    /// widening, any block may be such a one.
    #[inline]
    pub(super) fn stop_at_fault(&self, state: &mut State<Value<A>>) {
        if state.phase == Phase::Fixpoint && self.system.analysis.can_fail() {
            let graph = &self.system.graph;
            let has_widened = state.settings.widens();
            let may_be_left = |unknown: &Unknown| {
                has_widened || graph.program.has_procedures() || graph.outgoing.of(unknown.node).len() == 0
            };
            for instance in state.table.ids() {
                for unknown in self.unknowns(state, instance).filter(may_be_left) {
                    self.effect(state, unknown);
                }
            }
        }
        if let Some(fault) = self.system.analysis.take_fault() {
            state.fault = Some(Rc::new(fault));
        }
        if state.fault.is_some() {
            state.phase = Phase::Stopped(Stop::Fault);
        }
    }

    /// Goes on from `state` with other settings. A finished run resumes if it now has narrowing to do.
    pub fn reconfigure(&self, state: &mut State<Value<A>>, settings: Settings) {
        if self.strategy.has_worklist() && settings.order != state.settings.order {
            let mut numbers = state.queue.iter().map(|key| self.translate(state, key, true)).collect();
            state.queue = self.empty_queue(settings.order);
            Turn::new(self, state, None).enqueue(&mut numbers);
        }
        let narrows_more =
            (settings.narrowing, settings.narrow_rounds) != (state.settings.narrowing, state.settings.narrow_rounds);
        state.overshot |= narrows_more && state.was_narrowing;
        state.settings = Rc::new(settings);
        state.landmark = None;
        if state.phase == Phase::Narrowing && !state.settings.narrows() {
            state.overshot = true;
            state.phase = Phase::Fixpoint;
            return;
        }
        let mut turn = Turn::new(self, state, None);
        turn.schedule_everything();
        if turn.state.phase == Phase::Fixpoint {
            turn.end_phase();
        }
        if turn.starts_narrowing {
            self.begin_phase(&mut turn);
        }
    }

    /// Up to `most` pending items, the next one first, and how many there are.
    pub fn pending(&self, state: &State<Value<A>>, most: usize) -> (Vec<Work>, usize) {
        let script = state.guidance.script.as_deref();
        if let Some(listed) = script.and_then(|script| script.moves[state.step].course.listed.as_ref()) {
            return (listed.iter().take(most).copied().collect(), listed.len());
        }
        if state.phase == Phase::Fixpoint {
            return (Vec::new(), 0);
        }
        if let Some(next) = script.and_then(|script| script.moves.get(state.step + 1))
            && let (Take::Item(next), true) = (next.course.take, self.strategy.has_worklist())
        {
            // Where a script does not list W, its next item comes first.
            let rest = state.queue.iter().map(|key| self.work(state, key)).filter(|&work| work != next);
            let mut all: Vec<Work> = std::iter::once(next).chain(rest).collect();
            let count = all.len();
            all.truncate(most);
            return (all, count);
        }
        match self.strategy {
            Strategy::RoundRobin => self.rest_of_round(state, most),
            Strategy::Wto => self.rest_of_nest(state, most),
            Strategy::Worklist | Strategy::Nodes | Strategy::Kleene => {
                (state.queue.iter().take(most).map(|key| self.work(state, key)).collect(), state.queue.len())
            }
        }
    }

    /// Makes the worklist's `position`th item the next to be popped.
    pub fn pick(&self, state: &mut State<Value<A>>, position: usize) {
        state.queue.promote(position);
        state.landmark = None;
    }

    /// One step: the strategy's own, or the `given` one.
    pub fn advance(
        &self,
        state: &mut State<Value<A>>,
        event: Option<&mut Event<Value<A>>>,
        given: Option<&Move<Value<A>>>,
    ) -> (Marks, usize) {
        state.step += 1;
        // Drawing a value also evaluates, and must not count.
        self.system.analysis.take_rounding();
        self.system.analysis.take_fault();
        let mut turn = Turn::new(self, state, event);
        if given.is_none_or(|given| turn.open_move(given)) {
            match self.strategy {
                Strategy::Worklist => turn.pop(),
                Strategy::Nodes => turn.pop_node(),
                Strategy::RoundRobin => turn.sweep(),
                Strategy::Kleene => turn.apply_whole(),
                Strategy::Wto => turn.visit_in_nest(),
            }
        }
        if let Some(given) = given {
            turn.close_move(given);
        }
        if turn.starts_narrowing {
            self.begin_phase(&mut turn);
        }
        let marks = turn.marks;
        let cost = turn.cost;
        state.rounded |= self.system.analysis.take_rounding();
        if state.fell && given.is_none() {
            self.watch_for_repeats(state);
        }
        self.stop_at_fault(state);
        let narrowing = marks.has(Marks::SECOND_PHASE);
        let turned = std::mem::replace(&mut state.was_narrowing, narrowing) != narrowing;
        (marks.with(Marks::NEW_PHASE, turned), cost)
    }
}

impl<A: Analysis> Machine for Solver<A> {
    type State = State<Value<A>>;
    type Event = Event<Value<A>>;

    #[inline]
    fn step(&self, state: &mut Self::State, event: Option<&mut Self::Event>) -> (Marks, usize) {
        let Some(script) = state.guidance.script.clone() else { return self.advance(state, event, None) };
        let given = &script.moves[state.step + 1];
        let taken = self.advance(state, event, Some(given));
        self.steer(state, &given.course);
        if state.step + 1 == script.moves.len() {
            state.phase = script.ending;
        }
        taken
    }

    #[inline]
    fn hurry(&self, state: &mut Self::State, most: usize, marks: &mut Vec<Marks>) -> usize {
        if most > 0 && self.can_hurry(state) { self.pop_many(state, most, marks) } else { 0 }
    }

    fn effort(&self, state: &Self::State) -> usize {
        self.system.effort(state.heaviest)
    }

    fn is_finished(&self, state: &Self::State) -> bool {
        match &state.guidance.script {
            Some(script) => state.step + 1 == script.moves.len(),
            None => matches!(state.phase, Phase::Fixpoint | Phase::Stopped(_)),
        }
    }

    fn seal(&self, state: &mut Self::State) {
        state.cells.seal();
        state.table.seal();
        state.queue.seal();
    }

    fn size(&self) -> usize {
        self.system.graph.arcs.len()
    }
}
