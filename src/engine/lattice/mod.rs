//! The engine of the lattice analyses.
//!
//! `snapshot` hides the type of the solver's values, and [`LatticeRun`] answers plain questions about them. Every other
//! file does one job with a `LatticeRun`. [`LatticeEngine`] only offers those jobs as an [`Engine`].

mod calculation;
mod counters;
pub mod equations;
mod findings;
mod growth;
mod must;
pub mod names;
mod reductions;
mod rules;
mod run;
pub mod snapshot;
mod story;
pub mod table;
mod watch;
mod why;

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::capabilities::Family;
use super::capabilities::{KillGenSets, Ordered, Widening};
use super::data::{Account, Cell, ContextInfo, Counter, Finding, Growth, Item, Side, Trigger, Why};
use super::{Clock, ContextTree, Engine, Explain, Steering, Table, Watch, When};
use crate::analysis::erased::Erased;
use crate::analysis::{Conclusion, Direction, KillGen, Subject};
use crate::base::error::Error;
use crate::base::text::subscript;
use crate::context::{ContextId, ContextName};
use crate::domain::element::Element;
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::flow::{Expr, NodeId, Program};
use crate::solver::mop::{Collector, Mop};
use crate::solver::{Phase, Point, Settings, Stop, Strategy, Work};
pub use counters::proven_bound;
pub use run::LatticeRun;
use snapshot::Snapshot;

/// How many of a cell's values are drawn in the lattice.
const DRAWN_VALUES: usize = 24;

pub struct LatticeEngine {
    run: LatticeRun,
    /// The runs of one system share their join over all paths.
    mop: Rc<OnceCell<Mop<Element>>>,
    /// What will give `mop`, once it has begun.
    collector: Rc<RefCell<Option<Collector<Erased>>>>,
}

impl LatticeEngine {
    pub fn new(run: LatticeRun) -> Self {
        Self { run, mop: Rc::default(), collector: Rc::default() }
    }

    fn fork(&self, edit: impl FnOnce(&mut dyn Snapshot)) -> Box<dyn Engine> {
        let run = LatticeRun::along(self.run.timeline.fork(|_, state| edit(state.as_mut())));
        Box::new(Self { run, mop: self.mop.clone(), collector: self.collector.clone() })
    }
}

impl Engine for LatticeEngine {
    fn program(&self) -> &Program {
        self.run.program()
    }

    fn clock(&self) -> &dyn Clock {
        &self.run.timeline
    }

    fn clock_mut(&mut self) -> &mut dyn Clock {
        &mut self.run.timeline
    }

    fn direction(&self) -> Direction {
        self.run.direction()
    }

    fn family(&self) -> Family<'_> {
        Family::Lattice(&self.run)
    }

    fn kind(&self) -> ValueKind {
        self.run.analysis().kind()
    }

    fn has_relations(&self) -> bool {
        self.run.analysis().relational().is_some()
    }

    fn is_must(&self) -> bool {
        self.run.analysis().join_kind().is_must()
    }

    fn may_be_unsafe(&self) -> bool {
        counters::unsafe_bound(&self.run).is_some()
    }

    fn duplicates(&self) -> usize {
        let (edges, points) = counters::size(&self.run);
        self.run.state().pending(0).1.saturating_sub(edges.max(points))
    }

    fn table(&self, when: When) -> Box<dyn Table + '_> {
        Box::new(table::Array::new(&self.run, when))
    }

    fn pending(&self, most: usize) -> (Vec<Item>, usize) {
        let (work, count) = self.run.state().pending(most);
        (work.into_iter().map(|work| names::work_item(&self.run, work)).collect(), count)
    }

    /// Without the items' texts, which take far longer.
    fn pending_edges(&self, most: usize) -> Vec<(NodeId, NodeId)> {
        let mut edges = Vec::new();
        for work in self.run.state().pending(most).0 {
            if let Work::Edge(edge) = work {
                let arc = self.run.system().graph.arcs[edge.arc];
                edges.push((arc.from, arc.to));
            }
        }
        edges
    }

    fn statement_table(&self, when: When) -> Box<dyn Table + '_> {
        Box::new(table::Statements::new(&self.run, when))
    }

    fn steering(&self) -> Option<&dyn Steering> {
        Some(self)
    }

    fn ordered(&self) -> Option<&dyn Ordered> {
        Some(self)
    }

    fn widening(&self) -> Option<&dyn Widening> {
        self.run.analysis().lattice().height().is_none().then_some(self)
    }

    fn kill_gen(&self) -> Option<&dyn KillGenSets> {
        self.run.analysis().separate_facts().is_some().then_some(self)
    }
}

impl ContextTree for LatticeEngine {
    fn context_count(&self) -> usize {
        self.run.contexts().instances()
    }

    fn context(&self, id: ContextId) -> ContextInfo {
        let instance = self.run.contexts().instance(id);
        ContextInfo {
            procedure: instance.procedure,
            parent: instance.parent,
            created: instance.created,
            depth: instance.depth,
        }
    }

    fn context_name(&self, id: ContextId) -> ContextName {
        names::context_name(&self.run, id)
    }
}

impl Steering for LatticeEngine {
    fn strategy(&self) -> Strategy {
        self.run.strategy()
    }

    fn picking(&self, position: usize) -> Option<Box<dyn Engine>> {
        if !self.strategy().has_worklist() {
            return None;
        }
        Some(self.fork(|state| state.pick(position)))
    }

    fn with_settings(&self, settings: Settings) -> Box<dyn Engine> {
        self.fork(|state| state.reconfigure(settings))
    }

    fn stop(&self) -> Option<Stop> {
        if let Phase::Stopped(stop) = self.run.state().progress().phase { Some(stop) } else { None }
    }

    fn fault(&self) -> Option<Error> {
        self.run.state().progress().fault.cloned()
    }
}

impl Ordered for LatticeEngine {
    fn order(&self, node: NodeId, a: &Shown, b: &Shown) -> Option<Ordering> {
        let a = self.run.element_of(node, a)?;
        let b = self.run.element_of(node, b)?;
        let lattice = self.run.analysis().lattice();
        match (lattice.leq(&a, &b), lattice.leq(&b, &a)) {
            (true, true) => Some(Ordering::Equal),
            (true, false) => Some(Ordering::Less),
            (false, true) => Some(Ordering::Greater),
            (false, false) => None,
        }
    }

    fn poset(&self, cell: Cell, part: Option<&str>) -> Poset {
        let values =
            self.run.unknown(cell).map(|unknown| self.run.values_of(unknown, DRAWN_VALUES)).unwrap_or_default();
        let mut path: Vec<_> = values.into_iter().rev().map(|(_, value)| value).collect();
        // The way of one context ends at the join of all, which is what A shows for this cell.
        let shown = table::Array::new(&self.run, When::Now).element(cell, Side::context(self.direction()));
        if path.last() != Some(&shown) {
            path.push(shown);
        }
        let part = part.and_then(|name| self.run.part(cell.node, name));
        self.run.analysis().poset(self.run.scope(cell.node), part.as_ref(), &path)
    }

    fn collect_paths(&self, budget: usize) -> bool {
        let system = self.run.system();
        self.mop.get().is_some()
            || self.collector.borrow_mut().get_or_insert_with(|| Collector::new(system)).work(system, budget)
    }

    fn mop(&self) -> (Box<dyn Table + '_>, bool) {
        let system = self.run.system();
        let mop =
            self.mop.get_or_init(|| self.collector.take().unwrap_or_else(|| Collector::new(system)).finish(system));
        (Box::new(table::Paths { run: &self.run, mop }), mop.exact)
    }

    fn verify(&self) -> Result<usize, NodeId> {
        self.run.state().verify().map_err(|unknown| unknown.node)
    }

    fn judges_conditions(&self) -> bool {
        findings::judges(self.run.analysis(), &Expr::Truth(true))
    }

    fn findings(&self) -> Vec<Finding> {
        findings::findings(&self.run)
    }

    fn conclusions(&self, kind: Conclusion) -> Option<Vec<(NodeId, Subject)>> {
        findings::conclusions(&self.run, kind)
    }
}

impl KillGenSets for LatticeEngine {
    fn sets(&self, node: NodeId) -> KillGen<Shown> {
        let statements = self.run.system().graph.passage(node);
        self.run.kill_gen_of(&statements, self.program().is_by_blocks(), false)
    }

    fn sets_as_data(&self, node: NodeId, of_statement: bool) -> KillGen<Shown> {
        let statements = if of_statement { vec![node] } else { self.run.system().graph.passage(node) };
        self.run.kill_gen_of(&statements, !of_statement && self.program().is_by_blocks(), true)
    }

    fn facts(&self) -> usize {
        self.run.analysis().separate_facts().unwrap_or(0)
    }
}

impl Widening for LatticeEngine {
    fn widens_at(&self, node: NodeId) -> bool {
        self.run.state().progress().settings.point(node) != Point::Never
    }

    fn growth(&self) -> Vec<Growth> {
        growth::growth(&self.run)
    }
}

impl Explain for LatticeEngine {
    fn phases(&self) -> [&'static str; 2] {
        ["ascending", "narrowing"]
    }

    fn account(&self, most: usize) -> Option<Account> {
        self.run.timeline.event().map(|record| story::explain(&self.run, record.event(), most))
    }

    fn history(&self, cell: Cell, most: usize) -> Vec<(usize, Shown)> {
        let values = self.run.unknown(cell).map(|unknown| self.run.values_of(unknown, most)).unwrap_or_default();
        values.into_iter().map(|(step, value)| (step, self.run.show(cell.node, &value))).collect()
    }

    fn why(&self, cell: Cell, part: Option<&str>) -> Result<Why, Error> {
        why::trace_back(&self.run, cell, part)
    }

    fn counters(&self) -> Vec<Counter> {
        counters::counters(&self.run)
    }

    fn notices(&self) -> Vec<String> {
        counters::notices(&self.run)
    }

    fn equations(&self) -> Vec<[String; 2]> {
        equations::all_equations(&self.run)
    }

    fn transfer_function(&self, node: NodeId) -> String {
        format!("f{}(X) = {}", subscript(self.program().label(node)), equations::formula(&self.run, node, "X"))
    }
}

impl Watch for LatticeEngine {
    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)> {
        watch::hits(&self.run, steps, triggers)
    }

    fn refuse(&self, trigger: &Trigger) -> Option<String> {
        watch::refuse(&self.run, trigger)
    }
}
