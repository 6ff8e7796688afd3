//! Dead code elimination: `x := a` can go if x is not live after it.
//!
//! It makes one sweep. What only the removed statements read is dead now, and the next sweep finds it. Strong liveness
//! finds all that at once, and also a counter that is only read by itself.

use super::results::Live;
use super::safety::{is_removable, obstacle};
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::flow::body::{StmtId, Target, Terminator};
use crate::flow::{Block, MAIN, NodeId};

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let solve = if work.argument == "slv" { Live::strongly } else { Live::new };
    let live = solve(&program, &work.boundary)?;
    work.remove_unreachable("no path from the start leads here");

    for (id, node) in program.statements() {
        let (target, is_removable) = match program.block(node) {
            _ if !work.editor.contains(id) => continue,
            Block::Assign(target, _) | Block::Read(target) | Block::Choose(target, _) => {
                (*target, is_removable(&program, node))
            }
            Block::Phi(phi) => (phi.target, true),
            Block::Test(_) => continue,
            _ => {
                work.keep(node, |_| Reason::new("it is no assignment to a variable, and a path leads to it"));
                continue;
            }
        };
        let name = work.name(target);
        if live.has(Point::After(node), target) {
            work.keep(node, |_| {
                Reason::new(format!("{name} is live: {}", live.witness(node, target))).about(node, &name)
            });
        } else if is_removable {
            let because = Reason::new(format!("{name} ∉ {}", live.text(Point::After(node)))).about(node, name);
            work.remove_definition(id, target, because);
        } else {
            work.keep(node, |work| {
                Reason::new(format!("{name} is dead, but {}", why_needed(work, node))).about(node, &name)
            });
        }
    }
    // The inner tests go first, as that may empty the outer ones.
    for (id, node) in program.statements().collect::<Vec<_>>().into_iter().rev() {
        if let Block::Test(condition) = program.block(node)
            && work.editor.contains(id)
        {
            match (idle_branches(work, id), obstacle(&program, condition, node)) {
                (None, _) => work.keep(node, |_| Reason::new("its branches differ")),
                (_, Some(why)) => work.keep(node, |_| Reason::new(format!("its branches do nothing, but {why}"))),
                (Some(skips), None) => {
                    for skip in skips {
                        work.remove(skip, Reason::new(format!("both branches of {} do nothing", program.label(node))));
                    }
                    work.remove_test(id, true, Reason::new("nothing is left in either branch"));
                }
            }
        }
    }
    Ok(())
}

fn why_needed(work: &Work, node: NodeId) -> String {
    let program = &work.program;
    match program.block(node) {
        Block::Assign(_, value) => obstacle(program, value, node).unwrap_or("it ends the function".into()),
        Block::Choose(..) => "it draws a number".into(),
        _ => "it reads input".into(),
    }
}

/// If the branches of the test hold nothing but `skip`s until they meet, those `skip`s.
fn idle_branches(work: &Work, test: StmtId) -> Option<Vec<StmtId>> {
    let body = &work.editor;
    let mut skips = Vec::new();
    let mut ends = Vec::new();
    for (_, mut to) in body[test].terminator.exits() {
        while let Target::Statement(id) = to
            && let (Some(Block::Skip | Block::Goto), &Terminator::Jump(next)) =
                (body[id].op.block(), &body[id].terminator)
            && body.predecessors(id).len() == 1
            && id != body.procedures()[MAIN].entry
        {
            skips.extend(Some(id).filter(|id| !skips.contains(id)));
            to = next;
        }
        ends.push(to);
    }
    // A φ tells the branches apart.
    let has_phis = |to: Target| to.statement().is_some_and(|id| !body[id].op.phis().is_empty());
    matches!(ends[..], [first, second] if first == second && !has_phis(first)).then_some(skips)
}
