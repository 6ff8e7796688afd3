//! A picture is read back as a person would read it, and must give the arrows that it was made from.

use std::collections::BTreeSet;

use super::picture::{Arrow, Mark, Picture, bundled};

fn drawn(arrows: &[Arrow]) -> Vec<Vec<char>> {
    let picture = Picture::new(arrows, arrows.len() % 2, &|name| name.chars().count());
    let mut rows = vec![vec![' '; picture.width + 1]; picture.height];
    for stroke in &picture.strokes {
        for (offset, glyph) in stroke.text.chars().enumerate() {
            rows[stroke.at.1][stroke.at.0 + offset] = glyph;
        }
    }
    rows
}

/// The names in the box whose left edge is at this place.
fn names(rows: &[Vec<char>], x: usize, mut y: usize) -> Vec<String> {
    while "│└".contains(rows[y][x]) {
        y -= 1;
    }
    let text: String = rows[y][x + 1..].iter().take_while(|c| c.is_alphanumeric() || **c == ' ').collect();
    text.split_whitespace().map(str::to_string).collect()
}

/// Follows a wire to the right, and returns where its arrowheads are.
fn heads(rows: &[Vec<char>], mut x: usize, y: usize) -> Vec<(usize, usize)> {
    while "─━│+✗".contains(rows[y][x]) {
        x += 1;
    }
    if rows[y][x] == '▶' {
        return vec![(x, y)];
    }
    assert!("┬┼┴╮┤╯".contains(rows[y][x]), "a wire runs into {:?}", rows[y][x]);
    let top = (0..=y).rev().find(|&row| "┬╮╭".contains(rows[row][x])).unwrap();
    let bottom = (y..rows.len()).find(|&row| "┴╯╰".contains(rows[row][x])).unwrap();
    (top..=bottom).filter(|&row| "┬┼┴╭├╰".contains(rows[row][x])).flat_map(|row| heads(rows, x + 1, row)).collect()
}

fn read(rows: &[Vec<char>]) -> BTreeSet<Arrow> {
    let mut arrows = BTreeSet::new();
    for (y, row) in rows.iter().enumerate() {
        for left in (0..row.len()).filter(|&x| "[┌".contains(row[x])) {
            let right = (left..row.len()).find(|&x| "]┐".contains(row[x])).unwrap();
            for (x, end) in if row[right + 1] == '─' { heads(rows, right + 1, y) } else { Vec::new() } {
                let mark = match rows[end][x - 1] {
                    '+' => Mark::Added,
                    '✗' => Mark::Removed,
                    _ => Mark::Kept,
                };
                for from in names(rows, left, y) {
                    arrows.extend(names(rows, x + 1, end).into_iter().map(|to| Arrow { from: from.clone(), to, mark }));
                }
            }
        }
    }
    arrows
}

#[test]
fn every_picture_reads_back_as_its_arrows() {
    let mut state = 1_u64;
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % bound
    };
    let locations = ["a", "b", "next", "p", "q", "r2", "s", "t"];
    for _ in 0..1000 {
        let size = 1 + below(8) as usize;
        let rarity = 1 + below(7);
        let mut arrows = Vec::new();
        for from in &locations[..size] {
            for to in &locations[..size] {
                let mark = [Mark::Added, Mark::Removed].get(below(12) as usize).copied().unwrap_or(Mark::Kept);
                if below(rarity) == 0 {
                    arrows.push(Arrow { from: from.to_string(), to: to.to_string(), mark });
                }
            }
        }
        for rows in [drawn(&arrows), drawn(&bundled(&arrows))] {
            let text: Vec<String> = rows.iter().map(String::from_iter).collect();
            assert_eq!(read(&rows), arrows.iter().cloned().collect(), "\n{}", text.join("\n"));
        }
    }
}
