//! The relations of a state, which stand after its columns in A.

use super::values::ValueRow;
use crate::domain::relation::Relation;
use crate::tui::paint::{Line, Look};
use crate::tui::theme::Role;

/// The relations that the step added come first, then those that it dropped. What does not fit is counted.
pub fn line(look: &Look, entry: &ValueRow, room: usize) -> Line {
    let text = |relation: &Relation| relation.pretty().replace(" - ", "-").replace(" + ", "+");
    let (mut items, all): (Vec<(Role, String)>, _) = (Vec::new(), entry.value.relations());
    let mut kept: Vec<&Relation> = all.iter().collect();
    if let Some((old, role)) = &entry.change {
        items.extend(entry.value.relations_not_in(old).map(|relation| (*role, text(relation))));
        let is_gone = |relation: &&Relation| all.iter().all(|new| new.terms != relation.terms);
        let gone = old.relations_not_in(&entry.value).filter(is_gone);
        items.extend(gone.map(|relation| (Role::Removed, format!("✗ {}", text(relation)))));
        kept.retain(|relation| old.relations().contains(relation));
    }
    items.extend(kept.into_iter().map(|relation| (Role::Value, text(relation))));
    let (mut line, mut used) = (Line::default(), 0);
    for (index, (role, item)) in items.iter().enumerate() {
        used += look.width(item) + if index > 0 { 2 } else { 0 };
        if index > 0 && used + if index + 1 < items.len() { 4 } else { 0 } > room {
            return line.and(Role::Dim, format!(" +{}", items.len() - index));
        }
        line = line.and(Role::Dim, if index > 0 { ", " } else { "" }).and(*role, item);
    }
    line
}
