//! A student's table, and what is said of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::sort::StableSort;
use crate::base::text::{join_some, quoted};
use crate::domain::datum::Datum;
use crate::domain::shown::Shown;
use crate::engine::data::Side;
use crate::flow::{NodeId, Program};

/// A cell of an answer: a block, the name of a context if it has one, and a side.
pub type Position = (NodeId, Option<String>, Side);

/// The values as they were typed.
pub type Sheet = BTreeMap<Position, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Correct,
    Imprecise,
    Wrong,
    Incomplete,
    Unreadable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Correct => "correct",
            Self::Imprecise => "imprecise",
            Self::Wrong => "wrong",
            Self::Incomplete => "incomplete",
            Self::Unreadable => "unreadable",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Remark {
    pub position: Position,
    pub text: String,
    /// Whether the text goes on from the cell's name, as `can be ∅` does. If not, a colon stands between them.
    pub continues: bool,
}

impl Remark {
    pub fn new(position: &Position, text: String) -> Self {
        Self { position: position.clone(), text, continues: false }
    }

    pub fn continuing(position: &Position, text: String) -> Self {
        Self { continues: true, ..Self::new(position, text) }
    }
}

/// What an engine has found in a sheet.
#[derive(Default)]
pub struct Remarks {
    pub unreadable: Vec<Remark>,
    pub missing: Vec<Remark>,
    /// The cells that break a constraint.
    pub wrong: Vec<Remark>,
    pub imprecise: Vec<Remark>,
    /// The cells that were read, and are not the solution's.
    pub differing: BTreeSet<(NodeId, Side)>,
}

pub struct Marking {
    pub verdict: Verdict,
    /// Each list has one remark a cell, in the order of the table.
    pub remarks: Remarks,
    /// How many cells equal the solution's, and of how many.
    pub right: usize,
    pub cells: usize,
}

impl Marking {
    pub fn new(program: &Program, mut remarks: Remarks) -> Self {
        let mut verdict = Verdict::Correct;
        for (kind, list) in [
            (Verdict::Imprecise, &mut remarks.imprecise),
            (Verdict::Wrong, &mut remarks.wrong),
            (Verdict::Incomplete, &mut remarks.missing),
            (Verdict::Unreadable, &mut remarks.unreadable),
        ] {
            list.order_by_key(|remark| (program.rank(remark.position.0), remark.position.clone()));
            list.dedup_by(|second, first| {
                let is_same_cell = first.position == second.position;
                if is_same_cell {
                    first.text += &format!("; {}", second.text);
                }
                is_same_cell
            });
            if !list.is_empty() {
                verdict = kind;
            }
        }
        // A solution that is more precise than the solver's differs from it, and is right.
        if verdict == Verdict::Correct {
            remarks.differing.clear();
        }
        let mut lost = remarks.differing.clone();
        lost.extend(
            remarks.unreadable.iter().chain(&remarks.missing).map(|Remark { position, .. }| (position.0, position.2)),
        );
        let cells = 2 * program.nodes.len();
        Self { verdict, remarks, right: cells - lost.len(), cells }
    }
}

/// `entry(3)⟨9,4⟩`
pub fn position_name(program: &Program, (node, context, side): &Position) -> String {
    let tag = context.as_ref().filter(|name| !name.is_empty()).map_or(String::new(), |name| format!("⟨{name}⟩"));
    side.of(program, *node) + &tag
}

/// The labels' own cells that the sheet lacks.
pub fn missing(program: &Program, sheet: &Sheet) -> Vec<Remark> {
    let all = program.nodes.ids().flat_map(|node| Side::BOTH.map(|side| (node, None, side)));
    all.filter(|position| !sheet.contains_key(position))
        .map(|position| Remark::continuing(&position, "is missing".to_string()))
        .collect()
}

/// How what was `written` differs from what was `wanted`, in words.
pub fn difference(written: &Shown, wanted: &Shown) -> String {
    let keys = written.differences(wanted);
    let list = |keys: Vec<&String>| join_some(keys, ", ", 8);
    match (written, wanted) {
        (Shown::Unreachable, _) => "this point can be reached".to_string(),
        (_, Shown::Unreachable) => "this point cannot be reached".to_string(),
        (Shown::Set(facts), _) => {
            let (extra, lacking): (Vec<_>, Vec<_>) =
                keys.iter().partition(|key| facts.iter().any(|fact| fact.name() == *key));
            let groups = [("missing", lacking), ("extra", extra)].into_iter().filter(|(_, keys)| !keys.is_empty());
            join_some(groups.map(|(word, keys)| format!("{word}: {}", list(keys))), "; ", 2)
        }
        (Shown::State(_), _) => {
            let value = |state: &Shown, key: &str| match state.reading(key) {
                Datum::Top if !state.relations().is_empty() || !wanted.relations().is_empty() => {
                    "unconstrained".to_string()
                }
                _ => state.said_of(key),
            };
            join_some(
                keys.iter().map(|name| format!("{name} is {}, not {}", value(wanted, name), value(written, name))),
                "; ",
                8,
            )
        }
        (Shown::Weights(_), _) => {
            format!("the weights of {} differ", join_some(keys.iter().map(|key| quoted(key)), ", ", 8))
        }
    }
}
