//! The engine of the probabilistic analyses.

mod words;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::{ControlFlow, RangeInclusive};
use std::rc::Rc;

use super::capabilities::Family;
use super::capabilities::Probabilities;
use super::data::{Account, Cell, ContextInfo, Counter, Item, Side, Trigger, Why};
use super::{Clock, ContextTree, Engine, Explain, Table, Watch, When};
use crate::analysis::Direction;
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::{join_some, quoted};
use crate::base::weight::Weight;
use crate::context::{ContextId, ContextName};
use crate::domain::shown::{Shown, ValueKind};
use crate::flow::{NodeId, Program};
use crate::prob::{BlockOperator, Distribution, Flowed, Mass, Model, Named, PlaceId, Stage, merged};
use crate::timeline::Timeline;

pub struct LinearEngine {
    program: Program,
    timeline: Timeline<Model>,
    /// The solved probabilities of each block's false and true edges.
    branches: IndexVec<NodeId, [OnceCell<Option<Weight>>; 2]>,
}

struct Weights<'a> {
    model: &'a Model,
    mass: Cow<'a, Mass>,
}

fn places_of(model: &Model, cell: Cell) -> Vec<PlaceId> {
    let own = |place: &PlaceId| cell.context.is_none_or(|context| model.places.context(*place) == context);
    model.places.of(cell.node).iter().copied().filter(own).collect()
}

fn value(model: &Model, mass: &Mass, cell: Cell, side: Option<Side>) -> Named {
    let stage = &model.stages[mass.stage];
    let places = places_of(model, cell);
    let after = side.is_some_and(|side| side != Side::context(stage.direction()));
    let Some(&first) = places.first() else { return Vec::new() };
    // Visits add up over contexts; distributions over live sets are mixed in proportion to the visits.
    let shares = if model.is_liveness(mass.stage) { model.shares(&places) } else { vec![Weight::ONE; places.len()] };
    let scaled = |(&place, share): (&PlaceId, Weight)| {
        model.visits(mass, place).iter().map(move |(pair, weight)| (*pair, weight * &share))
    };
    let visits: Distribution =
        places.iter().zip(shares).flat_map(scaled).filter(|(_, weight)| !weight.is_zero()).collect();
    stage.show(first, &visits, after)
}

impl Table for Weights<'_> {
    fn end(&self, _: bool) -> Option<Shown> {
        let prediction = self.model.prediction.as_ref().filter(|_| !self.model.is_liveness(self.mass.stage))?;
        Some(Shown::Weights(prediction.at_end(|place| self.model.visits(&self.mass, place))))
    }

    fn value(&self, cell: Cell, side: Side) -> Shown {
        Shown::Weights(value(self.model, &self.mass, cell, Some(side)))
    }

    fn contexts_of(&self, node: NodeId) -> Vec<ContextId> {
        self.model.places.of(node).iter().map(|&place| self.model.places.context(place)).collect()
    }
}

impl LinearEngine {
    pub fn new(model: Model) -> Self {
        let start = model.start(0);
        let branches = model.places.program.nodes.map(|_| Default::default());
        Self {
            program: Program::by_statements(&model.places.program),
            timeline: Timeline::new(Rc::new(model), start),
            branches,
        }
    }

    fn model(&self) -> &Model {
        self.timeline.machine()
    }

    fn mass(&self) -> &Mass {
        self.timeline.state()
    }

    fn cell(&self, place: PlaceId) -> Cell {
        Cell { node: self.model().places.node(place), context: Some(self.model().places.context(place)) }
    }

    fn item(&self, place: PlaceId, weight: &Weight) -> Item {
        let program = self.program();
        let places = &self.model().places;
        let to = places.node(place);
        let context = program.has_procedures().then(|| places.context_name(places.context(place)));
        Item { from: None, to, text: program.label(to).to_string(), context, weight: Some(weight.clone()) }
    }

    /// Shows the cell's earlier values, newest first: each step that changed it, with the value before and after.
    fn rewind(&self, cell: Cell, mut visit: impl FnMut(usize, &Flowed, &Named, &Named) -> ControlFlow<()>) {
        let mut after = value(self.model(), self.mass(), cell, None);
        self.timeline.rewind(self.timeline.step(), |step, event| {
            let Some(mass) = event.before.as_ref().filter(|before| before.stage == self.mass().stage) else {
                return ControlFlow::Break(());
            };
            if event.moved.is_some() && !event.arrived.iter().any(|(place, _)| cell.covers(self.cell(*place))) {
                return ControlFlow::Continue(());
            }
            let before = value(self.model(), mass, cell, None);
            let outcome = if before == after { ControlFlow::Continue(()) } else { visit(step, event, &before, &after) };
            after = before;
            outcome
        });
    }

    fn fires(&self, trigger: &Trigger, event: &Flowed, after: &Mass) -> bool {
        let model = self.model();
        let at = |node: &NodeId, place: &PlaceId| model.places.node(*place) == *node;
        let becomes = |holds: &dyn Fn(&Mass) -> bool| holds(after) && !event.before.as_ref().is_some_and(holds);
        match trigger {
            Trigger::Visit(node) => event.moved.iter().any(|(place, _)| at(node, place)),
            Trigger::Change(node) => event.arrived.iter().any(|(place, _)| at(node, place)),
            Trigger::Allows(node, condition) => becomes(&|mass| {
                let prediction = model.prediction.as_ref().filter(|_| !model.is_liveness(mass.stage));
                prediction.is_some_and(|prediction| {
                    model
                        .places
                        .of(*node)
                        .iter()
                        .any(|&place| prediction.allows(place, model.visits(mass, place), condition))
                })
            }),
            Trigger::Has(node, name, wanted) => becomes(&|mass| {
                let sets = value(model, mass, Cell::joined(*node), None);
                model.is_liveness(mass.stage)
                    && sets.iter().any(|(set, _)| set.variables().any(|live| live == name) == *wanted)
            }),
        }
    }
}

impl Engine for LinearEngine {
    fn program(&self) -> &Program {
        &self.program
    }

    fn clock(&self) -> &dyn Clock {
        &self.timeline
    }

    fn clock_mut(&mut self) -> &mut dyn Clock {
        &mut self.timeline
    }

    fn direction(&self) -> Direction {
        self.stage().direction()
    }

    fn family(&self) -> Family<'_> {
        Family::Linear(self)
    }

    fn kind(&self) -> ValueKind {
        if self.model().is_liveness(self.mass().stage) { ValueKind::LiveSets } else { ValueKind::Visits }
    }

    fn table(&self, when: When) -> Box<dyn Table + '_> {
        let before = || self.timeline.event()?.before.as_ref().filter(|before| before.stage == self.mass().stage);
        let mass = match when {
            When::Now => Cow::Borrowed(self.mass()),
            When::Before => Cow::Borrowed(before().unwrap_or(self.mass())),
            When::At(step) => Cow::Owned(self.timeline.state_at(step)),
            When::Near(step) => Cow::Borrowed(self.timeline.sample(step)),
        };
        Box::new(Weights { model: self.model(), mass })
    }

    fn pending(&self, most: usize) -> (Vec<Item>, usize) {
        let items =
            self.model().waiting(self.mass()).take(most).map(|(place, weight)| self.item(place, &weight)).collect();
        (items, self.mass().waiting_places())
    }
}

impl ContextTree for LinearEngine {
    fn context_count(&self) -> usize {
        self.model().places.contexts.len()
    }

    fn context(&self, id: ContextId) -> ContextInfo {
        let string = &self.model().places.contexts[id];
        ContextInfo {
            procedure: string.procedure,
            parent: string.parent.zip(string.calls.last().copied()),
            created: 0,
            depth: string.calls.len(),
        }
    }

    fn context_name(&self, id: ContextId) -> ContextName {
        self.model().places.context_name(id)
    }
}

impl Watch for LinearEngine {
    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)> {
        let mut hits = Vec::new();
        self.timeline.replay(steps, |step, event, after| {
            hits.extend(
                triggers.iter().position(|trigger| self.fires(trigger, &event, after)).map(|index| (step, index)),
            );
        });
        hits
    }

    fn refuse(&self, trigger: &Trigger) -> Option<String> {
        match (trigger, &self.model().prediction) {
            (Trigger::Has(..), _) if self.model().liveness.is_none() => {
                Some("write a condition such as `x >= 2`".to_string())
            }
            (Trigger::Has(node, name, _), _)
                if self.model().liveness.as_ref().is_some_and(|liveness| !liveness.semantics.knows(*node, name)) =>
            {
                Some(format!("{} is not a variable at label {}", quoted(name), self.program().label(*node)))
            }
            (Trigger::Allows(_, condition), prediction)
                if !prediction.as_ref().is_some_and(|prediction| prediction.keeps(condition)) =>
            {
                Some("branch prediction keeps only the variables that tests depend on".to_string())
            }
            (Trigger::Visit(_) | Trigger::Change(_) | Trigger::Allows(..) | Trigger::Has(..), _) => None,
        }
    }
}

impl Explain for LinearEngine {
    fn phases(&self) -> [&'static str; 2] {
        [if self.model().prediction.is_some() { "prediction" } else { "liveness" }, "liveness"]
    }

    fn account(&self, most: usize) -> Option<Account> {
        self.timeline.event().map(|event| self.explain(event, most))
    }

    fn history(&self, cell: Cell, most: usize) -> Vec<(usize, Shown)> {
        let mut values = Vec::new();
        self.rewind(cell, |step, _, _, after| {
            values.push((step, Shown::Weights(after.clone())));
            if values.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        values
    }

    fn why(&self, cell: Cell, part: Option<&str>) -> Result<Why> {
        self.trace_back(cell, part)
    }

    fn counters(&self) -> Vec<Counter> {
        let counts = [("steps", self.timeline.step()), ("unknowns", self.stage().pairs())];
        counts.into_iter().map(|(name, value)| Counter { name, value, bound: None }).collect()
    }

    fn notices(&self) -> Vec<String> {
        let model = self.model();
        let mut notices = Vec::new();
        let labels = |nodes: &[NodeId]| join_some(nodes.iter().map(|&node| self.program().label(node)), ", ", 8);
        if let Some((chance, loops)) = model.prediction.as_ref().and_then(|prediction| prediction.divergence()) {
            let consequence = if model.liveness.is_some() {
                "; in the long run its exit has weight 0, so even the runs that end carry no live set through it (see --branch)"
            } else {
                ""
            };
            notices.push(format!(
                "the loop at label {} never ends with probability {}{consequence}",
                labels(&loops),
                chance.brief(24)
            ));
        }
        if let Some(prediction) = model.prediction.as_ref().filter(|prediction| !prediction.trusted.is_empty()) {
            let reason = "its divisor or bound has no distribution within the limits (see --input and --range)";
            notices.push(format!("label {} is taken not to fail: {reason}", labels(&prediction.trusted)));
        }
        let is_fork = |&node: &NodeId| model.places.ways(node, false).max(model.places.ways(node, true)) > 1;
        let forks: Vec<NodeId> = self.program().by_label.iter().copied().filter(is_fork).collect();
        if !forks.is_empty() {
            notices.push(format!(
                "after label {} a run may go several ways, which are taken as equally likely",
                labels(&forks)
            ));
        }
        if !model.guessed.is_empty() {
            notices.push(format!(
                "no run gets past the test at label {}, so its probability is taken as 1/2",
                labels(&model.guessed)
            ));
        }
        notices
    }

    fn equations(&self) -> Vec<[String; 2]> {
        self.linear_system()
    }

    fn transfer_function(&self, node: NodeId) -> String {
        format!("X ↦ X·{}", self.operator(node).symbol)
    }
}

impl LinearEngine {
    fn given_branch(&self, test: NodeId) -> Option<Weight> {
        self.model().given.iter().find(|(node, _)| *node == test).map(|(_, chance)| chance.clone())
    }

    fn solved_branch(&self, test: NodeId, outcome: bool) -> Option<Weight> {
        if let Some(given) = self.given_branch(test) {
            return Some(if outcome { given } else { &Weight::ONE - &given });
        }
        let predicted = || self.model().prediction.as_ref()?.chance(self.model().places.of(test), outcome, None);
        self.branches[test][usize::from(outcome)].get_or_init(predicted).clone()
    }
}

impl Probabilities for LinearEngine {
    fn stage(&self) -> &dyn Stage {
        self.model().stages[self.mass().stage].as_ref()
    }

    fn branch(&self, test: NodeId, outcome: bool) -> Option<Weight> {
        let model = self.model();
        let mass = self.mass();
        if mass.solved || model.is_liveness(mass.stage) {
            return self.solved_branch(test, outcome);
        }
        let places = model.places.of(test);
        let visits = merged(places.iter().flat_map(|&place| model.visits(mass, place)).cloned().collect());
        model.prediction.as_ref()?.chance(places, outcome, Some(&visits))
    }

    fn test_matrix(&self, test: NodeId) -> Option<Shown> {
        self.model().prediction.as_ref()?.diagonal(test).map(Shown::Weights)
    }

    fn operator(&self, node: NodeId) -> BlockOperator {
        self.model().operator(self.mass().stage, node)
    }

    fn divergence(&self) -> Option<Weight> {
        self.model().prediction.as_ref()?.divergence().map(|(chance, _)| chance)
    }

    fn is_exact(&self) -> bool {
        let model = self.model();
        let places = self.model().places.ids();
        let solved = model.stages[..self.mass().stage]
            .iter()
            .flat_map(|stage| places.clone().map(|place| stage.solution(place)));
        solved
            .chain(places.clone().map(|place| model.visits(self.mass(), place)))
            .flatten()
            .all(|(_, weight)| weight.is_exact())
    }
}
