//! What `check` prints.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::Format;
use super::grid::{Grid, one_line};
use super::show::Listing;
use crate::base::text::{count, join, join_some};
use crate::engine::marking::{Marking, Remark, Verdict, position_name};
use crate::flow::Program;

/// The remarks on one answer that are written out.
const LISTED: usize = 20;

pub struct Answer {
    pub file: String,
    /// The marking, or why the file could not be read.
    pub outcome: Result<Marking, String>,
    /// Names the options with which the answer would be correct.
    pub convention: Option<String>,
}

pub fn verdict(Answer { outcome, .. }: &Answer) -> Verdict {
    outcome.as_ref().map_or(Verdict::Unreadable, |marking| marking.verdict)
}

fn violations(Answer { outcome, .. }: &Answer) -> &[Remark] {
    outcome.as_ref().ok().filter(|marking| marking.verdict == Verdict::Wrong).map_or(&[], |marking| &marking.remarks)
}

fn messages(program: &Program, answer: &Answer) -> Vec<String> {
    let mut messages = remarks(program, &answer.outcome);
    messages.extend(answer.convention.clone());
    messages
}

fn remarks(program: &Program, outcome: &Result<Marking, String>) -> Vec<String> {
    let remarks = match outcome {
        Err(cause) => return vec![cause.clone()],
        Ok(Marking { verdict: Verdict::Incomplete, remarks }) => {
            return vec![format!(
                "missing: {}",
                join_some(remarks.iter().map(|remark| position_name(program, &remark.position)), ", ", LISTED)
            )];
        }
        Ok(marking) => &marking.remarks,
    };
    let sentence = |Remark { position, text }: &Remark| {
        format!(
            "{}{} {text}",
            position_name(program, position),
            if text.starts_with("= ") || text.starts_with("can be") { "" } else { ":" }
        )
    };
    remarks
        .iter()
        .take(LISTED)
        .map(sentence)
        .chain((remarks.len() > LISTED).then(|| format!("… {} more", remarks.len() - LISTED)))
        .collect()
}

pub fn write(
    out: &mut dyn Write,
    program: &Program,
    answers: &[Answer],
    format: Format,
    columns: usize,
) -> io::Result<()> {
    if format == Format::Text {
        return write_text(out, program, answers);
    }
    let cell = |Remark { position: (node, context, side), text }: &Remark| {
        let mut cell = json!({"label": program.label(*node), "side": side.name(), "message": text});
        for context in context.iter() {
            cell["context"] = json!(context);
        }
        cell
    };
    let data = |answer: &Answer| {
        let violations: Value = violations(answer).iter().map(cell).collect();
        json!({"file": answer.file, "verdict": verdict(answer).name(), "violations": violations, "messages": messages(program, answer)})
    };
    let row = |answer: &Answer| {
        vec![
            answer.file.clone(),
            verdict(answer).name().to_string(),
            violations(answer).len().to_string(),
            join(messages(program, answer), " | "),
        ]
    };
    let grid = Grid::new("", ["file", "verdict", "violations", "remarks"], answers.iter().map(row));
    Listing::new(json!({"version": 1, "answers": answers.iter().map(data).collect::<Value>()}), vec![grid])
        .write(out, format, columns)
}

fn write_text(out: &mut dyn Write, program: &Program, answers: &[Answer]) -> io::Result<()> {
    for answer in answers {
        writeln!(out, "{}: {}", one_line(&answer.file), verdict(answer).name())?;
        for message in &messages(program, answer) {
            writeln!(out, "  {}", one_line(message))?;
        }
    }
    if answers.len() > 1 {
        let verdicts = [Verdict::Correct, Verdict::Imprecise, Verdict::Wrong, Verdict::Incomplete, Verdict::Unreadable];
        let tally = verdicts.map(|kind| (answers.iter().filter(|answer| verdict(answer) == kind).count(), kind.name()));
        let tally =
            join(tally.iter().filter(|(number, _)| *number > 0).map(|(number, name)| format!("{number} {name}")), ", ");
        writeln!(out, "\n{}: {tally}", count(answers.len(), "answer"))?;
    }
    Ok(())
}
