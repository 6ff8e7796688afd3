//! The flow graph as one analysis sees it. Backward is the same solver on the reversed graph.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::analysis::Direction;
use crate::base::index::{Idx, IndexVec, ids};
use crate::base::lists::Lists;
use crate::flow::cycles::{on_cycles, reverse_postorder};
use crate::flow::{Block, Edge, EdgeKind, MAIN, NodeId, ProcId, Procedure, Program, SiteId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcKind {
    Plain,
    Branch(bool),
    /// Into a procedure: along its call going forward, against its return going backward.
    Enter(SiteId),
    Leave(SiteId),
}

/// An edge in the direction of the analysis.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub kind: ArcKind,
}

/// Numbers the blocks or the arcs of each procedure so that the first in reverse postorder has the highest slot.
#[derive(Default)]
pub struct Slots<M> {
    slot: IndexVec<M, u32>,
    members: Lists<ProcId, M>,
}

impl<M: Idx> Slots<M> {
    fn new(procedures: usize, count: usize, members: impl Iterator<Item = (ProcId, M)> + Clone) -> Self {
        let members = Lists::new(procedures, members);
        let mut slot = IndexVec::filled(0, count);
        for procedure in ids(procedures) {
            for (at, member) in members.of(procedure).enumerate() {
                slot[member] = at as u32;
            }
        }
        Self { slot, members }
    }

    #[inline]
    pub fn slot(&self, member: M) -> usize {
        self.slot[member] as usize
    }

    #[inline]
    pub fn member(&self, procedure: ProcId, slot: usize) -> M {
        self.members.item(procedure, slot)
    }

    pub fn count(&self, procedure: ProcId) -> usize {
        self.members.of(procedure).len()
    }
}

pub struct Graph {
    pub program: Rc<Program>,
    pub direction: Direction,
    /// Sorted by the source order of their two ends.
    pub arcs: Vec<Arc>,
    pub outgoing: Lists<NodeId>,
    /// Built on first use: the worklist algorithm on one procedure never looks back.
    incoming: OnceCell<Lists<NodeId>>,
    /// The arcs that each procedure's instances own.
    pub owned: Lists<ProcId>,
    /// Who reads whom: the arcs, and from each call to its return.
    pub dependents: Lists<NodeId, NodeId>,
    pub node_slots: Slots<NodeId>,
    pub arc_slots: Slots<usize>,
    pub site_slots: Slots<SiteId>,
    source_slots: OnceCell<(Slots<NodeId>, Slots<usize>)>,
    extremal: IndexVec<NodeId, bool>,
    /// Whether any path makes each call.
    made: IndexVec<SiteId, bool>,
}

impl Graph {
    pub fn new(program: &Rc<Program>, direction: Direction) -> Self {
        let nodes = program.nodes.len();
        let procedures = program.procedures.len();
        let forward = direction == Direction::Forward;
        let directed = |&Edge { from, to, kind }: &Edge| {
            let kind = match (kind, forward) {
                (EdgeKind::Call(site), true) | (EdgeKind::Return(site), false) => ArcKind::Enter(site),
                (EdgeKind::Call(site) | EdgeKind::Return(site), _) => ArcKind::Leave(site),
                (EdgeKind::Branch(outcome), true) => ArcKind::Branch(outcome),
                (EdgeKind::Plain, _) | (EdgeKind::Branch(_), false) => ArcKind::Plain,
            };
            if forward { Arc { from, to, kind } } else { Arc { from: to, to: from, kind } }
        };
        let mut extremal = program.nodes.map(|_| false);
        let arcs: Vec<Arc> = if forward {
            extremal[program.init] = true;
            program.edges.iter().map(directed).collect()
        } else {
            for &(node, _) in program.finals.iter() {
                extremal[node] = true;
            }
            let by_source = Lists::new(nodes, program.edges.iter().enumerate().map(|(id, edge)| (edge.to, id)));
            by_source.all().rev().map(|id| directed(&program.edges[id])).collect()
        };
        let numbered = || arcs.iter().enumerate();
        let owner = |arc: &Arc| program.scope(if matches!(arc.kind, ArcKind::Leave(_)) { arc.to } else { arc.from });
        let bypasses =
            program.sites.iter().map(|site| if forward { (site.call, site.back) } else { (site.back, site.call) });
        let outgoing = Lists::new(nodes, numbered().map(|(id, arc)| (arc.from, id)));
        let dependents = if program.sites.is_empty() {
            outgoing.map(|id| arcs[id].to)
        } else {
            Lists::new(nodes, arcs.iter().map(|arc| (arc.from, arc.to)).chain(bypasses))
        };
        let reachable = if program.sites.is_empty() { IndexVec::default() } else { program.reachable() };
        let mut graph = Self {
            program: program.clone(),
            direction,
            incoming: OnceCell::new(),
            source_slots: OnceCell::new(),
            owned: Lists::new(procedures, numbered().map(|(id, arc)| (owner(arc), id))),
            site_slots: Slots::new(
                procedures,
                program.sites.len(),
                program.sites.enumerated().map(|(id, site)| (site.caller, id)),
            ),
            made: program.sites.iter().map(|site| reachable[site.call]).collect(),
            node_slots: Slots::default(),
            arc_slots: Slots::default(),
            arcs,
            outgoing,
            dependents,
            extremal,
        };
        graph.number_in_reverse_postorder();
        graph
    }

    /// Each procedure is ordered by itself, with a call's two arcs where the call stands.
    fn number_in_reverse_postorder(&mut self) {
        let program = &self.program;
        let scope = |node: NodeId| program.scope(node);
        let is_local = |arc: &&Arc| !matches!(arc.kind, ArcKind::Leave(_));
        let onward =
            |arc: &Arc| (arc.from, if let ArcKind::Enter(site) = arc.kind { self.after(site) } else { arc.to });
        let local = program
            .has_procedures()
            .then(|| Lists::new(program.nodes.len(), self.arcs.iter().filter(is_local).map(onward)));
        let order = reverse_postorder(local.as_ref().unwrap_or(&self.dependents), self.roots());
        if !program.has_procedures() {
            let arcs = order.iter().rev().flat_map(|&node| self.outgoing.of(node).rev());
            self.arc_slots = Slots::new(1, self.arcs.len(), arcs.map(|arc| (MAIN, arc)));
            self.node_slots = Slots::new(1, order.len(), order.iter().rev().map(|&node| (MAIN, node)));
            return;
        }
        let mut arcs = Vec::with_capacity(self.arcs.len());
        for &node in &order {
            for id in self.outgoing.of(node).filter(|&id| is_local(&&self.arcs[id])) {
                arcs.push((scope(node), id));
                if let ArcKind::Enter(site) = self.arcs[id].kind {
                    arcs.extend(self.incoming(self.after(site)).map(|id| (scope(node), id)));
                }
            }
        }
        let procedures = program.procedures.len();
        self.node_slots = Slots::new(procedures, order.len(), order.iter().rev().map(|&node| (scope(node), node)));
        self.arc_slots = Slots::new(procedures, arcs.len(), arcs.iter().rev().copied());
    }

    /// Where a search of the whole graph starts: the extremal blocks first, then all in source order.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> + Clone + use<'_> {
        let all = self.extremal.ids().map(|node| NodeId::new(self.rank(node)));
        all.clone().filter(|&node| self.extremal[node]).chain(all)
    }

    /// A block's place in source order, which a backward analysis reverses. It is its own inverse.
    #[inline]
    pub fn rank(&self, node: NodeId) -> usize {
        if self.direction == Direction::Forward { node.index() } else { self.extremal.len() - 1 - node.index() }
    }

    /// Whether the arc goes back in that order.
    #[inline]
    pub fn retreats(&self, arc: Arc) -> bool {
        self.rank(arc.to) <= self.rank(arc.from)
    }

    /// A procedure's `index`th block in source order.
    pub fn nth(&self, procedure: ProcId, index: usize) -> Option<NodeId> {
        let mut nodes = self.program.procedures[procedure].nodes.iter().copied();
        if self.direction == Direction::Forward { nodes.nth(index) } else { nodes.nth_back(index) }
    }

    pub fn nodes_of(&self, procedure: ProcId) -> impl Iterator<Item = NodeId> + use<'_> {
        (0..).map_while(move |index| self.nth(procedure, index))
    }

    #[inline]
    pub fn incoming(&self, node: NodeId) -> impl ExactSizeIterator<Item = usize> + use<'_> {
        let by_target = || Lists::new(self.extremal.len(), self.arcs.iter().enumerate().map(|(id, arc)| (arc.to, id)));
        self.incoming.get_or_init(by_target).of(node)
    }

    #[inline]
    pub fn is_extremal(&self, node: NodeId) -> bool {
        self.extremal[node]
    }

    pub fn is_made(&self, site: SiteId) -> bool {
        self.made[site]
    }

    /// The block of a call at which values arrive before the procedure.
    pub fn before(&self, site: SiteId) -> NodeId {
        let site = &self.program.sites[site];
        if self.direction == Direction::Forward { site.call } else { site.back }
    }

    pub fn after(&self, site: SiteId) -> NodeId {
        let site = &self.program.sites[site];
        if self.direction == Direction::Forward { site.back } else { site.call }
    }

    /// Whether calls enter a procedure at this block. No other arcs lead there.
    pub fn is_entered_at(&self, node: NodeId) -> bool {
        self.incoming(node).next().is_some_and(|arc| matches!(self.arcs[arc].kind, ArcKind::Enter(_)))
    }

    /// Whether calls leave a procedure at this block. No other arcs start there.
    pub fn is_left_at(&self, node: NodeId) -> bool {
        self.outgoing.of(node).next().is_some_and(|arc| matches!(self.arcs[arc].kind, ArcKind::Leave(_)))
    }

    /// The arc along which a call enters its procedure.
    pub fn entering(&self, site: SiteId) -> usize {
        self.outgoing.item(self.before(site), 0)
    }

    pub fn leaving(&self, site: SiteId) -> usize {
        self.incoming(self.after(site)).next().unwrap_or_default()
    }

    /// The node's statements in the order in which values pass them.
    pub fn passage(&self, node: NodeId) -> Vec<NodeId> {
        let members = self.program.members(node);
        if self.direction == Direction::Forward { members.collect() } else { members.rev().collect() }
    }

    /// The statements that φs carry out on an arc, in the order in which values pass them.
    pub fn copies(&self, arc: Arc) -> Vec<NodeId> {
        match self.direction {
            Direction::Forward => self.program.copies(arc.from, arc.to).collect(),
            Direction::Backward => self.program.copies(arc.to, arc.from).rev().collect(),
        }
    }

    /// The blocks and the arcs, numbered so that the first in source order has the highest slot.
    pub fn source_slots(&self) -> &(Slots<NodeId>, Slots<usize>) {
        self.source_slots.get_or_init(|| {
            let procedures = self.program.procedures.len();
            let nodes = &self.program.nodes;
            let backward =
                nodes.ids().rev().map(|node| NodeId::new(self.rank(node))).map(|node| (nodes[node].scope, node));
            let arcs =
                ids(procedures).flat_map(|procedure| self.owned.of(procedure).rev().map(move |arc| (procedure, arc)));
            (Slots::new(procedures, nodes.len(), backward), Slots::new(procedures, self.arcs.len(), arcs))
        })
    }

    /// The call that values enter from this block.
    #[inline]
    pub fn site_at(&self, node: NodeId) -> Option<SiteId> {
        if self.made.is_empty() {
            return None;
        }
        match (self.direction, self.program.opening(node), self.program.closing(node)) {
            (Direction::Forward, _, Block::Call(site)) | (Direction::Backward, Block::Return(site), _) => Some(*site),
            _ => None,
        }
    }

    /// The arc as the textbook writes it: `(1,2)`, or `(4;1)` between procedures.
    pub fn arc_text(&self, arc: usize) -> String {
        let Arc { from, to, kind } = self.arcs[arc];
        self.program.edge_text(from, to, matches!(kind, ArcKind::Enter(_) | ArcKind::Leave(_)))
    }

    /// Blocks that cut every cycle: the loop heads, then the entries and exits that still lie on one.
    pub fn heads(&self) -> IndexVec<NodeId, bool> {
        let mut cut = self.program.nodes.map(|node| node.is_loop_head);
        if self.program.has_procedures() {
            for gate_of in [Procedure::entry, Procedure::exit] {
                let cyclic = on_cycles(&self.dependents, &cut);
                for gate in self.program.procedures.iter().skip(1).map(gate_of) {
                    cut[gate] |= cyclic[gate];
                }
            }
        }
        cut
    }
}
