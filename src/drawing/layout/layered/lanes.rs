//! Lanes: the columns in which long and back edges pass the ranks.
//!
//! A *level* counts channels and ranks together from the top: channel `r` is level `2r`, and rank `r` is `2r + 1`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::skyline::Skyline;
use super::{Graph, Metrics};
use crate::base::sort::StableSort;

/// How many earlier lanes a lane tries not to cross. A bound keeps the work linear.
const COMPARED: usize = 24;

/// Carries all the back edges, or all the long forward edges, to one vertex.
#[derive(Default)]
pub struct Lane {
    pub to: usize,
    pub is_back: bool,
    pub is_left: bool,
    /// Whether its arrowhead is at the side of the box, and not on top.
    pub enters_sideways: bool,
    pub column: i64,
    links: Vec<usize>,
    /// The first and last level.
    span: (i64, i64),
}

/// The wires in a channel that merge, and so share a track.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Net {
    Into(usize),
    Lane(usize),
}

/// Which net reaches into a channel at a column.
pub type Claims = FxHashMap<(usize, i64), Net>;

impl Graph {
    fn level(&self, vertex: usize) -> i64 {
        2 * self.vertices[vertex].rank as i64 + 1
    }

    /// The levels that a lane passes, given how it starts and ends.
    fn span(&self, lane: &Lane) -> (i64, i64) {
        let end = self.level(lane.to) - i64::from(!lane.enters_sideways);
        let links = lane.links.iter().map(|&link| &self.links[link]);
        let starts = links.map(|link| self.level(link.from) + i64::from(!link.leaves_sideways));
        starts.fold((end, end), |(first, last), level| (first.min(level), last.max(level)))
    }

    /// How many boxes and stubs stand between a vertex and one side of the drawing.
    fn obstacles(&self, vertex: usize, is_left: bool) -> usize {
        let vertex = &self.vertices[vertex];
        let to_the_right = self.ranks[vertex.rank].len() - 1 - vertex.position + usize::from(vertex.stub > 0);
        if is_left { vertex.position } else { to_the_right }
    }

    /// Makes the lanes, shortest first, each on the side where it crosses least.
    pub fn choose_lanes(&mut self) {
        let mut bundles = BTreeMap::<(usize, bool), Vec<usize>>::new();
        for (index, link) in self.links.iter().enumerate() {
            let (from, to) = (self.vertices[link.from].rank, self.vertices[link.to].rank);
            if to != from + 1 {
                bundles.entry((link.to, to <= from)).or_default().push(index);
            }
        }
        let mut lanes = Vec::new();
        for ((to, is_back), links) in bundles {
            let lane = Lane { to, is_back, links, ..Lane::default() };
            lanes.push(Lane { span: self.span(&lane), ..lane });
        }
        lanes.order_by_key(|lane| lane.span.1 - lane.span.0);
        // The side of a box takes one wire.
        let mut taken = FxHashSet::default();
        for mut lane in lanes {
            let cost = |is_left: bool| {
                let ends = lane.links.iter().map(|&link| self.links[link].from).chain([lane.to]);
                let detours =
                    ends.map(|end| 3 * self.obstacles(end, is_left) + usize::from(taken.contains(&(end, is_left))));
                let passes = |level: i64, other: &Lane| other.span.0 < level && level < other.span.1;
                let earlier = self.lanes.iter().rev().take(COMPARED).filter(|other| other.is_left == is_left);
                let crossed = earlier.filter(|other| passes(lane.span.0, other) || passes(lane.span.1, other));
                detours.sum::<usize>() + 3 * crossed.count()
            };
            // As in structured drawings, loops close on the left unless the right is better.
            let is_left = cost(true) < cost(false) + usize::from(lane.is_back);
            lane.is_left = is_left;
            lane.enters_sideways = self.obstacles(lane.to, is_left) == 0 && taken.insert((lane.to, is_left));
            for &index in &lane.links {
                let from = self.links[index].from;
                self.links[index].leaves_sideways = self.obstacles(from, is_left) == 0 && taken.insert((from, is_left));
                self.links[index].lane = Some(self.lanes.len());
            }
            lane.span = self.span(&lane);
            self.lanes.push(lane);
        }
    }

    /// Gives each lane the nearest even column outside the boxes and the shorter lanes that it passes.
    pub fn place_lanes(&mut self, metrics: &Metrics) -> Claims {
        // On the left, heights are negated columns.
        let (mut left, mut right) = (Skyline::flat(i64::MIN), Skyline::flat(i64::MIN));
        let mut claims = Claims::default();
        let clearance = metrics.lane_gap - 1;
        for (index, vertex) in self.vertices.iter().enumerate() {
            let (first, last) = vertex.extent();
            let level = self.level(index);
            left.stack((level, level), |height| height.max(clearance - first));
            right.stack((level, level), |height| height.max(last + clearance));
            claims.insert((vertex.rank, vertex.axis), Net::Into(index));
        }
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let (skyline, sign) = if lane.is_left { (&mut left, -1) } else { (&mut right, 1) };
            let (start, end) = if lane.is_back { (lane.span.1, lane.span.0) } else { lane.span };
            // Where a lane ends in a channel, another net may come in from the opposite rank.
            let ends = [(start, Net::Lane(index)), (end, Net::Into(lane.to))];
            let ends = ends.iter().filter(|(level, _)| level % 2 == 0).map(|&(level, net)| (level as usize / 2, net));
            let is_claimed = |column: i64| {
                ends.clone().any(|(channel, net)| claims.get(&(channel, column)).is_some_and(|&other| other != net))
            };
            let height = skyline.stack(lane.span, |greatest| {
                // The first even column that leaves one free.
                let mut height = (greatest + 3) & !1;
                while is_claimed(sign * height) {
                    height += 2;
                }
                height
            });
            lane.column = sign * height;
            claims.extend(ends.map(|(channel, net)| ((channel, lane.column), net)));
        }
        claims
    }
}
