//! Text → tokens, in ASCII or in the symbols of a slide.

use super::tree::{Checked, MAX_DEPTH, Mistake, Operator, Tag};
use crate::base::text::{grouped, quoted};
use crate::syntax::ast::Span;
use crate::syntax::expr::{Arith, Compare};

const MAX_TOKENS: usize = 50_000;
const MAX_DIGITS: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tok {
    Name,
    Number,
    Text,
    /// A keyword or a punctuation mark, in the grammar's spelling.
    Word(&'static str),
    Additive(Operator),
    Multiplicative(Operator),
    Relation(Operator),
    /// The word before a block's operand, as in `print a`.
    Block(Tag),
}

const KEYWORDS: &[&str] = &[
    "title",
    "direction",
    "lattice",
    "start",
    "if",
    "then",
    "else",
    "and",
    "or",
    "not",
    "in",
    "when",
    "where",
    "true",
    "false",
    "top",
    "bot",
    "inf",
    "label",
    "var",
    "number",
    "skip",
    "_",
];
/// These are keywords only in the declaration of the lattice.
const LATTICE_WORDS: &[&str] = &["set", "must", "of", "flat", "order", "interval", "map", "to", "lift", "expr", "int"];
const BLOCK_WORDS: &[(&str, Tag)] = &[
    ("read", Tag::Read),
    ("print", Tag::Print),
    ("test", Tag::Test),
    ("assume", Tag::Assume),
    ("assert", Tag::Assert),
    ("return", Tag::Return),
];

const fn compare(op: Compare) -> Tok {
    Tok::Relation(Operator::Compare(op))
}

/// Longer spellings come before their prefixes.
#[rustfmt::skip]
const SYMBOLS: &[(&str, Tok)] = &[
    (":=", Tok::Word(":=")), ("≔", Tok::Word(":=")), ("|->", Tok::Word("->")), ("->", Tok::Word("->")), ("↦", Tok::Word("->")), ("→", Tok::Word("->")),
    ("==", compare(Compare::Eq)), ("!=", compare(Compare::Ne)), ("≠", compare(Compare::Ne)), ("<=", compare(Compare::Le)),
    ("≤", compare(Compare::Le)), ("⊆", compare(Compare::Le)), (">=", compare(Compare::Ge)), ("≥", compare(Compare::Ge)),
    ("⊇", compare(Compare::Ge)), (">", compare(Compare::Gt)), ("<", Tok::Word("<")), ("⊏", Tok::Word("<")), ("=", Tok::Word("=")),
    ("⊑", Tok::Relation(Operator::Below)), ("∈", Tok::Word("in")), ("∉", Tok::Relation(Operator::NotIn)),
    ("+", Tok::Word("+")), ("-", Tok::Word("-")), ("−", Tok::Word("-")), ("∪", Tok::Additive(Operator::Union)),
    ("\\", Tok::Additive(Operator::Difference)), ("∖", Tok::Additive(Operator::Difference)), ("⊔", Tok::Additive(Operator::Join)),
    ("*", Tok::Word("*")), ("×", Tok::Word("*")), ("/", Tok::Multiplicative(Operator::Arith(Arith::Div))),
    ("%", Tok::Multiplicative(Operator::Arith(Arith::Rem))), ("&&", Tok::Word("and")), ("||", Tok::Word("or")),
    ("∩", Tok::Multiplicative(Operator::Intersection)), ("&", Tok::Word("&")),
    ("⊓", Tok::Multiplicative(Operator::Meet)), ("∧", Tok::Word("and")), ("∨", Tok::Word("or")), ("¬", Tok::Word("not")),
    ("⊤", Tok::Word("top")), ("⊥", Tok::Word("bot")), ("∞", Tok::Word("inf")), ("∅", Tok::Word("∅")), ("?", Tok::Word("?")),
    ("(", Tok::Word("(")), (")", Tok::Word(")")), ("[", Tok::Word("[")), ("]", Tok::Word("]")), ("{", Tok::Word("{")),
    ("}", Tok::Word("}")), (",", Tok::Word(",")), ("|", Tok::Word("|")),
];

fn prefix(text: &str, accept: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !accept(c)).unwrap_or(text.len())]
}

fn word(word: &str, in_lattice: bool) -> Tok {
    let lattice_words = if in_lattice { LATTICE_WORDS } else { &[] };
    if let Some(keyword) = KEYWORDS.iter().chain(lattice_words).find(|keyword| **keyword == word) {
        return Tok::Word(keyword);
    }
    match word {
        "ℓ" => Tok::Word("label"),
        "bottom" => Tok::Word("bot"),
        _ => BLOCK_WORDS.iter().find(|(known, _)| *known == word).map_or(Tok::Name, |&(_, tag)| Tok::Block(tag)),
    }
}

/// The token that starts `rest`, and its length.
fn token(rest: &str, at: usize, in_lattice: bool) -> Checked<(Tok, usize)> {
    let first = rest.chars().next().unwrap_or(' ');
    let here = Span { start: at, end: at + first.len_utf8() };
    if first.is_ascii_digit() {
        let digits = prefix(rest, |c| c.is_ascii_digit()).len();
        if digits > MAX_DIGITS {
            return Err(Mistake::new(
                here,
                format!("this number is longer than the limit of {} digits", grouped(MAX_DIGITS)),
            ));
        }
        return Ok((Tok::Number, digits));
    }
    if first.is_alphabetic() || first == '_' {
        let name = prefix(rest, |c| c.is_alphanumeric() || matches!(c, '_' | '\''));
        return Ok((word(name, in_lattice), name.len()));
    }
    if matches!(first, '"' | '“') {
        let inside = prefix(&rest[first.len_utf8()..], |c| !matches!(c, '"' | '”' | '\n'));
        let length = first.len_utf8() + inside.len();
        let closer = rest[length..].chars().next().filter(|&c| c != '\n');
        return closer
            .map(|c| (Tok::Text, length + c.len_utf8()))
            .ok_or_else(|| Mistake::new(here, "this quote is not closed on its line"));
    }
    let symbol =
        SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling)).map(|&(spelling, tok)| (tok, spelling.len()));
    symbol.ok_or_else(|| {
        Mistake::new(here, format!("unexpected character {} (U+{:04X})", quoted(&first.to_string()), first as u32))
    })
}

/// Whether a lattice that has come this far, with no bracket open, needs another token.
fn lattice_goes_on(tokens: &[(Tok, Span)]) -> bool {
    matches!(
        tokens,
        [.., (Tok::Word("lattice" | "must" | "set" | "of" | "flat" | "order" | "map" | "to" | "lift"), _)]
            | [.., (Tok::Word("map"), _), (Tok::Word("var"), _)]
    )
}

/// The mistake of a bracket or an `if` that nothing closes.
fn unclosed(opener: Span, text: &str) -> Mistake {
    match opener.of(text) {
        "if" => Mistake::new(opener, "this `if` has no `then`"),
        bracket => Mistake::new(opener, format!("this {} is never closed", quoted(bracket))),
    }
}

/// Closes the innermost of `open`. If `opener` is open only further out, as in `(if a)`, the innermost was left open.
/// Any other closer that does not fit is left for the grammar to refuse.
fn close(open: &mut Vec<Span>, opener: &str, text: &str) -> Checked<()> {
    match open.pop() {
        Some(innermost) if innermost.of(text) != opener && open.iter().any(|outer| outer.of(text) == opener) => {
            Err(unclosed(innermost, text))
        }
        Some(_) | None => Ok(()),
    }
}

pub fn lex(text: &str) -> Checked<Vec<(Tok, Span)>> {
    let mut tokens = Vec::<(Tok, Span)>::new();
    let mut at = 0;
    // The open brackets and `if`s.
    let mut open = Vec::<Span>::new();
    // Inside the declaration of the lattice, how many tokens it has had.
    let mut lattice_words: Option<usize> = None;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        if c.is_whitespace() || c == '\u{feff}' {
            at += c.len_utf8();
            continue;
        }
        if rest.starts_with("//") || c == '#' {
            at += prefix(rest, |c| c != '\n').len();
            continue;
        }
        if open.is_empty() && !lattice_goes_on(&tokens) {
            lattice_words = None;
        }
        let follows_name = tokens.last().is_some_and(|&(last, span)| last == Tok::Name && span.end == at);
        let (mut tok, length) =
            if c == '.' && follows_name { (Tok::Word("."), 1) } else { token(rest, at, lattice_words.is_some())? };
        let span = Span { start: at, end: at + length };
        lattice_words = lattice_words.map(|count| count + 1);
        match tok {
            Tok::Word("(" | "[" | "{" | "if") => open.push(span),
            Tok::Word(")") => close(&mut open, "(", text)?,
            Tok::Word("]") => close(&mut open, "[", text)?,
            Tok::Word("}") => close(&mut open, "{", text)?,
            Tok::Word("then") => close(&mut open, "if", text)?,
            // Inside brackets and conditions no equation can start, so `=` compares, as on a slide.
            Tok::Word("=") if !open.is_empty() => tok = compare(Compare::Eq),
            Tok::Word("lattice") => lattice_words = Some(0),
            _ => {}
        }
        if open.len() > MAX_DEPTH || lattice_words.is_some_and(|count| count > 20 * MAX_DEPTH) {
            return Err(Mistake::new(
                span,
                format!("this is nested deeper than the limit of {MAX_DEPTH}, or too long"),
            ));
        }
        if tokens.len() == MAX_TOKENS {
            return Err(Mistake::new(
                span,
                format!("the file is longer than the limit of {} tokens", grouped(MAX_TOKENS)),
            ));
        }
        tokens.push((tok, span));
        at = span.end;
    }
    match open.pop() {
        Some(opener) => Err(unclosed(opener, text)),
        None => Ok(with_uses(&tokens, text)),
    }
}

/// `use` and `as` may also be a file's own names. They are keywords only before a text, or before a name that starts
/// no equation. A bare `sign-flat` after `use` becomes one text.
fn with_uses(tokens: &[(Tok, Span)], text: &str) -> Vec<(Tok, Span)> {
    let is_keyword = |word: &str, rest: &[(Tok, Span)]| match rest {
        [_, (Tok::Name, _), (Tok::Word("(" | "=" | "when"), _), ..] => false,
        [(Tok::Name, span), (Tok::Name | Tok::Text, _), ..] => span.of(text) == word,
        _ => false,
    };
    let mut done = Vec::new();
    let mut next = 0;
    while let Some(&(tok, span)) = tokens.get(next) {
        if !is_keyword("use", &tokens[next..]) {
            done.push((tok, span));
            next += 1;
            continue;
        }
        let (kind, mut source) = tokens[next + 1];
        next += 2;
        while let Some((_, part)) = tokens.get(next).filter(|(_, part)| kind == Tok::Name && part.start == source.end) {
            source.end = part.end;
            next += 1;
        }
        done.extend([(Tok::Word("use"), span), (Tok::Text, source)]);
        if is_keyword("as", &tokens[next..]) {
            done.push((Tok::Word("as"), tokens[next].1));
            next += 1;
        }
    }
    done
}

/// A name or a text without its quotes.
pub fn unquoted(span: Span, text: &str) -> &str {
    span.of(text).trim_matches(['"', '“', '”'])
}
