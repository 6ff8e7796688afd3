//! `generate`: one exercise, or a folder with one for each student.

use std::path::{Path, PathBuf};

use clap::Args;

use super::args::{Settings, extension_of};
use super::class::Class;
use super::console::{check_output, emit, tell};
use super::iteration::TaskFlags;
use super::source::parse;
use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::progress;
use crate::base::system::folder::Folder;
use crate::base::text::count;
use crate::debugger::options::Options;
use crate::debugger::{Debugger, Status, catalog};
use crate::exercise::{Generator, SIZES, Style};
use crate::pass::{Goal, Pass, transform};
use crate::report::solve::Extras;
use crate::report::{Format, show, solve};
use crate::teach::answer::{Task, roster};
use crate::teach::blank::{self, blank_for};
use crate::teach::marker::check_task;

/// The width of a blank or a solution in text.
const COLUMNS: usize = 100;

#[derive(Args)]
#[command(mut_arg("seed", |arg| arg.help("Which program to make; the same in every release [default: 0]")))]
pub struct Request {
    /// How many labels the program has
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u8).range(SIZES))]
    size: u8,
    /// How it is written: structured, as numbered lines, or as basic blocks
    #[arg(long, value_enum, default_value_t = Style::While)]
    style: Style,
    /// Make a program that is worth these passes, such as fold,dce
    #[arg(short, long, value_name = "LIST", conflicts_with_all = ["steps", "rounds", "killgen", "analysis", "format"])]
    passes: Option<String>,
    /// Make a sheet, a blank and a solution for each name in this list or table
    #[arg(long, value_name = "ROSTER", requires = "output")]
    students: Option<PathBuf>,
    /// The file to write; with --students, a new folder
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// The form of the blanks and the solutions
    #[arg(long, value_enum, default_value_t = Format::Csv, requires = "students")]
    format: Format,
    #[command(flatten)]
    flags: TaskFlags,
    #[command(flatten)]
    settings: Settings,
}

pub fn generate(request: &Request) -> Result<u8> {
    let (seeds, mut settings): (Vec<_>, Vec<_>) =
        request.settings.0.iter().cloned().partition(|(name, _)| name == "seed");
    if request.style == Style::Blocks {
        settings.insert(0, ("nodes".to_string(), "blocks".to_string()));
    }
    // The sheet names its analysis even if that is the default.
    settings.insert(0, ("analysis".to_string(), Options::default().analysis.name.clone()));
    let mut options = Options::default();
    options.set_all(&settings)?;
    if let Some(written) = options.analysis.written.as_ref().filter(|written| written.path.is_some()) {
        options.analysis = catalog::from_text(catalog::short_name(&written.file), written.path.clone(), &written.text);
        options.held = vec![options.analysis.clone()];
        options.set("analysis", &options.analysis.name.clone())?;
    }
    let (passes, repeats) =
        Pass::list(request.passes.as_deref().unwrap_or("")).map_err(|error| error.within("--passes"))?;
    let mut generator = Generator::new(
        &options,
        (passes, repeats || options.repeats),
        request.style,
        usize::from(request.size),
        Options::only(&seeds)?.seed,
    )?;
    if let Some(lack) = generator.shortcoming() {
        tell(format_args!("warning: {lack}"));
    }
    if let (Some(roster), Some(folder)) = (&request.students, &request.output) {
        class(request, &mut generator, &options, roster, folder)?;
    } else {
        let task = request.flags.task();
        let output = request.output.as_deref();
        let source = sheet(request, &options, None, generator.program());
        solved(&source, &options, task)?;
        check_output(output)?;
        emit(output, |out| out.write_all(source.as_bytes()))?;
    }
    Ok(0)
}

/// The program under its task. A file of rules is named as if it stood beside the sheet.
fn sheet(request: &Request, options: &Options, student: Option<&str>, program: &str) -> String {
    let whose = student.map_or(String::new(), |name| format!(", for {}", crate::report::grid::one_line(name)));
    if let Some(passes) = &request.passes {
        // `check` finds fault with any edit that is left.
        let is_repeated = Pass::list(passes).is_ok_and(|(passes, _)| passes.iter().any(|pass| pass.spec.repeats));
        let form = match passes.rsplit(',').next().unwrap_or("").split(':').next() {
            Some("ssa") => "// Write the result with places and goto, so that each φ starts its block.\n",
            Some("registers") => "// Load each input from its old name first, as in r1 := a.\n",
            _ => "",
        };
        let again = if is_repeated { ", until nothing is left to do" } else { "" };
        return format!("// Exercise in transformation{whose}\n// Apply {passes}{again}.\n{form}{program}");
    }
    let question = match request.flags.task() {
        Task::Steps => "Write down each step of the iteration.",
        Task::Rounds => "Write down the values after each round.",
        Task::KillGen => "Give kill and gen for each label.",
        Task::Result => "Give the values at the entry and the exit of each label.",
    };
    let flags = options.flags().join(" ");
    format!("// Exercise in {}{whose}\n// {question}\n// dfa: {flags}\n{program}", options.analysis.title)
}

/// Fails if the options do not fit the sheet.
fn solved(source: &str, options: &Options, task: Task) -> Result<Debugger> {
    let program = parse("the sheet", source, &[])?;
    // The options are read back from the sheet, as `check` will read them.
    let options = options.cleared().with(&program, &[])?;
    let mut debugger = Debugger::new(program, options)?;
    check_task(task, &debugger)?;
    debugger.go(usize::MAX);
    if debugger.status() != Status::Fixpoint && task != Task::KillGen {
        return Err(Error::new("with these options the solver reaches no fixpoint, so the sheet has no solution"));
    }
    Ok(debugger)
}

fn transformed(source: &str, passes: &str) -> Result<String> {
    let program = parse("the sheet", source, &[])?.statements().clone();
    transform(&program, &Pass::list(passes)?.0, true, &Goal::of(&program, &[]))?.program.print()
}

fn class(request: &Request, generator: &mut Generator, options: &Options, roster: &Path, folder: &Path) -> Result<()> {
    let task = request.flags.task();
    let format = request.format;
    let (students, doubt) = roster::read(roster)?;
    if let Some(doubt) = doubt {
        tell(doubt);
    }
    if folder.is_file() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        let error =
            Error::new("this exists already, and its sheets may have been handed out").in_file(&display_name(folder));
        return Err(error.hint("name a new folder"));
    }
    let draft = Folder::draft(folder)?;
    let mut class = Class::new(Path::new(""), task, students);
    class.passes.clone_from(&request.passes);
    for (index, student) in class.students.iter().enumerate() {
        progress::show(|| format!("sheet {} of {}", index + 1, class.students.len()));
        let source = sheet(request, options, Some(&student.name), &generator.variant(&class.id(index))?);
        if let Some(passes) = &request.passes {
            let solution = transformed(&source, passes)?;
            draft.put(&class.program(index), |out| out.write_all(source.as_bytes()))?;
            draft.put(&class.solution(index, "while"), |out| out.write_all(solution.as_bytes()))?;
            continue;
        }
        let mut debugger = solved(&source, options, task)?;
        let (program, kind, example) = blank_for(task, &parse("the sheet", &source, &[])?, debugger.options().clone())?;
        draft.put(&class.program(index), |out| out.write_all(source.as_bytes()))?;
        if let Some(rules) = options.analysis.written.as_ref().filter(|written| written.path.is_some()) {
            draft.put(&class.program(index).with_file_name(&rules.file), |out| out.write_all(rules.text.as_bytes()))?;
        }
        draft.put(&class.handout(index, extension_of(format)), |out| {
            blank::write(out, &program, kind, &example, format, COLUMNS)
        })?;
        let sets = if task == Task::KillGen { Some(show::kill_gen(&debugger)?) } else { None };
        let extras = Extras { steps: task == Task::Steps, rounds: task == Task::Rounds, witness: false };
        draft.put(&class.solution(index, extension_of(format)), |out| match &sets {
            Some(sets) => sets.write(out, format, COLUMNS),
            None => solve::write(out, &mut debugger, format, COLUMNS, extras),
        })?;
    }

    class.save(&draft)?;
    draft.finish()?;
    let [handout, solutions] = ["handout", "solutions"].map(|name| display_name(&folder.join(name)));
    tell(format_args!("{} in {handout}; keep {solutions} to yourself", count(class.students.len(), "sheet")));
    Ok(())
}
