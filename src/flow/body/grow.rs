//! Edits that add variables, tests and copies of statements.

use rustc_hash::FxHashMap;

use super::edit::Editor;
use super::statement::{Target, Terminator};
use super::{Body, StmtId};
use crate::base::index::Idx;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, VariableKind};
use crate::syntax::expr::Arith;
use crate::syntax::types::Type;

impl Body {
    /// The same, with a variable for each parameter that the starting function does not use. A caller still passes those.
    pub fn with_all_parameters(&self) -> Self {
        let mut editor = self.edit();
        for (position, name, ty) in std::mem::take(&mut editor.start_mut().unused) {
            let is_taken = self.variables().any(|(_, own)| own.scope == MAIN && own.name == name);
            let name = if is_taken { format!("{name}_unused") } else { name };
            let variable = editor.add_variable(&name, MAIN, VariableKind::Scalar);
            editor.body.variables.get_mut(variable.index()).ty = ty;
            let parameters = &mut editor.start_mut().parameters;
            parameters.insert(position.min(parameters.len()), variable);
        }
        editor.snapshot()
    }

    /// As far as the declarations tell.
    pub fn type_of(&self, expr: &Expr) -> Type {
        let pointer = |ty: Type| Type::Pointer(ty.into());
        match expr {
            Expr::Var(variable) | Expr::Index(variable, _) => self[*variable].ty.clone(),
            Expr::Address(variable) if self[*variable].ty != Type::Any => pointer(self[*variable].ty.clone()),
            Expr::Deref(address, _) => match self.type_of(address) {
                Type::Pointer(pointee) => Type::clone(&pointee),
                _ => Type::Any,
            },
            Expr::Arith(op, left, right) => match (self.type_of(left), self.type_of(right)) {
                (Type::Pointer(_), Type::Pointer(_)) if *op == Arith::Sub => Type::Any,
                (ty @ Type::Pointer(_), _) | (_, ty @ Type::Pointer(_)) => ty,
                // C computes with nothing narrower than an `int`.
                (left, right) => {
                    let width = |ty: &Type| match ty {
                        Type::Integer(ty) if !ty.is_unsigned_or_narrow() => ty.bits,
                        _ => 0,
                    };
                    let wider = if width(&right) > width(&left) { right } else { left };
                    if width(&wider) > 0 { wider } else { Type::Any }
                }
            },
            Expr::Neg(operand) => self.type_of(&Expr::Arith(Arith::Add, operand.clone(), Box::new(Expr::Any))),
            _ if expr.is_condition() && self.variables().take(64).any(|(_, own)| own.ty != Type::Any) => Type::Truth,
            _ => Type::Any,
        }
    }

    /// Whether a variable that holds the expression's value can be written in its place, as far as types go.
    pub fn can_stand_for(&self, holder: VarId, expr: &Expr) -> bool {
        let is_alike = match (&self[holder].ty, self.type_of(expr)) {
            (Type::Any, _) => true,
            // An unsigned operand would make C convert the other.
            (Type::Integer(own), Type::Any | Type::Truth) => own.is_signed || own.bits < 32,
            (own, ty) => *own == ty || ty == Type::Any,
        };
        is_alike && !self[holder].is_result()
    }
}

impl Editor {
    /// The stem and the next number that no other name has.
    pub(super) fn unused_name(&mut self, stem: &str) -> String {
        let last = self.numbers.entry(stem.to_string()).or_default();
        loop {
            *last += 1;
            let name = format!("{stem}{last}");
            if !self.names.contains(&name) {
                return name;
            }
        }
    }

    /// A variable that can hold the value, with an unused name.
    pub fn fresh(&mut self, stem: &str, scope: ProcId, value: &Expr) -> VarId {
        let name = self.unused_name(stem);
        let ty = self.type_of(value);
        let variable = self.add_variable(&name, scope, VariableKind::Scalar);
        self.body.variables.get_mut(variable.index()).ty = ty;
        variable
    }

    /// Adds a second test that decides in place of `test` wherever that has this outcome.
    pub fn insert_test(&mut self, test: StmtId, outcome: bool, second: Block) -> StmtId {
        let new = self.add(test, second);
        self.link(new, Some(test), self.link_of(test).next);
        let old = self[test].terminator.clone();
        let mut first = Terminator::Branch { holds: Vec::new(), fails: Vec::new() };
        first.add(Some(outcome), Target::Statement(new));
        let mut targets: Vec<Target> = Vec::new();
        for (own, to) in old.exits() {
            targets.extend(Some(to).filter(|to| !targets.contains(to)));
            if own != Some(outcome) {
                first.add(own, to);
            }
        }
        for to in targets {
            self.inherit_operands(to, test, new);
        }
        self.set_terminator(new, old);
        self.set_terminator(test, first);
        new
    }

    /// Puts a copy of a loop's body before it. Runs that enter at `head` go through the copy first, and come to `head`
    /// where the body would have gone back there. No statement of it is a φ or leads to one.
    pub fn copy_before(&mut self, head: StmtId, body: &[StmtId]) -> Vec<StmtId> {
        let mut copies = FxHashMap::default();
        for &old in body {
            let op = match self[old].op.block() {
                // The copy stands in no loop.
                Some(Block::Break | Block::Continue | Block::Goto) => Block::Skip.into(),
                _ => self[old].op.clone(),
            };
            let new = self.add(old, op);
            self.link(new, self.link_of(body[0]).previous, Some(body[0]));
            self.get_mut(new).bounds = self[old].bounds.clone();
            self.get_mut(new).is_loop_test = self[old].is_loop_test && old != head;
            copies.insert(old, new);
        }
        for from in self.predecessors(head).to_vec().into_iter().filter(|from| !copies.contains_key(from)) {
            self.redirect(from, Target::Statement(head), Target::Statement(copies[&head]));
        }
        self.move_start(head, copies[&head]);
        for &old in body {
            let copied = |to: Target| to.statement().filter(|&to| to != head).and_then(|to| copies.get(&to));
            let terminator =
                self[old].terminator.redirected(|to| vec![copied(to).map_or(to, |&new| Target::Statement(new))]);
            self.set_terminator(copies[&old], terminator);
        }
        body.iter().map(|old| copies[old]).collect()
    }
}
