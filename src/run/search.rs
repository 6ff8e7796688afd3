//! Looks for a witness: a run that really fails where an analysis has raised an alarm.
//!
//! Each run gets a score: how many edges it stayed away from the alarm's block, and then the gap of the condition that
//! turned it away. Take `read x; if 3 * x = 120 then assert false`. With x = 1 the run stays one edge away, with a gap
//! of 117. The search changes one input or choice at a time and keeps the change unless the score gets worse, so x
//! moves to 40. When that stalls it starts again from random numbers. A failing run is then made small.

use rustc_hash::FxHashMap;

use super::beginning::Beginning;
use super::choice::{Chooser, Decisions, Offer, clamped};
use super::evaluate::SKIPPED;
use super::explore::Explorer;
use super::machine::{Machine, Moment};
use super::record::DEFAULT_STEPS;
use super::stop::{Status, Stop};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::lists::Lists;
use crate::base::progress;
use crate::domain::interval::Interval;
use crate::flow::{Expr, NodeId, Statements, VarId};

/// The work for all alarms, for one of them, and for the first run. They are counted, so no result depends on a clock.
const ALL_WORK: usize = 5_000_000;
const ALARM_WORK: usize = 300_000;
const FIRST_WORK: usize = 1_000_000;
const MOST_RUNS: usize = 3000;
/// After so many changes without progress the search starts again.
const PATIENCE: usize = 80;
const SHRINKING_WORK: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Alarm {
    pub node: NodeId,
    /// A position in [`Program::hazards`], or `None` for the block's assertion.
    pub hazard: Option<usize>,
}

#[derive(Clone)]
pub enum Verdict {
    Real(Decisions),
    /// None of so many runs failed there. Those made for other alarms count too, as they might have.
    Open(usize),
}

/// Follows a plan as closely as the program allows. Beyond the plan it explores, or else takes what is nearest to 0.
struct Follower<'a> {
    inputs: FxHashMap<VarId, &'a Int>,
    choices: std::slice::Iter<'a, Int>,
    explorer: Option<&'a mut Explorer>,
}

impl Chooser for Follower<'_> {
    fn input(&mut self, variable: VarId, range: &Interval) -> Int {
        match (self.inputs.get(&variable), &mut self.explorer) {
            (Some(planned), _) => clamped(planned, range),
            (None, Some(explorer)) => explorer.input(variable, range),
            (None, None) => clamped(&Int::ZERO, range),
        }
    }

    fn choose(&mut self, offer: &Offer) -> Int {
        match (self.choices.next(), &mut self.explorer) {
            (Some(planned), _) => offer.nearest(planned),
            (None, Some(explorer)) => explorer.choose(offer),
            (None, None) => offer.nearest(&Int::ZERO),
        }
    }
}

/// The alarm that is being looked for.
struct Goal<'a> {
    node: NodeId,
    operand: Option<&'a Expr>,
    /// The fewest edges from each block to `node`.
    distances: IndexVec<NodeId, usize>,
}

/// How near a run came to the alarm. Less is better, and the edges count first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    edges: usize,
    /// `f64::MAX` if no condition turned the run away there.
    gap: f64,
}

struct Trial {
    decisions: Decisions,
    score: Score,
    /// The work until the score was reached, and in all.
    work_to_score: usize,
    work: usize,
    is_cut_short: bool,
    failure: Option<Alarm>,
}

impl Trial {
    /// The gap of the one comparison that turned the run away.
    fn gap(&self) -> i64 {
        if self.score.gap == f64::MAX { 1 } else { (self.score.gap % SKIPPED) as i64 }
    }
}

struct Search<'a> {
    program: &'a Statements,
    beginning: &'a Beginning,
    explorer: Explorer,
    /// The first run that failed at each place, whichever alarm was being looked for.
    found: FxHashMap<Alarm, Decisions>,
    work: usize,
}

/// A verdict for each alarm. `program` has one node for each statement.
pub fn witnesses(program: &Statements, beginning: &Beginning, alarms: &[Alarm]) -> Vec<Verdict> {
    if alarms.is_empty() {
        return Vec::new();
    }
    let explorer = Explorer::new(program, 0);
    let mut search = Search { program, beginning, explorer, found: FxHashMap::default(), work: 0 };
    let first = search.attempt(&Decisions::default(), false, None, FIRST_WORK);
    let allowance = 1000 + 10 * program.nodes.len() + if first.is_cut_short { 0 } else { 2 * first.work };
    let predecessors = Lists::new(program.nodes.len(), program.edges.iter().map(|edge| (edge.to, edge.from)));
    let mut runs = 1;
    // A program that leaves nothing open has only the run that was just made.
    let pursued = if first.decisions.is_empty() { &[] } else { alarms };
    for (position, &alarm) in pursued.iter().enumerate() {
        let left = ALL_WORK.saturating_sub(search.work);
        if left > 0 && !search.found.contains_key(&alarm) {
            let share = (left / (alarms.len() - position)).min(ALARM_WORK).max(4 * allowance).min(left);
            let goal = search.goal(alarm, &predecessors);
            runs += search.pursue(alarm, &goal, allowance, search.work + share);
        }
    }
    let mut verdicts = Vec::new();
    let share = SHRINKING_WORK.min(ALL_WORK / 4 / search.found.len().max(1));
    let end = search.work + ALL_WORK / 4;
    for alarm in alarms {
        verdicts.push(match search.found.get(alarm).cloned() {
            Some(decisions) => Verdict::Real(search.shrink(*alarm, decisions, end.min(search.work + share))),
            None => Verdict::Open(runs),
        });
    }
    verdicts
}

impl<'a> Search<'a> {
    fn goal(&mut self, alarm: Alarm, predecessors: &Lists<NodeId, NodeId>) -> Goal<'a> {
        let mut distances = self.program.nodes.map(|_| usize::MAX);
        distances[alarm.node] = 0;
        let mut queue = std::collections::VecDeque::from([alarm.node]);
        while let Some(node) = queue.pop_front() {
            for earlier in predecessors.of(node) {
                if distances[earlier] == usize::MAX {
                    distances[earlier] = distances[node] + 1;
                    queue.push_back(earlier);
                }
            }
        }
        self.work += self.program.edges.len();
        let operand = alarm.hazard.map(|position| self.program.hazards(alarm.node)[position].operand);
        Goal { node: alarm.node, operand, distances }
    }

    /// Makes one run of at most `allowance` work.
    fn attempt(&mut self, plan: &Decisions, explores: bool, goal: Option<&Goal>, allowance: usize) -> Trial {
        let mut follower = Follower {
            inputs: plan.inputs.iter().map(|(variable, number)| (*variable, number)).collect(),
            choices: plan.choices.iter(),
            explorer: explores.then_some(&mut self.explorer),
        };
        let mut machine = Machine::new(self.program, self.beginning, &mut follower);
        let mut score = Score { edges: usize::MAX, gap: 0.0 };
        let mut work_to_score = 0;
        let mut rate = |machine: &Machine| {
            if let Some(now) = goal.map(|goal| goal.score(machine))
                && now < score
                && machine.overflow.is_none()
            {
                score = now;
                work_to_score = machine.work;
            }
        };
        let most = machine.work + allowance;
        let outcome = machine.run(&mut follower, |machine, moment| {
            if moment == Moment::Before {
                rate(machine);
            }
            // A witness must fit the step limit that `run` has by default.
            machine.work < most && machine.steps < DEFAULT_STEPS && machine.overflow.is_none()
        });
        rate(&machine);
        self.work += machine.work + plan.choices.len();

        let node = machine.node;
        let failure = match &outcome {
            _ if machine.overflow.is_some() => None,
            Err(Stop::Assertion) => Some(Alarm { node, hazard: None }),
            Err(Stop::ZeroDivisor(operand) | Stop::BadIndex(operand, ..)) => {
                let hazards = self.program.hazards(node);
                let position = hazards.iter().position(|hazard| std::ptr::eq(hazard.operand, *operand));
                position.map(|position| Alarm { node, hazard: Some(position) })
            }
            _ => None,
        };
        if let Some(alarm) = failure {
            self.found.entry(alarm).or_insert_with(|| machine.decisions.clone());
        }
        let is_cut_short = outcome.is_err_and(|stop| stop.status() == Status::Limit);
        Trial { decisions: machine.decisions, score, work_to_score, work: machine.work, is_cut_short, failure }
    }

    /// Searches until the alarm has a witness or the work has reached `end`. Returns the number of runs.
    fn pursue(&mut self, alarm: Alarm, goal: &Goal, allowance: usize, end: usize) -> usize {
        let mut best = None::<Trial>;
        let mut stalled = 0;
        let mut runs = 0;
        let mut waiting = Vec::new();
        while runs < MOST_RUNS && self.work < end && !self.found.contains_key(&alarm) {
            progress::show(|| format!("seeking a witness: run {runs}"));
            self.explorer.vary();
            runs += 1;
            // Runs are kept short, since many never end. One that got closer may be followed by a longer one.
            let longer = if runs % 32 == 0 { 16 * allowance } else { allowance };
            let most = (longer + best.as_ref().map_or(0, |best| 3 * best.work_to_score)).min(end - self.work);
            let is_repair = !waiting.is_empty();
            let plan = waiting.pop().unwrap_or_else(|| match &best {
                Some(best) if self.explorer.dice.below(4) > 0 => self.changed(best),
                Some(_) | None => Decisions::default(),
            });
            let trial = self.attempt(&plan, true, Some(goal), most);
            if !is_repair && self.explorer.dice.below(3) == 0 {
                waiting = self.repairs(&trial);
            }
            stalled = if best.as_ref().is_none_or(|best| trial.score < best.score) { 0 } else { stalled + 1 };
            if best.as_ref().is_none_or(|best| trial.score <= best.score) {
                best = Some(trial);
            }
            if best.as_ref().is_some_and(|best| stalled > PATIENCE * best.decisions.count().clamp(1, 6)) {
                best = None;
            }
        }
        runs
    }

    /// The trial's decisions with one number moved by the whole gap, up or down. After x has changed, this is how y
    /// catches up to get past `assume y = 2 * x`.
    fn repairs(&mut self, trial: &Trial) -> Vec<Decisions> {
        let count = trial.decisions.count();
        let gap = trial.gap();
        let mut plans = Vec::new();
        let first = self.explorer.dice.below(count);
        for position in (first..first + count).take(2) {
            for stride in [gap, -gap] {
                let mut plan = trial.decisions.clone();
                let number = plan.number(position % count);
                *number = &*number + &Int::from(stride);
                plans.push(plan);
            }
        }
        plans
    }

    /// The trial's decisions with one random change.
    fn changed(&mut self, trial: &Trial) -> Decisions {
        let mut plan = trial.decisions.clone();
        let fresh = self.explorer.number();
        let dice = &mut self.explorer.dice;
        if !plan.choices.is_empty() && dice.below(4) == 0 {
            // Repeating or dropping some choices adds or removes trips round a loop.
            let start = dice.below(plan.choices.len());
            let end = start + 1 + dice.below(plan.choices.len() - start);
            let piece: Vec<Int> = plan.choices.drain(start..end).collect();
            if dice.below(3) > 0 {
                plan.choices.splice(start..start, [&piece[..], &piece[..]].concat());
            }
            return plan;
        }
        if plan.is_empty() {
            return plan;
        }
        let gap = trial.gap();
        let stride = match dice.below(6) {
            0 => 1,
            1 => 1 << dice.below(12),
            2 => gap,
            3 => gap / (2 + dice.below(9) as i64),
            _ => gap >> dice.below(64 - gap.leading_zeros() as usize),
        };
        let stride = Int::from(if dice.below(2) == 0 { stride.max(1) } else { -stride.max(1) });
        // Inputs are few and matter much, so they are not left to drown among the choices.
        let count = if !plan.inputs.is_empty() && dice.below(2) == 0 { plan.inputs.len() } else { plan.count() };
        let position = dice.below(count);
        let other = dice.below(count);
        let number = plan.number(position).clone();
        *plan.number(position) = match dice.below(10) {
            0 | 1 => fresh,
            2 => plan.number(other).clone(),
            3 if other != position => {
                // Moving two numbers together keeps their difference or their sum.
                let moved = plan.number(other);
                *moved = if dice.below(2) == 0 { &*moved + &stride } else { &*moved - &stride };
                &number + &stride
            }
            _ => &number + &stride,
        };
        plan
    }

    /// Drops choices and moves numbers toward 0 for as long as the run still fails in the same way.
    fn shrink(&mut self, alarm: Alarm, mut best: Decisions, end: usize) -> Decisions {
        if best.is_empty() || self.work >= end {
            return best;
        }
        let allowance = 2 * self.attempt(&best, false, None, ALL_WORK).work + 1000;
        let improve = |search: &mut Self, best: &mut Decisions, plan: Decisions| {
            let trial = search.attempt(&plan, false, None, allowance.min(FIRST_WORK));
            let is_better = trial.failure == Some(alarm) && trial.decisions.bulk() < best.bulk();
            if is_better {
                *best = trial.decisions;
            }
            is_better
        };
        loop {
            let before = best.bulk();
            let mut length = best.choices.len();
            while length > 0 {
                let mut start = 0;
                while start + length <= best.choices.len() && self.work < end {
                    let mut plan = best.clone();
                    plan.choices.drain(start..start + length);
                    if !improve(self, &mut best, plan) {
                        start += length;
                    }
                }
                length = if length > 4 { length / 2 } else { length - 1 };
            }
            let mut position = 0;
            while position < best.count() && self.work < end {
                let is_smaller = smaller(best.number(position)).into_iter().any(|number| {
                    let mut plan = best.clone();
                    *plan.number(position) = number;
                    self.work < end && improve(self, &mut best, plan)
                });
                if !is_smaller {
                    position += 1;
                }
            }
            if best.bulk() == before {
                return best;
            }
        }
    }
}

/// Numbers to try in place of this one, the simplest first.
fn smaller(number: &Int) -> Vec<Int> {
    let mut candidates: Vec<Int> = [0, 1, -1, 2, 3].map(Int::from).into();
    candidates.retain(|small| small.abs() < number.abs());
    if *number < Int::ZERO {
        candidates.push(number.abs());
    }
    let mut stride = number.clone();
    while let Some(half) = stride.quotient(&Int::from(2)).filter(|half| *half != Int::ZERO) {
        candidates.push(number - &half);
        stride = half;
    }
    candidates
}

impl Goal<'_> {
    /// The better of the block that the machine has come to, and the conditions and operands of its last one.
    fn score(&self, machine: &Machine) -> Score {
        let mut score = Score { edges: self.distances[machine.node], gap: f64::MAX };
        for margin in &machine.margins {
            let wanted = if margin.node == self.node { self.operand } else { None };
            let now = Score { edges: self.distances[margin.node], gap: margin.gap };
            if margin.operand.map(std::ptr::from_ref) == wanted.map(std::ptr::from_ref) && now < score {
                score = now;
            }
        }
        score
    }
}

impl Decisions {
    fn count(&self) -> usize {
        self.inputs.len() + self.choices.len()
    }

    /// The inputs come first, then the choices.
    fn number(&mut self, position: usize) -> &mut Int {
        match position.checked_sub(self.inputs.len()) {
            Some(position) => &mut self.choices[position],
            None => &mut self.inputs[position].1,
        }
    }

    /// What shrinking makes less: the count, then the sum of the sizes, then the count of negative numbers.
    fn bulk(&self) -> (usize, Int, usize) {
        let numbers = self.inputs.iter().map(|(_, number)| number).chain(&self.choices);
        let sum = numbers.clone().fold(Int::ZERO, |sum, number| &sum + &number.abs());
        (self.count(), sum, numbers.filter(|number| **number < Int::ZERO).count())
    }
}
