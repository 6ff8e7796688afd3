//! The moves that all strategies share: recompute an equation, update a cell, follow a call, change phase.

use super::{
    Event, Inflow, Marks, Narrowing, Operator, Order, Phase, Point, Solver, State, Stop, Stored, Strategy, Update, Work,
};
use crate::analysis::{Analysis, Value};
use crate::context::{CallLink, Constraint, ContextId, Graph, Unknown};
use crate::domain::Lattice;

/// One step in the making.
pub struct Turn<'a, A: Analysis> {
    pub solver: &'a Solver<A>,
    pub graph: &'a Graph,
    pub state: &'a mut State<Value<A>>,
    pub event: Option<&'a mut Event<Value<A>>>,
    pub marks: Marks,
    pub cost: usize,
    /// The step has ended a phase, and the strategy has still to set the next one up.
    pub starts_narrowing: bool,
    /// The values that a script puts in place of this step's own.
    pub written: &'a [(Unknown, Value<A>)],
}

/// What has flowed to an unknown and waits to be put in its cell.
pub struct Arrival<V> {
    pub unknown: Unknown,
    pub value: V,
    /// Only filled while a step is recorded.
    pub inflows: Vec<Inflow<V>>,
}

impl<'a, A: Analysis> Turn<'a, A> {
    #[inline]
    pub fn new(solver: &'a Solver<A>, state: &'a mut State<Value<A>>, event: Option<&'a mut Event<Value<A>>>) -> Self {
        let marks = Marks::default().with(Marks::SECOND_PHASE, state.phase == Phase::Narrowing);
        Self {
            solver,
            graph: &solver.system.graph,
            state,
            event,
            marks,
            cost: 1,
            starts_narrowing: false,
            written: &[],
        }
    }

    #[inline]
    pub fn lattice(&self) -> &'a A::Lattice {
        self.solver.system.analysis.lattice()
    }

    #[inline(always)]
    pub fn cell(&self, unknown: Unknown) -> &Stored<Value<A>> {
        self.solver.cell(self.state, unknown)
    }

    #[inline(always)]
    pub fn cell_mut(&mut self, unknown: Unknown) -> &mut Stored<Value<A>> {
        self.state.cells.get_mut(self.state.table.cell(self.graph, unknown))
    }

    #[inline]
    pub fn record(&mut self, note: impl FnOnce(&mut Event<Value<A>>)) {
        if let Some(event) = &mut self.event {
            note(event);
        }
    }

    /// Adds an instance's cells. Only the worklist algorithm starts from ι; the others get it from the equations.
    pub fn allocate(&mut self, instance: ContextId) {
        let system = &self.solver.system;
        let procedure = self.state.table.instance(instance).procedure;
        let cells = self.graph.node_slots.count(procedure);
        let from_start = self.solver.strategy == Strategy::Worklist;
        self.state.cells.extend((0..cells).map(|slot| {
            let node = self.graph.node_slots.member(procedure, slot);
            let value = if from_start && self.graph.is_extremal(node) {
                system.start(node)
            } else {
                system.bottom(procedure).clone()
            };
            Stored { value, changed_at: 0, updates: 0, count: 0, visited: false }
        }));
        self.state.unvisited += cells;
        self.cost += cells;
    }

    #[inline(always)]
    pub fn inflow(&self, constraint: Constraint, inflows: &mut Vec<Inflow<Value<A>>>) -> Option<Value<A>> {
        let value = self.solver.system.inflow(
            &self.state.table,
            constraint,
            #[inline(always)]
            |unknown| self.solver.effect(self.state, unknown),
        )?;
        if self.event.is_some() {
            let source = self.state.table.source(self.graph, constraint)?;
            let Stored { value: before, changed_at, .. } = self.cell(source).clone();
            inflows.push(Inflow { constraint, source, before, changed_at, value: value.clone() });
        }
        Some(value)
    }

    /// The right side of an unknown's equation.
    #[inline]
    pub fn recompute(&mut self, unknown: Unknown) -> Arrival<Value<A>> {
        if self.has_many_callers(unknown) {
            let value = self.lattice().join(&self.solver.system.start(unknown.node), &self.join_callers(unknown));
            return Arrival { unknown, value, inflows: Vec::new() };
        }
        self.recompute_from(unknown, |_| true)
    }

    /// The same, over the constraints that are `wanted`.
    #[inline]
    pub fn recompute_from(&self, unknown: Unknown, wanted: impl Fn(Constraint) -> bool) -> Arrival<Value<A>> {
        let mut value = self.graph.is_extremal(unknown.node).then(|| self.solver.system.start(unknown.node));
        let mut inflows = Vec::new();
        self.state.table.each_incoming(self.graph, unknown, |constraint| {
            if wanted(constraint)
                && let Some(inflow) = self.inflow(constraint, &mut inflows)
            {
                value = Some(value.as_ref().map(|so_far| self.lattice().join(so_far, &inflow)).unwrap_or(inflow));
            }
        });
        Arrival { unknown, value: value.unwrap_or_else(|| self.solver.system.start(unknown.node)), inflows }
    }

    #[inline]
    pub fn widens_at(&self, unknown: Unknown) -> bool {
        match self.state.settings.point(unknown.node) {
            Point::Never => false,
            Point::Always => true,
            Point::Shared => self.state.table.instance(unknown.instance).callers.len() > 1,
        }
    }

    /// Joins or widens, as the phase goes up; narrows, as it goes down. Returns whether the cell changed.
    #[inline]
    pub fn update(&mut self, arrival: &Arrival<Value<A>>) -> bool {
        if self.marks.has(Marks::SECOND_PHASE) { self.descend(arrival) } else { self.ascend(arrival) }
    }

    /// The textbooks' whole-equation solvers assign the right side. For monotone functions that is the same as joining
    /// it in; for a user's, it may not be. Widening and contexts rest on cells that only rise, so there it is joined.
    #[inline(always)]
    fn may_fall(&self) -> bool {
        !self.solver.system.analysis.is_known_monotone()
            && matches!(self.solver.strategy, Strategy::RoundRobin | Strategy::Kleene | Strategy::Nodes)
            && !self.state.settings.widens()
            && self.graph.program.sites.is_empty()
    }

    #[inline(always)]
    pub fn ascend(&mut self, arrival: &Arrival<Value<A>>) -> bool {
        let lattice = self.lattice();
        let cell = self.cell(arrival.unknown);
        if self.may_fall() && !lattice.leq(&cell.value, &arrival.value) {
            self.state.fell = true;
            return self.store(arrival, Operator::Replace, arrival.value.clone());
        }
        if lattice.leq(&arrival.value, &cell.value) {
            return self.keep(arrival, Operator::Join);
        }
        if self.widens_at(arrival.unknown) && cell.value != *self.solver.system.bottom_at(arrival.unknown.node) {
            return self.widen(arrival);
        }
        self.store(arrival, Operator::Join, lattice.join(&cell.value, &arrival.value))
    }

    fn widen(&mut self, arrival: &Arrival<Value<A>>) -> bool {
        let lattice = self.lattice();
        let cell = self.cell(arrival.unknown);
        let settings = &self.state.settings;
        let joined = lattice.join(&cell.value, &arrival.value);
        // The run stops at such a value, and widening it would take longest of all.
        if self.solver.system.analysis.refusal(&joined).is_some() {
            return self.store(arrival, Operator::Join, joined);
        }
        if cell.count < settings.delay {
            self.cell_mut(arrival.unknown).count += 1;
            return self.store(arrival, Operator::DelayedJoin, joined);
        }
        let widened = lattice.widen(&cell.value, &joined, &settings.thresholds);
        self.state.overshot |= widened != joined;
        self.marks |= Marks::WIDENED;
        self.store(arrival, Operator::Widen, widened)
    }

    pub fn descend(&mut self, arrival: &Arrival<Value<A>>) -> bool {
        let lattice = self.lattice();
        let old = &self.cell(arrival.unknown).value;
        // Rounding a huge number is not monotone, so what arrives is not always below.
        let below = lattice.leq(&arrival.value, old);
        let (operator, new) = match self.state.settings.narrowing {
            Narrowing::Plain => (Operator::Replace, below.then(|| arrival.value.clone())),
            Narrowing::Accelerated | Narrowing::None => {
                (Operator::Narrow, below.then(|| lattice.narrow(old, &arrival.value)))
            }
        };
        match new.filter(|new| new != old) {
            Some(new) => self.store(arrival, operator, new),
            None => self.keep(arrival, operator),
        }
    }

    #[inline]
    pub fn overwrite(&mut self, arrival: &Arrival<Value<A>>, operator: Operator, new: Value<A>) -> bool {
        if new == self.cell(arrival.unknown).value {
            return self.keep(arrival, operator);
        }
        self.store(arrival, operator, new)
    }

    /// Leaves the cell as it is.
    #[inline(always)]
    pub fn keep(&mut self, arrival: &Arrival<Value<A>>, operator: Operator) -> bool {
        if !self.written.is_empty()
            && let Some(changed) = self.put_written(arrival)
        {
            return changed;
        }
        if self.event.is_some() {
            self.record_update(arrival, operator, self.cell(arrival.unknown).value.clone());
        }
        false
    }

    #[inline(always)]
    fn store(&mut self, arrival: &Arrival<Value<A>>, operator: Operator, new: Value<A>) -> bool {
        if !self.written.is_empty()
            && let Some(changed) = self.put_written(arrival)
        {
            return changed;
        }
        self.solver.weigh(self.state, &new);
        let step = self.state.step;
        let old = self.cell_mut(arrival.unknown).replace(new, step);
        if operator == Operator::Restart || self.marks.has(Marks::SECOND_PHASE) {
            self.cell_mut(arrival.unknown).updates = 0;
        }
        self.note_effect(arrival.unknown);
        self.state.updates += 1;
        self.marks |= Marks::CHANGED.with(Marks::NARROWED, self.marks.has(Marks::SECOND_PHASE));
        if self.event.is_some() {
            self.record_update(arrival, operator, old);
        }
        true
    }

    #[cold]
    fn record_update(&mut self, arrival: &Arrival<Value<A>>, operator: Operator, old: Value<A>) {
        let unknown = arrival.unknown;
        let incoming = arrival.value.clone();
        let inflows = arrival.inflows.clone();
        let new = self.cell(unknown).value.clone();
        self.record(|event| event.updates.push(Update { unknown, inflows, incoming, operator, old, new }));
    }

    /// Marks a cell as visited, and returns whether this was its first visit.
    #[inline]
    pub fn first_visit(&mut self, unknown: Unknown) -> bool {
        let first = !self.cell(unknown).visited;
        if first {
            self.cell_mut(unknown).visited = true;
            self.state.unvisited -= 1;
            self.note_effect(unknown);
        }
        first
    }

    /// If the block is a call, links it to its callee's context. Returns the link if it is a new one.
    /// Narrowing leaves links as they are: a new context would have to ascend.
    #[inline]
    pub fn follow_call(&mut self, unknown: Unknown) -> Option<CallLink> {
        let site = self.graph.site_at(unknown.node)?;
        if self.marks.has(Marks::SECOND_PHASE) {
            return None;
        }
        let effect = self.solver.effect(self.state, unknown);
        let left = self.state.table.callee(self.graph, unknown.instance, site);
        let linked = self.solver.system.link(&mut self.state.table, unknown.instance, site, &effect, self.state.step);
        let link = match linked {
            Ok(link) => link?,
            Err(overflow) => {
                self.state.phase = Phase::Stopped(Stop::Overflow(overflow));
                return None;
            }
        };
        self.record(|event| event.links.push(link));
        for callee in [left, link.callee] {
            self.note_call(unknown.instance, site, callee);
        }
        let callee = link.callee?;
        if link.created {
            self.allocate(callee);
            self.marks |= Marks::NEW_CONTEXT;
        }
        Some(link)
    }

    /// Narrowing follows only if widening gave something away.
    pub fn end_phase(&mut self) {
        self.marks |= Marks::ROUND_END;
        if matches!(self.state.phase, Phase::Stopped(_)) {
            return;
        }
        if self.state.overshot && self.state.settings.narrows() {
            self.state.overshot = false;
            self.record(|event| event.remark = Some("A is stable, and above the least fixpoint: narrowing starts"));
            self.state.phase = Phase::Narrowing;
            self.starts_narrowing = true;
        } else {
            self.state.phase = Phase::Fixpoint;
        }
    }

    /// Ends a round of round-robin or Kleene iteration, and the phase too unless it `changed` something.
    pub fn end_round(&mut self, changed: bool) {
        self.marks |= Marks::ROUND_END;
        self.state.sweep.finished_rounds += 1;
        let capped = self.state.phase == Phase::Narrowing
            && !self.state.settings.may_narrow_after(self.state.sweep.finished_rounds);
        self.state.capped |= capped && changed;
        if !changed || capped {
            self.end_phase();
        } else {
            self.record(|event| event.remark = Some("this round changed something, so another follows"));
        }
    }

    /// Queues every unknown, in source order.
    pub fn fill_with_labels(&mut self) {
        let unknowns = self.state.table.ids().flat_map(|instance| self.solver.unknowns(self.state, instance));
        let mut keys = unknowns.map(|unknown| self.state.table.cell(self.graph, unknown)).collect();
        self.state.queue = self.state.queue.cleared();
        self.enqueue(&mut keys);
        self.cost += keys.len();
    }

    /// Adds the cells or constraints with these numbers to W. Leaves in `keys` the keys of those that were new to it.
    #[inline(always)]
    pub fn enqueue(&mut self, keys: &mut Vec<usize>) {
        if self.state.queue.order() == Order::Source {
            for key in keys.iter_mut() {
                *key = self.solver.translate(self.state, *key, false);
            }
        }
        self.state.queue.add(keys);
        self.state.queue.shuffle();
    }

    /// Pops W.
    #[inline(always)]
    pub fn take_next(&mut self) -> Option<Work> {
        let key = self.state.queue.pop()?;
        let work = self.solver.work(self.state, key);
        self.record(|event| event.work = Some(work));
        Some(work)
    }

    #[inline]
    pub fn record_pushed(&mut self, keys: &[usize]) {
        if self.event.is_some() {
            let pushed = keys.iter().map(|&key| self.solver.work(self.state, key)).collect();
            self.record(|event| event.pushed = pushed);
        }
    }

    /// The cells whose equations read `unknown`.
    pub fn dependents(&self, unknown: Unknown, keys: &mut Vec<usize>) {
        let table = &self.state.table;
        table.each_reader(self.graph, unknown, |reader| {
            keys.extend(table.target(self.graph, reader).map(|to| table.cell(self.graph, to)))
        });
    }
}
