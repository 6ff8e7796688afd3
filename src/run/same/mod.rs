//! Tries whether two programs behave the same, on sampled runs. It can show that they differ, but never that they do not.
//!
//! Both run in the same `World`: a variable or cell that is read before it is written has the same value in both,
//! whichever reads it first, and the nth `read`, `?` or `rand` gives the same number. They must then print the same, call
//! the same functions from outside, return the same, read as many inputs, end or fail in the same way, and leave the same
//! in the variables of interest. Of a run that is cut short, only what it has printed and called so far counts.

mod behaviour;
mod names;
mod observe;
mod world;

use rustc_hash::FxHashSet;

use super::choice::{Chooser, Offer, Origin};
use super::{Beginning, Decisions, Status};
use crate::analysis::Boundary;
use crate::base::int::Int;
use crate::base::text::{count, grouped};
use crate::domain::Scalar;
use crate::domain::interval::Interval;
use crate::flow::{MAIN, Statements};
use crate::syntax::dialect::Dialect;
use behaviour::{Behaviour, contrast, may_be_same};
use names::{NameId, Names};
pub use observe::Cost;
use observe::{Side, Watched};
use world::{Fork, World};

const MOST_RUNS: usize = 200;
/// For all runs together, and more for each statement, so that a long program still gets a few whole runs.
const WORK: usize = 600_000;
const WORK_PER_STATEMENT: usize = 50;
/// A run with inputs gets this part of the work.
const SHARES: usize = 10;
/// The share shrinks with each run that is cut short, but not below this and ten for each statement.
const LEAST_WORK: usize = 1_000;
/// Where the old program has ended, the new one is taken not to end once it has done so many times as much work.
const PATIENCE: usize = 50;
/// How many ways through its forks are tried to make one program do what the other did.
const MOST_WAYS: usize = 64;

/// What must end the same, beside what the caller of the starting function can see.
#[derive(Clone, Copy)]
pub struct Interest<'a> {
    pub variables: &'a [String],
    /// Whether the cells of `M` must.
    pub has_memory: bool,
}

/// A run in which the programs differ.
pub struct Difference {
    /// Of the new program, as in ``it prints `4`, where the original prints `3` ``.
    pub text: String,
    /// What repeats the run, in the old program and in the new.
    pub decisions: [Decisions; 2],
}

/// The runs in which they did not differ.
#[derive(Default)]
pub struct Agreement {
    pub runs: usize,
    /// Those in which both programs ended or failed.
    pub finished: usize,
    /// Of the finished runs, for the old program and the new.
    pub costs: [Cost; 2],
}

impl Agreement {
    /// `in 200 sampled runs, 1,480 operations became 960`
    pub fn text(&self) -> String {
        let runs = count(self.runs, "sampled run");
        if self.finished == 0 {
            return format!("in {runs}, none was followed to its end, so only the output so far was compared");
        }
        let change = |noun: &str, old: usize, new: usize| {
            format!("{} {} {}", count(old, noun), if old == new { "stayed" } else { "became" }, grouped(new))
        };
        let [old, new] = self.costs;
        let mut text = format!("in {runs}, {}", change("operation", old.operations, new.operations));
        if let Some((old, new)) = old.instructions.zip(new.instructions) {
            text += &format!(", and {}", change("instruction", old, new));
        }
        if self.finished < self.runs {
            text += &format!(", leaving out {} cut short", count(self.runs - self.finished, "run"));
        }
        text
    }
}

struct Trial<'a> {
    sides: [Side<'a>; 2],
    /// For each of the sides' watched variables, which it is. Memory has none.
    watched: Vec<Option<NameId>>,
    names: &'a Names,
    world: World<'a>,
    /// The work that may still be done.
    left: usize,
}

/// The same seed gives the same runs.
pub fn compare(
    old: &Statements,
    new: &Statements,
    interest: Interest,
    seed: u64,
) -> Result<Agreement, Box<Difference>> {
    let names = Names::new([old, new]);
    let mut trial = Trial::new([old, new], &names, interest, seed);
    let whole = trial.left;
    let mut agreement = Agreement::default();
    let mut most = whole / SHARES;
    let least = most.min(LEAST_WORK + 10 * old.nodes.len());
    while agreement.runs < MOST_RUNS && trial.left > 0 {
        trial.world.renew();
        let (first, old_cost) = trial.observe(0, Vec::new(), false, most);
        // A run that decides nothing is the only one there is, so it may take all the work.
        if first.is_out_of_steps && first.decisions.is_empty() && most < whole {
            most = whole;
            continue;
        }
        let forks = trial.world.forks.clone();
        let patience = if first.is_finished() { whole / SHARES + PATIENCE * first.work } else { most };
        let (second, new_cost) = trial.observe(1, forks.clone(), false, patience);
        let has_forks = !forks.is_empty() || trial.world.passed > 0;
        let runs = [&first, &second];
        agreement.runs += 1;
        match trial.difference(runs) {
            Some(text) if !has_forks || !trial.may_match(1, &first, most) || !trial.may_match(0, &second, most) => {
                return Err(Box::new(Difference { text, decisions: [first.decisions, second.decisions] }));
            }
            None if first.is_finished() && second.is_finished() => {
                agreement.finished += 1;
                agreement.costs[0].add(old_cost);
                agreement.costs[1].add(new_cost);
            }
            Some(_) | None => {}
        }
        if runs.iter().all(|run| run.decisions.is_empty()) {
            break;
        }
        // A few runs that never end must not use up the work of all the others.
        if first.is_out_of_steps {
            most = (most / 4).max(least);
        }
    }
    Ok(agreement)
}

impl<'a> Trial<'a> {
    fn new(programs: [&'a Statements; 2], names: &'a Names, interest: Interest, seed: u64) -> Self {
        let wanted: FxHashSet<&str> = interest.variables.iter().map(|name| name.trim_start_matches("::")).collect();
        let start = programs[0].start();
        let mut watched = Vec::new();
        for (name, variables) in names.variables.enumerated() {
            let Some((side, id)) = (0..2).find_map(|side| Some((side, variables[side]?))) else { continue };
            let variable = &programs[side].variables[id];
            let is_callers = side == 0 && (start.results.contains(&id) || programs[0].is_shared(id));
            if variable.scope == MAIN && variable.has_value() && (is_callers || wanted.contains(variable.name.as_str()))
            {
                watched.push(Some(name));
            }
        }
        let sides = [0, 1].map(|side| {
            let program = programs[side];
            let global = |name: &NameId| names.variables[*name][side].filter(|&id| program.variables[id].scope == MAIN);
            let mut own: Vec<_> = watched.iter().flatten().map(|name| Watched::Variable(global(name))).collect();
            own.push(Watched::Outside);
            own.extend(interest.has_memory.then_some(Watched::Memory));
            let is_bril = |side: usize| programs[side].source.dialect == Dialect::Bril;
            Side {
                program,
                beginning: Beginning::as_declared(program, &Boundary::default()),
                watched: own,
                has_foreign_truths: is_bril(side) && !is_bril(1 - side),
            }
        });
        watched.resize(sides[0].watched.len(), None);
        let left = WORK + WORK_PER_STATEMENT * (programs[0].nodes.len() + programs[1].nodes.len());
        Self { sides, watched, names, world: World::new(programs, names, seed), left }
    }

    fn observe(&mut self, side: usize, forks: Vec<Fork>, takes_first: bool, most: usize) -> (Behaviour, Cost) {
        self.world.begin(side, forks, takes_first);
        let (behaviour, cost) = self.sides[side].observe(&mut self.world, most);
        self.left = self.left.saturating_sub(behaviour.work);
        (behaviour, cost)
    }

    fn difference(&mut self, runs: [&Behaviour; 2]) -> Option<String> {
        let [old, new] = runs;
        if old.has_used_address || new.has_used_address {
            return None;
        }
        if let Some(text) = Behaviour::difference(runs) {
            return Some(text);
        }
        if old.is_finished() && new.is_out_of_steps && new.work > PATIENCE * old.work {
            let steps = runs.map(|run| count(run.steps, "step"));
            return Some(contrast([format!("takes {}", steps[0]), format!("is still running after {}", steps[1])]));
        }
        if old.status != Status::Ended || new.status != Status::Ended {
            return None;
        }
        for (at, (before, after)) in old.end.iter().zip(&new.end).enumerate() {
            for index in before.keys().chain(after.keys()) {
                let values = [0, 1].map(|side| match runs[side].end[at].get(index) {
                    Some(value) => value.clone(),
                    None => self.untouched(side, at, index).to_string(),
                });
                if !may_be_same(&values[0], &values[1]) {
                    let cell = self.cell_name(at, index);
                    return Some(contrast(values.map(|value| format!("ends with {cell} = {value}"))));
                }
            }
        }
        None
    }

    /// What a watched cell holds that this side's run has not touched.
    fn untouched(&mut self, side: usize, at: usize, index: &Int) -> Int {
        let Some(name) = self.watched[at] else {
            let origin =
                if matches!(self.sides[side].watched[at], Watched::Memory) { Origin::Memory } else { Origin::Outside };
            return self.world.first(&origin, index, &Offer::within(Interval::TOP));
        };
        // A program that does not have the variable leaves it as the other declares it.
        let declared =
            [side, 1 - side].map(|side| Some(&self.sides[side].program.variables[self.names.variables[name][side]?]));
        let is_zeroed = declared.into_iter().flatten().next().is_some_and(|variable| variable.is_zeroed);
        if is_zeroed { Int::ZERO } else { self.world.first_of(name, index) }
    }

    fn cell_name(&self, at: usize, index: &Int) -> String {
        for side in &self.sides {
            match side.watched[at] {
                Watched::Memory => return format!("M[{index}]"),
                Watched::Outside => return format!("outside[{index}]"),
                Watched::Variable(Some(id)) if side.program.variables[id].is_array() => {
                    return format!("{}[{index}]", side.program.variables[id].name);
                }
                Watched::Variable(Some(id)) => return side.program.variables[id].name.clone(),
                Watched::Variable(None) => {}
            }
        }
        String::new()
    }

    /// False if no way through its forks makes this side behave as the `other` did. An edit may take a fork away or
    /// reorder its ways, so the same choices need not mean the same in both.
    fn may_match(&mut self, side: usize, other: &Behaviour, most: usize) -> bool {
        let mut forks = Vec::new();
        for _ in 0..MOST_WAYS {
            let (own, _) = self.observe(side, forks, true, most);
            if self.left == 0 || self.difference(if side == 0 { [&own, other] } else { [other, &own] }).is_none() {
                return true;
            }
            forks = std::mem::take(&mut self.world.forks);
            forks.truncate(self.world.passed);
            while forks.pop_if(|fork| fork.way + 1 == fork.ways).is_some() {}
            let Some(last) = forks.last_mut() else { return false };
            last.way += 1;
        }
        true
    }
}
