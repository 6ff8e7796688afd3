//! Reads an answer that has one set for each node: a table, lines such as `DF(B2) = {B2, B5}`, pairs, or JSON.

use serde_json::Value;

use super::tables::{TITLE_ROWS, cell};
use super::{Paper, names};
use crate::base::error::{Error, Result};
use crate::base::tex;
use crate::base::text::quoted;
use crate::flow::{NodeId, Program};

/// The words that may name a kind of set, or head its column. The first is the field in JSON.
pub const DOMINATORS: &[&str] = &["dominators", "dom", "doms", "dominated by"];
pub const FRONTIERS: &[&str] = &["frontier", "frontiers", "df", "dominance frontier", "dominance frontiers"];
pub const PHIS: &[&str] =
    &["phi", "phis", "φ", "φs", "ϕ", "phi functions", "φ functions", "φ-functions", "phi-functions", "idf"];
const OTHERS: &[&str] = &["idom", "sdom", "pdom", "ipdom"];
const NOTHING: &[&str] = &["none", "empty", "emptyset", "varnothing", "ø"];

/// A node or a variable, and its set.
pub struct Row {
    pub key: String,
    pub members: Vec<String>,
    /// `line 3`
    pub place: String,
}

fn words(text: &str) -> Vec<String> {
    let pieces =
        text.split(|c: char| !c.is_alphanumeric() && !"_$%./'".contains(c)).map(|word| word.trim_end_matches('.'));
    pieces
        .filter(|word| !word.is_empty() && !NOTHING.contains(&word.to_lowercase().as_str()))
        .map(String::from)
        .collect()
}

fn is_among(word: &str, list: &[&str]) -> bool {
    list.contains(&word.to_lowercase().as_str())
}

impl Paper {
    /// `is_key` knows the nodes and variables that a row may be about.
    pub fn rows(&self, wanted: &[&str], is_key: &dyn Fn(&str) -> bool) -> Result<Vec<Row>> {
        if let Ok(data) = serde_json::from_str(self.data()) {
            return Ok(of_data(&data, wanted));
        }
        self.of_column(wanted).map_or_else(|| self.of_lines(wanted, is_key), Ok)
    }

    pub fn node(program: &Program, text: &str) -> Result<NodeId> {
        names::label_or_place(program, text)
    }

    fn of_column(&self, wanted: &[&str]) -> Option<Vec<Row>> {
        for table in &self.tables {
            for (top, heading) in table.rows.iter().enumerate().take(TITLE_ROWS) {
                let bare = |name: &String| name.split('(').next().unwrap_or("").trim().to_string();
                let heading: Vec<String> = heading.iter().map(bare).collect();
                let label = names::column(&heading, names::LABELS).unwrap_or(0);
                let Some(column) = names::column(&heading, wanted).filter(|&column| column != label) else { continue };
                // Without braces, the commas of a last column part it into several.
                let is_last = heading[column + 1..].iter().all(String::is_empty);
                let rows = table.rows.iter().enumerate().skip(top + 1).filter(|(_, row)| !cell(row, label).is_empty());
                let row = |(at, row): (usize, &Vec<String>)| {
                    let cells = row.iter().skip(column).take(if is_last { row.len() } else { 1 });
                    let members =
                        cells.filter(|text| text.trim() != "never reached").flat_map(|text| words(text)).collect();
                    Row { key: cell(row, label).to_string(), members, place: table.place(at) }
                };
                return Some(rows.map(row).collect());
            }
        }
        None
    }

    fn of_lines(&self, wanted: &[&str], is_key: &dyn Fn(&str) -> bool) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let mut is_wanted = true;
        for (at, line) in self.data().lines().enumerate() {
            let place = format!("line {}", self.lines_before + at + 1);
            let line = if line.contains('\\') { tex::unescape(line).replace('$', "") } else { line.to_string() };
            let line = line.split('#').next().unwrap_or("").split("//").next().unwrap_or("");
            let is_list = line.trim_end().ends_with([')', '}', ']', '"']) && line.contains([':', '=']);
            let line = line.replace("),", ");").replace(") (", ");(").replace(")\",", ");");
            let line = if is_list { line.replace("},", "};") } else { line };
            for piece in line.split(';') {
                // Of `B2: x = φ(x, x)` only the target counts.
                let phi = ["= φ(", "= phi(", "=φ(", "=phi(", "= Φ("].iter().find_map(|sign| piece.find(sign));
                let mut words = words(&piece[..phi.unwrap_or(piece.len())]);
                let is_kind =
                    |word: &str| [DOMINATORS, FRONTIERS, PHIS, OTHERS].iter().any(|list| is_among(word, list));
                if words.first().is_some_and(|word| is_kind(word) && !is_key(word)) {
                    is_wanted = is_among(&words.remove(0), wanted);
                }
                match words.first() {
                    Some(key) if is_wanted && is_key(key) => {
                        rows.push(Row { key: words.remove(0), members: words, place: place.clone() });
                    }
                    // A title or a heading may stand above the rows.
                    Some(key) if is_wanted && (!rows.is_empty() || names::number(key).is_some()) => {
                        return Err(Error::new(format!("{place}: the program has no {}", quoted(key))));
                    }
                    _ => {}
                }
            }
        }
        let says_nothing = !self.is_blank() && words(self.data()).is_empty();
        if rows.is_empty() && !says_nothing {
            let found = if self.is_blank() {
                "nothing".to_string()
            } else {
                format!("text that starts with {}", quoted(self.first_line()))
            };
            return Err(Error::new(format!(
                "found {found}; expected the columns node and {}, or lines such as `B2: {{…}}`",
                wanted[0]
            )));
        }
        Ok(rows)
    }
}

/// That of `show FILE dominators`, a map from nodes to lists, or a list of pairs.
fn of_data(data: &Value, wanted: &[&str]) -> Vec<Row> {
    let field = |value: &'_ Value| wanted.iter().find_map(|name| value.get(name)).cloned();
    let data = data.get("nodes").cloned().or_else(|| field(data)).unwrap_or(data.clone());
    let row = |key: String, members: Vec<String>| Row { place: format!("at {}", quoted(&key)), key, members };
    match &data {
        Value::Object(nodes) => nodes
            .iter()
            .map(|(key, value)| row(key.clone(), words(&field(value).unwrap_or(value.clone()).to_string())))
            .collect(),
        _ => {
            let pairs = data.as_array().into_iter().flatten().map(|pair| words(&pair.to_string()));
            pairs.filter(|pair| !pair.is_empty()).map(|mut pair| row(pair.remove(0), pair)).collect()
        }
    }
}
