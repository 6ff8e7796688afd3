//! A relation between variables as people see it: `x - y <= 0`, `2*x + y = 4` or `x % 2 = 0`.

use std::fmt;

use crate::base::int::Int;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    AtMost,
    Equal,
    /// Equal modulo this number, which is at least 2.
    Modulo(Int),
}

/// `Σ aᵢ·xᵢ`, a sense and a number. `Display` gives a condition of the language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Relation {
    /// Variables by name, with coefficients that are not zero.
    pub terms: Vec<(String, Int)>,
    pub sense: Sense,
    pub bound: Int,
}

impl Relation {
    pub fn mentions(&self, variable: &str) -> bool {
        self.terms.iter().any(|(name, _)| name == variable)
    }

    /// The textbook's spelling: `2x + y ≤ 4`.
    pub fn pretty(&self) -> String {
        let (sum, bound, is_mirrored) = self.sides("");
        match &self.sense {
            Sense::AtMost => format!("{sum} {} {bound}", if is_mirrored { "≥" } else { "≤" }),
            Sense::Equal => format!("{sum} = {bound}"),
            Sense::Modulo(modulus) => format!("{sum} ≡ {} mod {modulus}", bound.residue(modulus)),
        }
    }

    /// The sum with its positive terms first, the number, and whether both were negated for lack of such a term.
    fn sides(&self, times: &str) -> (String, Int, bool) {
        let is_mirrored = self.terms.iter().all(|(_, factor)| *factor < Int::ZERO);
        let signed = |number: &Int| if is_mirrored { -number } else { number.clone() };
        let mut terms: Vec<_> = self.terms.iter().map(|(name, factor)| (name, signed(factor))).collect();
        terms.sort_by_key(|(_, factor)| *factor < Int::ZERO);
        let mut sum = String::new();
        for (name, factor) in terms {
            if !sum.is_empty() {
                sum += if factor < Int::ZERO { " - " } else { " + " };
            }
            if factor.abs() != Int::ONE {
                sum += &format!("{}{times}", factor.abs());
            }
            sum += name;
        }
        (sum, signed(&self.bound), is_mirrored)
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sum, bound, is_mirrored) = self.sides("*");
        match &self.sense {
            Sense::AtMost => write!(out, "{sum} {} {bound}", if is_mirrored { ">=" } else { "<=" }),
            Sense::Equal => write!(out, "{sum} = {bound}"),
            // `%` takes the dividend's sign, so `x % 2 = 1` would be false of -1.
            Sense::Modulo(modulus) => match bound.residue(modulus) {
                Int::Small(0) if self.terms.len() == 1 => write!(out, "{sum} % {modulus} = 0"),
                Int::Small(0) => write!(out, "({sum}) % {modulus} = 0"),
                residue => write!(out, "({sum} - {residue}) % {modulus} = 0"),
            },
        }
    }
}

/// A difference-bound matrix. `entries[row][column]` bounds `names[column] - names[row]` from above; `None` is +∞.
#[derive(Clone, Debug, PartialEq)]
pub struct Differences {
    /// `0`, `x`, `y` for a zone, and `+x`, `-x`, `+y`, `-y` for an octagon.
    pub names: Vec<String>,
    pub entries: Vec<Vec<Option<Int>>>,
}
