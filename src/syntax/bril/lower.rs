//! Bril's instructions → the statements that they stand for.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::lexer::Tok;
use crate::base::int::Int;
use crate::base::text::{count, quoted, suggestion};
use crate::syntax::ast::{Action, Call, Mark, Span, Stmt, Target, Term, Test, variable};
use crate::syntax::expr::{Arith, Compare, Expr, Fill, Occurrence};
use crate::syntax::types::{Integer, Type};
use crate::syntax::{Fault, Names, sugar};

#[derive(Clone, Copy)]
pub struct Word<'s> {
    pub tok: Tok,
    pub text: &'s str,
    pub span: Span,
}

/// A type as it is written.
#[derive(Clone, Copy)]
pub struct Kind<'s> {
    /// Its first word.
    name: &'s str,
    /// How many `ptr<` stand before `base`.
    pointers: usize,
    base: &'s str,
}

impl<'s> Kind<'s> {
    pub fn new(name: &'s str, inner: Option<Self>) -> Self {
        match inner {
            Some(inner) if name == "ptr" => Self { name, pointers: inner.pointers + 1, base: inner.base },
            Some(_) | None => Self { name, pointers: 0, base: name },
        }
    }

    pub fn ty(self) -> Type {
        let mut ty = match self.base {
            _ if self.pointers > MAX_POINTERS => Type::Any,
            "int" => Type::Integer(Integer::LONG),
            "bool" => Type::Truth,
            other => Type::Other(other.into()),
        };
        for _ in 0..self.pointers.min(MAX_POINTERS) {
            ty = Type::Pointer(Rc::new(ty));
        }
        ty
    }
}

pub struct Function<'s> {
    pub name: Word<'s>,
    pub parameters: Vec<(&'s str, Kind<'s>)>,
    pub result: Option<Kind<'s>>,
    pub items: Vec<Item<'s>>,
    /// Its `}`.
    pub closer: Span,
}

pub enum Item<'s> {
    Label(&'s str, Span),
    Instruction(Instruction<'s>),
}

/// `target: kind = op operands;`
pub struct Instruction<'s> {
    pub target: Option<Word<'s>>,
    pub kind: Option<Kind<'s>>,
    pub op: Word<'s>,
    pub operands: Vec<Word<'s>>,
}

/// What lies deeper in a type is left out of it.
const MAX_POINTERS: usize = 100;

const MODELLED: &[&str] = &[
    "const", "id", "add", "sub", "mul", "div", "eq", "lt", "gt", "le", "ge", "not", "and", "or", "alloc", "load",
    "ptradd", "phi", "get",
];
const EFFECTS: &[&str] = &["jmp", "br", "ret", "print", "nop", "store", "free", "set"];
#[rustfmt::skip]
const OPAQUE: &[&str] = &[
    "fadd", "fsub", "fmul", "fdiv", "feq", "flt", "fgt", "fle", "fge", "float2bits", "bits2float",
    "ceq", "clt", "cgt", "cle", "cge", "char2int", "int2char", "undef",
];

fn place<'s>(label: &Word<'s>) -> Target<'s> {
    Target { name: &label.text[1..], span: label.span, is_place: true }
}

/// The variable that `set x y` assigns and `x = get` reads.
fn incoming<'s>(name: &str, names: &'s Names) -> &'s str {
    names.alloc_str(&format!("{name}$in"))
}

impl<'s> Instruction<'s> {
    fn fault(&self, message: String) -> Fault {
        Fault::new(self.op.span.start, message)
    }

    fn words(&self, tok: Tok) -> impl Iterator<Item = &Word<'s>> {
        self.operands.iter().filter(move |word| word.tok == tok)
    }

    fn arguments(&self) -> Vec<Term<'s>> {
        self.words(Tok::Name).map(|word| variable(word.text)).collect()
    }

    /// The operands, which must be `V` variables and `L` labels.
    fn exactly<const V: usize, const L: usize>(&self) -> Result<([Term<'s>; V], [Target<'s>; L]), Fault> {
        let labels: Vec<_> = self.words(Tok::Label).map(place).collect();
        match (self.arguments().try_into(), labels.try_into()) {
            (Ok(arguments), Ok(labels)) => Ok((arguments, labels)),
            _ => {
                let wanted = format!("{} and {}", count(V, "variable"), count(L, "label"));
                Err(self.fault(format!("{} takes {wanted}", quoted(self.op.text))))
            }
        }
    }

    /// The variables that it names.
    pub fn variables(&self, names: &'s Names) -> Vec<&'s str> {
        let arguments = self.words(Tok::Name).filter(|_| self.op.text != "const");
        let mut variables: Vec<_> = self.target.iter().chain(arguments).map(|word| word.text).collect();
        match (self.op.text, variables.first().copied()) {
            ("set", Some(first)) => variables[0] = incoming(first, names),
            ("get", Some(first)) => variables.push(incoming(first, names)),
            _ => {}
        }
        variables
    }

    fn mark(&self) -> Mark {
        let last = self.operands.last().unwrap_or(&self.op);
        Mark::bare(self.target.unwrap_or(self.op).span.start, last.span.end)
    }

    /// A `phi` that starts its block. An operand that is not among the `assigned`, such as `__undefined`, is left out.
    pub fn phi(&self, target: &'s str, assigned: &FxHashSet<&'s str>) -> Result<Stmt<'s>, Fault> {
        let labels = self.words(Tok::Label).count();
        if self.words(Tok::Name).count() != labels || self.operands.len() != 2 * labels {
            return Err(self.fault("`phi` takes one variable for each label".to_string()));
        }
        let mut operands = Vec::new();
        for (value, label) in self.words(Tok::Name).zip(self.words(Tok::Label)) {
            if assigned.contains(value.text) {
                operands.push((Some(place(label)), variable(value.text)));
            }
        }
        Ok(Stmt::Block(self.mark(), Action::Phi(target, operands)))
    }

    fn call(&self, span: Span) -> Result<Action<'s>, Fault> {
        let others = self.operands.iter().filter(|word| word.tok != Tok::Name).collect::<Vec<_>>();
        let [Word { tok: Tok::Function, text, .. }] = others[..] else {
            return Err(self.fault("`call` takes one function, such as `@f`, and variables".to_string()));
        };
        let call = Call { name: &text[1..], through: None, arguments: self.arguments(), span };
        Ok(Action::Invoke(self.target.iter().map(|target| target.text).collect(), call))
    }

    pub fn lower(&self, names: &'s Names, warnings: &mut Vec<Fault>) -> Result<Stmt<'s>, Fault> {
        let mark = self.mark();
        let op = self.op.text;
        if op == "call" {
            return Ok(Stmt::Block(mark.clone(), self.call(mark.span)?));
        }
        if ["speculate", "commit", "guard"].contains(&op) {
            let construct = format!("Bril's speculative operations ({})", quoted(op));
            return Err(Fault::unsupported(self.op.span.start, &construct));
        }
        if op != "const"
            && let Some(word) = self.words(Tok::Literal).chain(self.words(Tok::Function)).next()
        {
            let fault = Fault::new(word.span.start, format!("expected a variable, found {}", quoted(word.text)));
            return Err(fault.hint("in Bril only `const` takes a literal"));
        }
        let action = match (self.target, op) {
            (Some(_), _) if EFFECTS.contains(&op) => return Err(self.fault(format!("{} gives no value", quoted(op)))),
            (Some(target), "get") => {
                self.exactly::<0, 0>()?;
                Action::Assign(target.text, variable(incoming(target.text, names)))
            }
            (Some(target), _) => Action::Assign(target.text, self.value(warnings)?),
            (None, "nop") => {
                self.exactly::<0, 0>()?;
                Action::Skip
            }
            (None, "store") => {
                let ([to, value], []) = self.exactly()?;
                Action::StoreThrough(to, value)
            }
            (None, "free") => {
                let ([used], []) = self.exactly()?;
                Action::Use(Expr::Opaque(op.into(), [used].into()))
            }
            (None, "set") => {
                let ([_, value], []) = self.exactly()?;
                Action::Assign(incoming(self.operands[0].text, names), value)
            }
            (None, "jmp") => {
                let ([], [to]) = self.exactly()?;
                Action::Goto(vec![to])
            }
            (None, "br") => {
                let ([condition], targets) = self.exactly::<1, 2>()?;
                let [then, otherwise] = targets.map(|to| vec![Stmt::Block(mark.clone(), Action::Goto(vec![to]))]);
                return Ok(Stmt::If { test: Test { mark, condition }, then, otherwise });
            }
            (None, "ret") if self.operands.is_empty() => Action::Return(None),
            (None, "ret") => {
                let ([value], []) = self.exactly()?;
                Action::Return(Some(value))
            }
            (None, "print") if self.words(Tok::Label).next().is_some() => {
                return Err(self.fault("`print` takes no label".to_string()));
            }
            (None, "print") => Action::Print(sugar::list(self.arguments())),
            (None, _) if MODELLED.contains(&op) || OPAQUE.contains(&op) => {
                return Err(self.fault(format!("the value of {} must be assigned to a variable", quoted(op))));
            }
            (None, _) => return Err(self.unknown(format!("unknown operation {}", quoted(op)), EFFECTS)),
        };
        Ok(Stmt::Block(mark, action))
    }

    fn unknown(&self, message: String, known: &[&str]) -> Fault {
        match suggestion(self.op.text, known.iter().copied()) {
            Some(near) => self.fault(message).hint(format!("did you mean {}?", quoted(near))),
            None => self.fault(message),
        }
    }

    fn value(&self, warnings: &mut Vec<Fault>) -> Result<Term<'s>, Fault> {
        let one = || self.exactly::<1, 0>().map(|([a], _)| a);
        let two = || self.exactly::<2, 0>().map(|([a, b], _)| (Box::new(a), Box::new(b)));
        let arith = |op: Arith| two().map(|(a, b)| Expr::Arith(op, a, b));
        let compare = |op: Compare| two().map(|(a, b)| Expr::Compare(op, a, b));
        match self.op.text {
            "const" => self.constant(),
            "id" => one(),
            "add" | "ptradd" => arith(Arith::Add),
            "alloc" => one().map(|size| Expr::Alloc(Fill::Any, [size].into())),
            "load" => one().map(|pointer| Expr::Deref(Box::new(pointer), Occurrence::default())),
            "sub" => arith(Arith::Sub),
            "mul" => arith(Arith::Mul),
            "div" => arith(Arith::Div),
            "eq" => compare(Compare::Eq),
            "lt" => compare(Compare::Lt),
            "gt" => compare(Compare::Gt),
            "le" => compare(Compare::Le),
            "ge" => compare(Compare::Ge),
            "not" => one().map(|a| Expr::Not(Box::new(a))),
            "and" => two().map(|(a, b)| Expr::And(a, b)),
            "or" => two().map(|(a, b)| Expr::Or(a, b)),
            op => {
                if op == "phi" {
                    let message = "this `phi` does not start its block, so it is read as giving any value";
                    warnings.push(self.fault(message.to_string()));
                } else if !OPAQUE.contains(&op) {
                    let message = format!("{} is not known, so it is read as giving any value", quoted(op));
                    warnings.push(self.unknown(message, MODELLED));
                }
                Ok(Expr::Opaque(op.into(), self.arguments().into()))
            }
        }
    }

    fn constant(&self) -> Result<Term<'s>, Fault> {
        let [word] = self.operands[..] else { return Err(self.fault("`const` takes one literal".to_string())) };
        let is_float = word.text.parse::<f64>().is_ok();
        match (self.kind.map(|kind| kind.name), word.text, Int::parse(word.text)) {
            (None | Some("bool"), "true" | "false", _) => Ok(Expr::Truth(word.text == "true")),
            (None | Some("int"), _, Some(number)) => Ok(Expr::Number(number)),
            (Some("ptr"), "nullptr" | "0", _) => Ok(Expr::Null),
            (None | Some("float" | "double"), ..) if is_float => Ok(Expr::Opaque(word.text.into(), Box::default())),
            (None | Some("char"), ..) if word.text.starts_with('\'') => {
                Ok(Expr::Opaque(word.text.into(), Box::default()))
            }
            (kind, ..) => {
                let wanted = kind.map_or("a literal".to_string(), |kind| format!("a literal of type {}", quoted(kind)));
                Err(Fault::new(word.span.start, format!("expected {wanted}, found {}", quoted(word.text))))
            }
        }
    }
}
