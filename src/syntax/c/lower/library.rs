//! Calls that have a meaning of their own: those of C's library, of test suites, and of courses.

use super::expressions::Operand;
use super::operators::binary;
use super::places::{Object, Place};
use super::{Body, Lowering, Value, block, opaque};
use crate::base::int::Int;
use crate::syntax::ast::{Action, Span, Term};
use crate::syntax::c::Outcome;
use crate::syntax::c::lexer::is_among;
use crate::syntax::c::tree::{Form, Node};
use crate::syntax::c::types::Ty;
use crate::syntax::expr::{Fill, Predicate};
use crate::syntax::library::{self, Known, RAND_MAX};
use crate::syntax::sugar::{failure, list};
use crate::syntax::{Fault, OPERATION};

const PRINTERS: &str =
    "printf puts print println write writeln output System.out.print System.out.println System.out.printf";
/// The library's functions that need no prototype, by what they give.
const GIVE_FLOATS: &str = "sqrt sqrtf pow powf exp log log2 log10 sin cos tan atan atan2 fabs fabsf floor ceil round fmod \
    fmin fmax atof strtod Math.sqrt Math.pow Math.random Math.floor Math.ceil";
const GIVE_POINTERS: &str = "realloc memset memcpy memmove strcpy strncpy strcat strncat strdup strchr strrchr strstr \
    strtok fopen fgets gets getenv";
const GIVE_NUMBERS: &str = "abs labs atoi atol strtol strlen strcmp strncmp memcmp getchar getc fgetc fputc fputs putc \
    fclose fflush fread fwrite fprintf sprintf snprintf scanf sscanf fscanf perror srand time clock sleep qsort bzero \
    isdigit isalpha isalnum isspace isupper islower toupper tolower Math.abs Math.min Math.max";

fn is_name(node: &Node<'_>, wanted: &str) -> bool {
    matches!(*node.form, Form::Name(name) if name == wanted)
}

fn range<'s>(low: Int, high: Int, ty: Ty<'s>) -> Value<'s> {
    Value::new(Term::Rand(Box::new(Term::Number(low)), Box::new(Term::Number(high))), ty)
}

impl<'s> Lowering<'s> {
    /// What a function without a prototype gives. One of the library counts as declared.
    pub(super) fn library_result(&mut self, name: &'s str) -> Ty<'s> {
        let lists = [(GIVE_FLOATS, Ty::DOUBLE), (GIVE_POINTERS, Ty::Void.pointer()), (GIVE_NUMBERS, Ty::Unknown)];
        let known = lists.into_iter().find(|(names, _)| is_among(name, names));
        self.prototypes.extend(known.is_some().then_some(name));
        known.map_or(Ty::Unknown, |(_, ty)| ty)
    }

    /// `None` for an ordinary call.
    #[inline(never)]
    pub(super) fn library_call(
        &mut self,
        name: &'s str,
        arguments: &[Node<'s>],
        span: Span,
        is_used: bool,
        out: &mut Body<'s>,
    ) -> Outcome<Option<Operand<'s>>> {
        if self.defined.contains(name) {
            return Ok(None);
        } else if let Some(construct) = library::unsupported(name) {
            return Err(Fault::unsupported(span.start, construct));
        }
        let known = library::of_suites(name).or_else(|| library::of_library(name));
        if let Some(value) = self.library_value(name, known, arguments, is_used, span, out)? {
            return Ok(Some(Operand::Value(value)));
        } else if !self.library_action(name, known, arguments, span, out)? {
            return Ok(None);
        }
        // How much was printed or read is not modelled.
        Ok(Some(if is_used && known.is_none() {
            Operand::Value(Value::new(opaque(name, []), Ty::INT))
        } else {
            Operand::Nothing
        }))
    }

    fn terms(&mut self, nodes: &[Node<'s>]) -> Outcome<Vec<Term<'s>>> {
        nodes.iter().map(|node| Ok(self.value(node)?.term)).collect()
    }

    fn library_value(
        &mut self,
        name: &'s str,
        known: Option<Known>,
        arguments: &[Node<'s>],
        is_used: bool,
        span: Span,
        out: &mut Body<'s>,
    ) -> Outcome<Option<Value<'s>>> {
        let predicate = [Predicate::Even, Predicate::Odd, Predicate::Prime].into_iter().find(|own| own.name() == name);
        if let (Some(predicate), [operand]) = (predicate, arguments) {
            return Ok(Some(Value::new(Term::Is(predicate, Box::new(self.value(operand)?.term)), Ty::INT)));
        } else if let Some(operation) = name.strip_prefix(OPERATION) {
            let term = opaque(operation, self.terms(arguments)?);
            if is_used {
                return Ok(Some(Value::new(term, Ty::Unknown)));
            }
            out.push(block(span, Action::Use(term)));
            return Ok(Some(Value::number(Int::ZERO, Ty::INT)));
        }
        Ok(Some(match (known, arguments) {
            (Some(Known::Any), []) => Value::new(Term::Any, Ty::Unknown),
            (None, []) if is_among(name, "input read") => Value::new(Term::Any, Ty::Unknown),
            (Some(Known::Float), []) => Value::new(opaque("float", [Term::Any]), Ty::DOUBLE),
            (Some(Known::Within(integer)), []) => {
                let (low, high) = integer.range();
                range(low, high, if integer.bits == 1 { Ty::Bool } else { Ty::Integer(integer) })
            }
            (Some(Known::Natural), []) => range(Int::ZERO, Int::from(RAND_MAX), Ty::INT),
            (Some(Known::Natural), [low, high]) => {
                Value::new(Term::Rand(Box::new(self.value(low)?.term), Box::new(self.value(high)?.term)), Ty::INT)
            }
            (Some(kind @ (Known::Malloc | Known::Calloc)), _) => {
                let outer = std::mem::replace(&mut self.in_allocation, true);
                let sizes = self.terms(arguments)?;
                self.in_allocation = outer;
                let fill = if kind == Known::Calloc { Fill::Zero } else { Fill::Any };
                Value::new(Term::Alloc(fill, sizes.into()), Ty::Void.pointer())
            }
            (None, [value, _]) if name == "__builtin_expect" => self.value(value)?,
            _ => return Ok(None),
        }))
    }

    /// Returns whether the call is one that has blocks of its own.
    fn library_action(
        &mut self,
        name: &'s str,
        known: Option<Known>,
        arguments: &[Node<'s>],
        span: Span,
        out: &mut Body<'s>,
    ) -> Outcome<bool> {
        // With a prototype, these are the system's functions of the same names.
        let is_course = self.symbol(name).is_none() && !(name == "write" && self.has_system_calls);
        let action = match (known, name, arguments) {
            (Some(Known::Assert), _, [condition, ..]) => Action::Assert(self.test(condition)?.condition),
            (Some(Known::Assume), _, [condition, ..]) => Action::Assume(self.test(condition)?.condition),
            (Some(Known::AssertEqual), _, [left, right]) => {
                Action::Assert(binary("==", self.value(left)?, self.value(right)?).term)
            }
            (Some(Known::Fail), ..) => failure(None),
            (Some(Known::Exit), ..) | (_, "System.exit", _) => {
                arguments.iter().try_for_each(|status| self.effect(status, out))?;
                Action::Stop
            }
            (Some(Known::Free), ..) => Action::Use(opaque("free", self.terms(arguments)?)),
            (_, "fail", []) if is_course => failure(None),
            (_, "error", [reason]) if is_course => failure(Some(self.value(reason)?.term)),
            (_, "print_all", []) => Action::PrintAll,
            (_, "putchar", [code]) => Action::Print(list(vec![opaque("\"%c\"", []), self.value(code)?.term])),
            (_, "fprintf", [stream, rest @ ..]) if is_name(stream, "stdout") => Action::Print(list(self.terms(rest)?)),
            (_, "fprintf", [stream, rest @ ..]) if is_name(stream, "stderr") => {
                Action::Use(opaque(name, self.terms(rest)?))
            }
            (_, "read" | "input", [place]) => read(self.target(place, out)?),
            (_, "scanf", [format, pointers @ ..]) if self.reads_numbers(format)? && !pointers.is_empty() => {
                for pointer in pointers {
                    let object = match &*pointer.form {
                        Form::Prefix("&", place) => self.target(place, out)?,
                        _ => Object::pointee(self.value(pointer)?),
                    };
                    out.push(block(span, read(object)));
                }
                return Ok(true);
            }
            _ if is_among(name, PRINTERS) && (is_course || name != "write" || arguments.len() != 3) => {
                Action::Print(list(self.printed(arguments)?))
            }
            _ => return Ok(false),
        };
        out.push(block(span, action));
        Ok(true)
    }

    /// Whether each conversion in the format of a `scanf` writes one scalar.
    fn reads_numbers(&self, format: &Node<'s>) -> Outcome<bool> {
        let text: String = self.characters(format)?.into_iter().filter_map(char::from_u32).collect();
        let mut conversions =
            text.split('%').skip(1).map(|rest| rest.trim_start_matches(|c| matches!(c, '0'..='9' | 'l')));
        Ok(!text.is_empty() && conversions.all(|rest| !rest.starts_with(['s', '['])))
    }

    /// Java's `"x=" + x` is printed as the list of its pieces.
    fn printed(&mut self, arguments: &[Node<'s>]) -> Outcome<Vec<Term<'s>>> {
        let mut pieces = Vec::new();
        let mut waiting = self.terms(arguments)?;
        waiting.reverse();
        while let Some(term) = waiting.pop() {
            match term {
                Term::Opaque(op, operands) if &*op == "concat" => waiting.extend(operands.into_iter().rev()),
                _ => pieces.push(term),
            }
        }
        Ok(pieces)
    }
}

fn read(object: Object<'_>) -> Action<'_> {
    match object.place {
        place if object.ty.is_float() => place.write(opaque("float", [Term::Any])),
        Place::Named(name, None) => Action::Read(name),
        place => place.write(Term::Any),
    }
}
