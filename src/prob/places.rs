//! The flow graph with every call followed by its call string: a *place* is a block in one context.

use std::rc::Rc;

use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::{grouped, join, quoted};
use crate::flow::{Block, EdgeKind, MAIN, NodeId, ProcId, Program, SiteId};

pub type PlaceId = usize;

const MAX_PLACES: usize = 1_000_000;
const MAX_DEPTH: usize = 256;

struct Place {
    node: NodeId,
    context: usize,
    /// Where control goes on false and on true; `None` leaves the program.
    next: [Option<PlaceId>; 2],
}

pub struct CallString {
    pub calls: Vec<SiteId>,
    pub procedure: ProcId,
    pub parent: Option<usize>,
}

/// Places are numbered in source order, with each procedure where it is called.
pub struct Places {
    pub program: Rc<Program>,
    pub contexts: Vec<CallString>,
    places: Vec<Place>,
    by_node: IndexVec<NodeId, Vec<PlaceId>>,
}

impl Places {
    pub fn new(program: &Rc<Program>) -> Result<Self> {
        let by_node = program.nodes.map(|_| Vec::new());
        let mut places = Self { program: program.clone(), contexts: Vec::new(), places: Vec::new(), by_node };
        places.expand(CallString { calls: Vec::new(), procedure: MAIN, parent: None })?;
        Ok(places)
    }

    fn expand(&mut self, string: CallString) -> Result<()> {
        let (program, context, calls) = (self.program.clone(), self.contexts.len(), string.calls.clone());
        let nodes = &program.procedures[string.procedure].nodes;
        self.contexts.push(string);
        let mut own = Vec::with_capacity(nodes.len());
        for &node in nodes {
            own.push(self.places.len());
            self.by_node[node].push(self.places.len());
            self.places.push(Place { node, context, next: [None; 2] });
            if let Block::Call(site) = program.nodes[node].block {
                let calls: Vec<SiteId> = calls.iter().copied().chain([site]).collect();
                self.check(&calls)?;
                self.expand(CallString { calls, procedure: program.sites[site].callee, parent: Some(context) })?;
            }
        }
        for (&node, &place) in nodes.iter().zip(&own) {
            for edge in program.edges_from(node) {
                let local = nodes.binary_search(&edge.to).ok().map(|index| own[index]);
                match edge.kind {
                    EdgeKind::Plain => self.places[place].next = [local; 2],
                    EdgeKind::Branch(outcome) => self.places[place].next[usize::from(outcome)] = local,
                    // The callee's places lie between its call and its return.
                    EdgeKind::Call(_) | EdgeKind::Return(_) => self.places[place].next = [Some(place + 1); 2],
                }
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

    pub fn node(&self, place: PlaceId) -> NodeId {
        self.places[place].node
    }

    pub fn block(&self, place: PlaceId) -> &Block {
        &self.program.nodes[self.node(place)].block
    }

    pub fn context(&self, place: PlaceId) -> usize {
        self.places[place].context
    }

    pub fn next(&self, place: PlaceId, outcome: bool) -> Option<PlaceId> {
        self.places[place].next[usize::from(outcome)]
    }

    pub fn of(&self, node: NodeId) -> &[PlaceId] {
        &self.by_node[node]
    }

    pub fn tests(&self) -> impl Iterator<Item = PlaceId> + use<'_> {
        (0..self.len()).filter(|&place| matches!(self.block(place), Block::Test(_)))
    }

    pub fn context_name(&self, context: usize) -> String {
        join(self.contexts[context].calls.iter().map(|&site| self.program.label(self.program.sites[site].call)), ",")
    }
}
