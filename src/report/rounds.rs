//! The table of rounds: labels down, rounds across.

use std::collections::BTreeSet;
use std::convert::Infallible;

use super::Format;
use super::grid::Grid;
use super::json::walk;
use crate::debugger::Debugger;
use crate::domain::shown::{Shown, is_top};
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::solver::Marks;

/// The heading of a round's column. `number` counts within its phase.
pub fn round_name(debugger: &Debugger, marks: Marks, number: usize) -> String {
    match (marks.has(Marks::SECOND_PHASE), debugger.engine().probabilities()) {
        (false, _) => number.to_string(),
        (true, None) => format!("Δ{number}"),
        (true, Some(_)) => format!("live {number}"),
    }
}

/// Whole states side by side outgrow any page, so outside CSV a row follows one variable, as on the slides.
pub fn grid(debugger: &mut Debugger, format: Format) -> Grid {
    let program = debugger.program().clone();
    let (mut names, mut numbers) = (Vec::new(), [0, 0]);
    let mut histories = vec![Vec::new(); program.by_label.len()];
    let Ok(()) = walk(debugger, true, |debugger| {
        let (engine, number) =
            (debugger.engine(), &mut numbers[usize::from(debugger.marks().has(Marks::SECOND_PHASE))]);
        *number += 1;
        names.push(round_name(debugger, debugger.marks(), *number));
        let (table, side) = (engine.table(When::Now), Side::context(engine.direction()));
        for (history, &node) in histories.iter_mut().zip(&program.by_label) {
            history.push(table.value(Cell::joined(node), side));
        }
        Ok::<(), Infallible>(())
    });

    let variables = if format == Format::Csv { Vec::new() } else { ever_known(histories.iter().flatten()) };
    let title = match &variables[..] {
        [] => "A after each round".to_string(),
        [only] => format!("The value of {only} in A after each round"),
        _ => "The variables in A after each round".to_string(),
    };
    let several = variables.len() > 1;
    let mut rows = Vec::new();
    for (history, &node) in histories.into_iter().zip(&program.by_label) {
        let in_scope = |name: &&[String]| history.iter().any(|value| value.get(&name[0]).is_some());
        let mut subjects: Vec<&[String]> = variables.chunks(1).filter(in_scope).collect();
        if subjects.is_empty() {
            subjects.push(&[]);
        }
        for (index, subject) in subjects.into_iter().enumerate() {
            let label = if index == 0 { program.label(node).to_string() } else { String::new() };
            let values = history.iter().map(|value| value.restricted(subject, usize::MAX));
            rows.push([label].into_iter().chain(several.then(|| subject.concat())).chain(values).collect());
        }
    }
    let lead = ["label"].into_iter().chain(several.then_some("variable"));
    Grid::new(&title, lead.chain(names.iter().map(String::as_str)), rows)
}

/// The variables that are not ⊤ in all of `values`.
fn ever_known<'a>(values: impl Iterator<Item = &'a Shown>) -> Vec<String> {
    let bindings = values.flat_map(|value| if let Shown::State(entries) = value { &entries[..] } else { &[] });
    let known: BTreeSet<&String> = bindings.filter(|(_, value)| !is_top(value)).map(|(name, _)| name).collect();
    known.into_iter().cloned().collect()
}
