//! Warnings for an expression that its author may mean otherwise than it is read.

use super::Bracketer;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::Span;
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::token::{Key, Tok};

type Phrase = [(Tok, Span)];

impl Bracketer<'_> {
    /// Checks the expression that was emitted from the index `first` on.
    pub(super) fn check_phrase(&mut self, first: usize) {
        let (before, phrase) = self.out.tokens.split_at(first);
        let is_test = self.in_test || matches!(before.last(), Some((Tok::Key(Key::Assume | Key::Assert), _)));
        let warnings = &mut self.out.warnings;
        warnings.extend(bitwise(self.text, phrase));
        warnings.extend(modulus_of_sum(self.text, phrase));
        warnings.extend(divided_fraction(self.text, phrase));
        if self.outline.compares_as_c {
            warnings.extend(lone_equals(self.text, phrase).filter(|_| is_test));
            warnings.extend(wide_negation(self.text, phrase));
            warnings.extend(octal(self.text, phrase));
        }
    }
}

/// A `&` or `|` that looks like an operator on bits.
fn bitwise(text: &str, phrase: &Phrase) -> Option<Fault> {
    let is_logical =
        |tok: Tok| matches!(tok, Tok::Compare(_) | Tok::Key(Key::Not | Key::True | Key::False | Key::Predicate(_)));
    let has_logic = phrase.iter().any(|&(tok, _)| is_logical(tok));
    for (index, &(tok, span)) in phrase.iter().enumerate() {
        let Tok::Key(key @ (Key::And | Key::Or)) = tok else { continue };
        let after = |ahead: usize| phrase.get(index + ahead).map(|&(tok, _)| tok);
        let is_mask = after(1) == Some(Tok::Number) && matches!(after(2), None | Some(Tok::RParen));
        if span.end == span.start + 1 && (is_mask || !has_logic) {
            let reading = if key == Key::And { "and" } else { "or" };
            let message = format!("{} is read as `{reading}`, not as an operator on bits", quoted(span.of(text)));
            let hint = format!("write `{reading}` if that is meant, or `op${reading}(a, b)` for bits");
            return Some(Fault::new(span.start, message).hint(hint));
        }
    }
    None
}

/// `x + y mod 4`. In mathematics `mod` takes the whole sum.
fn modulus_of_sum(text: &str, phrase: &Phrase) -> Option<Fault> {
    let mut in_sum = false;
    let mut outer = Vec::new();
    for pair in phrase.windows(2) {
        let (tok, span) = pair[1];
        match tok {
            Tok::LParen | Tok::LBracket | Tok::RecordOpen => outer.push(std::mem::take(&mut in_sum)),
            Tok::RParen | Tok::RBracket | Tok::RecordClose => in_sum = outer.pop().unwrap_or(false),
            Tok::Arith(Arith::Add | Arith::Sub) => in_sum |= pair[0].0.ends_operand(),
            Tok::Assign | Tok::Update(_) | Tok::Compare(_) | Tok::Comma | Tok::Key(Key::And | Key::Or) => {
                in_sum = false
            }
            Tok::Arith(Arith::Rem) if in_sum && span.of(text) != "%" => {
                let warning = Fault::new(span.start, "`a + b mod n` is read as `a + (b mod n)`");
                return Some(warning.hint("write that, or `(a + b) mod n`"));
            }
            _ => {}
        }
    }
    None
}

/// `1.0 / 2`
fn divided_fraction(text: &str, phrase: &Phrase) -> Option<Fault> {
    let (_, division) =
        phrase.iter().find(|(tok, _)| matches!(tok, Tok::Arith(Arith::Div) | Tok::Update(Arith::Div)))?;
    let (_, number) = phrase.iter().find(|(tok, span)| *tok == Tok::Number && span.of(text).contains('.'))?;
    let message = format!("{} is read as an integer, so this division truncates", quoted(number.of(text)));
    Some(Fault::new(division.start, message).hint("variables hold integers"))
}

fn lone_equals(text: &str, phrase: &Phrase) -> Option<Fault> {
    let (_, span) = phrase.iter().find(|(tok, span)| *tok == Tok::Compare(Compare::Eq) && span.of(text) == "=")?;
    let warning = Fault::new(span.start, "this `=` is read as a comparison, not as an assignment as in C");
    Some(warning.hint("write `==`, as elsewhere in the file"))
}

/// `!a == b`
fn wide_negation(text: &str, phrase: &Phrase) -> Option<Fault> {
    // The `!` whose operand is being read, here and outside each open bracket.
    let mut negation = None;
    let mut outer = Vec::new();
    let mut after_operand = false;
    for &(tok, span) in phrase {
        match tok {
            Tok::LParen | Tok::LBracket | Tok::RecordOpen => outer.push(negation.take()),
            Tok::RParen | Tok::RBracket | Tok::RecordClose => negation = outer.pop().flatten(),
            Tok::Key(Key::Not) if span.of(text) == "!" => negation = Some(span.start),
            Tok::Comma | Tok::Key(Key::And | Key::Or) => negation = None,
            Tok::Compare(_) | Tok::Arith(_) if after_operand => {
                if let Some(at) = negation {
                    let op = span.of(text);
                    let warning = Fault::new(at, format!("`!a {op} b` is read as `!(a {op} b)`, unlike in C"));
                    return Some(warning.hint(format!("write that, or `(!a) {op} b`")));
                }
            }
            _ => {}
        }
        after_operand = tok.ends_operand();
    }
    None
}

/// `010`
fn octal(text: &str, phrase: &Phrase) -> Option<Fault> {
    let differs =
        |digits: &str| digits.starts_with('0') && !digits.contains('.') && digits.trim_start_matches('0').len() > 1;
    let (_, span) = phrase.iter().find(|(tok, span)| *tok == Tok::Number && differs(span.of(text)))?;
    let message = format!("{} is read as decimal, not as octal as in C", quoted(span.of(text)));
    Some(Fault::new(span.start, message).hint("leave out the zeros in front"))
}
