//! The schema and the reader, each tested against the other.

use serde_json::{Value, json};

use super::Trace;
use crate::debugger::{command, options};

/// Whether `value` meets `rule`. It knows the keywords that our schema uses, and fails on any other.
fn is_valid(schema: &Value, rule: &Value, value: &Value) -> bool {
    let meets = |rule: &Value, value: &Value| is_valid(schema, rule, value);
    let has_type = |name: &Value| match name.as_str().unwrap() {
        "null" => value.is_null(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_i64(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        _ => value.is_object(),
    };
    let fields = || value.as_object().into_iter().flatten();
    rule.as_object().unwrap().iter().all(|(keyword, wanted)| {
        let mut each = wanted.as_array().map_or(std::slice::from_ref(wanted), Vec::as_slice).iter();
        let size = wanted.as_u64().unwrap_or(0) as usize;
        match keyword.as_str() {
            "$schema" | "$defs" | "title" | "description" => true,
            "$ref" => meets(schema.pointer(&wanted.as_str().unwrap()[1..]).unwrap(), value),
            "type" => each.any(has_type),
            "enum" | "const" => each.any(|known| known == value),
            "anyOf" => each.any(|rule| meets(rule, value)),
            "oneOf" => each.filter(|rule| meets(rule, value)).count() == 1,
            "required" => each.all(|key| value.get(key.as_str().unwrap()).is_some()),
            "minimum" => value.as_f64().is_none_or(|number| number >= wanted.as_f64().unwrap()),
            "pattern" => value
                .as_str()
                .is_none_or(|text| regex_lite::Regex::new(wanted.as_str().unwrap()).unwrap().is_match(text)),
            "items" => value.as_array().into_iter().flatten().all(|item| meets(wanted, item)),
            "minItems" => value.as_array().is_none_or(|items| items.len() >= size),
            "maxItems" => value.as_array().is_none_or(|items| items.len() <= size),
            "minProperties" => !value.is_object() || fields().count() >= size,
            "maxProperties" => fields().count() <= size,
            "properties" => fields().all(|(key, field)| wanted.get(key).is_none_or(|rule| meets(rule, field))),
            "additionalProperties" => fields().all(|(key, _)| rule["properties"].get(key).is_some()),
            "propertyNames" => fields().all(|(key, _)| meets(wanted, &json!(key))),
            other => panic!("the keyword {other} is not checked"),
        }
    })
}

/// The words that a rule lists.
fn listed(rule: &Value) -> Vec<Value> {
    let own = rule["enum"].as_array().into_iter().flatten().cloned();
    own.chain(rule["anyOf"].as_array().into_iter().flatten().flat_map(listed)).collect()
}

#[test]
fn the_schema_and_the_reader_accept_the_same_traces() {
    let schema: Value = serde_json::from_str(include_str!("../../docs/trace.schema.json")).unwrap();
    let samples = json!([null, true, 1, 2, -1, 1.5, "1", "zzz", [2, 3], ["x", "y"], {"x": 3}]);
    let samples = |rule: &Value| [samples.as_array().unwrap().clone(), listed(rule)].concat();
    // Each case is a key of the trace, its value, and the innermost name and value.
    let mut cases = Vec::new();
    for key in ["version", "title", "name", "options", "script", "zzz"] {
        cases.extend(samples(&Value::Null).into_iter().map(|value| (key, value.clone(), key, value)));
    }
    for spec in options::SPECS {
        let offered = spec.offered().into_iter().map(|word| json!(word));
        for value in samples(&schema["$defs"]["options"]["properties"][spec.name]).into_iter().chain(offered) {
            cases.push(("options", json!({spec.name: value}), spec.name, value));
        }
    }
    for spec in command::SPECS {
        for value in samples(&schema["$defs"]["command"]["properties"][spec.name]) {
            cases.push(("script", json!([{spec.name: value}]), spec.name, value));
        }
    }
    // These hold a small language of their own, whose words only the reader can judge.
    let phrases =
        ["input", "range", "abstract", "branch", "break", "pick", "set", "why", "select", "widen", "witness", "plot"];
    let mut disagreements = Vec::new();
    for (key, field, name, value) in cases {
        let mut trace = json!({"version": 1, "source": "x := 1; y := 2; skip"});
        trace[key] = field;
        let valid = is_valid(&schema, &schema, &trace);
        let read = Trace::parse("t", &trace.to_string(), None).is_ok();
        // Whether a dialect fits depends on the program, and passes take arguments.
        let is_phrase = (phrases.contains(&name) || ["dialect", "after", "pass"].contains(&name))
            && (value.is_string() || value.is_array() || value.is_object());
        if valid != read && !(valid && is_phrase) {
            disagreements.push(format!("{key}: {} (schema {valid}, reader {read})", trace[key]));
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}

#[test]
fn a_recording_meets_the_schema_however_an_option_was_spelled() {
    let schema: Value = serde_json::from_str(include_str!("../../docs/trace.schema.json")).unwrap();
    let odd = ["1,000", "1_000", "+5", "+1, 2", "TRUE", "false", "last: 2", "bound:1_0", "007"];
    let mut recorded = 0;
    for spec in options::SPECS {
        let offered = spec.offered().into_iter().map(|word| word.to_uppercase());
        for value in offered.chain(odd.map(String::from)) {
            let trace = Trace::parse("t", "{version: 1, source: 'x := 1; y := 2; skip'}", None).unwrap();
            let mut debugger = trace.start().unwrap();
            if debugger.run(&command::Command::Set(vec![(spec.name.to_string(), value.clone())])).is_ok() {
                let text = debugger.to_trace().unwrap();
                assert!(is_valid(&schema, &schema, &serde_yaml::from_str(&text).unwrap()), "{value}\n{text}");
                recorded += 1;
            }
        }
    }
    assert!(recorded > 50, "{recorded}");
}
