//! The flow graph with every call followed by its call string: a *place* is a block in one context.

use std::rc::Rc;

use crate::base::error::Result;
use crate::base::index::{Idx, IndexVec, index_type};
use crate::base::text::{grouped, join, quoted};
use crate::base::weight::Weight;
use crate::context::{ContextId, ContextName};
use crate::flow::{Block, EdgeKind, Expr, MAIN, NodeId, ProcId, SiteId, Statements};

index_type!(
/// A block in one context.
PlaceId);

/// The place where the program begins.
pub const START: PlaceId = PlaceId(0);

const MAX_PLACES: usize = 1_000_000;
const MAX_DEPTH: usize = 256;

struct Place {
    node: NodeId,
    context: ContextId,
    /// Where control may go on false and on true; `None` leaves the program.
    next: [Vec<Option<PlaceId>>; 2],
}

pub struct CallString {
    pub calls: Vec<SiteId>,
    pub procedure: ProcId,
    pub parent: Option<ContextId>,
}

/// Places are numbered in source order, with each procedure where it is called.
pub struct Places {
    pub program: Rc<Statements>,
    pub contexts: IndexVec<ContextId, CallString>,
    places: IndexVec<PlaceId, Place>,
    by_node: IndexVec<NodeId, Vec<PlaceId>>,
}

fn is_constant(condition: &Expr) -> bool {
    !condition.contains(&|part| matches!(part, Expr::Var(_) | Expr::Index(..)))
}

impl Places {
    pub fn new(program: &Rc<Statements>) -> Result<Self> {
        if let Some(node) = program.nodes.ids().find(|&node| matches!(program.block(node), Block::Phi(_))) {
            return Err(program.error_at(node, "the linear equations cannot take a φ, whose value depends on the edge"));
        }
        let by_node = program.nodes.map(|_| Vec::new());
        let mut places =
            Self { program: program.clone(), contexts: IndexVec::default(), places: IndexVec::default(), by_node };
        places.expand(CallString { calls: Vec::new(), procedure: MAIN, parent: None })?;
        Ok(places)
    }

    fn expand(&mut self, string: CallString) -> Result<()> {
        let program = self.program.clone();
        let context = self.contexts.next_id();
        let calls = string.calls.clone();
        let nodes = &program.procedures[string.procedure].nodes;
        self.contexts.push(string);
        let mut own = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let place = self.places.push(Place { node, context, next: Default::default() });
            own.push(place);
            self.by_node[node].push(place);
            if let Block::Call(site) = *program.block(node) {
                let calls: Vec<SiteId> = calls.iter().copied().chain([site]).collect();
                self.check(&calls)?;
                self.expand(CallString { calls, procedure: program.sites[site].callee, parent: Some(context) })?;
            }
        }
        for (&node, &place) in nodes.iter().zip(&own) {
            let mut lead = |outcome: Option<bool>, to: Option<PlaceId>| {
                for taken in [false, true].into_iter().filter(|&taken| outcome != Some(!taken)) {
                    self.places[place].next[usize::from(taken)].push(to);
                }
            };
            for edge in program.edges_from(node) {
                let local = nodes.binary_search(&edge.to).ok().map(|index| own[index]);
                match edge.kind {
                    EdgeKind::Plain => lead(None, local),
                    EdgeKind::Branch(outcome) => lead(Some(outcome), local),
                    // The callee's places lie between its call and its return.
                    EdgeKind::Call(_) => lead(None, Some(PlaceId::new(place.index() + 1))),
                    EdgeKind::Return(site) if calls.last() == Some(&site) => {
                        lead(None, Some(PlaceId::new(place.index() + 1)))
                    }
                    EdgeKind::Return(_) => {}
                }
            }
            if let Ok(index) = program.finals.binary_search_by_key(&node, |&(last, _)| last) {
                lead(program.finals[index].1, None);
            }
            // Of several guards that hold, any may be taken, and nothing says how often.
            if matches!(program.block(node), Block::Test(guard) if guard.is_random() || !is_constant(guard))
                && self.places[place].next[0].is_empty()
            {
                let error = program.error_at(node, "a choice among guarded commands has no probabilities");
                return Err(error.hint("write `if … else`, or give weights with `choose 1/2: S or 1/2: S ro`"));
            }
        }
        Ok(())
    }

    fn check(&self, calls: &[SiteId]) -> Result<()> {
        let (program, [outer @ .., newest]) = (&self.program, calls) else { return Ok(()) };
        let site = &program.sites[*newest];
        if let Some(first) = outer.iter().position(|&call| program.sites[call].callee == site.callee) {
            let cycle =
                join(calls[first..].iter().map(|&call| &program.procedures[program.sites[call].callee].name), " → ");
            let name = quoted(&program.procedures[site.callee].name);
            let error = program
                .error_at(site.call, format!("probabilities cannot follow recursion: {name} calls itself ({cycle})"));
            return Err(error.hint("each call string needs its own equations, and recursion has infinitely many"));
        }
        if self.places.len() > MAX_PLACES || calls.len() > MAX_DEPTH {
            let limits = format!("{} blocks or {MAX_DEPTH} nested calls", grouped(MAX_PLACES));
            return Err(program.error_at(site.call, format!("following every call passes the limit of {limits}")));
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = PlaceId> + Clone + use<> {
        self.places.ids()
    }

    pub fn node(&self, place: PlaceId) -> NodeId {
        self.places[place].node
    }

    pub fn block(&self, place: PlaceId) -> &Block {
        self.program.block(self.node(place))
    }

    pub fn context(&self, place: PlaceId) -> ContextId {
        self.places[place].context
    }

    /// Where control goes, with what chance; `None` leaves the program. A `goto` takes each of its targets equally often.
    pub fn next(&self, place: PlaceId, outcome: bool) -> impl Iterator<Item = (Option<PlaceId>, Weight)> + use<'_> {
        let targets = &self.places[place].next[usize::from(outcome)];
        targets.iter().map(|&to| (to, if targets.len() == 1 { Weight::ONE } else { Weight::one_in(targets.len()) }))
    }

    /// The most ways that control may go from the block on one outcome.
    pub fn ways(&self, node: NodeId, outcome: bool) -> usize {
        self.of(node).first().map_or(1, |&place| self.places[place].next[usize::from(outcome)].len())
    }

    pub fn of(&self, node: NodeId) -> &[PlaceId] {
        &self.by_node[node]
    }

    pub fn tests(&self) -> impl Iterator<Item = PlaceId> + use<'_> {
        self.ids().filter(|&place| matches!(self.block(place), Block::Test(_)))
    }

    pub fn context_name(&self, context: ContextId) -> ContextName {
        let label = |&site: &SiteId| self.program.label(self.program.sites[site].call);
        ContextName::Calls(self.contexts[context].calls.iter().map(label).collect())
    }
}
