//! Any text as LaTeX that compiles with pdflatex and no package, and such LaTeX as text again.

use super::text::{SUBSCRIPTS, SUPERSCRIPTS};

/// This comment ends a line of a table that continues the row above.
pub const CONTINUED: &str = "% continued";

#[rustfmt::skip]
const MATHS: &[(char, &str)] = &[
    ('⊤', "\\top"), ('⊥', "\\bot"), ('∞', "\\infty"), ('∅', "\\emptyset"), ('↦', "\\mapsto"), ('→', "\\rightarrow"),
    ('≤', "\\leq"), ('≥', "\\geq"), ('≠', "\\neq"), ('⊑', "\\sqsubseteq"), ('⋢', "\\not\\sqsubseteq"), ('⊏', "\\prec"),
    ('⊔', "\\sqcup"), ('∪', "\\cup"), ('∩', "\\cap"), ('∖', "\\setminus"), ('∈', "\\in"), ('⊗', "\\otimes"), ('·', "\\cdot"),
    ('⊆', "\\subseteq"), ('⊇', "\\supseteq"), ('⟦', "[\\!["), ('⟧', "]\\!]"), ('⟨', "\\langle"), ('⟩', "\\rangle"),
    ('∇', "\\nabla"), ('ℓ', "\\ell"), ('≈', "\\approx"), ('≡', "\\equiv"), ('∧', "\\wedge"), ('…', "\\ldots"),
    ('−', "-"), ('-', "-"), ('+', "+"), ('*', "*"), ('<', "<"), ('>', ">"), ('|', "|"), ('{', "\\{"), ('}', "\\}"),
    ('\\', "\\backslash"), ('~', "\\sim"), ('✓', "\\surd"), ('∉', "\\notin"),
];

/// TeX has no name for a letter that looks like a Latin one.
#[rustfmt::skip]
const GREEK: &[(char, &str)] = &[
    ('α', "\\alpha"), ('β', "\\beta"), ('γ', "\\gamma"), ('δ', "\\delta"), ('ε', "\\varepsilon"),
    ('ζ', "\\zeta"), ('η', "\\eta"), ('θ', "\\theta"), ('ι', "\\iota"), ('κ', "\\kappa"),
    ('λ', "\\lambda"), ('μ', "\\mu"), ('ν', "\\nu"), ('ξ', "\\xi"), ('π', "\\pi"),
    ('ρ', "\\rho"), ('ς', "\\varsigma"), ('σ', "\\sigma"), ('τ', "\\tau"), ('υ', "\\upsilon"),
    ('φ', "\\varphi"), ('χ', "\\chi"), ('ψ', "\\psi"), ('ω', "\\omega"), ('ϑ', "\\vartheta"),
    ('ϕ', "\\phi"), ('ϵ', "\\epsilon"), ('ϖ', "\\varpi"), ('ϱ', "\\varrho"), ('Γ', "\\Gamma"),
    ('Δ', "\\Delta"), ('Θ', "\\Theta"), ('Λ', "\\Lambda"), ('Ξ', "\\Xi"), ('Π', "\\Pi"),
    ('Σ', "\\Sigma"), ('Υ', "\\Upsilon"), ('Φ', "\\Phi"), ('Ψ', "\\Psi"), ('Ω', "\\Omega"),
    ('µ', "\\mu"), ('ο', "o"), ('Α', "\\mathrm{A}"), ('Β', "\\mathrm{B}"), ('Ε', "\\mathrm{E}"),
    ('Ζ', "\\mathrm{Z}"), ('Η', "\\mathrm{H}"), ('Ι', "\\mathrm{I}"), ('Κ', "\\mathrm{K}"), ('Μ', "\\mathrm{M}"),
    ('Ν', "\\mathrm{N}"), ('Ο', "\\mathrm{O}"), ('Ρ', "\\mathrm{P}"), ('Τ', "\\mathrm{T}"), ('Χ', "\\mathrm{X}"),
];

/// Commands that people write, and we do not.
#[rustfmt::skip]
const SYNONYMS: &[(char, &str)] = &[
    ('∅', "\\varnothing"), ('→', "\\to"), ('*', "\\times"), ('*', "\\ast"), ('≤', "\\le"), ('≥', "\\ge"), ('≠', "\\ne"),
    ('∘', "\\circ"), ('•', "\\bullet"), ('{', "\\lbrace"), ('}', "\\rbrace"), (' ', "\\quad"),
];

/// The code for a character that is set in maths mode.
fn maths_code(c: char) -> Option<String> {
    if let Some(digit) = SUBSCRIPTS.iter().position(|&known| known == c) {
        return Some(format!("{{}}_{digit}"));
    }
    if let Some(digit) = SUPERSCRIPTS.iter().position(|&known| known == c) {
        return Some(format!("{{}}^{digit}"));
    }
    let (_, code) = MATHS.iter().chain(GREEK).find(|(symbol, _)| *symbol == c)?;
    // Braces keep TeX from spacing a symbol as an operator; the text has its own spaces.
    Some(format!("{{{code}}}"))
}

pub fn is_maths(c: char) -> bool {
    maths_code(c).is_some()
}

/// Whether pdflatex has the character in text mode.
fn is_in_font(c: char) -> bool {
    matches!(c, ' '..='~' | 'À'..='ÿ') && !"ÐÞðþ".contains(c)
}

/// Whether [`escape`] has to write the character as its number, such as `U+5909`.
pub fn is_missing(c: char) -> bool {
    !is_in_font(c) && !is_maths(c)
}

pub fn escape(text: &str) -> String {
    let mut out = String::new();
    let mut in_maths = false;
    for c in text.chars() {
        let maths = maths_code(c);
        if in_maths != maths.is_some() {
            out.push('$');
            in_maths = maths.is_some();
        }
        match (maths, c) {
            (Some(code), _) => out += &code,
            (None, '#' | '$' | '%' | '&' | '_') => out.extend(['\\', c]),
            (None, '^') => out += "\\^{}",
            // After `\\` a bracket would open an option, and `!` or `?` before a backquote makes a ligature.
            (None, '[' | ']' | '`') => out.extend(['{', c, '}']),
            (None, _) if is_in_font(c) => out.push(c),
            (None, _) => out += &format!("\\texttt{{U+{:04X}}}", c as u32),
        }
    }
    out + if in_maths { "$" } else { "" }
}

/// Drops dollar signs, grouping braces, and commands that only set type, such as `\textbf`.
pub fn unescape(code: &str) -> String {
    let mut text = String::new();
    let mut rest = code;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        match c {
            '$' | '{' | '}' => {}
            '~' => text.push(' '),
            '\\' => {
                let letters = rest[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
                let sign = if letters == 0 { rest[1..].chars().next() } else { None };
                length += sign.map_or(letters, char::len_utf8);
                let command = &rest[..length];
                let hex = rest.strip_prefix("\\texttt{U+").and_then(|rest| rest.split_once('}')).map(|(hex, _)| hex);
                if let Some(hex) = hex {
                    text.extend(u32::from_str_radix(hex, 16).ok().and_then(char::from_u32));
                    length = "\\texttt{U+}".len() + hex.len();
                } else if let Some(sign) = sign {
                    // `\,` and its like only set a space, and `\(` and `\)` open and close maths mode.
                    if !"!,;:()".contains(sign) {
                        text.push(sign);
                    }
                } else {
                    let known = MATHS.iter().chain(GREEK).chain(SYNONYMS).find(|(_, code)| *code == command);
                    text.extend(known.map(|&(symbol, _)| symbol));
                }
            }
            _ => text.push(c),
        }
        rest = &rest[length..];
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_escaped_comes_back() {
        let text = "{x_1 ↦ [-∞,3], α % 2 ≠ 0 & a < b, 変 \\ ~ ^ $1 #}";
        assert_eq!(unescape(&escape(text)), text);
    }
}
