//! Strength reduction: a product that grows with an induction variable is kept up to date by sums.
//!
//! An expression with the triple (i, a, b) gets a variable t. The preheader sets t to a·i + b, and each `i := i + c` is
//! followed by `t := t + a·c`. So t = a·i + b holds all through the loop, and t can stand for the expression.

mod sums;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use self::sums::{MOST_INCREMENTS, Product, Sums};
use super::preheader::{GUARDED, guarded, loop_name, unassigned};
use super::results::Live;
use super::safety::FROZEN;
use super::{Reason, Work};
use crate::analysis::loops::{Induction, Loops};
use crate::base::error::Result;
use crate::flow::body::StmtId;
use crate::flow::forest::LoopId;
use crate::flow::{Expr, NodeId};
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::Arith;
use crate::syntax::types::Type;

struct Reduction<'a> {
    loops: &'a Loops,
    induction: &'a Induction<'a>,
    sums: Sums<'a>,
    guarded: FxHashSet<LoopId>,
    /// Only for Bril.
    live: Option<Live>,
    /// Whether a sum may be an address.
    has_pointers: bool,
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let loops = Rc::new(Loops::new(&program));
    let induction = Induction::new(&loops, MOST_INCREMENTS);
    let mut reduction = Reduction {
        loops: &loops,
        induction: &induction,
        sums: Sums::new(&loops, &induction),
        guarded: guarded(work, &loops),
        live: work.has_only_variable_operands().then(|| Live::new(&program, &work.boundary)).transpose()?,
        has_pointers: program.follows_pointers(),
    };
    for id in program.body().order() {
        let node = program.nodes_of(id).0;
        match loops.forest.innermost[node] {
            None => work.keep(node, |_| Reason::new("it lies in no natural loop")),
            Some(_) if !program.expressions(node).any(has_product) => {
                work.keep(node, |_| Reason::new("it computes no product"));
            }
            Some(_) if work.is_frozen(id) => work.keep(node, |_| Reason::new(FROZEN)),
            Some(inner) => reduction.statement(work, id, inner),
        }
    }
    if program.source.dialect == Dialect::C && work.done.edits().next().is_some() {
        let notice =
            "strength: a sum runs one step ahead of its product, so it may overflow first; compile with -fwrapv";
        work.done.notices.push(notice.into());
    }
    Ok(())
}

fn is_product(part: &Expr) -> bool {
    matches!(part, Expr::Arith(Arith::Mul, ..))
}

fn has_product(expr: &Expr) -> bool {
    expr.contains(&is_product)
}

impl Reduction<'_> {
    fn statement(&mut self, work: &mut Work, id: StmtId, inner: LoopId) {
        let node = self.loops.program.nodes_of(id).0;
        let mut op = work.editor[id].op.clone();
        let mut done = Vec::new();
        let mut objection = None;
        for expr in op.parts_mut().1 {
            self.reduce(work, expr, node, inner, &mut done, &mut objection);
        }
        if done.is_empty() {
            let why =
                objection.unwrap_or_else(|| "no product in it is an invariant times an induction variable".into());
            work.keep(node, |_| Reason::new(why.clone()));
            self.sums.display(work, inner, None);
            work.look(id, |_| Reason::new(format!("it stays: {why}")));
        } else {
            work.replace(id, op, Reason::new(done.join("; ")));
        }
    }

    /// Replaces the largest parts that are linear and have a product that changes.
    fn reduce(
        &mut self,
        work: &mut Work,
        expr: &mut Expr,
        node: NodeId,
        inner: LoopId,
        done: &mut Vec<String>,
        objection: &mut Option<String>,
    ) {
        if let Some(product) = self.product(expr, node, inner) {
            *objection = self.objection(work, &product, node);
            if objection.is_none() {
                let sum = self.sums.sum(work, &product, expr, node);
                let place = loop_name(self.loops, product.own);
                done.push(format!("{} = {} all through {place}", work.name(sum), work.show(&product.linear.whole)));
                *expr = Expr::Var(sum);
                return;
            }
        }
        for operand in expr.operands_mut() {
            self.reduce(work, operand, node, inner, done, objection);
        }
    }

    /// In the innermost loop in which the expression changes.
    fn product(&self, expr: &Expr, node: NodeId, inner: LoopId) -> Option<Product> {
        let forest = &self.loops.forest;
        if !matches!(expr, Expr::Arith(..) | Expr::Neg(_)) || (self.has_pointers && !is_product(expr)) {
            return None;
        }
        let linear = |part: &Expr, own: LoopId| self.induction.linear(own, part, node);
        let still = forest.outermost(inner, |own| linear(expr, own).is_some_and(|found| found.variable.is_none()));
        let own = still.map_or(Some(inner), |own| forest[own].parent)?;
        let whole = linear(expr, own)?;
        let changes = |part: &Expr| is_product(part) && linear(part, own).is_some_and(|found| found.variable.is_some());
        Some(Product { own, basic: whole.variable.filter(|_| expr.contains(&changes))?, linear: whole })
    }

    fn objection(&self, work: &Work, Product { own, basic, linear }: &Product, node: NodeId) -> Option<String> {
        let program = &self.loops.program;
        let increments = self.induction.increments(*own, *basic)?;
        let mut values: Vec<Expr> = increments.iter().map(|increment| linear.growth(&increment.amount)).collect();
        values.push(linear.whole.clone());
        let fits = |part: &Expr| match (part, &program.variables[*basic].ty) {
            (_, Type::Any) => true,
            (Expr::Number(number), Type::Integer(ty)) => ty.holds(number),
            (_, Type::Integer(ty)) => !ty.is_unsigned_or_narrow(),
            _ => false,
        };
        let is_uniform = linear.is_uniform && increments.iter().all(|increment| increment.is_uniform);
        if !is_uniform || values.iter().any(|value| value.contains(&|part| !fits(part))) {
            return Some(FROZEN.into());
        } else if self.guarded.contains(own) {
            return Some(GUARDED.into());
        }
        let live = self.live.as_ref()?;
        let variable = values.iter().find_map(|value| unassigned(program, live, value, node))?;
        Some(format!("{} may have no value before the loop", work.name(variable)))
    }
}
