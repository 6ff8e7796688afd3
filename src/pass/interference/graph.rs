//! The graph itself, and where two of its variables meet.

use rustc_hash::FxHashMap;

use super::ranges::{Point, ranges};
use super::scopes::Scope;
use crate::base::error::{Error, Result};
use crate::base::sort::StableSort;
use crate::base::text::{grouped, quoted};
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::VarId;
use crate::flow::body::Body;

/// n variables that are live at once have n²/2 edges.
const MAX_EDGES: usize = 10_000_000;

/// When two variables interfere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rule {
    /// One is defined where the other is live, and not as a copy of it; or both are live at the start.
    #[default]
    Definition,
    /// Both are live at one point.
    Live,
}

/// The vertices are numbered in the alphabetical order of their names.
pub struct Interference {
    pub function: String,
    pub rule: Rule,
    pub variables: Vec<VarId>,
    pub names: Vec<String>,
    /// Each list is sorted.
    pub neighbours: Vec<Vec<usize>>,
    /// The two sides of each copy, the smaller first. They may interfere too.
    pub moves: Vec<(usize, usize)>,
    pub points: Vec<Point>,
    /// Where the function starts, among `points`.
    pub start: usize,
    pub body: Body,
}

/// `r1` for colour 0.
pub fn register_name(colour: usize) -> String {
    format!("r{}", colour + 1)
}

impl Interference {
    pub fn new(body: Body, scope: &Scope, rule: Rule) -> Result<Self> {
        let mut variables = scope.variables.clone();
        variables.order_by_key(|&variable| &body[variable].name);
        let (points, copies) = ranges(&body, scope, &variables.iter().copied().zip(0..).collect());
        let mut moves: Vec<_> = copies.into_iter().filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
        moves.sort_unstable();
        moves.dedup();
        let entry = body.procedures()[scope.id].entry;
        let mut graph = Self {
            function: scope.name.clone(),
            rule,
            names: variables.iter().map(|&variable| body.name(variable)).collect(),
            variables,
            neighbours: Vec::new(),
            moves,
            start: points.iter().position(|point| point.id == entry).unwrap_or(0),
            points,
            body,
        };
        graph.neighbours = graph.joined()?;
        Ok(graph)
    }

    /// For each vertex, the sets that it interferes with, each but for one member.
    fn conflicts(&self) -> Vec<Vec<(&Bits, Option<usize>)>> {
        let mut conflicts = vec![Vec::new(); self.names.len()];
        if self.rule == Rule::Live {
            // Two that were both in the set before have been joined already.
            let mut last = &Bits::default();
            for live in self.points.iter().flat_map(|point| [&point.entry, &point.exit]) {
                for vertex in live.minus(last).iter::<usize>() {
                    conflicts[vertex].push((live, None));
                }
                last = live;
            }
            return conflicts;
        }
        for vertex in self.live_at_start().iter::<usize>() {
            conflicts[vertex].push((self.live_at_start(), None));
        }
        for point in &self.points {
            for vertex in point.defines.iter::<usize>() {
                conflicts[vertex].push((&point.exit, point.source));
            }
        }
        conflicts
    }

    fn joined(&self) -> Result<Vec<Vec<usize>>> {
        let mut neighbours = vec![Vec::new(); self.names.len()];
        let mut last_seen_by = vec![usize::MAX; self.names.len()];
        let mut ends = 0;
        for (vertex, sets) in self.conflicts().into_iter().enumerate() {
            last_seen_by[vertex] = vertex;
            for (live, except) in sets {
                for other in live.iter::<usize>() {
                    if last_seen_by[other] != vertex && Some(other) != except {
                        last_seen_by[other] = vertex;
                        neighbours[vertex].push(other);
                        neighbours[other].push(vertex);
                        ends += 1;
                    }
                }
            }
            // An edge is found from at most its two ends.
            if ends > 2 * MAX_EDGES {
                let message = format!("the interference graph passes the limit of {} edges", grouped(MAX_EDGES));
                return Err(Error::new(message).hint("too many variables are live at once; --live may name fewer"));
            }
        }
        for own in &mut neighbours {
            own.sort_unstable();
            own.dedup();
        }
        Ok(neighbours)
    }

    pub fn live_at_start(&self) -> &Bits {
        &self.points[self.start].entry
    }

    pub fn has_edge(&self, a: usize, b: usize) -> bool {
        self.neighbours[a].binary_search(&b).is_ok()
    }

    /// In alphabetical order, each with its smaller end first.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let lists = self.neighbours.iter().enumerate();
        lists.flat_map(|(a, own)| own.iter().filter(move |&&b| a < b).map(move |&b| (a, b)))
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// The moves whose two sides can share a register.
    pub fn free_moves(&self) -> impl Iterator<Item = (usize, usize)> {
        self.moves.iter().copied().filter(|&(a, b)| !self.has_edge(a, b))
    }

    /// `(a,b)`
    pub fn edge_name(&self, (a, b): (usize, usize)) -> String {
        Fact::pair(&self.names[a], &self.names[b]).into_name()
    }

    pub fn points_by_label(&self) -> FxHashMap<u32, &Point> {
        self.points.iter().map(|point| (point.label, point)).collect()
    }

    /// The first point that makes the two interfere, and how it does.
    pub fn meeting(&self, a: usize, b: usize) -> Option<(&Point, String)> {
        let names = &self.names;
        let has_both = |live: &Bits| live.contains(a) && live.contains(b);
        let both = |place: String| format!("{} and {} are both live {place}", names[a], names[b]);
        if has_both(self.live_at_start()) {
            return Some((&self.points[self.start], both("at the start".into())));
        }
        for point in &self.points {
            if self.rule == Rule::Live {
                for (side, live) in [("before", &point.entry), ("after", &point.exit)] {
                    if has_both(live) {
                        return Some((point, both(format!("{side} {}", self.statement(point)))));
                    }
                }
                continue;
            }
            for (defined, live) in [(a, b), (b, a)] {
                if point.defines.contains(defined) && point.exit.contains(live) && point.source != Some(live) {
                    let place = self.statement(point);
                    return Some((point, format!("{} is live where {place} defines {}", names[live], names[defined])));
                }
            }
        }
        None
    }

    /// The first copy between the two.
    pub fn copy_between(&self, a: usize, b: usize) -> Option<&Point> {
        let copies = |point: &Point, to: usize, from: usize| point.defines.contains(to) && point.source == Some(from);
        self.points.iter().find(|point| copies(point, a, b) || copies(point, b, a))
    }

    /// `` `d := a * c` at label 2 ``
    pub fn statement(&self, point: &Point) -> String {
        format!("{} at label {}", quoted(&self.body.text(point.id)), point.label)
    }
}
