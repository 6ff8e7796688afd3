//! Lays a points-to graph out from left to right.
//!
//! ```text
//! [r]──▶[p]─┬──▶[a]
//!           └──▶┌b┐
//! [q]──────────▶└─┘
//! ```
//!
//! A location stands right of all that point to it. Its box has a row for each arrow that comes in, so wires fork
//! but never join, and each can be followed back to one pointer. An arrow that closes a cycle ends at `↺name`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::sort::StableSort;

/// In the order of drawing, so that a change lies on top where wires share a stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Kept,
    /// The pair that the user has selected.
    Chosen,
    Removed,
    Added,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arrow {
    pub from: String,
    pub to: String,
    pub mark: Mark,
}

/// A text at a column and a row. It has a mark if it is a piece of a wire.
pub struct Stroke {
    pub at: (usize, usize),
    pub text: String,
    pub mark: Option<Mark>,
}

#[derive(Default)]
pub struct Picture {
    /// Later ones lie on top.
    pub strokes: Vec<Stroke>,
    pub width: usize,
    pub height: usize,
    /// The right end of the arrow that most deserves to be in view.
    pub focus: Option<(usize, usize)>,
}

enum Face {
    Location(String),
    /// A location that is drawn further left.
    Again(String),
    /// A long arrow on its way through this column.
    Passing,
}

struct Item {
    face: Face,
    column: usize,
    /// The items of the column before that lead here, from top to bottom.
    incoming: Vec<(usize, Mark)>,
    row: usize,
    /// The rows to keep free for it and for what it points to.
    extent: usize,
}

/// Puts locations in one box if they have the same arrows in and out, as the members of Steensgaard's classes do.
pub fn bundled(arrows: &[Arrow]) -> Vec<Arrow> {
    let mut neighbours = BTreeMap::<&str, [Vec<(&str, Mark)>; 2]>::new();
    for Arrow { from, to, mark } in arrows {
        neighbours.entry(from).or_default()[0].push((to, *mark));
        neighbours.entry(to).or_default()[1].push((from, *mark));
    }
    let mut groups = BTreeMap::<_, Vec<&str>>::new();
    for (name, mut sides) in neighbours {
        for side in &mut sides {
            side.sort_unstable();
        }
        // `null` is no location, so it shares no box.
        groups.entry((sides, name == "null")).or_default().push(name);
    }
    let boxes: FxHashMap<&str, &Vec<&str>> =
        groups.values().flat_map(|group| group.iter().map(move |&name| (name, group))).collect();
    let mut bundles = Vec::new();
    for arrow in arrows {
        let (from, to) = (boxes[arrow.from.as_str()], boxes[arrow.to.as_str()]);
        if from[0] == arrow.from && to[0] == arrow.to {
            bundles.push(Arrow { from: from.join(" "), to: to.join(" "), mark: arrow.mark });
        }
    }
    bundles
}

/// Adds the locations that `location` reaches to `finished`, each after those that it points to.
fn search(location: usize, ends: &[(usize, usize)], seen: &mut [bool], finished: &mut Vec<usize>) {
    if seen[location] {
        return;
    }
    seen[location] = true;
    for &(_, to) in ends.iter().filter(|(from, _)| *from == location) {
        search(to, ends, seen, finished);
    }
    finished.push(location);
}

/// The boxes, each in its column, with every arrow cut into pieces between neighbouring columns.
fn items(arrows: &[Arrow]) -> Vec<Item> {
    let item = |face, column| Item { face, column, incoming: Vec::new(), row: 0, extent: 1 };
    let mut items = Vec::new();
    let mut numbers = FxHashMap::default();
    let mut ends = Vec::new();
    for arrow in arrows {
        let [from, to] = [&arrow.from, &arrow.to].map(|name| {
            *numbers.entry(name).or_insert_with(|| {
                items.push(item(Face::Location(name.clone()), 0));
                items.len() - 1
            })
        });
        ends.push((from, to));
    }

    // Searching from what nothing points to makes a cycle open where it is entered.
    let mut seen = vec![false; items.len()];
    let mut finished = Vec::new();
    let mut starts: Vec<usize> = (0..items.len()).collect();
    starts.order_by_key(|&location| ends.iter().any(|&(_, to)| to == location));
    for start in starts {
        search(start, &ends, &mut seen, &mut finished);
    }
    let mut place = vec![0; items.len()];
    for (index, &location) in finished.iter().enumerate() {
        place[location] = index;
    }
    let closes_cycle = |from: usize, to: usize| place[to] >= place[from];
    for &location in finished.iter().rev() {
        for &(from, to) in ends.iter().filter(|&&(from, to)| from == location && !closes_cycle(from, to)) {
            items[to].column = items[to].column.max(items[from].column + 1);
        }
    }

    for (arrow, &(from, mut to)) in arrows.iter().zip(&ends) {
        if closes_cycle(from, to) {
            items.push(item(Face::Again(arrow.to.clone()), items[from].column + 1));
            to = items.len() - 1;
        }
        let mut last = from;
        for column in items[from].column + 1..items[to].column {
            items.push(Item { incoming: vec![(last, arrow.mark)], ..item(Face::Passing, column) });
            last = items.len() - 1;
        }
        items[to].incoming.push((last, arrow.mark));
    }
    items
}

/// Gives each item its row, with `gap` rows under each box, and returns the columns, each from top to bottom.
fn arrange(items: &mut [Item], gap: usize) -> Vec<Vec<usize>> {
    let mut columns = vec![Vec::new(); items.iter().map(|item| item.column + 1).max().unwrap_or(0)];
    for (index, item) in items.iter().enumerate() {
        columns[item.column].push(index);
    }
    stack(items, &mut columns, gap);
    // Fewer wires cross if the first column is in the order of the rows that its arrows lead to in the end.
    let mut reach: Vec<Option<(usize, usize)>> = vec![None; items.len()];
    for &index in columns.iter().rev().flatten() {
        let (top, bottom) = *reach[index].get_or_insert((items[index].row, items[index].row));
        for &(source, _) in &items[index].incoming {
            let (above, below) = reach[source].unwrap_or((top, bottom));
            reach[source] = Some((above.min(top), below.max(bottom)));
        }
    }
    if let Some(first) = columns.first_mut() {
        first.order_by_key(|&index| reach[index]);
    }
    stack(items, &mut columns, gap);
    columns
}

/// Keeps the order of the first column, and puts every other item as near to what points to it as it can.
fn stack(items: &mut [Item], columns: &mut [Vec<usize>], gap: usize) {
    // Each arrow needs a row, and the last one into a box also what that box needs beyond its own rows.
    let mut needed = vec![0; items.len()];
    for &index in columns.iter().rev().flatten() {
        let item = &mut items[index];
        item.extent = needed[index].max(item.incoming.len().max(1) + gap);
        for &(source, _) in &item.incoming {
            needed[source] += 1;
        }
        if let Some(&(source, _)) = item.incoming.last() {
            needed[source] += item.extent - item.incoming.len();
        }
    }

    let mut source_rows = Vec::new();
    for column in columns {
        let rows: Vec<usize> = items.iter().map(|item| item.row).collect();
        let mut wanted = FxHashMap::default();
        for &index in column.iter() {
            let incoming = &mut items[index].incoming;
            incoming.order_by_key(|&(source, _)| rows[source]);
            wanted.insert(index, [incoming.first(), incoming.last()].map(|end| end.map_or(0, |end| rows[end.0])));
        }
        column.order_by_key(|index| wanted[index]);
        let mut free = 0;
        for &index in column.iter() {
            let item = &mut items[index];
            // A wire that climbs to a row where another starts would run along that one.
            let collides = |top: usize| {
                let mut ports = item.incoming.iter().zip(top..);
                ports.any(|(&(source, _), row)| row < rows[source] && source_rows.contains(&row))
            };
            let mut row = free.max(wanted[&index][0]);
            while collides(row) {
                row += 1;
            }
            item.row = row;
            free = row + item.extent;
        }
        source_rows = column.iter().filter(|&&index| needed[index] > 0).map(|&index| items[index].row).collect();
    }
}

/// The wires that leave one item.
struct Fork {
    /// Just right of its box.
    start: (usize, usize),
    /// The row where each arrives, its mark, and whether it ends there.
    ports: Vec<(usize, Mark, bool)>,
    top: usize,
    bottom: usize,
    /// Where in the gap between two columns it runs up and down.
    lane: usize,
}

impl Picture {
    /// `gap` rows stay free under each box, and `measure` gives the columns that a name takes.
    pub fn new(arrows: &[Arrow], gap: usize, measure: &dyn Fn(&str) -> usize) -> Self {
        let mut items = items(arrows);
        let columns = arrange(&mut items, gap);
        let mut picture = Self::default();
        let mut left = 0;
        let mut most = Mark::Kept;
        for (number, column) in columns.iter().enumerate() {
            let next = columns.get(number + 1).map_or(&[][..], Vec::as_slice);
            let mut forks = Vec::<Fork>::new();
            let mut right = left;
            for &index in column.iter().rev() {
                let start = (picture.draw_box(&items[index], left, measure), items[index].row);
                right = right.max(start.0);
                let mut ports = Vec::new();
                for target in next.iter().map(|&target| &items[target]) {
                    let own = target.incoming.iter().zip(target.row..).filter(|((source, _), _)| *source == index);
                    ports.extend(own.map(|(&(_, mark), row)| (row, mark, !matches!(target.face, Face::Passing))));
                }
                let (Some(first), Some(last)) = (ports.first(), ports.last()) else { continue };
                let (top, bottom) = (first.0.min(start.1), last.0.max(start.1));
                // Lower pointers take the lanes on the left.
                let beside = forks.iter().filter(|other| other.top <= bottom && top <= other.bottom);
                let lane = beside.filter(|other| other.top < other.bottom).map(|other| other.lane + 1).max();
                forks.push(Fork { start, ports, top, bottom, lane: lane.unwrap_or(0) });
            }
            picture.width = right;
            let lanes = forks.iter().filter(|fork| fork.top < fork.bottom).map(|fork| fork.lane + 1).max().unwrap_or(0);
            left = right + lanes + 3;
            picture.draw_forks(&forks, right + 1, left);
            for &(row, mark, ends) in forks.iter().rev().flat_map(|fork| &fork.ports) {
                if ends && mark > most {
                    most = mark;
                    picture.focus = Some((left, row));
                }
            }
        }
        picture
    }

    fn put(&mut self, at: (usize, usize), text: impl Into<String>, mark: Option<Mark>) {
        self.height = self.height.max(at.1 + 1);
        self.strokes.push(Stroke { at, text: text.into(), mark });
    }

    /// Returns the column after it.
    fn draw_box(&mut self, item: &Item, left: usize, measure: &dyn Fn(&str) -> usize) -> usize {
        let name = match &item.face {
            Face::Passing => return left,
            Face::Again(name) => {
                let text = format!("↺{name}");
                let right = left + measure(&text);
                self.put((left, item.row), text, None);
                return right;
            }
            Face::Location(name) => name,
        };
        let width = measure(name);
        let rows = item.incoming.len().max(1);
        for row in 0..rows {
            let text = match (row == 0, row + 1 == rows) {
                (true, true) => format!("[{name}]"),
                (true, false) => format!("┌{name}┐"),
                (false, false) => format!("│{}│", " ".repeat(width)),
                (false, true) => format!("└{}┘", "─".repeat(width)),
            };
            self.put((left, item.row + row), text, None);
        }
        left + width + 2
    }

    /// The lanes start at column `lanes`, and the next boxes at `end`.
    fn draw_forks(&mut self, forks: &[Fork], lanes: usize, end: usize) {
        let mut uprights = Vec::new();
        for fork in forks {
            let (x, y) = fork.start;
            let lane = if fork.top < fork.bottom { lanes + fork.lane } else { lanes };
            let strongest = |passes: &dyn Fn(usize) -> bool| {
                fork.ports.iter().filter(|port| passes(port.0)).map(|port| port.1).max()
            };
            self.put((x, y), "─".repeat(lane - x), strongest(&|_| true));
            for &(row, mark, ends) in &fork.ports {
                let head = match mark {
                    _ if !ends => "──",
                    Mark::Kept => "─▶",
                    Mark::Chosen => "━▶",
                    Mark::Removed => "✗▶",
                    Mark::Added => "+▶",
                };
                self.put((lane, row), "─".repeat(end - lane - 2) + head, Some(mark));
            }
            if fork.top == fork.bottom {
                continue;
            }
            for row in fork.top..=fork.bottom {
                let leaves = fork.ports.iter().any(|port| port.0 == row);
                let [highest, between, lowest] = match (row == y, leaves) {
                    (true, true) => ["┬", "┼", "┴"],
                    (true, false) => ["╮", "┤", "╯"],
                    (false, true) => ["╭", "├", "╰"],
                    (false, false) => ["│"; 3],
                };
                let glyph = if row == fork.top {
                    highest
                } else if row == fork.bottom {
                    lowest
                } else {
                    between
                };
                uprights.push(((lane, row), glyph, strongest(&|port| (port.min(y)..=port.max(y)).contains(&row))));
            }
        }
        // Where two wires cross, the upright one is drawn unbroken, so that a crossing does not look like a fork.
        for (at, glyph, mark) in uprights {
            self.put(at, glyph, mark);
        }
    }
}
