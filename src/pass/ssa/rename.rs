//! Renames, in a walk down the dominator tree. Each variable has a stack of names: an assignment pushes a new one, a use
//! takes the top, and the names of a block are popped once all that it dominates is done.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::blocks::Blocks;
use super::board::Renaming;
use crate::base::index::IndexVec;
use crate::base::text::join_some;
use crate::flow::body::StmtId;
use crate::flow::{Block, Expr, MAIN, NodeId, VarId};
use crate::pass::{EditKind, Reason, Work};

/// A join with more ways in gets one edit for them all, since each edit holds its whole text.
const MOST_WAYS: usize = 16;
/// How many names a reason lists.
const LISTED: usize = 4;

struct Walk<'a> {
    blocks: &'a Blocks,
    is_renamed: &'a IndexVec<VarId, bool>,
    stacks: IndexVec<VarId, Vec<VarId>>,
    /// The blocks from the root to the current one, each with the variables that it has pushed a name for.
    path: Vec<(NodeId, Vec<VarId>)>,
    /// The name of each statement of φs' block, and how many of its ways in have their operands.
    joins: FxHashMap<StmtId, (NodeId, usize)>,
    board: Renaming,
}

/// The statements in `closing` keep their targets.
pub fn run(
    work: &mut Work,
    blocks: &Rc<Blocks>,
    phis: &FxHashMap<NodeId, StmtId>,
    is_renamed: &IndexVec<VarId, bool>,
    closing: &[StmtId],
) {
    let head = |block: NodeId| phis.get(&block).copied().unwrap_or(blocks.first(block));
    let joins = blocks.preorder.iter().filter(|&&block| !work.editor[head(block)].op.phis().is_empty());
    let mut walk = Walk {
        blocks,
        is_renamed,
        stacks: is_renamed.map(|_| Vec::new()),
        path: Vec::new(),
        joins: joins.map(|&block| (head(block), (block, 0))).collect(),
        board: Renaming::new(blocks, is_renamed, phis.iter().map(|(&block, &id)| (block, work.editor[id].label))),
    };
    let start = work.editor.procedures()[MAIN].entry;
    if !blocks.program.statements().body().contains(start) {
        walk.joins.entry(head(blocks.program.init)).and_modify(|(_, done)| *done += 1);
    }
    for &block in &blocks.preorder {
        walk.enter(work, block, head(block));
        let new = phis.get(&block).copied().filter(|&id| id != blocks.first(block));
        for id in new.into_iter().chain(blocks.statements(block)) {
            walk.statement(work, id, closing.binary_search(&id).is_ok());
            for to in work.editor[id].terminator.successors().collect::<std::collections::BTreeSet<_>>() {
                walk.operands(work, id, to, block);
            }
        }
    }
}

/// `i_2, s_3 and t_1`
fn listed(work: &Work, variables: impl Iterator<Item = VarId>) -> String {
    let mut names: Vec<String> = variables.map(|variable| work.name(variable)).collect();
    names.sort_unstable();
    match &names[..] {
        [most @ .., last] if (2..=LISTED).contains(&names.len()) => format!("{} and {last}", most.join(", ")),
        _ => join_some(names, ", ", LISTED),
    }
}

impl Walk<'_> {
    fn top(&self, variable: VarId) -> VarId {
        self.stacks.get(variable).and_then(|stack| stack.last()).copied().unwrap_or(variable)
    }

    /// The variables in the expressions that are renamed, each once.
    fn renamed_in<'e>(&self, expressions: impl Iterator<Item = &'e Expr>) -> Vec<VarId> {
        let mut found = Vec::new();
        for expr in expressions {
            expr.each_name(|&name| found.extend(Some(name).filter(|&name| self.is_renamed.get(name) == Some(&true))));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// `i_2 and s_3 are on top of their stacks`
    fn tops(&self, work: &Work, variables: &[VarId]) -> String {
        let names = listed(work, variables.iter().map(|&variable| self.top(variable)));
        if variables.len() == 1 {
            format!("{names} is on top of its stack")
        } else {
            format!("{names} are on top of their stacks")
        }
    }

    fn show(&self, work: &mut Work, block: NodeId, variable: Option<VarId>, edge: Option<(u32, u32)>) {
        work.display(self.board.at(block, variable, edge));
    }

    /// Leaves the blocks that do not dominate this one.
    fn enter(&mut self, work: &mut Work, block: NodeId, head: StmtId) {
        let parent = self.blocks.tree.idom[block];
        let mut popped = Vec::new();
        while let Some((_, pushed)) = self.path.pop_if(|(last, _)| Some(*last) != parent) {
            for variable in pushed.into_iter().rev() {
                popped.extend(self.stacks[variable].pop());
                self.board.pop();
            }
        }
        self.path.push((block, Vec::new()));
        if let Some(parent) = parent.filter(|_| !popped.is_empty()) {
            self.show(work, block, None, None);
            work.look(head, |work| {
                let names = listed(work, popped.into_iter());
                let (parent, block) = (self.blocks.name(parent), self.blocks.name(block));
                Reason::new(format!("the walk goes back up to {parent} and pops {names}; next is its child {block}"))
            });
        }
    }

    fn statement(&mut self, work: &mut Work, id: StmtId, keeps_target: bool) {
        let Some(&(block, _)) = self.path.last() else { return };
        let op = &work.editor[id].op;
        let read = if op.phis().is_empty() { self.renamed_in(op.expressions()) } else { Vec::new() };
        let changed: Vec<VarId> = read.iter().copied().filter(|&variable| self.top(variable) != variable).collect();
        let written: Vec<VarId> = op.written().filter(|&target| self.is_renamed[target] && !keeps_target).collect();
        if changed.is_empty() && written.is_empty() {
            if let Some(&variable) = read.first() {
                self.show(work, block, Some(variable), None);
                let because = Reason::new(format!("{} still has its value from the start", work.name(variable)));
                if keeps_target {
                    return work.replace(id, Block::Skip.into(), because);
                }
                work.look(id, |_| because);
            }
            return;
        }
        let before = work.editor.text(id);
        let mut reasons = Vec::new();
        if !changed.is_empty() {
            reasons.push(self.tops(work, &changed));
            work.editor.rename_reads(id, None, |variable| self.top(variable));
        }
        if !written.is_empty() {
            work.editor.rename_targets(id, |editor, target| {
                if !self.is_renamed[target] {
                    return target;
                }
                let version = editor.add_version(target);
                self.stacks[target].push(version);
                self.board.push(target, editor.name(version));
                version
            });
            let names = listed(work, written.iter().map(|&target| self.top(target)));
            reasons.push(format!(
                "the new {} pushed",
                if written.len() == 1 { format!("name {names} is") } else { format!("names {names} are") }
            ));
        }
        self.show(work, block, written.first().or(changed.first()).copied(), None);
        work.record(EditKind::Replace, id, Some(before), Reason::new(reasons.join(", and ")));
        if let Some((_, pushed)) = self.path.last_mut() {
            pushed.extend(written);
        }
    }

    /// Fills in the operands that the φs at `to` have for the way from a block's last statement.
    fn operands(&mut self, work: &mut Work, from: StmtId, to: StmtId, block: NodeId) {
        let Some((join, done)) = self.joins.get_mut(&to) else { return };
        *done += 1;
        let ways = work.editor.predecessors(to).len();
        let (join, is_last) = (self.blocks.name(*join), *done == ways);
        let operands = work.editor[to].op.phis().iter().flat_map(|phi| &phi.operands);
        let mut read = self.renamed_in(operands.filter(|(own, _)| *own == from).map(|(_, value)| value));
        read.retain(|&variable| self.top(variable) != variable);
        let before = (if ways > MOST_WAYS { is_last } else { !read.is_empty() }).then(|| work.editor.text(to));
        work.editor.rename_reads(to, Some(from), |variable| self.top(variable));
        if before.is_some() {
            let because = match ways > MOST_WAYS {
                true => format!("each of the {ways} ways into {join} has brought the tops of its stacks"),
                false => format!("on the way from {} to {join}, {}", self.blocks.name(block), self.tops(work, &read)),
            };
            self.show(work, block, read.first().copied(), Some((work.editor[from].label, work.editor[to].label)));
            work.record(EditKind::Replace, to, before, Reason::new(because));
        }
    }
}
