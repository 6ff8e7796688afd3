//! Carries commands out: starts a move, or changes the breakpoints, the options or the branch.

use std::rc::Rc;

use super::branch::Branch;
use super::breakpoint::Breakpoint;
use super::catalog::{self, Written};
use super::choices::Widen;
use super::command::{Command, Landmark, Presentation};
use super::goal::{Goal, Until};
use super::options::{self, Options, Reach};
use super::prepare::{graph_of, is_same_graph, is_same_subject, subject};
use super::setup;
use super::stage::{Stage, start};
use super::state::{Debugger, index};
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::context::{ALL_CALLS, Graph};
use crate::engine::Engine;
use crate::engine::data::{Cell, Item};
use crate::flow::{Label, Program, Statements};

impl Debugger {
    /// Starts a command. A move is only begun: [`Debugger::work`] carries it out.
    pub fn begin(&mut self, command: &Command) -> Result<()> {
        let place = (self.branch().leg, self.position());
        self.goal = None;
        self.is_interrupted = false;
        self.message = None;
        match command {
            Command::Step(steps) => self.advance(*steps),
            Command::Back(steps) => self.retreat(*steps),
            Command::Goto(Some(step)) => self.head_for(*step),
            Command::Goto(None) => self.head_for_end(),
            Command::GotoPass(number) => self.enter_leg(index(*number, self.branch().legs.len(), "run")?, 0),
            Command::Next(Landmark::Pass) => self.turn_pass(true)?,
            Command::Previous(Landmark::Pass) => self.turn_pass(false)?,
            Command::Next(landmark) => self.search_forward(Until::At(*landmark)),
            Command::Previous(landmark) => self.search_backward(Until::At(*landmark)),
            Command::Continue
                if self.breakpoints.is_empty() && self.dormant.is_empty() && self.followed().is_none() =>
            {
                self.head_for_end()
            }
            Command::Continue => self.search_forward(Until::Breakpoint),
            Command::ReverseContinue => self.search_backward(Until::Breakpoint),
            Command::Pass(passes) => self.add_passes(passes)?,
            Command::Break(text) => self.add_breakpoint(text)?,
            Command::Delete(None) => {
                self.breakpoints.clear();
                self.dormant.clear();
            }
            Command::Delete(Some(number)) => {
                let removed = self.breakpoints.remove(index(*number, self.breakpoints.len(), "breakpoint")?);
                self.message = Some(format!("removed the breakpoint {}", removed.text));
            }
            Command::Switch(number) => self.enter(index(*number, self.branches.len(), "branch")?),
            Command::Pick(labels, context) => self.pick(labels, context.as_deref())?,
            Command::Set(settings) => self.set(settings)?,
            Command::Widen => self.toggle_widening()?,
            Command::Present(Presentation::Why(label, Some(part))) => {
                self.engine().why(Cell::joined(self.program().node(label)?), Some(part))?;
            }
            Command::Present(_) => {}
        }
        if command.is_recorded() {
            self.journal.push((place, command.clone()));
        }
        Ok(())
    }

    /// Carries a command out to its end.
    pub fn run(&mut self, command: &Command) -> Result<()> {
        self.begin(command)?;
        self.finish();
        Ok(())
    }

    /// Makes a branch the current one.
    pub(super) fn enter(&mut self, branch: usize) {
        let old = self.program().clone();
        self.branches[self.current].step = self.step();
        self.current = branch;
        self.seek(self.branch().step, usize::MAX);
        self.fit_breakpoints(&old);
    }

    /// If the nodes are others now, each breakpoint goes to the one that has its label. Where passes have removed that,
    /// it waits for a version that has it.
    pub(super) fn fit_breakpoints(&mut self, old: &Rc<Program>) {
        let new = self.program().clone();
        if Rc::ptr_eq(old, &new) {
            return;
        }
        let waits = self.branch().legs.len() > 1;
        let texts: Vec<String> =
            self.breakpoints.drain(..).map(|point| point.text).chain(self.dormant.drain(..)).collect();
        for text in texts {
            match Breakpoint::parse(&new, &text) {
                Ok(point) => self.breakpoints.push(point),
                Err(_) if waits => self.dormant.push(text),
                Err(_) => {}
            }
        }
    }

    fn add_breakpoint(&mut self, text: &str) -> Result<()> {
        let point = Breakpoint::parse(self.program(), text)?;
        if let Some(reason) = point.trigger().and_then(|trigger| self.engine().refuse(trigger)) {
            return Err(Error::new(reason));
        }
        self.message = Some(format!("breakpoint {}: {}", self.breakpoints.len() + 1, point.text));
        self.breakpoints.push(point);
        Ok(())
    }

    fn pick(&mut self, labels: &[Label], context: Option<&str>) -> Result<()> {
        if let Some(run) = self.followed() {
            return Err(Error::new(format!("pick: {} decides what comes next", run.name)));
        }
        let (items, _) = self.engine().pending(usize::MAX);
        let is_it = |item: &Item| {
            let named =
                item.from.iter().chain([&item.to]).map(|&node| self.program().label(node)).eq(labels.iter().cloned());
            named
                && context
                    .is_none_or(|context| item.context.as_ref().map_or(String::new(), ToString::to_string) == context)
        };
        let absent =
            || Error::new(format!("pick: ({}) is not in the worklist at step {}", join(labels, ","), self.step()));
        let position = items.iter().position(is_it).ok_or_else(absent)?;
        let engine = self.engine().steering().and_then(|run| run.picking(position));
        let engine = engine.ok_or_else(|| {
            Error::new("pick: only the solvers `worklist` and `nodes` have a choice of what comes next")
        })?;
        if position > 0 {
            let reason = format!("pop {}", items[position].with_context(ALL_CALLS));
            self.fork(&self.stage().subject.clone(), self.program().clone(), engine, reason, None);
        }
        self.goal = Some(Goal::Step(self.step() + 1));
        Ok(())
    }

    fn toggle_widening(&mut self) -> Result<()> {
        if self.engine().widening().is_none() {
            let reason = if self.engine().probabilities().is_some() {
                "the linear equations are solved directly"
            } else {
                "the lattice has finite height"
            };
            return Err(Error::new(format!("there is no widening for {}: {reason}", self.options().analysis.title)));
        }
        let used =
            self.stage().options.iter().rev().map(|(_, options)| options).find(|options| options.widen != Widen::None);
        let value = if self.options().widen == Widen::None {
            used.map_or("heads", |options| options.text("widen"))
        } else {
            "none"
        };
        self.set(&[("widen".to_string(), value.to_string())])
    }

    fn set(&mut self, settings: &[(String, String)]) -> Result<()> {
        let mut options = self.options().clone();
        let mut reach = None;
        for (name, value) in settings {
            let spec = options::find(name)?;
            options.set(name, value)?;
            if options.text(spec.name) != self.options().text(spec.name) {
                reach = reach.max(Some(spec.reach));
            }
        }
        let reason = join(Options::only(settings)?.given().iter().map(|(name, value)| format!("{name} {value}")), ", ");
        if reach > Some(Reach::View) {
            self.leave_edits();
        }
        let is_same_subject = is_same_subject(&options, self.options());
        let subject = if is_same_subject { self.stage().subject.clone() } else { subject(&self.parsed, &options)? };
        let is_same_graph = is_same_graph(&self.parsed, &options, self.options());
        let program = if is_same_graph { self.program().clone() } else { graph_of(&subject, &options)? };
        let heads = || Graph::new(&program, Direction::Forward).heads();
        let onward = match reach {
            None => return Ok(()),
            Some(Reach::View) => {
                let stage = self.stage_index(self.current);
                for (_, options) in &mut self.stages[stage].options {
                    options.set_all(settings)?;
                }
                self.go(self.step());
                return Ok(());
            }
            // A student's steps were taken under the old options, so the solver starts afresh.
            Some(Reach::Onward) if self.followed().is_some() => None,
            Some(Reach::Onward) => {
                let settings = setup::settings(&program, &options, self.engine().widening().is_some(), heads)?;
                self.engine().steering().map(|run| run.with_settings(settings))
            }
            Some(Reach::Start) => None,
        };
        let engine = onward.map_or_else(|| start(&program, &options), Ok)?;
        self.fork(&subject, program, engine, reason, Some(options));
        Ok(())
    }

    fn fork(
        &mut self,
        subject: &Rc<Statements>,
        program: Rc<Program>,
        engine: Box<dyn Engine>,
        reason: String,
        changed: Option<Options>,
    ) {
        let step = engine.clock().step();
        let left_at = self.step();
        let kept = |from: usize| from < step || (from == step && changed.is_none());
        let mut options: Vec<_> = self.stage().options.iter().filter(|(from, _)| kept(*from)).cloned().collect();
        options.extend(changed.map(|changed| (step, changed)));
        let number = self.branches.len() + 1;
        let news = if step < left_at {
            format!("{reason} cannot apply in mid-run, so branch {number} starts at step 0")
        } else {
            format!("{reason} from step {step}: branch {number} begins, branch {} is kept", self.current + 1)
        };
        let stage = Stage::new(subject, &program, engine, options);
        self.message = Some(stage.warnings.last().cloned().unwrap_or(news));
        // The passes so far do not lead to a program that is read anew.
        let leg = if Rc::ptr_eq(subject, &self.stage().subject) { self.branch().leg } else { 0 };
        let stage = self.add_stage(stage);
        let branch = Branch::new(&self.branch().legs[..leg], stage, Some((self.current, step)), reason);
        self.branches.push(Branch { step, ..branch });
        self.enter(number - 1);
    }

    /// Each analysis from a file that some branch uses, and the files that those use.
    pub fn own_analyses(&self) -> impl Iterator<Item = &Written> {
        let offers = self.stages.iter().flat_map(|stage| &stage.options).map(|(_, options)| &options.analysis);
        let files = offers.filter(|offer| catalog::is_file(&offer.name)).filter_map(|offer| offer.written.as_deref());
        files.flat_map(Written::with_used)
    }

    /// The same options and breakpoints on a changed program or analysis, at step 0.
    pub fn reloaded(&self, program: Rc<Program>) -> Result<Self> {
        // What the old text's comments set gives way to what the new ones do.
        let old = self.options().cleared().with(&self.parsed, &[])?;
        let own = self.options().given().iter().filter(|(name, value)| old.text(name) != value);
        let options = self
            .options()
            .cleared()
            .with(&program, &own.map(|(name, value)| (name.to_string(), value.clone())).collect::<Vec<_>>())?;
        let mut debugger = Self::new(program, options)?;
        let mut note = String::new();
        for point in &self.breakpoints {
            match point.after_edit(self.program(), debugger.program()) {
                Some(text) if debugger.begin(&Command::Break(text.clone())).is_ok() => {
                    if text != point.text {
                        note += &format!("; the breakpoint `{}` is now `{text}`", point.text);
                    }
                }
                _ => note += &format!("; dropped the breakpoint `{}`, which no longer fits", point.text),
            }
        }
        if let Some(run) = &self.branches[0].followed {
            note += &format!("; {} was written for the old text, and is no longer followed", run.name);
        }
        let passes = join(self.branch().rewrites().map(|rewrite| &rewrite.applied.name), ",");
        if !passes.is_empty() && debugger.begin(&Command::Pass(passes)).is_err() {
            note += "; the passes no longer apply";
        }
        let is_same_program = self.parsed.source.text == debugger.parsed.source.text;
        let changed = if is_same_program { &debugger.options().analysis.name } else { &debugger.parsed.source.name };
        debugger.message = Some(format!("reloaded {changed}{note}"));
        Ok(debugger)
    }
}
