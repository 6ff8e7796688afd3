//! `.xlsx` and `.ods` → tables.
//!
//! calamine trusts the sizes that a file states, and never returns from an `.ods` whose XML is cut short. So each part
//! is first unpacked and checked here.

use std::io::{Cursor, Read};

use calamine::{Data, Ods, Reader, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::tables::Table;
use crate::base::error::{Error, Result};
use crate::base::files::MAX_FILE;
use crate::base::text::grouped;

/// The most XML in one workbook, in bytes.
const MOST_UNPACKED: usize = 32 << 20;
/// The most cells in the rectangles round what is filled in.
const MOST_CELLS: usize = 1_000_000;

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
    let parts = checked_parts(bytes)?;
    if parts.iter().any(|name| name.to_lowercase().ends_with("workbook.xml")) {
        xlsx(bytes)
    } else if parts.iter().any(|name| name == "content.xml") {
        ods(bytes)
    } else {
        Err(Error::new("this is a zip archive or a document, not a workbook").hint("expected .xlsx, .ods or text"))
    }
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the workbook is damaged: {cause}"))
}

fn too_large(limit: String) -> Error {
    Error::new(format!("the workbook is larger than the limit of {limit}"))
}

fn too_many_cells() -> Error {
    too_large(format!("{} cells", grouped(MOST_CELLS))).hint("look for a stray cell far from the table")
}

/// The names of the archive's parts.
fn checked_parts(bytes: &[u8]) -> Result<Vec<String>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let (mut names, mut room) = (Vec::new(), MOST_UNPACKED);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(broken)?;
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        let mut contents = Vec::new();
        if part.size() <= room as u64 {
            part.by_ref().take(room as u64 + 1).read_to_end(&mut contents).map_err(broken)?;
        }
        let used = contents.len().max(usize::try_from(part.size()).unwrap_or(usize::MAX));
        room = room.checked_sub(used).ok_or_else(|| too_large(format!("{} MiB unpacked", MOST_UNPACKED >> 20)))?;
        if name.to_lowercase().ends_with(".xml") {
            check_xml(&contents)?;
        }
        names.push(name);
    }
    Ok(names)
}

/// Where an `.ods` sheet has got to. Its rows and cells may each stand for many.
#[derive(Default)]
struct Extent {
    rows: usize,
    columns: usize,
    widest: usize,
    /// The cells of this sheet, up to the last filled one.
    cells: usize,
    /// Those of the sheets before it.
    earlier: usize,
    /// How many cells the current cell stands for.
    copies: usize,
    /// How many rows the current row stands for.
    row_copies: usize,
    /// The bytes of all text so far, with every copy counted.
    letters: usize,
}

impl Extent {
    fn add(&mut self, tag: &BytesStart) {
        let attribute = |name: &str| tag.try_get_attribute(name).ok().flatten();
        let number = |name: &str| attribute(name).map(|found| found.value.parse().unwrap_or(usize::MAX));
        match tag.name().as_ref() {
            "table:table" => {
                *self = Self { earlier: self.earlier + self.cells, letters: self.letters, ..Self::default() }
            }
            "table:table-row" => {
                self.row_copies = number("table:number-rows-repeated").unwrap_or(1);
                self.rows = self.rows.saturating_add(self.row_copies);
                self.columns = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let copies = number("table:number-columns-repeated").unwrap_or(1);
                self.columns = self.columns.saturating_add(copies);
                self.copies = copies.saturating_mul(self.row_copies);
                let mut keys = tag.attributes().flatten().map(|found| found.key);
                if keys.any(|key| key.as_ref().contains("value") || key.as_ref() == "table:formula") {
                    self.widest = self.widest.max(self.columns);
                    self.cells = self.rows.saturating_mul(self.widest);
                    self.write(tag.len());
                }
            }
            "text:s" => self.write(number("text:c").unwrap_or(1)),
            // An `.xlsx` says how many texts it has, and room is made for them at once.
            _ => self.earlier = self.earlier.saturating_add(number("uniqueCount").unwrap_or(0)),
        }
    }

    fn write(&mut self, letters: usize) {
        self.letters = self.letters.saturating_add(letters.saturating_mul(self.copies.max(1)));
    }
}

fn check_xml(contents: &[u8]) -> Result<()> {
    let (mut reader, mut extent, mut depth) = (quick_xml::Reader::from_reader(contents), Extent::default(), 0_usize);
    loop {
        match reader.read_event().map_err(broken)? {
            Event::Start(tag) => {
                depth += 1;
                extent.add(&tag);
            }
            Event::Empty(tag) => extent.add(&tag),
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Text(text) => extent.write(text.len()),
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(broken("one of its parts is cut short")),
            _ => {}
        }
        if extent.earlier.saturating_add(extent.cells) > MOST_CELLS || extent.letters > 4 * MOST_UNPACKED {
            return Err(too_many_cells());
        }
    }
}

fn xlsx(bytes: &[u8]) -> Result<Vec<Table>> {
    let mut book: Xlsx<_> = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let (mut tables, mut cells, mut letters) = (Vec::new(), 0, 0);
    for name in book.sheet_names() {
        // A tab that is a chart has no cells.
        let Ok(mut reader) = book.worksheet_cells_reader(&name) else { continue };
        let mut table = Table { tab: Some(name), ..Table::default() };
        while let Some(cell) = reader.next_cell().map_err(broken)? {
            let (row, column) = cell.get_position();
            let text = text_of(&cell.get_value().clone().into());
            letters += text.len();
            cells += put(&mut table, row as usize, column as usize, text)?;
            if cells > MOST_CELLS || letters > MOST_UNPACKED {
                return Err(too_many_cells());
            }
        }
        tables.push(table);
    }
    Ok(tables.into_iter().map(trimmed).collect())
}

fn ods(bytes: &[u8]) -> Result<Vec<Table>> {
    let mut book: Ods<_> = Ods::new(Cursor::new(bytes)).map_err(broken)?;
    let mut tables = Vec::new();
    for (name, range) in book.worksheets() {
        let (top, _) = range.start().unwrap_or_default();
        let mut table = Table { tab: Some(name), ..Table::default() };
        for (row, column, data) in range.used_cells() {
            put(&mut table, top as usize + row, column, text_of(data))?;
        }
        tables.push(trimmed(table));
    }
    Ok(tables)
}

/// Cells come row by row. Returns how many the table has gained.
fn put(table: &mut Table, row: usize, column: usize, text: String) -> Result<usize> {
    if text.trim().is_empty() {
        return Ok(0);
    }
    if column >= MOST_CELLS {
        return Err(too_many_cells());
    }
    if table.lines.last() != Some(&(row + 1)) {
        table.push(row + 1, Vec::new());
    }
    let last = table.rows.len() - 1;
    let cells = &mut table.rows[last];
    let gained = (column + 1).saturating_sub(cells.len());
    cells.resize(cells.len() + gained, String::new());
    cells[column] = text;
    Ok(gained)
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
