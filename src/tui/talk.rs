//! Plays a trace as a talk, scene by scene. The user may wander off at any time; the next scene finds its way back.

use std::ops::Range;
use std::time::Duration;

use super::app::App;
use crate::debugger::command::{Command, Presentation};
use crate::trace::Trace;

/// A `step` of up to this many is shown one by one, within about this long.
const ANIMATED: usize = 60;
const ANIMATION: Duration = Duration::from_millis(1800);
const SLOWEST: Duration = Duration::from_millis(400);

pub struct Talk {
    trace: Trace,
    scenes: Vec<Range<usize>>,
    scene: usize,
    /// The next command, and the first that is not rushed.
    next: usize,
    paced_from: usize,
    /// Single steps left of an animated `step`, and the time for each.
    animation: (usize, Duration),
    /// Whether the user has moved since the script last did.
    strayed: bool,
}

impl Talk {
    pub fn new(trace: Trace) -> Self {
        Self {
            scenes: trace.scenes(),
            trace,
            scene: 0,
            next: 0,
            paced_from: 0,
            animation: (0, Duration::ZERO),
            strayed: false,
        }
    }

    pub fn title(&self) -> &str {
        self.trace.title.as_deref().unwrap_or("Replay")
    }

    /// The current scene, from 0, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.scene, self.scenes.len())
    }

    pub fn has_strayed(&self) -> bool {
        self.strayed
    }

    pub fn narration(&self, scene: usize) -> &str {
        let said = |command| {
            if let &Command::Present(Presentation::Say(ref text)) = command { Some(text.as_str()) } else { None }
        };
        self.trace.script[self.scenes[scene].clone()].iter().find_map(said).unwrap_or("")
    }

    pub fn leave(&mut self) {
        (self.strayed, self.next, self.animation.0) = (true, self.scenes[self.scene].end, 0);
    }

    pub fn next_tick(&self) -> Option<Duration> {
        match self.animation {
            (0, _) => (self.next < self.scenes[self.scene].end).then_some(Duration::ZERO),
            (_, pace) => Some(pace),
        }
    }
}

impl App {
    pub(super) fn turn_scene(&mut self, by: isize) {
        let Some(talk) = &self.talk else {
            return self.complain("scenes belong to lessons and traces; O opens a lesson".to_string());
        };
        match talk.scene.checked_add_signed(by).filter(|&scene| scene < talk.scenes.len()) {
            _ if talk.strayed && by < 0 => self.enter_scene(talk.scene),
            Some(scene) => self.enter_scene(scene),
            None if talk.strayed => self.enter_scene(talk.scene),
            None if by > 0 => {
                self.message =
                    Some((super::theme::Role::Value, "that was the last scene; O opens another lesson".to_string()))
            }
            None => {}
        }
    }

    /// Unless the script can simply go on, the run is rebuilt from its start, so a scene always looks the same.
    pub fn enter_scene(&mut self, scene: usize) {
        let Some(talk) = &mut self.talk else { return };
        let goes_on = !talk.strayed
            && scene >= talk.scene
            && talk.next <= talk.scenes[scene].start
            && talk.animation.0 == 0
            && !self.debugger.is_busy();
        let is_forward = scene > talk.scene || (goes_on && scene == 0);
        (talk.scene, talk.strayed, talk.animation.0) = (scene, false, 0);
        talk.paced_from = if is_forward { talk.scenes[scene].start } else { talk.scenes[scene].end };
        (self.playing, self.score.open) = (false, None);
        if !goes_on {
            talk.next = 0;
            match talk.trace.start() {
                Ok(debugger) => self.adopt(debugger),
                Err(error) => self.complain(error),
            }
        }
        self.perform_scene();
    }

    /// Runs the script until it has to wait: for a long move, an animation or an answer.
    pub(super) fn perform_scene(&mut self) {
        if let Some((left @ 1.., _)) = self.talk.as_mut().map(|talk| &mut talk.animation) {
            *left -= 1;
            self.debugger.go(self.debugger.step() + 1);
        }
        while !self.debugger.is_busy() && self.score.open.is_none() {
            let Some(talk) = self.talk.as_mut().filter(|talk| talk.animation.0 == 0 && talk.next_tick().is_some())
            else {
                return;
            };
            let (index, command) = (talk.next, talk.trace.script[talk.next].clone());
            talk.next += 1;
            let outcome = match command {
                Command::Step(steps @ 2..=ANIMATED) if index >= talk.paced_from => {
                    talk.animation = (steps, (ANIMATION / steps as u32).min(SLOWEST));
                    Ok(())
                }
                Command::Present(Presentation::Ask(_)) if index < talk.paced_from => Ok(()),
                Command::Present(Presentation::Say(_)) => {
                    (self.overlay, self.message) = (None, None);
                    self.execute(&command)
                }
                // The narration speaks for the script; the footer keeps the keys.
                Command::Set(_) | Command::Widen | Command::Pick(..) | Command::Break(_) => {
                    self.execute(&command).map(|()| self.message = None)
                }
                _ => self.execute(&command),
            };
            if let (Err(error), Some(talk)) = (outcome, &self.talk) {
                self.complain(talk.trace.error_at(index, &error.summary()));
            }
        }
    }
}
