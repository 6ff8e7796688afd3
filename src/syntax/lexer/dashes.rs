//! Whether `--` is a decrement, the start of a comment, or two minus signs.

use rustc_hash::FxHashSet;

use super::{Lexer, MAX_LOOK_AHEAD, classify, continues_name, starts_name, word_len};
use crate::syntax::Fault;
use crate::syntax::outline::STAR;
use crate::syntax::token::{Key, Tok, Token, tok_at};

/// The characters that an infix operator starts with.
const OPERATORS: [char; 11] = ['+', '-', '*', '/', '%', '<', '>', '=', '!', '&', '|'];
const SPACE_AFTER_DASHES: &str = "a comment starts with `-- `, with a space";

/// What the tokens so far tell of the statement that the last one belongs to.
#[derive(Default)]
pub struct Statement<'s> {
    /// The index of its first token.
    start: usize,
    /// `Assign` after `:=`, and `Equals` after `=` or `+=`.
    assignment: Option<Tok>,
    /// How many parentheses of an `if (…)`, `while (…)` or `for (…)` are open.
    header_depth: usize,
    /// The names that this and earlier statements assign with `=`.
    assigned: FxHashSet<&'s str>,
}

impl<'s> Statement<'s> {
    /// Takes note of the last of the tokens.
    pub fn follow(&mut self, text: &'s str, tokens: &[Token]) {
        let Some((token, earlier)) = tokens.split_last() else { return };
        let before = earlier.last().map_or(Tok::Semicolon, |before| before.tok);
        if token.starts_line && !before.wants_operand() {
            self.begin(earlier.len());
        }
        match token.tok {
            Tok::LParen if self.header_depth > 0 || matches!(before.key(), Some(Key::If | Key::While | Key::For)) => {
                self.header_depth += 1;
            }
            Tok::RParen if self.header_depth > 0 => {
                self.header_depth -= 1;
                if self.header_depth == 0 {
                    self.begin(tokens.len());
                }
            }
            Tok::Semicolon | Tok::Colon | Tok::LBrace | Tok::RBrace => self.begin(tokens.len()),
            Tok::Key(Key::Then | Key::Else | Key::Do | Key::Begin) => self.begin(tokens.len()),
            Tok::Assign => self.assignment = Some(Tok::Assign),
            // The `=` of `if x = 1` compares.
            Tok::Equals | Tok::Update(_)
                if self.assignment.is_none() && !matches!(tokens[self.start].tok, Tok::Key(Key::If | Key::While)) =>
            {
                self.assignment = Some(Tok::Equals);
                if before == Tok::Name {
                    self.assigned.extend(earlier.last().map(|name| name.span.of(text)));
                }
            }
            _ => {}
        }
    }

    fn begin(&mut self, start: usize) {
        self.start = start;
        self.assignment = None;
    }
}

/// The text up to the end of its line, or as much of that as is looked at.
fn line_of(text: &str) -> &str {
    let end = text.char_indices().find(|&(at, c)| c == '\n' || at >= MAX_LOOK_AHEAD);
    &text[..end.map_or(text.len(), |(at, _)| at)]
}

/// The length of the `x`, `A[i]`, `p->f`, `*p` or `(*p)` that starts the line, or 0.
fn place_len(line: &str) -> usize {
    let name = line.trim_start_matches(['(', '*']);
    let prefix = &line[..line.len() - name.len()];
    if !name.starts_with(starts_name) || prefix.ends_with('(') {
        return 0;
    }
    let mut depth = prefix.matches('(').count();
    let mut at = prefix.len() + word_len(name);
    while let Some(c) = line[at..].chars().next() {
        match c {
            '[' => depth += 1,
            '(' if depth > 0 => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            '-' if line[at..].starts_with("->") => at += 1,
            _ if depth == 0 && c != '.' && !continues_name(c) => break,
            _ => {}
        }
        at += c.len_utf8();
    }
    if depth == 0 { at } else { 0 }
}

/// Whether the text starts with `--`, a place and `;`. In `-- skip;` a statement has been made a comment.
pub fn starts_with_decrement(text: &str) -> bool {
    let Some(after) = text.strip_prefix("--") else { return false };
    let line = line_of(after).trim_start();
    let (place, rest) = line.split_at(place_len(line));
    let is_statement = match classify(place) {
        Tok::Maybe(key) => matches!(key, Key::Stop | Key::Break | Key::Continue | Key::Return | Key::Od | Key::Fi),
        tok => tok != Tok::Name,
    };
    !place.is_empty() && !is_statement && rest.trim_start().starts_with([';', '}'])
}

/// Whether what is left of a line adds nothing to the operand before it.
fn ends_operand(code: &str) -> bool {
    code.is_empty()
        || code.starts_with([';', ')', ']', '}', ',', '#'])
        || code.starts_with("//")
        || code.starts_with("/*")
}

/// Whether the line, up to a `;`, could end an expression. Prose has two words in a row.
fn is_code(line: &str) -> bool {
    let code = line.split(';').next().unwrap_or("").split("//").next().unwrap_or("").trim_end();
    let parts: Vec<&str> = code.split_whitespace().collect();
    let is_prose =
        parts.windows(2).any(|pair| pair[0].ends_with(continues_name) && pair[1].starts_with(continues_name));
    let last = code.trim_end_matches("--").trim_end_matches("++");
    !is_prose && !code.starts_with("--") && last.ends_with(|c| continues_name(c) || matches!(c, ')' | ']'))
}

impl Lexer<'_> {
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
    pub(super) fn dashes_decrement(&self) -> bool {
        let after = &self.rest()[2..];
        let name = word_len(after);
        let postfix = self.after_statement_target() && self.statement_ends_at(after);
        let touches = self.touches_previous().is_some();
        let before_variable = name > 0 && after[name..].starts_with([';', ')']);
        let prefix = !self.inside_expression() && before_variable;
        (postfix && (touches || after.starts_with([';', ')'])))
            || prefix
            || self.dashes_count_down()
            || self.dashes_start_statement()
            || self.dashes_end_statement()
            || self.dashes_in_assignment()
    }

    /// The tokens of the statement that the `--` here belongs to.
    fn statement_so_far(&self) -> &[Token] {
        let goes_on = !self.starts_line || self.previous(0).is_some_and(|token| token.tok.wants_operand());
        if goes_on { &self.out.tokens[self.statement.start..] } else { &[] }
    }

    /// `-- i;`, or a line that is only `--i` for an i that has been assigned with `=`.
    fn dashes_start_statement(&self) -> bool {
        let is_line = || self.starts_line && self.statement.assigned.contains(line_of(&self.rest()[2..]).trim_end());
        self.statement_so_far().is_empty() && (starts_with_decrement(self.rest()) || is_line())
    }

    /// `i -- ;` or `A[i]--`.
    fn dashes_end_statement(&self) -> bool {
        let toks = |index: usize| tok_at(self.statement_so_far(), index);
        let is_place = match toks(0) {
            Tok::Name => matches!(toks(1), Tok::Eof | Tok::LBracket | Tok::Arrow),
            Tok::LParen => toks(1) == STAR,
            _ => false,
        };
        is_place && self.statement.assignment.is_none() && ends_operand(line_of(&self.rest()[2..]).trim_start())
    }

    /// `n = i-- ;`, `n = n + --i` or `n = A[0]-- - 1`.
    fn dashes_in_assignment(&self) -> bool {
        let Some(before) = self.statement_so_far().last() else { return false };
        if self.statement.assignment != Some(Tok::Equals) {
            return false;
        }
        let after = &self.rest()[2..];
        let line = line_of(after);
        let code = line.trim_start();
        let is_ended = code.contains(';');
        if before.tok.wants_operand() || matches!(before.tok, Tok::LParen | Tok::LBracket) {
            // In `x = a + -- note`, the next line has the operand.
            let next_line = line_of(after[line.len()..].strip_prefix('\n').unwrap_or(""));
            let is_whole = is_ended || next_line.contains('=') || next_line.trim().is_empty();
            return line.starts_with(starts_name) || (place_len(code) > 0 && is_code(code) && is_whole);
        }
        let is_marked = is_ended || self.touches_previous().is_some();
        let is_place = before.tok.is_word() || before.tok == Tok::RBracket || (before.tok == Tok::RParen && is_marked);
        is_place && (ends_operand(code) || (is_marked && code.starts_with(OPERATORS) && is_code(code)))
    }

    fn inside_expression(&self) -> bool {
        self.previous(0).is_some_and(|token| {
            let ends_operand = matches!(token.tok, Tok::Name | Tok::Number | Tok::RParen | Tok::RBracket);
            token.tok.wants_operand() || (ends_operand && !self.starts_line)
        })
    }

    pub(super) fn dashes_start_comment(&mut self) -> bool {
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
            None if self.starts_line && self.statement.assigned.contains(body) => "end a decrement with `;`",
            None if self.statement.assignment == Some(Tok::Equals)
                && self.previous(0).is_some_and(|token| token.tok.is_word())
                && !self.starts_line
                && next == ' '
                && body.starts_with(['+', '-', '*', '/', '%'])
                && !body.starts_with("->")
                && is_code(body) =>
            {
                "write a decrement without a space before it"
            }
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
}
