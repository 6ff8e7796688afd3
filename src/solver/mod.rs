//! Fixpoint strategies as step machines. They see constraints, never syntax.
//!
//! A step is a function of the state alone, options and random seed included. That is what makes time travel cheap:
//! any step can be rebuilt from an earlier snapshot.

mod event;
mod kleene;
mod machine;
pub mod mop;
mod queue;
mod round_robin;
mod settings;
mod turn;
mod verify;
mod worklist;
mod wto;

use std::cell::OnceCell;
use std::rc::Rc;

use crate::analysis::{Analysis, Value};
use crate::base::persistent::Store;
use crate::context::{Constraint, InstanceId, Overflow, System, Table, Unknown};
pub use event::{Event, Inflow, Operator, Update};
pub use machine::{Machine, Marks};
pub use queue::Order;
use queue::Queue;
pub use settings::{Narrowing, Point, Settings};
use turn::Turn;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Worklist,
    RoundRobin,
    Kleene,
    Wto,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Ascending,
    Narrowing,
    Fixpoint,
    Stopped(Overflow),
}

/// Something that a solver has still to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Edge(Constraint),
    Label(Unknown),
}

#[derive(Clone)]
pub struct Cell<V> {
    pub value: V,
    /// The step that last changed the value; 0 if none has.
    pub changed_at: u32,
    pub updates: u32,
    /// Ascending, the plain joins that count against `--delay`; narrowing, the rounds that count against the cap.
    count: u32,
    visited: bool,
}

/// Everything that a run has after some step. Once sealed, it is a snapshot.
#[derive(Clone)]
pub struct State<V> {
    pub step: usize,
    pub phase: Phase,
    pub settings: Rc<Settings>,
    pub table: Table<V>,
    pub updates: usize,
    /// Whether a number was rounded outward.
    pub rounded: bool,
    /// Whether the cap on plain narrowing has cut it short.
    pub capped: bool,
    /// The array A, by [`Table::cell`].
    cells: Store<Cell<V>>,
    queue: Queue,
    sweep: round_robin::Cursor,
    nest: wto::Cursor,
    /// Whether widening has gone beyond a join since narrowing last ran.
    overshot: bool,
    was_narrowing: bool,
}

pub struct Solver<A: Analysis> {
    pub system: System<A>,
    pub strategy: Strategy,
    hierarchy: OnceCell<wto::Hierarchy>,
    /// Saves an allocation at every pop.
    scratch: std::cell::Cell<Vec<usize>>,
}

impl<A: Analysis> Solver<A> {
    pub fn new(system: System<A>, strategy: Strategy) -> Self {
        Self { system, strategy, hierarchy: OnceCell::new(), scratch: std::cell::Cell::default() }
    }

    /// The state at step 0.
    pub fn start(&self, settings: Settings) -> State<Value<A>> {
        let mut state = State {
            step: 0,
            phase: Phase::Ascending,
            queue: Queue::new(if self.strategy == Strategy::Worklist { settings.order } else { Order::Fifo }),
            settings: Rc::new(settings),
            table: Table::new(&self.system.graph, self.system.policy),
            updates: 0,
            rounded: false,
            capped: false,
            cells: Store::default(),
            sweep: round_robin::Cursor::default(),
            nest: wto::Cursor::default(),
            overshot: false,
            was_narrowing: false,
        };
        let mut turn = Turn::new(self, &mut state, None);
        turn.allocate(0);
        turn.begin(Phase::Ascending);
        state
    }

    /// Goes on from `state` with other settings. A finished run resumes if it now has narrowing to do.
    pub fn reconfigure(&self, state: &mut State<Value<A>>, settings: Settings) {
        if self.strategy == Strategy::Worklist && settings.order != state.settings.order {
            state.queue = state.queue.reordered(settings.order);
        }
        let narrows_more =
            (settings.narrowing, settings.narrow_rounds) != (state.settings.narrowing, state.settings.narrow_rounds);
        state.overshot |= narrows_more && state.was_narrowing;
        state.settings = Rc::new(settings);
        Turn::new(self, state, None).schedule_everything();
        match state.phase {
            Phase::Fixpoint => Turn::new(self, state, None).end_phase(),
            Phase::Narrowing if !state.settings.narrows() => {
                (state.overshot, state.phase) = (true, Phase::Fixpoint);
            }
            _ => {}
        }
    }

    #[inline]
    pub fn cell<'a>(&self, state: &'a State<Value<A>>, unknown: Unknown) -> &'a Cell<Value<A>> {
        &state.cells[state.table.cell(&self.system.graph, unknown)]
    }

    /// f_ℓ(A[ℓ]). Round-robin stores effect values, so there it is ⊥ until the label's first turn.
    #[inline(always)]
    pub fn effect(&self, state: &State<Value<A>>, unknown: Unknown) -> Value<A> {
        let cell = self.cell(state, unknown);
        if self.strategy == Strategy::RoundRobin && !cell.visited {
            return self.system.bottom_at(unknown.node).clone();
        }
        self.system.analysis.transfer(unknown.node, &cell.value)
    }

    /// An instance's unknowns in source order.
    pub fn unknowns(
        &self,
        state: &State<Value<A>>,
        instance: InstanceId,
    ) -> impl Iterator<Item = Unknown> + use<'_, A> {
        self.system.graph.nodes_of(state.table.instance(instance).procedure).map(move |node| Unknown { instance, node })
    }

    /// Up to `most` pending items, the next one first, and how many there are.
    pub fn pending(&self, state: &State<Value<A>>, most: usize) -> (Vec<Work>, usize) {
        match (state.phase, self.strategy) {
            (Phase::Fixpoint, _) => (Vec::new(), 0),
            (_, Strategy::RoundRobin) => self.rest_of_round(state, most),
            (_, Strategy::Wto) => self.rest_of_nest(state, most),
            _ => (state.queue.iter().take(most).map(|key| self.work(state, key)).collect(), state.queue.len()),
        }
    }

    /// What a key of the queue stands for.
    #[inline]
    fn work(&self, state: &State<Value<A>>, key: usize) -> Work {
        match (self.strategy, state.phase) {
            (Strategy::Worklist, Phase::Ascending | Phase::Stopped(_)) => {
                Work::Edge(state.table.constraint(&self.system.graph, key))
            }
            _ => Work::Label(state.table.unknown(&self.system.graph, key)),
        }
    }

    /// Makes the worklist's `position`th item the next to be popped.
    pub fn pick(&self, state: &mut State<Value<A>>, position: usize) {
        state.queue.promote(position);
    }

    /// Which instances a chain of calls from the main program leads to now. Under the functional approach a call
    /// moves on when its value grows, and narrowing may find that a call is never made.
    pub fn in_use(&self, state: &State<Value<A>>) -> Vec<bool> {
        let graph = &self.system.graph;
        let (mut used, mut pending) = (vec![false; state.table.instances()], vec![0]);
        while let Some(instance) = pending.pop() {
            if std::mem::replace(&mut used[instance], true) {
                continue;
            }
            let procedure = state.table.instance(instance).procedure;
            for site in (0..graph.site_slots.count(procedure)).map(|slot| graph.site_slots.member(procedure, slot)) {
                let call = self.cell(state, Unknown { instance, node: graph.before(site) });
                pending.extend(
                    state.table.callee(graph, instance, site).filter(|_| !self.system.is_unreachable(&call.value)),
                );
            }
        }
        used
    }
}

impl<A: Analysis> Machine for Solver<A> {
    type State = State<Value<A>>;
    type Event = Event<Value<A>>;

    #[inline]
    fn step(&self, state: &mut Self::State, event: Option<&mut Self::Event>) -> (Marks, usize) {
        state.step += 1;
        // Drawing a value also evaluates, and must not count.
        self.system.analysis.take_rounding();
        let mut turn = Turn::new(self, state, event);
        match self.strategy {
            Strategy::Worklist => turn.pop(),
            Strategy::RoundRobin => turn.sweep(),
            Strategy::Kleene => turn.apply_whole(),
            Strategy::Wto => turn.visit_in_nest(),
        }
        let (marks, cost) = (turn.marks, turn.cost);
        state.rounded |= self.system.analysis.take_rounding();
        let narrowing = marks.has(Marks::SECOND_PHASE);
        let turned = std::mem::replace(&mut state.was_narrowing, narrowing) != narrowing;
        (marks.with(Marks::NEW_PHASE, turned), cost)
    }

    fn is_finished(&self, state: &Self::State) -> bool {
        matches!(state.phase, Phase::Fixpoint | Phase::Stopped(_))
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
