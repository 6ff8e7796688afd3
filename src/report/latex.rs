//! Tables in LaTeX that compile with pdflatex and no package.

use std::io::{self, Write};

use crate::base::tex::{self, escape};
use crate::base::text::join;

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
        _ if tex::is_maths(c) => 90,
        _ => 370,
    }
}

pub struct Line {
    pub cells: Vec<String>,
    /// Whether it has the rest of the row above.
    pub continues: bool,
}

/// A long table is a `longtable` where that package is loaded and can work, which is in one column. Elsewhere it is
/// a series of short tables, between which the page can break. Inside a box or a float no page can break,
/// so there it stays one table.
pub fn write_table(out: &mut dyn Write, header: &[Line], rows: &[Line]) -> io::Result<()> {
    let cells = |line: &Line| join(line.cells.iter().map(|cell| escape(cell)), " & ") + r" \\";
    let line = |line: &Line| if line.continues { format!("{} {}", cells(line), tex::CONTINUED) } else { cells(line) };
    let columns = "l".repeat(header.first().map_or(0, |line| line.cells.len()));
    let head = join(header.iter().map(cells), " ") + r" \hline";
    if rows.len() <= PAGE {
        writeln!(out, "\\begin{{tabular}}{{{columns}}}\n{head}")?;
        for row in rows {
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
        for row in piece {
            writeln!(out, "{}", line(row))?;
        }
    }
    writeln!(out, r"\dfaend\endgroup")
}
