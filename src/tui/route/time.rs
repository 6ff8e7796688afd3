//! What happens without input: long moves, playing, and a talk's animations.

use std::time::Duration;

use crate::debugger::Debugger;
use crate::tui::app::App;
use crate::tui::talk::Talk;
use crate::tui::views::Overlay;

/// The most frames a second. Faster play takes several steps for each frame.
const FRAME_RATE: usize = 30;

impl App {
    /// Whether the screen waits for work that [`App::tick`] does a slice at a time.
    pub fn is_working(&self) -> bool {
        self.model.debugger.is_busy() || self.overlay.as_ref().is_some_and(Overlay::is_working)
    }

    /// Does a slice of the debugger's work, or else of the view's.
    pub(in crate::tui) fn work(&mut self) {
        if self.model.debugger.is_busy() {
            self.model.debugger.work(1);
        } else if let Some(overlay) = &mut self.overlay {
            overlay.work();
        }
        if !self.is_working() {
            // The step may be the same, but there is more to show of it.
            self.model.moment.serial += 1;
        }
    }

    /// How long until [`App::tick`] has something to do; `None` while idle.
    pub fn next_tick(&self) -> Option<Duration> {
        if self.is_working() {
            Some(Duration::ZERO)
        } else if self.quiz.is_some() || self.is_held() {
            None
        } else if self.time_bar.playing {
            Some(Duration::from_secs(1) / self.time_bar.speed().min(FRAME_RATE) as u32)
        } else {
            self.model.talk.as_ref().and_then(Talk::next_tick)
        }
    }

    /// Whether the user has opened a view behind which steps would go unseen.
    fn is_held(&self) -> bool {
        self.overlay.as_ref().is_some_and(|overlay| overlay.hides_run() && !overlay.is_scripted)
    }

    pub fn tick(&mut self) {
        if self.is_working() {
            self.work();
        } else if self.is_held() {
            self.time_bar.playing = false;
        } else if self.time_bar.playing {
            self.lift_limit();
            let debugger = &mut self.model.debugger;
            let place = |debugger: &Debugger| (debugger.branch().leg, debugger.position());
            let before = place(debugger);
            self.time_bar.playing =
                debugger.play(self.time_bar.speed().div_ceil(FRAME_RATE)) && place(debugger) > before;
        } else {
            self.perform_scene();
        }
    }

    /// Does all that is pending, without waiting.
    pub fn settle(&mut self) {
        while !self.time_bar.playing && self.next_tick().is_some() {
            self.tick();
        }
        self.refresh();
    }
}
