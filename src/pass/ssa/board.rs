//! What `ssa` shows: the dominator tree, first with the frontiers and then with the stacks.
//!
//! All steps share one log, and a step's board is drawn from a place in it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::blocks::Blocks;
use crate::base::index::IndexVec;
use crate::base::text::{join, join_some};
use crate::flow::{NodeId, VarId};
use crate::pass::{Board, Table};

/// Deeper levels of the tree are not indented any further.
const DEEPEST: usize = 8;

/// The tree in a first column, and whatever `cells` has for each block.
fn tree(
    blocks: &Blocks,
    title: &str,
    header: &[&str],
    current: NodeId,
    cells: impl Fn(NodeId) -> Vec<String>,
) -> Table {
    let scope = blocks.program.scope(current);
    let lines = blocks.preorder.iter().copied().zip(blocks.tree.drawn(&blocks.program, DEEPEST));
    let lines: Vec<_> = lines.filter(|&(block, _)| blocks.program.scope(block) == scope).collect();
    Table {
        title: title.to_string(),
        header: header.iter().map(|name| name.to_string()).collect(),
        current: lines.iter().position(|&(block, _)| block == current),
        rows: lines.into_iter().map(|(block, line)| [vec![line], cells(block)].concat()).collect(),
    }
}

/// Each block's name at its first statement. `heads` has the labels of the new φs.
fn names(blocks: &Blocks, heads: &FxHashMap<NodeId, u32>) -> Vec<(u32, String)> {
    let body = blocks.program.statements().body();
    let starting =
        blocks.preorder.iter().filter(|&&block| blocks.statements(block).next() == Some(blocks.first(block)));
    starting
        .map(|block| (heads.get(block).copied().unwrap_or(body[blocks.first(*block)].label), blocks.name(*block)))
        .collect()
}

/// A φ's block, variable and label.
type Placed = (NodeId, Rc<str>, u32);

pub struct Placing {
    blocks: Rc<Blocks>,
    log: Rc<RefCell<Vec<Placed>>>,
    variable: Rc<str>,
    assigning: Rc<[NodeId]>,
}

impl Placing {
    pub fn new(blocks: &Rc<Blocks>) -> Self {
        Self { blocks: blocks.clone(), log: Rc::default(), variable: Rc::default(), assigning: Rc::default() }
    }

    pub fn start(&mut self, variable: &str, assigning: Vec<NodeId>) {
        self.variable = variable.into();
        self.assigning = assigning.into();
    }

    pub fn visit(&self, join: NodeId, cause: NodeId, label: Option<u32>) -> impl Fn() -> Board + use<> {
        self.log.borrow_mut().extend(label.map(|label| (join, self.variable.clone(), label)));
        let (blocks, log, length) = (self.blocks.clone(), self.log.clone(), self.log.borrow().len());
        let (variable, assigning) = (self.variable.clone(), self.assigning.clone());
        move || {
            let mut phis = blocks.frontiers.map(|_| Vec::new());
            let mut heads = FxHashMap::default();
            for (block, name, label) in &log.borrow()[..length] {
                heads.entry(*block).or_insert(*label);
                phis[*block].push(name.clone());
            }
            let cells = |block: NodeId| {
                vec![
                    if assigning.binary_search(&block).is_ok() { "●" } else { "" }.to_string(),
                    join_some(blocks.frontiers[block].iter().map(|&join| blocks.name(join)), " ", 4),
                    join_some(&phis[block], " ", 8),
                ]
            };
            let table = tree(&blocks, "Dominator tree", &["block", &format!("{variable} :="), "DF", "φ"], cause, cells);
            // The edges on which the cause's dominance ends.
            let body = blocks.program.statements().body();
            let head = heads.get(&join).copied().unwrap_or(body[blocks.first(join)].label);
            let ways = blocks.tree.predecessors(join).filter(|&from| blocks.tree.dominates(cause, from));
            let lit = ways
                .map(|from| (body[blocks.program.statements().id(blocks.program.ends(from).1)].label, head))
                .collect();
            Board { tables: vec![table], tags: names(&blocks, &heads), lit, ..Board::default() }
        }
    }
}

/// A name that was pushed, and the place in the log of the one that was on top of all stacks then.
struct Push {
    variable: VarId,
    name: String,
    below: Option<usize>,
}

pub struct Renaming {
    blocks: Rc<Blocks>,
    /// Those that are renamed, by name.
    variables: Rc<[VarId]>,
    heads: Rc<FxHashMap<NodeId, u32>>,
    log: Rc<RefCell<Vec<Push>>>,
    top: Option<usize>,
}

impl Renaming {
    pub fn new(
        blocks: &Rc<Blocks>,
        is_renamed: &IndexVec<VarId, bool>,
        heads: impl Iterator<Item = (NodeId, u32)>,
    ) -> Self {
        let variables =
            blocks.program.alphabet.iter().copied().filter(|&id| is_renamed.get(id) == Some(&true)).collect();
        Self { blocks: blocks.clone(), variables, heads: Rc::new(heads.collect()), log: Rc::default(), top: None }
    }

    pub fn push(&mut self, variable: VarId, name: String) {
        self.log.borrow_mut().push(Push { variable, name, below: self.top });
        self.top = Some(self.log.borrow().len() - 1);
    }

    pub fn pop(&mut self) {
        self.top = self.top.and_then(|top| self.log.borrow()[top].below);
    }

    pub fn at(&self, block: NodeId, variable: Option<VarId>, edge: Option<(u32, u32)>) -> impl Fn() -> Board + use<> {
        let (blocks, variables, heads) = (self.blocks.clone(), self.variables.clone(), self.heads.clone());
        let (log, top) = (self.log.clone(), self.top);
        move || {
            let log = log.borrow();
            let body = blocks.program.statements().body();
            let mut stacks: FxHashMap<VarId, Vec<&str>> = FxHashMap::default();
            for at in std::iter::successors(top, |&at| log[at].below) {
                stacks.entry(log[at].variable).or_default().push(&log[at].name);
            }
            let own: Vec<VarId> =
                variables.iter().copied().filter(|&id| body[id].scope == blocks.program.scope(block)).collect();
            // The top comes first, so that a narrow pane cuts off what matters least.
            let row =
                |id: &VarId| vec![join(stacks.get(id).into_iter().flatten().take(8).chain([&&*body.name(*id)]), " ")];
            let stacks = Table {
                title: "Stacks, top first".to_string(),
                header: vec![String::new()],
                rows: own.iter().map(row).collect(),
                current: own.iter().position(|&id| Some(id) == variable),
            };
            let tables = vec![tree(&blocks, "Dominator tree", &[""], block, |_| Vec::new()), stacks];
            Board { tables, tags: names(&blocks, &heads), lit: Vec::from_iter(edge), ..Board::default() }
        }
    }
}
