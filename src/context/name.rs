//! What people call a context.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::base::text::join;
use crate::flow::Label;

/// As the `most` calls that are written of a string, this cuts none.
pub const ALL_CALLS: usize = usize::MAX;

/// `Display` gives the name without brackets, as JSON and commands have it: `9,4`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ContextName {
    /// The labels of a call string, oldest first.
    Calls(Vec<Label>),
    Residue(usize),
    /// Under the functional approach, the procedure and a number: `fib#2`.
    Numbered(String, usize),
}

impl ContextName {
    pub fn calls(&self) -> &[Label] {
        if let Self::Calls(calls) = self { calls } else { &[] }
    }

    /// `⟨9,4⟩`. A string of more than `most` calls keeps only its newest ones: `⟨…,5,5⟩`.
    pub fn bracketed(&self, most: usize) -> String {
        let calls = self.calls();
        if calls.len() <= most {
            return format!("⟨{self}⟩");
        }
        format!("⟨…,{}⟩", join(&calls[calls.len() + 1 - most.max(2)..], ","))
    }

    /// The same, but nothing for the empty string.
    pub fn tag(&self, most: usize) -> String {
        if *self == Self::Calls(Vec::new()) { String::new() } else { self.bracketed(most) }
    }
}

impl fmt::Display for ContextName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Calls(calls) => out.write_str(&join(calls, ",")),
            Self::Residue(residue) => residue.fmt(out),
            Self::Numbered(procedure, number) => write!(out, "{procedure}#{number}"),
        }
    }
}

impl Serialize for ContextName {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}
