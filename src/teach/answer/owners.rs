//! Which student a file's name, a tab or a cell speaks of.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::roster::{LONGEST_ID, Student, id};
use super::submission::stamp;
use crate::base::error::{Error, Result};
use crate::base::text::quoted;

/// A shorter login or surname would be found in too many names of files.
const SHORTEST: usize = 3;
/// A shorter number may as well be a course's or a year's.
const SURE_DIGITS: usize = 5;
/// Short words before a number that are no course's letters, as `cs` and `math` are.
const NO_COURSES: [&str; 5] = ["id", "no", "nr", "hw", "ex"];

/// Spellings without gaps, and who has each.
type Index = FxHashMap<String, Vec<usize>>;

#[derive(Default)]
pub struct Owners {
    /// `annmarielee`
    whole: Index,
    /// `leeannmarie` and `marieleeann`
    turned: Index,
    logins: Index,
    /// `ann`, `marie` and `lee`
    parts: Index,
}

impl Owners {
    pub fn new(students: &[Student]) -> Self {
        let mut owners = Self::default();
        for (index, Student { name, logins }) in students.iter().enumerate() {
            let add = |spellings: &mut Index, spelling: String| {
                let students = spellings.entry(spelling).or_default();
                if students.last() != Some(&index) {
                    students.push(index);
                }
            };
            let is_long = |spelling: &String| spelling.chars().count() >= SHORTEST;
            let words: Vec<String> = id(name).split('-').map(String::from).collect();
            add(&mut owners.whole, words.concat());
            for cut in 1..words.len() {
                add(&mut owners.turned, words[cut..].concat() + &words[..cut].concat());
            }
            for login in logins.iter().map(|login| id(without_decimals(login)).replace('-', "")).filter(is_long) {
                add(&mut owners.logins, login);
            }
            for word in words.into_iter().filter(is_long) {
                add(&mut owners.parts, word);
            }
        }
        owners
    }

    /// Whose paper it is. A course system's word counts first, then the name in the paper, and then the path.
    pub fn of(&self, named: Option<&str>, path: &Path, students: &[Student]) -> Result<usize> {
        let stranger = |name: &str| Error::new(format!("{} is not in this class", quoted(name)));
        if let Some(stamp) = stamp(path) {
            let by_number = stamp.number.and_then(|number| self.logins.get(&id(&number).replace('-', "")));
            return match (self.find(&stamp.name, students), by_number.map(Vec::as_slice)) {
                (Ok(Some(student)), _) | (_, Some(&[student])) => Ok(student),
                (found, _) => found.and(Err(stranger(&stamp.name))),
            };
        }
        if let Some(name) = named {
            return self.find(name, students)?.ok_or_else(|| stranger(name));
        }
        let stem = path.with_extension("");
        let parts: Vec<String> = stem.iter().rev().map(|part| part.to_string_lossy().into_owned()).collect();
        for by_short_number in [false, true] {
            for part in &parts {
                if let Some(student) = self.find_in(part, by_short_number, students)? {
                    return Ok(student);
                }
            }
        }
        Err(Error::new("neither the file nor its folder is named after a student of this class"))
    }

    /// Whether a tab is named after a student who did not hand the file in. What came through a course system is one's own.
    pub fn names_another(&self, tab: &str, path: &Path, students: &[Student]) -> bool {
        let owner = self.of(None, path, students).ok();
        stamp(path).is_none() && self.find(tab, students).map_or(true, |found| found.is_some() && found != owner)
    }

    fn find(&self, text: &str, students: &[Student]) -> Result<Option<usize>> {
        self.find_in(text, true, students)
    }

    /// By a name, or else a login, or else a part of a name that stands alone. An error if that leaves two.
    fn find_in(&self, text: &str, by_short_number: bool, students: &[Student]) -> Result<Option<usize>> {
        let words = words(text);
        let mut found = named(&words, |spelling| self.whole.get(spelling).or(self.turned.get(spelling)));
        if found.is_empty() {
            let counts =
                |spelling: &str| !is_short_number(spelling) || (by_short_number && stands_apart(spelling, text));
            found = named(&words, |spelling| self.logins.get(spelling).filter(|_| counts(spelling)));
        }
        if found.is_empty() {
            found = self.parts.get(&id(text)).cloned().unwrap_or_default();
        }
        match found.iter().find(|&&other| other != found[0]) {
            Some(&other) => {
                let [one, other] = [found[0], other].map(|student| quoted(&students[student].name));
                Err(Error::new(format!("{} names both {one} and {other}", quoted(text))))
            }
            None => Ok(found.first().copied()),
        }
    }
}

/// A spreadsheet makes `101.0` of the number 101.
fn without_decimals(login: &str) -> &str {
    match login.split_once('.') {
        Some((number, zeros)) if number.parse::<u64>().is_ok() && zeros.chars().all(|c| c == '0') => number,
        _ => login,
    }
}

fn is_short_number(word: &str) -> bool {
    word.len() < SURE_DIGITS && word.chars().all(|c| c.is_ascii_digit())
}

/// Whether the text has the number as a word of its own, and not as a course's in `cs101` or `CS 101`.
fn stands_apart(number: &str, text: &str) -> bool {
    let id = id(text);
    let words: Vec<&str> = id.split('-').collect();
    let is_course = |word: &str| {
        (2..=4).contains(&word.len()) && word.chars().all(char::is_alphabetic) && !NO_COURSES.contains(&word)
    };
    let is_marked = |word: &str| word.strip_suffix(number).is_some_and(|mark| ["s", "u", "id"].contains(&mark));
    (0..words.len()).any(|at| is_marked(words[at]) || (words[at] == number && (at == 0 || !is_course(words[at - 1]))))
}

/// `MaxHW3` is `max`, `hw` and `3`.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last = ' ';
    for c in text.chars() {
        if (last.is_lowercase() && c.is_uppercase()) || (last.is_alphabetic() && c.is_numeric()) {
            spaced.push(' ');
        }
        spaced.push(c);
        last = c;
    }
    id(&spaced).split('-').map(String::from).collect()
}

/// The students whom some run of the words spells. A run within a longer one does not count: `ann lee` is not `ann`.
fn named<'a>(words: &[String], students: impl Fn(&str) -> Option<&'a Vec<usize>>) -> Vec<usize> {
    let mut found = Vec::new();
    let mut reached = 0;
    for start in 0..words.len() {
        let mut spelling = String::new();
        let mut longest = None;
        for (end, word) in (start + 1..).zip(words[start..].iter().take(LONGEST_ID)) {
            spelling += word;
            if let Some(students) = students(&spelling) {
                longest = Some((end, students));
            }
        }
        if let Some((end, students)) = longest.filter(|&(end, _)| end > reached) {
            reached = end;
            found.extend(students);
        }
    }
    found
}
