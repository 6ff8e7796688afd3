//! A trace played as a talk, scene by scene. The user may leave the script at any time, and return to it.

use std::ops::Range;
use std::time::Duration;

use crate::debugger::command::{Command, Presentation};
use crate::trace::Trace;

/// A `step` of up to this many is shown one by one, within about `ANIMATION`.
const ANIMATED: usize = 60;
const ANIMATION: Duration = Duration::from_millis(1800);
const SLOWEST: Duration = Duration::from_millis(400);

pub struct Talk {
    pub trace: Trace,
    scenes: Vec<Range<usize>>,
    scene: usize,
    /// The index of the next command.
    next: usize,
    /// Commands before this one only restore a state, so they run without animation or questions.
    paced_from: usize,
    /// The single steps that are left of an animated `step`, and the time for each.
    steps_left: usize,
    pace: Duration,
    /// Whether the user has moved since the script last did.
    strayed: bool,
}

impl Talk {
    pub fn new(trace: Trace) -> Self {
        let scenes = trace.scenes();
        Self { trace, scenes, scene: 0, next: 0, paced_from: 0, steps_left: 0, pace: Duration::ZERO, strayed: false }
    }

    pub fn title(&self) -> &str {
        self.trace.title.as_deref().unwrap_or("Replay")
    }

    /// The current scene, from 0.
    pub fn scene(&self) -> usize {
        self.scene
    }

    pub fn scene_count(&self) -> usize {
        self.scenes.len()
    }

    pub fn has_strayed(&self) -> bool {
        self.strayed
    }

    pub fn narration(&self, scene: usize) -> &str {
        for command in &self.trace.script[self.scenes[scene].clone()] {
            if let Command::Present(Presentation::Say(text)) = command {
                return text;
            }
        }
        ""
    }

    /// Drops the rest of the scene, because the user has taken over.
    pub fn leave(&mut self) {
        self.strayed = true;
        self.next = self.scenes[self.scene].end;
        self.steps_left = 0;
    }

    /// The scene that turning by `by` leads to. Off the script, turning back returns to the current scene.
    pub fn turned(&self, by: isize) -> Option<usize> {
        let neighbour = self.scene.checked_add_signed(by).filter(|&scene| scene < self.scenes.len());
        if self.strayed && (by < 0 || neighbour.is_none()) { Some(self.scene) } else { neighbour }
    }

    /// Returns whether the script can go on from where the run is. If not, the run must start anew.
    pub fn enter(&mut self, scene: usize, run_is_busy: bool) -> bool {
        let commands = &self.scenes[scene];
        let is_at_rest = !self.strayed && self.steps_left == 0 && !run_is_busy;
        let goes_on = is_at_rest && scene >= self.scene && self.next <= commands.start;
        let is_forward = scene > self.scene || (goes_on && scene == 0);
        self.paced_from = if is_forward { commands.start } else { commands.end };
        self.scene = scene;
        self.strayed = false;
        self.steps_left = 0;
        if !goes_on {
            self.next = 0;
        }
        goes_on
    }

    /// How long until there is something to do; `None` at the end of the scene.
    pub fn next_tick(&self) -> Option<Duration> {
        if self.steps_left > 0 {
            Some(self.pace)
        } else {
            (self.next < self.scenes[self.scene].end).then_some(Duration::ZERO)
        }
    }

    /// Counts off one step of an animation, if one is under way.
    pub fn take_animated_step(&mut self) -> bool {
        let is_animating = self.steps_left > 0;
        self.steps_left = self.steps_left.saturating_sub(1);
        is_animating
    }

    /// The next command with its index; `None` during an animation and at the end of the scene.
    pub fn take_command(&mut self) -> Option<(usize, Command)> {
        while self.steps_left == 0 && self.next < self.scenes[self.scene].end {
            let index = self.next;
            let command = &self.trace.script[self.next];
            let is_paced = index >= self.paced_from;
            self.next += 1;
            if is_paced && let Command::Step(steps @ 2..=ANIMATED) = *command {
                self.steps_left = steps;
                self.pace = (ANIMATION / steps as u32).min(SLOWEST);
            } else if is_paced || !matches!(command, Command::Present(Presentation::Ask(_))) {
                return Some((index, command.clone()));
            }
        }
        None
    }
}
