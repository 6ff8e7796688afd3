//! Variables, procedures and `main`.

use super::{Bracketer, Outcome};
use crate::base::text::quoted;
use crate::syntax::token::{Key, Tok};

impl Bracketer<'_> {
    /// Whether the next word is a security level, as in `low int x`.
    fn at_qualifier(&self) -> bool {
        matches!(self.word(0), "low" | "high") && self.key_at(1) == Some(Key::Declare)
    }

    pub(super) fn at_declaration(&self) -> bool {
        self.key() == Some(Key::Declare) || self.at_qualifier()
    }

    pub(super) fn declaration(&mut self) -> Outcome {
        if self.at_qualifier() {
            self.skip_keyword();
        }
        let keyword = self.skip_keyword();
        if self.in_procedure {
            let message = "a variable declared in a procedure is read as global".to_string();
            self.warn(keyword, message, "only parameters are local");
        }
        let mut untyped = Vec::new();
        loop {
            self.declare();
            match (self.tok(), self.peek(1).tok) {
                (Tok::Arith(_), _) => return Err(self.unsupported("pointers")),
                (Tok::LBracket, _) => return Err(self.arrays()),
                (_, Tok::LBracket) if !self.peek(1).starts_line => return Err(self.arrays()),
                (_, Tok::LParen) if !self.peek(1).starts_line => return Err(self.functions()),
                (name, Tok::Assign | Tok::Equals) if name.is_word() => self.elementary()?,
                (name, _) if name.is_word() => untyped.push(self.skip().span),
                _ => return Err(self.expected("a name")),
            }
            if self.eat(Tok::Colon) {
                let names = std::mem::take(&mut untyped);
                if self.tok() == Tok::LBrace {
                    self.emit(Tok::Key(Key::Declare));
                    self.out.tokens.extend(names.iter().map(|&name| (Tok::Name, name)));
                    self.set()?;
                } else if self.word(0).eq_ignore_ascii_case("array") {
                    return Err(self.arrays());
                } else if !self.eat_keyword(Key::Declare) {
                    return Err(self.expected("`int` or a range such as `{0..3}`"));
                }
                if let (Tok::Assign | Tok::Equals, [name]) = (self.tok(), names.as_slice()) {
                    self.out.tokens.push((Tok::Name, *name));
                    self.pass(Tok::Assign);
                    self.phrase(false)?;
                    self.emit(Tok::Semicolon);
                }
            }
            if !self.eat(Tok::Comma) {
                return if self.at_group() { Ok(()) } else { self.end_of_statement() };
            }
        }
    }

    /// Notes the name here. There are no block scopes, so one that hides an outer name is worth a warning.
    fn declare(&mut self) {
        let token = self.peek(0);
        let name = token.span.of(self.text);
        match self.declared.get(name) {
            Some(&(depth, line)) if depth < self.depth && !self.in_procedure => {
                let message = format!("this {} is read as the same variable as that of line {line}", quoted(name));
                self.warn(token, message, "blocks have no variables of their own; give this one another name");
            }
            Some(_) => {}
            None => {
                self.declared.insert(name, (self.depth, token.line));
                self.scopes.push(name);
            }
        }
    }

    /// Forgets what was declared inside the statement that ends here.
    pub(super) fn leave_scopes(&mut self) {
        while let Some(name) = self.scopes.pop_if(|name| self.declared[name].0 > self.depth) {
            self.declared.remove(name);
        }
    }

    pub(super) fn procedure(&mut self) -> Outcome {
        if self.enclosing > 0 {
            return Err(self.fault("a procedure must be declared at the top level").hint("is an `end` missing above?"));
        }
        let header = self.pass(Tok::Key(Key::Proc));
        self.name()?;
        if self.eat(Tok::LParen) {
            self.parameters()?;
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
        self.emit(Tok::Key(Key::Is));
        self.eat_keyword(Key::Is);
        self.labels(false)?;
        if bracketed {
            let closer = self.enclose(|pass| pass.group(None))?;
            self.out.tokens.push((Tok::Key(Key::End), closer.span));
        } else {
            self.enclose(|pass| pass.sequence(None))?;
            self.emit(Tok::Key(Key::End));
            self.close(header, Tok::Key(Key::End), "end")?;
        }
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
    fn parameters(&mut self) -> Outcome {
        let mut mode = Key::Val;
        while !self.eat(Tok::RParen) {
            while let Some(key @ (Key::Val | Key::Res | Key::Declare)) =
                self.key().filter(|_| self.peek(1).tok.is_word())
            {
                if self.word(0).eq_ignore_ascii_case("var") {
                    return Err(self
                        .unsupported("`var` parameters")
                        .hint("use `val` to pass in and `res` to pass out"));
                }
                mode = if key == Key::Declare { mode } else { key };
                self.skip_keyword();
            }
            self.emit(Tok::Key(mode));
            self.name()?;
            if !self.eat(Tok::Comma) && !self.eat(Tok::Semicolon) && self.tok() != Tok::RParen {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(())
    }

    pub(super) fn at_main(&self) -> bool {
        let name = usize::from(self.key() == Some(Key::Declare));
        self.word(name) == "main" && self.peek(name + 1).tok == Tok::LParen && self.enclosing == 0 && !self.in_main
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
        match self.tok() {
            Tok::Eof => Ok(()),
            _ if self.key() == Some(Key::Proc) => Ok(()),
            _ => Err(self.fault("only procedures may follow `main`; other functions with results are not supported")),
        }
    }
}
