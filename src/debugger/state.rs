//! The debugger's state, and what can be read from it.

use std::rc::Rc;

use super::branch::{Branch, Followed};
use super::breakpoint::Breakpoint;
use super::command::Command;
use super::goal::Goal;
use super::options::Options;
use super::prepare::subject;
use super::stage::{Stage, Status};
use crate::analysis::{Conclusion, Start, Subject};
use crate::base::error::{Error, Result};
use crate::engine::capabilities::Ordered;
use crate::engine::data::{Finding, Side};
use crate::engine::{Engine, Table};
use crate::flow::{NodeId, Program, Source, Statements};
use crate::solver::Marks;

pub struct Debugger {
    /// The program as it was parsed.
    pub(super) parsed: Rc<Program>,
    /// The options that the session started with.
    pub(super) initial: Options,
    pub(super) stages: Vec<Stage>,
    pub(super) branches: Vec<Branch>,
    pub(super) current: usize,
    pub(super) breakpoints: Vec<Breakpoint>,
    /// The breakpoints that do not fit the current version of the program.
    pub(super) dormant: Vec<String>,
    pub(super) goal: Option<Goal>,
    /// Whether the user has stopped the join over all paths. It goes on after the next command.
    pub(super) is_interrupted: bool,
    /// The step from which the goal was set.
    pub(super) origin: usize,
    /// The commands that were not moves, each with the leg and the step at which it was given.
    pub(super) journal: Vec<((usize, usize), Command)>,
    pub(super) message: Option<String>,
}

impl Debugger {
    pub fn new(parsed: Rc<Program>, options: Options) -> Result<Self> {
        Self::on(&subject(&parsed, &options)?, parsed, options)
    }

    fn on(subject: &Rc<Statements>, parsed: Rc<Program>, options: Options) -> Result<Self> {
        Ok(Self {
            parsed,
            stages: vec![Stage::start(subject, &options)?],
            initial: options,
            branches: vec![Branch::new(&[], 0, None, "the first run".to_string())],
            current: 0,
            breakpoints: Vec::new(),
            dormant: Vec::new(),
            goal: None,
            is_interrupted: false,
            origin: 0,
            journal: Vec::new(),
            message: None,
        })
    }

    /// The current run's flow graph. It is another after a pass, and a change of `--nodes`, `--tests` or `--book`.
    pub fn program(&self) -> &Rc<Program> {
        &self.stage().program
    }

    /// The text that was read, whatever passes have made of it.
    pub fn source(&self) -> &Rc<Source> {
        &self.parsed.source
    }

    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    pub fn current(&self) -> usize {
        self.current
    }

    pub fn branch(&self) -> &Branch {
        &self.branches[self.current]
    }

    /// The run that a branch stands in.
    pub fn stage_of(&self, branch: usize) -> &Stage {
        &self.stages[self.stage_index(branch)]
    }

    /// The solver's step in a branch.
    #[cfg(test)]
    pub fn step_of(&self, branch: usize) -> usize {
        if branch == self.current { self.position() } else { self.branches[branch].step }
    }

    pub(super) fn stage_index(&self, branch: usize) -> usize {
        self.branches[branch].legs[self.branches[branch].leg].stage
    }

    pub(super) fn stage(&self) -> &Stage {
        self.stage_of(self.current)
    }

    pub(super) fn add_stage(&mut self, stage: Stage) -> usize {
        self.stages.push(stage);
        self.stages.len() - 1
    }

    /// Puts somebody else's run in place of all branches.
    pub fn follow(&mut self, engine: Box<dyn Engine>, options: Options, run: Followed) {
        self.stages = vec![Stage::new(&self.stage().subject, self.program(), engine, vec![(0, options)])];
        let mut branch = Branch::new(&[], 0, None, format!("the run of {}", run.name));
        branch.followed = Some(run);
        self.branches = vec![branch];
        self.current = 0;
    }

    /// The student's run, if that is the current branch.
    pub fn followed(&self) -> Option<&Followed> {
        self.branch().followed.as_ref()
    }

    /// What is wrong with the current step of a student's run.
    pub fn slip(&self) -> Option<String> {
        let run = self.followed()?;
        run.slips.iter().chain(&run.unfinished).find(|slip| slip.step == self.step()).map(|slip| slip.text.clone())
    }

    pub fn engine(&self) -> &dyn Engine {
        self.stage().engine.as_ref()
    }

    /// The options in force at the current step.
    pub fn options(&self) -> &Options {
        self.stage().options()
    }

    /// The solver's step.
    pub fn step(&self) -> usize {
        self.engine().clock().step()
    }

    /// The step as it is shown: a pass's steps are numbered on from the solver's.
    pub fn position(&self) -> usize {
        self.step() + self.editing().map_or(0, |editing| editing.taken)
    }

    pub fn limit(&self) -> usize {
        self.stage().limit()
    }

    pub fn status(&self) -> Status {
        self.stage().status()
    }

    pub fn marks(&self) -> Marks {
        self.engine().clock().marks()[self.step()]
    }

    pub fn phase(&self) -> &'static str {
        self.engine().phases()[usize::from(self.marks().has(Marks::SECOND_PHASE))]
    }

    /// `A[3]`, or `IN[B2]` where the steps speak of IN and OUT.
    pub fn cell_name(&self, node: NodeId) -> String {
        let label = self.program().label(node);
        match Side::context(self.engine().direction()) {
            _ if !self.engine().follows_flow() => "the solution".to_string(),
            _ if !self.program().speaks_of_in_and_out() => format!("A[{label}]"),
            Side::Entry => format!("IN[{label}]"),
            Side::Exit => format!("OUT[{label}]"),
        }
    }

    /// The values of `--function` that this program has.
    pub fn function_names(&self) -> Vec<String> {
        let declared = self.parsed.procedures.iter().skip(1).map(|procedure| procedure.name.clone());
        declared.chain(self.parsed.statements().start().inlined.iter().map(|(name, _)| name.clone())).collect()
    }

    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints
    }

    pub fn notices(&self) -> Vec<String> {
        let mut notices = self.stage().warnings.clone();
        if self.options().mop && self.engine().ordered().is_none() {
            let notice = if self.engine().follows_flow() {
                "--mop has no effect here: linear equations have no join over paths"
            } else {
                "--mop has no effect on an analysis that ignores the flow"
            };
            notices.push(notice.to_string());
        }
        notices.extend(self.engine().notices());
        notices
    }

    /// What the last command has to say, once.
    pub fn take_message(&mut self) -> Option<String> {
        self.message.take()
    }

    /// The options at the start, and the commands that lead from there to the present state.
    pub fn session(&self) -> (&Options, Vec<Command>) {
        // `at` is the leg and the step at which the script so far ends, where that is known.
        let mut script = Vec::new();
        let mut at = Some((0, 0));
        let has_passes = self.journal.iter().any(|(_, command)| matches!(command, Command::Pass(_)));
        let go = |script: &mut Vec<Command>, at: Option<(usize, usize)>, place: (usize, usize)| {
            if has_passes && at.is_none_or(|at| at.0 != place.0) {
                script.push(Command::GotoPass(place.0 + 1));
            }
            if at != Some(place) {
                script.push(Command::Goto(Some(place.1)));
            }
        };
        for (place, command) in &self.journal {
            go(&mut script, at, *place);
            script.push(command.clone());
            let stays = matches!(command, Command::Break(_) | Command::Delete(_) | Command::Present(_))
                || (*command == Command::Widen && !has_passes);
            at = stays.then_some(*place);
        }
        go(&mut script, at, (self.branch().leg, self.position()));
        (&self.initial, script)
    }

    /// Goes to one of the solver's steps at once.
    pub fn go(&mut self, step: usize) {
        self.goal = None;
        self.seek(step.min(self.limit()), usize::MAX);
    }

    pub(super) fn seek(&mut self, step: usize, budget: usize) -> bool {
        let step = self.rewrite().map_or(step, |rewrite| step.min(rewrite.from));
        let stage = self.stage_index(self.current);
        self.stages[stage].engine.clock_mut().seek(step, budget)
    }

    /// With `--mop`: the join over all paths, and whether it is exact.
    pub fn mop(&self) -> Option<(Box<dyn Table + '_>, bool)> {
        if self.options().mop { self.engine().ordered().map(Ordered::mop) } else { None }
    }

    /// The same, but only if it takes no more work.
    pub fn collected_mop(&self) -> Option<(Box<dyn Table + '_>, bool)> {
        if self.lacks_mop() { None } else { self.mop() }
    }

    pub(super) fn lacks_mop(&self) -> bool {
        self.options().mop && self.engine().ordered().is_some_and(|run| !run.collect_paths(0))
    }

    /// The run, if its values form a lattice and it is at a fixpoint.
    fn at_fixpoint(&self) -> Option<&dyn Ordered> {
        if self.status() == Status::Fixpoint { self.engine().ordered() } else { None }
    }

    /// At a fixpoint: how many constraints the array satisfies, or a block where one fails.
    pub fn verdict(&self) -> Option<Result<usize, NodeId>> {
        Some(self.at_fixpoint()?.verify())
    }

    /// A finished run of the same program with other options. `None` if they do not fit, or a limit stops it.
    pub fn solved_with(&self, settings: &[(&str, &str)]) -> Option<Self> {
        let mut options = self.options().clone();
        for (name, value) in settings {
            options.set(name, value).ok()?;
        }
        let mut other = Self::on(&self.stage().subject, self.parsed.clone(), options).ok()?;
        other.go(usize::MAX);
        (other.status() == Status::Fixpoint).then_some(other)
    }

    /// At a fixpoint: the statements of which the conclusion holds. `None` if the analysis draws no such conclusion.
    pub fn conclusions(&self, kind: Conclusion) -> Option<Vec<(NodeId, Subject)>> {
        let found = self.at_fixpoint()?.conclusions(kind)?;
        // Without `(x,?)` the values cannot tell which variables may have none.
        if kind == Conclusion::Uninitialized && self.options().start == Start::Undefined {
            return self.solved_with(&[("start", "unknown")])?.conclusions(kind);
        }
        Some(found)
    }

    /// At a fixpoint: what the values prove about the program.
    pub fn findings(&self) -> Option<Vec<Finding>> {
        Some(self.at_fixpoint()?.findings())
    }
}

/// The index for a number that counts from 1.
pub(super) fn index(number: usize, len: usize, what: &str) -> Result<usize> {
    if (1..=len).contains(&number) {
        Ok(number - 1)
    } else {
        let verb = if len == 1 { "is" } else { "are" };
        Err(Error::new(format!("there is no {what} {number}; there {verb} {len}")))
    }
}
