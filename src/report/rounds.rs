//! The table of rounds: labels down, rounds across.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::{self, Write};

use super::Format;
use super::grid::{Cells, Grid, RowWriter};
use super::json::walk;
use super::page::Page;
use crate::base::sort::StableSort;
use crate::base::text::join;
use crate::debugger::Debugger;
use crate::domain::relation::Relation;
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::{NodeId, Program};
use crate::solver::Marks;

/// The heading of a round's column. `number` counts within its phase.
pub fn round_name(debugger: &Debugger, marks: Marks, number: usize) -> String {
    match (marks.has(Marks::SECOND_PHASE), debugger.engine().kind()) {
        (false, _) => number.to_string(),
        (true, ValueKind::Facts | ValueKind::States) => format!("Δ{number}"),
        (true, ValueKind::Visits | ValueKind::LiveSets) => format!("live {number}"),
    }
}

/// The most bytes of cells that wait to be written, unless one label has more.
const HELD: usize = 16 << 20;

/// What one row says of its label's value.
enum Topic {
    Whole,
    Variable(String),
    Relations,
}

impl Topic {
    fn name(&self) -> &str {
        match self {
            Self::Whole => "",
            Self::Variable(name) => name,
            Self::Relations => "(relations)",
        }
    }

    fn cell(&self, value: &Shown) -> String {
        match self {
            Self::Whole => value.text(),
            Self::Variable(name) => value.said_of(name),
            Self::Relations => join(between_variables(value).map(Relation::pretty), ", "),
        }
    }
}

fn between_variables(value: &Shown) -> impl Iterator<Item = &Relation> {
    value.relations().iter().filter(|relation| relation.terms.len() > 1)
}

/// The rows of one label.
struct Label {
    node: NodeId,
    topics: Vec<Topic>,
    /// About how many bytes its cells take.
    size: usize,
}

/// The table without its cells. A long run has too many to keep, so they are made in further walks through it.
struct Outline {
    is_by_variable: bool,
    labels: Vec<Label>,
}

/// What the first walk finds at one label.
#[derive(Clone, Default)]
struct Seen {
    variables: BTreeSet<String>,
    has_relations: bool,
    size: usize,
}

impl Outline {
    /// Whole states side by side outgrow any page, so outside CSV a row follows one variable, as on the slides.
    /// A variable that is ⊤ everywhere has no rows.
    fn new(debugger: &mut Debugger, format: Format) -> Self {
        let nodes = debugger.program().by_label.clone();
        let mut seen = vec![Seen::default(); nodes.len()];
        let mut known = BTreeSet::new();
        let Ok(()) = each_round(debugger, |_, value_at| {
            for (seen, &node) in seen.iter_mut().zip(&nodes) {
                let value = value_at(node);
                seen.has_relations |= between_variables(&value).next().is_some();
                if Page::of(format, 0).is_none() {
                    seen.size += value.text().len() + size_of::<usize>();
                }
                for (name, datum) in value.bindings() {
                    if !seen.variables.contains(name) {
                        seen.variables.insert(name.clone());
                    }
                    if format != Format::Csv && !datum.is_top() && !known.contains(name) {
                        known.insert(name.clone());
                    }
                }
            }
            Ok::<(), Infallible>(())
        });
        let mut labels = Vec::new();
        for (seen, node) in seen.into_iter().zip(nodes) {
            let mut topics: Vec<Topic> = seen.variables.intersection(&known).cloned().map(Topic::Variable).collect();
            if topics.is_empty() {
                topics.push(Topic::Whole);
            } else if seen.has_relations {
                topics.push(Topic::Relations);
                topics.order_by(|a, b| a.name().cmp(b.name()));
            }
            labels.push(Label { node, topics, size: seen.size });
        }
        Self { is_by_variable: !known.is_empty(), labels }
    }

    fn title(&self) -> &'static str {
        if self.is_by_variable { "The variables in A after each round" } else { "A after each round" }
    }

    fn key_names(&self) -> &'static [&'static str] {
        if self.is_by_variable { &["label", "variable"] } else { &["label"] }
    }

    /// The cells that name each row of these labels.
    fn keys(&self, program: &Program, labels: &[Label]) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for label in labels {
            for (index, topic) in label.topics.iter().enumerate() {
                let mut row = vec![if index == 0 { program.label(label.node).to_string() } else { String::new() }];
                if self.is_by_variable {
                    row.push(topic.name().to_string());
                }
                rows.push(row);
            }
        }
        rows
    }

    /// A page takes a few rounds in each table, so each table is written as soon as it is full.
    fn write_on(&self, out: &mut dyn Write, debugger: &mut Debugger, page: Page) -> io::Result<()> {
        let keys = self.key_names().len();
        let rows = self.keys(debugger.program(), &self.labels);
        let mut grid = Grid { keys, ..Grid::new("", self.key_names(), rows) };
        let widest = |key: usize| grid.rows.iter().chain([&grid.header]).map(|row| page.measure(&row[key])).max();
        let mut widths: Vec<usize> = (0..keys).filter_map(widest).collect();
        page.title(out, self.title())?;
        each_round(debugger, |name, value_at| {
            let cells = column(&self.labels, value_at);
            let width = cells.iter().chain([&name]).map(|cell| page.measure(cell)).max().unwrap_or(0);
            if widths.len() > keys && !page.holds(widths.iter().chain([&width])) {
                grid.write_on(out, page)?;
                page.skip(out)?;
                widths.truncate(keys);
                grid.header.truncate(keys);
                for row in &mut grid.rows {
                    row.truncate(keys);
                }
            }
            widths.push(width);
            grid.header.push(name);
            for (row, cell) in grid.rows.iter_mut().zip(cells) {
                row.push(cell);
            }
            Ok::<(), io::Error>(())
        })?;
        grid.write_on(out, page)
    }

    /// Here a row has all rounds, so the run is walked through once for as many labels as fit in `held` bytes.
    fn write_rows(&self, out: &mut dyn Write, debugger: &mut Debugger, format: Format, held: usize) -> io::Result<()> {
        let mut writer = RowWriter::begin(out, format, self.title())?;
        let keys = self.key_names().iter().map(ToString::to_string);
        writer.row(keys.chain(round_names(debugger)))?;
        let mut rest = &self.labels[..];
        while let Some(first) = rest.first() {
            let mut size = first.size;
            let mut taken = 1;
            while taken < rest.len() && size + rest[taken].size <= held {
                size += rest[taken].size;
                taken += 1;
            }
            let labels = &rest[..taken];
            rest = &rest[taken..];
            let keys = self.keys(debugger.program(), labels);
            let mut rows = vec![Cells::default(); keys.len()];
            let Ok(()) = each_round(debugger, |_, value_at| {
                for (row, cell) in rows.iter_mut().zip(column(labels, value_at)) {
                    row.push(&cell);
                }
                Ok::<(), Infallible>(())
            });
            for (keys, cells) in keys.iter().zip(&rows) {
                writer.row(keys.iter().map(String::as_str).chain(cells.iter()))?;
            }
        }
        writer.end()
    }
}

/// One round's cell in each row of these labels.
fn column(labels: &[Label], value_at: &dyn Fn(NodeId) -> Shown) -> Vec<String> {
    let mut cells = Vec::new();
    for label in labels {
        let value = value_at(label.node);
        cells.extend(label.topics.iter().map(|topic| topic.cell(&value)));
    }
    cells
}

/// Names the rounds in turn. Each phase counts its own.
#[derive(Default)]
struct Numbering([usize; 2]);

impl Numbering {
    fn next(&mut self, debugger: &Debugger, marks: Marks) -> String {
        let number = &mut self.0[usize::from(marks.has(Marks::SECOND_PHASE))];
        *number += 1;
        round_name(debugger, marks, *number)
    }
}

fn round_names(debugger: &Debugger) -> impl Iterator<Item = String> {
    let mut numbering = Numbering::default();
    let steps = debugger.engine().clock().marks()[1..=debugger.step()].iter();
    steps.filter(|marks| marks.has(Marks::ROUND_END)).map(move |&marks| numbering.next(debugger, marks))
}

/// Shows `visit` each round's name, and what A holds after it.
fn each_round<E>(
    debugger: &mut Debugger,
    mut visit: impl FnMut(String, &dyn Fn(NodeId) -> Shown) -> Result<(), E>,
) -> Result<(), E> {
    let mut numbering = Numbering::default();
    walk(debugger, true, |debugger| {
        let table = debugger.engine().table(When::Now);
        let side = Side::context(debugger.engine().direction());
        visit(numbering.next(debugger, debugger.marks()), &|node| table.value(Cell::joined(node), side))
    })
}

/// `columns` is the width for text.
pub fn write(out: &mut dyn Write, debugger: &mut Debugger, format: Format, columns: usize) -> io::Result<()> {
    let outline = Outline::new(debugger, format);
    match Page::of(format, columns) {
        Some(page) => outline.write_on(out, debugger, page),
        None => outline.write_rows(out, debugger, format, HELD),
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::debugger::options::{Options, settings_in};

    #[test]
    fn a_table_is_the_same_in_any_number_of_walks() {
        let program = Rc::new(Program::parse("p", "i := 0; j := 0; while i < 4 do (i := i + 1; j := j + 1)").unwrap());
        let options = Options::of(&program, &settings_in("-a zone --solver round-robin").unwrap()).unwrap();
        let mut debugger = Debugger::new(program, options).unwrap();
        debugger.go(usize::MAX);
        for format in [Format::Csv, Format::Markdown] {
            let outline = Outline::new(&mut debugger, format);
            let [whole, some, single] = [usize::MAX, 2 * outline.labels[2].size, 0].map(|held| {
                let mut out = Vec::new();
                outline.write_rows(&mut out, &mut debugger, format, held).unwrap();
                String::from_utf8(out).unwrap()
            });
            assert!(whole.contains("i - j = 0"), "{whole}");
            assert_eq!([&some, &single], [&whole; 2]);
        }
    }
}
