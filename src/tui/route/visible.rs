//! The command `visible`, with which a trace checks that a text is on the screen.

use crate::base::error::Error;
use crate::base::text::quoted;
use crate::debugger::command::{Command, Presentation};
use crate::domain::spelling::squeezed;
use crate::tui::app::App;

/// The smallest screen on which everything is whole.
const SMALL: (u16, u16) = (80, 24);

pub(super) fn unseen(text: &str) -> String {
    format!("{} is not on a screen of {}×{}", quoted(text), SMALL.0, SMALL.1)
}

impl App {
    /// Whether a row of a small screen has the text, apart from the narration. Spaces do not count.
    pub(in crate::tui) fn is_visible(&mut self, text: &str) -> bool {
        let screen = self.screen_text(SMALL);
        let narration = usize::from(self.narration_area.top())..usize::from(self.narration_area.bottom());
        let mut rows = screen.lines().enumerate().filter(|(index, _)| !narration.contains(index));
        rows.any(|(_, row)| squeezed(row).contains(&squeezed(text)))
    }

    /// Plays the talk, and returns an error for each `visible` that does not hold when its scene ends.
    pub fn invisible(&mut self) -> Vec<Error> {
        let mut errors = Vec::new();
        for scene in 0..self.scenes() {
            self.finish_scene(scene);
            let Some(talk) = &self.model.talk else { break };
            let mut wanted = Vec::new();
            for index in talk.trace.scenes()[scene].clone() {
                if let Command::Present(Presentation::Visible(text)) = &talk.trace.script[index] {
                    wanted.push((index, text.clone()));
                }
            }
            for (index, text) in wanted {
                if !self.is_visible(&text) {
                    errors.extend(self.model.talk.as_ref().map(|talk| talk.trace.error_at(index, unseen(&text))));
                }
            }
        }
        errors
    }
}
