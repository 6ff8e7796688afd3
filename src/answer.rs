//! Reads a student's table: YAML or JSON in the shape of `labels`, or CSV as spreadsheets save it.

use crate::base::error::{Error, Result};
use crate::base::text::{join, quoted};
use crate::base::yaml::{Data, Document, Node};
use crate::engine::data::Side;
use crate::engine::marking::{Position, Sheet, position_name};
use crate::engine::typed::is_open;
use crate::flow::{Label, NodeId, Program};

pub fn read(program: &Program, text: &str) -> Result<Sheet> {
    let mut reader = Reader { program, sheet: Sheet::new() };
    match find_header(text) {
        Some(header) => reader.table(text, &header)?,
        None => reader.document(text).map_err(|error| error.or_hint("a CSV answer needs a header with label, entry and exit; in YAML, put values such as \"[0, ∞)\" in quotes"))?,
    }
    Ok(reader.sheet)
}

struct Header {
    /// Where the rows start.
    body: usize,
    delimiter: u8,
    width: usize,
    label: usize,
    sides: [usize; 2],
    context: Option<usize>,
    /// Whether a column has each block's text. Such a table may have rows without a label, such as "at the end".
    has_text: bool,
}

/// The first line that names the three columns; a title or a `sep=;` may stand above it.
fn find_header(text: &str) -> Option<Header> {
    let mut body = 0;
    text.split_inclusive('\n').take(50).find_map(|line| {
        body += line.len();
        [b'\t', b';', b',', b'|'].into_iter().filter(|_| !line.contains(['{', ':'])).find_map(|delimiter| {
            let names: Vec<String> = line
                .split(char::from(delimiter))
                .map(|name| name.trim().trim_matches('"').trim().to_lowercase())
                .collect();
            let column = |word: &str| names.iter().position(|name| name.contains(word));
            let exactly = |words: &[&str]| names.iter().position(|name| words.contains(&name.as_str()));
            let label = column("label").or_else(|| exactly(&["l", "ℓ", "block", "node"]))?;
            let sides = [column("entry").or_else(|| exactly(&["in"]))?, column("exit").or_else(|| exactly(&["out"]))?];
            (label != sides[0] && sides[0] != sides[1]).then(|| Header {
                body,
                delimiter,
                width: names.len(),
                label,
                sides,
                context: column("context"),
                has_text: column("block").is_some_and(|text| text != label),
            })
        })
    })
}

/// Joins the fields that an unquoted `{a, b}` was cut into.
fn mended(fields: &csv::StringRecord, delimiter: u8) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for field in fields.iter().take(1000) {
        match cells.last_mut() {
            Some(last) if is_open(last) => last.extend([char::from(delimiter)].into_iter().chain(field.chars())),
            _ => cells.push(field.to_string()),
        }
    }
    cells
}

struct Reader<'a> {
    program: &'a Program,
    sheet: Sheet,
}

impl Reader<'_> {
    /// A spreadsheet may have made `3.00` of a label.
    fn node(&self, text: &str) -> Result<NodeId, String> {
        let number = text.trim().trim_start_matches(['\'', 'ℓ']);
        let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
        let numbered = whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0')).map(Label::Number);
        let label = numbered.or(Label::parse(text).ok().filter(|_| self.program.is_by_blocks()));
        let label = label.ok_or_else(|| format!("{} is not a label", quoted(text)))?;
        let what = if self.program.is_by_blocks() { "basic block" } else { "label" };
        self.program.labelled(&label).ok_or_else(|| format!("the program has no {what} {label}"))
    }

    /// A blank cell is a missing one.
    fn add(&mut self, position: Position, text: &str) -> Result<(), String> {
        let name = position_name(self.program, &position);
        let given_twice = !text.trim().is_empty() && self.sheet.insert(position, text.trim().to_string()).is_some();
        if given_twice { Err(format!("{name} is given twice")) } else { Ok(()) }
    }

    fn table(&mut self, text: &str, header: &Header) -> Result<()> {
        let mut builder = csv::ReaderBuilder::new();
        let rows = builder
            .has_headers(false)
            .flexible(true)
            .delimiter(header.delimiter)
            .from_reader(&text.as_bytes()[header.body..]);
        for row in rows.into_records() {
            let row = row.map_err(|cause| Error::new(cause.to_string()))?;
            let located = |message: String| {
                Error::new(message).at(text, header.body + row.position().map_or(0, |place| place.byte() as usize))
            };
            let cells = mended(&row, header.delimiter);
            let cell = |column: usize| cells.get(column).map_or("", |cell| cell.trim());
            // Empty rows, and the rule under a Markdown header.
            if cells.iter().all(|cell| cell.trim().trim_matches(['-', ':']).is_empty()) {
                continue;
            }
            if header.has_text && cell(header.label).is_empty() {
                continue;
            }
            if (header.width..cells.len()).any(|column| !cell(column).is_empty()) {
                return Err(located("this row has more cells than the header".to_string())
                    .hint("put braces or quotes around a value that has commas"));
            }
            let node = self.node(cell(header.label)).map_err(located)?;
            let context = header.context.map(cell).filter(|name| !name.is_empty()).map(str::to_string);
            for (side, column) in Side::BOTH.into_iter().zip(header.sides) {
                self.add((node, context.clone(), side), cell(column)).map_err(located)?;
            }
        }
        Ok(())
    }

    fn document(&mut self, text: &str) -> Result<()> {
        let document = Document::parse("", text)?;
        if matches!(document.root.data, Data::Empty | Data::Null) {
            return Ok(());
        }
        let entries = document.entries(&document.root, "an answer")?;
        // All that `solve` prints is an answer too.
        let field = if self.program.is_by_blocks() { "blocks" } else { "labels" };
        let labels = entries
            .iter()
            .find(|(key, ..)| *key == field)
            .map_or(Ok(entries.clone()), |(.., labels)| document.entries(labels, "`labels`"))?;
        for (label, key, row) in labels {
            let node = self.node(label).map_err(|cause| document.error(key, cause))?;
            self.row(&document, node, None, row)?;
        }
        Ok(())
    }

    fn row(&mut self, document: &Document, node: NodeId, context: Option<&str>, row: &Node) -> Result<()> {
        if matches!(row.data, Data::Empty) {
            return Ok(());
        }
        let [entry, exit, relations, contexts, _] =
            document.fields(row, "a label's row", ["entry", "exit", "relations", "contexts", "labels"])?;
        let relations = relations.map(|lists| document.fields(lists, "`relations`", ["entry", "exit"])).transpose()?;
        for ((side, value), list) in Side::BOTH.into_iter().zip([entry, exit]).zip(relations.unwrap_or_default()) {
            let Some(value) = value else { continue };
            let mut text = flatten(value, true);
            if let (Data::Map(_), Some(Node { data: Data::List(items), .. })) = (&value.data, list) {
                text =
                    format!("{},{}", flatten(value, false), join(items.iter().map(|item| flatten(item, false)), ","));
            }
            self.add((node, context.map(str::to_string), side), &text).map_err(|cause| document.error(value, cause))?;
        }
        for (name, _, row) in
            contexts.map(|contexts| document.entries(contexts, "`contexts`")).transpose()?.unwrap_or_default()
        {
            self.row(document, node, Some(name), row)?;
        }
        Ok(())
    }
}

/// Turns what YAML made of a value back into text, so that one reader serves every format.
fn flatten(node: &Node, braces: bool) -> String {
    match &node.data {
        Data::Empty => String::new(),
        Data::Null => "⊥".to_string(),
        Data::Text(text) => text.clone(),
        Data::List(items) => format!("[{}]", join(items.iter().map(|item| flatten(item, false)), ",")),
        Data::Map(entries) => {
            let entry = |(key, value): &(Node, Node)| match value.data {
                Data::Empty => flatten(key, true),
                _ => format!("{{{}}} ↦ {}", flatten(key, true), flatten(value, true)),
            };
            let entries = join(entries.iter().map(entry), ",");
            if braces { format!("{{{entries}}}") } else { entries }
        }
    }
}
