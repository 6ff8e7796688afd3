//! Runs a script without a screen, and tells what happened.

use super::{Trace, expect};
use crate::base::error::Result;
use crate::base::text::{count, join};
use crate::context::ALL_CALLS;
use crate::debugger::command::{Command, Presentation};
use crate::debugger::{Debugger, Status};
use crate::engine::data::{Cell, Clause};
use crate::pass::Step;
use crate::report::runs;
use crate::report::solve::setting;
use crate::teach::quiz;

/// Finding a line costs a reading of the file, so only this many failures get one.
const LOCATED_FAILURES: usize = 10;

#[derive(Default)]
pub struct Transcript {
    pub lines: Vec<String>,
    /// One message for each `expect` that failed.
    pub failures: Vec<String>,
}

/// A command that cannot be carried out is an error at its line; a failed `expect` is only noted.
pub fn replay(trace: &Trace, debugger: &mut Debugger, transcript: &mut Transcript) -> Result<()> {
    transcript.lines.extend(trace.title.clone());
    transcript.lines.push(format!("{} · {}", trace.program.source.name, join(setting(debugger), " · ")));
    let mut expectations = 0;
    for (index, command) in trace.script.iter().enumerate() {
        let before = (debugger.branch().leg, debugger.position());
        debugger.run(command).map_err(|error| trace.error_at(index, error.summary()))?;
        transcript.lines.extend(debugger.take_message().map(|message| format!("  {message}")));
        match command {
            Command::Present(Presentation::Expect(wanted)) => {
                let step = debugger.position();
                let failures = expect::failures(debugger, wanted);
                expectations += 1;
                transcript.lines.push(format!(
                    "  {} at step {step}",
                    if failures.is_empty() { "✓ as expected" } else { "✗ not as expected" }
                ));
                transcript.lines.extend(failures.iter().map(|failure| format!("    {failure}")));
                if !failures.is_empty() {
                    let message =
                        format!("the expectation fails at step {step}: {}", join(failures.iter().take(4), "; "));
                    transcript.failures.push(if transcript.failures.len() < LOCATED_FAILURES {
                        trace.error_at(index, message).summary()
                    } else {
                        message
                    });
                }
            }
            Command::Present(presentation) => {
                transcript.lines.extend(present(debugger, presentation).map_err(|cause| trace.error_at(index, cause))?)
            }
            _ if (debugger.branch().leg, debugger.position()) != before => transcript.lines.extend(position(debugger)),
            _ => {}
        }
    }
    transcript.lines.push(format!(
        "\n{} of {} held",
        expectations - transcript.failures.len(),
        count(expectations, "expectation")
    ));
    Ok(())
}

fn story(clauses: &[Clause]) -> String {
    join(clauses.iter().map(Clause::text), "   ")
}

fn position(debugger: &Debugger) -> Vec<String> {
    if let Some(editing) = debugger.editing() {
        let applied = &editing.rewrite.applied;
        let told = editing.step().map_or_else(|| count(applied.edits().count(), "edit") + " in all", Step::text);
        return vec![format!("  step {} ({}): {told}", debugger.position(), applied.name)];
    }
    let state = if debugger.status() == Status::Running { debugger.phase() } else { debugger.status().name() };
    let told = debugger.engine().account(ALL_CALLS).map_or("the start".to_string(), |account| story(&account.story));
    let banner = debugger.limit_message().or_else(|| debugger.banner().map(|(text, ..)| text));
    let mut lines = vec![format!("  step {} ({state}): {told}", debugger.step())];
    if let Some(text) = banner {
        lines.push(format!("    {text}"));
    }
    lines
}

fn present(debugger: &mut Debugger, presentation: &Presentation) -> Result<Vec<String>> {
    Ok(match presentation {
        Presentation::Say(text) => vec![format!("\n{text}")],
        Presentation::Ask(text) => {
            let quiz = quiz::quiz(debugger).ok_or("ask: the run has no next step")?;
            let questions =
                quiz.questions.iter().map(|question| format!("    {} {}", question.prompt, question.answer));
            [format!("  {} {text}", quiz.lead).trim_end().to_string()].into_iter().chain(questions).collect()
        }
        Presentation::Why(label, part) => {
            let why = debugger.engine().why(Cell::joined(debugger.program().node(label)?), part.as_deref())?;
            let mut lines = vec![format!("  why {}?", why.claim)];
            for link in &why.links {
                lines.push(format!("    step {}: {}", link.step, link.text));
            }
            lines.push(format!("    {}{}", why.lead, why.origin));
            lines
        }
        Presentation::Samples(Some(true)) => {
            debugger.check_samples().map_err(|error| error.summary())?;
            Vec::new()
        }
        Presentation::Witness(label, number) => {
            let (alarms, record) = debugger.witness(label, *number).map_err(|error| error.summary())?;
            let runner = &alarms.runner;
            vec![
                format!("  {}", runs::command(runner, &record.decisions)),
                format!("    {}", runs::ending(runner.program(), &record)),
            ]
        }
        Presentation::Compare(other) => {
            let verdict = match debugger.compare_programs(*other)? {
                Some(outcomes) => outcomes.map(|outcome| outcome.summary()).to_vec(),
                None => debugger.compare(*other)?.verdict(),
            };
            verdict.into_iter().map(|line| format!("  {line}")).collect()
        }
        // `replay` checks expectations itself, and the rest concern only the screen.
        Presentation::Expect(_)
        | Presentation::Visible(_)
        | Presentation::Show(_)
        | Presentation::Select(..)
        | Presentation::Plot(_)
        | Presentation::Samples(Some(false) | None)
        | Presentation::Open(_)
        | Presentation::Save(_)
        | Presentation::Theme(_)
        | Presentation::Edit
        | Presentation::Quiz
        | Presentation::Quit => Vec::new(),
    })
}
