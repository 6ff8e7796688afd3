//! Text → the preprocessor's tokens. Nothing is an error yet, because `#if 0` may hide any text.

use crate::syntax::ast::Span;
use crate::syntax::lexer::prefix_len;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Character,
    /// A string, with its quotes.
    Text,
    #[default]
    Mark,
    Comment,
    /// A character that C lacks, or the start of a string or a comment that is never closed.
    Stray,
}

/// The default is an empty mark, which stands before the first token and after the last.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    /// For a token from a macro, that of the macro's whole use.
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Whether it names a macro inside that macro's own expansion. It then stays a word.
    pub is_final: bool,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    /// Whether it is one of the words or marks, which are separated by spaces.
    pub fn is_among(&self, list: &str) -> bool {
        is_among(self.text, list)
    }

    pub fn starts_directive(&self) -> bool {
        self.starts_line && self.text == "#"
    }
}

pub fn is_among(word: &str, list: &str) -> bool {
    // Few words occur in the list at all, and the library's search finds that out quickly.
    list.contains(word) && list.split(' ').any(|known| known == word)
}

/// Longer marks come before their prefixes.
const LONG_MARKS: [&str; 25] = [
    ">>>=", ">>>", "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "##",
];

pub struct Lexer<'s> {
    text: &'s str,
    at: usize,
    starts_line: bool,
    follows_space: bool,
}

impl<'s> Lexer<'s> {
    pub fn new(text: &'s str) -> Self {
        Self { text, at: 0, starts_line: true, follows_space: false }
    }

    fn skip_space(&mut self) {
        while let Some(c) = self.text[self.at..].chars().next() {
            if self.text[self.at..].starts_with("\\\n") {
                self.at += 2;
            } else if c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}') {
                self.starts_line |= c == '\n';
                self.follows_space = true;
                self.at += c.len_utf8();
            } else {
                return;
            }
        }
    }
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Token<'s>;

    fn next(&mut self) -> Option<Token<'s>> {
        self.skip_space();
        let rest = &self.text[self.at..];
        let (kind, length) = measure(rest, rest.chars().next()?, self.starts_line);
        let span = Span { start: self.at, end: self.at + length };
        let Self { starts_line, follows_space, .. } = *self;
        self.at = span.end;
        self.follows_space = kind == Kind::Comment;
        self.starts_line &= kind == Kind::Comment;
        Some(Token { kind, text: &rest[..length], span, starts_line, follows_space, is_final: false })
    }
}

/// The kind and the length of the token that starts the text with `first`.
fn measure(text: &str, first: char, starts_line: bool) -> (Kind, usize) {
    match text.as_bytes() {
        [b'/', b'/', ..] => (Kind::Comment, line_len(text)),
        // A Markdown fence.
        [b'`', b'`', b'`', ..] if starts_line => (Kind::Comment, line_len(text)),
        [b'/', b'*', ..] => text[2..].find("*/").map_or((Kind::Stray, text.len()), |end| (Kind::Comment, end + 4)),
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(text, 1),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_len(text)),
        _ if first.is_alphabetic() || matches!(first, '_' | '$') => {
            (Kind::Word, prefix_len(text, |c| c.is_alphabetic() || matches!(c, '0'..='9' | '_' | '$')))
        }
        _ if "()[]{},;:?~@".contains(first) => (Kind::Mark, 1),
        _ if ".+-*/%<>=!&|^#".contains(first) => {
            (Kind::Mark, LONG_MARKS.iter().find(|mark| text.starts_with(**mark)).map_or(1, |mark| mark.len()))
        }
        _ => (Kind::Stray, first.len_utf8()),
    }
}

/// A backslash at the end of a line joins the next line to it.
fn line_len(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(at, _)| at);
    ends.find(|&at| !text[..at].ends_with('\\')).unwrap_or(text.len())
}

/// A string or a character whose opening quote is at `open`. One that is not closed takes the rest of its line.
fn quoted(text: &str, open: usize) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let mut at = open + 1;
    while at < bytes.len() && bytes[at] != b'\n' {
        if bytes[at] == bytes[open] {
            return (if bytes[open] == b'"' { Kind::Text } else { Kind::Character }, at + 1);
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    (Kind::Stray, at.min(bytes.len()))
}

fn number_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    let exponents: &[u8] = if text.starts_with("0x") || text.starts_with("0X") { b"pP" } else { b"eE" };
    let continues = |at: usize| match bytes[at] {
        b'+' | b'-' => exponents.contains(&bytes[at - 1]),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
    };
    (1..bytes.len()).find(|&at| !continues(at)).unwrap_or(bytes.len())
}
