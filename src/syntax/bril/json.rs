//! Bril's JSON → Bril's text.

use serde_json::Value;

use super::lexer::{continues_name, starts_name};
use crate::base::error::{Error, Result};
use crate::base::text::{elide, quoted};

/// `None` if the source is no JSON object. A While program may start with `{` too, but never with `{"`.
pub fn text_of_json(source: &str) -> Result<Option<String>> {
    if !source.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        return Ok(None);
    }
    let document: Value = serde_json::from_str(source).map_err(|error| {
        let line_start: usize = source.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = line_start + error.column().saturating_sub(1);
        let cause = error.to_string();
        Error::new(format!("this is not valid JSON: {}", cause.split(" at line ").next().unwrap_or(""))).at(source, at)
    })?;
    let Some(functions) = document["functions"].as_array().filter(|functions| !functions.is_empty()) else {
        return Err(Error::new("a program in JSON must be Bril, with a list of `functions`").at(source, 0));
    };
    let mut text = String::new();
    for (index, value) in functions.iter().enumerate() {
        text += &function(value).map_err(|error| format!("in function {}, {}", index + 1, error.summary()))?;
    }
    Ok(Some(text))
}

fn found(value: &Value) -> String {
    if value.is_null() { "nothing".to_string() } else { quoted(&elide(&value.to_string(), 40)) }
}

fn name<'v>(value: &'v Value, field: &str) -> Result<&'v str> {
    let text = value.as_str().filter(|text| text.starts_with(starts_name) && text.chars().all(continues_name));
    text.ok_or_else(|| Error::new(format!("expected a name for `{field}`, found {}", found(value))))
}

/// A missing list is empty.
fn list<'v>(parent: &'v Value, field: &str) -> Result<&'v [Value]> {
    match &parent[field] {
        Value::Null => Ok(&[]),
        Value::Array(items) => Ok(items),
        other => Err(Error::new(format!("expected a list for `{field}`, found {}", found(other)))),
    }
}

/// `int`, or `ptr<int>` for `{"ptr": "int"}`.
fn type_name(value: &Value) -> Result<String> {
    match value.get("ptr") {
        Some(inner) => Ok(format!("ptr<{}>", type_name(inner)?)),
        None => name(value, "type").map(str::to_string),
    }
}

fn annotation(parent: &Value) -> Result<String> {
    if parent["type"].is_null() { Ok(String::new()) } else { Ok(format!(": {}", type_name(&parent["type"])?)) }
}

fn function(value: &Value) -> Result<String> {
    let mut parameters = Vec::new();
    for parameter in list(value, "args")? {
        parameters.push(format!("{}: {}", name(&parameter["name"], "name")?, type_name(&parameter["type"])?));
    }
    let parameters = if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(", ")) };
    let mut text = format!("@{}{parameters}{} {{\n", name(&value["name"], "name")?, annotation(value)?);
    for (index, item) in list(value, "instrs")?.iter().enumerate() {
        text += &instruction(item).map_err(|error| error.within(format_args!("instruction {}", index + 1)))?;
    }
    Ok(text + "}\n")
}

fn instruction(value: &Value) -> Result<String> {
    if let Some(label) = value.get("label") {
        return Ok(format!(".{}:\n", name(label, "label")?));
    }
    let mut text = "  ".to_string();
    if let Some(target) = value.get("dest") {
        text += &format!("{}{} = ", name(target, "dest")?, annotation(value)?);
    }
    text += name(&value["op"], "op")?;
    for (field, sigil) in [("funcs", "@"), ("args", ""), ("labels", ".")] {
        for operand in list(value, field)? {
            text += &format!(" {sigil}{}", name(operand, field)?);
        }
    }
    match &value["value"] {
        Value::Null => {}
        literal @ (Value::Bool(_) | Value::Number(_)) => text += &format!(" {literal}"),
        Value::String(letter) if letter.chars().count() == 1 => text += &format!(" '{}'", escaped(letter)),
        other => return Err(Error::new(format!("expected a literal for `value`, found {}", found(other)))),
    }
    Ok(text + ";\n")
}

fn escaped(letter: &str) -> &str {
    match letter {
        "\0" => "\\0",
        "\u{7}" => "\\a",
        "\u{8}" => "\\b",
        "\t" => "\\t",
        "\n" => "\\n",
        "\u{b}" => "\\v",
        "\u{c}" => "\\f",
        "\r" => "\\r",
        _ if letter.starts_with(char::is_control) => "\u{fffd}",
        _ => letter,
    }
}
