//! `show FILE loops`: the natural loops, with their invariants and induction variables.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::grid::Grid;
use super::show::Listing;
use crate::analysis::loops::{Induction, Loops};
use crate::base::error::{Error, Result};
use crate::base::text::{grouped, join};
use crate::flow::forest::LoopId;
use crate::flow::{Graph, Label, NodeId, Program};

/// A nest of n loops has n²/2 nodes in all its bodies.
const MAX_LISTED: usize = 5_000_000;

/// Nodes are those of the graph that is shown, but invariants are always statements.
pub struct Described {
    pub head: Label,
    /// The head of the next loop round it.
    pub parent: Option<Label>,
    pub depth: usize,
    pub body: Vec<String>,
    pub back_edges: Vec<[Label; 2]>,
    /// Each with its text.
    pub invariant: Vec<(String, String)>,
    pub basic: BTreeSet<String>,
    /// Each with its meaning: `(u,i,4,0)` and `u = 4 * i`.
    pub derived: Vec<(String, String)>,
}

pub struct Survey {
    /// Each before those inside it.
    pub loops: Vec<Described>,
    /// The nodes of each irreducible cycle, and those at which it can be entered.
    pub irreducible: Vec<[Vec<String>; 2]>,
}

pub fn set(names: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let names = join(names, ", ");
    if names.is_empty() { "∅".to_string() } else { format!("{{{names}}}") }
}

fn names(graph: &Graph, nodes: impl Iterator<Item = NodeId>) -> Vec<String> {
    let mut nodes: Vec<NodeId> = nodes.collect();
    nodes.sort_unstable_by_key(|&node| graph.rank(node));
    nodes.dedup();
    nodes.into_iter().map(|node| graph.label(node).to_string()).collect()
}

fn describe(graph: &Program, loops: &Loops, own: LoopId, body: &[NodeId]) -> Described {
    let Loops { program, forest, .. } = loops;
    let induction = Induction::new(loops, usize::MAX);
    let label = |node: NodeId| graph.label(graph.node_with(node));
    let head = forest[own].head;
    let mut tails = forest[own].tails.clone();
    tails.sort_unstable();
    let mut described = Described {
        head: label(head),
        parent: forest[own].parent.map(|parent| label(forest[parent].head)),
        depth: forest[own].depth,
        body: names(graph, body.iter().map(|&node| graph.node_with(node))),
        back_edges: tails.into_iter().map(|tail| [label(tail), label(head)]).collect(),
        invariant: Vec::new(),
        basic: BTreeSet::new(),
        derived: Vec::new(),
    };
    for &node in body {
        let scope = program.scope(node);
        if loops.is_invariant(node, own) {
            described.invariant.push((program.label(node).to_string(), program.text(node)));
        }
        described.basic.extend(induction.basic_at(own, node).map(|variable| program.name_in(variable, scope)));
        if let Some((variable, linear)) = induction.derived_at(own, node) {
            let name = program.name_in(variable, scope);
            let triple = format!("({name},{})", induction.text(&linear, node));
            described.derived.push((triple, format!("{name} = {}", program.show(&linear.whole, scope))));
        }
    }
    described
}

impl Survey {
    pub fn new(graph: &Program) -> Result<Self> {
        let loops = Loops::new(graph.statements());
        let forest = &loops.forest;
        if forest.innermost.iter().flatten().map(|&own| forest[own].depth).sum::<usize>() > MAX_LISTED {
            let message = format!("the bodies of the loops pass the limit of {} entries", grouped(MAX_LISTED));
            return Err(Error::new(message).in_file(&graph.source.name));
        }
        let shown = |nodes: Vec<NodeId>| names(graph, nodes.into_iter().map(|node| graph.node_with(node)));
        Ok(Self {
            loops: forest.ids().map(|own| describe(graph, &loops, own, &forest.body(own))).collect(),
            irreducible: forest
                .irreducible()
                .into_iter()
                .map(|cycle| [cycle.nodes, cycle.entries].map(shown))
                .collect(),
        })
    }
}

pub fn listing(graph: &Program) -> Result<Listing> {
    let Survey { loops, irreducible } = Survey::new(graph)?;
    let firsts = |pairs: &[(String, String)]| pairs.iter().map(|(first, _)| first.clone()).collect::<Vec<_>>();
    let data = |own: &Described| {
        json!({
            "head": own.head, "body": own.body, "back_edges": own.back_edges, "parent": own.parent, "depth": own.depth,
            "invariant": firsts(&own.invariant), "basic": own.basic, "derived": firsts(&own.derived),
        })
    };
    let data = json!({
        "version": 1,
        "loops": loops.iter().map(data).collect::<Value>(),
        "reducible": irreducible.is_empty(),
        "irreducible": irreducible.iter().map(|[nodes, entries]| json!({"nodes": nodes, "entries": entries})).collect::<Value>(),
    });
    let row = |own: &Described| {
        vec![
            own.head.to_string(),
            own.parent.as_ref().map_or(String::new(), Label::to_string),
            set(&own.body),
            join(own.back_edges.iter().map(|[from, to]| format!("({from},{to})")), ", "),
            join(firsts(&own.invariant), ", "),
            join(&own.basic, ", "),
            join(firsts(&own.derived), ", "),
        ]
    };
    let title = match loops.iter().any(|own| !own.derived.is_empty()) {
        _ if loops.is_empty() => "There is no natural loop",
        true => "Natural loops; (u,i,a,b) says that u = a * i + b",
        false => "Natural loops",
    };
    let header = ["head", "inside", "body", "back edges", "invariant", "basic", "derived"];
    let mut grids = vec![Grid::new(title, header, loops.iter().map(row))];
    if !irreducible.is_empty() {
        let rows = irreducible.iter().map(|cycle| cycle.iter().map(set).collect());
        grids.push(Grid::new(
            "These cycles have no head, as each has several ways in",
            ["irreducible", "entered at"],
            rows,
        ));
    }
    Ok(Listing::new(data, grids))
}
