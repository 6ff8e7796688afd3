//! Which unknowns a visit could change.
//!
//! All calls of one procedure lie in one component, and a trip through it gets past only one of them. Visiting every
//! unknown on every trip would take steps in proportion to the square of the calls. So a program with many calls
//! leaves out the visits that cannot change anything, which gives the same values in fewer steps.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::context::InstanceId;

/// Saved traces count steps, so programs with up to this many call sites keep every visit.
pub const MAX_DENSE_SITES: usize = 16;

/// A position in the weak topological order, in one instance.
pub type Visit = (usize, InstanceId);

#[derive(Clone, Default)]
pub struct Agenda {
    /// Something that their equation reads has changed since their last visit.
    due: BTreeSet<Visit>,
    /// Their value differs from their equation's, so they may change when the solver turns from ascending to
    /// narrowing or back.
    loose: BTreeSet<Visit>,
}

impl Agenda {
    pub fn add(&mut self, visit: Visit) {
        self.due.insert(visit);
    }

    pub fn done(&mut self, visit: Visit, is_loose: bool) {
        self.due.remove(&visit);
        if is_loose {
            self.loose.insert(visit);
        } else {
            self.loose.remove(&visit);
        }
    }

    /// Makes the loose unknowns at these positions due.
    pub fn reconsider(&mut self, positions: Range<usize>) {
        self.due.extend(self.loose.range((positions.start, 0)..(positions.end, 0)));
    }

    pub fn first_from(&self, visit: Visit) -> Option<Visit> {
        self.due.range(visit..).next().copied()
    }
}
