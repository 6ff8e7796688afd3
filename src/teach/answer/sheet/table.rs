//! A table with a row for each label, or a column for each.

use super::Reader;
use super::heading::{Heading, Role, tick};
use crate::base::error::{Error, Result};
use crate::base::text::{join, quoted};
use crate::domain::shown::ValueKind;
use crate::domain::spelling::squeezed;
use crate::domain::typed;
use crate::engine::data::Side;
use crate::teach::answer::sides::Sides;
use crate::teach::answer::tables::{TITLE_ROWS, Table, cell, overflow_error, overflows};
use crate::teach::answer::{Task, bits, cells, names};

/// Rows that courses add to a table, and that are about no block.
const ENDS: [&str; 5] = ["entry", "exit", "start", "end", "at the end"];

impl Reader<'_> {
    /// Reads the table whose heading is the surest. Returns whether there is one.
    pub fn headed(&mut self, tables: &[Table]) -> Result<bool> {
        let turned: Vec<Table> = tables.iter().filter_map(|table| self.transposed(table)).collect();
        let mut best: Option<(&Table, Heading, (usize, bool))> = None;
        for table in tables.iter().chain(&turned) {
            if self.sides != Sides::KillGen
                && let Some(top) = table.rows.iter().position(|row| *row == ["pointer", "may point to"])
            {
                return self.arrows(&table.rows[top + 1..]).map(|()| true);
            }
            for heading in (0..table.rows.len().min(TITLE_ROWS)).filter_map(|top| self.heading(table, top)) {
                // A workbook may keep the blank in a tab before the answer.
                let values = heading.values();
                let is_filled = |row: &Vec<String>| values.iter().any(|&column| !cell(row, column).is_empty());
                let merit =
                    (heading.certainty, table.tab.is_some() && table.rows[heading.body..].iter().any(is_filled));
                if best.as_ref().is_none_or(|(.., best)| *best < merit) {
                    best = Some((table, heading, merit));
                }
            }
        }
        let Some((table, heading, _)) = best else { return Ok(false) };
        let top = &table.rows[heading.body - 1];
        let place = table.place(heading.body - 1);
        let [first, second] = self.sides.words();
        let is_unknown = |column: usize| {
            let is_filled = table.rows[heading.body..].iter().any(|row| cell(row, column).starts_with(['{', '[', '∅']));
            column != heading.label && heading.roles[column] == Role::Other && is_filled
        };
        if heading.certainty < 2 && !self.is_abridged && (0..heading.roles.len()).any(is_unknown) {
            let found = quoted(&top.join(", "));
            return Err(Error::new(format!(
                "{place}: found the columns {found}; expected label, {first} and {second}"
            )));
        }
        if let Some(column) = heading.contradicting(table) {
            let name = quoted(cell(top, column));
            let error =
                Error::new(format!("{place}: {name} gives a side twice; expected one {first} and one {second}"));
            return Err(error.hint("keep only the last pass, or number the passes and add --rounds"));
        }
        self.rows(table, &heading).map(|()| true)
    }

    /// Reads rows of a label and two values, under no heading. Returns whether there are any.
    pub fn bare(&mut self, tables: &[Table]) -> Result<bool> {
        for table in tables {
            let labelled =
                |row: &Vec<String>| if row.len() > 2 { names::label(self.program, cell(row, 0)).ok() } else { None };
            let Some((body, node)) =
                table.rows.iter().enumerate().find_map(|(index, row)| Some((index, labelled(row)?)))
            else {
                continue;
            };
            // A heading that we do not know is not passed over, as its columns may be any.
            let above = table.rows[..body].iter().map(|row| row.iter().filter(|name| !name.trim().is_empty()).count());
            if above.max().is_some_and(|names| names > 2) {
                continue;
            }
            // The block's text may stand between the label and the values.
            let [written, text] =
                [cell(&table.rows[body], 1), &self.program.text(node)].map(|text| squeezed(text).replace(':', ""));
            let mut roles = vec![Role::Other; if written == text && table.rows[body].len() > 3 { 2 } else { 1 }];
            roles.extend(Side::BOTH.map(|side| Role::Whole(side, String::new())));
            return self.rows(table, &Heading { label: 0, roles, body, certainty: 0 }).map(|()| true);
        }
        Ok(false)
    }

    /// If labels go across and sides down, the table the other way round.
    fn transposed(&self, table: &Table) -> Option<Table> {
        let is_side = |row: &Vec<String>| {
            self.sides.named(cell(row, 0)).is_some() && self.sides.cell(cell(row, 0), None).is_none()
        };
        let has_labels = |row: &Vec<String>| !is_side(row) && names::label(self.program, cell(row, 1)).is_ok();
        let top = table.rows.iter().take(TITLE_ROWS).position(has_labels)?;
        let sides: Vec<&Vec<String>> = table.rows[top..].iter().filter(|row| is_side(row)).take(TITLE_ROWS).collect();
        let width = sides.iter().map(|row| row.len()).max()?.max(table.rows[top].len());
        let mut turned = Table { tab: table.tab.clone(), ..Table::default() };
        for column in 0..width {
            let label = if column == 0 { "label" } else { cell(&table.rows[top], column) };
            let mut turned_row = vec![label.to_string()];
            for row in &sides {
                let text = cell(row, column);
                let above = turned_row.last().filter(|_| turned_row.len() > 1 && cells::is_ditto(text));
                turned_row.push(above.map_or(text, String::as_str).to_string());
            }
            turned.push(table.lines[top], turned_row);
        }
        Some(turned)
    }

    /// The one points-to set of an analysis that ignores the flow.
    fn arrows(&mut self, rows: &[Vec<String>]) -> Result<()> {
        let pairs = rows
            .iter()
            .flat_map(|row| typed::items(cell(row, 1)).into_iter().map(|to| format!("({},{to})", cell(row, 0))));
        self.add((self.program.init, None, Side::Entry), &format!("{{{}}}", join(pairs, ", ")))
    }

    fn rows(&mut self, table: &Table, heading: &Heading) -> Result<()> {
        let Heading { label, roles, body, .. } = heading;
        let context = roles.iter().position(|role| *role == Role::Context);
        let values = heading.values();
        let mut table = table.clone();
        cells::repeat_dittos(&mut table.rows[*body..], &values);
        // Where ticks alone are written, an empty cell is a 0.
        let has_zeros =
            table.rows[*body..].iter().any(|row| values.iter().any(|&column| tick(cell(row, column)) == Some(false)));
        for role in roles {
            if let Role::Whole(_, rest) = role
                && let Some(order) = bits::order_in_heading(rest)
            {
                self.shorthand.order = order;
            }
        }
        for (index, row) in table.rows.iter().enumerate().skip(*body) {
            let located = |error: Error| error.within(table.place(index));
            let name = cell(row, *label);
            let is_blank = values.iter().all(|&column| cell(row, column).is_empty());
            let has_values = values.iter().any(|&column| cell(row, column).starts_with(['{', '[', '∅']));
            let may_be_context = self.task == Task::Result && roles.len() > values.len() + 1;
            let is_aside = is_blank || is_aside(name, may_be_context, has_values);
            let node = match self.node(name) {
                Ok(node) => node,
                Err(_) if is_aside && names::number(name).is_none() => continue,
                Err(_) if *row == table.rows[body.saturating_sub(1)] => continue,
                Err(cause) => return Err(located(cause)),
            };
            if overflows(row, roles.len()) {
                return Err(overflow_error(&table.place(index)));
            }
            let texts = if roles.contains(&Role::Changes) || (self.is_abridged && self.kind == ValueKind::States) {
                abridged(roles, row, self.is_abridged)
            } else {
                Side::BOTH.map(|side| value(roles, row, side, has_zeros))
            };
            let context = context
                .map(|column| cell(row, column).trim_matches(['⟨', '⟩', '<', '>']))
                .filter(|name| !name.is_empty());
            self.add_both(node, context, [&texts[0], &texts[1]]).map_err(located)?;
        }
        Ok(())
    }
}

/// Whether a row that has this in place of a label is about no block. Our own rows for contexts have a text but no label.
fn is_aside(label: &str, may_be_context: bool, has_values: bool) -> bool {
    if label.is_empty() {
        return may_be_context;
    }
    let is_prose = label.contains(' ') || label.ends_with(':') || label.starts_with(['#', '/', '%']);
    (is_prose && !has_values)
        || label.chars().all(|c| "-:=─".contains(c))
        || ENDS.contains(&label.to_lowercase().as_str())
}

/// One side's value, from its own column or from those of its variables or facts. Empty if it is not filled in.
fn value(roles: &[Role], row: &[String], side: Side, has_zeros: bool) -> String {
    let mut items = Vec::new();
    let mut is_filled = false;
    for (column, role) in roles.iter().enumerate() {
        let text = cell(row, column);
        match role {
            Role::Whole(own, _) if *own == side && !is_filled && !text.is_empty() => return text.to_string(),
            Role::Variable(own, name) if *own == side && !text.is_empty() => {
                // `entry(l)` heads whole states even in a program that has a variable l.
                if text.contains(['↦', '→']) || text.contains("->") {
                    return text.to_string();
                }
                is_filled = true;
                items.push(format!("{name} ↦ {text}"));
            }
            Role::Fact(own, fact) if *own == side => {
                is_filled |= !text.is_empty() || !has_zeros;
                if tick(text) == Some(true) {
                    items.push(fact.clone());
                }
            }
            Role::Whole(..) | Role::Variable(..) | Role::Fact(..) => {}
            Role::Context | Role::Changes | Role::Relations | Role::Other => {}
        }
    }
    if is_filled { format!("{{{}}}", items.join(", ")) } else { String::new() }
}

/// A row of a table like ours: the variables at the entry, those that differ at the exit, and the relations.
fn abridged(roles: &[Role], row: &[String], is_ours: bool) -> [String; 2] {
    let mut entry = Vec::new();
    let mut changes = Vec::new();
    let mut relations = "";
    for (column, role) in roles.iter().enumerate() {
        match (role, cell(row, column)) {
            (_, "") => {}
            (Role::Variable(_, name), text) => entry.push((name.as_str(), text)),
            (Role::Whole(..), text) => entry.extend(bindings(text)),
            (Role::Changes, text) => changes.extend(bindings(text)),
            (Role::Relations, text) => relations = text,
            (Role::Context | Role::Fact(..) | Role::Other, _) => {}
        }
    }
    if entry.is_empty() && !is_ours {
        return Default::default();
    }
    let (before, after) =
        relations.split_once("; exit: ").or(relations.split_once("; OUT: ")).unwrap_or((relations, relations));
    let mut exit = if is_bottom(&entry) && !changes.is_empty() { Vec::new() } else { entry.clone() };
    exit.retain(|(name, _)| !is_bottom(&changes) && changes.iter().all(|(changed, _)| changed != name));
    exit.extend(changes);
    [state(&entry, before), state(&exit, after)]
}

/// A whole ⊥ or ⊤ has no name.
fn bindings(text: &str) -> Vec<(&str, &str)> {
    typed::items(text).into_iter().map(|item| typed::binding(item).unwrap_or(("", item))).collect()
}

fn is_bottom(bindings: &[(&str, &str)]) -> bool {
    !bindings.is_empty() && bindings.iter().all(|(_, value)| typed::is_bottom(value))
}

fn state(bindings: &[(&str, &str)], relations: &str) -> String {
    if is_bottom(bindings) {
        return "⊥".to_string();
    }
    let known = bindings.iter().filter(|(_, value)| *value != "⊤");
    let mut items: Vec<String> = known
        .map(|(name, value)| if name.is_empty() { value.to_string() } else { format!("{name} ↦ {value}") })
        .collect();
    if !relations.is_empty() && relations != "none" {
        items.push(relations.to_string());
    }
    if items.is_empty() { "⊤".to_string() } else { format!("{{{}}}", items.join(", ")) }
}
