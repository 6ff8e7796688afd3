//! What may stand in a cell of any table beside a plain value: remarks, ditto marks and shorthands.

use super::bits;
use crate::base::error::Result;
use crate::base::sort::StableSort;
use crate::domain::shown::ValueKind;
use crate::domain::spelling::squeezed;
use crate::domain::typed;
use crate::engine::Engine;
use crate::flow::NodeId;
use crate::teach::read;

const DITTO_MARKS: [&str; 9] = ["\"", "〃", "''", "”", "“", "„", "″", "-\"-", "ditto"];

/// Whether a cell repeats the one above it.
pub fn is_ditto(text: &str) -> bool {
    DITTO_MARKS.iter().any(|mark| text.trim().eq_ignore_ascii_case(mark))
}

/// Whether a cell of an iteration says that its value is the one before.
pub fn is_unchanged(text: &str) -> bool {
    let words = ["=", "same", "unchanged", "no change", "nothing", "no"];
    is_ditto(text) || words.contains(&text.trim_start_matches('\'').to_lowercase().as_str())
}

/// Replaces each ditto mark in the `columns` by the nearest text above it.
pub fn repeat_dittos(rows: &mut [Vec<String>], columns: &[usize]) {
    for &column in columns {
        let mut above: Option<String> = None;
        for text in rows.iter_mut().filter_map(|row| row.get_mut(column)) {
            if is_ditto(text) {
                if let Some(above) = &above {
                    text.clone_from(above);
                }
            } else if !text.trim().is_empty() {
                above = Some(text.clone());
            }
        }
    }
}

/// Whether two cells have the same members, in any order and spacing.
pub fn agree(one: &str, other: &str) -> bool {
    let members = |text: &str| {
        let mut members: Vec<String> = typed::items(text).into_iter().map(squeezed).collect();
        members.order_by(Ord::cmp);
        members
    };
    one == other || members(one) == members(other)
}

/// `{a}` of `{a} // killed`, `{a} (I think)` and `{a, b} ∩ {a} = {a}`.
pub fn without_remark(text: &str) -> &str {
    let mut value = text.trim();
    for start in [" //", " # ", " -- ", " live: "] {
        value = value.split(start).next().unwrap_or("").trim_end();
    }
    if let Some((before, remark)) = value.strip_suffix(')').and_then(|value| value.rsplit_once(" ("))
        && before.ends_with(['}', '∅', '⊥', '⊤'])
        && remark.starts_with(char::is_alphabetic)
    {
        value = before;
    }
    match typed::equated(value).as_slice() {
        [_, .., last]
            if last.starts_with('{')
                && last.ends_with('}')
                && value.ends_with(last)
                && !value.starts_with(char::is_alphabetic) =>
        {
            last
        }
        [first, .., last] if *last == "∅" && !first.starts_with(char::is_alphabetic) => last,
        _ => value,
    }
}

/// What a variable is that a state leaves out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Omitted {
    Top,
    Undefined,
}

/// The shorthands that one paper may use for its values.
#[derive(Clone)]
pub struct Shorthand<'a> {
    pub engine: &'a dyn Engine,
    /// The facts that the bits of a bit vector stand for.
    pub order: Vec<String>,
    pub omitted: Omitted,
}

impl Shorthand<'_> {
    /// Writes the cells of one table out in full. `place` names a cell by its index.
    pub fn expand(&self, cells: Vec<(NodeId, &mut String)>, place: impl Fn(usize) -> String) -> Result<()> {
        let keeps_zeros = cells.iter().any(|(_, text)| bits::has_leading_zero(text));
        for (index, (node, text)) in cells.into_iter().enumerate() {
            match self.engine.kind() {
                ValueKind::Facts => {
                    bits::expand(text, &self.order, keeps_zeros).map_err(|error| error.within(place(index)))?
                }
                ValueKind::States if self.omitted == Omitted::Undefined => self.add_undefined(node, text),
                ValueKind::States | ValueKind::Visits | ValueKind::LiveSets => {}
            }
        }
        Ok(())
    }

    fn add_undefined(&self, node: NodeId, text: &mut String) {
        let mut items: Vec<String> = typed::items(text).into_iter().map(String::from).collect();
        let mut written = Vec::new();
        for item in &items {
            // Such as ⊥, which is about the whole state.
            let Some((name, _)) = typed::binding(item) else { return };
            written.push(squeezed(name));
        }
        let Ok(top) = read::value(self.engine, node, "⊤") else { return };
        for name in top.keys().into_iter().filter(|name| !written.contains(&squeezed(name))) {
            items.push(format!("{name} ↦ undef"));
        }
        *text = format!("{{{}}}", items.join(", "));
    }
}
