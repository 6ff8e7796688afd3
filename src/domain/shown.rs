//! A value of any analysis as plain, typed data: what tables, panes and JSON are made from.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::ser::{Serialize, Serializer};

use super::Numeric;
use super::congruence::Congruence;
use super::datum::Datum;
use super::fact::Fact;
use super::joint::Joint;
use super::relation::{Relation, Sense};
use crate::base::sort::StableSort;
use crate::base::text::{is_same_name, join, join_some, width};
use crate::base::weight::Weight;

/// Which case of [`Shown`] an analysis gives, apart from `Unreachable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Facts,
    States,
    /// Weights of joint states.
    Visits,
    /// Weights of sets of live variables.
    LiveSets,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Unreachable,
    Set(Vec<Fact>),
    State(State),
    Weights(Vec<(Joint, Weight)>),
}

/// The places, in rising order, of the bindings in which a state differs from another with the same variables.
/// `None` if the two may differ in anything.
pub type Rebound = Option<Vec<usize>>;

/// What is known of the variables at one point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// Each variable by name.
    pub bindings: Vec<(String, Datum)>,
    /// What is known beyond the bindings; `None` if the analysis never knows more.
    pub relations: Option<Vec<Relation>>,
}

impl Shown {
    pub fn state(bindings: Vec<(String, Datum)>) -> Self {
        Self::State(State { bindings, relations: None })
    }

    pub fn relations(&self) -> &[Relation] {
        match self {
            Self::State(state) => state.relations.as_deref().unwrap_or_default(),
            Self::Unreachable | Self::Set(_) | Self::Weights(_) => &[],
        }
    }

    /// A set's facts; nothing for any other value.
    pub fn facts(&self) -> &[Fact] {
        if let Self::Set(facts) = self { facts } else { &[] }
    }

    pub fn facts_not_in(&self, other: &Self) -> Vec<Fact> {
        let theirs: FxHashSet<&str> = other.facts().iter().map(Fact::name).collect();
        self.facts().iter().filter(|fact| !theirs.contains(fact.name())).cloned().collect()
    }

    /// A state's variables with their values; nothing for any other value.
    pub fn bindings(&self) -> &[(String, Datum)] {
        match self {
            Self::State(state) => &state.bindings,
            Self::Unreachable | Self::Set(_) | Self::Weights(_) => &[],
        }
    }

    /// The names of the facts, variables or joint states that the value mentions.
    pub fn keys(&self) -> Vec<String> {
        match self {
            Self::Unreachable => Vec::new(),
            Self::Set(facts) => facts.iter().map(|fact| fact.name().to_string()).collect(),
            Self::State(state) => state.bindings.iter().map(|(name, _)| name.clone()).collect(),
            Self::Weights(entries) => entries.iter().map(|(joint, _)| joint.to_string()).collect(),
        }
    }

    /// What a state says of a variable that it mentions.
    pub fn get(&self, variable: &str) -> Option<&Datum> {
        self.bindings().iter().find(|(name, _)| is_same_name(name, variable)).map(|(_, value)| value)
    }

    /// Like [`Shown::get`], with ⊥ if nothing is reached and ⊤ for a variable that is left out.
    pub fn datum(&self, variable: &str) -> &Datum {
        if *self == Self::Unreachable { &Datum::Bottom } else { self.get(variable).unwrap_or(&Datum::Top) }
    }

    /// Like [`Shown::datum`], also for the subject of a relation, such as `x - y`.
    pub fn reading(&self, key: &str) -> Datum {
        let ranges = self.relations_of(key).map(Relation::range);
        match ranges.reduce(|a, b| a.meet(&b).unwrap_or(a)) {
            Some(range) if self.get(key).is_none() => Datum::Bounds(range),
            Some(_) | None => self.datum(key).clone(),
        }
    }

    fn relations_of(&self, subject: &str) -> impl Iterator<Item = &Relation> {
        self.relations().iter().filter(move |relation| relation.subject() == subject)
    }

    /// The same in the textbook's spelling, with the residue if one is known: `[1,10] ∧ 3ℤ+1`.
    pub fn said_of(&self, key: &str) -> String {
        let mut text = self.reading(key).pretty();
        for Relation { sense, bound, .. } in self.relations_of(key) {
            match sense {
                Sense::AtMost | Sense::Equal => {}
                Sense::Unequal => text += &format!(" ∧ ≠{bound}"),
                Sense::Modulo(modulus) => {
                    text += &format!(" ∧ {}", Congruence::new(modulus.clone(), bound.clone()).pretty());
                }
            }
        }
        text
    }

    /// Each fact, binding or relation by itself, in the textbook's spelling.
    pub fn items(&self) -> Vec<String> {
        match self {
            Self::Unreachable => Vec::new(),
            Self::Set(facts) => facts.iter().map(|fact| fact.name().to_string()).collect(),
            Self::State(state) => {
                let bindings = state.bindings.iter().map(|(name, value)| format!("{name} ↦ {}", value.pretty()));
                bindings.chain(self.relations().iter().map(Relation::pretty)).collect()
            }
            Self::Weights(entries) => {
                entries.iter().map(|(joint, weight)| format!("{{{joint}}} ↦ {}", weight.pretty())).collect()
            }
        }
    }

    /// The whole value, in the textbook's spelling.
    pub fn text(&self) -> String {
        self.brief(usize::MAX)
    }

    /// Like [`Shown::text`], with at most `most` items.
    pub fn brief(&self, most: usize) -> String {
        let items = self.items();
        match self {
            Self::Unreachable => "⊥".to_string(),
            _ if !items.is_empty() => format!("{{{}}}", join_some(items, ", ", most)),
            Self::Set(_) | Self::Weights(_) => "∅".to_string(),
            Self::State(_) => "⊤".to_string(),
        }
    }

    /// Like [`Shown::text`], with at most `most` items in at most `columns`. If it must be cut, the items with a key
    /// in `first` come first, and one item stays however long it is.
    pub fn cut(&self, first: &[String], most: usize, columns: usize) -> String {
        let items = self.items();
        if items.len() <= 1
            || (items.len() <= most && items.iter().map(|item| width(item) + 2).sum::<usize>() <= columns)
        {
            return self.text();
        }
        let first: FxHashSet<&String> = first.iter().collect();
        let keys = self.keys().into_iter().chain(self.relations().iter().map(Relation::subject));
        let mut ranked: Vec<(bool, String)> = keys.map(|key| !first.contains(&key)).zip(items).collect();
        ranked.order_by_key(|(is_later, _)| *is_later);
        let mut used = width(&format!("{{… {} more}}", ranked.len()));
        let mut kept = 0;
        for (_, item) in ranked.iter().take(most) {
            used += width(item) + 2;
            if used > columns && kept > 0 {
                break;
            }
            kept += 1;
        }
        format!("{{{}}}", join_some(ranked.iter().map(|(_, item)| item), ", ", kept))
    }

    /// A state cut down to some variables and subjects of relations; if that is one variable, only its value.
    pub fn restricted(&self, keys: &[String], most: usize) -> String {
        match (self, keys) {
            (Self::State(_), [only]) => self.said_of(only),
            (Self::State(state), [_, ..]) => {
                let mut items = Vec::new();
                for key in keys {
                    if state.relations.is_none() || self.get(key).is_some() {
                        items.push(format!("{key} ↦ {}", self.said_of(key)));
                    } else {
                        items.extend(self.relations_of(key).map(Relation::pretty));
                    }
                }
                let is_left_out = |relation: &Relation| relation.terms.len() > 1 && !keys.contains(&relation.subject());
                if self.relations().iter().any(is_left_out) {
                    items.push("…".to_string());
                }
                format!("{{{}}}", join(items, ", "))
            }
            (Self::State(_), []) | (Self::Unreachable | Self::Set(_) | Self::Weights(_), _) => self.brief(most),
        }
    }

    /// A state without the variables that it knows nothing of.
    pub fn informative(mut self) -> Self {
        if let Self::State(state) = &mut self {
            state.bindings.retain(|(_, value)| !value.is_top());
        }
        self
    }

    /// Of a distribution over live sets: each variable's probability of being live.
    pub fn marginals(&self) -> Self {
        let mut sums = BTreeMap::<&str, Weight>::new();
        if let Self::Weights(sets) = self {
            for (set, weight) in sets {
                for variable in set.variables() {
                    *sums.entry(variable).or_insert(Weight::ZERO) += weight;
                }
            }
        }
        Self::Weights(sums.into_iter().map(|(name, weight)| (Joint::live_set([name.to_string()]), weight)).collect())
    }

    /// The keys at which two values differ, this one's first. Against ⊥, the variables that are not ⊤ differ.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let mut keys = self.not_in(other);
        if let (Self::State(ours), Self::State(theirs)) = (self, other)
            && ours.relations == theirs.relations
            && have_same_names(&ours.bindings, &theirs.bindings)
        {
            return keys;
        }
        let mut listed: FxHashSet<String> = keys.iter().cloned().collect();
        let subjects = self.relations_not_in(other).chain(other.relations_not_in(self)).map(Relation::subject);
        keys.extend(other.not_in(self).into_iter().chain(subjects).filter(|key| listed.insert(key.clone())));
        keys
    }

    pub fn relations_not_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Relation> {
        let theirs: FxHashSet<&Relation> = other.relations().iter().collect();
        self.relations().iter().filter(move |relation| !theirs.contains(relation))
    }

    /// The keys of this value's items that `other` does not have.
    fn not_in(&self, other: &Self) -> Vec<String> {
        match (self, other) {
            (Self::Set(_), Self::Set(_)) => self.facts_not_in(other).into_iter().map(Fact::into_name).collect(),
            (Self::State(ours), Self::State(theirs)) if have_same_names(&ours.bindings, &theirs.bindings) => {
                let differing = ours.bindings.iter().zip(&theirs.bindings).filter(|(own, other)| own.1 != other.1);
                differing.map(|((name, _), _)| name.clone()).collect()
            }
            (Self::State(ours), Self::State(theirs)) => {
                let theirs: FxHashMap<&String, &Datum> =
                    theirs.bindings.iter().map(|(name, value)| (name, value)).collect();
                let differing = ours.bindings.iter().filter(|(name, value)| theirs.get(name) != Some(&value));
                differing.map(|(name, _)| name.clone()).collect()
            }
            (Self::State(_), Self::Unreachable) => self.clone().informative().keys(),
            (Self::Weights(ours), Self::Weights(theirs)) => {
                let theirs: FxHashMap<&Joint, &Weight> = theirs.iter().map(|(joint, weight)| (joint, weight)).collect();
                let differing = ours.iter().filter(|(joint, weight)| theirs.get(joint) != Some(&weight));
                differing.map(|(joint, _)| joint.to_string()).collect()
            }
            (Self::Unreachable | Self::Set(_) | Self::State(_) | Self::Weights(_), _) => self.keys(),
        }
    }
}

/// Two states of one scope list their variables in one order, and so can be compared side by side.
pub fn have_same_names(a: &[(String, Datum)], b: &[(String, Datum)]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_name(&a.0, &b.0))
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unreachable => out.serialize_none(),
            Self::Set(facts) => out.collect_seq(facts),
            Self::State(state) => out.collect_map(state.bindings.iter().map(|(name, value)| (name, value.to_string()))),
            Self::Weights(entries) => {
                out.collect_map(entries.iter().map(|(joint, weight)| (joint.to_string(), weight.to_string())))
            }
        }
    }
}
