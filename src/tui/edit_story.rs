//! A step of a pass in words.

use super::paint::Line;
use super::subject::Subject;
use super::theme::Role;
use crate::base::text::{count, join};
use crate::debugger::Editing;
use crate::flow::{Label, NodeId};
use crate::pass::{EditKind, Reason, Step};

/// How many characters of a statement the story shows.
const LONGEST: usize = 64;

pub fn clauses(subject: &Subject, editing: Editing) -> Vec<Line> {
    let has_keys = subject.look.has_keys && !subject.in_talk;
    let key = |key: &str, text: &str| Line::new(Role::Key, key).and(Role::Dim, text);
    // A statement that is selected for an edge of the interference graph is no question about its edit.
    let is_about_edge = subject.moment.board.colouring.is_some() && subject.selection.part.is_some();
    let (mut clauses, because) = match (subject.asked_about().filter(|_| !is_about_edge), editing.step()) {
        (Some(node), _) => verdict(subject, editing, node),
        (None, Some(step)) => (told(step), Some(&step.because)),
        (None, None) if has_keys => {
            let keys = [key("↑ ↓", " ask why a statement stayed."), key("→", " goes on with the new program.")];
            return [summary(editing)].into_iter().chain(keys).collect();
        }
        (None, None) => (vec![summary(editing)], None),
    };
    if has_keys && because.is_some_and(|because| editing.fact(because).is_some()) {
        clauses.push(key("Enter", " asks why."));
    }
    clauses
}

fn told(step: &Step) -> Vec<Line> {
    let label = Line::new(Role::Label, format!("{}  ", step.label()));
    let Some(edit) = &step.edit else {
        return vec![Line::new(Role::Key, "at ").then(label).and(Role::Value, &step.because.text)];
    };
    let mut line = Line::new(Role::Key, format!("{} ", edit.kind.name())).then(label);
    // The listing has the whole of a long edit, and the reason must stay in view.
    if let Some(after) = edit.after.as_ref().filter(|after| after.chars().count() > LONGEST) {
        let start: String = after.chars().take(LONGEST).collect();
        return vec![line.and(Role::Added, start + "…"), reason(&step.because)];
    }
    line.push(Role::Text, edit.before.as_deref().unwrap_or(""));
    if let Some(after) = edit.after.as_ref().filter(|_| edit.after != edit.before) {
        line = line.and(Role::Dim, if edit.before.is_some() { "  →  " } else { "" }).and(Role::Added, after);
    }
    vec![line, reason(&step.because)]
}

fn reason(because: &Reason) -> Line {
    Line::new(Role::Dim, "because ").and(Role::Value, &because.text)
}

/// What the pass says of one of the node's statements.
pub fn verdict<'a>(subject: &Subject, editing: Editing<'a>, node: NodeId) -> (Vec<Line>, Option<&'a Reason>) {
    let program = subject.debugger.program();
    let statements = program.statements();
    let named = |label: Label, text: String| Line::new(Role::Label, format!("{label}  ")).and(Role::Text, text);
    for member in program.members(node) {
        let label = statements.label(member);
        if let Some((kind, because)) = editing.verdict(&label) {
            let fate = format!("  {}", kind.map_or("stays", EditKind::done));
            return (vec![named(label, statements.text(member)).and(Role::Key, fate), reason(because)], Some(because));
        }
    }
    let is_own = |step: &Step| step.edit.is_some() && program.node(&step.label()).ok() == Some(node);
    let name = &editing.rewrite.applied.name;
    let is_later = editing.rewrite.applied.steps.iter().any(is_own);
    let fate =
        if is_later { format!("{name} has not come to it yet") } else { format!("{name} has nothing to do here") };
    (vec![named(program.label(node), program.text(node)), Line::new(Role::Dim, fate)], None)
}

fn summary(editing: Editing) -> Line {
    let applied = &editing.rewrite.applied;
    let mut parts = Vec::new();
    for kind in EditKind::ALL {
        let made = applied.edits().filter(|(edit, _)| edit.kind == kind).count();
        if made > 0 {
            parts.push(format!("{} {}", count(made, "statement"), kind.done().trim_start_matches("is ")));
        }
    }
    let text = if parts.is_empty() {
        " finds nothing to change.".to_string()
    } else {
        format!(" is done: {}.", join(parts, ", "))
    };
    Line::new(Role::Key, &applied.name).and(Role::Text, text)
}
