//! Which student a file's name, a tab or a cell speaks of.

use rustc_hash::FxHashMap;

use super::roster::{LONGEST_ID, Student, id};
use crate::base::text::quoted;

/// A shorter login or surname would be found in too many names of files.
const SHORTEST: usize = 3;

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
            for login in logins.iter().map(|login| id(login).replace('-', "")).filter(is_long) {
                add(&mut owners.logins, login);
            }
            for word in words.into_iter().filter(is_long) {
                add(&mut owners.parts, word);
            }
        }
        owners
    }

    /// By a name, or else a login, or else a part of a name that stands alone. An error if that leaves two.
    pub fn find(&self, text: &str, students: &[Student]) -> Result<Option<usize>, String> {
        let words = words(text);
        let mut found = named(&words, |spelling| self.whole.get(spelling).or(self.turned.get(spelling)));
        if found.is_empty() {
            found = named(&words, |spelling| self.logins.get(spelling));
        }
        if found.is_empty() {
            found = self.parts.get(&id(text)).cloned().unwrap_or_default();
        }
        match found.iter().find(|&&other| other != found[0]) {
            Some(&other) => {
                let [one, other] = [found[0], other].map(|student| quoted(&students[student].name));
                Err(format!("{} names both {one} and {other}", quoted(text)))
            }
            None => Ok(found.first().copied()),
        }
    }
}

/// `MaxHW3` is `max`, `hw` and `3`.
fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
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
    let (mut found, mut reached) = (Vec::new(), 0);
    for start in 0..words.len() {
        let (mut spelling, mut longest) = (String::new(), None);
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
