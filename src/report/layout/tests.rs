//! Drawn graphs of random programs have every edge, and nothing overlaps.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::flow::EdgeKind;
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

fn check(source: &str, box_height: i64, lane_gap: i64, tag_width: i64) {
    let program = Program::parse("p", source).unwrap();
    let widths: crate::base::index::IndexVec<_, _> =
        program.nodes.ids().map(|node| 3 + program.text(node).len() % 14).collect();
    let layout = lay_out(&program, &Metrics { widths: &widths, box_height, lane_gap, tag_width, page_width: 90 });
    let is_inside = |(x, y): Point| (0..layout.width).contains(&x) && (0..layout.height).contains(&y);

    let drawn = layout
        .wires
        .iter()
        .filter_map(|wire| wire.from.zip(wire.to))
        .filter(|&(from, _)| !matches!(program.nodes[from].block, Block::Call(_)));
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
        let rows = frame.top + 3 - box_height..frame.top + box_height;
        let stub =
            layout.stubs.iter().find(|stub| stub.node == node).map_or(0, |stub| STUB_ARROW + width(&stub.text) as i64);
        let face = rows.flat_map(|y| (frame.left..=frame.right).map(move |x| (x, y)));
        for at in face.chain((1..=stub).map(|x| (frame.right + x, frame.top + 1))) {
            assert!(is_inside(at) && boxes.insert(at, node).is_none(), "boxes overlap\n{source}");
        }
    }
    let mut used = BTreeMap::new();
    for wire in &layout.wires {
        let (start, end) = (wire.points[0], wire.end());
        if let Some(frame) = wire.to.map(|to| layout.frames[to]) {
            assert!(
                [(frame.axis, frame.top), (frame.left - 1, frame.top + 1)].contains(&end),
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
    }
    for tag in &layout.tags {
        for at in (0..tag_width).map(|offset| (tag.at.0 + if tag.leftward { -offset } else { offset }, tag.at.1)) {
            let is_free = boxes.get(&at).is_none_or(|&node| layout.frames[node].top == at.1 && tag_width == 1);
            assert!(
                is_inside(at) && is_free && !used.contains_key(&(at, true)) && !used.contains_key(&(at, false)),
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
        for (height, gap, tag) in [(3, 2, 1), (2, 2, 1), (2, 1, 1), (3, 1, 8)] {
            check(&source, height, gap, tag);
        }
    }
}
