//! A points-to graph in which every location points to at most one class of locations, as Steensgaard keeps it.
//!
//! A class is a tree of a union-find structure, and its root holds what all of its members point to. The smaller tree
//! goes under the larger, so a root is found in log n steps. Paths are not compressed, as snapshots share them.

use std::collections::VecDeque;

use super::bits::Bits;
use super::env::Env;

/// All but `parent` count only at a root.
#[derive(Clone, PartialEq, Eq)]
struct Member {
    parent: Option<usize>,
    size: usize,
    /// Some member of the class that this one points to.
    target: Option<usize>,
    may_be_null: bool,
}

#[derive(Clone)]
pub struct Classes {
    members: Env<Member>,
    locations: usize,
    /// The location that joins no class.
    null: usize,
}

impl Classes {
    /// Each location is a class by itself, and points nowhere.
    pub fn new(locations: usize, null: usize) -> Self {
        let alone = Member { parent: None, size: 1, target: None, may_be_null: false };
        Self { members: Env::filled(alone, locations), locations, null }
    }

    pub fn root(&self, mut location: usize) -> usize {
        while let Some(parent) = self.members.get(location).parent {
            location = parent;
        }
        location
    }

    /// What a location points to, with one member in place of the whole class.
    pub fn representatives(&self, location: usize) -> Bits {
        let root = self.members.get(self.root(location));
        root.target.into_iter().chain(root.may_be_null.then_some(self.null)).collect()
    }

    pub fn points(&self, from: usize, to: usize) -> bool {
        self.representatives(from).members().into_iter().any(|target| self.root(target) == self.root(to))
    }

    /// Makes `from` point to `to`, and returns whether that is new. Appends a member of each class that grows to
    /// `merged`, a cause before its effects.
    pub fn point(&mut self, from: usize, to: usize, merged: &mut Vec<usize>) -> bool {
        let from = self.root(from);
        let Member { target, may_be_null, .. } = *self.members.get(from);
        if to == self.null {
            if !may_be_null {
                self.members.slot(from).may_be_null = true;
            }
            return !may_be_null;
        }
        let Some(target) = target else {
            self.members.slot(from).target = Some(to);
            return true;
        };
        let known = merged.len();
        self.merge(target, to, merged);
        merged.len() > known
    }

    /// Merges two classes, then the two that they point to, and so on.
    fn merge(&mut self, a: usize, b: usize, merged: &mut Vec<usize>) {
        let mut pending = VecDeque::from([(a, b)]);
        while let Some((a, b)) = pending.pop_front() {
            let mut large = self.root(a);
            let mut small = self.root(b);
            if large == small {
                continue;
            }
            if self.members.get(large).size < self.members.get(small).size {
                std::mem::swap(&mut large, &mut small);
            }
            let absorbed = self.members.get(small).clone();
            self.members.slot(small).parent = Some(large);
            let root = self.members.slot(large);
            root.size += absorbed.size;
            root.may_be_null |= absorbed.may_be_null;
            pending.extend(root.target.zip(absorbed.target));
            root.target = root.target.or(absorbed.target);
            merged.push(large);
        }
    }

    /// The members of each class, at its root.
    pub fn by_root(&self) -> Vec<Bits> {
        let mut lists = vec![Vec::new(); self.locations];
        for location in 0..self.locations {
            lists[self.root(location)].push(location);
        }
        lists.into_iter().map(Bits::from_iter).collect()
    }

    /// All that each location points to.
    pub fn sets(&self) -> Env<Bits> {
        let classes = self.by_root();
        let mut sets = Env::filled(Bits::default(), self.locations);
        for location in 0..self.locations {
            let root = self.members.get(self.root(location));
            let mut targets = root.target.map_or(Bits::default(), |target| classes[self.root(target)].clone());
            if root.may_be_null {
                targets.insert(self.null);
            }
            sets.set(location, targets);
        }
        sets
    }
}
