//! Finds fields, record values, φs and `[end]`, whose marks mean something else everywhere else.
//!
//! `->` also ends a guard, `name:` also names a place, and `{` also opens a body. Each gets a token of its own here, so
//! that no later stage can mistake it.

use super::lexer::label_number;
use super::outline::{FUNCTIONS, header, is_bracketed_header, is_type_word};
use super::token::{Key, Tok, Token, is_among, is_assigned, tok_at, touches_next};

const PHI: &[&str] = &["phi", "φ", "ϕ", "Φ", "𝜙", "𝜑"];

/// How many tokens the end of a test or of a procedure's header is looked for.
const MAX_LOOK_AHEAD: usize = 400;

pub fn mark(text: &str, tokens: &mut Vec<Token>) {
    mark_phis(text, tokens);
    mark_tags(text, tokens);
    mark_selectors(text, tokens);
    merge_bracketed_keywords(text, tokens);
}

/// `φ(` is a φ, unless the file defines a function of that name.
fn mark_phis(text: &str, tokens: &mut [Token]) {
    let mut uses = Vec::new();
    let mut defined = Vec::new();
    for (index, pair) in tokens.windows(2).enumerate() {
        let word = pair[0].span.of(text);
        if pair[1].tok != Tok::LParen || pair[1].starts_line || !is_among(word, PHI) {
            continue;
        }
        let is_introduced = tokens[..index].last().is_some_and(|&before| {
            before.tok == Tok::Maybe(Key::Proc)
                || is_type_word(text, before)
                || is_among(before.span.of(text), FUNCTIONS)
        });
        if !is_introduced && header(text, tokens, index).is_none() {
            uses.push(index);
        } else if !defined.contains(&word) {
            defined.push(word);
        }
    }
    for index in uses {
        if !defined.contains(&tokens[index].span.of(text)) {
            tokens[index].tok = Tok::Key(Key::Phi);
        }
    }
}

/// Marks the braces of `{f: 1}`, and the colons in it and in `φ(B1: x)`.
fn mark_tags(text: &str, tokens: &mut [Token]) {
    // For each open bracket, whether its items have tags.
    let mut open: Vec<bool> = Vec::new();
    for index in 1..tokens.len() {
        let before = tokens[index - 1];
        let is_tagged = open.last() == Some(&true);
        match tokens[index].tok {
            Tok::LBrace if opens_record(text, tokens, index) => {
                tokens[index].tok = Tok::RecordOpen;
                open.push(true);
            }
            Tok::LParen | Tok::LBracket | Tok::LBrace => open.push(before.tok == Tok::Key(Key::Phi)),
            Tok::RParen | Tok::RBracket | Tok::RBrace => {
                if is_tagged && tokens[index].tok == Tok::RBrace {
                    tokens[index].tok = Tok::RecordClose;
                }
                open.pop();
            }
            Tok::Semicolon => open.clear(),
            Tok::Colon
                if is_tagged
                    && matches!(tokens[index - 2].tok, Tok::RecordOpen | Tok::LParen | Tok::Comma)
                    && before.span.of(text).starts_with(|c: char| c.is_alphanumeric() || c == '_') =>
            {
                tokens[index - 1].tok = Tok::Name;
                tokens[index].tok = Tok::Tag;
            }
            _ => {}
        }
    }
}

/// Whether the `{` at `index` stands where a value may, with a field's name after it.
fn opens_record(text: &str, tokens: &[Token], index: usize) -> bool {
    let before = tokens[index - 1];
    let wants_value = matches!(before.tok, Tok::Assign | Tok::Equals | Tok::Comma | Tok::LParen | Tok::Tag)
        || matches!(before.tok, Tok::Compare(_) | Tok::Maybe(Key::Return | Key::Print))
        || before.span.of(text) == "alloc";
    let has_tag = tok_at(tokens, index + 2) == Tok::Colon
        && tokens[index + 1].span.of(text).starts_with(|c: char| c.is_alphabetic() || c == '_');
    wants_value && has_tag && !matches!(tok_at(tokens, index + 4), Tok::Assign | Tok::Equals)
}

/// Marks the `->` of `p->f` and the `.` of `(e).f`. Neither may have a space beside it.
fn mark_selectors(text: &str, tokens: &mut [Token]) {
    let has_closers = tokens.iter().any(|token| matches!(token.tok.key(), Some(Key::Fi | Key::Od)));
    // While a guard may be in progress, how many of its brackets are open.
    let mut guard = None;
    // The same for the header of a loop, whose `do` starts no guard.
    let mut loop_header = None;
    let mut in_cases = false;
    for index in 0..tokens.len() - 1 {
        let token = tokens[index];
        let before = tok_at(tokens, index.wrapping_sub(1));
        if matches!(token.tok, Tok::Arrow | Tok::Dot) && index > 0 && is_tight(text, tokens, index) {
            let is_bracket = matches!(before, Tok::RParen | Tok::RBracket | Tok::RecordClose);
            let selects = if token.tok == Tok::Dot {
                is_bracket
            } else if before == Tok::RParen && is_type_word(text, tokens[index + 1]) {
                false
            } else if (guard == Some(0) && has_closers) || (in_cases && may_end_values(tokens, index)) {
                (is_bracket || before.is_word()) && !ends_guard(tokens, index)
            } else {
                is_bracket || before.is_word() || matches!(before, Tok::Bump(_))
            };
            if selects {
                tokens[index].tok = if token.tok == Tok::Dot { Tok::Member } else { Tok::Through };
                tokens[index + 1].tok = Tok::Name;
                if before.is_word() {
                    tokens[index - 1].tok = Tok::Name;
                }
                continue;
            }
        }
        match token.tok {
            Tok::Key(Key::While) | Tok::Maybe(Key::For) => loop_header = Some(0),
            Tok::Key(Key::Do) if loop_header.is_some() => (loop_header, guard) = (None, None),
            Tok::Key(Key::If | Key::Do) | Tok::Box => guard = Some(0),
            Tok::LParen | Tok::LBracket | Tok::RParen | Tok::RBracket => {
                let step = if matches!(token.tok, Tok::LParen | Tok::LBracket) { 1 } else { -1 };
                guard = guard.map(|depth| depth + step);
                loop_header = loop_header.map(|depth| depth + step);
            }
            Tok::Name if is_among(token.span.of(text), &["of", "esac"]) => in_cases = token.span.of(text).len() == 2,
            Tok::Name if before.ends_operand() => guard = None,
            tok if !tok.may_stand_in_test() => {
                guard = None;
                loop_header = loop_header.filter(|&depth| depth > 0 || tok == Tok::Assign);
            }
            _ => {}
        }
    }
}

/// Whether the token at `index` touches both its neighbours, and the next is a word.
fn is_tight(text: &str, tokens: &[Token], index: usize) -> bool {
    touches_next(tokens, index - 1)
        && touches_next(tokens, index)
        && tokens[index].span.of(text).is_ascii()
        && tokens[index + 1].span.of(text).starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// Whether the name before the `->` at `index` may be the last value of an arm of `case … of`.
fn may_end_values(tokens: &[Token], index: usize) -> bool {
    let before = tok_at(tokens, index.wrapping_sub(2));
    matches!(before, Tok::Comma | Tok::Key(Key::Or)) || !(before.wants_operand() || before == Tok::LParen)
}

/// Whether a statement follows the `->` at `index`, as in `if a>b->a:=b fi`, and not more of a test.
fn ends_guard(tokens: &[Token], index: usize) -> bool {
    let after = tok_at(tokens, index + 2);
    if tokens[index + 1].tok == Tok::Name
        && !is_assigned(tokens, index + 1)
        && !matches!(after, Tok::LBracket | Tok::LParen)
    {
        return false;
    } else if !tokens[index + 1].tok.is_word() {
        return true;
    }
    for at in (index + 2..tokens.len()).take(MAX_LOOK_AHEAD) {
        match tokens[at].tok {
            _ if tokens[at].starts_line => break,
            Tok::LBrace | Tok::Key(Key::Then | Key::Do) => return false,
            Tok::Arrow if !touches_next(tokens, at) || tokens[at - 1].tok == Tok::Number => return false,
            Tok::Arrow => {}
            tok if !tok.may_stand_in_test() => break,
            _ => {}
        }
    }
    true
}

/// Makes one token of `[end]` and of `[is]`, and an `is` of the `]` in `proc [p()]`.
fn merge_bracketed_keywords(text: &str, tokens: &mut Vec<Token>) {
    let mut kept = 0;
    let mut index = 0;
    // The `]` of the last `proc [p()]`.
    let mut closer = None;
    while let Some(&(mut token)) = tokens.get(index) {
        if is_bracketed_header(tokens, index) {
            let parameters_end = (index..tokens.len()).take(MAX_LOOK_AHEAD).find(|&at| tokens[at].tok == Tok::RParen);
            closer = parameters_end
                .map(|at| at + 1)
                .filter(|&at| tok_at(tokens, at) == Tok::RBracket && !tok_at(tokens, at + 1).assigns());
        }
        let inner = tok_at(tokens, index + 1);
        let after_header = kept > 0 && tokens[kept - 1].tok == Tok::RParen;
        let is_keyword = token.tok == Tok::LBracket
            && tok_at(tokens, index + 2) == Tok::RBracket
            && (inner == Tok::Key(Key::End) || (inner == Tok::Maybe(Key::Is) && after_header));
        let is_closer = closer == Some(index);
        if is_keyword {
            index += 2;
            token = Token { tok: inner, span: token.span.to(tokens[index].span), ..token };
        } else if is_closer {
            token.tok = Tok::Maybe(Key::Is);
        }
        tokens[kept] = token;
        kept += 1;
        index += 1;
        if !is_keyword && !is_closer {
            continue;
        }
        let next = tokens[index];
        if next.tok == Tok::Number
            && !next.starts_line
            && let Ok(number) = label_number(next.span.of(text), next.span.start)
        {
            tokens[index].tok = Tok::Label(number);
        }
        // The `is` of `proc [p()]^1 is` would be a second one.
        if is_closer && matches!(tokens[index].tok, Tok::Label(_)) {
            tokens[kept] = tokens[index];
            kept += 1;
            index += 1;
        }
        index += usize::from(is_closer && tokens[index].tok == Tok::Maybe(Key::Is));
    }
    tokens.truncate(kept);
}
