//! One run of a lattice analysis, with the plain questions about it that explanations and marking both ask.

use std::cell::OnceCell;
use std::rc::Rc;

use super::snapshot::{self, ErasedSolver, Snapshot};
use crate::analysis::erased::{AnyPart, Erased};
use crate::analysis::{Direction, KillGen, Presented};
use crate::context::{ContextTable, System, Unknown};
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::domain::relation::Relation;
use crate::domain::shown::Shown;
use crate::domain::spelling::squeezed;
use crate::domain::typed;
use crate::engine::data::Cell;
use crate::flow::{NodeId, ProcId, Program};
use crate::solver::{Narrowing, Order, Phase, Settings, Solver, Strategy};
use crate::timeline::Timeline;

/// A run for [`LatticeRun::least`] gives up after this many steps, or sooner if its values are heavier than `LIGHT`.
const STEPS: usize = 500_000;
const LIGHT: usize = 3;
/// If the run without widening gives up, the next ones widen after this many joins.
const DELAYS: [u32; 2] = [200, 10];

pub struct LatticeRun {
    pub timeline: Timeline<ErasedSolver>,
    least: OnceCell<Option<Box<Self>>>,
}

impl LatticeRun {
    pub fn new<A: Presented>(solver: Solver<A>, settings: Settings) -> Self {
        let erased = ErasedSolver { system: solver.system.erased(), strategy: solver.strategy };
        Self::along(Timeline::new(Rc::new(erased), snapshot::start(Rc::new(solver), settings)))
    }

    pub(super) fn along(timeline: Timeline<ErasedSolver>) -> Self {
        Self { timeline, least: OnceCell::new() }
    }

    /// Another run of the same system, from a state at step 0.
    pub fn restarted(&self, start: Box<dyn Snapshot>) -> Self {
        Self::along(Timeline::new(self.timeline.machine().clone(), start))
    }

    /// The least solution if iteration reaches it, or else one that widens late. `None` where this run's is the least.
    pub fn least(&self) -> Option<&Self> {
        let settings = self.state().progress().settings;
        if settings.widens() { self.least.get_or_init(|| self.solve_again(settings)).as_deref() } else { None }
    }

    fn solve_again(&self, settings: &Settings) -> Option<Box<Self>> {
        let own = Settings { order: Order::Rpo, narrowing: Narrowing::Plain, ..settings.clone() };
        let mut attempts = vec![Settings { points: Default::default(), ..own.clone() }];
        attempts.extend(DELAYS.map(|delay| Settings { delay, ..own.clone() }));
        for settings in attempts {
            let mut run = self.restarted(self.state().start(settings));
            run.timeline.seek(STEPS, STEPS * self.system().effort(LIGHT));
            if run.state().progress().phase == Phase::Fixpoint {
                return Some(Box::new(run));
            }
        }
        None
    }

    pub fn strategy(&self) -> Strategy {
        self.timeline.machine().strategy
    }

    pub fn system(&self) -> &System<Erased> {
        &self.timeline.machine().system
    }

    pub fn analysis(&self) -> &Erased {
        &*self.system().analysis
    }

    pub fn program(&self) -> &Program {
        &self.system().graph.program
    }

    pub fn direction(&self) -> Direction {
        self.system().graph.direction
    }

    /// The state after the current step.
    pub fn state(&self) -> &dyn Snapshot {
        self.timeline.state().as_ref()
    }

    pub fn contexts(&self) -> &ContextTable {
        self.state().table()
    }

    pub fn scope(&self, node: NodeId) -> ProcId {
        self.program().nodes[node].scope
    }

    pub fn show(&self, node: NodeId, value: &Element) -> Shown {
        self.analysis().show(value, self.scope(node))
    }

    /// A node's kill and gen, if its transfer function is made of those.
    pub fn kill_gen(&self, node: NodeId) -> Option<KillGen<Shown>> {
        self.analysis().separate_facts()?;
        Some(self.kill_gen_of(&self.system().graph.passage(node), self.program().is_by_blocks(), false))
    }

    /// A basic block's kill leaves out its gen, as in the compiler books. A statement's does not, as in the textbook.
    pub(super) fn kill_gen_of(&self, statements: &[NodeId], is_block: bool, as_data: bool) -> KillGen<Shown> {
        let analysis = self.analysis();
        let scope = self.program().statements().nodes[statements[0]].scope;
        let show = |set: Element| if as_data { analysis.show_as_data(&set, scope) } else { analysis.show(&set, scope) };
        let Some(sets) = analysis.classical().and_then(|classical| classical.kill_gen(statements)) else {
            return KillGen::default().map(Shown::Set);
        };
        let mut sets = sets.map(show);
        if is_block {
            sets.kill = Shown::Set(sets.kill.facts_not_in(&sets.generate));
        }
        sets
    }

    /// The one unknown that a cell stands for; of a join, the one that changed last.
    pub(super) fn unknown(&self, Cell { node, context }: Cell) -> Option<Unknown> {
        let instances = self.contexts().instances_of(self.scope(node)).iter();
        let own = instances.filter(|&&instance| context.is_none_or(|only| only == instance));
        own.map(|&instance| Unknown { instance, node }).max_by_key(|&unknown| self.state().changed_at(unknown))
    }

    /// The newest `most` values of an unknown, newest first, each with the step that gave it.
    pub(super) fn values_of(&self, unknown: Unknown, most: usize) -> Vec<(usize, Element)> {
        let mut state = self.state().duplicate();
        let mut values = Vec::new();
        let created = self.contexts().instance(unknown.instance).created;
        loop {
            let step = state.changed_at(unknown);
            values.push((step.max(created), state.value(unknown)));
            if step <= created || values.len() == most {
                return values;
            }
            state = self.timeline.state_at(step - 1);
        }
    }

    /// The fact or variable that a person means by `name`.
    pub fn part(&self, node: NodeId, name: &str) -> Option<AnyPart> {
        let find = |name: String| self.analysis().part(&name, self.scope(node));
        find(typed::fact(name)).or_else(|| find(squeezed(name)))
    }

    /// The element that says what `shown` does, which may come from another run. `None` if no element can.
    pub fn element_of(&self, node: NodeId, shown: &Shown) -> Option<Element> {
        let part = |name: &str, datum: Datum| Some((self.analysis().part(&squeezed(name), self.scope(node))?, datum));
        let parts: Option<Vec<_>> = match shown {
            Shown::Unreachable => return Some(self.system().bottom_at(node).clone()),
            Shown::Set(facts) => facts.iter().map(|fact| part(fact.name(), Datum::Member(true))).collect(),
            Shown::State(state) => state.bindings.iter().map(|(name, datum)| part(name, datum.clone())).collect(),
            Shown::Weights(_) => None,
        };
        let value = self.analysis().assemble(&parts?).ok()?;
        self.constrained(node, value, shown.relations())
    }

    /// The part of `value` that satisfies the relations; `None` if values cannot say such a thing.
    pub fn constrained(&self, node: NodeId, mut value: Element, relations: &[Relation]) -> Option<Element> {
        for relation in relations {
            value = self.analysis().relational()?.constrain(&value, relation, self.scope(node))?;
        }
        Some(value)
    }
}
