//! Puts passes on the timeline, each after the run that justifies it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::branch::{Branch, Leg};
use super::command::read_passes;
use super::options::{self, Options};
use super::rewrite::{Editing, Rewrite};
use super::stage::{Stage, Status};
use super::state::Debugger;
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::base::text::{count, grouped};
use crate::flow::{Expr, Statements};
use crate::pass::{self, Goal, PASSES, Pass};

/// Each step of a pass keeps a program, and each frame prints one.
const MAX_STATEMENTS: usize = 5_000;
const MAX_LEGS: usize = 100;

/// The options that change a fixpoint. A pass works with their defaults, unless it sets them.
const MEANING: [&str; 5] = ["start", "input", "tests", "context", "max-steps"];
/// Those that change it only where there is widening.
const WIDENING: [&str; 8] = ["solver", "order", "nodes", "widen", "delay", "thresholds", "narrow", "narrow-rounds"];

fn may_skip_operands(program: &Statements) -> bool {
    let is_lazy = |part: &Expr| matches!(part, Expr::And(..) | Expr::Or(..));
    program.nodes.ids().any(|node| program.expressions(node).any(|expr| expr.contains(&is_lazy)))
}

/// The settings that would make the stage's fixpoint the one that the pass uses.
fn wanting(stage: &Stage, pass: &Pass, goal: &Goal) -> Result<Vec<(String, String)>> {
    let own = pass.settings();
    let Some((_, analysis)) = own.iter().find(|(name, _)| *name == "analysis") else { return Ok(Vec::new()) };
    let options = &stage.options[stage.options.len() - 1].1;
    let is_other = options.analysis.name != Options::only(&[("analysis".into(), analysis.clone())])?.analysis.name;
    let widens = own.iter().any(|(name, _)| *name == "order");
    let mut wanted = Vec::new();
    for name in MEANING.into_iter().chain(WIDENING.into_iter().filter(|_| widens)) {
        if own.iter().all(|(set, _)| *set != name) {
            wanted.push((name, options::find(name)?.choices[0].to_string()));
        }
    }
    wanted
        .extend(own.iter().filter(|(name, _)| *name != "short-circuit" || may_skip_operands(&stage.subject)).cloned());
    if (is_other || stage.engine.direction() == Direction::Backward) && options.live != goal.live {
        wanted.push(("live", goal.live.join(",")));
    }
    wanted.retain(|(name, value)| if *name == "analysis" { is_other } else { options.text(name) != value });
    // A run whose options were changed on the way may have widened otherwise.
    if widens && stage.options.len() > 1 && wanted.is_empty() {
        wanted.push(("analysis", analysis.clone()));
    }
    Ok(wanted.into_iter().map(|(name, value)| (name.to_string(), value)).collect())
}

/// The step of the stage's fixpoint. The stage keeps its place.
fn fixpoint(stage: &mut Stage, pass: &Pass) -> Result<usize> {
    let place = stage.engine.clock().step();
    let limit = stage.limit();
    stage.engine.clock_mut().seek(limit, usize::MAX);
    let end = (stage.status() == Status::Fixpoint).then(|| stage.engine.clock().step());
    stage.engine.clock_mut().seek(place, usize::MAX);
    end.ok_or_else(|| Error::new(format!("{}: its analysis finds no fixpoint within the limit", pass.name)))
}

impl Debugger {
    /// The pass whose steps are being taken.
    pub fn editing(&self) -> Option<Editing<'_>> {
        let rewrite = self.rewrite().filter(|rewrite| self.step() == rewrite.from)?;
        (self.branch().edit > 0).then_some(Editing { rewrite, taken: self.branch().edit })
    }

    /// The pass that follows the current run.
    pub fn rewrite(&self) -> Option<&Rc<Rewrite>> {
        self.branch().legs[self.branch().leg].rewrite.as_ref()
    }

    /// Whether the solver has taken its last step before a pass.
    pub fn has_edits_next(&self) -> bool {
        self.rewrite().is_some_and(|rewrite| self.step() == rewrite.from)
    }

    fn goal_of_passes(&self) -> Goal {
        Goal::of(&self.stages[self.branch().legs[0].stage].subject, &self.options().live)
    }

    /// Each pass with its usual variants, and `fold` by the analysis that is shown if it can use that.
    pub fn offered_passes(&self) -> Vec<Pass> {
        let own = format!("fold:{}", self.options().analysis.name);
        let mut names: Vec<&str> = PASSES.iter().flat_map(|spec| [&[spec.name], spec.variants].concat()).collect();
        if !names.contains(&own.as_str()) && own != "fold:cp" {
            names.insert(0, &own);
        }
        names.into_iter().filter_map(|name| Pass::parse(name).ok()).collect()
    }

    /// Whether the pass asks the analysis that is shown.
    pub fn is_asked_by(&self, pass: &Pass) -> bool {
        pass.settings().contains(&("analysis", self.options().analysis.name.clone()))
    }

    /// How many edits a pass would make next. `None` if the program is too large to try at once.
    pub fn preview(&self, pass: &Pass) -> Option<Result<usize>> {
        let program = self.editing().map_or(&self.stage().subject, |editing| &editing.rewrite.after);
        let edits = || Ok(pass::apply(program, pass, &self.goal_of_passes(), false)?.edits().count());
        (program.nodes.len() <= MAX_STATEMENTS / 10).then(edits)
    }

    /// Queues the passes after the current run. Nothing changes if one of them cannot be applied.
    pub(super) fn add_passes(&mut self, text: &str) -> Result<()> {
        if let Some(run) = self.followed() {
            return Err(Error::new(format!(
                "a pass needs the solver's own fixpoint, and this is the run of {}",
                run.name
            )));
        }
        if self.stage().subject.nodes.len() > MAX_STATEMENTS {
            let message = format!("passes can be stepped through on at most {} statements", grouped(MAX_STATEMENTS));
            return Err(Error::new(message).hint("`--after` and `transform` take larger programs"));
        }
        let (passes, repeats) = read_passes(text)?;
        let unfinished = self.editing().filter(|editing| editing.step().is_some());
        let kept = unfinished.map(|editing| {
            format!("{} is finished first; go back to its run to replace it", editing.rewrite.applied.name)
        });
        self.leave_edits();
        let was_solved = self.status() == Status::Fixpoint && self.is_asked_by(&passes[0]);
        let stages = self.stages.len();
        let goal = self.goal_of_passes();
        let legs = self.legs_of(&passes, repeats || self.options().repeats, &goal);
        let legs = legs.inspect_err(|_| self.stages.truncate(stages))?;

        let Branch { leg, .. } = *self.branch();
        let is_restarted = legs[0].stage != self.branch().legs[leg].stage;
        let mut notices = Vec::from_iter(kept.into_iter().chain(goal.notice.filter(|_| leg == 0)));
        if self.rewrite().is_some() || (is_restarted && leg == 0 && self.step() > 0) {
            let number = self.branches.len();
            let before = &self.branch().legs[..leg];
            let mut branch = Branch::new(before, legs[0].stage, Some((self.current, self.step())), text.to_string());
            branch.step = if is_restarted { 0 } else { self.step() };
            notices.push(format!("branch {} begins, branch {} is kept", number + 1, self.current + 1));
            self.branches.push(branch);
            self.enter(number);
        }
        notices.extend(legs.iter().flat_map(|leg| &leg.rewrite).flat_map(|rewrite| rewrite.applied.notices.clone()));
        let mut seen = FxHashSet::default();
        notices.retain(|notice| seen.insert(notice.clone()));
        let old = self.program().clone();
        self.branches[self.current].legs.splice(leg.., legs);
        self.fit_breakpoints(&old);

        let from = self.rewrite().map_or(0, |rewrite| rewrite.from);
        if was_solved || self.step() == from {
            self.arrive_at(from + 1);
        } else {
            let title = &self.options().analysis.title;
            notices.insert(0, format!("{} follows the {} of {title}", passes[0].name, count(from, "step")));
        }
        self.message = (!notices.is_empty()).then(|| notices.join("; "));
        Ok(())
    }

    /// The legs that take the place of the current one and all after it.
    fn legs_of(&mut self, passes: &[Pass], repeats: bool, goal: &Goal) -> Result<Vec<Leg>> {
        let mut legs = Vec::new();
        let mut stage = self.branch().legs[self.branch().leg].stage;
        for round in 0.. {
            let mut has_changed = false;
            for pass in passes.iter().filter(|pass| round == 0 || pass.spec.repeats) {
                let applied = pass::apply(&self.stages[stage].subject, pass, goal, true)?;
                let has_edits = applied.edits().next().is_some();
                has_changed |= has_edits;
                if round > 0 && !has_edits {
                    continue;
                }
                if self.branch().leg + legs.len() == MAX_LEGS {
                    let message = format!("a branch holds at most {MAX_LEGS} passes");
                    return Err(Error::new(message).hint("`--after` and `transform` take more"));
                }
                let is_justified = !pass.settings().is_empty()
                    && (pass.spec.follows_calls || self.stages[stage].subject.sites.is_empty());
                let settings = if is_justified { wanting(&self.stages[stage], pass, goal)? } else { Vec::new() };
                let mut options = self.stages[stage].options[self.stages[stage].options.len() - 1].1.clone();
                if !settings.is_empty() {
                    options.set_all(&settings)?;
                    stage = self.add_stage(Stage::start(&self.stages[stage].subject, &options)?);
                }
                let own = &mut self.stages[stage];
                let from = if is_justified { fixpoint(own, pass)? } else { own.engine.clock().step() };
                let rewrite = Rc::new(Rewrite::new(applied, from, is_justified)?);
                legs.push(Leg { stage, rewrite: Some(rewrite.clone()) });
                stage = self.add_stage(Stage::start(&rewrite.after, &options)?);
            }
            if !repeats || !has_changed {
                break;
            }
        }
        legs.push(Leg { stage, rewrite: None });
        Ok(legs)
    }

    /// What is done in the middle of a pass is done to the program that the pass gives.
    pub(super) fn leave_edits(&mut self) {
        if self.editing().is_some() {
            self.enter_leg(self.branch().leg + 1, 0);
        }
    }
}
