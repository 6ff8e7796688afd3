//! Statements with arms: guarded commands, `S [] S`, `switch`, `case … of` and `choose`.
//!
//! Each arm is emitted behind a `[]`, and the last one is followed by `fi` or `od`.

use super::scopes::Meaning;
use super::{Bracketer, MAX_NESTING, Outcome};
use crate::syntax::ast::Span;
use crate::syntax::expr::Arith;
use crate::syntax::outline::is_guarded;
use crate::syntax::token::{Key, Tok, Token, is_among};

/// A statement whose arms end at words that are names everywhere else.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arms {
    Switch,
    CaseOf,
    Choose,
}

const DEFAULTS: &[&str] = &["default", "otherwise"];

/// No weight has more tokens than `(1 - 1/3)`.
const MAX_WEIGHT: usize = 9;

impl Bracketer<'_> {
    /// Whether the token `ahead` starts the next arm, or closes the last.
    pub(super) fn ends_arm(&self, ahead: usize) -> bool {
        let tok = self.peek(ahead).tok;
        if tok == Tok::Box && is_guarded(self.tokens, self.at + ahead) {
            return true;
        }
        match self.arms {
            None => false,
            Some(Arms::Switch) => self.is_word_at(ahead, &["case"]) || self.is_default_at(ahead),
            Some(Arms::CaseOf) => {
                let values = ahead + usize::from(self.is_bar_at(ahead));
                self.is_word_at(ahead, &["esac"])
                    || self.is_default_at(values)
                    || self.are_values_at(values)
                    || self.constant_place_at(values).is_some()
            }
            Some(Arms::Choose) => {
                self.is_word_at(ahead, &["ro"]) || (tok == Tok::Key(Key::Or) && self.is_weight_at(ahead + 1))
            }
        }
    }

    /// The name of the place `ahead` tokens on. In a file with jumps, an arm's `name:` arrives as a place too.
    fn place_at(&self, ahead: usize) -> Option<Span> {
        let Token { tok: Tok::Place, span, .. } = self.peek(ahead) else { return None };
        let name = span.of(self.text).trim_end_matches(':').trim_end();
        Some(Span { start: span.start, end: span.start + name.len() })
    }

    /// The same, if it is the name of a constant, and so the value of an arm.
    fn constant_place_at(&self, ahead: usize) -> Option<Span> {
        self.place_at(ahead)
            .filter(|name| matches!(self.scopes.meaning(name.of(self.text)), Some(Meaning::Constant(_))))
    }

    fn is_default_at(&self, ahead: usize) -> bool {
        match self.place_at(ahead) {
            Some(name) => is_among(name.of(self.text), DEFAULTS),
            None => self.is_word_at(ahead, DEFAULTS) && self.peek(ahead + 1).tok != Tok::LParen,
        }
    }

    /// Whether the token may stand between the arms of `case … of`.
    fn is_bar_at(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).tok, Tok::Box | Tok::Key(Key::Or)) || self.is_word_at(ahead, &["of", "when"])
    }

    /// Whether `1, -2:` starts `ahead` tokens on.
    fn are_values_at(&self, mut ahead: usize) -> bool {
        loop {
            ahead += usize::from(self.peek(ahead).tok == Tok::Arith(Arith::Sub));
            if !matches!(self.peek(ahead).tok, Tok::Number | Tok::Name | Tok::Key(Key::True | Key::False)) {
                return false;
            }
            match self.peek(ahead + 1).tok {
                Tok::Comma => ahead += 2,
                tok => return matches!(tok, Tok::Colon | Tok::Arrow),
            }
        }
    }

    /// Whether `1/2:` starts `ahead` tokens on.
    fn is_weight_at(&self, ahead: usize) -> bool {
        let is_part = |tok: Tok| {
            matches!(tok, Tok::Number | Tok::Decimal | Tok::Name | Tok::Arith(_) | Tok::LParen | Tok::RParen)
        };
        let length = (ahead..ahead + MAX_WEIGHT).take_while(|&at| is_part(self.peek(at).tok)).count();
        length > 0 && self.peek(ahead + length).tok == Tok::Colon
    }

    fn arm_body(&mut self) -> Outcome {
        self.enclose(|pass| pass.sequence(None))?;
        self.leave_scopes();
        Ok(())
    }

    /// `if b -> S [] b -> S fi` and `do b -> S [] b -> S od`.
    pub(super) fn guarded(&mut self) -> Outcome {
        let (opening, closer, spelling) =
            if self.key() == Some(Key::If) { (Key::GuardedIf, Key::Fi, "fi") } else { (Key::GuardedDo, Key::Od, "od") };
        let header = self.pass(Tok::Key(opening));
        let outer = self.arms.take();
        self.eat(Tok::Box);
        loop {
            self.emit(Tok::Box);
            self.test()?;
            self.expect(Tok::Arrow, "`->`")?;
            self.arm_body()?;
            if !self.eat(Tok::Box) {
                break;
            }
        }
        self.arms = outer;
        self.emit(Tok::Key(closer));
        self.close(header, Tok::Key(closer), spelling)?;
        if closer == Key::Od { self.labels(false) } else { Ok(()) }
    }

    pub(super) fn at_alternative(&self) -> bool {
        let gap = self.separators();
        self.peek(gap).tok == Tok::Box && !self.ends_arm(gap)
    }

    /// The rest of `S [] S [] S`. The first statement began at the token `first`, and its output at `emitted`.
    pub(super) fn alternatives(&mut self, first: usize, emitted: usize) -> Outcome {
        let bar = self.peek(self.separators());
        let opening = [Tok::Key(Key::GuardedIf), Tok::Box, Tok::Open].map(|tok| (tok, bar.span));
        self.out.tokens.splice(emitted..emitted, opening);
        self.emit(Tok::Close);
        let mut last = bar;
        while self.at_alternative() {
            self.skip_separators();
            self.pass(Tok::Box);
            last = self.peek(0);
            if self.ends_sequence(0) {
                return Err(self.expected("a statement"));
            }
            self.enclose(Self::single_statement)?;
        }
        self.emit(Tok::Key(Key::Fi));

        // Some books let `;` bind tighter than `[]`. Brackets or a line of its own show what is meant.
        let is_unclear =
            |arm: Token, neighbour: Token| !arm.tok.opens_group() && (bar.starts_line || !neighbour.starts_line);
        let gap = self.separators();
        let has_before = first > 0 && self.tokens[first - 1].tok == Tok::Semicolon;
        if (has_before && is_unclear(self.tokens[first], self.tokens[first]))
            || (gap > 0 && !self.ends_sequence(gap) && is_unclear(last, self.peek(gap)))
        {
            let message = "this `[]` is read as choosing between single statements".to_string();
            self.warn(bar, message, "write `(S1; S2) [] S3` or `S1; (S2 [] S3)` to say which is meant");
        }
        Ok(())
    }

    pub(super) fn at_choice(&self) -> bool {
        let is_variable = self.follows(1, Tok::LBracket) || (self.word(1) == "b" && self.word(2) == "=");
        (self.is_word_at(0, &["switch", "case"]) && !is_variable)
            || (self.is_word_at(0, &["choose"]) && self.is_weight_at(1))
    }

    pub(super) fn choice(&mut self) -> Outcome {
        let outer = self.arms;
        if self.is_word_at(0, &["switch"]) {
            self.switch()?;
        } else if self.is_word_at(0, &["case"]) {
            self.case_of()?;
        } else {
            self.choose()?;
        }
        self.arms = outer;
        self.emit(Tok::Key(Key::Fi));
        Ok(())
    }

    /// `switch (a) { case 1: S default: S }`
    fn switch(&mut self) -> Outcome {
        self.pass(Tok::Key(Key::Switch));
        self.test()?;
        let opener = self.peek(0);
        self.expect(Tok::LBrace, "`{`")?;
        self.arms = Some(Arms::Switch);
        while !matches!(self.tok(), Tok::RBrace | Tok::Eof) {
            self.emit(Tok::Box);
            if self.is_default_at(0) {
                self.default();
            } else if self.is_word_at(0, &["case"]) {
                self.skip_keyword();
                self.values()?;
                if self.tokens[self.at - 1].tok == Tok::Arrow {
                    self.at -= 1;
                    return Err(self.expected("`:`").hint("a case of a `switch` ends with `break`"));
                }
            } else {
                return Err(self.expected("`case`, `default` or `}`"));
            }
            self.arm_body()?;
        }
        self.close(opener, Tok::RBrace, "}").map(drop)
    }

    /// `case a of 1: S; 2, 3: S else S esac`
    fn case_of(&mut self) -> Outcome {
        let header = self.pass(Tok::Key(Key::CaseOf));
        self.arms = None;
        self.test()?;
        if !self.is_word_at(0, &["of"]) {
            return Err(self.expected("`of`").hint("write `case x of 1: S esac`, or put this inside a `switch`"));
        }
        self.skip_keyword();
        self.arms = Some(Arms::CaseOf);
        while !self.is_word_at(0, &["esac"]) && self.tok() != Tok::Key(Key::End) {
            if self.is_bar_at(0) {
                self.skip();
            }
            self.emit(Tok::Box);
            if self.is_default_at(0) || self.tok() == Tok::Key(Key::Else) {
                self.default();
            } else if self.are_values_at(0) {
                self.values()?;
            } else if let Some(name) = self.constant_place_at(0) {
                self.out.tokens.push((Tok::Name, name));
                self.pass(Tok::Colon);
            } else {
                return Err(self.expected(&format!("a value and `:`, or `esac` to close {}", self.construct(header))));
            }
            self.arm_body()?;
        }
        self.skip_keyword();
        Ok(())
    }

    fn default(&mut self) {
        self.emit(Tok::Colon);
        self.skip_keyword();
        if matches!(self.tok(), Tok::Colon | Tok::Arrow) {
            self.skip();
        }
    }

    /// `1, 2:`
    fn values(&mut self) -> Outcome {
        self.expression()?;
        while self.tok() == Tok::Comma {
            self.pass(Tok::Comma);
            self.expression()?;
        }
        if !matches!(self.tok(), Tok::Colon | Tok::Arrow) {
            return Err(self.expected("`:`"));
        }
        self.pass(Tok::Colon);
        Ok(())
    }

    /// `choose 1/2: S or 1/2: S ro`. Each arm lies inside the `else` of the one before, so it counts as nesting.
    fn choose(&mut self) -> Outcome {
        let header = self.peek(0);
        let depth = self.depth;
        self.emit(Tok::Key(Key::Choose));
        self.arms = Some(Arms::Choose);
        while self.depth == depth || (self.tok() == Tok::Key(Key::Or) && self.is_weight_at(1)) {
            self.depth += 1;
            if self.depth + 1 >= MAX_NESTING {
                let message = format!("the arms of `choose` are nested deeper than the limit of {MAX_NESTING}");
                return Err(self.fault(message));
            }
            self.emit(Tok::Box);
            self.skip_keyword();
            self.weight()?;
            self.arm_body()?;
        }
        self.depth = depth;
        if !self.is_word_at(0, &["ro"]) {
            return Err(self.expected(&format!("`or` and a weight, or `ro` to close {}", self.construct(header))));
        }
        self.skip_keyword();
        Ok(())
    }

    /// A weight and its colon, which `is_weight_at` has found.
    fn weight(&mut self) -> Outcome {
        let is_bracketed = self.eat(Tok::LParen);
        while self.tok() != Tok::Colon {
            if is_bracketed && self.tok() == Tok::RParen && self.peek(1).tok == Tok::Colon {
                self.skip();
            } else if self.tok() != Tok::Name {
                self.pass(self.tok());
            } else if !self.eat_constant() {
                return Err(self.expected("a number or a `const` as the weight"));
            }
        }
        self.pass(Tok::Colon);
        Ok(())
    }
}
