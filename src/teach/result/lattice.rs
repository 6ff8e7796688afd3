//! Marks an answer. Each cell is judged from the student's own other cells, so that one slip counts once.

use std::collections::{BTreeMap, BTreeSet};

use crate::context::{ArcKind, ContextId, Policy, Unknown};
use crate::domain::element::Element;
use crate::engine::data::{Cell, Side};
use crate::engine::lattice::LatticeRun;
use crate::engine::lattice::equations::{formula, joined_terms, term};
use crate::engine::lattice::names::context_name;
use crate::engine::lattice::table::Array;
use crate::engine::{Table, When};
use crate::flow::{NodeId, SiteId};
use crate::teach::marking::{Marking, Position, Remark, Remarks, Sheet, Verdict, difference, missing};
use crate::teach::read::lattice::read_value;

/// How many facts or variables of one value a remark writes out.
const ITEMS: usize = 12;

/// The student's values by cell.
struct Written<'a> {
    run: &'a LatticeRun,
    solution: Array<'a>,
    values: BTreeMap<Position, Element>,
}

pub(super) fn mark(run: &LatticeRun, sheet: &Sheet) -> Marking {
    let marking = mark_cells(run, sheet);
    // The functional approach numbers its contexts as a run finds them, so the least solution has its own.
    if marking.verdict != Verdict::Correct
        && run.system().policy == Policy::Functional
        && let Some(least) = run.least()
    {
        let other = mark_cells(least, sheet);
        if other.verdict == Verdict::Correct {
            return other;
        }
    }
    marking
}

fn mark_cells(run: &LatticeRun, sheet: &Sheet) -> Marking {
    let mut written = Written { run, solution: Array::new(run, When::Now), values: BTreeMap::new() };
    let mut remarks = Remarks { missing: missing(run.program(), sheet), ..Remarks::default() };
    let mut slipped = Vec::new();
    for (position, text) in sheet {
        let remark = |text: String| Remark::new(position, text);
        match (written.cell(position), read_value(run, position.0, text)) {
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
    Marking::new(run.program(), remarks)
}

impl Written<'_> {
    fn cell(&self, (node, name, _): &Position) -> Option<Cell> {
        let Some(name) = name else { return Some(Cell::joined(*node)) };
        let context = self
            .solution
            .contexts_of(*node)
            .into_iter()
            .find(|&context| context_name(self.run, context).to_string() == *name)?;
        Some(Cell { node: *node, context: Some(context) })
    }

    /// A polyhedron's bounds are printed as integers, so what is read back may be a slightly smaller polyhedron with
    /// the same integer points. It then stands for the solution's.
    fn as_solved(&self, position: &Position, value: Element) -> Element {
        let node = position.0;
        let run = self.run;
        if run.analysis().relational().is_some()
            && let Some(cell) = self.cell(position)
        {
            let best = self.solution.element(cell, position.2);
            if run.element_of(node, &run.show(node, &best)).as_ref() == Some(&value) {
                return best;
            }
        }
        value
    }

    fn is_solution(&self, cell: Cell, side: Side, value: &Element) -> bool {
        let lattice = self.run.analysis().lattice();
        let best = self.solution.element(cell, side);
        lattice.leq(value, &best) && lattice.leq(&best, value)
    }

    fn position(&self, node: NodeId, context: Option<ContextId>, side: Side) -> Position {
        if !self.run.program().has_procedures() {
            return (node, None, side);
        }
        (node, context.map(|context| context_name(self.run, context).to_string()), side)
    }

    /// What the student wrote. A cell that they left out is worked out from its other side, or else is the solver's.
    fn get(&self, node: NodeId, context: Option<ContextId>, side: Side) -> Element {
        let written = |side: Side| self.values.get(&self.position(node, context, side));
        match (written(side), written(side.other())) {
            (Some(value), _) => value.clone(),
            (None, Some(before)) if side != Side::context(self.run.direction()) => {
                self.run.system().transfer(node, before)
            }
            (None, _) => self.solution.element(Cell { node, context }, side),
        }
    }

    /// A long value is cut, but keeps the facts and variables in `first`.
    fn text(&self, node: NodeId, value: &Element, first: &[String]) -> String {
        self.run.show(node, value).cut(first, ITEMS, usize::MAX)
    }

    fn judge(&self, wrong: &mut Vec<Remark>, imprecise: &mut Vec<Remark>) {
        let run = self.run;
        let lattice = self.run.analysis().lattice();
        for (position @ (node, _, side), value) in &self.values {
            let Some(cell) = self.cell(position) else { continue };
            let best = self.solution.element(cell, *side);
            let is_join = cell.context.is_none() && run.program().has_procedures();
            let equation = |first: &[String]| {
                if is_join {
                    self.joined_equation(*node, *side, first)
                } else {
                    self.equation(*node, cell.context.unwrap_or(ContextId::ROOT), *side, first)
                }
            };
            let (_, least) = equation(&[]);
            let differing = |wanted: &Element| run.show(*node, value).differences(&run.show(*node, wanted));
            let remark = |wanted: &Element, lead: String| {
                let difference = difference(&run.show(*node, value), &run.show(*node, wanted));
                let written = self.text(*node, value, &differing(wanted));
                Remark::continuing(position, format!("{lead}, but you wrote {written} ({difference})"))
            };
            // A join over contexts need not satisfy the equations. It is safe if it covers that of some solution.
            let covers = |solved: &LatticeRun| lattice.leq(&Array::new(solved, When::Now).element(cell, *side), value);
            let is_safe = lattice.leq(&least, value)
                || (is_join && (lattice.leq(&best, value) || run.least().is_some_and(covers)));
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
    ) -> (String, Element) {
        let system = self.run.system();
        let before = self.get(node, context, side.other());
        (formula(self.run, node, &self.text(node, &before, first)), system.transfer(node, &before))
    }

    /// A cell's equation with the student's values put in, and what that comes to.
    fn equation(&self, node: NodeId, instance: ContextId, side: Side, first: &[String]) -> (String, Element) {
        let run = self.run;
        let system = self.run.system();
        let table = self.run.contexts();
        if side != Side::context(run.direction()) {
            return self.effect_equation(node, Some(instance), side, first);
        }
        let effect = |unknown: Unknown| self.get(unknown.node, Some(unknown.instance), side.other());
        let text = |unknown: Unknown| self.text(unknown.node, &effect(unknown), first);
        let mut terms = Vec::new();
        table.each_incoming(&system.graph, Unknown { instance, node }, |constraint| {
            let caller = |node: NodeId| text(Unknown { instance: constraint.instance, node });
            terms.extend(
                table.source(&system.graph, constraint).map(|source| term(run, constraint.arc, text(source), caller)),
            );
        });
        (joined_terms(run, node, terms.into_iter()), system.right_side(table, Unknown { instance, node }, effect))
    }

    /// The same for a label's join over its contexts, as if all of them were one.
    fn joined_equation(&self, node: NodeId, side: Side, first: &[String]) -> (String, Element) {
        let run = self.run;
        let system = self.run.system();
        let analysis = self.run.analysis();
        if side != Side::context(run.direction()) {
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
                terms.push(term(run, id, text(arc.from), text));
            }
        }
        (joined_terms(run, node, terms.into_iter()), least)
    }
}
