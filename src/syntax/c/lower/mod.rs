//! C's tree → the common tree. This file has what the parts share: the names in sight, and values with their types.

mod assignments;
mod calls;
mod conversions;
mod declarations;
mod expressions;
mod functions;
mod initial;
mod java;
mod java_arrays;
mod library;
mod operators;
mod places;
mod specifiers;
mod statements;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::tree::{Sort, Statement};
use super::types::{Record, Signature, Ty};
use super::words::Usage;
use crate::base::int::Int;
use crate::base::text::grouped;
use crate::syntax::ast::{Action, Leaf, Mark, Span, Stmt, Term, Test};
use crate::syntax::expr::Arith;
use crate::syntax::types;
use crate::syntax::types::{Declared, VariableKind};
use crate::syntax::{Fault, MAX_WARNINGS, Names};

/// How many fields and elements may be written out, for records that are declared or copied.
const MAX_CELLS: usize = 1_000_000;

/// Statements of the common tree.
type Body<'s> = Vec<Stmt<'s>>;

pub struct Lowered<'s> {
    pub body: Body<'s>,
    pub pointers: Vec<usize>,
    pub records: Vec<types::Record>,
    pub warnings: Vec<Fault>,
}

#[derive(Clone)]
struct Value<'s> {
    term: Term<'s>,
    ty: Ty<'s>,
    /// What the term always gives, if the compiler would know that.
    constant: Option<Int>,
}

impl<'s> Value<'s> {
    fn new(term: Term<'s>, ty: Ty<'s>) -> Self {
        Self { term, ty, constant: None }
    }

    fn number(number: Int, ty: Ty<'s>) -> Self {
        Self { term: Term::Number(number.clone()), ty, constant: Some(number) }
    }

    /// The same value, after the statements have run.
    fn after(self, before: Body<'s>) -> Self {
        if before.is_empty() { self } else { Self::new(Term::Var(Leaf::After(before, Box::new(self.term))), self.ty) }
    }
}

#[derive(Clone)]
enum Symbol<'s> {
    /// `name` is the one that it has in the common tree.
    Variable {
        name: &'s str,
        ty: Ty<'s>,
        constant: Option<Int>,
    },
    Enumerator(Int),
    Type(Ty<'s>),
    Function(&'s str, Rc<Signature<'s>>),
}

#[derive(Default)]
struct Scope<'s> {
    symbols: FxHashMap<&'s str, Symbol<'s>>,
    /// The records, by their names after `struct` and `union`.
    tags: FxHashMap<&'s str, usize>,
}

/// What is known of the function that is being lowered.
#[derive(Default)]
struct Current<'s> {
    name: &'s str,
    result: Option<Ty<'s>>,
    /// The names that it has declared so far.
    declared: FxHashSet<&'s str>,
    /// The first values of its `static` variables.
    statics: Body<'s>,
    /// How many scopes are open directly in the body of the innermost `switch`.
    switch_scope: Option<usize>,
    open_loops: usize,
    has_place: bool,
    has_goto: bool,
    returns: usize,
    gives_value: bool,
}

struct Lowering<'s> {
    text: &'s str,
    names: &'s Names,
    usage: Usage<'s>,
    /// The first is that of the file.
    scopes: Vec<Scope<'s>>,
    records: Vec<Record<'s>>,
    classes: java::Classes<'s>,
    current: Current<'s>,
    /// The functions whose bodies are kept.
    defined: FxHashSet<&'s str>,
    /// The other functions that are known to exist.
    prototypes: Vec<&'s str>,
    /// The functions whose results some call uses.
    asked: FxHashSet<&'s str>,
    globals: declarations::Globals<'s>,
    /// The last number given to each made-up name.
    numbers: FxHashMap<&'s str, usize>,
    in_allocation: bool,
    /// Whether an attribute or a pragma may change the sizes of records.
    is_packed: bool,
    /// Whether it includes the header that declares the system's `write`.
    has_system_calls: bool,
    cells: usize,
    pointers: Vec<usize>,
    warnings: Vec<Fault>,
}

pub fn program<'s>(text: &'s str, names: &'s Names, all: &[Statement<'s>], usage: Usage<'s>) -> Outcome<Lowered<'s>> {
    let mut lowering = Lowering::new(text, names, usage);
    lowering.is_packed = ["packed", "aligned", "pack(", "_Alignas"].iter().any(|word| text.contains(word));
    lowering.has_system_calls = text.contains("unistd.h");
    let body = lowering.file(all)?;
    let records = lowering.structs();
    let Lowering { mut pointers, mut warnings, .. } = lowering;
    pointers.sort_unstable();
    warnings.sort_by_key(|warning| warning.at);
    Ok(Lowered { body, pointers, records, warnings })
}

/// The value of the condition of an `#if`, which has been read as a statement.
pub fn constant<'s>(text: &'s str, names: &'s Names, condition: &[Statement<'s>]) -> Outcome<Option<Int>> {
    match condition {
        [only] => match &*only.sort {
            Sort::Expression(node) => Ok(Lowering::new(text, names, Usage::default()).value(node)?.constant),
            _ => Ok(None),
        },
        _ => Ok(None),
    }
}

fn block<'s>(span: Span, action: Action<'s>) -> Stmt<'s> {
    Stmt::Block(Mark::over(span), action)
}

fn test(span: Span, condition: Term<'_>) -> Test<'_> {
    Test { mark: Mark::over(span), condition }
}

fn arith<'s>(op: Arith, left: Term<'s>, right: Term<'s>) -> Term<'s> {
    Term::Arith(op, Box::new(left), Box::new(right))
}

fn opaque<'s>(name: &str, operands: impl Into<Box<[Term<'s>]>>) -> Term<'s> {
    Term::Opaque(name.into(), operands.into())
}

fn declare(name: &str, declared: Declared) -> Stmt<'_> {
    Stmt::Declare { name, declared, initial: Vec::new() }
}

impl<'s> Lowering<'s> {
    fn new(text: &'s str, names: &'s Names, usage: Usage<'s>) -> Self {
        Self {
            text,
            names,
            usage,
            scopes: vec![Scope::default()],
            records: Vec::new(),
            classes: java::Classes::default(),
            current: Current::default(),
            defined: FxHashSet::default(),
            prototypes: Vec::new(),
            asked: FxHashSet::default(),
            globals: declarations::Globals::default(),
            numbers: FxHashMap::default(),
            in_allocation: false,
            is_packed: false,
            has_system_calls: false,
            cells: 0,
            pointers: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn local(&self, name: &str) -> Option<&Symbol<'s>> {
        self.scopes[1..].iter().rev().find_map(|scope| scope.symbols.get(name))
    }

    fn symbol(&self, name: &'s str) -> Option<&Symbol<'s>> {
        self.local(name).or_else(|| self.classes.own_static(name)).or_else(|| self.scopes[0].symbols.get(name))
    }

    fn scope(&mut self) -> &mut Scope<'s> {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.scopes.push(Scope::default());
        let result = inside(self);
        self.scopes.pop();
        result
    }

    fn made(&self, name: String) -> &'s str {
        self.names.alloc_str(&name)
    }

    /// `stem$2`, `stem$3` and so on: a name that the file has nowhere.
    fn fresh(&mut self, stem: &'s str) -> &'s str {
        loop {
            let number = *self.numbers.entry(stem).and_modify(|last| *last += 1).or_insert(2);
            let name = self.made(format!("{stem}${number}"));
            if self.usage.made.insert(name) {
                return name;
            }
        }
    }

    fn temporary(&mut self, ty: &Ty<'s>, out: &mut Body<'s>) -> &'s str {
        let name = self.fresh("$t");
        let ty = ty.declared(&self.records);
        out.push(declare(name, Declared { kind: VariableKind::Temporary, ty, is_zeroed: false }));
        name
    }

    /// Counts a field or an element that is written out. A few lines can declare billions.
    fn spend(&mut self, name: &str, at: usize) -> Outcome {
        self.cells += 1 + name.len() / 32;
        if self.cells > MAX_CELLS {
            let limit = grouped(MAX_CELLS);
            return Err(Fault::new(at, format!("the records and arrays are past the limit of {limit} parts in all")));
        }
        Ok(())
    }

    fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < MAX_WARNINGS && self.warnings.iter().all(|earlier| earlier.at != warning.at) {
            self.warnings.push(warning);
        }
    }
}
