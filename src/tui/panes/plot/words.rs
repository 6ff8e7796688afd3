//! The plot's legend, and its constraints in words.

use super::picture::{Picture, is_shaded};
use super::region::Region;
use super::scene::{Part, Scene};
use crate::base::text::count;
use crate::tui::paint::{Line, Look};
use crate::tui::theme::Role;

/// An entry for each thing that is in the picture, the most important first.
pub fn legend(scene: &Scene, picture: &Picture, look: &Look) -> Vec<Line> {
    let mut entries = Vec::new();
    for part in [Part::OnlyNew, Part::OnlyOld, Part::Both].into_iter().filter(|&part| picture.has(part)) {
        let style = scene.style(part);
        let swatch = if is_shaded(scene, look) { '■' } else { style.glyph };
        entries.push(Line::new(style.role, swatch).and(Role::Text, format!(" {}", style.name)));
    }
    if !scene.dots.is_empty() {
        let outside = scene.dots.iter().filter(|dot| picture.cell_of(dot).is_none()).count();
        let rest = if outside > 0 { format!(", {outside} out of view") } else { String::new() };
        entries.push(
            Line::new(Role::Value, picture.dot(scene, look))
                .and(Role::Text, format!(" {}{rest}", count(scene.dots.len(), "state"))),
        );
    }
    if let Some(&(_, arrow, part)) = picture.arrows.first() {
        entries.push(Line::new(scene.style(part).role, arrow).and(Role::Text, " unbounded"));
    }
    entries
}

fn spelt(region: &Option<Region>) -> Vec<String> {
    match region.as_ref().map(Region::words) {
        None => vec!["⊥".to_string()],
        Some(words) if words.is_empty() => vec!["⊤".to_string()],
        Some(words) => words,
    }
}

/// The new region's constraints and then those that only the old one had, or each branch's under its name.
pub fn constraints(scene: &Scene, picture: Option<&Picture>) -> [Vec<Line>; 2] {
    let old = spelt(&scene.old);
    let new = spelt(&scene.new);
    if let Some([first, second]) = &scene.branches {
        return [(second, new, Part::OnlyNew), (first, old, Part::OnlyOld)].map(|(name, words, part)| {
            // A region that lies within the other is all in the colour of both.
            let part = if picture.is_some_and(|picture| picture.has(part)) { part } else { Part::Both };
            let mut lines = vec![Line::new(scene.style(part).role, format!("{name}:"))];
            lines.extend(words.into_iter().map(|words| Line::new(Role::Value, words)));
            lines
        });
    }
    let present =
        new.iter().map(|words| Line::new(if old.contains(words) { Role::Value } else { scene.change }, words));
    let gone = old.iter().filter(|words| scene.old.is_some() && !new.contains(words));
    [present.collect(), gone.map(|words| Line::new(Role::Dim, format!("was {words}"))).collect()]
}

/// One entry a row, in at most so many rows.
pub fn listed(mut entries: Vec<Line>, rows: usize) -> Vec<Line> {
    if entries.len() > rows {
        let hidden = entries.split_off(rows.saturating_sub(1)).len();
        entries.push(Line::new(Role::Dim, format!("… {hidden} more")));
        entries.truncate(rows);
    }
    entries
}

/// Sets entries side by side in at most so many rows, and ends with `…` if some are left out.
pub fn flowed(entries: Vec<Line>, look: &Look, columns: usize, rows: usize) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let last = entries.len().saturating_sub(1);
    for (index, entry) in entries.into_iter().enumerate() {
        let is_full = lines.len() >= rows;
        let columns = if is_full && index < last { columns.saturating_sub(look.width(" …")) } else { columns };
        match lines.last_mut() {
            Some(last) if look.line_width(last) + 2 + look.line_width(&entry) <= columns => {
                last.push(Role::Text, "  ");
                last.append(entry);
            }
            Some(last) if is_full => {
                last.push(Role::Dim, " …");
                break;
            }
            _ => lines.push(entry),
        }
    }
    lines
}
