//! The array, and the join over all paths, as tables.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::LatticeEngine;
use crate::analysis::{Direction, Presented, Value};
use crate::base::index::Idx;
use crate::base::lists::Lists;
use crate::context::Unknown;
use crate::domain::Lattice;
use crate::domain::relation::Differences;
use crate::domain::shown::Shown;
use crate::domain::spelling::squeezed;
use crate::engine::data::{Cell, ContextId, Side};
use crate::engine::{Engine, Reader, Table, When};
use crate::flow::{MAIN, NodeId, ProcId};
use crate::solver::State;
use crate::solver::mop::Mop;

pub struct Array<'a, A: Presented> {
    engine: &'a LatticeEngine<A>,
    state: Cow<'a, State<Value<A>>>,
    /// The old values of the cells that the current step changed.
    undone: FxHashMap<Unknown, &'a Value<A>>,
    /// The instances in use, by procedure.
    instances: OnceCell<Lists<ProcId, ContextId>>,
}

impl<'a, A: Presented> Array<'a, A> {
    pub fn new(engine: &'a LatticeEngine<A>, when: When) -> Self {
        let timeline = &engine.timeline;
        let state = match when {
            When::Now | When::Before => Cow::Borrowed(timeline.state()),
            When::At(step) => Cow::Owned(timeline.state_at(step)),
            When::Near(step) => Cow::Borrowed(timeline.sample(step)),
        };
        let event = matches!(when, When::Before).then(|| timeline.event()).flatten();
        let undone =
            event.iter().flat_map(|event| &event.updates).map(|update| (update.unknown, &update.old)).collect();
        Self { engine, state, undone, instances: OnceCell::new() }
    }

    pub fn element(&self, cell: Cell, side: Side) -> Value<A> {
        let solver = self.engine.solver();
        let node = cell.node;
        let exists = |&instance: &ContextId| {
            instance < self.state.table.instances()
                && self.state.table.instance(instance).procedure == self.engine.scope(node)
        };
        let value = |unknown: Unknown| match (self.undone.get(&unknown), side == Side::context(self.engine.direction()))
        {
            (Some(&old), true) => old.clone(),
            (Some(old), false) => solver.system.transfer(node, old),
            (None, true) => solver.cell(&self.state, unknown).value.clone(),
            (None, false) => solver.effect(&self.state, unknown),
        };
        let joined = match cell.context {
            Some(instance) => exists(&instance).then(|| value(Unknown { instance, node })),
            None => {
                let values =
                    self.in_use().of(self.engine.scope(node)).map(|instance| value(Unknown { instance, node }));
                values.reduce(|a, b| solver.system.analysis.lattice().join(&a, &b))
            }
        };
        joined.unwrap_or_else(|| solver.system.bottom_at(node).clone())
    }

    fn in_use(&self) -> &Lists<ProcId, ContextId> {
        self.instances.get_or_init(|| self.engine.solver().used_by_procedure(&self.state))
    }
}

impl<A: Presented> Table for Array<'_, A> {
    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.engine.analysis().show_as_data(&self.element(cell, side), self.engine.scope(cell.node))
    }

    fn differences(&self, cell: Cell, side: Side, variables: &[String]) -> Option<Differences> {
        self.engine.analysis().differences(&self.element(cell, side), variables, self.engine.scope(cell.node))
    }

    fn arrows(&self, cell: Cell, side: Side) -> Option<Vec<[String; 2]>> {
        self.engine.analysis().arrows(&self.element(cell, side), self.engine.scope(cell.node))
    }

    fn filtered(&self, test: Cell, outcome: bool) -> Option<Shown> {
        let system = self.engine.system();
        let node = test.node;
        let mut joined = system.bottom_at(node).clone();
        for context in test.context.map_or_else(|| self.contexts_of(node), |only| vec![only]) {
            let exit = self.element(Cell { node, context: Some(context) }, Side::Exit);
            joined = system.analysis.lattice().join(&joined, &system.filter(node, outcome, &exit).unwrap_or(exit));
        }
        Some(self.engine.show(node, &joined))
    }

    fn end(&self, as_data: bool) -> Option<Shown> {
        let system = self.engine.system();
        let analysis = self.engine.analysis();
        if system.graph.direction != Direction::Forward {
            return None;
        }
        let mut ended = system.bottom(MAIN).clone();
        for &(node, outcome) in &self.engine.program().finals {
            for context in self.contexts_of(node) {
                let exit = self.element(Cell { node, context: Some(context) }, Side::Exit);
                let leaving = outcome.and_then(|outcome| system.filter(node, outcome, &exit)).unwrap_or(exit);
                ended = analysis.lattice().join(&ended, &leaving);
            }
        }
        let mut shown = if as_data { analysis.show_as_data(&ended, MAIN) } else { analysis.show(&ended, MAIN) };
        // A `stop` inside a procedure brings facts about its parameters with it.
        if let Shown::Set(facts) = &mut shown
            && self.engine.program().has_procedures()
        {
            facts.retain(|fact| analysis.part(&squeezed(fact), MAIN).is_some());
        }
        Some(shown)
    }

    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.engine.show(cell.node, &self.element(cell, side))
    }

    fn changed_at(&self, Cell { node, .. }: Cell) -> Option<usize> {
        if self.engine.program().has_procedures() || !self.undone.is_empty() {
            return None;
        }
        Some(self.engine.solver().cell(&self.state, Unknown { instance: 0, node }).changed_at as usize)
    }

    fn reader(&self, side: Side) -> Reader<'_> {
        let mut last: Option<(ProcId, Value<A>)> = None;
        Box::new(move |cell, shown| {
            let analysis = self.engine.analysis();
            let scope = self.engine.scope(cell.node);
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
        self.in_use().of(self.engine.scope(node)).collect()
    }
}

/// The values at each statement, worked out from those of its basic block.
pub struct Statements<'a, A: Presented> {
    array: Array<'a, A>,
    /// For a block in one context: A, and then the value after each statement that it passes.
    passed: RefCell<FxHashMap<Cell, Rc<[Value<A>]>>>,
}

impl<'a, A: Presented> Statements<'a, A> {
    pub fn new(engine: &'a LatticeEngine<A>, when: When) -> Self {
        Self { array: Array::new(engine, when), passed: RefCell::default() }
    }

    /// `cell.node` is a statement.
    pub fn element(&self, cell: Cell, side: Side) -> Value<A> {
        let engine = self.array.engine;
        let program = engine.program();
        let direction = engine.direction();
        if !program.is_by_blocks() {
            return self.array.element(cell, side);
        }
        let node = program.node_with(cell.node);
        let (first, last) = program.ends(node);
        let before = cell.node.index().abs_diff(if direction == Direction::Forward { first } else { last }.index());
        let index = before + usize::from(side != Side::context(direction));
        let mut joined = engine.system().bottom_at(node).clone();
        for context in cell.context.map_or_else(|| self.array.contexts_of(node), |only| vec![only]) {
            joined =
                engine.analysis().lattice().join(&joined, &self.through(Cell { node, context: Some(context) })[index]);
        }
        joined
    }

    fn through(&self, block: Cell) -> Rc<[Value<A>]> {
        let engine = self.array.engine;
        let compute = || {
            let side = Side::context(engine.direction());
            let mut values = vec![self.array.element(block, side)];
            for statement in engine.system().graph.passage(block.node) {
                values.push(engine.analysis().transfer(statement, &values[values.len() - 1]));
            }
            // What leaves a block may not have been stored yet.
            values.pop();
            values.push(self.array.element(block, side.other()));
            values.into()
        };
        self.passed.borrow_mut().entry(block).or_insert_with(compute).clone()
    }

    fn scope(&self, statement: NodeId) -> ProcId {
        self.array.engine.program().statements().nodes[statement].scope
    }
}

impl<A: Presented> Table for Statements<'_, A> {
    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.array.engine.analysis().show(&self.element(cell, side), self.scope(cell.node))
    }

    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.array.engine.analysis().show_as_data(&self.element(cell, side), self.scope(cell.node))
    }

    fn contexts_of(&self, statement: NodeId) -> Vec<ContextId> {
        self.array.contexts_of(self.array.engine.program().node_with(statement))
    }
}

pub struct Paths<'a, A: Presented> {
    pub engine: &'a LatticeEngine<A>,
    pub mop: &'a Mop<Value<A>>,
}

impl<A: Presented> Paths<'_, A> {
    fn element(&self, cell: Cell, side: Side) -> &Value<A> {
        &self.mop.values[cell.node][usize::from(side != Side::context(self.engine.direction()))]
    }
}

impl<A: Presented> Table for Paths<'_, A> {
    fn value(&self, cell: Cell, side: Side) -> Shown {
        self.engine.show(cell.node, self.element(cell, side))
    }

    fn data(&self, cell: Cell, side: Side) -> Shown {
        self.engine.analysis().show_as_data(self.element(cell, side), self.engine.scope(cell.node))
    }

    fn contexts_of(&self, _: NodeId) -> Vec<ContextId> {
        Vec::new()
    }
}
