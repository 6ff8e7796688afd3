//! Γ: which calls a context tells apart.

use std::rc::Rc;

use super::name::ContextName;
use crate::base::index::Idx;
use crate::flow::{Program, SiteId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// Every call string.
    Full,
    /// Longer strings are dropped.
    Bound(usize),
    /// The newest calls.
    Last(usize),
    /// The sum of the call sites' numbers, modulo this.
    Modulo(usize),
    /// The value at the procedure's entry.
    Functional,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Context {
    /// Call sites, oldest first.
    Calls(Rc<[SiteId]>),
    Residue(usize),
    /// Stands for the entry value that the instance keeps.
    Value(u64),
}

impl Context {
    /// The call labels, or the residue. A value has no name of its own.
    pub fn name(&self, program: &Program) -> ContextName {
        match self {
            Self::Residue(residue) => ContextName::Residue(*residue),
            Self::Calls(_) | Self::Value(_) => {
                ContextName::Calls(self.calls().iter().map(|&site| program.call_label(site)).collect())
            }
        }
    }

    pub fn calls(&self) -> &[SiteId] {
        if let Self::Calls(calls) = self { calls } else { &[] }
    }
}

impl Policy {
    /// The context of the main program.
    pub fn initial(self) -> Context {
        if matches!(self, Self::Modulo(_)) { Context::Residue(0) } else { Context::Calls(Rc::default()) }
    }

    /// `None` if the string is dropped.
    pub fn after_call(self, from: &Context, site: SiteId) -> Option<Context> {
        let longer = from.calls().iter().copied().chain([site]);
        match (self, from) {
            (Self::Modulo(modulus), Context::Residue(sum)) => {
                Some(Context::Residue((sum + site.index() + 1) % modulus))
            }
            (Self::Bound(bound), _) if from.calls().len() >= bound => None,
            _ => Some(Context::Calls(longer.skip(usize::from(self.truncates(from))).collect())),
        }
    }

    pub fn truncates(self, from: &Context) -> bool {
        matches!(self, Self::Last(length) if from.calls().len() >= length)
    }

    /// Whether recursion may make contexts without end.
    pub fn is_unbounded(self) -> bool {
        matches!(self, Self::Full | Self::Functional)
    }
}
