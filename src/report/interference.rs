//! `show FILE interference`: each function's graph with its fewest colours, as tables, as DOT and as TikZ.

use std::f64::consts::TAU;
use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::grid::{Grid, one_line};
use super::show::Listing;
use crate::base::error::Result;
use crate::base::tex;
use crate::base::text::{count, join, width};
use crate::debugger::options::Options;
use crate::drawing::ring;
use crate::flow::Statements;
use crate::pass::interference::{Fewest, Interference, Scope, fewest, register_name, scopes};

/// Pale enough for black text. Further registers take them again.
const FILLS: [[u8; 3]; 8] = [
    [0xa9, 0xc8, 0xff],
    [0xff, 0xc9, 0x94],
    [0xb4, 0xe6, 0xae],
    [0xe3, 0xbc, 0xf7],
    [0xf7, 0xe8, 0x92],
    [0xa3, 0xe4, 0xe6],
    [0xfb, 0xb4, 0xbc],
    [0xd6, 0xd6, 0xd6],
];

/// The graph of one function.
pub struct Coloured {
    pub graph: Interference,
    pub fewest: Fewest,
    /// The variables that are no vertices, each with the reason.
    pub in_memory: Vec<(String, &'static str)>,
}

impl Coloured {
    pub fn new(program: &Statements, scope: &Scope, options: &Options) -> Result<Self> {
        let graph = Interference::new(program.body().clone(), scope, options.interference)?;
        let in_memory = scope.in_memory.iter().map(|&(id, why)| (program.name_in(id, scope.id), why)).collect();
        Ok(Self { fewest: fewest(&graph.neighbours), graph, in_memory })
    }

    /// Of each function. The one that the run starts in comes first.
    pub fn all(program: &Statements, options: &Options) -> Result<Vec<Self>> {
        let mut scopes = scopes(program, &options.live);
        if let Some(site) = program.caller.site {
            scopes.sort_by_key(|scope| scope.id != program.sites[site].callee);
        }
        scopes.iter().map(|scope| Self::new(program, scope, options)).collect()
    }

    /// `3 colours are needed`
    pub fn need(&self) -> String {
        let colours = count(self.fewest.count, "colour");
        match (self.fewest.is_exact, self.fewest.count) {
            (true, 1) => format!("{colours} is needed"),
            (true, _) => format!("{colours} are needed"),
            (false, _) => format!("{colours} will do, and perhaps fewer"),
        }
    }

    fn register(&self, vertex: usize) -> String {
        register_name(self.fewest.colours[vertex])
    }

    fn data(&self) -> Map<String, Value> {
        let graph = &self.graph;
        let registers =
            (0..graph.names.len()).map(|vertex| (graph.names[vertex].clone(), json!(self.register(vertex))));
        let fields = [
            ("edges", graph.edges().map(|edge| graph.edge_name(edge)).collect()),
            ("moves", graph.moves.iter().map(|&pair| graph.edge_name(pair)).collect()),
            ("colours", json!(self.fewest.count)),
            ("exact", json!(self.fewest.is_exact)),
            ("assignment", Value::Object(registers.collect())),
            ("memory", self.in_memory.iter().map(|(name, _)| name.as_str()).collect()),
        ];
        fields.into_iter().map(|(name, value)| (name.to_string(), value)).collect()
    }
}

fn set<'a>(members: impl Iterator<Item = &'a String>) -> String {
    Some(join(members, ", ")).filter(|list| !list.is_empty()).map_or("∅".into(), |list| format!("{{{list}}}"))
}

pub fn listing(functions: &[Coloured]) -> Listing {
    let has_several = functions.len() > 1;
    let mut data = Map::from_iter([("version".to_string(), json!(1))]);
    data.extend(functions.iter().take(1).flat_map(Coloured::data));
    if has_several {
        let named = functions.iter().map(|own| (own.graph.function.clone(), Value::Object(own.data())));
        data.insert("functions".into(), Value::Object(named.collect()));
    }

    let mut variables = Vec::new();
    let mut sums = Vec::new();
    let mut in_memory = Vec::new();
    let row = |function: &str, cells: &[String]| {
        has_several.then(|| function.to_string()).into_iter().chain(cells.iter().cloned()).collect::<Vec<_>>()
    };
    for own in functions {
        let Interference { function, names, neighbours, moves, .. } = &own.graph;
        let mut partners = vec![Vec::new(); names.len()];
        for &(a, b) in moves {
            partners[a].push(&names[b]);
            partners[b].push(&names[a]);
        }
        for (vertex, others) in neighbours.iter().enumerate() {
            let around = set(others.iter().map(|&other| &names[other]));
            let copies = join(&partners[vertex], ", ");
            let cells = [names[vertex].clone(), others.len().to_string(), own.register(vertex), around, copies];
            variables.push(row(function, &cells));
        }
        let size = format!("{} and {}", count(names.len(), "variable"), count(own.graph.edge_count(), "edge"));
        sums.push(row(function, &[size, own.need()]));
        in_memory.extend(own.in_memory.iter().map(|(name, why)| row(function, &[name.clone(), why.to_string()])));
    }
    let header = |cells: &[&str]| row("function", &cells.iter().map(ToString::to_string).collect::<Vec<_>>());
    let mut grids = vec![
        Grid::new("", header(&["variable", "degree", "register", "neighbours", "moves"]), variables),
        Grid::new("", header(&["graph", "colours"]), sums),
    ];
    if !in_memory.is_empty() {
        grids.push(Grid::new("These stay in memory", header(&["name", "because"]), in_memory));
    }
    Listing::new(Value::Object(data), grids)
}

/// Moves are dashed.
pub fn write_dot(out: &mut dyn Write, functions: &[Coloured]) -> io::Result<()> {
    let escape = |text: &str| one_line(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let has_several = functions.len() > 1;
    // Only this layout keeps clusters apart.
    writeln!(out, "graph interference {{\n  layout={};", if has_several { "fdp" } else { "circo" })?;
    writeln!(out, "  node [style=filled, fontname=\"monospace\"];")?;
    for (at, own) in functions.iter().enumerate() {
        let graph = &own.graph;
        if has_several {
            writeln!(out, "  subgraph cluster_{at} {{\n  color=gray;\n  label=\"{}\";", escape(&graph.function))?;
        }
        let prefix = if has_several { format!("{}::", graph.function) } else { String::new() };
        let id = |vertex: usize| format!("\"{}{}\"", escape(&prefix), escape(&graph.names[vertex]));
        for (vertex, name) in graph.names.iter().enumerate() {
            let [red, green, blue] = FILLS[own.fewest.colours[vertex] % FILLS.len()];
            let label = format!("{}\\n{}", escape(name), own.register(vertex));
            writeln!(out, "  {} [label=\"{label}\", fillcolor=\"#{red:02x}{green:02x}{blue:02x}\"];", id(vertex))?;
        }
        for (a, b) in graph.edges() {
            writeln!(out, "  {} -- {};", id(a), id(b))?;
        }
        for (a, b) in graph.free_moves() {
            writeln!(out, "  {} -- {} [style=dashed];", id(a), id(b))?;
        }
        if has_several {
            writeln!(out, "  }}")?;
        }
    }
    writeln!(out, "}}")
}

/// A picture for each function, with the vertices on a circle. It needs only the `tikz` package.
pub fn write_tikz(out: &mut dyn Write, functions: &[Coloured]) -> io::Result<()> {
    for (at, own) in functions.iter().enumerate() {
        let graph = &own.graph;
        let order = ring::order(graph.names.len(), graph.edges().chain(graph.free_moves()));
        // In em. Each vertex stands outside the circle, so that no edge crosses it.
        let size = 0.53 * graph.names.iter().map(|name| width(name)).max().unwrap_or(0).max(3) as f64 + 1.0;
        let angle = TAU / order.len().max(3) as f64;
        let radius = ((size + 2.5) / angle).clamp(3.5, 700.0);
        let across = 2.0 * (radius + size) + 1.0;
        writeln!(out, "{}\\begin{{tikzpicture}}[x=1em, y=1em, font=\\ttfamily,", if at > 0 { "\n" } else { "" })?;
        writeln!(out, "    scale={{min(1, \\linewidth/1em/{across:.1})}}, transform shape,")?;
        writeln!(out, "    vertex/.style={{draw, rounded corners=0.3em, align=center, minimum width=2.2em}}]")?;
        for (place, &vertex) in order.iter().enumerate() {
            let [red, green, blue] = FILLS[own.fewest.colours[vertex] % FILLS.len()];
            let fill = format!("fill={{rgb,255:red,{red};green,{green};blue,{blue}}}");
            let degrees = 90.0 - 360.0 * place as f64 / order.len() as f64;
            let text =
                format!("{}\\\\[-0.4ex]\\scriptsize {}", tex::escape(&graph.names[vertex]), own.register(vertex));
            writeln!(out, "  \\coordinate (v{vertex}) at ({degrees:.2}:{radius:.2});")?;
            let anchor = (degrees + 180.0).rem_euclid(360.0).round();
            writeln!(out, "  \\node[vertex, anchor={anchor}, {fill}] at (v{vertex}) {{{text}}};")?;
        }
        for (a, b) in graph.edges() {
            writeln!(out, "  \\draw (v{a}) -- (v{b});")?;
        }
        for (a, b) in graph.free_moves() {
            writeln!(out, "  \\draw[dashed] (v{a}) -- (v{b});")?;
        }
        if functions.len() > 1 {
            writeln!(out, "  \\node[below=1ex] at (current bounding box.south) {{{}}};", tex::escape(&graph.function))?;
        }
        writeln!(out, "\\end{{tikzpicture}}")?;
    }
    Ok(())
}
