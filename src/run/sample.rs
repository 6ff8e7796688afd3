//! The states that random runs have at one point of the program.

use std::collections::BTreeSet;

use super::beginning::Beginning;
use super::explore::Explorer;
use super::machine::{Machine, Moment};
use crate::base::int::Int;
use crate::flow::{NodeId, SiteId, Statements, VarId};

const MOST_RUNS: usize = 200;
const MOST_STATES: usize = 2000;
/// For all runs together. It keeps the screen quick on any program.
const WORK: usize = 400_000;

/// What the runs showed of one variable, or of all elements of an array.
#[derive(Clone, Default)]
pub struct Seen {
    /// The least and the greatest number.
    pub range: Option<(Int, Int)>,
    pub has_address: bool,
}

#[derive(Default)]
pub struct Samples {
    /// The variables in scope, sorted by name.
    pub names: Vec<String>,
    /// For each name. It covers every visit, also those past the last state that was kept.
    pub seen: Vec<Seen>,
    /// The distinct states, with an entry for each name: `None` for an array, an address, or no value yet.
    pub states: BTreeSet<Vec<Option<Int>>>,
    /// Whether there were more states than are kept.
    pub has_more: bool,
    /// How many runs were made, and how many of them came here.
    pub tried: usize,
    pub runs: usize,
}

/// A point of the program.
pub struct Point<'a> {
    pub node: NodeId,
    pub is_exit: bool,
    /// Whether a visit with these open calls counts.
    pub accepts: &'a dyn Fn(&[SiteId]) -> bool,
}

impl Samples {
    pub fn new(program: &Statements, beginning: &Beginning, point: &Point, seed: u64) -> Self {
        let scope = program.nodes[point.node].scope;
        let variables: Vec<VarId> = program.visible(scope).collect();
        let mut samples = Self {
            names: variables.iter().map(|&variable| program.name_in(variable, scope)).collect(),
            seen: vec![Seen::default(); variables.len()],
            ..Self::default()
        };
        let wanted = if point.is_exit { Moment::After } else { Moment::Before };
        let mut explorer = Explorer::new(program, seed);
        let mut left = WORK;
        let share = WORK / 40 + 20 * program.nodes.len();
        while samples.tried < MOST_RUNS && left > 0 {
            explorer.vary();
            let mut machine = Machine::new(program, beginning, &mut explorer);
            // `looking` is the work of noting the states, which the machine does not count.
            let mut looking = 0;
            let mut came = false;
            // A run that fails has been in its states all the same.
            let _ = machine.run(&mut explorer, |machine, moment| {
                if machine.overflow.is_some() {
                    return false;
                }
                if machine.node == point.node && moment == wanted {
                    looking += machine.calls.len();
                    if (point.accepts)(&machine.calls) {
                        looking += samples.add(machine, &variables);
                        came = true;
                    }
                }
                // A run that has decided nothing is the only one there is, so it may take all the time.
                machine.work + looking < if machine.decisions.is_empty() { left } else { left.min(share) }
            });
            samples.tried += 1;
            samples.runs += usize::from(came);
            left = if machine.decisions.is_empty() { 0 } else { left.saturating_sub(machine.work + looking) };
        }
        samples
    }

    /// Returns the work that it took.
    fn add(&mut self, machine: &Machine, variables: &[VarId]) -> usize {
        let mut state = Vec::new();
        let mut work = 4;
        for (&variable, seen) in variables.iter().zip(&mut self.seen) {
            let mut last = None;
            work += 2;
            for value in machine.values(variable) {
                work += 1;
                if value.object.is_some() {
                    seen.has_address = true;
                    continue;
                }
                let (low, high) = seen.range.take().unwrap_or((value.number.clone(), value.number.clone()));
                seen.range = Some((low.min(value.number.clone()), high.max(value.number.clone())));
                last = Some(value.number);
            }
            state.push(if machine.program.variables[variable].is_array() { None } else { last });
        }
        if self.states.len() < MOST_STATES {
            self.states.insert(state);
        } else {
            self.has_more |= !self.states.contains(&state);
        }
        work
    }
}
