//! Turns a value that a person typed into an element of the lattice.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::erased::AnyPart;
use crate::base::error::{Error, Result};
use crate::base::text::{quoted, unknown};
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::domain::relation::Relation;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::{plain, squeezed};
use crate::domain::typed::{self, Form};
use crate::engine::data::{Cell, Side};
use crate::engine::lattice::LatticeRun;
use crate::engine::lattice::table::Array;
use crate::engine::{Table, When};
use crate::flow::{Book, NodeId};

/// How many blocks are searched for names to suggest.
const SEARCHED: usize = 200;

/// A value with more unknown names than this is read no further.
const MOST_SLIPS: usize = 8;

/// The first of these that the analysis can read is its example of a value.
const EXAMPLES: [&str; 4] = ["[3,17]", "7Z+3", "17", "+"];
/// Failing that, an example is sought in a lattice of up to this many elements.
const LISTED_ELEMENTS: usize = 256;

/// The value, and its slips: names that mean nothing here. `Err` if it cannot be read at all.
pub fn read_value(run: &LatticeRun, node: NodeId, text: &str) -> Result<(Element, Vec<String>)> {
    if run.analysis().relational().is_none() {
        return read_parts(run, node, text);
    }
    let mut bindings = Vec::new();
    let mut relations = Vec::new();
    let spelled = text.replace(" and ", ", ").replace("&&", ",");
    for item in typed::items(&spelled).into_iter().flat_map(|item| item.split('∧')) {
        let is_value = |(name, value): (&str, &str)| {
            run.part(node, name).is_some_and(|part| run.analysis().read_part(&part, value, run.scope(node)).is_some())
        };
        match Relation::read(item).filter(|_| !typed::binding(item).is_some_and(is_value) && !item.contains("->")) {
            Some(read) => relations.push((item, read)),
            None => bindings.push(item),
        }
    }
    if relations.is_empty() {
        return read_parts(run, node, text);
    }
    let rest = if bindings.is_empty() { "top".to_string() } else { format!("{{{}}}", bindings.join(", ")) };
    let (mut value, slips) = read_parts(run, node, &rest)?;
    for (item, read) in relations {
        let names = read.iter().flat_map(|relation| &relation.terms).map(|(name, _)| name);
        if let Some(name) = names.into_iter().find(|name| run.part(node, name).is_none()) {
            return Err(Error::new(misnamed(run, node, &known_parts(run, node), name, "variable").0));
        }
        let refusal = || format!("{} is not a relation that this analysis can hold", quoted(item.trim()));
        value = run.constrained(node, value, &read).ok_or_else(refusal)?;
    }
    Ok((value, slips))
}

/// The same for a value without relations.
fn read_parts(run: &LatticeRun, node: NodeId, text: &str) -> Result<(Element, Vec<String>)> {
    let analysis = run.analysis();
    let bottom = run.system().bottom_at(node).clone();
    let has_facts = analysis.kind() == ValueKind::Facts;
    let text = if has_facts && typed::is_nothing(text) { "∅" } else { text };
    if typed::is_bottom(text) || (!has_facts && typed::is_empty_set(text)) {
        return Ok((bottom, Vec::new()));
    }
    let items = if has_facts { typed_facts(run, node, text) } else { typed_bindings(run, node, text)? };
    let mut parts = Vec::new();
    let mut spellings = Vec::new();
    let mut slips = Vec::new();
    let known = LazyCell::new(|| known_parts(run, node));
    for (name, value) in &items {
        let mut part = run.part(node, name);
        if part.is_none() && slips.len() == MOST_SLIPS {
            break;
        }
        if part.is_none() {
            if has_facts {
                check_form(run, &known, name, text.contains('{'))?;
            }
            let (slip, meant) = misnamed(run, node, &known, name, if has_facts { "fact" } else { "variable" });
            slips.push(slip);
            part = meant;
        }
        let datum = match &part {
            _ if has_facts => Some(Datum::Member(true)),
            Some(part) => analysis.read_part(part, value, run.scope(node)),
            None => analysis.read_datum(&plain(value)),
        };
        if datum.is_none() && (typed::is_bottom(value) || typed::is_empty_set(value) || value == "{}") {
            return Ok((bottom, slips));
        }
        let Some(part) = part else { continue };
        let spelling = if value.is_empty() { name } else { value };
        let Some(datum) = datum else { return Err(Error::new(impossible(run, node, &part, spelling))) };
        parts.push((part, datum));
        spellings.push(spelling);
    }
    let value = analysis.assemble(&parts).map_err(|index| impossible(run, node, &parts[index].0, spellings[index]))?;
    Ok((value, slips))
}

/// What to say of a `spelling` that is no value of the part.
fn impossible(run: &LatticeRun, node: NodeId, part: &AnyPart, spelling: &str) -> String {
    let hint = if spelling.contains(['=', '↦']) && spelling.contains(' ') {
        "; put commas between variables".to_string()
    } else if let Some(example) = example(run, node, part) {
        format!("; an example is {}", quoted(&example.pretty()))
    } else {
        String::new()
    };
    format!("{} is not a possible value here{hint}", quoted(spelling))
}

/// A value that a variable may have, other than ⊤ if one is found. It is not taken from A, which has the answer.
fn example(run: &LatticeRun, node: NodeId, part: &AnyPart) -> Option<Datum> {
    let analysis = run.analysis();
    if analysis.kind() == ValueKind::Facts {
        return None;
    }
    let read = |text: &str| analysis.read_part(part, text, run.scope(node));
    let is_telling = |datum: &Datum| {
        !datum.is_top() && *datum != Datum::Bottom && analysis.assemble(&[(part.clone(), datum.clone())]).is_ok()
    };
    if let Some(datum) = EXAMPLES.into_iter().filter_map(read).find(is_telling) {
        return Some(datum);
    }
    // A user's lattice may have only elements with names of their own. Its least one tends to come first.
    let (elements, _) = analysis.user_rules().and_then(|rules| rules.elements(LISTED_ELEMENTS)).unwrap_or_default();
    elements.iter().rev().map(|element| analysis.part_value(element, part)).find(is_telling).or_else(|| read("top"))
}

/// Fails if the text does not even look like a fact of this analysis. That is a matter of notation, and no slip.
fn check_form(run: &LatticeRun, known: &BTreeSet<String>, text: &str, is_in_braces: bool) -> Result<()> {
    let form = typed::form(text);
    let has = |form: Form| known.iter().any(|fact| typed::form(fact) == form);
    let is_variable = || run.program().variables.iter().any(|variable| variable.name == text);
    let is_numbered = text.ends_with(|c: char| c.is_numeric() || c == '?');
    let is_bits = text.chars().all(|c| "01 ".contains(c)) && (text.starts_with('0') || !has(Form::Number));
    let fits = match form {
        _ if is_bits => {
            let hint = "it needs a line such as `order: …` that lists the facts";
            return Err(Error::new(format!("{} looks like a bit vector; {hint}", quoted(text))));
        }
        // A word such as `ditto`.
        Form::Name if !is_in_braces && text.len() > 2 && !is_numbered && !is_variable() => false,
        Form::Name if has(Form::Expression) && is_variable() => true,
        Form::Name if has(Form::Pair) && is_numbered => true,
        // The Dragon Book's `d3` may also be written as a pair.
        Form::Pair if has(Form::Name) && run.program().book == Book::Dragon => true,
        Form::Pair | Form::Expression | Form::Name | Form::Number => known.is_empty() || has(form),
        Form::Other => has(form),
    };
    let example = known.first().map_or(String::new(), |fact| format!(" such as {}", quoted(fact)));
    if fits { Ok(()) } else { Err(Error::new(format!("found {}, and expected a fact{example}", quoted(text)))) }
}

/// The facts of a set, each with an empty value.
fn typed_facts(run: &LatticeRun, node: NodeId, text: &str) -> Vec<(String, String)> {
    let mut text = text.to_string();
    if text.contains(['<', '⟨']) {
        text = text.replace(['<', '⟨'], "(").replace(['>', '⟩'], ")");
    }
    let is_known = |word: &str| run.part(node, word).is_some();
    // A variable may be called `phi` or `empty`.
    if typed::is_empty_set(&text) && is_known(text.trim()) {
        text = format!("{{{text}}}");
    }
    let mut facts: Vec<String> = Vec::new();
    for fact in typed::items(&text) {
        // `{∅}` is a common way to write ∅.
        if typed::is_empty_set(fact) && !is_known(fact) {
            continue;
        }
        // `{x y}` lists two facts, but `{a + b}` one.
        if fact.contains(char::is_whitespace) && !is_known(fact) && fact.split_whitespace().all(is_known) {
            facts.extend(fact.split_whitespace().map(String::from));
        } else if let Some(pairs) = typed::pairs(fact).filter(|_| !is_known(fact)) {
            facts.extend(pairs);
        } else {
            facts.push(fact.to_string());
        }
    }
    facts.into_iter().map(|fact| (fact, String::new())).collect()
}

/// The variables of a state with their values. Where there is one variable, its value alone will do.
fn typed_bindings(run: &LatticeRun, node: NodeId, text: &str) -> Result<Vec<(String, String)>> {
    if plain(text) == "top" {
        return Ok(Vec::new());
    }
    let Some(bindings) = typed::items(text).into_iter().map(typed::binding).collect::<Option<Vec<_>>>() else {
        return match blank(run, node).keys().as_slice() {
            [only] => Ok(vec![(only.clone(), text.to_string())]),
            _ => Err(Error::new(format!("{} is not a state such as `x ↦ 1, y ↦ ⊤`", quoted(text)))),
        };
    };
    let mut seen = BTreeMap::new();
    for (name, value) in &bindings {
        if seen.insert(squeezed(name), plain(value)).is_some_and(|earlier| earlier != plain(value)) {
            return Err(Error::new(format!("{} is given twice, with different values", quoted(name))));
        }
    }
    Ok(bindings.into_iter().map(|(name, value)| (name.to_string(), value.to_string())).collect())
}

/// The value that says nothing.
fn blank(run: &LatticeRun, node: NodeId) -> Shown {
    run.analysis().assemble(&[]).map_or(Shown::Unreachable, |value| run.show(node, &value))
}

/// What to say of a name that means nothing here, and the part that was plainly meant.
fn misnamed(
    run: &LatticeRun,
    node: NodeId,
    known: &BTreeSet<String>,
    name: &str,
    noun: &str,
) -> (String, Option<AnyPart>) {
    let Some(meant) = known.iter().find(|known| typed::is_rearranged(name, known)) else {
        return (unknown(noun, name, known.iter().map(String::as_str)), None);
    };
    let message = format!(
        "{} is not in the program; did you mean {}? Facts are compared as they are written",
        quoted(name),
        quoted(meant)
    );
    (message, run.part(node, meant))
}

/// Names to suggest: the variables, or the facts that some label of this scope has or generates.
fn known_parts(run: &LatticeRun, node: NodeId) -> BTreeSet<String> {
    let array = Array::new(run, When::Now);
    let mut names = BTreeSet::from_iter(blank(run, node).keys());
    for &node in run.program().procedures[run.scope(node)].nodes.iter().take(SEARCHED) {
        for side in Side::BOTH {
            names.extend(array.value(Cell::joined(node), side).keys());
        }
        if let Some(sets) = run.kill_gen(node) {
            names.extend(sets.kill.keys());
            names.extend(sets.generate.keys());
        }
    }
    names
}
