//! The textbook's worklist algorithm: pop an edge (ℓ,ℓ′); if f_ℓ(A[ℓ]) ⋢ A[ℓ′], update A[ℓ′] and add its edges.
//!
//! A value can only come down when all its inflows are weighed together, so while narrowing, W holds labels.

use super::turn::{Arrival, Turn};
use super::{Marks, Operator, Phase, Work};
use crate::analysis::Analysis;
use crate::context::{ArcKind, CallLink, Constraint, ContextId, Unknown};
use crate::flow::MAIN;

impl<A: Analysis> Turn<'_, A> {
    pub fn fill_worklist(&mut self) {
        if self.state.phase == Phase::Narrowing {
            return self.fill_for_narrowing();
        }
        let mut keys = Vec::with_capacity(self.graph.arc_slots.count(MAIN));
        self.all_edges(ContextId::ROOT, &mut keys);
        self.enqueue(&mut keys);
        if keys.is_empty() {
            self.state.phase = Phase::Fixpoint;
        }
    }

    /// W starts narrowing with every label, and each label's count of rounds starts at 0.
    pub fn fill_for_narrowing(&mut self) {
        for cell in 0..self.state.cells.len() {
            if self.state.cells[cell].count != 0 {
                self.state.cells.get_mut(cell).count = 0;
            }
        }
        self.fill_with_labels();
    }

    /// An instance's edges. A return is left out until its call is linked.
    fn all_edges(&self, instance: ContextId, keys: &mut Vec<usize>) {
        let arcs = self.graph.owned.of(self.state.table.instance(instance).procedure);
        let arcs = arcs.filter(|&arc| !matches!(self.graph.arcs[arc].kind, ArcKind::Leave(_)));
        keys.extend(arcs.map(|arc| self.state.table.number(self.graph, Constraint { instance, arc })));
    }

    #[inline]
    pub fn pop(&mut self) {
        let Some(work) = self.take_next() else { return self.end_phase() };
        let mut keys = self.solver.scratch.take();
        keys.clear();
        match work {
            Work::Edge(constraint) => self.propagate(constraint, &mut keys),
            Work::Label(unknown) => self.narrow_label(unknown, &mut keys),
        }
        self.enqueue(&mut keys);
        self.record_pushed(&keys);
        self.solver.scratch.set(keys);
        if self.state.queue.len() == 0 {
            self.end_phase();
        }
    }

    #[inline]
    pub fn propagate(&mut self, constraint: Constraint, keys: &mut Vec<usize>) {
        let arc = self.graph.arcs[constraint.arc];
        let call = Unknown { instance: constraint.instance, node: arc.from };
        let link = if matches!(arc.kind, ArcKind::Enter(_)) { self.follow_call(call) } else { None };
        let mut inflows = Vec::new();
        let Some(unknown) = self.state.table.target(self.graph, constraint) else { return };
        let Some(value) = self.inflow(constraint, &mut inflows) else { return };
        let changed = self.ascend(&Arrival { unknown, value, inflows });
        // A trip round a cycle is this strategy's round.
        self.marks = self.marks.with(Marks::ROUND_END, changed && self.graph.retreats(arc));

        // Where ⊥ is not "unreached", a new context generates facts by itself, so all its edges must be looked at.
        if link.is_some_and(|link| link.created) && !self.solver.system.analysis.is_strict() {
            self.all_edges(unknown.instance, keys);
        } else if changed {
            let table = &self.state.table;
            table.each_reader(self.graph, unknown, |reader| keys.push(table.number(self.graph, reader)));
        }
        if let Some(CallLink { caller, site, .. }) = link {
            let returns = self.graph.incoming(self.graph.after(site)).map(|arc| Constraint { instance: caller, arc });
            keys.extend(returns.map(|constraint| self.state.table.number(self.graph, constraint)));
        }
    }

    pub fn narrow_label(&mut self, unknown: Unknown, keys: &mut Vec<usize>) {
        // Every cycle passes one of these, so counting their changes counts the rounds.
        let counts = self.graph.program.closes_cycles(unknown.node);
        let arrival = self.recompute(unknown);
        if counts && !self.state.settings.may_narrow_after(self.cell(unknown).count) {
            self.state.capped |= arrival.value != self.cell(unknown).value;
            self.record(|event| event.remark = Some("this label has used up its rounds of narrowing"));
            self.keep(&arrival, Operator::Replace);
        } else if self.descend(&arrival) {
            self.cell_mut(unknown).count += 1;
            self.marks = self.marks.with(Marks::ROUND_END, counts);
            self.dependents(unknown, keys);
        }
    }
}
