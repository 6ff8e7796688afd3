//! Cuts a table of rounds into one sheet for each round, which is then read like a result.
//!
//! Labels may go down and rounds across, or the other way round, and a row may follow one variable. Or the rounds
//! stand one below the other, told apart by a column or by lines such as `Round 2`.

use super::{Tables, notation};
use crate::base::error::{Error, Result};
use crate::base::sort::StableSort;
use crate::base::text::quoted;
use crate::engine::data::Side;
use crate::flow::Program;
use crate::teach::answer::cells::{Shorthand, is_unchanged};
use crate::teach::answer::names::{LABELS, column};
use crate::teach::answer::sheet::{self, Found};
use crate::teach::answer::sides::Sides;
use crate::teach::answer::tables::{Table, cell, merge_heading, overflow_error, overflows};
use crate::teach::answer::{Paper, Task};
use crate::teach::iteration::{Claim, Column};

/// A variable, or no name for whole values, with its text in each round.
type Line<'a> = (&'a str, Vec<String>);

const ROUNDS: &[&str] = &["round", "iteration", "pass", "iter"];
const OTHERS: &[&str] = &["", "variable", "example", "statement", "text", "remark", "remarks", "student", "name"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Round {
    narrows: bool,
    number: usize,
}

/// What a heading such as `2`, `Δ1`, `round 3` or `OUT[B]2` says.
fn round(name: &str) -> Option<(Round, Option<Side>)> {
    let name = name.to_lowercase().replace("[b]", " ");
    let digits = name.trim_matches(|c: char| !c.is_ascii_digit());
    let mut narrows = false;
    let mut side = None;
    for word in name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        match word {
            "δ" | "n" | "narrowing" => narrows = true,
            "r" | "a" | "after" => {}
            _ if ROUNDS.contains(&word) => {}
            _ => side = Some(notation::side(word, Sides::ANY)?.0),
        }
    }
    Some((Round { narrows, number: digits.parse().ok()? }, side))
}

/// A run that needs no round prints only the column `label`.
fn is_heading(heading: &[String], rows: &[Vec<String>]) -> bool {
    let is_round = |name: &str| round(name).is_some();
    let has_rounds = heading.iter().any(|name| is_round(name));
    let has_only_rounds = heading.iter().all(|name| name.is_empty() || is_round(name));
    let goes_down = |column: usize| rows.first().is_none_or(|row| is_round(cell(row, column)));
    match heading {
        [] => false,
        [only] => only.eq_ignore_ascii_case("label"),
        // A row of steps, which may name a block called `label` or `round`.
        [step, next, ..] if step.parse::<usize>().is_ok() && !is_round(next) => false,
        [_, phase, ..] if phase == "ascending" || phase == "narrowing" => false,
        [corner, ..] => {
            (has_rounds && (column(heading, LABELS).is_some() || (corner.is_empty() && has_only_rounds)))
                || column(heading, ROUNDS).is_some_and(goes_down)
        }
    }
}

/// The round that a line such as `## Round 2:` begins, and the rest of that line.
fn title(line: &str) -> Option<(Round, &str)> {
    let (name, rest) = line.split_once(':').unwrap_or((line, ""));
    let lower = name.to_lowercase();
    let (round, side) = round(name).filter(|_| ROUNDS.iter().any(|word| lower.contains(word)))?;
    side.is_none().then_some((round, rest.trim_start_matches('*')))
}

pub fn are_in(paper: &Paper, tables: &Tables) -> bool {
    tables.headed(is_heading).is_some_and(|table| table.rows[0].len() > 1)
        || paper.text.lines().any(|line| title(line).is_some())
}

/// `None` if there are no rounds in any form.
pub fn read(shorthand: &Shorthand, paper: &Paper, tables: &Tables) -> Result<Option<Vec<Column>>> {
    let engine = shorthand.engine;
    let own = Side::context(engine.direction());
    let sheets = match tables.headed(is_heading) {
        Some(table) => of_table(engine.program(), table, own)?,
        None if are_in(paper, tables) => sections(paper),
        None => return Ok(None),
    };
    let mut columns = Vec::new();
    // Round 0 is the start, which is given.
    for (round, paper) in sheets.iter().filter(|(round, _)| round.number > 0) {
        let located = |error: Error| error.within(format_args!("round {}", columns.len() + 1));
        let found = sheet::read(shorthand, paper, Task::Rounds).map_err(located)?;
        let Found::Sheet(sheet) = found else {
            return Err(located(Error::new(format!(
                "found {}, and expected a table or a list",
                quoted(paper.first_line())
            ))));
        };
        let mut claims = Vec::new();
        for ((node, context, side), text) in sheet {
            if context.is_none() {
                claims.push(Claim { node: Some(node), context, side: Some(side), text });
            }
        }
        // A blank has more columns than are needed.
        if !claims.is_empty() {
            columns.push(Column { narrows: round.narrows, claims });
        }
    }
    Ok(Some(columns))
}

fn sections(paper: &Paper) -> Vec<(Round, Paper)> {
    let mut sections: Vec<(Round, usize, String)> = Vec::new();
    for (index, line) in paper.text.lines().enumerate() {
        if let Some((round, rest)) = title(line) {
            sections.push((round, index, format!("{rest}\n")));
        } else if let Some((.., text)) = sections.last_mut() {
            *text += &format!("{line}\n");
        }
    }
    sections.into_iter().map(|(round, above, text)| (round, Paper::of_section(&text, above))).collect()
}

fn of_table(program: &Program, mut table: Table, own: Side) -> Result<Vec<(Round, Paper)>> {
    let heading = &table.rows[0];
    let sheets = match (column(heading, ROUNDS), column(heading, LABELS)) {
        (Some(rounds), Some(_)) if !heading.iter().any(|name| round(name).is_some()) => stacked(&table, rounds)?,
        (Some(rounds), _) => across(program, &transposed(&table, rounds)?, own)?,
        (None, label) => {
            if let [heading, below, ..] = table.rows.as_mut_slice()
                && below.iter().any(|name| notation::side(name, Sides::ANY).is_some())
                && merge_heading(heading, below, label.unwrap_or(0))
            {
                table.rows.remove(1);
                table.lines.remove(1);
            }
            across(program, &table, own)?
        }
    };
    Ok(sheets.into_iter().map(|(round, table)| (round, Paper::of_tables(vec![table]))).collect())
}

fn not_a_round(name: &str) -> Error {
    Error::new(format!("{} is not a round such as 2 or Δ1", quoted(name)))
}

/// A table with a row for each round and label. A round may be named only in its first row.
fn stacked(table: &Table, rounds: usize) -> Result<Vec<(Round, Table)>> {
    let without_round = |row: &[String]| {
        let others = row.iter().enumerate().filter(|&(column, _)| column != rounds);
        others.map(|(_, text)| text.clone()).collect()
    };
    let mut sheets: Vec<(Round, Table)> = Vec::new();
    for (row, &line) in table.rows.iter().zip(&table.lines).skip(1) {
        let name = cell(row, rounds);
        if !name.is_empty() {
            let (round, _) = round(name).ok_or_else(|| not_a_round(name))?;
            if sheets.last().is_none_or(|(last, _)| *last != round) {
                let mut sheet = Table { tab: table.tab.clone(), ..Table::default() };
                sheet.push(table.lines[0], without_round(&table.rows[0]));
                sheets.push((round, sheet));
            }
        }
        if let Some((_, sheet)) = sheets.last_mut() {
            sheet.push(line, without_round(row));
        }
    }
    Ok(sheets)
}

/// A table that has a row for each round, the other way round.
fn transposed(table: &Table, rounds: usize) -> Result<Table> {
    let heading = &table.rows[0];
    if let Some(index) = table.rows.iter().position(|row| overflows(row, heading.len())) {
        return Err(overflow_error(&table.place(index)));
    }
    let mut turned = Table { tab: table.tab.clone(), ..Table::default() };
    for column in [rounds].into_iter().chain((0..heading.len()).filter(|&column| column != rounds)) {
        let mut row: Vec<String> = table.rows.iter().map(|row| cell(row, column).to_string()).collect();
        if column == rounds {
            row[0] = "label".to_string();
        }
        turned.push(table.lines[0], row);
    }
    Ok(turned)
}

/// The rows of a table that are about one label, or about one of its sides.
struct Rows<'a> {
    name: &'a str,
    line: usize,
    lines: Vec<Line<'a>>,
}

/// A table with a column for each round, or for each side of each.
fn across(program: &Program, table: &Table, own: Side) -> Result<Vec<(Round, Table)>> {
    let heading = &table.rows[0];
    let label = column(heading, LABELS).unwrap_or(0);
    let mut columns = Vec::new();
    for (index, name) in heading.iter().enumerate() {
        match round(name) {
            Some((round, side)) => columns.push((index, round, side)),
            None if LABELS.iter().chain(OTHERS).any(|known| *known == name.to_lowercase()) => {}
            None => return Err(not_a_round(name)),
        }
    }
    // A number that comes again for the same side means that the count has started anew.
    let mut sorted = columns.clone();
    sorted.order_by_key(|&(_, round, side)| (round, side));
    let restarts = sorted.windows(2).any(|pair| (pair[0].1, pair[0].2) == (pair[1].1, pair[1].2));
    let is_shuffled = columns.windows(2).any(|pair| pair[0].1.narrows == pair[1].1.narrows && pair[0].1 > pair[1].1);
    if is_shuffled && !restarts {
        columns = sorted;
    }

    let groups = grouped(table, label, &columns)?;
    let mut sheets: Vec<(Round, Table)> = Vec::new();
    // For each sheet, the side of its first column.
    let mut first_sides = Vec::new();
    for (position, &(_, round, side)) in columns.iter().enumerate() {
        // A round's two sides need not be neighbours: `IN 1`, `IN 2`, `OUT 1`, `OUT 2`.
        let earlier = sheets.iter().rposition(|(other, _)| *other == round);
        let earlier = earlier.filter(|&index| index + 1 == sheets.len() || first_sides[index] != side);
        if earlier.is_none() {
            let mut sheet = Table { tab: table.tab.clone(), ..Table::default() };
            sheet.push(table.lines[0], ["label", "entry", "exit"].map(String::from).to_vec());
            sheets.push((round, sheet));
            first_sides.push(side);
        }
        let index = earlier.unwrap_or(sheets.len() - 1);
        for rows in &groups {
            let Some(text) = state(&rows.lines, position) else { continue };
            let named = Sides::Flow { own }.cell(rows.name, Some(program));
            let in_array = rows.name.strip_prefix("A[").and_then(|rest| rest.strip_suffix(']'));
            let label = named.as_ref().map(|cell| cell.label).or(in_array).unwrap_or(rows.name);
            let mut row = vec![label.to_string(), String::new(), String::new()];
            let side = named.map(|cell| cell.side).or(side).unwrap_or(own);
            row[if side == Side::Entry { 1 } else { 2 }] = text;
            sheets[index].1.push(rows.line, row);
        }
    }
    Ok(sheets)
}

/// Each label's rows, by variable, with every `same` replaced by the round before.
fn grouped<'a>(table: &'a Table, label: usize, columns: &[(usize, Round, Option<Side>)]) -> Result<Vec<Rows<'a>>> {
    let heading = &table.rows[0];
    let variable = column(heading, &["variable"]);
    let mut groups: Vec<Rows> = Vec::new();
    for (index, row) in table.rows.iter().enumerate().skip(1).filter(|(_, row)| *row != heading) {
        let mut texts: Vec<String> = Vec::new();
        for (position, &(column, _, side)) in columns.iter().enumerate() {
            let text = cell(row, column);
            let before = columns[..position].iter().rposition(|(.., other)| *other == side);
            texts.push(match before {
                Some(before) if is_unchanged(text) => texts[before].clone(),
                _ => text.to_string(),
            });
        }
        let variable = variable.map_or("", |column| cell(row, column));
        if variable.is_empty() && texts.iter().all(String::is_empty) {
            continue;
        }
        if overflows(row, heading.len()) {
            return Err(overflow_error(&table.place(index)));
        }
        let name = cell(row, label);
        let mut earlier = groups.iter_mut().rev().filter(|_| !variable.is_empty());
        match earlier.find(|rows| name.is_empty() || rows.name == name) {
            Some(rows) => rows.lines.push((variable, texts)),
            None => groups.push(Rows { name, line: table.lines[index], lines: vec![(variable, texts)] }),
        }
    }
    Ok(groups)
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
