//! What people call labels, sides and columns.

use crate::base::ascii;
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::flow::{Label, NodeId, Program};

/// The headings of a column of labels, the surest first.
pub const LABELS: &[&str] =
    &["label", "l", "ℓ", "node", "block", "basic block", "line", "point", "program point", "statement", "stmt", "#"];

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

pub fn label(program: &Program, text: &str) -> Result<NodeId> {
    let by_blocks = program.is_by_blocks();
    let name = if by_blocks { Label::parse(text.trim().trim_end_matches(':')).ok() } else { None };
    if let Some(node) = name.as_ref().and_then(|name| program.labelled(name)) {
        return Ok(node);
    }
    let numbered = number(text)
        .map(|number| if by_blocks { Label::Name(format!("B{number}").into()) } else { Label::Number(number) });
    let label = match numbered.or(name) {
        Some(label) => label,
        None if text.is_empty() => return Err(Error::new("the label is missing")),
        None => return Err(Error::new(format!("{} is not a label", quoted(text)))),
    };
    program.labelled(&label).ok_or_else(|| {
        Error::new(format!("the program has no {} {label}", if by_blocks { "basic block" } else { "label" }))
    })
}

/// The same, but the name of a place also stands for the statement there.
pub fn label_or_place(program: &Program, text: &str) -> Result<NodeId> {
    label(program, text).or_else(|cause| Label::parse(text).and_then(|label| program.node(&label)).map_err(|_| cause))
}
