//! Follows one fact or variable back through the steps that changed it.

use std::ops::ControlFlow;

use super::LatticeEngine;
use crate::analysis::{Origin, Presented, Value};
use crate::base::error::Result;
use crate::base::text::{join_some, quoted};
use crate::context::{ArcKind, Unknown};
use crate::domain::Lattice;
use crate::domain::datum::Datum;
use crate::domain::shown::ValueKind;
use crate::engine::data::{BEGAN, Cause, Cell, Side, Why};
use crate::engine::{Engine, Table, When};
use crate::flow::NodeId;
use crate::solver::{Inflow, Operator, Update};

impl<A: Presented> LatticeEngine<A> {
    pub(super) fn trace_back(&self, cell: Cell, name: Option<&str>) -> Result<Why> {
        let analysis = self.analysis();
        let node = cell.node;
        let unknown = self
            .unknown(cell)
            .ok_or_else(|| format!("no context has reached label {} yet", self.program().label(node)))?;
        let name = name.map(str::to_string).or_else(|| self.last_changed(unknown));
        let name = name
            .ok_or_else(|| format!("{} is still as it started, and has no part to follow", self.cell_name(unknown)))?;
        let part = self.part(node, &name).ok_or_else(|| {
            format!("{} is not a fact or variable at label {}", quoted(&name), self.program().label(node))
        })?;
        let unknown = self.telling_context(cell, &part).unwrap_or(unknown);
        let name = analysis.part_name(&part, self.scope(node));
        let claim = match analysis.part_value(&self.solver().cell(self.state(), unknown).value, &part) {
            Datum::Member(true) => format!("{name} is in {}", self.cell_name(unknown)),
            Datum::Member(false) => format!("{name} is not in {}", self.cell_name(unknown)),
            value => format!("{name} is {} in {}", value.pretty(), self.cell_name(unknown)),
        };

        let by_paths = self.why_it_must_hold(unknown, &part);
        let mut links = Vec::new();
        let mut origin = None;
        let mut followed = (unknown, part);
        self.timeline.rewind(self.solver().cell(self.state(), unknown).changed_at as usize, |step, event| {
            let changes = |update: &&Update<Value<A>>| {
                update.unknown == followed.0
                    && analysis.part_value(&update.old, &followed.1) != analysis.part_value(&update.new, &followed.1)
            };
            let Some(update) = event.updates.iter().find(changes) else { return ControlFlow::Continue(()) };
            let inflow = self.responsible(update, &followed.1);
            links.push(self.link(step, update, inflow, &followed.1));
            match self.before(update, inflow, &followed.1) {
                ControlFlow::Continue(next) => followed = next,
                ControlFlow::Break(cause) => origin = Some(cause),
            }
            if origin.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let (lead, origin) =
            by_paths.unwrap_or_else(|| (BEGAN, origin.unwrap_or_else(|| self.never_changed(followed.0, &followed.1))));
        Ok(Why { cell: Some(Cell { node, context: Some(unknown.instance) }), part: name, claim, links, lead, origin })
    }

    /// Of a join over contexts: one context that says the same of the part as the join does.
    fn telling_context(&self, cell: Cell, part: &A::Part) -> Option<Unknown> {
        let array = super::table::Array::new(self, When::Now);
        let side = Side::context(self.direction());
        let says = |cell: Cell| self.analysis().part_value(&array.element(cell, side), part);
        let joined = says(cell);
        let contexts = cell.context.map_or_else(|| array.contexts_of(cell.node), |only| vec![only]);
        let instance = contexts.into_iter().find(|&context| says(Cell { context: Some(context), ..cell }) == joined)?;
        Some(Unknown { instance, node: cell.node })
    }

    fn last_changed(&self, unknown: Unknown) -> Option<String> {
        let values: Vec<_> =
            self.values_of(unknown, 2).iter().map(|(_, value)| self.show(unknown.node, value)).collect();
        let changed = values.get(1).and_then(|old| old.differences(&values[0]).into_iter().next());
        changed.or_else(|| values.iter().flat_map(|value| value.keys()).next())
    }

    /// The inflow that gave the part its new value; `None` for ι.
    fn responsible<'a>(&self, update: &'a Update<Value<A>>, part: &A::Part) -> Option<&'a Inflow<Value<A>>> {
        let analysis = self.analysis();
        let lattice = self.analysis().lattice();
        let says = |value: &Value<A>| analysis.part_value(value, part);
        let old = says(&update.old);
        let new = says(&update.new);
        let raises = |value: &Value<A>| says(&lattice.join(&update.old, value)) != old;
        // Where a cell is overwritten, as when an inner loop restarts, one part may fall while another rises.
        if lattice.leq(&update.new, &update.old) || !raises(&update.new) {
            let inflows = update.inflows.iter();
            return inflows.max_by_key(|inflow| (explains_fall(&says(&inflow.value), &old, &new), inflow.changed_at));
        }
        let raising = update.inflows.iter().filter(|inflow| raises(&inflow.value));
        raising.max_by_key(|inflow| (says(&inflow.value) == says(&update.incoming), inflow.changed_at))
    }

    fn link(&self, step: usize, update: &Update<Value<A>>, inflow: Option<&Inflow<Value<A>>>, part: &A::Part) -> Cause {
        let analysis = self.analysis();
        let unknown = update.unknown;
        let name = analysis.part_name(part, self.scope(unknown.node));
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
        let edge = inflow
            .map_or(String::new(), |inflow| format!(" along {}", self.system().graph.arc_text(inflow.constraint.arc)));
        let test = inflow.filter(|inflow| self.is_cut_by_test(inflow, part)).map_or(String::new(), |inflow| {
            format!(", cut by {}", quoted(&self.program().statements().text(self.program().ends(inflow.source.node).1)))
        });
        let text = format!("{} {change}{operator}{edge}{test}", self.cell_name(unknown));
        Cause { step, cell: Cell { node: unknown.node, context: Some(unknown.instance) }, part: name, text }
    }

    /// Whether a test narrowed a value that already said something, and so is only a part of the story.
    fn is_cut_by_test(&self, inflow: &Inflow<Value<A>>, part: &A::Part) -> bool {
        let effect = self.system().transfer(inflow.source.node, &inflow.before);
        let [before, after] = [&effect, &inflow.value].map(|value| self.analysis().part_value(value, part));
        let is_branch = matches!(self.system().graph.arcs[inflow.constraint.arc].kind, ArcKind::Branch(_));
        is_branch && self.kind() == ValueKind::States && before != after && !before.is_top()
    }

    pub(super) fn statement_name(&self, statement: NodeId) -> String {
        let graph = self.program();
        format!("{} at {}", quoted(&graph.statements().text(statement)), graph.statement_place(statement))
    }

    /// The last of the node's statements to decide or change the part, when `before` goes through them.
    /// A statement that only copies the part hands the question on: `Continue` has the part before the node.
    pub(super) fn author(&self, node: NodeId, before: &Value<A>, mut part: A::Part) -> ControlFlow<NodeId, A::Part> {
        let analysis = self.analysis();
        let statements = self.system().graph.passage(node);
        let mut values = vec![before.clone()];
        for &statement in &statements {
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

    /// Where the part was before this update, or the cause at which the chain ends.
    fn before(
        &self,
        update: &Update<Value<A>>,
        inflow: Option<&Inflow<Value<A>>>,
        part: &A::Part,
    ) -> ControlFlow<String, (Unknown, A::Part)> {
        let analysis = self.analysis();
        let graph = &self.system().graph;
        let program = self.program();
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
            return ControlFlow::Break(format!("the value that was written for {}", self.cell_name(update.unknown)));
        }
        let Some(inflow) = inflow else { return ControlFlow::Break(self.at_start(update.unknown.node)) };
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
                            self.statement_name(program.statements().sites[site].call)
                        ));
                    }
                }
            }
            ArcKind::Plain | ArcKind::Branch(_) => (inflow.source, part.clone()),
        };
        let before =
            if source == inflow.source { &inflow.before } else { &self.solver().cell(self.state(), source).value };
        if self.system().is_unreachable(before) {
            return ControlFlow::Continue((source, part));
        }
        if let ArcKind::Branch(outcome) = kind
            && !self.is_cut_by_test(inflow, &part)
            && analysis.part_value(&self.system().transfer(source.node, before), &part)
                != analysis.part_value(&inflow.value, &part)
        {
            let test = self.statement_name(program.ends(source.node).1);
            return ControlFlow::Break(format!("the test {test}, on its {outcome} edge"));
        }
        match (self.author(source.node, before, part), kind) {
            (ControlFlow::Continue(part), _) => ControlFlow::Continue((source, part)),
            (ControlFlow::Break(test), ArcKind::Branch(outcome)) if test == program.ends(source.node).1 => {
                ControlFlow::Break(format!("the test {}, on its {outcome} edge", self.statement_name(test)))
            }
            (ControlFlow::Break(statement), _) => {
                ControlFlow::Break(format!("the block {}", self.statement_name(statement)))
            }
        }
    }

    pub(super) fn at_start(&self, node: NodeId) -> String {
        format!("the extremal value ι at label {}", self.program().label(node))
    }

    fn never_changed(&self, unknown: Unknown, part: &A::Part) -> String {
        if self.system().graph.is_extremal(unknown.node) {
            return self.at_start(unknown.node);
        }
        if self.system().is_unreachable(&self.solver().cell(self.state(), unknown).value) {
            let full = if self.is_must() { ", which in a must analysis stands for the full set" } else { "" };
            return format!("⊥{full}: no state has reached {} so far", self.cell_name(unknown));
        }
        let program = self.program();
        let deciding = program
            .by_label
            .iter()
            .filter(|&&node| program.members(node).any(|statement| self.analysis().decides(statement, part)))
            .map(|&node| program.label(node));
        let labels = join_some(deciding, ", ", 8);
        let blocks = if labels.is_empty() { String::new() } else { format!(" (it is decided at {labels})") };
        format!("⊥, with which {} started: no step has changed it there{blocks}", self.cell_name(unknown))
    }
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
