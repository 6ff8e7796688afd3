//! Divides the screen, and draws one frame.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::app::{App, Target};
use super::paint::Painter;
use super::panes::Pane;
use super::theme::Role;

/// From this width the panes stand in three columns.
const WIDE: u16 = 120;

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        self.refresh();
        self.targets.clear();
        let (area, look) = (buffer.area, self.look.clone());
        let painter = &mut Painter { buffer, look: &look };
        painter.clear(area, Role::Text);

        let story = match area.height {
            0..10 => 0,
            10..20 => 2,
            30.. if area.width < WIDE => 4,
            _ => 3,
        };
        let narration = self.narration_height(area);
        let rows =
            [Length(1), Fill(1), Length(narration), Length(story), Length(u16::from(area.height >= 6)), Length(1)];
        let [header, body, narration, story, timeline, footer] = Layout::vertical(rows).areas(area);
        if !self.overlay.as_ref().is_some_and(super::views::Overlay::covers_panes) {
            for (pane, area) in self.arrange(body) {
                self.targets.push((area, Target::Pane(pane)));
                self.draw_pane(painter, pane, area);
            }
        }
        self.draw_overlay(painter, body);
        self.draw_header(painter, header);
        self.draw_narration(painter, narration);
        self.draw_story(painter, story);
        self.draw_timeline(painter, timeline);
        self.draw_footer(painter, footer, body);
    }

    /// The pane that suits the analysis, beside the fixed ones.
    fn companion(&self) -> Pane {
        let engine = self.debugger.engine();
        if engine.widening().is_some() || engine.probabilities().is_some() { Pane::Chart } else { Pane::Lattice }
    }

    fn arrange(&mut self, body: Rect) -> Vec<(Pane, Rect)> {
        if self.zoomed || body.width < 56 || body.height < 9 {
            return vec![(self.focus, body)];
        }
        let has_calls = self.debugger.program().has_procedures();
        let lines = self.debugger.program().source.bytes().filter(|&byte| byte == b'\n').take(200).count() as u16 + 3;
        let mut panes = Vec::new();
        if body.width >= WIDE {
            let [left, cfg, right] = Layout::horizontal([Fill(30), Fill(30), Fill(40)]).areas(body);
            let companion = if body.height >= 24 {
                body.height.saturating_sub(lines).clamp(body.height * 2 / 5, body.height / 2)
            } else {
                0
            };
            let [source, below] = Layout::vertical([Fill(1), Length(companion)]).areas(left);
            let [upper, array] = Layout::vertical([Fill(2), Fill(3)]).areas(right);
            let [worklist, contexts] = Layout::horizontal([Fill(1), Fill(if has_calls { 2 } else { 0 })]).areas(upper);
            panes.extend([
                (Pane::Source, source),
                (self.companion(), below),
                (Pane::Cfg, cfg),
                (Pane::Worklist, worklist),
                (Pane::Array, array),
                (Pane::Contexts, contexts),
            ]);
        } else {
            let [left, right] = Layout::horizontal([Fill(1), Length(body.width * 3 / 8)]).areas(body);
            let [cfg, contexts] =
                Layout::vertical([Fill(1), Length(if has_calls { body.height / 2 } else { 0 })]).areas(right);
            let [upper, lower] =
                Layout::vertical([Length(lines.clamp(body.height * 2 / 5, body.height / 2)), Fill(1)]).areas(left);
            let [source, worklist] =
                Layout::horizontal([Fill(1), Length(if has_calls { 17 } else { 15 })]).areas(upper);
            // A chart takes columns from A, so it comes only where A has few, or where it is the point.
            let few = self.debugger.program().variables.len() <= 2 || self.debugger.options().text("widen") == "none";
            let charted = self.debugger.engine().widening().is_some() && few && !has_calls;
            let [array, chart] =
                Layout::horizontal([Fill(1), Length(if charted { lower.width * 2 / 5 } else { 0 })]).areas(lower);
            panes.extend([
                (Pane::Source, source),
                (Pane::Worklist, worklist),
                (Pane::Array, array),
                (Pane::Chart, chart),
                (Pane::Cfg, cfg),
                (Pane::Contexts, contexts),
            ]);
        }
        panes.retain(|(_, area)| area.width > 2 && area.height > 2);
        panes
    }
}
