//! C's types: their names, their arithmetic, and those of the variables that nobody declared.

use rustc_hash::FxHashSet;

use super::records::Records;
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::flow::block::{Block, Expr, VarId, VariableKind};
use crate::flow::body::Op;
use crate::flow::statements::Statements;
use crate::syntax::expr::Arith;
use crate::syntax::types::{Declared, Integer, Type};

pub const INT: Type = Type::Integer(Integer::INT);
const CHAR: Integer = Integer { bits: 8, is_signed: true };

/// `int *p`. What a pointer leads to is `void` if it has no type.
pub fn declaration(ty: &Type, name: &str) -> String {
    match ty {
        Type::Pointer(target) => declaration(target, &format!("*{name}")),
        Type::Any => format!("void {name}"),
        Type::Truth => format!("_Bool {name}"),
        Type::Integer(integer) => format!("{integer} {name}"),
        Type::Other(other) => format!("{other} {name}"),
    }
}

pub fn string() -> Type {
    Type::Pointer(Type::Integer(CHAR).into())
}

pub fn of_number(number: &Int) -> Integer {
    let fitting = [Integer::INT, Integer::LONG].into_iter().find(|ty| ty.holds(&number.abs()));
    fitting.unwrap_or(Integer { bits: 64, is_signed: *number < Int::ZERO })
}

/// C computes with nothing narrower than an `int`.
pub fn promoted(ty: &Type) -> Integer {
    match ty {
        Type::Integer(integer) if integer.bits >= 32 => *integer,
        _ => Integer::INT,
    }
}

/// The type that two operands are brought to.
pub fn common(left: &Type, right: &Type) -> Integer {
    std::cmp::max_by_key(promoted(left), promoted(right), |ty| (ty.bits, !ty.is_signed))
}

pub fn of_operation(op: Arith, left: &Type, right: &Type) -> Type {
    match (left, right) {
        (Type::Pointer(_), Type::Pointer(_)) => Type::Integer(Integer::LONG),
        (Type::Pointer(_), _) => left.clone(),
        (_, Type::Pointer(_)) => right.clone(),
        _ if matches!(op, Arith::ShiftLeft | Arith::ShiftRight) => Type::Integer(promoted(left)),
        _ => Type::Integer(common(left, right)),
    }
}

pub struct Types<'a> {
    pub records: Records<'a>,
    pub variables: IndexVec<VarId, Type>,
}

impl<'a> Types<'a> {
    /// A variable that has no type, or that a pass has made, gets one that holds all that it is given.
    pub fn new(program: &'a Statements) -> Self {
        let body = program.body();
        let words: FxHashSet<&str> = program.source.text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let is_made = |name: &str| !name.contains(['$', '.']) && !words.contains(name);
        let is_open = program
            .variables
            .map(|own| own.ty == Type::Any || (own.ty == INT && !own.has_fixed_type && is_made(&own.name)));
        let mut types = Self {
            records: Records::new(program),
            variables: program
                .variables
                .map(|own| if own.ty == Type::Any && own.has_value() { INT } else { own.ty.clone() }),
        };
        let is_long = |ty: &Type| *ty == Type::Integer(Integer::LONG);
        let has_long = program.variables.iter().any(|own| is_long(&own.ty))
            || body.ids().any(|id| body[id].bounds.iter().any(|bound| bound.ty == Integer::LONG));
        // The second round is for a value that comes round a loop.
        for id in body.order().chain(body.order()) {
            let (target, ty) = match (&body[id].op, body[id].op.block()) {
                (Op::Call(call), _) if call.targets.len() == 1 => {
                    (call.targets[0], types.variables[body.procedures()[call.callee].results[0]].clone())
                }
                (_, Some(Block::Assign(target, value))) => match types.of(value) {
                    // The cast that made it a `long` may be gone.
                    INT if has_long && value.is_operation() && body[*target].kind == VariableKind::Scalar => {
                        (*target, if matches!(value, Expr::Arith(..)) { Type::Integer(Integer::LONG) } else { INT })
                    }
                    ty => (*target, ty),
                },
                _ => continue,
            };
            let known = &mut types.variables[target];
            match (&*known, &ty) {
                _ if !is_open[target] => {}
                (Type::Pointer(pointee), _) if **pointee != Type::Any => {}
                (_, Type::Pointer(_) | Type::Other(_)) => *known = ty,
                (Type::Integer(_), _) => *known = Type::Integer(common(known, &ty)),
                _ => {}
            }
        }
        types
    }

    pub fn field(&self, pointer: &Expr, name: &str) -> Option<&'a Declared> {
        if let Type::Pointer(record) = self.of(pointer) { self.records.field(&record, name) } else { None }
    }

    /// Without any cast.
    pub fn of(&self, expr: &Expr) -> Type {
        match expr {
            Expr::Number(number) => Type::Integer(of_number(number)),
            Expr::Rand(_, high) => self.of(high),
            Expr::Var(variable) | Expr::Index(variable, _) => self.variables[*variable].clone(),
            Expr::Address(variable) => Type::Pointer(self.variables[*variable].clone().into()),
            Expr::Deref(pointer, _) => match self.of(pointer) {
                Type::Pointer(target) => Type::clone(&target),
                _ => Type::Any,
            },
            Expr::Field(pointer, name) => {
                Type::Pointer(self.field(pointer, name).map_or(Type::Any, |own| own.ty.clone()).into())
            }
            Expr::Null | Expr::Alloc(..) => Type::Pointer(Type::Any.into()),
            Expr::Arith(op, left, right) => of_operation(*op, &self.of(left), &self.of(right)),
            Expr::Neg(operand) => Type::Integer(promoted(&self.of(operand))),
            Expr::Opaque(text, _) if text.starts_with('"') => string(),
            Expr::Opaque(text, _) if text.starts_with("sizeof") => {
                Type::Integer(Integer { bits: 64, is_signed: false })
            }
            _ => INT,
        }
    }
}
