//! What worked with a release still works.
//!
//! `tests/released` has a folder for each release. Each line there is a command, and the exit status and output that the
//! release gave. The traces, analyses, themes, answers and classes in its `files` are the release's too. Never regenerate
//! them from a later build. No `plv` program of 958110f divides, assumes or asserts: it gave wrong weights where a run dies.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::support::Desk;

/// The release's message for a misspelt heading blamed YAML. The first becomes the second, and the others go.
const REWORDED: [&str; 4] = [
    "an answer must be a mapping, with `key: value` entries",
    "found the columns `label, entrx, exit`; expected label, entry and exit",
    r#" (a CSV answer needs a header with label, entry and exit; in YAML, put values such as \"[0, ∞)\" in quotes)"#,
    r#" (a CSV answer needs a header with label, entry and exit; in YAML, put values such as \"\"[0, inf)\"\" in quotes)"#,
];

/// A result of a release that was wrong.
struct Correction {
    command: &'static str,
    /// How the program starts.
    program: &'static str,
    /// By their paths in the case, the values that are right.
    values: &'static str,
    reason: &'static str,
}

const CORRECTED: [Correction; 2] = [
    Correction {
        command: "solve p -a interval --witness --format json",
        program: "int g;\nint twice(",
        values: r#"{"/json/findings/0/witness": null}"#,
        reason: "C starts a global at 0, so no run has the witness g = -2",
    },
    Correction {
        command: "run p --format json",
        program: "int g;\nint twice(",
        values: r#"{"/status": 0, "/json": {"status": "ended", "steps": 17, "end": {"g": "2", "x": "13"},
            "output": ["13"], "choices": [], "flags": []}}"#,
        reason: "C starts a global at 0, and not at -5",
    },
];

fn correct(case: &mut Value) {
    for correction in CORRECTED {
        let program = case["program"].as_str().unwrap_or("");
        if case["run"] == correction.command && program.starts_with(correction.program) {
            let values: Map<String, Value> = serde_json::from_str(correction.values).unwrap();
            for (path, right) in values {
                let old = case.pointer_mut(&path).unwrap();
                assert_ne!(*old, right, "nothing to correct: {}", correction.reason);
                *old = right;
            }
        }
    }
}

/// The first place where `new` lacks something that `old` has. An object may gain fields; a list may not change.
fn difference(old: &Value, new: &Value) -> Option<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().find_map(|(key, old)| match new.get(key) {
            Some(new) => difference(old, new).map(|rest| format!("/{key}{rest}")),
            None => Some(format!("/{key} is gone")),
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            (0..old.len()).find_map(|at| difference(&old[at], &new[at]).map(|rest| format!("/{at}{rest}")))
        }
        _ => (old != new).then(|| format!(" was {old} and is {new}")),
    }
}

/// Each row as an object from column number to cell, so that a new last column counts as a new field.
fn rows(csv: &str) -> Value {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
    let cells = |row: csv::StringRecord| row.iter().enumerate().map(|(at, cell)| (at.to_string(), cell)).collect();
    Value::Array(reader.records().map(|row| cells(row.unwrap())).collect())
}

fn copy(desk: Desk, folder: &Path, prefix: &str) -> Desk {
    std::fs::read_dir(folder).unwrap().map(Result::unwrap).fold(desk, |desk, entry| {
        let name = format!("{prefix}{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            copy(desk, &entry.path(), &format!("{name}/"))
        } else {
            desk.with(&name, std::fs::read(entry.path()).unwrap())
        }
    })
}

fn check(group: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(group);
    let mut desk = copy(Desk::new(""), &path.with_file_name("files"), "");
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let mut case: Value = serde_json::from_str(
            &line.replace(REWORDED[0], REWORDED[1]).replace(REWORDED[2], "").replace(REWORDED[3], ""),
        )
        .unwrap();
        correct(&mut case);
        let (command, program) = (case["run"].as_str().unwrap(), case["program"].as_str().unwrap_or(""));
        desk = desk.with("p", program);
        let output = desk.run(command);
        assert_eq!(case["status"], output.status, "{command}\n{program}\n{}{}", output.out, output.err);
        if let Some(old) = case.get("json") {
            assert_eq!(difference(old, &output.json()), None, "{command}\n{program}");
        }
        if let Some(old) = case["text"].as_str() {
            assert_eq!(old, output.out, "{command}");
        }
        if let Some(old) = case["csv"].as_str() {
            assert_eq!(difference(&rows(old), &rows(&output.out)), None, "{command}\n{program}");
        }
    }
}

#[test]
fn every_analysis_and_solver_takes_the_same_steps() {
    check("958110f/solve.jsonl");
    check("4e06a99/solve.jsonl");
}

#[test]
fn every_context_policy_takes_the_same_steps() {
    check("958110f/contexts.jsonl");
}

#[test]
fn probabilities_are_the_same() {
    check("958110f/probability.jsonl");
}

#[test]
fn tables_keep_their_fields_and_columns() {
    check("958110f/show.jsonl");
}

#[test]
fn stored_traces_and_themes_still_play() {
    check("958110f/traces.jsonl");
    check("4e06a99/traces.jsonl");
}

#[test]
fn stored_answers_get_the_same_marks() {
    check("958110f/answers.jsonl");
    check("4e06a99/answers.jsonl");
}

#[test]
fn stored_analyses_give_the_same_steps() {
    check("4e06a99/analyses.jsonl");
}

#[test]
fn a_seed_gives_the_same_exercise() {
    check("4e06a99/exercises.jsonl");
}

#[test]
fn only_new_fields_and_last_columns_are_allowed() {
    let old = json!({"a": [1, {"b": null}]});
    assert_eq!(difference(&old, &json!({"a": [1, {"b": null, "c": 2}], "d": 3})), None);
    assert_eq!(difference(&old, &json!({"a": [1, {}]})).unwrap(), "/a/1/b is gone");
    assert_eq!(difference(&old, &json!({"a": [2, {"b": null}]})).unwrap(), "/a/0 was 1 and is 2");
    assert!(difference(&old, &json!({"a": [1, {"b": null}, 3]})).is_some());
    assert_eq!(difference(&rows("a,b\n1,2"), &rows("a,b,c\n1,2,3")), None);
    assert!(difference(&rows("a,b\n1,2"), &rows("a,c,b\n1,3,2")).is_some());
}
