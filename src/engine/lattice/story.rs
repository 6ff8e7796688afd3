//! A step in the textbook's notation, with its real values.

use super::calculation::listed;
use super::calculation::{calculation, tone_of};
use super::names::{context_name, side_name, work_item};
use super::reductions::{inflow_reductions, widening_reductions};
use super::rules::{descent, rules_applied};
use super::run::LatticeRun;
use crate::analysis::KillGen;
use crate::base::text::{count, join_some, subscript};
use crate::context::{ArcKind, CallLink, ContextId, ContextName, Policy, Unknown};
use crate::domain::element::Element;
use crate::engine::data::{Account, Cell, Clause, Item, Side, Tone};
use crate::flow::SiteId;
use crate::solver::{Event, Inflow, Strategy, Update, Work};

/// How many variables of one state are written out.
const ITEMS: usize = 6;

/// What leaves the node that the step read or recomputed: `OUT[B2] = gen ∪ (IN − kill)`, with its values.
fn effect_clauses(run: &LatticeRun, event: &Event<Element>) -> Vec<Clause> {
    let (node, before) = match (event.work, event.updates.first()) {
        (Some(Work::Label(unknown)), Some(update)) => (unknown.node, &update.new),
        (Some(Work::Edge(_)), Some(Update { inflows, .. })) if inflows.len() == 1 => {
            (inflows[0].source.node, &inflows[0].before)
        }
        _ => return Vec::new(),
    };
    let side = Side::context(run.direction());
    let name = side_name(run, node, side.other());
    let after = run.show(node, &run.system().transfer(node, before));
    let Some(KillGen { kill, generate }) = run.kill_gen(node) else {
        let applied = format!("{name} = f{}({}) = ", subscript(run.program().label(node)), side_name(run, node, side));
        let first = run.show(node, before).differences(&after);
        return vec![
            Clause::new(Tone::Plain, applied).and(Tone::Value, after.informative().cut(&first, ITEMS, usize::MAX)),
        ];
    };
    let own = if side == Side::Entry { "IN" } else { "OUT" };
    let before = run.show(node, before);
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

pub(super) fn explain(run: &LatticeRun, event: &Event<Element>, most: usize) -> Account {
    let graph = &run.system().graph;
    let cell = |unknown: Unknown| Cell { node: unknown.node, context: Some(unknown.instance) };
    let changed: Vec<_> = event.updates.iter().filter(|update| update.old != update.new).collect();
    let item = event.work.map(|work| work_item(run, work));
    let pushed: Vec<Item> = event.pushed.iter().map(|&work| work_item(run, work)).collect();
    let shown: Vec<&Update<Element>> = if item.is_some() { event.updates.iter().collect() } else { changed.clone() };

    let mut story = vec![opening(run, item.as_ref(), changed.len(), most)];
    story.extend(
        event.updates.iter().flat_map(|update| &update.inflows).take(16).find_map(|inflow| descent(run, inflow)),
    );
    // An edge reads what leaves its source first; a recomputed node works out what leaves it last.
    let effect = if run.program().speaks_of_in_and_out() { effect_clauses(run, event) } else { Vec::new() };
    let (read, left) =
        if matches!(event.work, Some(Work::Edge(_))) { (effect, Vec::new()) } else { (Vec::new(), effect) };
    story.extend(read);
    let mut outcome = None;
    for update in shown.iter().take(4) {
        story.extend(inflow_reductions(run, update));
        let (clauses, result) = calculation(run, update, item.as_ref(), most);
        story.extend(clauses);
        outcome = outcome.or(result.map(|result| (story.len() - 1, result)));
        story.extend(widening_reductions(run, update));
    }
    story.extend(left);
    let (rules, named) = rules_applied(run, event);
    story.extend(named);
    story.extend(event.links.iter().take(4).map(|link| link_clause(run, link, most)));
    story.extend(matched_callers(run, event, most));
    if run.strategy().has_worklist() && !pushed.is_empty() {
        story.push(
            Clause::new(Tone::Verb, "push ")
                .and(Tone::New, join_some(pushed.iter().map(|item| item.with_context(most)), " ", 8)),
        );
    }
    story.extend(event.remark.map(|remark| Clause::new(Tone::Aside, remark)));

    let arcs = shown.iter().flat_map(|update| &update.inflows).map(|inflow| graph.arcs[inflow.constraint.arc]);
    let popped = item.iter().filter_map(|item| Some((item.from?, item.to)));
    Account {
        target: shown.first().map(|update| cell(update.unknown)),
        edges: popped.chain(arcs.map(|arc| (arc.from, arc.to))).collect(),
        changes: changed.iter().map(|update| (cell(update.unknown), tone_of(run, update.operator))).collect(),
        item,
        pushed,
        story,
        outcome,
        rules,
    }
}

fn opening(run: &LatticeRun, item: Option<&Item>, changes: usize, most: usize) -> Clause {
    match (item, run.strategy()) {
        (Some(item), Strategy::Worklist | Strategy::Nodes) => {
            Clause::new(Tone::Verb, "pop ").and(Tone::Value, item.with_context(most))
        }
        (Some(item), Strategy::RoundRobin | Strategy::Wto | Strategy::Kleene) => {
            Clause::new(Tone::Verb, "recompute ").and(Tone::Value, item.with_context(most))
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

fn link_clause(run: &LatticeRun, link: &CallLink, most: usize) -> Clause {
    let program = run.program();
    let label = program.call_label(link.site);
    let whole = ContextName::Calls([context_name(run, link.caller).calls(), &[label]].concat()).bracketed(most);
    let Some(callee) = link.callee else {
        return Clause::new(Tone::Widened, "drop ").and(Tone::Plain, format!("{whole}: it is longer than the bound"));
    };
    let cut = if link.truncated { format!(", truncated from {whole}") } else { String::new() };
    let verb = match (link.created, run.system().policy) {
        (true, _) => "create context ",
        (false, Policy::Functional) => "same entry value: merge into context ",
        (false, _) => "merge into context ",
    };
    Clause::new(Tone::Verb, verb).and(Tone::New, context_name(run, callee).bracketed(most)).and(Tone::Plain, cut)
}

/// At a return: which calls it goes back to.
fn matched_callers(run: &LatticeRun, event: &Event<Element>, most: usize) -> Option<Clause> {
    let graph = &run.system().graph;
    let table = run.contexts();
    let program = run.program();
    let is_return = |inflow: &&Inflow<Element>| matches!(graph.arcs[inflow.constraint.arc].kind, ArcKind::Leave(_));
    event.work?;
    let callee = event.updates.iter().flat_map(|update| &update.inflows).find(is_return)?.source.instance;
    let caller = |&(instance, site): &(ContextId, SiteId)| {
        format!("{} in {}", program.call_label(site), context_name(run, instance).bracketed(most))
    };
    let callers = join_some(table.instance(callee).callers.iter().map(caller), ", ", 4);
    Some(
        Clause::new(Tone::Verb, "return ")
            .and(Tone::Plain, format!("from {} matches call {callers}", context_name(run, callee).bracketed(most))),
    )
}
