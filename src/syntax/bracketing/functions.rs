//! Procedures, functions, `main`, and the class round them.

use super::scopes::Meaning;
use super::{Bracketer, Outcome};
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::outline::{MODIFIERS, RECORDS, STAR, header};
use crate::syntax::token::{Key, Tok, Token, is_among};

impl Bracketer<'_> {
    /// The textbook's `proc p(val x, res y) is S end`.
    pub(super) fn procedure(&mut self) -> Outcome {
        if self.enclosing > 0 {
            return Err(self.fault("a procedure must be declared at the top level").hint("is an `end` missing above?"));
        }
        let header = self.pass(Tok::Key(Key::Proc));
        let opener = self.peek(0);
        let is_block = self.eat(Tok::LBracket);
        self.name()?;
        if self.eat(Tok::LParen) {
            self.moded_parameters()?;
        }
        self.in_procedure = true;
        let has_is = self.key() == Some(Key::Is);
        let bracketed = if has_is {
            self.closers.brackets_end_procedures && self.peek(1).tok.opens_group()
        } else {
            self.at_group()
        };
        if !has_is && !bracketed {
            return Err(self.expected("`is`"));
        }
        if is_block && has_is {
            // The `]` of `proc [p()]` stands for `is`.
            let entry = opener.span.to(self.skip().span);
            self.out.tokens.push((Tok::Key(Key::Is), entry));
        } else {
            self.emit(Tok::Key(Key::Is));
            self.eat_keyword(Key::Is);
        }
        self.labels(false)?;
        let closer = self.enclose(|pass| if bracketed { pass.group(None) } else { pass.up_to_end(header) })?;
        self.end_procedure(closer)
    }

    fn up_to_end(&mut self, header: Token) -> Outcome<Token> {
        self.sequence(None)?;
        self.close(header, Tok::Key(Key::End), "end")
    }

    fn end_procedure(&mut self, closer: Token) -> Outcome {
        self.out.tokens.push((Tok::Key(Key::End), closer.span));
        self.in_procedure = false;
        self.labels(false)
    }

    pub(super) fn name(&mut self) -> Outcome {
        if !self.tok().is_word() {
            return Err(self.expected("a name"));
        }
        self.pass(Tok::Name);
        Ok(())
    }

    /// Emits `val` or `res` before every parameter.
    fn moded_parameters(&mut self) -> Outcome {
        let mut mode = Key::Val;
        while !self.eat(Tok::RParen) {
            while let Some(key @ (Key::Val | Key::Res | Key::Declare)) = self.key()
                && self.peek(1).tok.is_word()
            {
                if self.word(0).eq_ignore_ascii_case("var") {
                    let hint = "use `val` to pass in and `res` to pass out";
                    return Err(self.unsupported("`var` parameters").hint(hint));
                }
                if key != Key::Declare {
                    mode = key;
                }
                self.skip_keyword();
            }
            self.parameter(mode)?;
        }
        Ok(())
    }

    /// A parameter's name, and what follows it up to the next one.
    fn parameter(&mut self, mode: Key) -> Outcome {
        let name = self.peek(0);
        let is_marked_before = self.follows_mark();
        self.emit(Tok::Key(mode));
        self.name()?;
        self.depth += 1;
        self.note(name, Meaning::Variable);
        self.depth -= 1;
        self.skip_marks();
        if self.eat(Tok::Colon) {
            self.skip_type()?;
        }
        if is_marked_before || self.follows_mark() {
            self.out.pointers.push(name.span.start);
        }
        if self.eat(Tok::Comma) || self.eat(Tok::Semicolon) || self.tok() == Tok::RParen {
            return Ok(());
        }
        Err(self.expected("`,` or `)`"))
    }

    /// Whether the token before this one is a star or a bracket of a type.
    fn follows_mark(&self) -> bool {
        self.tokens[..self.at].last().is_some_and(|token| matches!(token.tok, STAR | Tok::Box | Tok::RBracket))
    }

    /// The stars and brackets of a parameter's type. An array is passed as its address.
    fn skip_marks(&mut self) {
        loop {
            self.at += match (self.tok(), self.peek(1).tok, self.peek(2).tok) {
                (STAR | Tok::Box, ..) => 1,
                (Tok::LBracket, Tok::RBracket, _) => 2,
                (Tok::LBracket, _, Tok::RBracket) => 3,
                _ => return,
            };
        }
    }

    /// One word of the type of a parameter or a result.
    fn skip_type(&mut self) -> Outcome {
        self.check_integer_type()?;
        let is_tagged = is_among(self.word(0), RECORDS);
        if !self.tok().is_word() {
            return Err(self.expected("a type"));
        }
        self.skip_keyword();
        if is_tagged {
            self.skip();
        }
        self.skip_marks();
        Ok(())
    }

    /// `(a, b)`, `(int a, int *p)` or `(a:int, b:int)`.
    fn typed_parameters(&mut self, mode: Key) -> Outcome {
        self.expect(Tok::LParen, "`(`")?;
        if self.word(0) == "void" && self.peek(1).tok == Tok::RParen {
            self.skip_keyword();
        }
        while !self.eat(Tok::RParen) {
            while self.tok().is_word() && self.at_parameter_type() {
                if is_among(self.word(0), &["var", "ref", "res", "out", "inout"]) || self.word(1) == "&" {
                    let hint = "pass a pointer, as in `f(&x)`";
                    return Err(self.unsupported("parameters passed by reference").hint(hint));
                }
                self.skip_type()?;
            }
            if self.peek(1).tok == Tok::LParen || self.tok() == Tok::LParen {
                return Err(self.function_types());
            }
            self.parameter(mode)?;
        }
        Ok(())
    }

    /// Whether the parameter's name is still to come after the word here.
    fn at_parameter_type(&self) -> bool {
        let brackets = match self.peek(1).tok {
            Tok::Box => 1,
            Tok::LBracket => 2 + usize::from(self.peek(2).tok != Tok::RBracket),
            _ => 0,
        };
        let next = self.peek(1 + brackets).tok;
        next.is_word() || matches!(next, STAR | Tok::Key(Key::And))
    }

    pub(super) fn function(&mut self) -> Outcome {
        let header = header(self.text, self.tokens, self.at).ok_or_else(|| self.expected("a function"))?;
        if !header.has_body {
            self.at = header.close + 1;
            return Ok(());
        }
        let first = self.peek(0);
        let name = self.tokens[header.name];
        let is_bare = self.at == header.name;
        let word = name.span.of(self.text);
        if self.enclosing > 0 || self.in_main {
            let fault = self.fault("a function must be declared at the top level").hint("is a `}` missing above?");
            return Err(if is_bare { self.with_spelling_hint(fault) } else { fault });
        }
        if is_bare && self.has_statements && word != "main" && self.outline.functions.get(word) == Some(&1) {
            let message = format!("{} is read as a function, which is never called", quoted(word));
            let warning = self.with_spelling_hint(Fault::new(name.span.start, message));
            self.out.warnings.push(warning);
        }
        while self.at < header.name {
            self.skip_type()?;
        }
        self.at = header.name;
        self.emit(Tok::Key(Key::Function));
        self.name()?;
        self.typed_parameters(Key::Val)?;
        let entry = name.span.to(self.tokens[self.at - 1].span);
        self.results()?;
        self.out.tokens.push((Tok::Key(Key::Is), entry));
        self.in_procedure = true;
        self.labels(false)?;
        let closer = self.enclose(|pass| pass.function_body(first))?;
        self.end_procedure(closer)
    }

    /// `returns (q:int, r:int)`, `: int` or `-> int`, if there is one.
    fn results(&mut self) -> Outcome {
        if self.word(0) == "returns" {
            self.skip_keyword();
            return if self.tok() == Tok::LParen { self.typed_parameters(Key::Res) } else { self.skip_type() };
        }
        if self.tok() == Tok::Colon && self.peek(1).starts_line {
            return Err(self.unsupported("bodies that only indentation ends").hint("write `def f(a) { … }`"));
        }
        if self.eat(Tok::Colon) || self.eat(Tok::Arrow) {
            self.skip_type()?;
        }
        Ok(())
    }

    /// A group, which declarations may precede as in Pascal, or statements up to an `end`.
    fn function_body(&mut self, header: Token) -> Outcome<Token> {
        let has_is = self.eat_keyword(Key::Is);
        if !has_is && !self.eat_keyword(Key::Do) {
            self.eat(Tok::Equals);
        }
        self.skip_separators();
        while self.at_declaration() {
            self.single_statement()?;
            self.skip_separators();
        }
        if self.at_group() && (!has_is || self.closers.brackets_end_procedures) {
            self.group(None)
        } else if has_is || self.closers.by_end {
            self.up_to_end(header)
        } else {
            Err(self.expected("`{` or `begin`"))
        }
    }

    /// How many modifiers come next.
    fn modifiers(&self) -> usize {
        (0..4).take_while(|&ahead| self.is_word_at(ahead, MODIFIERS)).count()
    }

    pub(super) fn at_class(&self) -> bool {
        let keyword = self.modifiers();
        let is_import = self.is_word_at(0, &["import", "package"]) && self.word_follows(1) && self.word(2) != "=";
        is_import
            || (self.is_word_at(keyword, &["class"]) && self.word_follows(keyword + 1) && self.word(keyword + 2) != "=")
    }

    /// Java's `class C { … }` is only a wrapper, and what stands above it is passed over.
    pub(super) fn class(&mut self) -> Outcome {
        if self.is_word_at(0, &["import", "package"]) {
            self.skip_keyword();
            while !self.peek(0).starts_line && self.tok() != Tok::Semicolon {
                self.skip();
            }
            return Ok(());
        }
        for _ in 0..=self.modifiers() {
            self.skip_keyword();
        }
        self.skip();
        if self.tok() != Tok::LBrace {
            return Err(self.expected("`{`"));
        }
        self.group(None).map(drop)
    }

    /// Whether a `main` that is only a wrapper starts here.
    pub(super) fn at_main(&self) -> bool {
        let name = usize::from(self.key() == Some(Key::Declare));
        let is_wrapper = !self.outline.has_scopes && self.enclosing == 0 && !self.in_main;
        is_wrapper && self.word(name) == "main" && self.peek(name + 1).tok == Tok::LParen
    }

    /// `main(x, y) { … }`. Its parameters are unknown at the start, like every other variable.
    pub(super) fn main(&mut self) -> Outcome {
        self.eat_keyword(Key::Declare);
        self.at += 2;
        while self.tok().is_word() || self.tok() == Tok::Comma {
            let token = self.skip();
            if token.tok.is_word() && !self.tok().is_word() {
                self.out.parameters.push(token.span);
            }
        }
        self.expect(Tok::RParen, "`)`")?;
        if self.tok() != Tok::LBrace {
            return Err(self.expected("`{`"));
        }
        self.in_main = true;
        self.group(None)?;
        self.skip_separators();
        if matches!(self.tok(), Tok::Eof | Tok::RBrace) || self.key() == Some(Key::Proc) {
            return Ok(());
        }
        Err(self.fault("only functions and procedures may follow `main`").hint("move this above it"))
    }
}
