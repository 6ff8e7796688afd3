//! Text → [`Node`]s, within limits on size and time.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};

use crate::base::error::{Error, Result};
use crate::base::files::MAX_FILE;
use crate::base::text::grouped;

/// The most nodes in a document, aliases expanded.
const MAX_NODES: usize = 500_000;
/// libyaml spends time on every open bracket at every token; this bounds the product.
const MAX_BRACKET_WORK: usize = 50_000_000;

#[derive(Clone, Debug)]
pub struct Node {
    pub data: Data,
    pub(super) position: usize,
    /// The offset after a scalar that stands in the document letter for letter.
    pub(super) end: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Data {
    /// Nothing was written, or only an anchor.
    Empty,
    /// `null` or `~`
    Null,
    Text(String),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

impl Node {
    pub fn as_text(&self) -> Option<&str> {
        match &self.data {
            Data::Text(text) => Some(text),
            Data::Empty | Data::Null | Data::List(_) | Data::Map(_) => None,
        }
    }
}

/// Refuses, before libyaml sees it, what would keep libyaml busy for long.
pub fn check_size(text: &str) -> Result<()> {
    let mut depth = 0_usize;
    let mut work = 0;
    let mut marks = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' | b':' | b'-' | b'?' => {}
            _ => continue,
        }
        work += depth;
        marks += 1;
        if work > MAX_BRACKET_WORK {
            return Err(Error::new("brackets are nested too deeply").at(text, at));
        }
        if marks > 3 * MAX_NODES {
            return Err(Error::new(too_large()));
        }
    }
    Ok(())
}

fn too_large() -> String {
    format!("the document expands past the limit of {} values or {} MiB", grouped(MAX_NODES), MAX_FILE >> 20)
}

/// One reading of the document. The first finds its shape; the second, knowing where the scalars are, takes their text.
pub struct Pass {
    nodes: Cell<usize>,
    bytes: Cell<usize>,
    /// The position of a node at which to fail on purpose, so that the error tells its line.
    fail_at: Option<usize>,
}

impl Pass {
    pub fn new(fail_at: Option<usize>) -> Self {
        Self { nodes: Cell::new(0), bytes: Cell::new(0), fail_at }
    }

    /// `input` must be parsing `text`.
    pub fn read<'de, D: Deserializer<'de>>(
        &self,
        input: D,
        text: &str,
        shape: Option<&Node>,
    ) -> Result<Node, D::Error> {
        Reader { pass: self, shape, source: text }.deserialize(input)
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    pass: &'a Pass,
    shape: Option<&'a Node>,
    source: &'a str,
}

impl Reader<'_> {
    fn enter<E: de::Error>(&self, bytes: usize) -> Result<usize, E> {
        let position = self.pass.nodes.replace(self.pass.nodes.get() + 1);
        self.pass.bytes.set(self.pass.bytes.get() + bytes);
        if position >= MAX_NODES || self.pass.bytes.get() > MAX_FILE || self.pass.fail_at == Some(position) {
            return Err(E::custom(too_large()));
        }
        Ok(position)
    }

    fn scalar<E: de::Error>(self, data: Data) -> Result<Node, E> {
        Ok(Node { position: self.enter(0)?, data, end: None })
    }

    /// The reader for a list's item, or for a mapping's keys and values counted in turn.
    fn child(self, index: usize) -> Self {
        let shape = self.shape.and_then(|shape| match &shape.data {
            Data::List(items) => items.get(index),
            Data::Map(entries) => entries.get(index / 2).map(|(key, value)| [key, value][index % 2]),
            Data::Empty | Data::Null | Data::Text(_) => None,
        });
        Self { shape, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Node, D::Error> {
        match self.shape.map(|shape| &shape.data) {
            Some(Data::Text(_) | Data::Null) => input.deserialize_str(self),
            Some(Data::Empty | Data::List(_) | Data::Map(_)) | None => input.deserialize_any(self),
        }
    }
}

/// Typed scalars are only noted in the first pass.
macro_rules! note_scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, _: $type) -> Result<Node, E> {
            self.scalar(Data::Text(String::new()))
        }
    )*};
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a YAML value")
    }

    note_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Data::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Data::Empty)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        let data = match self.shape.map(|shape| &shape.data) {
            Some(Data::Null) if text.is_empty() => Data::Empty,
            Some(Data::Null) => Data::Null,
            _ => Data::Text(text.to_string()),
        };
        Ok(Node { position: self.enter(text.len())?, data, end: None })
    }

    /// Such text is a slice of the source, so its address tells where it ends.
    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Node, E> {
        let start = text.as_ptr().addr().checked_sub(self.source.as_ptr().addr());
        let end = start.map(|start| start + text.len()).filter(|&end| self.source.is_char_boundary(end));
        Ok(Node { end, ..self.visit_str(text)? })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Node, A::Error> {
        let position = self.enter(0)?;
        let mut items = Vec::new();
        while let Some(item) = input.next_element_seed(self.child(items.len()))? {
            items.push(item);
        }
        Ok(Node { position, data: Data::List(items), end: None })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Node, A::Error> {
        let position = self.enter(0)?;
        let mut entries = Vec::new();
        while let Some(key) = input.next_key_seed(self.child(2 * entries.len()))? {
            entries.push((key, input.next_value_seed(self.child(2 * entries.len() + 1))?));
        }
        Ok(Node { position, data: Data::Map(entries), end: None })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _: A) -> Result<Node, A::Error> {
        Err(de::Error::custom("YAML reads a leading `!` as a tag; put the text in quotes"))
    }
}
