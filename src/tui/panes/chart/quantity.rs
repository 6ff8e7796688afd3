//! What the chart measures in a value, and how its numbers are written.

use crate::base::int::Int;
use crate::domain::interval::{Bound, Interval};
use crate::domain::shown::{Shown, ValueKind};
use crate::tui::panes::plot::axis::short;
use crate::tui::subject::Subject;

/// A mass is counted in such parts of 1, so that every scale is one of integers.
const PARTS: f64 = 1e12;

pub enum Quantity {
    /// The two bounds of a variable.
    Bounds(String),
    /// The number of facts in a set.
    Size,
    /// The sum of a distribution's weights.
    Mass,
}

impl Quantity {
    /// `None` if the values are states, and there is no variable.
    pub fn of(subject: &Subject) -> Option<Self> {
        match subject.debugger.engine().kind() {
            ValueKind::States => subject.variable().map(Self::Bounds),
            ValueKind::Facts => Some(Self::Size),
            ValueKind::Visits | ValueKind::LiveSets => Some(Self::Mass),
        }
    }

    /// A size or a mass is an interval of one number. `None` if there is no number, as in ⊥.
    pub fn measure(&self, value: &Shown) -> Option<Interval> {
        match (value, self) {
            (Shown::Set(facts), _) => Some(Interval::point(Int::from(facts.len() as i64))),
            (Shown::Weights(weights), _) => {
                let mass: f64 = weights.iter().map(|(_, weight)| weight.to_f64()).sum();
                let parts = Int::parse(&format!("{:.0}", (mass * PARTS).abs())).map_or(Bound::Above, Bound::At);
                Some(Interval { low: parts.clone(), high: parts })
            }
            (Shown::State(_), Self::Bounds(variable)) => value.datum(variable).bounds(),
            (Shown::State(_), Self::Size | Self::Mass) | (Shown::Unreachable, _) => None,
        }
    }

    /// The number as an axis shows it.
    pub fn number(&self, number: &Int, columns: usize) -> String {
        match self {
            Self::Bounds(_) | Self::Size => integer(number, columns),
            Self::Mass => three_digits(number.to_f64() / PARTS),
        }
    }
}

/// A number that is longer than `columns` is not cut, but given by its first digits and its power of ten.
pub fn integer(number: &Int, columns: usize) -> String {
    let exact = short(number);
    let digits = number.abs().to_string();
    if exact.len() <= columns.max(7) {
        return exact;
    }
    format!("≈{}{}.{}e{}", if *number < Int::ZERO { "-" } else { "" }, &digits[..1], &digits[1..2], digits.len() - 1)
}

fn three_digits(number: f64) -> String {
    if number == 0.0 {
        return "0".to_string();
    }
    if !(1e-3..1e7).contains(&number) {
        return format!("{number:.1e}");
    }
    let text = format!("{number:.*}", (2.0 - number.log10().floor()).max(0.0) as usize);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_string() } else { text }
}
