//! The empty tables to hand out. Their size depends on the program alone, never on how the run goes.

use std::io::{self, Write};
use std::rc::Rc;

use serde_json::{Map, Value, json};

use super::answer::Task;
use super::marker::check_task;
use super::notation::{step_example, value_example};
use crate::base::error::Result;
use crate::debugger::options::Options;
use crate::debugger::{Debugger, prepared};
use crate::engine::data::Side;
use crate::flow::{NodeId, Program};
use crate::report::grid::Grid;
use crate::report::page::Page;
use crate::report::{Format, write_data};
use crate::solver::Narrowing;

/// The columns for rounds, and those for rounds of narrowing.
const ROUNDS: usize = 6;
const NARROWING_ROUNDS: usize = 3;

#[derive(Clone, Copy)]
pub enum Blank {
    Result,
    Steps,
    Rounds { narrows: bool },
    KillGen,
}

/// `example` is a sentence on the notation.
pub fn write(
    out: &mut dyn Write,
    program: &Program,
    blank: Blank,
    example: &str,
    format: Format,
    columns: usize,
) -> io::Result<()> {
    if format.is_data() {
        return write_data(out, format, &data(program, blank, example));
    }
    let names: Vec<String> = match blank {
        Blank::Result => Side::BOTH.map(|side| side.heading(program).to_string()).to_vec(),
        Blank::KillGen => vec!["kill".to_string(), "gen".to_string()],
        Blank::Rounds { narrows } => rounds(narrows).map(|(name, _)| name).collect(),
        Blank::Steps => Vec::new(),
    };
    let mut grid = by_label(program, &names, format);
    if let Blank::Steps = blank {
        let mut steps = steps(program);
        if format == Format::Csv {
            add_column(&mut steps, "program", grid.rows.iter().map(|row| row.join(": ")));
        } else {
            grid.write(out, format, columns)?;
            match Page::of(format, columns) {
                Some(page) => page.skip(out)?,
                None => writeln!(out)?,
            }
        }
        grid = steps;
    }
    match format {
        Format::Csv => add_column(&mut grid, "example", [example.to_string()].into_iter()),
        Format::Text | Format::Markdown => grid.title = example.to_string(),
        Format::Latex | Format::Json | Format::Yaml => {
            Page::Latex.paragraph(out, example)?;
            Page::Latex.skip(out)?;
        }
    }
    grid.write(out, format, columns)
}

/// A row for each label. In CSV the columns to fill in come before the block's text.
fn by_label(program: &Program, names: &[String], format: Format) -> Grid {
    let arranged = |label: String, text: String, cells: Vec<String>| match format {
        Format::Csv => [vec![label], cells, vec![text]].concat(),
        Format::Text | Format::Markdown | Format::Latex | Format::Json | Format::Yaml => {
            [vec![label, text], cells].concat()
        }
    };
    let row = |&node: &NodeId| {
        arranged(program.label(node).to_string(), program.text(node), vec![String::new(); names.len()])
    };
    Grid::new("", arranged("label".to_string(), "block".to_string(), names.to_vec()), program.by_label.iter().map(row))
}

fn add_column(grid: &mut Grid, name: &str, mut cells: impl Iterator<Item = String>) {
    grid.header.push(name.to_string());
    for row in &mut grid.rows {
        row.push(cells.next().unwrap_or_default());
    }
}

/// Each round's heading and phase.
fn rounds(narrows: bool) -> impl Iterator<Item = (String, &'static str)> {
    let count = if narrows { NARROWING_ROUNDS } else { 0 };
    let narrowing = (1..=count).map(|number| (format!("Δ{number}"), "narrowing"));
    (1..=ROUNDS).map(|number| (number.to_string(), "ascending")).chain(narrowing)
}

fn step_numbers(program: &Program) -> impl Iterator<Item = usize> {
    0..=(3 * program.edges.len().max(program.nodes.len())).next_multiple_of(10)
}

fn steps(program: &Program) -> Grid {
    let row = |step: usize| [vec![step.to_string()], vec![String::new(); 4]].concat();
    Grid::new("", ["step", "phase", "takes", "change", "W"], step_numbers(program).map(row))
}

fn data(program: &Program, blank: Blank, example: &str) -> Value {
    let rows = |names: &[&str]| -> Map<String, Value> {
        let row = |&node: &NodeId| {
            let mut row: Map<String, Value> = names.iter().map(|name| (name.to_string(), json!(""))).collect();
            row.insert("block".to_string(), json!(program.text(node)));
            (program.label(node).to_string(), Value::Object(row))
        };
        program.by_label.iter().map(row).collect()
    };
    let field = program.nouns();
    match blank {
        Blank::Result => {
            // Every key of this blank is a label, so the example goes in the first row.
            let mut rows = rows(&["entry", "exit"]);
            if let Some(first) = rows.values_mut().next() {
                first["example"] = json!(example);
            }
            Value::Object(rows)
        }
        Blank::KillGen => json!({"example": example, field: rows(&["kill", "gen"])}),
        Blank::Rounds { narrows } => {
            let rounds: Value =
                rounds(narrows).map(|(_, phase)| json!({"phase": phase, field: rows(&["entry", "exit"])})).collect();
            json!({"example": example, "rounds": rounds})
        }
        Blank::Steps => {
            let step = |step: usize| json!({"step": step, "phase": "", "takes": "", "change": "", "worklist": ""});
            json!({"example": example, field: rows(&[]), "trace": step_numbers(program).map(step).collect::<Value>()})
        }
    }
}

/// The flow graph, the empty table to write for it, and a sentence on the notation.
pub fn blank_for(task: Task, parsed: &Rc<Program>, options: Options) -> Result<(Rc<Program>, Blank, String)> {
    let program = prepared(parsed, &options)?;
    let mut debugger = match Debugger::new(parsed.clone(), options) {
        Ok(debugger) => debugger,
        // The table of results needs only the labels, so it can be made before all inputs are known.
        Err(_) if task == Task::Result => return Ok((program, Blank::Result, String::new())),
        Err(error) => return Err(error),
    };
    check_task(task, &debugger)?;
    let values = value_example(&mut debugger);
    let (blank, example) = match task {
        Task::Result => (Blank::Result, format!("Write values {values}.")),
        Task::KillGen => (Blank::KillGen, format!("Write values {values}.")),
        Task::Steps => {
            (Blank::Steps, format!("{} Write values {values}. Use as many rows as you need.", step_example(&debugger)))
        }
        Task::Rounds => {
            let narrows = debugger.engine().widening().is_some() && debugger.options().narrow != Narrowing::None;
            let side = Side::context(debugger.engine().direction()).heading(&program);
            let example =
                format!("Write each label's {side} value after each round, {values}. Use as many columns as you need.");
            (Blank::Rounds { narrows }, example)
        }
    };
    Ok((program, blank, example))
}
