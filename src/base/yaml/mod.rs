//! YAML in and out: the only module that names `serde_yaml`.
//!
//! Scalars keep the text that was written, so `007` and a 50-digit number survive. Duplicate keys, tags and
//! runaway aliases are errors. A node knows its position in document order, from which its line is found on demand.

mod portable;
mod reader;

use std::io::Write;

use rustc_hash::FxHashSet;

use super::error::{Error, Result};
use super::text::{quoted, unknown};
use portable::Portable;
pub use reader::{Data, Node};
use reader::{Pass, check_size};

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
        let located = |cause| explain(text, &cause).in_file(name);
        check_size(text).map_err(|error| error.in_file(name))?;
        let shape = read(Pass::new(None), text, None).map_err(located)?;
        let root = read(Pass::new(None), text, Some(&shape)).map_err(located)?;
        let document = Self { root, name: name.to_string(), text: text.to_string() };
        document.check_keys(&document.root)?;
        Ok(document)
    }

    /// An error that points at `node`.
    pub fn error(&self, node: &Node, error: impl Into<Error>) -> Error {
        let error = error.into().in_file(&self.name);
        match self.offset(node) {
            Some(start) => error.over(&self.text, start..node.end.unwrap_or(start)),
            None => error,
        }
    }

    /// serde_yaml gives places only to its own errors, so this reads again and fails at the node.
    fn offset(&self, node: &Node) -> Option<usize> {
        let place = read(Pass::new(Some(node.position)), &self.text, None).err()?.location()?;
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
            Data::Text(_) | Data::List(_) | Data::Map(_) => {
                self.error(node, format!("{what} takes one value")).hint("put text with `: ` or brackets in quotes")
            }
        })
    }

    pub fn list<'a>(&self, node: &'a Node, what: &str) -> Result<&'a [Node]> {
        match &node.data {
            Data::List(items) => Ok(items),
            Data::Empty | Data::Null | Data::Text(_) | Data::Map(_) => {
                Err(self.error(node, format!("{what} must be a list, with `- ` before each item")))
            }
        }
    }

    /// A mapping's entries as (key, key node, value).
    pub fn entries<'a>(&self, node: &'a Node, what: &str) -> Result<Vec<(&'a str, &'a Node, &'a Node)>> {
        match &node.data {
            Data::Map(entries) => {
                entries.iter().map(|(key, value)| Ok((self.text(key, "a key")?, key, value))).collect()
            }
            Data::Empty | Data::Null | Data::Text(_) | Data::List(_) => {
                Err(self.error(node, format!("{what} must be a mapping, with `key: value` entries")))
            }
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
            Data::Empty | Data::Null | Data::Text(_) => {}
            Data::List(items) => {
                for item in items {
                    self.check_keys(item)?;
                }
            }
            Data::Map(entries) => {
                // `{(x,1), (x,5)}` is a set as people write it: bare keys may repeat, as no value is lost.
                let is_set = entries.iter().all(|(_, value)| matches!(value.data, Data::Empty));
                let mut seen = FxHashSet::default();
                for (key, value) in entries {
                    if let Some(name) = key.as_text()
                        && !seen.insert(name)
                        && !is_set
                    {
                        return Err(self.error(key, format!("the key {} is given twice", quoted(name))));
                    }
                    self.check_keys(value)?;
                }
            }
        }
        Ok(())
    }
}

pub fn write(out: impl Write, value: &impl serde::Serialize) -> std::io::Result<()> {
    serde_yaml::to_writer(Portable::new(out), value).map_err(std::io::Error::other)
}

fn read(pass: Pass, text: &str, shape: Option<&Node>) -> serde_yaml::Result<Node> {
    pass.read(serde_yaml::Deserializer::from_str(text), text, shape)
}

/// Rewords an error of serde_yaml, and adds a hint for the usual causes.
fn explain(text: &str, cause: &serde_yaml::Error) -> Error {
    let message = cause.to_string();
    let message = message.split(" at line ").next().unwrap_or("");
    // serde_yaml puts the path of keys first; the excerpt says the same more clearly.
    let mut error = match message.rsplit_once(": ").map_or(message, |(_, cause)| cause) {
        "repetition limit exceeded" => Error::new("aliases (`*name`) repeat one another too often"),
        "recursion limit exceeded" => Error::new("values are nested deeper than the limit of 128"),
        cause => Error::new(cause),
    };
    let has_wrong_blank = |line: &str| line.starts_with(['\t', '\u{a0}']) || line.contains(":\u{a0}");
    if let Some(line) = text.lines().position(has_wrong_blank) {
        error = error.hint(format!("line {} has a tab or a no-break space where YAML needs a space", line + 1));
    } else if message.contains("mapping values") {
        error = error.hint("put text that has `: ` in quotes");
    }
    match cause.location() {
        Some(place) => error.at(text, offset_of(text, &place)),
        None => error,
    }
}

fn offset_of(text: &str, place: &serde_yaml::Location) -> usize {
    let start: usize = text.split_inclusive('\n').take(place.line().saturating_sub(1)).map(str::len).sum();
    start + text[start..].chars().take(place.column().saturating_sub(1)).map(char::len_utf8).sum::<usize>()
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
