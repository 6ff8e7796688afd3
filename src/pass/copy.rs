//! Copy propagation: after `x := y`, and until either changes, y can stand for x.
//!
//! The copy itself stays. If nothing reads x any more, dead code elimination takes it out.

use super::results::Holders;
use super::work::Point;
use super::{Reason, Work};
use crate::base::error::Result;
use crate::flow::{Block, Expr, VarId};

/// A longer chain of copies is followed further by the next run.
const LONGEST_CHAIN: usize = 64;

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let copies = Holders::new(&program, |value| matches!(value, Expr::Var(_)))?;
    let reached = program.reachable();
    let original = |point: Point, variable: VarId| match copies.value_of(point, variable) {
        Some(&Expr::Var(source)) if reached[point.node()] => Some(source),
        _ => None,
    };

    for id in program.body().order() {
        let mut used = Vec::new();
        let op = work.rewritten(id, |expr, point| {
            expr.walk_mut(&mut |part| {
                let Expr::Var(variable) = part else { return };
                for _ in 0..LONGEST_CHAIN {
                    let Some(source) = original(point, *variable) else { break };
                    used.push((point, format!("({},{})", work.name(*variable), work.name(source))));
                    *variable = source;
                }
            });
        });
        let node = program.nodes_of(id).0;
        match (op, used.first().cloned()) {
            _ if work.is_frozen(id) => {
                work.keep(node, |_| Reason::new("its value depends on the types of its operands"))
            }
            (Some(op), Some((point, first))) => {
                let mut facts: Vec<String> = used.into_iter().map(|(_, fact)| fact).collect();
                facts.dedup();
                let because = format!("{} ∈ {}", facts.join(", "), point.name("Copies", &program));
                work.replace(id, op, Reason::new(because).about(point.node(), first));
            }
            _ => work.keep(node, |_| {
                Reason::new("on some path, each variable that it reads is no copy, or its source has changed")
            }),
        }
        if matches!(work.editor[id].op.block(), Some(Block::Assign(target, Expr::Var(source))) if target == source) {
            work.remove(id, Reason::new("it copies a variable to itself"));
        }
    }
    Ok(())
}
