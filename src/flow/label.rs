//! What people call a node of the flow graph.

use std::fmt;
use std::rc::Rc;

use serde::{Serialize, Serializer};

use crate::base::error::{Error, Result};
use crate::base::text::quoted;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    /// Of a statement or a test.
    Number(u32),
    /// Of a basic block or a place, such as `B2` or `f/loop`.
    Name(Rc<str>),
}

impl Label {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let is_name = text.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && text.chars().all(|c| c.is_alphanumeric() || "_./'%".contains(c));
        if is_name {
            return Ok(Self::Name(text.into()));
        }
        let number = text.replace('_', "").parse().map(Self::Number);
        number.map_err(|_| Error::new(format!("expected a label such as 2 or B2, found {}", quoted(text))))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(out),
            Self::Name(name) => name.fmt(out),
        }
    }
}

impl Serialize for Label {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) => out.serialize_u32(*number),
            Self::Name(name) => out.serialize_str(name),
        }
    }
}
