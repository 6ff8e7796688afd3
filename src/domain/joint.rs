//! What a probability is the probability of: a joint state such as `x=0,y=odd`, or a live set such as `x,y`.

use std::fmt;

use super::spelling::squeezed;

/// Variables by name, each with its value or class unless this is a live set.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Joint(pub Vec<(String, Option<String>)>);

impl Joint {
    pub fn live_set(variables: impl IntoIterator<Item = String>) -> Self {
        Self(variables.into_iter().map(|name| (name, None)).collect())
    }

    /// Reads what a person typed, in any order. The result is [`sorted`](Self::sorted).
    pub fn parse(text: &str) -> Self {
        let text = squeezed(text);
        let part = |part: &str| match part.split_once('=') {
            Some((name, value)) => (name.to_string(), Some(value.to_string())),
            None => (part.to_string(), None),
        };
        Self(text.trim_matches(['{', '}', '∅']).split_terminator(',').map(part).collect()).sorted()
    }

    /// The form in which two are compared.
    pub fn sorted(&self) -> Self {
        let mut parts = self.0.clone();
        parts.sort();
        Self(parts)
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }
}

impl fmt::Display for Joint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in self.0.iter().enumerate() {
            write!(out, "{}{name}", if index == 0 { "" } else { "," })?;
            if let Some(value) = value {
                write!(out, "={value}")?;
            }
        }
        Ok(())
    }
}
