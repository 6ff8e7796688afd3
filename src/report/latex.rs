//! Any text as LaTeX that compiles with pdflatex and no package.

use crate::base::text::{SUBSCRIPTS, SUPERSCRIPTS};

#[rustfmt::skip]
const MATHS: &[(char, &str)] = &[
    ('⊤', "\\top"), ('⊥', "\\bot"), ('∞', "\\infty"), ('∅', "\\emptyset"), ('↦', "\\mapsto"), ('→', "\\rightarrow"),
    ('≤', "\\leq"), ('≥', "\\geq"), ('≠', "\\neq"), ('⊑', "\\sqsubseteq"), ('⋢', "\\not\\sqsubseteq"), ('⊏', "\\prec"),
    ('⊔', "\\sqcup"), ('∪', "\\cup"), ('∩', "\\cap"), ('∖', "\\setminus"), ('∈', "\\in"), ('⊗', "\\otimes"), ('·', "\\cdot"),
    ('⊆', "\\subseteq"), ('⊇', "\\supseteq"), ('⟦', "[\\!["), ('⟧', "]\\!]"), ('⟨', "\\langle"), ('⟩', "\\rangle"),
    ('∇', "\\nabla"), ('Δ', "\\Delta"), ('ι', "\\iota"), ('ρ', "\\rho"), ('ℓ', "\\ell"), ('≈', "\\approx"), ('…', "\\ldots"),
    ('α', "\\alpha"), ('β', "\\beta"), ('γ', "\\gamma"), ('δ', "\\delta"), ('λ', "\\lambda"), ('π', "\\pi"), ('σ', "\\sigma"),
    ('−', "-"), ('-', "-"), ('+', "+"), ('*', "*"), ('<', "<"), ('>', ">"), ('|', "|"), ('{', "\\{"), ('}', "\\}"),
    ('\\', "\\backslash"), ('~', "\\sim"), ('✓', "\\surd"),
];

pub fn escape(text: &str) -> String {
    let (mut out, mut in_maths) = (String::new(), false);
    for c in text.chars() {
        let digit = |digits: [char; 10]| digits.iter().position(|&known| known == c);
        let script = digit(SUBSCRIPTS)
            .map(|digit| format!("{{}}_{digit}"))
            .or(digit(SUPERSCRIPTS).map(|digit| format!("{{}}^{digit}")));
        // Braces keep TeX from spacing a symbol as an operator; the text has its own spaces.
        let maths = script.or(MATHS.iter().find(|(symbol, _)| *symbol == c).map(|(_, code)| format!("{{{code}}}")));
        if std::mem::replace(&mut in_maths, maths.is_some()) != maths.is_some() {
            out.push('$');
        }
        match (maths, c) {
            (Some(code), _) => out += &code,
            (None, '#' | '$' | '%' | '&' | '_') => out.extend(['\\', c]),
            (None, '^') => out += "\\^{}",
            // After `\\` a bracket would open an option, and `!` or `?` before a backquote makes a ligature.
            (None, '[' | ']' | '`') => out.extend(['{', c, '}']),
            (None, ' '..='~') => out.push(c),
            (None, 'À'..='ÿ') if !"ÐÞðþ".contains(c) => out.push(c),
            (None, _) => out += &format!("\\texttt{{U+{:04X}}}", c as u32),
        }
    }
    out + if in_maths { "$" } else { "" }
}
