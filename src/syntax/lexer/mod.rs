//! Text → tokens, in every spelling, with the line structure that `bracketing` needs.

mod dashes;

use super::Fault;
use super::ast::Span;
use super::expr::Arith;
use super::token::{IN_PLACE, Key, RESERVED, SYMBOLS, Tok, Token, compares_as_c, is_among};
use crate::base::int::MAX_DIGITS;
use crate::base::text::{SUBSCRIPTS, SUPERSCRIPTS, quoted};
use dashes::Statement;

pub const MAX_TOKENS: usize = 4_000_000;
pub const MAX_NAME: usize = 256;

/// How far the `)` of `(*p)` and the `;` of `--A[i];` are looked for, in bytes.
const MAX_LOOK_AHEAD: usize = 400;

/// What `(*` may start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stars {
    Comment,
    /// A comment, or `(*p)`.
    MayPoint,
}

#[derive(Default)]
pub struct Lexed {
    /// Always ends with [`Tok::Eof`], which follows the last good token.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub directives: Vec<Span>,
    /// Each `(*8*)`, with its number.
    pub numbered_comments: Vec<(u32, Span)>,
    pub warnings: Vec<Fault>,
    pub fault: Option<Fault>,
    /// Whether some `(*` was read as the start of `(*p)`.
    pub has_starred_group: bool,
}

pub fn lex(text: &str, stars: Stars, is_python: bool) -> Lexed {
    let statement = Statement::default();
    let out = Lexed::default();
    let mut lexer = Lexer { text, stars, is_python, at: 0, line: 1, indent: 0, starts_line: true, statement, out };
    lexer.out.fault = lexer.run().err();
    let span = Span::at(lexer.out.tokens.last().map_or(0, |token| token.span.end));
    lexer.out.tokens.push(Token { tok: Tok::Eof, span, line: lexer.line + 1, indent: 0, starts_line: true });
    lexer.warn_of_conditionals();
    lexer.out
}

struct Lexer<'s> {
    text: &'s str,
    stars: Stars,
    is_python: bool,
    at: usize,
    line: u32,
    indent: u32,
    starts_line: bool,
    statement: Statement<'s>,
    out: Lexed,
}

fn continues_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '\'' | '\u{300}'..='\u{36f}')
}

pub fn prefix_len(text: &str, accept: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accept(c)).unwrap_or(text.len())
}

fn digits_len(text: &str) -> usize {
    prefix_len(text, |c| c.is_ascii_digit())
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// Whether the text starts with a name that the reader makes itself: `$1` or `$result`.
fn starts_made_name(text: &str) -> bool {
    let word = text.strip_prefix('$').map_or("", |rest| &rest[..prefix_len(rest, continues_name)]);
    word == "result" || (!word.is_empty() && digits_len(word) == word.len())
}

/// The length of the word that starts the text. A field, `r.f`, is one word, and so is `x$2`.
fn word_len(text: &str) -> usize {
    let mut length = prefix_len(text, continues_name);
    loop {
        let rest = &text[length..];
        let suffix = rest.strip_prefix('$').filter(|suffix| suffix.starts_with(continues_name));
        let field = rest.strip_prefix('.').filter(|field| field.starts_with(starts_name));
        let Some(part) = suffix.or(field) else { break };
        length += 1 + prefix_len(part, continues_name);
    }
    length
}

/// Whether the `(*` that starts the text has an operand and a plain `)`, as in `(*p)` and `(*p + 1)`.
fn is_starred_group(text: &str) -> bool {
    if !text[1..].trim_start_matches('*').starts_with(|c| starts_name(c) || matches!(c, '(' | '&' | '$')) {
        return false;
    }
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate().take(MAX_LOOK_AHEAD) {
        match byte {
            b'(' => depth += 1,
            b')' if depth == 1 => return text.as_bytes()[at - 1] != b'*',
            b')' => depth -= 1,
            _ => {}
        }
    }
    false
}

impl<'s> Lexer<'s> {
    fn rest(&self) -> &'s str {
        &self.text[self.at..]
    }

    /// The token `back` places before the last one.
    fn previous(&self, back: usize) -> Option<&Token> {
        self.out.tokens.iter().nth_back(back)
    }

    fn touches_previous(&self) -> Option<Tok> {
        self.previous(0).filter(|token| token.span.end == self.at).map(|token| token.tok)
    }

    fn run(&mut self) -> Result<(), Fault> {
        while let Some(c) = self.rest().chars().next() {
            if c == '\n' {
                self.at += 1;
                self.line += 1;
                self.indent = 0;
                self.starts_line = true;
            } else if c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}') {
                if self.starts_line {
                    self.indent += if c == '\t' { 4 - self.indent % 4 } else { 1 };
                }
                self.at += c.len_utf8();
            } else if let Some((length, closer)) = self.comment()? {
                self.skip_comment(length, closer);
            } else {
                let (tok, length) = self.token(c)?;
                if self.out.tokens.len() == MAX_TOKENS {
                    self.out.tokens.clear();
                    return Err(Fault::too_long(self.at, "the program", MAX_TOKENS, "tokens"));
                }
                self.push(tok, length);
            }
        }
        Ok(())
    }

    fn push(&mut self, tok: Tok, length: usize) {
        let span = Span { start: self.at, end: self.at + length };
        self.at = span.end;
        // `end if` and `end while` are one closer, unless a new statement starts there.
        if let Some(key @ (Key::If | Key::While | Key::For)) = tok.key()
            && !self.starts_line
            && self.previous(0).is_some_and(|token| token.tok == Tok::Key(Key::End))
            && self.statement_ends_at(self.rest())
            && let Some(end) = self.out.tokens.last_mut()
        {
            end.tok = Tok::Key(if key == Key::If { Key::Fi } else { Key::Od });
            end.span.end = span.end;
            return;
        }
        self.out.tokens.push(Token { tok, span, line: self.line, indent: self.indent, starts_line: self.starts_line });
        self.starts_line = false;
        self.statement.follow(self.text, &self.out.tokens);
    }

    fn statement_ends_at(&self, rest: &str) -> bool {
        let rest = rest.trim_start_matches([' ', '\t']);
        let word = &rest[..prefix_len(rest, continues_name)];
        rest.is_empty()
            || ["\n", ";", ")", "}", "]", "//", "#", "/*", "(*", "-- "].iter().any(|mark| rest.starts_with(mark))
            || matches!(classify(word).key(), Some(Key::End | Key::Else | Key::Od | Key::Fi | Key::Until))
    }

    /// The length of the comment that starts here, and of its closing mark.
    fn comment(&mut self) -> Result<Option<(usize, usize)>, Fault> {
        let rest = self.rest();
        let whole_line = || Some((prefix_len(rest, |c| c != '\n'), 0));
        let opens_set = || match self.previous(0).map(|token| token.tok) {
            Some(Tok::Choose | Tok::Colon) => true,
            Some(Tok::Equals) => digits_len(&rest[2..]) > 0,
            _ => false,
        };
        let (open, close) = match rest.as_bytes() {
            [b'/', b'/', ..] if self.is_python && self.slashes_join_operands() => {
                let fault = Fault::new(self.at, "`//` divides in Python, but here it would start a comment");
                return Err(fault.hint("write `/`, which truncates toward zero, or start a comment with `#`"));
            }
            [b'/', b'/', ..] if self.slashes_divide() => return Ok(None),
            // A Markdown fence.
            [b'`', b'`', b'`', ..] if self.starts_line => return Ok(whole_line()),
            [b'(', b'*', ..] if self.stars == Stars::MayPoint && is_starred_group(rest) => {
                self.out.has_starred_group = true;
                return Ok(None);
            }
            [b'/', b'/', ..] | [b'#', ..] => return Ok(whole_line()),
            [b'-', b'-', ..] => return Ok(if self.dashes_start_comment() { whole_line() } else { None }),
            [b'/', b'*', ..] => ("/*", "*/"),
            [b'(', b'*', next, ..] if *next != b')' => ("(*", "*)"),
            [b'{', b'-', ..] if !opens_set() && !dashes::starts_with_decrement(&rest[1..]) => ("{-", "-}"),
            _ => return Ok(None),
        };
        // Pascal's and Haskell's comments nest; C's do not.
        let bytes = rest.as_bytes();
        let mut depth = 1;
        let mut at = 2;
        let mut has_closer = false;
        while at < bytes.len() {
            if bytes[at..].starts_with(close.as_bytes()) {
                depth -= 1;
                at += 2;
                has_closer = true;
                if depth == 0 {
                    return Ok(Some((at, 2)));
                }
            } else if open != "/*" && bytes[at..].starts_with(open.as_bytes()) {
                depth += 1;
                at += 2;
            } else {
                at += 1;
            }
        }
        let fault = Fault::new(self.at, format!("this comment is never closed by `{close}`"));
        if has_closer {
            Err(fault.hint(format!("these comments nest, and it holds another `{open}`")))
        } else if open == "(*" {
            Err(fault.hint("if a pointer was meant, write `(*p)` without a space"))
        } else {
            Err(fault)
        }
    }

    /// Whether the `//` here is that of a weight, as in `choose 1//2:`, `{0: 1//2, …}` and `const p = 1//2`.
    fn slashes_divide(&self) -> bool {
        let after = &self.rest()[2..];
        let digits = digits_len(after);
        if digits == 0 || self.touches_previous() != Some(Tok::Number) {
            return false;
        }
        let is = |back: usize, words: &[&str]| {
            self.previous(back).is_some_and(|token| is_among(token.span.of(self.text), words))
        };
        let next = after[digits..].trim_start_matches([' ', '\t', ')']);
        ((is(1, &["choose", "or"]) || (is(1, &["("]) && is(2, &["choose", "or"]))) && next.starts_with(':'))
            || (is(1, &[":"]) && next.starts_with([',', '}']))
            || (is(1, &["=", ":="]) && is(3, &["const"]))
    }

    /// Whether the `//` here has an operand on each side, or is that of `//=`.
    fn slashes_join_operands(&self) -> bool {
        let after = self.rest()[2..].trim_start_matches([' ', '\t']);
        let is_operand = |tok: Tok| tok.is_word() || tok.ends_operand() || tok == Tok::Decimal;
        !self.starts_line
            && self.previous(0).is_some_and(|token| is_operand(token.tok))
            && after.starts_with(|c| continues_name(c) || matches!(c, '(' | '-' | '+' | '='))
    }

    /// In a text that looks like C, a skipped `#if` may be meant to leave lines out.
    fn warn_of_conditionals(&mut self) {
        let is_conditional = |comment: &&Span| {
            let rest = comment.of(self.text).strip_prefix('#').unwrap_or("");
            matches!(&rest[..prefix_len(rest, continues_name)], "if" | "ifdef" | "ifndef")
        };
        if let Some(comment) = self.out.comments.iter().find(is_conditional)
            && compares_as_c(self.text, &self.out.tokens)
        {
            let warning = Fault::new(comment.start, "`#if` is read as a comment, so all the lines after it count");
            self.out.warnings.push(warning.hint("only C has a preprocessor; put the statements in `int main() { … }`"));
        }
    }

    fn skip_comment(&mut self, length: usize, closer: usize) {
        let span = Span { start: self.at, end: self.at + length };
        let body = &self.text[span.start + 1..span.end - closer];
        if let Some(options) = body.trim_start_matches(['/', '*', '-', '#']).trim_start().strip_prefix("dfa:") {
            self.out.directives.push(Span { start: span.end - closer - options.len(), end: span.end - closer });
        }
        if span.of(self.text).starts_with("#define ") {
            let warning = Fault::new(span.start, "`#define` is read as a comment, because macros are not supported");
            self.out.warnings.push(warning.hint("assign the value to a variable instead"));
        }
        if let Some(digits) = span.of(self.text).strip_prefix("(*").and_then(|inner| inner.strip_suffix("*)"))
            && digits_len(digits.trim()) > 0
            && let Ok(number) = label_number(digits.trim(), span.start)
        {
            self.out.numbered_comments.push((number, span));
        }
        let lines = body.matches('\n').count() as u32;
        self.at = span.end;
        self.line += lines;
        self.starts_line |= lines > 0;
        self.out.comments.push(span);
    }

    fn token(&self, c: char) -> Result<(Tok, usize), Fault> {
        let rest = self.rest();
        if let Some(label) = self.label(c)? {
            return Ok(label);
        }
        if c.is_ascii_digit() {
            return self.number();
        }
        if starts_name(c) || starts_made_name(rest) {
            let length = word_len(rest);
            if length > MAX_NAME {
                return Err(Fault::too_long(self.at, "this name", MAX_NAME, "bytes"));
            }
            return Ok((classify(&rest[..length]), length));
        }
        if rest.starts_with("--") && self.dashes_decrement() {
            return Ok((Tok::Bump(Arith::Sub), 2));
        }
        if rest.starts_with("//") {
            return Ok((Tok::Arith(Arith::Div), 2));
        }
        match SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            Some((spelling, tok)) => Ok((*tok, spelling.len())),
            None if matches!(c, '"' | '\'' | '“') => self.string(c),
            None => {
                let message = format!("unexpected character {} (U+{:04X})", quoted(&c.to_string()), c as u32);
                Err(Fault::new(self.at, message))
            }
        }
    }

    fn string(&self, quote: char) -> Result<(Tok, usize), Fault> {
        let closer = if quote == '“' { '”' } else { quote };
        let mut is_escaped = false;
        for (at, c) in self.rest().char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
            if c == closer && !is_escaped {
                return Ok((Tok::Text, at + c.len_utf8()));
            }
            is_escaped = c == '\\' && !is_escaped;
        }
        Err(Fault::new(self.at, format!("this string is not closed by `{closer}` on its line")))
    }

    fn number(&self) -> Result<(Tok, usize), Fault> {
        let rest = self.rest();
        let whole = digits_len(rest);
        let fraction = rest[whole..].strip_prefix('.').map_or(0, digits_len);
        if whole + fraction > MAX_DIGITS {
            return Err(Fault::too_long(self.at, "this number", MAX_DIGITS, "digits"));
        }
        Ok(if fraction == 0 { (Tok::Number, whole) } else { (Tok::Decimal, whole + 1 + fraction) })
    }

    /// `^2`, `^{2}`, `²`, `₂`, and the `_5` of a call's second label.
    fn label(&self, c: char) -> Result<Option<(Tok, usize)>, Fault> {
        let rest = self.rest();
        let lowered = c == '_' && matches!(self.touches_previous(), Some(Tok::Label(_) | Tok::Number | Tok::RBracket));
        let (digits, length) = if c == '^' || lowered {
            let braced = rest[1..].starts_with('{');
            let start = 1 + usize::from(braced);
            let end = start + digits_len(&rest[start..]);
            if end == start || (braced && !rest[end..].starts_with('}')) {
                let message = format!("expected a label's number after `{c}`");
                return Err(Fault::new(self.at, message).hint("write `[skip]^2`"));
            }
            (rest[start..end].to_string(), end + usize::from(braced))
        } else if let Some(script) =
            [SUPERSCRIPTS, SUBSCRIPTS].iter().find(|script| !c.is_ascii() && script.contains(&c))
        {
            let length = prefix_len(rest, |c| script.contains(&c));
            let digit =
                |c: char| script.iter().position(|&known| known == c).map(|digit| char::from(b'0' + digit as u8));
            (rest[..length].chars().filter_map(digit).collect(), length)
        } else {
            return Ok(None);
        };
        Ok(Some((Tok::Label(label_number(&digits, self.at)?), length)))
    }
}

pub fn label_number(digits: &str, at: usize) -> Result<u32, Fault> {
    let number = digits.parse().ok().filter(|&number| number <= 999_999_999);
    number.ok_or_else(|| Fault::new(at, "a label has at most nine digits"))
}

fn classify(word: &str) -> Tok {
    let find =
        |table: &[(&str, Key)]| table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, key)| key);
    find(RESERVED).map(Tok::Key).or_else(|| find(IN_PLACE).map(Tok::Maybe)).unwrap_or(Tok::Name)
}
