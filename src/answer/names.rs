//! What people call labels, sides and columns.

use crate::base::ascii;
use crate::base::text::quoted;
use crate::engine::data::Side;
use crate::flow::{Label, NodeId, Program};

/// The headings of a column of labels, the surest first.
pub const LABELS: &[&str] =
    &["label", "l", "ℓ", "node", "block", "basic block", "line", "point", "program point", "statement", "#"];

const FIRST_NAMES: &[&str] =
    &["first name", "firstname", "given name", "vorname", "prénom", "nombre", "fornavn", "voornaam"];
const LAST_NAMES: &[&str] =
    &["last name", "lastname", "surname", "family name", "nachname", "nom", "apellidos", "efternavn", "achternaam"];

/// What may stand before a label's number.
const PREFIXES: [&str; 11] = ["", "l", "label", "b", "bb", "block", "n", "node", "s", "line", "p"];

/// The column that has the first of `names` that occurs.
pub fn column(heading: &[String], names: &[&str]) -> Option<usize> {
    let plain: Vec<String> =
        heading.iter().map(|name| name.trim().trim_end_matches(':').to_lowercase().replace('_', " ")).collect();
    names.iter().find_map(|name| plain.iter().position(|other| other == name))
}

/// The columns of first and of last names.
pub fn name_columns(heading: &[String]) -> Option<Vec<usize>> {
    Some(vec![column(heading, FIRST_NAMES)?, column(heading, LAST_NAMES)?])
}

/// The number of `3`, `l3`, `ℓ₃`, `(3)`, `B3`, `3: x := 1` or `[x := 1]^3`. A spreadsheet makes `3.00` of `3`, and `-3` of `(3)`.
pub fn number(text: &str) -> Option<u32> {
    let narrow = |c: char| char::from_digit((c as u32).wrapping_sub('０' as u32), 10).unwrap_or(c);
    let text: String = ascii::spell(text).to_lowercase().chars().map(narrow).collect();
    let text = text.rsplit_once("]^").map_or(text.split(':').next()?, |(_, label)| label);
    let text = text.trim_matches(|c: char| c.is_whitespace() || "'\"*`()[]{}<>#^-.".contains(c));
    let (prefix, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let number: f64 = digits.replace(',', ".").parse().ok()?;
    let is_whole = number.fract() == 0.0 && number <= f64::from(u32::MAX);
    (is_whole && PREFIXES.contains(&prefix.trim_end_matches([' ', '_', '{', '^']))).then_some(number as u32)
}

pub fn label(program: &Program, text: &str) -> Result<NodeId, String> {
    let by_blocks = program.is_by_blocks();
    let name = if by_blocks { Label::parse(text.trim().trim_end_matches(':')).ok() } else { None };
    if let Some(node) = name.as_ref().and_then(|name| program.labelled(name)) {
        return Ok(node);
    }
    let numbered = number(text)
        .map(|number| if by_blocks { Label::Name(format!("B{number}").into()) } else { Label::Number(number) });
    let label = match numbered.or(name) {
        Some(label) => label,
        None if text.is_empty() => return Err("the label is missing".to_string()),
        None => return Err(format!("{} is not a label", quoted(text))),
    };
    program
        .labelled(&label)
        .ok_or_else(|| format!("the program has no {} {label}", if by_blocks { "basic block" } else { "label" }))
}

/// The side that a heading speaks of, and what else it says: `RD_entry`, `IN x`, `live-out`.
///
/// `own` is the side that A holds. It is what `∘` means in the textbook, so for a backward analysis that is the exit.
pub fn side(name: &str, own: Side) -> Option<(Side, String)> {
    let lower = name.to_ascii_lowercase();
    let words = [("entry", Side::Entry), ("exit", Side::Exit)];
    let signs = [("∘", own), ("○", own), ("◦", own), ("°", own), ("•", own.other()), ("●", own.other())];
    let rest = |at: usize, word: &str| {
        let rest = format!("{} {}", &name[..at], &name[at + word.len()..]).replace("( )", "");
        rest.trim_matches(|c: char| c.is_whitespace() || "_-.:/\"".contains(c)).to_string()
    };
    if lower.starts_with("mop") || words.iter().all(|(word, _)| lower.contains(word)) {
        return None;
    }
    for (word, side) in words.into_iter().chain(signs) {
        if let Some(at) = lower.find(word) {
            return Some((side, rest(at, word)));
        }
    }
    // These are everyday words too, so they count only in a short heading.
    for (word, side) in [("in", Side::Entry), ("out", Side::Exit), ("before", Side::Entry), ("after", Side::Exit)] {
        for (at, _) in lower.match_indices(word) {
            let (before, after) = (&name[..at], &name[at + word.len()..]);
            let is_after_name = before.eq_ignore_ascii_case("live")
                || (before.len() <= 3 && before.chars().all(char::is_uppercase) && name[at..].starts_with(word));
            let is_word =
                (is_after_name || !before.ends_with(char::is_alphabetic)) && !after.starts_with(char::is_alphabetic);
            let rest = rest(at, word);
            if is_word && (rest.split_whitespace().count() <= 1 || rest.ends_with([')', ']', '>'])) {
                return Some((side, rest));
            }
        }
    }
    None
}

/// The parts of `RD_entry(3)`, `IN[B1]⟨9⟩` or `out 3`: the side's name, the label and the context.
pub fn cell_name(text: &str) -> Option<(&str, &str, Option<String>)> {
    let (text, context) = match text.trim().strip_suffix(['⟩', '>']).and_then(|text| text.rsplit_once(['⟨', '<'])) {
        Some((text, context)) => (text, Some(context.replace(' ', ""))),
        None => (text.trim(), None),
    };
    let (name, label) = match text.strip_suffix([')', ']']) {
        Some(text) => text.split_once(['(', '['])?,
        None => {
            let stem = text.trim_end_matches(|c: char| c.is_numeric());
            text.split_at(stem.strip_suffix(" B").or(stem.strip_suffix("_B")).unwrap_or(stem).len())
        }
    };
    let is_plain = name.split_whitespace().count() <= 2 && !name.contains(['{', '}', '(', '[', '=', ',', ':']);
    let is_label = number(label).is_some() || (Label::parse(label).is_ok() && !["l", "ℓ", "B", "n"].contains(&label));
    (is_plain && is_label && side(name, Side::Entry).is_some()).then_some((name, label, context))
}
