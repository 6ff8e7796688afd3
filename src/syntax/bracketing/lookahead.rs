//! Statements that start with an operand, and are known only by what follows it.

use super::Bracketer;
use super::phrase::MAX_EXPRESSION;
use crate::syntax::outline::STAR;
use crate::syntax::sheet::LONE_WORDS;
use crate::syntax::token::{Key, Tok, is_arrow, touches_next};

impl Bracketer<'_> {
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

    /// The offset of the token after the operand that starts `ahead`: stars, a name or parentheses, and any indices,
    /// arguments and fields.
    pub(super) fn past_operand(&self, ahead: usize) -> Option<usize> {
        let first = (ahead..ahead + MAX_EXPRESSION).find(|&at| self.peek(at).tok != STAR)?;
        let mut after = match self.peek(first).tok {
            Tok::LParen => self.past_brackets(first)?,
            tok if tok.is_word() => first + 1,
            _ => return None,
        };
        while after < ahead + MAX_EXPRESSION {
            after = match self.peek(after).tok {
                Tok::LParen | Tok::LBracket if !self.peek(after).starts_line => self.past_brackets(after)?,
                Tok::Through | Tok::Member => after + 2,
                _ => return Some(after),
            };
        }
        None
    }

    /// Whether the token `ahead` is `:=`, `=` or `<-`.
    fn is_assignment_at(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).tok, Tok::Assign | Tok::Equals) || is_arrow(self.tokens, self.at + ahead)
    }

    /// Whether `x, A[i] :=` starts `ahead` tokens on.
    pub(super) fn at_targets(&self, ahead: usize) -> bool {
        let mut first = ahead;
        while first < ahead + MAX_EXPRESSION
            && let Some(after) = self.past_operand(first)
        {
            // In `for (f(a), i = 0; …` the comma is between statements, and in `print *p, x = 1` between values.
            let is_call = self.peek(first).tok.is_word() && self.peek(after - 1).tok == Tok::RParen;
            if is_call || self.is_word_at(first, &["print_all"]) || (first == ahead && self.is_lone_keyword(first)) {
                return false;
            } else if self.peek(after).tok != Tok::Comma {
                return first > ahead && self.is_assignment_at(after);
            }
            first = after + 1;
        }
        false
    }

    fn is_lone_keyword(&self, ahead: usize) -> bool {
        matches!(self.key_at(ahead), Some(Key::Stop | Key::Break | Key::Continue | Key::Return | Key::Print))
    }

    /// Whether `(q, r) =` starts here.
    pub(super) fn at_bracketed_names(&self) -> bool {
        let is_list = self.peek(1).tok == Tok::RParen || matches!(self.peek(2).tok, Tok::Comma | Tok::RParen);
        self.tok() == Tok::LParen
            && is_list
            && self.past_brackets(0).is_some_and(|after| matches!(self.peek(after).tok, Tok::Assign | Tok::Equals))
    }

    /// Whether the `(` here starts `(q, r) = …`, `(*p) = …`, `(e).f = …` or `(f)(a)`, and not a group of statements.
    pub(super) fn at_bracketed_target(&self) -> bool {
        if self.tok() != Tok::LParen {
            return false;
        }
        let Some(after) = self.past_brackets(0) else { return false };
        let is_star = self.peek(1).tok == STAR && self.past_operand(1) == Some(after - 1);
        let is_name = self.peek(1).tok == Tok::Name && after == 3 && !self.is_word_at(1, LONE_WORDS);
        match self.peek(after).tok {
            Tok::Through | Tok::Member => true,
            Tok::Assign | Tok::Equals => self.peek(1).tok == STAR || self.at_bracketed_names(),
            Tok::Update(_) | Tok::Bump(_) | Tok::LParen | Tok::Comma => {
                (is_star || is_name) && !self.peek(after).starts_line
            }
            _ => false,
        }
    }

    /// If `*p :=` starts here, the offset of its `:=`.
    pub(super) fn store_ahead(&self) -> Option<usize> {
        if self.tok() != STAR {
            return None;
        }
        let mut after = self.past_operand(0)?;
        after += usize::from(matches!(self.peek(after).tok, Tok::Bump(_)));
        (self.is_assignment_at(after) || matches!(self.peek(after).tok, Tok::Update(_))).then_some(after)
    }

    /// Whether a test starts here that has no `if`, but a `goto` after it.
    pub(super) fn at_bare_test(&self) -> bool {
        if !self.outline.has_gotos || !self.starts_like_test() {
            return false;
        }
        let ends = |&ahead: &usize| {
            let token = self.peek(ahead);
            !token.tok.may_stand_in_test() || (token.starts_line && !self.peek(ahead - 1).tok.wants_operand())
        };
        let Some(end) = (1..MAX_EXPRESSION).find(ends) else { return false };
        let gap = (end..).take_while(|&ahead| self.peek(ahead).tok == Tok::Semicolon).count();
        self.peek(end + gap).tok == Tok::Key(Key::Goto)
    }

    /// Whether what starts here is an expression and no statement.
    fn starts_like_test(&self) -> bool {
        let is_opener = |&ahead: &usize| matches!(self.peek(ahead).tok, Tok::LParen | Tok::LBracket);
        let first = (0..MAX_EXPRESSION).take_while(is_opener).count();
        let tok = self.peek(first).tok;
        if matches!(tok, Tok::Number | Tok::Any | Tok::Range | Tok::Key(Key::Not | Key::True | Key::False)) {
            return true;
        }
        let Some(mut after) = self.past_operand(first) else { return false };
        let is_call = self.peek(after - 1).tok == Tok::RParen && !matches!(tok, Tok::Maybe(Key::Predicate(_)));
        let is_keyword = tok != Tok::Name && tok != STAR && !matches!(tok, Tok::Maybe(Key::Predicate(_)));
        let is_alone = after == first + 1
            || (self.peek(first + 1).tok == Tok::LBracket && touches_next(self.tokens, self.at + first));
        after += (0..first)
            .take_while(|closed| matches!(self.peek(after + closed).tok, Tok::RParen | Tok::RBracket))
            .count();
        let next = self.peek(after);
        match next.tok {
            _ if self.is_assignment_at(after) || (first > 0 && self.at_bracketed_target()) => false,
            // `print -x`, `int *p` and `error -1` are statements.
            _ if self.at_declaration()
                || self.is_word_at(first, &["error"]) && !matches!(next.tok, Tok::Compare(_)) =>
            {
                false
            }
            Tok::Compare(_) if !next.starts_line => !is_keyword || is_alone,
            Tok::Arith(_) | Tok::Key(Key::And | Key::Or) | Tok::Maybe(Key::Mod) if !next.starts_line => {
                !matches!(tok.key(), Some(Key::Print | Key::Read | Key::Return | Key::Assume | Key::Assert))
            }
            Tok::Semicolon | Tok::Label(_) | Tok::Key(Key::Goto) => {
                !is_keyword && !is_call && !self.is_word_at(first, LONE_WORDS)
            }
            _ => false,
        }
    }
}
