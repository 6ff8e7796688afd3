//! Divides the screen, and has each component draw its part.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::app::App;
use super::chrome::footer::{self, Situation};
use super::chrome::{header, narration, step_line};
use super::paint::{Painter, Target, inset};
use super::panes::Slot;
use super::panes::arrangement::{WIDE, arrange};
use super::theme::Role;
use super::views::Overlay;

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        self.refresh();
        self.model.in_quiz = self.score.on || self.quiz.is_some();
        let area = buffer.area;
        let look = self.model.look.clone();
        let mut painter = Painter::new(buffer, &look);
        painter.clear(area, Role::Text);

        let step_rows = match area.height {
            0..10 => 0,
            10..20 => 2,
            30.. if area.width < WIDE => 4,
            _ => 3,
        };
        let step_rows = self.grown_step_rows(step_rows, area);
        let narration_rows = match &self.model.talk {
            Some(talk) if !self.is_bare => narration::height(talk, &look, area),
            Some(_) | None => 0,
        };
        let bar_rows = u16::from(area.height >= 6 && !self.is_bare);
        let rows = [
            Length(1),
            Fill(1),
            Length(narration_rows),
            Length(step_rows),
            Length(bar_rows),
            Length(look.has_keys.into()),
        ];
        let [top, body, narration_area, step_area, bar_area, bottom] = Layout::vertical(rows).areas(area);

        self.narration_area = narration_area;
        self.draw_body(&mut painter, body);
        let subject = self.model.subject();
        header::draw(&subject, &mut painter, top, &self.score, self.broken);
        if let Some(talk) = &self.model.talk {
            narration::draw(talk, &mut painter, narration_area);
        }
        if let Some(quiz) = &self.quiz {
            step_line::draw_instead(&quiz.lines(&look), &mut painter, step_area);
        } else if let Some(prompt) = &self.prompt {
            step_line::draw_instead(&prompt.guidance(), &mut painter, step_area);
        } else {
            step_line::draw(&subject, &mut painter, step_area);
        }
        self.time_bar.draw(&subject, &mut painter, bar_area);
        self.draw_footer(&mut painter, bottom, body);
        self.targets = painter.targets;
    }

    /// An equation with kill and gen has four sets in it, so by block the step may take up to a quarter of the screen.
    fn grown_step_rows(&mut self, least: u16, screen: Rect) -> u16 {
        if least < 3 || !self.model.debugger.program().speaks_of_in_and_out() {
            return least;
        }
        self.step_rows = self.step_rows.max(step_line::height(&self.model.subject(), screen.width));
        self.step_rows.min(screen.height / 4).max(least)
    }

    fn draw_body(&mut self, painter: &mut Painter, body: Rect) {
        let subject = self.model.subject();
        self.pane_areas.clear();
        if !self.overlay.as_ref().is_some_and(Overlay::covers_panes) {
            self.pane_areas = arrange(&subject, body, self.focus, self.zoomed);
        }
        for &(pane, area) in &self.pane_areas {
            painter.target(area, Target::Nothing);
            self.panes.get(pane).draw(
                &subject,
                painter,
                Slot { area, focused: pane == self.focus, zoomed: self.zoomed },
            );
        }
        if let Some(overlay) = &mut self.overlay {
            // Clicks do not reach the panes under a view.
            self.pane_areas.clear();
            painter.targets.clear();
            overlay.draw(&subject, painter, body);
        }
    }

    fn draw_footer(&self, painter: &mut Painter, area: Rect, body: Rect) {
        if area.is_empty() {
            return;
        }
        painter.clear(area, Role::Bar);
        if let Some(quiz) = &self.quiz {
            return quiz.draw_footer(painter, inset(area));
        }
        if let Some(prompt) = &self.prompt {
            return prompt.line.draw(painter, inset(area), ":");
        }
        let message = match &self.replacing {
            Some(path) => Some((Role::Active, format!("{} exists. Replace it? y or n", path.display()))),
            None if matches!(self.message, Some((Role::Error, _))) => self.message.clone(),
            None => self.quiz_outcome.clone().or_else(|| self.message.clone()),
        };
        let situation = Situation { focus: self.focus, playing: self.time_bar.playing, overlay: self.overlay.as_ref() };
        footer::draw(&self.model.subject(), &situation, message, painter, area, body);
    }
}
