//! The join of many inflows, kept up to date as single ones change.
//!
//! Each node of a binary tree holds one constraint, and remembers the join over itself and its subtrees. A change
//! forgets only the joins on the path to its constraint, so the next total takes about log n joins instead of n.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use crate::context::Constraint;
use crate::domain::Lattice;

#[derive(Clone)]
pub struct Joins<V>(Option<Rc<Branching<V>>>);

#[derive(Clone)]
struct Branching<V> {
    constraint: Constraint,
    joined: Option<V>,
    /// The bits of a constraint's hash choose its way down, which keeps the tree about balanced.
    subtrees: [Joins<V>; 2],
}

impl<V: Clone> Joins<V> {
    pub const EMPTY: Self = Self(None);

    /// Adds a constraint, or notes that its inflow has changed.
    pub fn touch(&mut self, constraint: Constraint) {
        let mut tree = &mut self.0;
        let mut way = FxBuildHasher.hash_one(constraint);
        loop {
            let leaf = || Rc::new(Branching { constraint, joined: None, subtrees: [Self::EMPTY; 2] });
            let node = Rc::make_mut(tree.get_or_insert_with(leaf));
            node.joined = None;
            if node.constraint == constraint {
                return;
            }
            tree = &mut node.subtrees[(way & 1) as usize].0;
            way = way.rotate_right(1);
        }
    }

    /// The join of the inflows of all constraints; `None` if there is no constraint.
    pub fn total(
        &mut self,
        lattice: &(impl Lattice<Element = V> + ?Sized),
        inflow: &impl Fn(Constraint) -> V,
    ) -> Option<V> {
        let node = self.0.as_mut()?;
        if node.joined.is_none() {
            let node = Rc::make_mut(node);
            let mut joined = inflow(node.constraint);
            for subtree in &mut node.subtrees {
                if let Some(below) = subtree.total(lattice, inflow) {
                    joined = lattice.join(&joined, &below);
                }
            }
            node.joined = Some(joined);
        }
        node.joined.clone()
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::context::ContextId;
    use crate::domain::bits::{Bits, Powerset};

    #[test]
    fn the_total_follows_every_change_and_asks_for_few_inflows() {
        let lattice = Powerset { must: false, size: 2000 };
        let mut rng = fastrand::Rng::with_seed(1);
        let mut joins = Joins::EMPTY;
        let mut facts = Vec::from_iter(0..1000);
        for arc in 0..facts.len() {
            joins.touch(Constraint { instance: ContextId::ROOT, arc });
        }
        for change in 0..200 {
            let arc = rng.usize(..facts.len());
            let asked = Cell::new(0);
            facts[arc] = rng.usize(..lattice.size);
            joins.touch(Constraint { instance: ContextId::ROOT, arc });
            let inflow = |constraint: Constraint| {
                asked.set(asked.get() + 1);
                Bits::only(facts[constraint.arc])
            };
            assert_eq!(joins.total(&lattice, &inflow), Some(facts.iter().copied().collect()));
            assert!(change == 0 || asked.get() <= 20, "{} inflows", asked.get());
        }
    }
}
