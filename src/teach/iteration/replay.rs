//! A solver that takes the steps that it is told to.

use crate::context::{ContextId, ContextName, Graph, Unknown};
use crate::domain::element::Element;
use crate::domain::shown::Shown;
use crate::engine::Engine;
use crate::engine::data::{Cell, Side};
use crate::engine::lattice::LatticeEngine;
use crate::engine::lattice::LatticeRun;
use crate::engine::lattice::snapshot::{Progress, Snapshot};
use crate::flow::NodeId;
use crate::solver::{Course, Marks, Move, Order, Phase, Point, Script, Settings, Take, Unmet, Work};
use crate::teach::read::lattice::read_value;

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

pub struct Replay<'a> {
    run: &'a LatticeRun,
    start: Box<dyn Snapshot>,
    /// Before and after the last move.
    before: Box<dyn Snapshot>,
    state: Box<dyn Snapshot>,
    moves: Vec<Move<Element>>,
}

impl<'a> Replay<'a> {
    pub fn new(run: &'a LatticeRun, order: Option<Order>) -> Self {
        let settings = run.state().progress().settings;
        let mut start = run.state().start(Settings { order: order.unwrap_or(settings.order), ..settings.clone() });
        start.seal();
        Self { run, before: start.clone(), state: start.clone(), start, moves: vec![Move::new(Take::Nothing)] }
    }

    /// A cell's unknowns: its own, or those of all contexts in use.
    fn unknowns(&self, Cell { node, context }: Cell) -> Vec<Unknown> {
        let instances = match context {
            Some(only) => vec![only],
            None => self.state.used_by_procedure().of(self.run.scope(node)).collect(),
        };
        instances.into_iter().map(|instance| Unknown { instance, node }).collect()
    }

    fn value(&self, state: &dyn Snapshot, cell: Cell, is_effect: bool) -> Element {
        let mut joined = None;
        for unknown in self.unknowns(cell) {
            if state.table().has(self.graph(), unknown) {
                let own = if is_effect { state.effect(unknown) } else { state.value(unknown) };
                joined = Some(match joined {
                    Some(others) => self.run.analysis().lattice().join(&others, &own),
                    None => own,
                });
            }
        }
        joined.unwrap_or_else(|| self.run.system().bottom_at(cell.node).clone())
    }

    /// Two elements may print alike, and a polyhedron that is read back may differ from the one that was printed.
    fn is_same(&self, node: NodeId, written: &Element, wanted: &Element) -> bool {
        if written == wanted {
            return true;
        }
        let shown = self.run.show(node, wanted);
        self.run.show(node, written) == shown || self.run.element_of(node, &shown).as_ref() == Some(written)
    }

    /// Whether the value is the right side of the unknown's equation, without the join with the old value.
    fn is_recomputed(&self, unknown: Unknown, written: &Element) -> bool {
        let state = &self.before;
        let progress = state.progress();
        let is_plain = progress.phase != Phase::Narrowing && progress.settings.point(unknown.node) == Point::Never;
        if !is_plain || !state.table().has(self.graph(), unknown) {
            return false;
        }
        let right = self.run.system().right_side(state.table(), unknown, |source| state.effect(source));
        self.is_same(unknown.node, written, &right)
    }

    pub fn graph(&self) -> &Graph {
        &self.run.system().graph
    }

    pub fn progress(&self) -> Progress<'_> {
        self.state.progress()
    }

    /// The contexts so far of a node's procedure.
    pub fn instances(&self, node: NodeId) -> Vec<ContextId> {
        self.state.table().instances_of(self.run.scope(node)).to_vec()
    }

    pub fn context_name(&self, id: ContextId) -> ContextName {
        self.state.table().name(self.run.program(), id)
    }

    /// Up to `most` items of the solver's own W, and how many there are.
    pub fn pending(&self, most: usize) -> (Vec<Work>, usize) {
        self.state.pending(most)
    }

    pub fn is_pending(&self, work: Work) -> bool {
        self.state.is_pending(work)
    }

    pub fn take(&mut self, take: Take) -> Taken {
        self.state.seal();
        self.before = self.state.clone();
        self.moves.push(Move::new(take));
        self.retake()
    }

    /// Takes the last step again, with the values that have been adopted for it.
    pub fn retake(&mut self) -> Taken {
        self.state = self.before.clone();
        let (marks, event) = self.state.advance(&self.moves[self.moves.len() - 1]);
        let mut taken = Taken { marks, work: event.work, target: None, changed: Vec::new() };
        for update in &event.updates {
            taken.target.get_or_insert(update.unknown);
            if update.old != update.new {
                taken.changed.push(update.unknown);
            }
        }
        taken
    }

    /// Forgets the last step. Another must be taken next.
    pub fn undo(&mut self) {
        self.moves.pop();
        self.state = self.before.clone();
    }

    pub fn compare(&mut self, claimed: Claimed) -> Agreement {
        let Claimed { cell, side, text, adopts, may_recompute } = claimed;
        let is_effect = side != Side::context(self.run.direction());
        let written = match text.map(|text| read_value(self.run, cell.node, text)) {
            None => self.value(&*self.before, cell, is_effect),
            Some(Err(cause)) => return Agreement::Unreadable(cause.summary()),
            Some(Ok((value, slips))) => match slips.into_iter().next() {
                Some(slip) => return Agreement::Misnamed(slip),
                None => value,
            },
        };
        let wanted = self.value(&*self.state, cell, is_effect);
        if self.is_same(cell.node, &written, &wanted) {
            return Agreement::Same;
        }
        let mut agreement = Agreement::Differs([&written, &wanted].map(|value| self.run.show(cell.node, value)));
        // A join over several contexts cannot be put back into them.
        if let [only] = self.unknowns(cell)[..] {
            if may_recompute && !is_effect && self.is_recomputed(only, &written) {
                agreement = Agreement::Recomputed;
            }
            if adopts && let Some(last) = self.moves.last_mut() {
                let adopted = if is_effect { &mut last.effects } else { &mut last.values };
                adopted.push((only, written));
            }
        }
        agreement
    }

    /// The nodes that read an unknown, and whether the last step may have changed what they read.
    pub fn readers(&self, unknown: Unknown) -> (Vec<Work>, bool) {
        let table = self.state.table();
        let mut readers = Vec::new();
        table.each_reader(self.graph(), unknown, |reader| {
            readers.extend(table.target(self.graph(), reader).map(Work::Label));
        });
        let cell = Cell { node: unknown.node, context: Some(unknown.instance) };
        let is_call = self.graph().site_at(unknown.node).is_some();
        (readers, is_call || self.value(&*self.before, cell, true) != self.value(&*self.state, cell, true))
    }

    /// The record of the last step. A change to it takes effect through [`Replay::steer`].
    pub fn course(&mut self) -> &mut Course {
        let last = self.moves.len() - 1;
        &mut self.moves[last].course
    }

    pub fn steer(&mut self, course: &Course) {
        self.state.steer(course);
    }

    /// Why the run may not stop here, with the value that the cell holds and the one that is called for.
    pub fn unmet(&self) -> Option<(Unmet, Unknown, [Shown; 2])> {
        let (unmet, unknown, wanted) = self.state.unmet()?;
        let held = &self.state.value(unknown);
        Some((unmet, unknown, [held, &wanted].map(|value| self.run.show(unknown.node, value))))
    }

    /// The steps so far as a run, at step 0.
    pub fn finish(self, ending: Phase) -> Box<dyn Engine> {
        let Self { run, mut start, moves, .. } = self;
        start.direct(&Script { moves, ending });
        Box::new(LatticeEngine::new(run.restarted(start)))
    }
}
