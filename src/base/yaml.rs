//! YAML in and out: the only module that names `serde_yaml`, and the one that closes its traps.
//!
//! Scalars keep the text that was written, so `007` and a 50-digit number survive. Duplicate keys, tags and
//! runaway aliases are errors. A node knows its position in document order, from which its line is found on demand.

use std::cell::Cell;
use std::fmt;
use std::io::Write;

use rustc_hash::FxHashSet;
use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};

use super::error::{Error, Result};
use super::files::MAX_FILE;
use super::portable::Portable;
use super::text::{grouped, quoted, unknown};

/// The most nodes in a document, aliases expanded.
const MAX_NODES: usize = 500_000;
/// libyaml spends time on every open bracket at every token; this bounds the product.
const MAX_BRACKET_WORK: usize = 50_000_000;

#[derive(Clone, Debug)]
pub struct Node {
    pub data: Data,
    position: usize,
    /// The offset after a scalar that stands in the document letter for letter.
    end: Option<usize>,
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
            _ => None,
        }
    }
}

/// A `#word` after unquoted text. YAML drops it as a comment, but it may be meant as the rest of the text.
pub struct Tail<'a> {
    /// How many blanks stand before the `#`.
    pub gap: usize,
    /// What follows the `#`, up to the next blank.
    pub word: &'a str,
    at: usize,
}

pub struct Document {
    pub root: Node,
    name: String,
    text: String,
}

impl Document {
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let located = |cause: serde_yaml::Error| {
            let message = cause.to_string();
            let message = message.split(" at line ").next().unwrap_or("");
            // serde_yaml puts the path of keys first; the excerpt says the same more clearly.
            let error = match message.rsplit_once(": ").map_or(message, |(_, cause)| cause) {
                "repetition limit exceeded" => Error::new("aliases (`*name`) repeat one another too often"),
                "recursion limit exceeded" => Error::new("values are nested deeper than the limit of 128"),
                cause => Error::new(cause),
            };
            let error = error.in_file(name);
            let is_blank = |line: &str| line.starts_with(['\t', '\u{a0}']) || line.contains(":\u{a0}");
            let hint = text
                .lines()
                .position(is_blank)
                .map(|line| format!("line {} has a tab or a no-break space where YAML needs a space", line + 1));
            let hint =
                hint.or(message.contains("mapping values").then(|| "put text that has `: ` in quotes".to_string()));
            let error = hint.into_iter().fold(error, Error::hint);
            cause.location().into_iter().fold(error, |error, place| error.at(text, offset_of(text, &place)))
        };
        check_size(text).map_err(|error| error.in_file(name))?;
        let shape = Pass::new(None).read(text, None).map_err(located)?;
        let root = Pass::new(None).read(text, Some(&shape)).map_err(located)?;
        let document = Self { root, name: name.to_string(), text: text.to_string() };
        document.check_keys(&document.root)?;
        Ok(document)
    }

    /// An error that points at `node`.
    pub fn error(&self, node: &Node, message: impl AsRef<str>) -> Error {
        let error = Error::new(message).in_file(&self.name);
        self.offset(node).into_iter().fold(error, |error, offset| error.at(&self.text, offset))
    }

    /// serde_yaml gives places only to its own errors, so this reads again and fails at the node.
    fn offset(&self, node: &Node) -> Option<usize> {
        let place = Pass::new(Some(node.position)).read(&self.text, None).err()?.location()?;
        Some(offset_of(&self.text, &place))
    }

    /// What YAML dropped after an unquoted value, or after a key that is left without one.
    pub fn tail(&self, node: &Node) -> Option<Tail<'_>> {
        let rest = &self.text[node.end.or_else(|| self.end_of_folded(node))?..];
        let rest = rest.strip_prefix(':').unwrap_or(rest);
        let comment = rest.trim_start_matches([' ', '\t']);
        let word = comment.strip_prefix('#')?.split(char::is_whitespace).next().filter(|word| !word.is_empty())?;
        Some(Tail { gap: rest.len() - comment.len(), word, at: self.text.len() - comment.len() })
    }

    /// The end of unquoted text that runs over several lines.
    fn end_of_folded(&self, node: &Node) -> Option<usize> {
        let mut words = node.as_text()?.split_whitespace();
        // Finding the start costs a reading of the document, so it is done only where a `#` may follow.
        if !self.text.contains(&format!("{} #", words.clone().next_back()?)) {
            return None;
        }
        let rest =
            words.try_fold(&self.text[self.offset(node)?..], |rest, word| rest.trim_start().strip_prefix(word))?;
        Some(self.text.len() - rest.len())
    }

    /// An error that points at a tail's `#`.
    pub fn cut(&self, tail: &Tail) -> Error {
        Error::new("YAML reads this `#` as the start of a comment")
            .hint("put the text in quotes, or a space after the `#` of a comment")
            .at(&self.text, tail.at)
            .in_file(&self.name)
    }

    pub fn text<'a>(&self, node: &'a Node, what: &str) -> Result<&'a str> {
        node.as_text().ok_or_else(|| match node.data {
            Data::Empty | Data::Null => self.error(node, format!("{what} needs a value")),
            _ => self.error(node, format!("{what} takes one value")).hint("put text with `: ` or brackets in quotes"),
        })
    }

    pub fn list<'a>(&self, node: &'a Node, what: &str) -> Result<&'a [Node]> {
        match &node.data {
            Data::List(items) => Ok(items),
            _ => Err(self.error(node, format!("{what} must be a list, with `- ` before each item"))),
        }
    }

    /// A mapping's entries as (key, key node, value).
    pub fn entries<'a>(&self, node: &'a Node, what: &str) -> Result<Vec<(&'a str, &'a Node, &'a Node)>> {
        match &node.data {
            Data::Map(entries) => {
                entries.iter().map(|(key, value)| Ok((self.text(key, "a key")?, key, value))).collect()
            }
            _ => Err(self.error(node, format!("{what} must be a mapping, with `key: value` entries"))),
        }
    }

    /// The values of the `known` keys, in that order. Any other key is an error.
    pub fn fields<'a, const N: usize>(
        &self,
        node: &'a Node,
        what: &str,
        known: [&str; N],
    ) -> Result<[Option<&'a Node>; N]> {
        let mut found = [None; N];
        for (name, key, value) in self.entries(node, what)? {
            let index = known.iter().position(|&known| known == name);
            found[index.ok_or_else(|| self.error(key, unknown("key", name, known)))?] = Some(value);
        }
        Ok(found)
    }

    fn check_keys(&self, node: &Node) -> Result<()> {
        match &node.data {
            Data::List(items) => items.iter().try_for_each(|item| self.check_keys(item)),
            Data::Map(entries) => {
                // `{(x,1), (x,5)}` is a set as people write it: bare keys may repeat, as no value is lost.
                let is_set = entries.iter().all(|(_, value)| matches!(value.data, Data::Empty));
                let mut seen = FxHashSet::default();
                entries.iter().try_for_each(|(key, value)| match key.as_text() {
                    Some(name) if !seen.insert(name) && !is_set => {
                        Err(self.error(key, format!("the key {} is given twice", quoted(name))))
                    }
                    _ => self.check_keys(value),
                })
            }
            _ => Ok(()),
        }
    }
}

pub fn write(out: impl Write, value: &impl serde::Serialize) -> std::io::Result<()> {
    serde_yaml::to_writer(Portable::new(out), value).map_err(std::io::Error::other)
}

fn offset_of(text: &str, place: &serde_yaml::Location) -> usize {
    let start: usize = text.split_inclusive('\n').take(place.line().saturating_sub(1)).map(str::len).sum();
    start + text[start..].chars().take(place.column().saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}

/// Refuses, before libyaml sees it, what would keep libyaml busy for long.
fn check_size(text: &str) -> Result<()> {
    let (mut depth, mut work, mut marks) = (0_usize, 0, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' | b':' | b'-' | b'?' => {}
            _ => continue,
        }
        (work, marks) = (work + depth, marks + 1);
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
struct Pass {
    nodes: Cell<usize>,
    bytes: Cell<usize>,
    fail_at: Option<usize>,
}

impl Pass {
    fn new(fail_at: Option<usize>) -> Self {
        Self { nodes: Cell::new(0), bytes: Cell::new(0), fail_at }
    }

    fn read(&self, text: &str, shape: Option<&Node>) -> serde_yaml::Result<Node> {
        Reader { pass: self, shape, source: text }.deserialize(serde_yaml::Deserializer::from_str(text))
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
            _ => None,
        });
        Self { shape, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Node, D::Error> {
        match self.shape.map(|shape| &shape.data) {
            Some(Data::Text(_) | Data::Null) => input.deserialize_str(self),
            _ => input.deserialize_any(self),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn failure(text: &str) -> String {
        Document::parse("t.yaml", text).err().unwrap().summary()
    }

    #[test]
    fn scalars_keep_their_text() {
        let long = "1".repeat(60);
        let document = Document::parse("t.yaml", &format!("[007, 1.10, true, {long}]")).unwrap();
        let items = document.list(&document.root, "it").unwrap();
        assert_eq!(
            items.iter().map(|item| item.as_text().unwrap()).collect::<Vec<_>>(),
            ["007", "1.10", "true", &long]
        );
    }

    #[test]
    fn duplicate_keys_and_tags_are_errors() {
        assert!(failure("a: 1\nb: 2\na: 3").starts_with("t.yaml:3:1: the key `a` is given twice"));
        assert!(failure("a: 1\nb: !x").starts_with("t.yaml:2:4: YAML reads a leading `!`"));
    }

    #[test]
    fn a_lone_anchor_is_no_value() {
        let document = Document::parse("t.yaml", "a: &x\n").unwrap();
        let [value] = document.fields(&document.root, "it", ["a"]).unwrap();
        assert!(document.text(value.unwrap(), "`a`").unwrap_err().summary().contains("needs a value"));
    }

    #[test]
    fn wide_aliases_and_deep_brackets_are_refused() {
        let wide = format!("a: &a [{}]\nb: [{}]", "x,".repeat(2000), "*a,".repeat(2000));
        assert!(failure(&wide).contains("limit"));
        let long = format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a,".repeat(2000));
        assert!(failure(&long).contains("limit"));
        assert!(failure(&"[".repeat(1_000_000)).contains("nested too deeply"));
        assert!(failure("a: &a [*a]").contains("deeper than the limit of 128"));
        let level = |n: usize| format!("a{}: &a{0} [{}]\n", n + 1, format!("*a{n},").repeat(9));
        assert!(failure(&format!("a0: &a0 x\n{}", (0..12).map(level).collect::<String>())).contains("aliases"));
    }
}
