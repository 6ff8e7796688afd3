//! Andersen's and Steensgaard's analyses: one set of pairs for the whole program.
//!
//! Each assignment is a constraint. For Andersen, `p := q` says that p points to all that q does. Steensgaard also
//! merges all targets of one pointer into one class, whose members are pointed to together and point to the same.
//! `null` joins no class, or it would merge the targets of all pointers that may be null.

use std::rc::Rc;

use super::{Assignment, Destination, Location, Locations, Pair};
use crate::base::index::Idx;
use crate::domain::bits::Bits;
use crate::domain::classes::Classes;
use crate::domain::env::Env;
use crate::flow::{Block, Expr, Statements};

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
    pub fn new(program: &Rc<Statements>, method: Method) -> Self {
        let locations = Locations::new(program, false);
        let mut constraints = locations.initial();
        for node in program.nodes.ids() {
            constraints.extend(locations.assignments(node));
            match *program.block(node) {
                Block::Call(site) => constraints.extend(locations.arguments(site)),
                Block::Return(site) => constraints.extend(locations.results(site)),
                _ => {}
            }
        }
        // A source that points nowhere even if every location points somewhere can never move a pointer.
        let anything = |_| Bits::only(locations.null());
        constraints.retain(|constraint| !locations.evaluate(constraint.node, &constraint.source, &anything).is_empty());
        Self { locations, method, constraints }
    }

    pub fn empty(&self) -> Env<Bits> {
        Env::filled(Bits::default(), self.locations.count())
    }

    pub fn singletons(&self) -> Classes {
        Classes::new(self.locations.count(), self.locations.null().index())
    }

    /// The locations that a constraint writes and the targets that it gives them, if each location points `to` these.
    fn ends(&self, constraint: &Assignment, to: &impl Fn(Location) -> Bits) -> (Vec<Location>, Bits) {
        let Assignment { node, destination, source } = constraint;
        let written = match destination {
            Destination::At(location) => vec![*location],
            Destination::Through(pointer) => self.locations.touched(&self.locations.evaluate(*node, pointer, to)),
        };
        (written, self.locations.evaluate(*node, source, to))
    }

    /// Andersen's step: adds the pairs that one constraint asks for, and returns them.
    pub fn apply(&self, constraint: &Assignment, heap: &mut Env<Bits>) -> Vec<(Pair, Reason)> {
        let before = heap.clone();
        let of = |location: Location| before.get(location).clone();
        let (written, targets) = self.ends(constraint, &of);
        let mut pairs = Vec::new();
        for from in written {
            pairs.extend(add(heap, from, &targets).into_iter().map(|to| (from, to)));
        }
        pairs.sort_by_key(|&(_, to)| to);
        let mut added = Vec::new();
        for pairs in pairs.chunk_by(|a, b| a.1 == b.1) {
            let premise = self.locations.premise(constraint.node, &constraint.source, pairs[0].1, &of);
            added.extend(pairs.iter().map(|&pair| (pair, premise.map_or(Reason::Direct, Reason::Copied))));
        }
        added
    }

    /// Steensgaard's step. If it adds a pair, it returns a member of each class that it has touched.
    pub fn unify(&self, constraint: &Assignment, classes: &mut Classes) -> Option<Vec<Location>> {
        // The members of a class point to the same, so one of them can stand for all.
        // Their fields are not in one class, though.
        let has_field = |expr: &Expr| expr.contains(&|part| matches!(part, Expr::Field(..)));
        let is_to_field = matches!(&constraint.destination, Destination::Through(pointer) if has_field(pointer));
        let (written, targets) = if is_to_field || has_field(&constraint.source) {
            let sets = classes.sets();
            self.ends(constraint, &|location| sets.get(location).clone())
        } else {
            self.ends(constraint, &|location| classes.representatives(location.index()))
        };
        let mut touched = targets.members();
        let mut has_changed = false;
        for to in targets.members() {
            for &from in &written {
                has_changed |= classes.point(from.index(), to, &mut touched);
            }
        }
        has_changed.then(|| touched.into_iter().map(Location::new).chain(written).collect())
    }

    /// The pairs that [`Inclusion::unify`] has added. They can be as many as the locations squared, so they are only
    /// listed for a step that somebody looks at.
    pub fn unified_pairs(
        &self,
        constraint: &Assignment,
        [before, after]: [&Classes; 2],
        touched: &[Location],
    ) -> Vec<(Pair, Reason)> {
        let mut heap = before.sets();
        let mut added = self.apply(constraint, &mut heap);
        let mut by_root = after.by_root();
        let mut classes: Vec<Bits> = Vec::new();
        for &location in touched {
            // Taking a class lists it only once.
            classes.push(std::mem::take(&mut by_root[after.root(location.index())]));
        }
        classes.retain(|class| class.len() > 1);
        loop {
            let known = added.len();
            for class in &classes {
                self.treat_alike(class, &mut heap, &mut added);
            }
            if added.len() == known {
                return added;
            }
        }
    }

    /// What points to one member of the class gets all of them, and each member gets the targets of the others.
    fn treat_alike(&self, class: &Bits, heap: &mut Env<Bits>, added: &mut Vec<(Pair, Reason)>) {
        for from in self.locations.memory() {
            if class.is_subset(heap.get(from)) {
                continue;
            }
            if let Some(&shared) = heap.get(from).intersection(class).ids().first() {
                added.extend(add(heap, from, class).into_iter().map(|to| ((from, to), Reason::Merged(shared, to))));
            }
        }
        // Going through the first member spreads every member's targets to all in two passes.
        let members = class.ids::<Location>();
        for &member in &members[1..] {
            for (source, from) in [(member, members[0]), (members[0], member)] {
                let targets = heap.get(source).clone();
                added
                    .extend(add(heap, from, &targets).into_iter().map(|to| ((from, to), Reason::Merged(source, from))));
            }
        }
    }
}

/// Makes `from` point to the `targets` too, and returns those that are new.
fn add(heap: &mut Env<Bits>, from: Location, targets: &Bits) -> Vec<Location> {
    if targets.is_subset(heap.get(from)) {
        return Vec::new();
    }
    let new = targets.minus(heap.get(from)).ids();
    heap.set(from, heap.get(from).union(targets));
    new
}
