//! The flow graph for other tools: Graphviz's DOT, and TikZ.

use std::io::{self, Write};

use super::grid::one_line;
use crate::base::index::{Idx, IndexVec};
use crate::base::tex;
use crate::base::text::{join, width};
use crate::debugger::Debugger;
use crate::drawing::layout::{Metrics, Outline, Point, STUB_ARROW, lay_out};
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::Statements;
use crate::flow::{Block, EdgeKind, Label, MAIN, NodeId, Program};

/// A node on one line.
pub fn caption(program: &Program, node: NodeId) -> String {
    if program.is_by_blocks() { program.text(node) } else { statement_caption(program.statements(), node) }
}

/// A statement as its box shows it.
pub fn statement_caption(program: &Statements, node: NodeId) -> String {
    let block = program.block(node);
    let scope = program.nodes[node].scope;
    match block {
        Block::Entry if program.procedures[scope].is_function => program.text(node),
        Block::Entry => format!("proc {}", program.procedures[scope].name),
        _ => program.text(node),
    }
}

/// A node's statements, each with its label.
pub fn listing(program: &Program, node: NodeId) -> impl Iterator<Item = (Label, String)> {
    let statements = program.statements();
    program.members(node).map(|member| (statements.label(member), statement_caption(statements, member)))
}

/// Each box's lines: a basic block's name, then the statements, between entry and exit values if a solved run is given.
fn boxes(program: &Program, solved: Option<&Debugger>) -> IndexVec<NodeId, Vec<String>> {
    let table = solved.map(|debugger| debugger.engine().table(When::Now));
    let value = |node: NodeId, side: Side| table.as_ref().map(|table| table.value(Cell::joined(node), side).brief(12));
    let lines = |node: NodeId| {
        let mut lines = Vec::from_iter(program.is_by_blocks().then(|| program.label(node).to_string()));
        lines.extend(value(node, Side::Entry));
        lines.extend(listing(program, node).map(|(label, text)| format!("{label}: {text}")));
        lines.extend(value(node, Side::Exit));
        lines
    };
    program.nodes.ids().map(lines).collect()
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
    // A block's name may be one of DOT's keywords, or `start`.
    let name = |node: NodeId| match program.label(node) {
        Label::Number(number) => number.to_string(),
        Label::Name(name) if &*name == "start" => "\"block start\"".to_string(),
        Label::Name(name) => format!("\"{}\"", escape(&name)),
    };
    // `\l` ends a line that is set flush left.
    let (between, after) = if program.is_by_blocks() { ("\\l", "\\l") } else { ("\\n", "") };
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
                "  {} [label=\"{}{after}\"{rounded}{last}];",
                name(node),
                join(boxes[node].iter().map(|line| escape(line)), between)
            )?;
        }
        if id != MAIN {
            writeln!(out, "  }}")?;
        }
    }
    writeln!(out, "  start [shape=point];\n  start -> {};", name(program.init))?;
    for edge in &program.edges {
        let style = match edge.kind {
            EdgeKind::Plain => String::new(),
            EdgeKind::Branch(outcome) => format!(" [label=\" {}\"]", tag(solved, edge.from, outcome)),
            EdgeKind::Call(_) => " [style=dashed, label=\" call\"]".to_string(),
            EdgeKind::Return(_) => " [style=dashed, label=\" return\"]".to_string(),
        };
        writeln!(out, "  {} -> {}{style};", name(edge.from), name(edge.to))?;
    }
    writeln!(out, "}}")
}

/// The typewriter characters in a line of LaTeX's `article`.
const PAGE: i64 = 64;

/// In typewriter characters. A symbol is set wider than a letter, and `U+5909` wider still.
fn tikz_width(line: &str) -> usize {
    let extra = |c: char| if tex::is_missing(c) { 5 } else { 1 };
    width(line) + line.chars().filter(|c| !c.is_ascii()).map(extra).sum::<usize>()
}

/// A picture with the debugger's own layout, in units of one typewriter character. It needs only the `tikz` package.
pub fn write_tikz(out: &mut dyn Write, program: &Program, solved: Option<&Debugger>) -> io::Result<()> {
    let boxes = boxes(program, solved);
    let widths: IndexVec<NodeId, usize> =
        boxes.iter().map(|lines| lines.iter().map(|line| tikz_width(line)).max().unwrap_or(0) + 5).collect();
    let (row, half) = if solved.is_some() { (1.9, 1.05) } else { (1.0, 0.8) };
    // A box of one row has room for a statement and its values; each further line takes 1.2 em.
    let further = |lines: &Vec<String>| lines.len().saturating_sub(if solved.is_some() { 3 } else { 1 });
    let rows = boxes.map(|lines| 1 + (further(lines) as f64 * 1.2 / row).ceil() as usize);
    let layout = lay_out(
        program,
        &Metrics {
            widths: &widths,
            rows: &rows,
            box_height: 3,
            lane_gap: 2,
            tag_width: if solved.is_some() { 8 } else { 1 },
            value_rows: 0,
            page_width: PAGE,
        },
    );
    let align = if program.is_by_blocks() { "left" } else { "center" };
    // One procedure may still be larger than the page. TeX holds no number above 16,383.
    let [across, down] = [layout.width + 1, layout.height + 2].map(|length| length.min(16_000));
    let fit = format!("scale={{min(1, \\linewidth/0.525em/{across}, \\textheight/{row}em/{down})}}, transform shape");
    writeln!(out, "\\begin{{tikzpicture}}[x=0.525em, y=-{row}em, >=stealth, font=\\ttfamily, rounded corners=1pt,")?;
    writeln!(out, "    {fit}]")?;
    for (node, &Outline { left, right, top, rows, .. }) in layout.frames.enumerated() {
        let round = if matches!(program.closing(node), Block::Test(_)) { "[rounded corners=6pt]" } else { "" };
        let mut lines: Vec<String> = boxes[node].iter().map(|line| tex::escape(line)).collect();
        if program.is_by_blocks() {
            lines[0] = format!("\\underline{{{}}}", lines[0]);
        }
        let text = lines.join("\\\\");
        writeln!(
            out,
            "  \\draw{round} ({left},{:.2}) rectangle node[align={align}] {{{text}}} ({right},{:.2});",
            (top + 1) as f64 - half,
            (top + rows) as f64 + half
        )?;
    }
    for wire in &layout.wires {
        // The grid ends a wire in a box's own cell; here it must end on the border.
        let on_border = |(x, y): Point, node: Option<NodeId>| match node.map(|node| layout.frames[node]) {
            Some(frame) if y == frame.top => (x, (y + 1) as f64 - half),
            Some(frame) if y == frame.bottom() => (x, (y - 1) as f64 + half),
            Some(frame) => (x.clamp(frame.left, frame.right), y as f64),
            None => (x, y as f64),
        };
        let first = wire.points[0];
        let last = wire.points[wire.points.len() - 1];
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
        let (x, y) = place.at;
        let text = tex::escape(&tag(solved, place.test, place.outcome));
        let anchor = if place.leftward { "east" } else { "west" };
        let frame = layout.frames[place.test];
        let scope = program.nodes[place.test].scope;
        let is_nested = program.procedures[scope].shape.is_some();
        let is_under = if is_nested { !place.leftward && x == frame.axis + 2 } else { y > frame.bottom() };
        let y = y as f64 + if is_under { -0.5 } else { 0.4 };
        // In ranks a tag's cell touches its wire already.
        let nudge = if is_nested { 1.0 } else { 0.3 };
        writeln!(
            out,
            "  \\node[anchor={anchor}, inner sep=0, font=\\scriptsize] at ({},{y}) {{{text}}};",
            x as f64 + if place.leftward { nudge } else { -nudge }
        )?;
    }
    for stub in &layout.stubs {
        let (x, y) = layout.root(stub);
        let arrow = if stub.outgoing { "->" } else { "<-" };
        writeln!(
            out,
            "  \\draw[{arrow}, densely dashed] ({x},{y}) -- ++({STUB_ARROW},0) node[right, inner sep=1pt] {{{}}};",
            tex::escape(&stub.text)
        )?;
    }
    writeln!(out, "\\end{{tikzpicture}}")
}
