//! Finds the cells that keep rising because nothing widens them.

use std::cmp::Reverse;

use super::run::LatticeRun;
use crate::base::sort::StableSort;
use crate::context::Unknown;
use crate::engine::data::{Cell, Growth};
use crate::solver::{Marks, Phase, Point};

/// A cell counts as growing after this many rises, and this many are reported.
const RISES: usize = 4;
const REPORTED: usize = 3;

pub(super) fn growth(run: &LatticeRun) -> Vec<Growth> {
    let state = run.state().progress();
    // The recursive strategy narrows each loop without leaving the ascending phase.
    let is_narrowing = run.timeline.marks()[run.timeline.step()].has(Marks::SECOND_PHASE);
    if state.phase != Phase::Ascending || is_narrowing {
        return Vec::new();
    }
    let mut heads = Vec::new();
    for instance in run.contexts().ids() {
        for node in run.system().graph.nodes_of(run.contexts().instance(instance).procedure) {
            let unknown = Unknown { instance, node };
            if run.state().updates(unknown) >= RISES
                && run.program().closes_cycles(unknown.node)
                && state.settings.point(node) == Point::Never
            {
                heads.push(unknown);
            }
        }
    }
    heads.order_by_key(|&unknown| Reverse(run.state().changed_at(unknown)));

    let mut growing = Vec::new();
    for unknown in heads.into_iter().take(REPORTED) {
        let values = run.values_of(unknown, 3);
        let [(newest, _), _, (oldest, _)] = values[..] else { continue };
        // It has stopped growing if more steps have passed since its last rise than its last two rises took.
        if state.step - newest > newest - oldest {
            continue;
        }
        // An inner loop that restarts has a value that fell, and that makes no rising chain.
        if !values.is_sorted_by(|(_, newer), (_, older)| run.analysis().lattice().leq(older, newer)) {
            continue;
        }
        let shown: Vec<_> = values.iter().rev().map(|(_, value)| run.show(unknown.node, value)).collect();
        // A relation is named only if it grows while the bounds of all variables stand still.
        let mut changed = shown[1].differences(&shown[2]);
        if changed.iter().any(|key| shown[2].get(key).is_some()) {
            changed.retain(|key| shown[2].get(key).is_some());
        }
        for variable in changed {
            let mut chain: Vec<_> = shown.iter().map(|value| value.reading(&variable)).collect();
            chain.dedup();
            let cell = Cell { node: unknown.node, context: Some(unknown.instance) };
            growing.push(Growth { cell, variable, chain, rises: run.state().updates(unknown) });
        }
    }
    growing
}
