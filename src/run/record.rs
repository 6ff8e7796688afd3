//! One run with given inputs and choices, written down as plain data.

use std::collections::VecDeque;

use super::beginning::Beginning;
use super::choice::{Chooser, Decisions, Offer, clamped, range_text};
use super::counts::Counts;
use super::dice::Dice;
use super::machine::{Machine, Moment};
use super::memory::{M, OUTSIDE, Owner, Unset, input_text};
use super::stop::{Halt, Status, Stop};
use super::types::is_wide;
use crate::analysis::Boundary;
use crate::base::error::Result;
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::base::text::join;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{MAIN, NodeId, Reading, Statements, VarId};
use crate::syntax::bril;
use crate::syntax::dialect::Dialect;

pub const DEFAULT_STEPS: usize = 1_000_000;
/// How far from 0 a number without bounds is drawn at first.
const REACH: i64 = 10;
/// How often a run that an `assume` rules out is drawn again. The reach doubles after every 20.
const ATTEMPTS: usize = 240;
/// A listing has the last steps, and the variables that they used last.
const LISTED_STEPS: usize = 1000;
const LISTED_VARIABLES: usize = 16;
const LISTED_ELEMENTS: usize = 6;

/// Gives the listed choices in turn. All else is random, with the probabilities that the program states.
struct Script<'a> {
    dialect: Dialect,
    choices: std::slice::Iter<'a, Int>,
    dice: Dice,
    /// How far a number may lie from the end of a range that has only one or is wide, or from 0 if it has none.
    reach: i64,
}

impl Script<'_> {
    fn within(&mut self, range: &Interval) -> Int {
        let reach = Int::from(self.reach);
        let middle = clamped(&Int::ZERO, range);
        match (&range.low, &range.high) {
            (Bound::At(low), Bound::At(high)) if !is_wide(self.dialect, range) => self.dice.between(low, high),
            _ => self.dice.between(&clamped(&(&middle - &reach), range), &clamped(&(&middle + &reach), range)),
        }
    }
}

impl Chooser for Script<'_> {
    fn input(&mut self, _: VarId, range: &Interval) -> Int {
        self.within(range)
    }

    fn choose(&mut self, offer: &Offer) -> Int {
        if let Some(given) = self.choices.next() {
            return given.clone();
        }
        let range = self.dice.range(offer);
        self.within(range)
    }
}

pub struct Record {
    pub status: Status,
    pub halt: Option<Halt>,
    /// The first value that left its type.
    pub overflow: Option<Halt>,
    pub steps: usize,
    pub counts: Counts,
    /// Each cell that is known to the run, with its last value.
    pub end: Vec<[String; 2]>,
    pub output: Vec<String>,
    pub decisions: Decisions,
    /// The blocks of the last steps.
    tail: VecDeque<NodeId>,
}

/// The last steps of a run, each with the state before it.
pub struct Listing {
    pub variables: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    /// Counts from 1.
    pub step: usize,
    pub node: NodeId,
    /// `None` where a variable is out of scope or has no value yet.
    pub values: Vec<Option<String>>,
}

impl Record {
    /// `Err` if the program does not offer one of the choices, or the run needs what is not modelled.
    pub fn new(program: &Statements, beginning: &Beginning, choices: &[Int], seed: u64, most: usize) -> Result<Self> {
        let mut script =
            Script { dialect: program.source.dialect, choices: choices.iter(), dice: Dice::seeded(seed), reach: REACH };
        let first = Self::attempt(program, beginning, &mut script, most)?;
        let is_ruled_out =
            |record: &Self| record.halt.as_ref().is_some_and(|halt| halt.kind == Stop::Assumption.kind());
        let mut spent = first.steps;
        if is_ruled_out(&first) {
            for attempt in 0..ATTEMPTS {
                script.choices = choices.iter();
                script.reach = REACH << (attempt / 20);
                match Self::attempt(program, beginning, &mut script, most) {
                    Ok(record) if !is_ruled_out(&record) => return Ok(record),
                    Ok(record) if spent < DEFAULT_STEPS => spent += record.steps + program.variables.len(),
                    Ok(_) | Err(_) => break,
                }
            }
        }
        Ok(first)
    }

    fn attempt(program: &Statements, beginning: &Beginning, script: &mut Script, most: usize) -> Result<Self> {
        let mut machine = Machine::new(program, beginning, script);
        let mut tail = VecDeque::new();
        machine.output = Some(Vec::new());
        machine.counts = Some(Counts::new(program));
        let outcome = machine.run(script, |machine, moment| {
            if moment == Moment::Before && machine.steps < most {
                tail.push_back(machine.node);
            }
            if tail.len() > LISTED_STEPS + 1 {
                tail.pop_front();
            }
            machine.steps < most
        });
        let node = machine.node;
        let stop = outcome.err();
        if let Some(stop @ Stop::BadChoice(..)) = &stop {
            let position = machine.decisions.choices.len() + 1;
            return Err(program.error_at(node, format!("--choices, number {position}: {}", stop.text(program, node))));
        }
        if let Some(stop) = stop.as_ref().filter(|stop| stop.is_unmodelled()) {
            let hint = "an analysis takes any value for it; only a run must know it";
            return Err(program.error_at(node, stop.text(program, node)).hint(hint));
        }
        Ok(Self {
            status: stop.as_ref().map_or(Status::Ended, Stop::status),
            halt: stop.map(|stop| Halt { node, kind: stop.kind(), text: stop.text(program, node) }),
            steps: machine.steps,
            end: state(&machine),
            counts: machine.counts.unwrap_or_default(),
            overflow: machine.overflow,
            output: machine.output.unwrap_or_default(),
            decisions: machine.decisions,
            tail,
        })
    }

    /// For a program that was printed as Bril: how many instructions the same run takes when that text is read.
    pub fn instructions_as_printed(&self, program: &Statements, most: usize) -> Option<usize> {
        if !bril::is_text(&program.source.text) {
            return None;
        }
        let read = Statements::read(&program.source.name, &program.source.text, &Reading::default()).ok()?;
        let mut inputs = Vec::new();
        for (variable, number) in &self.decisions.inputs {
            inputs.push((read.global(&program.variables[*variable].name).ok()?, number.clone()));
        }
        let beginning = Beginning::new(&read, &Boundary::default()).with(&inputs);
        let again = Self::new(&read, &beginning, &self.decisions.choices, 0, most).ok()?;
        again.counts.instructions.filter(|_| again.status == self.status && again.output == self.output)
    }

    /// Runs again, now that it is known which steps and variables to list.
    pub fn listing(&self, program: &Statements, beginning: &Beginning) -> Listing {
        let mut variables = Vec::new();
        for &node in self.tail.iter().rev() {
            for variable in [&program.reads(node), program.targets(node), program.weak_targets(node)].concat() {
                if variables.len() < LISTED_VARIABLES && !variables.contains(&variable) {
                    variables.push(variable);
                }
            }
        }
        let order =
            |&id: &VarId| (program.variables[id].is_hidden(), program.variables[id].scope, &program.variables[id].name);
        variables.order_by_key(order);

        let beginning = beginning.with(&self.decisions.inputs);
        let mut script = Script {
            dialect: program.source.dialect,
            choices: self.decisions.choices.iter(),
            dice: Dice::seeded(0),
            reach: REACH,
        };
        let mut machine = Machine::new(program, &beginning, &mut script);
        let mut rows = Vec::new();
        // How the run ends is known already.
        let _ = machine.run(&mut script, |machine, moment| {
            let goes_on = machine.steps < self.steps;
            if moment == Moment::Before && goes_on && machine.steps + LISTED_STEPS >= self.steps {
                let values = variables.iter().map(|&variable| summary(machine, variable)).collect();
                rows.push(Row { step: machine.steps + 1, node: machine.node, values });
            }
            goes_on
        });
        Listing { variables: variables.iter().map(|&variable| program.name_in(variable, MAIN)).collect(), rows }
    }
}

/// A variable's value in a few characters.
fn summary(machine: &Machine, variable: VarId) -> Option<String> {
    let program = machine.program;
    let object = machine.object(variable);
    if !program.in_scope(variable, machine.scope()) {
        return None;
    }
    if program.variables[variable].is_array() {
        let cells = object.cells().take(LISTED_ELEMENTS + 1);
        let mut cells: Vec<_> =
            cells.map(|(index, value)| format!("{index}:{}", machine.memory.text(program, value))).collect();
        if let Some(last) = cells.get_mut(LISTED_ELEMENTS) {
            *last = "…".to_string();
        }
        return (!cells.is_empty()).then(|| format!("[{}]", join(cells, " ")));
    }
    match (object.get(&Int::ZERO), &object.unset) {
        (Some(value), _) => Some(machine.memory.text(program, value)),
        (None, Unset::Is(number) | Unset::Input { number, is_given: true }) => {
            Some(machine.memory.text(program, &machine.first_value(object, number.clone())))
        }
        (None, Unset::Input { is_given: false, .. } | Unset::Open(_) | Unset::Undefined | Unset::Shared(_)) => None,
    }
}

/// The visible variables and elements, then `M` and the allocated cells. What the run never touched is left out.
fn state(machine: &Machine) -> Vec<[String; 2]> {
    let program = machine.program;
    let memory = &machine.memory;
    let mut state = Vec::new();
    let name = |variable: VarId| program.name_in(variable, machine.scope());
    let cells = |id| {
        let cells = memory.objects[id].cells();
        cells.map(move |(index, value)| [memory.cell_name(program, id, index, name), memory.text(program, value)])
    };
    for variable in program.visible(machine.scope()).filter(|&variable| !program.variables[variable].is_hidden()) {
        if program.variables[variable].is_array() {
            state.extend(cells(machine.homes[variable]));
        } else {
            state.extend(summary(machine, variable).map(|value| [name(variable), value]));
        }
    }
    let allocated = memory
        .objects
        .enumerated()
        .filter(|(_, object)| matches!(object.owner, Owner::Heap { .. } | Owner::Field { .. }));
    for id in [M, OUTSIDE].into_iter().chain(allocated.map(|(id, _)| id)) {
        state.extend(cells(id));
    }
    state
}

/// The flags that make `run` repeat a run. An array's range is repeated too, since its elements are choices within it.
pub fn flags(program: &Statements, ranges: &[(VarId, Interval)], decisions: &Decisions) -> Vec<String> {
    let arrays = ranges.iter().filter(|(variable, _)| program.variables[*variable].is_array());
    let scalars = decisions.inputs.iter().map(|(variable, number)| (*variable, input_text(program, number)));
    let mut inputs: Vec<String> = scalars
        .chain(arrays.map(|(variable, range)| (*variable, range_text(range))))
        .map(|(variable, value)| format!("{}={value}", program.variables[variable].name))
        .collect();
    inputs.order_by(Ord::cmp);
    let mut flags = Vec::new();
    if !inputs.is_empty() {
        flags.extend(["--input".to_string(), inputs.join(",")]);
    }
    if !decisions.choices.is_empty() {
        flags.extend(["--choices".to_string(), decisions.choices_text()]);
    }
    flags
}
