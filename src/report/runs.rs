//! What `run` prints, and what `solve --witness` says of an alarm.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};

use super::grid::{Grid, one_line};
use super::{Format, write_data};
use crate::base::builtin::Shelf;
use crate::base::host;
use crate::base::text::{count, join, join_some};
use crate::debugger::runner::Runner;
use crate::flow::Statements;
use crate::run::record::{self, Listing, Record};
use crate::run::search::Verdict;
use crate::run::{Decisions, Status, input_text};

/// The text lists this many cells of the last state.
const LISTED: usize = 200;

/// The name under which a shell finds the program.
fn file_name(program: &Statements) -> &str {
    if host::is_file(Path::new(&program.source.name)) {
        return &program.source.name;
    }
    Shelf::Programs.files().find(|(_, text)| *text == program.source.text).map_or("FILE", |(name, _)| name)
}

fn for_shell(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_=,./+:".contains(c));
    if is_plain { word.to_string() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The command that repeats a run.
pub fn command(runner: &Runner, decisions: &Decisions) -> String {
    command_line(runner.program(), runner.flags(decisions))
}

/// The same for a run that no option has constrained. `flags` say how to read the program.
pub fn command_for(program: &Statements, flags: &[String], decisions: &Decisions) -> String {
    command_line(program, [flags, &record::flags(program, &[], decisions)].concat())
}

fn command_line(program: &Statements, flags: Vec<String>) -> String {
    let words = [file_name(program).to_string()].into_iter().chain(flags);
    format!("dfa-tui run {}", join(words.map(|word| for_shell(&word)), " "))
}

/// The word for a verdict, and what follows it.
pub fn verdict_text(runner: &Runner, verdict: &Verdict) -> (&'static str, String) {
    match verdict {
        Verdict::Real(decisions) => ("real", command(runner, decisions)),
        Verdict::Open(runs) => ("open", format!("no failure here in {}, which proves nothing", count(*runs, "run"))),
    }
}

/// The fields `inputs` and `choices`.
pub fn decisions_data(program: &Statements, decisions: &Decisions) -> Map<String, Value> {
    let mut inputs = Map::new();
    for (variable, number) in &decisions.inputs {
        inputs.insert(program.variables[*variable].name.clone(), json!(input_text(program, number)));
    }
    let choices = decisions.choices.iter().map(ToString::to_string).collect();
    Map::from_iter([("inputs".to_string(), Value::Object(inputs)), ("choices".to_string(), choices)])
}

fn replay_data(runner: &Runner, decisions: &Decisions) -> Map<String, Value> {
    let mut fields = decisions_data(runner.program(), decisions);
    fields.insert("flags".to_string(), runner.flags(decisions).into());
    fields
}

/// A finding's field `witness`.
pub fn witness_data(runner: &Runner, verdict: &Verdict) -> Value {
    match verdict {
        Verdict::Real(decisions) => Value::Object(replay_data(runner, decisions)),
        Verdict::Open(_) => Value::Null,
    }
}

/// How the run ended, in a sentence.
pub fn ending(program: &Statements, record: &Record) -> String {
    let steps = count(record.steps, "step");
    let Some(halt) = &record.halt else { return format!("Ended after {steps}.") };
    let verb = if record.status == Status::Limit { "Stopped" } else { "Failed" };
    format!("{verb} at label {} after {steps}: {}.", program.label(halt.node), halt.text)
}

fn data(runner: &Runner, record: &Record, listing: Option<&Listing>) -> Map<String, Value> {
    let program = runner.program();
    let mut fields = Map::new();
    let mut add = |name: &str, value: Value| fields.insert(name.to_string(), value);
    add("version", json!(1));
    add("status", json!(record.status.name()));
    add("steps", json!(record.steps));
    if let Some(halt) = &record.halt {
        add("stop", json!({"label": program.label(halt.node), "kind": halt.kind, "text": halt.text}));
    }
    if let Some(overflow) = &record.overflow {
        add("overflow", json!({"label": program.label(overflow.node), "kind": overflow.kind, "text": overflow.text}));
    }
    add("end", Value::Object(record.end.iter().map(|[name, value]| (name.clone(), json!(value))).collect()));
    add("output", json!(record.output));
    add("evaluated", json!(record.counts.evaluated(program)));
    add("operations", json!(record.counts.operations(program)));
    if let Some(instructions) = record.counts.instructions {
        add("instructions", json!(instructions));
    }
    if let Some(listing) = listing {
        let mut trace = Vec::new();
        for row in &listing.rows {
            let values = listing.variables.iter().zip(&row.values);
            let state: Map<String, Value> =
                values.filter_map(|(name, value)| Some((name.clone(), json!(value.as_ref()?)))).collect();
            trace.push(json!({"step": row.step, "label": program.label(row.node), "entry": state}));
        }
        add("trace", trace.into());
    }
    fields.extend(replay_data(runner, &record.decisions));
    fields
}

fn grid(program: &Statements, listing: &Listing) -> Grid {
    let mut rows = Vec::new();
    for row in &listing.rows {
        let head = [row.step.to_string(), program.label(row.node).to_string(), program.text(row.node)];
        rows.push(head.into_iter().chain(row.values.iter().map(|value| value.clone().unwrap_or_default())).collect());
    }
    Grid::new("", ["step", "label", "block"].into_iter().chain(listing.variables.iter().map(String::as_str)), rows)
}

/// `format` is text, JSON or YAML.
pub fn write(
    out: &mut dyn Write,
    runner: &Runner,
    record: &Record,
    format: Format,
    columns: usize,
    steps: bool,
) -> io::Result<()> {
    let program = runner.program();
    let listing = steps.then(|| runner.listing(record));
    if format.is_data() {
        return write_data(out, format, &data(runner, record, listing.as_ref()));
    }
    if let Some(listing) = &listing {
        grid(program, listing).write(out, format, columns)?;
        writeln!(out)?;
    }
    for line in &record.output {
        writeln!(out, "{}", join(line.split('\t').map(one_line), "\t"))?;
    }
    if !record.output.is_empty() {
        writeln!(out)?;
    }
    writeln!(out, "{}", one_line(&ending(program, record)))?;
    if !record.end.is_empty() {
        let cells = record.end.iter().map(|[name, value]| format!("{name} = {value}"));
        writeln!(out, "state: {}", one_line(&join_some(cells, ", ", LISTED)))?;
    }
    let instructions = record.counts.instructions.map(|number| format!(" in {}", count(number, "instruction")));
    writeln!(
        out,
        "cost: {}{}",
        count(record.counts.operations(program), "operation"),
        instructions.unwrap_or_default()
    )?;
    // A run that was cut short may have made a million choices, and its seed repeats it as well.
    if !record.decisions.is_empty() && record.status != Status::Limit {
        writeln!(out, "again: {}", one_line(&command(runner, &record.decisions)))?;
    }
    Ok(())
}
