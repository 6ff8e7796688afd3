//! `show FILE dominators`: the tree, the frontiers, the natural loops and the places of φ.

use serde_json::{Map, Value, json};

use super::grid::Grid;
use super::show::Listing;
use crate::base::error::{Error, Result};
use crate::base::sort::StableSort;
use crate::base::text::{grouped, join};
use crate::flow::forest::{Forest, LoopId};
use crate::flow::{NodeId, Program};

/// A path of n nodes has n²/2 dominators in all.
const MAX_LISTED: usize = 5_000_000;
/// Deeper levels of the tree are not indented any further.
const DEEPEST: usize = 24;

fn set(names: &[String]) -> String {
    if names.is_empty() { "∅".to_string() } else { format!("{{{}}}", join(names, ", ")) }
}

pub fn listing(program: &Program) -> Result<Listing> {
    let tree = Forest::new(program);
    let mut listed = 0;
    for node in program.nodes.ids() {
        listed += tree.of(node).count();
        if listed > MAX_LISTED {
            let message = format!("the dominators pass the limit of {} entries", grouped(MAX_LISTED));
            return Err(Error::new(message).in_file(&program.source.name).hint("--nodes blocks has fewer"));
        }
    }
    let names = |nodes: &mut dyn Iterator<Item = NodeId>| {
        let mut nodes: Vec<NodeId> = nodes.collect();
        nodes.order_by_key(|&node| program.rank(node));
        nodes.into_iter().map(|node| program.label(node).to_string()).collect::<Vec<_>>()
    };
    let frontiers = tree.frontiers();
    let phi = tree.phi_places(program);
    let mut nodes = Map::new();
    let mut rows = Vec::new();
    for &node in &program.by_label {
        let dominators = names(&mut tree.of(node));
        let frontier = names(&mut frontiers[node].iter().copied());
        let variables: Vec<String> =
            phi[node].iter().map(|&variable| program.name_in(variable, program.nodes[node].scope)).collect();
        let idom = tree.idom[node].map(|parent| program.label(parent));
        rows.push(vec![
            program.label(node).to_string(),
            if tree.is_reached(node) { set(&dominators) } else { "never reached".to_string() },
            idom.as_ref().map_or(String::new(), ToString::to_string),
            set(&frontier),
            join(&variables, ", "),
        ]);
        nodes.insert(
            program.label(node).to_string(),
            json!({"dominators": dominators, "idom": idom, "frontier": frontier, "phi": variables}),
        );
    }
    let mut heads: Vec<LoopId> = tree.ids().collect();
    heads.sort_unstable_by_key(|&own| tree[own].head);
    let listed_loop = |own: LoopId| (program.label(tree[own].head), names(&mut tree.body(own).into_iter()));
    let loops: Vec<_> = heads.into_iter().map(listed_loop).collect();
    let is_reducible = tree.is_reducible();
    let loop_data: Value = loops.iter().map(|(head, body)| json!({"head": head, "body": body})).collect();
    let data = json!({"version": 1, "nodes": nodes, "loops": loop_data, "reducible": is_reducible});
    let title = match (is_reducible, loops.is_empty()) {
        (true, true) => "There is no loop",
        (true, false) => "Natural loops; the graph is reducible",
        (false, _) => {
            "Natural loops; the graph is irreducible: some cycle can be entered at two nodes, and is not listed"
        }
    };
    let grids = vec![
        Grid::new("", ["node", "dominators", "idom", "frontier", "φ"], rows),
        Grid::new("The dominator tree", ["node"], tree.drawn(program, DEEPEST).into_iter().map(|line| vec![line])),
        Grid::new(title, ["head", "body"], loops.iter().map(|(head, body)| vec![head.to_string(), set(body)])),
    ];
    Ok(Listing::new(data, grids))
}
