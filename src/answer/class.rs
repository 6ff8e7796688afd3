//! Splits a sheet that holds a whole class: by a column of names, or by a workbook's tabs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{TITLE_ROWS, Table, cell};
use super::{Paper, names};

/// The headings of a column of students, the surest first.
const STUDENTS: [&str; 4] = ["student", "student id", "student name", "name"];

impl Paper {
    /// One paper for each student, or else this one.
    pub fn by_student(self) -> Vec<Self> {
        if let Some(papers) = by_tab(&self.tables) {
            return papers.into_iter().flat_map(Self::by_student).collect();
        }
        self.tables.iter().find_map(by_column).unwrap_or_else(|| vec![self])
    }
}

/// Tabs that start alike are copies of one blank.
fn by_tab(tables: &[Table]) -> Option<Vec<Paper>> {
    let filled: Vec<&Table> = tables.iter().filter(|table| table.tab.is_some() && !table.rows.is_empty()).collect();
    let mut copies = FxHashMap::<&[String], usize>::default();
    for table in &filled {
        *copies.entry(&table.rows[0]).or_default() += 1;
    }
    let tabs = filled.iter().filter(|table| copies[table.rows[0].as_slice()] > 1);
    let papers: Vec<Paper> =
        tabs.map(|&table| Paper { student: table.tab.clone(), ..Paper::of_tables(vec![table.clone()]) }).collect();
    (!papers.is_empty()).then_some(papers)
}

fn by_column(table: &Table) -> Option<Vec<Paper>> {
    let (top, column) = table.rows.iter().take(TITLE_ROWS).enumerate().find_map(|(index, row)| {
        let column = names::column(row, &STUDENTS)?;
        // `Name: Ada` above a table is no heading.
        (row.iter().filter(|name| !name.trim().is_empty()).count() > 2).then_some((index, column))
    })?;
    let (heading, below) = (&table.rows[top], top + 1..table.rows.len());

    // A form's export has a row for each student, and a column for each cell.
    if heading.iter().filter(|name| names::cell_name(name).is_some()).count() > 1 {
        let named = table.rows[below].iter().filter(|row| !cell(row, column).is_empty());
        let paper = |row: &Vec<String>| {
            let lines =
                heading.iter().zip(row).map(|(name, value)| format!("{name} = {}\n", value.replace('\n', ", ")));
            Paper { student: Some(cell(row, column).to_string()), text: lines.collect(), ..Paper::default() }
        };
        return Some(named.map(paper).collect());
    }

    let head = Table { tab: table.tab.clone(), rows: table.rows[..=top].to_vec(), lines: table.lines[..=top].to_vec() };
    let (mut students, mut places) = (Vec::<(&str, Table)>::new(), FxHashMap::default());
    let (mut name, mut seen, mut repeats) = ("", FxHashSet::default(), false);
    let key =
        names::column(heading, &["step"]).or(names::column(heading, names::LABELS)).unwrap_or(usize::from(column == 0));
    for index in below {
        let mut row = table.rows[index].clone();
        if row.iter().all(|cell| cell.trim().is_empty()) || row == *heading {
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
        Paper { student: Some(name.to_string()), ..Paper::of_tables(vec![table]) }
    };
    Some(students.into_iter().map(paper).collect())
}
