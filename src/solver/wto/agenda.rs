//! Which unknowns a visit could change.
//!
//! All calls of one procedure lie in one component, and a trip through it gets past only one of them. Visiting every
//! unknown on every trip would take steps in proportion to the square of the calls. So a program with many calls
//! leaves out the visits that cannot change anything, which gives the same values in fewer steps.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use crate::context::ContextId;

/// Saved traces count steps, so programs with up to this many call sites keep every visit.
pub const MAX_DENSE_SITES: usize = 16;

/// A position in the weak topological order, in one instance.
pub type Visit = (usize, ContextId);

/// How many positions share a page of [`Visits`].
const PAGE: usize = 1024;

/// A set in pages, so that a snapshot copies only those that change after it.
#[derive(Clone, Default)]
struct Visits(Vec<Rc<BTreeSet<Visit>>>);

impl Visits {
    fn set(&mut self, visit: Visit, is_member: bool) {
        let page = visit.0 / PAGE;
        if self.0.len() <= page {
            self.0.resize_with(page + 1, Rc::default);
        }
        if is_member {
            Rc::make_mut(&mut self.0[page]).insert(visit);
        } else if self.0[page].contains(&visit) {
            Rc::make_mut(&mut self.0[page]).remove(&visit);
        }
    }

    fn from(&self, first: Visit) -> impl Iterator<Item = Visit> {
        let pages = self.0.iter().skip(first.0 / PAGE).filter(|page| !page.is_empty());
        pages.flat_map(move |page| page.range(first..)).copied()
    }
}

#[derive(Clone, Default)]
pub struct Agenda {
    /// Something that their equation reads has changed since their last visit.
    due: Visits,
    /// Their value differs from their equation's, so they may change when the solver turns from ascending to
    /// narrowing or back.
    loose: Visits,
}

impl Agenda {
    pub fn add(&mut self, visit: Visit) {
        self.due.set(visit, true);
    }

    pub fn done(&mut self, visit: Visit, is_loose: bool) {
        self.due.set(visit, false);
        self.loose.set(visit, is_loose);
    }

    /// Makes the loose unknowns at these positions due.
    pub fn reconsider(&mut self, positions: Range<usize>) {
        for visit in self.loose.from((positions.start, ContextId::ROOT)).take_while(|visit| visit.0 < positions.end) {
            self.due.set(visit, true);
        }
    }

    pub fn first_from(&self, visit: Visit) -> Option<Visit> {
        self.due.from(visit).next()
    }
}
