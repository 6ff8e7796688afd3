//! Places the flow graph on a grid, one procedure at a time: by its nesting if it has one, and otherwise in ranks.
//!
//! Wires may cross one another, but never a box. Calls and returns end in stubs that name their other end.

mod layered;
mod nested;
#[cfg(test)]
mod tests;

use crate::base::index::IndexVec;
use crate::base::sort::StableSort;
use crate::base::text::{join_some, width};
use crate::flow::{NodeId, Program};

/// Column and row, in wider numbers than a terminal's.
pub type Point = (i64, i64);

#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    pub left: i64,
    pub right: i64,
    /// The row of the arrow and the upper border; the text is on the next.
    pub top: i64,
    pub axis: i64,
    /// How many rows of text it has.
    pub rows: i64,
}

impl Outline {
    /// The row of the lower border.
    pub fn bottom(self) -> i64 {
        self.top + self.rows + 1
    }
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

impl Layout {
    /// A basic block may have both an incoming and an outgoing stub.
    fn stubs_of(&self, node: NodeId) -> impl Iterator<Item = &Stub> {
        let first = self.stubs.partition_point(|stub| stub.node < node);
        self.stubs[first..].iter().take_while(move |stub| stub.node == node)
    }

    /// The columns that a node's stubs take.
    fn stub_width(&self, node: NodeId) -> i64 {
        self.stubs_of(node).map(|stub| STUB_ARROW + width(&stub.text) as i64).max().unwrap_or(0)
    }

    /// Where a stub meets its box: beside the first statement if it comes in, and beside the last if it goes out.
    pub fn root(&self, stub: &Stub) -> Point {
        let frame = self.frames[stub.node];
        (frame.right, frame.top + if stub.outgoing { frame.rows } else { 1 })
    }
}

pub struct Metrics<'a> {
    /// Each box's least width, borders included.
    pub widths: &'a IndexVec<NodeId, usize>,
    /// Each box's rows of text. Only a basic block may have more than one.
    pub rows: &'a IndexVec<NodeId, usize>,
    /// With one row of text: 3 for boxes; 2 for the compact form, which has only the arrow and the text.
    pub box_height: i64,
    /// From a box to the lane beside it.
    pub lane_gap: i64,
    pub tag_width: i64,
    /// Rows of bare wire under a box, beside which a value can stand.
    pub value_rows: i64,
    /// Procedures stand side by side while they fit in this.
    pub page_width: i64,
}

/// Columns of a stub before its labels.
pub const STUB_ARROW: i64 = 3;

/// A layout that is being filled with procedures, from left to right and then in a new row.
struct Page {
    layout: Layout,
    width: i64,
    next: Point,
}

impl Page {
    /// The upper left corner for a procedure of this width.
    fn reserve(&mut self, width: i64) -> Point {
        if self.next.0 > 0 && self.next.0 + width > self.width {
            self.next = (0, self.layout.height + 1);
        }
        let corner = self.next;
        self.layout.width = self.layout.width.max(corner.0 + width);
        self.next.0 += width + 3;
        corner
    }
}

pub fn lay_out(program: &Program, metrics: &Metrics) -> Layout {
    let layout =
        Layout { frames: program.nodes.map(|_| Outline::default()), stubs: stubs(program), ..Layout::default() };
    let mut page = Page { layout, width: metrics.page_width, next: (0, 0) };
    let mut procedures: Vec<_> = program.procedures.iter().filter(|procedure| !procedure.nodes.is_empty()).collect();
    procedures.order_by_key(|procedure| procedure.entry());
    for procedure in procedures {
        match &procedure.shape {
            Some(shapes) => nested::place(program, metrics, shapes, procedure.entry() == program.init, &mut page),
            None => layered::place(program, metrics, procedure, &mut page),
        }
    }
    page.layout
}

fn stubs(program: &Program) -> Vec<Stub> {
    let mut ends = std::collections::BTreeMap::<(NodeId, bool), Vec<NodeId>>::new();
    for site in &program.sites {
        let callee = &program.procedures[site.callee];
        for (from, to) in [(site.call, callee.entry()), (callee.exit(), site.back)] {
            ends.entry((from, true)).or_default().push(to);
            ends.entry((to, false)).or_default().push(from);
        }
    }
    let stub = |((node, outgoing), others): ((NodeId, bool), Vec<NodeId>)| {
        let text = join_some(others.iter().map(|&other| program.label(other)), ",", 4);
        Stub { node, outgoing, others, text }
    };
    ends.into_iter().map(stub).collect()
}
