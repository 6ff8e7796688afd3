//! The laws, and what is known of each.

use crate::flow::{NodeId, Statements};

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
    pub(super) fn new(program: &Statements, summary: &str, values: Vec<(&str, String)>, conclusion: &str) -> Self {
        Self {
            summary: summary.to_string(),
            program: program.source.name.clone(),
            block: None,
            values: values.into_iter().map(|(name, value)| [name.to_string(), value]).collect(),
            conclusion: conclusion.to_string(),
        }
    }

    pub(super) fn at(self, program: &Statements, node: NodeId) -> Self {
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

    pub(super) fn is_open(&self) -> bool {
        self.counterexample.is_none()
    }

    pub(super) fn count(&mut self, cases: usize, is_complete: bool) {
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

    pub(super) fn on(&mut self, law: Law) -> &mut Evidence {
        &mut self.0[law as usize]
    }

    /// The laws that fail although a solver relies on them. It can do without distributivity.
    pub fn broken(&self) -> Vec<Law> {
        Law::ALL.into_iter().filter(|&law| law != Law::Distributive && !self.of(law).is_open()).collect()
    }
}
