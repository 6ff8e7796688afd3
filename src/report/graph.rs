//! The flow graph for other tools: Graphviz's DOT, and TikZ.

use std::io::{self, Write};

use super::grid::one_line;
use super::latex;
use super::layout::{Metrics, Outline, Point, STUB_ARROW, lay_out};
use crate::base::index::{Idx, IndexVec};
use crate::base::text::{join, width};

use crate::debugger::Debugger;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::{Block, EdgeKind, MAIN, NodeId, Program};

/// A block as its box shows it.
pub fn caption(program: &Program, node: NodeId) -> String {
    let (block, scope) = (&program.nodes[node].block, program.nodes[node].scope);
    match block {
        Block::Entry => format!("proc {}", program.procedures[scope].name),
        _ => program.text(node),
    }
}

/// Each block's lines: its caption, between its entry and exit values if a solved run is given.
fn boxes(program: &Program, solved: Option<&Debugger>) -> IndexVec<NodeId, Vec<String>> {
    let table = solved.map(|debugger| debugger.engine().table(When::Now));
    let value = |node: NodeId, side: Side| table.as_ref().map(|table| table.value(Cell::joined(node), side).brief(12));
    let lines = |node: NodeId| {
        [
            value(node, Side::Entry),
            Some(format!("{}: {}", program.label(node), caption(program, node))),
            value(node, Side::Exit),
        ]
    };
    program.nodes.ids().map(|node| lines(node).into_iter().flatten().collect()).collect()
}

/// A test's `T` or `F`, with its probability if the run has one.
pub fn tag(solved: Option<&Debugger>, test: NodeId, outcome: bool) -> String {
    let chance = solved.and_then(|debugger| debugger.engine().probabilities()?.branch(test, outcome));
    format!(
        "{}{}",
        if outcome { 'T' } else { 'F' },
        chance.map_or(String::new(), |chance| format!(" {}", chance.brief(6)))
    )
}

pub fn write_dot(out: &mut dyn Write, program: &Program, solved: Option<&Debugger>) -> io::Result<()> {
    let escape = |text: &str| one_line(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let boxes = boxes(program, solved);
    writeln!(out, "digraph flow {{\n  node [shape=box, fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];")?;
    for (id, procedure) in program.procedures.enumerated() {
        if id != MAIN {
            writeln!(out, "  subgraph cluster_{} {{\n  color=gray;", id.index())?;
        }
        for &node in &procedure.nodes {
            let rounded = if matches!(program.closing(node), Block::Test(_)) { ", style=rounded" } else { "" };
            let last = if program.finals.binary_search_by_key(&node, |&(last, _)| last).is_ok() {
                ", peripheries=2"
            } else {
                ""
            };
            writeln!(
                out,
                "  {} [label=\"{}\"{rounded}{last}];",
                program.label(node),
                join(boxes[node].iter().map(|line| escape(line)), "\\n")
            )?;
        }
        out.write_all(if id == MAIN { b"" } else { b"  }\n" })?;
    }
    writeln!(out, "  start [shape=point];\n  start -> {};", program.label(program.init))?;
    for edge in &program.edges {
        let style = match edge.kind {
            EdgeKind::Plain => String::new(),
            EdgeKind::Branch(outcome) => format!(" [label=\" {}\"]", tag(solved, edge.from, outcome)),
            EdgeKind::Call(_) => " [style=dashed, label=\" call\"]".to_string(),
            EdgeKind::Return(_) => " [style=dashed, label=\" return\"]".to_string(),
        };
        writeln!(out, "  {} -> {}{style};", program.label(edge.from), program.label(edge.to))?;
    }
    writeln!(out, "}}")
}

/// A picture with the debugger's own layout, in units of one typewriter character. It needs only the `tikz` package.
pub fn write_tikz(out: &mut dyn Write, program: &Program, solved: Option<&Debugger>) -> io::Result<()> {
    let boxes = boxes(program, solved);
    // Symbols and escapes are set wider than a letter.
    let columns = |line: &String| {
        width(line)
            + line
                .chars()
                .map(|c| {
                    if c.is_ascii() {
                        0
                    } else if latex::escape(&c.to_string()).contains("U+") {
                        5
                    } else {
                        1
                    }
                })
                .sum::<usize>()
    };
    let widths: IndexVec<NodeId, usize> =
        boxes.iter().map(|lines| lines.iter().map(columns).max().unwrap_or(0) + 5).collect();
    let layout = lay_out(
        program,
        &Metrics {
            widths: &widths,
            box_height: 3,
            lane_gap: 2,
            tag_width: if solved.is_some() { 8 } else { 1 },
            page_width: 90,
        },
    );
    let (row, half) = if solved.is_some() { (1.9, 1.05) } else { (1.0, 0.8) };
    writeln!(out, "\\begin{{tikzpicture}}[x=0.525em, y=-{row}em, >=stealth, font=\\ttfamily, rounded corners=1pt]")?;
    for (node, &Outline { left, right, top, .. }) in layout.frames.enumerated() {
        let round = if matches!(program.closing(node), Block::Test(_)) { "[rounded corners=6pt]" } else { "" };
        let (middle, text) = (top as f64 + 1.0, join(boxes[node].iter().map(|line| latex::escape(line)), "\\\\"));
        writeln!(
            out,
            "  \\draw{round} ({left},{:.2}) rectangle node[align=center] {{{text}}} ({right},{:.2});",
            middle - half,
            middle + half
        )?;
    }
    for wire in &layout.wires {
        // The grid ends a wire in a box's own cell; here it must end on the border.
        let on_border = |(x, y): Point, node: Option<NodeId>| match node.map(|node| layout.frames[node]) {
            Some(frame) if y == frame.top + 1 => (x.clamp(frame.left, frame.right), y as f64),
            Some(frame) => (x, frame.top as f64 + 1.0 + half.copysign((y - frame.top - 1) as f64)),
            None => (x, y as f64),
        };
        let (first, last) = (wire.points[0], wire.points[wire.points.len() - 1]);
        let start = if wire.from.is_none() { (first.0, first.1 as f64 - 1.0) } else { on_border(first, wire.from) };
        let corners = wire.points[1..].iter().rev().skip(1).rev().map(|&(x, y)| (x, y as f64));
        let path = join(
            [start].into_iter().chain(corners).chain([on_border(last, wire.to)]).map(|(x, y)| format!("({x},{y:.2})")),
            " -- ",
        );
        let is_link = wire.from.is_some_and(|from| matches!(program.closing(from), Block::Call(_)));
        writeln!(out, "  \\draw[{}] {path};", if is_link { "dotted" } else { "->" })?;
    }
    for place in &layout.tags {
        let ((x, y), text) = (place.at, latex::escape(&tag(solved, place.test, place.outcome)));
        let anchor = if place.leftward { "east" } else { "west" };
        let is_under = !place.leftward && x == layout.frames[place.test].axis + 2;
        let y = y as f64 + if is_under { -0.5 } else { 0.4 };
        writeln!(
            out,
            "  \\node[anchor={anchor}, inner sep=0, font=\\scriptsize] at ({},{y}) {{{text}}};",
            if place.leftward { x + 1 } else { x - 1 }
        )?;
    }
    for stub in &layout.stubs {
        let (Outline { right, top, .. }, arrow) = (layout.frames[stub.node], if stub.outgoing { "->" } else { "<-" });
        writeln!(
            out,
            "  \\draw[{arrow}, densely dashed] ({right},{}) -- ++({STUB_ARROW},0) node[right, inner sep=1pt] {{{}}};",
            top + 1,
            latex::escape(&stub.text)
        )?;
    }
    writeln!(out, "\\end{{tikzpicture}}")
}
