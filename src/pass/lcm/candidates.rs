//! The expressions that may move, where they are computed, and what each block does to them.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::equations::{Local, Word};
use super::graph::{BlockId, Graph, Place};
use crate::analysis::bit_vector::FactId;
use crate::analysis::motion::{Barrier, Motion, can_fail, each_certain};
use crate::analysis::subexpressions::{Input, Subexpressions, each_change};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::flow::body::StmtId;
use crate::flow::{Block, Effects, Expr, ProcId, Statements};

/// An expression in one procedure.
pub struct Candidate<'a> {
    pub expr: &'a Expr,
    pub scope: ProcId,
    fact: FactId,
    pub height: usize,
    /// How often each statement computes it. That changes when a larger expression round it moves.
    pub sites: BTreeMap<(BlockId, StmtId), usize>,
}

impl Candidate<'_> {
    /// Whether no run can compute it twice.
    pub fn is_alone(&self, graph: &Graph) -> bool {
        self.sites.values().sum::<usize>() <= 1 && self.sites.keys().all(|&(block, _)| !graph.blocks[block].is_in_loop)
    }
}

pub struct Candidates<'a> {
    program: &'a Statements,
    expressions: Subexpressions,
    /// In the order of the text.
    pub all: Vec<Candidate<'a>>,
    numbers: FxHashMap<(ProcId, &'a Expr), usize>,
    effects: IndexVec<ProcId, OnceCell<Effects>>,
}

fn height(expr: &Expr) -> usize {
    1 + expr.operands().map(height).max().unwrap_or(0)
}

impl<'a> Candidates<'a> {
    pub fn new(program: &'a Rc<Statements>, motion: &'a Motion, graph: &Graph) -> Result<Self> {
        let expressions = Subexpressions::new(program, true)?;
        let mut all = Vec::new();
        let mut numbers = FxHashMap::default();
        for (block, node) in graph.blocks.enumerated() {
            let Place::Statement(id) = node.place else { continue };
            let scope = program.body()[id].scope;
            for expr in motion.computed(id) {
                let Some(fact) = expressions.number(expr) else { continue };
                let number = *numbers.entry((scope, expr)).or_insert_with(|| {
                    all.push(Candidate { expr, scope, fact, height: height(expr), sites: BTreeMap::new() });
                    all.len() - 1
                });
                *all[number].sites.entry((block, id)).or_default() += 1;
            }
        }
        Ok(Self { program, expressions, all, numbers, effects: program.procedures.map(|_| OnceCell::new()) })
    }

    /// Notes that a statement now computes the operands of a candidate so many times more, or less.
    pub fn count_operands(&mut self, number: usize, site: (BlockId, StmtId), change: isize) {
        let Candidate { expr, scope, .. } = self.all[number];
        for operand in expr.operands() {
            each_certain(operand, &mut |part| {
                let Some(&inner) = self.numbers.get(&(scope, part)) else { return };
                let sites = &mut self.all[inner].sites;
                match sites.get(&site).unwrap_or(&0).saturating_add_signed(change) {
                    0 => sites.remove(&site),
                    count => sites.insert(site, count),
                };
            });
        }
    }
}

/// As many candidates as a word has bits, none of which is a part of another.
pub struct Batch<'a> {
    candidates: &'a Candidates<'a>,
    graph: &'a Graph,
    members: &'a [usize],
    pub uses: FxHashMap<BlockId, Word>,
    reading: FxHashMap<Input, Word>,
    failing: Word,
    spoiled_by_call: FxHashMap<ProcId, Word>,
}

impl<'a> Batch<'a> {
    pub fn new(candidates: &'a Candidates<'a>, graph: &'a Graph, members: &'a [usize]) -> Self {
        let mut uses: FxHashMap<BlockId, Word> = FxHashMap::default();
        let mut reading: FxHashMap<Input, Word> = FxHashMap::default();
        let mut failing = 0;
        for (bit, &number) in members.iter().enumerate() {
            let candidate = &candidates.all[number];
            for &(block, _) in candidate.sites.keys() {
                *uses.entry(block).or_default() |= 1 << bit;
            }
            for input in candidates.expressions.inputs(candidate.fact) {
                *reading.entry(input).or_default() |= 1 << bit;
            }
            failing |= Word::from(can_fail(candidates.program, candidate.expr)) << bit;
        }
        Self { candidates, graph, members, uses, reading, failing, spoiled_by_call: FxHashMap::default() }
    }

    pub fn local(&mut self, block: BlockId) -> Local {
        let node = &self.graph.blocks[block];
        let bars = match node.barrier {
            Barrier::Open => 0,
            Barrier::Failing => self.failing,
            Barrier::Closed => Word::MAX,
        };
        let spoils = if let Place::Statement(id) = node.place { self.spoiled_by(id) } else { 0 };
        Local { computes: self.uses.get(&block).copied().unwrap_or(0), spoils, bars }
    }

    /// A call counts as one block, which changes all that its callee may change.
    fn spoiled_by(&mut self, id: StmtId) -> Word {
        let Candidates { program, expressions, all, effects, .. } = self.candidates;
        let (first, last) = program.nodes_of(id);
        let mut word = 0;
        let mut spoil = |input: Input| word |= self.reading.get(&input).unwrap_or(&0);
        each_change(program, first, &mut spoil);
        for phi in program.body()[id].op.phis() {
            spoil(Input::Variable(phi.target));
        }
        let Block::Call(site) = *program.block(first) else { return word };
        each_change(program, last, spoil);
        let callee = program.sites[site].callee;
        let by_callee = self.spoiled_by_call.entry(callee).or_insert_with(|| {
            let effects = effects[callee].get_or_init(|| program.effects(callee));
            let members = self.members.iter().enumerate();
            members
                .filter(|&(_, &number)| !expressions.survives(all[number].fact, effects))
                .map(|(bit, _)| 1 << bit)
                .sum()
        });
        word | *by_callee
    }
}
