//! `check -p`: the answers are transformed programs.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::files::Files;
use super::texts::mark_each;
use crate::base::error::Result;
use crate::base::files::display_name;
use crate::base::host;
use crate::base::system::output;
use crate::cli::args::Input;
use crate::cli::class::Class;
use crate::cli::console::tell;
use crate::cli::print::TABLES;
use crate::cli::source::load;
use crate::debugger::options::Options;
use crate::debugger::trial;
use crate::pass::Pass;
use crate::teach::answer::Task;
use crate::teach::marks::Marks;
use crate::teach::transformed::ProgramMarker;

/// The marks, and which students of the class have one.
pub fn mark(input: &Input, list: &str, files: &Files, class: Option<&Class>) -> Result<(Marks, FxHashSet<usize>)> {
    let (passes, _) = Pass::list(list).map_err(|error| error.within("--passes"))?;
    trial::check_settings(&input.settings.0)?;
    let marker = |path: &Path| {
        let parsed = load(path, &input.settings.0)?;
        ProgramMarker::new(&parsed, Options::of(&parsed, &input.settings.0)?, &passes)
    };
    let program = class.map_or(input.file.clone(), |class| class.program(0));
    output::protect(&program);
    input.check_output(TABLES)?;
    let first = marker(&program)?;
    files.check_not_empty()?;
    // With `--after`, the notice came with the program.
    if let Some(notice) = first.goal.notice.as_ref().filter(|_| first.options.after.is_empty()) {
        tell(format_args!("warning: {notice}"));
    }

    let (answers, seen) =
        mark_each(files, class, &first, marker, |marker, path| marker.mark(&display_name(path), &host::read(path)?))?;
    let marks = Marks {
        subject: if class.is_some() { display_name(&input.file) } else { first.original.source.name.clone() },
        options: first.options,
        task: Task::Result,
        passes: Some(list.to_string()),
        what: None,
        is_individual: class.is_some(),
        answers,
        skipped: files.reasons(),
    };
    Ok((marks, seen))
}
