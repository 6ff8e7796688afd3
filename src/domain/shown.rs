//! A value of any analysis as plain data: what tables, panes and JSON are made from.

use serde::ser::{Serialize, Serializer};

use crate::base::text::{join, join_some};
use crate::base::weight::Weight;

/// Strings are in the plain spelling of JSON (`top`, `+inf`); [`pretty`] gives the textbook's.
#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Unreachable,
    Set(Vec<String>),
    State(Vec<(String, String)>),
    /// A weight for each joint state or live set.
    Weights(Vec<(String, Weight)>),
}

impl Shown {
    /// The facts, variables or joint states that the value mentions.
    pub fn keys(&self) -> Vec<&str> {
        match self {
            Self::Unreachable => Vec::new(),
            Self::Set(facts) => facts.iter().map(String::as_str).collect(),
            Self::State(entries) => entries.iter().map(|(name, _)| name.as_str()).collect(),
            Self::Weights(entries) => entries.iter().map(|(name, _)| name.as_str()).collect(),
        }
    }

    /// What a state says of a variable.
    pub fn get(&self, variable: &str) -> Option<&str> {
        let Self::State(entries) = self else { return None };
        entries.iter().find(|(name, _)| name == variable).map(|(_, value)| value.as_str())
    }

    /// Each fact or binding by itself, in the textbook's spelling.
    pub fn items(&self) -> Vec<String> {
        match self {
            Self::Unreachable => Vec::new(),
            Self::Set(facts) => facts.clone(),
            Self::State(entries) => entries.iter().map(|(name, value)| format!("{name} ↦ {}", pretty(value))).collect(),
            Self::Weights(entries) => {
                entries.iter().map(|(key, weight)| format!("{{{key}}} ↦ {}", pretty(&weight.to_string()))).collect()
            }
        }
    }

    /// The whole value, in the textbook's spelling.
    pub fn text(&self) -> String {
        self.brief(usize::MAX)
    }

    /// Like [`Shown::text`], with at most `most` items.
    pub fn brief(&self, most: usize) -> String {
        match (self, self.items()) {
            (Self::Unreachable, _) => "⊥".to_string(),
            (Self::Set(_) | Self::Weights(_), items) if items.is_empty() => "∅".to_string(),
            (Self::State(_), items) if items.is_empty() => "⊤".to_string(),
            (_, items) => format!("{{{}}}", join_some(items, ", ", most)),
        }
    }

    /// A state cut down to `variables`; if that is one variable, only its value.
    pub fn restricted(&self, variables: &[String], most: usize) -> String {
        let value = |name: &String| pretty(self.get(name).unwrap_or("top"));
        match (self, variables) {
            (Self::State(_), [only]) => value(only),
            (Self::State(_), [_, ..]) => {
                format!("{{{}}}", join(variables.iter().map(|name| format!("{name} ↦ {}", value(name))), ", "))
            }
            _ => self.brief(most),
        }
    }

    /// A state without the variables that it knows nothing of.
    pub fn informative(self) -> Self {
        let Self::State(mut entries) = self else { return self };
        entries.retain(|(_, value)| !is_top(value));
        Self::State(entries)
    }

    /// Of a distribution over live sets: each variable's probability of being live.
    pub fn marginals(&self) -> Self {
        let mut sums = std::collections::BTreeMap::<&str, Weight>::new();
        if let Self::Weights(sets) = self {
            for (set, weight) in sets {
                set.split_terminator(',').for_each(|variable| *sums.entry(variable).or_insert(Weight::ZERO) += weight);
            }
        }
        Self::Weights(sums.into_iter().map(|(variable, weight)| (variable.to_string(), weight)).collect())
    }

    /// The keys at which two values differ. A variable that is left out is ⊤; against ⊥, what is known differs.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let one_way = |a: &Self, b: &Self| -> Vec<String> {
            let theirs: rustc_hash::FxHashSet<String> = b.items().into_iter().collect();
            let informative = |key: &str| !matches!(b, Self::Unreachable) || !a.get(key).is_some_and(is_top);
            let differing =
                a.keys().into_iter().zip(a.items()).filter(|(key, item)| !theirs.contains(item) && informative(key));
            differing.map(|(key, _)| key.to_string()).collect()
        };
        let mut keys = one_way(self, other);
        let listed: rustc_hash::FxHashSet<String> = keys.iter().cloned().collect();
        keys.extend(one_way(other, self).into_iter().filter(|key| !listed.contains(key)));
        keys
    }
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unreachable => out.serialize_none(),
            Self::Set(facts) => out.collect_seq(facts),
            Self::State(entries) => out.collect_map(entries.iter().map(|(name, value)| (name, value))),
            Self::Weights(entries) => out.collect_map(entries.iter().map(|(key, weight)| (key, weight.to_string()))),
        }
    }
}

pub fn is_top(value: &str) -> bool {
    matches!(value, "top" | "[-inf,+inf]" | "{-,0,+}")
}

/// One variable's value in the textbook's spelling.
pub fn pretty(value: &str) -> String {
    match value {
        "top" => "⊤".to_string(),
        "bot" => "⊥".to_string(),
        "<=0" => "≤0".to_string(),
        ">=0" => "≥0".to_string(),
        _ => value.replace("inf", "∞"),
    }
}

/// One variable's value, as a person might type it, in the spelling of JSON.
pub fn plain(value: &str) -> String {
    let mut text = squeezed(value).to_lowercase();
    for (typed, plain) in [
        ("∞", "inf"),
        ("infinity", "inf"),
        ("\\infty", "inf"),
        ("infty", "inf"),
        ("oo", "inf"),
        ("≤", "<="),
        ("≥", ">="),
        ("≠", "!="),
    ] {
        text = text.replace(typed, plain);
    }
    match text.as_str() {
        "t" | "⊤" | "\\top" | "?" => "top".to_string(),
        "⊥" | "⟂" | "_|_" | "\\bot" | "bottom" | "null" | "unreachable" => "bot".to_string(),
        _ => text,
    }
}

/// Without spaces, and with pasted operators in ASCII: the form in which names of facts are compared.
pub fn squeezed(text: &str) -> String {
    let ascii = |c: char| match c {
        '−' | '–' => '-',
        '×' | '∗' | '·' | '⋅' => '*',
        _ => c,
    };
    text.chars().filter(|c| !c.is_whitespace()).map(ascii).collect()
}
