//! A distribution in A.

use super::rows::ValueRow;
use crate::base::text::{elide, grouped, join};
use crate::base::weight::Weight;
use crate::domain::joint::Joint;
use crate::domain::shown::{Shown, ValueKind};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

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
    let is_stressed = |(key, weight): &(Joint, Weight)| {
        old(key).is_some_and(|old| old != *weight) || entry.stressed.contains(&key.to_string())
    };
    let first_changed = weights.iter().take(5000).position(is_stressed);
    // The stressed weight comes first if the one after it is stressed too.
    let next = |index: usize| index + usize::from(listed > 1 && weights.get(index + 1).is_some_and(is_stressed));
    let first_changed = first_changed.map(next);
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
    if is_liveness
        && let [first, _, ..] = lines.as_mut_slice()
        && let Shown::Weights(live) = entry.value.marginals()
    {
        let marginals = join(live.iter().map(|(name, weight)| format!("{name}:{}", weight.brief(5))), " ");
        *first =
            std::mem::take(first).padded(subject.look, names + length + 5).and(Role::Label, format!(" {marginals}"));
    }
    if lines.is_empty() { vec![Line::new(Role::Dim, "0")] } else { lines }
}
