//! Places any graph in ranks from top to bottom, after Sugiyama, Tagawa and Toda (1981).
//!
//! Above each rank is a *channel*, in which wires run sideways, each on a *track*. An edge to the next rank needs only
//! the channel between. Every other edge takes a *lane*: one column beside the ranks that it passes. So an edge has at
//! most four corners however long it is, and the work is near linear.
//!
//! Each edge leaves its box at a port of its own, and wires merge only if they lead to the same box. Following a wire
//! therefore never offers a choice.

mod channels;
mod lanes;
mod ranks;
mod skyline;

use super::{Layout, Metrics, Outline, Page, Point, Tag, Wire};
use crate::flow::{EdgeKind, NodeId, Procedure, Program};
use channels::Channel;
use lanes::Lane;
use lanes::Net;

/// A box, or the dot at which the program ends.
#[derive(Default)]
struct Vertex {
    node: Option<NodeId>,
    width: i64,
    rows: i64,
    stub: i64,
    /// Columns kept free on both sides, for wide tags.
    margin: i64,
    outgoing: Vec<usize>,
    incoming: Vec<usize>,
    rank: usize,
    /// Its place in its rank, from the left.
    position: usize,
    axis: i64,
}

impl Vertex {
    fn left(&self) -> i64 {
        self.axis - (self.width - 1) / 2
    }

    fn right(&self) -> i64 {
        self.left() + self.width - 1
    }

    /// The first and last column that no other box and no lane may use.
    fn extent(&self) -> (i64, i64) {
        (self.left() - self.margin, self.right() + self.margin.max(self.stub))
    }
}

/// An edge between two vertices.
#[derive(Default)]
struct Link {
    from: usize,
    to: usize,
    outcome: Option<bool>,
    lane: Option<usize>,
    /// Whether it leaves through the side of its box, straight into its lane.
    leaves_sideways: bool,
    /// The column at which it leaves its box.
    port: i64,
    /// Whether its tag is to the left of its port.
    tag_leftward: bool,
}

#[derive(Default)]
struct Graph {
    vertices: Vec<Vertex>,
    links: Vec<Link>,
    /// The vertices of each rank, from the left.
    ranks: Vec<Vec<usize>>,
    lanes: Vec<Lane>,
}

impl Graph {
    /// The procedure's nodes are the first vertices, in their order.
    fn new(program: &Program, metrics: &Metrics, procedure: &Procedure, layout: &Layout) -> Self {
        let mut graph = Self::default();
        for &node in &procedure.nodes {
            let rows = metrics.rows[node].max(layout.stubs_of(node).count()) as i64;
            let width = metrics.widths[node] as i64;
            let stub = layout.stub_width(node);
            graph.vertices.push(Vertex { node: Some(node), width, rows, stub, ..Vertex::default() });
        }
        for (from, &node) in procedure.nodes.iter().enumerate() {
            for edge in program.edges_from(node) {
                let (to, outcome) = match edge.kind {
                    EdgeKind::Plain => (edge.to, None),
                    EdgeKind::Branch(outcome) => (edge.to, Some(outcome)),
                    EdgeKind::Call(site) => (program.sites[site].back, None),
                    EdgeKind::Return(_) => continue,
                };
                if let Ok(to) = procedure.nodes.binary_search(&to) {
                    graph.link(from, to, outcome);
                }
            }
            let first = program.finals.partition_point(|&(last, _)| last < node);
            for &(_, outcome) in program.finals[first..].iter().take_while(|&&(last, _)| last == node) {
                graph.vertices.push(Vertex { width: 3, ..Vertex::default() });
                graph.link(from, graph.vertices.len() - 1, outcome);
            }
        }
        for vertex in &mut graph.vertices {
            vertex.width = vertex.width.max(2 * vertex.outgoing.len() as i64 + 2);
            if vertex.outgoing.iter().any(|&link| graph.links[link].outcome.is_some()) {
                vertex.margin = metrics.tag_width - 1;
            }
        }
        graph
    }

    fn link(&mut self, from: usize, to: usize, outcome: Option<bool>) {
        self.vertices[from].outgoing.push(self.links.len());
        self.vertices[to].incoming.push(self.links.len());
        self.links.push(Link { from, to, outcome, ..Link::default() });
    }

    /// The rows of text of a rank's tallest box.
    fn rows(&self, rank: usize) -> i64 {
        self.ranks[rank].iter().map(|&vertex| self.vertices[vertex].rows).max().unwrap_or(0)
    }

    /// The first and last column in use.
    fn extent(&self) -> (i64, i64) {
        let lanes = self.lanes.iter().map(|lane| (lane.column, lane.column));
        let all = self.vertices.iter().map(Vertex::extent).chain(lanes);
        all.fold((i64::MAX, i64::MIN), |(low, high), (left, right)| (low.min(left), high.max(right)))
    }
}

/// Draws the procedure where `page` finds room for its width.
pub fn place(program: &Program, metrics: &Metrics, procedure: &Procedure, page: &mut Page) {
    let mut graph = Graph::new(program, metrics, procedure, &page.layout);
    let start = procedure.nodes.binary_search(&program.init).ok();
    graph.assign_ranks(start.unwrap_or(0));
    graph.order_ranks();
    graph.assign_columns(metrics);
    graph.choose_lanes();
    let claims = graph.place_lanes(metrics);
    graph.place_ports(&claims);
    let channels = graph.fill_channels(metrics);

    let (low, high) = graph.extent();
    let (left, top) = page.reserve(high - low + 1);
    let mut sheet = Sheet { graph, channels, tracks: Vec::new(), tops: Vec::new(), shift: left - low, metrics };
    // The arrow of the start must show above the wires that come back to it.
    let bottom = sheet.assign_rows(top + i64::from(start.is_some() && sheet.channels[0].height > 0));
    let layout = &mut page.layout;
    layout.height = layout.height.max(bottom);
    for (vertex, &node) in procedure.nodes.iter().enumerate() {
        layout.frames[node] = sheet.outline(vertex);
    }
    if start.is_some() {
        let frame = layout.frames[program.init];
        let mut wire = Wire { from: None, to: Some(program.init), points: vec![(frame.axis, top)] };
        wire.go((frame.axis, frame.top));
        layout.wires.push(wire);
    }
    for link in &sheet.graph.links {
        let wire = sheet.wire(link);
        if let (Some(test), Some(outcome)) = (wire.from, link.outcome) {
            let (x, y) = wire.points[0];
            let leftward = link.tag_leftward;
            let at = (if leftward { x - 1 } else { x + 1 }, if link.leaves_sideways { y - 1 } else { y + 1 });
            layout.tags.push(Tag { test, outcome, at, leftward });
        }
        layout.wires.push(wire);
    }
}

/// Turns ranks, lanes and tracks into points of the page.
struct Sheet<'a> {
    graph: Graph,
    channels: Vec<Channel>,
    /// The row of each channel's first track.
    tracks: Vec<i64>,
    /// The row of each rank's arrowheads.
    tops: Vec<i64>,
    shift: i64,
    metrics: &'a Metrics<'a>,
}

impl Sheet<'_> {
    /// Returns the first row below the drawing.
    fn assign_rows(&mut self, mut y: i64) -> i64 {
        for (rank, channel) in self.channels.iter().enumerate() {
            let is_between = rank > 0 && rank < self.graph.ranks.len();
            y += i64::from(channel.has_tag_row).max(if is_between { self.metrics.value_rows } else { 0 });
            self.tracks.push(y);
            y += channel.height;
            if rank < self.graph.ranks.len() {
                self.tops.push(y);
                let rows = self.graph.rows(rank);
                y += if rows == 0 { 1 } else { rows + self.metrics.box_height - 1 };
            }
        }
        y
    }

    fn outline(&self, vertex: usize) -> Outline {
        let vertex = &self.graph.vertices[vertex];
        let [left, right, axis] = [vertex.left(), vertex.right(), vertex.axis].map(|x| x + self.shift);
        Outline { left, right, axis, top: self.tops[vertex.rank], rows: vertex.rows }
    }

    /// Leads a wire to a column along its net's track.
    fn cross(&self, wire: &mut Wire, channel: usize, net: Net, column: i64) {
        if wire.end().0 != column {
            let y = self.tracks[channel] + self.channels[channel].tracks[&net];
            wire.go((wire.end().0, y));
            wire.go((column, y));
        }
    }

    fn wire(&self, link: &Link) -> Wire {
        let from = &self.graph.vertices[link.from];
        let to = &self.graph.vertices[link.to];
        let source = self.outline(link.from);
        let target = self.outline(link.to);
        let border = if link.leaves_sideways { 0 } else { self.metrics.box_height - 2 };
        let start: Point = (link.port + self.shift, source.top + source.rows + border);
        let mut wire = Wire { from: from.node, to: to.node, points: vec![start] };
        if let Some(index) = link.lane {
            let lane = &self.graph.lanes[index];
            let column = lane.column + self.shift;
            if link.leaves_sideways {
                wire.go((column, start.1));
            } else {
                self.cross(&mut wire, from.rank + 1, Net::Lane(index), column);
            }
            if lane.enters_sideways {
                wire.go((column, target.top + 1));
                wire.go((if lane.is_left { target.left - 1 } else { target.right + 1 }, target.top + 1));
                return wire;
            }
        }
        self.cross(&mut wire, to.rank, Net::Into(link.to), target.axis);
        wire.go((target.axis, target.top));
        wire
    }
}
