//! Draws a Hasse diagram in characters: names in rows by level, and box-drawing lines between them.
//!
//! Between two levels, each element of the smaller one is a *hub*. Its lines share one horizontal track, and no column
//! serves two hubs. So lines of different hubs may cross but never merge, and the picture shows exactly the covers.

use std::collections::BTreeMap;

use super::strokes::{DOWN, LEFT, RIGHT, UP, stroke};
use crate::base::sort::StableSort;
use crate::base::text::{elide, width};
use crate::domain::poset::Poset;
use crate::engine::data::{Clause, Tone};

pub struct Diagram {
    pub lines: Vec<Clause>,
    /// The line on which the path ends.
    pub current: Option<usize>,
}

/// An element, or the place where a long line passes a level.
#[derive(Default)]
struct Spot {
    element: Option<usize>,
    name: String,
    /// Follows the name of an element on the path.
    mark: String,
    start: usize,
    centre: usize,
}

/// The part of a cover's line between one level and the next.
struct Link {
    cover: usize,
    /// Positions in the upper and the lower level.
    spots: [usize; 2],
    /// Where it leaves the upper level and reaches the lower.
    columns: [usize; 2],
    track: usize,
}

#[derive(Clone, Copy, Default)]
struct Ink {
    sides: u8,
    turns: bool,
    on_path: bool,
}

/// The diagram within about `columns` × `rows`. The path is in [`Tone::New`].
pub fn draw(poset: &Poset, columns: usize, rows: usize, spell: &dyn Fn(&str) -> String) -> Diagram {
    let (mut levels, mut gaps) = levels_and_links(poset, spell);
    let longest = levels.iter().flatten().map(|spot| width(&spot.name)).max().unwrap_or(0);
    let widest = levels.iter().map(Vec::len).max().unwrap_or(1).max(1);
    let slot = (longest + 5).max(9).min(columns / widest);
    for level in &mut levels {
        spread(level, slot, columns, poset.path.last().copied());
        // In ASCII an ellipsis would take three columns.
        if width(&spell("…")) > 1 {
            for spot in level {
                spot.name = spot.name.replace('…', "~");
            }
        }
    }
    let tracks: Vec<usize> = gaps.iter_mut().zip(levels.windows(2)).map(|(links, pair)| route(links, pair)).collect();
    // Spare rows lengthen the lines, above the tracks and then below them too.
    let spare = (rows.saturating_sub(levels.len() + tracks.iter().sum::<usize>()) / gaps.len().max(1)).min(2);
    let mut tops = vec![0];
    for count in &tracks {
        tops.push(tops[tops.len() - 1] + 1 + count + spare);
    }

    let mut corners = vec![Vec::new(); poset.covers.len()];
    for (gap, links) in gaps.iter().enumerate() {
        for &Link { cover, columns: [from, to], track, .. } in links {
            let y = tops[gap] + 1 + spare.min(1) + track;
            corners[cover].extend([(from, tops[gap]), (from, y), (to, y), (to, tops[gap + 1])]);
        }
    }
    let mut sheet = vec![Vec::new(); tops[tops.len() - 1] + 1];
    for (corners, on_path) in corners.iter().zip(climbed(poset)) {
        draw_line(&mut sheet, corners, on_path);
    }

    let mut diagram = Diagram { lines: Vec::new(), current: None };
    let indent = levels.iter().flatten().map(|spot| spot.start.min(spot.centre)).min().unwrap_or(0);
    let indent = corners.iter().flatten().fold(indent, |least, corner| least.min(corner.0));
    for (y, inks) in sheet.iter().enumerate() {
        let strokes = |line: Clause, from: usize, to: usize| {
            (from..to).map(|x| inks.get(x).copied().unwrap_or_default()).fold(line, |line, ink: Ink| {
                line.and(if ink.on_path { Tone::New } else { Tone::Aside }, stroke(ink.sides, ink.turns, false))
            })
        };
        let mut line = Clause::default();
        let mut column = indent;
        let Ok(level) = tops.binary_search(&y) else {
            diagram.lines.push(strokes(line, column, inks.len()));
            continue;
        };
        for spot in &levels[level] {
            let start = spot.start.max(column);
            line = line.and(Tone::Aside, " ".repeat(start - column));
            if spot.element.is_none() {
                column = start + PASSAGE;
                line = strokes(line, start, column);
                continue;
            }
            column = start + width(&spot.name) + width(&spot.mark);
            line = line.and(if spot.mark.is_empty() { Tone::Value } else { Tone::New }, spot.name.clone() + &spot.mark);
            if spot.element == poset.path.last().copied() {
                diagram.current = Some(y);
            }
        }
        diagram.lines.push(line);
    }
    diagram
}

/// The columns in which a line passes a level. It may have to step aside there.
const PASSAGE: usize = 3;

/// The levels from the top, and the links under each but the last.
fn levels_and_links(poset: &Poset, spell: &dyn Fn(&str) -> String) -> (Vec<Vec<Spot>>, Vec<Vec<Link>>) {
    let top = poset.levels.iter().copied().max().unwrap_or(0);
    let mut levels: Vec<Vec<Spot>> = (0..=top).map(|_| Vec::new()).collect();
    let mut gaps: Vec<Vec<Link>> = (0..top).map(|_| Vec::new()).collect();
    let mut positions = Vec::new();
    for (element, name) in poset.names.iter().enumerate() {
        let mark = match poset.path.iter().rposition(|&visited| visited == element) {
            Some(turn) if turn + 1 == poset.path.len() => " ◀",
            Some(_) => " ○",
            None => "",
        };
        let level = &mut levels[top - poset.levels[element]];
        positions.push(level.len());
        level.push(Spot { element: Some(element), name: spell(name), mark: spell(mark), ..Spot::default() });
    }
    for (cover, &(lower, upper)) in poset.covers.iter().enumerate() {
        let mut from = positions[upper];
        let last = top - poset.levels[lower];
        for gap in top - poset.levels[upper]..last {
            let mut to = positions[lower];
            if gap + 1 < last {
                to = levels[gap + 1].len();
                levels[gap + 1].push(Spot { name: " ".repeat(PASSAGE), ..Spot::default() });
            }
            gaps[gap].push(Link { cover, spots: [from, to], columns: [0; 2], track: 0 });
            from = to;
        }
    }
    (levels, gaps)
}

/// Gives each spot of a level its columns: `slot` each if that is enough, and otherwise what its name needs.
/// Where even that is too much, the longest names are cut, apart from the `current` one.
fn spread(level: &mut [Spot], slot: usize, columns: usize, current: Option<usize>) {
    if level.iter().all(|spot| width(&spot.name) + 2 * width(&spot.mark) < slot) {
        let margin = (columns / 2).saturating_sub(slot * level.len().saturating_sub(1) / 2);
        for (index, spot) in level.iter_mut().enumerate() {
            spot.centre = margin + index * slot;
            spot.start = spot.centre.saturating_sub(width(&spot.name) / 2);
        }
        return;
    }
    let kept = |spot: &Spot, cut: usize| {
        let is_whole = spot.element.is_none() || spot.element == current;
        width(&spot.name).min(if is_whole { columns.saturating_sub(2).max(PASSAGE) } else { cut })
    };
    let needed = |level: &[Spot], cut: usize| -> usize {
        level.iter().map(|spot| kept(spot, cut) + width(&spot.mark) + 1).sum()
    };
    let cut = (2..=columns).rev().find(|&cut| needed(level, cut) <= columns + 1).unwrap_or(2);
    let free = (columns + 1).saturating_sub(needed(level, cut));
    let extra = (free / level.len()).min(3);
    let mut start = (free - extra * (level.len() - 1)) / 2;
    for spot in level {
        spot.name = elide(&spot.name, kept(spot, cut));
        spot.start = start;
        spot.centre = start + width(&spot.name) / 2;
        start += width(&spot.name) + width(&spot.mark) + 1 + extra;
    }
}

/// Chooses the columns and tracks of the links between two levels, and returns the number of tracks.
fn route(links: &mut [Link], levels: &[Vec<Spot>]) -> usize {
    let (near, far) = if levels[0].len() <= levels[1].len() { (0, 1) } else { (1, 0) };
    let ends = |link: &Link| (levels[near][link.spots[near]].centre, levels[far][link.spots[far]].centre);
    // Each column in use, with the centre of the hub that has it.
    let mut owners: BTreeMap<usize, usize> = links.iter().map(|link| (ends(link).0, ends(link).0)).collect();
    let mut spans = BTreeMap::<usize, (usize, usize)>::new();
    links.order_by_key(|link| ends(link).0.abs_diff(ends(link).1));
    for index in 0..links.len() {
        let (hub, centre) = ends(&links[index]);
        // Lines that reach the same name keep to the side that they come from.
        let is_shared = links.iter().filter(|link| link.spots[far] == links[index].spots[far]).count() > 1;
        let toward = if hub < centre { -1 } else { 1 };
        let offsets = (0..).flat_map(|distance| [toward * distance, -toward * distance]);
        let mut ports = offsets.filter_map(|offset| centre.checked_add_signed(offset));
        let is_free = |port: &usize| {
            owners.get(port).is_none_or(|&owner| owner == hub) && (*port != centre || !is_shared || hub == centre)
        };
        let port = ports.find(is_free).unwrap_or(centre);
        owners.insert(port, hub);
        links[index].columns[near] = hub;
        links[index].columns[far] = port;
        let span = spans.entry(hub).or_insert((hub, hub));
        *span = (span.0.min(port), span.1.max(port));
    }
    let mut spans: Vec<_> = spans.into_iter().collect();
    spans.order_by_key(|&(_, span)| span);
    // The last column in use on each track.
    let mut tracks: Vec<usize> = Vec::new();
    for (hub, (left, right)) in spans {
        let track = tracks.iter().position(|&last| last < left).unwrap_or(tracks.len());
        tracks.resize(tracks.len().max(track + 1), 0);
        tracks[track] = right;
        for link in links.iter_mut().filter(|link| link.columns[near] == hub) {
            link.track = track;
        }
    }
    tracks.len()
}

/// Whether each cover is on the path. A jump over several levels follows one chain of covers.
fn climbed(poset: &Poset) -> Vec<bool> {
    let mut on_path = vec![false; poset.covers.len()];
    for pair in poset.path.windows(2) {
        let (mut low, high) =
            if poset.levels[pair[0]] < poset.levels[pair[1]] { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        // The cover by which each element under `high` leads up to it.
        let mut way_up = BTreeMap::new();
        let mut pending = vec![high];
        while let Some(element) = pending.pop() {
            for (cover, &(lower, upper)) in poset.covers.iter().enumerate() {
                if upper == element && !way_up.contains_key(&lower) {
                    way_up.insert(lower, cover);
                    pending.push(lower);
                }
            }
        }
        while let Some(&cover) = way_up.get(&low) {
            on_path[cover] = true;
            low = poset.covers[cover].1;
        }
    }
    on_path
}

/// Inks the line through `corners`.
fn draw_line(sheet: &mut [Vec<Ink>], corners: &[(usize, usize)], on_path: bool) {
    for pair in corners.windows(2) {
        let (low, high) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
        let (back, forth) = if low.0 == high.0 { (UP, DOWN) } else { (LEFT, RIGHT) };
        for (y, inks) in sheet.iter_mut().enumerate().take(high.1 + 1).skip(low.1) {
            inks.resize(inks.len().max(high.0 + 1), Ink::default());
            for (x, ink) in inks.iter_mut().enumerate().take(high.0 + 1).skip(low.0) {
                let sides = if (x, y) == low { 0 } else { back } | if (x, y) == high { 0 } else { forth };
                ink.sides |= sides;
                // A straight line has a corner on its track too, but does not turn there.
                ink.turns |= back == LEFT && sides != LEFT | RIGHT;
                ink.on_path |= on_path;
            }
        }
    }
}
