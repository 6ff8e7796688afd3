//! Declarations of variables, arrays, records and constants.

use super::scopes::{Fields, Meaning};
use super::types::Type;
use super::{Bracketer, Emitted, Outcome};
use crate::base::text::{grouped, quoted};
use crate::syntax::Fault;
use crate::syntax::expr::Arith;
use crate::syntax::outline::{STAR, is_type_colon};
use crate::syntax::token::{Key, Tok, Token, is_among};

/// Each declared name gets a copy of its type. A short type is free, and the longer ones have this limit together.
const MAX_COPIED: usize = 100_000;
const SHORT_TYPE: usize = 16;

impl<'s> Bracketer<'s> {
    pub(super) fn at_declaration(&self) -> bool {
        let is_element = self.follows(1, Tok::LBracket);
        (self.key() == Some(Key::Declare) && !is_element)
            || (self.key() == Some(Key::Val) && self.word_follows(1))
            || (self.is_word_at(0, &["const"]) && self.peek(1).tok.is_word())
            || self.at_type_word()
            || self.at_level()
            || self.at_record_type()
    }

    pub(super) fn declaration(&mut self) -> Outcome {
        let start = self.at;
        let keyword = self.peek(0);
        let is_section = self.peek(1).starts_line;
        let shared = self.leading_type()?;
        let has =
            |words: &[&str]| self.tokens[start..self.at].iter().any(|token| is_among(token.span.of(self.text), words));
        let is_constant = has(&["const", "final"]);
        let is_alias = has(&["typedef"]);
        match &shared {
            Type::Record(fields) if is_alias && self.tok().is_word() => {
                self.scopes.record_types.insert(self.word(0), fields.clone());
                self.skip();
                return self.end_of_statement();
            }
            _ if is_alias => return Err(self.unsupported("`typedef`s other than those of records")),
            Type::Record(_) if self.tok() == Tok::Semicolon || self.peek(0).starts_line => return Ok(()),
            _ => {}
        }
        if self.in_procedure && !self.outline.has_scopes && matches!(shared, Type::Number) {
            let message = "a variable declared in a procedure is read as global".to_string();
            self.warn(keyword, message, "only parameters are local; a function, `f(a) { … }`, has local variables");
        }
        loop {
            self.declarators(&shared, is_constant)?;
            if self.eat(Tok::Comma) {
                continue;
            }
            // Pascal and pWhile write `var` or `const` once, above several declarations.
            let gap = self.separators();
            let is_indented = is_section && self.peek(gap).indent > keyword.indent;
            if !(self.is_typed_at(gap) || (is_constant && is_indented && self.peek(gap + 1).tok == Tok::Equals)) {
                return if self.at_group() { Ok(()) } else { self.end_of_statement() };
            }
            self.at += gap;
        }
    }

    /// Whether `x, y : int` starts `ahead` tokens on.
    fn is_typed_at(&self, mut ahead: usize) -> bool {
        while self.peek(ahead).tok.is_word() {
            let is_sized = self.peek(ahead + 1).tok == Tok::LBracket && self.peek(ahead + 3).tok == Tok::RBracket;
            ahead += if is_sized { 4 } else { 1 };
            match self.peek(ahead).tok {
                Tok::Comma => ahead += 1,
                Tok::Colon => return is_type_colon(self.text, self.tokens, self.at + ahead),
                _ => return false,
            }
        }
        false
    }

    /// Names up to one that has a type or a first value after it.
    fn declarators(&mut self, shared: &Type<'s>, is_constant: bool) -> Outcome {
        let mut names = vec![self.declarator(shared)?];
        while self.eat(Tok::Comma) {
            names.push(self.declarator(shared)?);
        }
        let trailing = if self.eat(Tok::Colon) { Some(self.trailing_type()?) } else { None };
        let count = names.len();
        for (index, (name, own)) in names.into_iter().enumerate() {
            let is_last = index + 1 == count && (trailing.is_none() || count == 1);
            let has_value = is_last && matches!(self.tok(), Tok::Assign | Tok::Equals);
            let kind = own.as_ref().or(trailing.as_ref()).unwrap_or(shared);
            self.count_copy(name, kind, index == 0 && trailing.is_some())?;
            match kind {
                Type::Record(fields) => self.record(name, fields, has_value)?,
                Type::Array(size) => self.array(name, size, has_value)?,
                scalar => self.scalar(name, scalar, has_value, is_constant)?,
            }
        }
        Ok(())
    }

    /// Declares the record, and then each of its fields.
    fn record(&mut self, name: Token, fields: &Fields<'s>, has_value: bool) -> Outcome {
        self.check_hiding(name, self.outline.has_scopes);
        self.note(name, Meaning::Record(fields.clone()));
        // In a While program it is global wherever it is declared, and the tree would make it local.
        if self.outline.has_scopes || self.enclosing == 0 {
            let named = |tok: Tok| (tok, name.span);
            self.out.tokens.extend([Tok::Record, Tok::Name].map(named));
            for &field in &fields.spans {
                self.out.tokens.extend([Tok::Variable, Tok::Name, Tok::Member].map(named));
                self.out.tokens.push((Tok::Name, field));
            }
        }
        if has_value && self.peek(1).tok == Tok::LBrace {
            self.skip();
            return Err(self.expected("a record").hint("name the fields, as in `{f: 1, g: 2}`"));
        }
        if has_value { self.first_value(name) } else { Ok(()) }
    }

    /// The `= a` after a declared name.
    fn first_value(&mut self, name: Token) -> Outcome {
        self.out.tokens.push((Tok::Name, name.span));
        let by_equals = self.pass(Tok::Assign).tok == Tok::Equals;
        self.value(by_equals)?;
        self.bare_labels()?;
        self.emit(Tok::Semicolon);
        Ok(())
    }

    fn count_copy(&mut self, name: Token, kind: &Type<'s>, is_original: bool) -> Outcome {
        let length = match kind {
            Type::Number | Type::Pointer => 0,
            Type::Array(_) | Type::Range(_) | Type::Input(_) if is_original => 0,
            Type::Array(tokens) | Type::Range(tokens) | Type::Input(tokens) => tokens.len(),
            Type::Record(fields) => fields.spans.len(),
        };
        self.copied += length.saturating_sub(SHORT_TYPE);
        if self.copied > MAX_COPIED {
            let limit = grouped(MAX_COPIED);
            let message = format!("written out for each name, the types are longer than the limit of {limit} tokens");
            return Err(Fault::new(name.span.start, message));
        }
        Ok(())
    }

    /// `x`, `*p` or `A[10]`, with its type if that is not the shared one.
    fn declarator(&mut self, shared: &Type<'s>) -> Outcome<(Token, Option<Type<'s>>)> {
        let mut own = None;
        while self.eat(STAR) {
            own = Some(Type::Pointer);
        }
        if self.tok() == Tok::LParen && self.peek(1).tok == STAR {
            return Err(self.function_types());
        } else if !self.tok().is_word() {
            return Err(self.expected("a name"));
        }
        let name = self.skip();
        if self.follows(0, Tok::LBracket) || self.follows(0, Tok::Box) {
            own = Some(self.array_of(own.as_ref().unwrap_or(shared))?);
        }
        Ok((name, own))
    }

    fn scalar(&mut self, name: Token, kind: &Type<'s>, has_value: bool, is_constant: bool) -> Outcome {
        let literal = if has_value && is_constant { self.literal() } else { Vec::new() };
        if literal.iter().any(|&(tok, span)| tok == Tok::Decimal || span.of(self.text) == "//") {
            self.at += 1 + literal.len();
            self.note(name, Meaning::Fraction(literal));
            return Ok(());
        }
        let is_own = self.outline.has_scopes || matches!(kind, Type::Pointer);
        self.check_hiding(name, is_own);
        self.note(name, Meaning::Variable);
        if matches!(kind, Type::Pointer) {
            self.out.pointers.push(name.span.start);
        }
        let named = |tok: Tok| (tok, name.span);
        if is_own {
            self.out.tokens.extend([Tok::Variable, Tok::Name, Tok::Open].map(named));
        }
        if let Type::Range(values) = kind {
            self.out.tokens.extend([Tok::Key(Key::Declare), Tok::Name].map(named));
            self.out.tokens.extend_from_slice(values);
        }
        if has_value {
            self.first_value(name)?;
        } else if let Type::Input(value) = kind {
            self.out.tokens.extend([Tok::Name, Tok::Assign].map(named));
            // The block stands at its name alone, because several names may share the type.
            if let Some((&(last, _), rest)) = value.split_last() {
                self.out.tokens.extend(rest.iter().copied().chain([named(last)]));
            }
            self.emit(Tok::Semicolon);
        }
        if is_own {
            self.emit(Tok::Close);
        }
        if !literal.is_empty() {
            self.note(name, Meaning::Constant(literal));
        }
        Ok(())
    }

    /// The tokens after the `=` here, if they are no more than a number or a fraction.
    fn literal(&self) -> Emitted {
        let length = match (self.peek(1).tok, self.peek(2).tok, self.peek(3).tok) {
            (Tok::Number, Tok::Arith(Arith::Div), Tok::Number) => 3,
            (Tok::Arith(Arith::Sub), Tok::Number, _) => 2,
            (Tok::Number | Tok::Decimal, ..) => 1,
            _ => 0,
        };
        let after = self.peek(1 + length);
        let ends =
            matches!(after.tok, Tok::Semicolon | Tok::Comma) || (after.starts_line && !after.tok.wants_operand());
        if !ends {
            return Vec::new();
        }
        (1..=length).map(|ahead| (self.peek(ahead).tok, self.peek(ahead).span)).collect()
    }

    fn array(&mut self, name: Token, size: &Emitted, has_value: bool) -> Outcome {
        let has_elements = has_value && self.peek(1).tok == Tok::LBrace;
        let mut size = size.clone();
        if size.is_empty() && has_value && self.word(1) == "new" && self.peek(3).tok == Tok::LBracket {
            self.skip();
            self.skip_keyword();
            self.check_integer_type()?;
            self.skip_keyword();
            if let Type::Array(allocated) = self.array_of(&Type::Number)? {
                size = allocated;
            }
        } else if size.is_empty() && !has_elements {
            // Java's `int[] a` refers to an array that is made elsewhere.
            return self.scalar(name, &Type::Pointer, has_value, false);
        } else if has_value && !has_elements {
            self.skip();
            return Err(self.expected("the array's values, as in `{1, 2, 3}`"));
        }
        self.check_hiding(name, true);
        self.note(name, Meaning::Array);
        self.out.tokens.extend([Tok::Variable, Tok::Name, Tok::LBracket].map(|tok| (tok, name.span)));
        self.out.tokens.extend(size);
        self.out.tokens.push((Tok::RBracket, self.tokens[self.at - 1].span));
        if has_elements {
            self.skip();
            self.pass(Tok::LBrace);
            self.expression()?;
            while self.tok() == Tok::Comma && self.peek(1).tok != Tok::RBrace {
                self.pass(Tok::Comma);
                self.expression()?;
            }
            self.eat(Tok::Comma);
            self.emit(Tok::RBrace);
            self.expect(Tok::RBrace, "`,` or `}`")?;
        }
        self.emit(Tok::Semicolon);
        Ok(())
    }

    /// Warns where a declaration seems to hide another and does not. `is_own` says whether the tree gets it.
    fn check_hiding(&mut self, token: Token, is_own: bool) {
        let name = token.span.of(self.text);
        let is_apart = self.in_procedure || (is_own && self.enclosing > 0);
        if let Some(outer) = self.scopes.get(name).filter(|outer| outer.depth < self.depth && !is_apart) {
            let message = format!("this {} is read as the same variable as that of line {}", quoted(name), outer.line);
            self.warn(token, message, "this block has no variables of its own; give this one another name");
        }
    }
}
