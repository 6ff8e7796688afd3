//! Splits a sheet that holds a whole class: by a column of names, or by a workbook's tabs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sides::Sides;
use super::tables::{TITLE_ROWS, Table, cell};
use super::{Paper, names};
use crate::base::sort::StableSort;
use crate::base::text::{join, join_some, quoted};

/// The headings of a column of students, the surest first.
const STUDENTS: [&str; 4] = ["student", "student id", "student name", "name"];

/// Words in the name of a tab that its owner has set aside.
const DRAFTS: [&str; 16] = [
    "draft",
    "scratch",
    "rough",
    "copy",
    "old",
    "backup",
    "notes",
    "blank",
    "template",
    "example",
    "entwurf",
    "kopie",
    "brouillon",
    "copie",
    "borrador",
    "copia",
];
/// Other words that name a tab and no student.
const TABS: [&str; 29] = [
    "sheet", "table", "tabelle", "blatt", "feuil", "feuille", "hoja", "foglio", "blad", "ark", "planilha", "answer",
    "answers", "final", "solution", "result", "work", "working", "attempt", "try", "version", "v", "new", "hw",
    "homework", "exercise", "question", "my", "of",
];

/// Whether a tab's name is that of a student of the class, other than the one who handed the file in.
pub type Roll<'a> = &'a dyn Fn(&str) -> bool;

impl Paper {
    /// One paper for each student, or else this one.
    pub fn by_student(mut self, roll: Option<Roll>) -> Vec<Self> {
        if has_copies(&self.tables) {
            if is_class(&self.tables, roll) {
                return by_tab(self.tables).into_iter().flat_map(|paper| paper.by_student(None)).collect();
            }
            self.prefer_final_tab();
        }
        let split = |table: &Table| by_column(table).or_else(|| by_column(&with_whole_names(table)?));
        self.tables.iter().find_map(split).unwrap_or_else(|| vec![self])
    }

    /// Of several tabs with one table, the first is read.
    fn prefer_final_tab(&mut self) {
        let mut tables = std::mem::take(&mut self.tables);
        tables.order_by_key(|table| {
            let words = tab_words(table);
            (words.iter().any(|word| DRAFTS.contains(&word.as_str())), !words.contains(&"final".to_string()))
        });
        let names = join_some(tables.iter().filter_map(|table| table.tab.as_deref()).map(quoted), ", ", 5);
        let remark = format!("of the tabs {names}, the first that is filled in was marked");
        *self = Self { remark: Some(remark), ..Self::of_tables(tables) };
    }
}

/// Tabs with one heading are copies of one blank.
fn has_copies(tables: &[Table]) -> bool {
    let mut headings = FxHashSet::default();
    let tabs = tables.iter().filter(|table| table.tab.is_some());
    let mut found = tabs.filter_map(|table| table.rows.iter().find(|row| filled(row) > 2).or(table.rows.first()));
    found.any(|heading| !headings.insert(heading))
}

fn tab_words(table: &Table) -> Vec<String> {
    let name = table.tab.as_deref().unwrap_or("").to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Without a roll, a class takes two tabs with different names that may be people's: `Ada` and `Ada (2)` are one's.
fn is_class(tables: &[Table], roll: Option<Roll>) -> bool {
    if let Some(roll) = roll {
        return tables.iter().filter_map(|table| table.tab.as_deref()).any(roll);
    }
    let mut names = FxHashSet::default();
    for table in tables {
        let name = table.tab.as_deref().unwrap_or("");
        let words = tab_words(table);
        let is_known = |word: &String| DRAFTS.contains(&word.as_str()) || TABS.contains(&word.as_str());
        let is_draft = words.iter().any(|word| DRAFTS.contains(&word.as_str()));
        if words.is_empty() || (!is_draft && !words.iter().all(is_known)) {
            names.insert(name.split(" (").next());
        }
    }
    names.len() > 1
}

/// Every tab is a student's, also one that has no table.
fn by_tab(tables: Vec<Table>) -> Vec<Paper> {
    // A spreadsheet starts with empty tabs such as `Sheet3`.
    let is_spare =
        |table: &Table| table.rows.is_empty() && table.tab.as_ref().is_some_and(|tab| tab.ends_with(char::is_numeric));
    let paper = |table: Table| Paper { student: table.tab.clone(), ..Paper::of_tables(vec![table]) };
    tables.into_iter().filter(|table| !is_spare(table)).map(paper).collect()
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
    let heading = &table.rows[top];
    let below = top + 1..table.rows.len();

    // A form's export has a row for each student, and a column for each cell.
    if heading.iter().filter(|name| Sides::ANY.cell(name, None).is_some()).count() > 1 {
        let paper = |index: usize| {
            let row = &table.rows[index];
            let name = cell(&table.rows[index], column);
            let lines =
                heading.iter().zip(row).map(|(name, value)| format!("{name} = {}\n", value.replace('\n', ", ")));
            let student = if name.is_empty() { nameless(table, index) } else { name.to_string() };
            Paper { student: Some(student), text: lines.collect(), ..Paper::default() }
        };
        return Some(below.filter(|&index| filled(&table.rows[index]) > 0).map(paper).collect());
    }

    let head = Table { tab: table.tab.clone(), rows: table.rows[..=top].to_vec(), lines: table.lines[..=top].to_vec() };
    let mut students = Vec::<(&str, Table)>::new();
    let mut places = FxHashMap::default();
    let mut name = "";
    let mut seen = FxHashSet::default();
    let mut repeats = false;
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
