//! Lifts any analysis to a system of constraints over (label, context) unknowns.
//!
//! An *instance* is one procedure in one context. It has an unknown for each of its blocks, and a constraint for each
//! of its own edges and for both edges of each call that it makes. A call is *linked* to the one instance that it
//! enters, so a return goes to exactly the callers that are linked to it. A program without procedures has one
//! instance, and the system is the textbook's.
//!
//! For example, `[call p()]⁴₅; [call p()]⁶₇` under `last:1` has three instances: the main program, p in ⟨4⟩ and p in
//! ⟨6⟩. The call at 4 is linked to p in ⟨4⟩, so what leaves that instance reaches label 5 and never label 7. Under
//! `none` both calls are linked to one instance of p, and its result reaches both returns.

mod graph;
mod name;
mod policy;
mod table;

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::analysis::erased::{Erased, erase};
use crate::analysis::{Analysis, Presented, Value};
use crate::base::index::{IndexVec, index_type};
use crate::domain::Lattice;
use crate::domain::element::Element;
use crate::flow::{MAIN, NodeId, ProcId, Program, SiteId};
pub use graph::{Arc, ArcKind, Graph};
pub use name::{ALL_CALLS, ContextName};
pub use policy::{Context, Policy};
pub use table::{ContextTable, Overflow};

index_type!(
/// One procedure in one context. Instances are numbered in the order in which they are made.
ContextId);

impl ContextId {
    /// The main program, which no call has made.
    pub const ROOT: Self = Self(0);

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A cell of the array A.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    pub instance: ContextId,
    pub node: NodeId,
}

/// One edge in one instance: `A[to] ⊒ f(A[from])`. Both edges of a call belong to the caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub instance: ContextId,
    pub arc: usize,
}

/// What a call did to the table of contexts.
#[derive(Clone, Copy, Debug)]
pub struct CallLink {
    pub caller: ContextId,
    pub site: SiteId,
    /// `None` if the call string was dropped.
    pub callee: Option<ContextId>,
    pub created: bool,
    /// Whether the oldest call fell off the string.
    pub truncated: bool,
}

pub struct System<A: Analysis + ?Sized> {
    pub analysis: Rc<A>,
    pub graph: Rc<Graph>,
    pub policy: Policy,
    bottoms: IndexVec<ProcId, Value<A>>,
    statements_per_node: usize,
    has_phis: bool,
}

impl<A: Analysis> System<A> {
    pub fn new(program: &Rc<Program>, analysis: A, policy: Policy) -> Self {
        Self::over(Rc::new(Graph::new(program, analysis.direction())), Rc::new(analysis), policy)
    }
}

impl<A: Presented> System<A> {
    /// The same system with the type of its values hidden. The two share their analysis and their graph.
    pub fn erased(&self) -> System<Erased> {
        System::over(self.graph.clone(), erase(self.analysis.clone()), self.policy)
    }
}

impl<A: Analysis + ?Sized> System<A> {
    fn over(graph: Rc<Graph>, analysis: Rc<A>, policy: Policy) -> Self {
        let program = &graph.program;
        let bottoms = program.procedures.ids().map(|scope| analysis.bottom(scope)).collect();
        let statements_per_node = program.statements().nodes.len().div_ceil(program.nodes.len());
        let has_phis = program.statements().has_phis();
        Self { analysis, graph, policy, bottoms, statements_per_node, has_phis }
    }

    pub fn bottom(&self, scope: ProcId) -> &Value<A> {
        &self.bottoms[scope]
    }

    pub fn bottom_at(&self, node: NodeId) -> &Value<A> {
        self.bottom(self.graph.program.scope(node))
    }

    pub fn is_unreachable(&self, value: &Value<A>) -> bool {
        self.analysis.is_strict() && value == self.bottom(MAIN)
    }

    /// The work of passing a node with a value of this [`weight`](Analysis::weight). Many variables add to it, and a
    /// basic block counts each of its statements.
    pub fn effort(&self, weight: usize) -> usize {
        (weight + self.graph.program.variables.len() / 64) * self.statements_per_node
    }

    /// f_ℓ. That of a basic block applies those of its statements in turn.
    #[inline(always)]
    pub fn transfer(&self, node: NodeId, value: &Value<A>) -> Value<A> {
        if self.graph.program.is_by_blocks() {
            self.transfer_block(node, value)
        } else {
            self.analysis.transfer(node, value)
        }
    }

    fn transfer_block(&self, node: NodeId, value: &Value<A>) -> Value<A> {
        let mut value = value.clone();
        for statement in self.graph.passage(node) {
            value = self.analysis.transfer(statement, &value);
        }
        value
    }

    /// What passes the edge that the node's test takes on `outcome`; `None` if tests do not filter.
    #[inline]
    pub fn filter(&self, node: NodeId, outcome: bool, value: &Value<A>) -> Option<Value<A>> {
        self.analysis.filter(self.graph.program.ends(node).1, outcome, value)
    }

    /// ι at an extremal label and ⊥ elsewhere.
    pub fn start(&self, node: NodeId) -> Value<A> {
        if self.graph.is_extremal(node) { self.analysis.extremal() } else { self.bottom_at(node).clone() }
    }

    /// What flows along a constraint, given the effect value of each unknown. `None` for a call that is not linked.
    #[inline(always)]
    pub fn inflow(
        &self,
        table: &ContextTable,
        constraint: Constraint,
        effect: impl Fn(Unknown) -> Value<A>,
    ) -> Option<Value<A>> {
        let value = effect(table.source(&self.graph, constraint)?);
        let caller = |site: SiteId| effect(Unknown { instance: constraint.instance, node: self.graph.before(site) });
        Some(self.along(self.graph.arcs[constraint.arc], value, caller))
    }

    /// What an arc makes of the effect value at its start. `caller` gives the effect value before a call.
    #[inline(always)]
    pub fn along(&self, arc: Arc, value: Value<A>, caller: impl FnOnce(SiteId) -> Value<A>) -> Value<A> {
        let value = match arc.kind {
            ArcKind::Plain => value,
            ArcKind::Branch(outcome) => self.filter(arc.from, outcome, &value).unwrap_or(value),
            ArcKind::Enter(site) => self.analysis.enter(site, &value),
            ArcKind::Leave(site) => self.analysis.leave(site, &caller(site), &value),
        };
        if self.has_phis { self.copied(arc, value) } else { value }
    }

    /// What the φs at the end of an edge make of a value on it.
    #[inline(never)]
    fn copied(&self, arc: Arc, mut value: Value<A>) -> Value<A> {
        for copy in self.graph.copies(arc) {
            value = self.analysis.transfer(copy, &value);
        }
        value
    }

    /// The right side of an unknown's equation: ι or ⊥, joined with all that flows in.
    pub fn right_side(&self, table: &ContextTable, unknown: Unknown, effect: impl Fn(Unknown) -> Value<A>) -> Value<A> {
        let mut value = self.start(unknown.node);
        table.each_incoming(&self.graph, unknown, |constraint| {
            if let Some(inflow) = self.inflow(table, constraint, &effect) {
                value = self.analysis.lattice().join(&value, &inflow);
            }
        });
        value
    }

    /// Links a call to the context that the policy gives it, and creates that context if it is new.
    /// `None` if the call is not reached or was linked there already.
    pub fn link(
        &self,
        table: &mut ContextTable,
        caller: ContextId,
        site: SiteId,
        effect: &Value<A>,
        step: usize,
    ) -> Result<Option<CallLink>, Overflow> {
        let by_value = self.policy == Policy::Functional;
        let linked = table.callee(&self.graph, caller, site);
        if (linked.is_some() && !by_value) || !self.graph.is_made(site) || self.is_unreachable(effect) {
            return Ok(None);
        }
        let procedure = self.graph.program.sites[site].callee;
        let entry = by_value.then(|| Element::new(self.analysis.enter(site, effect)));
        let from = &table.instance(caller).context;
        let truncated = self.policy.truncates(from);
        let context = match &entry {
            Some(entry) => Some(context_for(table, procedure, entry)),
            None => self.policy.after_call(from, site),
        };
        let Some(context) = context else {
            table.dropped = true;
            return Ok(Some(CallLink { caller, site, callee: None, created: false, truncated }));
        };
        let known = table.find(procedure, &context);
        let callee = match known {
            Some(callee) if Some(callee) == linked => return Ok(None),
            Some(callee) => callee,
            None => table.create(&self.graph, (caller, site), context, entry, step, self.policy.is_unbounded())?,
        };
        table.connect(&self.graph, caller, site, callee);
        Ok(Some(CallLink { caller, site, callee: Some(callee), created: known.is_none(), truncated }))
    }
}

/// Values are found by their hash; the next hash stands in on a collision.
fn context_for(table: &ContextTable, procedure: ProcId, entry: &Element) -> Context {
    let mut hasher = rustc_hash::FxHasher::default();
    entry.hash(&mut hasher);
    let taken = |context: &Context| {
        table.find(procedure, context).is_some_and(|other| table.instance(other).entry.as_ref() != Some(entry))
    };
    let mut hash = hasher.finish();
    while taken(&Context::Value(hash)) {
        hash = hash.wrapping_add(1);
    }
    Context::Value(hash)
}
