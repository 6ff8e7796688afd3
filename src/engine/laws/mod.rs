//! Tests the laws of the monotone framework on one analysis of one program.
//!
//! No solver runs here: an analysis that breaks a law might never reach a fixpoint. A law that fails has a
//! counterexample. One that holds has only been tried, unless the lattice was small enough to try all of it.

mod functions;
mod order;
mod samples;
mod sound;
mod widening;

use crate::analysis::Boundary;
use crate::analysis::erased::Erased;
use crate::base::error::Result;
use crate::base::int::Int;
use crate::flow::{NodeId, Statements};
use crate::run::dice::Dice;
use samples::Samples;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Lattice,
    Monotone,
    Distributive,
    Widening,
    Sound,
}

impl Law {
    pub const ALL: [Self; 5] = [Self::Lattice, Self::Monotone, Self::Distributive, Self::Widening, Self::Sound];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lattice => "lattice",
            Self::Monotone => "monotone",
            Self::Distributive => "distributive",
            Self::Widening => "widening",
            Self::Sound => "sound",
        }
    }
}

pub struct Counterexample {
    /// What is wrong, in a sentence.
    pub summary: String,
    pub program: String,
    /// The label and the text of the block, if one is to blame.
    pub block: Option<[String; 2]>,
    /// Each value with its name, such as `f(x)`.
    pub values: Vec<[String; 2]>,
    pub conclusion: String,
}

impl Counterexample {
    fn new(program: &Statements, summary: &str, values: Vec<(&str, String)>, conclusion: &str) -> Self {
        Self {
            summary: summary.to_string(),
            program: program.source.name.clone(),
            block: None,
            values: values.into_iter().map(|(name, value)| [name.to_string(), value]).collect(),
            conclusion: conclusion.to_string(),
        }
    }

    fn at(self, program: &Statements, node: NodeId) -> Self {
        Self { block: Some([program.label(node).to_string(), program.text(node)]), ..self }
    }
}

/// How many cases were tried, and on how many programs.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub cases: usize,
    pub programs: usize,
}

/// What is known of one law so far.
#[derive(Default)]
pub struct Evidence {
    /// Where every case was tried.
    pub complete: Tally,
    pub sampled: Tally,
    pub counterexample: Option<Counterexample>,
    /// Why some program could not test the law.
    pub obstacle: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Holds,
    Fails,
    Untested,
}

impl Evidence {
    pub fn outcome(&self) -> Outcome {
        if self.counterexample.is_some() {
            Outcome::Fails
        } else if self.complete.cases + self.sampled.cases == 0 {
            Outcome::Untested
        } else {
            Outcome::Holds
        }
    }

    fn is_open(&self) -> bool {
        self.counterexample.is_none()
    }

    fn count(&mut self, cases: usize, is_complete: bool) {
        let tally = if is_complete { &mut self.complete } else { &mut self.sampled };
        tally.cases += cases;
        tally.programs += 1;
    }
}

/// The evidence on each law, gathered over one program or several. The first counterexample is kept.
#[derive(Default)]
pub struct Verdicts([Evidence; 5]);

impl Verdicts {
    pub fn of(&self, law: Law) -> &Evidence {
        &self.0[law as usize]
    }

    fn on(&mut self, law: Law) -> &mut Evidence {
        &mut self.0[law as usize]
    }

    /// The laws that fail although a solver relies on them. It can do without distributivity.
    pub fn broken(&self) -> Vec<Law> {
        Law::ALL.into_iter().filter(|&law| law != Law::Distributive && !self.of(law).is_open()).collect()
    }
}

/// How many different numbers of a file are tried.
const MOST_NUMBERS: usize = 32;

/// Where an analysis with these numbers may have a slip: at each of them, beside it, at its negation, and round 0.
pub fn edge_cases(numbers: &[Int]) -> Vec<Int> {
    let mut numbers: Vec<Int> = numbers.iter().filter(|number| number.small().is_some()).cloned().collect();
    numbers.sort();
    numbers.dedup();
    Dice::seeded(0).thin(&mut numbers, MOST_NUMBERS);
    let mut cases = Vec::new();
    for number in numbers.iter().chain(&[Int::ZERO, Int::from(2)]) {
        for near in [number - &Int::ONE, number.clone(), number + &Int::ONE] {
            cases.push(-&near);
            cases.push(near);
        }
    }
    // The simplest come first, because the first counterexample is the one shown.
    cases.sort_by_key(|number| (number.abs(), *number < Int::ZERO));
    cases.dedup();
    cases
}

/// `effort` multiplies the number of sampled cases. `Err` is an equation of a user's that cannot be evaluated.
pub(super) fn examine(
    analysis: &Erased,
    program: &Statements,
    boundary: &Boundary,
    effort: usize,
    verdicts: &mut Verdicts,
) -> Result<()> {
    let mut dice = Dice::new(&program.source.text);
    let checked = || analysis.take_fault().map_or(Ok(()), Err);
    let samples = Samples::new(analysis, program, effort, &mut dice);
    checked()?;
    order::test(&samples, verdicts.on(Law::Lattice));
    functions::test(&samples, effort, &mut dice, verdicts);
    checked()?;
    widening::test(&samples, verdicts.on(Law::Widening));
    checked()?;
    sound::test(&samples, boundary, effort, &mut dice, verdicts.on(Law::Sound));
    checked()
}
