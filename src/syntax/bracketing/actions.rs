//! Elementary statements: which one starts here, and where it ends.

use super::{Bracketer, Outcome};
use crate::base::text::quoted;
use crate::syntax::outline::STAR;
use crate::syntax::token::{Key, Tok, is_assigned, touches_next};
use crate::syntax::{Fault, describe};

const PRINTERS: &[&str] = &["printf", "println", "puts", "writeln", "System.out.print", "System.out.println"];

impl Bracketer<'_> {
    pub(super) fn action(&mut self) -> Outcome {
        let is_applied = self.follows(1, Tok::LParen);
        let is_element = self.follows(1, Tok::LBracket) && self.is_element_assigned();
        let key = if is_element { None } else { self.key() };
        match key {
            _ if self.at_targets(0) => self.simultaneous()?,
            Some(key @ (Key::Skip | Key::Stop | Key::Break | Key::Continue)) => {
                self.pass(Tok::Key(key));
            }
            Some(Key::Print) => self.print()?,
            Some(Key::Read)
                if self.peek(1).tok.is_word() && !matches!(self.peek(2).tok, Tok::LBracket | Tok::Through) =>
            {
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
                let is_whole = self.past_operand(0) == Some(1) || !touches_next(self.tokens, self.at);
                if self.tok().is_word() && is_whole { self.target()? } else { self.expression()? }
            }
            // `y b= …` assigns a truth value.
            _ if self.tok().is_word() && self.word(1) == "b" && self.word_follows(1) && self.word(2) == "=" => {
                self.target()?;
                self.skip();
                self.pass(Tok::Assign);
                self.expression()?;
            }
            _ if self.at_bracketed_names() => self.bracketed_names()?,
            _ if matches!(self.tok(), STAR | Tok::LParen) => self.assignment()?,
            _ if self.tok().is_word()
                && (is_assigned(self.tokens, self.at) || matches!(self.peek(1).tok, Tok::LBracket | Tok::Through)) =>
            {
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
            _ if self.is_word_at(0, &["abort"]) && (!is_applied || self.peek(2).tok == Tok::RParen) => {
                self.without_operand(Key::Stop);
            }
            _ if !is_applied && self.is_word_at(0, &["entry"]) => self.without_operand(Key::Skip),
            _ if !is_applied && self.is_word_at(0, &["exit"]) => self.exit(),
            _ if self.is_word_at(0, &["error"]) => {
                self.pass(Tok::Key(Key::Fail));
                self.expression()?;
            }
            _ if self.tok().is_word() && is_applied => self.assignment()?,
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

    /// `x, A[i] := a, b` or `q, r := f(a)`
    fn simultaneous(&mut self) -> Outcome {
        self.emit(Tok::Targets);
        // The last target brings the first value with it.
        while self.at_targets(0) {
            self.assignment()?;
            self.emit(Tok::Comma);
            self.expect(Tok::Comma, "`,`")?;
        }
        self.assignment()?;
        self.further_values()
    }

    /// `(q, r) = f(a)` or `(x, y) := (a, b)`
    fn bracketed_names(&mut self) -> Outcome {
        self.pass(Tok::Targets);
        while !self.eat(Tok::RParen) {
            self.target()?;
            if self.tok() == Tok::Comma {
                self.pass(Tok::Comma);
            } else if self.tok() != Tok::RParen {
                return Err(self.expected("`,` or `)`"));
            }
        }
        self.pass(Tok::Assign);
        self.expression()?;
        self.further_values()
    }

    /// In the header of a `for`, a comma may also start the next statement.
    fn further_values(&mut self) -> Outcome {
        while self.tok() == Tok::Comma && !self.past_operand(1).is_some_and(|after| self.peek(after).tok.assigns()) {
            self.pass(Tok::Comma);
            self.expression()?;
        }
        Ok(())
    }

    /// Whether the word here is an array that is stored to, as in `output[i] := 0`.
    fn is_element_assigned(&self) -> bool {
        self.past_brackets(1)
            .is_some_and(|after| matches!(self.peek(after).tok, Tok::Assign | Tok::Equals | Tok::Update(_)))
            && touches_next(self.tokens, self.at)
    }

    fn not_a_statement(&self) -> Fault {
        let word = self.word(0);
        match (self.tok(), word.to_ascii_lowercase().as_str(), self.peek(1).tok) {
            (Tok::Key(_), _, next) if next.assigns() => {
                self.fault(format!("{} is a keyword and cannot be assigned", quoted(word)))
            }
            (Tok::Range, ..) => self
                .fault(format!("{} stands for a value or a test, not for statements", quoted(word)))
                .hint("write `skip`, or `x := ...` for each variable that may change"),
            (Tok::Key(Key::Phi), ..) => self.misplaced_phi(),
            (tok, ..) if !tok.is_word() => self.expected("a statement"),
            (_, "ifz" | "ifnz" | "ifn" | "ifnot" | "iffalse" | "iftrue", _) => {
                self.fault(format!("expected a test and `goto` after {}", quoted(word)))
            }
            (_, "br" | "branch", _) => self
                .fault(format!("expected a test and two places after {}", quoted(word)))
                .hint(format!("write `{word} c P Q` on one line")),
            (_, "jump" | "jmp", _) => self.fault(format!("expected a place or a label after {}", quoted(word))),
            (_, "choose", _) => self.fault("expected a weight and `:` after `choose`"),
            (_, "esac" | "ro", _) => self.fault(format!("{} has nothing to close", quoted(word))),
            (_, "function" | "fun" | "func" | "def" | "fn", _) => {
                self.fault(format!("expected a name and `(` after {}", quoted(word)))
            }
            (_, _, Tok::Arrow | Tok::Dot) if self.word_follows(2) => self.spaced_field(1),
            (_, _, Tok::Compare(_)) => {
                self.fault("a test is no statement").hint("write `if` before it, or `goto P, Q` after it")
            }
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
