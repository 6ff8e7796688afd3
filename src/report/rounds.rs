//! The table of rounds: labels down, rounds across.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use super::Format;
use super::grid::Grid;
use super::json::walk;
use crate::base::text::join;
use crate::debugger::Debugger;
use crate::domain::relation::Relation;
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::solver::Marks;

/// The heading of a round's column. `number` counts within its phase.
pub fn round_name(debugger: &Debugger, marks: Marks, number: usize) -> String {
    match (marks.has(Marks::SECOND_PHASE), debugger.engine().kind()) {
        (false, _) => number.to_string(),
        (true, ValueKind::Facts | ValueKind::States) => format!("Δ{number}"),
        (true, ValueKind::Visits | ValueKind::LiveSets) => format!("live {number}"),
    }
}

/// Whole states side by side outgrow any page, so outside CSV a row follows one variable, as on the slides.
pub fn grid(debugger: &mut Debugger, format: Format) -> Grid {
    let program = debugger.program().clone();
    let (mut names, mut numbers) = (Vec::new(), [0, 0]);
    let mut histories = vec![Vec::new(); program.by_label.len()];
    let Ok(()) = walk(debugger, true, |debugger| {
        let engine = debugger.engine();
        // Each phase counts its own rounds.
        let number = &mut numbers[usize::from(debugger.marks().has(Marks::SECOND_PHASE))];
        *number += 1;
        names.push(round_name(debugger, debugger.marks(), *number));
        let (table, side) = (engine.table(When::Now), Side::context(engine.direction()));
        for (history, &node) in histories.iter_mut().zip(&program.by_label) {
            history.push(table.value(Cell::joined(node), side));
        }
        Ok::<(), Infallible>(())
    });

    let known = if format == Format::Csv { BTreeSet::new() } else { ever_known(histories.iter().flatten()) };
    let is_by_variable = !known.is_empty();
    let title = if is_by_variable { "The variables in A after each round" } else { "A after each round" };
    let mut rows = Vec::new();
    for (history, &node) in histories.iter().zip(&program.by_label) {
        for (index, (variable, values)) in by_variable(history, &known).into_iter().enumerate() {
            let label = if index == 0 { program.label(node).to_string() } else { String::new() };
            let mut row = vec![label];
            if is_by_variable {
                row.push(variable.to_string());
            }
            row.extend(values);
            rows.push(row);
        }
    }
    let keys: &[&str] = if is_by_variable { &["label", "variable"] } else { &["label"] };
    let header = keys.iter().copied().chain(names.iter().map(String::as_str));
    Grid { keys: keys.len(), ..Grid::new(title, header, rows) }
}

/// One label's rows: each `known` variable that it has, or else its whole values under no name.
fn by_variable<'a>(history: &'a [Shown], known: &BTreeSet<&str>) -> BTreeMap<&'a str, Vec<String>> {
    let mut rows: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (name, _) in history.iter().flat_map(Shown::bindings).filter(|(name, _)| known.contains(name.as_str())) {
        rows.entry(name).or_insert_with(|| history.iter().map(|state| state.said_of(name)).collect());
    }
    let related = |state: &Shown| {
        let relations = state.relations().iter().filter(|relation| relation.terms.len() > 1);
        join(relations.map(Relation::pretty), ", ")
    };
    if !rows.is_empty() && history.iter().any(|state| !related(state).is_empty()) {
        rows.insert("(relations)", history.iter().map(related).collect());
    }
    if rows.is_empty() {
        rows.insert("", history.iter().map(Shown::text).collect());
    }
    rows
}

/// The variables that are not ⊤ in all of `values`.
fn ever_known<'a>(values: impl Iterator<Item = &'a Shown>) -> BTreeSet<&'a str> {
    values.flat_map(Shown::bindings).filter(|(_, value)| !value.is_top()).map(|(name, _)| name.as_str()).collect()
}
