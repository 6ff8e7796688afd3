//! Elementary blocks, tests and expressions: where they end, and which of their words are keywords.

use super::{Bracketer, Outcome};
use crate::base::text::{grouped, quoted};
use crate::syntax::Fault;
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::lexer::label_number;
use crate::syntax::token::{Key, Tok, Token, is_arrow, is_assigned};

const MAX_EXPRESSION: usize = 4_000;

impl Bracketer<'_> {
    pub(super) fn arrays(&self) -> Fault {
        self.unsupported("arrays other than `M`").hint("write `M[a + i]` for an element of the array at address `a`")
    }

    pub(super) fn functions(&self) -> Fault {
        self.unsupported("functions with results")
            .hint("declare `proc f(val x, res y) is … end` and write `call f(a, z)`")
    }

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
        if bracketed {
            self.eat(Tok::Semicolon);
            self.emit(Tok::BlockClose);
            self.expect(Tok::RBracket, "`]`")?;
        } else if matches!(self.tok(), Tok::Label(_)) && !matches!(self.out.tokens.last(), Some((Tok::Key(_), _))) {
            // Without brackets `x := y^2` would silently lose its exponent.
            return Err(self
                .unsupported("powers")
                .hint("multiply instead; a label needs brackets, as in `[x := y]^2`"));
        }
        self.labels(bracketed)
    }

    /// Whether the `[` here opens `[1, 6]` rather than a block.
    fn at_range(&self) -> bool {
        let mut depth = 0;
        for (ahead, token) in self.tokens[self.at..].iter().enumerate().take(MAX_EXPRESSION) {
            match token.tok {
                Tok::LParen | Tok::LBracket | Tok::LBrace => depth += 1,
                Tok::RParen | Tok::RBracket | Tok::RBrace if depth == 1 => return false,
                Tok::RParen | Tok::RBracket | Tok::RBrace => depth -= 1,
                Tok::Comma | Tok::Semicolon if depth == 1 => return self.peek(ahead + 1).tok != Tok::RBracket,
                Tok::Key(Key::Goto) => return false,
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
        let start = self.at;
        let (emitted, keywords, warnings) = (self.out.tokens.len(), self.out.keywords.len(), self.out.warnings.len());
        if self.eat(Tok::LParen) {
            let inner = self.labelled(|pass| pass.phrase(false));
            if inner.is_ok() && self.eat(Tok::RParen) && self.infix(false).is_none() {
                return self.labels(false).map(|()| true);
            }
            // The parentheses held only a part of the test.
            self.at = start;
            self.out.tokens.truncate(emitted);
            self.out.keywords.truncate(keywords);
            self.out.warnings.truncate(warnings);
        }
        self.labelled(|pass| pass.phrase(false)).map(|()| false)
    }

    fn action(&mut self) -> Outcome {
        let next = self.peek(1);
        match self.key() {
            Some(key @ (Key::Skip | Key::Stop | Key::Break | Key::Continue)) => drop(self.pass(Tok::Key(key))),
            Some(key @ (Key::Print | Key::Assume | Key::Assert | Key::Read)) => {
                self.pass(Tok::Key(key));
                if key == Key::Read && self.tok().is_word() && self.peek(1).tok != Tok::LBracket {
                    return self.name();
                }
                self.phrase(false)?;
            }
            Some(Key::Goto) => self.goto()?,
            Some(Key::Return) => self.return_action()?,
            Some(Key::Call) => {
                self.pass(Tok::Key(Key::Call));
                self.name()?;
                if self.tok() == Tok::LParen && !self.peek(0).starts_line {
                    self.phrase(false)?;
                }
            }
            _ if matches!(self.tok(), Tok::Bump(_)) => {
                self.pass(self.tok());
                self.name()?;
            }
            // `y b= …` assigns a truth value.
            _ if self.tok().is_word() && self.word(1) == "b" && !next.starts_line && self.word(2) == "=" => {
                self.pass(Tok::Name);
                self.skip();
                self.pass(Tok::Assign);
                self.phrase(false)?;
            }
            _ if self.tok().is_word() && (is_assigned(self.tokens, self.at) || next.tok == Tok::LBracket) => {
                self.phrase(true)?
            }
            _ => return Err(self.not_a_statement()),
        }
        Ok(())
    }

    fn not_a_statement(&self) -> Fault {
        let word = self.word(0);
        match (self.tok(), word.to_ascii_lowercase().as_str(), self.peek(1).tok) {
            (Tok::Arith(Arith::Mul), ..) => self.unsupported("pointers"),
            (Tok::Key(_), _, next) if next.assigns() => {
                self.fault(format!("{} is a keyword and cannot be assigned", quoted(word)))
            }
            (tok, ..) if !tok.is_word() => self.expected("a statement"),
            (_, "ifz" | "ifnz" | "ifn" | "ifnot" | "iffalse" | "iftrue", _) => {
                self.fault(format!("expected a test and `goto` after {}", quoted(word)))
            }
            (_, "switch" | "case", _) => self.unsupported("`switch` statements"),
            (_, "struct" | "record", _) | (_, _, Tok::Dot) => self.unsupported("records"),
            (_, "array", _) => self.arrays(),
            (_, "function" | "fun" | "func" | "def" | "fn", _) => self.functions(),
            _ if self.text[self.peek(0).span.end..].starts_with("--") => self
                .fault(format!("expected `:=` after {}, found a comment", quoted(word)))
                .hint("`-- ` starts a comment; end a decrement with `;`"),
            (_, _, next) => {
                let found = super::describe(self.text, self.peek(1).span);
                let fault =
                    self.with_spelling_hint(self.fault(format!("expected `:=` after {}, found {found}", quoted(word))));
                if next == Tok::LParen && fault.hint.is_none() { self.functions() } else { fault }
            }
        }
    }

    /// `{…}` after `?=` or in a declaration.
    pub(super) fn set(&mut self) -> Outcome {
        self.pass(self.tok());
        while matches!(self.tok(), Tok::Number | Tok::Decimal | Tok::Arith(_) | Tok::Comma | Tok::Colon | Tok::Range) {
            self.pass(self.tok());
        }
        // The grammar reports the error if this is not `}`.
        self.pass(self.tok());
        Ok(())
    }

    /// The operator here, if it continues an expression.
    fn infix(&self, assignment_open: bool) -> Option<Tok> {
        match self.tok() {
            Tok::Equals if assignment_open => Some(Tok::Assign),
            Tok::Equals => Some(Tok::Compare(Compare::Eq)),
            tok @ (Tok::Assign | Tok::Update(_)) if assignment_open => Some(tok),
            tok @ (Tok::Arith(_) | Tok::Compare(_) | Tok::Key(Key::And | Key::Or)) => Some(tok),
            _ if self.key() == Some(Key::Mod) => Some(Tok::Arith(Arith::Rem)),
            _ => None,
        }
    }

    /// Operands and operators in turn, for as long as they go on: an expression, or an assignment.
    pub(super) fn phrase(&mut self, mut assignment_open: bool) -> Outcome {
        let (start, mut depth) = (self.at, 0_usize);
        let (mut wants_operand, mut assigned_by_equals, mut has_range) = (true, false, false);
        loop {
            if self.at - start > MAX_EXPRESSION {
                return Err(self
                    .fault(format!("this expression is longer than the limit of {} tokens", grouped(MAX_EXPRESSION))));
            }
            let at_target = assignment_open && depth == 0;
            if at_target && !wants_operand && is_arrow(self.tokens, self.at) {
                self.pass(Tok::Assign);
                self.skip();
                (wants_operand, assignment_open) = (true, false);
                continue;
            }
            let tok = match self.tok() {
                _ if wants_operand && has_range && self.at_infinite_bound() => Tok::Any,
                _ if wants_operand => self.operand(at_target)?,
                Tok::RParen | Tok::RBracket | Tok::Comma if depth > 0 => self.tok(),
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
                    return Err(self
                        .fault("a second `=` could assign or compare")
                        .hint("write two assignments, or `==`"));
                }
                Tok::Dot if self.peek(1).tok.is_word() => return Err(self.unsupported("records")),
                _ => match self.infix(at_target) {
                    Some(operator) => operator,
                    None if depth == 0 => {
                        self.check_bitwise(start);
                        return Ok(());
                    }
                    None => return Err(self.expected("an operator or a closing bracket")),
                },
            };
            assigned_by_equals |= tok == Tok::Assign && self.tok() == Tok::Equals;
            has_range |= tok == Tok::Key(Key::Rand)
                || (tok == Tok::LBracket && !matches!(self.out.tokens.last(), Some((Tok::Memory, _))));
            assignment_open &= !matches!(tok, Tok::Assign | Tok::Update(_));
            match tok {
                Tok::LParen | Tok::LBracket => depth += 1,
                Tok::RParen | Tok::RBracket => depth -= 1,
                _ => {}
            }
            wants_operand = !matches!(tok, Tok::Name | Tok::Number | Tok::Any | Tok::RParen | Tok::RBracket)
                && !matches!(tok, Tok::Key(Key::True | Key::False));
            self.pass(tok);
        }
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

    /// Warns of a `&` or `|` since `start` that looks like an operator on bits.
    fn check_bitwise(&mut self, start: usize) {
        let phrase = &self.tokens[start..self.at];
        let is_single = |token: &Token| token.span.end == token.span.start + 1;
        let is_logical = |tok: Tok| {
            matches!(tok, Tok::Compare(_) | Tok::Equals)
                || matches!(tok.key(), Some(Key::Not | Key::True | Key::False | Key::Predicate(_)))
        };
        // The first `=` may be the assignment's.
        let has_logic =
            phrase.iter().enumerate().any(|(at, token)| is_logical(token.tok) && (at, token.tok) != (1, Tok::Equals));
        for (index, token) in phrase.iter().enumerate() {
            let Tok::Key(key @ (Key::And | Key::Or)) = token.tok else { continue };
            let after = |ahead: usize| phrase.get(index + ahead).map(|token| token.tok);
            let is_mask = after(1) == Some(Tok::Number) && matches!(after(2), None | Some(Tok::RParen));
            if is_single(token) && (is_mask || !has_logic) {
                let reading = if key == Key::And { "and" } else { "or" };
                let message =
                    format!("{} is read as `{reading}`, not as an operator on bits", quoted(token.span.of(self.text)));
                return self.warn(
                    *token,
                    message,
                    &format!("write `{reading}` if that is meant; `x % 2` gives the last bit"),
                );
            }
        }
    }

    /// Whether the `;` here stands inside `[1; 6]` or `f(a; r)`, and does not end a statement with an open bracket.
    fn separates_items(&self) -> bool {
        !self.peek(1).starts_line && !matches!(self.peek(2).tok, Tok::Assign | Tok::Equals)
    }

    /// What the token here stands for at the start of an operand.
    fn operand(&mut self, at_target: bool) -> Outcome<Tok> {
        let (word, next) = (self.word(0), self.peek(1));
        let applied = |bracket: Tok| next.tok == bracket && !next.starts_line;
        let is_label = self.peek(2).tok == Tok::Number
            && self.peek(3).tok == Tok::RBracket
            && self.peek(0).span.end < next.span.start;
        let no_arguments = matches!(self.out.tokens.last(), Some((Tok::LParen, _)));
        Ok(match self.tok() {
            Tok::Name if word == "M" && applied(Tok::LBracket) => Tok::Memory,
            Tok::Maybe(Key::Read | Key::Rand) if applied(Tok::LParen) && self.peek(2).tok == Tok::RParen => {
                // `input()` is one operand, which ends at its `)`.
                self.out.tokens.push((Tok::Any, self.peek(0).span));
                self.skip_keyword();
                self.skip();
                Tok::Any
            }
            Tok::Maybe(key @ (Key::Rand | Key::Predicate(_))) if applied(Tok::LParen) => Tok::Key(key),
            Tok::Maybe(Key::Read | Key::Rand) if !at_target && !self.assigned.contains(word) => Tok::Any,
            tok if tok.is_word() && applied(Tok::LParen) => return Err(self.with_spelling_hint(self.functions())),
            tok if tok.is_word() && applied(Tok::LBracket) && !is_label => return Err(self.arrays()),
            Tok::Name
                if matches!(word, "null" | "NULL")
                    || (matches!(word, "alloc" | "new")
                        && !next.starts_line
                        && (next.tok.is_word() || next.tok == Tok::Number)) =>
            {
                return Err(self.unsupported("pointers"));
            }
            tok if tok.is_word() => Tok::Name,
            Tok::Arith(Arith::Mul) if next.tok.is_word() => return Err(self.unsupported("pointers")),
            Tok::Arith(Arith::Mul)
                if matches!(next.tok, Tok::RParen | Tok::RBracket | Tok::Key(Key::Then | Key::Do)) =>
            {
                Tok::Any
            }
            Tok::Key(Key::And) if word == "&" => return Err(self.unsupported("pointers")),
            Tok::LBracket if next.tok == Tok::LBracket && self.peek(3).tok.assigns() => {
                return Err(self.unsupported("macros (`[[ … ]]`)"));
            }
            Tok::LBrace if self.peek(2).tok == Tok::Colon && next.tok.is_word() => {
                return Err(self.unsupported("records"));
            }
            Tok::LBrace => return Err(self.expected("an expression").hint("a random choice is written `x ?= {0, 1}`")),
            Tok::Key(Key::Infinity) => {
                return Err(self.expected("an expression").hint("`∞` is only a bound, as in `[0, ∞]`"));
            }
            Tok::Decimal => return Err(self.unsupported("numbers with a fraction").hint("variables hold integers")),
            Tok::RParen if no_arguments => Tok::RParen,
            tok @ (Tok::Number | Tok::Any | Tok::LParen | Tok::LBracket | Tok::Arith(Arith::Add | Arith::Sub)) => tok,
            tok @ Tok::Key(Key::Not | Key::True | Key::False) => tok,
            _ => return Err(self.expected("an expression")),
        })
    }
}
