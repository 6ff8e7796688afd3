//! Breakpoints on the values of a lattice analysis.

use std::ops::RangeInclusive;

use super::LatticeEngine;
use crate::analysis::{Presented, Value};
use crate::base::text::quoted;
use crate::domain::datum::Datum;
use crate::domain::shown::ValueKind;
use crate::engine::Watch;
use crate::engine::data::Trigger;
use crate::flow::NodeId;
use crate::solver::{Event, Work};

impl<A: Presented> LatticeEngine<A> {
    fn fires(&self, trigger: &Trigger, part: Option<&A::Part>, event: &Event<Value<A>>) -> bool {
        let (analysis, graph) = (self.analysis(), &self.system().graph);
        let updates_of = |node: NodeId| event.updates.iter().filter(move |update| update.unknown.node == node);
        let becomes = |node: NodeId, holds: &dyn Fn(&Value<A>) -> bool| {
            updates_of(node).any(|update| holds(&update.new) && !holds(&update.old))
        };
        match trigger {
            Trigger::Visit(node) => match event.work {
                // Nothing flows into the first label, so there the edges out of it count.
                Some(Work::Edge(edge)) => {
                    let arc = graph.arcs[edge.arc];
                    arc.to == *node || (arc.from == *node && graph.incoming(*node).len() == 0)
                }
                Some(Work::Label(_)) | None => updates_of(*node).next().is_some(),
            },
            Trigger::Change(node) => updates_of(*node).any(|update| update.old != update.new),
            Trigger::Allows(node, condition) => {
                becomes(*node, &|value| analysis.allows(value, condition) == Some(true))
            }
            Trigger::Has(node, _, wanted) => part.is_some_and(|part| {
                becomes(*node, &|value| (analysis.part_value(value, part) == Datum::Member(true)) == *wanted)
            }),
        }
    }
}

impl<A: Presented> Watch for LatticeEngine<A> {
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
        let has_sets = self.analysis().kind() == ValueKind::Facts;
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
            Trigger::Visit(_) | Trigger::Change(_) | Trigger::Allows(..) | Trigger::Has(..) => None,
        }
    }
}
