//! What the columns of a sheet hold.

use super::Reader;
use crate::domain::shown::ValueKind;
use crate::engine::data::Side;
use crate::teach::answer::sides::Sides;
use crate::teach::answer::tables::{Table, cell, merge_heading};
use crate::teach::answer::{cells, names};

#[derive(Clone, PartialEq)]
pub enum Role {
    Context,
    /// A whole value, and what else its heading says.
    Whole(Side, String),
    /// One variable's value.
    Variable(Side, String),
    /// Whether the set has one fact.
    Fact(Side, String),
    /// The variables that differ at the exit.
    Changes,
    Relations,
    Other,
}

pub struct Heading {
    pub label: usize,
    pub roles: Vec<Role>,
    /// The first row below it.
    pub body: usize,
    /// How sure it is that this is a heading: one point for a named column of labels, and one for both sides.
    pub certainty: usize,
}

impl Heading {
    /// A column that gives a side again with other values, as the passes of an iteration do.
    pub fn contradicting(&self, table: &Table) -> Option<usize> {
        let is_pass = |rest: &str| rest.contains(|c: char| c.is_ascii_digit()) || rest.to_lowercase().contains("final");
        let repeats = |first: usize, second: usize| match (&self.roles[first], &self.roles[second]) {
            (Role::Whole(side, rest), Role::Whole(other, more)) => side == other && (rest == more || is_pass(more)),
            _ => false,
        };
        let differ = |first: usize, second: usize| {
            table.rows[self.body..].iter().any(|row| {
                let texts = [first, second].map(|column| cells::without_remark(cell(row, column)));
                !texts.contains(&"") && !cells::agree(texts[0], texts[1])
            })
        };
        (0..self.roles.len()).find(|&second| (0..second).any(|first| repeats(first, second) && differ(first, second)))
    }

    /// The columns that are read beside the label's.
    pub fn values(&self) -> Vec<usize> {
        (0..self.roles.len()).filter(|&column| self.roles[column] != Role::Other).collect()
    }
}

/// What a cell under one fact says: `Some(true)` for a tick.
pub fn tick(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "1" | "x" | "✓" | "✔" | "yes" | "y" | "true" => Some(true),
        "0" | "-" | "no" | "n" | "false" => Some(false),
        _ => None,
    }
}

impl Reader<'_> {
    /// `None` if the row is no heading.
    pub fn heading(&self, table: &Table, top: usize) -> Option<Heading> {
        let mut names: Vec<String> =
            table.rows[top].iter().map(|name| name.trim().trim_matches('"').to_string()).collect();
        if names.len() < 2 || names.iter().any(|name| name.contains(['{', '=']) || name.contains(": ")) {
            return None;
        }
        let is_label = |name: &String| name.to_lowercase().contains("label") && self.sides.named(name).is_none();
        let named = names.iter().position(is_label).or_else(|| {
            // `l` may also be a variable, so a column of labels stands before the values.
            let values = names.iter().position(|name| self.sides.named(name).is_some()).unwrap_or(1);
            names::column(&names[..values], names::LABELS).or(names::column(&names, &names::LABELS[..5]))
        });
        let named =
            named.or_else(|| names::column(&names, names::LABELS).filter(|_| self.sides.named(&names[0]).is_some()));
        let label = named.unwrap_or(0);
        let mut body = top + 1;
        if table.rows.get(body).is_some_and(|below| merge_heading(&mut names, below, label)) {
            body += 1;
        }
        let first = table.rows.get(body).map_or("", |row| cell(row, label));
        if named.is_none() && (self.sides.named(&names[0]).is_some() || names::label(self.program, first).is_err()) {
            return None;
        }
        let mut roles: Vec<Role> = names.iter().map(|name| self.role(name)).collect();
        roles[label] = Role::Other;
        if self.sides == Sides::KillGen {
            prefer_kill_and_gen(&names, &mut roles);
        }
        if self.kind == ValueKind::States {
            self.add_bare_variables(&names, label, &mut roles);
        } else {
            find_facts(&table.rows[body..], &mut roles);
        }
        let has = |side: Side| {
            roles.iter().any(|role| match role {
                Role::Whole(own, _) | Role::Variable(own, _) | Role::Fact(own, _) => *own == side,
                Role::Changes => side == Side::Exit,
                Role::Context | Role::Relations | Role::Other => false,
            })
        };
        let sides = Side::BOTH.into_iter().filter(|&side| has(side)).count();
        // A table of steps or of rounds may have such columns too.
        let is_iteration = names::column(&names, &["step", "w", "worklist"])
            .is_some_and(|column| roles[column] == Role::Other)
            || (self.is_abridged && names.iter().any(|name| name == "1"))
            || names.iter().filter(|name| self.sides.cell(name, None).is_some()).count() > 2;
        let certainty = usize::from(named.is_some()) + usize::from(sides == 2);
        (sides > 0 && certainty > 0 && !is_iteration).then_some(Heading { label, roles, body, certainty })
    }

    fn role(&self, name: &str) -> Role {
        if name.to_lowercase().contains("context") {
            return Role::Context;
        }
        let Some((side, rest)) = self.sides.named(name) else {
            return if name == "relations" { Role::Relations } else { Role::Other };
        };
        let variable = rest.trim_matches(['(', ')', '[', ']', ' ']);
        if self.kind == ValueKind::States && self.is_variable(variable) {
            Role::Variable(side, variable.to_string())
        } else {
            Role::Whole(side, rest)
        }
    }

    /// A variable's name alone heads its value in A, or its entry in a table like ours.
    fn add_bare_variables(&self, names: &[String], label: usize, roles: &mut [Role]) {
        let ours = ["entry", "IN", "exit", "OUT", "relations"];
        let is_bare = |column: usize| {
            if self.is_abridged {
                column > label + 1 && !ours.contains(&names[column].as_str())
            } else {
                column != label && roles[column] == Role::Other && self.is_variable(&names[column])
            }
        };
        let bare: Vec<usize> = (0..names.len()).filter(|&column| is_bare(column)).collect();
        let has_whole = |side: Side| roles.iter().any(|role| matches!(role, Role::Whole(own, _) if *own == side));
        if !self.is_abridged && (bare.is_empty() || has_whole(Side::Entry)) {
            return;
        }
        let side = if self.is_abridged || has_whole(Side::Exit) {
            Side::Entry
        } else {
            Side::context(self.shorthand.engine.direction())
        };
        for role in roles.iter_mut().filter(|role| matches!(role, Role::Whole(Side::Exit, _))) {
            *role = Role::Changes;
        }
        for column in bare {
            roles[column] = Role::Variable(side, names[column].clone());
        }
    }
}

/// Several columns of one side that hold only ticks are one for each fact.
fn find_facts(rows: &[Vec<String>], roles: &mut [Role]) {
    for side in Side::BOTH {
        let is_part =
            |column: &usize| matches!(&roles[*column], Role::Whole(own, rest) if *own == side && !rest.is_empty());
        let columns: Vec<usize> = (0..roles.len()).filter(is_part).collect();
        let mut cells = rows.iter().flat_map(|row| columns.iter().map(|&column| cell(row, column)));
        if columns.len() > 1 && cells.all(|text| text.is_empty() || tick(text).is_some()) {
            for column in columns {
                if let Role::Whole(_, fact) = &roles[column] {
                    roles[column] = Role::Fact(side, fact.clone());
                }
            }
        }
    }
}

/// Beside a column `kill` or `def`, one headed `definition` has the block's own, and likewise `use` beside `gen`.
fn prefer_kill_and_gen(names: &[String], roles: &mut [Role]) {
    for (side, word) in Side::BOTH.into_iter().zip(Sides::KillGen.words()) {
        let columns: Vec<usize> =
            (0..roles.len()).filter(|&column| matches!(roles[column], Role::Whole(own, _) if own == side)).collect();
        let sureness = |column: usize| {
            let name = names[column].to_lowercase();
            (name.contains(word), !name.contains("definition"))
        };
        let best = columns.iter().map(|&column| sureness(column)).max();
        for column in columns.into_iter().filter(|&column| Some(sureness(column)) != best) {
            roles[column] = Role::Other;
        }
    }
}
