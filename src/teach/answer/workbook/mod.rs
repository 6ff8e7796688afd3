//! `.xlsx` and `.ods` → a table for each tab that is not hidden.

mod archive;

use std::io::Cursor;

use calamine::{Data, Dimensions, Ods, Reader, Sheet, SheetVisible, Xlsx};

use super::tables::{Table, cell};
use crate::base::error::{Error, Result};
use crate::base::files::MAX_FILE;
use archive::{MOST_CELLS, MOST_UNPACKED, broken, too_large, too_many_cells};

const ZIP: &[u8] = b"PK\x03\x04";
const OLD_OFFICE: &[u8] = b"\xd0\xcf\x11\xe0";

pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(OLD_OFFICE)
}

pub fn read(bytes: &[u8]) -> Result<Vec<Table>> {
    if bytes.starts_with(OLD_OFFICE) {
        let message = "this is an Office file of the old kind, or one with a password";
        return Err(Error::new(message).hint("save it as .xlsx, .ods or .csv, without a password"));
    }
    if bytes.len() > MAX_FILE {
        return Err(too_large(format!("{} MiB", MAX_FILE >> 20)));
    }
    let archive = archive::checked(bytes)?;
    if archive.names.iter().any(|name| name.to_lowercase().ends_with("workbook.xml")) {
        xlsx(&archive.bytes)
    } else if archive.names.iter().any(|name| name == "content.xml") {
        ods(&archive.bytes, &archive.merged)
    } else {
        Err(Error::new("this is a zip archive or a document, not a workbook").hint("expected .xlsx, .ods or text"))
    }
}

/// The names of the tabs that its owner saw, each with its index.
fn visible(sheets: &[Sheet]) -> Vec<(usize, String)> {
    let shown = sheets.iter().enumerate().filter(|(_, sheet)| sheet.visible == SheetVisible::Visible);
    shown.map(|(index, sheet)| (index, sheet.name.clone())).collect()
}

fn xlsx(bytes: &[u8]) -> Result<Vec<Table>> {
    let mut book: Xlsx<_> = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let mut tables = Vec::new();
    let mut size = Size::default();
    for (_, name) in visible(book.sheets_metadata()) {
        let merged = book.merge_cells_by_sheet_name(&name).unwrap_or_default();
        // A tab that is a chart has no cells.
        let Ok(mut reader) = book.worksheet_cells_reader(&name) else { continue };
        let mut table = Table { tab: Some(name), ..Table::default() };
        while let Some(cell) = reader.next_cell().map_err(broken)? {
            let (row, column) = cell.get_position();
            size.push(&mut table, row as usize, column as usize, text_of(&cell.get_value().clone().into()))?;
        }
        size.spread(&mut table, &merged)?;
        tables.push(trimmed(table));
    }
    Ok(tables)
}

fn ods(bytes: &[u8], merged: &[Vec<Dimensions>]) -> Result<Vec<Table>> {
    let mut book: Ods<_> = Ods::new(Cursor::new(bytes)).map_err(broken)?;
    let mut tables = Vec::new();
    let mut size = Size::default();
    for (index, name) in visible(book.sheets_metadata()) {
        let range = book.worksheet_range(&name).map_err(broken)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut table = Table { tab: Some(name), ..Table::default() };
        for (row, column, data) in range.used_cells() {
            size.push(&mut table, top as usize + row, left as usize + column, text_of(data))?;
        }
        size.spread(&mut table, merged.get(index).map_or(&[], Vec::as_slice))?;
        tables.push(trimmed(table));
    }
    Ok(tables)
}

/// How much has been put into the tables.
#[derive(Default)]
struct Size {
    cells: usize,
    letters: usize,
}

impl Size {
    /// Cells come row by row.
    fn push(&mut self, table: &mut Table, row: usize, column: usize, text: String) -> Result<()> {
        if text.trim().is_empty() {
            return Ok(());
        }
        if table.lines.last() != Some(&(row + 1)) {
            table.push(row + 1, Vec::new());
        }
        let last = table.rows.len() - 1;
        self.put(&mut table.rows[last], column, text)
    }

    fn put(&mut self, row: &mut Vec<String>, column: usize, text: String) -> Result<()> {
        self.cells = self.cells.saturating_add((column + 1).saturating_sub(row.len()).max(1));
        self.letters += text.len();
        if self.cells > MOST_CELLS || self.letters > MOST_UNPACKED {
            return Err(too_many_cells());
        }
        row.resize(row.len().max(column + 1), String::new());
        row[column] = text;
        Ok(())
    }

    /// Gives each cell of a merged range its value, which the file has only in the first.
    fn spread(&mut self, table: &mut Table, merged: &[Dimensions]) -> Result<()> {
        let width = table.rows.iter().map(Vec::len).max().unwrap_or(0);
        for Dimensions { start, end } in merged {
            let Ok(first) = table.lines.binary_search(&(start.0 as usize + 1)) else { continue };
            let left = start.1 as usize;
            let text = cell(&table.rows[first], left).to_string();
            // A title or a remark has its row to itself.
            let is_alone =
                table.rows[first].len() == left + 1 && table.rows[first][..left].iter().all(String::is_empty);
            if text.is_empty() || (is_alone && start.0 == end.0) {
                continue;
            }
            for row in (first..table.rows.len()).take_while(|&row| table.lines[row] <= end.0 as usize + 1) {
                for column in left..width.min(end.1 as usize + 1) {
                    self.put(&mut table.rows[row], column, text.clone())?;
                }
            }
        }
        Ok(())
    }
}

/// Without the empty columns on its left.
fn trimmed(mut table: Table) -> Table {
    let margin = table.rows.iter().filter_map(|row| row.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0);
    for row in &mut table.rows {
        row.drain(..margin);
    }
    table
}

/// What the spreadsheet has made of a value that it took for a date or a formula is no value, and says so.
fn text_of(data: &Data) -> String {
    match data {
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
            "(made a date by the spreadsheet)".to_string()
        }
        Data::Error(_) => "(taken for a formula by the spreadsheet)".to_string(),
        Data::Int(_) | Data::Float(_) | Data::String(_) | Data::Bool(_) | Data::Empty => data.to_string(),
    }
}
