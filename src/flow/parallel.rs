//! Assignments that act at once, one after the other.
//!
//! In `a, b := b, a` neither can go first, so one value waits in a temporary: `t := b; b := a; a := t`.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::block::{Expr, VarId};

/// The targets are distinct, and no value reads through a pointer. `temporary` makes a variable like the given one.
pub fn in_turn(mut all: Vec<(VarId, Expr)>, mut temporary: impl FnMut(VarId) -> VarId) -> Vec<(VarId, Expr)> {
    let positions: FxHashMap<VarId, usize> = all.iter().enumerate().map(|(at, (target, _))| (*target, at)).collect();
    // For each assignment, the others whose targets it reads, and how often its own is still to be read.
    let mut needs = vec![Vec::new(); all.len()];
    let mut readers = vec![0_usize; all.len()];
    for (at, (_, value)) in all.iter().enumerate() {
        value.each_name(|name| {
            if let Some(&other) = positions.get(name).filter(|&&other| other != at) {
                needs[at].push(other);
                readers[other] += 1;
            }
        });
    }
    let mut ready: VecDeque<usize> = (0..all.len()).filter(|&at| readers[at] == 0).collect();
    let mut waiting = 0..all.len();
    let mut sequence = Vec::new();
    loop {
        let at = if let Some(at) = ready.pop_front() {
            sequence.push(all[at].clone());
            at
        } else if let Some(at) = waiting.find(|&at| !needs[at].is_empty()) {
            let held = temporary(all[at].0);
            sequence.push((held, std::mem::replace(&mut all[at].1, Expr::Var(held))));
            at
        } else {
            return sequence;
        };
        for other in std::mem::take(&mut needs[at]) {
            readers[other] -= 1;
            if readers[other] == 0 {
                ready.push_back(other);
            }
        }
    }
}
