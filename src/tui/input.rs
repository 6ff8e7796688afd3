//! Sends keys and clicks to whatever has the floor: a question, the command line, a view, or the panes.

use crossterm::event::{Event, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::app::{App, Request, Target};
use super::keys::{self, Action, Key};
use super::panes::Pane;
use super::theme::Role;
use crate::debugger::command::Command;

impl App {
    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) => {
                if let Some(key) = Key::of(*key) {
                    self.press(key);
                }
            }
            Event::Paste(text) => self.paste(text),
            Event::Mouse(mouse) => self.point(*mouse),
            _ => {}
        }
    }

    /// Pasted text goes into the line that is being typed. It never acts as keys.
    fn paste(&mut self, text: &str) {
        if let Some(round) = &mut self.score.open {
            round.paste(text);
        } else if let Some(prompt) = &mut self.prompt {
            prompt.paste(text);
        } else {
            self.message = Some((
                Role::Value,
                "the paste was ignored; press : to paste a command, or e to edit the program".to_string(),
            ));
        }
    }

    pub(super) fn press(&mut self, key: Key) {
        self.refresh();
        self.message = None;
        if key == Key::Ctrl('c') {
            self.request = Some(Request::Quit);
        } else if key == Key::Ctrl('z') {
            self.act(Action::Suspend);
        } else if let Some(path) = self.replacing.take() {
            match key {
                Key::Char('y') | Key::Char('Y') => self.save(path),
                _ => self.message = Some((Role::Value, "nothing was saved".to_string())),
            }
        } else if self.score.open.is_some() {
            self.answer_key(key);
        } else if self.prompt.is_some() {
            self.command_key(key);
        } else if !self.overlay_key(key) {
            keys::action(key).into_iter().for_each(|action| self.act(action));
        }
    }

    fn command_key(&mut self, key: Key) {
        let Some(mut prompt) = self.prompt.take() else { return };
        match key {
            Key::Esc => return,
            Key::Backspace | Key::Enter if prompt.text.trim().is_empty() => return,
            Key::Enter => {
                self.history.retain(|line| *line != prompt.text);
                self.history.push(prompt.text.clone());
                return self.run_line(&prompt.text);
            }
            Key::Tab => prompt.complete(),
            _ => prompt.edit(key, &self.history),
        }
        self.prompt = Some(prompt);
    }

    fn point(&mut self, mouse: MouseEvent) {
        let under: Vec<(Rect, Target)> = self
            .targets
            .iter()
            .rev()
            .filter(|(area, _)| area.contains(Position::new(mouse.column, mouse.row)))
            .copied()
            .collect();
        let pane =
            under.iter().find_map(|(_, target)| if let Target::Pane(pane) = target { Some(*pane) } else { None });
        match (mouse.kind, under.first().copied()) {
            _ if self.score.open.is_some() || self.replacing.is_some() => {}
            (MouseEventKind::ScrollDown, top) => self.wheel(pane, top, 1),
            (MouseEventKind::ScrollUp, top) => self.wheel(pane, top, -1),
            (MouseEventKind::ScrollRight, _) => self.panes.cfg.pan(4, 0),
            (MouseEventKind::ScrollLeft, _) => self.panes.cfg.pan(-4, 0),
            (
                MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left),
                Some((bar, Target::Timeline)),
            ) => {
                let columns = usize::from(bar.width).saturating_sub(1).max(1);
                self.command(&Command::Goto(Some(
                    (usize::from(mouse.column - bar.x) * self.horizon() + columns / 2) / columns,
                )));
            }
            (MouseEventKind::Down(MouseButton::Left), Some((_, target))) => self.click(pane, target),
            _ => {}
        }
    }

    /// A click selects, and a click on what is selected acts like Enter.
    fn click(&mut self, pane: Option<Pane>, target: Target) {
        let was_focused = pane == Some(self.focus);
        (self.message, self.prompt) = (None, None);
        self.focus = pane.filter(|pane| Pane::focusable(self.debugger.program()).contains(pane)).unwrap_or(self.focus);
        match target {
            Target::Block(node) if was_focused && node == self.selected => self.act(Action::Enter),
            Target::Block(node) if self.debugger.program().nodes.get(node).is_some() => self.selected = node,
            Target::Item(index) if was_focused && index == self.panes.worklist.cursor => self.act(Action::Enter),
            Target::Item(index) => self.panes.worklist.move_to(index),
            Target::Context(context) => {
                self.choose_context(context.filter(|&id| id < self.debugger.engine().context_count()))
            }
            Target::Row(index) => self.click_row(index),
            Target::Key(key) => self.press(key),
            _ => {}
        }
    }

    fn wheel(&mut self, pane: Option<Pane>, top: Option<(Rect, Target)>, by: isize) {
        match (pane, top) {
            (_, Some((_, Target::Timeline))) => self.run_line(if by > 0 { "step" } else { "back" }),
            _ if self.overlay.is_some() => self.scroll_overlay(3 * by),
            (Some(pane), _) => self.panes.scroll(pane, 2 * by),
            _ => {}
        }
    }
}
