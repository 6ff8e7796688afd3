//! What `licm` and `strength` share: the place just before a loop, which every way in passes and no back edge does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::results::{Live, set_text};
use super::work::Point;
use super::{Board, EditKind, Reason, Table, Work};
use crate::analysis::loops::Loops;
use crate::base::index::IndexVec;
use crate::base::text::join;
use crate::flow::body::StmtId;
use crate::flow::forest::LoopId;
use crate::flow::{Block, Expr, MAIN, NodeId, Statements, VarId};
use crate::syntax::dialect::Dialect;

pub const GUARDED: &str = "the loop starts with a guard, and nothing may come before one";

/// A preheader has no statement of its own. It is what has been put on the ways into the loop.
pub struct Preheaders<'a> {
    loops: &'a Loops,
    /// The statement that is now each loop's head.
    heads: IndexVec<LoopId, StmtId>,
    /// The last statement of each preheader.
    ends: IndexVec<LoopId, Option<StmtId>>,
    /// The innermost loop of each statement that is new or has moved.
    homes: FxHashMap<StmtId, Option<LoopId>>,
}

impl<'a> Preheaders<'a> {
    pub fn new(loops: &'a Loops) -> Self {
        let heads: IndexVec<LoopId, StmtId> =
            loops.forest.ids().map(|own| loops.program.id(loops.forest[own].head)).collect();
        Self { loops, ends: heads.map(|_| None), heads, homes: FxHashMap::default() }
    }

    fn home(&self, id: StmtId) -> Option<LoopId> {
        let Loops { program, forest, .. } = self.loops;
        self.homes.get(&id).copied().unwrap_or_else(|| forest.innermost[program.nodes_of(id).0])
    }

    /// Notes that a new statement lies in the same loops as an old one.
    pub fn adopt(&mut self, new: StmtId, neighbour: StmtId) {
        self.homes.insert(new, self.home(neighbour));
    }

    pub fn is_inside(&self, own: LoopId, id: StmtId) -> bool {
        self.home(id).is_some_and(|home| self.loops.forest.within(own).contains(&home))
    }

    /// The statements from which the loop is entered. Its φs have the same operands for all of them.
    pub fn entries(&mut self, work: &mut Work, own: LoopId) -> Vec<StmtId> {
        if let Some(end) = self.ends[own] {
            return vec![end];
        }
        let head = self.heads[own];
        let mut entries = work.editor.predecessors(head).to_vec();
        entries.retain(|&from| !self.is_inside(own, from));
        let Some(join) = work.editor.join_ways(&entries, head) else { return entries };
        self.settle(join, own);
        let because = format!("the ways into the loop at {} must meet in its preheader", work.editor[head].label);
        work.record(EditKind::Insert, join, None, Reason::new(because));
        vec![join]
    }

    /// By their labels, as the edits so far have left them.
    fn back_edges(&self, work: &Work, own: LoopId) -> Vec<(u32, u32)> {
        let (body, head) = (&work.editor, self.heads[own]);
        let tails = body.predecessors(head).iter().filter(|&&from| self.is_inside(own, from));
        let last_label = |id: StmtId| body[id].op.later_labels().last().unwrap_or(body[id].label);
        tails.map(|&tail| (last_label(tail), body[head].label)).collect()
    }

    /// Shows a board from the next step on, with the loop's back edges lit.
    pub fn display(&self, work: &mut Work, own: LoopId, board: impl Fn() -> Board + 'static) {
        if work.is_watched {
            let lit = self.back_edges(work, own);
            work.display(move || Board { lit: lit.clone(), ..board() });
        }
    }

    fn settle(&mut self, id: StmtId, own: LoopId) {
        self.homes.insert(id, self.loops.forest[own].parent);
        self.ends[own] = Some(id);
    }

    /// Adds a statement at the end of the loop's preheader.
    pub fn insert(&mut self, work: &mut Work, own: LoopId, block: Block, because: Reason) {
        let entries = self.entries(work, own);
        let new = work.editor.prepare(self.heads[own], block);
        work.editor.put_on_ways(new, &entries, self.heads[own]);
        self.settle(new, own);
        work.record(EditKind::Insert, new, None, because);
    }

    /// Moves an assignment of the loop to the end of its preheader. The caller records that.
    pub fn hoist(&mut self, work: &mut Work, id: StmtId, own: LoopId) {
        let entries = self.entries(work, own);
        let next = work.editor[id].terminator.successors().next();
        let headed = self.home(id).filter(|&home| self.heads[home] == id);
        // The next statement becomes the head, unless two loops would then be one, or it is a φ.
        let is_fit = |next: StmtId| self.home(next) == headed && work.editor[next].op.phis().is_empty();
        let leaves_skip = headed.is_some() && !next.is_some_and(is_fit);
        let skip = work.editor.lift(id, leaves_skip);
        if let Some(skip) = skip {
            self.adopt(skip, id);
        }
        if let (Some(home), Some(heir)) = (headed, skip.or(next)) {
            self.heads[home] = heir;
        }
        work.editor.put_on_ways(id, &entries, self.heads[own]);
        self.settle(id, own);
    }
}

/// The loops that cannot have a preheader.
pub fn guarded(work: &Work, loops: &Loops) -> FxHashSet<LoopId> {
    loops.forest.ids().filter(|&own| work.is_guard(loops.program.id(loops.forest[own].head))).collect()
}

/// In Bril, reading a variable without a value is an error. This finds one that some path reads before it is assigned.
pub fn unassigned(program: &Statements, live: &Live, expr: &Expr, node: NodeId) -> Option<VarId> {
    let scope = program.scope(node);
    let procedure = &program.procedures[scope];
    let (start, parameters) = match scope {
        MAIN => (Point::Before(procedure.entry()), &program.start().parameters),
        _ => (Point::After(procedure.entry()), &procedure.values),
    };
    let mut found = None;
    expr.each_name(|&variable| {
        let is_checked = program.source.dialect == Dialect::Bril && program.variables.get(variable).is_some();
        if is_checked && live.has(start, variable) && !parameters.contains(&variable) {
            found = Some(variable);
        }
    });
    found
}

/// `the loop at 2`
pub fn loop_name(loops: &Loops, own: LoopId) -> String {
    format!("the loop at {}", loops.program.label(loops.forest[own].head))
}

pub fn label(program: &Statements, node: NodeId) -> u32 {
    program.rank(node) as u32
}

/// `{2–5, 8}`
pub fn labels(program: &Statements, nodes: &[NodeId]) -> String {
    let mut labels: Vec<u32> = nodes.iter().map(|&node| label(program, node)).collect();
    labels.sort_unstable();
    set_text(labels.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, _, .., last] => format!("{first}–{last}"),
        _ => join(run, ", "),
    }))
}

/// A board with one table: the loop's body, and further rows of two cells.
pub fn loop_board(loops: &Loops, own: LoopId, rows: Vec<Vec<String>>) -> Board {
    let Loops { program, forest, .. } = loops;
    let head = label(program, forest[own].head);
    let title = format!("Loop at {head}: {}", labels(program, &forest.body(own)));
    let table = Table { title, header: vec![String::new(); 2], rows, current: None };
    Board { tables: vec![table], ..Board::default() }
}
