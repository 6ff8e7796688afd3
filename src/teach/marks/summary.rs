//! What a class got wrong most.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Answer;
use crate::base::sort::StableSort;
use crate::report::grid::Grid;

/// How many places the table for people has.
const LISTED: usize = 5;

pub struct Missed<'a> {
    place: &'a str,
    /// How many answers have it wrong.
    answers: usize,
    solution: Option<&'a str>,
    /// Each value that was written there, and how often.
    written: BTreeMap<&'a str, usize>,
}

impl Missed<'_> {
    fn commonest(&self) -> Option<(&str, usize)> {
        self.written.iter().map(|(&value, &count)| (value, count)).min_by_key(|&(_, count)| Reverse(count))
    }

    pub fn data(&self) -> Value {
        let mut data = json!({"place": self.place, "answers": self.answers});
        if let (Some(solution), Some((written, _))) = (self.solution, self.commonest()) {
            data["solution"] = json!(solution);
            data["written"] = json!(written);
        }
        data
    }
}

/// Where students have different programs, places are counted `by_kind`.
pub fn most_missed(answers: &[Answer], by_kind: bool) -> Vec<Missed<'_>> {
    let mut all = Vec::<Missed>::new();
    let mut indices = BTreeMap::new();
    for answer in answers {
        let mut counted = Vec::new();
        for miss in &answer.misses {
            let place = if by_kind { &miss.kind } else { &miss.place };
            let index = *indices.entry(place).or_insert(all.len());
            if index == all.len() {
                all.push(Missed { place, answers: 0, solution: None, written: BTreeMap::new() });
            }
            counted.push(index);
            if !by_kind && let Some([solution, written]) = &miss.values {
                all[index].solution = Some(solution);
                *all[index].written.entry(written).or_default() += 1;
            }
        }
        counted.sort_unstable();
        counted.dedup();
        for index in counted {
            all[index].answers += 1;
        }
    }
    all.order_by_key(|missed| Reverse(missed.answers));
    all
}

pub fn grid(all: &[Missed]) -> Grid {
    let columns = if all.iter().any(|missed| missed.solution.is_some()) { 4 } else { 2 };
    let row = |missed: &Missed| {
        let written = missed.commonest().map_or(String::new(), |(value, count)| format!("{value} ({count}×)"));
        let cells =
            [missed.place.to_string(), missed.answers.to_string(), missed.solution.unwrap_or("").to_string(), written];
        cells[..columns].to_vec()
    };
    let header = &["place", "answers", "solution", "written most"][..columns];
    Grid::new("What the class got wrong most", header, all.iter().take(LISTED).map(row))
}
