//! Expressions as C writes them.
//!
//! A body has no casts, but it notes which values the language keeps within a type. A cast is written wherever C would
//! not make that conversion by itself.

use std::cell::RefCell;

use super::needs::Needs;
use super::records::length;
use super::types::{INT, Types, common, declaration, of_number, of_operation, promoted};
use super::value::{AND, ATOM, COMPARISON, OR, PREFIX, PRODUCT, SHIFT, SUM, Value};
use crate::base::int::Int;
use crate::flow::block::{Expr, VarId, VariableKind};
use crate::flow::body::StmtId;
use crate::flow::print::route::{Purpose, Route};
use crate::syntax::expr::{Arith, Compare, Fill};
use crate::syntax::library::RAND_MAX;
use crate::syntax::types::{Bounded, Integer, Type};

/// The quotient and the remainder of an index into rows of this length.
fn divided(index: &Expr, length: &Int) -> [Expr; 2] {
    let by = |op: Arith| match index {
        Expr::Number(number) if let Some(result) = op.apply(number, length) => Expr::Number(result),
        _ => Expr::Arith(op, Box::new(index.clone()), Box::new(Expr::Number(length.clone()))),
    };
    match index {
        Expr::Arith(Arith::Add, rows, column)
            if let Expr::Arith(Arith::Mul, row, factor) = &**rows
                && **factor == Expr::Number(length.clone()) =>
        {
            [Expr::clone(row), Expr::clone(column)]
        }
        _ => [by(Arith::Div), by(Arith::Rem)],
    }
}

/// Writes the expressions of one statement.
pub struct Terms<'a> {
    route: &'a Route<'a>,
    types: &'a Types<'a>,
    needs: &'a Needs,
    name: &'a dyn Fn(VarId) -> String,
    bounds: Vec<&'a Bounded<Expr>>,
    /// Whether a pass may have put an `int` where a `long` was computed with.
    pub is_wide: bool,
    is_file: bool,
    /// What the value that is being written points to. It is what an allocation takes the `sizeof`.
    cell: RefCell<Option<Type>>,
}

impl<'a> Terms<'a> {
    pub fn new(
        route: &'a Route<'a>,
        (types, needs): (&'a Types<'a>, &'a Needs),
        name: &'a dyn Fn(VarId) -> String,
        id: StmtId,
        purpose: Purpose,
    ) -> Self {
        let is_file = purpose == Purpose::File;
        let op = &route.body[id].op;
        let all = if is_file { route.bounds(id) } else { Vec::new() };
        let text = route.written(id);
        let has_cast = text
            .split(')')
            .skip(1)
            .any(|rest| rest.trim_start().starts_with(|c: char| c.is_alphanumeric() || c == '('));
        let mut bounds = Vec::new();
        for &bound in &all {
            // A bound does not say which of several equal parts it is about.
            let mut parts = 0;
            op.expressions().for_each(|expr| expr.walk(&mut |part| parts += usize::from(*part == bound.value)));
            let is_clear =
                parts <= all.iter().filter(|other| other.ty == bound.ty && other.value == bound.value).count();
            needs.require(is_clear || !has_cast);
            bounds.extend(is_clear.then_some(bound));
        }
        let is_intact = all.iter().any(|bound| op.expressions().any(|expr| *expr == bound.value));
        let has_long = op.names().into_iter().any(|name| types.variables[name] == Type::Integer(Integer::LONG));
        Self {
            route,
            types,
            needs,
            name,
            bounds,
            is_wide: is_file && has_long && !is_intact,
            is_file,
            cell: RefCell::new(None),
        }
    }

    /// As it is assigned or passed to something of this type.
    pub fn given_to(&self, expr: &Expr, to: &Type) -> String {
        self.cell.replace(if let Type::Pointer(cell) = to { Some(Type::clone(cell)) } else { None });
        let value = self.value(expr);
        self.require_fit(&value.ty(), to);
        value.implied(to).text()
    }

    /// What is assigned. No conversion applies to it.
    pub fn place(&self, place: &Expr) -> String {
        self.operand(place).0
    }

    pub fn require_fit(&self, from: &Type, to: &Type) {
        self.needs.require(match (from, to) {
            (Type::Pointer(from), Type::Pointer(to)) => from == to || **from == Type::Any || **to == Type::Any,
            (Type::Pointer(_), _) | (_, Type::Pointer(_)) => false,
            _ => true,
        });
    }

    pub fn value(&self, expr: &Expr) -> Value {
        let mut bounds: Vec<Integer> =
            self.bounds.iter().filter(|bound| bound.value == *expr).map(|bound| bound.ty).collect();
        // Equal parts have the same conversions, once each.
        if let Some(again) = bounds.iter().skip(1).position(|ty| *ty == bounds[0]) {
            bounds.truncate(again + 1);
        }
        let mut value = match expr {
            Expr::Arith(Arith::Add, base, index)
                if let Expr::Address(array) = **base
                    && self.types.records.wholes.contains_key(&array)
                    && self.route.body[array].name.contains('.')
                    && length(&self.route.body[array].kind).is_some() =>
            {
                Value::new(format!("&{}", self.element(array, index)), PREFIX, self.types.of(expr))
            }
            Expr::Arith(op, left, right) if expr.complemented().is_none() => {
                self.arith(*op, self.value(left), self.value(right), bounds.first().copied())
            }
            _ => self.other(expr),
        };
        for ty in bounds {
            value = Value { cast: Some(ty), ..value.settled() };
        }
        value
    }

    fn balanced(left: Value, right: Value) -> (Value, Value) {
        let left = left.implied_beside(&right.ty()).settled();
        let right = right.implied_beside(&left.ty).settled();
        (left, right)
    }

    #[inline(never)]
    fn arith(&self, op: Arith, left: Value, right: Value, bound: Option<Integer>) -> Value {
        let is_shift = matches!(op, Arith::ShiftLeft | Arith::ShiftRight);
        let (mut left, mut right) =
            if is_shift { (left.settled(), right.settled()) } else { Self::balanced(left, right) };
        let is_small = |value: &Value| value.text.len() < 5 && value.text.parse::<i32>().is_ok();
        let grows = matches!(op, Arith::Mul | Arith::ShiftLeft)
            || (matches!(op, Arith::Add | Arith::Sub) && (bound.is_some() || !(is_small(&left) || is_small(&right))));
        let own = of_operation(op, &left.ty, &right.ty);
        let wanted = bound.or((self.is_wide && own == INT).then_some(Integer::LONG));
        if let (Type::Integer(own), Some(wanted)) = (&own, wanted)
            && grows
            && common(&Type::Integer(*own), &Type::Integer(wanted)) != *own
            && !matches!(left.ty, Type::Pointer(_))
        {
            if !is_shift && right.text.parse::<u64>().is_ok() {
                right = right.converted(wanted)
            } else {
                left = left.converted(wanted)
            }
        }
        let ty = of_operation(op, &left.ty, &right.ty);
        let is_untyped = ty == Type::Pointer(Type::Any.into());
        let has_pointer = matches!(left.ty, Type::Pointer(_)) || matches!(right.ty, Type::Pointer(_));
        self.needs
            .require(op != Arith::Power && !is_untyped && (!has_pointer || matches!(op, Arith::Add | Arith::Sub)));
        let (level, least) = match op {
            Arith::Add | Arith::Sub => (SUM, [SUM, PRODUCT]),
            Arith::Mul | Arith::Div | Arith::Rem | Arith::Power => (PRODUCT, [PRODUCT, PREFIX]),
            Arith::ShiftLeft | Arith::ShiftRight => (SHIFT, [PRODUCT, PRODUCT]),
            Arith::BitAnd | Arith::BitOr | Arith::BitXor => (COMPARISON, [PREFIX, PREFIX]),
        };
        Value::new(format!("{} {} {}", left.at(least[0]), op.symbol(), right.at(least[1])), level, ty)
    }

    #[inline(never)]
    fn other(&self, expr: &Expr) -> Value {
        let prefixed = |sign: &str, operand: &Expr| {
            let value = self.value(operand);
            let ty = Type::Integer(promoted(&value.ty()));
            let text = value.at(PREFIX);
            Value::new(
                if text.starts_with('-') { format!("{sign}({text})") } else { format!("{sign}{text}") },
                PREFIX,
                ty,
            )
        };
        // Compilers warn of `&&` within `||`.
        let logical = |left: &Expr, sign: &str, right: &Expr, level: u8| {
            let least = if std::mem::discriminant(left) == std::mem::discriminant(expr) { level } else { COMPARISON };
            Value::new(
                format!("{} {sign} {}", self.value(left).at(least), self.value(right).at(COMPARISON)),
                level,
                INT,
            )
        };
        match expr {
            Expr::Neg(operand) => prefixed("-", operand),
            Expr::Arith(_, operand, _) => prefixed("~", operand),
            Expr::Not(operand) => Value { ty: INT, ..prefixed("!", operand) },
            Expr::And(left, right) => logical(left, "&&", right, AND),
            Expr::Or(left, right) => logical(left, "||", right, OR),
            Expr::Compare(op, left, right) => {
                let (left, right) = Self::balanced(self.value(left), self.value(right));
                self.require_fit(&left.ty, &right.ty);
                let sign = if *op == Compare::Eq { "==" } else { op.symbol() };
                Value::new(format!("{} {sign} {}", left.at(SHIFT), right.at(SHIFT)), COMPARISON, INT)
            }
            _ => {
                let (text, level) = self.operand(expr);
                Value::new(text, level, self.types.of(expr))
            }
        }
    }

    #[inline(never)]
    fn operand(&self, expr: &Expr) -> (String, u8) {
        let body = self.route.body;
        let list = |all: &[Expr]| all.iter().map(|own| self.value(own).text()).collect::<Vec<_>>().join(", ");
        let text = match expr {
            Expr::Number(number) => return self.number(number),
            Expr::Truth(holds) => u8::from(*holds).to_string(),
            Expr::Var(variable) => (self.name)(*variable),
            Expr::Index(array, index) => self.element(*array, index),
            Expr::Address(variable) => {
                let own = &body[*variable];
                let is_known = body.procedures().iter().any(|header| header.name == own.name);
                self.needs.require(!own.is_result() && (own.kind != VariableKind::Function || is_known));
                let name = (self.name)(*variable);
                if !own.is_array() && length(&own.kind).is_none() {
                    return (format!("&{name}"), PREFIX);
                }
                // The same field of the next record is not in the next cell.
                self.needs.require(self.element(*variable, &Expr::Number(Int::ZERO)) == format!("{name}[0]"));
                name
            }
            Expr::Deref(pointer, _) => {
                self.needs.require(self.types.of(expr) != Type::Any);
                return self.pointee(pointer);
            }
            Expr::Field(pointer, name) => {
                let text = self.member(pointer, name);
                if !self.is_array(expr) {
                    return (format!("&{text}"), PREFIX);
                }
                text
            }
            Expr::Null => self.library("NULL").to_string(),
            Expr::Alloc(fill, sizes) => {
                self.needs.require(sizes.len() == 1 + usize::from(*fill == Fill::Zero) && *fill != Fill::Operand);
                format!("{}({})", self.library(if *fill == Fill::Zero { "calloc" } else { "malloc" }), list(sizes))
            }
            Expr::Any => self.outside("int", self.input_function(), "void", ""),
            Expr::Rand(low, high) => self.random(low, high),
            Expr::Is(predicate, operand) => self.outside("int", predicate.name(), "int", &self.value(operand).text()),
            Expr::Opaque(text, operands) if operands.is_empty() => self.literal(text),
            Expr::Opaque(name, operands) => {
                self.needs.require(&**name == "free");
                format!("{}({})", self.library(name), list(operands))
            }
            _ => {
                self.needs.require(false);
                expr.rename(&mut |&variable| (self.name)(variable)).to_string()
            }
        };
        (text, ATOM)
    }

    fn number(&self, number: &Int) -> (String, u8) {
        let ty = of_number(number);
        self.needs.require(ty.holds(number));
        match number.small() {
            Some(i64::MIN) if self.is_file => (format!("{} - 1", i64::MIN + 1), SUM),
            _ if !ty.is_signed && self.is_file => (format!("{number}UL"), ATOM),
            _ => (number.to_string(), if *number < Int::ZERO { PREFIX } else { ATOM }),
        }
    }

    fn element(&self, array: VarId, index: &Expr) -> String {
        let name = (self.name)(array);
        let whole = self.types.records.wholes.get(&array).map(|&whole| &self.route.body[whole]);
        let Some(pieces) = whole.and_then(|whole| self.types.records.pieces(whole, &name)) else {
            self.needs.require(whole.is_none());
            return format!("{name}[{}]", self.value(index).text());
        };
        let mut text = String::new();
        let mut rest = index.clone();
        for (at, (piece, length)) in pieces.iter().enumerate().rev() {
            let own = match length {
                Some(length) if at > 0 => {
                    self.needs.require(!rest.is_random());
                    let [quotient, remainder] = divided(&rest, length);
                    rest = quotient;
                    Some(remainder)
                }
                Some(_) => Some(rest.clone()),
                None => None,
            };
            text.insert_str(0, &own.map_or(piece.clone(), |own| format!("{piece}[{}]", self.value(&own).text())));
        }
        text
    }

    /// Whether the address is that of a field which is an array.
    fn is_array(&self, address: &Expr) -> bool {
        let Expr::Field(pointer, name) = address else { return false };
        self.types.field(pointer, name).is_some_and(|field| length(&field.kind).is_some())
    }

    fn pointee(&self, pointer: &Expr) -> (String, u8) {
        match pointer {
            Expr::Field(record, name) if !self.is_array(pointer) => (self.member(record, name), ATOM),
            Expr::Field(record, name) => (format!("{}[0]", self.member(record, name)), ATOM),
            Expr::Arith(Arith::Add, base, index) if matches!(self.types.of(base), Type::Pointer(_)) => {
                (format!("{}[{}]", self.value(base).at(ATOM), self.value(index).text()), ATOM)
            }
            _ => (format!("*{}", self.value(pointer).at(PREFIX)), PREFIX),
        }
    }

    fn member(&self, pointer: &Expr, name: &str) -> String {
        self.needs.require(self.types.field(pointer, name).is_some());
        match self.pointee(pointer) {
            (record, ATOM) => format!("{record}.{name}"),
            (starred, _) if starred[1..].starts_with(['*', '&']) => format!("({})->{name}", &starred[1..]),
            (starred, _) => format!("{}->{name}", &starred[1..]),
        }
    }

    fn library<'n>(&self, name: &'n str) -> &'n str {
        self.needs.include(name);
        name
    }

    fn outside(&self, result: &str, name: &str, parameters: &str, arguments: &str) -> String {
        self.needs.declare(name, format!("{result} {name}({parameters});"));
        format!("{name}({arguments})")
    }

    fn input_function(&self) -> &'static str {
        if self.needs.is_of_verifier { "__VERIFIER_nondet_int" } else { "input" }
    }

    fn random(&self, low: &Expr, high: &Expr) -> String {
        if let (Expr::Number(low), Expr::Number(high)) = (low, high) {
            if *low == Int::ZERO && *high == Int::from(RAND_MAX) {
                return format!("{}()", self.library("rand"));
            }
            let signed = [("char", 8), ("short", 16)].map(|(name, bits)| (name, Integer { bits, is_signed: true }));
            let unsigned = [("bool", 1), ("uchar", 8), ("ushort", 16), ("uint", 32), ("ulong", 64)];
            let mut all =
                unsigned.map(|(name, bits)| (name, Integer { bits, is_signed: false })).into_iter().chain(signed);
            if let Some((name, ty)) = all.find(|(_, ty)| ty.range() == (low.clone(), high.clone())) {
                let result = if ty.bits == 1 { "_Bool".to_string() } else { ty.to_string() };
                return self.outside(&result, &format!("__VERIFIER_nondet_{name}"), "void", "");
            }
        }
        self.needs.require(false);
        format!("rand({}, {})", self.value(low).text(), self.value(high).text())
    }

    /// A string or a `sizeof`. The name in a `sizeof` may be gone, unless it is that of a built-in type.
    fn literal(&self, text: &str) -> String {
        let inner = text.strip_prefix("sizeof");
        let is_type = |word: &str| ["", "char", "short", "int", "long", "unsigned", "signed", "void"].contains(&word);
        if text.starts_with('"')
            || !self.is_file
            || inner.is_some_and(|inner| inner.split([' ', '(', ')', '*']).all(is_type))
        {
            return text.to_string();
        }
        let cell = self.cell.borrow().clone().unwrap_or_default();
        let is_one_cell = inner.is_some_and(|inner| !inner.contains('[')) && self.needs.has_plain_pointers;
        self.needs.require(is_one_cell && cell != Type::Any);
        format!("sizeof({})", declaration(&cell, "").trim_end())
    }
}
