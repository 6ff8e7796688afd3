//! `--input ?=0..9`, which bounds all that a program reads from outside.

use std::rc::Rc;

use crate::analysis::{Analysis, Boundary, live};
use crate::base::error::Result;
use crate::context::Policy;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Block, Expr, MAIN, Statements, VarId};
use crate::solver::Solution;

/// The program with `rand(0, 9)` for each `?` and `read`. Every analysis and every run then keeps to the range.
pub fn bounded(program: &Statements, range: &Interval) -> Result<Statements> {
    let end = |bound: &Bound| match bound {
        Bound::At(number) => Box::new(Expr::Number(number.clone())),
        Bound::Below | Bound::Above => Box::new(Expr::Any),
    };
    let input = Expr::Rand(end(&range.low), end(&range.high));
    let mut editor = program.body().edit();
    for id in program.body().order() {
        let mut op = editor[id].op.clone();
        if let Some(&Block::Read(target)) = op.block() {
            editor.replace(id, Block::Assign(target, input.clone()).into());
        } else if op.expressions().any(Expr::is_random) {
            let is_condition = matches!(op.block(), Some(Block::Test(_) | Block::Assume(_) | Block::Assert(_)));
            for expr in op.parts_mut().1 {
                bound(expr, is_condition, &input);
            }
            editor.replace(id, op);
        }
    }
    Ok(Statements::new(program.source.clone(), &editor.finish()?))
}

/// A `?` that is a condition stays a free choice, and one that is an end of `rand` stands for infinity.
fn bound(expr: &mut Expr, is_condition: bool, input: &Expr) {
    if *expr == Expr::Any && !is_condition {
        *expr = input.clone();
        return;
    }
    let keeps_any = matches!(expr, Expr::Not(_) | Expr::And(..) | Expr::Or(..) | Expr::Rand(..));
    for operand in expr.operands_mut() {
        bound(operand, keeps_any, input);
    }
}

/// The variables whose first value the program may read.
pub fn read_at_start(program: &Rc<Statements>) -> Result<Vec<VarId>> {
    let run = Solution::solved(program, live::new(program, &Boundary::default()), Policy::Last(0))?;
    let facts = live::facts_of(program, &[]);
    let entries: Vec<_> = run.values(program.init).map(|exit| run.analysis().transfer(program.init, exit)).collect();
    let is_read = |&variable: &VarId| entries.iter().any(|live| live.contains(facts[variable]));
    Ok(program.visible(MAIN).filter(is_read).collect())
}
