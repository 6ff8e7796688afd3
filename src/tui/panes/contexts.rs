//! The table of call strings as a tree: who made each context, when, and what it says at the selected label.

use super::pane::{Gesture, Pane, Slot};
use crate::base::index::{Idx, ids};
use crate::base::lists::Lists;
use crate::base::text::{elide, grouped, superscript};
use crate::context::ContextId;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, Target, row};
use crate::tui::scroll::{Scroll, moved};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct ContextsPane {
    scroll: Scroll,
    /// Whether the next drawing scrolls to the current context.
    follows: bool,
}

/// Deeper contexts are not indented further.
const INDENTED: usize = 4;

/// The contexts with each under the one that made it, and whether it is that one's last.
fn context_tree(subject: &Subject) -> Vec<(ContextId, bool)> {
    let engine = subject.debugger.engine();
    let parents: Vec<_> =
        ids(engine.context_count()).filter_map(|id| Some((engine.context(id).parent?.0, id))).collect();
    let children = Lists::new(engine.context_count(), parents.iter().copied());
    let mut tree = Vec::new();
    let mut pending = vec![(ContextId::ROOT, true)];
    while let Some((id, is_last)) = pending.pop() {
        tree.push((id, is_last));
        pending.extend(children.of(id).rev().enumerate().map(|(index, child)| (child, index == 0)));
    }
    tree
}

/// The context `by` rows below the selected one. Above the first context lies the join of all.
fn neighbour(subject: &Subject, by: isize) -> Option<ContextId> {
    let mut choices = vec![None];
    choices.extend(context_tree(subject).into_iter().map(|(id, _)| Some(id)));
    let index = choices.iter().position(|&choice| choice == subject.context()).unwrap_or(0);
    choices[moved(index, by, choices.len())]
}

/// The number of contexts over the steps so far.
fn sparkline(subject: &Subject, columns: usize) -> String {
    let engine = subject.debugger.engine();
    let step = subject.debugger.step();
    let created: Vec<usize> = ids(engine.context_count()).map(|id| engine.context(id).created).collect();
    let level = |column: usize| 7 * created.partition_point(|&at| at <= step * (column + 1) / columns) / created.len();
    (0..columns).map(|column| ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][level(column)]).collect()
}

impl Pane for ContextsPane {
    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.debugger.program().has_procedures() && subject.follows_flow()
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) => return Some(Effect::SelectContext(neighbour(subject, by))),
            Gesture::Wheel(by) => self.scroll.shift(by),
            Gesture::Enter => return Some(Effect::OpenWhy),
            // Row 0 is the join of all, and context n is marked as row n + 1.
            Gesture::Click { row, .. } => {
                let context = row.checked_sub(1).filter(|&id| id < subject.debugger.engine().context_count());
                return Some(Effect::SelectContext(context.map(ContextId::new)));
            }
            Gesture::Pan(_) | Gesture::Toggle => {}
        }
        None
    }

    fn follow(&mut self, _node: NodeId) {
        self.follows = true;
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let engine = subject.debugger.engine();
        let program = subject.debugger.program();
        let tree = context_tree(subject);
        let inside = painter.frame(
            slot.area,
            "Call strings",
            &format!("at {}", subject.node_name(subject.selection.node)),
            slot.focused,
        );
        // The bounds get the rows that the contexts leave, and each is whole or left out. The result view has them all.
        let spare = usize::from(inside.height).saturating_sub(1 + tree.len());
        let mut notes = Vec::new();
        for bound in subject.debugger.context_bounds() {
            let lines = painter.look.wrap(&Line::new(Role::Dim, bound), usize::from(inside.width).saturating_sub(1), 2);
            if notes.len() + lines.len() > spare {
                break;
            }
            notes.extend(lines);
        }
        let height = usize::from(inside.height).saturating_sub(1 + notes.len());
        for (index, note) in notes.iter().enumerate() {
            painter.line(row(inside, 1 + height + index), &Line::new(Role::Text, " ").then(note.clone()));
        }

        let newest = ContextId::new(engine.context_count() - 1);
        let count = Line::new(Role::Dim, if subject.context().is_none() { "›all " } else { " all " })
            .and(Role::Title, format!("{} ", grouped(engine.context_count())));
        let spark =
            sparkline(subject, usize::from(inside.width).saturating_sub(painter.look.line_width(&count) + 1).min(24));
        painter.line(inside, &count.and(Role::Call, spark));
        painter.target(row(inside, 0), Target::Row(0));

        let of_step = subject.moment.account.target.and_then(|cell| cell.context);
        let current = subject.selection.context.fixed().or(of_step).unwrap_or(newest);
        let wanted = if self.follows { tree.iter().position(|&(id, _)| id == current) } else { None };
        self.follows = false;
        let offset = self.scroll.window(wanted, tree.len(), height);
        let table = engine.table(When::Now);
        let side = Side::context(engine.direction());
        let variable = Vec::from_iter(subject.selection.part.clone());
        let head = |&(id, is_last): &(ContextId, bool)| {
            let info = engine.context(id);
            let name = engine.context_name(id);
            let branch = if info.depth == 0 {
                String::new()
            } else {
                format!("{}{}", " ".repeat(info.depth.min(INDENTED) - 1), if is_last { '└' } else { '├' })
            };
            // Of a long string, the newest calls and the length tell it from its neighbours.
            let most = (usize::from(inside.width) / 7).max(2);
            let calls = name.calls().len();
            let length = if calls > most { superscript(calls as u32) } else { String::new() };
            let mark = if id == newest && id != ContextId::ROOT {
                Line::new(Role::Added, "◆")
            } else {
                Line::new(Role::Dim, if subject.context() == Some(id) { "›" } else { " " })
            };
            let procedure = if inside.width >= 36 {
                format!(" {}", elide(&program.procedures[info.procedure].name, 10))
            } else {
                String::new()
            };
            mark.and(Role::Border, branch)
                .and(Role::Call, name.bracketed(most))
                .and(Role::Dim, length)
                .and(Role::Text, procedure)
                .and(Role::Dim, format!(" @{} ", info.created))
        };
        let visible = &tree[offset..tree.len().min(offset + height)];
        let margin = visible.iter().map(|entry| painter.look.line_width(&head(entry))).max().unwrap_or(0);
        for (index, entry @ &(id, _)) in visible.iter().enumerate() {
            let procedure = engine.context(id).procedure;
            let value = if !table.contexts_of(program.procedures[procedure].entry()).contains(&id) {
                Line::new(Role::Dim, "no longer called")
            } else if procedure == program.nodes[subject.selection.node].scope {
                let value = table.value(Cell { node: subject.selection.node, context: Some(id) }, side);
                Line::new(Role::Value, value.informative().restricted(&variable, 8).replace(" ↦ ", "↦"))
            } else {
                Line::default()
            };
            let place = row(inside, 1 + index);
            painter.line(place, &head(entry).padded(painter.look, margin).then(value));
            painter.tint(place, if subject.context() == Some(id) { Role::Cursor } else { Role::Text });
            painter.target(place, Target::Row(id.index() + 1));
        }
        painter.more(inside, offset > 0, offset + height < tree.len());
    }
}
