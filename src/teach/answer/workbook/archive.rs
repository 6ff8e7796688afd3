//! Unpacks and checks a workbook's parts.
//!
//! calamine trusts the sizes that a file states, never returns from an `.ods` whose XML is cut short, reads no UTF-16,
//! and does not say which cells of an `.ods` are merged.

use std::borrow::Cow;
use std::io::{Cursor, Read, Write};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use crate::base::error::{Error, Result};
use crate::base::text::grouped;

/// The most XML in one workbook, in bytes.
pub const MOST_UNPACKED: usize = 32 << 20;
/// The most cells in the rectangles round what is filled in.
pub const MOST_CELLS: usize = 1_000_000;

pub struct Archive<'a> {
    /// With all XML in UTF-8.
    pub bytes: Cow<'a, [u8]>,
    pub names: Vec<String>,
    /// The merged cells of each sheet of an `.ods`.
    pub merged: Vec<Vec<Dimensions>>,
}

pub fn broken(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the workbook is damaged: {cause}"))
}

pub fn too_large(limit: String) -> Error {
    Error::new(format!("the workbook is larger than the limit of {limit}"))
}

pub fn too_many_cells() -> Error {
    too_large(format!("{} cells", grouped(MOST_CELLS))).hint("look for a stray cell far from the table")
}

pub fn checked(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let mut archive = Archive { bytes: Cow::Borrowed(bytes), names: Vec::new(), merged: Vec::new() };
    let mut parts = Vec::new();
    let mut room = MOST_UNPACKED;
    let mut has_utf16 = false;
    for index in 0..zip.len() {
        let mut part = zip.by_index(index).map_err(broken)?;
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        let mut contents = Vec::new();
        if part.size() <= room as u64 {
            part.by_ref().take(room as u64 + 1).read_to_end(&mut contents).map_err(broken)?;
        }
        let used = contents.len().max(usize::try_from(part.size()).unwrap_or(usize::MAX));
        room = room.checked_sub(used).ok_or_else(|| too_large(format!("{} MiB unpacked", MOST_UNPACKED >> 20)))?;
        if [".xml", ".rels"].iter().any(|extension| name.to_lowercase().ends_with(extension)) {
            if let Some(text) = from_utf16(&contents) {
                contents = text.into_bytes();
                has_utf16 = true;
            }
            let extent = check_xml(&contents)?;
            if name == "content.xml" {
                archive.merged = extent.merged;
            }
        }
        archive.names.push(name);
        parts.push(contents);
    }
    if has_utf16 {
        archive.bytes = Cow::Owned(packed(&archive.names, &parts)?);
    }
    Ok(archive)
}

/// The XML without its declaration, which names the old encoding. `None` if it is not in UTF-16.
fn from_utf16(contents: &[u8]) -> Option<String> {
    let encoding = match contents {
        [0xff, 0xfe, ..] | [b'<', 0, ..] => encoding_rs::UTF_16LE,
        [0xfe, 0xff, ..] | [0, b'<', ..] => encoding_rs::UTF_16BE,
        _ => return None,
    };
    let (text, _) = encoding.decode_with_bom_removal(contents);
    let declared = text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
    Some(declared.map_or(&*text, |(_, body)| body).to_string())
}

fn packed(names: &[String], parts: &[Vec<u8>]) -> Result<Vec<u8>> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, contents) in names.iter().zip(parts) {
        writer.start_file(name.as_str(), stored).map_err(broken)?;
        writer.write_all(contents).map_err(broken)?;
    }
    Ok(writer.finish().map_err(broken)?.into_inner())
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
    merged: Vec<Vec<Dimensions>>,
}

impl Extent {
    fn add(&mut self, tag: &BytesStart) {
        let attribute = |name: &str| tag.try_get_attribute(name).ok().flatten();
        let number = |name: &str| attribute(name).map(|found| found.value.parse().unwrap_or(usize::MAX));
        match tag.name().as_ref() {
            "table:table" => {
                let mut merged = std::mem::take(&mut self.merged);
                merged.push(Vec::new());
                *self = Self { earlier: self.earlier + self.cells, letters: self.letters, merged, ..Self::default() }
            }
            "table:table-row" => {
                self.row_copies = number("table:number-rows-repeated").unwrap_or(1);
                self.rows = self.rows.saturating_add(self.row_copies);
                self.columns = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let copies = number("table:number-columns-repeated").unwrap_or(1);
                let spans = ["table:number-rows-spanned", "table:number-columns-spanned"];
                self.merge(spans.map(|name| number(name).unwrap_or(1)));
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

    /// Notes that the next cell covers so many rows and columns.
    fn merge(&mut self, [rows, columns]: [usize; 2]) {
        let narrow = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        let top = self.rows.saturating_sub(self.row_copies);
        let last = |first: usize, length: usize| narrow(first.saturating_add(length.max(1) - 1));
        if let Some(merged) = self.merged.last_mut().filter(|_| rows > 1 || columns > 1) {
            let start = (narrow(top), narrow(self.columns));
            merged.push(Dimensions { start, end: (last(top, rows), last(self.columns, columns)) });
        }
    }

    fn write(&mut self, letters: usize) {
        self.letters = self.letters.saturating_add(letters.saturating_mul(self.copies.max(1)));
    }
}

fn check_xml(contents: &[u8]) -> Result<Extent> {
    let mut reader = quick_xml::Reader::from_reader(contents);
    let mut extent = Extent::default();
    let mut depth = 0_usize;
    loop {
        match reader.read_event().map_err(broken)? {
            Event::Start(tag) => {
                depth += 1;
                extent.add(&tag);
            }
            Event::Empty(tag) => extent.add(&tag),
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Text(text) => extent.write(text.len()),
            Event::Eof if depth == 0 => return Ok(extent),
            Event::Eof => return Err(broken("one of its parts is cut short")),
            _ => {}
        }
        if extent.earlier.saturating_add(extent.cells) > MOST_CELLS || extent.letters > 4 * MOST_UNPACKED {
            return Err(too_many_cells());
        }
    }
}
