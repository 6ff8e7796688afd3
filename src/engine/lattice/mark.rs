//! Marks an answer. Each cell is judged from the student's own other cells, so that one slip counts once.

use std::collections::{BTreeMap, BTreeSet};

use super::LatticeEngine;
use super::table::Array;
use crate::analysis::{Presented, Value};
use crate::base::text::{quoted, unknown};
use crate::context::{Policy, Role, Unknown};
use crate::domain::Lattice;
use crate::domain::shown::{Shown, plain, squeezed};
use crate::engine::data::{Cell, ContextId, Side};
use crate::engine::marking::{Marking, Position, Remark, Sheet, Verdict, difference, missing};
use crate::engine::{Engine, Table, When, typed};
use crate::flow::NodeId;
use crate::solver::{Narrowing, Order, Phase, Settings};
use crate::timeline::Timeline;

const ITEMS: usize = 12;
/// The search for the least solution gives up after this many steps, and then widens after this many joins.
const LEAST_STEPS: usize = 500_000;
const LEAST_DELAY: u32 = 200;

/// The student's values by cell.
struct Written<'a, A: Presented> {
    engine: &'a LatticeEngine<A>,
    solution: Array<'a, A>,
    values: BTreeMap<Position, Value<A>>,
}

impl<A: Presented> LatticeEngine<A> {
    /// The value, and its slips: names that mean nothing here. `Err` if it cannot be read at all.
    pub(super) fn read_value(&self, node: NodeId, text: &str) -> Result<(Value<A>, Vec<String>), String> {
        let (analysis, bottom) = (self.analysis(), self.system().bottom_at(node).clone());
        let blank = self.show(node, &analysis.assemble(&[]).unwrap_or_else(|_| bottom.clone()));
        let mut items: Vec<(&str, &str)> = Vec::new();
        let facts = text.replace(['<', '⟨'], "(").replace(['>', '⟩'], ")");
        // `{x y}` lists two facts, but `{a + b}` one.
        let spaced = |fact: &str| fact.split_whitespace().all(|word| self.part(node, word).is_some());
        match (&blank, blank.keys().as_slice()) {
            _ if typed::is_bottom(text) => return Ok((bottom, Vec::new())),
            (Shown::Set(_), _) => {
                for fact in typed::items(&facts) {
                    if self.part(node, fact).is_none() && spaced(fact) {
                        items.extend(fact.split_whitespace().map(|word| (word, "")));
                    } else {
                        items.push((fact, ""));
                    }
                }
            }
            _ if typed::is_empty_set(text) => return Ok((bottom, Vec::new())),
            _ if plain(text) == "top" => {}
            (_, variables) => {
                match (typed::items(text).into_iter().map(typed::binding).collect::<Option<Vec<_>>>(), variables) {
                    (Some(bindings), _) => items = bindings,
                    (None, [only]) => items.push((only, text)),
                    (None, _) => return Err(format!("{} is not a state such as `x ↦ 1, y ↦ ⊤`", quoted(text))),
                }
            }
        }

        let mut named = BTreeMap::new();
        for (name, value) in &items {
            if named.insert(squeezed(name), plain(value)).is_some_and(|earlier| earlier != plain(value)) {
                return Err(format!("{} is given twice, with different values", quoted(name)));
            }
        }
        let (mut parts, mut typed_values, mut slips) = (Vec::new(), Vec::new(), Vec::new());
        for (name, value) in items {
            let part = self.part(node, name).or_else(|| {
                let universe = self.known_parts(node, &blank);
                let meant = universe.iter().find(|known| typed::is_rearranged(name, known));
                slips.push(match meant {
                    Some(meant) => format!(
                        "{} is not in the program; did you mean {}? Facts are compared as they are written",
                        quoted(name),
                        quoted(meant)
                    ),
                    None => unknown(
                        if value.is_empty() { "fact" } else { "variable" },
                        name,
                        universe.iter().map(String::as_str),
                    ),
                });
                self.part(node, meant?)
            });
            if typed::is_bottom(value) || (!value.is_empty() && (typed::is_empty_set(value) || value == "{}")) {
                return Ok((bottom, slips));
            }
            typed_values.extend(part.as_ref().map(|_| if value.is_empty() { name } else { value }));
            parts.extend(part.map(|part| (part, plain(value))));
        }
        let value = analysis
            .assemble(&parts)
            .map_err(|index| format!("{} is not a possible value here", quoted(typed_values[index])))?;
        Ok((value, slips))
    }

    /// Names to suggest: the variables, or the facts that some label of this scope has or generates.
    fn known_parts(&self, node: NodeId, blank: &Shown) -> Vec<String> {
        let array = Array::new(self, When::Now);
        let nearby = self.program().procedures[self.scope(node)].nodes.iter().take(200);
        let values = nearby.flat_map(|&node| {
            Side::BOTH
                .map(|side| array.value(Cell::joined(node), side))
                .into_iter()
                .chain(self.kill_gen(node).into_iter().flatten())
        });
        let mut names: Vec<String> = values
            .chain([blank.clone()])
            .flat_map(|value| value.keys().into_iter().map(str::to_string).collect::<Vec<_>>())
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// The least solution if iteration reaches it, or else one that widens late. `None` where this run's is the least.
    fn least(&self) -> Option<&Self> {
        let solve = || {
            let own = Settings { order: Order::Rpo, narrowing: Narrowing::Plain, ..(*self.state().settings).clone() };
            for settings in [Settings { points: Vec::new(), ..own.clone() }, Settings { delay: LEAST_DELAY, ..own }] {
                let mut timeline = Timeline::new(self.timeline.machine().clone(), self.solver().start(settings));
                timeline.seek(LEAST_STEPS, LEAST_STEPS);
                if timeline.state().phase == Phase::Fixpoint {
                    return Some(Box::new(Self { timeline, mop: self.mop.clone(), least: Default::default() }));
                }
            }
            None
        };
        if self.state().settings.widens() { self.least.get_or_init(solve).as_deref() } else { None }
    }

    pub(super) fn mark_sheet(&self, sheet: &Sheet) -> Marking {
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

    fn mark_cells(&self, sheet: &Sheet) -> Marking {
        let mut written = Written { engine: self, solution: Array::new(self, When::Now), values: BTreeMap::new() };
        let (mut unreadable, mut wrong) = (Vec::new(), Vec::new());
        for (position, text) in sheet {
            let remark = |text: String| Remark { position: position.clone(), text };
            match self.read_value(position.0, text) {
                _ if written.cell(position).is_none() => {
                    unreadable.push(remark("this label has no such context".to_string()))
                }
                Err(cause) => unreadable.push(remark(cause)),
                Ok((value, slips)) => {
                    wrong.extend(slips.into_iter().take(3).map(remark));
                    written.values.insert(position.clone(), value);
                }
            }
        }
        let (missing, mut imprecise) = (missing(self.program(), sheet), Vec::new());
        if unreadable.is_empty() && missing.is_empty() {
            let slipped: Vec<Position> = wrong.iter().map(|remark| remark.position.clone()).collect();
            let mut broken = Vec::new();
            written.judge(&mut broken, &mut imprecise);
            written.excuse(&slipped, &mut broken);
            wrong.extend(broken);
        }
        let verdicts = [
            (Verdict::Unreadable, unreadable),
            (Verdict::Incomplete, missing),
            (Verdict::Wrong, wrong),
            (Verdict::Imprecise, imprecise),
        ];
        Marking::worst(self.program(), verdicts)
    }
}

impl<A: Presented> Written<'_, A> {
    fn cell(&self, (node, name, _): &Position) -> Option<Cell> {
        let Some(name) = name else { return Some(Cell::joined(*node)) };
        let context =
            self.solution.contexts_of(*node).into_iter().find(|&context| self.engine.context_name(context) == *name)?;
        Some(Cell { node: *node, context: Some(context) })
    }

    fn position(&self, node: NodeId, context: Option<ContextId>, side: Side) -> Position {
        (
            node,
            context.filter(|_| self.engine.program().has_procedures()).map(|context| self.engine.context_name(context)),
            side,
        )
    }

    /// What the student wrote; where the sheet has no such context, the solver's value.
    fn get(&self, node: NodeId, context: Option<ContextId>, side: Side) -> Value<A> {
        self.values
            .get(&self.position(node, context, side))
            .cloned()
            .unwrap_or_else(|| self.solution.element(Cell { node, context }, side))
    }

    fn text(&self, node: NodeId, value: &Value<A>) -> String {
        self.engine.show(node, value).brief(ITEMS)
    }

    fn judge(&self, wrong: &mut Vec<Remark>, imprecise: &mut Vec<Remark>) {
        let (engine, lattice) = (self.engine, self.engine.analysis().lattice());
        for (position @ (node, _, side), value) in &self.values {
            let Some(cell) = self.cell(position) else { continue };
            let best = self.solution.element(cell, *side);
            let is_join = cell.context.is_none() && engine.program().has_procedures();
            let (equation, least) = if is_join {
                self.joined_equation(*node, *side)
            } else {
                self.equation(*node, cell.context.unwrap_or(0), *side)
            };
            let remark = |wanted: &Value<A>, lead: String| {
                let difference = difference(&engine.show(*node, value), &engine.show(*node, wanted));
                Remark {
                    position: position.clone(),
                    text: format!("{lead}, but you wrote {} ({difference})", self.text(*node, value)),
                }
            };
            // A join over contexts need not satisfy the equations. It is safe if it covers that of some solution.
            let covers =
                |solved: &LatticeEngine<A>| lattice.leq(&Array::new(solved, When::Now).element(cell, *side), value);
            let is_safe = lattice.leq(&least, value)
                || (is_join && (lattice.leq(&best, value) || engine.least().is_some_and(covers)));
            if !is_safe {
                let result = self.text(*node, &least);
                wrong.push(remark(
                    &least,
                    if equation == result { format!("= {result}") } else { format!("= {equation} = {result}") },
                ));
            } else if !lattice.leq(value, &best) {
                imprecise.push(remark(&best, format!("can be {}", self.text(*node, &best))));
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
            let right = self.cell(position).map(|cell| self.solution.element(cell, position.2));
            self.values.extend(right.map(|value| (position.clone(), value)));
        }
        let mut still = Vec::new();
        self.judge(&mut still, &mut Vec::new());
        let mut still: BTreeSet<&Position> = still.iter().map(|remark| &remark.position).collect();
        slipped.iter().for_each(|position| _ = still.remove(position));
        broken.retain(|remark| still.contains(&remark.position));
    }

    fn effect_equation(&self, node: NodeId, context: Option<ContextId>, side: Side) -> (String, Value<A>) {
        let (analysis, before) = (self.engine.analysis(), self.get(node, context, side.other()));
        (analysis.formula(node, &self.text(node, &before)), analysis.transfer(node, &before))
    }

    /// A cell's equation with the student's values put in, and what that comes to.
    fn equation(&self, node: NodeId, instance: ContextId, side: Side) -> (String, Value<A>) {
        let (engine, system, table) = (self.engine, self.engine.system(), &self.engine.state().table);
        if side != Side::context(engine.direction()) {
            return self.effect_equation(node, Some(instance), side);
        }
        let effect = |unknown: Unknown| self.get(unknown.node, Some(unknown.instance), side.other());
        let text = |unknown: Unknown| self.text(unknown.node, &effect(unknown));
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
    fn joined_equation(&self, node: NodeId, side: Side) -> (String, Value<A>) {
        let (engine, system, analysis) = (self.engine, self.engine.system(), self.engine.analysis());
        if side != Side::context(engine.direction()) {
            return self.effect_equation(node, None, side);
        }
        let effect = |node: NodeId| self.get(node, None, side.other());
        let text = |node: NodeId| self.text(node, &effect(node));
        let (mut least, mut terms) = (system.start(node), Vec::new());
        for id in system.graph.incoming(node) {
            let arc = system.graph.arcs[id];
            let caller = |site: usize| effect(system.graph.before(site));
            if !matches!(arc.role, Role::Enter(site) if !system.graph.is_made(site)) {
                least = analysis.lattice().join(&least, &system.along(arc, effect(arc.from), caller));
                terms.push(engine.term(id, text(arc.from), text));
            }
        }
        (engine.joined_terms(node, terms.into_iter()), least)
    }
}
