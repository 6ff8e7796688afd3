//! Types, before a name as in C or after it as in Pascal. Every number is an unbounded integer, so only a few matter.

use std::rc::Rc;

use super::scopes::{FieldList, Fields};
use super::{Bracketer, Emitted, Outcome};
use crate::base::text::quoted;
use crate::syntax::outline::{FRACTIONS, RECORDS, STAR, is_type_word};
use crate::syntax::token::{Key, Tok, is_among};

#[derive(Clone)]
pub enum Type<'s> {
    Number,
    Pointer,
    /// With its size, which may be left out.
    Array(Emitted),
    Record(Fields<'s>),
    /// `{0..3}`
    Range(Emitted),
    /// `[0, 9]` or `top`: the variable starts with a value of this expression.
    Input(Emitted),
}

impl<'s> Bracketer<'s> {
    pub(super) fn is_type_at(&self, ahead: usize) -> bool {
        is_type_word(self.text, self.peek(ahead)) || self.scopes.record_types.contains_key(self.word(ahead))
    }

    /// Whether the word here is a security level, as in `low int x`.
    pub(super) fn at_level(&self) -> bool {
        matches!(self.word(0), "low" | "high") && self.key_at(1) == Some(Key::Declare)
    }

    /// Whether `{int fst; int snd} R` starts here.
    pub(super) fn at_record_type(&self) -> bool {
        if self.tok() != Tok::LBrace || !self.is_type_at(1) {
            return false;
        }
        let is_part = |tok: Tok| tok.is_word() || matches!(tok, Tok::Semicolon | Tok::Comma);
        let end = 1 + (1..).take_while(|&ahead| is_part(self.peek(ahead).tok)).count();
        let next = self.peek(end + 2);
        self.peek(end).tok == Tok::RBrace
            && self.follows(end + 1, Tok::Name)
            && !self.is_word_at(end + 1, &["print_all", "fail", "abort"])
            && (matches!(next.tok, Tok::Semicolon | Tok::Comma) || next.starts_line)
    }

    /// Whether `[3] A` starts `ahead` tokens on, as in `int[3] A`.
    fn is_size_before_name(&self, ahead: usize) -> bool {
        let close = (1..8).find(|offset| self.peek(ahead + offset).tok == Tok::RBracket);
        self.follows(ahead, Tok::LBracket) && close.is_some_and(|offset| self.word_follows(ahead + offset + 1))
    }

    /// Whether the word here is a part of a type, and not the name that is declared or assigned.
    pub(super) fn at_type_word(&self) -> bool {
        let declares =
            self.word_follows(1) || matches!(self.peek(1).tok, STAR | Tok::Box) || self.is_size_before_name(1);
        self.is_type_at(0) && (declares || self.is_word_at(0, RECORDS) && self.peek(1).tok == Tok::LBrace)
    }

    /// The type in front of the names of a declaration.
    pub(super) fn leading_type(&mut self) -> Outcome<Type<'s>> {
        if self.at_record_type() {
            return self.fields().map(Type::Record);
        }
        if self.at_level() {
            self.skip_keyword();
        }
        let mut found = self.type_word()?;
        while self.at_type_word() && matches!(found, Type::Number) {
            found = self.type_word()?;
        }
        if self.tok() == Tok::Box || self.follows(0, Tok::LBracket) { self.array_of(&found) } else { Ok(found) }
    }

    pub(super) fn check_integer_type(&self) -> Outcome {
        if is_among(self.word(0), FRACTIONS) {
            return Err(self.unsupported("numbers with a fraction").hint("variables hold integers"));
        }
        Ok(())
    }

    fn type_word(&mut self) -> Outcome<Type<'s>> {
        self.check_integer_type()?;
        let word = self.word(0);
        if word == "static" && self.enclosing > 0 {
            return Err(self.unsupported("`static` variables inside a function").hint("declare it outside"));
        }
        self.skip_keyword();
        if is_among(word, RECORDS) {
            return self.record_type();
        }
        Ok(self.scopes.record_types.get(word).cloned().map_or(Type::Number, Type::Record))
    }

    /// What follows `struct` or `record`: a name, fields, or both.
    fn record_type(&mut self) -> Outcome<Type<'s>> {
        if self.tok() == Tok::LBrace || matches!(self.peek(1).tok, Tok::Colon | Tok::Comma) {
            return self.fields().map(Type::Record);
        }
        let name = self.word(0);
        if self.tok().is_word() && self.peek(1).tok == Tok::LBrace {
            self.skip();
            let fields = self.fields()?;
            self.scopes.record_types.insert(name, fields);
        } else if self.scopes.record_types.contains_key(name) {
            self.skip();
        } else {
            return Err(self.fault(format!("the fields of the record {} are not declared", quoted(name))));
        }
        Ok(Type::Record(self.scopes.record_types[name].clone()))
    }

    /// `{int a; int b}`, `{a: int, b: int}` or `a, b: int end`.
    fn fields(&mut self) -> Outcome<Fields<'s>> {
        let (closer, spelling) =
            if self.eat(Tok::LBrace) { (Tok::RBrace, "`}`") } else { (Tok::Key(Key::End), "`end`") };
        let mut fields = FieldList::default();
        while !self.eat(closer) {
            let is_record = self.is_word_at(0, RECORDS) || self.scopes.record_types.contains_key(self.word(0));
            let points = self.peek(1).tok == STAR || self.peek(2).tok == STAR;
            if matches!(self.tok(), Tok::LBracket | Tok::Box | Tok::LBrace) || (is_record && !points) {
                return Err(self.unsupported("arrays and records inside a record"));
            }
            match self.tok() {
                Tok::Semicolon | Tok::Comma | Tok::Colon | STAR => {
                    self.skip();
                }
                // The `struct node` of `struct node *next`, whose fields need not be known yet.
                _ if is_record && self.peek(1).tok.is_word() => {
                    self.skip_keyword();
                    self.skip();
                }
                _ if self.at_type_word() || (self.is_type_at(0) && self.tokens[self.at - 1].tok == Tok::Colon) => {
                    self.check_integer_type()?;
                    self.skip_keyword();
                }
                tok if tok.is_word() => {
                    let is_type = self.follows(1, STAR) || (self.word_follows(1) && !self.is_type_at(1));
                    if !is_type && fields.names.insert(self.word(0)) {
                        fields.spans.push(self.peek(0).span);
                    }
                    self.skip();
                }
                _ => return Err(self.expected(&format!("a field or {spelling}"))),
            }
        }
        Ok(Rc::new(fields))
    }

    /// `[10]`, `[0..9]` or `[]`.
    pub(super) fn array_of(&mut self, element: &Type<'s>) -> Outcome<Type<'s>> {
        match element {
            Type::Array(_) => return Err(self.arrays_of_arrays()),
            Type::Record(_) => return Err(self.unsupported("arrays of records")),
            Type::Number | Type::Pointer | Type::Range(_) | Type::Input(_) => {}
        }
        let size = if self.eat(Tok::Box) { Vec::new() } else { self.capture(Self::size)? };
        if self.follows(0, Tok::LBracket) || self.follows(0, Tok::Box) {
            return Err(self.arrays_of_arrays());
        }
        Ok(Type::Array(size))
    }

    fn size(&mut self) -> Outcome {
        self.expect(Tok::LBracket, "`[`")?;
        while self.tok() != Tok::RBracket {
            if !(matches!(self.peek(1).tok, Tok::RBracket | Tok::Range) && self.eat_constant()) {
                self.expression()?;
            }
            if self.tok() != Tok::Range {
                break;
            }
            self.pass(Tok::Range);
        }
        self.expect(Tok::RBracket, "`]`")
    }

    /// The type after the colon of `x : …`.
    pub(super) fn trailing_type(&mut self) -> Outcome<Type<'s>> {
        if self.is_word_at(0, &["array"]) {
            self.skip_keyword();
            let array = self.array_of(&Type::Number)?;
            if self.is_word_at(0, &["of"]) {
                self.skip_keyword();
                if self.is_word_at(0, &["array"]) {
                    return Err(self.arrays_of_arrays());
                } else if matches!(self.element_type()?, Type::Record(_)) {
                    return Err(self.unsupported("arrays of records"));
                }
            }
            return Ok(array);
        }
        let element = self.element_type()?;
        let is_size = self.follows(0, Tok::LBracket) && self.peek(2).tok == Tok::RBracket;
        if is_size || self.follows(0, Tok::Box) { self.array_of(&element) } else { Ok(element) }
    }

    fn element_type(&mut self) -> Outcome<Type<'s>> {
        let span = self.peek(0).span;
        let is_run = |first: usize| (first + 1..first + 3).any(|ahead| self.peek(ahead).tok == Tok::Range);
        match self.tok() {
            Tok::LBrace if self.peek(1).tok.is_word() && (self.peek(2).tok == Tok::Colon || self.is_type_at(1)) => {
                self.fields().map(Type::Record)
            }
            Tok::LBrace => self.capture(Self::set).map(Type::Range),
            Tok::LBracket if !is_run(1) => {
                let input = self.capture(Self::expression)?;
                match input.last() {
                    Some((Tok::RBracket, _)) => Ok(Type::Input(input)),
                    _ => Err(self.fault("a variable with a range of inputs takes no other first value")),
                }
            }
            Tok::LBracket | Tok::Number | Tok::Arith(_) if is_run(usize::from(self.tok() == Tok::LBracket)) => {
                let is_bracketed = self.eat(Tok::LBracket);
                let items = self.capture(|pass| {
                    pass.bound();
                    pass.pass(pass.tok());
                    pass.bound();
                    Ok(())
                })?;
                if is_bracketed {
                    self.expect(Tok::RBracket, "`]`")?;
                }
                Ok(Type::Range([vec![(Tok::LBrace, span)], items, vec![(Tok::RBrace, span)]].concat()))
            }
            _ if self.word(0).eq_ignore_ascii_case("top") || self.tok() == Tok::Any => {
                self.skip_keyword();
                Ok(Type::Input(vec![(Tok::Any, span)]))
            }
            _ if is_among(self.word(0), &["bool", "boolean"]) => {
                self.skip_keyword();
                let set = [Tok::LBrace, Tok::Key(Key::False), Tok::Range, Tok::Key(Key::True), Tok::RBrace];
                Ok(Type::Range(set.map(|tok| (tok, span)).to_vec()))
            }
            _ if self.is_type_at(0) => {
                let found = self.type_word()?;
                let is_pointer = self.follows(0, STAR);
                while self.follows(0, STAR) {
                    self.skip();
                }
                Ok(if is_pointer { Type::Pointer } else { found })
            }
            _ => Err(self.expected("`int` or a range such as `{0..3}`")),
        }
    }

    /// One end of `-1..9`. The grammar reports it if this is no number.
    fn bound(&mut self) {
        if matches!(self.tok(), Tok::Arith(_)) {
            self.pass(self.tok());
        }
        if !self.eat_constant() {
            self.pass(self.tok());
        }
    }
}
