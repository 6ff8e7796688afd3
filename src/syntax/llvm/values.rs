//! Operands, and the instructions that compute a value → terms.

use super::layout::{POINTER, TRUTH, TypeId};
use super::lower::Lowering;
use super::pointees::Key;
use super::tree::{Instruction, Op, Operand, Value};
use crate::base::int::Int;
use crate::base::text::{elide, quoted, suggestion};
use crate::syntax::Fault;
use crate::syntax::ast::{Leaf, Term, negate, variable};
use crate::syntax::expr::{Arith, Compare, Expr, Fill, Predicate};
use crate::syntax::types::{Bounded, Integer};

pub fn number<'s>(value: i64) -> Term<'s> {
    Expr::Number(Int::from(value))
}

pub fn arith<'s>(op: Arith, a: Term<'s>, b: Term<'s>) -> Term<'s> {
    Expr::Arith(op, Box::new(a), Box::new(b))
}

pub fn compare<'s>(op: Compare, a: Term<'s>, b: Term<'s>) -> Term<'s> {
    Expr::Compare(op, Box::new(a), Box::new(b))
}

fn bounded(value: Term<'_>, ty: Integer, wraps: bool) -> Term<'_> {
    match value {
        Expr::Number(number) if wraps => Expr::Number(ty.wrapped(&number)),
        value => Expr::Var(Leaf::Bounded(Box::new(Bounded { value, ty, wraps }))),
    }
}

/// The value as an instruction without sign reads it.
fn unsigned(value: Term<'_>, ty: Integer) -> Term<'_> {
    if ty.bits == 1 { value } else { bounded(value, Integer { is_signed: false, ..ty }, true) }
}

/// The value as an instruction with sign reads it. To that, a true `i1` is -1.
fn signed(value: Term<'_>, ty: Integer) -> Term<'_> {
    if ty.bits == 1 { negate(Box::new(value)) } else { value }
}

impl<'m, 's> Lowering<'m, 's> {
    pub fn zero(&self, ty: TypeId) -> Term<'s> {
        match self.types.integer(ty) {
            Some(_) => number(0),
            None if ty == POINTER => Expr::Null,
            None => Expr::Opaque("zeroinitializer".into(), Box::default()),
        }
    }

    pub fn undefined(&self, operand: &Operand<'s>) -> Fault {
        let written = operand.span.of(self.text);
        let fault = Fault::new(operand.span.start, format!("{} is not defined", quoted(written)));
        let mut known: Vec<&str> = match operand.value {
            Value::Local(_) => self.locals.keys().copied().collect(),
            _ => self.globals.keys().chain(self.functions.keys()).copied().collect(),
        };
        known.sort_unstable();
        match suggestion(&written[1..], known) {
            Some(near) => fault.hint(format!("did you mean {}?", quoted(&format!("{}{near}", &written[..1])))),
            None => fault,
        }
    }

    pub fn value(&mut self, operand: &Operand<'s>) -> Result<Term<'s>, Fault> {
        Ok(match &operand.value {
            Value::Local(name) => match self.locals.get(name) {
                Some(local) if local.stored.is_none() => variable(local.name),
                Some(_) => self.pointer_value(operand)?,
                None => return Err(self.undefined(operand)),
            },
            Value::Global(name) if self.globals.contains_key(name) => self.pointer_value(operand)?,
            Value::Global(name) => {
                if self.functions.get(name).ok_or_else(|| self.undefined(operand))?.is_none() {
                    self.prototypes.push(name);
                }
                variable(name)
            }
            Value::Number(number) => Expr::Number(number.clone()),
            Value::Zero => self.zero(operand.ty),
            Value::Undefined => Expr::Any,
            Value::Expression(inner) => self.result(inner)?,
            Value::Aggregate(parts) => self.opaque("aggregate", parts)?,
            Value::Bytes(_) | Value::Other => {
                Expr::Opaque(elide(operand.span.of(self.text), 40).into(), Box::default())
            }
        })
    }

    pub fn values(&mut self, operands: &[Operand<'s>]) -> Result<Vec<Term<'s>>, Fault> {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    pub fn opaque(&mut self, name: &str, operands: &[Operand<'s>]) -> Result<Term<'s>, Fault> {
        Ok(Expr::Opaque(name.into(), self.values(operands)?.into()))
    }

    /// What an instruction or a constant expression gives.
    pub fn result(&mut self, instruction: &Instruction<'s>) -> Result<Term<'s>, Fault> {
        let Instruction { name, operands, .. } = instruction;
        match (instruction.op, self.types.integer(instruction.ty)) {
            (Op::Alloca(_), _) => Ok(Expr::Alloc(Fill::Any, self.values(operands)?.into())),
            (Op::Load, _) => self.load(instruction),
            (Op::Element(_), _) => {
                let address = self.element_address(instruction)?;
                let key = match instruction.target {
                    Some(target) => Key::Local(self.function, target),
                    None => Key::Expression(instruction.span.start),
                };
                Ok(self.address_value(address, key, instruction.span))
            }
            (Op::Binary { has_nsw }, Some(ty)) => self.binary(instruction, ty, has_nsw),
            (Op::Compare, _) => self.comparison(name, &operands[0], &operands[1]),
            (Op::Cast, _) => self.cast(instruction),
            (Op::Other, _) if *name == "freeze" => self.value(&operands[0]),
            _ => self.opaque(name, operands),
        }
    }

    fn binary(&mut self, instruction: &Instruction<'s>, ty: Integer, has_nsw: bool) -> Result<Term<'s>, Fault> {
        let a = self.value(&instruction.operands[0])?;
        let b = self.value(&instruction.operands[1])?;
        let op = match instruction.name {
            "and" | "mul" if ty.bits == 1 => return Ok(Expr::And(Box::new(a), Box::new(b))),
            "or" if ty.bits == 1 => return Ok(Expr::Or(Box::new(a), Box::new(b))),
            "xor" if ty.bits == 1 && instruction.operands[1].small() == Some(1) => return Ok(Expr::Not(Box::new(a))),
            "xor" | "add" | "sub" if ty.bits == 1 => return Ok(compare(Compare::Ne, a, b)),
            "add" => Arith::Add,
            "sub" => Arith::Sub,
            "mul" => Arith::Mul,
            "shl" => Arith::ShiftLeft,
            "sdiv" | "udiv" => Arith::Div,
            "srem" | "urem" => Arith::Rem,
            "ashr" | "lshr" => Arith::ShiftRight,
            "and" => Arith::BitAnd,
            "or" => Arith::BitOr,
            "xor" => Arith::BitXor,
            name => return Ok(Expr::Opaque(name.into(), [a, b].into())),
        };
        Ok(match instruction.name {
            "add" | "sub" | "mul" | "shl" => bounded(arith(op, a, b), ty, !has_nsw),
            "udiv" | "urem" => arith(op, unsigned(a, ty), unsigned(b, ty)),
            "lshr" => arith(op, unsigned(a, ty), b),
            _ => arith(op, a, b),
        })
    }

    /// `predicate` is one of `icmp`'s.
    pub fn comparison(&mut self, predicate: &str, a: &Operand<'s>, b: &Operand<'s>) -> Result<Term<'s>, Fault> {
        let op = match predicate.trim_start_matches(['s', 'u']) {
            "eq" => Compare::Eq,
            "ne" => Compare::Ne,
            "lt" => Compare::Lt,
            "le" => Compare::Le,
            "gt" => Compare::Gt,
            _ => Compare::Ge,
        };
        let left = self.value(a)?;
        let right = self.value(b)?;
        Ok(match self.types.integer(a.ty) {
            // clang turns `2 <= x && x < 9` into `x - 2 <u 7`, which counts on a negative number being large.
            Some(_) if predicate.starts_with('u') && b.small().is_some() => {
                let is_less = matches!(op, Compare::Lt | Compare::Le);
                let sign = Box::new(compare(if is_less { Compare::Ge } else { Compare::Lt }, left.clone(), number(0)));
                let order = Box::new(compare(op, left, right));
                if is_less == (b.small() >= Some(0)) { Expr::And(sign, order) } else { Expr::Or(sign, order) }
            }
            Some(ty) if predicate.starts_with('u') => compare(op, unsigned(left, ty), unsigned(right, ty)),
            Some(ty) if predicate.starts_with('s') => compare(op, signed(left, ty), signed(right, ty)),
            Some(_) | None => compare(op, left, right),
        })
    }

    fn cast(&mut self, instruction: &Instruction<'s>) -> Result<Term<'s>, Fault> {
        let operand = &instruction.operands[0];
        let value = self.value(operand)?;
        Ok(match (instruction.name, self.types.integer(operand.ty), self.types.integer(instruction.ty)) {
            ("bitcast" | "addrspacecast", ..) if operand.ty == instruction.ty => value,
            ("trunc", Some(_), _) if instruction.ty == TRUTH => Expr::Is(Predicate::Odd, Box::new(value)),
            ("trunc", Some(_), Some(to)) => bounded(value, to, true),
            ("zext", Some(from), Some(_)) => unsigned(value, from),
            ("sext", Some(from), Some(_)) => signed(value, from),
            (name, ..) => Expr::Opaque(name.into(), [value].into()),
        })
    }
}
