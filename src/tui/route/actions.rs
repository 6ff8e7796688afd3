//! What each bound key does.

use crate::base::builtin::Shelf;
use crate::base::text::count;
use crate::debugger::Status;
use crate::debugger::command::Command;
use crate::engine::When;
use crate::tui::app::{App, Request};
use crate::tui::bindings::Action;
use crate::tui::panes::{Gesture, PaneId, Panes, next_variables};
use crate::tui::prompt::Prompt;
use crate::tui::scroll::cycled;
use crate::tui::subject::ContextChoice;
use crate::tui::theme::Role;

impl App {
    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Run(line) => self.run_line(line),
            Action::Play => self.toggle_play(),
            Action::Speed(by) => {
                self.time_bar.change_speed(by);
                self.say(Role::Value, format!("{} a second", count(self.time_bar.speed(), "step")));
            }
            Action::Focus(by) => {
                let focusable = self.panes.focusable(&self.model.subject());
                self.focus = cycled(&focusable, Some(&self.focus), by).unwrap_or(self.focus);
            }
            Action::Move(by) => self.send(self.focus, Gesture::Move(by)),
            Action::Page(by) if self.model.talk.is_some() => self.turn_scene(by),
            Action::Page(by) => self.send(self.focus, Gesture::Move(10 * by)),
            Action::Pan(by) if self.focus == PaneId::Pointers || !self.model.subject().follows_flow() => {
                self.send(PaneId::Pointers, Gesture::Pan(by))
            }
            Action::Pan(by) if self.panes.get(self.focus).can_pan() => self.send(self.focus, Gesture::Pan(by)),
            Action::Pan(by) => self.send(PaneId::Cfg, Gesture::Pan(by)),
            Action::Enter => self.send(self.focus, Gesture::Enter),
            Action::Send(PaneId::Array, gesture) if self.focus == PaneId::Changes => self.send(self.focus, gesture),
            Action::Send(PaneId::Cfg, gesture) => self.send(Panes::graph(&self.model.subject()), gesture),
            Action::Send(pane, gesture) => self.send(pane, gesture),
            Action::Variable(by) => {
                let subject = self.model.subject();
                self.model.selection.part = cycled(&subject.parts(), subject.part().as_ref(), by);
            }
            Action::Axis(axis) => {
                let subject = self.model.subject();
                let names = if subject.has_states() { next_variables(&subject, axis) } else { Vec::new() };
                self.plot(names);
            }
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Escape => {
                if !self.time_bar.playing && !self.model.debugger.is_busy() {
                    self.zoomed = false;
                }
                self.time_bar.playing = false;
                self.model.debugger.interrupt();
            }
            Action::Breakpoint => self.toggle_breakpoint(),
            Action::Context => self.next_context(),
            Action::Mop => {
                self.run_line(if self.model.debugger.options().mop { "set mop off" } else { "set mop on" });
            }
            Action::Level => self.switch_level(),
            Action::NextTheme => {
                let names: Vec<&str> = Shelf::Themes.files().map(|(name, _)| name).collect();
                let next = cycled(&names, Some(&self.model.look.theme.name.as_str()), 1).unwrap_or("dark");
                self.run_line(&format!("theme {next}"));
            }
            Action::Scene(by) => self.turn_scene(by),
            Action::CommandLine => self.prompt = Some(Prompt::default()),
            Action::Picker => self.request = Some(Request::Picker),
            Action::Suspend => self.request = Some(Request::Suspend),
        }
    }

    pub(super) fn send(&mut self, pane: PaneId, gesture: Gesture) {
        let effect = self.panes.get(pane).handle(gesture, &self.model.subject());
        self.apply(effect);
    }

    fn toggle_play(&mut self) {
        if self.score.on {
            return self.complain("in quiz mode, → asks about the next step; Q ends the quiz".to_string());
        }
        self.leave_script();
        self.overlay.take_if(|overlay| overlay.hides_run());
        self.time_bar.playing = !self.time_bar.playing && !self.model.debugger.is_busy();
        self.model.debugger.interrupt();
    }

    /// The two levels have different steps, so only the start and the fixpoint carry over.
    fn switch_level(&mut self) {
        let debugger = &self.model.debugger;
        if debugger.editing().is_some() {
            return self.complain("a pass keeps the nodes of its run; go back to that run to change them");
        }
        let was_by_blocks = debugger.program().is_by_blocks();
        let was_solved = debugger.status() == Status::Fixpoint;
        self.run_line(if was_by_blocks { "set nodes statements" } else { "set nodes blocks" });
        if self.model.debugger.program().is_by_blocks() == was_by_blocks {
            return;
        }
        if was_solved {
            self.command(&Command::Goto(None));
        }
        self.refresh();
        self.select(self.model.selection.node);
        let nodes =
            count(self.model.debugger.program().nodes.len(), if was_by_blocks { "statement" } else { "basic block" });
        let place = if was_solved { "run to its end" } else { "from step 0" };
        self.say(Role::Value, format!("{nodes}: branch {}, {place}", self.model.debugger.current() + 1));
    }

    fn toggle_breakpoint(&mut self) {
        let debugger = &self.model.debugger;
        let node = self.model.selection.node;
        let command = match debugger.breakpoints().iter().position(|point| point.node() == Some(node)) {
            Some(index) => Command::Delete(Some(index + 1)),
            None => Command::Break(format!("label {}", debugger.program().label(node))),
        };
        self.command(&command);
    }

    /// Goes round the step's context, the join of all, and each context that the selected block has.
    fn next_context(&mut self) {
        let selection = &mut self.model.selection;
        let contexts = self.model.debugger.engine().table(When::Now).contexts_of(selection.node);
        let mut choices = vec![ContextChoice::OfStep, ContextChoice::Joined];
        choices.extend(contexts.into_iter().map(ContextChoice::One));
        selection.context = cycled(&choices, Some(&selection.context), 1).unwrap_or_default();
        let choice = match selection.context {
            ContextChoice::OfStep => "the context of each step",
            ContextChoice::Joined => "the join of all contexts",
            ContextChoice::One(_) => "one context",
        };
        self.say(Role::Value, format!("A shows {choice}"));
    }
}
