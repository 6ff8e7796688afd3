//! Runs the tables of cases in `tests/cases` through the binary.
//!
//! A case has `source` and `run`, in which FILE is the program. It may have `files`, a command to run `before`, the
//! `exit` status, patterns for `stdout` and `stderr`, and `expect`, a part of the JSON output. In `expect`, lists of
//! strings are sets, spaces do not count, `~x` is anything but x, and `absent` is a missing key. On a list, a key is an
//! index, `length`, or `label=3` for the first item with that field. No run may change a file that it was given.

use serde_json::{Value, json};

use crate::support::Desk;

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_string).replace(' ', "")
}

fn number(text: &str) -> Option<f64> {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    Some(top.parse::<f64>().ok()? / bottom.parse::<f64>().ok()?)
}

fn is_same(wanted: &Value, found: &Value) -> bool {
    match (wanted, found) {
        (Value::Array(wanted), Value::Array(found)) if wanted.iter().all(Value::is_string) => {
            let [mut wanted, mut found] = [wanted, found].map(|items| items.iter().map(plain).collect::<Vec<_>>());
            wanted.sort();
            found.sort();
            wanted == found
        }
        (Value::Array(wanted), Value::Array(found)) => {
            wanted.len() == found.len() && wanted.iter().zip(found).all(|(wanted, found)| is_same(wanted, found))
        }
        (Value::String(text), _) if text == "~null" => !found.is_null(),
        (Value::String(text), _) if text.starts_with('~') => !is_same(&json!(text[1..]), found),
        (Value::Null | Value::Bool(_), _) | (_, Value::Null) => wanted == found,
        _ => {
            let (wanted, found) = (plain(wanted), plain(found));
            wanted == found || (number(&wanted).is_some() && number(&wanted) == number(&found))
        }
    }
}

fn child(parent: &Value, key: &str) -> Option<Value> {
    match (parent, key.split_once('=')) {
        (Value::Object(fields), _) => {
            fields.iter().find(|(name, _)| name.replace(' ', "") == key).map(|(_, value)| value.clone())
        }
        (Value::Array(items), Some((field, value))) => items.iter().find(|item| plain(&item[field]) == value).cloned(),
        (Value::Array(items), None) if key == "length" => Some(json!(items.len())),
        (Value::Array(items), None) => items.get(key.parse::<usize>().ok()?).cloned(),
        _ => None,
    }
}

fn compare(wanted: &Value, found: &Value, path: &str, problems: &mut Vec<String>) {
    let Some(fields) = wanted.as_object().filter(|_| found.is_object() || found.is_array()) else {
        if !is_same(wanted, found) {
            problems.push(format!("{path}: wanted {wanted}, found {found}"));
        }
        return;
    };
    for (key, wanted) in fields {
        match child(found, &key.replace(' ', "")) {
            Some(found) => compare(wanted, &found, &format!("{path}/{key}"), problems),
            None if wanted == "absent" => {}
            None => problems.push(format!("{path}/{key} is missing")),
        }
    }
}

fn problems_of(case: &Value) -> Vec<String> {
    let mut files = case["files"].as_object().cloned().unwrap_or_default();
    files.insert("prog.while".to_string(), json!(case["source"].as_str().unwrap_or("")));
    let desk = files.iter().fold(Desk::new(""), |desk, (name, text)| desk.with(name, text.as_str().unwrap()));
    let command = |field: &str| case[field].as_str().map(|line| line.replace("FILE", "prog.while"));
    if let Some(before) = command("before") {
        desk.run(&before);
    }
    let format = if case["expect"].is_null() { "" } else { " --format json" };
    let output = desk.run(&(command("run").unwrap() + format));

    let mut problems = Vec::new();
    for (name, text) in &files {
        if desk.read(name) != text.as_str().unwrap() {
            problems.push(format!("{name} was changed"));
        }
    }
    if i64::from(output.status) != case["exit"].as_i64().unwrap_or(0) {
        problems.push(format!("status {}: {}", output.status, output.err));
        return problems;
    }
    for (field, text) in [("stdout", &output.out), ("stderr", &output.err)] {
        let pattern = format!("(?i){}", case[field].as_str().unwrap_or(""));
        if !regex_lite::Regex::new(&pattern).unwrap().is_match(text) {
            problems.push(format!("{field} does not match {pattern}: {text}"));
        }
    }
    if !case["expect"].is_null() {
        compare(&case["expect"], &output.json(), "", &mut problems);
    }
    problems
}

/// YAML keys may be numbers, which JSON's may not.
fn to_json(value: serde_yaml::Value) -> Value {
    match value {
        serde_yaml::Value::Mapping(entries) => {
            let key = |key: Value| key.as_str().map_or_else(|| key.to_string(), str::to_string);
            entries.into_iter().map(|(name, value)| (key(to_json(name)), to_json(value))).collect()
        }
        serde_yaml::Value::Sequence(items) => items.into_iter().map(to_json).collect(),
        scalar => serde_json::to_value(scalar).unwrap(),
    }
}

#[test]
fn every_case_holds() {
    let (mut failures, mut cases) = (Vec::new(), 0);
    for entry in std::fs::read_dir("tests/cases").unwrap() {
        let table = to_json(serde_yaml::from_str(&std::fs::read_to_string(entry.unwrap().path()).unwrap()).unwrap());
        for case in table.as_array().unwrap() {
            failures.extend(problems_of(case).into_iter().map(|problem| format!("{}: {problem}", case["name"])));
            cases += 1;
        }
    }
    assert!(cases > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
