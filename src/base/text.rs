//! Text for people: widths, safe printing, and "did you mean".

use super::error::{Error, Result};
use std::borrow::Cow;
use std::fmt::{Display, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
pub const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

/// Fewer than 256 characters of three bytes fit in this many.
const BYTE_RUN: usize = 512;

#[inline]
pub fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { width_beyond_ascii(text) }
}

fn width_beyond_ascii(text: &str) -> usize {
    let mut chars = text.chars();
    // Most cells of a drawing hold one stroke of a box.
    if let (Some('\u{2500}'..='\u{259f}'), None) = (chars.next(), chars.next()) {
        1
    } else {
        plain_width(text).unwrap_or_else(|| text.width())
    }
}

#[inline]
pub fn char_width(c: char) -> usize {
    if c.is_ascii() || ('\u{2180}'..='\u{22ff}').contains(&c) { 1 } else { c.width().unwrap_or(1) }
}

/// The width of a text that has only printable ASCII, arrows and mathematical operators (U+2180 to U+22FF), each one
/// column wide. Tables are megabytes of such text, so this goes by bytes, without a branch.
pub fn plain_width(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut symbols = 0;
    let mut is_odd = false;
    // A count of one byte lets the compiler take many bytes at once.
    for (leads, nexts) in bytes.chunks(BYTE_RUN).zip(bytes.get(1..).unwrap_or_default().chunks(BYTE_RUN)) {
        let mut found = 0_u8;
        for (&lead, &next) in leads.iter().zip(nexts) {
            let is_symbol = (lead == 0xe2) & (next.wrapping_sub(0x86) <= 5);
            is_odd |= (lead < b' ') | (lead == 0x7f) | ((lead >= 0xc0) & !is_symbol);
            found = found.wrapping_add(u8::from(is_symbol));
        }
        symbols += usize::from(found);
    }
    is_odd |= bytes.last().is_some_and(u8::is_ascii_control);
    (!is_odd).then(|| bytes.len() - 2 * symbols)
}

/// `a == b`, without the call that costs more than comparing a variable's few letters.
#[inline]
pub fn is_same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// Whether a terminal would obey `c` instead of showing it.
fn is_command(c: char) -> bool {
    (c.is_control() && c != '\n')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Replaces control characters, other than line ends, with visible stand-ins.
pub fn printable(text: &str) -> Cow<'_, str> {
    if plain_width(text).is_some() || !text.chars().any(is_command) {
        return Cow::Borrowed(text);
    }
    let stand_in = |c: char| match c {
        '\t' => ' ',
        '\0'..='\x1f' if c != '\n' => char::from_u32(0x2400 + c as u32).unwrap_or('\u{fffd}'),
        _ if is_command(c) => '\u{fffd}',
        _ => c,
    };
    Cow::Owned(text.chars().map(stand_in).collect())
}

/// Cuts `text` to at most `limit` columns, with an ellipsis where it was cut.
pub fn elide(text: &str, limit: usize) -> String {
    if width(text) <= limit {
        return text.to_string();
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += char_width(*c);
        used <= limit
    };
    text.chars().take(limit * 4).take_while(fits).chain((limit > 0).then_some('…')).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_become_visible() {
        assert_eq!(printable("a\x1b[2Jb\u{9b}\u{202e}\n"), "a␛[2Jb\u{fffd}\u{fffd}\n");
    }

    #[test]
    fn the_short_cuts_measure_like_the_tables() {
        for c in ('\0'..'\u{2400}').chain(['変', '👩']) {
            assert_eq!(char_width(c), c.width().unwrap_or(1), "{c:?}");
            for text in [format!("a{c}"), format!("{c}↦"), format!("{}{c}", "↦".repeat(170))] {
                assert!(plain_width(&text).is_none_or(|width| width == text.width() && !is_command(c)), "{c:?}");
            }
        }
    }

    #[test]
    fn elision_counts_columns() {
        assert_eq!(elide("日本語です", 6), "日本…");
        assert_eq!(elide("abc", 0), "");
        assert_eq!(elide("abc", 3), "abc");
    }
}
