//! Marks an answer. Each cell is judged from the student's own other cells, so that one slip counts once.

use std::collections::{BTreeMap, BTreeSet};

use super::LatticeEngine;
use super::table::Array;
use crate::analysis::{Presented, Value};
use crate::base::error::{Error, Result};
use crate::context::{ArcKind, Policy, Unknown};
use crate::domain::Lattice;
use crate::domain::shown::Shown;
use crate::engine::data::{Cell, ContextId, Side};
use crate::engine::marking::{Marking, Position, Remark, Remarks, Sheet, Verdict, difference, missing};
use crate::engine::{ContextTree, Engine, Mark, Table, When};
use crate::flow::{NodeId, SiteId};

/// How many facts or variables of one value a remark writes out.
const ITEMS: usize = 12;

/// The student's values by cell.
struct Written<'a, A: Presented> {
    engine: &'a LatticeEngine<A>,
    solution: Array<'a, A>,
    values: BTreeMap<Position, Value<A>>,
}

impl<A: Presented> Mark for LatticeEngine<A> {
    fn read(&self, node: NodeId, text: &str) -> Result<Shown> {
        let (value, slips) = self.read_value(node, text)?;
        match slips.into_iter().next() {
            Some(slip) => Err(Error::new(slip)),
            None => Ok(self.show(node, &value)),
        }
    }

    fn mark(&self, sheet: &Sheet) -> Marking {
        let marking = self.mark_cells(sheet);
        // The functional approach numbers its contexts as a run finds them, so the least solution has its own.
        if marking.verdict != Verdict::Correct
            && self.system().policy == Policy::Functional
            && let Some(least) = self.least()
        {
            let other = least.mark_cells(sheet);
            if other.verdict == Verdict::Correct {
                return other;
            }
        }
        marking
    }
}

impl<A: Presented> LatticeEngine<A> {
    fn mark_cells(&self, sheet: &Sheet) -> Marking {
        let mut written = Written { engine: self, solution: Array::new(self, When::Now), values: BTreeMap::new() };
        let mut remarks = Remarks { missing: missing(self.program(), sheet), ..Remarks::default() };
        let mut slipped = Vec::new();
        for (position, text) in sheet {
            let remark = |text: String| Remark { position: position.clone(), text };
            match (written.cell(position), self.read_value(position.0, text)) {
                (None, _) => remarks.unreadable.push(remark("this label has no such context".to_string())),
                (_, Err(cause)) => remarks.unreadable.push(remark(cause.summary())),
                (Some(cell), Ok((value, slips))) => {
                    let value = written.as_solved(position, value);
                    if !slips.is_empty() || !written.is_solution(cell, position.2, &value) {
                        remarks.differing.insert((position.0, position.2));
                    }
                    if !slips.is_empty() {
                        slipped.push(position.clone());
                    }
                    remarks.wrong.extend(slips.into_iter().take(3).map(remark));
                    written.values.insert(position.clone(), value);
                }
            }
        }
        let mut broken = Vec::new();
        written.judge(&mut broken, &mut remarks.imprecise);
        written.excuse(&slipped, &mut broken);
        remarks.wrong.extend(broken);
        Marking::new(self.program(), remarks)
    }
}

impl<A: Presented> Written<'_, A> {
    fn cell(&self, (node, name, _): &Position) -> Option<Cell> {
        let Some(name) = name else { return Some(Cell::joined(*node)) };
        let context =
            self.solution.contexts_of(*node).into_iter().find(|&context| self.engine.context_name(context) == *name)?;
        Some(Cell { node: *node, context: Some(context) })
    }

    /// A polyhedron's bounds are printed as integers, so what is read back may be a slightly smaller polyhedron with
    /// the same integer points. It then stands for the solution's.
    fn as_solved(&self, position: &Position, value: Value<A>) -> Value<A> {
        let node = position.0;
        let engine = self.engine;
        if engine.has_relations()
            && let Some(cell) = self.cell(position)
        {
            let best = self.solution.element(cell, position.2);
            if engine.element_of(node, &engine.show(node, &best)).as_ref() == Some(&value) {
                return best;
            }
        }
        value
    }

    fn is_solution(&self, cell: Cell, side: Side, value: &Value<A>) -> bool {
        let lattice = self.engine.analysis().lattice();
        let best = self.solution.element(cell, side);
        lattice.leq(value, &best) && lattice.leq(&best, value)
    }

    fn position(&self, node: NodeId, context: Option<ContextId>, side: Side) -> Position {
        if !self.engine.program().has_procedures() {
            return (node, None, side);
        }
        (node, context.map(|context| self.engine.context_name(context)), side)
    }

    /// What the student wrote. A cell that they left out is worked out from its other side, or else is the solver's.
    fn get(&self, node: NodeId, context: Option<ContextId>, side: Side) -> Value<A> {
        let written = |side: Side| self.values.get(&self.position(node, context, side));
        match (written(side), written(side.other())) {
            (Some(value), _) => value.clone(),
            (None, Some(before)) if side != Side::context(self.engine.direction()) => {
                self.engine.system().transfer(node, before)
            }
            (None, _) => self.solution.element(Cell { node, context }, side),
        }
    }

    /// A long value is cut, but keeps the facts and variables in `first`.
    fn text(&self, node: NodeId, value: &Value<A>, first: &[String]) -> String {
        self.engine.show(node, value).cut(first, ITEMS, usize::MAX)
    }

    fn judge(&self, wrong: &mut Vec<Remark>, imprecise: &mut Vec<Remark>) {
        let engine = self.engine;
        let lattice = self.engine.analysis().lattice();
        for (position @ (node, _, side), value) in &self.values {
            let Some(cell) = self.cell(position) else { continue };
            let best = self.solution.element(cell, *side);
            let is_join = cell.context.is_none() && engine.program().has_procedures();
            let equation = |first: &[String]| {
                if is_join {
                    self.joined_equation(*node, *side, first)
                } else {
                    self.equation(*node, cell.context.unwrap_or(0), *side, first)
                }
            };
            let (_, least) = equation(&[]);
            let differing = |wanted: &Value<A>| engine.show(*node, value).differences(&engine.show(*node, wanted));
            let remark = |wanted: &Value<A>, lead: String| {
                let difference = difference(&engine.show(*node, value), &engine.show(*node, wanted));
                Remark {
                    position: position.clone(),
                    text: format!(
                        "{lead}, but you wrote {} ({difference})",
                        self.text(*node, value, &differing(wanted))
                    ),
                }
            };
            // A join over contexts need not satisfy the equations. It is safe if it covers that of some solution.
            let covers =
                |solved: &LatticeEngine<A>| lattice.leq(&Array::new(solved, When::Now).element(cell, *side), value);
            let is_safe = lattice.leq(&least, value)
                || (is_join && (lattice.leq(&best, value) || engine.least().is_some_and(covers)));
            if !is_safe {
                let first = differing(&least);
                let (equation, _) = equation(&first);
                let result = self.text(*node, &least, &first);
                wrong.push(remark(
                    &least,
                    if equation == result { format!("= {result}") } else { format!("= {equation} = {result}") },
                ));
            } else if !lattice.leq(value, &best) {
                imprecise.push(remark(&best, format!("can be {}", self.text(*node, &best, &differing(&best)))));
            }
        }
    }

    /// What the `slipped` cells mean is a guess. So they are not judged, and another cell is `broken` only if it
    /// stays so when they are taken to be right.
    fn excuse(mut self, slipped: &[Position], broken: &mut Vec<Remark>) {
        if slipped.is_empty() {
            return;
        }
        for position in slipped {
            if let Some(cell) = self.cell(position) {
                self.values.insert(position.clone(), self.solution.element(cell, position.2));
            }
        }
        let mut still = Vec::new();
        self.judge(&mut still, &mut Vec::new());
        let mut still: BTreeSet<&Position> = still.iter().map(|remark| &remark.position).collect();
        for position in slipped {
            still.remove(position);
        }
        broken.retain(|remark| still.contains(&remark.position));
    }

    fn effect_equation(
        &self,
        node: NodeId,
        context: Option<ContextId>,
        side: Side,
        first: &[String],
    ) -> (String, Value<A>) {
        let system = self.engine.system();
        let before = self.get(node, context, side.other());
        (self.engine.formula(node, &self.text(node, &before, first)), system.transfer(node, &before))
    }

    /// A cell's equation with the student's values put in, and what that comes to.
    fn equation(&self, node: NodeId, instance: ContextId, side: Side, first: &[String]) -> (String, Value<A>) {
        let engine = self.engine;
        let system = self.engine.system();
        let table = &self.engine.state().table;
        if side != Side::context(engine.direction()) {
            return self.effect_equation(node, Some(instance), side, first);
        }
        let effect = |unknown: Unknown| self.get(unknown.node, Some(unknown.instance), side.other());
        let text = |unknown: Unknown| self.text(unknown.node, &effect(unknown), first);
        let mut terms = Vec::new();
        table.each_incoming(&system.graph, Unknown { instance, node }, |constraint| {
            let caller = |node: NodeId| text(Unknown { instance: constraint.instance, node });
            terms.extend(
                table.source(&system.graph, constraint).map(|source| engine.term(constraint.arc, text(source), caller)),
            );
        });
        (engine.joined_terms(node, terms.into_iter()), system.right_side(table, Unknown { instance, node }, effect))
    }

    /// The same for a label's join over its contexts, as if all of them were one.
    fn joined_equation(&self, node: NodeId, side: Side, first: &[String]) -> (String, Value<A>) {
        let engine = self.engine;
        let system = self.engine.system();
        let analysis = self.engine.analysis();
        if side != Side::context(engine.direction()) {
            return self.effect_equation(node, None, side, first);
        }
        let effect = |node: NodeId| self.get(node, None, side.other());
        let text = |node: NodeId| self.text(node, &effect(node), first);
        let mut least = system.start(node);
        let mut terms = Vec::new();
        for id in system.graph.incoming(node) {
            let arc = system.graph.arcs[id];
            let caller = |site: SiteId| effect(system.graph.before(site));
            if !matches!(arc.kind, ArcKind::Enter(site) if !system.graph.is_made(site)) {
                least = analysis.lattice().join(&least, &system.along(arc, effect(arc.from), caller));
                terms.push(engine.term(id, text(arc.from), text));
            }
        }
        (engine.joined_terms(node, terms.into_iter()), least)
    }
}
