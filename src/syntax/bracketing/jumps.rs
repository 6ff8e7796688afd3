//! Places, `goto` and `return`.

use super::{Bracketer, Outcome};
use crate::syntax::Fault;
use crate::syntax::closers::Closing;
use crate::syntax::token::{Key, Tok, is_assigned};

impl Bracketer<'_> {
    /// Passes on the places here. Returns whether a statement must follow.
    pub(super) fn places(&mut self) -> bool {
        let start = self.at;
        while self.tok() == Tok::Place {
            self.pass(Tok::Place);
            self.has_jumps = true;
        }
        self.at == start || !(self.tok() == Tok::Semicolon || self.ends_sequence(0))
    }

    /// `goto P, Q, R`. Each target is emitted as a name.
    pub(super) fn goto(&mut self) -> Outcome {
        self.has_jumps = true;
        // In `then P` the target stands for the `goto` too, and is not shown as a keyword.
        if self.peek(0).span == self.peek(1).span {
            self.emit(Tok::Key(Key::Goto));
            self.skip();
        } else {
            self.pass(Tok::Key(Key::Goto));
        }
        self.jump_target()?;
        while self.tok() == Tok::Comma {
            self.pass(Tok::Comma);
            self.jump_target()?;
        }
        Ok(())
    }

    fn jump_target(&mut self) -> Outcome {
        let bracketed = self.tok() == Tok::LParen;
        if bracketed {
            self.pass(Tok::LParen);
        }
        if !matches!(self.tok(), Tok::Name | Tok::Number) || is_assigned(self.tokens, self.at) {
            return Err(self.expected("a place or a label").hint("`goto exit` leads to the end"));
        }
        self.pass(Tok::Name);
        if bracketed {
            self.emit(Tok::RParen);
            self.expect(Tok::RParen, "`)`")?;
        }
        Ok(())
    }

    /// `b; goto P, Q`, which `at_bare_test` has found.
    pub(super) fn bare_test(&mut self) -> Outcome {
        self.emit(Tok::Key(Key::If));
        self.test()?;
        self.skip_separators();
        if !self.eat_keyword(Key::Goto) {
            return Err(self.expected("`;` or an operator"));
        }
        self.both_targets()
    }

    /// `br b P Q`
    pub(super) fn two_way_jump(&mut self) -> Outcome {
        self.pass(Tok::Key(Key::If));
        self.test()?;
        self.eat(Tok::Comma);
        self.both_targets()
    }

    /// Where a test leads if it holds, and where if not.
    fn both_targets(&mut self) -> Outcome {
        let jump = |pass: &mut Self| {
            pass.emit(Tok::Key(Key::Goto));
            pass.jump_target()?;
            pass.emit(Tok::Semicolon);
            Ok(())
        };
        self.has_jumps = true;
        self.enclose(jump)?;
        if !self.eat(Tok::Comma) && (self.peek(0).starts_line || self.tok() == Tok::Semicolon) {
            let fault =
                Fault::new(self.tokens[self.at - 1].span.start, "a test needs two targets, and this is the only one");
            return Err(fault.hint("write `goto P, Q`, or `if b goto P`"));
        }
        self.emit(Tok::Key(Key::Else));
        self.enclose(jump)?;
        if self.tok() == Tok::Comma {
            return Err(self.fault("a test has only two targets").hint("the first is taken if it holds"));
        }
        self.end_of_statement()
    }

    /// `exit` as the text of a box.
    pub(super) fn exit(&mut self) {
        let is_placed = self.at > 0 && self.tokens[self.at - 1].tok == Tok::Place;
        if self.enclosing > usize::from(self.in_procedure) && !is_placed {
            let hint = "write `return`, `break` or `stop` to say what it leaves";
            self.warn(self.peek(0), "`exit` is read as `return`".to_string(), hint);
        }
        self.has_jumps = true;
        self.pass(Tok::Key(Key::Return));
    }

    /// `if b goto P`, which no keyword closes. It jumps when the test gives `outcome`.
    pub(super) fn conditional_jump(&mut self, outcome: bool) -> Outcome {
        let header = self.pass(Tok::Key(if outcome { Key::If } else { Key::JumpIf(false) }));
        self.test()?;
        if self.key() != Some(Key::Goto) {
            self.emit(Tok::Open);
            return Err(self.expected("`goto`"));
        }
        self.enclose(Self::elementary)?;
        let gap = self.separators();
        let next = self.peek(gap);
        // Any other `else` belongs to an `if` around this one.
        let is_own = self.closers.branches == Closing::Never || self.key_at(gap + 1) == Some(Key::Goto);
        let is_outdented = self.enclosing > 0 && next.starts_line && next.indent < header.indent;
        if next.tok != Tok::Key(Key::Else) || !is_own || is_outdented {
            return self.end_of_statement();
        }
        self.at += gap;
        self.pass(Tok::Key(Key::Else));
        self.enclose(Self::statement)
    }

    /// Whether only `;` and `}` are left of `main`. Nothing but procedures may follow it.
    fn at_end_of_main(&self) -> bool {
        let closers = (0..).take_while(|&ahead| matches!(self.peek(ahead).tok, Tok::Semicolon | Tok::RBrace)).count();
        closers > self.separators() && (self.peek(closers).tok == Tok::Eof || self.key_at(closers) == Some(Key::Proc))
    }

    /// `return`, with the value on its line if there is one.
    pub(super) fn return_action(&mut self) -> Outcome {
        let may_end_main = self.in_main && self.enclosing == 0 && !self.has_jumps;
        let keyword = self.out.tokens.len();
        self.pass(Tok::Key(Key::Return));
        let is_variable = self.tok().is_word() && (may_end_main || self.assigned.contains(self.word(0)));
        let ends = matches!(self.tok(), Tok::Semicolon | Tok::RBracket | Tok::Label(_) | Tok::Place | Tok::Box)
            || (self.ends_sequence(0) && !is_variable)
            || (self.peek(0).starts_line && (!may_end_main || is_assigned(self.tokens, self.at)));
        if !ends {
            self.expression()?;
        }
        // The only `return` of `main`, at its end, shows the program's result.
        if may_end_main && self.at_end_of_main() {
            if ends {
                self.out.tokens.truncate(keyword);
            } else {
                self.out.tokens[keyword].0 = Tok::Key(Key::Print);
            }
        } else {
            self.has_jumps = true;
        }
        Ok(())
    }
}
