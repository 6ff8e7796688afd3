//! Reads two values for each block, in whichever form they have, as the text of each cell.
//!
//! A result is such a sheet, and so are kill and gen, and each round of an iteration.

mod document;
mod heading;
mod list;
mod table;

use super::cells::{self, Shorthand};
use super::sides::Sides;
use super::{Paper, Task, names};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::base::yaml::Document;
use crate::domain::shown::ValueKind;
use crate::engine::data::Side;
use crate::flow::{Label, NodeId, Program};
use crate::teach::marking::{Position, Sheet};

/// How many cells may each refer to the next.
const LONGEST_CHAIN: usize = 100;

pub enum Found {
    Sheet(Sheet),
    /// The paper has none of the forms. If it looks like YAML, this is why it is none.
    Nothing(Option<Error>),
}

struct Reader<'a> {
    program: &'a Program,
    task: Task,
    sides: Sides,
    kind: ValueKind,
    /// Whether the text says, as ours does, that an exit lists only what differs from its entry.
    is_abridged: bool,
    shorthand: Shorthand<'a>,
    sheet: Sheet,
    /// Each label as it was written, with its node.
    labels: Vec<(String, NodeId)>,
}

pub fn read(shorthand: &Shorthand, paper: &Paper, task: Task) -> Result<Found> {
    let engine = shorthand.engine;
    let words = paper.text.split_whitespace();
    let own = Side::context(engine.direction());
    let mut reader = Reader {
        program: engine.program(),
        task,
        sides: if task == Task::KillGen { Sides::KillGen } else { Sides::Flow { own } },
        kind: engine.kind(),
        is_abridged: words.clone().zip(words.skip(1)).any(|pair| matches!(pair, ("differs" | "differ", "there."))),
        shorthand: shorthand.clone(),
        sheet: Sheet::new(),
        labels: Vec::new(),
    };
    if !paper.is_blank() && !reader.headed(&paper.tables)? {
        let as_yaml = Document::parse("", paper.data()).and_then(|document| reader.document(&document));
        if !matches!(as_yaml, Ok(true)) && !reader.unheaded(paper)? {
            return Ok(Found::Nothing(as_yaml.err().filter(|_| looks_like_yaml(paper))));
        }
    }
    if task == Task::Result {
        reader.check_level()?;
    }
    reader.follow_references()?;
    reader.expand()?;
    Ok(Found::Sheet(reader.sheet))
}

fn looks_like_yaml(paper: &Paper) -> bool {
    let first = paper.first_line();
    first.starts_with('{')
        || first.split_once(':').is_some_and(|(key, _)| key.ends_with('s') || names::number(key).is_some())
}

impl Reader<'_> {
    /// Reads a list, or a table without a heading. Returns whether there is one.
    fn unheaded(&mut self, paper: &Paper) -> Result<bool> {
        // A reading as YAML that failed may have left some cells behind.
        self.sheet.clear();
        self.labels.clear();
        // Books print kill and gen in either order, so those need their names.
        Ok(self.list(paper)? || (self.sides != Sides::KillGen && self.bare(&paper.tables)?))
    }

    fn node(&mut self, text: &str) -> Result<NodeId> {
        let label = if self.task == Task::Result { names::label } else { names::label_or_place };
        let node = label(self.program, text)?;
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
            let cell = self.sides.cell(text, Some(self.program))?;
            if self.is_variable(cell.word) || !text.ends_with([')', ']', '⟩']) {
                return None;
            }
            Some((names::label(self.program, cell.label).ok()?, cell.context, cell.side))
        };
        let mut values = Vec::new();
        for (position, text) in self.sheet.iter().filter(|(_, text)| target(text).is_some()) {
            let chain = std::iter::successors(Some(text), |text| self.sheet.get(&target(text)?));
            let Some(value) = chain.take(LONGEST_CHAIN).find(|text| target(text).is_none()) else {
                let name = self.sides.position_name(self.program, position);
                return Err(Error::new(format!("{name} refers to {}, and that leads to no value", quoted(text))));
            };
            values.push((position.clone(), value.clone()));
        }
        self.sheet.extend(values);
        Ok(())
    }

    fn expand(&mut self) -> Result<()> {
        let positions: Vec<Position> = self.sheet.keys().cloned().collect();
        let cells = self.sheet.iter_mut().map(|(position, text)| (position.0, text)).collect();
        self.shorthand.expand(cells, |index| self.sides.position_name(self.program, &positions[index]))
    }

    fn is_variable(&self, name: &str) -> bool {
        self.program.statements().variables.iter().any(|variable| variable.name == name)
    }

    /// A blank cell is a missing one.
    fn add(&mut self, position: Position, text: &str) -> Result<()> {
        let value = cells::without_remark(text);
        if value.is_empty() {
            return Ok(());
        }
        let name = || self.sides.position_name(self.program, &position);
        if cells::is_ditto(value) {
            return Err(Error::new(format!("{} is a ditto mark, but no value stands above it", name())));
        }
        if self.sheet.get(&position).is_some_and(|earlier| !cells::agree(earlier, value)) {
            return Err(Error::new(format!("{} is given twice", name())));
        }
        self.sheet.insert(position, value.to_string());
        Ok(())
    }

    /// `same` on one side repeats the other, and so does a ditto mark that has nothing above it.
    fn add_both(&mut self, node: NodeId, context: Option<&str>, texts: [&str; 2]) -> Result<()> {
        for (index, side) in Side::BOTH.into_iter().enumerate() {
            let other = texts[1 - index];
            // In a round, `same` would mean the round before.
            let is_same = self.task != Task::Rounds
                && ["same", "unchanged", "=", "'="].contains(&texts[index].trim().to_lowercase().as_str());
            let is_ditto = cells::is_ditto(texts[index]) && !other.is_empty();
            self.add(
                (node, context.map(str::to_string), side),
                if is_same || is_ditto { other } else { texts[index] },
            )?;
        }
        Ok(())
    }
}
