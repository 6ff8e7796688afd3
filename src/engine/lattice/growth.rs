//! Finds the cells that keep rising because nothing widens them.

use std::cmp::Reverse;

use super::LatticeEngine;
use crate::analysis::Presented;
use crate::context::Unknown;
use crate::domain::Lattice;
use crate::engine::Engine;
use crate::engine::capabilities::Widening;
use crate::engine::data::{Cell, Growth};
use crate::flow::NodeId;
use crate::solver::{Marks, Phase, Point};

/// A cell counts as growing after this many rises, and this many are reported.
const RISES: u32 = 4;
const REPORTED: usize = 3;

impl<A: Presented> Widening for LatticeEngine<A> {
    fn widens_at(&self, node: NodeId) -> bool {
        self.state().settings.point(node) != Point::Never
    }

    fn growth(&self) -> Vec<Growth> {
        let state = self.state();
        // The recursive strategy narrows each loop without leaving the ascending phase.
        let is_narrowing = self.timeline.marks()[self.timeline.step()].has(Marks::SECOND_PHASE);
        if state.phase != Phase::Ascending || is_narrowing {
            return Vec::new();
        }
        let stored = |unknown: Unknown| self.solver().cell(state, unknown);
        let mut heads = Vec::new();
        for instance in 0..state.table.instances() {
            for unknown in self.solver().unknowns(state, instance) {
                if stored(unknown).updates >= RISES
                    && self.program().closes_cycles(unknown.node)
                    && !self.widens_at(unknown.node)
                {
                    heads.push(unknown);
                }
            }
        }
        heads.sort_by_key(|&unknown| Reverse(stored(unknown).changed_at));

        let mut growing = Vec::new();
        for unknown in heads.into_iter().take(REPORTED) {
            let values = self.values_of(unknown, 3);
            let [(newest, _), _, (oldest, _)] = values[..] else { continue };
            // It has stopped growing if more steps have passed since its last rise than its last two rises took.
            if state.step - newest > newest - oldest {
                continue;
            }
            // An inner loop that restarts has a value that fell, and that makes no rising chain.
            if !values.is_sorted_by(|(_, newer), (_, older)| self.analysis().lattice().leq(older, newer)) {
                continue;
            }
            let shown: Vec<_> = values.iter().rev().map(|(_, value)| self.show(unknown.node, value)).collect();
            // A relation is named only if it grows while the bounds of all variables stand still.
            let mut changed = shown[1].differences(&shown[2]);
            if changed.iter().any(|key| shown[2].get(key).is_some()) {
                changed.retain(|key| shown[2].get(key).is_some());
            }
            for variable in changed {
                let mut chain: Vec<_> = shown.iter().map(|value| value.reading(&variable)).collect();
                chain.dedup();
                let cell = Cell { node: unknown.node, context: Some(unknown.instance) };
                growing.push(Growth { cell, variable, chain, rises: stored(unknown).updates as usize });
            }
        }
        growing
    }
}
