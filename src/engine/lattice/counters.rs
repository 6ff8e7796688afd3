//! The counters of a run with their bounds, and its notices.

use super::run::LatticeRun;
use crate::analysis::{Analysis, Relating};
use crate::base::int::MAX_BITS;
use crate::base::text::grouped;
use crate::context::Policy;
use crate::engine::data::Counter;
use crate::flow::Statements;
use crate::solver::{Inner, Marks, Phase, Point, Strategy};

/// Sharir and Pnueli's 3K, if the analysis is of the kind for which they prove it.
pub fn proven_bound(program: &Statements, analysis: &(impl Analysis + ?Sized)) -> Option<usize> {
    analysis.separate_facts().map(|_| 3 * program.sites.len())
}

/// A formula with its numbers, and its value.
type Bound = Option<(String, usize)>;

/// The edges and the points, each counted once for every context.
pub(super) fn size(run: &LatticeRun) -> (usize, usize) {
    let graph = &run.system().graph;
    let table = run.contexts();
    let mut edges = 0;
    let mut points = 0;
    for instance in table.ids() {
        let procedure = table.instance(instance).procedure;
        edges += graph.arc_slots.count(procedure);
        points += graph.node_slots.count(procedure);
    }
    (edges, points)
}

/// The bound on call strings, if it has dropped one and is not known to be enough.
pub(super) fn unsafe_bound(run: &LatticeRun) -> Option<usize> {
    let Policy::Bound(bound) = run.system().policy else { return None };
    let is_enough = proven_bound(run.program().statements(), run.analysis()).is_some_and(|proven| bound >= proven);
    (run.contexts().dropped && !is_enough).then_some(bound)
}

/// Widening that has been turned off since has still left its values in A.
fn may_have_widened(run: &LatticeRun) -> bool {
    let so_far = &run.timeline.marks()[..=run.timeline.step()];
    run.state().progress().settings.widens() || so_far.iter().any(|marks| marks.has(Marks::WIDENED))
}

/// The bounds on the steps and on the updates.
fn bounds(run: &LatticeRun) -> (Bound, Bound) {
    let state = run.state().progress();
    let lattice = run.analysis().lattice();
    // The bounds rest on cells that only rise.
    if state.fell {
        return (None, None);
    }
    // The bounds count the contexts, and no end of those is known yet.
    if run.system().policy.is_unbounded() && run.program().has_procedures() && state.phase != Phase::Fixpoint {
        return (None, None);
    }
    let (edges, points) = size(run);
    let contexts = if run.program().has_procedures() { " in all contexts" } else { "" };
    let nodes = run.program().nouns();
    if let Some(height) = lattice.height() {
        let steps = format!("e + e·h = {edges} + {edges}·{height} (e: edges{contexts}; h: the lattice's height)");
        let steps = (steps, edges.saturating_mul(height.saturating_add(1)));
        let updates = format!("n·h = {points}·{height} (n: {nodes}{contexts}; h: the lattice's height)");
        let updates = (updates, points.saturating_mul(height));
        return ((run.strategy() == Strategy::Worklist).then_some(steps), Some(updates));
    }
    let settings = &state.settings;
    let widens_at_once = settings.widens() && settings.delay == 0 && settings.thresholds.is_empty();
    match (lattice.widened_height(), run.analysis().widened_height_formula()) {
        // Seidl proves this for widening at every point, once for each phase.
        (Some(height), Some([letters, numbers])) if widens_at_once => {
            let may_restart = run.strategy() == Strategy::Wto && settings.inner == Inner::Restart;
            let condition = match (settings.points.contains(&Point::Never), may_restart) {
                (true, true) => ", if all n widen and no inner loop restarts",
                (true, false) => ", if all n widen",
                (false, true) => ", if no inner loop restarts",
                (false, false) => "",
            };
            let formula =
                format!("n·{letters} = {points}·{numbers} a phase{condition} (n: {nodes}{contexts}; v: variables)");
            (None, Some((formula, points * height)))
        }
        _ => (None, None),
    }
}

pub(super) fn counters(run: &LatticeRun) -> Vec<Counter> {
    let (steps, updates) = bounds(run);
    vec![
        Counter { name: "steps", value: run.state().progress().step, bound: steps },
        Counter { name: "updates", value: run.state().progress().updates, bound: updates },
    ]
}

pub(super) fn notices(run: &LatticeRun) -> Vec<String> {
    let state = run.state().progress();
    let mut notices = run.analysis().notices();
    let proven = proven_bound(run.program().statements(), run.analysis());
    if let Some(bound) = unsafe_bound(run) {
        let reason = match proven {
            Some(proven) => format!("the proven bound is 3K = {proven}"),
            None => "no bound is proven for this analysis".to_string(),
        };
        notices.push(format!("call strings longer than {bound} were dropped, and {reason}: the result may be unsafe"));
    }
    if state.phase == Phase::Fixpoint && !run.analysis().is_known_monotone() && !may_have_widened(run) {
        notices.extend(run.state().first_above().map(|unknown| {
            format!(
                "A at label {} is above what its equation gives, so a transfer function is not monotone",
                run.program().label(unknown.node)
            )
        }));
    }
    if state.rounded {
        notices.push(match run.analysis().relational().and_then(Relating::size_limit) {
            Some(limit) => format!("a value was simplified, and so is safe but less precise: the limit is {limit}"),
            None => format!("a number grew past {} bits and was rounded outward", grouped(MAX_BITS)),
        });
    }
    if state.capped {
        let notice =
            "plain narrowing was stopped by --narrow-rounds; the result is safe, and more rounds may improve it";
        notices.push(notice.to_string());
    }
    notices
}
