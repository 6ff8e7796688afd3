//! Text → tokens, in every spelling, with the line structure that `bracketing` needs.

use super::Fault;
use super::ast::Span;
use super::expr::Arith;
use super::token::{IN_PLACE, Key, RESERVED, SYMBOLS, Tok, Token, is_among};
use crate::base::int::MAX_DIGITS;
use crate::base::text::{SUBSCRIPTS, SUPERSCRIPTS, grouped, quoted};

pub const MAX_TOKENS: usize = 4_000_000;
pub const MAX_NAME: usize = 256;

/// How far the `)` of `(*p)` and the `;` of `--A[i];` are looked for, in bytes.
const MAX_LOOK_AHEAD: usize = 400;

/// The characters that an infix operator starts with.
const OPERATORS: [char; 11] = ['+', '-', '*', '/', '%', '<', '>', '=', '!', '&', '|'];
const SPACE_AFTER_DASHES: &str = "a comment starts with `-- `, with a space";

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
    pub warnings: Vec<Fault>,
    pub fault: Option<Fault>,
    /// Whether some `(*` was read as the start of `(*p)`.
    pub has_starred_group: bool,
}

pub fn lex(text: &str, stars: Stars) -> Lexed {
    let mut lexer = Lexer { text, stars, at: 0, line: 1, indent: 0, starts_line: true, out: Lexed::default() };
    lexer.out.fault = lexer.run().err();
    let span = Span::at(lexer.out.tokens.last().map_or(0, |token| token.span.end));
    lexer.out.tokens.push(Token { tok: Tok::Eof, span, line: lexer.line + 1, indent: 0, starts_line: true });
    lexer.out
}

struct Lexer<'s> {
    text: &'s str,
    stars: Stars,
    at: usize,
    line: u32,
    indent: u32,
    starts_line: bool,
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
    while let Some(suffix) = text[length..].strip_prefix('$')
        && suffix.starts_with(continues_name)
    {
        length += 1 + prefix_len(suffix, continues_name);
    }
    while let Some(field) = text[length..].strip_prefix('.')
        && field.starts_with(starts_name)
    {
        length += 1 + prefix_len(field, continues_name);
    }
    length
}

/// Whether the `(*` that starts the text has an operand and a plain `)`, as in `(*p)` and `(*p + 1)`.
fn is_starred_group(text: &str) -> bool {
    if !text[1..].trim_start_matches('*').starts_with(|c| starts_name(c) || matches!(c, '(' | '&')) {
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

/// Whether the text starts with `A[i];`, `*p;` or `(*p);`.
fn starts_with_cell(text: &str) -> bool {
    let Some(end) = text.bytes().take(MAX_LOOK_AHEAD).position(|byte| matches!(byte, b';' | b'\n')) else {
        return false;
    };
    let (cell, after) = text.split_at(end);
    let is_element = cell.starts_with(starts_name) && cell[word_len(cell)..].starts_with('[') && cell.ends_with(']');
    let pointer = cell.trim_start_matches(['(', '*']).trim_end_matches(')');
    let is_pointee = cell.contains('*') && pointer.starts_with(starts_name) && word_len(pointer) == pointer.len();
    after.starts_with(';') && (is_element || is_pointee)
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
                    let message = format!("the program is longer than the limit of {} tokens", grouped(MAX_TOKENS));
                    self.out.tokens.clear();
                    return Err(Fault::new(self.at, message));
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
            [b'{', b'-', ..] if !opens_set() => ("{-", "-}"),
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

    /// Whether the `--` here is that of `i--` or `--i` in an expression, or that of `A[i]--`.
    fn dashes_count_down(&self) -> bool {
        let after = &self.rest()[2..];
        let in_test = |back: usize| {
            self.previous(back)
                .is_some_and(|token| matches!(token.tok, Tok::Key(Key::If | Key::While | Key::And | Key::Or)))
        };
        let opens = |back: usize| self.previous(back).is_some_and(|token| token.tok == Tok::LParen);
        let compares = after.trim_start_matches(' ').starts_with(['<', '>', '=', '!']);
        match self.touches_previous() {
            Some(Tok::RBracket | Tok::RParen) => after.starts_with([';', ')']),
            Some(Tok::Name | Tok::Maybe(_)) => {
                after.starts_with([';', ')', ']', ',']) || (compares && (in_test(1) || (opens(1) && in_test(2))))
            }
            Some(Tok::LParen) => in_test(1) && after.starts_with(starts_name),
            Some(Tok::LBracket) => after[word_len(after)..].starts_with(']'),
            _ => false,
        }
    }

    /// Whether the last token is a variable at the start of a statement, as in `x--`.
    fn after_statement_target(&self) -> bool {
        let takes_expression =
            |tok: Tok| tok.wants_operand() || matches!(tok.key(), Some(Key::Print | Key::Until | Key::Read));
        self.previous(0).is_some_and(|token| token.tok.is_word())
            && !self.starts_line
            && self.previous(1).is_none_or(|token| token.tok == Tok::Comma || !takes_expression(token.tok))
    }

    /// Whether the `--` here is a decrement, and neither a comment nor two minus signs.
    fn dashes_decrement(&self) -> bool {
        let after = &self.rest()[2..];
        let name = word_len(after);
        let postfix = self.after_statement_target() && self.statement_ends_at(after);
        let touches = self.touches_previous().is_some();
        let before_variable = name > 0 && after[name..].starts_with([';', ')']);
        let prefix = !self.inside_expression() && (before_variable || starts_with_cell(after));
        (postfix && (touches || after.starts_with([';', ')']))) || prefix || self.dashes_count_down()
    }

    fn inside_expression(&self) -> bool {
        self.previous(0).is_some_and(|token| {
            let ends_operand = matches!(token.tok, Tok::Name | Tok::Number | Tok::RParen | Tok::RBracket);
            token.tok.wants_operand() || (ends_operand && !self.starts_line)
        })
    }

    fn dashes_start_comment(&mut self) -> bool {
        let next = self.rest()[2..].chars().next().unwrap_or('\n');
        if self.dashes_decrement() {
            return false;
        }
        let is_comment = next.is_whitespace() || next == '-' || !self.inside_expression();
        let warning = if is_comment { self.doubtful_comment(next) } else { self.doubtful_minus_signs(next) };
        self.out.warnings.extend(warning);
        is_comment
    }

    /// A warning if the comment here looks like the decrement in `--x` or `y = x-- + 1`. `next` follows the dashes.
    fn doubtful_comment(&self, next: char) -> Option<Fault> {
        let body = self.rest()[2..].lines().next().unwrap_or("").trim();
        let hint = match self.touches_previous() {
            None if next.is_alphabetic() && body.chars().all(continues_name) => SPACE_AFTER_DASHES,
            Some(tok) if tok.is_word() && next.is_whitespace() && (body.is_empty() || body.starts_with(OPERATORS)) => {
                "write a decrement as `(x--)`, and a comment with a space before it"
            }
            Some(_) | None => return None,
        };
        Some(Fault::new(self.at, "`--` is read here as a comment, not as a decrement").hint(hint))
    }

    /// A warning if the minus signs here look like the comment in `x := 1 --note`, or the decrement in `y = --x`.
    fn doubtful_minus_signs(&self, next: char) -> Option<Fault> {
        if !next.is_alphabetic() {
            None
        } else if self.previous(0).is_some_and(|token| token.tok.wants_operand()) {
            let warning = Fault::new(self.at, "`--` is read here as two minus signs, not as a decrement or a comment");
            Some(warning.hint("write a decrement as `(--x)`, and a comment with a space after `--`"))
        } else if self.touches_previous().is_none() {
            let warning = Fault::new(self.at, "`--` is read here as two minus signs, not as a comment");
            Some(warning.hint(SPACE_AFTER_DASHES))
        } else {
            None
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
                return Err(Fault::new(self.at, format!("this name is longer than the limit of {MAX_NAME} bytes")));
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
            return Err(Fault::new(
                self.at,
                format!("this number is longer than the limit of {} digits", grouped(MAX_DIGITS)),
            ));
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
                return Err(
                    Fault::new(self.at, format!("expected a label's number after `{c}`")).hint("write `[skip]^2`")
                );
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

pub fn is_keyword(word: &str) -> bool {
    classify(word) != Tok::Name
}

fn classify(word: &str) -> Tok {
    let find =
        |table: &[(&str, Key)]| table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, key)| key);
    find(RESERVED).map(Tok::Key).or_else(|| find(IN_PLACE).map(Tok::Maybe)).unwrap_or(Tok::Name)
}
