//! The top row: what is being solved on the left, and how far the run is on the right.

use std::path::Path;

use ratatui::layout::Rect;

use crate::base::text::join;
use crate::debugger::Status;
use crate::report::solve::setting;
use crate::solver::Marks;
use crate::tui::paint::{Line, Painter, first, inset};
use crate::tui::quiz::Score;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// `broken` says that the file on disk has an error.
pub fn draw(subject: &Subject, painter: &mut Painter, area: Rect, score: &Score, broken: bool) {
    let debugger = subject.debugger;
    let mut notes = String::new();
    if score.on || score.asked > 0 {
        notes += &format!("score {}/{} · ", score.right, score.asked);
    }
    if debugger.branches().len() > 1 {
        notes += &format!("branch {} · ", debugger.current() + 1);
    }
    let step = Line::new(Role::Dim, notes).and(Role::Title, format!("step {}", debugger.position()));
    let right = step.and(Role::Dim, " · ").then(status(subject));
    let room = usize::from(area.width).saturating_sub(subject.look.line_width(&right) + 4);
    painter.clear(area, Role::Bar);
    painter.line(first(inset(area), room), &description(subject, broken, room));
    painter.line_right(inset(area), &right);
}

fn status(subject: &Subject) -> Line {
    let debugger = subject.debugger;
    if debugger.is_busy() {
        return Line::new(Role::Active, "computing…");
    }
    if let Some(editing) = debugger.editing() {
        let applied = &editing.rewrite.applied;
        let made = editing.so_far().iter().filter(|step| step.edit.is_some()).count();
        return match editing.step() {
            Some(_) => Line::new(Role::Added, format!("{} {made}/{}", applied.name, applied.edits().count())),
            None => Line::new(Role::Good, format!("{} ✓ done", applied.name)),
        };
    }
    if let Some(run) = debugger.followed() {
        if run.slips.iter().any(|slip| slip.step == debugger.step()) {
            return Line::new(Role::Error, "✗ not allowed");
        }
        if debugger.status() == Status::Limit {
            let text = if run.unfinished.is_some() { "✗ stops too early" } else { "✗ ends after a slip" };
            return Line::new(Role::Error, text);
        }
    }
    match debugger.status() {
        Status::Running if debugger.marks().has(Marks::SECOND_PHASE) => Line::new(Role::Narrow, debugger.phase()),
        Status::Running => Line::new(Role::Ascending, debugger.phase()),
        Status::Limit => Line::new(Role::Error, "limit"),
        Status::Fixpoint => match subject.moment.verdict {
            Some(Ok(_)) if debugger.engine().may_be_unsafe() => Line::new(Role::Widen, "fixpoint ⚠ may be unsafe"),
            Some(Ok(_)) => Line::new(Role::Good, "fixpoint ✓ checked"),
            Some(Err(node)) => Line::new(Role::Error, format!("✗ check fails at {}", debugger.program().label(node))),
            None => Line::new(Role::Good, "solved"),
        },
    }
}

/// On a narrow screen the analysis is abbreviated, then the solver goes, then the file's name.
fn description(subject: &Subject, broken: bool, room: usize) -> Line {
    let debugger = subject.debugger;
    let look = subject.look;
    let file =
        Path::new(&debugger.program().source.name).file_name().unwrap_or_default().to_string_lossy().replace('\n', " ");
    let file = file + &"′".repeat(usize::from(debugger.branch().leg > 0 || !debugger.options().after.is_empty()));
    let name = Line::new(Role::Title, file).and(Role::Error, if broken { " ✗ error on disk" } else { "" });
    let with_name = |parts: &[String]| name.clone().and(Role::Dim, " · ").and(Role::Text, join(parts, " · "));
    let fits = |parts: &[String]| look.line_width(&with_name(parts)) <= room;

    let mut parts = setting(debugger);
    if let Some(editing) = debugger.editing().filter(|editing| !editing.rewrite.is_justified) {
        parts = vec![editing.rewrite.applied.name.clone()];
    }
    if !fits(&parts) && look.width(&parts[0]) > 12 {
        parts[0] = debugger.options().analysis.name.clone();
    }
    if !fits(&parts) && parts.len() > 2 {
        parts.remove(1);
    }
    if fits(&parts) { with_name(&parts) } else { Line::new(Role::Text, join(&parts, " · ")) }
}
