//! The cells that a scene is about. A scene's `expect` names them, so A can bring them into view.

use serde_json::Value;

use crate::debugger::Debugger;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::{Label, NodeId};

#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    /// `None` is the value when the program has ended.
    pub cell: Option<(NodeId, Side)>,
    /// The variables, facts or relations that are named, as [`Shown::keys`](crate::domain::shown::Shown::keys) has them.
    pub keys: Vec<String>,
}

/// A mapping asks for some variables or weights, and anything else for the whole value.
pub fn of_expectation(debugger: &Debugger, wanted: &Value) -> Vec<Spot> {
    let engine = debugger.engine();
    let program = debugger.program();
    let table = engine.table(When::Now);
    let mut spots = Vec::new();
    let named = |wanted: &Value| wanted.as_object().map(|fields| fields.keys().cloned().collect::<Vec<_>>());
    let rows = &wanted[program.nouns()];
    for (label, row) in rows.as_object().into_iter().flatten() {
        let Some(node) = Label::parse(label).ok().and_then(|label| program.labelled(&label)) else { continue };
        for side in Side::BOTH {
            let own = row.get(side.name());
            let related = row["relations"].get(side.name());
            if own.is_none() && related.is_none() {
                continue;
            }
            let value = table.value(Cell::joined(node), side);
            let mut keys = own.map(|own| named(own).unwrap_or_else(|| value.keys())).unwrap_or_default();
            if related.is_some() {
                keys.extend(value.relations().iter().map(|relation| relation.subject()));
            }
            spots.push(Spot { cell: Some((node, side)), keys });
        }
    }
    if let Some((own, value)) = wanted.get("end").zip(table.end(false)) {
        spots.push(Spot { cell: None, keys: named(own).unwrap_or_else(|| value.keys()) });
    }
    spots
}
