//! Bril's text → tokens.

use crate::base::int::MAX_DIGITS;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::Span;
use crate::syntax::lexer::{MAX_NAME, MAX_TOKENS, prefix_len};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tok {
    Name,
    /// `.loop`
    Label,
    /// `@main`
    Function,
    /// A number or a character.
    Literal,
    Mark(char),
}

#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<(usize, Tok, usize)>,
    pub comments: Vec<Span>,
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() || matches!(c, '_' | '%')
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || c == '.'
}

pub fn lex(text: &str) -> Result<Lexed, Fault> {
    let mut lexed = Lexed::default();
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        if c.is_whitespace() {
            at += c.len_utf8();
        } else if c == '#' {
            let end = at + prefix_len(&text[at..], |c| c != '\n');
            lexed.comments.push(Span { start: at, end });
            at = end;
        } else {
            let unexpected = || Fault::new(at, format!("unexpected character {}", quoted(&c.to_string())));
            let (tok, length) = token(c, &text[at..]).ok_or_else(unexpected)?;
            let limit = if tok == Tok::Literal { MAX_DIGITS } else { MAX_NAME };
            if length > limit {
                return Err(Fault::too_long(at, "this word", limit, "bytes"));
            }
            if lexed.tokens.len() == MAX_TOKENS {
                return Err(Fault::too_long(at, "the program", MAX_TOKENS, "tokens"));
            }
            lexed.tokens.push((at, tok, at + length));
            at += length;
        }
    }
    Ok(lexed)
}

/// The token at the start of `rest`, whose first character is `c`, and its length.
fn token(c: char, rest: &str) -> Option<(Tok, usize)> {
    let after = &rest[c.len_utf8()..];
    let name = prefix_len(after, continues_name);
    let starts_number =
        c.is_ascii_digit() || (matches!(c, '-' | '+' | '.') && after.starts_with(|c: char| c.is_ascii_digit()));
    match c {
        _ if starts_number || (c == '-' && after.starts_with('.')) => {
            Some((Tok::Literal, prefix_len(rest, |c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '+'))))
        }
        '.' if name > 0 => Some((Tok::Label, 1 + name)),
        '@' if name > 0 => Some((Tok::Function, 1 + name)),
        '\'' => {
            let (close, _) = after.char_indices().take(3).skip(1).find(|&(_, c)| c == '\'')?;
            Some((Tok::Literal, close + 2))
        }
        '(' | ')' | '{' | '}' | '<' | '>' | ',' | ':' | ';' | '=' => Some((Tok::Mark(c), 1)),
        _ if starts_name(c) => Some((Tok::Name, c.len_utf8() + name)),
        _ => None,
    }
}
