//! Bourdoncle's recursive strategy: follow a weak topological order, and stabilise each loop before going on.
//!
//! A loop that is *solved on its own* ascends, then narrows, before anything after it sees its values. An inner one
//! also starts afresh on each trip of the outer, so that it never widens the outer counter. That is safe only while
//! the outer head widens, and costs a factor for each level; other inner loops just ascend, and narrow with the outer.

use super::turn::Turn;
use super::{Marks, Operator, Phase, Point, Solver, State, Work};
use crate::analysis::{Analysis, Value};
use crate::context::{Constraint, Graph, InstanceId, Unknown};
use crate::domain::Lattice;
use crate::flow::NodeId;
use crate::flow::cycles::Components;

/// Loops nested deeper than this are not solved on their own.
const MAX_RESTARTS: usize = 4;

/// A weak topological order: every cycle passes the head of a component, which comes first in it.
pub struct Hierarchy {
    order: Vec<NodeId>,
    position: Vec<usize>,
    /// At the position of a head, where its component ends; elsewhere 0.
    end: Vec<usize>,
}

impl Hierarchy {
    fn new(graph: &Graph) -> Self {
        let nodes = graph.program.nodes.len();
        let (mut order, mut end) = (vec![0; nodes], vec![0; nodes]);
        let mut finder = Components::new(&graph.dependents);
        let mut parts = vec![(0, finder.within(graph.roots()))];
        while let Some((mut at, components)) = parts.pop() {
            for component in 0..components.keys() {
                let members = components.of(component);
                order[at] = components.item(component, 0);
                if finder.is_cyclic(&components, component) {
                    end[at] = at + members.len();
                    parts.push((at + 1, finder.within(members.clone().skip(1))));
                }
                at += members.len();
            }
        }
        let mut position = vec![0; nodes];
        order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
        Self { order, position, end }
    }
}

/// A component that is being stabilised.
#[derive(Clone, Default)]
struct Frame {
    head: usize,
    own: bool,
    descending: bool,
    /// On its first trip, which is made whatever the head does.
    first: bool,
    /// On the first trip since a restart, when the values inside are left over from the last time.
    fresh: bool,
    changed: bool,
    /// Whether widening gave something away at the head, and further inside.
    overshot: [bool; 2],
    /// Narrowing met a value that rose. The component ascends again and then stays.
    spoilt: bool,
    rounds: u32,
}

#[derive(Clone, Default)]
pub struct Cursor {
    position: usize,
    instance: InstanceId,
    frames: Vec<Frame>,
    pub unvisited: usize,
    /// This pass was started to narrow what an earlier one left.
    renarrow: bool,
}

impl<A: Analysis> Solver<A> {
    fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get_or_init(|| Hierarchy::new(&self.system.graph))
    }

    /// The next instance, from `first` on, that has the block.
    #[inline]
    fn instance_from(&self, state: &State<Value<A>>, node: NodeId, first: InstanceId) -> Option<InstanceId> {
        match self.system.graph.program.nodes[node].scope {
            crate::flow::MAIN => (first == 0).then_some(0),
            scope => {
                (first..state.table.instances()).find(|&instance| state.table.instance(instance).procedure == scope)
            }
        }
    }

    /// What is left of each open loop, with its head once more, and then the rest of the order.
    pub(super) fn rest_of_nest(&self, state: &State<Value<A>>, most: usize) -> (Vec<Work>, usize) {
        let (Hierarchy { order, end, .. }, cursor) = (self.hierarchy(), &state.nest);
        let (mut runs, mut at) = (Vec::new(), cursor.position);
        for frame in cursor.frames.iter().rev() {
            runs.extend([at..end[frame.head], frame.head..frame.head + 1]);
            at = end[frame.head];
        }
        runs.push(at..order.len());
        let labels = runs.iter().map(ExactSizeIterator::len).sum();
        let contexts = |(index, at): (usize, usize)| {
            let (node, first) = (order[at], if index == 0 { cursor.instance } else { 0 });
            let next = move |&instance: &InstanceId| self.instance_from(state, node, instance + 1);
            std::iter::successors(self.instance_from(state, node, first), next)
                .map(move |instance| Work::Label(Unknown { instance, node }))
        };
        let items: Vec<Work> = runs.into_iter().flatten().enumerate().flat_map(contexts).take(most).collect();
        let count = if items.len() < most { items.len() } else { items.len().max(labels) };
        (items, count)
    }
}

impl<A: Analysis> Turn<'_, A> {
    pub fn restart_nest(&mut self, renarrow: bool) {
        self.state.phase = Phase::Ascending;
        self.state.nest = Cursor { unvisited: self.state.nest.unvisited, renarrow, ..Cursor::default() };
        self.arrive(0);
    }

    pub fn visit_in_nest(&mut self) {
        let hierarchy = self.solver.hierarchy();
        let Cursor { position, instance, ref frames, .. } = self.state.nest;
        let unknown = Unknown { instance, node: hierarchy.order[position] };
        let (is_head, fresh) = (hierarchy.end[position] != 0, frames.last().is_some_and(|frame| frame.fresh));
        let owner = frames.iter().rposition(|frame| frame.own);
        let descending = owner.is_some_and(|owner| frames[owner].descending);
        let settings = &self.state.settings;
        let exhausted =
            !settings.narrows() || owner.is_some_and(|owner| !settings.may_narrow_after(frames[owner].rounds));
        self.marks = self.marks.with(Marks::SECOND_PHASE, descending);
        self.record(|event| event.work = Some(Work::Label(unknown)));

        let is_current =
            |constraint: Constraint| !fresh || hierarchy.position[self.graph.arcs[constraint.arc].from] < position;
        let arrival = self.recompute(unknown, is_current);
        let accumulates = is_head || self.widens_at(unknown);
        let (overshot_before, mut rose) = (std::mem::take(&mut self.state.overshot), false);
        let updated = match () {
            () if accumulates && fresh => {
                self.cell_mut(unknown).count = 0;
                let restarts = self.cell(unknown).visited;
                self.overwrite(&arrival, if restarts { Operator::Restart } else { Operator::Join })
            }
            () if accumulates && descending => {
                rose = !self.lattice().leq(&arrival.value, &self.cell(unknown).value);
                if exhausted {
                    self.state.capped |= arrival.value != self.cell(unknown).value;
                    self.keep(&arrival, Operator::Replace)
                } else {
                    self.descend(&arrival)
                }
            }
            () if !accumulates && (descending || self.state.settings.widens()) => {
                self.overwrite(&arrival, Operator::Replace)
            }
            () => self.ascend(&arrival),
        };
        let changed = updated | self.first_visit(unknown) | self.follow_call(unknown).is_some();

        let overshot = self.state.overshot;
        // The frame narrows it now, unless narrowing is off; then it is left for a later change of options.
        self.state.overshot = overshot_before || (overshot && !self.state.settings.narrows());
        let frames = &mut self.state.nest.frames;
        let in_inner = frames.last().is_some_and(|frame| !frame.own);
        if let Some(frame) = frames.last_mut().filter(|_| is_head) {
            frame.changed |= changed;
        }
        if let Some(frame) = owner.map(|owner| &mut frames[owner]) {
            frame.overshot[usize::from(frame.head != position)] |= overshot;
            frame.changed |= descending && updated && (accumulates || in_inner);
            frame.spoilt |= rose;
        }
        match self.solver.instance_from(self.state, unknown.node, instance + 1) {
            _ if matches!(self.state.phase, Phase::Stopped(_)) => {}
            Some(next) => self.state.nest.instance = next,
            None => {
                let next = if is_head { self.after_head(descending) } else { position + 1 };
                self.arrive(next);
            }
        }
    }

    /// Decides whether the innermost component goes round again. Returns the next position.
    fn after_head(&mut self, descending: bool) -> usize {
        let State { settings, nest, .. } = &mut *self.state;
        let Some(frame) = nest.frames.last_mut() else { return nest.position + 1 };
        let (head, first, changed) = (frame.head, std::mem::take(&mut frame.first), std::mem::take(&mut frame.changed));
        let (next, remark) = match () {
            () if (first && !frame.descending) || (descending && !frame.own) => return head + 1,
            () if frame.descending && frame.spoilt => {
                (frame.descending, frame.first) = (false, true);
                (head, "a value rose while narrowing, so the loop ascends once more")
            }
            () if frame.descending && (changed || first) => {
                frame.rounds += 1;
                (head + 1, "the loop is narrowed once more")
            }
            () if changed && !frame.descending => (head + 1, "the head changed, so the loop goes round again"),
            () if frame.own
                && !frame.descending
                && !frame.spoilt
                && frame.overshot != [false; 2]
                && settings.narrows() =>
            {
                (frame.descending, frame.first) = (true, frame.overshot[1]);
                (head, "the loop is stable, and is narrowed before anything after it")
            }
            () => {
                nest.frames.pop();
                (self.solver.hierarchy().end[head], "the loop is stable")
            }
        };
        self.marks |= Marks::ROUND_END;
        self.record(|event| event.remark = Some(remark));
        next
    }

    /// Moves to the first unknown at or after `position`, entering and repeating components on the way.
    fn arrive(&mut self, mut position: usize) {
        let Hierarchy { order, end, .. } = self.solver.hierarchy();
        loop {
            let descending =
                self.state.nest.frames.iter().rfind(|frame| frame.own).is_some_and(|frame| frame.descending);
            match self.state.nest.frames.last_mut() {
                Some(frame) if position == end[frame.head] && descending && !frame.own => {
                    self.state.nest.frames.pop();
                }
                Some(frame) if position == end[frame.head] => (frame.fresh, position) = (false, frame.head),
                None if position == order.len() => return self.end_pass(),
                top => {
                    if end[position] != 0 && top.is_none_or(|frame| frame.head != position) {
                        self.open_component(position);
                    }
                    if let Some(instance) = self.solver.instance_from(self.state, order[position], 0) {
                        (self.state.nest.position, self.state.nest.instance) = (position, instance);
                        return;
                    }
                    let descending = descending && self.state.nest.frames.last().is_some_and(|frame| !frame.own);
                    position = if end[position] == 0 { position + 1 } else { self.after_head(descending) };
                }
            }
        }
    }

    fn open_component(&mut self, head: usize) {
        let Cursor { frames, renarrow, .. } = &mut self.state.nest;
        let widens =
            |outer: &Frame| self.state.settings.point(self.solver.hierarchy().order[outer.head]) == Point::Always;
        let restarts = frames.len() <= MAX_RESTARTS && frames.last().is_some_and(|outer| outer.own && widens(outer));
        let fresh = restarts || frames.last().is_some_and(|outer| outer.fresh);
        frames.push(Frame {
            head,
            own: restarts || frames.is_empty(),
            first: true,
            fresh,
            overshot: [*renarrow; 2],
            ..Frame::default()
        });
    }

    fn end_pass(&mut self) {
        self.marks |= Marks::ROUND_END;
        // A context made late may have blocks that come early in the order.
        if self.state.nest.unvisited > 0 {
            return self.restart_nest(false);
        }
        self.state.phase = Phase::Fixpoint;
    }
}
