//! What the declarations in sight say of each name.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bracketer, Emitted};
use crate::syntax::ast::Span;
use crate::syntax::token::Token;

pub type Fields<'s> = Rc<FieldList<'s>>;

#[derive(Default)]
pub struct FieldList<'s> {
    pub names: FxHashSet<&'s str>,
    /// Where each is declared, in order.
    pub spans: Vec<Span>,
}

pub enum Meaning<'s> {
    Variable,
    Array,
    Record(Fields<'s>),
    /// With the tokens of its value, which stand for it in sizes, sets and weights.
    Constant(Emitted),
    /// A constant that is no integer, and so is only a weight.
    Fraction(Emitted),
}

pub struct Known<'s> {
    /// That of the declaring statement.
    pub depth: usize,
    pub line: u32,
    pub meaning: Meaning<'s>,
}

#[derive(Default)]
pub struct Scopes<'s> {
    /// The declarations of each name, innermost last.
    known: FxHashMap<&'s str, Vec<Known<'s>>>,
    /// The names in the order of their declarations.
    order: Vec<&'s str>,
    pub record_types: FxHashMap<&'s str, Fields<'s>>,
}

impl<'s> Scopes<'s> {
    pub fn get(&self, name: &str) -> Option<&Known<'s>> {
        self.known.get(name)?.last()
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning<'s>> {
        self.get(name).map(|known| &known.meaning)
    }
}

impl<'s> Bracketer<'s> {
    pub(super) fn note(&mut self, token: Token, meaning: Meaning<'s>) {
        let name = token.span.of(self.text);
        self.scopes.known.entry(name).or_default().push(Known { depth: self.depth, line: token.line, meaning });
        self.scopes.order.push(name);
    }

    /// Forgets what was declared inside the statement that ends here.
    pub(super) fn leave_scopes(&mut self) {
        while let Some(&name) = self.scopes.order.last()
            && let Some(declarations) = self.scopes.known.get_mut(name)
            && declarations.pop_if(|known| known.depth > self.depth).is_some()
        {
            self.scopes.order.pop();
        }
    }

    /// Emits the value of the constant here, if it is one.
    pub(super) fn eat_constant(&mut self) -> bool {
        let Some(Meaning::Constant(value) | Meaning::Fraction(value)) = self.scopes.meaning(self.word(0)) else {
            return false;
        };
        self.out.tokens.extend_from_slice(value);
        self.skip();
        true
    }
}
