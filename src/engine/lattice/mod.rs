//! The engine of the lattice analyses.

mod equations;
mod findings;
mod mark;
mod story;
mod table;
mod why;

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::data::{Account, Cell, ContextId, ContextInfo, Counter, Finding, Growth, Item, Trigger, Why};
use super::marking::{Marking, Sheet};
use super::{Clock, Edit, Engine, Table, When, typed};
use crate::analysis::{Direction, PRESENT, Presented, Value};
use crate::base::int::MAX_BITS;
use crate::base::text::{grouped, quoted, subscript};
use crate::context::{Context, Policy, System, Unknown};
use crate::domain::Lattice;
use crate::domain::poset::Poset;
use crate::domain::shown::Shown;
use crate::flow::{MAIN, NodeId, ProcId, Program};
use crate::solver::mop::{Mop, join_over_paths};
use crate::solver::{Event, Phase, Point, Settings, Solver, State, Strategy, Update, Work};
use crate::timeline::Timeline;

pub struct LatticeEngine<A: Presented> {
    timeline: Timeline<Solver<A>>,
    mop: Rc<OnceCell<Mop<Value<A>>>>,
    /// For marking: the same system, solved with as little widening as will end.
    least: OnceCell<Option<Box<Self>>>,
}

impl<A: Presented> LatticeEngine<A> {
    pub fn new(solver: Solver<A>, settings: Settings) -> Self {
        let start = solver.start(settings);
        Self { timeline: Timeline::new(Rc::new(solver), start), mop: Rc::default(), least: OnceCell::new() }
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

    /// The one unknown that a cell stands for; of a join, the one that changed last.
    fn unknown(&self, Cell { node, context }: Cell) -> Option<Unknown> {
        let table = &self.state().table;
        let instances = context.map_or(0..table.instances(), |only| only..(only + 1).min(table.instances()));
        let own = instances.filter(|&instance| table.instance(instance).procedure == self.scope(node));
        own.map(|instance| Unknown { instance, node })
            .max_by_key(|&unknown| self.solver().cell(self.state(), unknown).changed_at)
    }

    fn values_of(&self, unknown: Unknown, most: usize) -> Vec<(usize, Value<A>)> {
        let (mut state, mut values) = (self.state().clone(), Vec::new());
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

    fn item(&self, work: Work) -> Item {
        let (program, graph) = (self.program(), &self.system().graph);
        let (from, to, text, instance) = match work {
            Work::Edge(edge) => {
                (Some(graph.arcs[edge.arc].from), graph.arcs[edge.arc].to, graph.arc_text(edge.arc), edge.instance)
            }
            Work::Label(Unknown { instance, node }) => (None, node, program.label(node).to_string(), instance),
        };
        Item { from, to, text, context: program.has_procedures().then(|| self.context_name(instance)), weight: None }
    }

    fn part(&self, node: NodeId, name: &str) -> Option<A::Part> {
        self.analysis()
            .part(&typed::fact(name), self.scope(node))
            .or_else(|| self.analysis().part(&crate::domain::shown::squeezed(name), self.scope(node)))
    }

    fn fires(&self, trigger: &Trigger, part: Option<&A::Part>, event: &Event<Value<A>>) -> bool {
        let (analysis, graph) = (self.analysis(), &self.system().graph);
        let becomes = |node: NodeId, holds: &dyn Fn(&Value<A>) -> bool| {
            event
                .updates
                .iter()
                .any(|Update { unknown, old, new, .. }| unknown.node == node && holds(new) && !holds(old))
        };
        match (trigger, event.work) {
            // Nothing flows into the first label, so there the edges out of it count.
            (Trigger::Visit(node), Some(Work::Edge(edge))) => {
                let arc = graph.arcs[edge.arc];
                arc.to == *node || (arc.from == *node && graph.incoming(*node).len() == 0)
            }
            (Trigger::Visit(node), _) => event.updates.iter().any(|update| update.unknown.node == *node),
            (Trigger::Change(node), _) => {
                event.updates.iter().any(|update| update.unknown.node == *node && update.old != update.new)
            }
            (Trigger::Allows(node, condition), _) => {
                becomes(*node, &|value| analysis.allows(value, condition) == Some(true))
            }
            (Trigger::Has(node, _, wanted), _) => part
                .is_some_and(|part| becomes(*node, &|value| (analysis.part_value(value, part) == PRESENT) == *wanted)),
        }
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

    fn phases(&self) -> [&'static str; 2] {
        ["ascending", "narrowing"]
    }

    fn table(&self, when: When) -> Box<dyn Table + '_> {
        Box::new(table::Array::new(self, when))
    }

    fn account(&self) -> Option<Account> {
        self.timeline.event().map(|event| self.explain(event))
    }

    fn pending(&self, most: usize) -> (Vec<Item>, usize) {
        let (work, count) = self.solver().pending(self.state(), most);
        (work.into_iter().map(|work| self.item(work)).collect(), count)
    }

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
        let instance = self.state().table.instance(id);
        match instance.context {
            Context::Value(_) => format!("{}#{id}", self.program().procedures[instance.procedure].name),
            ref context => context.name(self.program()),
        }
    }

    fn fork(&self, edit: Edit) -> Option<Box<dyn Engine>> {
        let timeline = match edit {
            Edit::Pick(_) if self.solver().strategy != Strategy::Worklist => return None,
            Edit::Pick(position) => self.timeline.fork(|solver, state| solver.pick(state, position)),
            Edit::Settings(settings) => self.timeline.fork(|solver, state| solver.reconfigure(state, settings)),
        };
        Some(Box::new(Self { timeline, mop: self.mop.clone(), least: OnceCell::new() }))
    }

    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)> {
        let part =
            |trigger: &&Trigger| if let Trigger::Has(node, name, _) = trigger { self.part(*node, name) } else { None };
        let (parts, mut hits) = (triggers.iter().map(part).collect::<Vec<_>>(), Vec::new());
        self.timeline.replay(steps, |step, event, _| {
            let fired =
                triggers.iter().zip(&parts).position(|(trigger, part)| self.fires(trigger, part.as_ref(), &event));
            hits.extend(fired.map(|index| (step, index)));
        });
        hits
    }

    fn refuse(&self, trigger: &Trigger) -> Option<String> {
        let has_sets = !self.has_states();
        match trigger {
            Trigger::Allows(..) if has_sets => {
                Some("this analysis has sets: write `has FACT` or `lacks FACT`".to_string())
            }
            Trigger::Has(..) if !has_sets => {
                Some("this analysis has states: write a condition such as `i >= 10`".to_string())
            }
            Trigger::Has(node, name, _) if self.part(*node, name).is_none() => {
                Some(format!("{} is not a fact of this analysis", quoted(name)))
            }
            _ => None,
        }
    }

    fn history(&self, cell: Cell, most: usize) -> Vec<(usize, Shown)> {
        let values = self.unknown(cell).map(|unknown| self.values_of(unknown, most)).unwrap_or_default();
        values.into_iter().map(|(step, value)| (step, self.show(cell.node, &value))).collect()
    }

    fn why(&self, cell: Cell, part: Option<&str>) -> Result<Why, String> {
        self.trace_back(cell, part)
    }

    fn counters(&self) -> Vec<Counter> {
        let (graph, state) = (&self.system().graph, self.state());
        let procedures = || (0..state.table.instances()).map(|instance| state.table.instance(instance).procedure);
        let edges: usize = procedures().map(|procedure| graph.arc_slots.count(procedure)).sum();
        let points: usize = procedures().map(|procedure| graph.node_slots.count(procedure)).sum();
        let (variables, settings) = (self.program().variables.len(), &state.settings);
        let may_grow = matches!(self.system().policy, Policy::Full | Policy::Functional)
            && self.program().has_procedures()
            && state.phase != Phase::Fixpoint;
        let (steps, updates) = match self.analysis().lattice().height() {
            // The bounds count the contexts, and no end of those is known yet.
            _ if may_grow => (None, None),
            Some(height) => (
                Some((format!("e + e·h = {edges} + {edges}·{height}"), edges + edges * height))
                    .filter(|_| self.solver().strategy == Strategy::Worklist),
                Some((format!("#points·h = {points}·{height}"), points * height)),
            ),
            // Seidl proves this for widening at every point, once for each phase.
            None if settings.widens() && settings.delay == 0 && settings.thresholds.is_empty() => {
                let scope =
                    if settings.points.contains(&Point::Never) { " a phase, if all points widen" } else { " a phase" };
                (
                    None,
                    Some((
                        format!("#points·(1+2·#Vars) = {points}·(1+2·{variables}){scope}"),
                        points * (1 + 2 * variables),
                    )),
                )
            }
            None => (None, None),
        };
        vec![
            Counter { name: "steps", value: state.step, bound: steps },
            Counter { name: "updates", value: state.updates, bound: updates },
        ]
    }

    fn notices(&self) -> Vec<String> {
        let (state, mut notices) = (self.state(), Vec::new());
        if let (Policy::Bound(bound), true) = (self.system().policy, state.table.dropped) {
            match super::proven_bound(self.program(), self.analysis()) {
                Some(proven) if bound >= proven => {}
                proven => {
                    let reason = proven.map_or("no bound is proven for this analysis".to_string(), |proven| {
                        format!("the proven bound is 3K = {proven}")
                    });
                    notices.push(format!(
                        "call strings longer than {bound} were dropped, and {reason}: the result may be unsafe"
                    ));
                }
            }
        }
        if state.rounded {
            notices.push(format!("a number grew past {} bits and was rounded outward", grouped(MAX_BITS)));
        }
        if state.capped {
            notices.push(
                "plain narrowing was stopped by --narrow-rounds; the result is safe, and more rounds may improve it"
                    .to_string(),
            );
        }
        notices
    }

    fn equations(&self) -> Vec<[String; 2]> {
        self.all_equations()
    }

    fn transfer_function(&self, node: NodeId) -> String {
        format!("f{}(X) = {}", subscript(self.program().label(node)), self.analysis().formula(node, "X"))
    }

    fn read(&self, node: NodeId, text: &str) -> Result<Shown, String> {
        let (value, slips) = self.read_value(node, text)?;
        slips.into_iter().next().map_or_else(|| Ok(self.show(node, &value)), Err)
    }

    fn mark(&self, sheet: &Sheet) -> Marking {
        self.mark_sheet(sheet)
    }

    fn order(&self, node: NodeId, a: &Shown, b: &Shown) -> Option<Ordering> {
        let (a, b) = (self.read_value(node, &a.text()).ok()?.0, self.read_value(node, &b.text()).ok()?.0);
        let lattice = self.analysis().lattice();
        match (lattice.leq(&a, &b), lattice.leq(&b, &a)) {
            (false, false) => None,
            (below, above) => Some(above.cmp(&below)),
        }
    }

    fn overflow(&self) -> Option<String> {
        if let Phase::Stopped(overflow) = self.state().phase { Some(overflow.to_string()) } else { None }
    }

    fn has_states(&self) -> bool {
        self.analysis().assemble(&[]).is_ok_and(|blank| matches!(self.analysis().show(&blank, MAIN), Shown::State(_)))
    }

    fn needs_widening(&self) -> bool {
        self.analysis().lattice().height().is_none()
    }

    fn widens_at(&self, node: NodeId) -> bool {
        self.state().settings.point(node) != Point::Never
    }

    fn growth(&self) -> Vec<Growth> {
        self.rising_cells()
    }

    fn verify(&self) -> Option<Result<usize, NodeId>> {
        Some(self.solver().verify(self.state()).map_err(|unknown| unknown.node))
    }

    fn findings(&self) -> Vec<Finding> {
        self.all_findings()
    }

    fn kill_gen(&self, node: NodeId) -> Option<[Shown; 2]> {
        self.analysis().kill_gen(node)
    }

    fn bit_vector_size(&self) -> Option<usize> {
        super::proven_bound(self.program(), self.analysis()).and(self.analysis().lattice().height())
    }

    fn poset(&self, cell: Cell, part: Option<&str>) -> Option<Poset> {
        let values = self.unknown(cell).map(|unknown| self.values_of(unknown, 24)).unwrap_or_default();
        let path: Vec<_> = values.into_iter().rev().map(|(_, value)| value).collect();
        Some(self.analysis().poset(
            self.scope(cell.node),
            part.and_then(|name| self.part(cell.node, name)).as_ref(),
            &path,
        ))
    }

    fn mop(&self) -> Option<(Box<dyn Table + '_>, bool)> {
        let mop = self.mop.get_or_init(|| join_over_paths(self.system()));
        Some((Box::new(table::Paths { engine: self, mop }), mop.exact))
    }
}
