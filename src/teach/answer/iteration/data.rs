//! JSON, YAML and JSON Lines → tables of text.

use serde_json::{Map, Value};

use super::Tables;
use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::base::yaml::{Data, Document, Node};
use crate::flow::Program;
use crate::teach::answer::tables::{Rows, Table};

/// `None` if the text is in none of these forms.
pub fn read(program: &Program, text: &str) -> Result<Option<Tables>> {
    let fields = ["trace", "rounds", "labels", "blocks"];
    let is_yaml = text.lines().any(|line| line.split_once(':').is_some_and(|(key, _)| fields.contains(&key)));
    let whole = if is_yaml { Some(json_of(&Document::parse("", text)?.root)) } else { serde_json::from_str(text).ok() };
    let steps = match whole {
        Some(Value::Object(document)) if fields.iter().any(|field| document.contains_key(*field)) => {
            let list = |field: &str| document.get(field).and_then(Value::as_array);
            let mut tables = Vec::from_iter(list("trace").map(|trace| steps(trace)));
            tables.extend(list("rounds").map(|columns| rounds(program, columns)));
            return Ok(Some(Tables { tables: tables.into_iter().map(table).collect(), is_log: false }));
        }
        Some(Value::Array(list)) => steps(&list),
        Some(one @ Value::Object(_)) => steps(&[one]),
        _ if text.lines().any(is_object) => steps(&lines(text)?),
        _ => return Ok(None),
    };
    Ok(Some(Tables { tables: vec![table(steps)], is_log: true }))
}

/// Its rows stand on no line of the text, so they are counted like a workbook's.
fn table(rows: Rows) -> Table {
    Table { tab: Some(String::new()), lines: (0..rows.len()).collect(), rows }
}

fn is_object(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('{');
    rest.is_some_and(|rest| rest.trim_start().starts_with(['"', '\'']) || rest.contains(':'))
}

/// Other lines are the solver's own chatter. YAML reads what is nearly JSON, such as `{'node': 1}` and `Infinity`.
fn lines(text: &str) -> Result<Vec<Value>> {
    let mut objects = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if line.trim_start().starts_with('{') {
            let object = line.trim().trim_end_matches(',');
            objects.push(serde_json::from_str(object).or_else(|cause| {
                let nearly = Document::parse("", object).map(|document| json_of(&document.root));
                nearly.map_err(|_| {
                    Error::new("this line is not a JSON object")
                        .at(text, start + cause.column().saturating_sub(1))
                        .hint(r#"a log has one step a line, such as {"edge": [1, 2], "value": ["a+b"]}"#)
                })
            })?);
        }
        start += line.len();
    }
    Ok(objects)
}

fn json_of(node: &Node) -> Value {
    match &node.data {
        Data::Empty => Value::from(""),
        Data::Null => Value::Null,
        Data::Text(text) => Value::from(text.as_str()),
        Data::List(items) => items.iter().map(json_of).collect(),
        Data::Map(entries) => entries.iter().map(|(key, value)| (word(&json_of(key)), json_of(value))).collect(),
    }
}

fn word(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// `[1, 2]` is `(1,2)`, and `["x", null]` is `(x,?)`.
fn tuple(value: &Value) -> String {
    match value {
        Value::Array(parts) => {
            format!(
                "({})",
                join(parts.iter().map(|part| if part.is_null() { "?".to_string() } else { word(part) }), ",")
            )
        }
        other => word(other),
    }
}

/// Whether a list of two is a set of signs. YAML gives numbers as text, so `["0", "0"]` is an interval.
fn is_sign_pair(first: &Value, second: &Value) -> bool {
    let is_sign = |part: &Value| matches!(part.as_str(), Some("-" | "0" | "+"));
    is_sign(first) && is_sign(second) && first != second
}

/// A set or a state as a person would type it.
fn typed(value: &Value, relations: Option<&Value>) -> String {
    let datum = |datum: &Value| match datum {
        Value::Null => "⊥".to_string(),
        Value::Array(parts) => match parts.as_slice() {
            [low, high] if !is_sign_pair(low, high) => {
                let bound =
                    |bound: &Value, infinity: &str| if bound.is_null() { infinity.to_string() } else { word(bound) };
                format!("[{},{}]", bound(low, "-inf"), bound(high, "+inf"))
            }
            _ => format!("{{{}}}", join(parts.iter().map(word), ",")),
        },
        other => word(other),
    };
    match value {
        Value::Null => "⊥".to_string(),
        Value::Array(facts) => format!("{{{}}}", join(facts.iter().map(tuple), ", ")),
        Value::Object(state) => {
            let mut items: Vec<String> =
                state.iter().map(|(name, value)| format!("{name} ↦ {}", datum(value))).collect();
            items.extend(relations.and_then(Value::as_array).into_iter().flatten().map(word));
            format!("{{{}}}", items.join(", "))
        }
        other => word(other),
    }
}

fn tag(context: Option<&Value>) -> String {
    let name = match context {
        Some(Value::Array(calls)) => join(calls.iter().map(word), ","),
        other => other.map(word).unwrap_or_default(),
    };
    if name.is_empty() { name } else { format!("⟨{name}⟩") }
}

/// A row for each object, and a column for each meaning that a key can have.
fn steps(objects: &[Value]) -> Rows {
    let mut rows = vec![["step", "phase", "takes", "change", "entry", "exit", "W"].map(String::from).to_vec()];
    for object in objects {
        let fields: Map<String, Value> =
            object.as_object().into_iter().flatten().map(|(key, value)| (key.to_lowercase(), value.clone())).collect();
        let get = |keys: &[&str]| keys.iter().find_map(|key| fields.get(*key));
        let value = |keys: &[&str]| get(keys).map(|value| typed(value, get(&["relations"]))).unwrap_or_default();
        let takes = match (get(&["from"]), get(&["to"])) {
            (Some(from), Some(to)) => format!("({},{})", word(from), word(to)),
            _ => get(&["takes", "edge", "node", "label", "block"]).map(tuple).unwrap_or_default(),
        };
        let change = match get(&["changes"]).and_then(Value::as_array) {
            Some(changes) => {
                let change = |change: &Value| {
                    let value = typed(&change["value"], change.get("relations"));
                    format!("A[{}]{} := {value}", word(&change["label"]), tag(change.get("context")))
                };
                join(changes.iter().map(change), "; ")
            }
            None => value(&["value", "change", "new"]),
        };
        let worklist = match get(&["worklist", "w"]) {
            Some(_) if fields.contains_key("worklist_length") => "…".to_string(),
            Some(Value::Array(items)) => {
                let context = |index: usize| tag(get(&["worklist_contexts"]).and_then(|contexts| contexts.get(index)));
                format!("[{}]", join(items.iter().enumerate().map(|(index, item)| tuple(item) + &context(index)), " "))
            }
            other => other.map(word).unwrap_or_default(),
        };
        // A log may count its steps from 0, so only a line that takes nothing can be the start.
        let step = if takes.is_empty() { get(&["step"]).map(word).unwrap_or_default() } else { String::new() };
        let takes = if takes.is_empty() { takes } else { takes + &tag(get(&["context"])) };
        let phase = get(&["phase"]).map(word).unwrap_or_default();
        rows.push(vec![step, phase, takes, change, value(&["entry", "in"]), value(&["exit", "out"]), worklist]);
    }
    rows
}

fn nodes<'a>(program: &Program, fields: &'a Map<String, Value>) -> Option<&'a Map<String, Value>> {
    fields.get(program.nouns())?.as_object()
}

fn rounds(program: &Program, columns: &[Value]) -> Rows {
    let mut heading = vec!["label".to_string()];
    let mut cells = Map::new();
    for (index, round) in columns.iter().enumerate() {
        let mark = if word(&round["phase"]).starts_with("narrow") { "Δ" } else { "" };
        for side in ["entry", "exit"] {
            for (label, row) in round.as_object().and_then(|round| nodes(program, round)).into_iter().flatten() {
                let text = row.get(side).map(|value| typed(value, row["relations"].get(side))).unwrap_or_default();
                if let Value::Array(texts) = cells.entry(label).or_insert_with(|| vec![label.as_str()].into()) {
                    texts.resize(heading.len(), "".into());
                    texts.push(text.into());
                }
            }
            heading.push(format!("{mark}{} {side}", index + 1));
        }
    }
    let rows = cells.values().filter_map(Value::as_array).map(|texts| texts.iter().map(word).collect());
    [heading].into_iter().chain(rows).collect()
}
