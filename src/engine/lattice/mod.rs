//! The engine of the lattice analyses.

mod calculation;
mod equations;
mod explain;
mod findings;
mod growth;
mod least;
mod mark;
mod must;
mod read;
mod reductions;
mod replay;
mod rules;
mod story;
mod table;
mod watch;
mod why;

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::capabilities::{KillGen, Laws, Ordered, Steering, Widening};
use super::data::{Cell, ContextId, ContextInfo, Finding, Item, Side};
use super::iteration::Replay;
use super::laws::{self, Verdicts};
use super::{Clock, ContextTree, Engine, Table, When, typed};
use crate::analysis::{Analysis, Boundary, Conclusion, Direction, Presented, Subject, Value};
use crate::base::error::Error;
use crate::context::{Context, System, Unknown};
use crate::domain::Lattice;
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::flow::Statements;
use crate::flow::{NodeId, ProcId, Program};
use crate::solver::mop::{Collector, Mop};
use crate::solver::{Order, Phase, Settings, Solver, State, Stop, Strategy, Work};
use crate::timeline::Timeline;

/// How many of a cell's values are drawn in the lattice.
const DRAWN_VALUES: usize = 24;

/// Sharir and Pnueli's 3K, if the analysis is of the kind for which they prove it.
pub fn proven_bound(program: &Statements, analysis: &impl Analysis) -> Option<usize> {
    analysis.separate_facts().map(|_| 3 * program.sites.len())
}

pub struct LatticeEngine<A: Presented> {
    timeline: Timeline<Solver<A>>,
    mop: Rc<OnceCell<Mop<Value<A>>>>,
    /// What will give `mop`, once it has begun.
    collector: Rc<RefCell<Option<Collector<A>>>>,
    /// For marking: the same system, solved with as little widening as will end.
    least: OnceCell<Option<Box<Self>>>,
}

impl<A: Presented> LatticeEngine<A> {
    pub fn new(solver: Solver<A>, settings: Settings) -> Self {
        let start = solver.start(settings);
        let timeline = Timeline::new(Rc::new(solver), start);
        Self { timeline, mop: Rc::default(), collector: Rc::default(), least: OnceCell::new() }
    }

    /// Another run of the same system.
    fn with_timeline(&self, timeline: Timeline<Solver<A>>) -> Box<Self> {
        Box::new(Self { timeline, mop: self.mop.clone(), collector: self.collector.clone(), least: OnceCell::new() })
    }

    fn solver(&self) -> &Solver<A> {
        self.timeline.machine()
    }

    fn system(&self) -> &System<A> {
        &self.solver().system
    }

    fn analysis(&self) -> &A {
        &self.system().analysis
    }

    fn state(&self) -> &State<Value<A>> {
        self.timeline.state()
    }

    fn scope(&self, node: NodeId) -> ProcId {
        self.program().nodes[node].scope
    }

    fn show(&self, node: NodeId, value: &Value<A>) -> Shown {
        self.analysis().show(value, self.scope(node))
    }

    /// A basic block's kill leaves out its gen, as in the compiler books. A statement's does not, as in the textbook.
    fn shown_kill_gen(
        &self,
        statements: &[NodeId],
        is_block: bool,
        show: fn(&A, &Value<A>, ProcId) -> Shown,
    ) -> [Shown; 2] {
        let scope = self.program().statements().nodes[statements[0]].scope;
        let sets =
            self.analysis().kill_gen(statements).map(|sets| sets.map(|set| show(self.analysis(), &set, scope).keys()));
        let [mut kill, generate] = sets.unwrap_or_default();
        if is_block {
            let generated: FxHashSet<&String> = generate.iter().collect();
            kill.retain(|fact| !generated.contains(fact));
        }
        [kill, generate].map(Shown::Set)
    }

    /// The one unknown that a cell stands for; of a join, the one that changed last.
    fn unknown(&self, Cell { node, context }: Cell) -> Option<Unknown> {
        let table = &self.state().table;
        let instances = context.map_or(0..table.instances(), |only| only..(only + 1).min(table.instances()));
        let own = instances.filter(|&instance| table.instance(instance).procedure == self.scope(node));
        own.map(|instance| Unknown { instance, node })
            .max_by_key(|&unknown| self.solver().cell(self.state(), unknown).changed_at)
    }

    /// The newest `most` values of an unknown, newest first, each with the step that gave it.
    fn values_of(&self, unknown: Unknown, most: usize) -> Vec<(usize, Value<A>)> {
        let mut state = self.state().clone();
        let mut values = Vec::new();
        let created = state.table.instance(unknown.instance).created;
        loop {
            let cell = self.solver().cell(&state, unknown);
            let step = cell.changed_at as usize;
            values.push((step.max(created), cell.value.clone()));
            if step <= created || values.len() == most {
                return values;
            }
            state = self.timeline.state_at(step - 1);
        }
    }

    /// A call string, or under the functional approach the procedure and a number: `fib#2`.
    fn context_name_in(&self, state: &State<Value<A>>, id: ContextId) -> String {
        let instance = state.table.instance(id);
        if matches!(instance.context, Context::Value(_)) {
            format!("{}#{id}", self.program().procedures[instance.procedure].name)
        } else {
            instance.context.name(self.program())
        }
    }

    fn item(&self, work: Work) -> Item {
        let program = self.program();
        let graph = &self.system().graph;
        let (from, to, text, instance) = match work {
            Work::Edge(edge) => {
                (Some(graph.arcs[edge.arc].from), graph.arcs[edge.arc].to, graph.arc_text(edge.arc), edge.instance)
            }
            Work::Label(Unknown { instance, node }) => (None, node, program.label(node).to_string(), instance),
        };
        Item { from, to, text, context: program.has_procedures().then(|| self.context_name(instance)), weight: None }
    }

    fn part(&self, node: NodeId, name: &str) -> Option<A::Part> {
        let find = |name: String| self.analysis().part(&name, self.scope(node));
        find(typed::fact(name)).or_else(|| find(squeezed(name)))
    }
}

impl<A: Presented> Engine for LatticeEngine<A> {
    fn program(&self) -> &Program {
        &self.system().graph.program
    }

    fn clock(&self) -> &dyn Clock {
        &self.timeline
    }

    fn clock_mut(&mut self) -> &mut dyn Clock {
        &mut self.timeline
    }

    fn direction(&self) -> Direction {
        self.system().graph.direction
    }

    fn kind(&self) -> ValueKind {
        self.analysis().kind()
    }

    fn has_relations(&self) -> bool {
        self.analysis().has_relations()
    }

    fn is_must(&self) -> bool {
        self.analysis().is_must()
    }

    fn may_be_unsafe(&self) -> bool {
        self.unsafe_bound().is_some()
    }

    fn duplicates(&self) -> usize {
        let (edges, points) = self.size();
        self.solver().pending(self.state(), 0).1.saturating_sub(edges.max(points))
    }

    fn table(&self, when: When) -> Box<dyn Table + '_> {
        Box::new(table::Array::new(self, when))
    }

    fn pending(&self, most: usize) -> (Vec<Item>, usize) {
        let (work, count) = self.solver().pending(self.state(), most);
        (work.into_iter().map(|work| self.item(work)).collect(), count)
    }

    /// Without the items' texts, which take far longer.
    fn pending_edges(&self, most: usize) -> Vec<(NodeId, NodeId)> {
        let mut edges = Vec::new();
        for work in self.solver().pending(self.state(), most).0 {
            if let Work::Edge(edge) = work {
                let arc = self.system().graph.arcs[edge.arc];
                edges.push((arc.from, arc.to));
            }
        }
        edges
    }

    fn statement_table(&self, when: When) -> Box<dyn Table + '_> {
        Box::new(table::Statements::new(self, when))
    }

    fn steering(&self) -> Option<&dyn Steering> {
        Some(self)
    }

    fn ordered(&self) -> Option<&dyn Ordered> {
        Some(self)
    }

    fn widening(&self) -> Option<&dyn Widening> {
        self.analysis().lattice().height().is_none().then_some(self)
    }

    fn kill_gen(&self) -> Option<&dyn KillGen> {
        self.analysis().separate_facts().is_some().then_some(self)
    }

    fn laws(&self) -> Option<&dyn Laws> {
        Some(self)
    }
}

impl<A: Presented> Laws for LatticeEngine<A> {
    fn examine(&self, boundary: &Boundary, effort: usize, verdicts: &mut Verdicts) -> Result<(), Error> {
        laws::examine(self.analysis(), self.program().statements(), boundary, effort, verdicts)
    }
}

impl<A: Presented> ContextTree for LatticeEngine<A> {
    fn context_count(&self) -> usize {
        self.state().table.instances()
    }

    fn context(&self, id: ContextId) -> ContextInfo {
        let instance = self.state().table.instance(id);
        ContextInfo {
            procedure: instance.procedure,
            parent: instance.parent,
            created: instance.created,
            depth: instance.depth,
        }
    }

    fn context_name(&self, id: ContextId) -> String {
        self.context_name_in(self.state(), id)
    }
}

impl<A: Presented> Steering for LatticeEngine<A> {
    fn strategy(&self) -> Strategy {
        self.solver().strategy
    }

    fn picking(&self, position: usize) -> Option<Box<dyn Engine>> {
        if !self.strategy().has_worklist() {
            return None;
        }
        Some(self.with_timeline(self.timeline.fork(|solver, state| solver.pick(state, position))))
    }

    fn with_settings(&self, settings: Settings) -> Box<dyn Engine> {
        self.with_timeline(self.timeline.fork(|solver, state| solver.reconfigure(state, settings)))
    }

    fn replay(&self, order: Option<Order>) -> Box<dyn Replay + '_> {
        Box::new(replay::Replayer::new(self, order))
    }

    fn stop(&self) -> Option<Stop> {
        if let Phase::Stopped(stop) = self.state().phase { Some(stop) } else { None }
    }

    fn fault(&self) -> Option<Error> {
        self.state().fault.as_deref().cloned()
    }
}

impl<A: Presented> Ordered for LatticeEngine<A> {
    fn order(&self, node: NodeId, a: &Shown, b: &Shown) -> Option<Ordering> {
        let a = self.element_of(node, a)?;
        let b = self.element_of(node, b)?;
        let lattice = self.analysis().lattice();
        match (lattice.leq(&a, &b), lattice.leq(&b, &a)) {
            (true, true) => Some(Ordering::Equal),
            (true, false) => Some(Ordering::Less),
            (false, true) => Some(Ordering::Greater),
            (false, false) => None,
        }
    }

    fn poset(&self, cell: Cell, part: Option<&str>) -> Poset {
        let values = self.unknown(cell).map(|unknown| self.values_of(unknown, DRAWN_VALUES)).unwrap_or_default();
        let mut path: Vec<_> = values.into_iter().rev().map(|(_, value)| value).collect();
        // The way of one context ends at the join of all, which is what A shows for this cell.
        let shown = table::Array::new(self, When::Now).element(cell, Side::context(self.direction()));
        if path.last() != Some(&shown) {
            path.push(shown);
        }
        let part = part.and_then(|name| self.part(cell.node, name));
        self.analysis().poset(self.scope(cell.node), part.as_ref(), &path)
    }

    fn collect_paths(&self, budget: usize) -> bool {
        let system = self.system();
        self.mop.get().is_some()
            || self.collector.borrow_mut().get_or_insert_with(|| Collector::new(system)).work(system, budget)
    }

    fn mop(&self) -> (Box<dyn Table + '_>, bool) {
        let system = self.system();
        let mop =
            self.mop.get_or_init(|| self.collector.take().unwrap_or_else(|| Collector::new(system)).finish(system));
        (Box::new(table::Paths { engine: self, mop }), mop.exact)
    }

    fn verify(&self) -> Result<usize, NodeId> {
        self.solver().verify(self.state()).map_err(|unknown| unknown.node)
    }

    fn judges_conditions(&self) -> bool {
        self.analysis().allows(&self.analysis().extremal(), &crate::flow::Expr::Truth(true)).is_some()
    }

    fn findings(&self) -> Vec<Finding> {
        self.all_findings()
    }

    fn conclusions(&self, kind: Conclusion) -> Option<Vec<(NodeId, Subject)>> {
        self.all_conclusions(kind)
    }
}

impl<A: Presented> KillGen for LatticeEngine<A> {
    fn sets(&self, node: NodeId) -> [Shown; 2] {
        let statements = self.system().graph.passage(node);
        self.shown_kill_gen(&statements, self.program().is_by_blocks(), A::show)
    }

    fn sets_as_data(&self, node: NodeId, of_statement: bool) -> [Shown; 2] {
        let statements = if of_statement { vec![node] } else { self.system().graph.passage(node) };
        self.shown_kill_gen(&statements, !of_statement && self.program().is_by_blocks(), A::show_as_data)
    }

    fn facts(&self) -> usize {
        self.analysis().separate_facts().unwrap_or(0)
    }
}
