//! The flow graph of lazy code motion: the statements, and a block on each edge into a join.
//!
//! Those blocks are not put into the program. One becomes a statement only if a computation is placed in it.

use crate::analysis::motion::{Barrier, Motion};
use crate::base::index::{IndexVec, index_type};
use crate::base::lists::Lists;
use crate::flow::body::{StmtId, Target};
use crate::flow::{MAIN, Statements};

index_type! {
    /// Numbered in the order of the text, with each edge after its source.
    BlockId
}

#[derive(Clone, Copy)]
pub enum Place {
    Statement(StmtId),
    /// Without a source, it is the edge by which the program starts.
    Edge(Option<StmtId>, StmtId),
}

impl Place {
    /// The statement itself, or the one that the edge leaves. For the start of the program, it is the first.
    pub fn source(self) -> StmtId {
        let (Self::Statement(id) | Self::Edge(Some(id), _) | Self::Edge(None, id)) = self;
        id
    }
}

pub struct Node {
    pub place: Place,
    pub barrier: Barrier,
    /// No edge leads to a lower rank.
    pub rank: usize,
    pub is_in_loop: bool,
    /// Whether the run may end after it.
    pub is_final: bool,
}

pub struct Graph {
    pub blocks: IndexVec<BlockId, Node>,
    pub successors: Lists<BlockId, BlockId>,
    pub predecessors: Lists<BlockId, BlockId>,
    /// `None` for a statement that no path reaches.
    pub block_of: IndexVec<StmtId, Option<BlockId>>,
}

impl Graph {
    pub fn new(program: &Statements, motion: &Motion, unreachable: &[StmtId]) -> Self {
        let body = program.body();
        let mut is_reached: IndexVec<StmtId, bool> = body.ids().map(|_| true).collect();
        for &id in unreachable {
            is_reached[id] = false;
        }
        let mut blocks: IndexVec<BlockId, Node> = IndexVec::default();
        let mut block_of = is_reached.map(|_| None);
        let mut edges = Vec::new();
        let mut to_statements = Vec::new();
        let on_edge = |from: Option<StmtId>, to: StmtId| Node {
            place: Place::Edge(from, to),
            barrier: from.map_or(Barrier::Open, |from| motion.barrier_on(from, to)),
            rank: motion.rank[from.unwrap_or(to)],
            is_in_loop: from.is_some_and(|from| motion.rank[from] == motion.rank[to]),
            is_final: false,
        };
        for id in body.order().filter(|&id| is_reached[id]) {
            if body.procedures()[MAIN].entry == id && motion.needs_block(None, id) {
                to_statements.push((blocks.push(on_edge(None, id)), id));
            }
            let terminator = &body[id].terminator;
            let own = blocks.push(Node {
                place: Place::Statement(id),
                barrier: motion.barrier(id),
                rank: motion.rank[id],
                is_in_loop: motion.is_in_loop[id],
                is_final: terminator.exits().any(|(_, to)| to == Target::End),
            });
            block_of[id] = Some(own);
            let mut targets: Vec<StmtId> = terminator.successors().collect();
            targets.sort_unstable();
            targets.dedup();
            for to in targets {
                if motion.needs_block(Some(id), to) {
                    let between = blocks.push(on_edge(Some(id), to));
                    edges.push((own, between));
                    to_statements.push((between, to));
                } else {
                    blocks[own].barrier = blocks[own].barrier.max(motion.barrier_on(id, to));
                    to_statements.push((own, to));
                }
            }
        }
        edges.extend(to_statements.into_iter().filter_map(|(from, to)| Some((from, block_of[to]?))));
        Self {
            successors: Lists::new(blocks.len(), edges.iter().copied()),
            predecessors: Lists::new(blocks.len(), edges.iter().map(|&(from, to)| (to, from))),
            blocks,
            block_of,
        }
    }
}
