//! What `show` prints: the program's structure, and the analysis before it runs.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::grid::{Grid, write_all};
use super::json::member_labels;
use super::page::Page;
use super::{Format, write_data};
use crate::analysis::KillGen;
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::text::join;
use crate::debugger::Debugger;
use crate::drawing::hasse;
use crate::engine::data::Cell;
use crate::flow::Graph;
use crate::flow::{Block, Edge, EdgeKind, Label, NodeId, Program};
use crate::prob::BlockOperator;

/// One thing, as data and as tables, and as a drawing if it has one.
pub struct Listing {
    data: Value,
    grids: Vec<Grid>,
    drawing: Vec<String>,
}

impl Listing {
    pub fn new(data: Value, grids: Vec<Grid>) -> Self {
        Self { data, grids, drawing: Vec::new() }
    }

    pub fn write(&self, out: &mut dyn Write, format: Format, columns: usize) -> io::Result<()> {
        match format {
            Format::Json | Format::Yaml => write_data(out, format, &self.data),
            Format::Text if !self.drawing.is_empty() => {
                self.drawing.iter().try_for_each(|line| Page::Text(columns).paragraph(out, line))
            }
            Format::Csv => write_all(out, format, columns, &self.grids[..1]),
            Format::Text | Format::Markdown | Format::Latex => write_all(out, format, columns, &self.grids),
        }
    }
}

fn by_label(program: &Graph, value: impl Fn(NodeId) -> Value) -> Map<String, Value> {
    program.by_label.iter().map(|&node| (program.label(node).to_string(), value(node))).collect()
}

pub fn labels(graph: &Program) -> Listing {
    let program = graph.statements();
    let line_ends: Vec<usize> = program.source.text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |node: NodeId| line_ends.partition_point(|&at| at < program.mark(node).span.start) + 1;
    let text = |node: NodeId| match *program.block(node) {
        Block::Entry if program.procedures[program.nodes[node].scope].is_function => program.text(node),
        Block::Entry | Block::Exit => {
            format!("{} {}", program.text(node), program.procedures[program.nodes[node].scope].name)
        }
        _ => program.text(node),
    };
    let mut data = json!({"version": 1, "labels": by_label(program, |node| json!({"block": program.text(node), "line": line(node)}))});
    let mut grid = Grid::new("", ["label", "block", "line"], []);
    for &node in &program.by_label {
        let mut row = vec![program.label(node).to_string(), text(node), line(node).to_string()];
        if graph.is_by_blocks() {
            row.push(graph.label(graph.node_with(node)).to_string());
        }
        grid.rows.push(row);
    }
    if graph.is_by_blocks() {
        grid.header.push("basic block".to_string());
        data["blocks"] = by_label(graph, |node| json!({"labels": member_labels(graph, node)})).into();
    }
    Listing::new(data, vec![grid])
}

pub fn flow(program: &Program) -> Listing {
    let label = |node: NodeId| program.label(node);
    let finals: Vec<Label> = program.finals.iter().map(|&(node, _)| label(node)).collect();
    let edges: Vec<[Label; 2]> = program.edges.iter().map(|edge| [label(edge.from), label(edge.to)]).collect();
    let gates = program.sites.iter().map(|site| {
        [site.call, program.procedures[site.callee].entry(), program.procedures[site.callee].exit(), site.back]
            .map(label)
    });
    let interflow: Vec<[Label; 4]> = gates.collect();
    let set = |members: String| if members.is_empty() { "∅".to_string() } else { format!("{{{members}}}") };
    let edge = |edge: &Edge| {
        program.edge_text(edge.from, edge.to, matches!(edge.kind, EdgeKind::Call(_) | EdgeKind::Return(_)))
    };
    let mut rows = vec![
        ("init", label(program.init).to_string()),
        ("final", set(join(&finals, ", "))),
        ("flow", set(join(program.edges.iter().map(edge), ", "))),
    ];
    if program.has_procedures() {
        let tuples = interflow.iter().map(|labels| format!("({})", join(labels, ",")));
        rows.push(("interflow", set(join(tuples, ", "))));
    }
    let data =
        json!({"version": 1, "init": label(program.init), "final": finals, "flow": edges, "interflow": interflow});
    Listing::new(
        data,
        vec![Grid::new("", ["function", "value"], rows.into_iter().map(|(name, value)| vec![name.to_string(), value]))],
    )
}

pub fn kill_gen(debugger: &Debugger) -> Result<Listing> {
    let engine = debugger.engine();
    let program = debugger.program();
    let Some(run) = engine.kill_gen() else {
        let message = format!("there are no kill and gen sets for {}", debugger.options().analysis.title);
        return Err(Error::new(message).hint("choose -a ae, rd, vb, lv or dom, or use `show FILE equations`"));
    };
    let row = |&node: &NodeId| {
        let KillGen { kill, generate } = run.sets(node);
        vec![program.label(node).to_string(), program.text(node), kill.text(), generate.text()]
    };
    let of_statement = |node: NodeId| {
        let KillGen { kill, generate } = run.sets_as_data(node, true);
        json!({"kill": kill, "gen": generate})
    };
    let of_block = |node: NodeId| {
        let KillGen { kill, generate } = run.sets_as_data(node, false);
        json!({"labels": member_labels(program, node), "kill": kill, "gen": generate})
    };
    let mut data = json!({"version": 1, "labels": by_label(program.statements(), of_statement)});
    if program.is_by_blocks() {
        data["blocks"] = by_label(program, of_block).into();
    }
    Ok(Listing::new(data, vec![Grid::new("", ["label", "block", "kill", "gen"], program.by_label.iter().map(row))]))
}

/// A matrix with its rows named and its columns numbered like them.
pub fn matrix(operator: &BlockOperator) -> Grid {
    let cell = |weight: &crate::base::weight::Weight| if weight.is_zero() { "·".to_string() } else { weight.brief(7) };
    let row = |(index, (state, weights)): (usize, (&String, &Vec<_>))| {
        [format!("{:>2} {{{state}}}", index + 1)].into_iter().chain(weights.iter().map(cell)).collect()
    };
    let header =
        [operator.symbol.clone()].into_iter().chain((1..=operator.states.len()).map(|column| column.to_string()));
    Grid::new(
        &format!("{}: {}", operator.symbol, operator.note),
        header,
        operator.states.iter().zip(&operator.rows).enumerate().map(row),
    )
}

pub fn equations(debugger: &Debugger) -> Listing {
    let engine = debugger.engine();
    let program = debugger.program();
    let equations = engine.equations();
    let mut data = json!({"version": 1, "equations": equations.iter().map(|[left, right]| json!({"left": left, "right": right})).collect::<Value>()});
    let mut grids = vec![Grid::new("", ["unknown", "equals"], equations.into_iter().map(Vec::from))];
    if let Some(weights) = engine.probabilities() {
        let rows = |operator: &BlockOperator| {
            operator.rows.iter().map(|row| row.iter().map(ToString::to_string).collect::<Value>()).collect::<Value>()
        };
        let operators: IndexVec<NodeId, BlockOperator> =
            program.nodes.ids().map(|node| weights.operator(node)).collect();
        data["operators"] = Value::Object(by_label(
            program,
            |node| json!({"states": operators[node].states, "rows": rows(&operators[node])}),
        ));
        let is_identity =
            |operator: &BlockOperator| operator.rows.iter().enumerate().all(|(index, row)| row[index].to_f64() == 1.0);
        grids.extend(
            program
                .by_label
                .iter()
                .map(|&node| &operators[node])
                .filter(|operator| operator.factors.is_empty() && !is_identity(operator))
                .map(matrix),
        );
    }
    Listing::new(data, grids)
}

pub fn lattice(debugger: &Debugger, columns: usize) -> Result<Listing> {
    let poset = debugger.engine().ordered().map(|lattice| lattice.poset(Cell::joined(debugger.program().init), None));
    let mut poset = poset.ok_or_else(|| {
        Error::new("the probabilistic analyses have a vector space, not a lattice").hint("use `show FILE equations`")
    })?;
    poset.path.clear();
    let covers: Vec<[&String; 2]> =
        poset.covers.iter().map(|&(lower, upper)| [&poset.names[lower], &poset.names[upper]]).collect();
    let data = json!({"version": 1, "caption": poset.caption, "elements": poset.names, "covers": covers});
    let grid = Grid::new(
        &poset.caption,
        ["element", "lies under"],
        covers.iter().map(|pair| pair.map(String::clone).to_vec()),
    );
    let diagram = hasse::draw(&poset, columns.min(76), 24, &str::to_string);
    let lines = diagram.lines.iter().map(|line| line.text().trim_end().to_string());
    Ok(Listing {
        data,
        grids: vec![grid],
        drawing: [poset.caption.clone(), String::new()].into_iter().chain(lines).collect(),
    })
}
