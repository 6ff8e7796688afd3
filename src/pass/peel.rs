//! Loop peeling: `while b do S` becomes `if b then (S; while b do S)`.
//!
//! The program does no less, but an analysis no longer joins the states before the first trip with those after it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{EditKind, Reason, Work};
use crate::base::error::{Error, Result};
use crate::base::text::grouped;
use crate::flow::Program;
use crate::flow::body::StmtId;
use crate::flow::dominators::Dominators;

/// Each loop round a statement multiplies its copies.
const MAX_STATEMENTS: usize = 1_000_000;

struct Loop {
    head: StmtId,
    /// In the order of the text.
    body: Vec<StmtId>,
    /// The position of the nearest loop round it.
    outer: Option<usize>,
}

pub fn run(work: &mut Work) -> Result<()> {
    if work.program.has_phis() {
        return Err(
            Error::new("a copy of a loop would assign its names again").hint("peel before `ssa`, or after `unssa`")
        );
    }
    let trips: usize = work.argument.parse().unwrap_or(1);
    let mut loops = innermost_first(work);
    let mut size = work.program.nodes.len();
    for at in 0..loops.len() {
        let Loop { head, body, outer } =
            std::mem::replace(&mut loops[at], Loop { head: StmtId::default(), body: Vec::new(), outer: None });
        let mut copies = Vec::new();
        for trip in 1..=trips {
            size += body.len();
            if size > MAX_STATEMENTS {
                return Err(Error::new(format!(
                    "the program would pass the limit of {} statements",
                    grouped(MAX_STATEMENTS)
                )));
            }
            for (&old, new) in body.iter().zip(work.editor.copy_before(head, &body)) {
                let because =
                    format!("{} on trip {trip} of the loop at {}", work.editor[old].label, work.editor[head].label);
                work.record(EditKind::Insert, new, None, Reason::new(because));
                copies.push(new);
            }
        }
        // The copies lie in the loops round this one.
        let mut around = outer;
        while let Some(outer) = around {
            let first = loops[outer].body.iter().position(|&id| id == body[0]).unwrap_or(0);
            loops[outer].body.splice(first..first, copies.iter().copied());
            around = loops[outer].outer;
        }
    }
    Ok(())
}

fn innermost_first(work: &Work) -> Vec<Loop> {
    let program = &work.program;
    let mut loops = Vec::new();
    for (head, nodes) in Dominators::new(&Program::by_statements(program)).loops() {
        let mut seen = FxHashSet::default();
        let body = nodes.into_iter().map(|node| program.id(node)).filter(|&id| seen.insert(id)).collect();
        loops.push(Loop { head: program.id(head), body, outer: None });
    }
    loops.sort_by_key(|own: &Loop| own.body.len());
    let mut waiting: BTreeMap<StmtId, usize> = BTreeMap::new();
    for at in 0..loops.len() {
        let inner: Vec<usize> = loops[at].body.iter().filter_map(|id| waiting.remove(id)).collect();
        for inner in inner {
            loops[inner].outer = Some(at);
        }
        waiting.insert(loops[at].head, at);
    }
    loops
}
