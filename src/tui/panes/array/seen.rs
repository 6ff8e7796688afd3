//! The row under the selected value in A, with what sampled runs showed there.

use crate::base::sort::StableSort;
use crate::base::text::{count, elide, grouped};
use crate::engine::data::{Cell, Side};
use crate::run::sample::{Samples, Seen};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The widest that one number is drawn.
const NUMBER: usize = 12;
const LEAD: &str = "  ╰ seen ";

fn seen_text(seen: &Seen) -> Option<String> {
    let short = |number: &dyn ToString| elide(&number.to_string(), NUMBER);
    let range = seen
        .range
        .as_ref()
        .map(|(low, high)| if low == high { short(low) } else { format!("{}…{}", short(low), short(high)) });
    match (range, seen.has_address) {
        (Some(range), true) => Some(format!("{range} or &")),
        (None, true) => Some("&".to_string()),
        (range, false) => range,
    }
}

fn tally(subject: &Subject, samples: &Samples, cell: Cell) -> String {
    let states = format!("{}{}", if samples.has_more { "over " } else { "" }, count(samples.states.len(), "state"));
    let is_joined = cell.context.is_some() && subject.debugger.samples_join_contexts();
    format!("{states} from {}{}", count(samples.runs, "run"), if is_joined { ", all contexts" } else { "" })
}

/// How many lines the samples take under this value: none unless it is selected and samples are on.
pub fn height(subject: &Subject, cell: Cell, side: Side) -> usize {
    if cell.node == subject.selection.node && subject.samples(cell, side).is_some() { 2 } else { 0 }
}

/// The variables that fit, the chosen one first if it would not, and then how much was sampled.
/// If there is room, they start where the values above them do, at `margin`.
pub fn lines(subject: &Subject, cell: Cell, side: Side, margin: usize, columns: usize) -> Vec<Line> {
    let Some(samples) = subject.samples(cell, side) else { return Vec::new() };
    let look = subject.look;
    let margin = if margin + 32 <= columns { margin.max(look.width(LEAD)) } else { look.width(LEAD) };
    let mut line = Line::new(Role::Call, " ".repeat(margin - look.width(LEAD)) + LEAD);
    let indent = " ".repeat(margin);
    if samples.runs == 0 {
        let note = format!("{indent}in {}", count(samples.tried, "run"));
        return vec![line.and(Role::Text, "nothing"), Line::new(Role::Dim, note)];
    }
    let known = samples.names.iter().zip(&samples.seen).filter(|(name, _)| !name.starts_with('$'));
    let mut items: Vec<(&String, String)> = known.filter_map(|(name, seen)| Some((name, seen_text(seen)?))).collect();
    let size = |(name, text): &(&String, String)| look.width(name) + look.width(text) + 3;
    let room = (columns + 2).saturating_sub(indent.len());
    let overflows = items.iter().map(size).sum::<usize>() > room;
    if overflows {
        let chosen = subject.variable();
        items.order_by_key(|(name, _)| Some(*name) != chosen.as_ref());
    }
    let mut used = if overflows { 3 + grouped(items.len()).len() } else { 0 };
    for (index, item @ (name, text)) in items.iter().enumerate() {
        used += size(item);
        if index > 0 && used > room {
            line.push(Role::Dim, format!("+{}", grouped(items.len() - index)));
            break;
        }
        line.push(Role::Text, format!("{name} "));
        line.push(Role::Call, format!("{text}{}", if index + 1 < items.len() { "  " } else { "" }));
    }
    vec![line, Line::new(Role::Dim, format!("{indent}{}", tally(subject, &samples, cell)))]
}
