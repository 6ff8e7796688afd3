//! Marks a table of weights. The linear equations have one solution, so a cell is right or wrong.

use std::collections::BTreeMap;

use super::{LinearEngine, value};
use crate::base::error::{Error, Result};
use crate::base::index::Idx;
use crate::base::text::quoted;
use crate::base::weight::{Weight, parse_ratio};
use crate::domain::joint::Joint;
use crate::domain::shown::Shown;
use crate::domain::spelling::plain;
use crate::domain::typed;
use crate::engine::data::{Cell, Side};
use crate::engine::marking::{Marking, Position, Remark, Remarks, Sheet, missing};
use crate::engine::{ContextTree, Engine, Mark};
use crate::flow::NodeId;
use crate::prob::{Named, merged};

/// A decimal is right if it is this close, which allows for two places.
const TOLERANCE: f64 = 0.005 + 1e-9;

pub fn read(text: &str) -> Result<Named> {
    let entry = |item: &str| {
        let (key, weight) = typed::binding(item)?;
        let weight = match plain(weight).trim_start_matches('≈') {
            "inf" | "+inf" => Weight::Infinite,
            decimal if decimal.contains(['.', 'e']) && !decimal.ends_with('%') => {
                Weight::Approximate(decimal.parse().ok().filter(|x: &f64| x.is_finite())?)
            }
            fraction => Weight::Exact(parse_ratio(fraction)?),
        };
        Some((Joint::parse(key), weight))
    };
    let items = if typed::is_bottom(text) { Vec::new() } else { typed::items(text) };
    let mut weights = BTreeMap::new();
    for item in items {
        let (key, weight) =
            entry(item).ok_or_else(|| format!("{} is not a weight such as `{{x=0}} ↦ 1/2`", quoted(item)))?;
        if weights.insert(key.clone(), weight).is_some() {
            return Err(Error::new(format!("`{{{key}}}` is given twice")));
        }
    }
    Ok(weights.into_iter().collect())
}

fn agree(written: &Named, wanted: &Named) -> bool {
    let mut pairs = BTreeMap::<Joint, [Weight; 2]>::new();
    for (side, weights) in [written, wanted].into_iter().enumerate() {
        for (key, weight) in weights.iter() {
            pairs.entry(key.sorted()).or_insert([Weight::ZERO; 2])[side] += weight;
        }
    }
    pairs
        .values()
        .all(|[a, b]| a == b || (!(a.is_exact() && b.is_exact()) && (a.to_f64() - b.to_f64()).abs() <= TOLERANCE))
}

impl Mark for LinearEngine {
    fn read(&self, _: NodeId, text: &str) -> Result<Shown> {
        read(text).map(Shown::Weights)
    }

    fn agrees(&self, written: &Shown, wanted: &Shown) -> bool {
        matches!((written, wanted), (Shown::Weights(written), Shown::Weights(wanted)) if agree(written, wanted))
    }

    fn mark(&self, sheet: &Sheet) -> Marking {
        let mut written = BTreeMap::new();
        let mut unreadable = Vec::new();
        for (position, text) in sheet {
            match (read(text), self.solved(position)) {
                (Ok(weights), Some(best)) => {
                    // Back to the solver's own order of names, in which the semantics knows them.
                    let names: BTreeMap<Joint, &Joint> = best.iter().map(|(name, _)| (name.sorted(), name)).collect();
                    let renamed = weights
                        .into_iter()
                        .map(|(key, weight)| (names.get(&key).map_or(key, |&name| name.clone()), weight));
                    written.insert(position.clone(), renamed.collect::<Named>());
                }
                (outcome, _) => {
                    let text =
                        outcome.err().map_or("this label has no such context".to_string(), |error| error.summary());
                    unreadable.push(Remark { position: position.clone(), text });
                }
            }
        }
        let differing: Vec<_> = written
            .iter()
            .filter(|(position, weights)| !self.solved(position).is_some_and(|best| agree(weights, &best)))
            .collect();
        let remark = |position: &Position, weights: &Named, wanted: Named, source: &str| {
            let first = disagreeing(weights, &wanted);
            let [wanted, weights] = [wanted, weights.clone()].map(|all| Shown::Weights(all).cut(&first, 8, usize::MAX));
            let text = format!("= {wanted} {source}, but you wrote {weights}");
            Remark { position: position.clone(), text }
        };
        let own = |&(position, weights): &(&Position, &Named)| {
            self.implied(position, &written)
                .filter(|wanted| !agree(weights, wanted))
                .map(|wanted| remark(position, weights, wanted, "from your other cells"))
        };
        let mut wrong: Vec<Remark> = differing.iter().filter_map(own).collect();
        if wrong.is_empty() {
            wrong.extend(differing.iter().filter_map(|(position, weights)| {
                Some(remark(position, weights, self.solved(position)?, "in the solution"))
            }));
        }
        let differing = differing.iter().map(|(position, _)| (position.0, position.2)).collect();
        let missing = missing(self.program(), sheet);
        Marking::new(self.program(), Remarks { unreadable, missing, wrong, imprecise: Vec::new(), differing })
    }
}

impl LinearEngine {
    fn solved(&self, (node, name, side): &Position) -> Option<Named> {
        let mut contexts = self.model().places.of(*node).iter().map(|&place| self.model().places.context(place));
        let context = match name {
            Some(name) => Some(contexts.find(|&context| self.context_name(context) == *name)?),
            None => None,
        };
        Some(value(self.model(), self.mass(), Cell { node: *node, context }, Some(*side)))
    }

    /// What a cell's equation gives from the student's other cells. Only without procedures is each label one place.
    fn implied(&self, (node, _, side): &Position, written: &BTreeMap<Position, Named>) -> Option<Named> {
        let stage = self.stage();
        let program = self.program();
        if program.has_procedures() {
            return None;
        }
        let other = |node: NodeId| written.get(&(node, None, side.other()));
        let place = node.index();
        if *side != Side::context(stage.direction()) {
            return Some(stage.effect_of(place, other(*node)?));
        }
        let start: Vec<_> = stage.start().iter().filter(|(pair, _)| stage.place(*pair) == place).cloned().collect();
        let mut sum = stage.show(place, &start, false);
        let ends =
            |edge: &crate::flow::Edge| if *side == Side::Entry { (edge.from, edge.to) } else { (edge.to, edge.from) };
        for (source, _) in program.edges.iter().map(ends).filter(|(_, target)| target == node) {
            sum.extend(
                stage
                    .flow_of(source.index(), other(source)?)
                    .into_iter()
                    .filter(|(to, ..)| *to == place)
                    .map(|(_, name, weight)| (name, weight)),
            );
        }
        Some(merged(sum))
    }
}

/// The states on whose weights the two do not agree.
fn disagreeing(written: &Named, wanted: &Named) -> Vec<String> {
    let mut states = BTreeMap::<Joint, [Named; 2]>::new();
    for (side, weights) in [written, wanted].into_iter().enumerate() {
        for entry in weights {
            states.entry(entry.0.sorted()).or_default()[side].push(entry.clone());
        }
    }
    let wrong = states.values().filter(|[written, wanted]| !agree(written, wanted));
    wrong.flatten().flatten().map(|(state, _)| state.to_string()).collect()
}
