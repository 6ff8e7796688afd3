//! What can be seen of a run from outside, and how two runs differ in it.

use std::collections::BTreeMap;

use crate::base::int::Int;
use crate::base::text::{count, quoted};
use crate::run::{Decisions, Status};

/// A value that is not modelled, as a run writes it. It may be any other.
const UNKNOWN: &str = "?";

/// Something that a run hands to the world, other than by printing.
#[derive(Clone, PartialEq)]
pub struct Handed {
    /// The function from outside the file that is called. Without one, the values are returned.
    pub callee: Option<String>,
    pub values: Vec<String>,
}

pub struct Behaviour {
    /// `Limit` for any run that was cut short, also by an overflow or a value that is not modelled.
    pub status: Status,
    pub is_out_of_steps: bool,
    /// The kind of failure, and its text.
    pub failure: Option<(&'static str, String)>,
    pub output: Vec<String>,
    pub handed: Vec<Handed>,
    /// How many values it took from `read`, `?` and `rand`.
    pub reads: usize,
    /// For each variable of interest, the cells that the run has touched.
    pub end: Vec<BTreeMap<Int, String>>,
    /// Whether it has computed with an address as a number, which no two programs need agree on.
    pub has_used_address: bool,
    pub decisions: Decisions,
    pub steps: usize,
    pub work: usize,
}

pub fn may_be_same(a: &str, b: &str) -> bool {
    a == b || a == UNKNOWN || b == UNKNOWN
}

impl Handed {
    fn may_be(&self, other: &Self) -> bool {
        let callee = |handed: &Self| handed.callee.as_deref().map(super::names::letters);
        callee(self) == callee(other)
            && self.values.len() == other.values.len()
            && self.values.iter().zip(&other.values).all(|(a, b)| may_be_same(a, b))
    }

    fn text(&self) -> String {
        let values = self.values.join(", ");
        match &self.callee {
            Some(name) => format!("calls {}", quoted(&format!("{name}({values})"))),
            None => format!("returns {}", quoted(&values)),
        }
    }
}

/// `it prints 4, where the original prints 3`
pub fn contrast([old, new]: [String; 2]) -> String {
    format!("it {new}, where the original {old}")
}

impl Behaviour {
    pub fn is_finished(&self) -> bool {
        self.status != Status::Limit
    }

    /// What it does instead of printing or calling once more.
    fn ending(&self, otherwise: &str) -> String {
        self.failure.as_ref().map_or(otherwise.to_string(), |(_, text)| format!("fails ({text})"))
    }

    /// How the second run differs from the first, leaving out the variables at the end.
    pub fn difference(runs: [&Self; 2]) -> Option<String> {
        let [old, new] = runs;
        if let Some(at) = parting(runs, runs.map(|run| &run.output[..]), String::eq) {
            let place = if at == 0 { String::new() } else { format!("after {} ", count(at, "line")) };
            let nothing = if at == 0 { "prints nothing" } else { "prints no more" };
            let deed =
                |run: &Self| run.output.get(at).map_or(run.ending(nothing), |line| format!("prints {}", quoted(line)));
            return Some(place + &contrast(runs.map(deed)));
        }
        if let Some(at) = parting(runs, runs.map(|run| &run.handed[..]), Handed::may_be) {
            return Some(contrast(runs.map(|run| run.handed.get(at).map_or(run.ending("just ends"), Handed::text))));
        }
        if !old.is_finished() || !new.is_finished() {
            return None;
        }
        let [old_kind, new_kind] = runs.map(|run| run.failure.as_ref().map(|(kind, _)| *kind));
        if old_kind != new_kind {
            return Some(contrast(runs.map(|run| run.ending("ends"))));
        }
        // Within the statement that fails, the order of a read and the failure is open.
        (old.status == Status::Ended && old.reads != new.reads)
            .then(|| contrast(runs.map(|run| format!("reads {}", count(run.reads, "input")))))
    }
}

/// Where the two lists part. That of a run which was cut short might have gone on.
fn parting<T>(runs: [&Behaviour; 2], [old, new]: [&[T]; 2], is_same: fn(&T, &T) -> bool) -> Option<usize> {
    let common = old.iter().zip(new).take_while(|(a, b)| is_same(a, b)).count();
    let parts = match (old.get(common), new.get(common)) {
        (None, None) => false,
        (Some(_), Some(_)) => true,
        (None, Some(_)) => runs[0].is_finished(),
        (Some(_), None) => runs[1].is_finished(),
    };
    parts.then_some(common)
}
