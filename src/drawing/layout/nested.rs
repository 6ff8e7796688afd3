//! Places a structured procedure, following its nesting.
//!
//! Every construct is entered at the top of its axis and left at the bottom, and owns a rectangle that nothing else
//! draws a box in. Branches stand side by side; back edges, skips and jumps run in lanes along the rectangle's sides.

use super::{Layout, Metrics, Outline, Page, Point, Tag, Wire};
use crate::flow::{Block, NodeId, Program, Shape};

/// How far a construct reaches from its axis, and whether jumps leave it.
#[derive(Clone, Default)]
struct Size {
    left: i64,
    right: i64,
    height: i64,
    breaks: bool,
    continues: bool,
    /// Of a sequence, its items; of a branch or a loop, its sequences.
    parts: Vec<Self>,
}

/// The wires that leave a construct and have no target yet.
#[derive(Default)]
struct Loose {
    onward: Vec<Wire>,
    breaks: Vec<Wire>,
    continues: Vec<Wire>,
}

/// Leads wires down to a row and along it to a column.
fn route(wires: &mut [Wire], (x, y): Point) {
    for wire in wires {
        wire.go((wire.end().0, y));
        wire.go((x, y));
    }
}

/// Draws the shapes where `page` finds room for their width.
pub fn place(program: &Program, metrics: &Metrics, shapes: &[Shape], is_main: bool, page: &mut Page) {
    let size = Planner { program, metrics, layout: &mut page.layout }.measure_sequence(shapes, (0, 0));
    let (left, top) = page.reserve(size.left + size.right + 1);
    let axis = left + size.left;
    let layout = &mut page.layout;
    let start = Vec::from_iter(is_main.then(|| Wire { from: None, to: None, points: vec![(axis, top)] }));
    let mut last = Planner { program, metrics, layout }.place_sequence(shapes, &size, (axis, top), start).onward;
    route(&mut last, (axis, top + size.height));
    layout.height = layout.height.max(top + size.height + i64::from(!last.is_empty()));
    layout.wires.append(&mut last);
}

struct Planner<'a> {
    program: &'a Program,
    metrics: &'a Metrics<'a>,
    layout: &'a mut Layout,
}

impl Planner<'_> {
    /// How far a box reaches to the left and the right of its axis.
    fn reach(&self, node: NodeId) -> (i64, i64) {
        let rest = self.metrics.widths[node] as i64 - 1;
        (rest / 2, rest - rest / 2)
    }

    /// A short tag fits beside the next arrowhead; a long one, or one before an empty body, needs a row.
    fn tag_rows(&self, body: &[Shape]) -> i64 {
        i64::from(self.metrics.tag_width > 1 || body.is_empty())
    }

    /// The lanes of jumps lie outside `least`, so that they also pass what follows the sequence in its loop.
    fn measure_sequence(&self, shapes: &[Shape], least: (i64, i64)) -> Size {
        let parts: Vec<Size> = shapes.iter().map(|shape| self.measure(shape)).collect();
        let breaks = parts.iter().any(|part| part.breaks);
        let continues = parts.iter().any(|part| part.continues);
        let gap = self.metrics.lane_gap;
        let left = parts.iter().map(|part| part.left).fold(least.0, i64::max) + gap * i64::from(continues);
        let right = parts.iter().map(|part| part.right).fold(least.1, i64::max) + gap * i64::from(breaks);
        Size { left, right, height: parts.iter().map(|part| part.height).sum(), breaks, continues, parts }
    }

    fn measure(&self, shape: &Shape) -> Size {
        let Metrics { box_height, lane_gap, tag_width: tag, .. } = *self.metrics;
        match shape {
            Shape::Block(node) => {
                let (left, right) = self.reach(*node);
                let right = right + self.layout.stub_width(*node);
                let block = self.program.closing(*node);
                let breaks = matches!(block, Block::Break);
                let continues = matches!(block, Block::Continue);
                let height = box_height + self.metrics.value_rows + i64::from(breaks || continues);
                Size { left, right, height, breaks, continues, parts: Vec::new() }
            }
            Shape::If { test, then, otherwise } => {
                let (left, right) = self.reach(*test);
                let least = if otherwise.is_empty() { (0, tag + 1) } else { (tag + 1, 1) };
                let yes = self.measure_sequence(then, least);
                let no = self.measure_sequence(otherwise, (1, tag + 1));
                let breaks = yes.breaks || no.breaks;
                let continues = yes.continues || no.continues;
                let closing = i64::from(breaks) + i64::from(continues) + 1;
                let (left, right, inner) = if otherwise.is_empty() {
                    (left.max(yes.left), (right + tag).max(yes.right) + lane_gap, self.tag_rows(then) + yes.height)
                } else {
                    let (to_yes, to_no) = fork(&yes, &no);
                    (left.max(to_yes + yes.left), right.max(to_no + no.right), 1 + yes.height.max(no.height))
                };
                Size { left, right, height: box_height + inner + closing, breaks, continues, parts: vec![yes, no] }
            }
            Shape::While { test, body, step } => {
                let (left, right) = self.reach(*test);
                let after = self.measure_sequence(step, (0, 0));
                let inside = self.measure_sequence(body, (after.left, after.right.max(tag + 1)));
                let left = (left + 1).max(inside.left) + lane_gap;
                let right = (right + tag).max(inside.right) + lane_gap;
                let continue_rows = i64::from(inside.continues && !step.is_empty());
                let height = box_height + self.tag_rows(body) + inside.height + continue_rows + after.height + 2;
                Size { left, right, height, parts: vec![inside, after], ..Size::default() }
            }
            Shape::Repeat { body, test, .. } => {
                let (left, right) = self.reach(*test);
                let inside = self.measure_sequence(body, (left, right.max(tag + 1)));
                let height =
                    1 + inside.height + i64::from(inside.continues) + box_height + 1 + i64::from(inside.breaks);
                let left = (left + tag).max(inside.left) + 2;
                Size { left, right: inside.right, height, parts: vec![inside], ..Size::default() }
            }
        }
    }

    /// Puts a box down, ends the `arriving` wires at its arrowhead, and starts the wire under it.
    fn place_box(&mut self, node: NodeId, (x, y): Point, mut arriving: Vec<Wire>) -> Wire {
        let (left, right) = self.reach(node);
        self.layout.frames[node] = Outline { left: x - left, right: x + right, top: y, axis: x, rows: 1 };
        route(&mut arriving, (x, y));
        self.finish(arriving, node);
        Wire { from: Some(node), to: None, points: vec![(x, y + self.metrics.box_height - 1)] }
    }

    fn finish(&mut self, wires: Vec<Wire>, to: NodeId) {
        self.layout.wires.extend(wires.into_iter().map(|wire| Wire { to: Some(to), ..wire }));
    }

    fn tag(&mut self, test: NodeId, outcome: bool, at: Point, leftward: bool) {
        self.layout.tags.push(Tag { test, outcome, at, leftward });
    }

    /// Places a test whose true edge goes straight down and whose false edge turns into the lane at `lane`.
    fn place_guard(&mut self, test: NodeId, (x, y): Point, lane: i64, arriving: Vec<Wire>) -> (Wire, Wire) {
        let down = self.place_box(test, (x, y), arriving);
        let side = x + self.reach(test).1;
        self.tag(test, true, (x + 2, y + self.metrics.box_height), false);
        self.tag(test, false, (side + 2, y), false);
        (down, Wire { from: Some(test), to: None, points: vec![(side, y + 1), (lane, y + 1)] })
    }

    fn place_sequence(&mut self, shapes: &[Shape], size: &Size, (x, mut y): Point, arriving: Vec<Wire>) -> Loose {
        let mut loose = Loose { onward: arriving, ..Loose::default() };
        for (shape, part) in shapes.iter().zip(&size.parts) {
            let mut next = self.place(shape, part, (x, y), loose.onward);
            for wire in next.breaks.iter_mut() {
                wire.go((x + size.right, wire.end().1));
            }
            for wire in next.continues.iter_mut() {
                wire.go((x - size.left, wire.end().1));
            }
            loose.breaks.append(&mut next.breaks);
            loose.continues.append(&mut next.continues);
            loose.onward = next.onward;
            y += part.height;
        }
        loose
    }

    fn place(&mut self, shape: &Shape, size: &Size, (x, y): Point, arriving: Vec<Wire>) -> Loose {
        let under = y + self.metrics.box_height;
        let bottom = y + size.height - 1;
        match shape {
            Shape::Block(node) => {
                let mut wires = vec![self.place_box(*node, (x, y), arriving)];
                route(&mut wires, (x, bottom));
                match *self.program.closing(*node) {
                    Block::Stop | Block::Exit => Loose::default(),
                    Block::Break => Loose { breaks: wires, ..Loose::default() },
                    Block::Continue => Loose { continues: wires, ..Loose::default() },
                    _ => Loose { onward: wires, ..Loose::default() },
                }
            }
            Shape::If { test, then, otherwise } => {
                let (mut yes, no) = if otherwise.is_empty() {
                    let (down, aside) = self.place_guard(*test, (x, y), x + size.right, arriving);
                    let inside =
                        self.place_sequence(then, &size.parts[0], (x, under + self.tag_rows(then)), vec![down]);
                    (inside, Loose { onward: vec![aside], ..Loose::default() })
                } else {
                    let down = self.place_box(*test, (x, y), arriving);
                    let (to_yes, to_no) = fork(&size.parts[0], &size.parts[1]);
                    let mut branch = |shapes: &[Shape], outcome: bool, axis: i64| {
                        let mut wires = vec![down.clone()];
                        route(&mut wires, (axis, under));
                        self.tag(*test, outcome, (if outcome { axis - 2 } else { axis + 2 }, under), outcome);
                        self.place_sequence(shapes, &size.parts[usize::from(!outcome)], (axis, under + 1), wires)
                    };
                    (branch(then, true, x - to_yes), branch(otherwise, false, x + to_no))
                };
                yes.onward.extend(no.onward);
                yes.breaks.extend(no.breaks);
                yes.continues.extend(no.continues);
                // Each kind of wire crosses the branches on a row of its own, below all their boxes.
                for wire in yes.breaks.iter_mut() {
                    wire.go((wire.end().0, bottom - 1 - i64::from(size.continues)));
                }
                for wire in yes.continues.iter_mut() {
                    wire.go((wire.end().0, bottom - 1));
                }
                route(&mut yes.onward, (x, bottom));
                yes
            }
            Shape::While { test, body, step } => {
                let (down, aside) = self.place_guard(*test, (x, y), x + size.right, arriving);
                let mut inside =
                    self.place_sequence(body, &size.parts[0], (x, under + self.tag_rows(body)), vec![down]);
                let step_top = bottom - 1 - size.parts[1].height;
                if !step.is_empty() {
                    route(&mut inside.continues, (x, step_top - 1));
                }
                inside.onward.append(&mut inside.continues);
                let mut back = self.place_sequence(step, &size.parts[1], (x, step_top), inside.onward).onward;
                route(&mut back, (x - size.left, bottom - 1));
                route(&mut back, (self.layout.frames[*test].left - 1, y + 1));
                self.finish(back, *test);
                inside.breaks.push(aside);
                route(&mut inside.breaks, (x, bottom));
                Loose { onward: inside.breaks, ..Loose::default() }
            }
            Shape::Repeat { body, test, again } => {
                let inner = &size.parts[0];
                let side = x - self.reach(*test).0;
                let test_top = y + 1 + inner.height + i64::from(inner.continues);
                let points = vec![(side, test_top + 1), (x - size.left, test_top + 1)];
                let mut back = vec![Wire { from: Some(*test), to: None, points }];
                route(&mut back, (x, y));
                back.extend(arriving);
                let mut inside = self.place_sequence(body, inner, (x, y + 1), back);
                route(&mut inside.continues, (x, test_top - 1));
                inside.onward.append(&mut inside.continues);
                inside.breaks.push(self.place_box(*test, (x, test_top), inside.onward));
                self.tag(*test, *again, (side - 2, test_top), true);
                self.tag(*test, !again, (x + 2, test_top + self.metrics.box_height), false);
                route(&mut inside.breaks, (x, bottom));
                Loose { onward: inside.breaks, ..Loose::default() }
            }
        }
    }
}

/// How far the axes of two branches lie to the left and the right of their test's.
fn fork(yes: &Size, no: &Size) -> (i64, i64) {
    let distance = yes.right + no.left + 2;
    (distance / 2, distance - distance / 2)
}
