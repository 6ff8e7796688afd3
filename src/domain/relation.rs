//! A relation between variables as people see it: `x - y <= 0`, `2*x + y = 4` or `x % 2 = 0`.

use std::fmt;

use super::interval::{Bound, Interval};
use crate::base::int::Int;
use crate::base::sort::StableSort;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    AtMost,
    Equal,
    Unequal,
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
            Sense::Unequal => format!("{sum} ≠ {bound}"),
            Sense::Modulo(modulus) => format!("{sum} ≡ {} mod {modulus}", bound.residue(modulus)),
        }
    }

    /// An equation is turned so that its first coefficient is positive.
    pub fn oriented(self) -> Self {
        if self.sense == Sense::Equal && self.starts_negative() {
            return Self { terms: negated(&self.terms), bound: -&self.bound, ..self };
        }
        self
    }

    fn starts_negative(&self) -> bool {
        self.terms.first().is_some_and(|(_, factor)| *factor < Int::ZERO)
    }

    /// What it is about, by which it is found in a value: `x - y` for both `x - y ≤ 1` and `y - x ≤ 0`.
    pub fn subject(&self) -> String {
        if self.starts_negative() { sum_text(&negated(&self.terms), "") } else { sum_text(&self.terms, "") }
    }

    /// The values that it leaves to its subject.
    pub fn range(&self) -> Interval {
        let bound = Bound::At(if self.starts_negative() { -&self.bound } else { self.bound.clone() });
        match self.sense {
            Sense::AtMost if self.starts_negative() => Interval { low: bound, high: Bound::Above },
            Sense::AtMost => Interval { low: Bound::Below, high: bound },
            Sense::Equal => Interval { low: bound.clone(), high: bound },
            Sense::Unequal | Sense::Modulo(_) => Interval { low: Bound::Below, high: Bound::Above },
        }
    }

    /// The sum, the number, and whether both were negated for lack of a positive term.
    fn sides(&self, times: &str) -> (String, Int, bool) {
        if self.terms.iter().all(|(_, factor)| *factor < Int::ZERO) {
            return (sum_text(&negated(&self.terms), times), -&self.bound, true);
        }
        (sum_text(&self.terms, times), self.bound.clone(), false)
    }

    /// Reads `i = j`, `0 <= i < n`, `2x + y ≥ 4`, `x % 2 = 0` or `x ≡ 1 (mod 3)`.
    pub fn read(text: &str) -> Option<Vec<Self>> {
        let mut text = text.replace(char::is_whitespace, "");
        for (spelling, sign) in [("<=", "≤"), (">=", "≥"), ("==", "="), ("!=", "≠"), ("⩽", "≤"), ("⩾", "≥"), ("−", "-")]
        {
            text = text.replace(spelling, sign);
        }
        // Only modulo 2 is "not divisible" a congruence.
        let text = text.replace("%2≠0", "%2=1");
        if let Some(congruence) = Self::read_congruence(&text) {
            return Some(vec![congruence]);
        }
        let is_sign = |c: char| "≤≥<>=≠".contains(c);
        let sums = text.split(is_sign).map(read_sum).collect::<Option<Vec<_>>>().filter(|sums| sums.len() > 1)?;
        let mut relations = Vec::new();
        for (sign, pair) in text.chars().filter(|&c| is_sign(c)).zip(sums.windows(2)) {
            let (low, high) = if "≥>".contains(sign) { (&pair[1], &pair[0]) } else { (&pair[0], &pair[1]) };
            let (low_terms, low_constant) = low;
            let (high_terms, high_constant) = high;
            // Over the integers, `a < b` is `a ≤ b - 1`.
            let gap = Int::Small(i64::from("<>".contains(sign)));
            let sense = match sign {
                '=' => Sense::Equal,
                '≠' => Sense::Unequal,
                _ => Sense::AtMost,
            };
            relations.push(Self {
                terms: [low_terms.clone(), negated(high_terms)].concat(),
                sense,
                bound: &(high_constant - low_constant) - &gap,
            });
        }
        Some(relations)
    }

    fn read_congruence(text: &str) -> Option<Self> {
        let (left, right) = text.split_once(['≡', '='])?;
        let remainder = left.rsplit_once('%');
        let (sum, modulus, residue) = match remainder {
            Some((sum, modulus)) => (sum.trim_matches(['(', ')']), modulus, right),
            None => right.split_once("mod").map(|(residue, modulus)| (left, modulus, residue))?,
        };
        let number = |text: &str| Int::parse(text.trim_matches(['(', ')']));
        let (terms, constant) = read_sum(sum)?;
        let modulus = number(modulus).filter(|modulus| *modulus > Int::ONE)?;
        let residue = number(residue)?;
        // `x ≡ 5 mod 4` is a congruence, but `x % 4 = 5` is true of no x.
        if remainder.is_some() && residue.abs() >= modulus {
            return None;
        }
        Some(Self { terms, bound: (&residue - &constant).residue(&modulus), sense: Sense::Modulo(modulus) })
    }
}

fn negated(terms: &[(String, Int)]) -> Vec<(String, Int)> {
    terms.iter().map(|(name, factor)| (name.clone(), -factor)).collect()
}

/// The positive terms come first. `times` stands between a coefficient and its variable.
pub fn sum_text(terms: &[(String, Int)], times: &str) -> String {
    let mut terms: Vec<_> = terms.iter().collect();
    terms.order_by_key(|(_, factor)| *factor < Int::ZERO);
    let mut sum = String::new();
    for (name, factor) in terms {
        sum += match (sum.is_empty(), *factor < Int::ZERO) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if factor.abs() != Int::ONE {
            sum += &format!("{}{times}", factor.abs());
        }
        sum += name;
    }
    sum
}

/// The terms and the constant of a sum without spaces, such as `2x-3*y+1`.
pub fn read_sum(text: &str) -> Option<(Vec<(String, Int)>, Int)> {
    let mut terms = Vec::new();
    let mut constant = Int::ZERO;
    let marked = text.replace('-', "+-");
    for term in marked.strip_prefix('+').unwrap_or(&marked).split('+') {
        let (sign, term) = term.strip_prefix('-').map_or((Int::ONE, term), |rest| (Int::Small(-1), rest));
        let (digits, name) = term.split_at(term.find(|c: char| !c.is_ascii_digit()).unwrap_or(term.len()));
        if name.is_empty() {
            constant = &constant + &(&sign * &Int::parse(digits)?);
        } else if digits.is_empty() {
            terms.push((name.to_string(), sign));
        } else {
            terms.push((name.trim_start_matches(['*', '·']).to_string(), &sign * &Int::parse(digits)?));
        }
    }
    let is_name = |name: &str| !name.is_empty() && !name.contains(|c: char| "*·%()[]{}!≠↦∈,".contains(c));
    terms.iter().all(|(name, _)| is_name(name)).then_some((terms, constant))
}

impl fmt::Display for Relation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sum, bound, is_mirrored) = self.sides("*");
        match &self.sense {
            Sense::AtMost => write!(out, "{sum} {} {bound}", if is_mirrored { ">=" } else { "<=" }),
            Sense::Equal => write!(out, "{sum} = {bound}"),
            Sense::Unequal => write!(out, "{sum} != {bound}"),
            // `%` takes the dividend's sign, so `x % 2 = 1` would be false of -1.
            Sense::Modulo(modulus) => match bound.residue(modulus) {
                Int::Small(0) if self.terms.len() == 1 => write!(out, "{sum} % {modulus} = 0"),
                Int::Small(0) => write!(out, "({sum}) % {modulus} = 0"),
                residue => write!(out, "({sum} - {residue}) % {modulus} = 0"),
            },
        }
    }
}

/// What a row or a column of [`Differences`] stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    Zero,
    Variable(String),
    Plus(String),
    Minus(String),
}

impl fmt::Display for Head {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zero => out.write_str("0"),
            Self::Variable(name) => out.write_str(name),
            Self::Plus(name) => write!(out, "+{name}"),
            Self::Minus(name) => write!(out, "-{name}"),
        }
    }
}

/// A difference-bound matrix. `entries[row][column]` bounds `heads[column] - heads[row]` from above; `None` is +∞.
#[derive(Clone, Debug, PartialEq)]
pub struct Differences {
    /// `0`, `x`, `y` for a zone, and `+x`, `-x`, `+y`, `-y` for an octagon.
    pub heads: Vec<Head>,
    pub entries: Vec<Vec<Option<Int>>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remainder_is_smaller_than_its_divisor() {
        let read = |text| Relation::read(text).map(|relations| relations[0].pretty());
        for text in ["x % 4 = 1", "x % 4 = -3", "(x - 1) % 4 = 0", "x ≡ 5 (mod 4)"] {
            assert_eq!(read(text).as_deref(), Some("x ≡ 1 mod 4"), "{text}");
        }
        for text in ["x % 4 = 5", "x % 2 = 2", "x % 2 = -2"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
