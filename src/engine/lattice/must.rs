//! Why a fact of a must analysis holds. No step adds it, since ⊥ has every fact already. So the reason lies in the
//! paths: going against the flow, each of them meets a block that generates the fact before one that kills it.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::names::{at_start, statement_name};
use super::run::LatticeRun;
use crate::analysis::erased::AnyPart;
use crate::analysis::{Direction, Origin};
use crate::base::text::join_some;
use crate::context::{ArcKind, Constraint, Unknown};
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::flow::NodeId;
use crate::solver::Phase;

/// How many of the generating blocks are named.
const NAMED: usize = 6;

/// What one edge into a cell says of a fact.
enum Lead<P> {
    /// Nothing comes along it.
    Unreached,
    Generated(NodeId),
    /// The fact does not come along it, so the cell is going to lose it.
    Lacking,
    /// The fact passes through from this cell.
    From(Unknown, P),
}

/// The last of the statements to decide or change the part, when `before` goes through them.
/// A statement that only copies the part hands the question on: `Continue` has the part before them all.
pub(super) fn author(
    run: &LatticeRun,
    statements: &[NodeId],
    before: &Element,
    mut part: AnyPart,
) -> ControlFlow<NodeId, AnyPart> {
    let analysis = run.analysis();
    let mut values = vec![before.clone()];
    for &statement in statements {
        values.push(analysis.transfer(statement, &values[values.len() - 1]));
    }
    for (index, &statement) in statements.iter().enumerate().rev() {
        let changes = analysis.part_value(&values[index + 1], &part) != analysis.part_value(&values[index], &part);
        if changes || analysis.decides(statement, &part) {
            match analysis.copied_from(statement, &values[index], &part) {
                Some(source) => part = source,
                None => return ControlFlow::Break(statement),
            }
        }
    }
    ControlFlow::Continue(part)
}

/// The lead and the origin of a [`Why`](crate::engine::data::Why). `None` unless the cell has a must fact.
pub(super) fn why_it_must_hold(run: &LatticeRun, unknown: Unknown, part: &AnyPart) -> Option<(&'static str, String)> {
    let graph = &run.system().graph;
    let table = run.contexts();
    if !run.analysis().join_kind().is_must() || !has(run, &run.state().value(unknown), part) {
        return None;
    }
    let optimistic = |place: String| {
        let text = format!(
            "the optimistic start: in a must analysis ⊥ is the full set. {place} lacks the fact, and the solver has yet to bring that here"
        );
        Some(("it is only ", text))
    };
    let mut generators = BTreeSet::new();
    let mut start = None;
    let mut pending = vec![(unknown, part.clone())];
    let mut seen = FxHashSet::default();
    while let Some((unknown, part)) = pending.pop() {
        if !seen.insert((unknown, run.analysis().part_name(&part, run.scope(unknown.node)))) {
            continue;
        }
        if graph.is_extremal(unknown.node) {
            if !has(run, &run.analysis().extremal(), &part) {
                return optimistic(format!("But {}", at_start(run, unknown.node)));
            }
            start = Some(at_start(run, unknown.node));
        }
        let mut constraints = Vec::new();
        table.each_incoming(graph, unknown, |constraint| constraints.push(constraint));
        for constraint in constraints {
            match lead(run, constraint, &part) {
                Lead::Unreached => {}
                Lead::Generated(statement) => {
                    generators.insert(statement);
                }
                Lead::Lacking => return optimistic(format!("What comes along {}", graph.arc_text(constraint.arc))),
                Lead::From(source, part) => pending.push((source, part)),
            }
        }
    }
    let sources = start.into_iter().chain(generators.into_iter().map(|statement| statement_name(run, statement)));
    Some(verdict_on_paths(run, &sources.collect::<Vec<_>>()))
}

fn verdict_on_paths(run: &LatticeRun, sources: &[String]) -> (&'static str, String) {
    let is_final = run.state().progress().phase == Phase::Fixpoint;
    let (paths, afterwards, joins) = match run.direction() {
        Direction::Forward => ("to here", "afterwards", "leads here from the start"),
        Direction::Backward => ("from here", "before that", "leads from here to the end"),
    };
    // The equations know nothing of a path whose call string was dropped.
    let kept = if run.contexts().dropped { " within the bound on call strings" } else { "" };
    if sources.is_empty() {
        let yet = if is_final { "" } else { " so far" };
        let text =
            format!("the optimistic start: in a must analysis ⊥ is the full set, and{yet} no path{kept} {joins}");
        return ("it is only ", text);
    }
    let them = if sources.len() == 1 { "there" } else { "one of these" };
    let caveat = if is_final {
        "In a must analysis ⊥ is the full set, so a fact stays unless some path lacks it"
    } else {
        "Until the fixpoint, a fact may also be left from the optimistic start: in a must analysis ⊥ is the full set"
    };
    let sources = join_some(sources, " and ", NAMED);
    (
        "it is generated by ",
        format!("{sources}. Every path {paths}{kept} passes {them}, and none kills it {afterwards}. {caveat}"),
    )
}

fn has(run: &LatticeRun, value: &Element, part: &AnyPart) -> bool {
    run.analysis().part_value(value, part) == Datum::Member(true)
}

fn lead(run: &LatticeRun, constraint: Constraint, part: &AnyPart) -> Lead<AnyPart> {
    let system = run.system();
    let state = run.state();
    let effect = |source: Unknown| state.effect(source);
    let inflow = system.inflow(state.table(), constraint, effect).filter(|value| !system.is_unreachable(value));
    let (Some(source), Some(inflow)) = (state.table().source(&system.graph, constraint), inflow) else {
        return Lead::Unreached;
    };
    if !has(run, &inflow, part) {
        return Lead::Lacking;
    }
    let (source, part) = match system.graph.arcs[constraint.arc].kind {
        kind @ (ArcKind::Enter(site) | ArcKind::Leave(site)) => {
            match run.analysis().origin(site, matches!(kind, ArcKind::Leave(_)), part) {
                Origin::Source(part) => (source, part),
                Origin::Caller(part) => {
                    (Unknown { instance: constraint.instance, node: system.graph.before(site) }, part)
                }
                Origin::Binding => return Lead::Generated(run.program().statements().sites[site].call),
            }
        }
        // A user's analysis may learn the fact from the outcome of a test.
        ArcKind::Branch(_) if !has(run, &effect(source), part) => {
            return Lead::Generated(run.program().ends(source.node).1);
        }
        ArcKind::Plain | ArcKind::Branch(_) => (source, part.clone()),
    };
    let before = &state.value(source);
    let copies = system.graph.copies(system.graph.arcs[constraint.arc]);
    // Some solvers store what leaves a node, and that may be out of date.
    if copies.is_empty() && !has(run, &system.transfer(source.node, before), &part) {
        return if system.is_unreachable(before) { Lead::Unreached } else { Lead::Lacking };
    }
    match author(run, &[system.graph.passage(source.node), copies].concat(), before, part) {
        ControlFlow::Break(statement) => Lead::Generated(statement),
        ControlFlow::Continue(part) => Lead::From(source, part),
    }
}
