//! What people call the two values of a block, and a cell that holds one of them.

use super::names;
use crate::engine::data::Side;
use crate::flow::{Label, Program};
use crate::teach::marking::{Position, position_name};

/// Names that stand for any block in an equation or a heading, as in `IN[B]`.
const PLACEHOLDERS: [&str; 4] = ["l", "ℓ", "B", "n"];

/// The Dragon Book calls kill and gen def and use for live variables.
const SET_WORDS: [(&str, Side); 4] =
    [("kill", Side::Entry), ("def", Side::Entry), ("gen", Side::Exit), ("use", Side::Exit)];
/// What may follow one of those: `killed`, `definitions`.
const ENDINGS: [&str; 9] = ["set", "erate", "erated", "erates", "ine", "ined", "ines", "inition", "initions"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sides {
    /// Entry and exit. `own` is the one that A holds.
    Flow { own: Side },
    /// Kill stands at the entry, and gen at the exit.
    KillGen,
}

/// The parts of `RD_entry(3)`, `IN[B1]⟨9⟩`, `out 3` or `gen_loop`.
pub struct CellName<'a> {
    pub word: &'a str,
    pub side: Side,
    pub label: &'a str,
    pub context: Option<String>,
}

impl Sides {
    /// For telling whether a name is a side's at all.
    pub const ANY: Self = Self::Flow { own: Side::Entry };

    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::Flow { .. } => ["entry", "exit"],
            Self::KillGen => ["kill", "gen"],
        }
    }

    /// `entry(3)` or `kill(3)`
    pub fn position_name(self, program: &Program, position: &Position) -> String {
        match self {
            Self::Flow { .. } => position_name(program, position),
            Self::KillGen => {
                format!("{}({})", self.words()[usize::from(position.2 == Side::Exit)], program.label(position.0))
            }
        }
    }

    /// The side that a heading speaks of, and what else it says: `RD_entry`, `IN x`, `live-out`, `gen (a, b)`.
    pub fn named(self, name: &str) -> Option<(Side, String)> {
        match self {
            Self::Flow { own } => flow_side(name, own),
            Self::KillGen => set_side(name),
        }
    }

    /// Without a `program`, a placeholder such as `B` is never a label.
    pub fn cell<'a>(self, text: &'a str, program: Option<&Program>) -> Option<CellName<'a>> {
        let is_block = |label: &str| program.is_some_and(|program| names::label(program, label).is_ok());
        let (text, context) = match text.trim().strip_suffix(['⟩', '>']).and_then(|text| text.rsplit_once(['⟨', '<']))
        {
            Some((text, context)) => (text, Some(context.replace(' ', ""))),
            None => (text.trim(), None),
        };
        let (word, label) = if let Some(text) = text.strip_suffix([')', ']']) {
            text.split_once(['(', '['])?
        } else if let Some(parts) = text.split_once([' ', '_']).filter(|(_, label)| is_block(label)) {
            parts
        } else {
            let stem = text.trim_end_matches(char::is_numeric);
            text.split_at(stem.strip_suffix(" B").or(stem.strip_suffix("_B")).unwrap_or(stem).len())
        };
        let is_plain = word.split_whitespace().count() <= 2 && !word.contains(['{', '}', '(', '[', '=', ',', ':']);
        let is_name = Label::parse(label).is_ok() && (!PLACEHOLDERS.contains(&label) || is_block(label));
        if !is_plain || (names::number(label).is_none() && !is_name) {
            return None;
        }
        let (side, _) = self.named(word)?;
        Some(CellName { word, side, label, context })
    }
}

/// The name without the `length` bytes from `at` on.
fn rest(name: &str, at: usize, length: usize) -> String {
    let rest = format!("{} {}", &name[..at], &name[at + length..]).replace("( )", "");
    rest.trim_matches(|c: char| c.is_whitespace() || "_-.:/\"".contains(c)).to_string()
}

/// `own` is what `∘` means in the textbook, so for a backward analysis that is the exit.
fn flow_side(name: &str, own: Side) -> Option<(Side, String)> {
    let lower = name.to_ascii_lowercase();
    let words = [("entry", Side::Entry), ("exit", Side::Exit)];
    let signs = [("∘", own), ("○", own), ("◦", own), ("°", own), ("•", own.other()), ("●", own.other())];
    if lower.starts_with("mop") || words.iter().all(|(word, _)| lower.contains(word)) {
        return None;
    }
    for (word, side) in words.into_iter().chain(signs) {
        if let Some(at) = lower.find(word) {
            return Some((side, rest(name, at, word.len())));
        }
    }
    // These are everyday words too, so they count only in a short heading.
    for (word, side) in [("in", Side::Entry), ("out", Side::Exit), ("before", Side::Entry), ("after", Side::Exit)] {
        for (at, _) in lower.match_indices(word) {
            let before = &name[..at];
            let after = &name[at + word.len()..];
            let is_after_name = before.eq_ignore_ascii_case("live")
                || (before.len() <= 3 && before.chars().all(char::is_uppercase) && name[at..].starts_with(word));
            let is_word =
                (is_after_name || !before.ends_with(char::is_alphabetic)) && !after.starts_with(char::is_alphabetic);
            let rest = rest(name, at, word.len());
            if is_word && (rest.split_whitespace().count() <= 1 || rest.ends_with([')', ']', '>'])) {
                return Some((side, rest));
            }
        }
    }
    None
}

fn set_side(name: &str) -> Option<(Side, String)> {
    // What stands in brackets is a label or a list of facts.
    let lower = name.split(['(', '[']).next()?.to_ascii_lowercase();
    let mut found: Option<(Side, String)> = None;
    for (word, side) in SET_WORDS {
        for (at, _) in lower.match_indices(word) {
            let after = &lower[at + word.len()..];
            let ending = after.split(|c: char| !c.is_ascii_alphabetic()).next()?;
            // Two letters are a plural, a past tense or an analysis: `uses`, `killed`, `genRD`.
            if lower[..at].ends_with(char::is_alphabetic) || (ending.len() > 2 && !ENDINGS.contains(&ending)) {
                continue;
            }
            match &found {
                None => found = Some((side, rest(name, at, word.len() + ending.len()))),
                // `generated definitions` is gen, but `gen and kill` is neither.
                Some((other, _)) if *other != side && word == "gen" && lower.contains("kill") => return None,
                Some(_) if word == "gen" => found = Some((side, rest(name, at, word.len() + ending.len()))),
                Some(_) => {}
            }
        }
    }
    found
}
