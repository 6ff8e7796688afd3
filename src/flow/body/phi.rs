//! What φs mean: copies on the edges that lead to them.
//!
//! The φs `a := φ(x, b)` and `b := φ(y, a)` at a loop's head swap a and b on the way back. Copied one after the
//! other, both would end as b, so where one φ reads another's target, all operands first go to temporaries.

use super::Body;
use super::statement::{Phi, StmtId, Target};
use crate::flow::block::{Block, Expr};

impl Body {
    /// The same program without φs. It is this one if it has none.
    pub fn without_phis(&self) -> Self {
        let joins: Vec<StmtId> = self.order().filter(|&id| !self[id].phis.is_empty()).collect();
        if joins.is_empty() {
            return self.clone();
        }
        let mut editor = self.edit();
        for join in joins {
            let phis = editor[join].phis.clone();
            editor.set_phis(join, Vec::new());
            for from in editor.predecessors(join).to_vec() {
                let mut copies = Vec::new();
                let mut later = Vec::new();
                let interfere = interfere(&phis, from);
                for phi in &phis {
                    let Some(value) = phi.operand(from) else { continue };
                    if interfere {
                        let held = editor.temporary(self[join].scope);
                        copies.push(Block::Assign(held, value.clone()));
                        later.push(Block::Assign(phi.target, Expr::Var(held)));
                    } else {
                        copies.push(Block::Assign(phi.target, value.clone()));
                    }
                }
                let mut last = from;
                for copy in copies.into_iter().chain(later) {
                    last = editor.insert_on_edge(last, Target::Statement(join), copy);
                }
            }
        }
        editor.snapshot()
    }
}

impl Phi {
    fn operand(&self, from: StmtId) -> Option<&Expr> {
        self.operands.iter().find(|&&(other, _)| other == from).map(|(_, value)| value)
    }
}

/// Whether on this edge some φ may read what an earlier one writes.
fn interfere(phis: &[Phi], from: StmtId) -> bool {
    (1..phis.len()).any(|at| {
        let is_written = |part: &Expr| match part {
            Expr::Var(variable) => phis[..at].iter().any(|earlier| earlier.target == *variable),
            _ => matches!(part, Expr::Deref(..)),
        };
        phis[at].operand(from).is_some_and(|value| value.contains(&is_written))
    })
}
