//! The live ranges within one function.
//!
//! No callee can reach a variable that may be kept in a register, so calls are not followed. That also gives ranges to
//! a function that no run calls, where the analysis `lv` has no value.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::scopes::Scope;
use crate::domain::bits::Bits;
use crate::flow::body::{Body, StmtId, Target};
use crate::flow::{Block, Expr, VarId};

/// A statement. Variables are numbered as the vertices of the graph.
#[derive(Clone, Default)]
pub struct Point {
    pub id: StmtId,
    pub label: u32,
    pub reads: Bits,
    pub defines: Bits,
    /// For `x := y`, the y.
    pub source: Option<usize>,
    /// What is live on either side.
    pub entry: Bits,
    pub exit: Bits,
}

/// The points in the order of the text, and the copies that the statements and the φs make.
pub fn ranges(body: &Body, scope: &Scope, vertices: &FxHashMap<VarId, usize>) -> (Vec<Point>, Vec<(usize, usize)>) {
    let set = |variables: &mut dyn Iterator<Item = VarId>| -> Bits {
        variables.filter_map(|variable| vertices.get(&variable).copied()).collect()
    };
    let read_by = |expr: &Expr| {
        let mut names = Vec::new();
        expr.each_name(|&variable| names.push(variable));
        set(&mut names.into_iter())
    };
    let bare = |expr: &Expr| if let Expr::Var(variable) = expr { vertices.get(variable).copied() } else { None };
    let wanted = set(&mut scope.wanted.iter().copied());
    let places: FxHashMap<StmtId, usize> = scope.statements.iter().copied().zip(0..).collect();
    let mut points = vec![Point::default(); places.len()];
    let mut predecessors = vec![Vec::new(); places.len()];
    let mut copies = Vec::new();
    for (at, &id) in scope.statements.iter().enumerate() {
        let statement = &body[id];
        for phi in statement.op.phis() {
            // An operand is live only on its own edge.
            for (from, operand) in &phi.operands {
                points[places[from]].exit = points[places[from]].exit.union(&read_by(operand));
                copies.extend(vertices.get(&phi.target).copied().zip(bare(operand)));
            }
        }
        for to in statement.terminator.successors() {
            predecessors[places[&to]].push(at);
        }
        let point = &mut points[at];
        point.id = id;
        point.label = statement.label;
        point.defines = set(&mut statement.op.written());
        for expr in statement.op.expressions().filter(|_| statement.op.phis().is_empty()) {
            point.reads = point.reads.union(&read_by(expr));
        }
        // An assignment that converts its value is no copy.
        if let Some(Block::Assign(target, value)) = statement.op.block().filter(|_| statement.bounds.is_empty()) {
            point.source = bare(value);
            copies.extend(vertices.get(target).copied().zip(point.source));
        }
        let is_last = match body.procedures()[scope.id].exit {
            Some(exit) => exit == id,
            None => statement.terminator.exits().any(|(_, to)| to == Target::End),
        };
        if is_last {
            point.exit = point.exit.union(&wanted);
        }
    }

    let mut pending: BTreeSet<usize> = (0..points.len()).collect();
    while let Some(at) = pending.pop_last() {
        let entry = points[at].exit.replace(&points[at].defines, &points[at].reads);
        for &from in &predecessors[at] {
            if !entry.is_subset(&points[from].exit) {
                points[from].exit = points[from].exit.union(&entry);
                pending.insert(from);
            }
        }
        points[at].entry = entry;
    }
    (points, copies)
}
