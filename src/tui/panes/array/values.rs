//! How each kind of value is written in A: states in columns, distributions as bars, sets on a line.

use super::relations;
use crate::base::text::{elide, grouped, join};
use crate::base::weight::Weight;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::{datum::Datum, joint::Joint, spelling::squeezed};
use crate::engine::data::Side;
use crate::flow::NodeId;
use crate::tui::paint::{Line, Look};
use crate::tui::scroll::fitting;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The widest that one variable's value is drawn; Enter shows it whole.
const CELL: usize = 24;

/// One value of one label.
pub struct ValueRow {
    pub node: NodeId,
    pub caption: Caption,
    pub value: Shown,
    /// If the current step changed it: the value before, and the role of the change.
    pub change: Option<(Shown, Role)>,
    /// The number of lines that it takes.
    pub height: usize,
}

/// Which of its label's values a row shows.
pub enum Caption {
    /// The label has only this row.
    None,
    Side(Side),
    /// The join over all paths, where that differs from the row above.
    Mop,
    /// The value when the program has ended. This row belongs to no node.
    End,
}

/// States as a table with a column for each variable: its header and its rows.
pub fn columns(subject: &Subject, entries: &[ValueRow], room: usize) -> (Line, Vec<Line>) {
    let (look, mut seen) = (subject.look, rustc_hash::FxHashSet::default());
    let values =
        entries.iter().flat_map(|entry| [Some(&entry.value), entry.change.as_ref().map(|(old, _)| old)]).flatten();
    let mut names: Vec<&str> =
        values.flat_map(Shown::bindings).map(|(name, _)| name.as_str()).filter(|name| seen.insert(*name)).collect();
    // The user's own variables come before temporaries and results.
    names.sort_by_key(|name| name.starts_with('$'));
    let text = |value: &Shown, name: &str| {
        if *value == Shown::Unreachable { Some(Datum::Bottom) } else { value.get(name).cloned() }
    };
    let cell = |entry: &ValueRow, name: &str| {
        let (new, shown) = (text(&entry.value, name), |value: &Datum| elide(&value.pretty(), CELL));
        let role = if new.as_ref().is_none_or(|value| value.is_top() || *value == Datum::Bottom) {
            Role::Dim
        } else {
            Role::Value
        };
        match entry.change.as_ref().map(|(old, role)| (text(old, name), *role)).filter(|(old, _)| *old != new) {
            Some((old, role)) => Line::new(Role::Dim, format!("{}→", shown(old.as_ref().unwrap_or(&Datum::Top))))
                .and(role, shown(new.as_ref().unwrap_or(&Datum::Top))),
            None => Line::new(role, new.as_ref().map_or(String::new(), shown)),
        }
    };
    let size = |name: &str| {
        entries.iter().map(|entry| look.line_width(&cell(entry, name))).chain([look.width(name)]).max().unwrap_or(0) + 2
    };

    // Relations get up to two fifths of the room, and whatever the columns leave.
    let longest = entries.iter().map(|entry| look.line_width(&relations::line(look, entry, room))).max().unwrap_or(0);
    let (whole, room) = (room, room - longest.min(room * 2 / 5));

    // The columns in view start at the first, unless that hides the changed variable or the chosen one.
    let changed =
        entries.iter().find_map(|entry| entry.change.as_ref()?.0.differences(&entry.value).into_iter().next());
    let key = changed
        .or(subject.selection.part.clone())
        .and_then(|key| names.iter().position(|name| *name == key))
        .unwrap_or(0);
    let start = (key + 1).saturating_sub(fitting(names.iter().take(key + 1).rev().map(|name| size(name)), room + 2));
    let count = fitting(names.iter().skip(start).map(|name| size(name)), room + 2);
    let shown: Vec<(&str, usize)> = names.iter().skip(start).take(count).map(|name| (*name, size(name))).collect();

    let charted = subject.variable();
    let mut header = Line::default();
    for &(name, size) in &shown {
        let role = if charted.as_deref() == Some(name) { Role::Key } else { Role::Title };
        header.append(Line::new(role, name).padded(look, size));
    }
    if shown.len() < names.len() {
        header.0.pop();
        header = header.and(Role::Dim, format!("  +{}", names.len() - shown.len()));
    }
    let used = look.line_width(&header).max(shown.iter().map(|(_, size)| size).sum());
    if longest > 0 {
        header = header.padded(look, used + usize::from(shown.len() < names.len())).and(Role::Title, "relations");
    }
    let line = |entry: &ValueRow| match entry.value {
        Shown::Unreachable if entry.change.is_none() => Line::new(Role::Dim, "⊥"),
        _ if shown.is_empty() => Line::new(Role::Dim, if entry.value == Shown::Unreachable { "⊥" } else { "reached" }),
        _ => Line::joined(shown.iter().map(|&(name, size)| cell(entry, name).padded(look, size)))
            .padded(look, used)
            .then(relations::line(look, entry, whole.saturating_sub(used))),
    };
    (header, entries.iter().map(line).collect())
}

/// A distribution as bars, given the greatest weight and the longest name in view. For live sets, each
/// variable's marginal stands beside the first.
pub fn bars(
    subject: &Subject,
    entry: &ValueRow,
    weights: &[(Joint, Weight)],
    room: usize,
    (scale, longest): (f64, usize),
) -> Vec<Line> {
    let is_liveness = subject.debugger.engine().kind() == ValueKind::LiveSets;
    let listed = if weights.len() > entry.height { entry.height - 1 } else { entry.height };
    let old = |key: &Joint| match &entry.change {
        Some((Shown::Weights(old), _)) => {
            Some(old.iter().find(|(name, _)| name == key).map_or(Weight::ZERO, |(_, weight)| weight.clone()))
        }
        _ => None,
    };
    let first_changed = weights.iter().take(5000).position(|(key, weight)| old(key).is_some_and(|old| old != *weight));
    let shown = &weights[first_changed.map_or(0, |index| (index + 1).saturating_sub(listed))..];
    let length = (room / 5).clamp(4, 16);
    let names = (longest + if is_liveness { 3 } else { 1 }).min(room.saturating_sub(length + 10)).max(4);
    let bar = |(key, weight): &(Joint, Weight)| {
        let eighths = ((weight.to_f64() / scale).min(1.0) * 8.0 * length as f64).ceil() as usize;
        let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        let name = if is_liveness {
            format!("{{{key}}}")
        } else if key.0.is_empty() {
            "·".to_string()
        } else {
            key.to_string()
        };
        let line = Line::new(Role::Text, elide(&name, names - 1)).padded(subject.look, names);
        match old(key).filter(|old| old != weight) {
            Some(old) => line
                .and(Role::Added, bar)
                .and(Role::Dim, format!(" {}→", old.brief(6)))
                .and(Role::Added, weight.brief(7)),
            None => line.and(Role::Ascending, bar).and(Role::Value, format!(" {}", weight.brief(7))),
        }
    };
    let mut lines: Vec<Line> = shown.iter().take(listed).map(bar).collect();
    if weights.len() > listed {
        let total: Weight = weights.iter().map(|(_, weight)| weight).sum();
        lines.push(Line::new(
            Role::Dim,
            format!("… {} more, {} in all", grouped(weights.len() - listed), total.brief(7)),
        ));
    }
    if let (true, [first, _, ..], Shown::Weights(live)) = (is_liveness, lines.as_mut_slice(), entry.value.marginals()) {
        let marginals = join(live.iter().map(|(name, weight)| format!("{name}:{}", weight.brief(5))), " ");
        *first =
            std::mem::take(first).padded(subject.look, names + length + 5).and(Role::Label, format!(" {marginals}"));
    }
    if lines.is_empty() { vec![Line::new(Role::Dim, "0")] } else { lines }
}

/// A set with its added and removed facts marked. If it is too long, those come first and the rest is counted.
pub fn set_line(look: &Look, facts: &[String], change: Option<&(Shown, Role)>, room: usize) -> Line {
    let old = change.map(|(old, _)| old.keys());
    let (had, has): (rustc_hash::FxHashSet<&str>, rustc_hash::FxHashSet<&str>) = (
        old.iter().flatten().map(String::as_str).collect(),
        facts.iter().filter(|_| old.is_some()).map(String::as_str).collect(),
    );
    let kept = facts.iter().map(|fact| {
        if old.is_none() || had.contains(fact.as_str()) {
            (Role::Value, "", fact.as_str())
        } else {
            (Role::Added, "+", fact.as_str())
        }
    });
    let cross = if facts.is_empty() { "" } else { "✗ " };
    let removed = old
        .iter()
        .flatten()
        .filter(|fact| !has.contains(fact.as_str()))
        .map(|fact| (Role::Removed, cross, fact.as_str()));
    let mut items: Vec<(Role, &str, &str)> = kept.chain(removed).collect();
    if items.is_empty() {
        return Line::new(Role::Dim, "∅");
    }
    let room = room.saturating_sub(if facts.is_empty() { 6 } else { 0 });
    let size = |(_, sign, fact): &(Role, &str, &str)| look.width(sign) + look.width(&squeezed(fact)) + 2;
    if items.iter().take(room).map(size).sum::<usize>() > room {
        items.sort_by_key(|(role, ..)| *role == Role::Value);
    }
    let (mut line, mut used) = (Line::new(Role::Dim, if facts.is_empty() { "∅ was {" } else { "{" }), 0);
    for (index, item @ (role, sign, fact)) in items.iter().enumerate() {
        used += size(item);
        line = line.and(Role::Dim, if index > 0 { ", " } else { "" });
        if index > 0 && used + if index + 1 < items.len() { 7 } else { 0 } > room {
            return line.and(Role::Dim, format!("… {}}}", items.len() - index));
        }
        line = line.and(*role, format!("{sign}{}", squeezed(fact)));
    }
    line.and(Role::Dim, "}")
}
