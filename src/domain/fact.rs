//! One member of a set of facts, as people see it.

use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

/// A variable, a label or an expression, or a pair of such things. Two runs agree on a fact if they agree on its name.
/// [`typed::fact`](super::typed::fact) reads one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    name: String,
    /// Where the first half of a pair ends in `name`.
    comma: Option<u32>,
}

impl Fact {
    pub fn single(name: String) -> Self {
        Self { name, comma: None }
    }

    /// `(x,3)`
    pub fn pair(first: &str, second: impl Display) -> Self {
        Self { name: format!("({first},{second})"), comma: Some(1 + first.len() as u32) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn into_name(self) -> String {
        self.name
    }

    pub fn halves(&self) -> Option<(&str, &str)> {
        let comma = self.comma? as usize;
        Some((&self.name[1..comma], &self.name[comma + 1..self.name.len() - 1]))
    }
}

impl Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(out)
    }
}

impl Serialize for Fact {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&self.name)
    }
}
