//! Text as a terminal shows it: how wide it is, and what is safe to print.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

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
