//! Elementary blocks, tests and expressions: where they end, and which of their words are keywords.

use super::{Bracketer, Outcome};
use crate::syntax::Fault;
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::lexer::label_number;
use crate::syntax::outline::{STAR, is_double_star};
use crate::syntax::token::{Key, Tok, is_arrow, touches_next};

pub const MAX_EXPRESSION: usize = 4_000;

impl Bracketer<'_> {
    /// An elementary statement with its brackets and labels, and a `;`.
    pub(super) fn elementary(&mut self) -> Outcome {
        let start = self.out.tokens.len();
        self.labelled(Self::action)?;
        // A bare `return` at the end of `main` leaves nothing.
        if self.out.tokens.len() > start {
            self.emit(Tok::Semicolon);
        }
        Ok(())
    }

    fn labelled(&mut self, inner: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let bracketed = self.tok() == Tok::LBracket && !self.at_range();
        if bracketed {
            self.pass(Tok::BlockOpen);
        }
        inner(self)?;
        if !bracketed {
            return self.bare_labels();
        }
        self.eat(Tok::Semicolon);
        self.emit(Tok::BlockClose);
        self.expect(Tok::RBracket, "`]`")?;
        self.labels(true)
    }

    /// The labels of a block that has no brackets.
    pub(super) fn bare_labels(&mut self) -> Outcome {
        if matches!(self.tok(), Tok::Label(_)) && !matches!(self.out.tokens.last(), Some((Tok::Key(_), _))) {
            // Without brackets `x := y^2` would silently lose its exponent.
            let hint = "write `y ** 2`; a label needs brackets, as in `[x := y]^2`";
            return Err(self.fault("this could be a power or a label").hint(hint));
        }
        self.labels(false)
    }

    /// Whether the `[` here opens `[1, 6]` rather than a block.
    fn at_range(&self) -> bool {
        if self.at_targets(1) {
            return false;
        }
        let mut depth = 0;
        for (ahead, token) in self.tokens[self.at..].iter().enumerate().take(MAX_EXPRESSION) {
            match token.tok {
                Tok::LParen | Tok::LBracket | Tok::LBrace | Tok::RecordOpen => depth += 1,
                Tok::RParen | Tok::RBracket | Tok::RBrace if depth == 1 => return false,
                Tok::RParen | Tok::RBracket | Tok::RBrace | Tok::RecordClose => depth -= 1,
                Tok::Comma | Tok::Semicolon if depth == 1 => return self.peek(ahead + 1).tok != Tok::RBracket,
                Tok::Key(Key::Goto) => return false,
                Tok::Maybe(Key::Print) if ahead == 1 && !self.assigned.contains(self.word(1)) => return false,
                tok if tok.assigns() => return false,
                _ => {}
            }
        }
        false
    }

    /// Labels in any spelling; a bare number counts only after a bracket.
    pub(super) fn labels(&mut self, after_bracket: bool) -> Outcome {
        loop {
            let first = self.peek(0);
            let (number, length) = match (first.tok, self.peek(1).tok, self.peek(2).tok) {
                (Tok::Label(number), ..) => (number, 1),
                (Tok::Number, ..) if after_bracket && !first.starts_line => {
                    (label_number(self.word(0), first.span.start)?, 1)
                }
                (Tok::LBracket, Tok::Number, Tok::RBracket) => (label_number(self.word(1), first.span.start)?, 3),
                _ => return Ok(()),
            };
            self.out.tokens.push((Tok::Label(number), first.span.to(self.peek(length - 1).span)));
            self.at += length;
        }
    }

    /// A test with its labels. Returns whether it stood in parentheses, as in C.
    pub(super) fn test(&mut self) -> Outcome<bool> {
        self.in_test = true;
        let c_style = self.test_in_either_style()?;
        self.in_test = false;
        Ok(c_style)
    }

    /// Whether the `*` here starts the body in `if (b) *p = 1;`, and does not go on as in `if (a) * b = 1 then`.
    fn at_stored_body(&self) -> bool {
        let Some(assignment) = self.store_ahead() else { return false };
        for ahead in assignment..MAX_EXPRESSION {
            let before = self.peek(ahead - 1);
            let token = self.peek(ahead);
            if matches!(token.tok, Tok::LBrace | Tok::Arrow | Tok::Key(Key::Then | Key::Do | Key::Goto)) {
                return false;
            } else if !token.tok.may_stand_in_test() || (token.starts_line && !before.tok.wants_operand()) {
                break;
            }
        }
        touches_next(self.tokens, self.at) || self.peek(assignment).tok != Tok::Equals
    }

    /// Whether the token here continues a test that has started with parentheses.
    fn test_goes_on(&self) -> bool {
        let is_called = self.tok() == Tok::LParen
            && touches_next(self.tokens, self.at - 1)
            && self.past_operand(0).is_some_and(|after| {
                matches!(self.peek(after).tok, Tok::Compare(_) | Tok::Key(Key::Then | Key::Do | Key::Goto))
            });
        is_called
            || matches!(self.tok(), Tok::Member | Tok::Through)
            || (self.infix(false).is_some() && !self.at_stored_body())
    }

    fn test_in_either_style(&mut self) -> Outcome<bool> {
        let start = self.at;
        let emitted = self.out.tokens.len();
        let keywords = self.out.keywords.len();
        let warnings = self.out.warnings.len();
        if self.eat(Tok::LParen) {
            let inner = self.labelled(Self::expression);
            if inner.is_ok() && self.eat(Tok::RParen) && !self.test_goes_on() {
                return self.labels(false).map(|()| true);
            }
            // The parentheses held only a part of the test.
            self.at = start;
            self.out.tokens.truncate(emitted);
            self.out.keywords.truncate(keywords);
            self.out.warnings.truncate(warnings);
        }
        self.labelled(Self::expression).map(|()| false)
    }

    /// `{…}` after `?=` or in a declaration.
    pub(super) fn set(&mut self) -> Outcome {
        self.pass(self.tok());
        loop {
            let is_value = matches!(self.tok(), Tok::Number | Tok::Decimal | Tok::Key(Key::True | Key::False));
            if is_value || matches!(self.tok(), Tok::Arith(_) | Tok::Comma | Tok::Colon | Tok::Range) {
                self.pass(self.tok());
            } else if !self.eat_constant() {
                break;
            }
        }
        // The grammar reports the error if this is not `}`.
        self.pass(self.tok());
        Ok(())
    }

    /// The operator here, if it continues an expression. With `assignment_open`, `=` assigns and does not compare.
    fn infix(&self, assignment_open: bool) -> Option<Tok> {
        match self.tok() {
            tok if (tok == Tok::Key(Key::Or) || self.peek(0).starts_line) && self.ends_arm(0) => None,
            Tok::Equals if assignment_open => Some(Tok::Assign),
            Tok::Equals => Some(Tok::Compare(Compare::Eq)),
            tok @ (Tok::Assign | Tok::Update(_)) if assignment_open => Some(tok),
            tok @ (Tok::Arith(_) | Tok::Compare(_) | Tok::Key(Key::And | Key::Or)) => Some(tok),
            _ if self.key() == Some(Key::Mod) => Some(Tok::Arith(Arith::Rem)),
            _ => None,
        }
    }

    pub(super) fn expression(&mut self) -> Outcome {
        self.phrase(false, false)
    }

    /// A target and what assigns to it, as in `A[i] := a`, `x++` and `x ?= {0, 1}`.
    pub(super) fn assignment(&mut self) -> Outcome {
        self.phrase(true, false)
    }

    /// The expression after a `:=` or `=` that has been passed.
    pub(super) fn value(&mut self, assigned_by_equals: bool) -> Outcome {
        self.phrase(false, assigned_by_equals)
    }

    /// Whether the `*` here starts the next line's `*p := a`.
    fn at_stored_line(&self) -> bool {
        let assigns = |ahead: usize| {
            matches!(self.peek(ahead).tok, Tok::Assign | Tok::Update(_))
                || (!self.in_test && touches_next(self.tokens, self.at))
        };
        self.peek(0).starts_line && self.store_ahead().is_some_and(assigns)
    }

    /// Operands and operators in turn, for as long as they go on. `assignment_open` says that a `:=` may still come.
    /// `assigned_by_equals` says that it has come as `=`, after which another `=` would be ambiguous.
    fn phrase(&mut self, mut assignment_open: bool, mut assigned_by_equals: bool) -> Outcome {
        let start = self.at;
        let mut depth = 0_usize;
        let mut wants_operand = true;
        let mut has_range = false;
        let emitted = self.out.tokens.len();
        let last = |pass: &Self| pass.out.tokens.last().map_or(Tok::Eof, |&(tok, _)| tok);
        let is_printed = matches!(last(self), Tok::Key(Key::Print | Key::Fail) | Tok::Comma);
        let mut has_call = false;
        loop {
            if self.at - start > MAX_EXPRESSION {
                return Err(Fault::too_long(self.peek(0).span.start, "this expression", MAX_EXPRESSION, "tokens"));
            }
            let at_target = assignment_open && depth == 0;
            if at_target && !wants_operand && is_arrow(self.tokens, self.at) {
                self.pass(Tok::Assign);
                self.skip();
                wants_operand = true;
                assignment_open = false;
                continue;
            }
            let tok = match self.tok() {
                _ if wants_operand && has_range && self.at_infinite_bound() => Tok::Any,
                Tok::Text if wants_operand && !is_printed && !(has_call && depth > 0) => {
                    let hint = "a string may be printed, or passed in a call";
                    return Err(self.unsupported("strings as values").hint(hint));
                }
                Tok::Name if matches!(last(self), Tok::Through | Tok::Member) => Tok::Name,
                _ if wants_operand => self.operand(at_target && self.at == start && !self.follows(1, Tok::LParen))?,
                Tok::LBracket if last(self) == Tok::Name && self.at_index(at_target) => Tok::LBracket,
                Tok::LBracket if last(self) == Tok::RBracket && self.is_second_index() => {
                    return Err(self.arrays_of_arrays());
                }
                Tok::LParen if self.at_arguments(last(self)) => {
                    self.emit(Tok::Apply);
                    has_call = true;
                    Tok::LParen
                }
                Tok::Bump(op) if self.at_postfix(last(self), at_target) => Tok::Postfix(op),
                Tok::Bump(_) if at_target && self.tokens[start].tok == STAR => {
                    let message = "this could change the pointer or what it points to";
                    return Err(self.fault(message).hint("write `(*p)++` or `p++`"));
                }
                STAR if depth == 0 && self.at_stored_line() => break,
                STAR if self.at_power() => {
                    self.skip();
                    Tok::Arith(Arith::Power)
                }
                tok @ (Tok::Through | Tok::Member) => tok,
                tok @ (Tok::RParen | Tok::RBracket | Tok::RecordClose | Tok::Comma | Tok::Tag) if depth > 0 => tok,
                Tok::Semicolon if depth > 0 && self.separates_items() => Tok::Comma,
                Tok::Choose if at_target => {
                    self.pass(Tok::Choose);
                    return self.set();
                }
                Tok::Bump(_) if at_target => {
                    self.pass(self.tok());
                    return Ok(());
                }
                Tok::Equals if assigned_by_equals && depth == 0 => {
                    let message = "a second `=` could assign or compare";
                    return Err(self.fault(message).hint("write two assignments, or `==`"));
                }
                Tok::Any if !self.peek(0).starts_line => {
                    return Err(self.unsupported("conditional expressions (`b ? x : y`)").hint("write an `if`"));
                }
                Tok::Dot if self.peek(1).tok.is_word() => return Err(self.spaced_field(0)),
                Tok::Arrow if self.word_follows(1) && (depth > 0 || (!self.in_test && self.arms.is_none())) => {
                    return Err(self.spaced_field(0));
                }
                _ => match self.infix(at_target) {
                    Some(operator) => operator,
                    None if depth == 0 => break,
                    None => return Err(self.expected("an operator or a closing bracket")),
                },
            };
            assigned_by_equals |= tok == Tok::Assign && self.tok() == Tok::Equals;
            has_range |=
                tok == Tok::Key(Key::Rand) || (tok == Tok::LBracket && !matches!(last(self), Tok::Memory | Tok::Name));
            has_call |= tok == Tok::Callee;
            assignment_open &= !matches!(tok, Tok::Assign | Tok::Update(_));
            match tok {
                Tok::LParen | Tok::LBracket | Tok::RecordOpen => depth += 1,
                Tok::RParen | Tok::RBracket | Tok::RecordClose => depth -= 1,
                _ => {}
            }
            wants_operand = !tok.ends_operand();
            self.pass(tok);
        }
        self.check_phrase(emitted);
        Ok(())
    }

    /// Whether the `++` here gives a value, and is not the whole statement's. `last` was emitted before it.
    fn at_postfix(&self, last: Tok, at_target: bool) -> bool {
        let goes_on = matches!(self.peek(1).tok, Tok::Assign | Tok::Equals | Tok::Update(_) | Tok::Through);
        matches!(last, Tok::Name | Tok::RBracket | Tok::RParen) && !self.peek(0).starts_line && (!at_target || goes_on)
    }

    /// Whether the `(` here calls the operand that ends with `last`.
    fn at_arguments(&self, last: Tok) -> bool {
        !self.peek(0).starts_line
            && (matches!(last, Tok::Name | Tok::RParen)
                || (last == Tok::RBracket && touches_next(self.tokens, self.at - 1)))
    }

    /// Whether the `*` here starts `**`, and is not that of `a * *p` written without the second space.
    fn at_power(&mut self) -> bool {
        if !is_double_star(self.tokens, self.at) {
            return false;
        }
        let may_point = self.peek(2).tok.is_word() || matches!(self.peek(2).tok, STAR | Tok::LParen);
        if !may_point || !touches_next(self.tokens, self.at + 1) {
            return true;
        }
        let is_product = self.outline.has_pointers || !touches_next(self.tokens, self.at - 1);
        if is_product {
            let message = "this `**` is read as a product with what a pointer points to".to_string();
            self.warn(self.peek(0), message, "write `a * *p`, or `a ** b` for a power");
        }
        !is_product
    }

    /// Whether the `[` here, after a `]`, is no label. `M[a][2]` has one.
    fn is_second_index(&self) -> bool {
        let opener = self.out.tokens.iter().rposition(|&(tok, _)| tok == Tok::LBracket);
        let is_index = opener.is_some_and(|opener| opener > 0 && self.out.tokens[opener - 1].0 == Tok::Name);
        is_index && touches_next(self.tokens, self.at - 1)
    }

    /// Whether the word here is a bound of `[-oo, 0]` or `rand(0, +inf)`, where `?` means the same.
    fn at_infinite_bound(&self) -> bool {
        if self.tok().key() != Some(Key::Infinity) || self.assigned.contains(self.word(0)) {
            return false;
        }
        matches!(
            (self.tokens[self.at - 1].tok, self.peek(1).tok),
            (Tok::Arith(Arith::Sub), Tok::Comma | Tok::Semicolon)
                | (Tok::Arith(Arith::Add) | Tok::Comma | Tok::Semicolon, Tok::RBracket | Tok::RParen)
        )
    }

    /// Whether the `;` here stands inside `[1; 6]` or `f(a; r)`, and does not end a statement with an open bracket.
    fn separates_items(&self) -> bool {
        !self.peek(1).starts_line && !matches!(self.peek(2).tok, Tok::Assign | Tok::Equals)
    }
}
