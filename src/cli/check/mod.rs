//! `check`: marks answers against one program, or each against its student's own.

mod files;
mod programs;
mod texts;

use std::path::{Path, PathBuf};

use clap::Args;
use rustc_hash::{FxHashMap, FxHashSet};

use super::args::Input;
use super::class::Class;
use super::console::{FAILED, LIMIT, columns, emit, tell};
use super::iteration::TaskFlags;
use super::print::{TABLES, solved, start};
use super::source::load;
use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::progress;
use crate::base::system::folder::Folder;
use crate::base::system::output;
use crate::report::Format;
use crate::teach::answer::{Paper, Task, roster};
use crate::teach::marker::Marker;
use crate::teach::marking::Verdict;
use crate::teach::marks::{Answer, Marks};
use files::Files;

/// The width of a student's feedback.
const FEEDBACK_COLUMNS: usize = 100;

#[derive(Args)]
pub struct Request {
    #[command(flatten)]
    input: Input,
    /// Tables in text, CSV, Markdown, LaTeX, YAML, JSON, .xlsx or .ods; with -p, programs; or folders of them
    #[arg(required = true)]
    answers: Vec<PathBuf>,
    #[command(flatten)]
    flags: TaskFlags,
    /// The answers are the program after these passes, such as fold,dce
    #[arg(short, long, value_name = "LIST", conflicts_with_all = ["steps", "rounds", "killgen"])]
    passes: Vec<String>,
    /// The answers are this, and no tables of an analysis
    #[arg(long, value_enum, conflicts_with_all = ["steps", "rounds", "killgen", "passes"])]
    what: Option<texts::What>,
    /// How many colours a colouring may use [default: the fewest]
    #[arg(long, alias = "colors", value_name = "K")]
    colours: Option<usize>,
    /// Write a file of remarks for each student into this folder
    #[arg(long, value_name = "FOLDER")]
    feedback: Option<PathBuf>,
}

pub fn check(request: &Request) -> Result<u8> {
    let input = &request.input;
    if request.colours.is_some() && request.what != Some(texts::What::Colouring) {
        return Err(Error::new("--colours goes with `--what colouring`"));
    }
    let class = if input.file.is_dir() { Some(Class::open(&input.file)?) } else { None };
    let given = Some(request.passes.join(",")).filter(|passes| !passes.is_empty());
    let passes = given.or(class.as_ref().and_then(|class| class.passes.clone())).filter(|_| request.what.is_none());
    let files = Files::find(&request.answers, &request.input.file, passes.is_some());
    for path in &files.answers {
        output::protect(path);
    }
    let marked = match (request.what, &passes) {
        (Some(what), _) => Some(texts::mark(input, what, request.colours, &files, class.as_ref())?),
        (None, Some(passes)) => Some(programs::mark(input, passes, &files, class.as_ref())?),
        (None, None) => None,
    };
    if let Some((mut marks, seen)) = marked {
        marks.answers.extend(class.iter().flat_map(|class| absent(class, &seen, &files, 0)));
        return report(&marks, request);
    }
    // A class remembers its task, unless a flag names another.
    let task = match (&class, request.flags.task()) {
        (Some(class), Task::Result) => class.task,
        (_, asked) => asked,
    };
    let marker = |program: &Path| {
        let program = load(program, &input.settings.0)?;
        let (debugger, status) =
            if task == Task::KillGen { (start(&program, input)?, 0) } else { solved(&program, input)? };
        if status == LIMIT { Ok(None) } else { Marker::new(debugger, task).map(Some) }
    };
    let program = class.as_ref().map_or(input.file.clone(), |class| class.program(0));
    output::protect(&program);
    input.check_output(TABLES)?;
    let Some(first) = marker(&program)? else {
        tell("there is no result to mark against");
        return Ok(LIMIT);
    };
    files.check_not_empty()?;

    let own = |class: &Class, student: usize| {
        marker(&class.program(student))?
            .ok_or_else(|| Error::new("a limit stops the solver").in_file(&display_name(&class.program(student))))
    };
    let mut answers = Vec::new();
    let mut seen = FxHashSet::default();
    for (index, path) in files.answers.iter().enumerate() {
        for paper in papers(path, class.as_ref()) {
            progress::show(|| {
                format!("marking: answer {}, file {} of {}", answers.len() + 1, index + 1, files.answers.len())
            });
            let mark = |marker: &Marker| {
                paper.as_ref().map_or_else(|error| marker.unreadable(error), |paper| marker.mark(paper))
            };
            let mut student = paper.as_ref().ok().and_then(|paper| paper.student.clone());
            let answer = match class.as_ref().map(|class| (class, class.owner(student.as_deref(), path))) {
                None => mark(&first),
                Some((_, Err(error))) => first.unreadable(&error),
                Some((class, Ok(owner))) => {
                    seen.insert(owner);
                    student = Some(class.students[owner].name.clone());
                    mark(&own(class, owner)?)
                }
            };
            answers.push(Answer { file: display_name(path), student, ..answer });
        }
    }

    if let Some(class) = &class {
        answers.extend(absent(class, &seen, &files, first.cells()));
    }

    let subject =
        if class.is_some() { display_name(&input.file) } else { first.debugger.program().source.name.clone() };
    let options = first.debugger.options().clone();
    let skipped = files.reasons();
    report(
        &Marks { subject, options, task, passes: None, what: None, is_individual: class.is_some(), answers, skipped },
        request,
    )
}

/// A line for each student of whom nothing was marked.
fn absent(class: &Class, seen: &FxHashSet<usize>, files: &Files, cells: usize) -> Vec<Answer> {
    let mut unopened = FxHashMap::default();
    for (file, skip) in files.skipped.iter().filter(|(_, skip)| skip.may_hold_answer()) {
        if let Ok(owner) = class.owner(None, Path::new(file)) {
            unopened.insert(owner, (file, skip.reason()));
        }
    }
    let mut answers = Vec::new();
    for (index, student) in class.students.iter().enumerate().filter(|(index, _)| !seen.contains(index)) {
        let answer = match unopened.get(&index) {
            Some(&(file, reason)) => {
                Answer { file: file.clone(), ..Answer::unmarked(Verdict::Unreadable, reason.to_string(), cells) }
            }
            None => Answer::unmarked(Verdict::Incomplete, "no answer was found".to_string(), cells),
        };
        answers.push(Answer { student: Some(student.name.clone()), ..answer });
    }
    answers
}

fn papers(path: &Path, class: Option<&Class>) -> Vec<Result<Paper>> {
    let paper = if path.is_dir() { Err(Error::new("this folder is empty, or only a link")) } else { Paper::open(path) };
    let roll = class.map(|class| |tab: &str| class.names_another(tab, path));
    let (doubt, papers) = match paper {
        Ok(mut paper) => (paper.doubt.take(), paper.by_student(roll.as_ref().map(|roll| roll as _))),
        Err(error) => return vec![Err(error)],
    };
    if let Some(doubt) = doubt
        && papers.iter().any(|paper| paper.student.is_some())
    {
        tell(doubt);
    }
    papers.into_iter().map(Ok).collect()
}

fn report(marks: &Marks, request: &Request) -> Result<u8> {
    if let Some(folder) = &request.feedback {
        write_feedback(marks, folder)?;
    }
    let output = request.input.output.as_deref();
    let format = request.input.format();
    emit(output, |out| marks.write(out, format, columns(output)))?;
    if output.is_some() || (format != Format::Text && !format.is_data()) {
        for note in marks.skip_notes() {
            tell(note);
        }
    }
    Ok(if marks.answers.iter().all(|answer| answer.verdict == Verdict::Correct) { 0 } else { FAILED })
}

fn write_feedback(marks: &Marks, folder: &Path) -> Result<()> {
    let draft = Folder::draft(folder)?;
    for (answer, name) in marks.answers.iter().zip(feedback_names(&marks.answers)) {
        draft.put(Path::new(&format!("{name}.txt")), |out| marks.write_feedback(out, answer, FEEDBACK_COLUMNS))?;
    }
    draft.finish()
}

/// A different name for each answer: its student's, or else its file's.
fn feedback_names(answers: &[Answer]) -> Vec<String> {
    let stem = |answer: &Answer| roster::id(&Path::new(&answer.file).file_stem().unwrap_or_default().to_string_lossy());
    let mut uses = FxHashMap::<String, usize>::default();
    for answer in answers {
        *uses.entry(stem(answer)).or_default() += 1;
    }
    let mut names = Vec::new();
    let mut taken = FxHashSet::default();
    for answer in answers {
        let own = stem(answer);
        let wanted = match &answer.student {
            Some(student) => roster::id(student),
            // Where everybody hands in `answer.csv`, the folder has the name.
            None if uses[&own] > 1 => {
                let folder = Path::new(&answer.file).parent().and_then(Path::file_name).unwrap_or_default();
                roster::id(&format!("{} {own}", folder.to_string_lossy()))
            }
            None => own,
        };
        let wanted: String =
            if wanted.is_empty() { "answer".to_string() } else { wanted.chars().take(roster::LONGEST_ID).collect() };
        let mut name = wanted.clone();
        let mut number = 1;
        while !taken.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}-{number}");
        }
        names.push(name);
    }
    names
}
