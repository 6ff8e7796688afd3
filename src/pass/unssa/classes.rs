//! Sets of names that become one variable. Two can be joined if their live ranges do not meet.

use std::collections::BTreeMap;

use crate::base::index::IndexVec;
use crate::flow::body::Body;
use crate::flow::{NodeId, VarId};
use crate::pass::ssa::{Blocks, Mentions, Position, Variables};

/// A class takes the name with the highest claim.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// Such as `x_2`.
    Version,
    Plain,
    /// It is known outside: it brings a value from the start, or is wanted at the end.
    Fixed,
}

struct Class {
    name: VarId,
    claim: Claim,
    /// The last position of each interval, by its first.
    intervals: BTreeMap<Position, Position>,
}

/// Why two names stay apart.
#[derive(Clone, Copy)]
pub enum Conflict {
    /// Both are needed at this statement.
    Interfere(NodeId),
    Other(&'static str),
}

pub struct Classes<'a> {
    blocks: &'a Blocks,
    variables: &'a Variables,
    mentions: &'a Mentions,
    is_version: &'a IndexVec<VarId, bool>,
    parents: IndexVec<VarId, VarId>,
    /// At each root, once it has been asked about.
    classes: IndexVec<VarId, Option<Class>>,
}

impl<'a> Classes<'a> {
    pub fn new(
        blocks: &'a Blocks,
        variables: &'a Variables,
        mentions: &'a Mentions,
        is_version: &'a IndexVec<VarId, bool>,
    ) -> Self {
        Self {
            blocks,
            variables,
            mentions,
            is_version,
            parents: is_version.ids().collect(),
            classes: is_version.map(|_| None),
        }
    }

    fn root(&mut self, mut variable: VarId) -> VarId {
        while self.parents[variable] != variable {
            self.parents[variable] = self.parents[self.parents[variable]];
            variable = self.parents[variable];
        }
        variable
    }

    pub fn name(&mut self, variable: VarId) -> VarId {
        let root = self.root(variable);
        self.classes[root].as_ref().map_or(root, |class| class.name)
    }

    pub fn claim(&mut self, variable: VarId) -> Claim {
        let root = self.root(variable);
        let class = self.take(root);
        self.classes[root].insert(class).claim
    }

    fn take(&mut self, root: VarId) -> Class {
        self.classes[root].take().unwrap_or_else(|| {
            let range = self.mentions.range(self.blocks, root);
            let is_fixed =
                range.is_live_at_start || self.variables.is_wanted[root] || self.variables.is_parameter[root];
            let claim = match (is_fixed, self.is_version[root]) {
                (true, _) => Claim::Fixed,
                (false, true) => Claim::Version,
                (false, false) => Claim::Plain,
            };
            Class { name: root, claim, intervals: range.intervals.into_iter().collect() }
        })
    }

    /// Among equal claims, the first keeps its name.
    pub fn join(&mut self, body: &Body, first: VarId, second: VarId) -> Result<(), Conflict> {
        let roots = [self.root(first), self.root(second)];
        if roots[0] == roots[1] {
            return Ok(());
        } else if let Some(obstacle) = self.variables.obstacles[first].or(self.variables.obstacles[second]) {
            return Err(Conflict::Other(obstacle));
        } else if (&body[first].ty, body[first].scope) != (&body[second].ty, body[second].scope) {
            return Err(Conflict::Other("their types differ"));
        }
        let [one, other] = roots.map(|root| self.take(root));
        if let Some(conflict) = conflict(&one, &other) {
            self.classes[roots[0]] = Some(one);
            self.classes[roots[1]] = Some(other);
            return Err(conflict);
        }
        let (name, claim) = if other.claim > one.claim { (other.name, other.claim) } else { (one.name, one.claim) };
        let mut both = [one.intervals, other.intervals];
        both.sort_unstable_by_key(BTreeMap::len);
        let [fewer, mut intervals] = both;
        intervals.extend(fewer);
        self.parents[roots[1]] = roots[0];
        self.classes[roots[0]] = Some(Class { name, claim, intervals });
        Ok(())
    }
}

fn conflict(one: &Class, other: &Class) -> Option<Conflict> {
    let (fewer, more) = if one.intervals.len() < other.intervals.len() { (one, other) } else { (other, one) };
    for (&first, &last) in &fewer.intervals {
        if let Some((&start, _)) = more.intervals.range(..=last).next_back().filter(|&(_, &end)| end >= first) {
            return Some(Conflict::Interfere(start.max(first).node()));
        }
    }
    (one.claim.min(other.claim) == Claim::Fixed).then_some(Conflict::Other("each is known outside by its own name"))
}
