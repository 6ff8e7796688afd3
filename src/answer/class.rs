//! Splits a sheet that holds a whole class: by a column of names, or by a workbook's tabs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{TITLE_ROWS, Table, cell};
use super::{Paper, names};
use crate::base::text::join;

/// The headings of a column of students, the surest first.
const STUDENTS: [&str; 4] = ["student", "student id", "student name", "name"];

impl Paper {
    /// One paper for each student, or else this one.
    pub fn by_student(self) -> Vec<Self> {
        if let Some(papers) = by_tab(&self.tables) {
            return papers.into_iter().flat_map(Self::by_student).collect();
        }
        let split = |table: &Table| by_column(table).or_else(|| by_column(&with_whole_names(table)?));
        self.tables.iter().find_map(split).unwrap_or_else(|| vec![self])
    }
}

/// Tabs with one heading are copies of one blank. If there are such, the other tabs are students too.
fn by_tab(tables: &[Table]) -> Option<Vec<Paper>> {
    let (mut headings, mut has_copies) = (FxHashSet::default(), false);
    for table in tables.iter().filter(|table| table.tab.is_some()) {
        if let Some(heading) = table.rows.iter().find(|row| filled(row) > 2).or(table.rows.first()) {
            has_copies |= !headings.insert(heading);
        }
    }
    if !has_copies {
        return None;
    }
    // A spreadsheet starts with empty tabs such as `Sheet3`.
    let is_spare =
        |table: &Table| table.rows.is_empty() && table.tab.as_ref().is_some_and(|tab| tab.ends_with(char::is_numeric));
    let paper = |table: &Table| Paper { student: table.tab.clone(), ..Paper::of_tables(vec![table.clone()]) };
    Some(tables.iter().filter(|table| !is_spare(table)).map(paper).collect())
}

fn filled(row: &[String]) -> usize {
    row.iter().filter(|text| !text.trim().is_empty()).count()
}

/// The table with one column `student` for its first and last names, if it has those.
fn with_whole_names(table: &Table) -> Option<Table> {
    let mut rows = table.rows.iter().take(TITLE_ROWS).enumerate();
    let (top, columns) = rows.find_map(|(index, row)| Some((index, names::name_columns(row)?)))?;
    let mut whole = table.clone();
    for (index, row) in whole.rows.iter_mut().enumerate().skip(top) {
        let name = join(columns.iter().map(|&column| cell(row, column)), " ");
        let others = row.drain(..).enumerate().filter(|(column, _)| !columns.contains(column)).map(|(_, text)| text);
        *row = [if index == top { STUDENTS[0].to_string() } else { name }].into_iter().chain(others).collect();
    }
    Some(whole)
}

fn nameless(table: &Table, row: usize) -> String {
    format!("(no name in {})", table.place(row))
}

fn by_column(table: &Table) -> Option<Vec<Paper>> {
    let (top, column) = table.rows.iter().take(TITLE_ROWS).enumerate().find_map(|(index, row)| {
        let column = names::column(row, &STUDENTS)?;
        // `Name: Ada` above a table is no heading.
        (filled(row) > 2).then_some((index, column))
    })?;
    let (heading, below) = (&table.rows[top], top + 1..table.rows.len());

    // A form's export has a row for each student, and a column for each cell.
    if heading.iter().filter(|name| names::cell_name(name).is_some()).count() > 1 {
        let paper = |index: usize| {
            let (row, name) = (&table.rows[index], cell(&table.rows[index], column));
            let lines =
                heading.iter().zip(row).map(|(name, value)| format!("{name} = {}\n", value.replace('\n', ", ")));
            let student = if name.is_empty() { nameless(table, index) } else { name.to_string() };
            Paper { student: Some(student), text: lines.collect(), ..Paper::default() }
        };
        return Some(below.filter(|&index| filled(&table.rows[index]) > 0).map(paper).collect());
    }

    let head = Table { tab: table.tab.clone(), rows: table.rows[..=top].to_vec(), lines: table.lines[..=top].to_vec() };
    let (mut students, mut places) = (Vec::<(&str, Table)>::new(), FxHashMap::default());
    let (mut name, mut seen, mut repeats) = ("", FxHashSet::default(), false);
    let key =
        names::column(heading, &["step"]).or(names::column(heading, names::LABELS)).unwrap_or(usize::from(column == 0));
    for index in below {
        let mut row = table.rows[index].clone();
        if filled(&row) == 0 || row == *heading {
            continue;
        }
        // A name may stand only in its student's first row.
        if !cell(&row, column).is_empty() {
            name = cell(&table.rows[index], column);
        }
        if name.is_empty() && names::number(cell(&row, key)).is_none() {
            continue;
        }
        repeats |= !cell(&row, key).is_empty() && !seen.insert(cell(&table.rows[index], key));
        let place = *places.entry(name).or_insert(students.len());
        if place == students.len() {
            students.push((name, head.clone()));
        }
        row.resize(row.len().max(column + 1), String::new());
        students[place].1.push(table.lines[index], row);
    }
    // Names that differ from row to row are those of the blocks.
    if students.is_empty() || (students.len() > 1 && !repeats) || students.iter().all(|(name, _)| name.is_empty()) {
        return None;
    }
    let paper = |(name, mut table): (&str, Table)| {
        for row in &mut table.rows[top..] {
            row.remove(column);
        }
        let student = if name.is_empty() { nameless(&table, top + 1) } else { name.to_string() };
        Paper { student: Some(student), ..Paper::of_tables(vec![table]) }
    };
    Some(students.into_iter().map(paper).collect())
}
