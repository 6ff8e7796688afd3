//! A worklist table: a row for each step, with the item taken, the new value and W.
//!
//! The textbook's table has a column for each cell of A instead, and takes the first item of the W above.

use super::notation::{self, is_cut, is_ditto};
use super::{Tables, cell, column};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::engine::iteration::{Claim, Named, Row, Steps};
use crate::flow::Program;

const TAKES: &[&str] =
    &["takes", "taken", "take", "edge", "edge taken", "node", "node taken", "pop", "popped", "item", "label", "block"];
const CHANGE: &[&str] = &["change", "changes", "new value", "value", "update", "new", "a"];
const WORKLIST: &[&str] = &["w", "worklist", "work list", "queue", "w after"];

pub fn is_heading(heading: &[String]) -> bool {
    let has = |names: &[&str]| column(heading, names).is_some();
    // A table of results also has `label`, `entry` and `exit`.
    let is_stepwise = has(WORKLIST) || has(&["step"]) || has(&TAKES[..5]);
    (has(TAKES) && (has(CHANGE) || is_stepwise)) || (has(WORKLIST) && heading.len() > 1)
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

impl Columns {
    fn new(program: &Program, heading: &[String]) -> Result<Self, String> {
        let mut values = Vec::new();
        for (index, name) in heading.iter().enumerate() {
            let mut claim = Claim { node: None, context: None, side: None, text: String::new() };
            match (notation::cell(program, name), notation::side(name)) {
                (Some(named), _) => claim = named?,
                (None, Some(side)) => claim.side = Some(side),
                (None, None) if name.ends_with(|c: char| c.is_ascii_digit()) => {
                    claim.node = Some(notation::label(program, name)?)
                }
                (None, None) => continue,
            }
            values.push((index, claim));
        }
        let find = |names: &[&str]| column(heading, names);
        if find(CHANGE).is_none() && values.is_empty() {
            return Err("the table has no column for the new value; head it `change`".to_string());
        }
        let (step, phase, context) = (find(&["step"]), find(&["phase"]), find(&["context"]));
        Ok(Self { step, phase, context, takes: find(TAKES), change: find(CHANGE), worklist: find(WORKLIST), values })
    }

    /// `None` if nothing is filled in.
    fn row(&self, program: &Program, cells: &[String]) -> Result<Option<Row>, String> {
        let text = |column: Option<usize>| column.map_or("", |column| cell(cells, column));
        let mut row = Row::default();
        if !text(self.takes).is_empty() && notation::value(text(self.takes)) != "∅" {
            let item = notation::item(program, text(self.takes))?;
            let context = Some(text(self.context).trim_matches(['⟨', '⟩', '<', '>'])).filter(|name| !name.is_empty());
            row.takes = Some(Named { context: item.context.or(context.map(str::to_string)), ..item });
        }
        row.narrows = match text(self.phase).to_lowercase() {
            phase if phase.is_empty() => None,
            phase if phase.starts_with(['n', 'd', 'δ']) => Some(true),
            phase if phase.starts_with(['a', 'w', '∇']) => Some(false),
            phase => return Err(format!("the phase is ascending or narrowing, not {}", quoted(&phase))),
        };
        (row.claims, row.is_cut) = notation::changes(program, text(self.change))?;
        for (column, claim) in &self.values {
            let text = cell(cells, *column);
            if !text.is_empty() && !is_ditto(text) {
                row.claims.push(Claim { text: notation::value(text), ..claim.clone() });
            }
        }
        let worklist = text(self.worklist);
        if !worklist.is_empty() && !is_cut(worklist) {
            row.worklist = Some(notation::items(program, worklist).map_err(|cause| format!("in W, {cause}"))?);
        }
        let is_blank = row.takes.is_none() && row.narrows.is_none() && row.claims.is_empty() && worklist.is_empty();
        Ok((!is_blank).then_some(row))
    }
}

pub fn read(program: &Program, tables: &Tables) -> Result<Steps> {
    let has_sides = |heading: &[String]| {
        column(heading, &["node"]).is_some() && heading.iter().any(|name| notation::side(name).is_some())
    };
    let (heading, lines) = tables
        .below(is_heading)
        .or_else(|| tables.below(has_sides))
        .ok_or_else(|| tables.lacks("the columns takes, change and W, or a log with one JSON object a line"))?;
    let columns = Columns::new(program, &heading)?;
    let (mut steps, mut ends_blank) = (Steps { is_log: tables.is_log, ..Steps::default() }, false);
    let mut is_first = true;
    for cells in lines {
        let number = steps.rows.len() + 1;
        let located = |cause: String| Error::new(format!("step {number}: {cause}"));
        if (heading.len()..cells.len()).any(|column| !cell(cells, column).is_empty()) {
            return Err(located(
                "this row has more cells than the heading; put quotes around a cell that has commas".to_string(),
            ));
        }
        let row = columns.row(program, cells).map_err(located)?;
        if tables.is_log && row.as_ref().is_none_or(|row| row.takes.is_none() && !(is_first && row.worklist.is_some()))
        {
            return Err(located("the object has neither `edge` nor `node`".to_string()));
        }
        let Some(mut row) = row else { continue };
        let is_start = columns.step.is_some_and(|step| cell(cells, step) == "0")
            || row.narrows.is_none() && (columns.takes.is_none() || row.claims.is_empty());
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
        && !tables.is_log
    {
        last.worklist = Some(Vec::new());
    }
    Ok(steps)
}
