//! Options, commands, breakpoints and branches: the one door for every front end.

mod breakpoint;
pub mod catalog;
pub mod command;
pub mod compare;
mod diagnosis;
mod motion;
pub mod options;
pub mod quiz;
mod setup;

use std::cell::OnceCell;
use std::rc::Rc;

use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::context::Graph;
use crate::engine::data::{Cell, Item};
use crate::engine::{Edit, Engine};
use crate::flow::{Label, Program};
use crate::solver::Marks;
pub use breakpoint::Breakpoint;
use command::{Command, Presentation};
use motion::{Goal, Stop};
use options::{Options, Reach, Widen};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Fixpoint,
    Limit,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["running", "fixpoint", "limit"][self as usize]
    }
}

/// One line of history. It keeps its own place while another is looked at.
pub struct Branch {
    pub engine: Box<dyn Engine>,
    /// The branch that it left, and at which step.
    pub parent: Option<(usize, usize)>,
    pub reason: String,
    /// The options from each step on.
    options: Vec<(usize, Options)>,
    warnings: Vec<String>,
    /// At the first limit that was met: the steps that `--order rpo` takes, if it ends within that limit.
    steps_in_rpo: OnceCell<Option<usize>>,
}

impl Branch {
    pub fn options(&self) -> &Options {
        let step = self.engine.clock().step();
        &self.options[self.options.partition_point(|(from, _)| *from <= step) - 1].1
    }

    /// The step at which the run is stopped. It counts from the last change of options, so a run that was given
    /// widening at its limit can go on.
    fn limit(&self) -> usize {
        let (from, options) = &self.options[self.options.len() - 1];
        from + options.max_steps.unwrap_or_else(|| (100 * self.engine.program().edges.len()).max(1_000_000))
    }

    pub fn status(&self) -> Status {
        let clock = self.engine.clock();
        match clock.end() == Some(clock.step()) {
            true if self.engine.overflow().is_none() => Status::Fixpoint,
            false if clock.step() < self.limit() => Status::Running,
            _ => Status::Limit,
        }
    }
}

pub struct Debugger {
    program: Rc<Program>,
    /// The options that the session started with.
    initial: Options,
    branches: Vec<Branch>,
    current: usize,
    breakpoints: Vec<Breakpoint>,
    goal: Option<Goal>,
    /// The step from which the goal was set.
    origin: usize,
    /// The commands that were not moves, each with the step at which it was given.
    journal: Vec<(usize, Command)>,
    message: Option<String>,
}

impl Debugger {
    pub fn new(program: Rc<Program>, options: Options) -> Result<Self> {
        let engine = setup::start(&program, &options).map_err(|error| error.in_file(&program.name))?;
        let warnings = setup::warnings(&program, &options, engine.as_ref());
        let first = Branch {
            engine,
            parent: None,
            reason: "the first run".to_string(),
            options: vec![(0, options.clone())],
            warnings,
            steps_in_rpo: OnceCell::new(),
        };
        let (branches, breakpoints, journal) = (vec![first], Vec::new(), Vec::new());
        Ok(Self {
            program,
            initial: options,
            branches,
            current: 0,
            breakpoints,
            goal: None,
            origin: 0,
            journal,
            message: None,
        })
    }

    pub fn program(&self) -> &Rc<Program> {
        &self.program
    }

    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    pub fn current(&self) -> usize {
        self.current
    }

    fn branch(&self) -> &Branch {
        &self.branches[self.current]
    }

    pub fn engine(&self) -> &dyn Engine {
        self.branch().engine.as_ref()
    }

    /// The options in force at the current step.
    pub fn options(&self) -> &Options {
        self.branch().options()
    }

    pub fn step(&self) -> usize {
        self.engine().clock().step()
    }

    pub fn limit(&self) -> usize {
        self.branch().limit()
    }

    pub fn status(&self) -> Status {
        self.branch().status()
    }

    pub fn marks(&self) -> Marks {
        self.engine().clock().marks()[self.step()]
    }

    pub fn phase(&self) -> &'static str {
        self.engine().phases()[usize::from(self.marks().has(Marks::SECOND_PHASE))]
    }

    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints
    }

    pub fn notices(&self) -> Vec<String> {
        let idle_mop = (self.options().mop && self.engine().probabilities().is_some())
            .then(|| "--mop has no effect here: linear equations have no join over paths".to_string());
        self.branch().warnings.iter().cloned().chain(idle_mop).chain(self.engine().notices()).collect()
    }

    /// What the last command has to say, once.
    pub fn take_message(&mut self) -> Option<String> {
        self.message.take()
    }

    /// The options at the start, and the commands that lead from there to the present state.
    pub fn session(&self) -> (&Options, Vec<Command>) {
        let (mut script, mut at) = (Vec::new(), Some(0));
        for (step, command) in
            self.journal.iter().map(|(step, command)| (*step, Some(command))).chain([(self.step(), None)])
        {
            script.extend((at != Some(step)).then_some(Command::Goto(Some(step))).into_iter().chain(command.cloned()));
            at = Some(step).filter(|_| {
                matches!(command, Some(Command::Break(_) | Command::Delete(_) | Command::Widen | Command::Present(_)))
            });
        }
        (&self.initial, script)
    }

    /// Starts a command. A move is only begun: [`Debugger::work`] carries it out.
    pub fn begin(&mut self, command: &Command) -> Result<()> {
        let step = self.step();
        (self.goal, self.origin, self.message) = (None, step, None);
        let goal = match *command {
            Command::Step(steps) => Goal::Step(step.saturating_add(steps)),
            Command::Back(steps) => Goal::Step(step.saturating_sub(steps)),
            Command::Goto(target) => Goal::Step(target.unwrap_or(usize::MAX)),
            Command::Next(landmark) => Goal::Forward { seen: step, until: Stop::At(landmark) },
            Command::Previous(landmark) => Goal::Backward { seen: step, until: Stop::At(landmark) },
            Command::Continue if self.breakpoints.is_empty() => Goal::Step(usize::MAX),
            Command::Continue => Goal::Forward { seen: step, until: Stop::Breakpoint },
            Command::ReverseContinue => Goal::Backward { seen: step, until: Stop::Breakpoint },
            Command::Present(Presentation::Why(label, Some(ref part))) => {
                self.engine().why(Cell::joined(self.program.node(label)?), Some(part))?;
                return Ok(());
            }
            Command::Present(ref presentation) if !matches!(presentation, Presentation::Say(_)) => return Ok(()),
            _ => {
                self.change(command)?;
                self.journal.push((step, command.clone()));
                return Ok(());
            }
        };
        self.goal = Some(goal);
        Ok(())
    }

    /// Carries a command out to its end.
    pub fn run(&mut self, command: &Command) -> Result<()> {
        self.begin(command)?;
        self.finish();
        Ok(())
    }

    /// Goes to a step at once.
    pub fn go(&mut self, step: usize) {
        self.goal = None;
        self.seek(step.min(self.limit()), usize::MAX);
    }

    fn change(&mut self, command: &Command) -> Result<()> {
        match command {
            Command::Break(text) => {
                let point = Breakpoint::parse(&self.program, text)?;
                point.trigger().and_then(|trigger| self.engine().refuse(trigger)).map_or(Ok(()), Err)?;
                self.message = Some(format!("breakpoint {}: {}", self.breakpoints.len() + 1, point.text));
                self.breakpoints.push(point);
            }
            Command::Delete(None) => self.breakpoints.clear(),
            Command::Delete(Some(number)) => {
                let removed = self.breakpoints.remove(index(*number, self.breakpoints.len(), "breakpoint")?);
                self.message = Some(format!("removed the breakpoint {}", removed.text));
            }
            Command::Switch(number) => self.current = index(*number, self.branches.len(), "branch")?,
            Command::Pick(labels, context) => self.pick(labels, context.as_deref())?,
            Command::Set(settings) => self.set(settings)?,
            Command::Widen => self.toggle_widening()?,
            _ => {}
        }
        Ok(())
    }

    fn pick(&mut self, labels: &[Label], context: Option<&str>) -> Result<()> {
        let (items, _) = self.engine().pending(usize::MAX);
        let is_it = |item: &Item| {
            let named =
                item.from.iter().chain([&item.to]).map(|&node| self.program.label(node)).eq(labels.iter().copied());
            named && context.is_none_or(|context| item.context.as_deref().unwrap_or("") == context)
        };
        let absent =
            || Error::new(format!("pick: ({}) is not in the worklist at step {}", join(labels, ","), self.step()));
        let position = items.iter().position(is_it).ok_or_else(absent)?;
        let engine = self.engine().fork(Edit::Pick(position));
        let engine =
            engine.ok_or_else(|| Error::new("pick: only the worklist solver has a choice of what comes next"))?;
        if position > 0 {
            self.fork(engine, format!("pop {}", items[position].with_context()), None);
        }
        self.goal = Some(Goal::Step(self.step() + 1));
        Ok(())
    }

    fn toggle_widening(&mut self) -> Result<()> {
        if !self.engine().needs_widening() {
            return Err(Error::new(format!(
                "{} end without widening: the lattice has finite height",
                self.options().analysis.title
            )));
        }
        let used =
            self.branch().options.iter().rev().map(|(_, options)| options).find(|options| options.widen != Widen::None);
        let value = if self.options().widen == Widen::None {
            used.map_or("heads", |options| options.text("widen"))
        } else {
            "none"
        };
        self.set(&[("widen".to_string(), value.to_string())])
    }

    fn set(&mut self, settings: &[(String, String)]) -> Result<()> {
        let (mut options, mut reach) = (self.options().clone(), None);
        for (name, value) in settings {
            let spec = options::find(name)?;
            options.set(name, value)?;
            reach = reach.max((options.text(spec.name) != self.options().text(spec.name)).then_some(spec.reach));
        }
        let reason = join(Options::only(settings)?.given().iter().map(|(name, value)| format!("{name} {value}")), ", ");
        let heads = || Graph::new(&self.program, Direction::Forward).heads();
        let onward = match reach {
            None => return Ok(()),
            Some(Reach::View) => {
                for (_, options) in &mut self.branches[self.current].options {
                    settings.iter().try_for_each(|(name, value)| options.set(name, value))?;
                }
                self.go(self.step());
                return Ok(());
            }
            Some(Reach::Onward) => self.engine().fork(Edit::Settings(setup::settings(
                &self.program,
                &options,
                self.engine().needs_widening(),
                heads,
            )?)),
            Some(Reach::Start) => None,
        };
        let engine = onward.map_or_else(|| setup::start(&self.program, &options), Ok)?;
        self.fork(engine, reason, Some(options));
        Ok(())
    }

    fn fork(&mut self, engine: Box<dyn Engine>, reason: String, changed: Option<Options>) {
        let (step, left_at) = (engine.clock().step(), self.step());
        let kept = |from: usize| from < step || (from == step && changed.is_none());
        let mut options: Vec<_> = self.branch().options.iter().filter(|(from, _)| kept(*from)).cloned().collect();
        options.extend(changed.map(|changed| (step, changed)));
        let warnings = setup::warnings(&self.program, &options[options.len() - 1].1, engine.as_ref());
        let number = self.branches.len() + 1;
        let news = match step < left_at {
            true => format!("{reason} cannot apply in mid-run, so branch {number} starts at step 0"),
            false => format!("{reason} from step {step}: branch {number} begins, branch {} is kept", self.current + 1),
        };
        self.message = Some(warnings.last().cloned().unwrap_or(news));
        self.branches.push(Branch {
            engine,
            parent: Some((self.current, step)),
            reason,
            options,
            warnings,
            steps_in_rpo: OnceCell::new(),
        });
        self.current = number - 1;
    }

    /// The same options and breakpoints on a changed program, at step 0.
    pub fn reloaded(&self, program: Rc<Program>) -> Result<Self> {
        // What the old text's comments set gives way to what the new ones do.
        let old = Options::of(&self.program, &[])?;
        let own = self.options().given().iter().filter(|(name, value)| old.text(name) != value);
        let options =
            Options::of(&program, &own.map(|(name, value)| (name.to_string(), value.clone())).collect::<Vec<_>>())?;
        let mut debugger = Self::new(program, options)?;
        let mut note = String::new();
        for point in &self.breakpoints {
            match point.after_edit(&self.program, &debugger.program) {
                Some(text) if debugger.begin(&Command::Break(text.clone())).is_ok() => {
                    if text != point.text {
                        note += &format!("; the breakpoint `{}` is now `{text}`", point.text);
                    }
                }
                _ => note += &format!("; dropped the breakpoint `{}`, which no longer fits", point.text),
            }
        }
        debugger.message = Some(format!("reloaded {}{note}", debugger.program.name));
        Ok(debugger)
    }
}

/// The index for a number that counts from 1.
fn index(number: usize, len: usize, what: &str) -> Result<usize, String> {
    if (1..=len).contains(&number) {
        Ok(number - 1)
    } else {
        Err(format!("there is no {what} {number}; there are {len}"))
    }
}
