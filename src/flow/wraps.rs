//! Where the language would wrap a number around. Analyses take integers as unbounded, so there they leave the truth.

use super::block::{Block, Expr, NodeId, VarId};
use super::statements::Statements;
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::Compare;
use crate::syntax::types::{Integer, Type};

/// The types of only this many variables are taken into account at one statement.
const MOST_TYPED: usize = 32;

fn within(value: &Expr, ty: Integer) -> Expr {
    let (low, high) = ty.range();
    let compare =
        |op: Compare, end: Int| Box::new(Expr::Compare(op, Box::new(value.clone()), Box::new(Expr::Number(end))));
    Expr::And(compare(Compare::Ge, low), compare(Compare::Le, high))
}

impl Statements {
    fn integer_type(&self, variable: VarId) -> Option<Integer> {
        if let Type::Integer(ty) = self.variables[variable].ty { Some(ty) } else { None }
    }

    /// Says so if the program has an unsigned or narrow type.
    pub fn wrap_notice(&self) -> Option<String> {
        let of_variable =
            |&variable: &VarId| Some((self.integer_type(variable)?, self.variables[variable].name.clone()));
        let of_statement = |&node: &NodeId| {
            let bound = self.bounds(node).iter().find(|bound| bound.ty.is_unsigned_or_narrow())?;
            Some((bound.ty, self.show(&bound.value, self.scope(node))))
        };
        let mut typed =
            self.alphabet.iter().filter_map(of_variable).chain(self.by_label.iter().filter_map(of_statement));
        let (ty, subject) = typed.find(|(ty, _)| ty.is_unsigned_or_narrow())?;
        Some(format!("wrap-around is not modelled: {} is `{ty}`, and is taken to be unbounded", quoted(&subject)))
    }

    /// For each statement, one on a path to it, or itself, that may wrap a number around. `may` tells whether a
    /// condition may hold before a statement, or after it if it is the return of a call. With `counts_overflow`, Bril's
    /// signed arithmetic counts too.
    pub fn after_wraps(
        &self,
        counts_overflow: bool,
        may: impl Fn(NodeId, &Expr) -> bool,
    ) -> IndexVec<NodeId, Option<NodeId>> {
        let mut wraps = self.nodes.map(|_| None);
        for &wrap in &self.by_label {
            if wraps[wrap].is_some()
                || !self.wrapping(wrap, counts_overflow).is_some_and(|condition| may(wrap, &condition))
            {
                continue;
            }
            let mut pending = vec![wrap];
            while let Some(node) = pending.pop() {
                if wraps[node].is_none() {
                    wraps[node] = Some(wrap);
                    pending.extend(self.edges_from(node).iter().map(|edge| edge.to));
                }
            }
        }
        wraps
    }

    /// The condition under which the statement is the first of a run to wrap a number around; `None` if it cannot be.
    fn wrapping(&self, node: NodeId, counts_overflow: bool) -> Option<Expr> {
        let mut fits: Vec<Expr> =
            self.bounds(node).iter().filter(|bound| bound.wraps).map(|bound| within(&bound.value, bound.ty)).collect();
        if let Block::Assign(target, value @ Expr::Arith(..)) = self.block(node)
            && counts_overflow
            && self.source.dialect == Dialect::Bril
        {
            fits.extend(self.integer_type(*target).map(|ty| within(value, ty)));
        }
        let mut received = None;
        if let Block::Return(site) = *self.block(node)
            && let [target] = self.sites[site].targets[..]
            && let Some(ty) = self.integer_type(target)
            && let Some(given) = self.integer_type(self.procedures[self.sites[site].callee].results[0])
            && !(ty.holds(&given.range().0) && ty.holds(&given.range().1))
        {
            fits.push(within(&Expr::Var(target), ty));
            received = Some(target);
        }
        let and = |a: Expr, b: Expr| Expr::And(Box::new(a), Box::new(b));
        let leaves = Expr::Not(Box::new(fits.into_iter().reduce(and)?));
        // Until then every variable lies within its type. Those that the statement reads matter most.
        let mut variables = self.reads(node);
        variables.extend(self.visible(self.scope(node)).take(MOST_TYPED));
        variables.retain(|&variable| Some(variable) != received && !self.variables[variable].is_array());
        let known = variables
            .into_iter()
            .filter_map(|variable| Some(within(&Expr::Var(variable), self.integer_type(variable)?)));
        known.take(MOST_TYPED).chain([leaves]).reduce(and)
    }
}
