//! The textbook's symbols in ASCII, for plain terminals and for spreadsheets.

use std::borrow::Cow;

use super::text::{SUBSCRIPTS, SUPERSCRIPTS};

#[rustfmt::skip]
const WORDS: &[(char, &str)] = &[
    ('⊤', "top"), ('⊥', "bot"), ('∞', "inf"), ('∅', "{}"), ('↦', "->"), ('→', "->"), ('←', "<-"), ('≤', "<="), ('≥', ">="),
    ('⊑', "<="), ('⊒', ">="), ('⋢', "!<="), ('⊏', "<"), ('⊐', ">"), ('⊆', "<="), ('⊇', ">="), ('≠', "!="), ('⊔', "lub"), ('∪', "U"),
    ('∩', "/\\"), ('∖', "\\"), ('∈', "in"), ('⊗', "(x)"), ('⟦', "[["), ('⟧', "]]"), ('…', "..."), ('ι', "iota"), ('ρ', "rho"),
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

/// Letters of other scripts are the user's own, and stay.
pub fn spell(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let (mut plain, mut script) = (String::with_capacity(text.len()), None);
    for c in text.chars() {
        let digit = [('^', SUPERSCRIPTS), ('_', SUBSCRIPTS)]
            .into_iter()
            .find_map(|(mark, digits)| Some((mark, digits.iter().position(|&known| known == c)?)));
        match (digit, WORDS.iter().find(|(symbol, _)| *symbol == c)) {
            (Some((mark, digit)), _) => plain
                .extend((script != Some(mark)).then_some(mark).into_iter().chain(char::from_digit(digit as u32, 10))),
            (None, Some((_, word))) => plain.push_str(word),
            (None, None) => plain.push(glyph(c)),
        }
        script = digit.map(|(mark, _)| mark);
    }
    Cow::Owned(plain)
}
