//! Andersen's and Steensgaard's analyses: one set of pairs for the whole program.
//!
//! Each assignment is a constraint. For Andersen, `p := q` says that p points to all that q does. Steensgaard also
//! merges all targets of one pointer into one class, whose members are pointed to together and point to the same.
//! `null` joins no class, or it would merge the targets of all pointers that may be null.

use std::rc::Rc;

use super::{Assignment, Destination, Location, Locations, Pair};
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::flow::{Block, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Andersen,
    Steensgaard,
}

/// Why a constraint added a pair.
#[derive(Clone, Copy)]
pub enum Reason {
    /// Its source gives the target by itself, as `&x` does.
    Direct,
    /// Its source reads this pair.
    Copied(Pair),
    /// These two locations are in one class.
    Merged(Location, Location),
}

pub struct Inclusion {
    pub locations: Locations,
    pub method: Method,
    /// In source order. Assignments that can never move a pointer are left out.
    pub constraints: Vec<Assignment>,
}

impl Inclusion {
    pub fn new(program: &Rc<Program>, method: Method) -> Self {
        let locations = Locations::new(program, false);
        let mut constraints = locations.initial();
        for node in program.nodes.ids() {
            constraints.extend(locations.assignments(node));
            match program.nodes[node].block {
                Block::Call(site) => constraints.extend(locations.arguments(site)),
                Block::Return(site) => constraints.extend(locations.results(site)),
                _ => {}
            }
        }
        // A source that points nowhere even if every location points somewhere can never move a pointer.
        let anything = |_| Bits::only(0);
        constraints.retain(|constraint| !locations.evaluate(constraint.node, &constraint.source, &anything).is_empty());
        Self { locations, method, constraints }
    }

    pub fn empty(&self) -> Env<Bits> {
        Env::filled(Bits::default(), self.locations.count())
    }

    /// Adds the pairs that one constraint asks for, and returns them.
    pub fn apply(&self, constraint: &Assignment, heap: &mut Env<Bits>) -> Vec<(Pair, Reason)> {
        let (node, before) = (constraint.node, heap.clone());
        let of = |location: Location| before.get(location).clone();
        let mut added = Vec::new();
        let written = match &constraint.destination {
            Destination::At(location) => vec![*location],
            Destination::Through(pointer) => self.locations.touched(&self.locations.evaluate(node, pointer, &of)),
        };
        for to in self.locations.evaluate(node, &constraint.source, &of).members() {
            for &from in written.iter().filter(|&&from| !before.get(from).contains(to)) {
                let reason =
                    self.locations.premise(node, &constraint.source, to, &of).map_or(Reason::Direct, Reason::Copied);
                add(heap, (from, to), reason, &mut added);
            }
        }
        let mut must_merge = self.method == Method::Steensgaard && !added.is_empty();
        while must_merge {
            must_merge = self.merge(heap, &mut added);
        }
        added
    }

    /// One pass that treats the members of each class alike. Returns whether it added a pair.
    fn merge(&self, heap: &mut Env<Bits>, added: &mut Vec<(Pair, Reason)>) -> bool {
        let (null, known) = (self.locations.null(), added.len());
        let classes: Vec<Bits> = (0..null).map(|from| heap.get(from).minus(&Bits::only(null))).collect();
        let mut large: Vec<&Bits> = classes.iter().filter(|class| class.members().len() > 1).collect();
        large.sort();
        large.dedup();
        for class in large {
            let members = class.members();
            for (from, targets) in classes.iter().enumerate().filter(|(_, targets)| !class.is_subset(targets)) {
                let Some(&shared) = targets.intersection(class).members().first() else { continue };
                for &to in &members {
                    add(heap, (from, to), Reason::Merged(shared, to), added);
                }
            }
            // Going through the first member spreads every member's targets to all in two passes.
            for &member in &members[1..] {
                for (source, from) in [(member, members[0]), (members[0], member)] {
                    for to in heap.get(source).members() {
                        add(heap, (from, to), Reason::Merged(source, from), added);
                    }
                }
            }
        }
        added.len() > known
    }
}

fn add(heap: &mut Env<Bits>, (from, to): Pair, reason: Reason, added: &mut Vec<(Pair, Reason)>) {
    if !heap.get(from).contains(to) {
        heap.set(from, heap.get(from).union(&Bits::only(to)));
        added.push(((from, to), reason));
    }
}
