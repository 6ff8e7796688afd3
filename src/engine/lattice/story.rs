//! A step in the textbook's notation, with its real values.

use super::LatticeEngine;
use super::calculation::listed;
use crate::analysis::{Presented, Value};
use crate::base::text::{count, join_some, subscript};
use crate::context::{ArcKind, CallLink, InstanceId, Policy, Unknown};
use crate::engine::data::{Account, Cell, Clause, Item, Side, Tone, tagged};
use crate::engine::{ContextTree, Engine};
use crate::flow::{NodeId, SiteId};
use crate::solver::{Event, Inflow, Marks, Operator, Strategy, Update, Work};

/// How many variables of one state are written out.
const ITEMS: usize = 6;

impl<A: Presented> LatticeEngine<A> {
    /// `A[3]⟨9,4⟩`
    pub(super) fn cell_name(&self, Unknown { instance, node }: Unknown) -> String {
        let context = if instance == 0 { String::new() } else { tagged(&self.context_name(instance)) };
        if self.program().speaks_of_in_and_out() {
            return format!("{}{context}", self.side_name(node, Side::context(self.direction())));
        }
        format!("A[{}]{context}", self.program().label(node))
    }

    fn side_name(&self, node: NodeId, side: Side) -> String {
        format!("{}[{}]", if side == Side::Entry { "IN" } else { "OUT" }, self.program().label(node))
    }

    /// What leaves the node that the step read or recomputed: `OUT[B2] = gen ∪ (IN − kill)`, with its values.
    fn effect_clauses(&self, event: &Event<Value<A>>) -> Vec<Clause> {
        let (node, before) = match (event.work, event.updates.first()) {
            (Some(Work::Label(unknown)), Some(update)) => (unknown.node, &update.new),
            (Some(Work::Edge(_)), Some(Update { inflows, .. })) if inflows.len() == 1 => {
                (inflows[0].source.node, &inflows[0].before)
            }
            _ => return Vec::new(),
        };
        let side = Side::context(self.direction());
        let name = self.side_name(node, side.other());
        let after = self.show(node, &self.system().transfer(node, before));
        let Some([kill, generate]) = self.kill_gen().map(|run| run.sets(node)) else {
            let applied =
                format!("{name} = f{}({}) = ", subscript(self.program().label(node)), self.side_name(node, side));
            let first = self.show(node, before).differences(&after);
            return vec![
                Clause::new(Tone::Plain, applied).and(Tone::Value, after.informative().cut(&first, ITEMS, usize::MAX)),
            ];
        };
        let own = if side == Side::Entry { "IN" } else { "OUT" };
        let before = self.show(node, before);
        let first = before.differences(&after);
        let values = Clause::new(Tone::Plain, format!("{name} = gen ∪ ({own} − kill) = "))
            .and(Tone::Value, listed(&generate, &first))
            .and(Tone::Plain, " ∪ (")
            .and(Tone::Value, listed(&before, &first))
            .and(Tone::Plain, " − ")
            .and(Tone::Value, listed(&kill, &first))
            .and(Tone::Plain, ") = ")
            .and(Tone::New, listed(&after, &first));
        vec![values]
    }

    pub(super) fn explain(&self, event: &Event<Value<A>>) -> Account {
        let graph = &self.system().graph;
        let cell = |unknown: Unknown| Cell { node: unknown.node, context: Some(unknown.instance) };
        let changed: Vec<_> = event.updates.iter().filter(|update| update.old != update.new).collect();
        let item = event.work.map(|work| self.item(work));
        let pushed: Vec<Item> = event.pushed.iter().map(|&work| self.item(work)).collect();
        let shown: Vec<&Update<Value<A>>> =
            if item.is_some() { event.updates.iter().collect() } else { changed.clone() };

        let mut story = vec![self.opening(item.as_ref(), changed.len())];
        story.extend(
            event.updates.iter().flat_map(|update| &update.inflows).take(16).find_map(|inflow| self.descent(inflow)),
        );
        // An edge reads what leaves its source first; a recomputed node works out what leaves it last.
        let effect = if self.program().speaks_of_in_and_out() { self.effect_clauses(event) } else { Vec::new() };
        let (read, left) =
            if matches!(event.work, Some(Work::Edge(_))) { (effect, Vec::new()) } else { (Vec::new(), effect) };
        story.extend(read);
        let mut outcome = None;
        for update in shown.iter().take(4) {
            story.extend(self.inflow_reductions(update));
            let (clauses, result) = self.calculation(update, item.as_ref());
            story.extend(clauses);
            outcome = outcome.or(result.map(|result| (story.len() - 1, result)));
            story.extend(self.widening_reductions(update));
        }
        story.extend(left);
        let (rules, named) = if self.analysis().can_fail() { self.rules_applied(event) } else { Default::default() };
        story.extend(named);
        story.extend(event.links.iter().take(4).map(|link| self.link_clause(link)));
        story.extend(self.matched_callers(event));
        if self.solver().strategy.has_worklist() && !pushed.is_empty() {
            story.push(
                Clause::new(Tone::Verb, "push ")
                    .and(Tone::New, join_some(pushed.iter().map(Item::with_context), " ", 8)),
            );
        }
        story.extend(event.remark.map(|remark| Clause::new(Tone::Aside, remark)));

        let arcs = shown.iter().flat_map(|update| &update.inflows).map(|inflow| graph.arcs[inflow.constraint.arc]);
        let popped = item.iter().filter_map(|item| Some((item.from?, item.to)));
        Account {
            target: shown.first().map(|update| cell(update.unknown)),
            edges: popped.chain(arcs.map(|arc| (arc.from, arc.to))).collect(),
            changes: changed.iter().map(|update| (cell(update.unknown), self.tone(update.operator))).collect(),
            item,
            pushed,
            story,
            outcome,
            rules,
        }
    }

    pub(super) fn tone(&self, operator: Operator) -> Tone {
        if operator == Operator::Widen {
            Tone::Widened
        } else if self.timeline.marks()[self.timeline.step()].has(Marks::SECOND_PHASE) {
            Tone::Narrowed
        } else {
            Tone::New
        }
    }

    fn opening(&self, item: Option<&Item>, changes: usize) -> Clause {
        match (item, self.solver().strategy) {
            (Some(item), Strategy::Worklist | Strategy::Nodes) => {
                Clause::new(Tone::Verb, "pop ").and(Tone::Value, item.with_context())
            }
            (Some(item), Strategy::RoundRobin | Strategy::Wto | Strategy::Kleene) => {
                Clause::new(Tone::Verb, "recompute ").and(Tone::Value, item.with_context())
            }
            (None, Strategy::Kleene) => {
                let changed = if changes == 0 { "nothing".to_string() } else { count(changes, "cell") };
                Clause::new(Tone::Verb, "A := F(A)").and(Tone::Plain, format!(" changes {changed}"))
            }
            // For example, a student's row names an edge that does not exist.
            (None, Strategy::Worklist | Strategy::Nodes | Strategy::RoundRobin | Strategy::Wto) => {
                Clause::new(Tone::Verb, "no item is taken")
            }
        }
    }

    /// `f₃(A[3])`, with the filter or the binding on the edge.
    pub(super) fn inflow_term(&self, inflow: &Inflow<Value<A>>) -> String {
        let program = self.program();
        let Unknown { node, .. } = inflow.source;
        let arc = inflow.constraint.arc;
        let source = self.cell_name(inflow.source);
        let caller = |node: NodeId| self.cell_name(Unknown { instance: inflow.constraint.instance, node });
        if self.program().speaks_of_in_and_out() {
            let leaving = |unknown: Unknown| {
                let context =
                    if unknown.instance == 0 { String::new() } else { tagged(&self.context_name(unknown.instance)) };
                self.side_name(unknown.node, Side::context(self.direction()).other()) + &context
            };
            let caller = |node: NodeId| leaving(Unknown { instance: inflow.constraint.instance, node });
            return self.term(arc, leaving(inflow.source), caller);
        }
        // Where the block does nothing and the edge does something, f_ℓ is left out.
        if self.acts(arc) && self.analysis().is_strict() && self.analysis().formula(node, "X").is_none() {
            return self.term(arc, source, caller);
        }
        self.term(arc, format!("f{}({source})", subscript(program.label(node))), caller)
    }

    fn quoted_context(&self, instance: InstanceId) -> String {
        format!("⟨{}⟩", self.context_name(instance))
    }

    fn link_clause(&self, link: &CallLink) -> Clause {
        let program = self.program();
        let label = program.call_label(link.site);
        let caller = self.context_name(link.caller);
        let whole = if caller.is_empty() { label.to_string() } else { format!("{caller},{label}") };
        let Some(callee) = link.callee else {
            return Clause::new(Tone::Widened, "drop ")
                .and(Tone::Plain, format!("⟨{whole}⟩: it is longer than the bound"));
        };
        let cut = if link.truncated { format!(", truncated from ⟨{whole}⟩") } else { String::new() };
        let verb = match (link.created, self.system().policy) {
            (true, _) => "create context ",
            (false, Policy::Functional) => "same entry value: merge into context ",
            (false, _) => "merge into context ",
        };
        Clause::new(Tone::Verb, verb).and(Tone::New, self.quoted_context(callee)).and(Tone::Plain, cut)
    }

    /// At a return: which calls it goes back to.
    fn matched_callers(&self, event: &Event<Value<A>>) -> Option<Clause> {
        let graph = &self.system().graph;
        let table = &self.state().table;
        let program = self.program();
        let is_return =
            |inflow: &&Inflow<Value<A>>| matches!(graph.arcs[inflow.constraint.arc].kind, ArcKind::Leave(_));
        event.work?;
        let callee = event.updates.iter().flat_map(|update| &update.inflows).find(is_return)?.source.instance;
        let caller = |&(instance, site): &(InstanceId, SiteId)| {
            format!("{} in {}", program.call_label(site), self.quoted_context(instance))
        };
        let callers = join_some(table.instance(callee).callers.iter().map(caller), ", ", 4);
        Some(
            Clause::new(Tone::Verb, "return ")
                .and(Tone::Plain, format!("from {} matches call {callers}", self.quoted_context(callee))),
        )
    }
}
