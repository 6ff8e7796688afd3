//! What a step says about a user's equations: which one matched, and whether it has shown not to be monotone.

use std::ops::Range;

use super::run::LatticeRun;
use crate::analysis::Direction;
use crate::base::text::{join_some, subscript};
use crate::domain::element::Element;
use crate::engine::data::{Clause, Tone};
use crate::solver::{Event, Inflow};

const ITEMS: usize = 6;

/// The equations that the step applied: their places in the file, and a clause that names them.
pub(super) fn rules_applied(run: &LatticeRun, event: &Event<Element>) -> (Vec<Range<usize>>, Option<Clause>) {
    let Some(rules) = run.analysis().user_rules().filter(|_| run.analysis().can_fail()) else {
        return (Vec::new(), None);
    };
    let mut matched = Vec::new();
    for inflow in event.updates.iter().flat_map(|update| &update.inflows).take(4) {
        let mut statements: Vec<_> = run.program().members(inflow.source.node).collect();
        if run.direction() == Direction::Backward {
            statements.reverse();
        }
        let mut value = inflow.before.clone();
        for statement in statements.into_iter().take(50) {
            for rule in rules.matched_rules(statement, &value) {
                if !matched.contains(&rule) {
                    matched.push(rule);
                }
            }
            value = run.analysis().transfer(statement, &value);
        }
    }
    let names = join_some(matched.iter().map(|(_, name)| name), " and ", 2);
    let clause = (!matched.is_empty()).then(|| Clause::new(Tone::Aside, format!("by {names}")));
    (matched.into_iter().map(|(place, _)| place).collect(), clause)
}

/// If the source's last two values are ordered, and what flows from them is not ordered likewise, says so.
pub(super) fn descent(run: &LatticeRun, inflow: &Inflow<Element>) -> Option<Clause> {
    let source = inflow.source;
    let step = inflow.changed_at as usize;
    let state = run.state();
    if run.analysis().is_known_monotone() || step <= state.table().instance(source.instance).created {
        return None;
    }
    let earlier = run.timeline.state_at(step - 1);
    let earlier_value = earlier.value(source);
    let flowing = |value: &Element| {
        run.system().inflow(state.table(), inflow.constraint, |unknown| {
            if unknown == source { run.system().transfer(source.node, value) } else { state.effect(unknown) }
        })
    };
    let lattice = run.analysis().lattice();
    let mut pair = [(earlier.changed_at(source), &earlier_value), (step, &inflow.before)];
    if !lattice.leq(pair[0].1, pair[1].1) {
        pair.reverse();
    }
    let [(low_step, low), (high_step, high)] = pair;
    let from_low = flowing(low)?;
    let from_high = flowing(high)?;
    if !lattice.leq(low, high) || lattice.leq(&from_low, &from_high) {
        return None;
    }
    let target = run.system().graph.arcs[inflow.constraint.arc].to;
    let [low, high] = [low, high].map(|value| run.show(source.node, value));
    let [from_low, from_high] = [from_low, from_high].map(|value| run.show(target, &value));
    let changed = low.differences(&high);
    let spoiled = from_low.differences(&from_high);
    let clause =
        Clause::new(Tone::Widened, format!("f{} is not monotone: ", subscript(run.program().label(source.node))))
            .and(Tone::Value, low.restricted(&changed, ITEMS))
            .and(Tone::Plain, format!(" (step {low_step}) ⊑ "))
            .and(Tone::Value, high.restricted(&changed, ITEMS))
            .and(Tone::Plain, format!(" (step {high_step}), but they give "))
            .and(Tone::Value, from_low.restricted(&spoiled, ITEMS))
            .and(Tone::Widened, " ⋢ ")
            .and(Tone::Value, from_high.restricted(&spoiled, ITEMS));
    Some(clause)
}
