//! `show FILE aliases`: may two pointers be equal here, and must they?

use std::rc::Rc;

use serde_json::{Map, json};

use super::grid::Grid;
use super::show::Listing;
use crate::base::error::Result;
use crate::context::Policy;
use crate::debugger::pointers::aliases;
use crate::domain::shown::Shown;
use crate::flow::{Program, VarId};

pub fn listing(graph: &Rc<Program>, policy: Policy) -> Result<Listing> {
    let program = graph.grouping.as_ref().map_or(graph, |grouping| &grouping.statements);
    let (found, mut labels, mut rows) = (aliases(program, policy)?, Map::new(), Vec::new());
    for &node in &program.by_label {
        let name = |variable: VarId| program.name_in(variable, program.nodes[node].scope);
        let [may, must] = [&found[node].may, &found[node].must]
            .map(|pairs| Shown::Set(pairs.iter().map(|&(p, q)| format!("({},{})", name(p), name(q))).collect()));
        rows.push(vec![program.label(node).to_string(), program.text(node), may.text(), must.text()]);
        labels.insert(program.label(node).to_string(), json!({"may": may, "must": must}));
    }
    let grid = Grid::new("Aliases at each entry", ["label", "block", "may", "must"], rows);
    Ok(Listing::new(json!({"version": 1, "labels": labels}), vec![grid]))
}
