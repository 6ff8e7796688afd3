//! Places the flow graph on a grid, following the program's nesting.
//!
//! Every construct is entered at the top of its axis and left at the bottom, and owns a rectangle that nothing else
//! draws a box in. Branches stand side by side; back edges, skips and jumps run in lanes along the rectangle's sides.
//! Wires may cross one another, but never a box. Calls and returns end in stubs that name their other end.

#[cfg(test)]
mod tests;

use crate::base::index::IndexVec;
use crate::base::text::{join_some, width};
use crate::flow::{Block, NodeId, Program, Shape};

/// Column and row, in wider numbers than a terminal's.
pub type Point = (i64, i64);

#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    pub left: i64,
    pub right: i64,
    /// The row of the arrow and the upper border; the text is on the next.
    pub top: i64,
    pub axis: i64,
}

#[derive(Clone, Debug)]
pub struct Wire {
    /// `None` at the program's start.
    pub from: Option<NodeId>,
    /// `None` at its end.
    pub to: Option<NodeId>,
    /// Corners, from the source's border to the arrowhead.
    pub points: Vec<Point>,
}

impl Wire {
    fn end(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    fn go(&mut self, to: Point) {
        if to != self.end() {
            self.points.push(to);
        }
    }
}

/// Where a test's `T` or `F` goes.
#[derive(Clone, Copy, Debug)]
pub struct Tag {
    pub test: NodeId,
    pub outcome: bool,
    pub at: Point,
    /// Whether the text ends at `at` instead of starting there.
    pub leftward: bool,
}

/// The call or return edges of a block, to the right of its box.
#[derive(Clone, Debug)]
pub struct Stub {
    pub node: NodeId,
    pub outgoing: bool,
    pub others: Vec<NodeId>,
    /// Their labels.
    pub text: String,
}

#[derive(Default)]
pub struct Layout {
    pub frames: IndexVec<NodeId, Outline>,
    pub wires: Vec<Wire>,
    pub tags: Vec<Tag>,
    pub stubs: Vec<Stub>,
    pub width: i64,
    pub height: i64,
}

pub struct Metrics<'a> {
    /// Each box's width, borders included.
    pub widths: &'a IndexVec<NodeId, usize>,
    /// 3 for boxes; 2 for the compact form, which has only the arrow and the text.
    pub box_height: i64,
    /// From a box to the lane beside it.
    pub lane_gap: i64,
    pub tag_width: i64,
    /// Procedures stand side by side while they fit in this.
    pub page_width: i64,
}

/// Columns of a stub before its labels.
pub const STUB_ARROW: i64 = 3;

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

pub fn lay_out(program: &Program, metrics: &Metrics) -> Layout {
    let layout =
        Layout { frames: program.nodes.map(|_| Outline::default()), stubs: stubs(program), ..Layout::default() };
    let mut planner = Planner { program, metrics, layout };
    let mut procedures: Vec<_> = program.procedures.iter().collect();
    procedures.sort_by_key(|procedure| procedure.entry());
    let (mut left, mut top) = (0, 0);
    for procedure in procedures {
        let size = planner.measure_sequence(procedure.shape.as_deref().unwrap_or_default(), (0, 0));
        if left > 0 && left + size.left + size.right >= metrics.page_width {
            (left, top) = (0, planner.layout.height + 1);
        }
        let (axis, is_main) = (left + size.left, procedure.entry() == program.init);
        let start = Vec::from_iter(is_main.then(|| Wire { from: None, to: None, points: vec![(axis, top)] }));
        let mut last =
            planner.place_sequence(procedure.shape.as_deref().unwrap_or_default(), &size, (axis, top), start).onward;
        route(&mut last, (axis, top + size.height));
        planner.layout.height = planner.layout.height.max(top + size.height + i64::from(!last.is_empty()));
        planner.layout.width = planner.layout.width.max(axis + size.right + 1);
        planner.layout.wires.append(&mut last);
        left = axis + size.right + 4;
    }
    planner.layout
}

fn stubs(program: &Program) -> Vec<Stub> {
    let mut ends = std::collections::BTreeMap::<NodeId, (bool, Vec<NodeId>)>::new();
    for site in &program.sites {
        let callee = &program.procedures[site.callee];
        for (from, to) in [(site.call, callee.entry()), (callee.exit(), site.back)] {
            ends.entry(from).or_insert((true, Vec::new())).1.push(to);
            ends.entry(to).or_insert((false, Vec::new())).1.push(from);
        }
    }
    let stub = |(node, (outgoing, others)): (NodeId, (bool, Vec<NodeId>))| {
        let text = join_some(others.iter().map(|&other| program.label(other)), ",", 4);
        Stub { node, outgoing, others, text }
    };
    ends.into_iter().map(stub).collect()
}

struct Planner<'a> {
    program: &'a Program,
    metrics: &'a Metrics<'a>,
    layout: Layout,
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
        let (breaks, continues) = (parts.iter().any(|part| part.breaks), parts.iter().any(|part| part.continues));
        let left =
            parts.iter().fold(least.0, |most, part| most.max(part.left)) + self.metrics.lane_gap * i64::from(continues);
        let right =
            parts.iter().fold(least.1, |most, part| most.max(part.right)) + self.metrics.lane_gap * i64::from(breaks);
        Size { left, right, height: parts.iter().map(|part| part.height).sum(), breaks, continues, parts }
    }

    fn measure(&self, shape: &Shape) -> Size {
        let Metrics { box_height, lane_gap, tag_width: tag, .. } = *self.metrics;
        match shape {
            Shape::Block(node) => {
                let ((left, right), block) = (self.reach(*node), &self.program.nodes[*node].block);
                let stub = self.layout.stubs.binary_search_by_key(node, |stub| stub.node);
                let stub = stub.map_or(0, |index| STUB_ARROW + width(&self.layout.stubs[index].text) as i64);
                let (breaks, continues) = (matches!(block, Block::Break), matches!(block, Block::Continue));
                Size {
                    left,
                    right: right + stub,
                    height: box_height + i64::from(breaks || continues),
                    breaks,
                    continues,
                    parts: Vec::new(),
                }
            }
            Shape::If { test, then, otherwise } => {
                let (left, right) = self.reach(*test);
                let least = if otherwise.is_empty() { (0, tag + 1) } else { (tag + 1, 1) };
                let (yes, no) = (self.measure_sequence(then, least), self.measure_sequence(otherwise, (1, tag + 1)));
                let (breaks, continues) = (yes.breaks || no.breaks, yes.continues || no.continues);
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
                let ((left, right), after) = (self.reach(*test), self.measure_sequence(step, (0, 0)));
                let inside = self.measure_sequence(body, (after.left, after.right.max(tag + 1)));
                let height = box_height
                    + self.tag_rows(body)
                    + inside.height
                    + i64::from(inside.continues && !step.is_empty())
                    + after.height
                    + 2;
                Size {
                    left: (left + 1).max(inside.left) + lane_gap,
                    right: (right + tag).max(inside.right) + lane_gap,
                    height,
                    parts: vec![inside, after],
                    ..Size::default()
                }
            }
            Shape::Repeat { body, test, .. } => {
                let (left, right) = self.reach(*test);
                let inside = self.measure_sequence(body, (left, right.max(tag + 1)));
                let height =
                    1 + inside.height + i64::from(inside.continues) + box_height + 1 + i64::from(inside.breaks);
                Size {
                    left: (left + tag).max(inside.left) + 2,
                    right: inside.right,
                    height,
                    parts: vec![inside],
                    ..Size::default()
                }
            }
        }
    }

    /// Puts a box down, ends the `arriving` wires at its arrowhead, and starts the wire under it.
    fn place_box(&mut self, node: NodeId, (x, y): Point, mut arriving: Vec<Wire>) -> Wire {
        let (left, right) = self.reach(node);
        self.layout.frames[node] = Outline { left: x - left, right: x + right, top: y, axis: x };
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
        let (down, side) = (self.place_box(test, (x, y), arriving), x + self.reach(test).1);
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
            (loose.onward, y) = (next.onward, y + part.height);
        }
        loose
    }

    fn place(&mut self, shape: &Shape, size: &Size, (x, y): Point, arriving: Vec<Wire>) -> Loose {
        let (under, bottom) = (y + self.metrics.box_height, y + size.height - 1);
        match shape {
            Shape::Block(node) => {
                let mut wires = vec![self.place_box(*node, (x, y), arriving)];
                route(&mut wires, (x, bottom));
                match self.program.nodes[*node].block {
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
                    let (down, (to_yes, to_no)) =
                        (self.place_box(*test, (x, y), arriving), fork(&size.parts[0], &size.parts[1]));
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
                let (inner, side) = (&size.parts[0], x - self.reach(*test).0);
                let test_top = y + 1 + inner.height + i64::from(inner.continues);
                let mut back = vec![Wire {
                    from: Some(*test),
                    to: None,
                    points: vec![(side, test_top + 1), (x - size.left, test_top + 1)],
                }];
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
