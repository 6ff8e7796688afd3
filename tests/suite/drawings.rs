//! The flow graph, the chart and the Hasse diagram, read back from the screen.

use std::collections::BTreeSet;

use dfa_tui::Session;

use crate::generate::{Features, source};
use crate::laws::seeds;
use crate::support::{Desk, open, show};

const COUNTER: &str = "i := 0; while i < 42 do i := i + 1 od; skip";

fn after(source: &str, options: &str, commands: &str) -> Session {
    let mut session = open(source, options);
    for command in commands.split(';') {
        session.run(command).unwrap();
    }
    session
}

/// The lines of the pane with this title, between its side borders and with its lower border.
fn pane(screen: &str, title: &str) -> Vec<String> {
    let rows: Vec<Vec<char>> = screen.lines().map(|line| line.chars().collect()).collect();
    let find = |line: &str| line.find(&format!("╭ {title} ")).or(line.find(&format!("┏ {title} ")));
    let (top, left) = (screen.lines().enumerate())
        .find_map(|(top, line)| Some((top, line[..find(line)?].chars().count())))
        .unwrap_or_else(|| panic!("no {title} in\n{screen}"));
    let right = left + rows[top][left..].iter().position(|c| "╮┓".contains(*c)).unwrap();
    let bottom = top + rows[top..].iter().position(|row| "╰┗".contains(row[left])).unwrap();
    rows[top + 1..=bottom].iter().map(|row| row[left + 1..right].iter().collect()).collect()
}

#[track_caller]
fn has(lines: &[String], texts: &[&str]) {
    for text in texts {
        assert!(lines.iter().any(|line| line.contains(text)), "no {text} in\n{}", lines.join("\n"));
    }
}

#[test]
fn the_block_of_a_step_is_drawn_with_its_text() {
    for seed in seeds(10) {
        let program = source(seed, Features { statements: 30, jumps: true, partial: true, ..Features::default() });
        let mut session = open(&program, "analysis=sign");
        for _ in 0..12 {
            if session.run("step 3").is_err() {
                break;
            }
            let screen = session.screen(80, 24);
            let edge = screen.split_once(" pop (").and_then(|(_, rest)| rest.split_once(')')).unwrap().0;
            let target = edge.split_once(',').unwrap().1;
            let mut graph = pane(&screen, "CFG");
            graph.pop();
            let is_whole = |line: &String| {
                ["[", "⟨", "│ "]
                    .iter()
                    .filter_map(|open| line.split_once(&format!("{open}{target} ")))
                    .any(|(_, rest)| rest.rfind([']', '⟩', '│', '├']).is_some_and(|end| !rest[..end].trim().is_empty()))
            };
            assert!(graph.iter().any(is_whole), "seed {seed}: no block {target} in\n{screen}");
        }
    }
}

#[test]
fn only_the_captions_that_force_the_width_are_cut() {
    let program = "total := first + second; if a > 0 then left := left + 1000000 * b else right := right - 1000000 * b";
    let graph = pane(&after(program, "analysis=sign", "step 1").screen(80, 24), "CFG");
    has(&graph, &["[1 total := first + second]", "[3 left:=", "[4 right:=", "…]"]);
}

#[test]
fn edges_show_what_flows_along_them() {
    let graph = pane(&after(COUNTER, "", "goto end").screen(200, 55), "CFG");
    has(&graph, &["i↦[0,0]", "T i↦[0,41]", "i↦[1,42]", "F i↦[42,42]"]);
    let graph = pane(&after("x := 1; y := x + z; print y", "analysis=lv", "goto end").screen(200, 55), "CFG");
    let rows = ["1 x := 1", "{x,z}", "2 y := x + z", "{y}", "3 print y"]
        .map(|text| graph.iter().position(|line| line.contains(text)).unwrap());
    assert!(rows.is_sorted(), "{}", graph.join("\n"));
}

#[test]
fn the_chart_draws_bounds_as_lines_with_a_legend() {
    let chart = pane(&after(COUNTER, "", "goto end; select 2; show chart").screen(80, 24), "Chart");
    has(&chart, &["+∞┤", "42┤", "0┤", "─ upper ╌ lower ∇ widened Δ narrowed", "step"]);
    let row = |label: &str| chart.iter().find(|line| line.trim_start().starts_with(label)).unwrap();
    assert!(row("42┤").contains("─●") && row("0┤").contains("╌●") && row("+∞┤").contains("╭─"));

    let chart = pane(&after("x := 0; print x", "", "goto end; select 2; show chart").screen(80, 24), "Chart");
    assert_eq!(chart.iter().filter(|line| line.contains('●')).count(), 1);
    let chart = pane(&after("read x; print x", "", "goto end; select 2; show chart").screen(80, 24), "Chart");
    has(&chart, &["x is ⊤ here"]);
}

#[test]
fn the_numbers_of_the_chart_are_never_cut() {
    let huge = format!("-73{}1", "0".repeat(400));
    for (number, label) in [("46368", "46368┤"), ("25000000000", "25e9┤"), (&huge, "≈-7.3e402┤")] {
        let program = format!("if c > 0 then x := {number} else x := 1 fi; print x");
        let mut session = after(&program, "", "goto end; select 4; show chart");
        for (columns, rows) in [(24, 14), (80, 24)] {
            has(&pane(&session.screen(columns, rows), "Chart"), &[label, "1┤"]);
        }
        for size in 1..24 {
            session.screen(size, 24);
            session.screen(80, size);
        }
    }
}

/// The names that the line under `(x, y)` leads down to. A level line passes under an upright one.
fn reached(rows: &[Vec<char>], (x, y): (usize, usize), name_at: &dyn Fn(usize, usize) -> String) -> BTreeSet<String> {
    let (mut names, mut pending) = (BTreeSet::new(), vec![(x, y + 1, 0)]);
    while let Some((x, y, heading)) = pending.pop() {
        let glyph = rows[y].get(x).copied().unwrap_or(' ');
        if !rows[y].iter().any(|c| ('─'..='╿').contains(c)) {
            names.insert(name_at(x, y));
            continue;
        }
        if "╭╮├┤┬┼".contains(glyph) || (glyph == '│' && heading == 0) {
            pending.push((x, y + 1, 0));
        }
        for (way, glyphs) in [(-1, "─╮╯┤┬┴┼"), (1, "─╭╰├┬┴┼")] {
            if heading != -way && (glyphs.contains(glyph) || (glyph == '│' && heading == way)) {
                pending.push((x.checked_add_signed(way).unwrap(), y, way));
            }
        }
    }
    names
}

#[test]
fn the_lines_of_a_hasse_diagram_are_exactly_its_covers() {
    for analysis in ["sign", "sign-set", "cp", "interval", "lv", "parity"] {
        let desk = Desk::new("a := b; c := d");
        let drawing = desk.run(&format!("show p lattice -a {analysis}")).out;
        assert!(!drawing.contains(|c| ('\u{2800}'..='\u{28ff}').contains(&c)), "{drawing}");
        let rows: Vec<Vec<char>> = drawing.lines().skip(2).map(|line| line.chars().collect()).collect();
        let name_at = |x: usize, y: usize| {
            let row = &rows[y];
            let near = (0..row.len()).filter(|&at| row[at] != ' ').min_by_key(|at| at.abs_diff(x)).unwrap();
            let start = row[..near].iter().rposition(|&c| c == ' ').map_or(0, |space| space + 1);
            row[start..].iter().take_while(|&&c| c != ' ').collect::<String>()
        };
        let mut drawn = BTreeSet::new();
        for y in (0..rows.len() - 1).filter(|&y| !rows[y].iter().any(|c| ('─'..='╿').contains(c))) {
            for x in (0..rows[y + 1].len()).filter(|&x| "│╰╯├┤┴┼".contains(rows[y + 1][x])) {
                drawn.extend(reached(&rows, (x, y), &name_at).into_iter().map(|lower| [lower, name_at(x, y)]));
            }
        }
        let covers = show("a := b; c := d", &format!("lattice -a {analysis}"))["covers"].clone();
        assert_eq!(drawn, serde_json::from_value::<BTreeSet<[String; 2]>>(covers).unwrap(), "{drawing}");
    }
}
