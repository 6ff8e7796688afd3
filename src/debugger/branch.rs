//! One line of history: a run, and for each pass its edits and a run on the program that they give.

use std::rc::Rc;

use super::rewrite::Rewrite;

/// A run that a student or their solver took.
pub struct Followed {
    /// The file that it was read from.
    pub name: String,
    /// The steps that are not right, the earliest first.
    pub slips: Vec<Objection>,
    /// Why the run may not stop where it does.
    pub unfinished: Option<Objection>,
    /// The first of all these, with its row or round: `step 3: …`.
    pub first: Option<String>,
}

/// What is wrong with one step of a [`Followed`] run.
pub struct Objection {
    pub step: usize,
    pub text: String,
}

/// A run, and the pass that follows it. Steps are numbered within a leg: the solver's first, and then the pass's.
#[derive(Clone)]
pub struct Leg {
    /// An index into the debugger's stages. Branches share the stages from before they parted.
    pub(super) stage: usize,
    /// Every leg of a branch has one, but for the last.
    pub rewrite: Option<Rc<Rewrite>>,
}

/// It keeps its own place while another is looked at.
pub struct Branch {
    /// The branch that it left, and at which step.
    pub parent: Option<(usize, usize)>,
    pub reason: String,
    pub followed: Option<Followed>,
    pub legs: Vec<Leg>,
    /// The current leg.
    pub leg: usize,
    /// The solver's step when the branch was left.
    pub(super) step: usize,
    /// How many steps of the leg's pass have been taken.
    pub(super) edit: usize,
}

impl Branch {
    /// `before` are the legs that lead to `stage`.
    pub(super) fn new(before: &[Leg], stage: usize, parent: Option<(usize, usize)>, reason: String) -> Self {
        let legs = [before, &[Leg { stage, rewrite: None }]].concat();
        Self { parent, reason, followed: None, legs, leg: before.len(), step: 0, edit: 0 }
    }

    pub fn rewrites(&self) -> impl Iterator<Item = &Rc<Rewrite>> {
        self.legs.iter().filter_map(|leg| leg.rewrite.as_ref())
    }
}
