//! A solver's states and events with the type of their values hidden. This is the only generic code of the engine.
//!
//! A state keeps its typed values, so a step costs what it would without this file. A value is wrapped as an
//! [`Element`] only when somebody asks for it.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::analysis::erased::Erased;
use crate::analysis::{Analysis, Value};
use crate::base::error::Error;
use crate::base::lists::Lists;
use crate::context::{ContextId, ContextTable, System, Unknown};
use crate::domain::element::Element;
use crate::flow::{NodeId, ProcId};
use crate::solver::{
    Course, Event, Inflow, Machine, Marks, Move, Phase, Script, Settings, Solver, State, Strategy, Unmet, Update, Work,
};

/// The fields of a [`State`] that hold no values.
pub struct Progress<'a> {
    pub step: usize,
    pub phase: Phase,
    pub settings: &'a Settings,
    pub updates: usize,
    pub rounded: bool,
    pub capped: bool,
    pub fell: bool,
    pub overshot: bool,
    pub may_narrow: bool,
    pub fault: Option<&'a Error>,
}

/// A state together with its solver. A method without a comment is that of [`Solver`] or of [`Machine`].
// With `pub`, the `Clone` of its box would make the compiler take all that it mentions to be in use.
pub(crate) trait Snapshot {
    fn duplicate(&self) -> Box<dyn Snapshot>;
    fn progress(&self) -> Progress<'_>;
    fn table(&self) -> &ContextTable;

    /// What A holds for the unknown.
    fn value(&self, unknown: Unknown) -> Element;
    /// The step that last changed that value; 0 if none has.
    fn changed_at(&self, unknown: Unknown) -> usize;
    /// How often it has changed since it last restarted or narrowed.
    fn updates(&self, unknown: Unknown) -> usize;

    fn effect(&self, unknown: Unknown) -> Element;
    fn used_by_procedure(&self) -> Lists<ProcId, ContextId>;
    fn pending(&self, most: usize) -> (Vec<Work>, usize);
    fn is_pending(&self, work: Work) -> bool;
    fn verify(&self) -> Result<usize, Unknown>;
    fn first_above(&self) -> Option<Unknown>;
    fn unmet(&self) -> Option<(Unmet, Unknown, Element)>;

    fn start(&self, settings: Settings) -> Box<dyn Snapshot>;
    fn reconfigure(&mut self, settings: Settings);
    fn pick(&mut self, position: usize);
    fn advance(&mut self, given: &Move<Element>) -> (Marks, Event<Element>);
    fn steer(&mut self, course: &Course);
    fn direct(&mut self, script: &Script<Element>);

    fn step(&mut self, record: Option<&mut StepRecord>) -> (Marks, usize);
    fn hurry(&mut self, most: usize, marks: &mut Vec<Marks>) -> usize;
    fn effort(&self) -> usize;
    fn is_finished(&self) -> bool;
    fn seal(&mut self);
}

impl Clone for Box<dyn Snapshot> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

/// The state at step 0.
pub fn start<A: Analysis>(solver: Rc<Solver<A>>, settings: Settings) -> Box<dyn Snapshot> {
    Box::new(Typed { state: solver.start(settings), solver })
}

struct Typed<A: Analysis> {
    solver: Rc<Solver<A>>,
    state: State<Value<A>>,
}

impl<A: Analysis> Snapshot for Typed<A> {
    fn duplicate(&self) -> Box<dyn Snapshot> {
        Box::new(Self { solver: self.solver.clone(), state: self.state.clone() })
    }

    fn progress(&self) -> Progress<'_> {
        let State { step, phase, updates, rounded, capped, fell, overshot, ref settings, ref fault, .. } = self.state;
        let may_narrow = self.state.may_narrow();
        let fault = fault.as_deref();
        Progress { step, phase, settings, updates, rounded, capped, fell, overshot, may_narrow, fault }
    }

    fn table(&self) -> &ContextTable {
        &self.state.table
    }

    fn value(&self, unknown: Unknown) -> Element {
        Element::new(self.solver.cell(&self.state, unknown).value.clone())
    }

    fn changed_at(&self, unknown: Unknown) -> usize {
        self.solver.cell(&self.state, unknown).changed_at as usize
    }

    fn updates(&self, unknown: Unknown) -> usize {
        self.solver.cell(&self.state, unknown).updates as usize
    }

    fn effect(&self, unknown: Unknown) -> Element {
        Element::new(self.solver.effect(&self.state, unknown))
    }

    fn used_by_procedure(&self) -> Lists<ProcId, ContextId> {
        self.solver.used_by_procedure(&self.state)
    }

    fn pending(&self, most: usize) -> (Vec<Work>, usize) {
        self.solver.pending(&self.state, most)
    }

    fn is_pending(&self, work: Work) -> bool {
        self.solver.is_pending(&self.state, work)
    }

    fn verify(&self) -> Result<usize, Unknown> {
        self.solver.verify(&self.state)
    }

    fn first_above(&self) -> Option<Unknown> {
        self.solver.first_above(&self.state)
    }

    fn unmet(&self) -> Option<(Unmet, Unknown, Element)> {
        let (unmet, unknown, wanted) = self.solver.unmet(&self.state)?;
        Some((unmet, unknown, Element::new(wanted)))
    }

    fn start(&self, settings: Settings) -> Box<dyn Snapshot> {
        start(self.solver.clone(), settings)
    }

    fn reconfigure(&mut self, settings: Settings) {
        self.solver.reconfigure(&mut self.state, settings);
    }

    fn pick(&mut self, position: usize) {
        self.solver.pick(&mut self.state, position);
    }

    fn advance(&mut self, given: &Move<Element>) -> (Marks, Event<Element>) {
        let mut event = Event::default();
        let (marks, _) = self.solver.advance(&mut self.state, Some(&mut event), Some(&typed_move(given)));
        (marks, event.erased())
    }

    fn steer(&mut self, course: &Course) {
        self.solver.steer(&mut self.state, course);
    }

    fn direct(&mut self, script: &Script<Element>) {
        let mut moves = Vec::new();
        for given in &script.moves {
            moves.push(typed_move(given));
        }
        self.solver.direct(&mut self.state, Script { moves, ending: script.ending });
    }

    fn step(&mut self, record: Option<&mut StepRecord>) -> (Marks, usize) {
        let mut event = record.is_some().then(Box::<Event<Value<A>>>::default);
        let taken = self.solver.step(&mut self.state, event.as_deref_mut());
        if let (Some(record), Some(event)) = (record, event) {
            record.typed = Some(event);
        }
        taken
    }

    fn hurry(&mut self, most: usize, marks: &mut Vec<Marks>) -> usize {
        self.solver.hurry(&mut self.state, most, marks)
    }

    fn effort(&self) -> usize {
        self.solver.effort(&self.state)
    }

    fn is_finished(&self) -> bool {
        self.solver.is_finished(&self.state)
    }

    fn seal(&mut self) {
        self.solver.seal(&mut self.state);
    }
}

fn typed_move<V: Clone + 'static>(given: &Move<Element>) -> Move<V> {
    let typed = |values: &[(Unknown, Element)]| {
        let mut typed = Vec::new();
        for (unknown, value) in values {
            typed.push((*unknown, value.typed::<V>().clone()));
        }
        typed
    };
    Move { course: given.course.clone(), values: typed(&given.values), effects: typed(&given.effects) }
}

trait TypedEvent {
    fn work(&self) -> Option<Work>;
    fn updates_node(&self, node: NodeId) -> bool;
    fn erased(&self) -> Event<Element>;
}

impl<V: Clone + Eq + std::hash::Hash + 'static> TypedEvent for Event<V> {
    fn work(&self) -> Option<Work> {
        self.work
    }

    fn updates_node(&self, node: NodeId) -> bool {
        self.updates.iter().any(|update| update.unknown.node == node)
    }

    fn erased(&self) -> Event<Element> {
        let wrap = |value: &V| Element::new(value.clone());
        let mut updates = Vec::new();
        for &Update { unknown, operator, ref inflows, ref incoming, ref old, ref new } in &self.updates {
            let mut erased = Vec::new();
            for &Inflow { constraint, source, changed_at, ref before, ref value } in inflows {
                erased.push(Inflow { constraint, source, changed_at, before: wrap(before), value: wrap(value) });
            }
            let incoming = wrap(incoming);
            updates.push(Update { unknown, operator, inflows: erased, incoming, old: wrap(old), new: wrap(new) });
        }
        Event { work: self.work, updates, links: self.links.clone(), pushed: self.pushed.clone(), remark: self.remark }
    }
}

/// The event of one step. A breakpoint or a why chain passes over most steps, whose values are then never wrapped.
#[derive(Default)]
pub struct StepRecord {
    typed: Option<Box<dyn TypedEvent>>,
    erased: OnceCell<Event<Element>>,
}

impl StepRecord {
    pub fn work(&self) -> Option<Work> {
        self.typed.as_ref()?.work()
    }

    pub fn event(&self) -> &Event<Element> {
        self.erased.get_or_init(|| self.typed.as_ref().map(|event| event.erased()).unwrap_or_default())
    }

    /// What the step did to a node, in any context.
    pub fn updates_of(&self, node: NodeId) -> impl Iterator<Item = &Update<Element>> {
        let is_updated = self.typed.as_ref().is_some_and(|event| event.updates_node(node));
        let updates = if is_updated { &self.event().updates[..] } else { &[] };
        updates.iter().filter(move |update| update.unknown.node == node)
    }
}

/// What the timeline steps through.
pub(crate) struct ErasedSolver {
    pub system: System<Erased>,
    pub strategy: Strategy,
}

impl Machine for ErasedSolver {
    type State = Box<dyn Snapshot>;
    type Event = StepRecord;

    fn step(&self, state: &mut Self::State, record: Option<&mut StepRecord>) -> (Marks, usize) {
        state.step(record)
    }

    fn hurry(&self, state: &mut Self::State, most: usize, marks: &mut Vec<Marks>) -> usize {
        state.hurry(most, marks)
    }

    fn effort(&self, state: &Self::State) -> usize {
        state.effort()
    }

    fn is_finished(&self, state: &Self::State) -> bool {
        state.is_finished()
    }

    fn seal(&self, state: &mut Self::State) {
        state.seal();
    }

    fn size(&self) -> usize {
        self.system.graph.arcs.len()
    }
}
