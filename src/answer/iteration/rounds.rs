//! A table of rounds: labels down and rounds across, or the other way round. A row may follow one variable.

use super::notation::{self, is_ditto};
use super::{LABELS, Rows, Tables, cell, column};
use crate::answer::tables::{overflow_error, overflows};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::engine::data::Side;
use crate::engine::iteration::{Claim, Column};
use crate::flow::{NodeId, Program};

/// A variable, or no name for whole values, with its text in each round.
type Line<'a> = (&'a str, Vec<String>);

const ROUNDS: &[&str] = &["round", "iteration", "pass"];
const OTHERS: &[&str] = &["", "variable", "example", "statement", "text", "remark", "remarks", "student", "name"];

/// What a heading such as `2`, `Δ1`, `round 3` or `OUT[B]2` says.
#[derive(Clone, Copy)]
struct Round {
    narrows: bool,
    number: usize,
    side: Option<Side>,
}

fn round(name: &str) -> Option<Round> {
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
    Some(Round { narrows, number: digits.parse().ok()?, side })
}

pub fn is_heading(heading: &[String]) -> bool {
    let has_rounds = heading.iter().any(|name| round(name).is_some()) || heading.len() == 1 && heading[0] == "label";
    (column(heading, LABELS).is_some() && has_rounds) || (heading.len() > 1 && column(heading, ROUNDS) == Some(0))
}

/// A table that has a row for each round, the other way round.
fn transposed(heading: &[String], rows: &[Vec<String>]) -> Result<(Vec<String>, Rows)> {
    if let Some(row) = rows.iter().find(|row| overflows(row, heading.len())) {
        return Err(overflow_error(&format!("round {}", quoted(cell(row, 0)))));
    }
    let line = |index: usize, first: &str| {
        [first].into_iter().chain(rows.iter().map(|row| cell(row, index))).map(str::to_string).collect()
    };
    let labelled = |(index, name): (usize, &String)| line(index, name.trim_start_matches("A[").trim_end_matches(']'));
    Ok((line(0, "label"), heading.iter().enumerate().skip(1).map(labelled).collect()))
}

pub fn read(program: &Program, tables: &Tables) -> Result<Vec<Column>> {
    let (heading, rows) = tables
        .below(is_heading)
        .ok_or_else(|| tables.lacks("a column `label`, and a column 1, 2, … for each round"))?;
    let (heading, rows) =
        if column(&heading, ROUNDS) == Some(0) { transposed(&heading, rows)? } else { (heading, rows.to_vec()) };
    let (label, variable) = (column(&heading, LABELS).unwrap_or(0), column(&heading, &["variable"]));
    let mut rounds: Vec<(usize, Round)> = Vec::new();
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
        for (position, &(index, round)) in rounds.iter().enumerate() {
            let text = cell(row, index);
            let before = rounds[..position].iter().rposition(|(_, other)| other.side == round.side);
            texts.push(match before {
                Some(before) if is_ditto(text) => texts[before].clone(),
                _ => text.to_string(),
            });
        }
        let name = variable.map_or("", |column| cell(row, column));
        if name.is_empty() && texts.iter().all(String::is_empty) {
            continue;
        }
        let node = match (cell(row, label), nodes.last()) {
            ("", Some((above, _))) if !name.is_empty() => *above,
            (text, _) => notation::label(program, text)?,
        };
        if overflows(row, heading.len()) {
            return Err(overflow_error(&format!("label {}", program.label(node))));
        }
        match nodes.iter_mut().rfind(|(other, _)| *other == node) {
            Some((_, own)) if own.iter().all(|(other, _)| !name.is_empty() && *other != name) => {
                own.push((name, texts))
            }
            Some(_) => return Err(Error::new(format!("label {} is given twice", program.label(node)))),
            None => nodes.push((node, vec![(name, texts)])),
        }
    }

    Ok(by_round(&rounds, &nodes))
}

/// Gathers the claims of each round. Its two sides need not be neighbours: `IN 1`, `IN 2`, `OUT 1`, `OUT 2`.
fn by_round(rounds: &[(usize, Round)], nodes: &[(NodeId, Vec<Line>)]) -> Vec<Column> {
    let mut columns: Vec<(Round, Column)> = Vec::new();
    for (position, &(_, round)) in rounds.iter().enumerate() {
        let claim = |(node, lines): &(NodeId, Vec<Line>)| {
            Some(Claim { node: Some(*node), context: None, side: round.side, text: state(lines, position)? })
        };
        let claims: Vec<Claim> = nodes.iter().filter_map(claim).collect();
        // Round 0 is the start, which is given. A blank has more columns than are needed.
        if round.number == 0 || claims.is_empty() {
            continue;
        }
        let same =
            columns.iter().rposition(|(other, _)| other.narrows == round.narrows && other.number == round.number);
        match same {
            Some(index) if index + 1 == columns.len() || columns[index].0.side != round.side => {
                columns[index].1.claims.extend(claims);
            }
            // A number that comes again for the same side means that the count has started anew.
            _ => columns.push((round, Column { narrows: round.narrows, claims })),
        }
    }
    columns.into_iter().map(|(_, column)| column).collect()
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
                if let Some(first) = parts.next() {
                    items.push(format!("{name} ↦ {first}"));
                }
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
