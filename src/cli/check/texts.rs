//! `check -p` and `check --what`: each answer is the whole text of one file.

use std::path::Path;

use clap::ValueEnum;
use rustc_hash::FxHashSet;

use super::files::Files;
use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::system::output;
use crate::base::{host, progress};
use crate::cli::args::Input;
use crate::cli::class::Class;
use crate::cli::print::TABLES;
use crate::cli::source::load;
use crate::debugger::options::Options;
use crate::teach::answer::Task;
use crate::teach::interference::GraphMarker;
use crate::teach::marking::Verdict;
use crate::teach::marks::{Answer, Marks};

/// What the answers are, if they are no tables of an analysis.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum What {
    /// The edges of the interference graph
    Interference,
    /// A colouring of that graph
    #[value(alias = "coloring")]
    Colouring,
}

/// The marks, and which students of the class have one. `colours` is how many a colouring may use.
pub fn mark(
    input: &Input,
    what: What,
    colours: Option<usize>,
    files: &Files,
    class: Option<&Class>,
) -> Result<(Marks, FxHashSet<usize>)> {
    let marker = |path: &Path| {
        let parsed = load(path, &input.settings.0)?;
        let options = Options::of(&parsed, &input.settings.0)?;
        Ok((GraphMarker::new(&parsed, &options)?, options, parsed.source.name.clone()))
    };
    let program = class.map_or(input.file.clone(), |class| class.program(0));
    output::protect(&program);
    input.check_output(TABLES)?;
    let first = marker(&program)?;
    files.check_not_empty()?;
    let (answers, seen) = mark_each(files, class, &first, marker, |(marker, ..), _, text| match what {
        What::Interference => marker.mark_edges(text),
        What::Colouring => marker.mark_colouring(text, colours),
    })?;
    let (_, options, name) = first;
    let marks = Marks {
        subject: if class.is_some() { display_name(&input.file) } else { name },
        options,
        task: Task::Result,
        passes: None,
        what: what.to_possible_value().map(|value| value.get_name().to_string()),
        is_individual: class.is_some(),
        answers,
        skipped: files.reasons(),
    };
    Ok((marks, seen))
}

/// `mark` gets a marker, and a file's name and text. In a class, `own` makes the marker of a student's program.
pub fn mark_each<M>(
    files: &Files,
    class: Option<&Class>,
    common: &M,
    own: impl Fn(&Path) -> Result<M>,
    mark: impl Fn(&M, &str, &str) -> Result<Answer>,
) -> Result<(Vec<Answer>, FxHashSet<usize>)> {
    let unreadable = |error: Error| Answer::unmarked(Verdict::Unreadable, error.summary(), 0);
    let mut answers = Vec::new();
    let mut seen = FxHashSet::default();
    for (index, path) in files.answers.iter().enumerate() {
        progress::show(|| format!("marking: file {} of {}", index + 1, files.answers.len()));
        let file = display_name(path);
        let text =
            if path.is_dir() { Err(Error::new("this folder is empty, or only a link")) } else { host::read(path) };
        let mark = |marker: &M| text.and_then(|text| mark(marker, &file, &text)).unwrap_or_else(unreadable);
        let answer = match class.map(|class| (class, class.owner(None, path))) {
            None => mark(common),
            Some((_, Err(error))) => unreadable(error),
            Some((class, Ok(owner))) => {
                seen.insert(owner);
                Answer { student: Some(class.students[owner].name.clone()), ..mark(&own(&class.program(owner))?) }
            }
        };
        answers.push(Answer { file, ..answer });
    }
    Ok((answers, seen))
}
