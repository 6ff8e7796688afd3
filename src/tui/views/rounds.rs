//! Labels down and rounds across, as on the slides. The newest rounds that fit are shown.

use super::page::{Content, Page, Placement};
use crate::base::text::elide;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;
use crate::report::rounds::round_name;
use crate::solver::Marks;
use crate::tui::key::Key;
use crate::tui::paint::Line;
use crate::tui::scroll::fitting;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

const MAX_LABELS: usize = 500;
const WIDEST: usize = 34;

pub struct RoundsView;

/// The values at the end of one round.
struct RoundColumn {
    name: String,
    is_second_phase: bool,
    values: Vec<String>,
    width: usize,
}

/// Newest first, and one more than fits in `room`, to tell what the oldest one in view changed.
fn round_columns(subject: &Subject, blocks: &[NodeId], mut room: usize) -> Vec<RoundColumn> {
    let (engine, step) = (subject.debugger.engine(), subject.debugger.step());
    let (side, marks) = (Side::context(engine.direction()), engine.clock().marks());
    let variable = Vec::from_iter(subject.variable());
    // Each phase numbers its rounds from 1.
    let mut numbers = [0, 0];
    for marks in marks[..=step].iter().skip(1).filter(|marks| marks.has(Marks::ROUND_END)) {
        numbers[usize::from(marks.has(Marks::SECOND_PHASE))] += 1;
    }
    let mut columns = Vec::new();
    for at in (0..=step).rev() {
        let is_second_phase = marks[at].has(Marks::SECOND_PHASE);
        let name = if at == 0 {
            "start".to_string()
        } else if marks[at].has(Marks::ROUND_END) {
            let number = &mut numbers[usize::from(is_second_phase)];
            *number -= 1;
            round_name(subject.debugger, marks[at], *number + 1)
        } else if at == step {
            "now".to_string()
        } else {
            continue;
        };
        let (table, mut values) = (engine.table(When::At(at)), Vec::new());
        for &node in blocks {
            let value = table.value(Cell { node, context: subject.selection.context }, side);
            values.push(elide(&value.restricted(&variable, 12), WIDEST));
        }
        let width = values.iter().chain([&name]).map(|text| subject.look.width(text)).max().unwrap_or(0) + 3;
        columns.push(RoundColumn { name, is_second_phase, values, width });
        if width > room {
            break;
        }
        room -= width;
    }
    columns
}

impl Content for RoundsView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let digits = subject.label_width().max(3);
        let (blocks, room) = (subject.listed_blocks(), columns.saturating_sub(digits + 2));
        let blocks = &blocks[..blocks.len().min(MAX_LABELS)];
        let rounds = round_columns(subject, blocks, room);
        let shown = fitting(rounds.iter().map(|round| round.width), room);

        let side = subject.held_side();
        let of_variable = match subject.variable() {
            Some(variable) if subject.has_states() => format!(" of {variable}"),
            _ => String::new(),
        };
        let mut page = Page::new("Rounds", format!("{side} values{of_variable}; + marks a change"));
        let mut heading = Line::new(Role::Dim, format!("{:>digits$}  ", "ℓ"));
        for round in rounds[..shown].iter().rev() {
            let role = if round.is_second_phase { Role::Narrow } else { Role::Title };
            heading.append(Line::new(role, format!(" {}", round.name)).padded(subject.look, round.width));
        }
        page.add([heading]);
        for (row, &node) in blocks.iter().enumerate() {
            let mut line = Line::new(Role::Label, subject.aligned_label(node, digits));
            line.push(Role::Widen, if subject.widens_at(node) { "∇ " } else { "  " });
            for index in (0..shown).rev() {
                let (round, value) = (&rounds[index], &rounds[index].values[row]);
                let text = if rounds.get(index + 1).is_some_and(|before| before.values[row] != *value) {
                    Line::new(if round.is_second_phase { Role::Narrow } else { Role::Added }, format!("+{value}"))
                } else {
                    Line::new(Role::Dim, format!(" {value}"))
                };
                line.append(text.padded(subject.look, round.width));
            }
            page.add([line]);
        }
        page
    }

    fn placement(&self) -> Placement {
        Placement::Full
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Char('.'), "variable")]
    }
}
