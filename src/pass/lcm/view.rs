//! The sets of one expression, in words and on the board.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::equations::{Sets, Word};
use super::graph::{BlockId, Graph, Place};
use crate::base::text::join_some;
use crate::flow::body::StmtId;
use crate::flow::{ProcId, Statements};
use crate::pass::{Board, Table};

/// How many places a reason lists.
const LISTED: usize = 6;

/// Picks one of the sets at a block.
type Set = fn(&Sets) -> Word;

/// Which places the graph marks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marks {
    Earliest,
    Latest,
    Both,
}

/// What the four analyses have found for a batch of expressions.
pub struct Solved {
    program: Rc<Statements>,
    graph: Rc<Graph>,
    /// Sorted.
    blocks: Vec<(BlockId, Sets)>,
    /// Those of them where something is earliest or latest.
    places: Vec<(BlockId, Sets)>,
}

impl Solved {
    pub fn new(program: &Rc<Statements>, graph: &Rc<Graph>, blocks: Vec<(BlockId, Sets)>) -> Self {
        let places = blocks.iter().filter(|(_, sets)| sets.earliest | sets.latest != 0).copied().collect();
        Self { program: program.clone(), graph: graph.clone(), blocks, places }
    }
}

#[derive(Clone)]
pub struct View {
    pub solved: Rc<Solved>,
    /// The expression's bit.
    pub bit: Word,
    pub text: String,
    pub scope: ProcId,
}

impl View {
    pub fn place(&self, block: BlockId) -> Place {
        self.solved.graph.blocks[block].place
    }

    pub fn has(&self, block: BlockId, set: Set) -> bool {
        let blocks = &self.solved.blocks;
        blocks.binary_search_by_key(&block, |&(own, _)| own).is_ok_and(|at| set(&blocks[at].1) & self.bit != 0)
    }

    /// The blocks in a `set` that is a part of earliest ∪ latest.
    pub fn places(&self, set: Set) -> impl Iterator<Item = BlockId> {
        self.solved.places.iter().filter(move |(_, sets)| set(sets) & self.bit != 0).map(|&(block, _)| block)
    }

    /// `3`, or `3→5` for the block on an edge.
    pub fn name(&self, block: BlockId) -> String {
        let label = |id: StmtId| self.solved.program.body()[id].label;
        match self.place(block) {
            Place::Statement(id) => label(id).to_string(),
            Place::Edge(Some(from), to) => format!("{}→{}", label(from), label(to)),
            Place::Edge(None, to) => format!("start→{}", label(to)),
        }
    }

    pub fn list(&self, set: Set) -> String {
        join_some(self.places(set).map(|block| self.name(block)), ", ", LISTED)
    }

    /// `filled` has the labels of the first and the last statement that have been put into a block.
    pub fn board(&self, marks: Marks, current: BlockId, filled: &BTreeMap<BlockId, (u32, u32)>) -> Board {
        let mut board = Board { tables: vec![self.table(marks, current)], ..Board::default() };
        let label = |id: StmtId| self.solved.program.body()[id].label;
        let mut tags = BTreeMap::<u32, Vec<String>>::new();
        for block in self.places(|sets| sets.earliest | sets.latest) {
            let is_earliest = marks != Marks::Latest && self.has(block, |sets| sets.earliest);
            let is_latest = marks != Marks::Earliest && self.has(block, |sets| sets.latest);
            let word = match (is_earliest, is_latest) {
                (true, true) => "earliest, latest",
                (true, false) => "earliest",
                (false, true) => "latest",
                (false, false) => continue,
            };
            let (at, tag) = match (self.place(block), filled.get(&block).copied()) {
                (Place::Statement(id), new) => (new.map_or(label(id), |(first, _)| first), word.to_string()),
                (Place::Edge(from, to), Some((first, last))) => {
                    board.lit.extend(from.map(|from| (label(from), first)).into_iter().chain([(last, label(to))]));
                    (first, word.to_string())
                }
                (Place::Edge(Some(from), to), None) => {
                    board.lit.push((label(from), label(to)));
                    (label(from), format!("{word} →{}", label(to)))
                }
                (Place::Edge(None, to), None) => (label(to), format!("{word} start→")),
            };
            tags.entry(at).or_default().push(tag);
        }
        board.tags = tags.into_iter().map(|(label, words)| (label, words.join("; "))).collect();
        board
    }

    /// A row for each block of the procedure at which some set has the expression.
    fn table(&self, marks: Marks, current: BlockId) -> Table {
        let columns: [(&str, Set); 6] = [
            ("anticipated", |sets| sets.anticipated),
            ("available", |sets| sets.available),
            ("earliest", |sets| sets.earliest),
            ("postponable", |sets| sets.postponable),
            ("latest", |sets| sets.latest),
            ("used", |sets| sets.used),
        ];
        let known = if marks == Marks::Earliest { 3 } else { columns.len() };
        let header = ["block"].into_iter().chain(columns.map(|(name, _)| name)).map(String::from).collect();
        let mut table = Table { title: self.text.clone(), header, ..Table::default() };
        for &(block, sets) in &self.solved.blocks {
            let is_empty = columns.iter().all(|(_, set)| set(&sets) & self.bit == 0);
            if is_empty || self.solved.program.body()[self.place(block).source()].scope != self.scope {
                continue;
            }
            if current == block {
                table.current = Some(table.rows.len());
            }
            let mut row = vec![self.name(block)];
            row.extend(
                columns[..known].iter().map(|&(_, set)| if self.has(block, set) { "●" } else { "·" }.to_string()),
            );
            row.resize(1 + columns.len(), String::new());
            table.rows.push(row);
        }
        table
    }
}
