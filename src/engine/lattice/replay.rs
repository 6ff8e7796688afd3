//! The part of marking an iteration that needs the values themselves. The judging is in `engine::iteration`.

use super::LatticeEngine;
use crate::analysis::{Presented, Value};
use crate::context::{Graph, InstanceId, Unknown};
use crate::domain::Lattice;
use crate::domain::shown::Shown;
use crate::engine::Engine;
use crate::engine::data::{Cell, Side};
use crate::engine::iteration::{Agreement, Claimed, Progress, Replay, Taken};
use crate::flow::NodeId;
use crate::solver::{Course, Event, Machine, Move, Order, Phase, Point, Script, Settings, State, Take, Unmet, Work};
use crate::timeline::Timeline;

pub struct Replayer<'a, A: Presented> {
    engine: &'a LatticeEngine<A>,
    start: State<Value<A>>,
    /// Before and after the last move.
    before: State<Value<A>>,
    state: State<Value<A>>,
    moves: Vec<Move<Value<A>>>,
}

impl<'a, A: Presented> Replayer<'a, A> {
    pub fn new(engine: &'a LatticeEngine<A>, order: Option<Order>) -> Self {
        let settings = &*engine.state().settings;
        let mut start = engine.solver().start(Settings { order: order.unwrap_or(settings.order), ..settings.clone() });
        engine.solver().seal(&mut start);
        Self { engine, before: start.clone(), state: start.clone(), start, moves: vec![Move::new(Take::Nothing)] }
    }

    /// A cell's unknowns: its own, or those of all contexts in use.
    fn unknowns(&self, Cell { node, context }: Cell) -> Vec<Unknown> {
        let mut instances = Vec::from_iter(context);
        if context.is_none() {
            let used = self.engine.solver().in_use(&self.state);
            instances.extend(self.instances(node).into_iter().filter(|&instance| used[instance]));
        }
        instances.into_iter().map(|instance| Unknown { instance, node }).collect()
    }

    fn value(&self, state: &State<Value<A>>, cell: Cell, is_effect: bool) -> Value<A> {
        let solver = self.engine.solver();
        let mut joined = None;
        for unknown in self.unknowns(cell) {
            if state.has(self.graph(), unknown) {
                let own =
                    if is_effect { solver.effect(state, unknown) } else { solver.cell(state, unknown).value.clone() };
                joined = Some(match joined {
                    Some(others) => self.engine.analysis().lattice().join(&others, &own),
                    None => own,
                });
            }
        }
        joined.unwrap_or_else(|| solver.system.bottom_at(cell.node).clone())
    }

    /// Two elements may print alike, and a polyhedron that is read back may differ from the one that was printed.
    fn is_same(&self, node: NodeId, written: &Value<A>, wanted: &Value<A>) -> bool {
        if written == wanted {
            return true;
        }
        let shown = self.engine.show(node, wanted);
        self.engine.show(node, written) == shown || self.engine.element_of(node, &shown).as_ref() == Some(written)
    }

    /// Whether the value is the right side of the unknown's equation, without the join with the old value.
    fn is_recomputed(&self, unknown: Unknown, written: &Value<A>) -> bool {
        let solver = self.engine.solver();
        let state = &self.before;
        let is_plain = state.phase != Phase::Narrowing && state.settings.point(unknown.node) == Point::Never;
        if !is_plain || !state.has(self.graph(), unknown) {
            return false;
        }
        let right = solver.system.right_side(&state.table, unknown, |source| solver.effect(state, source));
        self.is_same(unknown.node, written, &right)
    }
}

impl<A: Presented> Replay for Replayer<'_, A> {
    fn graph(&self) -> &Graph {
        &self.engine.system().graph
    }

    fn progress(&self) -> Progress {
        let state = &self.state;
        Progress { step: state.step, phase: state.phase, may_narrow: state.may_narrow(), overshot: state.overshot }
    }

    fn instances(&self, node: NodeId) -> Vec<InstanceId> {
        self.state.table.instances_of(self.engine.scope(node)).to_vec()
    }

    fn context_name(&self, id: InstanceId) -> String {
        self.engine.context_name_in(&self.state, id)
    }

    fn pending(&self, most: usize) -> (Vec<Work>, usize) {
        self.engine.solver().pending(&self.state, most)
    }

    fn is_pending(&self, work: Work) -> bool {
        self.engine.solver().is_pending(&self.state, work)
    }

    fn take(&mut self, take: Take) -> Taken {
        self.engine.solver().seal(&mut self.state);
        self.before = self.state.clone();
        self.moves.push(Move::new(take));
        self.retake()
    }

    fn retake(&mut self) -> Taken {
        self.state = self.before.clone();
        let mut event = Event::default();
        let (marks, _) = self.engine.solver().advance(&mut self.state, Some(&mut event), self.moves.last());
        let mut taken = Taken { marks, work: event.work, target: None, changed: Vec::new() };
        for update in &event.updates {
            taken.target.get_or_insert(update.unknown);
            if update.old != update.new {
                taken.changed.push(update.unknown);
            }
        }
        taken
    }

    fn undo(&mut self) {
        self.moves.pop();
        self.state = self.before.clone();
    }

    fn compare(&mut self, claimed: Claimed) -> Agreement {
        let Claimed { cell, side, text, adopts, may_recompute } = claimed;
        let is_effect = side != Side::context(self.engine.direction());
        let written = match text.map(|text| self.engine.read_value(cell.node, text)) {
            None => self.value(&self.before, cell, is_effect),
            Some(Err(cause)) => return Agreement::Unreadable(cause.summary()),
            Some(Ok((value, slips))) => match slips.into_iter().next() {
                Some(slip) => return Agreement::Misnamed(slip),
                None => value,
            },
        };
        let wanted = self.value(&self.state, cell, is_effect);
        if self.is_same(cell.node, &written, &wanted) {
            return Agreement::Same;
        }
        let mut agreement = Agreement::Differs([&written, &wanted].map(|value| self.engine.show(cell.node, value)));
        // A join over several contexts cannot be put back into them.
        if let [only] = self.unknowns(cell)[..] {
            if may_recompute && !is_effect && self.is_recomputed(only, &written) {
                agreement = Agreement::Recomputed;
            }
            if adopts && let Some(last) = self.moves.last_mut() {
                let adopted = if is_effect { &mut last.effects } else { &mut last.values };
                adopted.push((only, written));
            }
        }
        agreement
    }

    fn readers(&self, unknown: Unknown) -> (Vec<Work>, bool) {
        let table = &self.state.table;
        let mut readers = Vec::new();
        table.each_reader(self.graph(), unknown, |reader| {
            readers.extend(table.target(self.graph(), reader).map(Work::Label));
        });
        let cell = Cell { node: unknown.node, context: Some(unknown.instance) };
        let is_call = self.graph().site_at(unknown.node).is_some();
        (readers, is_call || self.value(&self.before, cell, true) != self.value(&self.state, cell, true))
    }

    fn course(&mut self) -> &mut Course {
        let last = self.moves.len() - 1;
        &mut self.moves[last].course
    }

    fn steer(&mut self, course: &Course) {
        self.engine.solver().steer(&mut self.state, course);
    }

    fn unmet(&self) -> Option<(Unmet, Unknown, [Shown; 2])> {
        let (unmet, unknown, wanted) = self.engine.solver().unmet(&self.state)?;
        let held = &self.engine.solver().cell(&self.state, unknown).value;
        Some((unmet, unknown, [held, &wanted].map(|value| self.engine.show(unknown.node, value))))
    }

    fn finish(self: Box<Self>, ending: Phase) -> Box<dyn Engine> {
        let Self { engine, mut start, moves, .. } = *self;
        engine.solver().direct(&mut start, Script { moves, ending });
        engine.with_timeline(Timeline::new(engine.timeline.machine().clone(), start))
    }
}
