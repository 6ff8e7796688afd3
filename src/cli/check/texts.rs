//! `check -p` and `check --what`: each answer is one whole file.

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
use crate::flow::Program;
use crate::teach::answer::{Paper, Task};
use crate::teach::dominance::{DominanceMarker, Sets};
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
    /// Each node's dominators
    Dominators,
    /// Each node's dominance frontier
    Frontiers,
    /// The variables that get a φ at each node
    Phis,
    /// The same, but only those that are live there
    PrunedPhis,
}

/// Marks the answer in a file.
type Marker = Box<dyn Fn(&Path) -> Result<Answer>>;

fn marker(parsed: &Program, options: &Options, what: What, colours: Option<usize>) -> Result<Marker> {
    let sets = match what {
        What::Interference | What::Colouring => {
            let marker = GraphMarker::new(parsed, options)?;
            return Ok(Box::new(move |path| match what {
                What::Interference => marker.mark_edges(&host::read(path)?),
                _ => marker.mark_colouring(&host::read(path)?, colours),
            }));
        }
        What::Dominators => Sets::Dominators,
        What::Frontiers => Sets::Frontiers,
        What::Phis => Sets::Phis,
        What::PrunedPhis => Sets::PrunedPhis,
    };
    let marker = DominanceMarker::new(parsed, options, sets)?;
    Ok(Box::new(move |path| marker.mark(&Paper::open(path)?)))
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
        Ok((marker(&parsed, &options, what, colours)?, options, parsed.source.name.clone()))
    };
    let program = class.map_or(input.file.clone(), |class| class.program(0));
    output::protect(&program);
    input.check_output(TABLES)?;
    let first = marker(&program)?;
    files.check_not_empty()?;
    let (answers, seen) = mark_each(files, class, &first, marker, |(marker, ..), path| marker(path))?;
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

/// `mark` gets a marker, and a file. In a class, `own` makes the marker of a student's program.
pub fn mark_each<M>(
    files: &Files,
    class: Option<&Class>,
    common: &M,
    own: impl Fn(&Path) -> Result<M>,
    mark: impl Fn(&M, &Path) -> Result<Answer>,
) -> Result<(Vec<Answer>, FxHashSet<usize>)> {
    let unreadable = |error: Error| Answer::unmarked(Verdict::Unreadable, error.summary(), 0);
    let mut answers = Vec::new();
    let mut seen = FxHashSet::default();
    for (index, path) in files.answers.iter().enumerate() {
        progress::show(|| format!("marking: file {} of {}", index + 1, files.answers.len()));
        let file = display_name(path);
        let mark = |marker: &M| match path.is_dir() {
            true => unreadable(Error::new("this folder is empty, or only a link")),
            false => mark(marker, path).unwrap_or_else(unreadable),
        };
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
