//! Sets of names that become one variable. Two can be joined if their live ranges do not meet, or only
//! where one is a copy of the other.

use std::collections::BTreeMap;

use crate::base::index::IndexVec;
use crate::flow::body::Body;
use crate::flow::{Block, Expr, NodeId, VarId};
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
    /// By their first positions.
    intervals: BTreeMap<Position, Interval>,
}

#[derive(Clone, Copy)]
struct Interval {
    last: Position,
    /// The variable whose value it holds throughout, if there is one.
    value: Option<VarId>,
}

impl Class {
    /// The intervals that meet the given one.
    fn meeting(&self, first: Position, last: Position) -> impl Iterator<Item = (Position, Interval)> {
        let earlier = self.intervals.range(..=last).rev().map(|(&start, &own)| (start, own));
        earlier.take_while(move |(_, own)| own.last >= first)
    }

    fn add(&mut self, mut first: Position, mut new: Interval) {
        for (start, own) in self.meeting(first, new.last).collect::<Vec<_>>() {
            self.intervals.remove(&start);
            first = first.min(start);
            new.last = new.last.max(own.last);
        }
        self.intervals.insert(first, new);
    }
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
            let is_single = self.mentions.definitions[root].len() + usize::from(range.is_live_at_start) == 1;
            let interval = |(first, last): (Position, Position)| {
                (first, Interval { last, value: self.source(root, first, last).or(Some(root).filter(|_| is_single)) })
            };
            Class { name: root, claim, intervals: range.intervals.into_iter().map(interval).collect() }
        })
    }

    /// The y of an interval that starts at `x := y`, and in which neither changes.
    fn source(&self, variable: VarId, first: Position, last: Position) -> Option<VarId> {
        let program = &self.blocks.program;
        let &Block::Assign(target, Expr::Var(source)) = program.statements().block(first.node()) else { return None };
        let changes = |name: VarId| {
            let definitions = &self.mentions.definitions[name];
            definitions.get(definitions.partition_point(|&at| at <= first)).is_some_and(|&at| at <= last)
        };
        let is_copy = target == variable
            && first == Position::after(first.node())
            && program.statements().bounds(first.node()).is_empty();
        let is_local = program.node_with(first.node()) == program.node_with(last.node());
        (is_copy && is_local && !changes(variable) && self.variables.is_free(source) && !changes(source))
            .then_some(source)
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
        let (fewer, mut more) = if one.intervals.len() < other.intervals.len() { (one, other) } else { (other, one) };
        fewer.intervals.into_iter().for_each(|(first, interval)| more.add(first, interval));
        self.parents[roots[1]] = roots[0];
        self.classes[roots[0]] = Some(Class { name, claim, ..more });
        Ok(())
    }
}

fn conflict(one: &Class, other: &Class) -> Option<Conflict> {
    let (fewer, more) = if one.intervals.len() < other.intervals.len() { (one, other) } else { (other, one) };
    for (&first, interval) in &fewer.intervals {
        let differs = |(_, own): &(Position, Interval)| own.value.is_none() || own.value != interval.value;
        if let Some((start, _)) = more.meeting(first, interval.last).find(differs) {
            return Some(Conflict::Interfere(start.max(first).node()));
        }
    }
    (one.claim.min(other.claim) == Claim::Fixed).then_some(Conflict::Other("each is known outside by its own name"))
}
