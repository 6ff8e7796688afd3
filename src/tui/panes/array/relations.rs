//! The relations of a state, which stand after its columns in A.

use super::rows::ValueRow;
use crate::domain::relation::Relation;
use crate::tui::paint::{Line, Look};
use crate::tui::theme::Role;

/// The relations that the step added come first, then those that it dropped. Each has its subject.
fn items(row: &ValueRow) -> Vec<(Line, String)> {
    let item = |role: Role, sign: &str, relation: &Relation| {
        let text = relation.pretty().replace(" - ", "-").replace(" + ", "+");
        (Line::new(role, format!("{sign}{text}")), relation.subject())
    };
    let mut items = Vec::new();
    let all = row.value.relations();
    let mut kept: Vec<&Relation> = all.iter().collect();
    if let Some((old, role)) = &row.change {
        items.extend(row.value.relations_not_in(old).map(|relation| item(*role, "", relation)));
        let is_gone = |relation: &&Relation| all.iter().all(|new| new.terms != relation.terms);
        items.extend(old.relations_not_in(&row.value).filter(is_gone).map(|gone| item(Role::Removed, "✗ ", gone)));
        kept.retain(|relation| old.relations().contains(relation));
    }
    items.extend(kept.into_iter().map(|relation| item(Role::Value, "", relation)));
    items
}

/// The columns that all of them would take.
pub fn width(look: &Look, row: &ValueRow) -> usize {
    items(row).iter().map(|(item, _)| look.line_width(item) + 2).sum::<usize>().saturating_sub(2)
}

/// Those that fit, with a count of the others; and the stressed ones among the others.
pub fn line(look: &Look, row: &ValueRow, room: usize) -> (Line, Vec<(Line, String)>) {
    let items = items(row);
    let mut line = Line::default();
    let mut shown = 0;
    for (item, _) in &items {
        let separator = if shown > 0 { ", " } else { "" };
        let tail = if shown + 1 < items.len() { " +9".len() } else { 0 };
        if look.line_width(&line) + separator.len() + look.line_width(item) + tail > room {
            break;
        }
        line = line.and(Role::Dim, separator).then(item.clone());
        shown += 1;
    }
    let (stressed, others): (Vec<_>, Vec<_>) =
        items.into_iter().skip(shown).partition(|(_, subject)| row.stressed.contains(subject));
    if !others.is_empty() {
        line.push(Role::Dim, format!("{}+{}", if shown > 0 { " " } else { "" }, others.len()));
    }
    (line, stressed)
}
