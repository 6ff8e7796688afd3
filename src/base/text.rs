//! Text for people: widths, safe printing, and "did you mean".

use std::fmt::{Display, Write};

pub use super::columns::{char_width, elide, plain_width, printable, width};
use super::error::{Error, Result};

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
pub const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

/// `a == b`, without the call that costs more than comparing a variable's few letters.
#[inline]
pub fn is_same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// A user's word inside a message, short enough to read.
pub fn quoted(text: &str) -> String {
    format!("`{}`", elide(&text.replace('\n', " "), 40))
}

pub fn pad(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

pub fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut text = String::new();
    for (index, item) in items.into_iter().enumerate() {
        let _ = write!(text, "{}{item}", if index == 0 { "" } else { separator });
    }
    text
}

/// Like [`join`], but stops after `most` items and says how many are left.
pub fn join_some<T: Display>(items: impl IntoIterator<Item = T>, separator: &str, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = join(items.by_ref().take(most), separator);
    match items.count() {
        0 => shown,
        rest => format!("{shown}{separator}… {rest} more"),
    }
}

/// "a, b or c"
pub fn alternatives<T: Display>(items: &[T]) -> String {
    match items {
        [] => String::new(),
        [only] => only.to_string(),
        [rest @ .., last] => format!("{} or {last}", join(rest, ", ")),
    }
}

/// "1 step", "12,000 steps"
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A number in lowered digits. A name has no lowered letters, so it follows an underscore.
pub fn subscript(label: impl Display) -> String {
    let text = label.to_string();
    text.parse().map_or_else(|_| format!("_{text}"), |number| script(number, &SUBSCRIPTS))
}

pub fn superscript(label: impl Display) -> String {
    let text = label.to_string();
    text.parse().map_or_else(|_| format!("^{text}"), |number| script(number, &SUPERSCRIPTS))
}

fn script(number: u32, digits: &[char; 10]) -> String {
    number.to_string().bytes().map(|digit| digits[usize::from(digit - b'0')]).collect()
}

/// The known name closest to `word`, with its edit distance.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<(&'a str, usize)> {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |name: &'a str| (name, strsim::osa_distance(&word, &elide(name, 64).to_lowercase()));
    known.into_iter().map(distance).min_by_key(|&(_, distance)| distance)
}

/// The known name that `word` may be a slip for: about one edit in three letters, two letters swapped, or its start.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let known: Vec<&str> = known.into_iter().collect();
    let length = word.chars().count();
    let letters = |text: &str| {
        let mut letters: Vec<char> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    let (name, distance) = nearest(word, known.iter().copied())?;
    let allowed = if letters(word) == letters(name) { 2 } else { ((length + 1) / 3).min(2) };
    if distance <= allowed {
        return Some(name);
    }
    let mut longer = known.into_iter().filter(|name| length >= 3 && name.starts_with(word));
    longer.next().filter(|_| longer.next().is_none())
}

/// The message for a name that is not among the `known` ones.
pub fn unknown<'a>(what: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let head = format!("unknown {what} {}", quoted(word));
    match suggestion(word, known.iter().copied()) {
        Some(name) => format!("{head}; did you mean {}?", quoted(name)),
        None if known.is_empty() => head,
        None => format!("{head} (known: {})", join_some(known.iter().map(|name| elide(name, 24)), ", ", 32)),
    }
}

/// Looks `word` up in a table of names.
pub fn choose<T: Clone>(what: &str, word: &str, table: &[(&str, T)]) -> Result<T> {
    let found = table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found
        .map(|(_, value)| value.clone())
        .ok_or_else(|| Error::new(unknown(what, word, table.iter().map(|(name, _)| *name))))
}
