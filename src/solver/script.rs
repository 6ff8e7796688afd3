//! A run whose steps somebody else has chosen.
//!
//! A student's table says that step 4 takes (3,2) and sets A[2] to [0,2]. The [`Move`] for that row makes the solver
//! pop (3,2), wherever it stands in W. The solver would store [0,1], but the move's value takes its place, and the
//! run goes on from there. A move is fixed before the run starts, so a step is still a function of the state.

use std::rc::Rc;

use super::turn::{Arrival, Turn};
use super::{Course, Marks, Move, Narrowing, Operator, Phase, Script, Solver, State, Strategy, Take, Work};
use crate::analysis::{Analysis, Value};
use crate::context::{Constraint, Unknown};
use crate::domain::Lattice;

/// Why a run may not stop yet.
#[derive(Clone, Copy)]
pub enum Unmet {
    Constraint(Constraint),
    /// A lacks ι.
    Extremal,
    /// A call has never been followed into its procedure.
    Call,
    /// What leaves a node has never been computed.
    Unvisited,
    /// Narrowing would improve the value.
    Narrowing,
}

impl<A: Analysis> Solver<A> {
    /// Gives W the changes that a move makes after its step.
    pub fn steer(&self, state: &mut State<Value<A>>, course: &Course) {
        let mut turn = Turn::new(self, state, None);
        if let Some(queue) = &course.queue {
            let mut keys = queue.iter().map(|&work| turn.number(work)).collect();
            turn.state.queue = turn.state.queue.cleared();
            turn.enqueue(&mut keys);
        }
        if course.starts_narrowing {
            turn.state.phase = Phase::Narrowing;
            turn.state.overshot = false;
            turn.fill_for_narrowing();
        }
    }

    /// Whether W holds the item.
    pub fn is_pending(&self, state: &State<Value<A>>, work: Work) -> bool {
        let number = match work {
            Work::Edge(constraint) => state.table.number(&self.system.graph, constraint),
            Work::Label(unknown) => state.table.cell(&self.system.graph, unknown),
        };
        let key = self.translate(state, number, false);
        state.queue.iter().any(|other| other == key)
    }

    /// Makes a state at step 0 follow a script.
    pub fn direct(&self, state: &mut State<Value<A>>, script: Script<Value<A>>) {
        self.steer(state, &script.moves[0].course);
        if script.moves.len() == 1 {
            state.phase = script.ending;
        }
        state.guidance.script = Some(Rc::new(script));
    }

    /// The first reason why A is not the result yet, with the cell that it is about and the value that it calls for.
    pub fn unmet(&self, state: &State<Value<A>>) -> Option<(Unmet, Unknown, Value<A>)> {
        let system = &self.system;
        let table = &state.table;
        let lattice = self.system.analysis.lattice();
        let value = |unknown: Unknown| &self.cell(state, unknown).value;
        let effect = |unknown: Unknown| system.transfer(unknown.node, value(unknown));
        if let Err(unknown) = self.verify(state) {
            let start = system.start(unknown.node);
            let mut found = (!lattice.leq(&start, value(unknown))).then_some((Unmet::Extremal, unknown, start));
            table.each_incoming(&system.graph, unknown, |constraint| {
                let inflow = system.inflow(table, constraint, effect);
                if let Some(inflow) = inflow.filter(|inflow| found.is_none() && !lattice.leq(inflow, value(unknown))) {
                    found = Some((Unmet::Constraint(constraint), unknown, inflow));
                }
            });
            return found.or_else(|| Some((Unmet::Call, unknown, effect(unknown))));
        }
        let has_widened = state.overshot || state.phase == Phase::Narrowing || self.strategy == Strategy::Wto;
        let narrows = has_widened && state.may_narrow() && !state.capped && state.phase != Phase::Fixpoint;
        for (instance, _) in self.in_use(state).enumerated().filter(|&(_, &is_used)| is_used) {
            for unknown in self.unknowns(state, instance) {
                let is_unvisited = self.strategy.stores_effects() && !self.cell(state, unknown).visited;
                if is_unvisited && effect(unknown) != *system.bottom_at(unknown.node) {
                    return Some((Unmet::Unvisited, unknown, effect(unknown)));
                }
                if !narrows {
                    continue;
                }
                let old = value(unknown);
                let mut new = system.right_side(table, unknown, effect);
                if lattice.leq(&new, old) {
                    if state.settings.narrowing != Narrowing::Plain {
                        new = lattice.narrow(old, &new);
                    }
                    if !lattice.leq(old, &new) {
                        return Some((Unmet::Narrowing, unknown, new));
                    }
                }
            }
        }
        None
    }
}

impl<'a, A: Analysis> Turn<'a, A> {
    /// The number under which W knows an item.
    fn number(&self, work: Work) -> usize {
        match work {
            Work::Edge(constraint) => self.state.table.number(self.graph, constraint),
            Work::Label(unknown) => self.state.table.cell(self.graph, unknown),
        }
    }

    /// Begins a move. Returns whether the strategy is to take its own step.
    #[cold]
    pub fn open_move(&mut self, given: &'a Move<Value<A>>) -> bool {
        self.written = &given.values;
        // A student may go on after the solver has ended.
        if self.state.phase == Phase::Fixpoint && given.course.take != Take::Nothing {
            self.state.phase = if self.state.was_narrowing { Phase::Narrowing } else { Phase::Ascending };
            self.marks = self.marks.with(Marks::SECOND_PHASE, self.state.was_narrowing);
        }
        match given.course.take {
            Take::Next => true,
            Take::Nothing => false,
            Take::Item(Work::Label(Unknown { instance, node })) if self.solver.strategy == Strategy::RoundRobin => {
                let index = self.solver.unknowns(self.state, instance).position(|other| other.node == node);
                self.state.sweep.instance = instance;
                self.state.sweep.index = index.unwrap_or(0);
                true
            }
            Take::Item(work) => {
                self.take_item(work);
                false
            }
        }
    }

    /// Like a pop, but of any item, and an empty W does not end the phase.
    fn take_item(&mut self, work: Work) {
        let key = self.solver.translate(self.state, self.number(work), false);
        let position = self.state.queue.iter().position(|other| other == key);
        if let Some(position) = position {
            if position > 0 {
                self.state.queue.promote(position);
            }
            self.state.queue.pop();
        }
        self.record(|event| event.work = Some(work));
        let mut keys = Vec::new();
        match work {
            Work::Edge(constraint) => self.propagate(constraint, &mut keys),
            Work::Label(unknown) if self.state.phase == Phase::Narrowing => self.narrow_label(unknown, &mut keys),
            Work::Label(unknown) => self.raise_node(unknown, &mut keys),
        }
        self.enqueue(&mut keys);
        if self.solver.strategy == Strategy::Nodes {
            keys.extend(self.add_forgotten());
        }
        self.record_pushed(&keys);
    }

    /// Stores the move's value for a cell in place of the solver's. `None` if the move has none.
    #[cold]
    pub fn put_written(&mut self, arrival: &Arrival<Value<A>>) -> Option<bool> {
        let written = self.written;
        let (_, value) = written.iter().find(|(unknown, _)| *unknown == arrival.unknown)?;
        self.written = &[];
        let changed = self.overwrite(arrival, Operator::Written, value.clone());
        self.written = written;
        Some(changed)
    }

    /// Ends a move: writes the cells that the step did not work on, and what leaves the blocks.
    #[cold]
    pub fn close_move(&mut self, given: &Move<Value<A>>) {
        for (unknown, value) in &given.values {
            if self.state.table.has(self.graph, *unknown) && self.cell(*unknown).value != *value {
                let arrival = self.recompute(*unknown);
                self.put_written(&arrival);
                self.wake_readers(*unknown);
            }
        }
        let mut effects = self.state.guidance.effects.take().map_or(Vec::new(), |effects| effects.to_vec());
        effects.retain(|&(unknown, _)| {
            let is_recomputed = given.course.take == Take::Item(Work::Label(unknown))
                || given.course.take == Take::Next && self.solver.strategy != Strategy::RoundRobin
                || self.cell(unknown).changed_at as usize == self.state.step;
            !is_recomputed
        });
        effects.splice(0..0, given.effects.iter().cloned());
        self.state.guidance.effects = (!effects.is_empty()).then(|| effects.into());
    }

    fn wake_readers(&mut self, unknown: Unknown) {
        let mut keys = Vec::new();
        if self.solver.holds_edges(self.state) {
            let table = &self.state.table;
            table.each_reader(self.graph, unknown, |reader| keys.push(table.number(self.graph, reader)));
        } else {
            self.dependents(unknown, &mut keys);
        }
        self.enqueue(&mut keys);
    }
}
