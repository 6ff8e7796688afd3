//! Breakpoints on the values of a lattice analysis.

use std::ops::RangeInclusive;

use super::findings::{allows, judges};
use super::run::LatticeRun;
use super::snapshot::StepRecord;
use crate::analysis::erased::AnyPart;
use crate::base::text::quoted;
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::domain::shown::ValueKind;
use crate::domain::typed;
use crate::engine::data::Trigger;
use crate::flow::NodeId;
use crate::solver::Work;

/// What `has` asks for: a fact of a set, or one variable's value, as in `x = even`.
fn sought(run: &LatticeRun, node: NodeId, text: &str) -> Option<(AnyPart, Datum)> {
    if run.analysis().kind() == ValueKind::Facts {
        return Some((run.part(node, text)?, Datum::Member(true)));
    }
    let (name, value) = typed::binding(text)?;
    let part = run.part(node, name)?;
    let datum = run.analysis().read_part(&part, value, run.scope(node))?;
    Some((part, datum))
}

fn fires(run: &LatticeRun, trigger: &Trigger, sought: Option<&(AnyPart, Datum)>, record: &StepRecord) -> bool {
    let analysis = run.analysis();
    let graph = &run.system().graph;
    let becomes = |node: NodeId, holds: &dyn Fn(&Element) -> bool| {
        record.updates_of(node).any(|update| holds(&update.new) && !holds(&update.old))
    };
    match trigger {
        Trigger::Visit(node) => match record.work() {
            // Nothing flows into the first label, so there the edges out of it count.
            Some(Work::Edge(edge)) => {
                let arc = graph.arcs[edge.arc];
                arc.to == *node || (arc.from == *node && graph.incoming(*node).len() == 0)
            }
            Some(Work::Label(_)) | None => record.updates_of(*node).next().is_some(),
        },
        Trigger::Change(node) => record.updates_of(*node).any(|update| update.old != update.new),
        Trigger::Allows(node, condition) => becomes(*node, &|value| allows(analysis, value, condition) == Some(true)),
        Trigger::Has(node, _, wanted) => sought.is_some_and(|(part, datum)| {
            becomes(*node, &|value| (analysis.part_value(value, part) == *datum) == *wanted)
        }),
    }
}

pub(super) fn hits(run: &LatticeRun, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)> {
    let part = |trigger: &&Trigger| {
        if let Trigger::Has(node, name, _) = trigger { sought(run, *node, name) } else { None }
    };
    let parts = triggers.iter().map(part).collect::<Vec<_>>();
    let mut hits = Vec::new();
    run.timeline.replay(steps, |step, record, _| {
        let fired = triggers.iter().zip(&parts).position(|(trigger, part)| fires(run, trigger, part.as_ref(), &record));
        hits.extend(fired.map(|index| (step, index)));
    });
    hits
}

pub(super) fn refuse(run: &LatticeRun, trigger: &Trigger) -> Option<String> {
    let has_sets = run.analysis().kind() == ValueKind::Facts;
    match trigger {
        Trigger::Allows(..) if has_sets => Some("this analysis has sets: write `has FACT` or `lacks FACT`".to_string()),
        Trigger::Allows(_, condition) if !judges(run.analysis(), condition) => {
            Some("this analysis does not evaluate conditions: write `has x = VALUE`".to_string())
        }
        Trigger::Has(node, text, _) if !has_sets => {
            let advice = "this analysis has states: write a condition such as `i >= 10`, or `has x = VALUE`";
            sought(run, *node, text).is_none().then(|| advice.to_string())
        }
        Trigger::Has(node, name, _) if run.part(*node, name).is_none() => {
            Some(format!("{} is not a fact of this analysis", quoted(name)))
        }
        Trigger::Visit(_) | Trigger::Change(_) | Trigger::Allows(..) | Trigger::Has(..) => None,
    }
}
