//! Loop peeling: `while b do S` becomes `if b then (S; while b do S)`.
//!
//! The program does no less, but an analysis no longer joins the states before the first trip with those after it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EditKind, Reason, Work};
use crate::base::error::{Error, Result};
use crate::base::text::grouped;
use crate::flow::Program;
use crate::flow::body::StmtId;
use crate::flow::forest::Forest;

/// Each loop round a statement multiplies its copies.
const MAX_STATEMENTS: usize = 1_000_000;

struct Loop {
    head: StmtId,
    /// In the order of the text.
    body: Vec<StmtId>,
}

pub fn run(work: &mut Work) -> Result<()> {
    if work.program.has_phis() {
        return Err(
            Error::new("a copy of a loop would assign its names again").hint("peel before `ssa`, or after `unssa`")
        );
    }
    let trips: usize = work.argument.parse().unwrap_or(1);
    let loops = innermost_first(work);
    explain(work, &loops);
    let mut size = work.program.nodes.len();
    // The copies that stand before a statement lie in each further loop that it lies in.
    let mut before: FxHashMap<StmtId, Vec<StmtId>> = FxHashMap::default();
    for Loop { head, body: written } in loops {
        let mut body = Vec::new();
        for id in &written {
            body.extend(before.get(id).into_iter().flatten().chain([id]));
        }
        // The guard that leaves a `do … od` belongs to its choice, so the copy of that needs its own.
        let mut seen: FxHashSet<StmtId> = body.iter().copied().collect();
        let exits = body.iter().flat_map(|&id| work.editor[id].terminator.successors());
        let guards: Vec<StmtId> = exits.filter(|&to| seen.insert(to) && work.is_guard(to)).collect();
        body.extend(guards);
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
                let because = format!(
                    "a copy of {} for trip {trip} of the loop at {}",
                    work.editor[old].label, work.editor[head].label
                );
                work.record(EditKind::Insert, new, None, Reason::new(because));
                copies.push(new);
            }
        }
        before.entry(written[0]).or_default().splice(..0, copies);
    }
    Ok(())
}

fn explain(work: &mut Work, loops: &[Loop]) {
    let mut heads = FxHashMap::default();
    for own in loops.iter().rev().filter(|_| work.is_watched) {
        heads.extend(own.body.iter().map(|&id| (id, own.head)));
    }
    for (id, node) in work.program.clone().statements() {
        work.keep(node, |work| match heads.get(&id) {
            Some(&head) => {
                Reason::new(format!("it stays for the later trips of the loop at {}", work.editor[head].label))
            }
            None => Reason::new("it lies in no natural loop"),
        });
    }
}

fn innermost_first(work: &Work) -> Vec<Loop> {
    let program = &work.program;
    let mut loops = Vec::new();
    let forest = Forest::new(&Program::by_statements(program));
    for own in forest.ids() {
        let mut seen = FxHashSet::default();
        let body = forest.body(own).into_iter().map(|node| program.id(node)).filter(|&id| seen.insert(id)).collect();
        loops.push(Loop { head: program.id(forest[own].head), body });
    }
    loops.sort_by_key(|own: &Loop| (own.body.len(), program.nodes_of(own.head).0));
    loops
}
