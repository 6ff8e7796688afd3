//! One step of the recursive strategy, and the way to the next.

use std::ops::Range;
use std::rc::Rc;

use crate::analysis::{Analysis, Value};
use crate::context::{Constraint, ContextId, Unknown};
use crate::domain::Lattice;
use crate::solver::turn::{Arrival, Turn};
use crate::solver::{Inner, Marks, Operator, Phase, Point, Solver, State, Work};

use super::agenda::MAX_DENSE_SITES;
use super::cursor::Cursor;
use super::hierarchy::Hierarchy;
use super::open_loop::{Decision, MAX_RESTARTS, Mode, OpenLoop, Overshoot, Trip};

impl<A: Analysis> Solver<A> {
    /// The next instance, from `first` on, in which the block at `position` is to be visited.
    #[inline(always)]
    fn instance_from(&self, state: &State<Value<A>>, position: usize, first: ContextId) -> Option<ContextId> {
        if !self.system.graph.program.has_procedures() {
            return (first == ContextId::ROOT).then_some(ContextId::ROOT);
        }
        if let Some(agenda) = &state.nest.agenda {
            let (at, instance) = agenda.first_from((position, first))?;
            return (at == position).then_some(instance);
        }
        let instances =
            state.table.instances_of(self.system.graph.program.nodes[self.hierarchy().order[position]].scope);
        instances.get(instances.partition_point(|&instance| instance < first)).copied()
    }

    /// What is left of each open loop, with its head once more, and then the rest of the order.
    pub(in crate::solver) fn rest_of_nest(&self, state: &State<Value<A>>, most: usize) -> (Vec<Work>, usize) {
        let Hierarchy { order, end, .. } = self.hierarchy();
        let cursor = &state.nest;
        let mut runs = Vec::new();
        let mut at = cursor.position;
        for frame in cursor.frames.iter().rev() {
            runs.extend([at..end[frame.head], frame.head..frame.head + 1]);
            at = end[frame.head];
        }
        runs.push(at..order.len());
        let labels: usize = runs.iter().map(ExactSizeIterator::len).sum();
        let mut items = Vec::new();
        let mut first = cursor.instance;
        for position in runs.into_iter().flatten() {
            while items.len() < most
                && let Some(instance) = self.instance_from(state, position, first)
            {
                items.push(Work::Label(Unknown { instance, node: order[position] }));
                first = instance.next();
            }
            if items.len() == most {
                return (items, labels.max(most));
            }
            first = ContextId::ROOT;
        }
        let count = items.len();
        (items, count)
    }
}

impl<A: Analysis> Turn<'_, A> {
    /// Starts a pass over the whole order.
    pub fn restart_nest(&mut self, renarrow: bool) {
        self.state.phase = Phase::Ascending;
        let is_sparse = self.graph.program.sites.len() > MAX_DENSE_SITES;
        let agenda = is_sparse.then(Rc::default);
        self.state.nest = Cursor { renarrow, agenda, ..Cursor::default() };
        self.schedule_everything();
        self.arrive(0);
    }

    /// After a change of settings any visit may have an effect.
    pub fn schedule_everything(&mut self) {
        self.schedule_range(0..self.graph.program.nodes.len());
    }

    fn schedule_range(&mut self, positions: Range<usize>) {
        if self.state.nest.agenda.is_none() {
            return;
        }
        let hierarchy = self.solver.hierarchy();
        for position in positions {
            let node = hierarchy.order[position];
            let instances = self.state.table.instances_of(self.graph.program.nodes[node].scope).to_vec();
            for instance in instances {
                self.schedule(Unknown { instance, node });
            }
        }
    }

    fn schedule(&mut self, unknown: Unknown) {
        let position = self.solver.hierarchy().position[unknown.node];
        if let Some(agenda) = self.state.nest.agenda_mut() {
            agenda.add((position, unknown.instance));
        }
    }

    /// One step: recomputes the unknown under the cursor, and moves the cursor on.
    pub fn visit_in_nest(&mut self) {
        let hierarchy = self.solver.hierarchy();
        let Cursor { position, instance, .. } = self.state.nest;
        let unknown = Unknown { instance, node: hierarchy.order[position] };
        let is_head = hierarchy.is_head(position);
        let fresh = self.state.nest.frames.last().is_some_and(|frame| frame.fresh);
        let descending = self.state.nest.narrowing_rounds().is_some();
        self.marks = self.marks.with(Marks::SECOND_PHASE, descending);
        self.record(|event| event.work = Some(Work::Label(unknown)));

        let is_current = |constraint: Constraint| hierarchy.position[self.graph.arcs[constraint.arc].from] < position;
        let arrival = if fresh { self.recompute_from(unknown, is_current) } else { self.recompute(unknown) };
        let accumulates = is_head || self.widens_at(unknown);
        if !accumulates && !descending && !self.graph.program.has_procedures() {
            // Most visits are like this one: it opens, closes and decides nothing.
            self.put(&arrival, false, fresh);
            self.first_visit(unknown);
            return self.arrive(position + 1);
        }
        let rose =
            accumulates && descending && !fresh && !self.lattice().leq(&arrival.value, &self.cell(unknown).value);
        let overshot_before = std::mem::take(&mut self.state.overshot);
        let updated = self.put(&arrival, accumulates, fresh);
        let overshot = self.state.overshot;
        // The frame narrows it now, unless narrowing is off; then it is left for a later change of options.
        self.state.overshot = overshot_before || (overshot && !self.state.settings.narrows());

        let site = self.graph.site_at(unknown.node);
        let old_callee = site.and_then(|site| self.state.table.callee(self.graph, instance, site));
        let first_visit = self.first_visit(unknown);
        let link = self.follow_call(unknown);
        if self.state.nest.agenda.is_some() {
            // Narrowing follows no call, so a call that it passed may still have to be linked.
            let is_loose = arrival.value != self.cell(unknown).value || (descending && site.is_some());
            self.reschedule(unknown, is_loose, updated || link.is_some());
            if fresh && is_head {
                self.schedule(unknown);
            }
            if let Some(link) = link {
                self.schedule_callee(old_callee, false);
                self.schedule_callee(link.callee, link.created);
            }
        }

        let nest = &mut self.state.nest;
        let in_inner = nest.frames.last().is_some_and(|frame| !frame.is_own());
        if is_head
            && (updated || first_visit || link.is_some())
            && let Some(frame) = nest.frames.last_mut()
        {
            frame.note_change();
        }
        if let Some(owner) = nest.owner() {
            let frame = &mut nest.frames[owner];
            if overshot {
                let place = if frame.head == position { Overshoot::AtHead } else { Overshoot::Inside };
                frame.overshoot = frame.overshoot.max(place);
            }
            if descending && updated && (accumulates || in_inner) {
                frame.note_change();
            }
            if let Mode::Narrowing { rose: spoilt, .. } = &mut frame.mode {
                *spoilt |= rose;
            }
        }

        if matches!(self.state.phase, Phase::Stopped(_)) {
            return;
        }
        if let Some(next) = self.solver.instance_from(self.state, position, instance.next()) {
            self.state.nest.instance = next;
        } else {
            let next = if is_head { self.after_head() } else { position + 1 };
            self.arrive(next);
        }
    }

    /// Puts what arrived into its cell. A cell that `accumulates` keeps what it had; the others are recomputed outright.
    #[inline]
    fn put(&mut self, arrival: &Arrival<Value<A>>, accumulates: bool, fresh: bool) -> bool {
        if !accumulates && (self.state.settings.widens() || self.state.nest.narrowing_rounds().is_some()) {
            return self.overwrite(arrival, Operator::Replace, arrival.value.clone());
        }
        self.accumulate(arrival, accumulates, fresh)
    }

    fn accumulate(&mut self, arrival: &Arrival<Value<A>>, accumulates: bool, fresh: bool) -> bool {
        let unknown = arrival.unknown;
        let settings = &self.state.settings;
        let rounds = self.state.nest.narrowing_rounds();
        if accumulates && fresh {
            self.cell_mut(unknown).count = 0;
            let operator = if self.cell(unknown).visited { Operator::Restart } else { Operator::Join };
            return self.overwrite(arrival, operator, arrival.value.clone());
        }
        match rounds {
            None if self.is_resuming() => {
                self.cell_mut(unknown).count = 0;
                let joined = self.lattice().join(&self.cell(unknown).value, &arrival.value);
                self.overwrite(arrival, Operator::Join, joined)
            }
            None => self.ascend(arrival),
            Some(rounds) if settings.narrows() && settings.may_narrow_after(rounds) => self.descend(arrival),
            Some(_) => {
                self.state.capped |= arrival.value != self.cell(unknown).value;
                self.keep(arrival, Operator::Replace)
            }
        }
    }

    /// Takes a visited unknown off the agenda, and if it `changed`, adds those that read it.
    fn reschedule(&mut self, unknown: Unknown, is_loose: bool, changed: bool) {
        let visit = (self.state.nest.position, unknown.instance);
        if let Some(agenda) = self.state.nest.agenda_mut() {
            agenda.done(visit, is_loose);
        }
        if changed {
            let table = &self.state.table;
            let mut readers = Vec::new();
            table.each_reader(self.graph, unknown, |reader| readers.extend(table.target(self.graph, reader)));
            for reader in readers {
                self.schedule(reader);
            }
        }
    }

    /// A new instance has everything to do. An old one has gained or lost a caller, which its two ends can tell.
    fn schedule_callee(&mut self, callee: Option<ContextId>, is_new: bool) {
        let Some(instance) = callee else { return };
        let procedure = &self.graph.program.procedures[self.state.table.instance(instance).procedure];
        let ends = [procedure.entry(), procedure.exit()];
        for &node in if is_new { &procedure.nodes[..] } else { &ends[..] } {
            self.schedule(Unknown { instance, node });
        }
    }

    /// Decides whether the innermost component goes round again. Returns the next position.
    fn after_head(&mut self) -> usize {
        let descending = self.state.nest.narrowing_rounds().is_some();
        let State { settings, nest, .. } = &mut *self.state;
        let Some(frame) = nest.frames.last_mut() else { return nest.position + 1 };
        let head = frame.head;
        let end = self.solver.hierarchy().end[frame.head];
        let decision = frame.decide(descending, settings.narrows());
        let has_run_out = nest.narrowing_rounds().is_some_and(|rounds| !settings.may_narrow_after(rounds));
        if (matches!(decision, Decision::Turn(_)) || has_run_out)
            && let Some(agenda) = nest.agenda_mut()
        {
            agenda.reconsider(head..end);
        }
        let (next, remark) = match decision {
            Decision::Enter => return head + 1,
            Decision::Repeat(remark) => (head + 1, remark),
            Decision::Turn(remark) => (head, remark),
            Decision::Leave => {
                nest.frames.pop();
                (end, "the loop is stable")
            }
        };
        self.marks |= Marks::ROUND_END;
        self.record(|event| event.remark = Some(remark));
        next
    }

    /// Moves to the first unknown at or after `position`, entering and repeating components on the way.
    fn arrive(&mut self, mut position: usize) {
        let hierarchy = self.solver.hierarchy();
        loop {
            position = self.skip_idle(position);
            let ends = self.state.nest.frames.last().is_some_and(|frame| position == hierarchy.end[frame.head]);
            let descending = ends && self.state.nest.narrowing_rounds().is_some();
            match self.state.nest.frames.last_mut() {
                Some(frame) if descending && !frame.is_own() => {
                    self.state.nest.frames.pop();
                }
                Some(frame) if ends => (frame.fresh, position) = (false, frame.head),
                None if position == hierarchy.order.len() => return self.end_pass(),
                innermost => {
                    if hierarchy.is_head(position) && innermost.is_none_or(|frame| frame.head != position) {
                        self.open_component(position);
                    }
                    if let Some(instance) = self.solver.instance_from(self.state, position, ContextId::ROOT) {
                        self.state.nest.position = position;
                        self.state.nest.instance = instance;
                        return;
                    }
                    position = if hierarchy.is_head(position) { self.after_head() } else { position + 1 };
                }
            }
        }
    }

    /// Jumps over the blocks and whole components, within the innermost open one, in which nothing is due.
    #[inline]
    fn skip_idle(&self, position: usize) -> usize {
        let Some(agenda) = &self.state.nest.agenda else { return position };
        let hierarchy = self.solver.hierarchy();
        let open = self.state.nest.frames.last().map(|frame| frame.head);
        // A head always has its decision to make, and a loop that restarts has work even if nothing is due.
        if open == Some(position) || self.restarts_inner_loops() {
            return position;
        }
        let end = open.map_or(hierarchy.order.len(), |head| hierarchy.end[head]);
        let Some((mut next, _)) = agenda.first_from((position, ContextId::ROOT)).filter(|&(due, _)| due < end) else {
            return end;
        };
        while let Some(outer) = hierarchy.parent[next].filter(|&outer| Some(outer) != open) {
            next = outer;
        }
        next
    }

    fn widens_head(&self, frame: &OpenLoop) -> bool {
        self.state.settings.point(self.solver.hierarchy().order[frame.head]) == Point::Always
    }

    fn restarts_inner_loops(&self) -> bool {
        let frames = &self.state.nest.frames;
        self.state.settings.inner == Inner::Restart
            && frames.len() <= MAX_RESTARTS
            && frames.last().is_some_and(|outer| outer.is_own() && self.widens_head(outer))
    }

    /// Whether this is the first visit to an inner head on this trip, and a join there cannot go on for ever.
    fn is_resuming(&self) -> bool {
        let [outer @ .., frame] = self.state.nest.frames.as_slice() else { return false };
        self.state.settings.inner == Inner::Resume
            && (frame.head, frame.trip, frame.mode) == (self.state.nest.position, Trip::First, Mode::Inner)
            && outer.len() <= MAX_RESTARTS
            && outer.iter().all(|outer| self.widens_head(outer))
    }

    fn open_component(&mut self, head: usize) {
        let restarts = self.restarts_inner_loops();
        if restarts {
            self.schedule_range(head..self.solver.hierarchy().end[head]);
        }
        let Cursor { frames, renarrow, .. } = &mut self.state.nest;
        frames.push(OpenLoop {
            head,
            mode: if restarts || frames.is_empty() { Mode::Ascending } else { Mode::Inner },
            trip: Trip::First,
            overshoot: if *renarrow { Overshoot::Inside } else { Overshoot::Nowhere },
            fresh: restarts || frames.last().is_some_and(|outer| outer.fresh),
        });
    }

    fn end_pass(&mut self) {
        self.marks |= Marks::ROUND_END;
        // A context made late may have blocks that come early in the order.
        if self.state.unvisited > 0 {
            return self.restart_nest(false);
        }
        self.state.phase = Phase::Fixpoint;
    }
}
