//! What keys and commands do.

use std::path::PathBuf;

use super::app::{App, Request, SPEEDS};
use super::keys::Action;
use super::panes::Pane;
use super::prompt::Prompt;
use super::theme::Role;
use super::views::{Kind, Overlay};
use crate::base::builtin::Shelf;
use crate::base::error::Result;
use crate::base::files;
use crate::base::index::Idx;
use crate::base::text::{count, join};
use crate::debugger::command::{Command, Presentation, View};
use crate::flow::NodeId;
use crate::trace::{expect, save};

/// The item `by` places on, going round.
pub fn cycled<T: PartialEq + Clone>(items: &[T], current: Option<&T>, by: isize) -> Option<T> {
    let index = items.iter().position(|item| Some(item) == current).map_or(0, |index| index as isize + by);
    items.get(index.rem_euclid(items.len().max(1) as isize) as usize).cloned()
}

impl App {
    pub fn run_line(&mut self, line: &str) {
        match Command::parse_line(line) {
            Ok(command) => self.command(&command),
            Err(cause) => self.complain(cause),
        }
    }

    /// A command from the user, who thereby leaves a lesson's script.
    pub(super) fn command(&mut self, command: &Command) {
        if !matches!(command, Command::Present(_)) {
            self.talk.iter_mut().for_each(super::talk::Talk::leave);
            // Turning widening on is best seen while the run keeps playing.
            self.playing &= matches!(command, Command::Widen);
        }
        let outcome = match command {
            Command::Step(1) if self.score.on => self.ask(""),
            Command::Step(_) => {
                self.lift_limit();
                self.execute(command)
            }
            _ => self.execute(command),
        };
        outcome.unwrap_or_else(|error| self.complain(error));
    }

    pub fn execute(&mut self, command: &Command) -> Result<()> {
        self.debugger.begin(command)?;
        match command {
            Command::Present(presentation) => self.present(presentation)?,
            Command::Set(_) | Command::Break(_) | Command::Delete(_) => self.invalidate(),
            // Most moves are over before a frame could show them.
            _ => self.debugger.work(4),
        }
        self.debugger.take_message().into_iter().for_each(|message| self.message = Some((Role::Value, message)));
        Ok(())
    }

    fn present(&mut self, presentation: &Presentation) -> Result<()> {
        match presentation {
            Presentation::Say(text) => self.message = Some((Role::Value, text.clone())).filter(|_| self.talk.is_none()),
            Presentation::Ask(text) => self.ask(text)?,
            Presentation::Expect(wanted) => {
                let failures = expect::failures(&mut self.debugger, wanted);
                self.message = match failures.is_empty() {
                    true => {
                        self.message.take().or(self.talk.is_none().then(|| (Role::Good, "✓ as expected".to_string())))
                    }
                    false => Some((Role::Error, format!("✗ step {}: {}", self.debugger.step(), join(failures, "; ")))),
                };
            }
            Presentation::Show(View::Panes) => (self.overlay, self.zoomed) = (None, false),
            Presentation::Show(view) => self.open(Kind::View(*view)),
            Presentation::Select(label, part) | Presentation::Why(label, part) => {
                self.select(self.debugger.program().node(*label)?);
                self.part = part.clone();
                if matches!(presentation, Presentation::Why(..)) {
                    self.open(Kind::Why);
                }
            }
            Presentation::Compare(other) => {
                let comparison = self.debugger.compare(*other)?;
                self.open(Kind::Comparison(comparison));
            }
            Presentation::Save(name) => match files::typed_path(name) {
                path if crate::base::output::check(&path).is_ok() && path.exists() => self.replacing = Some(path),
                path => self.save(path),
            },
            Presentation::Theme(name) => {
                self.look.wear(name)?;
                self.message = Some((Role::Value, format!("theme {name}")));
            }
            Presentation::Edit => self.request = Some(Request::Edit),
            Presentation::Quiz => self.toggle_quiz(),
            Presentation::Quit => self.request = Some(Request::Quit),
        }
        Ok(())
    }

    pub(super) fn save(&mut self, path: PathBuf) {
        match save(&self.debugger, &path) {
            Ok(()) => {
                self.message = Some((Role::Good, format!("✓ saved; play it with: dfa-tui replay {}", path.display())))
            }
            Err(error) => self.complain(error),
        }
    }

    pub(super) fn open(&mut self, kind: Kind) {
        self.overlay = Some(Overlay::new(kind));
    }

    pub(super) fn select(&mut self, node: NodeId) {
        self.selected = node;
        self.panes.follow(node);
    }

    pub(super) fn act(&mut self, action: Action) {
        let program = self.debugger.program().clone();
        match action {
            Action::Run(line) => self.run_line(line),
            Action::Play if self.score.on => {
                self.complain("in quiz mode, → asks about the next step; Q ends the quiz".to_string())
            }
            Action::Play => {
                self.talk.iter_mut().for_each(super::talk::Talk::leave);
                self.playing = !self.playing && !self.debugger.is_busy();
                self.debugger.interrupt();
            }
            Action::Speed(by) => {
                self.speed = self.speed.saturating_add_signed(by).min(SPEEDS.len() - 1);
                self.message = Some((Role::Value, format!("{} a second", count(SPEEDS[self.speed], "step"))));
            }
            Action::Focus(by) => {
                self.focus = cycled(&Pane::focusable(&program), Some(&self.focus), by).unwrap_or(self.focus)
            }
            Action::Move(by) => self.move_cursor(by),
            Action::Page(by) if self.talk.is_some() => self.act(Action::Scene(by)),
            Action::Page(by) => self.move_cursor(10 * by),
            Action::Pan(by) => self.panes.cfg.pan(by, 0),
            Action::Variable(by) => {
                self.part = cycled(&self.parts(), self.part.clone().or_else(|| self.variable()).as_ref(), by)
            }
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Enter => self.enter(),
            Action::Escape => {
                self.zoomed &= self.playing || self.debugger.is_busy();
                self.playing = false;
                self.debugger.interrupt();
            }
            Action::Breakpoint => {
                match self.debugger.breakpoints().iter().position(|point| point.node() == Some(self.selected)) {
                    Some(index) => self.command(&Command::Delete(Some(index + 1))),
                    None => self.command(&Command::Break(format!("label {}", program.label(self.selected)))),
                }
            }
            Action::Sides => {
                self.panes.array.both_sides = !self.panes.array.both_sides;
                self.panes.array.wanted = Some(self.panes.followed);
            }
            Action::Context => {
                let own = self
                    .debugger
                    .engine()
                    .table(crate::engine::When::Now)
                    .contexts_of(self.selected)
                    .into_iter()
                    .map(Some);
                self.context =
                    cycled(&[None].into_iter().chain(own).collect::<Vec<_>>(), Some(&self.context), 1).flatten();
            }
            Action::Mop => self.run_line(if self.debugger.options().mop { "set mop off" } else { "set mop on" }),
            Action::Compact => self.panes.cfg.toggle_form(),
            Action::NextTheme => {
                let names: Vec<&str> = Shelf::Themes.files().map(|(name, _)| name).collect();
                self.run_line(&format!(
                    "theme {}",
                    cycled(&names, Some(&self.look.theme.name.as_str()), 1).unwrap_or("dark")
                ));
            }
            Action::Scene(by) => self.turn_scene(by),
            Action::CommandLine => self.prompt = Some(Prompt::default()),
            Action::Picker => self.request = Some(Request::Picker),
            Action::Suspend => self.request = Some(Request::Suspend),
        }
    }

    pub(super) fn move_cursor(&mut self, by: isize) {
        let program = self.debugger.program().clone();
        let moved = |index: usize, len: usize| index.saturating_add_signed(by).min(len.saturating_sub(1));
        match self.focus {
            Pane::Worklist => {
                self.panes.worklist.move_to(moved(self.panes.worklist.cursor, self.debugger.engine().pending(0).1))
            }
            Pane::Contexts => self.move_in_contexts(by),
            Pane::Array => self.move_in_array(by),
            _ => self.select(crate::flow::NodeId::new(moved(self.selected.index(), program.nodes.len()))),
        }
    }

    pub(super) fn move_in_array(&mut self, by: isize) {
        let rows = self.array_rows();
        let index = rows.iter().position(|&node| node == self.selected).unwrap_or(0);
        self.select(rows[index.saturating_add_signed(by).min(rows.len() - 1)]);
    }

    fn enter(&mut self) {
        let (cursor, program) = (self.panes.worklist.cursor, self.debugger.program());
        match self.debugger.engine().pending(cursor + 1).0.into_iter().nth(cursor) {
            _ if self.focus != Pane::Worklist => self.open(Kind::Why),
            Some(item) => self.command(&Command::Pick(
                item.from.iter().chain([&item.to]).map(|&node| program.label(node)).collect(),
                item.context,
            )),
            None => self.complain("the worklist is empty".to_string()),
        }
    }
}
