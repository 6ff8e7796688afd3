//! Whom a course system names in the path of a file that was handed in.
//!
//! The rest of the path is the student's own choice, and may name anybody.

use std::path::Path;

/// A file's number in Canvas has at least so many digits.
const CANVAS_DIGITS: usize = 5;

/// What the system says of the student.
pub struct Stamp {
    /// A name or a login.
    pub name: String,
    /// The system's own number for them, where a roster may have it too.
    pub number: Option<String>,
}

/// The stamp of the outermost folder or prefix.
pub fn stamp(path: &Path) -> Option<Stamp> {
    let parts: Vec<String> = path.iter().map(|part| part.to_string_lossy().into_owned()).collect();
    for (index, part) in parts.iter().enumerate() {
        // Sakai: `Lee, Ann(alee)/Submission attachment(s)/…`
        if parts.get(index + 1).is_some_and(|next| next == "Submission attachment(s)") {
            let (name, login) = part.trim_end_matches(')').rsplit_once('(').unwrap_or((part, ""));
            return Some(Stamp { name: name.to_string(), number: Some(login.to_string()) });
        }
        // The system's own prefix ends before any that the student's name for the file imitates.
        let found = [moodle(part), canvas(part), blackboard(part), brightspace(part)].into_iter().flatten();
        if let Some((_, stamp)) = found.min_by_key(|(end, _)| *end) {
            return Some(stamp);
        }
    }
    None
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_digit())
}

fn named(name: &str) -> Stamp {
    Stamp { name: name.to_string(), number: None }
}

/// `Ann Lee_73_assignsubmission_file`. The number counts participants, and is no student's id.
fn moodle(part: &str) -> Option<(usize, Stamp)> {
    let (prefix, _) = part.split_once("_assignsubmission_")?;
    let (name, _) = prefix.rsplit_once('_').filter(|(_, number)| is_number(number))?;
    Some((prefix.len(), named(name)))
}

/// `leeann_LATE_1234_567890_answer.csv`
fn canvas(part: &str) -> Option<(usize, Stamp)> {
    let mut fields = part.split('_').filter(|field| !field.eq_ignore_ascii_case("late"));
    let [name, user, file] = [fields.next()?, fields.next()?, fields.next()?];
    fields.next()?;
    let is_name = !name.is_empty() && !name.contains(|c: char| c.is_uppercase() || c.is_numeric() || c == ' ');
    let is_stamp = is_name && is_number(user) && is_number(file) && file.len() >= CANVAS_DIGITS;
    is_stamp.then(|| (name.len() + user.len(), Stamp { name: name.to_string(), number: Some(user.to_string()) }))
}

/// `HW3_alee_attempt_2026-10-01-12-00-00_answer.csv`
fn blackboard(part: &str) -> Option<(usize, Stamp)> {
    let (prefix, date) = part.split_once("_attempt_")?;
    let (_, login) = prefix.split_once('_').filter(|_| date.split('-').take(3).all(is_number))?;
    Some((prefix.len(), named(login)))
}

/// `12345-67890 - Ann Lee - Oct 1, 2026 1200 PM - answer.csv`
fn brightspace(part: &str) -> Option<(usize, Stamp)> {
    let (numbers, rest) = part.split_once(" - ")?;
    let (name, _) = rest.split_once(" - ")?;
    let is_stamp = numbers.split_once('-').is_some_and(|(user, folder)| is_number(user) && is_number(folder));
    is_stamp.then(|| (numbers.len(), named(name)))
}
