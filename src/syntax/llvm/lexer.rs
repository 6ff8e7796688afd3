//! LLVM's text → tokens.

use crate::base::int::MAX_DIGITS;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::Span;
use crate::syntax::lexer::{MAX_NAME, MAX_TOKENS, prefix_len};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tok {
    Word,
    /// `%x`
    Local,
    /// `@x`
    Global,
    /// `loop:`
    Label,
    Number,
    /// `"…"` or `c"…"`
    Text,
    /// `!dbg`, `!7` or a lone `!`
    Metadata,
    /// `#0` or `#dbg_value`
    Hash,
    Mark(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub tok: Tok,
    pub span: Span,
    pub starts_line: bool,
}

impl Token {
    /// Without its `%`, `@`, `:` or quotes.
    pub fn name(self, text: &str) -> &str {
        let written = self.span.of(text);
        let name = match self.tok {
            Tok::Local | Tok::Global => &written[1..],
            Tok::Label => &written[..written.len() - 1],
            _ => written,
        };
        name.trim_matches('"')
    }
}

#[derive(Default)]
pub struct Lexed {
    /// The last is `End`.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$' | '-')
}

pub fn lex(text: &str) -> Result<Lexed, Fault> {
    let mut lexed = Lexed::default();
    let mut at = 0;
    let mut starts_line = true;
    while let Some(c) = text[at..].chars().next() {
        if c.is_whitespace() {
            starts_line |= c == '\n';
            at += c.len_utf8();
        } else if c == ';' {
            let end = at + prefix_len(&text[at..], |c| c != '\n');
            lexed.comments.push(Span { start: at, end });
            at = end;
        } else {
            let Some((tok, length)) = token(&text[at..]) else {
                let unexpected = format!("unexpected character {}", quoted(&c.to_string()));
                return Err(Fault::new(at, if c == '"' { "this string has no end".to_string() } else { unexpected }));
            };
            let limit = if tok == Tok::Number { MAX_DIGITS } else { MAX_NAME };
            if length > limit && tok != Tok::Text {
                return Err(Fault::too_long(at, "this word", limit, "bytes"));
            }
            if lexed.tokens.len() == MAX_TOKENS {
                return Err(Fault::too_long(at, "the program", MAX_TOKENS, "tokens"));
            }
            lexed.tokens.push(Token { tok, span: Span { start: at, end: at + length }, starts_line });
            starts_line = false;
            at += length;
        }
    }
    lexed.tokens.push(Token { tok: Tok::End, span: Span::at(text.trim_end().len()), starts_line: true });
    Ok(lexed)
}

/// The length of the string that `rest` starts with.
fn string(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix('"')?;
    let length = prefix_len(inside, |c| c != '"' && c != '\n');
    inside[length..].starts_with('"').then_some(length + 2)
}

/// The token at the start of `rest`, and its length.
pub fn token(rest: &str) -> Option<(Tok, usize)> {
    let c = rest.chars().next()?;
    let after = &rest[c.len_utf8()..];
    let or_label = |tok: Tok, length: usize| {
        if rest[length..].starts_with(':') { (Tok::Label, length + 1) } else { (tok, length) }
    };
    match c {
        '%' | '@' => {
            let name = string(after).filter(|&length| length > 2).unwrap_or_else(|| prefix_len(after, is_in_name));
            (name > 0).then_some((if c == '%' { Tok::Local } else { Tok::Global }, 1 + name))
        }
        '!' => Some((Tok::Metadata, 1 + prefix_len(after, is_in_name))),
        '#' => Some((Tok::Hash, 1 + prefix_len(after, is_in_name))),
        '"' => Some(or_label(Tok::Text, string(rest)?)),
        'c' if after.starts_with('"') => Some((Tok::Text, 1 + string(after)?)),
        _ if c.is_ascii_digit() || (c == '-' && after.starts_with(|c: char| c.is_ascii_digit())) => {
            Some(or_label(Tok::Number, prefix_len(rest, |c| is_in_name(c) || c == '+')))
        }
        _ if is_in_name(c) => Some(or_label(Tok::Word, prefix_len(rest, is_in_name))),
        '(' | ')' | '[' | ']' | '{' | '}' | '<' | '>' | ',' | '=' | '*' | '|' => Some((Tok::Mark(c), 1)),
        _ => None,
    }
}

/// The bytes of `c"a\0A"`.
pub fn bytes_of(written: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = written.trim_start_matches('c').trim_matches('"').as_bytes();
    while let [first, after @ ..] = rest {
        let digits = after.get(..2).and_then(|digits| std::str::from_utf8(digits).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let (byte, length) = match (first, escaped) {
            (b'\\', Some(byte)) => (byte, 3),
            (b'\\', None) if after.first() == Some(&b'\\') => (b'\\', 2),
            _ => (*first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    bytes
}
