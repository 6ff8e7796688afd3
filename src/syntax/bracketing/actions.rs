//! Elementary statements: which one starts here, and where it ends.

use super::phrase::MAX_EXPRESSION;
use super::{Bracketer, Outcome};
use crate::base::text::quoted;
use crate::syntax::outline::STAR;
use crate::syntax::token::{Key, Tok, is_arrow, is_assigned, touches_next};
use crate::syntax::{Fault, describe};

const PRINTERS: &[&str] = &["printf", "println", "puts", "writeln", "System.out.print", "System.out.println"];

impl Bracketer<'_> {
    pub(super) fn action(&mut self) -> Outcome {
        let is_applied = self.follows(1, Tok::LParen);
        let is_element = self.follows(1, Tok::LBracket) && self.is_element_assigned();
        let key = if is_element { None } else { self.key() };
        match key {
            Some(key @ (Key::Skip | Key::Stop | Key::Break | Key::Continue)) => {
                self.pass(Tok::Key(key));
            }
            Some(Key::Print) => self.print()?,
            Some(Key::Read) if self.peek(1).tok.is_word() && self.peek(2).tok != Tok::LBracket => {
                self.pass(Tok::Key(Key::Read));
                self.target()?;
            }
            Some(key @ (Key::Assume | Key::Assert | Key::Read)) => {
                self.pass(Tok::Key(key));
                self.expression()?;
            }
            Some(Key::Goto) => self.goto()?,
            Some(Key::Return) => self.return_action()?,
            Some(Key::Call) => {
                self.pass(Tok::Key(Key::Call));
                self.name()?;
                if self.follows(0, Tok::LParen) {
                    self.expression()?;
                }
            }
            _ if matches!(self.tok(), Tok::Bump(_)) => {
                self.pass(self.tok());
                let is_element = self.follows(1, Tok::LBracket) && touches_next(self.tokens, self.at);
                if self.tok().is_word() && !is_element { self.target()? } else { self.expression()? }
            }
            // `y b= …` assigns a truth value.
            _ if self.tok().is_word() && self.word(1) == "b" && self.word_follows(1) && self.word(2) == "=" => {
                self.target()?;
                self.skip();
                self.pass(Tok::Assign);
                self.expression()?;
            }
            _ if self.tok() == Tok::LParen && self.peek(1).tok != STAR => self.results_of_call()?,
            _ if matches!(self.tok(), STAR | Tok::LParen) => self.assignment()?,
            _ if self.tok().is_word() && (is_assigned(self.tokens, self.at) || self.peek(1).tok == Tok::LBracket) => {
                self.assignment()?
            }
            _ if is_applied && self.is_word_at(0, PRINTERS) => self.print()?,
            _ if is_applied && self.is_word_at(0, &["scanf"]) => self.scanf()?,
            _ if is_applied && self.is_word_at(0, &["free"]) => {
                self.pass(Tok::Key(Key::Free));
                self.expression()?;
            }
            _ if self.is_word_at(0, &["print_all"]) => self.without_operand(Key::PrintAll),
            _ if self.is_word_at(0, &["fail"]) => self.without_operand(Key::Fail),
            _ if self.is_word_at(0, &["error"]) => {
                self.pass(Tok::Key(Key::Fail));
                self.expression()?;
            }
            _ if self.tok().is_word() && is_applied => self.expression()?,
            _ => return Err(self.not_a_statement()),
        }
        Ok(())
    }

    /// A variable that is written.
    fn target(&mut self) -> Outcome {
        if self.tok().is_word() {
            self.check_variable(true)?;
        }
        self.name()
    }

    fn without_operand(&mut self, key: Key) {
        self.pass(Tok::Key(key));
        if self.follows(0, Tok::LParen) && self.peek(1).tok == Tok::RParen {
            self.at += 2;
        }
    }

    fn print(&mut self) -> Outcome {
        self.pass(Tok::Key(Key::Print));
        self.expression()?;
        // In the header of a `for`, a comma may also start the next statement.
        let is_operand = |pass: &Self| {
            let starts_statement =
                matches!(pass.key_at(1), Some(Key::Print | Key::Skip | Key::Assume | Key::Assert | Key::Call));
            !starts_statement && !matches!(pass.peek(1).tok, Tok::Bump(_)) && !is_assigned(pass.tokens, pass.at + 1)
        };
        while self.tok() == Tok::Comma && is_operand(self) {
            self.pass(Tok::Comma);
            self.expression()?;
        }
        Ok(())
    }

    /// `scanf("%d %d", &x, &y)` is `read x; read y`.
    fn scanf(&mut self) -> Outcome {
        self.pass(Tok::Key(Key::Read));
        self.skip();
        self.expect(Tok::Text, "a string")?;
        self.expect(Tok::Comma, "`,`")?;
        loop {
            if self.word(0) == "&" {
                self.skip();
            } else {
                self.emit(STAR);
            }
            self.expression()?;
            if !self.eat(Tok::Comma) {
                return self.expect(Tok::RParen, "`)`");
            }
            self.emit(Tok::Semicolon);
            self.emit(Tok::Key(Key::Read));
        }
    }

    /// `(q, r) = f(a)`
    fn results_of_call(&mut self) -> Outcome {
        self.pass(Tok::Results);
        while !self.eat(Tok::RParen) {
            self.target()?;
            if !self.eat(Tok::Comma) && self.tok() != Tok::RParen {
                return Err(self.expected("`,` or `)`"));
            }
        }
        if !matches!(self.tok(), Tok::Assign | Tok::Equals) {
            return Err(self.expected("`=`"));
        }
        self.pass(Tok::Assign);
        if !self.tok().is_word() || !self.follows(1, Tok::LParen) {
            return Err(self.expected("a call").hint("only a function gives several values at once"));
        }
        self.expression()
    }

    /// The offset of the token after the bracket that closes the one `ahead`.
    pub(super) fn past_brackets(&self, ahead: usize) -> Option<usize> {
        let mut depth = 0;
        for at in ahead..ahead + MAX_EXPRESSION {
            match self.peek(at).tok {
                Tok::LParen | Tok::LBracket => depth += 1,
                Tok::RParen | Tok::RBracket if depth == 1 => return Some(at + 1),
                Tok::RParen | Tok::RBracket => depth -= 1,
                tok if !tok.may_stand_in_test() => return None,
                _ => {}
            }
        }
        None
    }

    /// Whether the word here is an array that is stored to, as in `output[i] := 0`.
    fn is_element_assigned(&self) -> bool {
        self.past_brackets(1)
            .is_some_and(|after| matches!(self.peek(after).tok, Tok::Assign | Tok::Equals | Tok::Update(_)))
            && touches_next(self.tokens, self.at)
    }

    /// Whether the `(` here starts `(q, r) = …` or `(*p) = …`, and not a group of statements.
    pub(super) fn at_bracketed_target(&self) -> bool {
        let is_star = self.peek(1).tok == STAR;
        let is_list = self.peek(1).tok == Tok::RParen || matches!(self.peek(2).tok, Tok::Comma | Tok::RParen);
        if self.tok() != Tok::LParen || !(is_star || is_list) {
            return false;
        }
        self.past_brackets(0).is_some_and(|after| match self.peek(after).tok {
            Tok::Assign | Tok::Equals => true,
            Tok::Update(_) | Tok::Bump(_) | Tok::Dot | Tok::LParen => is_star && !self.peek(after).starts_line,
            _ => false,
        })
    }

    /// If `*p :=` starts here, the offset of its `:=`.
    pub(super) fn store_ahead(&self) -> Option<usize> {
        let stars = (0..MAX_EXPRESSION).take_while(|&ahead| self.peek(ahead).tok == STAR).count();
        let mut after = stars + usize::from(self.peek(stars).tok.is_word());
        if matches!(self.peek(after).tok, Tok::LParen | Tok::LBracket) {
            after = self.past_brackets(after)?;
        }
        after += usize::from(matches!(self.peek(after).tok, Tok::Bump(_)));
        let may_compare = self.peek(after).tok == Tok::Equals || is_arrow(self.tokens, self.at + after);
        let assigns = matches!(self.peek(after).tok, Tok::Assign | Tok::Update(_));
        (stars > 0 && (assigns || may_compare)).then_some(after)
    }

    fn not_a_statement(&self) -> Fault {
        let word = self.word(0);
        match (self.tok(), word.to_ascii_lowercase().as_str(), self.peek(1).tok) {
            (Tok::Key(_), _, next) if next.assigns() => {
                self.fault(format!("{} is a keyword and cannot be assigned", quoted(word)))
            }
            (tok, ..) if !tok.is_word() => self.expected("a statement"),
            (_, "ifz" | "ifnz" | "ifn" | "ifnot" | "iffalse" | "iftrue", _) => {
                self.fault(format!("expected a test and `goto` after {}", quoted(word)))
            }
            (_, "choose", _) => self.fault("expected a weight and `:` after `choose`"),
            (_, "esac" | "ro", _) => self.fault(format!("{} has nothing to close", quoted(word))),
            (_, "function" | "fun" | "func" | "def" | "fn", _) => {
                self.fault(format!("expected a name and `(` after {}", quoted(word)))
            }
            (_, _, Tok::Arrow | Tok::Dot) if touches_next(self.tokens, self.at) => self.indirect_fields(),
            _ if self.text[self.peek(0).span.end..].starts_with("--") => self
                .fault(format!("expected `:=` after {}, found a comment", quoted(word)))
                .hint("`-- ` starts a comment; end a decrement with `;`"),
            _ => {
                let found = describe(self.text, self.peek(1).span);
                self.with_spelling_hint(self.fault(format!("expected `:=` after {}, found {found}", quoted(word))))
            }
        }
    }
}
