//! Carries out commands, and the effects that components ask for.

use std::path::Path;
use std::rc::Rc;

use serde_json::Value;

use super::visible::unseen;
use crate::base::error::{Error, Result};
use crate::base::host;
use crate::base::index::Idx;
use crate::base::text::{count, join};
use crate::debugger::Status;
use crate::debugger::command::{Command, Presentation, View};
use crate::flow::Program;
use crate::trace::{expect, save};
use crate::tui::app::{App, Request};
use crate::tui::effect::Effect;
use crate::tui::panes::PaneId;
use crate::tui::prompt::Prompt;
use crate::tui::quiz::QuizForm;
use crate::tui::spotlight;
use crate::tui::subject::ContextChoice;
use crate::tui::theme::Role;
use crate::tui::views::{self, Overlay};

impl App {
    pub fn run_line(&mut self, line: &str) {
        match Command::parse_line(line) {
            Ok(command) => self.command(&command),
            Err(cause) => self.complain(cause),
        }
    }

    /// A command from the user. If it changes the run, the user thereby leaves a lesson's script.
    pub(super) fn command(&mut self, command: &Command) {
        if !matches!(command, Command::Present(_)) {
            self.leave_script();
            // Turning widening on is best seen while the run keeps playing.
            if *command != Command::Widen {
                self.time_bar.playing = false;
            }
        }
        let outcome = if self.score.on && *command == Command::Step(1) && !self.model.debugger.has_edits_next() {
            self.ask("")
        } else {
            if matches!(command, Command::Step(_)) {
                self.lift_limit();
            }
            self.execute(command)
        };
        if let Err(error) = outcome {
            self.complain(error);
        }
    }

    pub fn execute(&mut self, command: &Command) -> Result<()> {
        self.model.debugger.begin(command)?;
        self.follow_program();
        match command {
            Command::Present(presentation) => self.present(presentation)?,
            Command::Set(_) | Command::Break(_) | Command::Delete(_) | Command::Pass(_) => self.invalidate(),
            // Most moves take so little work that they can end before the next frame.
            Command::Step(_)
            | Command::Back(_)
            | Command::Goto(_)
            | Command::GotoPass(_)
            | Command::Next(_)
            | Command::Previous(_)
            | Command::Continue
            | Command::ReverseContinue
            | Command::Pick(..)
            | Command::Widen
            | Command::Switch(_) => self.model.debugger.work(4),
        }
        self.relay_message();
        Ok(())
    }

    fn present(&mut self, presentation: &Presentation) -> Result<()> {
        match presentation {
            // A talk shows the text as narration.
            Presentation::Say(_) if self.model.talk.is_some() => {
                self.message = None;
                self.model.selection.spots.clear();
                self.model.selection.sought = None;
            }
            // A talk is checked at its own size, by `replay --headless`.
            Presentation::Visible(text) if self.model.talk.is_none() && !self.is_visible(text) => {
                return Err(Error::new(unseen(text)));
            }
            Presentation::Visible(text) => {
                self.refresh();
                self.model.selection.sought = Some(text.clone());
            }
            Presentation::Say(text) => self.say(Role::Value, text),
            Presentation::Ask(text) => self.ask(text)?,
            Presentation::Expect(wanted) => self.expect(wanted),
            Presentation::Plot(names) => {
                self.model.debugger.program().check_variables(names)?;
                self.plot(names.clone());
            }
            Presentation::Show(View::Plot) => self.open_plot(),
            Presentation::Show(view) => {
                self.overlay = views::open(*view);
                if self.overlay.is_none() {
                    self.zoomed = false;
                }
            }
            Presentation::Select(label, part) | Presentation::Why(label, part) => {
                // A move that has not been drawn yet would otherwise take the panes back to its own block.
                self.refresh();
                self.select(self.model.debugger.program().node(label)?);
                self.model.selection.part = part.clone();
                if matches!(presentation, Presentation::Why(..)) {
                    self.overlay = Some(views::why());
                }
            }
            Presentation::Compare(other) => {
                self.overlay = Some(match self.model.debugger.compare_programs(*other)? {
                    Some(outcomes) => views::compare_programs(outcomes),
                    None => views::compare(self.model.debugger.compare(*other)?),
                });
            }
            Presentation::Samples(wanted) => {
                let is_on = wanted.unwrap_or(!self.model.selection.shows_samples);
                if is_on {
                    self.model.debugger.check_samples()?;
                }
                self.refresh();
                self.model.selection.shows_samples = is_on;
                self.select(self.model.selection.node);
            }
            Presentation::Witness(label, number) => {
                let (alarms, record) = self.model.debugger.witness(label, *number)?;
                self.refresh();
                self.select(self.model.debugger.program().node(label)?);
                self.overlay = Some(views::witness(&alarms.runner, &record));
            }
            Presentation::Open(name) => self.request = Some(Request::Open(host::typed_path(name))),
            Presentation::Save(name) => {
                let path = host::typed_path(name);
                if host::can_replace(&path) {
                    self.replacing = Some(path);
                } else {
                    self.save(&path);
                }
            }
            Presentation::Theme(name) => {
                self.model.look.wear(name)?;
                self.say(Role::Value, format!("theme {name}"));
            }
            Presentation::Edit => self.request = Some(Request::Edit),
            Presentation::Quiz => self.toggle_quiz(),
            Presentation::Quit => self.request = Some(Request::Quit),
        }
        Ok(())
    }

    /// Chooses the plot's variables, and brings it into view.
    pub(super) fn plot(&mut self, names: Vec<String>) {
        self.refresh();
        self.model.selection.plotted = names;
        match &self.overlay {
            Some(overlay) if overlay.is(View::Plot) => {}
            None if self.model.subject().has_relations() => {
                if self.zoomed || matches!(self.focus, PaneId::Cfg | PaneId::Contexts) {
                    self.focus = PaneId::Plot;
                }
            }
            _ => self.open_plot(),
        }
    }

    /// Opened from a comparison, the plot shows its two branches.
    fn open_plot(&mut self) {
        self.overlay = match self.overlay.as_ref().and_then(Overlay::comparison) {
            Some(comparison) => Some(views::compared_plot(comparison, self.model.debugger.program().clone())),
            None => views::open(View::Plot),
        };
    }

    pub(super) fn apply(&mut self, effects: impl IntoIterator<Item = Effect>) {
        for effect in effects {
            match effect {
                Effect::Run(command) => self.command(&command),
                Effect::Select(node) => self.select(node),
                Effect::SelectContext(context) => {
                    self.model.selection.context = context.map_or(ContextChoice::Joined, ContextChoice::One);
                    // The selected block stays if A still lists it.
                    self.select(self.model.subject().listed_neighbour(0));
                }
                Effect::SelectPart(part) => self.model.selection.part = part,
                Effect::Jump(step, cell, part) => {
                    self.command(&Command::Goto(Some(step)));
                    self.model.selection.part = part;
                    if self.model.selection.context.fixed().is_some() {
                        let contexts = self.model.debugger.engine().context_count();
                        self.model.selection.context = match cell.context {
                            Some(context) if context.index() < contexts => ContextChoice::One(context),
                            Some(_) | None => ContextChoice::OfStep,
                        };
                    }
                    self.select(cell.node);
                }
                Effect::OpenWhy => self.overlay = Some(views::why()),
                Effect::OpenValues(spec) => self.overlay = Some(views::values(spec)),
                Effect::OpenPrompt(text) => self.prompt = Some(Prompt::with(&text)),
                Effect::CloseView => self.overlay = None,
                Effect::Complain(cause) => self.complain(cause),
            }
        }
    }

    fn expect(&mut self, wanted: &Value) {
        let failures = expect::failures(&mut self.model.debugger, wanted);
        if self.model.talk.is_some() {
            self.refresh();
            self.model.selection.spots.extend(spotlight::of_expectation(&self.model.debugger, wanted));
            self.panes.get(PaneId::Array).follow(self.model.selection.followed);
        }
        if !failures.is_empty() {
            self.say(Role::Error, format!("✗ step {}: {}", self.model.debugger.position(), join(failures, "; ")));
        } else if self.message.is_none() && self.model.talk.is_none() {
            self.say(Role::Good, "✓ as expected");
        }
    }

    pub(super) fn save(&mut self, path: &Path) {
        match save(&self.model.debugger, path) {
            Ok(()) => self.say(Role::Good, format!("✓ saved; play it with: dfa-tui replay {}", path.display())),
            Err(error) => self.complain(error),
        }
    }

    fn ask(&mut self, lead: &str) -> Result<()> {
        let mut quiz = QuizForm::new(&mut self.model.debugger, lead, self.model.talk.is_some())?;
        // A script may ask again at once, and the question then takes the footer.
        quiz.feedback = self.quiz_outcome.take();
        self.quiz = Some(quiz);
        // A view may show both sides of a block, or later rounds.
        self.overlay = None;
        Ok(())
    }

    pub(super) fn toggle_quiz(&mut self) {
        self.score.on = !self.score.on;
        self.time_bar.playing = false;
        if self.score.on {
            self.say(Role::Value, "quiz mode: → asks about each step before it shows it");
        } else {
            self.say(Role::Value, format!("the quiz is over: {} of {} right", self.score.right, self.score.asked));
        }
    }

    pub(super) fn leave_script(&mut self) {
        if let Some(talk) = &mut self.model.talk {
            talk.leave();
        }
    }

    /// Doubles the step limit if the run stands at it: a user who steps on from there wants to go on.
    pub(super) fn lift_limit(&mut self) {
        let debugger = &mut self.model.debugger;
        let overflows = debugger.engine().steering().is_some_and(|steering| steering.stop().is_some());
        if debugger.status() != Status::Limit || overflows {
            return;
        }
        let limit = (2 * debugger.limit()).max(1000);
        if debugger.begin(&Command::Set(vec![("max-steps".to_string(), limit.to_string())])).is_ok() {
            let steps = count(debugger.limit(), "step");
            self.say(Role::Value, format!("the limit is now {steps}"));
        }
        self.invalidate();
    }

    /// Runs a changed text. One with an error is shown as such, and the last good run stays.
    pub fn reload(&mut self, text: Result<String>) {
        let old = self.model.debugger.source();
        let is_stale =
            self.model.debugger.options().analysis.written.as_ref().is_some_and(|written| written.is_stale());
        if !is_stale && text.as_ref().is_ok_and(|text| *text == old.text) {
            if self.broken {
                self.broken = false;
                self.overlay = None;
            }
            return;
        }
        let parse = |text: &str| Program::parse_as(&old.name, text, self.model.debugger.options().dialect);
        match text.and_then(|text| self.model.debugger.reloaded(Rc::new(parse(&text)?))) {
            Ok(debugger) => {
                let shows_samples = self.model.selection.shows_samples;
                self.model.talk = None;
                self.adopt(debugger);
                self.model.selection.shows_samples = shows_samples;
            }
            Err(error) => {
                self.broken = true;
                self.overlay = Some(views::broken_file(error));
            }
        }
    }
}
