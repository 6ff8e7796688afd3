//! What `check` prints, and the feedback for each student.

mod answer;
mod summary;

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use crate::base::text::{count, join, join_some};
use crate::debugger::options::Options;
use crate::report::grid::{Grid, one_line, write_all};
use crate::report::page::Page;
use crate::report::{Format, write_data};
use crate::teach::answer::Task;
use crate::teach::marking::Verdict;
pub use answer::{Answer, Miss};

/// The remarks on one answer that are written out: in the marks, and in its feedback.
const LISTED: usize = 20;
const FED_BACK: usize = 200;

/// How marks and feedback begin in text, by which `check` knows them when it meets them in a folder.
pub const MARKS: &str = "Marks for ";
pub const FEEDBACK: &str = "Feedback for ";
/// How the heading of the table of marks begins.
pub const COLUMNS: [&str; 6] = ["file", "verdict", "violations", "remarks", "right", "cells"];

pub struct Marks {
    /// The program, or the folder of a class.
    pub subject: String,
    pub options: Options,
    pub task: Task,
    /// As they are typed, if the answers are transformed programs.
    pub passes: Option<String>,
    /// The value of `--what`, if the answers are about something else than an analysis.
    pub what: Option<String>,
    /// Whether each student has a program of their own.
    pub is_individual: bool,
    pub answers: Vec<Answer>,
    /// Each file that was taken for no answer, with the reason.
    pub skipped: Vec<(String, &'static str)>,
}

impl Marks {
    /// `loop.while · live variables (--analysis lv --live z)`
    fn setting(&self) -> String {
        let mut flags = self.options.flags();
        if let Some(passes) = &self.passes {
            flags.insert(0, format!("--passes {passes}"));
            return format!("{} · transformed programs ({})", self.subject, flags.join(" "));
        }
        if let Some(what) = &self.what {
            flags.insert(0, format!("--what {what}"));
            return format!("{} · {what} ({})", self.subject, flags.join(" "));
        }
        flags.extend(self.task.flag().map(String::from));
        let mut notes = Vec::new();
        if !self.options.is_given("analysis") {
            notes.push("the default, as no -a was given".to_string());
        }
        if !flags.is_empty() {
            notes.push(flags.join(" "));
        }
        format!("{} · {} ({})", self.subject, self.options.analysis.title, notes.join("; "))
    }

    fn tally(&self) -> impl Iterator<Item = (&'static str, usize)> {
        use Verdict::{Correct, Imprecise, Incomplete, Unreadable, Wrong};
        let number = |verdict: Verdict| self.answers.iter().filter(|answer| answer.verdict == verdict).count();
        [Correct, Imprecise, Wrong, Incomplete, Unreadable].map(|verdict| (verdict.name(), number(verdict))).into_iter()
    }

    fn has_first_wrong(&self) -> bool {
        self.task.is_iteration()
    }

    pub fn write(&self, out: &mut dyn Write, format: Format, columns: usize) -> io::Result<()> {
        let missed = summary::most_missed(&self.answers, self.is_individual);
        let summary = (self.answers.len() > 1 && !missed.is_empty()).then(|| summary::grid(&missed));
        match format {
            Format::Text => self.write_text(out, columns, summary),
            Format::Json | Format::Yaml => write_data(out, format, &self.data(&missed)),
            Format::Csv => self.grid().write(out, format, columns),
            Format::Markdown | Format::Latex => {
                let mut grids = vec![self.grid()];
                grids.extend(summary);
                write_all(out, format, columns, &grids)
            }
        }
    }

    fn data(&self, missed: &[summary::Missed]) -> Value {
        let entry = |answer: &Answer| {
            let mut data = json!({
                "file": answer.file,
                "verdict": answer.verdict.name(),
                "violations": answer.violations,
                "messages": ([answer.messages(LISTED), answer.commands.clone()].concat()),
                "right": answer.right,
                "cells": answer.cells,
            });
            if let Some(student) = &answer.student {
                data["student"] = json!(student);
            }
            if self.has_first_wrong() {
                data["first_wrong"] = json!(answer.first_wrong);
            }
            data
        };
        let options: Map<String, Value> =
            self.options.given().iter().map(|(name, value)| (name.to_string(), json!(value))).collect();
        let (task, name) = match (&self.passes, &self.what) {
            (Some(passes), _) => ("passes", json!(passes)),
            (None, Some(what)) => ("what", json!(what)),
            (None, None) => ("analysis", json!(self.options.analysis.name)),
        };
        json!({
            "version": 1,
            task: name,
            "options": options,
            "answers": self.answers.iter().map(entry).collect::<Value>(),
            "verdicts": self.tally().collect::<Value>(),
            "missed": missed.iter().map(summary::Missed::data).collect::<Value>(),
            "skipped": self.skipped.iter().map(|(file, reason)| json!({"file": file, "reason": reason})).collect::<Value>(),
        })
    }

    fn grid(&self) -> Grid {
        let has_students = self.answers.iter().any(|answer| answer.student.is_some());
        let mut header = COLUMNS.to_vec();
        if has_students {
            header.push("student");
        }
        if self.has_first_wrong() {
            header.push("first_wrong");
        }
        let row = |answer: &Answer| {
            let mut row =
                vec![answer.file.clone(), answer.verdict.name().to_string(), answer.violations.len().to_string()];
            row.extend([
                join(answer.messages(LISTED).iter().chain(&answer.commands), " | "),
                answer.right.to_string(),
                answer.cells.to_string(),
            ]);
            if has_students {
                row.push(answer.student.clone().unwrap_or_default());
            }
            if self.has_first_wrong() {
                row.push(answer.first_wrong.map_or(String::new(), |number| number.to_string()));
            }
            row
        };
        Grid::new(&format!("{MARKS}{}", self.setting()), header, self.answers.iter().map(row))
    }

    fn write_text(&self, out: &mut dyn Write, columns: usize, summary: Option<Grid>) -> io::Result<()> {
        let page = Page::Text(columns);
        page.title(out, &format!("{MARKS}{}", self.setting()))?;
        for answer in &self.answers {
            let name = match &answer.student {
                Some(student) if !answer.file.is_empty() => format!("{student} ({})", answer.file),
                Some(_) | None => answer.name().to_string(),
            };
            page.paragraph(out, &format!("{name}: {}", answer.grade()))?;
            for message in answer.messages(LISTED) {
                page.paragraph(out, &format!("  {message}"))?;
            }
            write_commands(out, answer)?;
        }
        if let Some(grid) = summary {
            page.skip(out)?;
            grid.write(out, Format::Text, columns)?;
        }
        if !self.skipped.is_empty() {
            page.skip(out)?;
        }
        for line in self.skip_notes() {
            page.paragraph(out, &line)?;
        }
        if self.answers.len() > 1 {
            let tally = self.tally().filter(|&(_, number)| number > 0).map(|(name, number)| format!("{number} {name}"));
            writeln!(out, "\n{}: {}", count(self.answers.len(), "answer"), join(tally, ", "))?;
        }
        Ok(())
    }

    pub fn skip_notes(&self) -> impl Iterator<Item = String> {
        self.skipped.iter().map(|(file, reason)| format!("skipped {file}: {reason}"))
    }

    pub fn write_feedback(&self, out: &mut dyn Write, answer: &Answer, columns: usize) -> io::Result<()> {
        let page = Page::Text(columns);
        page.paragraph(out, &format!("{FEEDBACK}{}", answer.name()))?;
        page.title(out, &self.setting())?;
        let meaning = match answer.verdict {
            Verdict::Correct => "",
            Verdict::Imprecise => " It is safe, but a more precise answer is safe too.",
            Verdict::Wrong => " Each value is judged from your own other values, so a slip is named where it was made.",
            Verdict::Incomplete => " What is filled in has been marked.",
            Verdict::Unreadable => " What could be read has been marked.",
        };
        page.paragraph(
            out,
            &format!(
                "Your answer is {}.{}",
                answer.grade(),
                if answer.right > 0 && self.what.is_none() { meaning } else { "" }
            ),
        )?;
        for message in answer.messages(FED_BACK) {
            page.skip(out)?;
            page.paragraph(out, &format!("- {message}"))?;
        }
        write_commands(out, answer)?;
        if self.task == Task::Result && !answer.misses.is_empty() {
            let places = join_some(answer.misses.iter().map(|miss| &miss.place), ", ", FED_BACK);
            page.skip(out)?;
            page.paragraph(out, &format!("These differ from the solution: {places}."))?;
        }
        Ok(())
    }
}

fn write_commands(out: &mut dyn Write, answer: &Answer) -> io::Result<()> {
    answer.commands.iter().try_for_each(|command| writeln!(out, "    {}", one_line(command)))
}
