//! Follows one fact or variable back through the steps that changed it.

use std::ops::ControlFlow;

use super::must::{author, why_it_must_hold};
use super::names::{at_start, cell_name, statement_name};
use super::run::LatticeRun;
use super::table::Array;
use crate::analysis::Origin;
use crate::analysis::erased::AnyPart;
use crate::base::error::Result;
use crate::base::text::{join_some, quoted};
use crate::context::{ALL_CALLS, ArcKind, Unknown};
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::domain::shown::ValueKind;
use crate::engine::data::{BEGAN, Cause, Cell, Side, Why};
use crate::engine::{Table, When};
use crate::solver::{Inflow, Operator, Update};

pub(super) fn trace_back(run: &LatticeRun, cell: Cell, name: Option<&str>) -> Result<Why> {
    let analysis = run.analysis();
    let node = cell.node;
    let unknown =
        run.unknown(cell).ok_or_else(|| format!("no context has reached label {} yet", run.program().label(node)))?;
    let name = name.map(str::to_string).or_else(|| last_changed(run, unknown));
    let name = name.ok_or_else(|| {
        format!("{} is still as it started, and has no part to follow", cell_name(run, unknown, ALL_CALLS))
    })?;
    let part = run
        .part(node, &name)
        .ok_or_else(|| format!("{} is not a fact or variable at label {}", quoted(&name), run.program().label(node)))?;
    let unknown = telling_context(run, cell, &part).unwrap_or(unknown);
    let name = analysis.part_name(&part, run.scope(node));
    let claim = match analysis.part_value(&run.state().value(unknown), &part) {
        Datum::Member(true) => format!("{name} is in {}", cell_name(run, unknown, ALL_CALLS)),
        Datum::Member(false) => format!("{name} is not in {}", cell_name(run, unknown, ALL_CALLS)),
        value => format!("{name} is {} in {}", value.pretty(), cell_name(run, unknown, ALL_CALLS)),
    };

    let by_paths = why_it_must_hold(run, unknown, &part);
    let mut links = Vec::new();
    let mut origin = None;
    let mut followed = (unknown, part);
    run.timeline.rewind(run.state().changed_at(unknown), |step, record| {
        let changes = |update: &&Update<Element>| {
            update.unknown == followed.0
                && analysis.part_value(&update.old, &followed.1) != analysis.part_value(&update.new, &followed.1)
        };
        let Some(update) = record.updates_of(followed.0.node).find(changes) else { return ControlFlow::Continue(()) };
        let inflow = responsible(run, update, &followed.1);
        links.push(link(run, step, update, inflow, &followed.1));
        match earlier_place(run, update, inflow, &followed.1) {
            ControlFlow::Continue(next) => followed = next,
            ControlFlow::Break(cause) => origin = Some(cause),
        }
        if origin.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let (lead, origin) =
        by_paths.unwrap_or_else(|| (BEGAN, origin.unwrap_or_else(|| never_changed(run, followed.0, &followed.1))));
    Ok(Why { cell: Some(Cell { node, context: Some(unknown.instance) }), part: name, claim, links, lead, origin })
}

/// Of a join over contexts: one context that says the same of the part as the join does.
fn telling_context(run: &LatticeRun, cell: Cell, part: &AnyPart) -> Option<Unknown> {
    let array = Array::new(run, When::Now);
    let side = Side::context(run.direction());
    let says = |cell: Cell| run.analysis().part_value(&array.element(cell, side), part);
    let joined = says(cell);
    let contexts = cell.context.map_or_else(|| array.contexts_of(cell.node), |only| vec![only]);
    let instance = contexts.into_iter().find(|&context| says(Cell { context: Some(context), ..cell }) == joined)?;
    Some(Unknown { instance, node: cell.node })
}

fn last_changed(run: &LatticeRun, unknown: Unknown) -> Option<String> {
    let values: Vec<_> = run.values_of(unknown, 2).iter().map(|(_, value)| run.show(unknown.node, value)).collect();
    let changed = values.get(1).and_then(|old| old.differences(&values[0]).into_iter().next());
    changed.or_else(|| values.iter().flat_map(|value| value.keys()).next())
}

/// The inflow that gave the part its new value; `None` for ι.
fn responsible<'a>(run: &LatticeRun, update: &'a Update<Element>, part: &AnyPart) -> Option<&'a Inflow<Element>> {
    let analysis = run.analysis();
    let lattice = run.analysis().lattice();
    let says = |value: &Element| analysis.part_value(value, part);
    let old = says(&update.old);
    let new = says(&update.new);
    let raises = |value: &Element| says(&lattice.join(&update.old, value)) != old;
    // Where a cell is overwritten, as when an inner loop restarts, one part may fall while another rises.
    if lattice.leq(&update.new, &update.old) || !raises(&update.new) {
        let inflows = update.inflows.iter();
        return inflows.max_by_key(|inflow| (explains_fall(&says(&inflow.value), &old, &new), inflow.changed_at));
    }
    let raising = update.inflows.iter().filter(|inflow| raises(&inflow.value));
    raising.max_by_key(|inflow| (says(&inflow.value) == says(&update.incoming), inflow.changed_at))
}

fn link(
    run: &LatticeRun,
    step: usize,
    update: &Update<Element>,
    inflow: Option<&Inflow<Element>>,
    part: &AnyPart,
) -> Cause {
    let analysis = run.analysis();
    let unknown = update.unknown;
    let name = analysis.part_name(part, run.scope(unknown.node));
    let change = match (analysis.part_value(&update.old, part), analysis.part_value(&update.new, part)) {
        (_, Datum::Member(true)) => format!("gains {name}"),
        (Datum::Member(true), Datum::Member(false)) => format!("loses {name}"),
        (_, Datum::Member(false)) => format!("is reached without {name}"),
        (old, new) => format!("{name}: {} → {}", old.pretty(), new.pretty()),
    };
    let operator = match update.operator {
        Operator::Widen => " by ∇",
        Operator::Narrow => " by Δ",
        Operator::Written if inflow.is_none() => ", as written",
        Operator::Written => ", as written,",
        Operator::Join | Operator::DelayedJoin | Operator::Replace | Operator::Restart => "",
    };
    let edge =
        inflow.map_or(String::new(), |inflow| format!(" along {}", run.system().graph.arc_text(inflow.constraint.arc)));
    let test = inflow.filter(|inflow| is_cut_by_test(run, inflow, part)).map_or(String::new(), |inflow| {
        format!(", cut by {}", quoted(&run.program().statements().text(run.program().ends(inflow.source.node).1)))
    });
    let text = format!("{} {change}{operator}{edge}{test}", cell_name(run, unknown, ALL_CALLS));
    Cause { step, cell: Cell { node: unknown.node, context: Some(unknown.instance) }, part: name, text }
}

/// Whether a test narrowed a value that already said something, and so is only a part of the story.
fn is_cut_by_test(run: &LatticeRun, inflow: &Inflow<Element>, part: &AnyPart) -> bool {
    let effect = run.system().transfer(inflow.source.node, &inflow.before);
    let [before, after] = [&effect, &inflow.value].map(|value| run.analysis().part_value(value, part));
    let is_branch = matches!(run.system().graph.arcs[inflow.constraint.arc].kind, ArcKind::Branch(_));
    is_branch && run.analysis().kind() == ValueKind::States && before != after && !before.is_top()
}

/// Where the part was before this update, or the cause at which the chain ends.
fn earlier_place(
    run: &LatticeRun,
    update: &Update<Element>,
    inflow: Option<&Inflow<Element>>,
    part: &AnyPart,
) -> ControlFlow<String, (Unknown, AnyPart)> {
    let analysis = run.analysis();
    let graph = &run.system().graph;
    let program = run.program();
    let joined = || analysis.lattice().join(&update.old, &update.incoming);
    if update.operator == Operator::Widen
        && analysis.part_value(&joined(), part) != analysis.part_value(&update.new, part)
    {
        let value = analysis.part_value(&joined(), part).pretty();
        return ControlFlow::Break(format!(
            "the widening at label {}; the join alone gave {value}",
            program.label(update.unknown.node)
        ));
    }
    if update.operator == Operator::Written
        && analysis.part_value(&joined(), part) != analysis.part_value(&update.new, part)
    {
        return ControlFlow::Break(format!(
            "the value that was written for {}",
            cell_name(run, update.unknown, ALL_CALLS)
        ));
    }
    let Some(inflow) = inflow else { return ControlFlow::Break(at_start(run, update.unknown.node)) };
    let kind = graph.arcs[inflow.constraint.arc].kind;
    let (source, part) = match kind {
        ArcKind::Enter(site) | ArcKind::Leave(site) => {
            match analysis.origin(site, matches!(kind, ArcKind::Leave(_)), part) {
                Origin::Source(part) => (inflow.source, part),
                Origin::Caller(part) => {
                    (Unknown { instance: inflow.constraint.instance, node: graph.before(site) }, part)
                }
                Origin::Binding => {
                    return ControlFlow::Break(format!(
                        "the call {}",
                        statement_name(run, program.statements().sites[site].call)
                    ));
                }
            }
        }
        ArcKind::Plain | ArcKind::Branch(_) => (inflow.source, part.clone()),
    };
    let before = if source == inflow.source { &inflow.before } else { &run.state().value(source) };
    if run.system().is_unreachable(before) {
        return ControlFlow::Continue((source, part));
    }
    let copies = graph.copies(graph.arcs[inflow.constraint.arc]);
    if let ArcKind::Branch(outcome) = kind
        && !copies.iter().any(|&copy| analysis.decides(copy, &part))
        && !is_cut_by_test(run, inflow, &part)
        && analysis.part_value(&run.system().transfer(source.node, before), &part)
            != analysis.part_value(&inflow.value, &part)
    {
        let test = statement_name(run, program.ends(source.node).1);
        return ControlFlow::Break(format!("the test {test}, on its {outcome} edge"));
    }
    match (author(run, &[graph.passage(source.node), copies].concat(), before, part), kind) {
        (ControlFlow::Continue(part), _) => ControlFlow::Continue((source, part)),
        (ControlFlow::Break(test), ArcKind::Branch(outcome)) if test == program.ends(source.node).1 => {
            ControlFlow::Break(format!("the test {}, on its {outcome} edge", statement_name(run, test)))
        }
        (ControlFlow::Break(statement), _) => {
            ControlFlow::Break(format!("the block {}", statement_name(run, statement)))
        }
    }
}

fn never_changed(run: &LatticeRun, unknown: Unknown, part: &AnyPart) -> String {
    if run.system().graph.is_extremal(unknown.node) {
        return at_start(run, unknown.node);
    }
    if run.system().is_unreachable(&run.state().value(unknown)) {
        let full = if run.analysis().join_kind().is_must() {
            ", which in a must analysis stands for the full set"
        } else {
            ""
        };
        return format!("⊥{full}: no state has reached {} so far", cell_name(run, unknown, ALL_CALLS));
    }
    let program = run.program();
    let deciding = program
        .by_label
        .iter()
        .filter(|&&node| program.members(node).any(|statement| run.analysis().decides(statement, part)))
        .map(|&node| program.label(node));
    let labels = join_some(deciding, ", ", 8);
    let blocks = if labels.is_empty() { String::new() } else { format!(" (it is decided at {labels})") };
    format!("⊥, with which {} started: no step has changed it there{blocks}", cell_name(run, unknown, ALL_CALLS))
}

/// Whether `incoming` accounts for a fall from `old` to `new`. Of several ranges, it is one with a bound that moved:
/// [0,+∞] falls to [0,10] because of [5,10], and not because of [0,0].
fn explains_fall(incoming: &Datum, old: &Datum, new: &Datum) -> bool {
    let (Some(range), Some(old_range), Some(new_range)) = (incoming.bounds(), old.bounds(), new.bounds()) else {
        return incoming == new;
    };
    (new_range.low != old_range.low && range.low == new_range.low)
        || (new_range.high != old_range.high && range.high == new_range.high)
}
