//! Lines such as `RD_entry(1) = {…}`, or `in: …` and `out: …` after a label.

use super::Reader;
use crate::base::error::Result;
use crate::base::tex;
use crate::domain::typed;
use crate::flow::NodeId;
use crate::teach::answer::sides::Sides;
use crate::teach::answer::{Paper, bits, cells, names};
use crate::teach::marking::Position;

/// A cell's name is no longer than this, in bytes.
const LONGEST_NAME: usize = 60;
/// Nor is a bit vector that another cell follows on its line.
const LONGEST_VECTOR: usize = 500;
/// What a value ends in, if another cell's name may follow it on the same line.
const ENDS: [char; 9] = ['}', '∅', '⊥', '⊤', ',', ';', '|', '\t', ' '];

/// The lines with their indices. A value that breaks off, after a comma or within its braces, goes on in the next line.
fn unwrapped(text: &str, sides: Sides) -> Vec<(usize, String)> {
    let mut lines: Vec<(usize, String)> = Vec::new();
    let mut open: isize = 0;
    for (index, line) in text.lines().enumerate() {
        let names_cell = line.split_once(['=', ':']).is_some_and(|(name, _)| {
            sides.cell(name, None).is_some() || sides.named(name).is_some() || names::number(name).is_some()
        });
        // A row of CSV may end in a comma too, but the next one then starts with a cell's name.
        let is_row = line.split_once(',').is_some_and(|(name, _)| sides.cell(name, None).is_some());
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

/// What the lines so far mean for the next one.
#[derive(Default)]
struct Earlier {
    /// The label that was last named alone.
    current: Option<NodeId>,
    /// The middle of each `exit(1) = entry(2) = {a}`.
    implied: Vec<(Position, String)>,
    /// The values of the last line that had any.
    above: Vec<String>,
}

/// A cell's name in a line, up to the end of its `=`.
struct Head {
    start: usize,
    end: usize,
    position: Position,
}

impl Reader<'_> {
    /// Returns whether any line names a cell.
    pub fn list(&mut self, paper: &Paper) -> Result<bool> {
        let mut earlier = Earlier::default();
        for (index, line) in unwrapped(&paper.text, self.sides) {
            let line = if line.contains("\\{") || line.contains("\\emptyset") {
                tex::unescape(&line).replace(['&', '\\'], "")
            } else {
                line
            };
            let read = self.line(line.trim_start_matches([' ', '\t', '-', '*', '|']), &mut earlier);
            read.map_err(|error| error.within(format_args!("line {}", paper.lines_before + index + 1)))?;
        }
        for (position, value) in earlier.implied {
            self.sheet.entry(position).or_insert(value);
        }
        Ok(!earlier.above.is_empty())
    }

    fn line(&mut self, mut line: &str, earlier: &mut Earlier) -> Result<()> {
        let numbered = line.split_once(' ').filter(|(label, _)| label.ends_with(['.', ')']) && !line.contains(") ="));
        for (label, rest) in line.split_once(':').into_iter().chain(numbered) {
            if let Ok(node) = self.node(label) {
                earlier.current = Some(node);
                line = rest;
                break;
            }
        }
        let heads = self.heads(line, earlier.current)?;
        let mut values = Vec::new();
        for (index, head) in heads.iter().enumerate() {
            let to = heads.get(index + 1).map_or(line.len(), |next| next.start);
            let text = line[head.end..to].trim_matches([' ', '\t', ',', ';', '|', '.']);
            let mut value = text;
            if let [steps @ .., last] = typed::equated(text).as_slice()
                && steps.first().is_some_and(|first| first.contains(['(', '[', '{']) && !first.contains("M["))
                && last.starts_with(['{', '∅', '⊥', '⊤'])
            {
                value = last;
                for step in steps {
                    earlier.implied.extend(self.position(step, None)?.map(|position| (position, value.to_string())));
                }
            } else if let Some(above) = earlier.above.get(index).filter(|_| cells::is_ditto(text)) {
                value = above;
            }
            self.add(head.position.clone(), value)?;
            values.push(value.to_string());
        }
        if !values.is_empty() {
            earlier.above = values;
        }
        Ok(())
    }

    /// A cell's name may stand at the start of the line, and after each value.
    fn heads(&mut self, line: &str, current: Option<NodeId>) -> Result<Vec<Head>> {
        let mut starts = vec![0];
        starts.extend(typed::outside(line).filter(|(_, c)| ENDS.contains(c)).map(|(at, c)| at + c.len_utf8()));
        let mut heads: Vec<Head> = Vec::new();
        for start in starts {
            if heads.last().is_some_and(|last| start < last.end) {
                continue;
            }
            // A space ends only a value that is whole, and not `IN[2] ∪` or the `live` of `live in(2) =`.
            let value = line[heads.last().map_or(0, |last| last.end)..start].trim_start();
            if line[..start].ends_with(' ') && (heads.is_empty() || !is_whole(value.trim_end())) {
                continue;
            }
            if let Some((length, position)) = self.head(&line[start..], current)? {
                heads.push(Head { start, end: start + length, position });
            }
        }
        Ok(heads)
    }

    /// If the text starts with a cell's name and a sign such as `=`, their length and the cell.
    fn head(&mut self, text: &str, current: Option<NodeId>) -> Result<Option<(usize, Position)>> {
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

    fn position(&mut self, text: &str, current: Option<NodeId>) -> Result<Option<Position>> {
        if let Some(cell) = self.sides.cell(text, Some(self.program)) {
            // The Dragon Book's graphs have nodes ENTRY and EXIT, which ours lack.
            let is_dragons_end = ["entry", "exit"].contains(&cell.label.to_lowercase().as_str());
            return match self.node(cell.label) {
                Ok(node) => Ok(Some((node, cell.context, cell.side))),
                Err(_) if is_dragons_end => Ok(None),
                Err(cause) => Err(cause),
            };
        }
        let side = self.sides.named(text).filter(|(_, rest)| rest.chars().all(char::is_uppercase) || rest == "live");
        Ok(current.zip(side).map(|(node, (side, _))| (node, None, side)))
    }
}

/// Whether the text is a value that nothing more could belong to, although no bracket closes it.
fn is_whole(value: &str) -> bool {
    let is_short = value.len() <= LONGEST_VECTOR;
    is_short
        && !value.is_empty()
        && (bits::digits(value).is_some()
            || typed::is_empty_set(value)
            || typed::is_nothing(value)
            || cells::is_ditto(value))
}
