//! A solver that takes the steps that it is told to. The judges need no more of it, and so are compiled only once.

use crate::context::{Graph, InstanceId, Unknown};
use crate::domain::shown::Shown;
use crate::engine::Engine;
use crate::engine::data::{Cell, Side};
use crate::engine::lattice::snapshot::Progress;
use crate::flow::NodeId;
use crate::solver::{Course, Marks, Phase, Take, Unmet, Work};

/// What a step did.
pub struct Taken {
    pub marks: Marks,
    pub work: Option<Work>,
    /// The first cell that it worked on.
    pub target: Option<Unknown>,
    pub changed: Vec<Unknown>,
}

/// What a student says that a cell holds after the last step.
pub struct Claimed<'a> {
    pub cell: Cell,
    pub side: Side,
    /// `None` for the value before the step.
    pub text: Option<&'a str>,
    /// Whether their value is to replace the solver's when the step is retaken.
    pub adopts: bool,
    /// Whether the right side of the cell's equation is allowed too. After a slip it may be below the old value.
    pub may_recompute: bool,
}

/// How a claimed value compares with the solver's.
pub enum Agreement {
    Same,
    Recomputed,
    /// What was written, and what the solver has.
    Differs([Shown; 2]),
    /// It has a fact or a variable that the program lacks.
    Misnamed(String),
    Unreadable(String),
}

pub trait Replay {
    fn graph(&self) -> &Graph;
    fn progress(&self) -> Progress<'_>;

    /// The contexts so far of a node's procedure.
    fn instances(&self, node: NodeId) -> Vec<InstanceId>;
    fn context_name(&self, id: InstanceId) -> String;

    /// Up to `most` items of the solver's own W, and how many there are.
    fn pending(&self, most: usize) -> (Vec<Work>, usize);

    fn is_pending(&self, work: Work) -> bool;

    fn take(&mut self, take: Take) -> Taken;

    /// Takes the last step again, with the values that have been adopted for it.
    fn retake(&mut self) -> Taken;

    /// Forgets the last step. Another must be taken next.
    fn undo(&mut self);

    fn compare(&mut self, claimed: Claimed) -> Agreement;

    /// The nodes that read an unknown, and whether the last step may have changed what they read.
    fn readers(&self, unknown: Unknown) -> (Vec<Work>, bool);

    /// The record of the last step. A change to it takes effect through [`Replay::steer`].
    fn course(&mut self) -> &mut Course;
    fn steer(&mut self, course: &Course);

    /// Why the run may not stop here, with the value that the cell holds and the one that is called for.
    fn unmet(&self) -> Option<(Unmet, Unknown, [Shown; 2])>;

    /// The steps so far as a run, at step 0.
    fn finish(self: Box<Self>, ending: Phase) -> Box<dyn Engine>;
}
