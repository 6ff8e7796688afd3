//! The part of a timeline that does not depend on its values.

use std::ops::RangeInclusive;

use crate::solver::{Machine, Marks};
use crate::timeline::Timeline;

/// Each method is that of [`Timeline`].
pub trait Clock {
    fn step(&self) -> usize;
    fn marks(&self) -> &[Marks];
    fn end(&self) -> Option<usize>;
    fn effort(&self) -> usize;
    fn seek(&mut self, target: usize, budget: usize) -> bool;
    fn stretch_before(&self, step: usize) -> RangeInclusive<usize>;
}

impl<M: Machine> Clock for Timeline<M> {
    fn step(&self) -> usize {
        self.step()
    }

    fn marks(&self) -> &[Marks] {
        self.marks()
    }

    fn end(&self) -> Option<usize> {
        self.end()
    }

    fn effort(&self) -> usize {
        self.effort()
    }

    fn seek(&mut self, target: usize, budget: usize) -> bool {
        self.seek(target, budget)
    }

    fn stretch_before(&self, step: usize) -> RangeInclusive<usize> {
        self.stretch_before(step)
    }
}
