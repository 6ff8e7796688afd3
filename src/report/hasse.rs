//! Draws a Hasse diagram in characters: names in rows by level, and lines of Braille dots between them.

use crate::base::text::{elide, width};
use crate::domain::poset::Poset;
use crate::engine::data::{Clause, Tone};

/// The bit of each dot in a Braille cell, by row and column.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// The diagram within about `columns` × `rows`. The path is in [`Tone::New`], and numbered.
pub fn draw(poset: &Poset, columns: usize, rows: usize, spell: &dyn Fn(&str) -> String) -> Vec<Clause> {
    let top = poset.levels.iter().copied().max().unwrap_or(0);
    let pitch = (rows.saturating_sub(1) / top.max(1)).clamp(2, 5);
    let name = |element: usize| match poset.path.iter().rposition(|&visited| visited == element) {
        Some(turn) => {
            spell(&format!("{}{}", poset.names[element], if turn + 1 == poset.path.len() { " ◀" } else { " ○" }))
        }
        None => spell(&poset.names[element]),
    };
    let levels: Vec<Vec<usize>> = (0..=top)
        .rev()
        .map(|level| (0..poset.names.len()).filter(|&element| poset.levels[element] == level).collect())
        .collect();
    let (widest, longest) = (
        levels.iter().map(Vec::len).max().unwrap_or(1),
        (0..poset.names.len()).map(|element| width(&name(element))).max(),
    );
    let slot = (longest.unwrap_or(0) + 3).max(9).min(columns / widest.max(1)).max(1);
    let (columns, mut centres) = (slot * widest, vec![(0, 0); poset.names.len()]);
    for (row, level) in levels.iter().enumerate() {
        let margin = (columns - slot * level.len()) / 2;
        for (index, &element) in level.iter().enumerate() {
            centres[element] = (margin + index * slot + slot / 2, row * pitch);
        }
    }

    let mut dots = vec![vec![(0_u8, false); columns]; top * pitch + 1];
    let climbs = poset.path.windows(2).map(|pair| (pair[0], pair[1], true));
    for (a, b, on_path) in poset.covers.iter().map(|&(lower, upper)| (lower, upper, false)).chain(climbs) {
        let (upper, lower) =
            if centres[a].1 < centres[b].1 { (centres[a], centres[b]) } else { (centres[b], centres[a]) };
        let (from, to) = ((2 * upper.0, 4 * upper.1 + 4), (2 * lower.0, (4 * lower.1).saturating_sub(1)));
        let length = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)).max(1);
        for along in (0..=length).filter(|_| upper.1 < lower.1) {
            let between = |from: usize, to: usize| (from * (length - along) + to * along + length / 2) / length;
            let (x, y) = (between(from.0, to.0), between(from.1, to.1));
            let cell = &mut dots[y / 4][x / 2];
            *cell = (cell.0 | DOTS[y % 4][x % 2], cell.1 || on_path);
        }
    }

    let line = |(row, dots): (usize, &Vec<(u8, bool)>)| {
        let (mut line, mut column) = (Clause::default(), 0);
        let fill = |line: Clause, from: usize, to: usize| {
            dots[from.min(to)..to].iter().fold(line, |line, &(bits, on_path)| {
                let glyph = char::from_u32(0x2800 + u32::from(bits)).filter(|_| bits != 0).unwrap_or(' ');
                line.and(if on_path { Tone::New } else { Tone::Aside }, glyph)
            })
        };
        for &element in levels[row / pitch].iter().filter(|_| row % pitch == 0) {
            let text = elide(&name(element), if levels[row / pitch].len() == 1 { columns } else { slot - 1 });
            let start = centres[element].0.saturating_sub(width(&text) / 2).max(column);
            line = fill(line, column, start.min(columns));
            column = start + width(&text);
            line = line.and(if poset.path.contains(&element) { Tone::New } else { Tone::Value }, text);
        }
        fill(line, column, columns)
    };
    dots.iter().enumerate().map(line).collect()
}
