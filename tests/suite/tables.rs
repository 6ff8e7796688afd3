//! Text tables keep to their width, and can be read back to the values of the JSON.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::generate::{Features, PLAIN, RECURSIVE, RICH, source};
use crate::laws::seeds;
use crate::support::Desk;

/// Each cell by its column's name.
type Row = BTreeMap<String, String>;

/// The rows of all tables, with wrapped cells put together again.
fn read(text: &str) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for table in text.split("\n\n") {
        let lines: Vec<Vec<char>> = table.lines().map(|line| line.chars().collect()).collect();
        let Some(rule) = lines.get(1).filter(|line| line[0] == '─') else { continue };
        let starts: Vec<usize> =
            (0..rule.len()).filter(|&at| rule[at] == '─' && (at == 0 || rule[at - 1] == ' ')).collect();
        let cells = |line: &[char]| {
            let cell = |(index, &start): (usize, &usize)| {
                let end = starts.get(index + 1).copied().unwrap_or(usize::MAX);
                line.iter().take(end).skip(start).collect::<String>().trim().to_string()
            };
            starts.iter().enumerate().map(cell).collect::<Vec<_>>()
        };
        let header = cells(&lines[0]);
        for line in &lines[2..] {
            if line.first() != Some(&'┊') {
                rows.push(header.iter().cloned().zip(cells(line)).collect());
                continue;
            }
            for (name, piece) in header.iter().zip(cells(line)).skip(1).filter(|(_, piece)| !piece.is_empty()) {
                let cell = rows.last_mut().unwrap().get_mut(name).unwrap();
                *cell = cell.strip_suffix('\\').map_or(format!("{cell} {piece}"), |start| format!("{start}{piece}"));
            }
        }
    }
    rows
}

/// The spelling of JSON.
fn plain(text: &str) -> String {
    text.replace('∞', "inf").replace('⊤', "top").replace('≤', "<=").replace('≥', ">=")
}

fn bindings(cell: Option<&String>) -> Vec<(String, String)> {
    let items = cell.into_iter().flat_map(|cell| cell.split(", ")).filter_map(|item| item.split_once(" ↦ "));
    items.map(|(name, value)| (name.to_string(), plain(value))).collect()
}

fn known(state: impl IntoIterator<Item = (String, String)>) -> BTreeMap<String, String> {
    state.into_iter().filter(|(_, value)| !["", "top", "[-inf,+inf]"].contains(&value.as_str())).collect()
}

#[track_caller]
fn assert_within(text: &str, columns: usize, context: &str) {
    for line in text.lines() {
        assert!(line.chars().count() <= columns, "{context}\n{line}");
    }
}

/// A program with so many variables that its table is split, or listed.
fn wide(variables: usize) -> String {
    (0..variables).map(|index| format!("variable{index} ?= {{0, {}}}", 1000 + index)).collect::<Vec<_>>().join(";")
}

#[test]
fn states_are_read_back_from_the_text() {
    let random = seeds(4).flat_map(|seed| [source(seed, RICH), source(seed, RECURSIVE)]);
    for (index, source) in random.chain([wide(8), wide(8), wide(40)]).enumerate() {
        let desk = Desk::new(&source);
        for (analysis, columns) in [("interval", 120), ("cp", 60), ("octagon", [80, 50][index % 2])] {
            let text = desk.run_within(&columns.to_string(), &format!("solve p -a {analysis}")).out;
            let (json, rows) = (desk.run(&format!("solve p -a {analysis} --format json")).json(), read(&text));
            assert_within(&text, columns, &source);
            for (label, wanted) in json["labels"].as_object().unwrap() {
                let (mut entry, mut changes, mut relations) = (Vec::new(), Vec::new(), String::new());
                for row in rows.iter().filter(|row| row["label"] == *label) {
                    let is_variable = |name: &str| !["label", "block", "entry", "exit", "relations"].contains(&name);
                    entry.extend(
                        row.iter()
                            .filter(|(name, _)| is_variable(name))
                            .map(|(name, cell)| (name.clone(), plain(cell))),
                    );
                    entry.extend(bindings(row.get("entry")));
                    changes.extend(bindings(row.get("exit")));
                    relations.extend(row.get("relations").map(|cell| plain(cell)));
                    if wanted["exit"].is_null() {
                        assert!(
                            row.contains_key("relations") || row.values().any(|cell| cell == "⊥"),
                            "{label}\n{text}"
                        );
                    }
                }
                let exit: BTreeMap<_, _> = entry.iter().cloned().chain(changes).collect();
                for (side, found) in [("entry", known(entry)), ("exit", known(exit))] {
                    let Some(state) = wanted[side].as_object() else { continue };
                    let state = state.iter().map(|(name, value)| (name.clone(), value.as_str().unwrap().to_string()));
                    assert_eq!(found, known(state), "{side}({label})\n{text}");
                    for relation in wanted["relations"][side].as_array().into_iter().flatten() {
                        let relation = relation.as_str().unwrap().replace(' ', "");
                        assert!(relations.replace(' ', "").contains(&relation), "{relation} at {label}\n{text}");
                    }
                }
            }
        }
    }
}

#[test]
fn sets_and_distributions_are_read_back_from_the_text() {
    let items = |value: &Value| -> BTreeSet<String> {
        match value {
            Value::Array(facts) => facts.iter().map(|fact| fact.as_str().unwrap().to_string()).collect(),
            weights => {
                let item = |(state, weight): (&String, &Value)| format!("{{{state}}} ↦ {}", weight.as_str().unwrap());
                weights.as_object().unwrap().iter().map(item).collect()
            }
        }
    };
    let dice = "a ?= {1..6}; b ?= {1..6}; if a = b then won := 1 else won := 0; print a + b + won";
    let random =
        seeds(4).map(|seed| (source(seed, Features { statements: 20, ..PLAIN }), ["rd", "ae"][seed as usize % 2]));
    for (source, analysis) in random.chain([(dice.to_string(), "prob"), (wide(30), "rd")]) {
        let desk = Desk::new(&source);
        let text = desk.run_within("70", &format!("solve p -a {analysis}")).out;
        let (json, rows) = (desk.run(&format!("solve p -a {analysis} --format json")).json(), read(&text));
        assert_within(&text, 70, &source);
        for (label, wanted) in json["labels"].as_object().unwrap() {
            let row = rows.iter().find(|row| row["label"] == *label).unwrap();
            for side in ["entry", "exit"] {
                let cell = if row[side] == "same" { &row["entry"] } else { &row[side] };
                let inner = cell.strip_prefix('{').and_then(|cell| cell.strip_suffix('}'));
                let found: BTreeSet<String> =
                    inner.iter().flat_map(|inner| inner.split(", ")).map(str::to_string).collect();
                assert_eq!(found, items(&wanted[side]), "{side}({label})\n{text}");
            }
        }
    }
}

#[test]
fn no_line_passes_the_width() {
    let commands = [
        "solve p --steps --rounds --mop --solver round-robin",
        "solve p -a rd --steps --rounds --book dragon",
        "solve p -a polyhedra",
        "solve p -a andersen",
        "solve p --blank",
        "show p flow",
        "show p killgen -a rd",
        "show p equations",
        "show p chains",
        "show p dominators",
        "show p lattice -a ae",
    ];
    let long_name = format!("{} := 1; y := 2", "x".repeat(200));
    for (index, source) in seeds(3).map(|seed| source(seed, RECURSIVE)).chain([long_name]).enumerate() {
        let (desk, (asked, columns)) =
            (Desk::new(&source), [("", 120), ("40", 40), ("80", 80), ("none", 120)][index % 4]);
        for command in commands {
            let output = desk.run_within(asked, command);
            assert!(!output.out.is_empty(), "{command}: {}", output.err);
            assert_within(&output.out, columns, command);
        }
    }
}

#[test]
fn what_says_nothing_is_left_out_and_named() {
    let text = Desk::new("").run("solve fib").out;
    assert!(text.contains("Left out, as ⊤ throughout: x, y, z."), "{text}");
    let rows = read(&text);
    assert!(rows.len() < 25, "{text}");
    assert_eq!([&rows[1]["block"], &rows[1]["u"]], ["⟨9⟩ ⟨9,4⟩", "0"]);
    let paths = read(&Desk::new("").run("solve constants --mop").out);
    assert!(paths.iter().any(|row| row["block"] == "MOP"));
}
