//! Dead code elimination: `x := a` can go if x is not live after it.
//!
//! It makes one sweep. What only the removed statements read is dead now, and the next sweep finds it. Strong liveness
//! finds all that at once, and also a counter that is only read by itself.

use super::results::Live;
use super::safety::{is_harmless, is_removable, obstacle};
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::flow::body::StmtId;
use crate::flow::{Block, NodeId, VarId};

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
            _ => continue,
        };
        let name = work.name(target);
        if live.has(Point::After(node), target) {
            work.keep(node, |work| why_live(work, &live, node, target).about(node, name));
        } else if is_removable {
            let because = Reason::new(format!("{name} ∉ {}", live.text(Point::After(node)))).about(node, name);
            work.remove_definition(id, target, because);
        } else {
            let why = program.expressions(node).find_map(|expr| obstacle(&program, expr, node));
            let why = why.unwrap_or(
                if program.variables[target].is_hidden() { "it ends the function" } else { "it reads input" }.into(),
            );
            work.keep(node, |_| Reason::new(format!("{name} is dead, but {why}")).about(node, name));
        }
    }
    // The inner tests go first, as that may empty the outer ones.
    for (id, _) in program.statements().collect::<Vec<_>>().into_iter().rev() {
        if work.editor.contains(id) && is_idle_test(work, id) {
            work.remove_test(id, true, Reason::new("nothing is left in either branch"));
        }
    }
    Ok(())
}

fn why_live(work: &Work, live: &Live, node: NodeId, variable: VarId) -> Reason {
    let name = work.name(variable);
    Reason::new(match live.reader(node, variable) {
        Some(reader) => format!("{name} is live: it is read at {}", work.program.label(reader)),
        None => format!("{name} is live: it is wanted at the end"),
    })
}

fn is_idle_test(work: &Work, id: StmtId) -> bool {
    let statement = &work.editor[id];
    let Some(Block::Test(condition)) = statement.op.block() else { return false };
    let mut targets = statement.terminator.exits().map(|(_, to)| work.editor.past_skips(to));
    let first = targets.next();
    let is_join = first.and_then(|to| to.statement()).is_some_and(|to| !work.editor[to].op.phis().is_empty());
    !is_join && targets.all(|to| Some(to) == first) && is_harmless(&work.program, condition)
}
