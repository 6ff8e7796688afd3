//! Kleene iteration: ⊥, F(⊥), F(F(⊥)), … Each step computes a whole column from the one before.
//!
//! An equation whose inputs did not change gives what it gave, so the queue holds only the others.

use super::turn::Turn;
use crate::analysis::Analysis;
use crate::context::Unknown;

impl<A: Analysis> Turn<'_, A> {
    pub fn apply_whole(&mut self) {
        let keys: Vec<usize> = std::iter::from_fn(|| self.state.queue.pop()).collect();
        let unknowns: Vec<Unknown> = keys.into_iter().map(|key| self.state.table.unknown(self.graph, key)).collect();
        let column: Vec<_> = unknowns.iter().map(|&unknown| self.recompute(unknown)).collect();
        self.cost += column.len();

        let mut changed = false;
        let mut next = Vec::new();
        for arrival in column {
            let unknown = arrival.unknown;
            let updated = self.update(&arrival);
            let link = self.follow_call(unknown);
            if let Some(callee) = link.filter(|link| link.created).and_then(|link| link.callee) {
                next.extend(self.solver.unknowns(self.state, callee).map(|new| self.state.table.cell(self.graph, new)));
            }
            if updated || link.is_some() {
                changed = true;
                self.dependents(unknown, &mut next);
            }
        }
        next.sort_by_cached_key(|&key| {
            let Unknown { instance, node } = self.state.table.unknown(self.graph, key);
            (instance, self.graph.rank(node))
        });
        self.state.queue.add(&mut next);
        self.record_pushed(&next);
        self.end_round(changed);
    }
}
