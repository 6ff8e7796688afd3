//! Compares a part of the JSON with what a trace expects.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::base::text::{elide, join};
use crate::base::weight::parse_ratio;
use crate::debugger::Debugger;
use crate::domain::spelling::{plain, squeezed};
use crate::domain::typed;
use crate::report::json::Report;

/// Each place where the state differs from `wanted`, with the wanted and the found value.
pub fn failures(debugger: &mut Debugger, wanted: &Value) -> Vec<String> {
    let mut fields: Vec<&str> = wanted.as_object().into_iter().flatten().map(|(name, _)| name.as_str()).collect();
    // The search for witnesses is only made for an expectation that asks about one.
    if has_key(&wanted["findings"], "witness") {
        fields.push("witness");
    }
    let found = serde_json::to_value(Report::new(debugger, fields)).unwrap_or_default();
    let mut failures = Vec::new();
    compare(wanted, &found, "", &mut failures);
    failures
}

/// At any depth.
fn has_key(value: &Value, key: &str) -> bool {
    match value {
        Value::Object(fields) => fields.iter().any(|(name, inner)| name == key || has_key(inner, key)),
        Value::Array(items) => items.iter().any(|item| has_key(item, key)),
        _ => false,
    }
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => format!("[{}]", join(items.iter().map(text), ", ")),
        Value::Object(fields) => {
            format!("{{{}}}", join(fields.iter().map(|(key, value)| format!("{key}: {}", text(value))), ", "))
        }
        other => other.to_string(),
    }
}

fn compare(wanted: &Value, found: &Value, path: &str, failures: &mut Vec<String>) {
    let failure = |path: &str, wanted: &Value, found: &str| {
        format!("{}: wanted {}, found {}", path.trim_start_matches('.'), elide(&text(wanted), 200), elide(found, 200))
    };
    match (wanted, found) {
        // A mapping asks for some fields, or for some items of a list and its `length`.
        (Value::Object(fields), Value::Object(_) | Value::Array(_)) if found.is_object() || !fields.is_empty() => {
            for (key, wanted) in fields {
                let inner = match found {
                    Value::Array(items) if key == "length" => Some(Value::from(items.len())),
                    Value::Array(items) => key.parse().ok().and_then(|index: usize| items.get(index)).cloned(),
                    _ => found.get(key).or_else(|| found.get(squeezed(key))).cloned(),
                };
                match inner {
                    Some(inner) => compare(wanted, &inner, &format!("{path}.{key}"), failures),
                    None => failures.push(failure(&format!("{path}.{key}"), wanted, "no such key")),
                }
            }
        }
        _ if same(wanted, found) => {}
        _ => failures.push(failure(path, wanted, &text(found))),
    }
}

/// Lists of strings are sets, spaces do not count, and numbers are compared as fractions.
fn same(wanted: &Value, found: &Value) -> bool {
    let members = |items: &[Value]| items.iter().map(|item| squeezed(&text(item))).collect::<BTreeSet<_>>();
    match (wanted, found) {
        (Value::Array(wanted), Value::Array(found)) if found.iter().all(Value::is_string) => {
            members(wanted) == members(found)
        }
        (Value::Array(wanted), Value::Array(found)) => {
            let mut failures = Vec::new();
            for (wanted, found) in wanted.iter().zip(found) {
                compare(wanted, found, "", &mut failures);
            }
            wanted.len() == found.len() && failures.is_empty()
        }
        (Value::Object(wanted), Value::Array(found)) => wanted.is_empty() && found.is_empty(),
        (Value::String(set), Value::Array(found)) if found.iter().all(Value::is_string) => {
            typed::items(set).into_iter().map(squeezed).collect::<BTreeSet<_>>() == members(found)
        }
        // An unquoted `{0,+}` arrives as a list.
        (Value::Array(items), Value::String(found)) if found.starts_with('{') => {
            format!("{{{}}}", join(items.iter().map(text), ",")) == *found
        }
        _ => {
            let wanted = plain(&text(wanted));
            let found = plain(&text(found));
            let signed = |text: &str| text.replace("+inf", "inf");
            signed(&wanted) == signed(&found)
                || parse_ratio(&wanted).is_some_and(|wanted| Some(wanted) == parse_ratio(&found))
        }
    }
}
