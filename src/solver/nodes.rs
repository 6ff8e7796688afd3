//! The compiler books' worklist algorithm: W holds nodes, none twice. A step recomputes one, and adds its successors
//! if what leaves it changed or it had not been computed before.

use super::Marks;
use super::progress::Phase;
use super::settings::Fill;
use super::turn::Turn;
use crate::analysis::Analysis;
use crate::context::{ContextId, Unknown};

impl<A: Analysis> Turn<'_, A> {
    pub fn fill_nodes(&mut self) {
        if self.state.phase == Phase::Narrowing {
            return self.fill_for_narrowing();
        }
        let mut keys = Vec::new();
        self.first_nodes(ContextId::ROOT, &mut keys);
        self.enqueue(&mut keys);
        self.add_forgotten();
    }

    /// The nodes with which an instance starts.
    fn first_nodes(&self, instance: ContextId, keys: &mut Vec<usize>) {
        for unknown in self.solver.unknowns(self.state, instance) {
            if self.state.settings.fill == Fill::All || self.graph.is_extremal(unknown.node) {
                keys.push(self.state.table.cell(self.graph, unknown));
            }
        }
    }

    /// If W is empty, adds the nodes that it has never held. Returns their keys.
    pub fn add_forgotten(&mut self) -> Vec<usize> {
        let mut keys = Vec::new();
        if self.state.queue.len() > 0 || self.state.unvisited == 0 {
            return keys;
        }
        for instance in self.state.table.ids() {
            for unknown in self.solver.unknowns(self.state, instance).filter(|&unknown| !self.cell(unknown).visited) {
                keys.push(self.state.table.cell(self.graph, unknown));
            }
        }
        self.cost += self.state.cells.len();
        self.enqueue(&mut keys);
        self.record(|event| event.remark = Some("W ran empty, so the nodes that it has never held join it"));
        keys
    }

    pub fn pop_node(&mut self) {
        let Some(work) = self.take_next() else { return self.end_phase() };
        let super::Work::Label(unknown) = work else { return };
        let mut keys = Vec::new();
        if self.state.phase == Phase::Narrowing {
            self.narrow_label(unknown, &mut keys);
        } else {
            self.raise_node(unknown, &mut keys);
        }
        self.enqueue(&mut keys);
        keys.extend(self.add_forgotten());
        self.record_pushed(&keys);
        if self.state.queue.len() == 0 {
            self.end_phase();
        }
    }

    pub fn raise_node(&mut self, unknown: Unknown, keys: &mut Vec<usize>) {
        let before = self.solver.effect(self.state, unknown);
        let arrival = self.recompute(unknown);
        let updated = self.update(&arrival);
        let is_first = self.first_visit(unknown);
        let link = self.follow_call(unknown);
        if is_first || link.is_some() || (updated && self.solver.effect(self.state, unknown) != before) {
            self.dependents(unknown, keys);
        }
        if let Some(callee) = link.filter(|link| link.created).and_then(|link| link.callee) {
            self.first_nodes(callee, keys);
        }
        // A new trip round a cycle is this strategy's round.
        self.marks =
            self.marks.with(Marks::ROUND_END, updated && !is_first && self.graph.program.closes_cycles(unknown.node));
    }
}
