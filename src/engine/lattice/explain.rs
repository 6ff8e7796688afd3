//! A lattice run in words: its counters with their bounds, and its notices.

use super::LatticeEngine;
use crate::analysis::Presented;
use crate::base::error::Result;
use crate::base::int::MAX_BITS;
use crate::base::text::{grouped, subscript};
use crate::context::Policy;
use crate::domain::Lattice;
use crate::domain::shown::Shown;
use crate::engine::data::{Account, Cell, Counter, Why};
use crate::engine::{Engine, Explain};
use crate::flow::NodeId;
use crate::solver::{Inner, Marks, Phase, Point, Strategy};

/// A formula with its numbers, and its value.
type Bound = Option<(String, usize)>;

impl<A: Presented> LatticeEngine<A> {
    /// The edges and the points, each counted once for every context.
    pub(super) fn size(&self) -> (usize, usize) {
        let graph = &self.system().graph;
        let table = &self.state().table;
        let mut edges = 0;
        let mut points = 0;
        for instance in 0..table.instances() {
            let procedure = table.instance(instance).procedure;
            edges += graph.arc_slots.count(procedure);
            points += graph.node_slots.count(procedure);
        }
        (edges, points)
    }

    /// The bound on call strings, if it has dropped one and is not known to be enough.
    pub(super) fn unsafe_bound(&self) -> Option<usize> {
        let Policy::Bound(bound) = self.system().policy else { return None };
        let is_enough =
            super::proven_bound(self.program().statements(), self.analysis()).is_some_and(|proven| bound >= proven);
        (self.state().table.dropped && !is_enough).then_some(bound)
    }

    /// Widening that has been turned off since has still left its values in A.
    fn may_have_widened(&self) -> bool {
        let so_far = &self.timeline.marks()[..=self.timeline.step()];
        self.state().settings.widens() || so_far.iter().any(|marks| marks.has(Marks::WIDENED))
    }

    /// The bounds on the steps and on the updates.
    fn bounds(&self) -> (Bound, Bound) {
        let state = self.state();
        let lattice = self.analysis().lattice();
        // The bounds rest on cells that only rise.
        if state.fell {
            return (None, None);
        }
        // The bounds count the contexts, and no end of those is known yet.
        if self.system().policy.is_unbounded() && self.program().has_procedures() && state.phase != Phase::Fixpoint {
            return (None, None);
        }
        let (edges, points) = self.size();
        let contexts = if self.program().has_procedures() { " in all contexts" } else { "" };
        let nodes = self.program().nouns();
        if let Some(height) = lattice.height() {
            let steps = format!("e + e·h = {edges} + {edges}·{height} (e: edges{contexts}; h: the lattice's height)");
            let steps = (steps, edges.saturating_mul(height.saturating_add(1)));
            let updates = format!("n·h = {points}·{height} (n: {nodes}{contexts}; h: the lattice's height)");
            let updates = (updates, points.saturating_mul(height));
            return ((self.solver().strategy == Strategy::Worklist).then_some(steps), Some(updates));
        }
        let settings = &state.settings;
        let widens_at_once = settings.widens() && settings.delay == 0 && settings.thresholds.is_empty();
        match (lattice.widened_height(), self.analysis().widened_height_formula()) {
            // Seidl proves this for widening at every point, once for each phase.
            (Some(height), Some([letters, numbers])) if widens_at_once => {
                let may_restart = self.solver().strategy == Strategy::Wto && settings.inner == Inner::Restart;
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
}

impl<A: Presented> Explain for LatticeEngine<A> {
    fn phases(&self) -> [&'static str; 2] {
        ["ascending", "narrowing"]
    }

    fn account(&self) -> Option<Account> {
        self.timeline.event().map(|event| self.explain(event))
    }

    fn history(&self, cell: Cell, most: usize) -> Vec<(usize, Shown)> {
        let values = self.unknown(cell).map(|unknown| self.values_of(unknown, most)).unwrap_or_default();
        values.into_iter().map(|(step, value)| (step, self.show(cell.node, &value))).collect()
    }

    fn why(&self, cell: Cell, part: Option<&str>) -> Result<Why> {
        self.trace_back(cell, part)
    }

    fn counters(&self) -> Vec<Counter> {
        let (steps, updates) = self.bounds();
        vec![
            Counter { name: "steps", value: self.state().step, bound: steps },
            Counter { name: "updates", value: self.state().updates, bound: updates },
        ]
    }

    fn notices(&self) -> Vec<String> {
        let state = self.state();
        let mut notices = self.analysis().notices();
        let proven = super::proven_bound(self.program().statements(), self.analysis());
        if let Some(bound) = self.unsafe_bound() {
            let reason = match proven {
                Some(proven) => format!("the proven bound is 3K = {proven}"),
                None => "no bound is proven for this analysis".to_string(),
            };
            notices
                .push(format!("call strings longer than {bound} were dropped, and {reason}: the result may be unsafe"));
        }
        if state.phase == Phase::Fixpoint && !self.analysis().is_known_monotone() && !self.may_have_widened() {
            notices.extend(self.solver().first_above(state).map(|unknown| {
                format!(
                    "A at label {} is above what its equation gives, so a transfer function is not monotone",
                    self.program().label(unknown.node)
                )
            }));
        }
        if state.rounded {
            notices.push(match self.analysis().size_limit() {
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

    fn equations(&self) -> Vec<[String; 2]> {
        self.all_equations()
    }

    fn transfer_function(&self, node: NodeId) -> String {
        format!("f{}(X) = {}", subscript(self.program().label(node)), self.formula(node, "X"))
    }
}
