//! The current step in words.

use super::edit_story;
use super::paint::Line;
use super::subject::Subject;
use super::theme::Role;
use crate::analysis::Direction;
use crate::base::text::{count, grouped, join_some};
use crate::engine::data::Clause;
use crate::solver::Strategy;

/// Fewer duplicates than this are soon popped, and need no remark.
const PILE: usize = 100;

/// The story in lines of at most `columns`. Clauses share a line where they fit.
pub fn lines(subject: &Subject, columns: usize) -> Vec<Line> {
    let look = subject.look;
    let mut lines: Vec<Line> = Vec::new();
    // A scene about the result is not about the last pop, which found nothing to do.
    let is_idle = subject.moment.account.changes.is_empty() && subject.debugger.editing().is_none();
    if subject.in_talk && subject.moment.verdict.is_some() && is_idle {
        return lines;
    }
    for clause in clauses(subject) {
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

/// The step in at most `rows` lines, for when [`lines`] has too many. Breaking lines inside clauses saves rows. If the
/// new value would still be cut off, what leads up to it gives way. The whole step is in the result view.
pub fn squeezed(subject: &Subject, columns: usize, rows: usize) -> Vec<Line> {
    let wrapped = |clauses: &[Line]| {
        let tight = Line::joined(clauses.iter().map(|clause| clause.clone().and(Role::Text, "  ")));
        subject.look.wrap(&tight, columns, 0)
    };
    let mut clauses = clauses(subject);
    if let Some((index, outcome)) = &subject.moment.account.outcome
        // The last column may be needed for an ellipsis.
        && wrapped(&[&clauses[..*index], &[clauses[*index].clone().and(Role::Text, "……")]].concat()).len() > rows
    {
        clauses.splice(1..=*index, [Line::new(Role::Dim, "…"), line_of(outcome)]);
    }
    let mut lines = wrapped(&clauses);
    let rest = lines.split_off(rows.min(lines.len()).saturating_sub(1));
    lines.push(Line::joined(rest));
    lines
}

fn line_of(clause: &Clause) -> Line {
    Line(clause.0.iter().map(|(tone, text)| (Role::from(*tone), text.clone())).collect())
}

fn clauses(subject: &Subject) -> Vec<Line> {
    if let Some(editing) = subject.debugger.editing() {
        return edit_story::clauses(subject, editing);
    }
    if let Some(rewrite) = subject.debugger.rewrite().filter(|rewrite| rewrite.from == 0) {
        return vec![Line::new(Role::Key, &rewrite.applied.name).and(Role::Text, " comes next. It needs no fixpoint.")];
    }
    if subject.debugger.step() == 0 {
        return opening(subject);
    }
    subject.moment.account.story.iter().map(line_of).chain(pile(subject)).collect()
}

/// A stack keeps duplicates, so a long climb leaves many behind. While it climbs, the warning matters more.
fn pile(subject: &Subject) -> Option<Line> {
    let duplicates = subject.debugger.engine().duplicates();
    if duplicates < PILE || subject.moment.banner.is_some() {
        return None;
    }
    let remark = Line::new(Role::Widen, format!("The stack W piled up ≥ {} duplicates; ", grouped(duplicates)));
    Some(remark.and(Role::Key, "]").and(Role::Dim, " skips pops that change nothing."))
}

/// How the run starts.
fn opening(subject: &Subject) -> Vec<Line> {
    let engine = subject.debugger.engine();
    let program = subject.debugger.program();
    let (next, waiting) = engine.pending(1);
    let starts = match engine.direction() {
        Direction::Forward => program.label(program.init).to_string(),
        Direction::Backward => join_some(program.finals.iter().map(|&(node, _)| program.label(node)), ", ", 4),
    };
    let starts = if program.is_by_blocks() { starts } else { format!("label {starts}") };
    let array = if engine.direction() == Direction::Backward && program.finals.is_empty() {
        "The program has no end, so A is ⊥ everywhere".to_string()
    } else {
        format!("A is ι at {starts} and ⊥ elsewhere")
    };
    let with_worklist = |item: &str| format!("{array}, and W holds {}.", count(waiting, item));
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
    if engine.is_must() {
        clauses.push(Line::new(Role::Text, "In a must analysis ⊥ is the full set."));
    }
    if let Some(next) = next.first()
        && !subject.in_talk
        && subject.look.has_keys
    {
        let step = Line::new(Role::Key, "→").and(Role::Dim, format!(" takes {}, ", next.text));
        clauses.push(step.and(Role::Key, "Space").and(Role::Dim, " plays."));
    }
    clauses
}
