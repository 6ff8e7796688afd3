//! The rows under the panes that explain the current step, with any warning below.

use ratatui::layout::Rect;

use crate::tui::paint::{Line, Painter, inset};
use crate::tui::story;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The rows that show the whole step and a row of warning, if there is one.
pub fn height(subject: &Subject, width: u16) -> u16 {
    let lines = story::lines(subject, usize::from(width).saturating_sub(2));
    u16::try_from(lines.len() + usize::from(subject.moment.banner.is_some())).unwrap_or(u16::MAX)
}

pub fn draw(subject: &Subject, painter: &mut Painter, area: Rect) {
    let columns = usize::from(area.width).saturating_sub(2);
    let mut height = usize::from(area.height);
    let mut lines = story::lines(subject, columns);
    if let Some(banner) = &subject.moment.banner {
        let mut banner = subject.look.wrap(&Line::new(Role::Text, format!("⚠ {banner}")), columns, 2);
        let rows = banner.len().min(height.saturating_sub(lines.len()).max(1)).min(height);
        if rows < banner.len() {
            banner = vec![Line::joined(banner)];
        }
        height -= rows;
        let strip = Rect { y: area.y + height as u16, height: rows as u16, ..area };
        painter.clear(strip, Role::Banner);
        painter.lines(inset(strip), &banner);
    }
    if subject.moment.verdict.is_some() && lines.len() < height && subject.look.has_keys {
        lines.extend(advice(subject));
    }
    if lines.len() > height {
        lines = story::squeezed(subject, columns, height);
    }
    painter.lines(Rect { height: height as u16, ..inset(area) }, &lines);
}

/// What can be done at a fixpoint.
fn advice(subject: &Subject) -> Option<Line> {
    let debugger = subject.debugger;
    let lead = Line::new(Role::Dim, "Nothing is left to do. ");
    if let Some(rewrite) = debugger.rewrite() {
        let next = lead.and(Role::Key, "→").and(Role::Dim, format!(" goes on with {}.", rewrite.applied.name));
        return debugger.editing().is_none().then_some(next);
    }
    let advice = lead.and(Role::Key, "i").and(Role::Dim, " shows what this proves");
    Some(if subject.justifies_passes() {
        advice.and(Role::Dim, ", and ").and(Role::Key, "u").and(Role::Dim, " uses it to optimise.")
    } else {
        advice.and(Role::Dim, ".")
    })
}

/// Other text in the same place: a question, or help with a command. A long one also covers some rows above.
pub fn draw_instead(lines: &[Line], painter: &mut Painter, area: Rect) {
    let columns = usize::from(area.width).saturating_sub(2);
    let wrapped: Vec<Line> = lines.iter().flat_map(|line| painter.look.wrap(line, columns, 2)).collect();
    let extra = wrapped.len().saturating_sub(area.height.into()).min(usize::from(area.y) / 3) as u16;
    let area = Rect { y: area.y - extra, height: area.height + extra, ..area };
    painter.clear(area, Role::Text);
    painter.lines(inset(area), &wrapped[wrapped.len().saturating_sub(area.height.into())..]);
}
