//! Runs one of the two programs, and notes its behaviour in terms that hold for both.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::behaviour::{Behaviour, Handed};
use super::world::World;
use crate::base::int::Int;
use crate::flow::{Statements, VarId};
use crate::run::counts::Counts;
use crate::run::machine::{Machine, Moment};
use crate::run::memory::{M, OUTSIDE};
use crate::run::stop::{Limit, Stop};
use crate::run::{Beginning, Status};

/// What must end the same.
#[derive(Clone, Copy)]
pub enum Watched {
    /// `None` in a program that does not have it.
    Variable(Option<VarId>),
    Memory,
    /// What the caller's pointers lead to.
    Outside,
}

/// One of the two programs.
pub struct Side<'a> {
    pub program: &'a Statements,
    pub beginning: Beginning,
    pub watched: Vec<Watched>,
    /// Whether Bril's `true` is to count as 1, because the other program is in a language that has no such word.
    pub has_foreign_truths: bool,
}

/// What a run has cost.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub operations: usize,
    /// For Bril.
    pub instructions: Option<usize>,
    /// How often it came to the head of a loop.
    pub trips: usize,
}

impl Cost {
    pub fn add(&mut self, other: Self) {
        self.operations += other.operations;
        self.instructions = other.instructions.map(|more| self.instructions.unwrap_or(0) + more);
        self.trips += other.trips;
    }
}

/// Numbers the allocated cells in the order in which they are shown. Their own names have a label in them.
#[derive(Default)]
struct Allocations(FxHashMap<String, usize>);

impl Allocations {
    fn renamed(&mut self, text: &str) -> String {
        let mut pieces = text.split("&@");
        let mut renamed = pieces.next().unwrap_or_default().to_string();
        for piece in pieces {
            let (name, rest) =
                piece.split_at(piece.find(|c: char| !c.is_ascii_digit() && c != '#').unwrap_or(piece.len()));
            let next = self.0.len() + 1;
            renamed += &format!("&@{}{rest}", self.0.entry(name.to_string()).or_insert(next));
        }
        renamed
    }
}

impl Side<'_> {
    /// Runs until it has done `most` work.
    pub fn observe(&self, world: &mut World, most: usize) -> (Behaviour, Cost) {
        let program = self.program;
        let mut machine = Machine::new(program, &self.beginning, world);
        machine.output = Some(Vec::new());
        machine.handed = Some(Vec::new());
        machine.counts = Some(Counts::new(program));
        let most = most.saturating_add(machine.work);
        let mut trips = 0;
        // How much it had printed and handed over when all values were still within their types.
        let mut sound = (0, 0);
        let outcome = machine.run(world, |machine, moment| {
            if moment == Moment::Before && machine.overflow.is_none() {
                trips += usize::from(program.nodes[machine.node].is_loop_head);
                sound = (machine.output.as_ref().map_or(0, Vec::len), machine.handed.as_ref().map_or(0, Vec::len));
            }
            machine.overflow.is_none() && machine.work < most
        });
        let mut output = machine.output.take().unwrap_or_default();
        let mut handed = machine.handed.take().unwrap_or_default();
        let has_overflow = machine.overflow.is_some();
        if has_overflow {
            output.truncate(sound.0);
            handed.truncate(sound.1);
        }
        let stop = outcome.err();
        let status = match &stop {
            _ if has_overflow => Status::Limit,
            Some(stop) if stop.is_unmodelled() => Status::Limit,
            Some(stop) => stop.status(),
            None => Status::Ended,
        };

        let mut allocations = Allocations::default();
        for line in &mut output {
            *line = allocations.renamed(line);
            if self.has_foreign_truths {
                *line = line.replace("true", "1").replace("false", "0");
            }
        }
        let mut given = Vec::new();
        for (callee, values) in handed {
            let values = values.iter().map(|value| allocations.renamed(&machine.memory.text(program, value)));
            given.push(Handed { callee: callee.map(String::from), values: values.collect() });
        }
        // Reading a variable at the end is no choice of the run's, though it does make it an input.
        let choices = machine.decisions.choices.len();
        let mut end = Vec::new();
        for &watched in self.watched.iter().filter(|_| status == Status::Ended) {
            end.push(cells(&mut machine, watched, world, &mut allocations));
        }
        machine.decisions.choices.truncate(choices);

        let counts = machine.counts.take().unwrap_or_default();
        let behaviour = Behaviour {
            status,
            is_out_of_steps: !has_overflow && matches!(stop, Some(Stop::Limit(Limit::Steps))),
            failure: stop
                .filter(|_| status == Status::Failed)
                .map(|stop| (stop.kind(), stop.text(program, machine.node))),
            output,
            handed: given,
            reads: world.reads,
            end,
            has_used_address: machine.has_used_address,
            decisions: machine.decisions,
            steps: machine.steps,
            work: machine.work + program.nodes.len(),
        };
        (behaviour, Cost { operations: counts.operations(program), instructions: counts.instructions, trips })
    }
}

fn cells(machine: &mut Machine, watched: Watched, world: &mut World, names: &mut Allocations) -> BTreeMap<Int, String> {
    let program = machine.program;
    let object = match watched {
        Watched::Variable(None) => return BTreeMap::new(),
        Watched::Variable(Some(variable)) => machine.homes[variable],
        Watched::Memory => M,
        Watched::Outside => OUTSIDE,
    };
    if matches!(watched, Watched::Variable(Some(variable)) if !program.variables[variable].is_array()) {
        let value = machine.read(object, Int::ZERO, world).ok();
        return value.iter().map(|value| (Int::ZERO, names.renamed(&machine.memory.text(program, value)))).collect();
    }
    let cells = machine.memory.objects[object].cells();
    cells.map(|(index, value)| (index.clone(), names.renamed(&machine.memory.text(program, value)))).collect()
}
