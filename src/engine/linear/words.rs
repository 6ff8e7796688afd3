//! Steps, causes and equations of the probabilistic analyses, in words.

use std::ops::ControlFlow;

use super::{LinearEngine, value};
use crate::base::error::{Error, Result};
use crate::base::text::{count, join, quoted, subscript};
use crate::base::weight::Weight;
use crate::context::ALL_CALLS;
use crate::domain::joint::Joint;
use crate::engine::Engine;
use crate::engine::capabilities::Probabilities;
use crate::engine::data::{Account, Cause, Cell, Clause, Side, Tone, Why};
use crate::flow::{Block, EdgeKind, NodeId};
use crate::prob::{Flowed, Named, PlaceId};

const DIGITS: usize = 9;
const MAX_LINKS: usize = 200;

impl LinearEngine {
    fn place_name(&self, place: PlaceId, most: usize) -> String {
        let places = &self.model().places;
        format!("{}{}", self.program().label(places.node(place)), places.context_name(places.context(place)).tag(most))
    }

    pub(super) fn explain(&self, event: &Flowed, most: usize) -> Account {
        let model = self.model();
        let places = &self.model().places;
        let Some((from, moved)) = &event.moved else { return self.explain_whole(event) };
        let node = places.node(*from);
        let operator = match places.block(*from) {
            Block::Test(_) if !model.is_liveness(self.mass().stage) => {
                format!("P{} splits it", subscript(self.program().label(node)))
            }
            _ => format!("through F{}", subscript(self.program().label(node))),
        };
        let mut story = vec![
            Clause::new(Tone::Verb, "move ")
                .and(Tone::Value, moved.brief(DIGITS))
                .and(Tone::Plain, format!(" from {}, {operator}", self.place_name(*from, most))),
        ];
        for (to, weight) in event.arrived.iter().take(4) {
            let total: Weight = model.visits(self.mass(), *to).iter().map(|(_, weight)| weight).sum();
            let clause = Clause::new(Tone::Plain, format!("A[{}] += ", self.place_name(*to, most)))
                .and(Tone::New, weight.brief(DIGITS));
            story.push(clause.and(Tone::Aside, format!(" (now {})", total.brief(DIGITS))));
        }
        let rest = moved - &event.arrived.iter().map(|(_, weight)| weight).sum();
        if !model.is_liveness(self.mass().stage) && rest.to_f64() > 1e-12 {
            story.push(Clause::new(Tone::Value, rest.brief(DIGITS)).and(Tone::Plain, " leaves the program"));
        }
        Account {
            outcome: None,
            rules: Vec::new(),
            item: Some(self.item(*from, moved)),
            target: Some(self.cell(event.arrived.first().map_or(*from, |(to, _)| *to))),
            edges: event.arrived.iter().map(|(to, _)| (node, places.node(*to))).collect(),
            changes: event.arrived.iter().map(|(to, _)| (self.cell(*to), Tone::New)).collect(),
            pushed: event.arrived.iter().map(|(to, weight)| self.item(*to, weight)).collect(),
            story,
        }
    }

    /// The steps that start and solve a stage.
    fn explain_whole(&self, event: &Flowed) -> Account {
        let model = self.model();
        let mass = self.mass();
        let differs = |place: &PlaceId| {
            event.before.as_ref().is_some_and(|before| model.visits(before, *place) != model.visits(mass, *place))
        };
        let changed: Vec<PlaceId> = model.places.ids().filter(differs).collect();
        let story = if mass.solved {
            let effect = if changed.is_empty() {
                "no mass was left under way, so nothing changes"
            } else {
                "the mass still under way is summed to its limit"
            };
            let solve = Clause::new(Tone::Verb, "solve ")
                .and(Tone::Plain, format!("x = ι + x·P in {}", count(self.stage().pairs(), "unknown")));
            vec![solve, Clause::new(Tone::Aside, effect)]
        } else {
            vec![Clause::new(Tone::Verb, "liveness ").and(
                Tone::Plain,
                "starts from ι where the program ends, and flows backward with the branch probabilities as weights",
            )]
        };
        let changes = changed.into_iter().filter(|_| mass.solved).map(|place| (self.cell(place), Tone::New)).collect();
        Account { changes, story, ..Account::default() }
    }

    pub(super) fn trace_back(&self, cell: Cell, part: Option<&str>) -> Result<Why> {
        let now = value(self.model(), self.mass(), cell, None);
        let label = self.program().label(cell.node);
        let key = part
            .map(Joint::parse)
            .or(now.first().map(|(key, _)| key.sorted()))
            .ok_or(format!("no mass has reached label {label} yet"))?;
        let scope = self.program().nodes[cell.node].scope;
        for name in key.variables() {
            if self.program().visible(scope).all(|variable| self.program().name_in(variable, scope) != name)
                && now.iter().all(|(known, _)| known.sorted() != key)
            {
                return Err(Error::new(format!("{} is not a variable at label {label}", quoted(name))));
            }
        }
        let weight = |value: &Named| {
            value.iter().find(|(name, _)| name.sorted() == key).map_or(Weight::ZERO, |(_, weight)| weight.clone())
        };
        let mut links = Vec::new();
        let mut first = weight(&now);
        self.rewind(cell, |step, event, before, after| {
            first = weight(before);
            if first != weight(after) {
                let cause = event.moved.as_ref().map_or("the exact solution".to_string(), |(from, _)| {
                    format!("label {}", self.place_name(*from, ALL_CALLS))
                });
                let text = format!(
                    "A[{label}] {{{key}}}: {} → {} from {cause}",
                    first.brief(DIGITS),
                    weight(after).brief(DIGITS)
                );
                links.push(Cause { step, cell, part: key.to_string(), text });
            }
            if links.len() < MAX_LINKS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let origin = if links.len() == MAX_LINKS {
            format!("earlier arrivals, which had added up to {}", first.brief(DIGITS))
        } else if first.is_zero() {
            "0: a weight is the sum of all the mass that has arrived".to_string()
        } else {
            format!("the extremal value ι, which gave it {}", first.brief(DIGITS))
        };
        Ok(Why {
            cell: None,
            claim: format!("{{{key}}} weighs {} in A[{label}]", weight(&now).brief(24)),
            part: key.to_string(),
            links,
            lead: crate::engine::data::BEGAN,
            origin,
        })
    }

    pub(super) fn linear_system(&self) -> Vec<[String; 2]> {
        let model = self.model();
        let program = self.program();
        let mut rows = Vec::new();
        let name = |analysis: &str, side: Side, node: NodeId| format!("{analysis}.{}", side.of(program, node));
        let sum = |terms: Vec<String>| if terms.is_empty() { "0".to_string() } else { join(terms, " + ") };
        let index = |node: NodeId| subscript(program.label(node));
        let failure =
            |node: NodeId| model.prediction.as_ref().map_or(Weight::ZERO, |known| known.failure(model.places.of(node)));
        let share = |node: NodeId, outcome: bool| match model.places.ways(node, outcome) {
            0 | 1 => String::new(),
            ways => format!("·1/{ways}"),
        };
        if model.prediction.is_some() {
            let mut terms = program.nodes.map(|_| Vec::new());
            terms[program.init].push("ρ".to_string());
            for edge in &program.edges {
                let factor = match edge.kind {
                    EdgeKind::Plain => String::new(),
                    EdgeKind::Branch(true) => format!("·P{}", index(edge.from)),
                    EdgeKind::Branch(false) if !failure(edge.from).is_zero() => {
                        format!("·(I − P{0} − Fail{0})", index(edge.from))
                    }
                    EdgeKind::Branch(false) => format!("·(I − P{})", index(edge.from)),
                    EdgeKind::Call(site) => format!("·Enter{}", index(program.sites[site].call)),
                    EdgeKind::Return(site) => format!("·Leave{}", index(program.sites[site].call)),
                };
                let factor = factor + &share(edge.from, edge.kind != EdgeKind::Branch(false));
                terms[edge.to].push(format!("{}{factor}", name("Prob", Side::Exit, edge.from)));
            }
            rows.extend(
                program
                    .by_label
                    .iter()
                    .map(|&node| [name("Prob", Side::Entry, node), sum(std::mem::take(&mut terms[node]))]),
            );
            let effect = |node: NodeId| {
                if matches!(program.closing(node), Block::Test(_)) {
                    String::new()
                } else {
                    format!("·F{}", index(node))
                }
            };
            rows.extend(program.by_label.iter().map(|&node| {
                [name("Prob", Side::Exit, node), format!("{}{}", name("Prob", Side::Entry, node), effect(node))]
            }));
        }
        if model.liveness.is_some() {
            let factors = |node: NodeId| {
                join(model.operator(model.stages.len() - 1, node).factors.iter().map(|(_, factor)| factor), " ⊗ ")
            };
            rows.extend(program.by_label.iter().map(|&node| {
                let exit = name("LV", Side::Exit, node);
                let dies = failure(node);
                let after = if dies.is_zero() {
                    exit
                } else {
                    format!("({}·{exit} + {}·∅)", (&Weight::ONE - &dies).brief(24), dies.brief(24))
                };
                [name("LV", Side::Entry, node), format!("{after}·({})", factors(node))]
            }));
            let weighted = |node: NodeId, outcome: Option<bool>, term: String| {
                let term = term + &share(node, outcome.unwrap_or(true));
                let predicted = || model.prediction.as_ref()?.surviving_chance(model.places.of(node));
                let chance = self.given_branch(node).or_else(predicted).unwrap_or(Weight::one_in(2));
                outcome.map_or(term.clone(), |outcome| {
                    format!("{}·{term}", if outcome { chance.clone() } else { &Weight::ONE - &chance }.brief(24))
                })
            };
            for &node in &program.by_label {
                let outcome = |kind: EdgeKind| if let EdgeKind::Branch(outcome) = kind { Some(outcome) } else { None };
                let onward = program
                    .edges_from(node)
                    .iter()
                    .map(|edge| weighted(node, outcome(edge.kind), name("LV", Side::Entry, edge.to)));
                let leaving = program
                    .finals
                    .iter()
                    .filter(|(last, _)| *last == node)
                    .map(|&(_, outcome)| weighted(node, outcome, "ι".to_string()));
                rows.push([name("LV", Side::Exit, node), sum(onward.chain(leaving).collect())]);
            }
        }
        rows
    }
}
