//! Channels: where wires leave their boxes, and on which tracks they run sideways between two ranks.

use std::collections::BTreeMap;

use super::lanes::{Claims, Net};
use super::skyline::Skyline;
use super::{Graph, Link, Metrics};
use crate::base::sort::StableSort;

#[derive(Default)]
pub struct Channel {
    /// Counted from the top. A straight wire needs none.
    pub tracks: BTreeMap<Net, i64>,
    pub height: i64,
    /// Whether tags need a row above the tracks.
    pub has_tag_row: bool,
}

/// How a net crosses its channel. Tracks in this order cross least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Course {
    BackUp,
    Leftward,
    Rightward,
    FromBelow,
}

#[derive(Clone, Copy)]
struct Run {
    course: Course,
    low: i64,
    high: i64,
}

impl Run {
    fn order(self) -> (Course, i64) {
        let key = match self.course {
            Course::BackUp => self.high - self.low,
            Course::Leftward => self.low,
            Course::Rightward => -self.high,
            Course::FromBelow => self.low - self.high,
        };
        (self.course, key)
    }
}

impl Graph {
    /// The net that a link joins under its box, and the column that it heads for.
    fn heading(&self, link: &Link) -> (Net, i64) {
        match link.lane {
            Some(lane) => (Net::Lane(lane), self.lanes[lane].column),
            None => (Net::Into(link.to), self.vertices[link.to].axis),
        }
    }

    /// The links that leave a vertex downward, in the order of their ports.
    fn downward(&self, vertex: usize) -> Vec<usize> {
        let mut links = self.vertices[vertex].outgoing.clone();
        links.retain(|&link| !self.links[link].leaves_sideways);
        links.order_by_key(|&link| {
            let link = &self.links[link];
            // A wire that turns back up does so outside those that go on down.
            let back = link.lane.map(|lane| &self.lanes[lane]).filter(|lane| lane.is_back);
            let column = self.heading(link).1;
            back.map_or((0, column), |lane| (if lane.is_left { -1 } else { 1 }, -column))
        });
        links
    }

    /// A port must not stand over another net's way down. Axes and lanes are even columns, so an odd one is always free.
    pub fn place_ports(&mut self, claims: &Claims) {
        for link in self.links.iter_mut().filter(|link| link.leaves_sideways) {
            let vertex = &self.vertices[link.from];
            link.tag_leftward = link.lane.is_some_and(|lane| self.lanes[lane].is_left);
            link.port = if link.tag_leftward { vertex.left() } else { vertex.right() };
        }
        for (index, vertex) in self.vertices.iter().enumerate() {
            let links = self.downward(index);
            let mut least = vertex.left() + 1;
            let count = links.len() as i64;
            let last_odd = (vertex.right() - 2) | 1;
            for (before, link) in (0..).zip(links) {
                let (net, column) = self.heading(&self.links[link]);
                let after = count - 1 - before;
                let is_straight = (least..vertex.right()).contains(&column);
                // Ports four columns apart have room for two tags between them.
                let spread = (vertex.axis + 2 * (before - after)).max(least + 2 * before.min(1));
                let wish = if is_straight { column } else { spread };
                let most = if is_straight && after == 0 { column } else { last_odd - 2 * after };
                let mut port = wish.max(least).min(most);
                if claims.get(&(vertex.rank + 1, port)).is_some_and(|&other| other != net) {
                    port += 1;
                }
                self.links[link].port = port;
                self.links[link].tag_leftward = after > 0;
                least = port + 2;
            }
        }
    }

    /// The columns that each net joins, by channel.
    fn runs(&self) -> Vec<BTreeMap<Net, Run>> {
        let mut runs = vec![BTreeMap::<Net, Run>::new(); self.ranks.len() + 1];
        let mut add = |channel: usize, net: Net, (from, to): (i64, i64), turn: Option<Course>| {
            if from != to {
                let course = turn.unwrap_or(if to < from { Course::Leftward } else { Course::Rightward });
                let run = runs[channel].entry(net).or_insert(Run { course, low: to, high: to });
                run.low = run.low.min(from);
                run.high = run.high.max(from);
            }
        };
        for link in self.links.iter().filter(|link| !link.leaves_sideways) {
            let (net, column) = self.heading(link);
            let is_back = link.lane.is_some_and(|lane| self.lanes[lane].is_back);
            add(self.vertices[link.from].rank + 1, net, (link.port, column), is_back.then_some(Course::BackUp));
        }
        for lane in self.lanes.iter().filter(|lane| !lane.enters_sideways) {
            let to = &self.vertices[lane.to];
            add(to.rank, Net::Into(lane.to), (lane.column, to.axis), lane.is_back.then_some(Course::FromBelow));
        }
        runs
    }

    /// One channel above each rank, and one below the last.
    pub fn fill_channels(&mut self, metrics: &Metrics) -> Vec<Channel> {
        let mut channels = Vec::new();
        for (index, runs) in self.runs().into_iter().enumerate() {
            let mut runs = Vec::from_iter(runs);
            runs.order_by_key(|(_, run)| run.order());
            let mut channel = Channel::default();
            let mut skyline = Skyline::flat(0);
            let mut first_track = BTreeMap::new();
            for (net, Run { low, high, .. }) in runs {
                let height = skyline.stack((low, high + 1), |height| height + 1);
                channel.tracks.insert(net, height - 1);
                channel.height = channel.height.max(height);
                if height == 1 {
                    first_track.insert(low, high);
                }
            }
            if index > 0 {
                let has_room = metrics.tag_width == 1 && (channel.height > 0 || metrics.box_height == 2);
                channel.has_tag_row = !self.fit_tags(index - 1, has_room, &first_track);
            }
            channels.push(channel);
        }
        channels
    }

    /// Tries to put the tags under a rank between the wires of the first track, which saves a row.
    fn fit_tags(&mut self, rank: usize, has_room: bool, first_track: &BTreeMap<i64, i64>) -> bool {
        let is_free = |x: i64| first_track.range(..=x).next_back().is_none_or(|(_, &high)| high < x);
        let rows = self.rows(rank);
        let mut turned = Vec::new();
        for &vertex in self.ranks[rank].iter().filter(|&&vertex| self.vertices[vertex].rows == rows) {
            let links = self.downward(vertex);
            for &index in links.iter().filter(|&&link| self.links[link].outcome.is_some()) {
                let Link { port, tag_leftward, .. } = self.links[index];
                let outward = if tag_leftward { -1 } else { 1 };
                // A tag that turns inward must stay nearer to its own wire, and clear of the next one's tag.
                let is_apart = |&other: &usize| {
                    let other_port = self.links[other].port;
                    other == index || (other_port - port).abs() > if is_free(other_port - outward) { 2 } else { 3 }
                };
                if !has_room {
                    return false;
                }
                if !is_free(port + outward) {
                    if !is_free(port - outward) || !links.iter().all(is_apart) {
                        return false;
                    }
                    turned.push(index);
                }
            }
        }
        for index in turned {
            self.links[index].tag_leftward ^= true;
        }
        true
    }
}
