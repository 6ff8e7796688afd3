//! Reads a table of results, in whichever form it has, as the text of each cell.

mod bits;
mod document;
mod heading;
mod list;
mod table;

use super::iteration::Tables;
use super::{Paper, names};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::base::yaml::Document;
use crate::domain::shown::ValueKind;
use crate::engine::data::Side;
use crate::engine::marking::{Position, Sheet, position_name};
use crate::engine::{Engine, typed};
use crate::flow::{Label, NodeId, Program};

/// How many cells may each refer to the next.
const LONGEST_CHAIN: usize = 100;

struct Reader<'a> {
    program: &'a Program,
    /// The side that A holds.
    own: Side,
    kind: ValueKind,
    /// Whether the text says, as ours does, that an exit lists only what differs from its entry.
    is_abridged: bool,
    /// The facts that the bits of a bit vector stand for.
    order: Vec<String>,
    sheet: Sheet,
    /// Each label as it was written, with its node.
    labels: Vec<(String, NodeId)>,
}

pub fn read(engine: &dyn Engine, paper: &Paper) -> Result<Sheet> {
    let words = paper.text.split_whitespace();
    let mut reader = Reader {
        program: engine.program(),
        own: Side::context(engine.direction()),
        kind: engine.kind(),
        is_abridged: words.clone().zip(words.skip(1)).any(|pair| matches!(pair, ("differs" | "differ", "there."))),
        order: bits::order_in(&paper.text),
        sheet: Sheet::new(),
        labels: Vec::new(),
    };
    reader.any_form(paper)?;
    reader.check_level()?;
    reader.follow_references()?;
    if reader.kind == ValueKind::Facts {
        bits::expand(reader.program, &mut reader.sheet, &reader.order)?;
    }
    Ok(reader.sheet)
}

impl Reader<'_> {
    fn any_form(&mut self, paper: &Paper) -> Result<()> {
        if paper.text.chars().all(|c| c.is_whitespace() || ",;".contains(c)) || self.headed(&paper.tables)? {
            return Ok(());
        }
        let as_yaml = Document::parse("", paper.data()).and_then(|document| self.document(&document));
        if let Ok(true) = as_yaml {
            return Ok(());
        }
        // A reading as YAML that failed may have left some cells behind.
        self.sheet.clear();
        self.labels.clear();
        if self.list(&paper.text)? || self.bare(&paper.tables)? {
            return Ok(());
        }
        let first =
            paper.data().lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("");
        let is_yaml = first.starts_with('{')
            || first.split_once(':').is_some_and(|(key, _)| key.ends_with('s') || names::number(key).is_some());
        let expected = "expected the columns label, entry and exit, or lines such as `entry(1) = {…}`";
        Err(match (as_yaml, Tables::of(self.program, paper).ok().and_then(|tables| tables.flag())) {
            (_, Some(flag)) => {
                Error::new(format!("found a table for {flag}; {expected}")).hint(format!("add {flag} to mark it"))
            }
            (Err(error), None) if is_yaml => error.or_hint("in YAML, put values such as \"[0, ∞)\" in quotes"),
            (_, None) => {
                Error::new(format!("found text that starts with {}; {expected}", quoted(&first.replace('\t', " "))))
            }
        })
    }

    fn node(&mut self, text: &str) -> Result<NodeId, String> {
        let node = names::label(self.program, text)?;
        self.labels.push((text.trim().to_string(), node));
        Ok(node)
    }

    /// `B2` may be statement 2, but not if every label of the sheet is a basic block's name.
    fn check_level(&self) -> Result<()> {
        let mut differs = false;
        for (text, node) in &self.labels {
            let name = Label::parse(text).ok().filter(|label| matches!(label, Label::Name(_)));
            let Some(first) = name.and_then(|name| self.program.node(&name).ok()) else { return Ok(()) };
            differs |= first != *node;
        }
        if differs {
            return Err(Error::new("found the names of basic blocks, and expected the labels of statements"));
        }
        Ok(())
    }

    /// `OUT[2] = IN[2]` repeats the value of the cell that it names.
    fn follow_references(&mut self) -> Result<()> {
        let target = |text: &str| {
            let (name, label, context) = names::cell_name(text)?;
            let is_variable = self.program.statements().variables.iter().any(|variable| variable.name == name);
            if is_variable || !text.ends_with([')', ']', '⟩']) {
                return None;
            }
            let (side, _) = names::side(name, self.own)?;
            Some((names::label(self.program, label).ok()?, context, side))
        };
        let mut values = Vec::new();
        for (position, text) in self.sheet.iter().filter(|(_, text)| target(text).is_some()) {
            let chain = std::iter::successors(Some(text), |text| self.sheet.get(&target(text)?));
            let Some(value) = chain.take(LONGEST_CHAIN).find(|text| target(text).is_none()) else {
                let name = position_name(self.program, position);
                return Err(Error::new(format!("{name} refers to {}, and that leads to no value", quoted(text))));
            };
            values.push((position.clone(), value.clone()));
        }
        self.sheet.extend(values);
        Ok(())
    }

    /// A blank cell is a missing one.
    fn add(&mut self, position: Position, text: &str) -> Result<(), String> {
        let value = without_remark(text);
        if value.is_empty() {
            return Ok(());
        }
        let earlier = self.sheet.insert(position.clone(), value.to_string());
        if earlier.is_some_and(|earlier| earlier != value) {
            return Err(format!("{} is given twice", position_name(self.program, &position)));
        }
        Ok(())
    }

    /// `same` on one side repeats the other.
    fn add_both(&mut self, node: NodeId, context: Option<&str>, texts: [&str; 2]) -> Result<(), String> {
        for (index, side) in Side::BOTH.into_iter().enumerate() {
            let is_same = ["same", "unchanged", "=", "'="].contains(&texts[index].trim().to_lowercase().as_str());
            self.add((node, context.map(str::to_string), side), texts[if is_same { 1 - index } else { index }])?;
        }
        Ok(())
    }
}

/// `{a}` of `{a} // killed`, `{a} (I think)` and `{a, b} ∩ {a} = {a}`.
fn without_remark(text: &str) -> &str {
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
