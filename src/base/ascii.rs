//! The textbook's symbols in ASCII, for plain terminals and for spreadsheets.

use std::borrow::Cow;

use super::text::{SUBSCRIPTS, SUPERSCRIPTS};

#[rustfmt::skip]
const WORDS: &[(char, &str)] = &[
    ('⊤', "top"), ('⊥', "bot"), ('∞', "inf"), ('∅', "{}"), ('↦', "->"), ('→', "->"), ('←', "<-"), ('≤', "<="), ('≥', ">="),
    ('⊑', "<="), ('⊒', ">="), ('⋢', "!<="), ('⊏', "<"), ('⊐', ">"), ('⊆', "<="), ('⊇', ">="), ('≠', "!="), ('⊔', "lub"), ('∪', "U"),
    ('∩', "/\\"), ('∖', "\\"), ('∈', "in"), ('∉', "not in"), ('⊗', "(x)"), ('⟦', "[["), ('⟧', "]]"), ('…', "..."), ('ι', "iota"), ('ρ', "rho"),
    ('↑', "Up"), ('↓', "Dn"), ('ᵢ', "_i"), ('≔', ":="), ('∧', "&&"), ('∨', "||"), ('≡', "=="),
];

/// A stand-in one column wide.
pub fn glyph(c: char) -> char {
    match c {
        _ if c.is_ascii() => c,
        '━' | '┃' | '┏' | '┓' | '┗' | '┛' | '┣' | '┫' | '┳' | '┻' | '╋' => '#',
        '═' | '╍' => '=',
        '─' | '−' | '–' => '-',
        '│' => '|',
        '╌' | '≈' => '~',
        '┊' | '░' | '⋮' => ':',
        '\u{2500}'..='\u{257f}' => '+',
        '▁' | '▂' | '▃' => '_',
        '\u{2580}'..='\u{259f}' => '#',
        '·' => '.',
        '▶' | '▷' | '⟩' | '›' => '>',
        '◀' | '◁' | '⟨' | '‹' => '<',
        '▼' => 'v',
        '▲' | '↺' => '^',
        '∇' => 'W',
        'Δ' => 'N',
        '●' | '◉' | '◆' | '×' | '∗' => '*',
        '○' => 'o',
        '✓' => '*',
        '✗' => 'x',
        '⚠' | '¬' => '!',
        'ℓ' => 'l',
        'ℤ' => 'Z',
        '′' => '\'',
        '\u{a0}' => ' ',
        _ => c,
    }
}

/// `²` is `^` and `2`, and `₂` is `_` and `2`.
fn script_digit(c: char) -> Option<(char, char)> {
    for (mark, digits) in [('^', SUPERSCRIPTS), ('_', SUBSCRIPTS)] {
        if let Some(digit) = digits.iter().position(|&known| known == c) {
            return Some((mark, char::from(b'0' + digit as u8)));
        }
    }
    None
}

/// Letters of other scripts are the user's own, and stay.
pub fn spell(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    let mut last_mark = None;
    for c in text.chars() {
        let script = script_digit(c);
        if let Some((mark, digit)) = script {
            // `x₁₂` is `x_12`.
            if last_mark != Some(mark) {
                plain.push(mark);
            }
            plain.push(digit);
        } else if let Some((_, word)) = WORDS.iter().find(|(symbol, _)| *symbol == c) {
            plain.push_str(word);
        } else {
            plain.push(glyph(c));
        }
        last_mark = script.map(|(mark, _)| mark);
    }
    Cow::Owned(plain)
}
