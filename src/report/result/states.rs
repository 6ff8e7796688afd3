//! States as a table with a column for each variable that is not ⊤ throughout.

use std::io::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Outline, Row, Rows};
use crate::base::sort::StableSort;
use crate::base::text::{is_same_name, join};
use crate::domain::datum::Datum;
use crate::domain::relation::Relation;
use crate::domain::shown::{Rebound, Shown};
use crate::engine::data::Side;
use crate::report::page::{Page, Printer};

/// With more tables than this, each state is listed in one cell instead. Every table is one more pass over all rows.
const MOST_TABLES: usize = 4;

struct Column {
    variable: String,
    width: usize,
    is_known: bool,
    /// The newest value and its text. Most rows repeat the one above, and then nothing is formatted again.
    value: Datum,
    text: String,
}

impl Column {
    /// Returns whether the value is new.
    fn set(&mut self, value: &Datum) -> bool {
        let is_new = self.value != *value;
        if is_new {
            self.value = value.clone();
            self.text = spelled(value);
        }
        is_new
    }
}

/// What the first pass finds out.
struct Survey {
    outline: Outline,
    columns: Vec<Column>,
    /// The widths of the widest cells; 0 if all are empty.
    changes: usize,
    relations: usize,
}

/// What one table has beside the label and the block.
struct Part {
    variables: Range<usize>,
    has_relations: bool,
}

fn spelled(value: &Datum) -> String {
    if value.is_top() { "⊤".to_string() } else { value.pretty() }
}

/// The variables that are not ⊤: `i ↦ [0,9], n ↦ [1,1]`.
fn listed(state: &Shown, is_wanted: impl Fn(&str) -> bool) -> String {
    if *state == Shown::Unreachable {
        return "⊥".to_string();
    }
    let known = state.bindings().iter().filter(|(name, value)| !value.is_top() && is_wanted(name));
    let text = join(known.map(|(name, value)| format!("{name} ↦ {}", value.pretty())), ", ");
    if text.is_empty() { "⊤".to_string() } else { text }
}

/// Does what [`listed`] does for row after row, and formats only the bindings that the row above did not have.
#[derive(Default)]
struct Lister {
    items: Vec<((String, Datum), String)>,
    text: String,
}

impl Lister {
    fn list(&mut self, state: &Shown, new_here: &Rebound) -> &str {
        let mut at = 0;
        let mut news = new_here.as_ref().map(|places| places.iter().peekable());
        for (index, (name, value)) in state.bindings().iter().enumerate() {
            if index == self.items.len() {
                self.items.push(((name.clone(), Datum::Top), String::new()));
            }
            let (old, text) = &mut self.items[index];
            let is_new = match &mut news {
                Some(places) => places.next_if_eq(&&index).is_some(),
                None => old.1 != *value || !is_same_name(&old.0, name),
            };
            if is_new {
                let replaced = at..at + text.len();
                text.clear();
                if !value.is_top() {
                    text.extend([", ", name, " ↦ ", &value.pretty()]);
                }
                self.text.replace_range(replaced, text);
                old.0.clone_from(name);
                old.1 = value.clone();
            }
            at += text.len();
        }
        self.items.truncate(state.bindings().len());
        self.text.truncate(at);
        self.text.get(", ".len()..).unwrap_or(if *state == Shown::Unreachable { "⊥" } else { "⊤" })
    }
}

/// The wanted variables that are different at the exit, with their values there.
fn changes(row: &Row, is_wanted: impl Fn(&str) -> bool) -> String {
    let (Some(entry), Some(exit)) = (&row.entry, &row.exit) else { return String::new() };
    if (*entry == Shown::Unreachable) != (*exit == Shown::Unreachable) {
        return listed(exit, is_wanted);
    }
    let changed = match &row.new_at_exit {
        Some(places) => places.iter().map(|&place| &exit.bindings()[place]).map(|new| (&*new.0, &new.1)).collect(),
        None => differing(entry.bindings(), exit.bindings()),
    };
    let wanted = changed.into_iter().filter(|(name, _)| is_wanted(name));
    join(wanted.map(|(name, value)| [name, " ↦ ", &spelled(value)].concat()), ", ")
}

/// A state lists only those memory cells of which it knows something, so the two may have other names.
fn differing<'a>(before: &'a [(String, Datum)], after: &'a [(String, Datum)]) -> Vec<(&'a str, &'a Datum)> {
    let mut changed: Vec<(&str, &Datum)> = Vec::new();
    let mut old: FxHashMap<&str, &Datum> = before.iter().map(|(name, value)| (&**name, value)).collect();
    for (name, value) in after {
        if old.remove(&**name).map_or(!value.is_top(), |old| old != value) {
            changed.push((name, value));
        }
    }
    let lost = before.iter().filter(|(name, value)| old.contains_key(&**name) && !value.is_top());
    changed.extend(lost.map(|(name, _)| (&**name, &Datum::Top)));
    changed
}

/// Those at the entry, and then all those at the exit if they are others.
fn relations(row: &Row, exit_name: &str) -> String {
    let Some(entry) = &row.entry else { return String::new() };
    let text = |state: &Shown| match state.relations() {
        [] => "none".to_string(),
        relations => join(relations.iter().map(Relation::pretty), ", "),
    };
    match &row.exit {
        Some(exit) if exit.relations() != entry.relations() && *exit != Shown::Unreachable => {
            format!("{}; {exit_name}: {}", text(entry), text(exit))
        }
        _ if entry.relations().is_empty() => String::new(),
        _ => text(entry),
    }
}

fn survey(rows: &Rows, page: Page, exit_name: &str) -> io::Result<Survey> {
    let mut found = Survey { outline: Outline::new(page), columns: Vec::new(), changes: 0, relations: 0 };
    let mut places = FxHashMap::<String, usize>::default();
    rows.each(|row| {
        found.outline.add(page, row);
        found.changes = found.changes.max(page.measure(&changes(row, |_| true)));
        found.relations = found.relations.max(page.measure(&relations(row, exit_name)));
        let [before, after] = [&row.entry, &row.exit].map(|state| state.as_ref().map_or(&[][..], Shown::bindings));
        let mut add = |index: usize, (name, value): &(String, Datum), is_entry: bool| {
            // Most rows have their variables in the order of the first.
            let expected =
                found.columns.get(index).is_some_and(|column| is_same_name(&column.variable, name)).then_some(index);
            let place = expected.or_else(|| places.get(name).copied()).unwrap_or_else(|| {
                let width = page.measure(name).max(page.measure("⊤"));
                let text = spelled(&Datum::Top);
                found.columns.push(Column { variable: name.clone(), width, is_known: false, value: Datum::Top, text });
                places.insert(name.clone(), places.len());
                places.len() - 1
            });
            let column = &mut found.columns[place];
            column.is_known = column.is_known || !value.is_top();
            if is_entry && column.set(value) {
                column.width = column.width.max(page.measure(&column.text));
            }
        };
        for (bindings, new, is_entry) in [(before, &row.new_here, true), (after, &row.new_at_exit, false)] {
            let every = 0..if new.is_some() { 0 } else { bindings.len() };
            for index in new.iter().flatten().copied().chain(every) {
                add(index, &bindings[index], is_entry);
            }
        }
        Ok(())
    })?;
    found.columns.order_by(|a, b| a.variable.cmp(&b.variable));
    Ok(found)
}

/// Returns the sentences that explain the table. `check` knows this form of table by their last words.
pub(super) fn write(out: &mut dyn Write, rows: &Rows, page: Page) -> io::Result<(Outline, Vec<String>)> {
    let [entry_name, exit_name] = Side::BOTH.map(|side| side.heading(rows.debugger.program()));
    let mut survey = survey(rows, page, exit_name)?;
    let unknown = join(survey.columns.iter().filter(|column| !column.is_known).map(|column| &column.variable), ", ");
    survey.columns.retain(|column| column.is_known);
    for (width, name) in [(&mut survey.changes, exit_name), (&mut survey.relations, "relations")] {
        if *width > 0 {
            *width = page.measure(name).max(*width);
        }
    }

    let parts = plan(&survey, page);
    let mut notes = Vec::new();
    if survey.columns.is_empty() || parts.len() > MOST_TABLES {
        write_lists(out, rows, page, &survey)?;
        notes.push(format!(
            "Under {entry_name} stand the variables that are not ⊤, under {exit_name} those that differ there."
        ));
    } else {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                page.skip(out)?;
            }
            write_part(out, rows, page, &mut survey, part)?;
        }
        notes.push(format!(
            "A variable's column has its {entry_name} value. Under {exit_name} stands only what differs there."
        ));
    }
    if !unknown.is_empty() {
        notes.push(format!("Left out, as ⊤ throughout: {unknown}."));
    }
    Ok((survey.outline, notes))
}

fn plan(survey: &Survey, page: Page) -> Vec<Part> {
    let repeated = [survey.outline.widths[0], survey.outline.widths[1], survey.changes];
    let widths: Vec<usize> = survey.columns.iter().map(|column| column.width).collect();
    let pieces = page.split(&repeated, &widths);
    let mut parts: Vec<Part> = pieces.into_iter().map(|variables| Part { variables, has_relations: false }).collect();
    if survey.relations > 0 {
        // Relations are long, so they count twice when the room for them is judged.
        let wanted = [survey.relations, survey.relations / 2];
        match parts.last_mut() {
            Some(last) if page.holds(repeated.iter().chain(&widths[last.variables.clone()]).chain(&wanted)) => {
                last.has_relations = true;
            }
            _ => parts.push(Part { variables: 0..0, has_relations: true }),
        }
    }
    parts
}

fn write_part(out: &mut dyn Write, rows: &Rows, page: Page, survey: &mut Survey, part: &Part) -> io::Result<()> {
    let exit_name = Side::Exit.heading(rows.debugger.program());
    let columns = &mut survey.columns[part.variables.clone()];
    let names: Vec<String> = columns.iter().map(|column| column.variable.clone()).collect();
    let places: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let has_changes = survey.changes > 0 && !columns.is_empty();

    let mut header = Outline::HEADER.to_vec();
    let mut widths = survey.outline.widths.to_vec();
    header.extend(names.iter().map(String::as_str));
    widths.extend(columns.iter().map(|column| column.width));
    if has_changes {
        header.push(exit_name);
        widths.push(survey.changes);
    }
    if part.has_relations {
        header.push("relations");
        widths.push(survey.relations);
    }

    let mut printer = Printer::begin(out, page, &header, &widths)?;
    // A variable that is out of scope has an empty cell.
    let mut in_scope = vec![false; columns.len()];
    rows.each(|row| {
        in_scope.fill(row.entry == Some(Shown::Unreachable));
        if row.entry == Some(Shown::Unreachable) {
            for column in columns.iter_mut() {
                column.set(&Datum::Bottom);
            }
        }
        for (name, value) in row.entry.iter().flat_map(Shown::bindings) {
            if let Some(&place) = places.get(&**name) {
                columns[place].set(value);
                in_scope[place] = true;
            }
        }
        let changed = has_changes.then(|| changes(row, |name| places.contains_key(name)));
        let related = part.has_relations.then(|| relations(row, exit_name));
        let values = columns.iter().zip(&in_scope).map(|(column, &is_there)| if is_there { &*column.text } else { "" });
        printer.row(
            [&*row.label, &row.caption].into_iter().chain(values).chain(changed.as_deref()).chain(related.as_deref()),
        )
    })?;
    printer.end()
}

/// One table, in which each entry lists its own variables.
fn write_lists(out: &mut dyn Write, rows: &Rows, page: Page, survey: &Survey) -> io::Result<()> {
    let [entry_name, exit_name] = Side::BOTH.map(|side| side.heading(rows.debugger.program()));
    let mut header = Outline::HEADER.to_vec();
    let mut widths = survey.outline.widths.to_vec();
    let all = survey.columns.iter().map(|column| page.measure(&column.variable) + page.measure(" ↦ , ") + column.width);
    let entries = all.sum::<usize>().max(page.measure(entry_name));
    for (name, width) in [(entry_name, entries), (exit_name, survey.changes), ("relations", survey.relations)] {
        if width > 0 {
            header.push(name);
            widths.push(width);
        }
    }
    let mut printer = Printer::begin(out, page, &header, &widths)?;
    let mut lister = Lister::default();
    rows.each(|row| {
        let entry = row.entry.as_ref().map_or("", |entry| lister.list(entry, &row.new_here));
        let changed = (survey.changes > 0).then(|| changes(row, |_| true));
        let related = (survey.relations > 0).then(|| relations(row, exit_name));
        printer.row([&*row.label, &row.caption, entry].into_iter().chain(changed.as_deref()).chain(related.as_deref()))
    })?;
    printer.end()
}
