//! The names of a class: one a line, or a column of a table.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::tables::{TITLE_ROWS, Table, cell};
use super::{Paper, names};
use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::text::quoted;

const MOST_STUDENTS: usize = 5000;
/// In characters. A file's name may have 255 bytes.
pub const LONGEST_ID: usize = 56;

/// Headings, the surest first.
const WHOLE: [&str; 9] =
    ["student", "name", "full name", "student name", "username", "login", "student id", "id", "email"];
const FIRST: [&str; 3] = ["first name", "firstname", "given name"];
const LAST: [&str; 4] = ["last name", "lastname", "surname", "family name"];

/// Letters with accents, and what stands for them in a file's name.
const ACCENTED: [(&str, char); 14] = [
    ("àáâãäåāăą", 'a'),
    ("çćč", 'c'),
    ("ď", 'd'),
    ("èéêëēėęě", 'e'),
    ("ğ", 'g'),
    ("ìíîïīį", 'i'),
    ("ñńň", 'n'),
    ("òóôõöōő", 'o'),
    ("ř", 'r'),
    ("śşšș", 's'),
    ("ţťț", 't'),
    ("ùúûüūůű", 'u'),
    ("ýÿ", 'y'),
    ("źżž", 'z'),
];

/// `Zoë O'Neil` is `zoe-o-neil`. Some systems store an accent apart from its letter, so accents are dropped.
pub fn id(name: &str) -> String {
    let mut id = String::new();
    for c in name.to_lowercase().chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)) {
        if c.is_alphanumeric() {
            id.push(ACCENTED.iter().find(|(letters, _)| letters.contains(c)).map_or(c, |&(_, plain)| plain));
        } else if !id.is_empty() && !id.ends_with('-') {
            id.push('-');
        }
    }
    id.trim_end_matches('-').to_string()
}

/// The names, whose [`id`]s all differ, and any doubt about their encoding.
pub fn read(path: &Path) -> Result<(Vec<String>, Option<Error>)> {
    let paper = Paper::open(path)?;
    let refusal = |message: String| Error::new(message).in_file(&display_name(path));
    let lines = || {
        let named = |(index, line): (usize, &str)| {
            (format!("line {}", index + 1), line.trim_matches([' ', '\t', '"', ',', ';']).replace('\t', " "))
        };
        paper.text.lines().enumerate().map(named).collect()
    };
    let mut entries: Vec<(String, String)> = paper.tables.iter().find_map(column).unwrap_or_else(lines);
    entries.retain(|(_, name)| !name.is_empty() && !name.starts_with('#'));
    if entries.is_empty() || entries.len() > MOST_STUDENTS {
        return Err(refusal(format!(
            "a roster has from 1 to {MOST_STUDENTS} names, and this one has {}",
            entries.len()
        )));
    }
    let mut places = FxHashMap::default();
    for (place, name) in &entries {
        let id = id(name);
        if !(1..=LONGEST_ID).contains(&id.chars().count()) {
            return Err(refusal(format!(
                "{place}: {} cannot name a file; it needs 1 to {LONGEST_ID} letters",
                quoted(name)
            )));
        }
        if let Some(earlier) = places.insert(id, place) {
            let message = format!("{place}: {} is also in {earlier}", quoted(name));
            return Err(refusal(message).hint("give namesakes a number, or use a column `student` with their logins"));
        }
    }
    Ok((entries.into_iter().map(|(_, name)| name).collect(), paper.doubt))
}

/// Each name under a known heading, with its place.
fn column(table: &Table) -> Option<Vec<(String, String)>> {
    table.rows.iter().take(TITLE_ROWS).enumerate().find_map(|(top, heading)| {
        let find = |known: &[&str]| names::column(heading, known);
        let both = find(&FIRST).zip(find(&LAST)).map(|(first, last)| vec![first, last]);
        let columns = find(&WHOLE[..1]).map(|one| vec![one]).or(both).or(find(&WHOLE).map(|one| vec![one]))?;
        let name =
            |row: usize| columns.iter().map(|&column| cell(&table.rows[row], column)).collect::<Vec<_>>().join(" ");
        Some((top + 1..table.rows.len()).map(|row| (table.place(row), name(row).trim().to_string())).collect())
    })
}
