//! The current step in words.

use super::paint::Line;
use super::subject::Subject;
use super::theme::Role;
use crate::analysis::Direction;
use crate::base::text::{count, join_some};
use crate::engine::data::shortened;
use crate::solver::Strategy;

/// The story in lines of at most `columns`. Clauses share a line where they fit.
pub fn lines(subject: &Subject, columns: usize) -> Vec<Line> {
    let look = subject.look;
    let mut lines: Vec<Line> = Vec::new();
    for clause in if subject.debugger.step() == 0 { opening(subject) } else { clauses(subject) } {
        match lines.last_mut() {
            Some(last) if look.line_width(last) + 3 + look.line_width(&clause) <= columns => {
                last.push(Role::Text, "   ");
                last.append(clause);
            }
            _ => lines.extend(look.wrap(&clause, columns, 2)),
        }
    }
    lines
}

/// The step's clauses, with long call strings cut so that the values stay in view.
pub fn clauses(subject: &Subject) -> Vec<Line> {
    let mut lines = Vec::new();
    for clause in &subject.moment.account.story {
        lines.push(Line(clause.0.iter().map(|(tone, text)| (Role::from(*tone), shortened(text, 4))).collect()));
    }
    lines
}

/// How the run starts.
fn opening(subject: &Subject) -> Vec<Line> {
    let (engine, program) = (subject.debugger.engine(), subject.debugger.program());
    let (next, waiting) = engine.pending(1);
    let starts = match engine.direction() {
        Direction::Forward => program.label(program.init).to_string(),
        Direction::Backward => join_some(program.finals.iter().map(|&(node, _)| program.label(node)), ", ", 4),
    };
    let starts = if program.is_by_blocks() { starts } else { format!("label {starts}") };
    let with_worklist =
        |item: &str| format!("A is ι at {starts} and ⊥ elsewhere, and W holds {}.", count(waiting, item));
    let state = match engine.steering().map(|steering| steering.strategy()) {
        None if !subject.follows_flow() => {
            format!("Nothing points anywhere, and the program has {}.", count(waiting, "constraint"))
        }
        None => format!("All the mass starts at {starts}."),
        Some(Strategy::Worklist) => with_worklist("edge"),
        Some(Strategy::Nodes) => with_worklist("node"),
        Some(Strategy::RoundRobin | Strategy::Kleene | Strategy::Wto) => "A is ⊥ everywhere.".to_string(),
    };
    let mut clauses = vec![Line::new(Role::Text, state)];
    if let Some(next) = next.first()
        && !subject.in_talk
    {
        let step = Line::new(Role::Key, "→").and(Role::Dim, format!(" takes {}, ", next.text));
        clauses.push(step.and(Role::Key, "Space").and(Role::Dim, " plays."));
    }
    clauses
}
