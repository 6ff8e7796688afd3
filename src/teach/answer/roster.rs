//! The names of a class: one a line, or a column of a table.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::tables::{TITLE_ROWS, Table, cell};
use super::{Paper, names};
use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::text::{join, quoted};

const MOST_STUDENTS: usize = 5000;
/// In characters. A file's name may have 255 bytes.
pub const LONGEST_ID: usize = 56;

/// Headings, the surest first.
const NAMES: [&str; 4] = ["student", "name", "full name", "student name"];
const LOGINS: [&str; 12] = [
    "username",
    "login",
    "sis login id",
    "student id",
    "id",
    "id number",
    "sis user id",
    "orgdefinedid",
    "matrikelnummer",
    "email",
    "e-mail",
    "email address",
];
/// Rows that Canvas adds to a class.
const NOBODY: [&str; 2] = ["Points Possible", "Student, Test"];

pub struct Student {
    pub name: String,
    /// What else a file of theirs may be named after: a login, a number, or an address up to its `@`.
    pub logins: Vec<String>,
}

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

/// The students, whose names all have different [`id`]s, and any doubt about the encoding.
pub fn read(path: &Path) -> Result<(Vec<Student>, Option<Error>)> {
    let paper = Paper::open(path)?;
    let refusal = |message: String| Error::new(message).in_file(&display_name(path));
    let lines = || {
        let named = |(index, line): (usize, &str)| {
            let name = line.trim_matches([' ', '\t', '"', ',', ';']).replace('\t', " ");
            (format!("line {}", index + 1), Student { name, logins: Vec::new() })
        };
        paper.text.lines().enumerate().map(named).collect()
    };
    let mut entries: Vec<(String, Student)> = paper.tables.iter().find_map(column).unwrap_or_else(lines);
    entries.retain(|(_, Student { name, .. })| {
        !name.is_empty() && !name.starts_with('#') && !NOBODY.contains(&name.as_str())
    });
    if entries.is_empty() || entries.len() > MOST_STUDENTS {
        return Err(refusal(format!(
            "a roster has from 1 to {MOST_STUDENTS} names, and this one has {}",
            entries.len()
        )));
    }
    tell_namesakes_apart(&mut entries);
    let mut places = FxHashMap::default();
    for (place, Student { name, .. }) in &entries {
        let id = id(name);
        if !(1..=LONGEST_ID).contains(&id.chars().count()) {
            return Err(refusal(format!(
                "{place}: {} cannot name a file; it needs 1 to {LONGEST_ID} letters",
                quoted(name)
            )));
        }
        if let Some(earlier) = places.insert(id, place) {
            let message = format!("{place}: {} is also in {earlier}", quoted(name));
            return Err(refusal(message).hint("give namesakes a number, or add a column `login`"));
        }
    }
    Ok((entries.into_iter().map(|(_, student)| student).collect(), paper.doubt))
}

/// Each gets their login after their name.
fn tell_namesakes_apart(entries: &mut [(String, Student)]) {
    let mut bearers = FxHashMap::<String, usize>::default();
    for (_, student) in entries.iter() {
        *bearers.entry(id(&student.name)).or_default() += 1;
    }
    for (_, Student { name, logins }) in entries {
        if let Some(login) = logins.first().filter(|login| bearers[&id(name)] > 1 && *login != name) {
            *name = format!("{name} ({login})");
        }
    }
}

/// Each student under a known heading, with their place.
fn column(table: &Table) -> Option<Vec<(String, Student)>> {
    table.rows.iter().take(TITLE_ROWS).enumerate().find_map(|(top, heading)| {
        let find = |known: &[&str]| names::column(heading, known).map(|one| vec![one]);
        let columns = find(&NAMES[..1]).or(names::name_columns(heading)).or(find(&NAMES)).or(find(&LOGINS))?;
        let logins: Vec<usize> = LOGINS.iter().filter_map(|&login| names::column(heading, &[login])).collect();
        let student = |row: &[String]| {
            // Brightspace writes `#` before a login.
            let text = |&column: &usize| cell(row, column).trim_start_matches(|c| c == '#' && row.len() > 1);
            let logins = logins.iter().filter_map(|column| text(column).split('@').next());
            Student {
                name: join(columns.iter().map(text), " ").trim().to_string(),
                logins: logins.filter(|login| !login.is_empty()).map(String::from).collect(),
            }
        };
        Some((top + 1..table.rows.len()).map(|row| (table.place(row), student(&table.rows[row]))).collect())
    })
}
