//! Labels down and rounds across, as on the slides. The newest rounds that fit are shown.

use super::page::{Content, Page, Placement, left_out};
use crate::base::text::elide;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;
use crate::report::rounds::round_name;
use crate::solver::Marks;
use crate::tui::input::Key;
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
    /// Uncut, so that a change is marked even where it is out of sight.
    whole: Vec<String>,
    /// As they are shown.
    values: Vec<String>,
    width: usize,
}

/// What a row is about. An analysis that ignores the flow has one value for all labels, so its rows are pointers.
enum RowKey {
    Block(NodeId),
    Pointer(String),
}

fn row_keys(subject: &Subject) -> Vec<RowKey> {
    if subject.follows_flow() {
        return subject.listed_blocks().iter().map(|&node| RowKey::Block(node)).collect();
    }
    subject.pointers(When::Now).into_iter().map(|pointer| RowKey::Pointer(pointer.name)).collect()
}

/// Newest first, and one more than fits in `room`, to tell what the oldest one in view changed.
fn round_columns(subject: &Subject, keys: &[RowKey], mut room: usize) -> Vec<RoundColumn> {
    let engine = subject.debugger.engine();
    let step = subject.debugger.step();
    let side = Side::context(engine.direction());
    let marks = engine.clock().marks();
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
        let table = engine.table(When::At(at));
        let mut whole = Vec::new();
        let mut values = Vec::new();
        let pointers = table.pointers();
        for key in keys {
            let value = match key {
                &RowKey::Block(node) => table.value(Cell { node, context: subject.selection.context.fixed() }, side),
                RowKey::Pointer(name) => {
                    let pointer = pointers.iter().find(|pointer| pointer.name == *name);
                    Shown::Set(pointer.map_or(Vec::new(), |pointer| pointer.targets.to_vec()))
                }
            };
            whole.push(value.restricted(&variable, usize::MAX));
            values.push(elide(&value.restricted(&variable, 12), WIDEST));
        }
        let width = values.iter().chain([&name]).map(|text| subject.look.width(text)).max().unwrap_or(0) + 3;
        columns.push(RoundColumn { name, is_second_phase, whole, values, width });
        if width > room {
            break;
        }
        room -= width;
    }
    columns
}

impl Content for RoundsView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let mut keys = row_keys(subject);
        let all = keys.len();
        keys.truncate(MAX_LABELS);
        let width = |key: &RowKey| match key {
            RowKey::Block(_) => 0,
            RowKey::Pointer(pointer) => subject.look.width(pointer),
        };
        let digits = keys.iter().map(width).fold(subject.label_width().max(3), usize::max);
        let room = columns.saturating_sub(digits + 2);
        let rounds = round_columns(subject, &keys, room);
        let shown = fitting(rounds.iter().map(|round| round.width), room);

        let side = subject.held_side();
        let of_variable = match subject.variable() {
            Some(variable) if subject.has_states() => format!(" of {variable}"),
            _ => String::new(),
        };
        let (cells, corner) = if subject.follows_flow() {
            (format!("{side} values{of_variable}"), "ℓ")
        } else {
            ("each pointer's targets".to_string(), "")
        };
        let mut page = Page::new("Rounds", format!("{cells}; + marks a change"));
        let mut heading = Line::new(Role::Dim, format!("{corner:>digits$}  "));
        for round in rounds[..shown].iter().rev() {
            let role = if round.is_second_phase { Role::Narrow } else { Role::Title };
            heading.append(Line::new(role, format!(" {}", round.name)).padded(subject.look, round.width));
        }
        page.add([heading]);
        for (row, key) in keys.iter().enumerate() {
            let mut line = match key {
                &RowKey::Block(node) => Line::new(Role::Label, subject.aligned_label(node, digits))
                    .and(Role::Widen, if subject.widens_at(node) { "∇ " } else { "  " }),
                RowKey::Pointer(pointer) => Line::new(Role::Label, pointer).padded(subject.look, digits + 2),
            };
            for index in (0..shown).rev() {
                let round = &rounds[index];
                let value = &rounds[index].values[row];
                let text = if rounds.get(index + 1).is_some_and(|before| before.whole[row] != round.whole[row]) {
                    Line::new(if round.is_second_phase { Role::Narrow } else { Role::Added }, format!("+{value}"))
                } else {
                    Line::new(Role::Dim, format!(" {value}"))
                };
                line.append(text.padded(subject.look, round.width));
            }
            page.add([line]);
        }
        page.add(left_out(all, MAX_LABELS));
        page
    }

    fn placement(&self) -> Placement {
        Placement::Full
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Char('.'), "variable")]
    }
}
