//! Examples of how to write an answer, for quizzes and for blank tables.
//!
//! An example must not give the answer away. So it uses names and labels that the program does not have, and where
//! there are only a few possible values it lists them all.

use super::read;
use crate::base::text::{alternatives, join};
use crate::debugger::Debugger;
use crate::domain::datum::Datum;
use crate::domain::fact::Fact;
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::{Label, NodeId};
use crate::solver::Strategy;

/// The most values that are listed.
const LISTED: usize = 8;
/// How many steps and labels are searched for a value whose form an example can copy.
const SEARCHED: usize = 200;

/// `like {u+v, v*w}, or {}`. It moves the run.
pub fn value_example(debugger: &mut Debugger) -> String {
    for step in [0, SEARCHED] {
        debugger.go(step);
        let table = debugger.engine().table(When::Now);
        for &node in debugger.program().by_label.iter().take(SEARCHED) {
            let mut values = Side::BOTH.map(|side| table.value(Cell::joined(node), side)).to_vec();
            if let Some(sets) = debugger.engine().kill_gen().map(|run| run.sets(node)) {
                values.extend([sets.kill, sets.generate]);
            }
            if let Some(value) = values.iter().find(|value| !value.keys().is_empty()) {
                return value_notation(debugger, node, [value, value], None);
            }
        }
    }
    value_notation(debugger, debugger.program().init, [&Shown::Unreachable; 2], None)
}

/// A row of a worklist table, in a sentence.
pub fn step_example(debugger: &Debugger) -> String {
    let prefix = if debugger.program().is_by_blocks() { "B" } else { "" };
    let [a, b, c] = unused_numbers(debugger).map(|number| format!("{prefix}{number}"));
    let tag = if debugger.program().has_procedures() {
        format!("<{}>", unused_numbers(debugger,)[2] + 1)
    } else {
        String::new()
    };
    let row = match debugger.options().solver {
        Strategy::Worklist => {
            format!("takes ({a},{b}){tag}, changes A[{b}]{tag} := value, and leaves W as ({b},{c}){tag} ({c},{a}){tag}")
        }
        Strategy::Nodes => {
            format!("takes {a}{tag}, changes A[{a}]{tag} := value, and leaves W as {b}{tag} {c}{tag}")
        }
        Strategy::RoundRobin | Strategy::Wto => format!("takes {a}{tag} and changes A[{a}]{tag} := value"),
        Strategy::Kleene => format!("changes A[{a}]{tag} := value; A[{b}]{tag} := value"),
    };
    let start = if debugger.options().solver.has_worklist() { " Row 0 has the first W." } else { "" };
    format!("A step {row}. If nothing changes, leave that cell empty.{start}")
}

/// For a cell that goes from `old` to `new`, or for one `variable` of it.
pub(super) fn value_notation(
    debugger: &Debugger,
    node: NodeId,
    [old, new]: [&Shown; 2],
    variable: Option<&str>,
) -> String {
    let [u, v, w] = unused_names(debugger);
    let keys = [old.keys(), new.keys()].concat();
    match (debugger.engine().kind(), variable) {
        (ValueKind::Facts, _) => {
            let facts = facts_like(debugger, old.facts().iter().chain(new.facts()).next());
            format!("like {{{}}}, or {{}}", join(facts, ", "))
        }
        (ValueKind::Visits, _) => format!("like {{{u}=0,{v}=1}} -> 2/7, {{{u}=1,{v}=1}} -> 5/7"),
        (ValueKind::LiveSets, _) => format!("like {{{u},{v}}} -> 2/7, {{{w}}} -> 5/7"),
        (ValueKind::States, Some(variable)) => {
            match sample_values(debugger, node, variable, new.datum(variable)).as_slice() {
                [] => format!("in the notation of its old value, {}", old.datum(variable)),
                [one] => format!("like {one}, or top"),
                all => format!("as {}", alternatives(all)),
            }
        }
        (ValueKind::States, None) => {
            let values = keys.first().map(|name| sample_values(debugger, node, name, &Datum::Bottom));
            let value = values.and_then(|values| values.into_iter().next()).unwrap_or("top".to_string());
            let relation = if debugger.engine().has_relations() { format!(", {u} - {v} <= 17") } else { String::new() };
            format!("like {{{u} -> {value}{relation}}}, or top, or bot")
        }
    }
}

/// For the items of W, which are edges or nodes.
pub(super) fn item_notation(debugger: &Debugger, holds_edges: bool) -> String {
    let prefix = if debugger.program().is_by_blocks() { "B" } else { "" };
    let [a, b, c] = unused_numbers(debugger).map(|number| format!("{prefix}{number}"));
    if holds_edges { format!("like ({a},{b}) ({a},{c}), or nothing") } else { format!("like {a} {b}, or nothing") }
}

/// One value that is not the `answer`, or all values if they are few. The analysis is asked which it can read.
fn sample_values(debugger: &Debugger, node: NodeId, variable: &str, answer: &Datum) -> Vec<String> {
    let read =
        |text: &str| read::value(debugger.engine(), node, &format!("{variable} ↦ {text}")).ok()?.get(variable).cloned();
    for text in ["[-17,+inf]", "[23,+inf]", "{-,0}", "{0,+}", "7Z+3", "9Z+4", "17", "23"] {
        let Some(datum) = read(text) else { continue };
        // `17` is also a way to write `[17,17]`, or the sign `+`, but is no example of those.
        if datum != *answer && datum.to_string() == text {
            return vec![text.to_string()];
        }
    }
    // The elements of a user's lattice are among the words of its rules.
    let rules = debugger.options().analysis.written.as_ref().map_or("", |written| &written.text);
    let words = rules.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let mut tried = std::collections::BTreeSet::from(["bot", "top"]);
    let mut values = Vec::new();
    for word in ["-", "0", "+", "<=0", ">=0"].into_iter().chain(words) {
        if tried.insert(word) && read(word).is_some_and(|datum| datum.to_string() == word) {
            values.push(word.to_string());
        }
    }
    if values.len() > LISTED {
        values.retain(|value| *value != answer.to_string());
        values.truncate(1);
    } else if !values.is_empty() && read("top").is_some_and(|datum| datum.to_string() == "top") {
        values.push("top".to_string());
    }
    values
}

/// Two facts of the same form as `fact`, about nothing in this program.
fn facts_like(debugger: &Debugger, fact: Option<&Fact>) -> [String; 2] {
    let names = unused_names(debugger);
    let numbers = unused_numbers(debugger);
    let word_like = |word: &str, index: usize| {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        // Labels, blocks and definitions are numbered. A variable such as `d1` is written in the program.
        let is_numbered = word == "?" || stem.is_empty() || (["B", "d"].contains(&stem) && !mentions(debugger, word));
        if is_numbered {
            format!("{}{}", stem.trim_matches('?'), numbers[index])
        } else if word.contains(['+', '-', '*', '/', '%']) {
            format!("{}{}{}", names[index % 2], ["+", "*"][index % 2], names[index % 2 + 1])
        } else {
            names[index].clone()
        }
    };
    match fact.and_then(Fact::halves) {
        Some((left, right)) => [0, 1].map(|at| format!("({},{})", word_like(left, at), word_like(right, at + 1))),

        None => [0, 1].map(|at| word_like(fact.map_or("x", Fact::name), at)),
    }
}

fn mentions(debugger: &Debugger, name: &str) -> bool {
    debugger.program().source.text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
}

fn unused_names(debugger: &Debugger) -> [String; 3] {
    let letters = ["u", "v", "w", "r", "s", "t"].into_iter().map(String::from);
    let mut names = letters.chain((1..).map(|number| format!("v{number}"))).filter(|name| !mentions(debugger, name));
    std::array::from_fn(|_| names.next().unwrap_or_default())
}

fn unused_numbers(debugger: &Debugger) -> [usize; 3] {
    let first = debugger.program().statements().nodes.len() / 10 * 10 + 11;
    let is_label = |number: &usize| {
        Label::parse(&number.to_string()).is_ok_and(|label| debugger.program().labelled(&label).is_some())
    };
    let mut numbers = (first..).filter(|number| !is_label(number));
    std::array::from_fn(|_| numbers.next().unwrap_or_default())
}
