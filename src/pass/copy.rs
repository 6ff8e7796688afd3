//! Copy propagation: after `x := y`, and until either changes, y can stand for x.
//!
//! The copy itself stays. If nothing reads x any more, dead code elimination takes it out.

use super::results::Holders;
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::base::text::join_some;
use crate::flow::{Block, Expr, NodeId};

/// A longer chain of copies is followed further by the next run.
const LONGEST_CHAIN: usize = 8;

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let copies = Holders::of_copies(&program)?;
    let reached = program.reachable();

    for id in program.body().order() {
        let node = program.nodes_of(id).0;
        if !reached[node] {
            work.keep(node, |_| Reason::new("no path from the start leads here"));
            continue;
        }
        let mut used = Vec::new();
        let op = work.rewritten(id, |expr, point| {
            expr.walk_mut(&mut |part| {
                let Expr::Var(variable) = part else { return };
                for _ in 0..LONGEST_CHAIN {
                    let Some(&Expr::Var(source)) = copies.value_of(point, *variable) else { break };
                    let fact = (point, format!("({},{})", work.name(*variable), work.name(source)));
                    used.extend(Some(fact).filter(|fact| !used.contains(fact)));
                    *variable = source;
                }
            });
        });
        match (op, used.first()) {
            (Some(op), Some((point, first))) => match work.objection(id, &op) {
                Some(objection) => work.keep(node, |_| Reason::new(objection)),
                None => {
                    let facts = used.iter().filter(|(own, _)| own == point).map(|(_, fact)| fact);
                    let because = format!("{} ∈ {}", join_some(facts, ", ", 6), point.name("Copies", &program));
                    work.replace(id, op, Reason::new(because).about(point.node(), first));
                }
            },
            _ => work.keep(node, |work| why_not(work, node)),
        }
        if let Some(&Block::Assign(target, Expr::Var(source))) = work.editor[id].op.block()
            && target == source
            && !work.is_frozen(id)
        {
            work.remove(id, Reason::new(format!("it copies {} to itself", work.name(target))));
        }
    }
    Ok(())
}

fn why_not(work: &Work, node: NodeId) -> Reason {
    let read = work.program.reads(node);
    if read.is_empty() {
        return Reason::new("it reads no variable");
    }
    let names = join_some(read.into_iter().map(|variable| work.name(variable)), " or ", 4);
    Reason::new(format!("no copy to {names} is in {}", Point::Before(node).name("Copies", &work.program)))
}
