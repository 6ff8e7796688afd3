//! Drawn graphs of random programs have every edge, and nothing overlaps.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::base::text::join;
use crate::flow::{Block, EdgeKind};
use crate::generate::{Features, RICH, source};

/// The cells of a wire, each with whether it runs across there.
fn cells(wire: &Wire) -> Vec<(Point, bool)> {
    let segment = |pair: &[Point]| {
        let (low, high) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
        assert!(low.0 == high.0 || low.1 == high.1, "a wire runs aslant");
        (low.0..=high.0).flat_map(move |x| (low.1..=high.1).map(move |y| ((x, y), low.1 == high.1)))
    };
    wire.points.windows(2).flat_map(segment).collect()
}

fn check(program: &Program, box_height: i64, lane_gap: i64, tag_width: i64) {
    let source = &program.source.text;
    let rows = program.nodes.ids().map(|node| program.members(node).count()).collect();
    let widths: crate::base::index::IndexVec<_, _> =
        program.nodes.ids().map(|node| 3 + program.text(node).len() % 14).collect();
    let value_rows = i64::from(box_height == 3 && tag_width > 1);
    let layout = lay_out(
        program,
        &Metrics { widths: &widths, rows: &rows, box_height, lane_gap, tag_width, value_rows, page_width: 90 },
    );
    let is_inside = |(x, y): Point| (0..layout.width).contains(&x) && (0..layout.height).contains(&y);

    let drawn = layout
        .wires
        .iter()
        .filter_map(|wire| wire.from.zip(wire.to))
        .filter(|&(from, _)| !matches!(program.closing(from), Block::Call(_)));
    let stubs =
        layout.stubs.iter().filter(|stub| stub.outgoing).flat_map(|stub| stub.others.iter().map(|&to| (stub.node, to)));
    assert_eq!(
        drawn.chain(stubs).collect::<BTreeSet<_>>(),
        program.edges.iter().map(|edge| (edge.from, edge.to)).collect(),
        "{source}"
    );
    for edge in &program.edges {
        assert!(
            !matches!(edge.kind, EdgeKind::Branch(outcome) if !layout.tags.iter().any(|tag| (tag.test, tag.outcome) == (edge.from, outcome)))
        );
    }

    // In the compact form a box is only its row of text.
    let mut boxes = BTreeMap::new();
    for (node, frame) in layout.frames.enumerated() {
        let rows = frame.top + 3 - box_height..frame.top + frame.rows + box_height - 1;
        let stubs = layout.stubs_of(node).flat_map(|stub| {
            let (x, y) = layout.root(stub);
            (1..=STUB_ARROW + width(&stub.text) as i64).map(move |offset| (x + offset, y))
        });
        let face = rows.flat_map(|y| (frame.left..=frame.right).map(move |x| (x, y)));
        for at in face.chain(stubs) {
            assert!(is_inside(at) && boxes.insert(at, node).is_none(), "boxes overlap\n{source}");
        }
    }
    let is_ranked = |node: NodeId| program.procedures[program.nodes[node].scope].shape.is_none();
    let mut used = BTreeMap::new();
    let mut corners = Vec::new();
    for wire in &layout.wires {
        let (start, end) = (wire.points[0], wire.end());
        if let Some(frame) = wire.to.map(|to| layout.frames[to]) {
            assert!(
                [(frame.axis, frame.top), (frame.left - 1, frame.top + 1), (frame.right + 1, frame.top + 1)]
                    .contains(&end),
                "a wire misses its box\n{source}"
            );
        }
        for (at, across) in cells(wire) {
            let is_own_end =
                |node: &NodeId| (at == start && wire.from == Some(*node)) || (at == end && wire.to == Some(*node));
            assert!(
                is_inside(at) && boxes.get(&at).is_none_or(is_own_end),
                "a wire runs through a box at {at:?}\n{source}"
            );
            // Wires share a line only on the way from one box or to one box.
            let (from, to) = *used.entry((at, across)).or_insert((wire.from, wire.to));
            assert!(from == wire.from || to == wire.to, "wires overlap at {at:?}\n{source}");
        }
        if wire.from.is_some_and(is_ranked) {
            corners.extend(wire.points.iter().map(|&at| (at, wire.to)));
        }
    }
    // In ranks, wires to different boxes meet only by crossing straight over.
    for (at, to) in corners {
        let mut meeting = [true, false].into_iter().filter_map(|across| used.get(&(at, across)));
        assert!(meeting.all(|other| other.1 == to), "wires join at {at:?}\n{source}");
    }
    let mut tagged = BTreeSet::new();
    for tag in &layout.tags {
        for at in (0..tag_width).map(|offset| (tag.at.0 + if tag.leftward { -offset } else { offset }, tag.at.1)) {
            let is_free = boxes.get(&at).is_none_or(|&node| layout.frames[node].top == at.1 && tag_width == 1);
            assert!(
                is_inside(at)
                    && is_free
                    && tagged.insert(at)
                    && !used.contains_key(&(at, true))
                    && !used.contains_key(&(at, false)),
                "a tag is covered at {at:?}\n{source}"
            );
        }
    }
}

#[test]
fn graphs_have_every_edge_and_no_overlap() {
    let odd = [
        "while a do {}",
        "if a then {} else {}; if a then {} else skip",
        "repeat until a",
        "for (;;i++) { if (a) continue; else break; }",
        "while a do repeat while b do skip until c",
    ];
    let random = (0..150).map(|seed| source(seed, Features { statements: 16, procs: seed as usize % 3, ..RICH }));
    for source in odd.map(String::from).into_iter().chain(random) {
        check_every_form(Program::parse("p", &source).unwrap());
    }
}

fn check_every_form(statements: Program) {
    for program in [&statements, &Program::by_blocks(statements.statements())] {
        for (height, gap, tag) in [(3, 2, 1), (2, 2, 1), (2, 1, 1), (3, 1, 8)] {
            check(program, height, gap, tag);
        }
    }
}

/// Statements whose edges lead anywhere, so that graphs may be irreducible, or have unreachable parts or no way out.
fn jumps(seed: u64, size: usize) -> Program {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let mut source = if below(5) == 0 { format!("goto {}\n", 1 + below(size)) } else { String::new() };
    for line in 1..=size {
        let [kind, digits, ways] = [below(8), 1 + below(9), 1 + below(6)];
        let mut target = |is_first: bool| {
            let to = if is_first && below(5) > 0 { line + 1 } else { 1 + below(size + 2) };
            if to <= size { to.to_string() } else { "exit".to_string() }
        };
        let number = "1".repeat(digits);
        source += &match kind {
            0 => format!("{line}: x := {number}; goto {}\n", join((0..ways).map(|way| target(way == 0)), ", ")),
            1..=3 => format!("{line}: if x < {number} goto {} else goto {}\n", target(true), target(false)),
            _ => format!("{line}: x := {number}; goto {}\n", target(true)),
        };
    }
    Program::parse("p", &source).unwrap()
}

#[test]
fn graphs_with_jumps_have_every_edge_and_no_overlap() {
    for seed in 0..200 {
        check_every_form(jumps(seed, 1 + seed as usize % 25));
    }
}

#[test]
fn a_large_graph_has_few_corners_for_each_edge() {
    let program = jumps(1, 10_000);
    let widths = &program.nodes.map(|_| 12);
    let rows = &program.nodes.map(|_| 1);
    let layout = lay_out(
        &program,
        &Metrics { widths, rows, box_height: 3, lane_gap: 2, tag_width: 1, value_rows: 0, page_width: 90 },
    );
    assert_eq!(layout.wires.len(), program.edges.len() + program.finals.len() + 1);
    assert!(layout.wires.iter().all(|wire| wire.points.len() <= 6));
}
