//! YAML or JSON in the shape of `labels`.

use super::Reader;
use crate::base::error::Result;
use crate::base::text::{join, unknown};
use crate::base::yaml::{Data, Document, Node};
use crate::engine::data::Side;
use crate::flow::NodeId;
use crate::teach::answer::names;
use crate::teach::answer::sides::Sides;

const KEYS: [&str; 4] = ["entry", "exit", "relations", "contexts"];
const IGNORED: [&str; 7] = ["labels", "block", "example", "remark", "remarks", "comment", "note"];

impl Reader<'_> {
    /// Returns whether it has any label.
    pub fn document(&mut self, document: &Document) -> Result<bool> {
        if matches!(document.root.data, Data::Empty | Data::Null) {
            return Ok(true);
        }
        let mut entries = document.entries(&document.root, "an answer")?;
        // All that `solve` prints is an answer too.
        let field = self.program.nouns();
        if let Some((.., labels)) = entries.iter().find(|(key, ..)| *key == field) {
            entries = document.entries(labels, "`labels`")?;
        }
        for (name, key, value) in entries {
            let is_map = matches!(value.data, Data::Map(_));
            match (self.node(name), self.sides.named(name)) {
                (Ok(node), _) => self.row(document, node, None, value)?,
                (Err(_), Some((side, _))) if is_map && self.sides.cell(name, None).is_none() => {
                    for (label, key, value) in document.entries(value, name)? {
                        let added =
                            self.node(label).and_then(|node| self.add((node, None, side), &flatten(value, true)));
                        added.map_err(|cause| document.error(key, cause))?;
                    }
                }
                (Err(cause), _) if is_map || names::number(name).is_some() => return Err(document.error(key, cause)),
                // Such as `name: Ada`.
                (Err(_), _) => {}
            }
        }
        Ok(!self.labels.is_empty() && (self.sides != Sides::KillGen || self.names_a_side(&document.root)))
    }

    fn names_a_side(&self, node: &Node) -> bool {
        let Data::Map(entries) = &node.data else { return false };
        entries.iter().any(|(key, value)| self.sides.named(&flatten(key, false)).is_some() || self.names_a_side(value))
    }

    fn row(&mut self, document: &Document, node: NodeId, context: Option<&str>, row: &Node) -> Result<()> {
        if matches!(row.data, Data::Empty) {
            return Ok(());
        }
        let entries = document.entries(row, "a label's row")?;
        let field = |name: &str| entries.iter().find(|(key, ..)| *key == name).map(|&(.., value)| value);
        let relations = field("relations").map(|lists| document.fields(lists, "`relations`", ["entry", "exit"]));
        let relations = relations.transpose()?.unwrap_or_default();
        for &(name, key, value) in &entries {
            let Some((side, _)) = self.sides.named(name) else {
                if self.sides == Sides::KillGen || KEYS.contains(&name) || IGNORED.contains(&name) {
                    continue;
                }
                return Err(document.error(key, unknown("key", name, KEYS)));
            };
            let text = match (&value.data, relations[usize::from(side == Side::Exit)]) {
                (Data::Map(_), Some(Node { data: Data::List(items), .. })) => {
                    format!("{},{}", flatten(value, false), join(items.iter().map(|item| flatten(item, false)), ","))
                }
                _ => flatten(value, true),
            };
            self.add((node, context.map(str::to_string), side), &text).map_err(|cause| document.error(value, cause))?;
        }
        if let Some(contexts) = field("contexts") {
            for (name, _, row) in document.entries(contexts, "`contexts`")? {
                self.row(document, node, Some(name), row)?;
            }
        }
        Ok(())
    }
}

/// Turns what YAML made of a value back into text, so that one reader serves every format.
fn flatten(node: &Node, braces: bool) -> String {
    match &node.data {
        Data::Empty => String::new(),
        Data::Null => "⊥".to_string(),
        Data::Text(text) => text.clone(),
        Data::List(items) => format!("[{}]", join(items.iter().map(member), ",")),
        Data::Map(entries) => {
            let entry = |(key, value): &(Node, Node)| match value.data {
                Data::Empty => flatten(key, true),
                _ => format!("{{{}}} ↦ {}", flatten(key, true), flatten(value, true)),
            };
            let entries = join(entries.iter().map(entry), ",");
            if braces { format!("{{{entries}}}") } else { entries }
        }
    }
}

/// A list within a list is a tuple: `["x", 5]` is `(x,5)`, and `["x", null]` is `(x,?)`.
fn member(node: &Node) -> String {
    let Data::List(parts) = &node.data else { return flatten(node, false) };
    let part = |part: &Node| if matches!(part.data, Data::Null) { "?".to_string() } else { flatten(part, false) };
    format!("({})", join(parts.iter().map(part), ","))
}
