//! The commands that print: `solve`, `show`, `check` and `replay --headless`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::args::{Input, What};
use super::conventions::Conventions;
use super::{FAILED, LIMIT, columns, emit, load, tell};
use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::base::{files, output};
use crate::context::Policy;
use crate::debugger::command::{Command, Presentation};
use crate::debugger::options::Options;
use crate::debugger::{Debugger, Status, prepared};
use crate::engine::marking::Verdict;
use crate::flow::Program;
use crate::report::json::{ALWAYS, Report};
use crate::report::solve::Extras;
use crate::report::{Format, aliases, conclusions, dominators, graph, marks, show, solve, write_data};
use crate::trace::headless::{self, Transcript};
use crate::trace::{Trace, is_recording, save};
use crate::tui::{App, Look};

/// The extensions that a table may be written under.
const TABLES: &[&str] = &["txt", "json", "yaml", "yml", "md", "csv", "tex"];

fn read_program(input: &Input, written: &[&str]) -> Result<Rc<Program>> {
    let program = load(&input.file)?;
    input.check_output(written)?;
    Ok(program)
}

fn start(program: &Rc<Program>, input: &Input) -> Result<Debugger> {
    Debugger::new(program.clone(), Options::of(program, &input.settings.0)?)
}

/// Runs to the end, and returns the exit status with the debugger.
fn solved(program: &Rc<Program>, input: &Input) -> Result<(Debugger, u8)> {
    solve::check_size(program)?;
    let mut debugger = start(program, input)?;
    debugger.run(&Command::Goto(None))?;
    for notice in debugger.notices().iter() {
        tell(format_args!("warning: {notice}"));
    }
    if let Some(fault) = debugger.fault() {
        return Err(fault);
    }
    for message in debugger.limit_message().iter() {
        tell(format_args!("limit: {message}"));
    }
    let status = if debugger.status() == Status::Limit { LIMIT } else { 0 };
    Ok((debugger, status))
}

pub fn solve(input: &Input, extras: Extras, blank: bool) -> Result<u8> {
    let (program, output) = (read_program(input, TABLES)?, input.output.as_deref());
    if blank {
        let program = prepared(&program, &Options::of(&program, &input.settings.0)?)?;
        return emit(output, |out| solve::write_blank(out, &program, input.format(), columns(output))).map(|()| 0);
    }
    if extras.witness && input.format() != Format::Text && !input.format().is_data() {
        return Err(Error::new("--witness is printed as text, json or yaml; the other formats hold only the table"));
    }
    let (mut debugger, status) = solved(&program, input)?;
    if extras.witness {
        debugger.check_alarms()?;
    }
    emit(output, |out| solve::write(out, &mut debugger, input.format(), columns(output), extras)).map(|()| status)
}

pub fn show(input: &Input, what: What, values: bool) -> Result<u8> {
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
        | What::Aliases => TABLES,
    };
    let (program, output) = (read_program(input, written)?, input.output.as_deref());
    let shown = prepared(&program, &Options::of(&program, &input.settings.0)?)?;
    let listing = match what {
        What::Dot | What::Tikz => {
            let (debugger, status) = values.then(|| solved(&program, input)).transpose()?.unzip();
            let write = if what == What::Dot { graph::write_dot } else { graph::write_tikz };
            return emit(output, |out| write(out, &shown, debugger.as_ref())).map(|()| status.unwrap_or(0));
        }
        _ if values => return Err(Error::new("--values goes with `dot` and `tikz`")),
        What::Labels => show::labels(&shown),
        What::Flow => show::flow(&shown),
        What::Dominators => dominators::listing(&shown)?,
        What::Aliases => {
            aliases::listing(&shown, Options::of(&program, &input.settings.0)?.context.unwrap_or(Policy::Functional))?
        }
        What::Chains => {
            let mut options = Options::of(&program, &input.settings.0)?;
            options.set("analysis", "rd")?;
            conclusions::chains(&Debugger::new(program.clone(), options)?)?
        }
        What::Killgen => show::kill_gen(&start(&program, input)?)?,
        What::Equations => show::equations(&start(&program, input)?),
        What::Lattice => show::lattice(&start(&program, input)?, columns(output))?,
    };
    emit(output, |out| listing.write(out, input.format(), columns(output))).map(|()| 0)
}

/// A folder stands for the files in and below it, because not every shell expands `*`. An empty or linked one
/// stands for itself and is reported as unreadable.
fn answer_files(path: &Path, depth: usize) -> Vec<PathBuf> {
    let is_visible = |path: &PathBuf| {
        !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.') || name == "__MACOSX")
    };
    let entries = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    // A pipe or a device might never end, and a link might lead in a circle.
    let mut entries: Vec<PathBuf> = entries.filter(is_visible).filter(|path| path.is_file() || path.is_dir()).collect();
    entries.sort();
    if entries.is_empty() || (depth > 0 && path.is_symlink()) {
        return vec![path.to_path_buf()];
    }
    entries.iter().flat_map(|entry| answer_files(entry, depth + 1)).collect()
}

pub fn check(input: &Input, answers: &[PathBuf]) -> Result<u8> {
    let paths: Vec<PathBuf> = answers.iter().flat_map(|path| answer_files(path, 0)).collect();
    for path in paths.iter() {
        output::protect(path);
    }
    let program = read_program(input, TABLES)?;
    let (debugger, status) = solved(&program, input)?;
    if status == LIMIT {
        tell("there is no result to mark against");
        return Ok(LIMIT);
    }
    let (program, conventions) = (debugger.program(), Conventions::new(&debugger));
    let mark = |path: PathBuf| {
        let text =
            if path.is_dir() { Err(Error::new("this folder is empty, or only a link")) } else { files::read(&path) };
        let sheet = text.clone().and_then(|text| crate::answer::read(program, &text));
        let outcome = sheet.map(|sheet| debugger.engine().mark(&sheet)).map_err(|error| error.summary());
        let is_settled =
            outcome.as_ref().is_ok_and(|marking| matches!(marking.verdict, Verdict::Correct | Verdict::Incomplete));
        let convention = if is_settled { None } else { text.ok().and_then(|text| conventions.excuse(&text)) };
        marks::Answer { file: files::display_name(&path), outcome, convention }
    };
    let answers: Vec<marks::Answer> = paths.into_iter().map(mark).collect();
    let output = input.output.as_deref();
    emit(output, |out| marks::write(out, program, &answers, input.format(), columns(output)))?;
    Ok(if answers.iter().all(|answer| marks::verdict(answer) == Verdict::Correct) { 0 } else { FAILED })
}

pub fn replay(path: &Path, format: Format, record: Option<&Path>) -> Result<u8> {
    let trace = Trace::open(path)?;
    if let Some(record) = record {
        // A script must be able to run twice, and to record into the empty file that `mktemp` made.
        let is_empty = record.metadata().is_ok_and(|metadata| metadata.len() == 0);
        super::interactive::check_record(record, is_empty || is_recording(record))?;
    }
    for message in &trace.program.warnings {
        tell(message);
    }
    let (mut debugger, mut transcript) = (trace.start()?, Transcript::default());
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
    record.map_or(Ok(()), |path| save(&debugger, path))?;
    Ok(if transcript.failures.is_empty() { 0 } else { FAILED })
}
