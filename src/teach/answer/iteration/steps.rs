//! A worklist table: a row for each step, with the item taken, the new value and W.
//!
//! The textbook's table has a column for each cell of A instead, and takes the first item of the W above.

use rustc_hash::FxHashSet;

use super::Tables;
use super::notation::{self, is_cut};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::domain::typed;
use crate::engine::data::Side;
use crate::flow::Program;
use crate::teach::answer::bits;
use crate::teach::answer::cells::{Shorthand, is_unchanged, repeat_dittos};
use crate::teach::answer::names::{self, LABELS, column};
use crate::teach::answer::sides::Sides;
use crate::teach::answer::tables::{cell, overflows};
use crate::teach::iteration::{Claim, Named, Row, Steps};

/// Headings that only a table of steps has.
const TAKEN: &[&str] = &["takes", "taken", "take", "edge", "edge taken"];
const ITEMS: &[&str] = &["node", "node taken", "pop", "popped", "item"];
const STATEMENTS: &[&str] = &["stmt", "statement", "instr", "instruction"];
/// Headings of a column that counts the rows.
const COUNTS: &[&str] = &["step", "#", "no", "no.", "nr", "i", "k", "t", "time", "iteration", "iter", "round", "pass"];
const CHANGE: &[&str] = &["change", "changes", "new value", "value", "update", "new", "a"];
const WORKLIST: &[&str] = &["w", "worklist", "work list", "queue", "w after"];

fn is_heading(heading: &[String]) -> bool {
    let has = |names: &[&str]| column(heading, names).is_some();
    // A table of results also has `label`, `entry` and `exit`.
    let is_stepwise = has(WORKLIST) || has(&["step"]) || has(TAKEN);
    let has_items = has(TAKEN) || has(ITEMS) || has(STATEMENTS) || has(&LABELS[..5]);
    (has_items && (has(CHANGE) || is_stepwise)) || (has(WORKLIST) && heading.len() > 1)
}

/// A node and its sides. Where the heading could as well be a result's, some node must come twice.
fn has_sides(heading: &[String], rows: &[Vec<String>]) -> bool {
    let repeats = |column: usize| {
        let mut seen = FxHashSet::default();
        rows.iter().map(|row| cell(row, column)).any(|label| !label.is_empty() && !seen.insert(label))
    };
    let has_items = column(heading, ITEMS).or(column(heading, STATEMENTS)).is_some();
    heading.iter().any(|name| notation::side(name, Sides::ANY).is_some())
        && (has_items || column(heading, &["step"]).is_some() || column(heading, LABELS).is_some_and(repeats))
}

/// Whether there is plainly a table of steps, and no blank one.
pub fn are_in(tables: &Tables) -> bool {
    let table = tables.headed(|heading, _| is_heading(heading));
    table.is_some_and(|table| table.rows[1..].iter().flatten().any(|cell| !cell.is_empty()))
}

struct Columns {
    step: Option<usize>,
    phase: Option<usize>,
    context: Option<usize>,
    takes: Option<usize>,
    change: Option<usize>,
    worklist: Option<usize>,
    /// The columns that are about one cell or one side.
    values: Vec<(usize, Claim)>,
}

struct Reader<'a> {
    program: &'a Program,
    sides: Sides,
    columns: Columns,
}

impl<'a> Reader<'a> {
    fn new(shorthand: &mut Shorthand<'a>, heading: &[String], rows: &[Vec<String>]) -> Result<Self> {
        let program = shorthand.engine.program();
        let sides = Sides::Flow { own: Side::context(shorthand.engine.direction()) };
        let mut values = Vec::new();
        for (index, name) in heading.iter().enumerate() {
            let mut claim = Claim { node: None, context: None, side: None, text: String::new() };
            if let Some(named) = notation::cell(program, sides, name) {
                claim = named?;
            } else if let Some((side, rest)) = notation::side(name, sides) {
                claim.side = Some(side);
                if let Some(order) = bits::order_in_heading(&rest) {
                    shorthand.order = order;
                }
            } else if name.ends_with(|c: char| c.is_ascii_digit()) {
                claim.node = Some(names::label_or_place(program, name)?);
            } else {
                continue;
            }
            values.push((index, claim));
        }
        let find = |names: &[&str]| column(heading, names);
        if find(CHANGE).is_none() && values.is_empty() {
            return Err(Error::new("the table has no column for the new value; head it `change`"));
        }
        let columns = Columns {
            step: find(&["step"]),
            phase: find(&["phase"]),
            context: find(&["context"]),
            takes: find(TAKEN).or(find(ITEMS)).or(find(&["label", "block"])),
            change: find(CHANGE),
            worklist: find(WORKLIST),
            values,
        };
        let mut reader = Self { program, sides, columns };
        if reader.columns.takes.is_none() {
            reader.columns.takes = reader.unnamed_items(heading, rows);
        }
        if reader.columns.takes.is_none() && reader.columns.worklist.is_none() {
            return Err(Error::new("the table has no column for the edge or node that a step takes; head it `takes`"));
        }
        Ok(reader)
    }

    /// Courses have many words for what a step takes, so failing a known one the column is told by what it holds.
    fn unnamed_items(&self, heading: &[String], rows: &[Vec<String>]) -> Option<usize> {
        let Columns { phase, context, change, worklist, values, .. } = &self.columns;
        let holds_items = |index: usize| {
            let name = &heading[index..=index];
            let is_read = [*phase, *context, *change, *worklist].contains(&Some(index))
                || values.iter().any(|(column, _)| *column == index);
            // The first row may be the start, which takes nothing.
            let texts: Vec<&str> =
                rows.iter().skip(1).map(|row| cell(row, index)).filter(|text| !text.is_empty()).collect();
            let numbers: Vec<Option<usize>> = texts.iter().map(|text| text.parse().ok()).collect();
            let is_count = numbers.windows(2).all(|pair| pair[0].is_some() && pair[0].map(|n| n + 1) == pair[1]);
            let is_named = column(name, STATEMENTS).or(column(name, LABELS)).is_some();
            !is_read
                && column(name, COUNTS).is_none()
                && (is_named || !is_count)
                && texts.iter().all(|text| notation::is_none(text) || notation::item(self.program, text).is_ok())
        };
        (0..heading.len()).find(|&index| holds_items(index))
    }

    /// `None` if nothing is filled in.
    fn row(&self, cells: &[String], is_first: bool) -> Result<Option<Row>> {
        let program = self.program;
        let columns = &self.columns;
        let text = |column: Option<usize>| column.map_or("", |column| cell(cells, column));
        let mut row = Row::default();
        let takes = text(columns.takes);
        // Some courses call the start statement 0.
        let is_start = is_first && takes == "0" && notation::item(program, takes).is_err();
        if !takes.is_empty() && !notation::is_none(takes) && !is_start {
            let item = notation::item(program, takes)?;
            let context =
                Some(text(columns.context).trim_matches(['⟨', '⟩', '<', '>'])).filter(|name| !name.is_empty());
            row.takes = Some(Named { context: item.context.or(context.map(str::to_string)), ..item });
        }
        row.narrows = match text(columns.phase).to_lowercase() {
            phase if phase.is_empty() || notation::is_none(&phase) => None,
            phase if phase.starts_with(['n', 'd', 'δ']) => Some(true),
            phase if phase.starts_with(['a', 'w', '∇']) => Some(false),
            phase => return Err(Error::new(format!("the phase is ascending or narrowing, not {}", quoted(&phase)))),
        };
        if !is_start {
            (row.claims, row.is_cut) = notation::changes(program, self.sides, text(columns.change))?;
            for (column, claim) in &columns.values {
                let text = cell(cells, *column);
                if !text.is_empty() && !is_unchanged(text) {
                    row.claims.push(Claim { text: notation::value(text), ..claim.clone() });
                }
            }
        }
        let worklist = text(columns.worklist);
        if !worklist.is_empty() && !is_cut(worklist) {
            row.worklist = Some(notation::items(program, worklist).map_err(|error| error.within("in W"))?);
        }
        let is_blank = row.takes.is_none() && row.narrows.is_none() && row.claims.is_empty() && worklist.is_empty();
        Ok((!is_blank).then_some(row))
    }

    fn steps(&self, heading: &[String], rows: &[Vec<String>], is_log: bool) -> Result<Steps> {
        let columns = &self.columns;
        let mut steps = Steps { is_log, ..Steps::default() };
        let mut ends_blank = false;
        let mut is_first = true;
        for cells in rows.iter().filter(|cells| *cells != heading) {
            let number = steps.rows.len() + 1;
            let located = |error: Error| error.within(format_args!("step {number}"));
            if overflows(cells, heading.len()) {
                return Err(located(Error::new(
                    "this row has more cells than the heading; put quotes around a cell that has commas",
                )));
            }
            let row = self.row(cells, is_first).map_err(located)?;
            if is_log && row.as_ref().is_none_or(|row| row.takes.is_none() && !(is_first && row.worklist.is_some())) {
                return Err(located(Error::new("the object has neither `edge` nor `node`")));
            }
            let Some(mut row) = row else { continue };
            let claims_nothing = row.claims.iter().all(|claim| typed::does_not_apply(&claim.text));
            let is_start = columns.step.is_some_and(|step| cell(cells, step) == "0")
                || row.narrows.is_none() && (columns.takes.is_none() || claims_nothing);
            let was_first = std::mem::replace(&mut is_first, false);
            if was_first && row.takes.is_none() && is_start {
                steps.start = row.worklist;
                continue;
            }
            if columns.takes.is_none() {
                let above = steps.rows.last().map_or(&steps.start, |above| &above.worklist);
                row.takes = above.as_ref().and_then(|worklist| worklist.first()).cloned();
            }
            ends_blank = columns.worklist.is_some_and(|column| cell(cells, column).is_empty());
            steps.rows.push(row);
        }
        // Where the other rows have a W, a blank one at the end is empty.
        if let [.., above, last] = steps.rows.as_mut_slice()
            && above.worklist.is_some()
            && ends_blank
            && !is_log
        {
            last.worklist = Some(Vec::new());
        }
        Ok(steps)
    }
}

/// `None` if there is no such table.
pub fn read(shorthand: &Shorthand, tables: &Tables) -> Result<Option<Steps>> {
    let Some(mut table) = tables.headed(|heading, _| is_heading(heading)).or_else(|| tables.headed(has_sides)) else {
        return Ok(None);
    };
    let heading = table.rows.remove(0);
    // Under `change`, a ditto mark says that nothing changes.
    let change = column(&heading, CHANGE);
    let repeated: Vec<usize> = (0..heading.len()).filter(|&column| Some(column) != change).collect();
    repeat_dittos(&mut table.rows, &repeated);

    let mut shorthand = shorthand.clone();
    let reader = Reader::new(&mut shorthand, &heading, &table.rows)?;
    let mut steps = reader.steps(&heading, &table.rows, tables.is_log)?;

    let mut cells = Vec::new();
    let mut numbers = Vec::new();
    for (index, Row { takes, claims, .. }) in steps.rows.iter_mut().enumerate() {
        for claim in claims {
            if let Some(node) = claim.node.or(takes.as_ref().map(|item| item.to)) {
                cells.push((node, &mut claim.text));
                numbers.push(index + 1);
            }
        }
    }
    shorthand.expand(cells, |index| format!("step {}", numbers[index]))?;
    Ok(Some(steps))
}
