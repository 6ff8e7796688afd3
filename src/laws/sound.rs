//! That a value which describes the state before a step of a run still describes the state after it.
//!
//! One value starts as ι and follows each run. Others are made up at each block to fit the state, so that equations
//! are also tried on values that this program does not lead to.

use super::samples::{Parts, Samples};
use super::{Counterexample, Evidence};
use crate::analysis::erased::Erased;
use crate::analysis::{Boundary, Direction, Start};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::text::join;
use crate::domain::element::Element;
use crate::domain::shown::ValueKind;
use crate::flow::{EdgeKind, Expr, MAIN, NodeId, ProcId, Statements, VarId};
use crate::run::dice::Dice;
use crate::run::{Beginning, Machine};
use crate::syntax::expr::Compare;

/// For each unit of effort, in a program of few variables.
const STEPS: usize = 60;
/// The same for the runs that start from edge cases.
const EDGE_STEPS: usize = 1000;
const LONGEST_RUN: usize = 150;
/// How many values are made up at each block.
const GUESSES: usize = 2;

/// The numbers that each variable holds: one for a scalar, several for an array, and none if it is undefined.
type Store = IndexVec<VarId, Vec<Int>>;

/// `None` once a number is large: squaring in a loop would make the analysis slow.
fn store(program: &Statements, machine: &Machine) -> Option<Store> {
    let store: Store = program.variables.ids().map(|variable| machine.numbers(variable)).collect();
    store.iter().flatten().all(|number| number.small().is_some()).then_some(store)
}

fn admits(analysis: &Erased, value: &Element, variable: VarId, number: &Int) -> Option<bool> {
    let conditions = analysis.conditions()?;
    conditions.admits(value, variable, number).or_else(|| {
        let [left, right] = [Expr::Var(variable), Expr::Number(number.clone())].map(Box::new);
        conditions.allows(value, &Expr::Compare(Compare::Eq, left, right))
    })
}

fn obstacle(samples: &Samples) -> Option<&'static str> {
    let analysis = samples.analysis;
    let program = samples.program;
    let Some(&variable) = program.alphabet.first() else { return Some("the program has no variables") };
    if analysis.kind() == ValueKind::Facts {
        Some("a set of facts has no `means`, so nothing says what it claims of a run")
    } else if admits(analysis, &analysis.extremal(), variable, &Int::ZERO).is_none() {
        Some("there is no `means` to say which numbers a value stands for")
    } else if analysis.direction() == Direction::Backward {
        Some("a backward analysis speaks of a run's future, which `means` cannot see")
    } else if program.sites.iter().any(|site| !program.weak_targets(site.back).is_empty()) {
        Some("a call changes its caller's variables through a pointer, which a value learns only after the return")
    } else {
        None
    }
}

pub fn test(samples: &Samples, boundary: &Boundary, effort: usize, dice: &mut Dice, evidence: &mut Evidence) {
    if let Some(obstacle) = obstacle(samples) {
        evidence.obstacle.get_or_insert(obstacle.to_string());
    } else if evidence.is_open() {
        let mut trial = Trial { samples, boundary, smallest: None, cases: 0 };
        let mut steps = STEPS * effort / (1 + samples.program.variables.len() / 12);
        let beginning = Beginning::new(samples.program, boundary);
        while steps > 0 {
            let mut fuel = steps.min(LONGEST_RUN).min(4 * samples.program.nodes.len() * effort);
            let given = fuel;
            trial.run(&beginning, &mut fuel, dice);
            steps -= (given - fuel).max(1);
        }
        let fuel = samples.program.nodes.len().min(LONGEST_RUN);
        let mut inputs = edge_inputs(samples, boundary);
        dice.thin(&mut inputs, EDGE_STEPS * effort / fuel / (1 + samples.program.variables.len() / 12));
        for inputs in inputs {
            trial.run(&beginning.with(&inputs), &mut fuel.clone(), dice);
        }
        evidence.count(trial.cases, false);
        evidence.counterexample = trial.smallest.map(|(_, found)| found);
    }
}

/// Each way to give edge cases to the first two variables that are read and may start as anything.
fn edge_inputs(samples: &Samples, boundary: &Boundary) -> Vec<Vec<(VarId, Int)>> {
    let program = samples.program;
    let unset = boundary.unset(samples.program);
    let is_free = |variable: &VarId| {
        let is_given = boundary.inputs.iter().any(|(input, _)| input == variable);
        let is_unknown = boundary.start == Start::Unknown || !unset.contains(variable);
        program.variables[*variable].scope == MAIN && !is_given && is_unknown
    };
    let mut variables: Vec<VarId> = Vec::new();
    for variable in program.nodes.ids().flat_map(|node| program.reads(node)) {
        if variables.len() < 2 && !variables.contains(&variable) && is_free(&variable) {
            variables.push(variable);
        }
    }
    let mut all = Vec::new();
    for first in &samples.numbers {
        match variables[..] {
            [x] => all.push(vec![(x, first.clone())]),
            [x, y] => all.extend(samples.numbers.iter().map(|second| vec![(x, first.clone()), (y, second.clone())])),
            _ => {}
        }
    }
    all
}

/// A concrete state with a value that ought to describe it.
struct Moment<'a> {
    scope: ProcId,
    store: &'a Store,
    value: &'a Element,
}

struct Trial<'a> {
    samples: &'a Samples<'a>,
    boundary: &'a Boundary,
    /// The shortest counterexample so far, with its length.
    smallest: Option<(usize, Counterexample)>,
    cases: usize,
}

impl Trial<'_> {
    /// Gives `None` when the run has ended, or the value that follows it has gone wrong.
    fn run(&mut self, beginning: &Beginning, fuel: &mut usize, dice: &mut Dice) -> Option<()> {
        let analysis = self.samples.analysis;
        let program = self.samples.program;
        let mut machine = Machine::new(program, beginning, dice);
        // A run that evaluates both operands of `and` and `or` is one under either convention on short circuits.
        machine.skips_operands = false;
        machine.invents_values = true;
        machine.settle(MAIN, dice);
        let mut before = store(program, &machine)?;
        let mut node = program.init;
        let mut value = analysis.extremal();
        let mut callers = Vec::new();
        let first = Moment { scope: MAIN, store: &before, value: &value };
        self.check("The start value misses a state in which a run can begin.", None, None, &first)?;
        loop {
            *fuel = fuel.checked_sub(1)?;
            let scope = program.nodes[node].scope;
            let outcome = machine.execute(node, dice).ok()?;
            let left = store(program, &machine)?;
            let guesses: Vec<_> = (0..GUESSES).filter_map(|_| self.guess(node, &before, dice)).collect();
            for guess in &guesses {
                self.pass(node, outcome, [&before, &left], guess);
            }
            let after = self.pass(node, outcome, [&before, &left], &value)?;
            self.join(scope, &left, guesses.first().filter(|_| outcome.is_some()).unwrap_or(&after), dice);
            let edge = machine.follow(outcome, dice).ok()??;
            node = edge.to;
            machine.settle(program.nodes[node].scope, dice);
            before = store(program, &machine)?;
            let (site, summary) = match edge.kind {
                EdgeKind::Plain | EdgeKind::Branch(_) => {
                    value = program.copies(edge.from, node).fold(after, |value, copy| analysis.transfer(copy, &value));
                    continue;
                }
                EdgeKind::Call(site) => {
                    value = analysis.enter(site, &after);
                    callers.push(after.clone());
                    (site, "Entering this call loses a state that a run reaches.")
                }
                EdgeKind::Return(site) => {
                    value = analysis.leave(site, &callers.pop()?, &after);
                    (site, "Leaving this call loses a state that a run reaches.")
                }
            };
            let arrived = Moment { scope: program.nodes[node].scope, store: &before, value: &value };
            let departed = Moment { scope, store: &left, value: &after };
            self.check(summary, Some(program.sites[site].call), Some(&departed), &arrived)?;
        }
    }

    /// Takes a value through a block and its filter.
    fn pass(&mut self, node: NodeId, outcome: Option<bool>, stores: [&Store; 2], value: &Element) -> Option<Element> {
        let analysis = self.samples.analysis;
        let scope = self.samples.program.nodes[node].scope;
        let after = analysis.transfer(node, value);
        let moment = |side: usize, value| Moment { scope, store: stores[side], value };
        let summary = "The transfer function of this block loses a state that a run reaches.";
        self.check(summary, Some(node), Some(&moment(0, value)), &moment(1, &after))?;
        let Some((outcome, filtered)) =
            outcome.and_then(|outcome| Some((outcome, analysis.filter(node, outcome, &after)?)))
        else {
            return Some(after);
        };
        let summary = format!("The filter on the {outcome} edge of this test loses a state that takes that edge.");
        self.check(&summary, Some(node), Some(&moment(1, &after)), &moment(1, &filtered))?;
        Some(filtered)
    }

    /// Where paths meet, a value is joined with another, and must go on describing its state.
    fn join(&mut self, scope: ProcId, store: &Store, value: &Element, dice: &mut Dice) {
        let Some(other) = dice.pick(&self.samples.pools[scope].values) else { return };
        let joined = self.samples.analysis.lattice().join(value, other);
        let summary = "Going up the lattice loses a state: `means` does not agree with the order.";
        self.check(summary, None, Some(&Moment { scope, store, value }), &Moment { scope, store, value: &joined });
    }

    /// A random value that describes the state, and says something only of the variables that the block uses.
    fn guess(&self, node: NodeId, store: &Store, dice: &mut Dice) -> Option<Element> {
        let samples = self.samples;
        let program = self.samples.program;
        let scope = program.nodes[node].scope;
        let mut parts = Parts::new();
        if self.boundary.start == Start::Undefined {
            return None;
        }
        for variable in self.used(node) {
            let name = program.name_in(variable, scope);
            let number = store[variable].first()?;
            let [low, high] = [number - &Int::from(dice.below(3) as i64), number + &Int::from(dice.below(3) as i64)];
            let near = samples.read(&name, [number.to_string(), format!("[{low},{high}]")], scope);
            let known = samples.pools[scope].choices.get(&name).map_or(&[][..], Vec::as_slice);
            for attempt in 0..4 {
                let is_near = attempt == 0 && !near.is_empty() && dice.below(4) > 0;
                let Some(datum) = dice.pick(if is_near { &near } else { known }) else { continue };
                let alone = samples.assemble(&Parts::from([(name.clone(), datum.clone())]), scope)?;
                let fits = |number| admits(samples.analysis, &alone, variable, number) == Some(true);
                if !datum.is_top() && store[variable].iter().all(fits) {
                    parts.insert(name, datum.clone());
                    break;
                }
            }
        }
        samples.assemble(&parts, scope).filter(|value| self.missed(&Moment { scope, store, value }).is_none())
    }

    fn used(&self, node: NodeId) -> Vec<VarId> {
        let program = self.samples.program;
        let mut used = [&program.reads(node), program.targets(node), program.weak_targets(node)].concat();
        used.sort_unstable();
        used.dedup();
        used
    }

    fn missed(&self, moment: &Moment) -> Option<(VarId, Int)> {
        self.samples.program.visible(moment.scope).find_map(|variable| {
            let is_missed =
                |number: &&Int| admits(self.samples.analysis, moment.value, variable, number) == Some(false);
            Some((variable, moment.store[variable].iter().find(is_missed)?.clone()))
        })
    }

    /// Gives `None` if `after` misses its state. The counterexample shows only the variables that matter.
    fn check(&mut self, summary: &str, node: Option<NodeId>, before: Option<&Moment>, after: &Moment) -> Option<()> {
        self.cases += 1;
        let Some((variable, number)) = self.missed(after) else { return Some(()) };
        let analysis = self.samples.analysis;
        let program = self.samples.program;
        let mut shown = node.map_or(Vec::new(), |node| self.used(node));
        // ⊥ misses every variable, so one that the block uses tells more.
        let is_bottom = analysis.is_strict() && *after.value == analysis.bottom(after.scope);
        shown.extend((!is_bottom || shown.is_empty()).then_some(variable));
        let describe = |moment: &Moment| {
            let crosses = before.is_some_and(|before| before.scope != after.scope);
            let variables: Vec<_> =
                program.visible(moment.scope).filter(|other| crosses || shown.contains(other)).collect();
            let name = |variable| program.name_in(variable, moment.scope);
            let value = analysis.show(moment.value, moment.scope);
            let held = variables.iter().filter(|&&variable| !moment.store[variable].is_empty());
            let state =
                held.map(|&variable| format!("{} = {}", name(variable), join(moment.store[variable].iter(), " or ")));
            let claims = variables
                .iter()
                .map(|&variable| format!("{} ↦ {}", name(variable), value.datum(&name(variable)).pretty()));
            [
                join(state, ", "),
                if value.bindings().is_empty() { value.text() } else { format!("{{{}}}", join(claims, ", ")) },
            ]
        };
        let mut values = Vec::new();
        if let Some(before) = before {
            values.extend(["state before", "value before"].into_iter().zip(describe(before)));
        }
        let names = if before.is_some() { ["state after", "value after"] } else { ["state", "value"] };
        values.extend(names.into_iter().zip(describe(after)));
        let length = values.iter().map(|(_, text)| text.chars().count()).sum();
        if self.smallest.as_ref().is_none_or(|(shortest, _)| length < *shortest) {
            let conclusion = if is_bottom {
                "⊥ says that no run gets here, but this one does.".to_string()
            } else {
                format!(
                    "The run has {} = {number}, which the {} rules out.",
                    program.name_in(variable, after.scope),
                    names[1]
                )
            };
            let mut found = Counterexample::new(program, summary, values, &conclusion);
            if let Some(node) = node {
                found = found.at(program, node);
            }
            self.smallest = Some((length, found));
        }
        None
    }
}
