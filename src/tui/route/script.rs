//! Runs the commands of a talk.

use crate::base::error::Result;
use crate::debugger::command::{Command, Presentation};
use crate::trace::Trace;
use crate::tui::app::App;
use crate::tui::paint::Look;
use crate::tui::talk::Talk;
use crate::tui::theme::Role;

impl App {
    pub fn with_trace(trace: Trace, look: Look) -> Result<Self> {
        let mut app = Self::new(trace.start()?, look);
        app.model.talk = Some(Talk::new(trace));
        app.enter_scene(0);
        Ok(app)
    }

    pub(super) fn turn_scene(&mut self, by: isize) {
        let Some(talk) = &self.model.talk else {
            return self.complain("scenes belong to lessons and traces; O opens a lesson".to_string());
        };
        if let Some(scene) = talk.turned(by) {
            self.enter_scene(scene);
        } else if by > 0 {
            self.say(Role::Value, "that was the last scene; O opens another lesson");
        }
    }

    /// Unless the script can simply go on, the run is rebuilt from its start, so a scene always looks the same.
    pub fn enter_scene(&mut self, scene: usize) {
        let Some(talk) = &mut self.model.talk else { return };
        self.time_bar.playing = false;
        self.quiz = None;
        if !talk.enter(scene, self.model.debugger.is_busy()) {
            match talk.trace.start() {
                Ok(debugger) => self.adopt(debugger),
                Err(error) => self.complain(error),
            }
        }
        self.perform_scene();
    }

    /// Runs the script until it has to wait: for a long move, an animation or an answer.
    pub(super) fn perform_scene(&mut self) {
        if self.model.talk.as_mut().is_some_and(Talk::take_animated_step) {
            self.model.debugger.step_once();
        }
        while !self.model.debugger.is_busy() && self.quiz.is_none() {
            let Some((index, command)) = self.model.talk.as_mut().and_then(Talk::take_command) else { return };
            if let Err(error) = self.execute_scripted(&command)
                && let Some(talk) = &self.model.talk
            {
                self.complain(talk.trace.error_at(index, error.summary()));
            }
        }
    }

    fn execute_scripted(&mut self, command: &Command) -> Result<()> {
        // A new scene starts with the panes in view.
        if matches!(command, Command::Present(Presentation::Say(_))) {
            self.overlay = None;
        }
        self.execute(command)?;
        if let Some(overlay) = &mut self.overlay {
            overlay.is_scripted = true;
        }
        // The narration already says what these did, and their messages would hide the keys in the footer.
        if matches!(
            command,
            Command::Set(_) | Command::Widen | Command::Pick(..) | Command::Break(_) | Command::Pass(_)
        ) {
            self.message = None;
        }
        Ok(())
    }
}
