//! States as a table with a column for each variable. Where not all fit, those that say most are chosen.

use rustc_hash::FxHashSet;

use super::relations;
use super::rows::{ValueRow, Written, overflow};
use crate::base::sort::StableSort;
use crate::base::text::elide;
use crate::domain::datum::Datum;
use crate::domain::shown::Shown;
use crate::tui::paint::{Line, Look};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The widest that one variable's value is drawn; Enter shows it whole.
const CELL: usize = 24;
const GAP: usize = 2;
/// No more variables than this are measured, as no screen holds more.
const MEASURED: usize = 100;

/// How tersely a column is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spelling {
    Full,
    /// `[-∞,+∞]` is `⊤`.
    ShortTop,
    /// Also without the old value before `→`, which the step line has too.
    NewOnly,
}

/// What the user has asked of the columns.
#[derive(Default)]
pub struct Wish {
    /// The first column, after `>` or `<`.
    pub first: Option<usize>,
    /// After a click the columns stay, so that a second click finds the same variable.
    pub frozen: Option<Vec<String>>,
}

pub struct Columns {
    /// Each variable with its width.
    pub shown: Vec<(String, usize)>,
    /// All variables of the rows, in the order of the columns.
    pub names: Vec<String>,
    spelling: Spelling,
    /// Where the relations start.
    used: usize,
    room: usize,
}

fn cell(row: &ValueRow, name: &str, spelling: Spelling) -> Line {
    let of = |value: &Shown| if *value == Shown::Unreachable { Some(Datum::Bottom) } else { value.get(name).cloned() };
    let text = |datum: &Datum| {
        if spelling > Spelling::Full && datum.is_top() { "⊤".to_string() } else { elide(&datum.pretty(), CELL) }
    };
    let new = of(&row.value);
    match row.change.as_ref().map(|(old, role)| (of(old), *role)).filter(|(old, _)| *old != new) {
        Some((old, role)) => {
            let old = old.unwrap_or(Datum::Top);
            let new = new.unwrap_or(Datum::Top);
            let lead = if spelling == Spelling::NewOnly { String::new() } else { format!("{}→", text(&old)) };
            Line::new(Role::Dim, lead)
                .and(if old == Datum::Bottom && new.is_top() { Role::Dim } else { role }, text(&new))
        }
        None => {
            let is_silent = new.as_ref().is_none_or(|datum| datum.is_top() || *datum == Datum::Bottom);
            Line::new(if is_silent { Role::Dim } else { Role::Value }, new.as_ref().map_or(String::new(), text))
        }
    }
}

/// The variables that are not ⊤ in some row.
fn informative(rows: &[ValueRow]) -> FxHashSet<&String> {
    let bindings = rows.iter().flat_map(|row| row.value.bindings());
    bindings.filter(|(_, datum)| !datum.is_top()).map(|(name, _)| name).collect()
}

/// The variables in the order in which they get a column. The second list has those that are ⊤ in every row.
fn by_priority<'a>(subject: &Subject, rows: &[ValueRow], names: &'a [String]) -> [Vec<&'a String>; 2] {
    let informative = informative(rows);
    let mut varying = FxHashSet::default();
    for pair in rows.windows(2) {
        if pair.iter().all(|row| row.value != Shown::Unreachable) {
            varying.extend(pair[0].value.differences(&pair[1].value));
        }
    }
    let stressed: FxHashSet<&String> = rows.iter().flat_map(|row| &row.stressed).collect();
    let mentioned: Vec<String> =
        subject.step_blocks().into_iter().flatten().flat_map(|node| subject.mentioned(node)).collect();
    let rank = |name: &String| {
        if stressed.contains(name) {
            0
        } else if subject.selection.part.as_ref() == Some(name) {
            1
        } else if mentioned.contains(name) && informative.contains(name) {
            2
        } else if varying.contains(name) {
            3
        } else if informative.contains(name) {
            4
        } else {
            5
        }
    };
    let mut ranked: Vec<_> = names.iter().map(|name| (rank(name), name)).collect();
    ranked.order_by_key(|(rank, _)| *rank);
    let (speaking, silent) = ranked.split_at(ranked.partition_point(|(rank, _)| *rank < 5));
    [speaking, silent].map(|group| group.iter().take(MEASURED).map(|(_, name)| *name).collect())
}

impl Columns {
    pub fn new(subject: &Subject, rows: &[ValueRow], room: usize, wish: &Wish) -> Self {
        let look = subject.look;
        let mut seen = FxHashSet::default();
        let values = rows.iter().flat_map(|row| [Some(&row.value), row.change.as_ref().map(|(old, _)| old)]).flatten();
        let names = values.flat_map(Shown::bindings).map(|(name, _)| name).filter(|name| seen.insert(*name));
        let mut names: Vec<String> = names.cloned().collect();
        // The user's own variables come before temporaries and results.
        names.order_by_key(|name| name.starts_with('$'));
        // A column's width with its gap. Measuring stops as soon as that passes `most`.
        let size = |name: &str, spelling: Spelling, most: usize| {
            let mut widest = look.width(name) + GAP;
            let mut measured = None;
            for row in rows {
                if widest > most {
                    return None;
                }
                // Most rows repeat the value above.
                let plain = if row.change.is_none() { row.value.get(name) } else { None };
                if plain.is_some() && plain == measured {
                    continue;
                }
                measured = plain;
                widest = widest.max(look.line_width(&cell(row, name, spelling)) + GAP);
            }
            (widest <= most).then_some(widest)
        };
        let fit = |names: &[&String], spelling: Spelling, room: usize| {
            names.iter().try_fold(room, |left, name| Some(left - size(name, spelling, left)?)).is_some()
        };

        // Relations get up to two fifths of the room, and whatever the columns leave.
        let related = rows.iter().map(|row| relations::width(look, row)).max().unwrap_or(0).min(room * 2 / 5);
        let own = if related > 0 { room.saturating_sub(related.max("relations".len())) } else { room + GAP };
        let [speaking, silent] = by_priority(subject, rows, &names);
        let all = [speaking.as_slice(), &silent].concat();
        let is_stressed = |name: &&&String| rows.iter().any(|row| row.stressed.contains(name));
        let stressed: Vec<&String> = speaking.iter().filter(is_stressed).copied().collect();
        let spelling = if fit(&all, Spelling::Full, own) {
            Spelling::Full
        } else if fit(&stressed, Spelling::ShortTop, own) && fit(&speaking, Spelling::ShortTop, own + own / 4) {
            Spelling::ShortTop
        } else {
            Spelling::NewOnly
        };
        let candidates = match (wish.first, &wish.frozen) {
            (Some(first), _) => names.iter().skip(first.min(names.len().saturating_sub(1))).take(MEASURED).collect(),
            (None, Some(frozen)) => frozen.iter().collect(),
            (None, None) if fit(&all, spelling, own) => all,
            (None, None) => speaking,
        };
        let mut shown = Vec::new();
        let mut used = 0;
        for name in candidates {
            if let Some(width) =
                size(name, spelling, if shown.is_empty() { usize::MAX } else { own.saturating_sub(used) })
            {
                shown.push((name.clone(), width));
                used += width;
            } else if wish.first.is_some() {
                break;
            }
        }
        shown.order_by_key(|(name, _)| names.iter().position(|own| own == name));
        Self { shown, names, spelling, used, room }
    }

    pub fn header(&self, subject: &Subject, rows: &[ValueRow]) -> Line {
        let mut header = Line::default();
        let charted = subject.variable();
        for (name, size) in &self.shown {
            let role = if charted.as_ref() == Some(name) { Role::Key } else { Role::Title };
            header.append(Line::new(role, name).padded(subject.look, *size));
        }
        if rows.iter().any(|row| relations::width(subject.look, row) > 0) {
            header.push(Role::Title, "relations");
        }
        header
    }

    /// What is said of the variables without a column: the longer wording first.
    pub fn left_out(&self, rows: &[ValueRow]) -> Vec<String> {
        let hidden: Vec<&String> =
            self.names.iter().filter(|name| self.shown.iter().all(|(own, _)| own != *name)).collect();
        if hidden.is_empty() {
            return Vec::new();
        }
        let informative = informative(rows);
        let list = crate::base::text::join_some(&hidden, " ", 8);
        if hidden.iter().any(|name| informative.contains(name)) {
            vec![format!("> for {list}"), format!("> for {} more", hidden.len())]
        } else {
            vec![format!("⊤ here: {list}"), format!("{} more are ⊤", hidden.len())]
        }
    }

    /// The row, and under it what is stressed but has no column. `below` is the width of those lines.
    pub fn lines(&self, look: &Look, row: &ValueRow, below: usize) -> Vec<Written> {
        if row.value == Shown::Unreachable && (row.change.is_none() || self.shown.is_empty()) {
            return vec![Written::new(look, Line::new(Role::Dim, "⊥"))];
        }
        let mut written = Written::default();
        for (name, size) in &self.shown {
            written.push(look, cell(row, name, self.spelling).padded(look, *size), Some(name));
        }
        if self.shown.is_empty() && row.value.relations().is_empty() {
            let role = row.change.as_ref().map_or(Role::Dim, |(_, role)| *role);
            written.push(look, Line::new(role, if self.names.is_empty() { "reached" } else { "⊤" }), None);
        }
        let (related, left_over) = relations::line(look, row, self.room.saturating_sub(self.used));
        written.push(look, related, None);

        let mut items = Vec::new();
        for name in self.names.iter().filter(|name| row.stressed.contains(name)) {
            if self.shown.iter().all(|(own, _)| own != name) {
                let item = Line::new(Role::Title, format!("{name} ")).then(cell(row, name, Spelling::NewOnly));
                items.push((item, name.clone()));
            }
        }
        items.extend(left_over);
        [written].into_iter().chain(overflow(look, items, below)).collect()
    }
}
