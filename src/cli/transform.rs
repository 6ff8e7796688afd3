//! `transform`: applies passes, tries the new program against the old, and prints it.

use std::path::Path;

use super::args::Input;
use super::console::{FAILED, columns, emit, tell};
use super::print::TABLES;
use super::source::load;
use crate::base::error::{Error, Result};
use crate::base::progress;
use crate::base::system::output::extension;
use crate::debugger::options::Options;
use crate::debugger::prepare::subject;
use crate::debugger::trial::{self, read_alike};
use crate::pass::{self, Goal, Pass};
use crate::report::transform::Report;
use crate::report::{Format, runs};
use crate::syntax::dialect::Dialect;

#[derive(clap::Args)]
#[command(mut_args(hide_if_idle))]
pub struct Request {
    #[command(flatten)]
    input: Input,
    /// The passes, in order, such as fold,copy,cse,dce
    #[arg(short, long, value_name = "LIST", default_value = "all", long_help = help())]
    passes: Vec<String>,
    /// Show each edit with its reason
    #[arg(long)]
    steps: bool,
}

/// Most of the analysis options mean nothing to a pass.
fn hide_if_idle(arg: clap::Arg) -> clap::Arg {
    let is_idle = arg.get_help_heading().is_some() && !trial::FOR_PASSES.contains(&arg.get_id().as_str());
    if is_idle { arg.hide(true) } else { arg }
}

fn help() -> String {
    let mut text = "The passes, in order, such as fold,copy,cse,dce\n".to_string();
    for spec in pass::PASSES {
        for pass in [spec.name].iter().chain(spec.variants).flat_map(|name| Pass::parse(name)) {
            text += &format!("\n  {:<15}{}", pass.name, pass.help());
        }
    }
    text + "\n  all            the best list for a program that is to run"
}

pub fn transform(request: &Request) -> Result<u8> {
    let input = &request.input;
    let (passes, repeats) = Pass::list(&request.passes.join(",")).map_err(|error| error.within("--passes"))?;
    trial::check_settings(&input.settings.0)?;
    let parsed = load(&input.file, &input.settings.0)?;
    input.check_output(TABLES)?;
    let options = Options::of(&parsed, &input.settings.0)?;
    let old = subject(&parsed, &options)?;
    let goal = Goal::of(&old, &options.live);
    let done = pass::transform(&old, &passes, repeats || options.repeats, &goal)?;
    // With `--after`, the goal's notice came with the program.
    for notice in done.notices.iter().filter(|&notice| options.after.is_empty() || Some(notice) != goal.notice.as_ref())
    {
        tell(format_args!("warning: {notice}"));
    }

    // The text is what the user gets, so the text is what is tried.
    progress::show(|| "trying the new program".to_string());
    let new = match read_alike("the new program", &done.program.print()?, &options) {
        Ok(new) => new,
        Err(error) => return Ok(own_fault(&format!("it cannot be read again: {}", error.summary()))),
    };
    let agreement = match trial::compare(&old, &new, &goal, &options) {
        Ok(agreement) => agreement,
        Err(difference) => {
            let command = runs::command_for(&old, &options.program_flags(), &difference.decisions[0]);
            return Ok(own_fault(&format!("{}\n  the original's run: {command}", difference.text)));
        }
    };

    let report = Report { old: &old, new: &new, done: &done, agreement: &agreement };
    let output = input.output.as_deref().filter(|path| *path != Path::new("-"));
    let format = input.format();
    let is_program_file = output.is_some() && format == Format::Text;
    emit(output, |out| report.write(out, format, columns(output), request.steps && !is_program_file))?;
    if is_program_file {
        if request.steps {
            emit(None, |out| report.write_steps(out, format, columns(None)))?;
        }
        check_language(output, new.source.dialect);
    }
    if new.source.dialect != old.source.dialect {
        let language = old.source.dialect.title();
        tell(format_args!(
            "warning: this program cannot be printed as {language}, so it is in While, without its types"
        ));
    }
    tell(report.summary());
    Ok(0)
}

fn own_fault(what: &str) -> u8 {
    let error = Error::new("the new program is wrong, and so is not printed");
    tell(error.hint("this is a fault in dfa-tui, and not in your program; a shorter list of passes may avoid it"));
    tell(format_args!("  {what}"));
    FAILED
}

/// Warns if the file's name promises another language than it holds.
fn check_language(path: Option<&Path>, printed: Dialect) {
    let extension = extension(path);
    let promised = match extension.as_str() {
        "c" | "h" | "cpp" | "java" => Dialect::C,
        "bril" => Dialect::Bril,
        "ll" => Dialect::Llvm,
        "while" | "tip" | "imp" => Dialect::Sheet,
        _ => return,
    };
    if promised != printed {
        let language = if printed == Dialect::Sheet { "While" } else { printed.title() };
        tell(format_args!("warning: the file is named .{extension}, but the program in it is written in {language}"));
    }
}
