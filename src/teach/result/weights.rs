//! Marks a table of weights. The linear equations have one solution, so a cell is right or wrong.

use std::collections::BTreeMap;

use crate::base::index::Idx;
use crate::domain::joint::Joint;
use crate::domain::shown::Shown;
use crate::engine::data::{Cell, Side};
use crate::engine::{Engine, When};
use crate::flow::{NodeId, Program};
use crate::prob::{Named, PlaceId, Stage, merged};
use crate::teach::marking::{Marking, Position, Remark, Remarks, Sheet, missing};
use crate::teach::read::{self, agree};

pub fn mark(engine: &dyn Engine, stage: &dyn Stage, sheet: &Sheet) -> Marking {
    let mut written = BTreeMap::new();
    let mut unreadable = Vec::new();
    for (position, text) in sheet {
        match (read::weights(text), solved(engine, position)) {
            (Ok(weights), Some(best)) => {
                // Back to the solver's own order of names, in which the semantics knows them.
                let names: BTreeMap<Joint, &Joint> = best.iter().map(|(name, _)| (name.sorted(), name)).collect();
                let renamed = weights
                    .into_iter()
                    .map(|(key, weight)| (names.get(&key).map_or(key, |&name| name.clone()), weight));
                written.insert(position.clone(), renamed.collect::<Named>());
            }
            (outcome, _) => {
                let text = outcome.err().map_or("this label has no such context".to_string(), |error| error.summary());
                unreadable.push(Remark::new(position, text));
            }
        }
    }
    let differing: Vec<_> = written
        .iter()
        .filter(|(position, weights)| !solved(engine, position).is_some_and(|best| agree(weights, &best)))
        .collect();
    let remark = |position: &Position, weights: &Named, wanted: Named, source: &str| {
        let first = disagreeing(weights, &wanted);
        let [wanted, weights] = [wanted, weights.clone()].map(|all| Shown::Weights(all).cut(&first, 8, usize::MAX));
        let text = format!("= {wanted} {source}, but you wrote {weights}");
        Remark::continuing(position, text)
    };
    let own = |&(position, weights): &(&Position, &Named)| {
        implied(engine.program(), stage, position, &written)
            .filter(|wanted| !agree(weights, wanted))
            .map(|wanted| remark(position, weights, wanted, "from your other cells"))
    };
    let mut wrong: Vec<Remark> = differing.iter().filter_map(own).collect();
    if wrong.is_empty() {
        wrong.extend(differing.iter().filter_map(|(position, weights)| {
            Some(remark(position, weights, solved(engine, position)?, "in the solution"))
        }));
    }
    let differing = differing.iter().map(|(position, _)| (position.0, position.2)).collect();
    let missing = missing(engine.program(), sheet);
    Marking::new(engine.program(), Remarks { unreadable, missing, wrong, imprecise: Vec::new(), differing })
}

/// What a cell's equation gives from the student's other cells. Only without procedures is each label one place.
fn implied(
    program: &Program,
    stage: &dyn Stage,
    (node, _, side): &Position,
    written: &BTreeMap<Position, Named>,
) -> Option<Named> {
    if program.has_procedures() {
        return None;
    }
    let other = |node: NodeId| written.get(&(node, None, side.other()));
    let place = PlaceId::new(node.index());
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
                .flow_of(PlaceId::new(source.index()), other(source)?)
                .into_iter()
                .filter(|(to, ..)| *to == place)
                .map(|(_, name, weight)| (name, weight)),
        );
    }
    Some(merged(sum))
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

fn solved(engine: &dyn Engine, (node, name, side): &Position) -> Option<Named> {
    let table = engine.table(When::Now);
    let context = match name {
        Some(name) => {
            Some(table.contexts_of(*node).into_iter().find(|&id| engine.context_name(id).to_string() == *name)?)
        }
        None => None,
    };
    let Shown::Weights(weights) = table.value(Cell { node: *node, context }, *side) else { return None };
    Some(weights)
}
