//! Any text as LaTeX that compiles with pdflatex and no package.

use std::io::{self, Write};

use crate::base::text::{SUBSCRIPTS, SUPERSCRIPTS, join};

#[rustfmt::skip]
const MATHS: &[(char, &str)] = &[
    ('⊤', "\\top"), ('⊥', "\\bot"), ('∞', "\\infty"), ('∅', "\\emptyset"), ('↦', "\\mapsto"), ('→', "\\rightarrow"),
    ('≤', "\\leq"), ('≥', "\\geq"), ('≠', "\\neq"), ('⊑', "\\sqsubseteq"), ('⋢', "\\not\\sqsubseteq"), ('⊏', "\\prec"),
    ('⊔', "\\sqcup"), ('∪', "\\cup"), ('∩', "\\cap"), ('∖', "\\setminus"), ('∈', "\\in"), ('⊗', "\\otimes"), ('·', "\\cdot"),
    ('⊆', "\\subseteq"), ('⊇', "\\supseteq"), ('⟦', "[\\!["), ('⟧', "]\\!]"), ('⟨', "\\langle"), ('⟩', "\\rangle"),
    ('∇', "\\nabla"), ('ℓ', "\\ell"), ('≈', "\\approx"), ('≡', "\\equiv"), ('∧', "\\wedge"), ('…', "\\ldots"),
    ('−', "-"), ('-', "-"), ('+', "+"), ('*', "*"), ('<', "<"), ('>', ">"), ('|', "|"), ('{', "\\{"), ('}', "\\}"),
    ('\\', "\\backslash"), ('~', "\\sim"), ('✓', "\\surd"),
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

/// A table with more rows than this may not fit on a page.
const PAGE: usize = 40;
/// The rows in each piece of a table that is cut up.
const PIECE: usize = 20;

/// In tenths of a point: the line of a 10pt article, less the indent and a table's outer margins.
pub const TABLE_WIDTH: usize = 3180;
pub const GAP: usize = 120;
pub const NARROW_COLUMN: usize = 700;

/// How wide a character comes out in Computer Modern, in tenths of a point, rounded up.
pub fn width(c: char) -> usize {
    match c {
        ',' | '[' | ']' | 'i' | 'l' | '|' | '\'' => 29,
        ' ' => 34,
        '(' | ')' | '⟨' | '⟩' | 'f' | 'j' | 'r' | 's' | 't' | ':' | ';' | '.' | '!' => 40,
        '0'..='9' | '{' | '}' | '*' | '/' | '\\' | '∅' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' => 50,
        'm' | '%' | '#' => 84,
        'w' => 73,
        'a'..='z' => 56,
        'M' | 'W' | '∞' | '↦' | '→' => 103,
        '…' => 135,
        '!'..='~' | 'À'..='ÿ' | '⊤' | '⊥' | '≤' | '≥' => 79,
        _ if escape(c.encode_utf8(&mut [0; 4])).starts_with('$') => 90,
        _ => 370,
    }
}

/// A long table is a `longtable` where that package is loaded and can work, which is in one column. Elsewhere it is
/// a series of short tables, between which the page can break. Inside a box or a float no page can break,
/// so there it stays one table.
pub fn write_table(out: &mut dyn Write, header: &[Vec<String>], rows: &[Vec<String>]) -> io::Result<()> {
    let line = |row: &[String]| join(row.iter().map(|cell| escape(cell)), " & ") + r" \\";
    let columns = "l".repeat(header.first().map_or(0, Vec::len));
    let head = join(header.iter().map(|row| line(row)), " ") + r" \hline";
    if rows.len() <= PAGE {
        writeln!(out, "\\begin{{tabular}}{{{columns}}}\n{head}")?;
        for row in rows.iter() {
            writeln!(out, "{}", line(row))?;
        }
        return writeln!(out, r"\end{{tabular}}");
    }
    writeln!(out, r"\begingroup")?;
    writeln!(out, r"\def\dfabegin{{\par\noindent\begin{{tabular}}{{{columns}}}{head}}}%")?;
    writeln!(out, r"\def\dfaend{{\end{{tabular}}\par}}\def\dfabreak{{\dfaend\dfabegin}}%")?;
    writeln!(out, r"\ifinner\def\dfabreak{{}}\else\ifdefined\longtable\ifdim\columnwidth=\textwidth")?;
    writeln!(out, r"\def\dfabegin{{\begin{{longtable}}{{{columns}}}{head}\endhead}}%")?;
    writeln!(out, r"\def\dfaend{{\end{{longtable}}}}\def\dfabreak{{}}%")?;
    writeln!(out, r"\fi\fi\fi")?;
    for (index, piece) in rows.chunks(PIECE).enumerate() {
        writeln!(out, "{}", if index == 0 { r"\dfabegin" } else { r"\dfabreak" })?;
        for row in piece.iter() {
            writeln!(out, "{}", line(row))?;
        }
    }
    writeln!(out, r"\dfaend\endgroup")
}

pub fn escape(text: &str) -> String {
    let (mut out, mut in_maths) = (String::new(), false);
    for c in text.chars() {
        let digit = |digits: [char; 10]| digits.iter().position(|&known| known == c);
        let script = digit(SUBSCRIPTS)
            .map(|digit| format!("{{}}_{digit}"))
            .or(digit(SUPERSCRIPTS).map(|digit| format!("{{}}^{digit}")));
        // Braces keep TeX from spacing a symbol as an operator; the text has its own spaces.
        let maths = script.or(MATHS
            .iter()
            .chain(GREEK)
            .find(|(symbol, _)| *symbol == c)
            .map(|(_, code)| format!("{{{code}}}")));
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
