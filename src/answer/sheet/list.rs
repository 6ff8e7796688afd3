//! Lines such as `RD_entry(1) = {…}`, or `in: …` and `out: …` after a label.

use super::Reader;
use crate::answer::names;
use crate::base::error::{Error, Result};
use crate::base::tex;
use crate::engine::data::Side;
use crate::engine::marking::Position;
use crate::engine::typed;
use crate::flow::NodeId;

/// A cell's name is no longer than this, in bytes.
const LONGEST_NAME: usize = 60;
/// What a value ends in, if another cell's name may follow it on the same line.
const ENDS: [char; 8] = ['}', '∅', '⊥', '⊤', ',', ';', '|', '\t'];

/// The lines with their indices. A value that breaks off, after a comma or within its braces, goes on in the next line.
fn unwrapped(text: &str) -> Vec<(usize, String)> {
    let (mut lines, mut open): (Vec<(usize, String)>, isize) = (Vec::new(), 0);
    for (index, line) in text.lines().enumerate() {
        let names_cell = line.split_once(['=', ':']).is_some_and(|(name, _)| {
            names::cell_name(name).is_some()
                || names::side(name, Side::Entry).is_some()
                || names::number(name).is_some()
        });
        // A row of CSV may end in a comma too, but the next one then starts with a cell's name.
        let is_row = line.split_once(',').is_some_and(|(name, _)| names::cell_name(name).is_some());
        let breaks_off = |above: &str| open > 0 || (above.ends_with(',') && !above.ends_with("},"));
        match lines.last_mut() {
            Some((_, above)) if !names_cell && !is_row && breaks_off(above) => *above += line.trim_end(),
            _ => {
                open = 0;
                lines.push((index, line.trim_end().to_string()));
            }
        }
        open += line.matches('{').count().cast_signed() - line.matches('}').count().cast_signed();
    }
    lines
}

impl Reader<'_> {
    /// Returns whether any line names a cell.
    pub fn list(&mut self, text: &str) -> Result<bool> {
        let (mut current, mut implied, mut found) = (None, Vec::new(), false);
        for (index, line) in unwrapped(text) {
            let line = if line.contains("\\{") || line.contains("\\emptyset") {
                tex::unescape(&line).replace(['&', '\\'], "")
            } else {
                line
            };
            let read = self.line(line.trim_start_matches([' ', '\t', '-', '*', '|']), &mut current, &mut implied);
            found |= read.map_err(|cause| Error::new(format!("line {}: {cause}", index + 1)))?;
        }
        for (position, value) in implied {
            self.sheet.entry(position).or_insert(value);
        }
        Ok(found)
    }

    /// `current` is the label that was last named alone. `implied` gets the middle of `exit(1) = entry(2) = {a}`.
    fn line(
        &mut self,
        mut line: &str,
        current: &mut Option<NodeId>,
        implied: &mut Vec<(Position, String)>,
    ) -> Result<bool, String> {
        let numbered = line.split_once(' ').filter(|(label, _)| label.ends_with(['.', ')']) && !line.contains(") ="));
        for (label, rest) in line.split_once(':').into_iter().chain(numbered) {
            if let Ok(node) = self.node(label) {
                *current = Some(node);
                line = rest;
                break;
            }
        }
        let mut starts = vec![0];
        starts.extend(typed::outside(line).filter(|(_, c)| ENDS.contains(c)).map(|(at, c)| at + c.len_utf8()));
        let mut heads: Vec<(usize, usize, Position)> = Vec::new();
        for start in starts {
            if heads.last().is_none_or(|&(_, end, _)| end <= start)
                && let Some((length, position)) = self.head(&line[start..], *current)?
            {
                heads.push((start, start + length, position));
            }
        }
        for (index, (_, from, position)) in heads.iter().enumerate() {
            let to = heads.get(index + 1).map_or(line.len(), |&(start, ..)| start);
            let text = line[*from..to].trim_matches([' ', '\t', ',', ';', '|', '.']);
            let mut value = text;
            if let [steps @ .., last] = typed::equated(text).as_slice()
                && steps.first().is_some_and(|first| first.contains(['(', '[', '{']) && !first.contains("M["))
                && last.starts_with(['{', '∅', '⊥', '⊤'])
            {
                value = last;
                for step in steps {
                    implied.extend(self.position(step, None)?.map(|position| (position, value.to_string())));
                }
            }
            self.add(position.clone(), value)?;
        }
        Ok(!heads.is_empty())
    }

    /// If the text starts with a cell's name and a sign such as `=`, their length and the cell.
    fn head(&mut self, text: &str, current: Option<NodeId>) -> Result<Option<(usize, Position)>, String> {
        let margin = text.len() - text.trim_start().len();
        let is_sign = |&(at, c): &(usize, char)| at > margin && "=:,;\t".contains(c);
        let Some((at, sign)) = typed::outside(text).take_while(|&(at, _)| at < margin + LONGEST_NAME).find(is_sign)
        else {
            return Ok(None);
        };
        let length = at + if text[at..].starts_with(":=") { 2 } else { 1 };
        // A side alone, such as `in`, names a cell only before `=` or `:`.
        let current = if "=:".contains(sign) { current } else { None };
        let position = self.position(text[..at].trim().trim_matches(['"', '*', '`']), current)?;
        Ok(position.map(|position| (length, position)))
    }

    fn position(&mut self, text: &str, current: Option<NodeId>) -> Result<Option<Position>, String> {
        if let Some((name, label, context)) = names::cell_name(text) {
            // The Dragon Book's graphs have nodes ENTRY and EXIT, which ours lack.
            let is_dragons_end = ["entry", "exit"].contains(&label.to_lowercase().as_str());
            return match (self.node(label), names::side(name, self.own)) {
                (Ok(node), Some((side, _))) => Ok(Some((node, context, side))),
                (Err(cause), _) if !is_dragons_end => Err(cause),
                _ => Ok(None),
            };
        }
        let side =
            names::side(text, self.own).filter(|(_, rest)| rest.chars().all(char::is_uppercase) || rest == "live");
        Ok(current.zip(side).map(|(node, (side, _))| (node, None, side)))
    }
}
