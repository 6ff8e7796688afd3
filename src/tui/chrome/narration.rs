//! A talk's title and what the current scene says.

use ratatui::layout::Rect;

use crate::tui::paint::{Line, Look, Painter, first, inset, row};
use crate::tui::talk::Talk;
use crate::tui::theme::Role;

fn lines(talk: &Talk, scene: usize, look: &Look, columns: u16) -> Vec<Line> {
    let text: String = talk.narration(scene).chars().take(4000).collect();
    if text.is_empty() {
        return Vec::new();
    }
    look.wrap(&Line::new(Role::Text, text), usize::from(columns).saturating_sub(2).min(116), 0)
}

/// The rows that the longest of the nearby scenes needs, so that the panes keep their size from scene to scene.
pub fn height(talk: &Talk, look: &Look, screen: Rect) -> u16 {
    let nearby = talk.scene().saturating_sub(20)..talk.scene_count().min(talk.scene() + 20);
    let longest = nearby.map(|scene| lines(talk, scene, look, screen.width).len()).max().unwrap_or(0);
    (longest + 1).min(usize::from(screen.height) * 2 / 5) as u16
}

pub fn draw(talk: &Talk, painter: &mut Painter, area: Rect) {
    let strayed = if talk.has_strayed() { "off script, p returns · " } else { "" };
    let place = Line::new(Role::Dim, format!("{strayed}scene {} of {}", talk.scene() + 1, talk.scene_count()));
    let room = usize::from(area.width).saturating_sub(painter.look.line_width(&place) + 3);
    painter.clear(area, Role::Narration);
    painter.line(first(inset(area), room), &Line::new(Role::Key, talk.title().replace('\n', " ")));
    painter.line_right(row(inset(area), 0), &place);
    let lines = lines(talk, talk.scene(), painter.look, area.width);
    for (index, line) in lines.iter().enumerate() {
        painter.line(row(inset(area), index + 1), line);
    }
    if lines.len() >= usize::from(area.height) {
        painter.glyph(area, (i64::from(area.width) - 1, i64::from(area.height) - 1), '▼', Role::Dim);
    }
}
