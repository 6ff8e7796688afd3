//! What a compiler would do with the result: dead assignments, redundant expressions, and chains of definitions.

use serde_json::{Map, Value, json};

use super::grid::Grid;
use super::show::Listing;
use crate::analysis::{Conclusion, Subject};
use crate::base::error::{Error, Result};
use crate::base::sort::StableSort;
use crate::base::text::{join, quoted};
use crate::debugger::Debugger;
use crate::flow::Graph;
use crate::flow::NodeId;

const KINDS: [(&str, Conclusion); 3] =
    [("dead", Conclusion::Dead), ("redundant", Conclusion::Redundant), ("uninitialized", Conclusion::Uninitialized)];

/// Each conclusion that the analysis draws, with the statement that it is about and a sentence.
pub fn sentences(debugger: &Debugger) -> Vec<(Conclusion, NodeId, String)> {
    let program = debugger.program().statements();
    let mut all = Vec::new();
    for (_, kind) in KINDS {
        for (node, subject) in debugger.conclusions(kind).unwrap_or_default() {
            let name = quoted(&subject.name);
            let text = match kind {
                Conclusion::Dead => {
                    let caveat =
                        if program.can_fail(node) { ", but it can fail, so removing it may change a run" } else { "" };
                    format!("{} is dead: {name} is not live after it{caveat}", quoted(&program.text(node)))
                }
                Conclusion::Redundant => format!("{name} is redundant: it is already available"),
                Conclusion::Uninitialized | Conclusion::Chain => format!("{name} may be read before it has a value"),
            };
            all.push((kind, node, text));
        }
    }
    all
}

/// A line to stand under the table for each function whose rows are empty, as nothing calls it.
pub fn uncalled(debugger: &Debugger) -> Vec<String> {
    let program = debugger.program();
    let mut lines = Vec::new();
    for procedure in program.statements().uncalled().into_iter().filter(|_| debugger.engine().follows_flow()) {
        let procedure = &program.statements().procedures[procedure];
        let place = program.statement_place(procedure.entry());
        lines.push(format!("{place}: {} is never called; try --function {}", quoted(&procedure.name), procedure.name));
    }
    lines
}

/// The JSON field `conclusions`; `None` if the analysis draws none.
pub fn data(debugger: &Debugger) -> Option<Value> {
    let program = debugger.program().statements();
    let mut fields = Map::new();
    for (field, kind) in KINDS {
        let Some(found) = debugger.conclusions(kind) else { continue };
        let item = |(node, subject): (NodeId, Subject)| match kind {
            Conclusion::Dead => program.label(node).to_string(),
            Conclusion::Redundant | Conclusion::Uninitialized | Conclusion::Chain => {
                format!("({},{})", program.label(node), subject.name)
            }
        };
        let failing = found.iter().filter(|(node, _)| kind == Conclusion::Dead && program.can_fail(*node));
        let failing: Vec<String> = failing.map(|(node, _)| program.label(*node).to_string()).collect();
        fields.insert(field.to_string(), found.into_iter().map(item).collect());
        if !failing.is_empty() {
            fields.insert("can_fail".to_string(), failing.into());
        }
    }
    (!fields.is_empty()).then_some(Value::Object(fields))
}

fn definition_label(program: &Graph, subject: &Subject) -> String {
    subject.definition.map_or("?".to_string(), |node| program.label(node).to_string())
}

/// `show FILE chains`, from reaching definitions with the debugger's other options.
pub fn chains(debugger: &Debugger) -> Result<Listing> {
    let program = debugger.program().statements();
    let found = debugger.solved_with(&[("analysis", "rd")]).and_then(|solved| solved.conclusions(Conclusion::Chain));
    let found = found
        .ok_or_else(|| Error::new("reaching definitions met a limit").hint("try `solve FILE -a rd` to see which"))?;
    let chain = |(node, subject): &(NodeId, Subject)| {
        format!("({},{},{})", subject.name, definition_label(program, subject), program.label(*node))
    };
    let mut uses = Vec::new();
    for group in found.chunk_by(|a, b| a.0 == b.0 && a.1.name == b.1.name) {
        let node = group[0].0;
        let name = group[0].1.name.clone();
        let definitions = join(group.iter().map(|(_, subject)| definition_label(program, subject)), ", ");
        uses.push(vec![program.label(node).to_string(), program.text(node), name, definitions]);
    }
    let mut by_definition: Vec<_> = found.iter().collect();
    by_definition.order_by_key(|(_, subject)| (subject.definition.map(|node| program.label(node)), &subject.name));
    let mut definitions = Vec::new();
    for group in by_definition.chunk_by(|a, b| a.1.definition == b.1.definition && a.1.name == b.1.name) {
        let subject = &group[0].1;
        let text = subject.definition.map_or("at the start".to_string(), |node| program.text(node));
        let users = join(group.iter().map(|(node, _)| program.label(*node)), ", ");
        definitions.push(vec![definition_label(program, subject), text, subject.name.clone(), users]);
    }
    let grids = vec![
        Grid::new("Use-definition chains", ["label", "block", "reads", "defined at"], uses),
        Grid::new("Definition-use chains", ["label", "block", "defines", "used at"], definitions),
    ];
    Ok(Listing::new(json!({"version": 1, "chains": found.iter().map(chain).collect::<Vec<_>>()}), grids))
}
