//! Splits a value as a person types it into its facts or bindings.

use crate::domain::shown::{plain, squeezed};
use crate::syntax::ast::{Action, Stmt};

const ARROWS: [&str; 7] = ["|->", "↦", "->", "→", "∈", ":", "="];

pub fn is_bottom(text: &str) -> bool {
    plain(text) == "bot"
}

pub fn is_empty_set(text: &str) -> bool {
    matches!(plain(text).as_str(), "∅" | "ø" | "⌀" | "\\emptyset" | "empty" | "none")
}

/// The byte offsets of the characters outside all brackets. `[0,∞)` counts as balanced.
fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0_usize;
    text.char_indices().filter(move |&(_, c)| {
        let was = depth;
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        was.min(depth) == 0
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
    let cuts = outside(text).filter(|(_, c)| matches!(c, ',' | ';' | '\n')).map(|(at, _)| at);
    let mut start = 0;
    let pieces = cuts.chain([text.len()]).map(|cut| unquoted(&text[std::mem::replace(&mut start, cut + 1)..cut]));
    pieces.filter(|piece| !piece.is_empty()).collect()
}

/// The two sides of `x ↦ 1`, `x: 1`, `x = 1` or `(x, 1)`.
pub fn binding(item: &str) -> Option<(&str, &str)> {
    let split = |arrow: &str| {
        let is_comparison = |at: usize| arrow == "=" && item[..at].ends_with(['<', '>', '!']);
        let (at, _) = outside(item).find(|&(at, _)| item[at..].starts_with(arrow) && !is_comparison(at))?;
        Some((&item[..at], &item[at + arrow.len()..]))
    };
    let (name, value) = ARROWS.into_iter().find_map(split).or_else(|| inside(item, &['('])?.split_once(','))?;
    let name = unquoted(name);
    Some((inside(name, &['{']).unwrap_or(name), unquoted(value)))
}

/// An expression as the analyses print it, squeezed; other facts only squeezed.
pub fn fact(text: &str) -> String {
    let printed = |text: &str| match crate::syntax::parse(&format!("print {text}")).ok()?.body.as_slice() {
        [Stmt::Block(_, Action::Print(expr))] => Some(expr.to_string()),
        _ => None,
    };
    // YAML takes the `?` of an unquoted `(x,?)` for its own.
    squeezed(&printed(text).unwrap_or_else(|| text.to_string())).replace(",)", ",?)")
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
