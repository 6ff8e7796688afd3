//! Marks how a result was reached: a worklist table, a table of rounds, or kill and gen.
//!
//! The student's rows are replayed on the real solver. Where a row has another value than the solver, theirs is
//! stored, so the next row is judged from their own. The replayed run is an [`Engine`] like any other, and the
//! debugger can open it.
//!
//! A slip may also be one of copying, after which the student goes on with the right value. So a table with slips is
//! replayed a second time with the solver's values, and a row counts as wrong only if it is so both times.

mod judge;
mod kill_gen;
mod replay;
mod rounds;
mod steps;
mod work;

pub use kill_gen::mark_kill_gen;
pub use work::{Claim, Column, Judged, Named, Row, Slip, Steps, Unit, Worked};

use rustc_hash::FxHashSet;

use super::marking::Verdict;
use crate::engine::Engine;
use crate::engine::lattice::LatticeRun;
use crate::solver::{Order, Phase, Stop};
use judge::Judge;
use replay::Replay;

/// The marks, and the student's run. If `is_ordered`, items must be taken in the order of the options.
pub fn mark(run: &LatticeRun, worked: &Worked, is_ordered: bool) -> (Judged, Box<dyn Engine>) {
    let replayed = |adopts: bool| {
        // First in, first out holds no item twice, and so is the least that any order must hold.
        let order = (matches!(worked, Worked::Steps(_)) && !is_ordered).then_some(Order::Fifo);
        let mut judge = Judge::new(Replay::new(run, order), run.strategy(), adopts);
        match worked {
            Worked::Steps(steps) => steps::replay(&mut judge, steps, is_ordered),
            Worked::Rounds(columns) => rounds::replay(&mut judge, columns),
        }
        judge
    };
    let Judge { replay, mut judged, mut idle, .. } = replayed(true);
    if judged.slips.iter().any(|slip| slip.verdict == Verdict::Wrong) {
        let Judge { judged: mended, idle: needless, .. } = replayed(false);
        let still: FxHashSet<_> = mended.slips.iter().map(|slip| (slip.row, slip.cell)).collect();
        // Each slip makes work anew, so a row earns a mark only if the solver's own values need it too.
        let excused: FxHashSet<usize> = still.iter().map(|&(row, _)| row).collect();
        idle.retain(|row, _| excused.contains(row));
        idle.extend(needless);
        let first = (judged.slips[0].row, judged.slips[0].cell);
        judged.slips.retain(|slip| (slip.row, slip.cell) == first || still.contains(&(slip.row, slip.cell)));
        if mended.unfinished.is_none() {
            judged.unfinished = None;
        }
    }
    // Idle rows would raise the share of right ones.
    if judged.verdict() != Verdict::Correct {
        let wrong = judged.slips.iter().filter(|slip| idle.contains_key(&slip.row)).count();
        judged.idle = idle.values().sum::<usize>().saturating_sub(wrong);
    }
    let ending = match replay.progress().phase {
        stopped @ Phase::Stopped(_) => stopped,
        _ if judged.verdict() == Verdict::Correct => Phase::Fixpoint,
        Phase::Ascending | Phase::Narrowing | Phase::Fixpoint => Phase::Stopped(Stop::Followed),
    };
    (judged, replay.finish(ending))
}
