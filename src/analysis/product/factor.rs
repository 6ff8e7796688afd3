//! The analyses that can be parts of a product, and names such as `interval+congruence`.

use crate::analysis::relations::Kind;
use crate::base::error::{Error, Result};
use crate::base::text::{join, quoted};
use crate::domain::reduced::{Detail, Selection};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    Interval,
    Sign,
    SignSet,
    Congruence,
    Parity,
    Zone,
    Octagon,
    Polyhedra,
}

/// Each with its name and its title.
const FACTORS: &[(Factor, &str, &str)] = &[
    (Factor::Interval, "interval", "intervals"),
    (Factor::Sign, "sign", "signs"),
    (Factor::SignSet, "sign-set", "sets of signs"),
    (Factor::Congruence, "congruence", "congruences"),
    (Factor::Parity, "parity", "parity"),
    (Factor::Zone, "zone", "zones"),
    (Factor::Octagon, "octagon", "octagons"),
    (Factor::Polyhedra, "polyhedra", "polyhedra"),
];

/// The parts of one product, as the user ordered them.
pub struct Factors {
    pub name: String,
    pub title: String,
    parts: Vec<Factor>,
}

impl Factors {
    pub fn parse(text: &str) -> Result<Self> {
        let mut rows = Vec::new();
        for word in text.split('+').map(str::trim) {
            let Some(row) = FACTORS.iter().find(|(_, name, _)| name.eq_ignore_ascii_case(word)) else {
                let fault = if word.is_empty() {
                    format!("{} lacks a name beside a `+`", quoted(text))
                } else {
                    format!("{} cannot be part of a product", quoted(word))
                };
                return Err(Error::new(format!(
                    "{fault} (these can be parts: {})",
                    join(FACTORS.iter().map(|row| row.1), ", ")
                )));
            };
            if rows.contains(&row) {
                return Err(Error::new(format!("{} has {} twice", quoted(text), quoted(row.1))));
            }
            rows.push(row);
        }
        Ok(Self {
            name: join(rows.iter().map(|row| row.1), "+"),
            title: join(rows.iter().map(|row| row.2), " × "),
            parts: rows.iter().map(|row| row.0).collect(),
        })
    }

    /// The finest part that relates variables.
    pub(super) fn relational(&self) -> Option<Kind> {
        let kinds =
            [(Factor::Polyhedra, Kind::Polyhedra), (Factor::Octagon, Kind::Octagon), (Factor::Zone, Kind::Zone)];
        kinds.into_iter().find(|(factor, _)| self.parts.contains(factor)).map(|(_, kind)| kind)
    }

    /// What is kept of each variable by itself. Of two parts of one kind, the finer says all that the coarser does.
    pub(super) fn selection(&self) -> Selection {
        let mut selection = Selection { has_bounds: false, signs: Detail::Absent, residues: Detail::Absent };
        for factor in &self.parts {
            match factor {
                Factor::Interval | Factor::Zone | Factor::Octagon | Factor::Polyhedra => selection.has_bounds = true,
                Factor::Sign => selection.signs = selection.signs.max(Detail::Coarse),
                Factor::SignSet => selection.signs = Detail::Full,
                Factor::Parity => selection.residues = selection.residues.max(Detail::Coarse),
                Factor::Congruence => selection.residues = Detail::Full,
            }
        }
        selection
    }
}
