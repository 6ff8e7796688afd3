//! What `solve` prints.

use std::io::{self, Write};

use super::grid::{Grid, RowWriter, one_line, skip};
use super::json::{ALWAYS, Report};
use super::page::Page;
use super::{Format, conclusions, result, rounds, runs, steps, write_data};
use crate::base::error::{Error, Result};
use crate::base::text::{count, grouped, join};
use crate::debugger::options::Options;
use crate::debugger::{Debugger, Status};
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::data::{Cell, Side};
use crate::engine::{Pointer, When};
use crate::flow::{Block, MAIN, NodeId, Program};
use crate::run::search::Verdict;

/// A table with more labels × variables than this is more than anyone can read, and would take minutes to print.
const MAX_BINDINGS: usize = 50_000_000;
/// How many worklist items, and how many contexts of one label, a table lists.
pub(super) const LISTED: usize = 40;

#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub steps: bool,
    pub rounds: bool,
    pub witness: bool,
}

/// How a summary treats the findings that are alarms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alarmed {
    Listed,
    WithWitness,
    LeftOut,
}

/// A line of the summary.
enum Line {
    Prose(String),
    /// It holds a command to copy, which a line break would spoil.
    Command(String),
}

pub fn check_size(program: &Program) -> Result<()> {
    if program.nodes.len().saturating_mul(program.variables.len()) <= MAX_BINDINGS {
        return Ok(());
    }
    let size = format!("{} by {}", count(program.nodes.len(), "label"), count(program.variables.len(), "variable"));
    Err(Error::new(format!("a table of {size} passes the limit of {} entries", grouped(MAX_BINDINGS)))
        .in_file(&program.source.name)
        .hint("the debugger and `show` can still open it"))
}

/// "intervals · worklist lifo · widen heads"
pub fn setting(debugger: &Debugger) -> Vec<String> {
    let options = debugger.options();
    let engine = debugger.engine();
    let mut parts = vec![options.analysis.title.clone()];
    if engine.steering().is_some() {
        let order = if options.solver.has_worklist() { format!(" {}", options.text("order")) } else { String::new() };
        parts.push(match debugger.followed() {
            Some(run) => format!("follows {}", crate::debugger::catalog::short_name(&run.name)),
            None => format!("{}{order}", options.text("solver")),
        });
        if engine.widening().is_some() {
            parts.push(format!("widen {}", options.text("widen")));
        }
        if debugger.program().has_procedures() {
            parts.push(options.text("context").to_string());
        }
    }
    for name in
        ["function", "start", "tests"].into_iter().filter(|name| options.text(name) != Options::default().text(name))
    {
        parts.push(format!("{name} {}", options.text(name)));
    }
    if options.short_circuit {
        parts.push("short-circuit".to_string());
    }
    parts
}

pub(super) fn title(debugger: &Debugger) -> String {
    format!("{} · {}", debugger.program().source.name, join(setting(debugger), " · "))
}

/// `columns` is the width for text.
pub fn write(
    out: &mut dyn Write,
    debugger: &mut Debugger,
    format: Format,
    columns: usize,
    extras: Extras,
) -> io::Result<()> {
    if format.is_data() {
        let asked = [
            ("trace", extras.steps),
            ("rounds", extras.rounds),
            ("mop", debugger.options().mop),
            ("witness", extras.witness),
        ];
        let fields =
            ALWAYS.iter().copied().chain(asked.into_iter().filter_map(|(field, wanted)| wanted.then_some(field)));
        return write_data(out, format, &Report::new(debugger, fields));
    }
    // A CSV file is one table, so it has the result only if nothing else was asked for.
    let has_result = format != Format::Csv || !(extras.steps || extras.rounds);
    if extras.steps {
        steps::write(out, debugger, format, columns)?;
        if extras.rounds || has_result {
            skip(out, format, columns)?;
        }
    }
    if extras.rounds {
        rounds::write(out, debugger, format, columns)?;
        if has_result {
            skip(out, format, columns)?;
        }
    }
    if !has_result {
        return Ok(());
    }
    match Page::of(format, columns) {
        _ if format != Format::Csv && !debugger.engine().follows_flow() => {
            pointers(debugger).write(out, format, columns)?;
        }
        Some(page) => result::write(out, debugger, page)?,
        None => write_values(out, debugger, format)?,
    }
    if format != Format::Csv
        && let Some(grid) = branches(debugger)
    {
        skip(out, format, columns)?;
        grid.write(out, format, columns)?;
    }
    if format == Format::Text {
        writeln!(out)?;
        for line in summary_lines(debugger, if extras.witness { Alarmed::WithWitness } else { Alarmed::Listed }) {
            match line {
                Line::Prose(text) => Page::Text(columns).paragraph(out, &text)?,
                Line::Command(text) => writeln!(out, "{}", one_line(&text))?,
            }
        }
    }
    Ok(())
}

pub(super) fn value_text(debugger: &Debugger, value: &Shown) -> String {
    match (debugger.engine().kind(), value.marginals()) {
        (ValueKind::LiveSets, Shown::Weights(live)) if value.keys().len() > 1 => {
            format!(
                "{}  live: {}",
                value.text(),
                join(live.iter().map(|(name, weight)| format!("{name} {weight}")), ", ")
            )
        }
        _ => value.text(),
    }
}

/// The one set of pairs of an analysis that ignores the flow.
fn pointers(debugger: &Debugger) -> Grid {
    let row = |Pointer { name, targets }| vec![name, format!("{{{}}}", join(targets.iter(), ", "))];
    let rows = debugger.engine().table(When::Now).pointers().into_iter().map(row);
    Grid::new(&title(debugger), ["pointer", "may point to"], rows)
}

/// Entry and exit of each label, in Markdown or CSV. CSV has the shape of an answer, and so no details.
fn write_values(out: &mut dyn Write, debugger: &Debugger, format: Format) -> io::Result<()> {
    let engine = debugger.engine();
    let program = debugger.program();
    let table = engine.table(When::Now);
    let mop = debugger.mop();
    let detail = format != Format::Csv;
    let text = |value: Shown| if detail { value_text(debugger, &value) } else { value.text() };
    let sides = |cell: Cell| Side::BOTH.map(|side| text(table.value(cell, side)));
    let mut header = if detail { vec!["label", "block"] } else { vec!["label"] };
    header.extend(Side::BOTH.map(|side| side.heading(program)));
    if mop.is_some() {
        header.extend(["MOP before", "MOP after"]);
    }
    let mut writer = RowWriter::begin(out, format, &title(debugger))?;
    writer.row(&header)?;
    let mut write = |mut row: Vec<String>| {
        row.resize(header.len(), String::new());
        writer.row(row)
    };
    for &node in &program.by_label {
        let cell = Cell::joined(node);
        let mut row = vec![program.label(node).to_string()];
        if detail {
            row.push(program.text(node));
        }
        row.extend(sides(cell));
        if let Some((paths, _)) = &mop {
            for side in Side::BOTH {
                let path = paths.value(cell, side);
                row.push(if detail && path == table.value(cell, side) { "=".to_string() } else { path.text() });
            }
        }
        write(row)?;
        let contexts = if detail && program.nodes[node].scope != MAIN { table.contexts_of(node) } else { Vec::new() };
        if contexts.len() > 1 {
            for &id in contexts.iter().take(LISTED) {
                let name = format!("  ⟨{}⟩", engine.context_name(id));
                write([String::new(), name].into_iter().chain(sides(Cell { node, context: Some(id) })).collect())?;
            }
        }
        if contexts.len() > LISTED {
            write(vec![String::new(), format!("  … {} more", contexts.len() - LISTED)])?;
        }
    }
    if detail && let Some(ended) = table.end(false) {
        write(vec![String::new(), "at the end".to_string(), text(ended)])?;
    }
    writer.end()
}

pub fn branches(debugger: &Debugger) -> Option<Grid> {
    let weights = debugger.engine().probabilities()?;
    let program = debugger.program();
    let row = |&test: &NodeId| {
        let chance = weights.branch(test, true).map_or("never reached".to_string(), |chance| chance.to_string());
        let matrix = weights.test_matrix(test).map_or(String::new(), |diagonal| diagonal.brief(LISTED));
        vec![program.label(test).to_string(), program.text(test), chance, matrix]
    };
    let rows: Vec<_> =
        program.by_label.iter().filter(|&&node| matches!(program.closing(node), Block::Test(_))).map(row).collect();
    let columns = if rows.iter().all(|row| row[3].is_empty()) { 3 } else { 4 };
    let header = ["label", "test", "probability", "abstract test matrix (diagonal)"].into_iter().take(columns);
    (!rows.is_empty())
        .then(|| Grid::new("Branch probabilities", header, rows.into_iter().map(|row| row[..columns].to_vec())))
}

/// What the result proves about single statements.
pub fn results(debugger: &Debugger, alarmed: Alarmed) -> Vec<String> {
    result_lines(debugger, alarmed).into_iter().map(|(Line::Prose(text) | Line::Command(text))| text).collect()
}

/// The status, the counters beside their bounds, and what the result proves.
fn summary_lines(debugger: &Debugger, alarmed: Alarmed) -> Vec<Line> {
    let lines = status_lines(debugger).into_iter().chain(conclusions::uncalled(debugger));
    lines.map(Line::Prose).chain(result_lines(debugger, alarmed)).collect()
}

/// How the run ended, and its counters.
pub fn status_lines(debugger: &Debugger) -> Vec<String> {
    let engine = debugger.engine();
    let program = debugger.program();
    let steps = count(debugger.step(), "step");
    let mut lines = vec![match (debugger.status(), debugger.verdict(), engine.probabilities()) {
        (Status::Running, ..) => format!("Still running after {steps}."),
        (Status::Limit, ..) if debugger.followed().is_some() => {
            format!("This run ends after {steps}, and is not right.")
        }
        (Status::Limit, ..) => format!("Stopped at a limit after {steps}; these values are not a solution."),
        (_, Some(Ok(_)), _) if engine.may_be_unsafe() => format!(
            "Fixpoint after {steps}, but it may be unsafe: the equations leave out the calls that were dropped (K = {}).",
            count(program.sites.len(), "call site")
        ),
        (_, Some(Ok(checked)), _) => {
            format!("Fixpoint after {steps}; checked against {}.", count(checked, "constraint"))
        }
        (_, Some(Err(node)), _) => {
            format!("Ended after {steps}, but a constraint on label {} does not hold.", program.label(node))
        }
        (_, None, None) => format!("Fixpoint after {steps}: a whole round added no pair."),
        (.., weights) => format!(
            "Solved after {steps}, {}.",
            if weights.is_some_and(|weights| weights.is_exact()) { "exactly" } else { "partly in decimals" }
        ),
    }];
    for counter in engine.counters().into_iter().filter(|counter| counter.bound.is_some() || counter.name != "steps") {
        let bound = counter
            .bound
            .map_or(String::new(), |(formula, bound)| format!("; the bound is {}, from {formula}", grouped(bound)));
        lines.push(format!("{}: {}{bound}", counter.name, grouped(counter.value)));
    }
    if let Some((_, exact)) = debugger.collected_mop() {
        lines.push(
            if exact {
                "MOP is exact: the collection of path values closed."
            } else {
                "MOP is not exact: a limit cut the collection, so it joins only some paths."
            }
            .to_string(),
        );
    }
    lines
}

/// The conclusions and the findings, each with its label.
fn result_lines(debugger: &Debugger, alarmed: Alarmed) -> Vec<Line> {
    let about = |node: NodeId, text: &str| Line::Prose(format!("{}: {text}", debugger.program().statement_place(node)));
    let mut lines: Vec<Line> =
        conclusions::sentences(debugger).iter().map(|(_, node, text)| about(*node, text)).collect();
    let alarms = if alarmed == Alarmed::WithWitness { debugger.alarms() } else { None };
    // The verdicts are in the order of the alarms among the findings.
    let mut verdicts =
        alarms.iter().flat_map(|alarms| alarms.verdicts.iter().map(|(_, verdict)| (&alarms.runner, verdict)));
    for finding in debugger.findings().unwrap_or_default() {
        let is_alarm = finding.alarm().is_some();
        if !is_alarm || alarmed != Alarmed::LeftOut {
            lines.push(about(finding.node, &finding.text));
        }
        if is_alarm && let Some((runner, verdict)) = verdicts.next() {
            let (word, text) = runs::verdict_text(runner, verdict);
            let text = format!("  {word}: {text}");
            lines.push(match verdict {
                Verdict::Real(_) => Line::Command(text),
                Verdict::Open(_) => Line::Prose(text),
            });
        }
    }
    if alarms.as_ref().is_some_and(|alarms| alarms.verdicts.is_empty()) {
        lines.push(Line::Prose("There is no alarm to find a witness for.".to_string()));
    }
    lines
}
