//! The contexts reached so far, and which call is linked to which. Part of every snapshot.

use std::fmt;
use std::rc::Rc;

use super::graph::{ArcKind, Graph};
use super::{Constraint, Context, ContextId, ContextName, Policy, Unknown};
use crate::base::index::{Idx, ids};
use crate::base::persistent::{Map, Store};
use crate::base::text::grouped;
use crate::domain::element::Element;
use crate::flow::{MAIN, ProcId, Program, SiteId};

/// With more calls of one procedure than this, it is quicker to go by an instance's callers than by the arcs.
const MANY_ARCS: usize = 4;
const MAX_DEPTH: usize = 256;
const MAX_CONTEXTS: usize = 100_000;
/// Unknowns and letters of call strings together.
const MAX_SIZE: usize = 20_000_000;

/// The limit that stopped the table from growing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Depth,
    Contexts,
    Size,
}

impl fmt::Display for Overflow {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Depth => write!(out, "{MAX_DEPTH} nested calls"),
            Self::Contexts => write!(out, "{} contexts", grouped(MAX_CONTEXTS)),
            Self::Size => write!(out, "{} entries in the table of contexts", grouped(MAX_SIZE)),
        }
    }
}

/// One procedure in one context.
#[derive(Clone)]
pub struct Instance {
    pub procedure: ProcId,
    pub context: Context,
    /// Under the functional approach, the value that is the context.
    pub entry: Option<Element>,
    /// The call that made it, and at which step.
    pub parent: Option<(ContextId, SiteId)>,
    pub created: usize,
    pub depth: usize,
    pub callers: Rc<Vec<(ContextId, SiteId)>>,
    /// Where its unknowns, constraints and calls start in the numbering over all instances.
    first_cell: usize,
    first_constraint: usize,
    first_link: usize,
}

#[derive(Clone)]
pub struct ContextTable {
    instances: Store<Instance>,
    links: Store<Option<ContextId>>,
    by_procedure: Store<Rc<Vec<ContextId>>>,
    index: Map<(ProcId, Context), ContextId>,
    cells: usize,
    constraints: usize,
    letters: usize,
    /// Whether a call string was dropped for its length.
    pub dropped: bool,
}

impl ContextTable {
    pub fn new(graph: &Graph, policy: Policy) -> Self {
        let instances = Store::default();
        let links = Store::default();
        let mut by_procedure = Store::default();
        by_procedure.extend(graph.program.procedures.iter().map(|_| Rc::default()));
        let mut table = Self {
            instances,
            links,
            by_procedure,
            index: Map::new(),
            cells: 0,
            constraints: 0,
            letters: 0,
            dropped: false,
        };
        table.add(graph, MAIN, policy.initial(), None, None, 0);
        table
    }

    pub fn seal(&mut self) {
        self.instances.seal();
        self.links.seal();
        self.by_procedure.seal();
    }

    #[inline]
    pub fn instances(&self) -> usize {
        self.instances.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ContextId> + Clone + use<> {
        ids(self.instances())
    }

    #[inline]
    pub fn instance(&self, id: ContextId) -> &Instance {
        &self.instances[id.index()]
    }

    /// A procedure's instances, oldest first.
    pub fn instances_of(&self, procedure: ProcId) -> &[ContextId] {
        &self.by_procedure[procedure.index()]
    }

    /// Whether the unknown's context exists yet.
    pub fn has(&self, graph: &Graph, Unknown { instance, node }: Unknown) -> bool {
        instance.index() < self.instances() && self.instance(instance).procedure == graph.program.nodes[node].scope
    }

    pub fn name(&self, program: &Program, id: ContextId) -> ContextName {
        let instance = self.instance(id);
        match instance.context {
            Context::Value(_) => {
                ContextName::Numbered(program.procedures[instance.procedure].name.to_string(), id.index())
            }
            Context::Calls(_) | Context::Residue(_) => instance.context.name(program),
        }
    }

    pub(super) fn find(&self, procedure: ProcId, context: &Context) -> Option<ContextId> {
        self.index.get(&(procedure, context.clone())).copied()
    }

    pub(super) fn create(
        &mut self,
        graph: &Graph,
        (caller, site): (ContextId, SiteId),
        context: Context,
        entry: Option<Element>,
        step: usize,
        limit_depth: bool,
    ) -> Result<ContextId, Overflow> {
        if limit_depth && self.instances[caller.index()].depth >= MAX_DEPTH {
            return Err(Overflow::Depth);
        }
        if self.instances.len() >= MAX_CONTEXTS {
            return Err(Overflow::Contexts);
        }
        if self.cells + self.letters >= MAX_SIZE {
            return Err(Overflow::Size);
        }
        Ok(self.add(graph, graph.program.sites[site].callee, context, entry, Some((caller, site)), step))
    }

    fn add(
        &mut self,
        graph: &Graph,
        procedure: ProcId,
        context: Context,
        entry: Option<Element>,
        parent: Option<(ContextId, SiteId)>,
        created: usize,
    ) -> ContextId {
        let id = ContextId::new(self.instances.len());
        let first_cell = self.cells;
        let first_constraint = self.constraints;
        let first_link = self.links.len();
        self.cells += graph.node_slots.count(procedure);
        self.constraints += graph.arc_slots.count(procedure);
        self.letters += context.calls().len();
        Rc::make_mut(self.by_procedure.get_mut(procedure.index())).push(id);
        for _ in 0..graph.site_slots.count(procedure) {
            self.links.push(None);
        }
        self.index.insert((procedure, context.clone()), id);
        let depth = parent.map_or(0, |(parent, _)| self.instances[parent.index()].depth + 1);
        let callers = Rc::default();
        self.instances.push(Instance {
            procedure,
            context,
            entry,
            parent,
            created,
            depth,
            callers,
            first_cell,
            first_constraint,
            first_link,
        });
        id
    }

    #[inline]
    pub fn callee(&self, graph: &Graph, caller: ContextId, site: SiteId) -> Option<ContextId> {
        self.links[self.instances[caller.index()].first_link + graph.site_slots.slot(site)]
    }

    pub(super) fn connect(&mut self, graph: &Graph, caller: ContextId, site: SiteId, callee: ContextId) {
        let link = self.links.get_mut(self.instances[caller.index()].first_link + graph.site_slots.slot(site));
        if let Some(old) = link.replace(callee) {
            Rc::make_mut(&mut self.instances.get_mut(old.index()).callers).retain(|&call| call != (caller, site));
        }
        Rc::make_mut(&mut self.instances.get_mut(callee.index()).callers).push((caller, site));
    }

    /// An unknown's number. Higher numbers are newer instances, and within one, earlier in reverse postorder.
    #[inline]
    pub fn cell(&self, graph: &Graph, Unknown { instance, node }: Unknown) -> usize {
        graph.node_slots.slot(node)
            + if instance == ContextId::ROOT { 0 } else { self.instances[instance.index()].first_cell }
    }

    pub fn unknown(&self, graph: &Graph, cell: usize) -> Unknown {
        let (instance, procedure, slot) = self.locate(cell, |instance| instance.first_cell);
        Unknown { instance, node: graph.node_slots.member(procedure, slot) }
    }

    /// A constraint's number, in the same order as [`ContextTable::cell`].
    #[inline]
    pub fn number(&self, graph: &Graph, Constraint { instance, arc }: Constraint) -> usize {
        graph.arc_slots.slot(arc)
            + if instance == ContextId::ROOT { 0 } else { self.instances[instance.index()].first_constraint }
    }

    #[inline]
    pub fn constraint(&self, graph: &Graph, number: usize) -> Constraint {
        let (instance, procedure, slot) = self.locate(number, |instance| instance.first_constraint);
        Constraint { instance, arc: graph.arc_slots.member(procedure, slot) }
    }

    /// Turns a cell's number into one that follows source order within its instance, or with `back`, the other way.
    pub fn cell_in_source_order(&self, graph: &Graph, cell: usize, back: bool) -> usize {
        let (_, procedure, slot) = self.locate(cell, |instance| instance.first_cell);
        let own = &graph.node_slots;
        let source = &graph.source_slots().0;
        let (from, to) = if back { (source, own) } else { (own, source) };
        cell - slot + to.slot(from.member(procedure, slot))
    }

    /// The same for a constraint's number.
    pub fn number_in_source_order(&self, graph: &Graph, number: usize, back: bool) -> usize {
        let (_, procedure, slot) = self.locate(number, |instance| instance.first_constraint);
        let own = &graph.arc_slots;
        let source = &graph.source_slots().1;
        let (from, to) = if back { (source, own) } else { (own, source) };
        number - slot + to.slot(from.member(procedure, slot))
    }

    #[inline]
    fn locate(&self, number: usize, first: impl Fn(&Instance) -> usize) -> (ContextId, ProcId, usize) {
        let (mut low, mut high) = (0, self.instances.len());
        while high - low > 1 {
            let middle = low.midpoint(high);
            (low, high) = if first(&self.instances[middle]) <= number { (middle, high) } else { (low, middle) };
        }
        if low == 0 {
            (ContextId::ROOT, MAIN, number)
        } else {
            (ContextId::new(low), self.instances[low].procedure, number - first(&self.instances[low]))
        }
    }

    /// `None` for the return of a call that is not linked.
    #[inline]
    pub fn source(&self, graph: &Graph, Constraint { instance, arc }: Constraint) -> Option<Unknown> {
        let arc = &graph.arcs[arc];
        let instance = if let ArcKind::Leave(site) = arc.kind { self.callee(graph, instance, site)? } else { instance };
        Some(Unknown { instance, node: arc.from })
    }

    /// `None` for a call that is not linked.
    #[inline]
    pub fn target(&self, graph: &Graph, Constraint { instance, arc }: Constraint) -> Option<Unknown> {
        let arc = &graph.arcs[arc];
        let instance = if let ArcKind::Enter(site) = arc.kind { self.callee(graph, instance, site)? } else { instance };
        Some(Unknown { instance, node: arc.to })
    }

    /// The constraints that bound an unknown from below.
    #[inline]
    pub fn each_incoming(&self, graph: &Graph, unknown: Unknown, mut visit: impl FnMut(Constraint)) {
        if graph.incoming(unknown.node).len() > MANY_ARCS && graph.is_entered_at(unknown.node) {
            for constraint in self.caller_arcs(graph, unknown.instance, Graph::entering) {
                visit(constraint);
            }
            return;
        }
        for arc in graph.incoming(unknown.node) {
            match graph.arcs[arc].kind {
                ArcKind::Enter(site) => {
                    self.each_caller(unknown.instance, site, |instance| visit(Constraint { instance, arc }))
                }
                ArcKind::Plain | ArcKind::Branch(_) | ArcKind::Leave(_) => {
                    visit(Constraint { instance: unknown.instance, arc })
                }
            }
        }
    }

    /// The constraints that read an unknown, in source order. A return reads the caller's value too.
    #[inline]
    pub fn each_reader(&self, graph: &Graph, unknown: Unknown, mut visit: impl FnMut(Constraint)) {
        let instance = unknown.instance;
        if graph.outgoing.of(unknown.node).len() > MANY_ARCS && graph.is_left_at(unknown.node) {
            for constraint in self.caller_arcs(graph, instance, Graph::leaving) {
                visit(constraint);
            }
            return;
        }
        for arc in graph.outgoing.of(unknown.node) {
            match graph.arcs[arc].kind {
                ArcKind::Leave(site) => {
                    self.each_caller(instance, site, |instance| visit(Constraint { instance, arc }))
                }
                ArcKind::Enter(site) if self.callee(graph, instance, site).is_some() => {
                    visit(Constraint { instance, arc });
                    for arc in graph.incoming(graph.after(site)) {
                        visit(Constraint { instance, arc });
                    }
                }
                ArcKind::Plain | ArcKind::Branch(_) | ArcKind::Enter(_) => visit(Constraint { instance, arc }),
            }
        }
    }

    /// One arc for each call that is linked to `callee`, in source order. It costs nothing for the other calls.
    fn caller_arcs(&self, graph: &Graph, callee: ContextId, arc_of: fn(&Graph, SiteId) -> usize) -> Vec<Constraint> {
        let callers = self.instances[callee.index()].callers.iter();
        let mut constraints: Vec<Constraint> =
            callers.map(|&(instance, site)| Constraint { instance, arc: arc_of(graph, site) }).collect();
        constraints.sort_by_key(|constraint| constraint.arc);
        constraints
    }

    fn each_caller(&self, callee: ContextId, site: SiteId, mut visit: impl FnMut(ContextId)) {
        for &(caller, from) in self.instances[callee.index()].callers.iter() {
            if from == site {
                visit(caller);
            }
        }
    }
}
