//! Constructs that are known by looking ahead: types, the headers of functions, and guards.
//!
//! None of their words is reserved, so each is known by a shape that no other statement has.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::Arith;
use super::token::{Key, Tok, Token, compares_as_c, is_among, is_assigned, may_start_statement, tok_at, touches_next};

pub const STAR: Tok = Tok::Arith(Arith::Mul);
pub const FRACTIONS: &[&str] = &["float", "double", "real"];
pub const RECORDS: &[&str] = &["struct", "record"];
pub const MODIFIERS: &[&str] =
    &["static", "public", "private", "protected", "final", "const", "extern", "inline", "volatile", "let", "typedef"];
/// Words that allocate even when they stand alone.
pub const ALLOCATORS: &[&str] = &["new", "alloc", "malloc"];
const INTEGERS: &[&str] = &["long", "short", "unsigned", "signed", "char", "byte", "boolean", "nat"];
pub const FUNCTIONS: &[&str] = &["fun", "def", "function", "func", "fn"];

/// No header has more words than this before the function's name.
const MAX_PREFIX: usize = 8;

/// Whether the token may be a part of a type, as each of `static unsigned int` is.
pub fn is_type_word(text: &str, token: Token) -> bool {
    let word = token.span.of(text);
    let is_listed = || [INTEGERS, FRACTIONS, RECORDS, MODIFIERS].iter().any(|words| is_among(word, words));
    token.tok == Tok::Maybe(Key::Declare) || (token.tok == Tok::Name && (is_listed() || word.ends_with("_t")))
}

/// Whether the colon at `index` stands before a type, as in `x : int` and `x : {0..3}`, and not after a place.
pub fn is_type_colon(text: &str, tokens: &[Token], index: usize) -> bool {
    let tok = |ahead: usize| tok_at(tokens, index + ahead);
    match tok(1) {
        Tok::LBrace | Tok::LBracket => {
            matches!(tok(2), Tok::Arith(Arith::Add | Arith::Sub) | Tok::Key(Key::True | Key::False))
                || matches!(tok(3), Tok::Range | Tok::Comma)
                || (tok(2) == Tok::Number && matches!(tok(3), Tok::RBrace | Tok::Semicolon))
        }
        Tok::Number => tok(2) == Tok::Range,
        Tok::Name | Tok::Maybe(_) if !is_assigned(tokens, index + 1) => {
            let first = tokens[index + 1];
            let stands_alone = !tok(2).is_word() || tokens[index + 2].starts_line;
            is_among(first.span.of(text), &["top", "array", "record"]) || (is_type_word(text, first) && stands_alone)
        }
        _ => false,
    }
}

/// Whether a test and `->` follow the `if`, `do` or `[]` at `index`.
pub fn is_guarded(tokens: &[Token], index: usize) -> bool {
    let first = index + 1 + usize::from(tok_at(tokens, index + 1) == Tok::Box);
    let mut depth = 0;
    for at in first..tokens.len() {
        let before = tokens[at - 1].tok;
        let tok = tokens[at].tok;
        match tok {
            Tok::Arrow => return at > first && depth == 0,
            Tok::LParen | Tok::LBracket => depth += 1,
            Tok::RParen | Tok::RBracket => depth -= 1,
            Tok::Name if before.ends_operand() => return false,
            _ if tok.may_stand_in_test() => {}
            _ => return false,
        }
    }
    false
}

/// Whether `**` starts at `index`, inside a line.
pub fn is_double_star(tokens: &[Token], index: usize) -> bool {
    let are_stars = tok_at(tokens, index) == STAR && tok_at(tokens, index + 1) == STAR;
    are_stars && touches_next(tokens, index) && !tokens[index].starts_line
}

/// Whether `proc [p(` starts at `index`.
pub fn is_bracketed_header(tokens: &[Token], index: usize) -> bool {
    tok_at(tokens, index) == Tok::Maybe(Key::Proc)
        && tok_at(tokens, index + 1) == Tok::LBracket
        && !touches_next(tokens, index)
        && tok_at(tokens, index + 2).is_word()
        && tok_at(tokens, index + 3) == Tok::LParen
}

/// The start of a function's declaration, by the indices of its tokens.
#[derive(Clone, Copy)]
pub struct Header {
    pub name: usize,
    /// The `)` after the parameters.
    pub close: usize,
    /// Whether a body must follow, which it does not in C's `int f(int);`.
    pub has_body: bool,
}

/// The header that starts at `start`. The textbook's `proc … is` is none.
pub fn header(text: &str, tokens: &[Token], start: usize) -> Option<Header> {
    let tok = |index: usize| tok_at(tokens, index);
    let word = |index: usize| tokens.get(index).map_or("", |token| token.span.of(text));
    let mut name = start;
    let mut has_keyword = false;
    let mut is_proc = false;
    while !(tok(name).is_word() && tok(name + 1) == Tok::LParen) {
        if name - start == MAX_PREFIX || tok(name) == Tok::Eof || is_assigned(tokens, name) {
            return None;
        } else if tok(name) == Tok::Maybe(Key::Proc) {
            is_proc = true;
        } else if is_among(word(name), FUNCTIONS) {
            has_keyword = true;
        } else if !is_type_word(text, tokens[name])
            && (name == start || !(matches!(tok(name), STAR | Tok::Box) || is_among(word(name - 1), RECORDS)))
        {
            return None;
        }
        name += 1;
    }
    let is_parameter_part = |index: usize| match tok(index) {
        Tok::Number => tok(index - 1) == Tok::LBracket,
        Tok::Key(Key::And) => word(index) == "&",
        Tok::Comma | Tok::Colon | Tok::Semicolon | Tok::Box | Tok::LBracket | Tok::RBracket | STAR => true,
        other => other.is_word(),
    };
    let close = (name + 2..).find(|&index| !is_parameter_part(index))?;
    let header = |has_body: bool| Header { name, close, has_body };
    let after = tok(close + 1);
    let has_results = word(close + 1) == "returns" && tok(close + 2) == Tok::LParen;
    if has_keyword {
        Some(header(true))
    } else if is_proc {
        (tok(close) == Tok::RParen && (has_results || after == Tok::Maybe(Key::Declare))).then(|| header(true))
    } else if name > start {
        let is_prototype = tok(close) == Tok::RParen && after == Tok::Semicolon;
        Some(header(!is_prototype))
    } else {
        let may_be_name = match tok(name).key() {
            Some(key) => matches!(key, Key::Predicate(_) | Key::Mod | Key::Rand | Key::By | Key::Val),
            None => !is_among(word(name), &["switch", "case", "goto"]),
        };
        let has_body =
            has_results || after == Tok::LBrace || (after == Tok::Key(Key::Begin) && !tokens[close + 1].starts_line);
        (may_be_name && tok(close) == Tok::RParen && has_body).then(|| header(true))
    }
}

/// What `bracketing` must know of the whole file before it reads the first statement.
#[derive(Default)]
pub struct Outline<'s> {
    /// Each function, with how often its name stands before `(`.
    pub functions: FxHashMap<&'s str, usize>,
    /// Whether bodies have variables of their own. A While program has only parameters and globals, and a lone
    /// `main() { … }` is only a wrapper round one.
    pub has_scopes: bool,
    /// Whether the file has `*p`, `&x` or `null`.
    pub has_pointers: bool,
    pub has_gotos: bool,
    pub has_until: bool,
    pub compares_as_c: bool,
    /// The fields that get a value, as f does in `r.f := a`, `p->f := a` and `{f: a}`.
    pub fields: FxHashSet<&'s str>,
    /// The variables that are assigned a function by its name.
    pub holders: FxHashSet<&'s str>,
}

impl<'s> Outline<'s> {
    pub fn of(text: &'s str, tokens: &[Token]) -> Self {
        let mut outline = Self { compares_as_c: compares_as_c(text, tokens), ..Self::default() };
        let mut has_procedure = false;
        let mut gives_value = false;
        for (index, &token) in tokens.iter().enumerate() {
            let word = token.span.of(text);
            let before = tokens[..index].last();
            let after_end = before.is_some_and(|before| before.tok == Tok::Key(Key::End));
            let starts = after_end || may_start_statement(before, token);
            // In `var x : int`, the type does not belong to a call on the next line.
            let after_colon = before.is_some_and(|before| before.tok == Tok::Colon);
            if starts
                && !after_colon
                && let Some(header) = header(text, tokens, index).filter(|header| header.has_body)
            {
                let is_first = outline.functions.insert(tokens[header.name].span.of(text), 0).is_none();
                outline.has_scopes |= !(is_first && is_wrapper(text, tokens, index, header));
            }
            let is_selected = before.is_some_and(|before| matches!(before.tok, Tok::Through | Tok::Member));
            if tok_at(tokens, index + 1) == Tok::Tag
                || (token.tok == Tok::Name && is_assigned(tokens, index) && (is_selected || word.contains('.')))
            {
                outline.fields.extend(word.rsplit('.').next());
            }
            outline.has_gotos |= token.tok == Tok::Key(Key::Goto);
            outline.has_until |= token.tok == Tok::Maybe(Key::Until);
            let is_prefix = before.is_none_or(|before| !before.tok.is_word() && !before.tok.ends_operand())
                && !(index > 1 && is_double_star(tokens, index - 1) && tokens[index - 2].tok.ends_operand());
            let is_store = token.starts_line && tok_at(tokens, index + 2) == Tok::Assign;
            let names_next = tok_at(tokens, index + 1).is_word() && !tokens[index + 1].starts_line;
            outline.has_pointers |= token.tok == Tok::Through;
            outline.has_pointers |=
                matches!(word, "null" | "NULL") || (matches!(word, "*" | "&") && (is_prefix || is_store) && names_next);
            has_procedure |= token.tok == Tok::Maybe(Key::Proc) && (names_next || is_bracketed_header(tokens, index));
            gives_value |= starts
                && token.tok == Tok::Maybe(Key::Return)
                && (names_next || matches!(tok_at(tokens, index + 1), Tok::Number | Tok::LParen));
        }
        for pair in tokens.windows(2).filter(|pair| pair[1].tok == Tok::LParen) {
            if let Some(uses) = outline.functions.get_mut(pair[0].span.of(text)) {
                *uses += 1;
            }
        }
        if !outline.functions.is_empty() {
            outline.find_holders(text, tokens);
        }
        outline.has_scopes |= match outline.functions.get("main") {
            Some(&uses) => uses > 1,
            None => has_procedure && gives_value,
        };
        outline
    }

    fn find_holders(&mut self, text: &'s str, tokens: &[Token]) {
        for (index, pair) in tokens.windows(2).enumerate() {
            if pair[0].tok.is_word() && matches!(pair[1].tok, Tok::Assign | Tok::Equals) {
                let value = index + 2 + usize::from(tok_at(tokens, index + 2) == Tok::Key(Key::And));
                let name = tokens.get(value).map_or("", |token| token.span.of(text));
                if self.functions.contains_key(name) && tok_at(tokens, value + 1) != Tok::LParen {
                    self.holders.insert(pair[0].span.of(text));
                }
            }
        }
    }

    /// The tokens, where a function that the file calls `even` or `print` is no keyword.
    pub fn with_own_names<'t>(&self, text: &str, tokens: &'t [Token]) -> Cow<'t, [Token]> {
        let mut renamed = Cow::Borrowed(tokens);
        for (index, token) in tokens.iter().enumerate() {
            let is_applied = matches!(token.tok, Tok::Maybe(_)) && tok_at(tokens, index + 1) == Tok::LParen;
            if is_applied && self.functions.contains_key(token.span.of(text)) {
                renamed.to_mut()[index].tok = Tok::Name;
            }
        }
        renamed
    }
}

/// Whether the header is a plain `main(x, y) {` or `int main(void) {`, with something in its body and no globals after it.
fn is_wrapper(text: &str, tokens: &[Token], start: usize, Header { name, close, .. }: Header) -> bool {
    tokens[name].span.of(text) == "main"
        && name - start == usize::from(tokens[start].tok == Tok::Maybe(Key::Declare))
        && tokens[name + 2..close].iter().all(|token| token.tok.is_word() || token.tok == Tok::Comma)
        && tok_at(tokens, close + 1) == Tok::LBrace
        && tok_at(tokens, close + 2) != Tok::RBrace
        && matches!(after_braces(&tokens[close + 1..]), Tok::Eof | Tok::RBrace | Tok::Maybe(Key::Proc))
}

/// What follows the braces that start the tokens, other than `;`.
fn after_braces(tokens: &[Token]) -> Tok {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.tok {
            Tok::Semicolon => {}
            tok if depth == 0 && index > 0 => return tok,
            Tok::LBrace => depth += 1,
            Tok::RBrace => depth -= 1,
            _ => {}
        }
    }
    Tok::Eof
}
