//! Splits a value as a person types it into its facts or bindings.

use crate::domain::spelling::{plain, squeezed};

const ARROWS: [&str; 7] = ["|->", "↦", "->", "→", "∈", ":", "="];

/// Many write the Greek letter that ∅ looks like.
const EMPTY_SETS: [&str; 13] =
    ["∅", "ø", "⌀", "\\emptyset", "\\varnothing", "empty", "none", "φ", "ϕ", "𝜙", "phi", "\\phi", "\\varphi"];

/// A longer fact, in bytes, is compared as it is typed, and not parsed.
const LONGEST_FACT: usize = 20_000;

pub fn is_bottom(text: &str) -> bool {
    plain(text) == "bot"
}

pub fn is_empty_set(text: &str) -> bool {
    EMPTY_SETS.contains(&plain(text).as_str())
}

/// Whether it is what people put for a set of facts with nothing in it. In a state it would be a sign, or ⊥.
pub fn is_nothing(text: &str) -> bool {
    does_not_apply(text) || matches!(unquoted(text).to_lowercase().as_str(), "-" | "–" | "—" | "−" | "/" | "null")
}

/// Whether it is what people put where they see no value to give. Some write it for ∅ too.
pub fn does_not_apply(text: &str) -> bool {
    matches!(unquoted(text), "--" | "---" | "N/A" | "n.a.")
}

/// How each character changes the depth of brackets. `[0,∞)` is balanced, and so are the French `[0;∞[` and `]-∞;0]`.
fn nesting(text: &str) -> impl Iterator<Item = (usize, char, isize)> {
    let ends_value = |rest: &str| rest.trim_start_matches(' ').chars().next().is_none_or(|next| ",;}\t".contains(next));
    let starts_number = |rest: &str| rest.starts_with(|next: char| next.is_ascii_digit() || "-−".contains(next));
    let starts_value = |before: &str| before.trim_end().chars().next_back().is_none_or(|last| "↦→∈>:=".contains(last));
    text.char_indices().map(move |(at, c)| {
        let change = match c {
            '[' if ends_value(&text[at + 1..]) => -1,
            ']' if starts_number(&text[at + 1..]) && starts_value(&text[..at]) => 1,
            '(' | '[' | '{' => 1,
            ')' | ']' | '}' => -1,
            _ => 0,
        };
        (at, c, change)
    })
}

/// Whether some bracket is still to be closed.
pub fn is_open(text: &str) -> bool {
    nesting(text).map(|(.., change)| change).sum::<isize>() > 0
}

/// The characters outside all brackets, with their byte offsets.
pub fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0_usize;
    nesting(text).filter_map(move |(at, c, change)| {
        let was = depth;
        depth = was.saturating_add_signed(change);
        (was.min(depth) == 0).then_some((at, c))
    })
}

/// Splits at the ASCII characters outside all brackets that `is_cut` picks, given their offsets.
pub fn split_outside(text: &str, is_cut: impl Fn(usize, char) -> bool) -> impl Iterator<Item = &str> {
    let cuts = outside(text).filter(move |&(at, c)| is_cut(at, c)).map(|(at, _)| at);
    let mut start = 0;
    cuts.chain([text.len()]).map(move |cut| {
        let piece = &text[start..cut];
        start = cut + 1;
        piece
    })
}

/// The text without the pair of these brackets that encloses all of it.
fn inside<'a>(text: &'a str, openers: &[char]) -> Option<&'a str> {
    let encloses = text.starts_with(openers) && text.ends_with([')', ']', '}']) && outside(text).count() == 2;
    encloses.then(|| text[1..text.len() - 1].trim())
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['"', '\'', '“', '”']).trim()
}

/// The members of `{a, b}`, `[a; b]` or `a, b`.
pub fn items(text: &str) -> Vec<&str> {
    let text = unquoted(text);
    let text = if is_empty_set(text) { "" } else { inside(text, &['{', '[']).unwrap_or(text) };
    let pieces = split_outside(text, |_, c| matches!(c, ',' | ';' | '\n'));
    pieces.map(unquoted).filter(|piece| !piece.is_empty()).collect()
}

/// The parts of `a = b = c`.
pub fn equated(text: &str) -> Vec<&str> {
    split_outside(text, |at, c| c == '=' && !text[..at].ends_with(['<', '>', '!', ':'])).map(str::trim).collect()
}

/// The definitions of `(x, {1, 3})` or `(3, x)`, as `(x,1)` and `(x,3)`.
pub fn pairs(text: &str) -> Option<Vec<String>> {
    let is_number = |text: &str| text.chars().all(|c| c.is_ascii_digit());
    match *items(inside(text, &['('])?).as_slice() {
        [name, labels] if labels.starts_with('{') => {
            Some(items(labels).iter().map(|label| format!("({name},{label})")).collect())
        }
        [label, name] if is_number(label) && !is_number(name) => Some(vec![format!("({name},{label})")]),
        _ => None,
    }
}

/// What a fact looks like, whether or not the program has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Pair,
    Expression,
    Name,
    Number,
    Other,
}

pub fn form(text: &str) -> Form {
    let text = text.trim();
    if inside(text, &['(']).is_some_and(|inner| items(inner).len() == 2 || inner.ends_with(',')) {
        Form::Pair
    } else if text.chars().all(|c| c.is_ascii_digit()) {
        Form::Number
    } else if text.chars().all(|c| c.is_alphanumeric() || "_.:$'".contains(c)) {
        Form::Name
    } else if squeezed(text).contains(|c: char| "+-*/%<>=[".contains(c)) && expression(&squeezed(text)).is_some() {
        Form::Expression
    } else {
        Form::Other
    }
}

fn expression(text: &str) -> Option<String> {
    // A sheet reads a lone `&` or `|` as `and` or `or`, but in a fact of C it works on bits.
    let is_bitwise = text.split(['(', ',']).any(|part| part.trim().chars().skip(1).any(|c| "&|".contains(c)));
    if text.len() > LONGEST_FACT || is_bitwise {
        return None;
    }
    Some(crate::syntax::expression(text).ok()?.0.to_string())
}

/// The two sides of `x ↦ 1`, `x: 1`, `x = 1` or `(x, 1)`.
pub fn binding(item: &str) -> Option<(&str, &str)> {
    let split = |arrow: &str| {
        let is_comparison = |at: usize| arrow == "=" && item[..at].ends_with(['<', '>', '!']);
        let is_in_name = |at: usize| arrow == ":" && (item[at..].starts_with("::") || item[..at].ends_with(':'));
        let (at, _) =
            outside(item).find(|&(at, _)| item[at..].starts_with(arrow) && !is_comparison(at) && !is_in_name(at))?;
        Some((&item[..at], &item[at + arrow.len()..]))
    };
    let (name, value) = ARROWS.into_iter().find_map(split).or_else(|| {
        inside(item, &['('])?
            .split_once(',')
            .filter(|(name, _)| name.starts_with(|c: char| c.is_alphabetic() || "_:".contains(c)))
    })?;
    let name = unquoted(name);
    Some((inside(name, &['{']).unwrap_or(name), unquoted(value)))
}

/// An expression as the analyses print it, squeezed; other facts only squeezed.
pub fn fact(text: &str) -> String {
    // YAML takes the `?` of an unquoted `(x,?)` for its own.
    squeezed(&expression(text).unwrap_or_else(|| text.to_string())).replace(",)", ",?)")
}

/// The same characters in any order: `b*a` for `a*b`.
pub fn is_rearranged(typed: &str, known: &str) -> bool {
    let sorted = |text: &str| {
        let mut letters: Vec<char> = squeezed(text).to_lowercase().chars().filter(|c| !"()".contains(*c)).collect();
        letters.sort_unstable();
        letters
    };
    sorted(typed) == sorted(known)
}
