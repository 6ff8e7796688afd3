//! The parts of a term that become blocks of their own, which run before it: calls, `++`, and whole statements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::base::error::Result;
use crate::flow::block::{Block, Expr, VarId};
use crate::flow::parallel::in_turn;
use crate::syntax::ast::{Bump, Call, Mark, Span, Stmt, Term};
use crate::syntax::types::Bounded;

impl<'s> Builder<'s> {
    /// The blocks that `make` adds are not the statement whose bounds are being collected.
    pub(super) fn apart<T>(&mut self, make: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::take(&mut self.bounds);
        let made = make(self);
        self.bounds = outer;
        made
    }

    #[inline(never)]
    pub(super) fn call_result(&mut self, call: &Call<'s>) -> Result<Expr> {
        let targets = self.call_into(Mark::over(call.span), call, |builder| vec![builder.temporary()])?;
        Ok(Expr::Var(targets[0]))
    }

    #[inline(never)]
    pub(super) fn after(&mut self, statements: &[Stmt<'s>], value: &Term<'s>, span: Span) -> Result<Expr> {
        self.names.bodies.push(FxHashMap::default());
        let shapes = self.apart(|builder| builder.statements(statements.to_vec()))?;
        self.shapes.extend(shapes);
        let value = self.expr(value, span)?;
        self.names.bodies.pop();
        Ok(value)
    }

    /// A temporary with the value that the expression has now.
    pub(super) fn hold(&mut self, value: Expr, span: Span) -> Result<VarId> {
        let held = self.temporary();
        self.statement(Mark::over(span), Block::Assign(held, value))?;
        Ok(held)
    }

    /// A place that stays the same whatever is assigned next. Unless `is_fixed`, it need only stay the same from one
    /// evaluation to the next.
    fn place_of(&mut self, place: &Term<'s>, is_fixed: bool, span: Span) -> Result<Expr> {
        let mut place = self.expr(place, span)?;
        if let Expr::Index(_, address) | Expr::Deref(address, _) | Expr::Load(address) = &mut place
            && (address.is_random() || (is_fixed && !matches!(**address, Expr::Number(_))))
        {
            **address = Expr::Var(self.hold((**address).clone(), span)?);
        }
        Ok(place)
    }

    fn store(&mut self, mark: Mark, place: Expr, value: Expr) -> Result<()> {
        let block = match place {
            Expr::Var(variable) => Block::Assign(variable, value),
            Expr::Index(array, index) => Block::StoreIndex(array, *index, value),
            Expr::Deref(pointer, _) => Block::StoreThrough(*pointer, value),
            Expr::Load(address) => Block::Store(*address, value),
            _ => return Err(self.error_over(mark.span, "only a variable, an element or a `*p` can be assigned")),
        };
        self.statement(mark, block).map(drop)
    }

    #[inline(never)]
    pub(super) fn bump(&mut self, bump: &Bump<'s>) -> Result<Expr> {
        let span = bump.span;
        let place = self.place_of(&bump.place, false, span)?;
        let mut next = Expr::Arith(bump.op, Box::new(place.clone()), Box::new(Expr::Number(bump.by.clone())));
        let mut value = place.clone();
        if !bump.is_prefix {
            value = Expr::Var(self.hold(place.clone(), span)?);
        }
        self.bounds.extend(bump.bound.map(|(ty, wraps)| Bounded { value: next.clone(), ty, wraps }));
        // After `++A[A[0]]` the place may be another.
        if bump.is_prefix && !matches!(place, Expr::Var(_)) {
            next = Expr::Var(self.hold(next, span)?);
            value = next.clone();
        }
        self.store(Mark::over(span), place, next)?;
        Ok(value)
    }

    /// `x, y := a, b`. The last block takes the written label.
    pub(super) fn assign_all(&mut self, mark: Mark, pairs: &[(Term<'s>, Term<'s>)]) -> Result<()> {
        let span = mark.span;
        let mut stores = Vec::new();
        let mut copies = Vec::new();
        let mut targets = FxHashSet::default();
        for (place, value) in pairs {
            let place = self.place_of(place, true, span)?;
            let value = self.expr(value, span)?;
            if let Expr::Var(target) = place {
                if !targets.insert(target) {
                    return Err(self.error_over(span, "this assigns one variable twice"));
                }
                if !value.is_random() && !value.contains(&|part| matches!(part, Expr::Deref(..))) {
                    copies.push((target, value.clone()));
                }
            }
            stores.push((place, value));
        }
        if copies.len() == stores.len() {
            let ordered = in_turn(copies, |_| self.temporary());
            stores = ordered.into_iter().map(|(target, value)| (Expr::Var(target), value)).collect();
        } else {
            for (_, value) in &mut stores {
                *value = Expr::Var(self.hold(value.clone(), span)?);
            }
        }
        let Some((last, value)) = stores.pop() else { return Ok(()) };
        for (place, value) in stores {
            self.store(Mark::over(span), place, value)?;
        }
        self.store(mark, last, value)
    }
}
