//! What the columns of a table of results hold.

use super::Reader;
use crate::answer::names;
use crate::answer::tables::{Table, cell};
use crate::domain::shown::ValueKind;
use crate::engine::data::Side;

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
    /// A column that gives a side again, as the passes of an iteration do.
    pub fn repeated(&self) -> Option<usize> {
        let is_pass = |rest: &str| rest.contains(|c: char| c.is_ascii_digit()) || rest.to_lowercase().contains("final");
        let repeats = |first: &Role, second: &Role| match (first, second) {
            (Role::Whole(side, rest), Role::Whole(other, more)) => side == other && (rest == more || is_pass(more)),
            _ => false,
        };
        (0..self.roles.len()).find(|&column| self.roles[..column].iter().any(|role| repeats(role, &self.roles[column])))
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
        let is_label = |name: &String| name.to_lowercase().contains("label") && names::side(name, self.own).is_none();
        let named = names.iter().position(is_label).or_else(|| {
            // `l` may also be a variable, so a column of labels stands before the values.
            let values = names.iter().position(|name| names::side(name, self.own).is_some()).unwrap_or(1);
            names::column(&names[..values], names::LABELS).or(names::column(&names, &names::LABELS[..5]))
        });
        let (label, mut body) = (named.unwrap_or(0), top + 1);
        if table.rows.get(body).is_some_and(|below| self.merge(&mut names, below, label)) {
            body += 1;
        }
        let first = table.rows.get(body).map_or("", |row| cell(row, label));
        if named.is_none() && (names::side(&names[0], self.own).is_some() || names::label(self.program, first).is_err())
        {
            return None;
        }
        let mut roles: Vec<Role> = names.iter().map(|name| self.role(name)).collect();
        roles[label] = Role::Other;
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
            || names.iter().filter(|name| names::cell_name(name).is_some()).count() > 2;
        let certainty = usize::from(named.is_some()) + usize::from(sides == 2);
        (sides > 0 && certainty > 0 && !is_iteration).then_some(Heading { label, roles, body, certainty })
    }

    /// Makes one heading of `entry` over `x` and `y`. Returns whether the row below is such a second line.
    fn merge(&self, names: &mut Vec<String>, below: &[String], label: usize) -> bool {
        let parts = below.iter().filter(|name| !name.trim().is_empty());
        let has_label = !cell(below, label).is_empty() && names::column(below, names::LABELS) != Some(label);
        if has_label || parts.clone().count() < 2 || parts.clone().any(|name| name.contains(['{', '∅'])) {
            return false;
        }
        names.resize(names.len().max(below.len()), String::new());
        let mut above = String::new();
        for (column, name) in names.iter_mut().enumerate() {
            if !name.is_empty() {
                above.clone_from(name);
            }
            if !cell(below, column).is_empty() {
                *name = format!("{above} {}", cell(below, column));
            }
        }
        true
    }

    fn is_variable(&self, name: &str) -> bool {
        self.program.statements().variables.iter().any(|variable| variable.name == name)
    }

    fn role(&self, name: &str) -> Role {
        if name.to_lowercase().contains("context") {
            return Role::Context;
        }
        let Some((side, rest)) = names::side(name, self.own) else {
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
        let side = if self.is_abridged || has_whole(Side::Exit) { Side::Entry } else { self.own };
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
