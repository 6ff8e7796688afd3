//! The array, and the join over all paths, as tables.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::run::LatticeRun;
use super::snapshot::{Snapshot, StepRecord};
use crate::analysis::Direction;
use crate::base::index::Idx;
use crate::base::lists::Lists;
use crate::context::{ContextId, Unknown};
use crate::domain::element::Element;
use crate::domain::relation::Differences;
use crate::domain::shown::Shown;
use crate::domain::spelling::squeezed;
use crate::engine::data::{Cell, Side};
use crate::engine::{Reader, Table, When};
use crate::flow::{MAIN, NodeId, ProcId};
use crate::solver::mop::Mop;

pub struct Array<'a> {
    run: &'a LatticeRun,
    state: Cow<'a, Box<dyn Snapshot>>,
    /// The old values of the cells that the current step changed.
    undone: FxHashMap<Unknown, &'a Element>,
    /// The instances in use, by procedure.
    instances: OnceCell<Lists<ProcId, ContextId>>,
}

impl<'a> Array<'a> {
    pub fn new(run: &'a LatticeRun, when: When) -> Self {
        let timeline = &run.timeline;
        let state = match when {
            When::Now | When::Before => Cow::Borrowed(timeline.state()),
            When::At(step) => Cow::Owned(timeline.state_at(step)),
            When::Near(step) => Cow::Borrowed(timeline.sample(step)),
        };
        let event = matches!(when, When::Before).then(|| timeline.event()).flatten().map(StepRecord::event);
        let undone =
            event.iter().flat_map(|event| &event.updates).map(|update| (update.unknown, &update.old)).collect();
        Self { run, state, undone, instances: OnceCell::new() }
    }

    pub fn element(&self, cell: Cell, side: Side) -> Element {
        let system = self.run.system();
        let node = cell.node;
        let value = |unknown: Unknown| match (self.undone.get(&unknown), side == Side::context(self.run.direction())) {
            (Some(&old), true) => old.clone(),
            (Some(old), false) => system.transfer(node, old),
            (None, true) => self.state.value(unknown),
            (None, false) => self.state.effect(unknown),
        };
        let joined = match cell.context {
            Some(instance) => self
                .state
                .table()
                .has(&system.graph, Unknown { instance, node })
                .then(|| value(Unknown { instance, node })),
            None => {
                let values = self.in_use().of(self.run.scope(node)).map(|instance| value(Unknown { instance, node }));
                values.reduce(|a, b| system.analysis.lattice().join(&a, &b))
            }
        };
        joined.unwrap_or_else(|| system.bottom_at(node).clone())
    }

    fn in_use(&self) -> &Lists<ProcId, ContextId> {
        self.instances.get_or_init(|| self.state.used_by_procedure())
    }
}

impl Table for Array<'_> {
    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.run.analysis().show_as_data(&self.element(cell, side), self.run.scope(cell.node))
    }

    fn differences(&self, cell: Cell, side: Side, variables: &[String]) -> Option<Differences> {
        self.run.analysis().relational()?.differences(&self.element(cell, side), variables, self.run.scope(cell.node))
    }

    fn arrows(&self, cell: Cell, side: Side) -> Option<Vec<[String; 2]>> {
        self.run.analysis().arrows(&self.element(cell, side), self.run.scope(cell.node))
    }

    fn filtered(&self, test: Cell, outcome: bool) -> Option<Shown> {
        let system = self.run.system();
        let node = test.node;
        let mut joined = system.bottom_at(node).clone();
        for context in test.context.map_or_else(|| self.contexts_of(node), |only| vec![only]) {
            let exit = self.element(Cell { node, context: Some(context) }, Side::Exit);
            joined = system.analysis.lattice().join(&joined, &system.filter(node, outcome, &exit).unwrap_or(exit));
        }
        Some(self.run.show(node, &joined))
    }

    fn end(&self, as_data: bool) -> Option<Shown> {
        let system = self.run.system();
        let analysis = self.run.analysis();
        if system.graph.direction != Direction::Forward {
            return None;
        }
        let mut ended = system.bottom(MAIN).clone();
        for &(node, outcome) in &self.run.program().finals {
            for context in self.contexts_of(node) {
                let exit = self.element(Cell { node, context: Some(context) }, Side::Exit);
                let leaving = outcome.and_then(|outcome| system.filter(node, outcome, &exit)).unwrap_or(exit);
                ended = analysis.lattice().join(&ended, &leaving);
            }
        }
        let mut shown = if as_data { analysis.show_as_data(&ended, MAIN) } else { analysis.show(&ended, MAIN) };
        // A `stop` inside a procedure brings facts about its parameters with it.
        if let Shown::Set(facts) = &mut shown
            && self.run.program().has_procedures()
        {
            facts.retain(|fact| analysis.part(&squeezed(fact.name()), MAIN).is_some());
        }
        Some(shown)
    }

    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.run.show(cell.node, &self.element(cell, side))
    }

    fn changed_at(&self, Cell { node, .. }: Cell) -> Option<usize> {
        if self.run.program().has_procedures() || !self.undone.is_empty() {
            return None;
        }
        Some(self.state.changed_at(Unknown { instance: ContextId::ROOT, node }))
    }

    fn reader(&self, side: Side) -> Reader<'_> {
        let mut last: Option<(ProcId, Element)> = None;
        Box::new(move |cell, shown| {
            let analysis = self.run.analysis();
            let scope = self.run.scope(cell.node);
            let value = self.element(cell, side);
            let Some((_, old)) = last.replace((scope, value.clone())).filter(|(old_scope, _)| *old_scope == scope)
            else {
                *shown = analysis.show(&value, scope);
                return None;
            };
            analysis.show_again(&old, &value, scope, shown)
        })
    }

    fn contexts_of(&self, node: NodeId) -> Vec<ContextId> {
        self.in_use().of(self.run.scope(node)).collect()
    }
}

/// The values at each statement, worked out from those of its basic block.
pub struct Statements<'a> {
    array: Array<'a>,
    /// For a block in one context: A, and then the value after each statement that it passes.
    passed: RefCell<FxHashMap<Cell, Rc<[Element]>>>,
}

impl<'a> Statements<'a> {
    pub fn new(run: &'a LatticeRun, when: When) -> Self {
        Self { array: Array::new(run, when), passed: RefCell::default() }
    }

    /// `cell.node` is a statement.
    pub fn element(&self, cell: Cell, side: Side) -> Element {
        let run = self.array.run;
        let program = run.program();
        let direction = run.direction();
        if !program.is_by_blocks() {
            return self.array.element(cell, side);
        }
        let node = program.node_with(cell.node);
        let (first, last) = program.ends(node);
        let before = cell.node.index().abs_diff(if direction == Direction::Forward { first } else { last }.index());
        let index = before + usize::from(side != Side::context(direction));
        let mut joined = run.system().bottom_at(node).clone();
        for context in cell.context.map_or_else(|| self.array.contexts_of(node), |only| vec![only]) {
            joined =
                run.analysis().lattice().join(&joined, &self.through(Cell { node, context: Some(context) })[index]);
        }
        joined
    }

    fn through(&self, block: Cell) -> Rc<[Element]> {
        let run = self.array.run;
        let compute = || {
            let side = Side::context(run.direction());
            let mut values = vec![self.array.element(block, side)];
            for statement in run.system().graph.passage(block.node) {
                values.push(run.analysis().transfer(statement, &values[values.len() - 1]));
            }
            // What leaves a block may not have been stored yet.
            values.pop();
            values.push(self.array.element(block, side.other()));
            values.into()
        };
        self.passed.borrow_mut().entry(block).or_insert_with(compute).clone()
    }

    fn scope(&self, statement: NodeId) -> ProcId {
        self.array.run.program().statements().nodes[statement].scope
    }
}

impl Table for Statements<'_> {
    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.array.run.analysis().show(&self.element(cell, side), self.scope(cell.node))
    }

    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.array.run.analysis().show_as_data(&self.element(cell, side), self.scope(cell.node))
    }

    fn contexts_of(&self, statement: NodeId) -> Vec<ContextId> {
        self.array.contexts_of(self.array.run.program().node_with(statement))
    }
}

pub struct Paths<'a> {
    pub run: &'a LatticeRun,
    pub mop: &'a Mop<Element>,
}

impl Paths<'_> {
    fn element(&self, cell: Cell, side: Side) -> &Element {
        &self.mop.values[cell.node][usize::from(side != Side::context(self.run.direction()))]
    }
}

impl Table for Paths<'_> {
    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.run.show(cell.node, self.element(cell, side))
    }

    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.run.analysis().show_as_data(self.element(cell, side), self.run.scope(cell.node))
    }

    fn contexts_of(&self, _: NodeId) -> Vec<ContextId> {
        Vec::new()
    }
}
