//! Calls: of the file's functions, of LLVM's intrinsics, and of the library.

use super::lower::Lowering;
use super::tree::{Instruction, Op, Operand, Value};
use super::values::{compare, number};
use crate::base::text::{elide, quoted};
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Call, Leaf, Span, Term, negate};
use crate::syntax::expr::{Compare, Expr, Fill};
use crate::syntax::library::{self, Known, RAND_MAX};
use crate::syntax::sugar;
use crate::syntax::types::Integer;

/// glibc's headers rename `scanf`.
fn plain_name(name: &str) -> &str {
    name.strip_prefix("__isoc99_").or(name.strip_prefix("__isoc23_")).unwrap_or(name)
}

/// Whether a format of `scanf` reads only single values.
fn reads_no_string(format: &[u8]) -> bool {
    let mut conversions = format.split(|&byte| byte == b'%').skip(1);
    conversions.all(|rest| !matches!(rest.iter().find(|byte| !byte.is_ascii_digit()), Some(b's' | b'[')))
}

impl<'m, 's> Lowering<'m, 's> {
    /// The constant string that the operand points to, and how it is written.
    fn string(&self, operand: &Operand<'s>) -> Option<(&'m [u8], &'s str)> {
        let global = self.globals.get(operand.global()?).copied().filter(|global| global.is_constant)?;
        let initial = global.initial.as_ref()?;
        if let Value::Bytes(bytes) = &initial.value { Some((bytes, initial.span.of(self.text))) } else { None }
    }

    /// The arguments of a function without a body. Their strings are values that are not modelled.
    fn outside_arguments(&mut self, arguments: &[Operand<'s>]) -> Result<Vec<Term<'s>>, Fault> {
        let mut values = Vec::new();
        for argument in arguments {
            values.push(match self.string(argument) {
                Some((_, written)) => {
                    let letters = written.trim_start_matches('c').trim_matches('"').trim_end_matches("\\00");
                    Expr::Opaque(format!("\"{}\"", elide(letters, 30)).into(), Box::default())
                }
                None => self.value(argument)?,
            });
        }
        Ok(values)
    }

    fn has_body(&self, name: &str) -> bool {
        self.functions.get(name).is_some_and(Option::is_some)
    }

    /// Whether the call is read as `print` or `read`. Its result then becomes a variable only if it is used.
    pub fn is_input_or_output(&self, call: &Instruction<'s>) -> bool {
        let (Op::Call, [callee, first, ..]) = (call.op, &call.operands[..]) else { return false };
        let format = self.string(first).map(|(format, _)| format);
        match callee.global().filter(|name| !self.has_body(name)).map(plain_name) {
            Some("printf" | "puts") => format.is_some(),
            Some("putchar") => true,
            Some("scanf") => format.is_some_and(reads_no_string),
            Some(_) | None => false,
        }
    }

    pub fn call(&mut self, call: &Instruction<'s>) -> Result<(), Fault> {
        let callee = &call.operands[0];
        let mut arguments = &call.operands[1..];
        let Some(name) = callee.global().filter(|name| !self.globals.contains_key(name)) else {
            let values = self.values(arguments)?;
            match self.value(callee)? {
                Expr::Var(Leaf::Name(name)) => self.invoke(call, name, None, values),
                pointer => self.invoke(call, callee.span.of(self.text), Some(pointer), values),
            }
            return Ok(());
        };
        if let Some(&Some(function)) = self.functions.get(name) {
            if function.is_variadic {
                arguments = &arguments[..arguments.len().min(function.parameters.len())];
            }
            let values = self.values(arguments)?;
            self.invoke(call, name, None, values);
            return Ok(());
        }
        if let Some(construct) = library::unsupported(name) {
            return Err(Fault::unsupported(callee.span.start, construct));
        }
        if let Some(intrinsic) = name.strip_prefix("llvm.") {
            return self.intrinsic(call, intrinsic);
        }
        if self.is_input_or_output(call) {
            return self.input_or_output(call, plain_name(name));
        }
        if let Some(known) = library::of_suites(name).or(library::of_library(name)) {
            return self.known(call, name, known);
        }
        if self.functions.contains_key(name) {
            self.prototypes.push(plain_name(name));
        }
        let values = self.outside_arguments(arguments)?;
        self.invoke(call, plain_name(name), None, values);
        Ok(())
    }

    fn invoke(&mut self, call: &Instruction<'s>, name: &'s str, through: Option<Term<'s>>, arguments: Vec<Term<'s>>) {
        let targets = self.target(call).into_iter().collect();
        self.add(call.span, Action::Invoke(targets, Call { name, through, arguments, span: call.span }));
    }

    /// Gives a value to the result of a call that was read as another statement, if that result is used.
    fn give_any(&mut self, call: &Instruction<'s>, name: &str) {
        if call.target.is_some_and(|target| self.read.contains(target)) {
            self.give(call, if name == "scanf" { Expr::Any } else { Expr::Opaque(name.into(), Box::default()) });
        }
    }

    fn input_or_output(&mut self, call: &Instruction<'s>, name: &str) -> Result<(), Fault> {
        if name == "scanf" {
            for pointer in &call.operands[2..] {
                self.read_into(pointer, call.span)?;
            }
        } else {
            // Only values are printed, not text. `putchar` of a constant is what clang makes of `printf("\n")`.
            let mut values = Vec::new();
            for argument in &call.operands[1..] {
                if self.string(argument).is_none() && (name != "putchar" || argument.small().is_none()) {
                    values.push(self.value(argument)?);
                }
            }
            self.add(call.span, Action::Print(sugar::list(values)));
        }
        self.give_any(call, name);
        Ok(())
    }

    fn read_into(&mut self, pointer: &Operand<'s>, span: Span) -> Result<(), Fault> {
        match self.first_cell(pointer)? {
            (place, ty) if self.types.integer(ty).is_none() => {
                self.assign(span, place, Expr::Opaque("scanf".into(), Box::default()));
            }
            (Expr::Var(Leaf::Name(name)), _) => self.add(span, Action::Read(name)),
            (place, _) => self.assign(span, place, Expr::Any),
        }
        Ok(())
    }

    fn known(&mut self, call: &Instruction<'s>, name: &str, known: Known) -> Result<(), Fault> {
        let arguments = &call.operands[1..];
        let between = |low: Term<'s>, high: Term<'s>| Expr::Rand(Box::new(low), Box::new(high));
        let value = match known {
            Known::Any => Expr::Any,
            Known::Within(ty) => {
                // A narrower value is widened before it is used. These are compared with constants that have a sign.
                let (low, high) = Integer { is_signed: ty.is_signed || ty.bits >= 32, ..ty }.range();
                between(Expr::Number(low), Expr::Number(high))
            }
            Known::Natural => between(number(0), number(RAND_MAX)),
            Known::Malloc => Expr::Alloc(Fill::Any, self.values(arguments)?.into()),
            Known::Calloc => Expr::Alloc(Fill::Zero, self.values(arguments)?.into()),
            Known::Float | Known::Free => self.opaque(name, arguments)?,
            Known::Assert | Known::AssertEqual | Known::Assume | Known::Fail | Known::Exit => {
                return self.check_or_exit(call, name, known);
            }
        };
        self.give(call, value);
        Ok(())
    }

    fn check_or_exit(&mut self, call: &Instruction<'s>, name: &str, known: Known) -> Result<(), Fault> {
        let arguments = &call.operands[1..];
        let action = match (known, arguments) {
            (Known::Assert, [condition, ..]) => Action::Assert(self.value(condition)?),
            (Known::Assume, [condition, ..]) => Action::Assume(self.value(condition)?),
            (Known::AssertEqual, [a, b, ..]) => Action::Assert(compare(Compare::Eq, self.value(a)?, self.value(b)?)),
            (Known::Fail, _) => Action::Assert(Expr::Truth(false)),
            (Known::Exit, _) => {
                if arguments.iter().any(|status| status.small().is_none()) {
                    let status = self.opaque(name, arguments)?;
                    self.add(call.span, Action::Use(status));
                }
                Action::Stop
            }
            _ => return Err(Fault::new(call.span.start, format!("this call of {} lacks an argument", quoted(name)))),
        };
        self.add(call.span, action);
        self.give_any(call, name);
        Ok(())
    }

    /// `intrinsic` is the name after `llvm.`, such as `smax.i32`.
    fn intrinsic(&mut self, call: &Instruction<'s>, intrinsic: &'s str) -> Result<(), Fault> {
        let arguments = &call.operands[1..];
        let name = intrinsic.split('.').next().unwrap_or(intrinsic);
        if let ("memcpy" | "memmove" | "memset", Some(three)) = (name, arguments.first_chunk()) {
            return self.write_memory(call, name, three);
        }
        let is_integer = self.types.integer(call.ty).is_some();
        let select = |parts: [Term<'s>; 3]| Expr::Opaque("select".into(), parts.into());
        let value = match (name, arguments) {
            ("assume", _) => return self.known(call, name, Known::Assume),
            ("trap" | "ubsantrap", _) => return self.known(call, name, Known::Exit),
            ("va_start", _) => return Err(Fault::unsupported(call.span.start, "variable lists of arguments")),
            ("expect" | "threadlocal", [value, ..]) => self.value(value)?,
            ("abs", [value, _]) if is_integer => {
                let value = self.value(value)?;
                select([compare(Compare::Lt, value.clone(), number(0)), negate(Box::new(value.clone())), value])
            }
            ("smax" | "smin" | "umax" | "umin", [a, b]) if is_integer => {
                let predicate = name.replace("max", "gt").replace("min", "lt");
                select([self.comparison(&predicate, a, b)?, self.value(a)?, self.value(b)?])
            }
            _ => self.opaque(name, arguments)?,
        };
        self.give(call, value);
        Ok(())
    }

    fn write_memory(
        &mut self,
        call: &Instruction<'s>,
        name: &'s str,
        arguments: &[Operand<'s>; 3],
    ) -> Result<(), Fault> {
        let is_written_out = if name == "memset" {
            self.fill(arguments, call.span)?
        } else {
            self.copy(arguments, name == "memmove", call.span)?
        };
        if !is_written_out && !self.repeat(name, arguments, call.span)? {
            self.prototypes.push(name);
            let values = self.values(arguments)?;
            self.invoke(call, name, None, values);
        }
        Ok(())
    }
}
