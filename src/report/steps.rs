//! The table of steps: what each takes, what it changes, and the worklist after it.

use std::io::{self, Write};

use super::Format;
use super::grid::{Cells, RowWriter, write_table};
use super::json::walk;
use super::page::Page;
use super::solve::LISTED;
use crate::base::text::{join, join_some};
use crate::context::{ALL_CALLS, ContextId};
use crate::debugger::Debugger;
use crate::domain::shown::ValueKind;
use crate::engine::When;
use crate::engine::data::{Cell, Side};

const HEADER: [&str; 5] = ["step", "phase", "takes", "change", "W"];

/// `columns` is the width for text.
pub fn write(out: &mut dyn Write, debugger: &mut Debugger, format: Format, columns: usize) -> io::Result<()> {
    let Some(page) = Page::of(format, columns) else {
        let mut writer = RowWriter::begin(out, format, "Steps")?;
        writer.row(HEADER)?;
        each_row(debugger, false, |row| writer.row(row))?;
        return writer.end();
    };
    // The columns' widths depend on all rows, and making them twice would take twice as long.
    let mut cells = Cells::default();
    each_row(debugger, true, |row| {
        for cell in row {
            cells.push(&cell);
        }
        Ok(())
    })?;
    let omits = debugger.engine().kind() == ValueKind::States;
    page.title(out, if omits { "Steps; a variable that a state leaves out is ⊤" } else { "Steps" })?;
    write_table(out, page, &HEADER, 1, debugger.step() + 1, &|row, column| cells.get(row * HEADER.len() + column))
}

/// From step 0 to the current one. If `is_brief`, a state leaves out its variables that are ⊤.
fn each_row(
    debugger: &mut Debugger,
    is_brief: bool,
    mut visit: impl FnMut([String; 5]) -> io::Result<()>,
) -> io::Result<()> {
    let last = debugger.step();
    debugger.go(0);
    let first = row(debugger, is_brief);
    debugger.go(last);
    visit(first)?;
    walk(debugger, false, |debugger| visit(row(debugger, is_brief)))
}

fn row(debugger: &Debugger, is_brief: bool) -> [String; 5] {
    let engine = debugger.engine();
    let program = debugger.program();
    let account = engine.account(ALL_CALLS).unwrap_or_default();
    let table = engine.table(When::Now);
    let (pending, count) = engine.pending(LISTED);
    let change = |&(cell, _): &(Cell, _)| {
        let context = cell
            .context
            .filter(|&id| id != ContextId::ROOT)
            .map_or(String::new(), |id| engine.context_name(id).tag(ALL_CALLS));
        let value = table.value(cell, Side::context(engine.direction()));
        let value = if is_brief { value.informative() } else { value };
        format!("A[{}]{context} := {}", program.label(cell.node), value.text())
    };
    let rest = if count > pending.len() { format!(" … {} more", count - pending.len()) } else { String::new() };
    [
        debugger.step().to_string(),
        if debugger.step() == 0 { String::new() } else { debugger.phase().to_string() },
        account.item.as_ref().map_or(String::new(), |item| item.with_context(ALL_CALLS)),
        join_some(account.changes.iter().map(change), "; ", LISTED),
        join(pending.iter().map(|item| item.with_context(ALL_CALLS)), " ") + &rest,
    ]
}
