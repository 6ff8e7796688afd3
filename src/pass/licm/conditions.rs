//! Whether an invariant may leave a loop, given those that have left before it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::loops::{Cell, Definitions, Loops};
use crate::flow::body::StmtId;
use crate::flow::forest::LoopId;
use crate::flow::{Block, Expr, NodeId, VarId};
use crate::pass::preheader::unassigned;
use crate::pass::results::Live;
use crate::pass::safety::{is_harmless, is_removable};
use crate::pass::work::Point;

/// What is known of the program before the pass. No move makes a variable live at a head where it was dead.
pub struct Facts {
    pub loops: Loops,
    pub live: Live,
    pub guarded: FxHashSet<LoopId>,
}

impl Facts {
    /// Whether the value from before the loop, or from an earlier trip, may still be read.
    pub fn is_live_at_head(&self, variable: VarId, own: LoopId) -> bool {
        let Loops { program, forest, .. } = &self.loops;
        let head = forest[own].head;
        // A φ reads its operand on the way in, after the preheader.
        let is_read_on_entry = |from: NodeId| {
            !forest.contains(own, from)
                && program.copies(from, head).any(|copy| program.reads(copy).contains(&variable))
        };
        self.live.has(Point::Before(head), variable)
            || (matches!(program.block(head), Block::Phi(_)) && forest.predecessors(head).any(is_read_on_entry))
    }

    /// Whether carrying out the assignment could end a run.
    pub fn can_fail(&self, node: NodeId, value: &Expr) -> bool {
        let program = &self.loops.program;
        !is_harmless(program, value)
            || program.bounds(node).iter().any(|bound| !bound.wraps)
            || unassigned(program, &self.live, value, node).is_some()
    }
}

pub struct Motion<'a> {
    facts: &'a Facts,
    /// As the moves so far have left them.
    definitions: Definitions,
    /// For a statement that every run comes to as soon as it enters a loop, and before anything can be seen: the least
    /// depth of such a loop.
    opening: FxHashMap<NodeId, usize>,
    /// For a statement that has moved, the depth of the outermost loop that it has left.
    left: FxHashMap<NodeId, usize>,
}

impl<'a> Motion<'a> {
    pub fn new(facts: &'a Facts) -> Self {
        Self {
            facts,
            definitions: facts.loops.definitions.clone(),
            opening: FxHashMap::default(),
            left: FxHashMap::default(),
        }
    }

    /// Each statement of a loop is announced after its dominators have been dealt with.
    pub fn arrive(&mut self, node: NodeId) {
        let forest = &self.facts.loops.forest;
        let mut entries = forest.predecessors(node).filter(|&from| !forest.dominates(node, from));
        let inherited = entries.next().filter(|_| entries.next().is_none()).and_then(|from| self.opening_after(from));
        let headed = forest.innermost[node].filter(|&own| forest[own].head == node);
        if let Some(depth) = inherited.or(headed.map(|own| forest[own].depth)) {
            self.opening.insert(node, depth);
        }
    }

    fn opening_after(&self, node: NodeId) -> Option<usize> {
        let program = &self.facts.loops.program;
        let depth = *self.opening.get(&node).filter(|_| !program.body()[program.id(node)].terminator.is_choice())?;
        match program.block(node) {
            Block::Skip | Block::Goto | Block::Phi(_) => Some(depth),
            Block::Assign(_, value) if is_removable(program, node) && !self.facts.can_fail(node, value) => Some(depth),
            _ => self.left.get(&node).map(|&left| left.max(depth)),
        }
    }

    pub fn moved(&mut self, node: NodeId, old: VarId, variable: VarId, own: LoopId) {
        let forest = &self.facts.loops.forest;
        self.definitions.moved(forest, node, old, variable, forest[own].parent);
        self.left.insert(node, forest[own].depth);
    }

    /// Whether the preheader gives the right side the same value, and makes no run fail that did not.
    pub fn can_compute(&self, node: NodeId, value: &Expr, own: LoopId) -> bool {
        self.waits_for(value, own).is_none() && self.is_safe(node, value, own) && !self.facts.guarded.contains(&own)
    }

    /// Whether the variable may get its value as early as in the preheader.
    pub fn can_assign(&self, node: NodeId, target: VarId, own: LoopId) -> bool {
        self.other_definition(node, target, own).is_none() && !self.facts.is_live_at_head(target, own)
    }

    /// A definition of an operand that is still in the loop.
    pub fn waits_for(&self, value: &Expr, own: LoopId) -> Option<(Cell, NodeId)> {
        let Loops { program, forest, .. } = &self.facts.loops;
        let first = |cell: Cell| Some((cell, self.definitions.within(forest, own, cell).next()?));
        Cell::read_by(program, value).into_iter().find_map(first)
    }

    /// What can fail may only move if the run would have come to it first anyway.
    pub fn is_safe(&self, node: NodeId, value: &Expr, own: LoopId) -> bool {
        let depth = self.facts.loops.forest[own].depth;
        self.opening.get(&node).is_some_and(|&least| least <= depth) || !self.facts.can_fail(node, value)
    }

    pub fn other_definition(&self, node: NodeId, target: VarId, own: LoopId) -> Option<NodeId> {
        let Loops { program, forest, .. } = &self.facts.loops;
        Cell::of(program, target)
            .flat_map(|cell| self.definitions.within(forest, own, cell))
            .find(|&other| other != node)
    }

    /// The statements that read the value, if none of them may read another value of the variable, and it is not `wanted`
    /// at the end. For a program whose variables no pointer and no callee reaches.
    pub fn own_readers(&self, node: NodeId, target: VarId, wanted: &[String]) -> Option<Vec<StmtId>> {
        let Facts { loops: Loops { program, forest, .. }, live, .. } = self.facts;
        if wanted.contains(&program.variables[target].name) || program.variables[target].is_hidden() {
            return None;
        }
        let passes_on = |at: NodeId| at == node || !program.targets(at).contains(&target);
        let is_operand =
            |from: NodeId, to: NodeId| program.copies(from, to).any(|copy| program.reads(copy).contains(&target));
        let mut range = vec![node];
        let mut seen = FxHashSet::from_iter([node]);
        let mut next = 0;
        while let Some(&from) = range.get(next) {
            next += 1;
            for to in forest.successors.of(from).filter(|_| passes_on(from)) {
                let is_assigned = matches!(program.block(to), Block::Phi(phi) if phi.target == target);
                let is_live = live.has(Point::Before(to), target);
                if is_operand(from, to) || (is_live && (is_assigned || !forest.dominates(node, to))) {
                    return None;
                } else if is_live && seen.insert(to) {
                    range.push(to);
                }
            }
        }
        let is_closed = |&at: &NodeId| forest.predecessors(at).all(|from| seen.contains(&from) && passes_on(from));
        let readers = range[1..].iter().filter(|&&at| program.reads(at).contains(&target));
        range[1..].iter().all(is_closed).then(|| readers.map(|&at| program.id(at)).collect())
    }
}
