//! Rewrites the YAML that we emit so that YAML 1.1 readers, such as Python's, see the same values.
//!
//! Our emitter follows YAML 1.2, where `no`, `1_000` and `1:30` are text. In 1.1 they are false, 1000 and 90. The emitter
//! has no setting for this, but it writes one entry to a line, so each line can be mended as it passes.

use std::borrow::Cow;
use std::io::{self, Write};

pub struct Portable<W> {
    out: W,
    line: Vec<u8>,
    /// Inside a `|` block: the column of its key or dash. Lines indented further are the block's text.
    block: Option<usize>,
}

impl<W: Write> Portable<W> {
    pub fn new(out: W) -> Self {
        Self { out, line: Vec::new(), block: None }
    }

    fn write_line(&mut self, line: &str) -> io::Result<()> {
        let mut rest = line.trim_start_matches(' ');
        let mut column = line.len() - rest.len();
        if rest.is_empty() || self.block.is_some_and(|parent| column > parent) {
            return writeln!(self.out, "{line}");
        }
        while let Some(inner) = ["- ", "? ", ": "].iter().find_map(|mark| rest.strip_prefix(mark)) {
            column = line.len() - rest.len();
            rest = inner;
        }
        let lead = &line[..line.len() - rest.len()];
        let (first, after) = rest.split_at(scalar_length(rest));
        let value = after.strip_prefix(": ");
        self.block = match value {
            Some(value) => value.starts_with('|').then_some(lead.len()),
            None => first.starts_with('|').then_some(column),
        };
        match value {
            Some(value) => writeln!(self.out, "{lead}{}: {}", mended(first), mended(value)),
            None => writeln!(self.out, "{lead}{}{after}", mended(first)),
        }
    }
}

impl<W: Write> Write for Portable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece);
            if self.line.pop_if(|last| *last == b'\n').is_some() {
                let line = std::mem::take(&mut self.line);
                self.write_line(&String::from_utf8_lossy(&line))?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The length of the key or lone value that starts `text`.
fn scalar_length(text: &str) -> usize {
    let Some(quote) = text.chars().next().filter(|first| matches!(first, '\'' | '"')) else {
        return text.find(": ").unwrap_or(text.strip_suffix(':').unwrap_or(text).len());
    };
    let mut inside = false;
    let mut escaped = false;
    for (at, c) in text.char_indices() {
        if c == ':' && !inside {
            return at;
        }
        inside ^= c == quote && !escaped;
        escaped = quote == '"' && c == '\\' && !escaped;
    }
    text.len()
}

fn mended(scalar: &str) -> Cow<'_, str> {
    // The emitter has quoted all text that looks like this, so it is a number. In 1.1 an exponent needs a dot and a sign.
    if scalar.parse::<f64>().is_ok_and(f64::is_finite) {
        let Some((digits, exponent)) = scalar.split_once('e') else { return scalar.into() };
        let dot = if digits.contains('.') { "" } else { ".0" };
        let sign = if exponent.starts_with(['-', '+']) { "" } else { "+" };
        return format!("{digits}{dot}e{sign}{exponent}").into();
    }
    let is_word = ["y", "n", "yes", "no", "on", "off", "=", "<<"].iter().any(|word| word.eq_ignore_ascii_case(scalar));
    let is_number_or_date = scalar.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
        && scalar.chars().all(|c| c.is_ascii_hexdigit() || "_:.+-xTtZ ".contains(c));
    if is_word || is_number_or_date { format!("'{scalar}'").into() } else { scalar.into() }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::base::yaml::{self, Data, Document, Node};

    fn written(value: &Value) -> String {
        let mut bytes = Vec::new();
        yaml::write(&mut bytes, value).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn what_an_older_reader_would_convert_is_quoted() {
        for text in ["on", "No", "y", "OFF", "1_000", "1:30", "2024-01-31", "=", "<<"] {
            assert_eq!(written(&json!({text: [{"k": text}, text]})), format!("'{text}':\n- k: '{text}'\n- '{text}'\n"));
        }
        assert_eq!(written(&json!([1e-7, 12, true, "none"])), "- 1.0e-7\n- 12\n- true\n- none\n");
    }

    #[test]
    fn mending_changes_no_value() {
        fn value(node: &Node) -> Value {
            match &node.data {
                Data::Empty | Data::Null => Value::Null,
                Data::Text(text) => json!(text),
                Data::List(items) => items.iter().map(value).collect(),
                Data::Map(entries) => entries.iter().map(|(key, item)| (key.as_text().unwrap(), value(item))).collect(),
            }
        }
        let pieces =
            ["on", "no", ": ", "- ", "\n", " ", "'", "\"", "\\", "|", "1", "e", ":", "\t", "? ", &"k".repeat(130)];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let mut text = || (0..rng.usize(1..6)).map(|_| pieces[rng.usize(..pieces.len())]).collect::<String>();
            let data = json!({text(): [text(), {text(): text(), "z": [[text()], text()]}], "last": text()});
            let yaml = written(&data);
            assert_eq!(value(&Document::parse("t", &yaml).unwrap().root), data, "{yaml}");
        }
    }
}
