//! The table of call strings as a tree: who made each context, when, and what it says at the selected label.

use ratatui::layout::Rect;

use super::{Pane, Scroll};
use crate::base::lists::Lists;
use crate::base::text::{elide, grouped, superscript};
use crate::engine::When;
use crate::engine::data::{Cell, ContextId, Side, shortened};
use crate::tui::app::{App, Target};
use crate::tui::paint::{Line, Painter, row};
use crate::tui::theme::Role;

#[derive(Default)]
pub struct Contexts {
    pub scroll: Scroll,
    pub follows: bool,
}

/// Deeper contexts are not indented further.
const INDENTED: usize = 4;

impl App {
    /// The contexts with each under the one that made it, and whether it is that one's last.
    fn context_tree(&self) -> Vec<(ContextId, bool)> {
        let engine = self.debugger.engine();
        let parents: Vec<_> =
            (0..engine.context_count()).filter_map(|id| Some((engine.context(id).parent?.0, id))).collect();
        let children = Lists::new(engine.context_count(), parents.iter().copied());
        let (mut tree, mut pending) = (Vec::new(), vec![(0, true)]);
        while let Some((id, is_last)) = pending.pop() {
            tree.push((id, is_last));
            pending.extend(children.of(id).rev().enumerate().map(|(index, child)| (child, index == 0)));
        }
        tree
    }

    /// Above the first context lies the join of all.
    pub(in crate::tui) fn move_in_contexts(&mut self, by: isize) {
        let choices: Vec<_> =
            [None].into_iter().chain(self.context_tree().into_iter().map(|(id, _)| Some(id))).collect();
        let index = choices.iter().position(|&choice| choice == self.context).unwrap_or(0);
        self.choose_context(choices[index.saturating_add_signed(by).min(choices.len() - 1)]);
    }

    pub(in crate::tui) fn choose_context(&mut self, context: Option<ContextId>) {
        self.context = context;
        let rows = self.array_rows();
        self.select(if rows.contains(&self.selected) { self.selected } else { rows[0] });
    }

    /// The number of contexts over the steps so far.
    fn sparkline(&self, columns: usize) -> String {
        let (engine, step) = (self.debugger.engine(), self.debugger.step());
        let created: Vec<usize> = (0..engine.context_count()).map(|id| engine.context(id).created).collect();
        let level =
            |column: usize| 7 * created.partition_point(|&at| at <= step * (column + 1) / columns) / created.len();
        (0..columns).map(|column| ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][level(column)]).collect()
    }

    pub(super) fn draw_contexts(&mut self, painter: &mut Painter, area: Rect) {
        let (engine, program, tree) = (self.debugger.engine(), self.debugger.program(), self.context_tree());
        let inside = painter.frame(
            area,
            "Call strings",
            &format!("at label {}", program.label(self.selected)),
            self.focus == Pane::Contexts,
        );
        let bounds = self.debugger.context_bounds();
        let notes = painter.look.wrap(
            &Line::new(
                Role::Dim,
                bounds.iter().map(|bound| bound.replace(' ', "\u{a0}")).collect::<Vec<_>>().join("  "),
            ),
            usize::from(inside.width).saturating_sub(1),
            0,
        );
        let notes = &notes
            [..notes.len().min(usize::from(inside.height).saturating_sub(4) / 2 + usize::from(inside.height > 4))];
        let height = usize::from(inside.height).saturating_sub(1 + notes.len());
        notes.iter().enumerate().for_each(|(index, note)| {
            painter.line(row(inside, 1 + height + index), &Line::new(Role::Text, " ").then(note.clone()))
        });

        let newest = engine.context_count() - 1;
        let count = Line::new(Role::Dim, if self.context.is_none() { "›all " } else { " all " })
            .and(Role::Title, format!("{} ", grouped(newest + 1)));
        let spark =
            self.sparkline(usize::from(inside.width).saturating_sub(painter.look.line_width(&count) + 1).min(24));
        painter.line(inside, &count.and(Role::Call, spark));
        let mut targets = vec![(row(inside, 0), Target::Context(None))];

        let current = self.context.or(self.moment.account.target.and_then(|cell| cell.context)).unwrap_or(newest);
        let wanted = std::mem::take(&mut self.panes.contexts.follows)
            .then(|| tree.iter().position(|&(id, _)| id == current))
            .flatten();
        let offset = self.panes.contexts.scroll.window(wanted, tree.len(), height);
        let (table, side, variable) =
            (engine.table(When::Now), Side::context(engine.direction()), Vec::from_iter(self.part.clone()));
        let head = |&(id, is_last): &(ContextId, bool)| {
            let (info, name) = (engine.context(id), engine.context_name(id));
            let branch = if info.depth == 0 {
                String::new()
            } else {
                format!("{}{}", " ".repeat(info.depth.min(INDENTED) - 1), if is_last { '└' } else { '├' })
            };
            // Of a long string, the newest calls and the length tell it from its neighbours.
            let whole = format!("⟨{name}⟩");
            let name = shortened(&whole, (usize::from(inside.width) / 7).max(2));
            let length = if name == whole { String::new() } else { superscript(whole.split(',').count() as u32) };
            let mark = if id == newest && id > 0 {
                Line::new(Role::Added, "◆")
            } else {
                Line::new(Role::Dim, if self.context == Some(id) { "›" } else { " " })
            };
            let procedure = if inside.width >= 36 {
                format!(" {}", elide(&program.procedures[info.procedure].name, 10))
            } else {
                String::new()
            };
            mark.and(Role::Border, branch)
                .and(Role::Call, name)
                .and(Role::Dim, length)
                .and(Role::Text, procedure)
                .and(Role::Dim, format!(" @{} ", info.created))
        };
        let visible = &tree[offset..tree.len().min(offset + height)];
        let margin = visible.iter().map(|entry| painter.look.line_width(&head(entry))).max().unwrap_or(0);
        for (index, entry @ &(id, _)) in visible.iter().enumerate() {
            let procedure = engine.context(id).procedure;
            let value = match table.value(Cell { node: self.selected, context: Some(id) }, side) {
                _ if !table.contexts_of(program.procedures[procedure].entry()).contains(&id) => {
                    Line::new(Role::Dim, "no longer called")
                }
                _ if procedure != program.nodes[self.selected].scope => Line::default(),
                value => Line::new(Role::Value, value.informative().restricted(&variable, 8).replace(" ↦ ", "↦")),
            };
            let place = row(inside, 1 + index);
            painter.line(place, &head(entry).padded(painter.look, margin).then(value));
            painter.tint(place, if self.context == Some(id) { Role::Cursor } else { Role::Text });
            targets.push((place, Target::Context(Some(id))));
        }
        painter.more(inside, offset > 0, offset + height < tree.len());
        drop(table);
        self.targets.extend(targets);
    }
}
