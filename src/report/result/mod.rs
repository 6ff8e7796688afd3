//! The result of `solve` for people: only what says something, within the width of the page.
//!
//! The rows are gone through once to measure them and once more to print them, so none is kept in memory.

mod states;

use std::io::{self, Write};

use super::page::{Page, Printer};
use super::solve::{LISTED, title, value_text};
use crate::base::text::{count, join};
use crate::context::ALL_CALLS;
use crate::debugger::Debugger;
use crate::domain::shown::{Rebound, Shown, ValueKind, have_same_names};
use crate::engine::data::{Cell, Side};
use crate::engine::{Table, When};
use crate::flow::{MAIN, NodeId};

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowKind {
    Label,
    Contexts,
    /// Counts the contexts that are not listed.
    More,
    Paths,
    End,
}

struct Row {
    kind: RowKind,
    label: String,
    /// The block, or what else the row is about.
    caption: String,
    entry: Option<Shown>,
    exit: Option<Shown>,
    /// The entry against that of the row above.
    new_here: Rebound,
    /// The exit against the entry.
    new_at_exit: Rebound,
}

impl Row {
    fn unlabelled(kind: RowKind, caption: String, [entry, exit]: [Option<Shown>; 2]) -> Self {
        Self { kind, label: String::new(), caption, entry, exit, new_here: None, new_at_exit: None }
    }
}

/// The rows of the table, which can be gone through again and again.
struct Rows<'a> {
    debugger: &'a Debugger,
    table: Box<dyn Table + 'a>,
    paths: Option<Box<dyn Table + 'a>>,
}

impl Rows<'_> {
    fn each(&self, mut visit: impl FnMut(&Row) -> io::Result<()>) -> io::Result<()> {
        let program = self.debugger.program();
        let mut joined = [Shown::Unreachable, Shown::Unreachable];
        let mut readers = Side::BOTH.map(|side| self.table.reader(side));
        let mut new_at_exit: Rebound = None;
        let mut follows_label: bool = false;
        for &node in &program.by_label {
            let [new_here, new_exit] = [0, 1].map(|side| readers[side](Cell::joined(node), &mut joined[side]));
            // The two sides can only differ where they did in the row above, or where one of them has changed.
            let suspects = match (new_at_exit, &new_here, new_exit) {
                (Some(old), Some(entry), Some(exit)) => Some([&old[..], entry, &exit].concat()),
                _ => None,
            };
            new_at_exit = rebound(&joined, suspects);
            let sides = |table: &dyn Table| Side::BOTH.map(|side| table.value(Cell::joined(node), side));
            let mut below = self.context_rows(node, &joined);
            if let Some(paths) = self.paths.as_deref().map(sides).filter(|paths| *paths != joined) {
                below.push(Row::unlabelled(RowKind::Paths, "  MOP".to_string(), paths.map(Some)));
            }
            let [entry, exit] = joined.map(Some);
            let label = program.label(node).to_string();
            let caption = program.text(node);
            let new_here = if follows_label { new_here } else { None };
            let own = Row { kind: RowKind::Label, label, caption, entry, exit, new_here, new_at_exit };
            for row in [&own].into_iter().chain(&below) {
                visit(row)?;
            }
            new_at_exit = own.new_at_exit;
            follows_label = below.is_empty();
            joined = [own.entry, own.exit].map(|shown| shown.unwrap_or(Shown::Unreachable));
        }
        match self.table.end(false) {
            Some(ended) => visit(&Row::unlabelled(RowKind::End, "at the end".to_string(), [Some(ended), None])),
            None => Ok(()),
        }
    }

    /// The contexts that differ from their join. Those with equal values share a row.
    fn context_rows(&self, node: NodeId, joined: &[Shown; 2]) -> Vec<Row> {
        if self.debugger.program().nodes[node].scope == MAIN {
            return Vec::new();
        }
        let contexts = self.table.contexts_of(node);
        if contexts.len() < 2 {
            return Vec::new();
        }
        let mut groups = Vec::<(Vec<String>, [Shown; 2])>::new();
        let mut differing = 0;
        for id in contexts {
            let values = Side::BOTH.map(|side| self.table.value(Cell { node, context: Some(id) }, side));
            differing += usize::from(values != *joined);
            if values == *joined || differing > LISTED {
                continue;
            }
            let name = self.debugger.engine().context_name(id).bracketed(ALL_CALLS);
            match groups.iter_mut().find(|(_, known)| *known == values) {
                Some((names, _)) => names.push(name),
                None => groups.push((vec![name], values)),
            }
        }
        let mut rows = Vec::new();
        for (names, values) in groups {
            rows.push(Row::unlabelled(RowKind::Contexts, format!("  {}", join(names, " ")), values.map(Some)));
        }
        if differing > LISTED {
            rows.push(Row::unlabelled(RowKind::More, format!("  … {} more", differing - LISTED), [None, None]));
        }
        rows
    }
}

/// Where two states differ. If there are `suspects`, the two have the same variables and differ at no other place.
fn rebound([a, b]: &[Shown; 2], suspects: Option<Vec<usize>>) -> Rebound {
    let (Shown::State(a), Shown::State(b)) = (a, b) else { return None };
    let all = || have_same_names(&a.bindings, &b.bindings).then(|| (0..a.bindings.len()).collect());
    let mut places = suspects.or_else(all)?;
    places.sort_unstable();
    places.dedup();
    places.retain(|&place| a.bindings[place].1 != b.bindings[place].1);
    Some(places)
}

/// What the first pass finds out about any table.
struct Outline {
    /// Of the label and the block.
    widths: [usize; 2],
    is_shortened: bool,
}

impl Outline {
    const HEADER: [&'static str; 2] = ["label", "block"];

    fn new(page: Page) -> Self {
        Self { widths: Self::HEADER.map(|name| page.measure(name)), is_shortened: false }
    }

    fn add(&mut self, page: Page, row: &Row) {
        self.widths = [self.widths[0].max(page.measure(&row.label)), self.widths[1].max(page.measure(&row.caption))];
        self.is_shortened |= row.kind == RowKind::More;
    }
}

pub fn write(out: &mut dyn Write, debugger: &Debugger, page: Page) -> io::Result<()> {
    let engine = debugger.engine();
    let rows = Rows { debugger, table: engine.table(When::Now), paths: debugger.mop().map(|(paths, _)| paths) };
    page.title(out, &title(debugger))?;
    let (outline, mut notes) = match engine.kind() {
        ValueKind::States => states::write(out, &rows, page)?,
        ValueKind::Facts | ValueKind::Visits | ValueKind::LiveSets => {
            (write_whole_values(out, &rows, page)?, Vec::new())
        }
    };
    if engine.context_count() > debugger.program().procedures.len().min(2) {
        notes
            .push("A label's row joins its contexts. A context is listed only where it differs from that.".to_string());
    }
    if outline.is_shortened {
        notes.push(format!("At most {} are listed at a label; --format json has all.", count(LISTED, "context")));
    }
    if rows.paths.is_some() {
        notes.push("MOP, the join over all paths, is listed only where it differs from the label's row.".to_string());
    }
    if !notes.is_empty() {
        page.skip(out)?;
    }
    notes.iter().try_for_each(|note| page.paragraph(out, note))
}

/// Sets and distributions: one column for the entry, and one for the exit.
fn write_whole_values(out: &mut dyn Write, rows: &Rows, page: Page) -> io::Result<Outline> {
    let text = |value: &Option<Shown>| value.as_ref().map_or(String::new(), |value| value_text(rows.debugger, value));
    let cells = |row: &Row| {
        let is_same = row.exit.is_some() && row.exit == row.entry;
        [text(&row.entry), if is_same { "same".to_string() } else { text(&row.exit) }]
    };
    let sides = Side::BOTH.map(|side| side.heading(rows.debugger.program()));
    let mut outline = Outline::new(page);
    let mut widths = sides.map(|name| page.measure(name));
    rows.each(|row| {
        outline.add(page, row);
        for (width, cell) in widths.iter_mut().zip(cells(row)) {
            *width = page.measure(&cell).max(*width);
        }
        Ok(())
    })?;
    let mut printer =
        Printer::begin(out, page, &[Outline::HEADER, sides].concat(), &[outline.widths, widths].concat())?;
    rows.each(|row| {
        let [entry, exit] = cells(row);
        printer.row([&*row.label, &row.caption, &entry, &exit].into_iter())
    })?;
    printer.end()?;
    Ok(outline)
}
