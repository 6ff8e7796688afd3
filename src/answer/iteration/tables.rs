//! Finds the tables in a text: aligned under a rule as we print them, in Markdown, or as CSV.

use super::Rows;
use crate::base::text::char_width;
use crate::engine::typed::is_open;

pub fn find(text: &str) -> Vec<Rows> {
    let lines: Vec<&str> = text.lines().collect();
    let mut tables = aligned(&lines);
    for block in lines.split(|line| !line.trim_start().starts_with('|')).filter(|block| !block.is_empty()) {
        let is_rule = |line: &str| line.contains("--") && line.chars().all(|c| "|-: ".contains(c));
        tables.push(block.iter().filter(|line| !is_rule(line)).map(|line| piped(line)).collect());
    }
    if tables.is_empty() {
        tables.extend([b'\t', b';', b',', b'|'].map(|delimiter| delimited(text, delimiter)));
    }
    tables
}

/// A table that was too wide is printed in pieces, with one empty line between them. They are put together again.
fn aligned(lines: &[&str]) -> Vec<Rows> {
    let (mut tables, mut end): (Vec<Rows>, usize) = (Vec::new(), 0);
    for (index, rule) in lines.iter().enumerate().skip(1) {
        if !rule.starts_with('─') || !rule.chars().all(|c| c == '─' || c == ' ') {
            continue;
        }
        let rule: Vec<char> = rule.chars().collect();
        let starts: Vec<usize> = (0..rule.len()).filter(|&at| rule[at] == '─' && (at == 0 || rule[at - 1] == ' ')).collect();
        let body = lines[index + 1..].iter().take_while(|line| !line.trim().is_empty());
        let mut rows = vec![cut(lines[index - 1], &starts)];
        for line in body.clone() {
            let cells = cut(line, &starts);
            match rows.last_mut() {
                Some(above) if cells[0] == "┊" => continue_row(above, &cells),
                _ => rows.push(cells),
            }
        }
        match tables.last_mut() {
            Some(left) if index == end + 2 && left.len() == rows.len() && left[0][0] == rows[0][0] => {
                let keys = left[0].iter().zip(&rows[0]).take_while(|(ours, theirs)| ours == theirs).count();
                for (row, rest) in left.iter_mut().zip(rows) {
                    row.extend(rest.into_iter().skip(keys));
                }
            }
            _ => tables.push(rows),
        }
        end = index + 1 + body.count();
    }
    tables
}

/// The cells of a line, given the screen column at which each starts.
fn cut(line: &str, starts: &[usize]) -> Vec<String> {
    let (mut cells, mut at) = (vec![String::new(); starts.len()], 0);
    for c in line.chars() {
        cells[starts.partition_point(|&start| start <= at) - 1].push(c);
        at += char_width(c);
    }
    cells.iter().map(|cell| cell.trim().to_string()).collect()
}

/// A break stands for a space, unless the piece before it ends in `\`.
fn continue_row(above: &mut [String], cells: &[String]) {
    for (cell, rest) in above.iter_mut().zip(cells).skip(1).filter(|(_, rest)| !rest.is_empty()) {
        if cell.ends_with('\\') {
            cell.pop();
        } else {
            cell.push(' ');
        }
        cell.push_str(rest);
    }
}

fn piped(line: &str) -> Vec<String> {
    let (mut cells, mut cell) = (Vec::new(), String::new());
    let mut letters = line.trim().chars().skip(1).peekable();
    while let Some(c) = letters.next() {
        match c {
            '\\' => cell.push(letters.next_if(char::is_ascii_punctuation).unwrap_or(c)),
            '|' => cells.push(std::mem::take(&mut cell)),
            '`' => {}
            _ => cell.push(c),
        }
    }
    cells.push(cell);
    cells
}

/// Fields that an unquoted `{a, b}` was cut into are joined again.
fn delimited(text: &str, delimiter: u8) -> Rows {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.into_records().flatten() {
        let mut cells: Vec<String> = Vec::new();
        for field in record.iter().take(2000) {
            match cells.last_mut() {
                Some(last) if is_open(last) => *last += &format!("{}{field}", char::from(delimiter)),
                _ => cells.push(field.to_string()),
            }
        }
        rows.push(cells);
    }
    rows
}
