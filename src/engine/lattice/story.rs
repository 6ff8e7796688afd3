//! A step in the textbook's notation, with its real values.

use super::LatticeEngine;
use crate::analysis::{Presented, Value};
use crate::base::text::{count, join, join_some, subscript};
use crate::context::{ArcKind, CallLink, InstanceId, Policy, Unknown};
use crate::domain::Lattice;
use crate::domain::shown::Shown;
use crate::engine::data::{Account, Cell, Clause, Item, Side, Tone, tagged};
use crate::engine::{ContextTree, Engine};
use crate::flow::{NodeId, SiteId};
use crate::solver::{Event, Inflow, Marks, Operator, Strategy, Update, Work};

/// How many facts or variables of one value are written out.
const ITEMS: usize = 6;
const VARIABLES: usize = 3;
const RELATIONS: usize = 2;

/// A set in an equation with kill and gen. Short facts such as `d3` are all written out, as far as half a row holds them.
fn listed(set: &Shown) -> String {
    let fuller = set.brief(2 * ITEMS);
    if fuller.chars().count() <= 40 { fuller } else { set.brief(ITEMS) }
}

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
        let (name, after) =
            (self.side_name(node, side.other()), self.show(node, &self.system().transfer(node, before)));
        let Some([kill, generate]) = self.kill_gen().map(|run| run.sets(node)) else {
            let applied =
                format!("{name} = f{}({}) = ", subscript(self.program().label(node)), self.side_name(node, side));
            return vec![Clause::new(Tone::Plain, applied).and(Tone::Value, after.informative().brief(ITEMS))];
        };
        let own = if side == Side::Entry { "IN" } else { "OUT" };
        let values = Clause::new(Tone::Plain, format!("{name} = gen ∪ ({own} − kill) = "))
            .and(Tone::Value, listed(&generate))
            .and(Tone::Plain, " ∪ (")
            .and(Tone::Value, listed(&self.show(node, before)))
            .and(Tone::Plain, " − ")
            .and(Tone::Value, listed(&kill))
            .and(Tone::Plain, ") = ")
            .and(Tone::New, listed(&after));
        vec![values]
    }

    pub(super) fn explain(&self, event: &Event<Value<A>>) -> Account {
        let graph = &self.system().graph;
        let cell = |unknown: Unknown| Cell { node: unknown.node, context: Some(unknown.instance) };
        let changed: Vec<_> = event.updates.iter().filter(|update| update.old != update.new).collect();
        let (item, pushed): (_, Vec<Item>) =
            (event.work.map(|work| self.item(work)), event.pushed.iter().map(|&work| self.item(work)).collect());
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
        for update in shown.iter().take(4) {
            story.extend(self.inflow_reductions(update));
            story.extend(self.calculation(update, item.as_ref()));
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
            rules,
        }
    }

    fn tone(&self, operator: Operator) -> Tone {
        match operator {
            Operator::Widen => Tone::Widened,
            _ if self.timeline.marks()[self.timeline.step()].has(Marks::SECOND_PHASE) => Tone::Narrowed,
            _ => Tone::New,
        }
    }

    fn opening(&self, item: Option<&Item>, changes: usize) -> Clause {
        match (item, self.solver().strategy) {
            (Some(item), Strategy::Worklist | Strategy::Nodes) => {
                Clause::new(Tone::Verb, "pop ").and(Tone::Value, item.with_context())
            }
            (Some(item), _) => Clause::new(Tone::Verb, "recompute ").and(Tone::Value, item.with_context()),
            (None, _) if changes == 0 => Clause::new(Tone::Verb, "A := F(A)").and(Tone::Plain, " changes nothing"),
            (None, _) => {
                Clause::new(Tone::Verb, "A := F(A)").and(Tone::Plain, format!(" changes {}", count(changes, "cell")))
            }
        }
    }

    /// `f₃(A[3])`, with the filter or the binding on the edge.
    fn inflow_term(&self, inflow: &Inflow<Value<A>>) -> String {
        let (program, Unknown { node, .. }) = (self.program(), inflow.source);
        let (arc, source) = (inflow.constraint.arc, self.cell_name(inflow.source));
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

    /// The variables to talk about: those that change, or else those that the blocks before mention.
    fn subjects(&self, update: &Update<Value<A>>, old: &Shown, new: &Shown) -> Vec<String> {
        let (program, scope) = (self.program().statements(), self.scope(update.unknown.node));
        let mut names = old.differences(new);
        if names.is_empty() {
            let nodes = update.inflows.iter().map(|inflow| inflow.source.node).chain([update.unknown.node]);
            for node in nodes.flat_map(|node| self.program().members(node)) {
                names.extend(program.targets(node).iter().map(|&variable| program.name_in(variable, scope)));
                for expr in program.expressions(node) {
                    expr.each_variable(|&variable| names.push(program.name_in(variable, scope)));
                }
            }
            names.retain(|name| new.get(name).is_some());
            names.truncate(1);
        }
        names
    }

    /// Cuts the subjects down to those that are written out, and returns how many variables were left out.
    /// A relation is shown with its variables, as their bounds may imply it where it is not listed.
    fn keep_few(subjects: &mut Vec<String>, values: [&Shown; 2]) -> usize {
        let relations = || values.into_iter().flat_map(Shown::relations).filter(|relation| relation.terms.len() > 1);
        let find = |key: &String| relations().find(|relation| relation.subject() == *key);
        let (mut sums, mut variables): (Vec<_>, Vec<_>) = subjects.drain(..).partition(|key| find(key).is_some());
        if variables.is_empty() {
            variables.extend(
                sums.first().and_then(find).iter().flat_map(|first| &first.terms).map(|(name, _)| name.clone()),
            );
        }
        let others = variables.len().saturating_sub(VARIABLES);
        variables.truncate(VARIABLES);
        sums.truncate(RELATIONS);
        *subjects = [variables, sums].concat();
        others
    }

    fn calculation(&self, update: &Update<Value<A>>, item: Option<&Item>) -> Vec<Clause> {
        let (lattice, node, cell) = (self.analysis().lattice(), update.unknown.node, self.cell_name(update.unknown));
        let (old, new) = (self.show(node, &update.old), self.show(node, &update.new));
        let mut subjects = if [&old, &new].iter().any(|value| matches!(value, Shown::State(_))) {
            self.subjects(update, &old, &new)
        } else {
            Vec::new()
        };
        let others = Self::keep_few(&mut subjects, [&old, &new]);
        let text = |value: &Value<A>| self.show(node, value).restricted(&subjects, ITEMS);
        let topic = match (subjects.as_slice(), others) {
            ([only], _) => format!("for {only}: "),
            (_, 0) => String::new(),
            _ => format!("for {VARIABLES} of {} variables: ", VARIABLES + others),
        };

        let mut terms: Vec<String> = update.inflows.iter().take(4).map(|inflow| self.inflow_term(inflow)).collect();
        if self.system().graph.is_extremal(node) && item.is_none_or(|item| item.from.is_none()) {
            terms.insert(0, "ι".to_string());
        }
        terms.extend((update.inflows.len() > 4).then(|| "…".to_string()));
        let source = if terms.is_empty() {
            "nothing".to_string()
        } else {
            join(terms, &format!(" {} ", self.analysis().join_symbol()))
        };
        if let Some(clause) = item.and_then(|item| self.confluence(update, item, &source)) {
            return vec![clause];
        }
        let is_equal = update.incoming == update.old;
        let relation = if !lattice.leq(&update.incoming, &update.old) {
            "⋢"
        } else if update.old == update.new {
            "⊑"
        } else {
            "⊏"
        };
        let test = Clause::new(Tone::Aside, &topic)
            .and(Tone::Plain, format!("{source} = "))
            .and(Tone::Value, text(&update.incoming));
        let test = if is_equal {
            test.and(Tone::Plain, format!(" ⊑ {cell}, which has it already"))
        } else {
            test.and(Tone::Plain, format!(" {relation} {cell} = ")).and(Tone::Value, text(&update.old))
        };
        if update.old == update.new {
            let reason = if update.operator == Operator::Narrow {
                "Δ improves only infinite bounds: no change"
            } else {
                "no change"
            };
            return if is_equal { vec![test] } else { vec![test, Clause::new(Tone::Aside, reason)] };
        }

        let tone = self.tone(update.operator);
        // A product's `[1,4] ∧ 3ℤ+1` needs brackets beside another operator.
        let operand = |value: &Value<A>| match text(value) {
            text if text.starts_with('[') && text.contains('∧') => format!("({text})"),
            text => text,
        };
        let operands = |symbol: &str, right: &Value<A>| {
            let left = Clause::new(Tone::Plain, format!("{cell} := ")).and(Tone::Value, operand(&update.old));
            left.and(tone, format!(" {symbol} ")).and(Tone::Value, operand(right)).and(Tone::Plain, " = ")
        };
        let result = match update.operator {
            Operator::Widen => operands("∇", &lattice.join(&update.old, &update.incoming)),
            Operator::Narrow => operands("Δ", &update.incoming),
            Operator::Join | Operator::DelayedJoin if old != Shown::Unreachable => {
                operands(self.analysis().join_symbol(), &update.incoming)
            }
            _ => Clause::new(Tone::Plain, format!("{cell} := ")),
        };
        let result = match (result.and(tone, text(&update.new)), update.operator) {
            (result, Operator::DelayedJoin) => result.and(Tone::Aside, " (widening is delayed)"),
            (result, Operator::Replace) if tone == Tone::New => {
                result.and(Tone::Widened, ", which is not above its old value")
            }
            (result, Operator::Restart) => result.and(Tone::Aside, " (the inner loop starts afresh)"),
            (result, _) => result,
        };
        if item.is_some() { vec![test, result] } else { vec![Clause([vec![(Tone::Aside, topic)], result.0].concat())] }
    }

    /// `IN[B2] = OUT[B1] ∪ OUT[B4]` with its value. It is brief, to leave room for the equation with kill and gen.
    fn confluence(&self, update: &Update<Value<A>>, item: &Item, source: &str) -> Option<Clause> {
        if !self.program().speaks_of_in_and_out() || self.kill_gen().is_none() {
            return None;
        }
        let (cell, value) = (self.cell_name(update.unknown), listed(&self.show(update.unknown.node, &update.new)));
        let equation = if item.from.is_none() && update.new == update.incoming {
            format!("{cell} = {source} = ")
        } else {
            format!("{cell} := {cell} {} {source} = ", self.analysis().join_symbol())
        };
        let clause = Clause::new(Tone::Plain, equation);
        if update.old == update.new {
            return Some(clause.and(Tone::Value, value).and(Tone::Aside, ", as before"));
        }
        Some(clause.and(Tone::New, value))
    }

    fn quoted_context(&self, instance: usize) -> String {
        format!("⟨{}⟩", self.context_name(instance))
    }

    fn link_clause(&self, link: &CallLink) -> Clause {
        let program = self.program();
        let label = program.call_label(link.site);
        let whole = Some(self.context_name(link.caller))
            .filter(|name| !name.is_empty())
            .map_or(label.to_string(), |name| format!("{name},{label}"));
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
        let (graph, table, program) = (&self.system().graph, &self.state().table, self.program());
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
