//! Labels down and rounds across, as on the slides. The newest rounds that fit are shown.

use super::Page;
use crate::base::text::elide;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::report::rounds::round_name;
use crate::solver::Marks;
use crate::tui::app::App;
use crate::tui::paint::Line;
use crate::tui::panes::fitting;
use crate::tui::theme::Role;

const MAX_LABELS: usize = 500;
const WIDEST: usize = 34;

impl App {
    pub(super) fn rounds_page(&self, columns: usize) -> Page {
        let (engine, step, variable) = (self.debugger.engine(), self.debugger.step(), Vec::from_iter(self.variable()));
        let (rows, side, marks) = (self.array_rows(), Side::context(engine.direction()), engine.clock().marks());
        let rows = &rows[..rows.len().min(MAX_LABELS)];
        let is_late = |at: usize| marks[at].has(Marks::SECOND_PHASE);
        let mut numbers = [false, true]
            .map(|late| (1..=step).filter(|&at| marks[at].has(Marks::ROUND_END) && is_late(at) == late).count());

        let mut column = |at: usize| {
            let (table, number) = (engine.table(When::At(at)), &mut numbers[usize::from(is_late(at))]);
            let name = match (at, marks[at].has(Marks::ROUND_END)) {
                (0, _) => "start".to_string(),
                (_, false) => "now".to_string(),
                _ => round_name(&self.debugger, marks[at], std::mem::replace(number, number.saturating_sub(1))),
            };
            let text = |value: Shown| elide(&value.restricted(&variable, 12), WIDEST);
            let texts: Vec<String> =
                rows.iter().map(|&node| table.value(Cell { node, context: self.context }, side)).map(text).collect();
            let size = texts.iter().chain([&name]).map(|text| self.look.width(text)).max().unwrap_or(0) + 3;
            (at, name, texts, size)
        };
        // One more than fits, to tell what the oldest one in view changed.
        let (mut all, mut room) = (Vec::new(), columns.saturating_sub(5));
        for at in (0..=step).rev().filter(|&at| at == step || at == 0 || marks[at].has(Marks::ROUND_END)) {
            all.push(column(at));
            let Some(left) = room.checked_sub(all[all.len() - 1].3) else { break };
            room = left;
        }
        let shown = (0..fitting(all.iter().map(|column| column.3), columns.saturating_sub(5))).rev();

        let subject = variable
            .first()
            .filter(|_| engine.kind() == crate::domain::shown::ValueKind::States)
            .map_or(String::new(), |variable| format!(" of {variable}"));
        let mut page = Page::new("Rounds", format!("{} values{subject}; + marks a change", side.name()));
        let phase = |at: usize, early: Role| if is_late(at) { Role::Narrow } else { early };
        let heading = |line: Line, index: usize| {
            line.then(
                Line::new(phase(all[index].0, Role::Title), format!(" {}", all[index].1))
                    .padded(&self.look, all[index].3),
            )
        };
        page.add([shown.clone().fold(Line::new(Role::Dim, "  ℓ  "), heading)]);
        for (row, &node) in rows.iter().enumerate() {
            let cell = |line: Line, index: usize| {
                let (at, _, texts, size) = &all[index];
                let changed = all.get(index + 1).is_some_and(|before| before.2[row] != texts[row]);
                let cell = if changed {
                    Line::new(phase(*at, Role::Added), format!("+{}", texts[row]))
                } else {
                    Line::new(Role::Dim, format!(" {}", texts[row]))
                };
                line.then(cell.padded(&self.look, *size))
            };
            let lead = Line::new(Role::Label, format!("{:>3}", self.debugger.program().label(node)))
                .and(Role::Widen, if engine.widening().is_some_and(|run| run.widens_at(node)) { "∇ " } else { "  " });
            page.add([shown.clone().fold(lead, cell)]);
        }
        page
    }
}
