//! Breakpoints on the values of a lattice analysis.

use std::ops::RangeInclusive;

use super::LatticeEngine;
use crate::analysis::{Presented, Value};
use crate::base::text::quoted;
use crate::domain::datum::Datum;
use crate::domain::shown::ValueKind;
use crate::engine::data::Trigger;
use crate::engine::{Watch, typed};
use crate::flow::NodeId;
use crate::solver::{Event, Work};

impl<A: Presented> LatticeEngine<A> {
    /// What `has` asks for: a fact of a set, or one variable's value, as in `x = even`.
    fn sought(&self, node: NodeId, text: &str) -> Option<(A::Part, Datum)> {
        if self.analysis().kind() == ValueKind::Facts {
            return Some((self.part(node, text)?, Datum::Member(true)));
        }
        let (name, value) = typed::binding(text)?;
        let part = self.part(node, name)?;
        let datum = self.analysis().read_part(&part, value, self.scope(node))?;
        Some((part, datum))
    }

    fn fires(&self, trigger: &Trigger, sought: Option<&(A::Part, Datum)>, event: &Event<Value<A>>) -> bool {
        let analysis = self.analysis();
        let graph = &self.system().graph;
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
            Trigger::Has(node, _, wanted) => sought.is_some_and(|(part, datum)| {
                becomes(*node, &|value| (analysis.part_value(value, part) == *datum) == *wanted)
            }),
        }
    }
}

impl<A: Presented> Watch for LatticeEngine<A> {
    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)> {
        let part = |trigger: &&Trigger| {
            if let Trigger::Has(node, name, _) = trigger { self.sought(*node, name) } else { None }
        };
        let parts = triggers.iter().map(part).collect::<Vec<_>>();
        let mut hits = Vec::new();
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
            Trigger::Allows(_, condition)
                if self.analysis().allows(&self.analysis().extremal(), condition).is_none() =>
            {
                Some("this analysis does not evaluate conditions: write `has x = VALUE`".to_string())
            }
            Trigger::Has(node, text, _) if !has_sets => {
                let advice = "this analysis has states: write a condition such as `i >= 10`, or `has x = VALUE`";
                self.sought(*node, text).is_none().then(|| advice.to_string())
            }
            Trigger::Has(node, name, _) if self.part(*node, name).is_none() => {
                Some(format!("{} is not a fact of this analysis", quoted(name)))
            }
            Trigger::Visit(_) | Trigger::Change(_) | Trigger::Allows(..) | Trigger::Has(..) => None,
        }
    }
}
