//! A table of rounds: labels down and rounds across, or the other way round. A row may follow one variable.

use super::notation::{self, is_ditto};
use super::{LABELS, Rows, Tables, cell, column};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::engine::data::Side;
use crate::engine::iteration::{Claim, Column};
use crate::flow::{NodeId, Program};

/// A variable, or no name for whole values, with its text in each round.
type Line<'a> = (&'a str, Vec<String>);

const ROUNDS: &[&str] = &["round", "iteration", "pass"];
const OTHERS: &[&str] = &["", "variable", "example", "statement", "text", "remark", "remarks", "student", "name"];

/// What `2`, `Δ1`, `round 3` or `OUT[B]2` says: whether it narrows, its number, and its side.
fn round(name: &str) -> Option<(bool, usize, Option<Side>)> {
    let name = name.to_lowercase().replace("[b]", " ");
    let digits = name.trim_matches(|c: char| !c.is_ascii_digit());
    let (mut narrows, mut side) = (false, None);
    for word in name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        match word {
            "δ" | "n" | "narrowing" => narrows = true,
            "r" | "a" | "after" => {}
            _ if ROUNDS.contains(&word) => {}
            _ => side = Some(notation::side(word)?),
        }
    }
    Some((narrows, digits.parse().ok()?, side))
}

pub fn is_heading(heading: &[String]) -> bool {
    let has_rounds = heading.iter().any(|name| round(name).is_some()) || heading.len() == 1 && heading[0] == "label";
    (column(heading, LABELS).is_some() && has_rounds) || (heading.len() > 1 && column(heading, ROUNDS) == Some(0))
}

fn transposed(heading: &[String], rows: &[Vec<String>]) -> (Vec<String>, Rows) {
    let line = |index: usize, first: &str| {
        [first].into_iter().chain(rows.iter().map(|row| cell(row, index))).map(str::to_string).collect()
    };
    let labelled = |(index, name): (usize, &String)| line(index, name.trim_start_matches("A[").trim_end_matches(']'));
    (line(0, "label"), heading.iter().enumerate().skip(1).map(labelled).collect())
}

pub fn read(program: &Program, tables: &Tables) -> Result<Vec<Column>> {
    let (heading, rows) = tables
        .below(is_heading)
        .ok_or_else(|| tables.lacks("a column `label`, and a column 1, 2, … for each round"))?;
    let (heading, rows) =
        if column(&heading, ROUNDS) == Some(0) { transposed(&heading, rows) } else { (heading, rows.to_vec()) };
    let (label, variable) = (column(&heading, LABELS).unwrap_or(0), column(&heading, &["variable"]));
    let mut rounds = Vec::new();
    for (index, name) in heading.iter().enumerate() {
        match round(name) {
            Some(round) => rounds.push((index, round)),
            None if LABELS.iter().chain(OTHERS).any(|known| *known == name.to_lowercase()) => {}
            None => return Err(Error::new(format!("{} is not a round such as 2 or Δ1", quoted(name)))),
        }
    }

    // Each label's rows, by variable, with every ditto mark replaced.
    let mut nodes: Vec<(NodeId, Vec<Line>)> = Vec::new();
    for row in &rows {
        let mut texts: Vec<String> = Vec::new();
        for (position, &(index, (.., side))) in rounds.iter().enumerate() {
            let before = rounds[..position].iter().rposition(|(_, (.., other))| *other == side);
            let text = cell(row, index);
            texts.push(before.filter(|_| is_ditto(text)).map_or(text.to_string(), |before| texts[before].clone()));
        }
        let name = variable.map_or("", |column| cell(row, column));
        if name.is_empty() && texts.iter().all(String::is_empty) {
            continue;
        }
        let node = match (cell(row, label), nodes.last()) {
            ("", Some((above, _))) if !name.is_empty() => *above,
            (text, _) => notation::label(program, text)?,
        };
        match nodes.iter_mut().rfind(|(other, _)| *other == node) {
            Some((_, own)) if own.iter().all(|(other, _)| !name.is_empty() && *other != name) => {
                own.push((name, texts))
            }
            Some(_) => return Err(Error::new(format!("label {} is given twice", program.label(node)))),
            None => nodes.push((node, vec![(name, texts)])),
        }
    }

    let (mut columns, mut last): (Vec<Column>, _) = (Vec::new(), None);
    // Round 0 is the start, which is given.
    for (position, &(_, (narrows, number, side))) in rounds.iter().enumerate().filter(|(_, (_, round))| round.1 > 0) {
        let claim = |(node, rows): &(NodeId, Vec<_>)| {
            Some(Claim { node: Some(*node), context: None, side, text: state(rows, position)? })
        };
        let claims: Vec<Claim> = nodes.iter().filter_map(claim).collect();
        match columns.last_mut() {
            // A blank has more columns than are needed.
            _ if claims.is_empty() => continue,
            Some(column) if last == Some((narrows, number)) => column.claims.extend(claims),
            _ => columns.push(Column { narrows, claims }),
        }
        last = Some((narrows, number));
    }
    Ok(columns)
}

/// One label's whole value in one column. `None` if a part of it is blank.
fn state(rows: &[Line], position: usize) -> Option<String> {
    let mut items = Vec::new();
    for (name, texts) in rows {
        let text = texts[position].as_str();
        match (*name, text) {
            ("(relations)", "") => {}
            ("(relations)", _) => items.push(text.to_string()),
            (_, "") => return None,
            ("", _) | (_, "⊥" | "bot") => return Some(notation::value(text)),
            _ => {
                // A product says `[1,10] ∧ 3ℤ+1 ∧ ≠4` of one variable.
                let mut parts = text.split('∧').map(str::trim);
                items.extend(parts.next().map(|first| format!("{name} ↦ {first}")));
                for part in parts {
                    items.push(match part.split_once(['ℤ', 'Z']) {
                        Some((modulus, "")) => format!("{name} % {modulus} = 0"),
                        Some((modulus, rest)) => format!("{name} % {modulus} = {}", rest.trim_start_matches('+')),
                        None => format!("{name} {part}"),
                    });
                }
            }
        }
    }
    Some(format!("{{{}}}", items.join(", ")))
}
