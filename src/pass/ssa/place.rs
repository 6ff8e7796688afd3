//! Places the φs: a variable needs one in the frontier of each block that assigns it, and that φ assigns it too.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Blocks;
use super::board::Placing;
use super::mentions::Mentions;
use super::variables::Variables;
use crate::base::index::IndexVec;
use crate::base::text::join_some;
use crate::flow::body::StmtId;
use crate::flow::{Block, MAIN, NodeId, VarId};
use crate::pass::{EditKind, Reason, Work};

/// A block in the iterated frontier of a variable's assignments.
#[derive(Clone, Copy)]
pub struct Site {
    pub variable: VarId,
    pub join: NodeId,
    /// The block in whose frontier it is.
    pub cause: NodeId,
    /// False if the form is pruned, and the variable is dead there.
    pub has_phi: bool,
}

/// Nothing reads a φ at the very end of a procedure, so there is no site there.
pub fn sites(blocks: &Blocks, mentions: &Mentions, variable: VarId, is_pruned: bool) -> Vec<Site> {
    let mut found = mentions.iterated_frontier(blocks, variable);
    found.retain(|&(join, _)| !matches!(blocks.program.opening(join), Block::Exit));
    let range = (is_pruned && !found.is_empty()).then(|| mentions.range(blocks, variable));
    let is_live = |join: NodeId| range.as_ref().is_none_or(|range| range.is_live_before(blocks.program.ends(join).0));
    found.into_iter().map(|(join, cause)| Site { variable, join, cause, has_phi: is_live(join) }).collect()
}

impl Site {
    /// `B2 ∈ DF(B5) = {B2}, and B5 assigns i`
    pub fn cause(&self, blocks: &Blocks, mentions: &Mentions) -> String {
        let name = blocks.program.statements().body().name(self.variable);
        let frontier = join_some(blocks.frontiers[self.cause].iter().map(|&block| blocks.name(block)), ", ", 6);
        let cause = blocks.name(self.cause);
        let block = |node: NodeId| blocks.program.node_with(node);
        let deed = match mentions.definitions[self.variable].binary_search_by_key(&self.cause, |at| block(at.node())) {
            Ok(_) => format!("{cause} assigns {name}"),
            Err(_) => format!("two values of {name} meet in {cause}"),
        };
        format!("{} ∈ DF({cause}) = {{{frontier}}}, and {deed}", blocks.name(self.join))
    }
}

/// Returns the statement of φs that each join has now.
pub fn run(
    work: &mut Work,
    blocks: &Rc<Blocks>,
    mentions: &Mentions,
    is_renamed: &IndexVec<VarId, bool>,
) -> FxHashMap<NodeId, StmtId> {
    let program = blocks.program.statements();
    let written: FxHashSet<(StmtId, VarId)> = program
        .body()
        .order()
        .flat_map(|id| program.body()[id].op.phis().iter().map(move |phi| (id, phi.target)))
        .collect();
    let mut phis = FxHashMap::default();
    let mut placed = Vec::new();
    let mut board = Placing::new(blocks);
    for &variable in program.alphabet.iter().filter(|&&variable| is_renamed.get(variable) == Some(&true)) {
        let name = work.name(variable);
        board.start(&name, mentions.assigning(blocks, variable));
        for site in sites(blocks, mentions, variable, work.argument == "pruned") {
            let first = blocks.first(site.join);
            if written.contains(&(first, variable)) {
                continue;
            }
            if !site.has_phi {
                work.display(board.visit(site.join, site.cause, None));
                work.look(first, |_| {
                    let (cause, join) = (site.cause(blocks, mentions), blocks.name(site.join));
                    Reason::new(format!("{cause}, but {name} is not live at the start of {join}, and needs no φ there"))
                });
                continue;
            }
            if work.editor.procedures()[MAIN].entry == first {
                let start = work.editor.insert_start();
                let because = format!(
                    "the start is one of the ways into {}, and a φ must tell them apart",
                    blocks.name(site.join)
                );
                work.record(EditKind::Insert, start, None, Reason::new(because));
            }
            let join = phis.get(&site.join).copied().unwrap_or(first);
            let join = work.editor.insert_phi(join, variable, &ways_into(work, blocks, join));
            let label = work.editor[join].op.phis().last().map(|phi| phi.label);
            work.display(board.visit(site.join, site.cause, label));
            work.record_phi(join, Reason::new(site.cause(blocks, mentions)));
            phis.insert(site.join, join);
            placed.push((site.join, name.clone()));
        }
    }
    placed.sort_unstable();
    let facts = placed.into_iter().map(|(join, name)| format!("({},{name})", blocks.name(join)));
    work.done.findings.push(("phis", facts.collect()));
    phis
}

/// As the φs there have them, or else in the order of the text.
fn ways_into(work: &Work, blocks: &Blocks, join: StmtId) -> Vec<StmtId> {
    if let Some(phi) = work.editor[join].op.phis().first() {
        return phi.operands.iter().map(|&(from, _)| from).collect();
    }
    let program = blocks.program.statements();
    let mut ways = work.editor.predecessors(join).to_vec();
    ways.sort_unstable_by_key(|&from| program.body().contains(from).then(|| program.nodes_of(from).0));
    ways
}

/// A run chooses among the guards that hold, so no φ can stand before one.
pub fn keep_off_guards(variables: &mut Variables, blocks: &Blocks, mentions: &Mentions) {
    let body = blocks.program.statements().body();
    let choices = body.order().filter(|&id| body[id].terminator.is_choice());
    let is_assume = |id: &StmtId| matches!(body[*id].op.block(), Some(Block::Assume(_)));
    let guards = choices.flat_map(|id| body[id].terminator.successors()).filter(is_assume);
    let joins: FxHashSet<_> =
        guards.map(|id| blocks.of(id)).filter(|&block| blocks.tree.predecessors(block).len() > 1).collect();
    for variable in variables.obstacles.ids().filter(|_| !joins.is_empty()) {
        if mentions.iterated_frontier(blocks, variable).iter().any(|(join, _)| joins.contains(join)) {
            variables.obstacles[variable].get_or_insert("its φ would stand before a guard");
        }
    }
}
