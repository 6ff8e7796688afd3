//! Where each loop writes what.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use crate::flow::forest::{Forest, LoopId};
use crate::flow::{Block, Expr, MAIN, NodeId, Statements, VarId};

/// A search for a definition gives up after so many statements, and takes it that there are several.
const FURTHEST: usize = 500;

/// What can be read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Variable(VarId),
    /// All of `M`.
    Memory,
    /// All that a pointer reaches and the writer cannot name: allocated cells, and the variables of its callers.
    Elsewhere,
}

impl Cell {
    /// What holds the variable's value.
    pub fn of(program: &Statements, variable: VarId) -> impl Iterator<Item = Self> + use<> {
        let is_exposed = program.variables.get(variable).is_some_and(|own| own.escapes && own.scope != MAIN);
        [Self::Variable(variable)].into_iter().chain(is_exposed.then_some(Self::Elsewhere))
    }

    pub fn read_by(program: &Statements, expr: &Expr) -> Vec<Self> {
        let mut cells = Vec::new();
        program.each_read(expr, |&variable| cells.extend(Self::of(program, variable)));
        expr.walk(&mut |part| match part {
            Expr::Load(_) => cells.push(Self::Memory),
            Expr::Deref(_, load) if program.pointees(*load).elsewhere => cells.push(Self::Elsewhere),
            _ => {}
        });
        cells
    }
}

/// Where a value is read. An operand of φ is read after the statement that control comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    At(NodeId),
    After(NodeId),
}

/// Each write with the innermost loop round it. Sorted so, the writes of one cell in one loop stand together.
#[derive(Clone)]
pub struct Definitions(BTreeSet<(Cell, Option<LoopId>, NodeId)>);

impl Definitions {
    /// A call in a loop writes what its callee may. The others are not looked into.
    pub fn new(program: &Statements, forest: &Forest) -> Self {
        let mut effects = program.procedures.map(|_| None);
        let mut writes = Vec::new();
        for &node in &forest.order {
            let mut variables: Vec<VarId> = program.mentions.definitions.of(node).collect();
            variables.extend(program.weak_targets(node));
            let mut stores = program.writes_memory(node);
            let mut writes_elsewhere = program.writes_elsewhere(node);
            match *program.block(node) {
                Block::Phi(ref phi) => variables.push(phi.target),
                Block::Return(site) if forest.innermost[node].is_some() => {
                    let callee = program.sites[site].callee;
                    let effects = effects[callee].get_or_insert_with(|| program.effects(callee));
                    variables.extend(&effects.assigned);
                    stores |= effects.stores;
                    writes_elsewhere |= effects.writes_elsewhere;
                }
                _ => {}
            }
            let others = stores.then_some(Cell::Memory).into_iter().chain(writes_elsewhere.then_some(Cell::Elsewhere));
            let cells = variables.into_iter().map(Cell::Variable).chain(others);
            writes.extend(cells.map(|cell| (cell, forest.innermost[node], node)));
        }
        Self(writes.into_iter().collect())
    }

    /// The statements of a loop that may write the cell.
    pub fn within(&self, forest: &Forest, own: LoopId, cell: Cell) -> impl Iterator<Item = NodeId> + use<'_> {
        let loops = forest.within(own);
        let first = |id: LoopId| (cell, Some(id), NodeId::default());
        self.0.range(first(loops.start)..first(loops.end)).map(|&(_, _, node)| node)
    }

    /// Notes that an assignment now writes `variable`, and that `home` is its innermost loop.
    pub fn moved(&mut self, forest: &Forest, node: NodeId, old: VarId, variable: VarId, home: Option<LoopId>) {
        self.0.remove(&(Cell::Variable(old), forest.innermost[node], node));
        self.0.insert((Cell::Variable(variable), home, node));
    }

    /// The statement that is the last to write any of the cells on every path from `start` to the use, if there is one.
    pub fn last(
        &self,
        program: &Statements,
        forest: &Forest,
        cells: &[Cell],
        start: NodeId,
        at: Use,
    ) -> Option<NodeId> {
        let mut pending: VecDeque<NodeId> = match at {
            Use::At(node) if node == start => return None,
            Use::At(node) => forest.predecessors(node).collect(),
            Use::After(node) => VecDeque::from([node]),
        };
        let mut seen = FxHashSet::default();
        let mut found = None;
        while let Some(node) = pending.pop_front() {
            let home = forest.innermost[node];
            if !seen.insert(node) {
                continue;
            } else if cells.iter().any(|&cell| self.0.contains(&(cell, home, node))) {
                if found.replace(node).is_some() {
                    return None;
                }
                continue;
            }
            let is_unknown = home.is_none() && matches!(program.block(node), Block::Return(_));
            if is_unknown || node == start || seen.len() > FURTHEST {
                return None;
            }
            pending.extend(forest.predecessors(node));
        }
        found
    }
}
