//! Finds the tables in a text: aligned under a rule as we print them, in Markdown, in LaTeX, or as CSV.

use super::{bits, cells, names};
use crate::base::error::Error;
use crate::base::tex;
use crate::base::text::char_width;
use crate::domain::typed::{self, is_open, split_outside};

pub type Rows = Vec<Vec<String>>;

/// How many rows may stand above a table's heading.
pub const TITLE_ROWS: usize = 50;
/// The fields of a line beyond these are not read.
const MOST_FIELDS: usize = 2000;

#[derive(Clone, Default)]
pub struct Table {
    /// The name of its tab, in a workbook.
    pub tab: Option<String>,
    pub rows: Rows,
    /// For each row, its line in the text or its row in the workbook.
    pub lines: Vec<usize>,
}

impl Table {
    pub fn push(&mut self, line: usize, cells: Vec<String>) {
        self.rows.push(cells);
        self.lines.push(line);
    }

    /// `line 4` or `row 4`
    pub fn place(&self, row: usize) -> String {
        format!("{} {}", if self.tab.is_some() { "row" } else { "line" }, self.lines[row])
    }

    /// Adds a line's cells to the last row. A break stands for a space, unless the piece before it ends in `\`.
    fn continue_row(&mut self, cells: &[String]) {
        let above = self.rows.last_mut().into_iter().flatten();
        for (cell, rest) in above.zip(cells).skip(1).filter(|(_, rest)| !rest.is_empty()) {
            if cell.ends_with('\\') {
                cell.pop();
            } else {
                cell.push(' ');
            }
            cell.push_str(rest);
        }
    }
}

pub fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", |cell| cell.trim())
}

/// Whether the row has a value beyond its heading's `columns`, as it does when `a, b` lacks its braces in CSV.
pub fn overflows(row: &[String], columns: usize) -> bool {
    (columns..row.len()).map(|column| cell(row, column)).any(|text| !text.is_empty() && !is_remark(text))
}

/// The error for a row that [`overflows`]. `place` says which row it is.
pub fn overflow_error(place: &str) -> Error {
    Error::new(format!("{place}: this row has more cells than the heading"))
        .hint("put braces or quotes around a value that has commas")
}

/// Whether a cell beyond the last heading is a remark, and not the rest of a value that lacks its braces.
fn is_remark(text: &str) -> bool {
    text.starts_with(['#', '/']) || (text.matches(' ').count() > 1 && !text.contains(['+', '-', '*', '↦', '>', '=']))
}

/// Makes one heading of `entry` over `x` and `y`. Returns whether the row `below` is such a second line.
pub fn merge_heading(names: &mut Vec<String>, below: &[String], label: usize) -> bool {
    let parts = below.iter().filter(|name| !name.trim().is_empty());
    let has_label = !cell(below, label).is_empty() && names::column(below, names::LABELS) != Some(label);
    if has_label || parts.clone().count() < 2 || parts.clone().any(|name| name.contains(['{', '∅'])) {
        return false;
    }
    names.resize(names.len().max(below.len()), String::new());
    let mut above = String::new();
    for (column, name) in names.iter_mut().enumerate() {
        if !name.is_empty() {
            above.clone_from(name);
        }
        // A cell that is merged over both lines stands in each.
        if !["", name.as_str()].contains(&cell(below, column)) {
            *name = format!("{above} {}", cell(below, column));
        }
    }
    true
}

pub fn find(text: &str) -> Vec<Table> {
    let lines: Vec<&str> = text.lines().collect();
    let mut tables = [aligned(&lines), markdown(&lines), latex(&lines)].concat();
    // A single column is a table too, and is read once.
    let delimiters =
        [b'\t', b';', b',', b'|'].into_iter().filter(|&mark| mark == b',' || text.contains(char::from(mark)));
    tables.extend(delimiters.map(|delimiter| delimited(text, delimiter)));
    tables.extend(spaced(&lines).or_else(|| single_spaced(&lines)));
    tables
}

/// A table that was too wide is printed in pieces, each with the first columns again. They are put together here.
fn add_piece(tables: &mut Vec<Table>, piece: Table, is_next_to_last: bool) {
    match tables.last_mut() {
        _ if piece.rows.is_empty() => {}
        Some(left) if is_next_to_last && left.rows.len() == piece.rows.len() && left.rows[0][0] == piece.rows[0][0] => {
            let keys = left.rows[0].iter().zip(&piece.rows[0]).take_while(|(ours, theirs)| ours == theirs).count();
            for (row, rest) in left.rows.iter_mut().zip(piece.rows) {
                row.extend(rest.into_iter().skip(keys));
            }
        }
        _ => tables.push(piece),
    }
}

fn aligned(lines: &[&str]) -> Vec<Table> {
    let is_rule = |line: &str| line.starts_with('─') && line.chars().all(|c| c == '─' || c == ' ');
    let mut tables = Vec::new();
    let mut end = 0;
    for index in (1..lines.len()).filter(|&index| is_rule(lines[index])) {
        let rule: Vec<char> = lines[index].chars().collect();
        let starts = (0..rule.len()).filter(|&at| rule[at] == '─' && (at == 0 || rule[at - 1] == ' '));
        let starts: Vec<usize> = starts.take(MOST_FIELDS).collect();
        let mut table = Table::default();
        table.push(index, cut(lines[index - 1], &starts));
        let is_next_to_last = index == end + 2;
        end = index + 1;
        while end < lines.len() && !lines[end].trim().is_empty() && !is_rule(lines[end]) {
            let cells = cut(lines[end], &starts);
            end += 1;
            if cells[0] == "┊" { table.continue_row(&cells) } else { table.push(end, cells) }
        }
        add_piece(&mut tables, table, is_next_to_last);
    }
    tables
}

/// The cells of a line, given the screen column at which each starts.
fn cut(line: &str, starts: &[usize]) -> Vec<String> {
    let mut cells = Vec::new();
    let mut at = 0;
    for c in line.chars() {
        let column = starts.partition_point(|&start| start <= at) - 1;
        cells.resize(column + 1, String::new());
        cells[column].push(c);
        at += char_width(c);
    }
    // A short line is filled up, so that a piece to its right starts in the same column in every row.
    cells.resize(starts.len().min(MOST_FIELDS / 10).max(cells.len()), String::new());
    cells.iter().map(|cell| cell.trim().to_string()).collect()
}

fn markdown(lines: &[&str]) -> Vec<Table> {
    let mut tables = vec![Table::default()];
    for (index, line) in lines.iter().enumerate() {
        let last = tables.len() - 1;
        // Further down, a row of single dashes has empty sets.
        let is_rule = line.chars().all(|c| "|-:+ ".contains(c))
            && (line.contains("--") || (line.contains('-') && tables[last].rows.len() == 1));
        if !line.trim_start().starts_with('|') {
            if !tables[last].rows.is_empty() {
                tables.push(Table::default());
            }
        } else if !is_rule {
            tables[last].push(index + 1, piped(line));
        }
    }
    tables
}

fn piped(line: &str) -> Vec<String> {
    let mut cells = Vec::new();
    for code in split_unescaped(&line.trim()[1..], '|') {
        let code = code.trim();
        if code.starts_with('$') && code.ends_with('$') {
            cells.push(tex::unescape(code));
            continue;
        }
        let mut cell = String::new();
        let mut letters = code.chars().peekable();
        while let Some(c) = letters.next() {
            match c {
                '\\' => cell.push(letters.next_if(char::is_ascii_punctuation).unwrap_or(c)),
                '`' => {}
                _ => cell.push(c),
            }
        }
        cells.push(cell.strip_prefix("**").and_then(|rest| rest.strip_suffix("**")).unwrap_or(&cell).to_string());
    }
    // Nothing follows the closing bar.
    cells.pop_if(|last| last.is_empty());
    cells
}

/// Splits at each `separator` that has no backslash of its own.
fn split_unescaped(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_escaped = false;
    let is_cut = move |c: char| {
        let is_cut = c == separator && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_cut
    };
    text.split(is_cut).take(MOST_FIELDS)
}

fn latex(lines: &[&str]) -> Vec<Table> {
    let mut tables = Vec::new();
    let mut open = None::<Table>;
    let mut is_next_to_last = false;
    let mut pending = String::new();
    for (index, line) in lines.iter().enumerate() {
        let mut code = split_unescaped(line, '%').next().unwrap_or("").trim();
        // A long table of ours defines its start and its end as macros.
        let is_definition = code.starts_with("\\def") || code.starts_with("\\if");
        let begin =
            ["tabular}", "longtable}", "array}"].iter().find_map(|name| code.split_once(&format!("\\begin{{{name}")));
        match (&open, begin) {
            (None, Some((_, rest))) => {
                open = Some(Table::default());
                code = after_group(rest);
            }
            (None, None) => is_next_to_last &= !line.starts_with('%'),
            (Some(_), _) if is_definition => continue,
            (Some(_), _) => {}
        }
        let Some(table) = &mut open else { continue };
        let end = code.find("\\end{").or(code.find("\\dfaend"));
        let mut pieces: Vec<&str> = code[..end.unwrap_or(code.len())].split("\\\\").collect();
        let unfinished = if end.is_none() { pieces.pop() } else { None };
        for piece in pieces {
            let row = std::mem::take(&mut pending) + piece;
            let cells: Vec<String> =
                split_unescaped(&row, '&').map(|cell| tex::unescape(cell).trim().to_string()).collect();
            if line.ends_with(tex::CONTINUED) {
                table.continue_row(&cells);
            } else if cells.len() > 1 || (table.rows.is_empty() && cells[0] == "label") {
                table.push(index + 1, cells);
            }
        }
        pending += &format!("{} ", unfinished.unwrap_or(""));
        if end.is_some()
            && let Some(table) = open.take()
        {
            add_piece(&mut tables, table, is_next_to_last);
            is_next_to_last = true;
        }
    }
    tables
}

/// What follows the first `{…}`.
fn after_group(code: &str) -> &str {
    let mut depth = 0;
    for (at, c) in code.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        if c == '}' && depth == 0 {
            return &code[at + 1..];
        }
    }
    code
}

/// Fields that an unquoted `{a, b}` was cut into are joined again.
fn delimited(text: &str, delimiter: u8) -> Table {
    let text = &with_ditto_signs(text, char::from(delimiter));
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut table = Table::default();
    for record in reader.into_records().flatten() {
        let mut cells: Vec<String> = Vec::new();
        for field in record.iter().take(MOST_FIELDS) {
            match cells.last_mut() {
                Some(last) if is_open(last) => *last += &format!("{}{field}", char::from(delimiter)),
                _ => cells.push(field.to_string()),
            }
        }
        // The reader places a record at the empty lines before it.
        let (line, byte) = record.position().map_or((0, 0), |place| (place.line() as usize, place.byte() as usize));
        let is_rule = cells.len() > 1 && cells.iter().all(|cell| is_rule_piece(cell.trim()));
        if !is_rule || table.rows.len() != 1 {
            table.push(line + text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count(), cells);
        }
    }
    table
}

/// A cell of the rule under a heading in Markdown, which may lack its outer bars: `-|:-:|--`.
fn is_rule_piece(text: &str) -> bool {
    text.contains('-') && text.chars().all(|c| c == '-' || c == ':')
}

/// A field that is a lone `"` is a ditto mark. CSV would take it for the start of a quoted field.
fn with_ditto_signs(text: &str, delimiter: char) -> String {
    let mut signed = String::with_capacity(text.len());
    let mut is_quoted = false;
    let is_edge = |next: Option<char>| next.is_none_or(|next| next == delimiter || next == '\n');
    for (at, c) in text.char_indices() {
        if c != '"' {
            signed.push(c);
        } else if !is_quoted
            && is_edge(text[..at].chars().rev().find(|&c| c != ' '))
            && is_edge(text[at + 1..].chars().find(|&c| c != ' '))
        {
            signed.push('〃');
        } else {
            is_quoted = !is_quoted;
            signed.push(c);
        }
    }
    signed
}

/// Columns that two spaces or more keep apart. An empty cell leaves no trace there, so all rows must be equally long.
fn spaced(lines: &[&str]) -> Option<Table> {
    let mut table = Table::default();
    for (index, line) in lines.iter().enumerate() {
        let cells = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty());
        let cells: Vec<String> = cells.take(MOST_FIELDS).map(String::from).collect();
        if cells.len() > 1 && !line.chars().all(|c| "-=─ ".contains(c)) {
            table.push(index + 1, cells);
        }
    }
    (table.rows.len() > 1 && table.rows.iter().all(|row| row.len() == table.rows[0].len())).then_some(table)
}

/// Lines such as `1 {a, b} {b}`, all equally long, with the line above them if it is that long too.
fn single_spaced(lines: &[&str]) -> Option<Table> {
    let words = |line: &str| -> Vec<String> {
        let words = split_outside(line, |_, c| c == ' ');
        words.filter(|word| !word.is_empty()).take(MOST_FIELDS).map(String::from).collect()
    };
    let is_labelled = |line: &str| line.split_whitespace().next().and_then(names::number).is_some();
    let first = lines.iter().position(|line| is_labelled(line))?;
    let mut table = Table::default();
    let width = words(lines[first]).len();
    for (index, line) in lines.iter().enumerate().filter(|&(index, line)| index + 1 == first || is_labelled(line)) {
        let cells = words(line);
        // Without its brackets, a value with spaces would be taken for several.
        let is_whole = |word: &String| {
            index < first
                || word.starts_with(['{', '[', '∅', '⊥', '⊤', 'φ'])
                || bits::digits(word).is_some()
                || cells::is_ditto(word)
                || typed::is_nothing(word)
        };
        if cells.len() == width && cells.iter().skip(1).all(is_whole) {
            table.push(index + 1, cells);
        } else if index >= first {
            return None;
        }
    }
    (width > 2 || (width == 2 && table.lines.first() == Some(&first))).then_some(table)
}
