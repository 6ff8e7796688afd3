//! How one cell got its new value. Long values are cut, and then keep what differs.

use super::equations::inflow_term;
use super::names::cell_name;
use super::run::LatticeRun;
use crate::base::text::{join, width};
use crate::domain::element::Element;
use crate::domain::shown::Shown;
use crate::engine::data::{Clause, Item, Tone};
use crate::solver::{Marks, Operator, Update};

/// How many variables and relations of one state are written out.
const VARIABLES: usize = 3;
const RELATIONS: usize = 2;
/// The columns for one value. A step has up to four, and three rows of 80 columns.
const ROOM: usize = 42;
/// Two operands that are wider than this together are not repeated after the test that has just shown them.
const REPEATED: usize = 36;

/// A set in at most [`ROOM`] columns, with the facts in `first` kept.
pub(super) fn listed(set: &Shown, first: &[String]) -> String {
    set.cut(first, usize::MAX, ROOM)
}

/// `∪ {(z,9)}` or `∖ {a * b}`: what makes the new set from the old. `None` unless facts only come or only go.
fn set_change(old: &Shown, new: &Shown) -> Option<(&'static str, String)> {
    let (Shown::Set(_), Shown::Set(_)) = (old, new) else { return None };
    let gained = new.facts_not_in(old);
    let lost = old.facts_not_in(new);
    let (symbol, facts) = match (gained.is_empty(), lost.is_empty()) {
        (true, _) => ("∖", lost),
        (false, true) => ("∪", gained),
        (false, false) => return None,
    };
    Some((symbol, Shown::Set(facts).cut(&[], usize::MAX, ROOM * 2 / 3)))
}

pub(super) fn tone_of(run: &LatticeRun, operator: Operator) -> Tone {
    if operator == Operator::Widen {
        Tone::Widened
    } else if run.timeline.marks()[run.timeline.step()].has(Marks::SECOND_PHASE) {
        Tone::Narrowed
    } else {
        Tone::New
    }
}

/// The variables to talk about: those that change, or else those that the blocks before mention.
fn variables_of_interest(run: &LatticeRun, update: &Update<Element>, old: &Shown, new: &Shown) -> Vec<String> {
    let program = run.program().statements();
    let scope = run.scope(update.unknown.node);
    let mut names = old.differences(new);
    // If nothing changes, it is a variable for which another value arrives, if there is one.
    if names.is_empty() && update.incoming != update.old {
        let incoming = run.show(update.unknown.node, &update.incoming);
        let is_lower = |name: &String| incoming.get(name).is_some_and(|datum| Some(datum) != old.get(name));
        names.extend(incoming.differences(old).into_iter().find(is_lower));
    }
    if names.is_empty() {
        let nodes = update.inflows.iter().map(|inflow| inflow.source.node).chain([update.unknown.node]);
        for node in nodes.flat_map(|node| run.program().members(node)) {
            names.extend(program.targets(node).iter().map(|&variable| program.name_in(variable, scope)));
            for expr in program.expressions(node) {
                program.each_read(expr, |&variable| names.push(program.name_in(variable, scope)));
            }
        }
        names.retain(|name| new.get(name).is_some());
        names.truncate(1);
    }
    names
}

/// The variables that the blocks before assign.
fn assigned_before(run: &LatticeRun, update: &Update<Element>) -> Vec<String> {
    let program = run.program().statements();
    let scope = run.scope(update.unknown.node);
    let mut names = Vec::new();
    for node in update.inflows.iter().flat_map(|inflow| run.program().members(inflow.source.node)) {
        names.extend(program.targets(node).iter().map(|&variable| program.name_in(variable, scope)));
    }
    names
}

/// Cuts the subjects down to those that are written out, and returns the words that say which they are. The
/// `assigned` ones are cut last. A relation is shown with its variables, as their bounds may imply it where it is not
/// listed.
fn keep_few(subjects: &mut Vec<String>, assigned: &[String], values: [&Shown; 2]) -> String {
    let relations = || values.into_iter().flat_map(Shown::relations).filter(|relation| relation.terms.len() > 1);
    let find = |key: &String| relations().find(|relation| relation.subject() == *key);
    let (mut sums, mut variables): (Vec<_>, Vec<_>) = subjects.drain(..).partition(|key| find(key).is_some());
    if variables.is_empty() {
        variables
            .extend(sums.first().and_then(find).iter().flat_map(|first| &first.terms).map(|(name, _)| name.clone()));
    }
    let all = variables.len();
    let is_long = |variables: &[String]| values.iter().any(|value| width(&value.restricted(variables, 0)) > ROOM + 8);
    while variables.len() > VARIABLES || (sums.is_empty() && variables.len() > 1 && is_long(&variables)) {
        let spare = variables.iter().rposition(|name| !assigned.contains(name));
        variables.remove(spare.unwrap_or(variables.len() - 1));
    }
    let others = all - variables.len();
    sums.truncate(RELATIONS);
    let kept = variables.len();
    *subjects = [variables, sums].concat();
    match (subjects.as_slice(), others) {
        ([only], 0) => format!("for {only}: "),
        ([only], _) => format!("for {only}, 1 of {all} variables: "),
        (_, 0) => String::new(),
        _ => format!("for {kept} of {all} variables: "),
    }
}

/// The test and the assignment. If the cell changes, the assignment is also given as it reads by itself.
pub(super) fn calculation(
    run: &LatticeRun,
    update: &Update<Element>,
    item: Option<&Item>,
    most: usize,
) -> (Vec<Clause>, Option<Clause>) {
    let lattice = run.analysis().lattice();
    let node = update.unknown.node;
    let cell = cell_name(run, update.unknown, most);
    let [old, incoming, new] = [&update.old, &update.incoming, &update.new].map(|value| run.show(node, value));
    let has_states = [&old, &new].iter().any(|value| matches!(value, Shown::State(_)));
    let mut subjects = if has_states { variables_of_interest(run, update, &old, &new) } else { Vec::new() };
    let assigned = assigned_before(run, update);
    let mut topic = keep_few(&mut subjects, &assigned, [&old, &new]);
    let differing = old.differences(&incoming);
    // What the operator changes need not be what makes the test fail.
    if has_states
        && !lattice.leq(&update.incoming, &update.old)
        && old.restricted(&subjects, 0) == incoming.restricted(&subjects, 0)
    {
        subjects.clone_from(&differing);
        topic = keep_few(&mut subjects, &assigned, [&old, &incoming]);
    }
    let text = |value: &Element| {
        let value = run.show(node, value);
        if subjects.is_empty() { listed(&value, &differing) } else { value.restricted(&subjects, 0) }
    };

    let mut terms: Vec<String> = update.inflows.iter().take(4).map(|inflow| inflow_term(run, inflow, most)).collect();
    if run.system().graph.is_extremal(node) && item.is_none_or(|item| item.from.is_none()) {
        terms.insert(0, "ι".to_string());
    }
    terms.extend((update.inflows.len() > 4).then(|| "…".to_string()));
    let source = if terms.is_empty() {
        "nothing".to_string()
    } else {
        join(terms, &format!(" {} ", run.analysis().join_kind().symbol()))
    };
    if let Some(clause) = item.and_then(|item| confluence(run, update, item, &source, most)) {
        return (vec![clause.clone()], (update.old != update.new).then_some(clause));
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
        } else if update.operator == Operator::Written {
            "no change was written"
        } else {
            "no change"
        };
        return (if is_equal { vec![test] } else { vec![test, Clause::new(Tone::Aside, reason)] }, None);
    }

    let tone = tone_of(run, update.operator);
    // A product's `[1,4] ∧ 3ℤ+1` needs brackets beside another operator.
    let operand = |value: &Element| match text(value) {
        text if text.starts_with('[') && text.contains('∧') => format!("({text})"),
        text => text,
    };
    let operands = |symbol: &str, right: &Element| {
        let lead = Clause::new(Tone::Plain, format!("{cell} := "));
        let left = operand(&update.old);
        let right = operand(right);
        if width(&left) + width(&right) <= REPEATED {
            return lead
                .and(Tone::Value, left)
                .and(tone, format!(" {symbol} "))
                .and(Tone::Value, right)
                .and(Tone::Plain, " = ");
        }
        match set_change(&old, &new) {
            Some(_) if old.keys().is_empty() => lead,
            Some((symbol, facts)) => {
                lead.and(Tone::Plain, &cell).and(tone, format!(" {symbol} {facts}")).and(Tone::Plain, " = ")
            }
            None => {
                let right = if update.operator == Operator::Widen { "(old ⊔ new) = " } else { "new = " };
                lead.and(Tone::Plain, "old").and(tone, format!(" {symbol} ")).and(Tone::Plain, right)
            }
        }
    };
    let result = match update.operator {
        Operator::Widen => operands("∇", &lattice.join(&update.old, &update.incoming)),
        Operator::Narrow => operands("Δ", &update.incoming),
        Operator::Join | Operator::DelayedJoin if old != Shown::Unreachable => {
            operands(run.analysis().join_kind().symbol(), &update.incoming)
        }
        _ => Clause::new(Tone::Plain, format!("{cell} := ")),
    };
    let result = match (result.and(tone, text(&update.new)), update.operator) {
        (result, Operator::DelayedJoin) => result.and(Tone::Aside, " (widening is delayed)"),
        (result, Operator::Replace) if tone == Tone::New && !lattice.leq(&update.old, &update.new) => {
            result.and(Tone::Widened, ", which is not above its old value")
        }
        (result, Operator::Written) => result.and(Tone::Aside, " (as written)"),
        (result, Operator::Restart) => result.and(Tone::Aside, " (the inner loop starts afresh)"),
        (result, _) => result,
    };
    let alone = Clause([vec![(Tone::Aside, topic)], result.0.clone()].concat());
    (if item.is_some() { vec![test, result] } else { vec![alone.clone()] }, Some(alone))
}

/// `IN[B2] = OUT[B1] ∪ OUT[B4]` with its value. It is brief, to leave room for the equation with kill and gen.
fn confluence(run: &LatticeRun, update: &Update<Element>, item: &Item, source: &str, most: usize) -> Option<Clause> {
    if !run.program().speaks_of_in_and_out()
        || run.analysis().separate_facts().is_none()
        || update.operator == Operator::Written
    {
        return None;
    }
    let [old, new] = [&update.old, &update.new].map(|value| run.show(update.unknown.node, value));
    let cell = cell_name(run, update.unknown, most);
    let value = listed(&new, &old.differences(&new));
    let equation = if item.from.is_none() && update.new == update.incoming {
        format!("{cell} = {source} = ")
    } else {
        format!("{cell} := {cell} {} {source} = ", run.analysis().join_kind().symbol())
    };
    let clause = Clause::new(Tone::Plain, equation);
    if update.old == update.new {
        return Some(clause.and(Tone::Value, value).and(Tone::Aside, ", as before"));
    }
    // A set that is cut cannot show what it has lost.
    let lost = set_change(&old, &new).filter(|(symbol, _)| *symbol == "∖" && value != new.text());
    let clause = clause.and(Tone::New, value);
    Some(match lost {
        Some((_, facts)) => clause.and(Tone::Aside, format!(", without {facts}")),
        None => clause,
    })
}
