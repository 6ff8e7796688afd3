//! The commands that print: `solve`, `show` and `replay --headless`.

use std::path::Path;
use std::rc::Rc;

use super::args::{Drawn, Input, What};
use super::console::{FAILED, LIMIT, columns, emit, tell};
use super::iteration::TaskFlags;
use super::source::load;
use crate::base::error::{Error, Result};
use crate::base::files::MAX_FILE;
use crate::base::text::printable;
use crate::context::Policy;
use crate::debugger::catalog::{self, Feature};
use crate::debugger::command::{Command, Presentation};
use crate::debugger::options::Options;
use crate::debugger::prepare::subject;
use crate::debugger::{Debugger, Status, prepared};
use crate::flow::Program;
use crate::report::aliases::AliasTable;
use crate::report::interference::{self, Coloured};
use crate::report::json::{ALWAYS, Report};
use crate::report::solve::Extras;
use crate::report::{Format, conclusions, dominators, graph, loops, show, solve, write_data};
use crate::teach::blank::{self, blank_for};
use crate::trace::headless::{self, Transcript};
use crate::trace::{Trace, save};
use crate::tui::{App, Look};

/// The extensions that a table may be written under.
pub const TABLES: &[&str] = &["txt", "json", "yaml", "yml", "md", "csv", "tex"];

fn read_program(input: &Input, written: &[&str]) -> Result<Rc<Program>> {
    let program = load(&input.file, &input.settings.0)?;
    input.check_output(written)?;
    Ok(program)
}

pub fn start(program: &Rc<Program>, input: &Input) -> Result<Debugger> {
    Debugger::new(program.clone(), Options::of(program, &input.settings.0)?)
}

/// Runs to the end, and returns the exit status with the debugger.
pub fn solved(program: &Rc<Program>, input: &Input) -> Result<(Debugger, u8)> {
    solve::check_size(program)?;
    let mut debugger = start(program, input)?;
    debugger.run(&Command::Goto(None))?;
    for notice in debugger.notices().iter() {
        tell(format_args!("warning: {notice}"));
    }
    if let Some(fault) = debugger.fault() {
        return Err(fault);
    }
    if let Some(message) = debugger.limit_message() {
        tell(format_args!("limit: {message}"));
    }
    let status = if debugger.status() == Status::Limit { LIMIT } else { 0 };
    Ok((debugger, status))
}

pub fn blank(input: &Input, flags: TaskFlags) -> Result<u8> {
    if flags.steps && flags.rounds {
        return Err(Error::new("a blank is one table: that of --steps, or that of --rounds"));
    }
    let parsed = read_program(input, TABLES)?;
    let output = input.output.as_deref();
    let (program, kind, example) = blank_for(flags.task(), &parsed, Options::of(&parsed, &input.settings.0)?)?;
    emit(output, |out| blank::write(out, &program, kind, &example, input.format(), columns(output))).map(|()| 0)
}

pub fn solve(input: &Input, extras: Extras) -> Result<u8> {
    let program = read_program(input, TABLES)?;
    let output = input.output.as_deref();
    if extras.witness && input.format() != Format::Text && !input.format().is_data() {
        return Err(Error::new("--witness is printed as text, json or yaml; the other formats hold only the table"));
    }
    let (mut debugger, status) = solved(&program, input)?;
    if extras.witness {
        debugger.check_alarms()?;
    }
    emit(output, |out| solve::write(out, &mut debugger, input.format(), columns(output), extras)).map(|()| status)
}

pub fn show(input: &Input, what: What, values: bool, drawn: Option<Drawn>) -> Result<u8> {
    let (what, drawn) = match (what, input.drawing()) {
        (What::Dot | What::Tikz, _) => (what, drawn),
        _ if drawn.is_some() => return Err(Error::new("--graph goes with `dot` and `tikz`")),
        (What::Interference, Some(drawing)) if !values => (drawing, Some(Drawn::Interference)),
        _ => (what, None),
    };
    let written = match what {
        What::Dot => &["dot", "gv"],
        What::Tikz => &["tex"][..],
        What::Labels
        | What::Flow
        | What::Killgen
        | What::Equations
        | What::Lattice
        | What::Chains
        | What::Dominators
        | What::Loops
        | What::Interference
        | What::Aliases => TABLES,
    };
    let program = read_program(input, written)?;
    let output = input.output.as_deref();
    let mut options = Options::of(&program, &input.settings.0)?;
    let shown = prepared(&program, &options)?;
    let listing = match what {
        What::Dot | What::Tikz if drawn == Some(Drawn::Interference) => {
            let functions = Coloured::all(&*subject(&program, &options)?, &options)?;
            let write = if what == What::Dot { interference::write_dot } else { interference::write_tikz };
            return emit(output, |out| write(out, &functions)).map(|()| 0);
        }
        What::Dot | What::Tikz => {
            let write = if what == What::Dot { graph::write_dot } else { graph::write_tikz };
            if !values {
                return emit(output, |out| write(out, &shown, None)).map(|()| 0);
            }
            let (debugger, status) = solved(&program, input)?;
            return emit(output, |out| write(out, &shown, Some(&debugger))).map(|()| status);
        }
        _ if values => return Err(Error::new("--values goes with `dot` and `tikz`")),
        What::Labels => show::labels(&shown),
        What::Flow => show::flow(&shown),
        What::Dominators => dominators::listing(&shown)?,
        What::Loops => loops::listing(&shown)?,
        What::Interference => interference::listing(&Coloured::all(&*subject(&program, &options)?, &options)?),
        What::Aliases => {
            let table = AliasTable::new(&shown, options.context.unwrap_or(Policy::Functional))?;
            return emit(output, |out| table.write(out, input.format(), columns(output))).map(|()| 0);
        }
        What::Chains => {
            options.set("analysis", &catalog::with(Feature::Chains)?.name)?;
            conclusions::chains(&Debugger::new(program.clone(), options)?)?
        }
        What::Killgen => show::kill_gen(&start(&program, input)?)?,
        What::Equations => show::equations(&start(&program, input)?),
        What::Lattice => show::lattice(&start(&program, input)?, columns(output))?,
    };
    emit(output, |out| listing.write(out, input.format(), columns(output))).map(|()| 0)
}

pub fn replay(path: &Path, format: Format, record: Option<&Path>) -> Result<u8> {
    let trace = Trace::open(path)?;
    if let Some(record) = record {
        // A script must be able to run twice, and to record into the empty file that `mktemp` made.
        let is_empty = record.metadata().is_ok_and(|metadata| metadata.len() == 0);
        super::interactive::check_record(record, is_empty || is_recording(record))?;
    }
    for message in &trace.program.source.warnings {
        tell(message);
    }
    let mut debugger = trace.start()?;
    let mut transcript = Transcript::default();
    let outcome = headless::replay(&trace, &mut debugger, &mut transcript);
    if outcome.is_ok()
        && trace.script.iter().any(|command| matches!(command, Command::Present(Presentation::Visible(_))))
    {
        let errors = App::with_trace(trace, Look::plain())?.invisible();
        transcript.failures.extend(errors.iter().map(Error::summary));
    }
    if !format.is_data() {
        emit(None, |out| transcript.lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line))))?;
    } else if outcome.is_ok() {
        emit(None, |out| {
            write_data(out, format, &Report::new(&mut debugger, ALWAYS.iter().copied().chain(["step", "worklist"])))
        })?;
    }
    for message in &transcript.failures {
        tell(message);
    }
    outcome?;
    if let Some(path) = record {
        save(&debugger, path)?;
    }
    Ok(if transcript.failures.is_empty() { 0 } else { FAILED })
}

/// Whether the file has just the keys that [`save`] writes, in their order.
fn is_recording(path: &Path) -> bool {
    let is_small = path.metadata().is_ok_and(|metadata| metadata.len() <= MAX_FILE as u64);
    is_small
        && std::fs::read_to_string(path).is_ok_and(|text| {
            let keys = text.lines().filter(|line| !line.is_empty() && !line.starts_with([' ', '-']));
            let keys = keys.map(|line| line.split(':').next()).filter(|&key| key != Some("rules"));
            keys.eq(["version", "name", "source", "options", "script"].map(Some))
        })
}
