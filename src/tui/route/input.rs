//! Sends a key or click to the first of these that is open: a question, the command line, a view, the panes.

use ratatui::layout::Position;

use crate::base::index::Idx;
use crate::debugger::command::Command;
use crate::tui::app::{App, Request};
use crate::tui::bindings::{self, Action};
use crate::tui::input::{Input, Key, Mouse};
use crate::tui::paint::{Target, target_at};
use crate::tui::panes::{Gesture, PaneId};
use crate::tui::prompt::PromptState;
use crate::tui::quiz::{QuizForm, QuizState};
use crate::tui::talk::Talk;
use crate::tui::theme::Role;
use crate::tui::views::Reply;

impl App {
    pub fn handle(&mut self, input: &Input) {
        match input {
            Input::Key(key) => self.press(*key),
            Input::Paste(text) => self.paste(text),
            Input::Mouse(mouse, position) => self.point(*mouse, *position),
        }
    }

    /// Pasted text goes into the line that is being typed. It never acts as keys.
    fn paste(&mut self, text: &str) {
        if let Some(quiz) = &mut self.quiz {
            quiz.paste(text);
        } else if let Some(prompt) = &mut self.prompt {
            prompt.paste(text);
        } else {
            self.quiz_outcome = None;
            self.say(Role::Value, "the paste was ignored; press : to paste a command, or e to edit the program");
        }
    }

    pub fn press(&mut self, key: Key) {
        self.refresh();
        self.message = None;
        self.quiz_outcome = None;
        if key == Key::Ctrl('c') {
            self.request = Some(Request::Quit);
        } else if key == Key::Ctrl('z') {
            self.act(Action::Suspend);
        } else if let Some(path) = self.replacing.take() {
            if matches!(key, Key::Char('y' | 'Y')) {
                self.save(&path);
            } else {
                self.say(Role::Value, "nothing was saved");
            }
        } else if let Some(quiz) = self.quiz.take() {
            self.press_in_quiz(quiz, key);
        } else if let Some(mut prompt) = self.prompt.take() {
            match prompt.press(key, &mut self.history) {
                PromptState::Typing => self.prompt = Some(prompt),
                PromptState::Cancelled => {}
                PromptState::Entered(line) => self.run_line(&line),
            }
        } else {
            if let Some(overlay) = &mut self.overlay {
                match overlay.press(key, &self.model.subject()) {
                    Reply::Taken(effects) => return self.apply(effects),
                    Reply::CloseAndPass => self.overlay = None,
                    Reply::Pass => {}
                }
            }
            if let Some(action) = bindings::action(key) {
                self.act(action);
            }
        }
    }

    fn press_in_quiz(&mut self, mut quiz: QuizForm, key: Key) {
        match quiz.press(key, &self.model.debugger, &mut self.score) {
            QuizState::Asking => self.quiz = Some(quiz),
            QuizState::Skipped => self.reveal_step(),
            QuizState::Answered => {
                self.reveal_step();
                self.quiz_outcome = Some(quiz.summary());
            }
            QuizState::Back => {
                // The question stays if there is no scene to go back to.
                self.quiz = Some(quiz);
                self.turn_scene(-1);
            }
            QuizState::Left if self.score.on => self.toggle_quiz(),
            QuizState::Left => {}
        }
    }

    /// Takes the step that was asked about, unless a script is running, which takes its own steps.
    fn reveal_step(&mut self) {
        if self.model.talk.as_ref().is_none_or(Talk::has_strayed) {
            self.model.debugger.step_once();
        }
    }

    fn point(&mut self, mouse: Mouse, position: Position) {
        if self.quiz.is_some() || self.replacing.is_some() {
            return;
        }
        let pane = self.pane_areas.iter().find(|(_, area)| area.contains(position)).map(|&(pane, _)| pane);
        let under = target_at(&self.targets, position);
        let target = under.map(|(_, target)| target);
        match (mouse, under) {
            (Mouse::ScrollDown, _) => self.wheel(pane, target, 1),
            (Mouse::ScrollUp, _) => self.wheel(pane, target, -1),
            (Mouse::ScrollRight, _) => self.act(Action::Pan(4)),
            (Mouse::ScrollLeft, _) => self.act(Action::Pan(-4)),
            (Mouse::Click | Mouse::Drag, Some((bar, Target::TimeBar))) => {
                let step = self.time_bar.step_at(&self.model.subject(), bar, position.x);
                self.command(&Command::Goto(Some(step)));
            }
            (Mouse::Click, Some((_, target))) => self.click(pane, target),
            _ => {}
        }
    }

    /// A click selects, and a click on what is selected acts like Enter.
    fn click(&mut self, pane: Option<PaneId>, target: Target) {
        let was_focused = pane == Some(self.focus);
        self.message = None;
        self.quiz_outcome = None;
        self.prompt = None;
        if let Some(pane) = pane
            && self.panes.get(pane).takes_focus(&self.model.subject())
        {
            self.focus = pane;
        }
        match target {
            Target::Block(node) if was_focused && node == self.model.selection.node => self.act(Action::Enter),
            // The last frame may be of a program that has since been reloaded.
            Target::Block(node) | Target::Part(node, _)
                if node.index() >= self.model.debugger.program().nodes.len() => {}
            Target::Part(node, row) => {
                let before = (self.model.selection.node, self.model.selection.part.clone());
                self.model.selection.point_at(node);
                self.send(PaneId::Array, Gesture::Click { row, was_focused });
                if was_focused && before == (node, self.model.selection.part.clone()) {
                    self.act(Action::Enter);
                }
            }
            Target::Block(node) => self.model.selection.point_at(node),
            Target::Row(row) => {
                if let Some(pane) = pane {
                    self.send(pane, Gesture::Click { row, was_focused });
                } else if let Some(overlay) = &mut self.overlay {
                    let effects = overlay.click(row, &self.model.subject());
                    self.apply(effects);
                }
            }
            Target::Key(key) => self.press(key),
            Target::TimeBar | Target::Nothing => {}
        }
    }

    fn wheel(&mut self, pane: Option<PaneId>, target: Option<Target>, by: isize) {
        if target == Some(Target::TimeBar) {
            self.run_line(if by > 0 { "step" } else { "back" });
        } else if let Some(overlay) = &mut self.overlay {
            overlay.wheel(3 * by, &self.model.subject());
        } else if let Some(pane) = pane {
            self.send(pane, Gesture::Wheel(2 * by));
        }
    }
}
