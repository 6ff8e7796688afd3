//! The state of `sccp` after one pop.

use rustc_hash::FxHashMap;

use super::solver::{Cell, Solver};
use crate::flow::VarId;
use crate::flow::body::StmtId;
use crate::pass::{Board, Table};

pub fn after(solver: &Solver, turn: usize) -> Board {
    let turn = &solver.turns[turn];
    let body = solver.program.body();
    let list = |title: &str, items: Vec<String>| Table {
        title: title.to_string(),
        header: vec![String::new()],
        rows: items.into_iter().map(|item| vec![item]).collect(),
        current: None,
    };
    let flow = solver.flow[turn.flow.clone()].iter().map(|&(from, to)| solver.edge_name(from, to)).collect();
    let ssa = solver.ssa[turn.ssa.clone()].iter().map(|&(name, reader)| solver.use_name(name, reader)).collect();

    let cells: FxHashMap<VarId, &Cell> =
        solver.changes[..turn.changes.end].iter().map(|(name, cell)| (*name, cell)).collect();
    let row = |name: &VarId| vec![body.name(*name), cells.get(name).unwrap_or(&&Cell::Bottom).to_string()];
    let changed = solver.changes[turn.changes.clone()].first().map(|&(name, _)| name);
    let own = changed.or(body[turn.statement].op.written().next());
    let array = Table {
        title: "A".to_string(),
        header: vec![String::new(); 2],
        rows: solver.names.listed.iter().map(row).collect(),
        current: solver.names.listed.iter().position(|&name| Some(name) == own),
    };

    // The last of a join's φs has the edges that leave it, and a call's return label those of the call.
    let last_label = |id: StmtId| body[id].op.later_labels().last().unwrap_or(body[id].label);
    let mut lit = Vec::new();
    for &(from, to) in &solver.flow[..turn.flow.start] {
        lit.extend(from.map(|from| (last_label(from), body[to].label)));
        let labels: Vec<u32> = [body[to].label].into_iter().chain(body[to].op.later_labels()).collect();
        lit.extend(labels.windows(2).map(|pair| (pair[0], pair[1])));
    }
    Board { tables: vec![list("W flow", flow), list("W SSA", ssa), array], lit, ..Board::default() }
}
