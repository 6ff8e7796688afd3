//! Judges a table of rounds, cell by cell.

use rustc_hash::FxHashMap;

use super::judge::Judge;
use super::work::{Column, Unit};
use crate::context::Unknown;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;
use crate::solver::{Marks, Phase, Strategy, Take, Work};
use crate::teach::marking::Verdict;

/// A round that has not ended after this many steps is judged as it stands.
const LONGEST_ROUND: usize = 200_000;

struct Round<'c> {
    number: usize,
    cells: FxHashMap<(NodeId, Side), &'c str>,
    /// The sides that the column has, that of A first.
    sides: Vec<Side>,
}

pub fn replay(judge: &mut Judge, columns: &[Column]) {
    judge.judged.unit = Unit::Round;
    let sweeps = matches!(judge.strategy, Strategy::RoundRobin | Strategy::Kleene);
    let mut width = 1;
    for (index, column) in columns.iter().enumerate() {
        let mut round =
            Round { number: index + 1, cells: FxHashMap::default(), sides: vec![judge.side, judge.side.other()] };
        for claim in &column.claims {
            round.cells.extend(claim.node.map(|node| ((node, claim.side.unwrap_or(judge.side)), claim.text.as_str())));
        }
        round.sides.retain(|side| round.cells.keys().any(|(_, other)| other == side));
        if round.sides.is_empty() {
            round.sides.push(judge.side);
        }
        width = round.sides.len();
        // The round that only confirms the end of the ascent may be left out.
        let is_stable = |judge: &Judge| judge.unmet().is_none_or(|(_, is_narrowing)| is_narrowing);
        if sweeps && column.narrows && judge.phase() == Phase::Ascending && is_stable(judge) {
            play(judge, &Round { number: 0, cells: FxHashMap::default(), sides: Vec::new() });
        }
        if judge.has_ended {
            judge.idle.insert(round.number, width * judge.program.nodes.len());
        }
        play(judge, &round);
    }
    let unmet = judge.unmet().map(|(reason, _)| reason);
    if unmet.is_some() || (columns.is_empty() && judge.phase() != Phase::Fixpoint) {
        judge.stop_early(columns.len(), &unmet.unwrap_or_default(), width * judge.program.nodes.len());
    }
}

/// Takes the steps of one round. Round-robin uses a value within its round, so there each is judged as it is made.
fn play(judge: &mut Judge, round: &Round) {
    let is_by_step = judge.strategy == Strategy::RoundRobin && !judge.program.has_procedures();
    let sweeps = matches!(judge.strategy, Strategy::RoundRobin | Strategy::Kleene);
    let mut left = judge.program.by_label.clone();
    for _ in 0..LONGEST_ROUND {
        let take = match (judge.phase(), judge.replay.pending(1).0.first()) {
            (Phase::Stopped(_), _) => Take::Nothing,
            (Phase::Fixpoint, _) if !sweeps => Take::Nothing,
            (_, Some(&next)) if is_by_step => Take::Item(next),
            _ => Take::Next,
        };
        let taken = judge.replay.take(take);
        if is_by_step && let Some(Work::Label(Unknown { node, .. })) = taken.work {
            judge_nodes(judge, round, &[node]);
            left.retain(|&other| other != node);
        }
        if take == Take::Nothing || taken.marks.has(Marks::ROUND_END) {
            break;
        }
    }
    judge_nodes(judge, round, &left);
}

fn judge_nodes(judge: &mut Judge, round: &Round, nodes: &[NodeId]) {
    for &side in &round.sides {
        for &node in nodes {
            let text = round.cells.get(&(node, side)).filter(|text| judge.is_claim(Cell::joined(node), side, text));
            let fault = match text {
                Some(text) => judge.value(Cell::joined(node), side, Some(text), true),
                None => {
                    Some((Verdict::Incomplete, format!("{} is missing", judge.cell_name(Cell::joined(node), side))))
                }
            };
            judge.count(round.number, Some((node, side)), fault);
        }
        if std::mem::take(&mut judge.must_retake) {
            judge.replay.retake();
        }
    }
}
