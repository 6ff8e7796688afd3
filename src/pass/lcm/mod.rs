//! Lazy code motion, as in section 9.5 of the Dragon Book.
//!
//! An expression is first moved up as far as every path still needs it: to its *earliest* places. That removes all the
//! redundancy that can be removed. It is then moved down as far as that stays so: to its *latest* places. There it is
//! put into a new variable, if a later block uses the value.
//!
//! Larger expressions go first. Their operands are then moved in the program that has resulted.

mod candidates;
mod equations;
mod graph;
mod view;

use std::collections::BTreeMap;
use std::rc::Rc;

use self::candidates::{Batch, Candidates};
use self::equations::Word;
use self::graph::{BlockId, Graph, Place};
use self::view::{Marks, Solved, View};
use super::safety::FROZEN;
use super::{EditKind, Reason, Work};
use crate::analysis::motion::{Motion, can_fail};
use crate::base::error::Result;
use crate::base::sort::StableSort;
use crate::flow::body::StmtId;
use crate::flow::{Block, Expr, VarId};

struct Mover<'a> {
    graph: Rc<Graph>,
    candidates: Candidates<'a>,
    /// For each block that has got new statements, the first and the last of them.
    filled: BTreeMap<BlockId, (StmtId, StmtId)>,
    /// For a run that is watched: why each statement computes an expression as before.
    stays: BTreeMap<StmtId, Reason>,
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let motion = Motion::new(&program);
    let graph = Rc::new(Graph::new(&program, &motion, &work.editor.unreachable()));
    let candidates = Candidates::new(&program, &motion, &graph)?;
    let mut order: Vec<(usize, usize)> = candidates.all.iter().map(|own| own.height).zip(0..).collect();
    order.order_by_key(|&(height, _)| std::cmp::Reverse(height));
    let mut mover = Mover { graph, candidates, filled: BTreeMap::new(), stays: BTreeMap::new() };
    for level in order.chunk_by(|a, b| a.0 == b.0) {
        let mut numbers: Vec<usize> = level.iter().map(|&(_, number)| number).collect();
        numbers.retain(|&number| work.is_watched || !mover.candidates.all[number].is_alone(&mover.graph));
        for members in numbers.chunks(Word::BITS as usize) {
            mover.move_batch(work, members);
        }
    }
    for (id, node) in program.statements() {
        work.keep(node, |work| match mover.stays.get(&id) {
            Some(reason) => reason.clone(),
            None if mover.graph.block_of[id].is_none() => Reason::new("no path from the start leads here"),
            None if work.is_frozen(id) => Reason::new(FROZEN),
            None if motion.is_guard(id) => Reason::new("nothing may come between a choice and its guards"),
            None => Reason::new("it has no expression that could be computed before it"),
        });
    }
    Ok(())
}

/// The pass `split`, after which the four analyses have the graph that the book gives them.
pub fn split(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    let motion = Motion::new(&program);
    for node in Graph::new(&program, &motion, &[]).blocks.iter() {
        match node.place {
            Place::Statement(id) => {
                work.keep(program.nodes_of(id).0, |_| Reason::new("only edges into a join are changed"));
            }
            Place::Edge(from, to) => {
                let new = work.editor.insert_on_way_in(from, to, Block::Skip);
                let source = from.map_or("the start".to_string(), |from| work.editor[from].label.to_string());
                let because = format!("the edge from {source} leads into the join at {}", work.editor[to].label);
                work.record(EditKind::Insert, new, None, Reason::new(because));
            }
        }
    }
    Ok(())
}

fn substitute(expr: &mut Expr, old: &Expr, variable: VarId) {
    if expr == old {
        *expr = Expr::Var(variable);
    }
    for operand in expr.operands_mut() {
        substitute(operand, old, variable);
    }
}

impl Mover<'_> {
    fn move_batch(&mut self, work: &mut Work, members: &[usize]) {
        let graph = self.graph.clone();
        let mut batch = Batch::new(&self.candidates, &graph, members);
        // Somebody who watches is shown the whole of each set.
        let blocks = match work.is_watched {
            true => graph.blocks.ids().collect(),
            false => equations::region(&graph, &batch.uses.clone(), |block| batch.local(block)),
        };
        let local: Vec<_> = blocks.iter().map(|&block| batch.local(block)).collect();
        let sets = equations::solve(&graph, &blocks, &local);
        let solved = Rc::new(Solved::new(&work.program, &graph, blocks.into_iter().zip(sets).collect()));
        for (bit, &number) in members.iter().enumerate() {
            let candidate = &self.candidates.all[number];
            let text = work.program.show(candidate.expr, candidate.scope);
            self.move_one(work, number, &View { solved: solved.clone(), bit: 1 << bit, text, scope: candidate.scope });
        }
    }

    /// The book's last step: `t := e` goes where e is latest and used, and each use that it reaches reads t.
    fn move_one(&mut self, work: &mut Work, number: usize, view: &View) {
        let candidate = &self.candidates.all[number];
        let expr = candidate.expr;
        let mut uses = BTreeMap::<BlockId, Vec<(StmtId, usize)>>::new();
        for (&(block, id), &count) in &candidate.sites {
            uses.entry(block).or_default().push((id, count));
        }
        let Some(&first) = uses.keys().next() else { return };
        // A block that computes the expression twice uses its own value.
        let is_repeated =
            |block| uses.get(&block).is_some_and(|own| own.iter().map(|(_, count)| count).sum::<usize>() > 1);
        let is_saved =
            |block| view.has(block, |sets| sets.latest) && (view.has(block, |sets| sets.used) || is_repeated(block));
        let is_read = |block| is_saved(block) || !view.has(block, |sets| sets.latest);
        let changed: Vec<BlockId> = uses.keys().copied().filter(|&block| is_read(block)).collect();
        self.introduce(work, view, expr, first, !changed.is_empty());
        for (&block, statements) in uses.iter().filter(|&(&block, _)| work.is_watched && !is_read(block)) {
            let because = format!(
                "{} is latest at {}, and not used after it: a variable would save nothing",
                view.text,
                view.name(block)
            );
            for &(id, _) in statements {
                self.stays.entry(id).or_insert_with(|| about(work, view, block, because.clone()));
            }
        }
        if changed.is_empty() {
            return;
        }
        let variable = work.editor.fresh("t", view.scope, expr);
        let saved: Vec<BlockId> = view.places(|sets| sets.latest).filter(|&block| is_saved(block)).collect();
        if saved.len() > 1 && work.program.has_phis() && work.done.notices.is_empty() {
            work.done
                .notices
                .push("lcm assigns a new variable in several places, so the result is not in SSA form".into());
        }
        for &block in &saved {
            let new = self.save(work, view, block, Block::Assign(variable, expr.clone()));
            self.candidates.count_operands(number, (block, new), 1);
        }
        for block in changed {
            let name = work.name(variable);
            let because = match is_saved(block) {
                true => format!("{name} has just got {}", view.text),
                false => format!(
                    "{} is not latest at {}: on every path {name} holds it already",
                    view.text,
                    view.name(block)
                ),
            };
            self.display(work, view, Marks::Latest, block);
            for &(id, count) in &uses[&block] {
                let mut op = work.editor[id].op.clone();
                for own in op.parts_mut().1 {
                    substitute(own, expr, variable);
                }
                work.replace(id, op, Reason::new(&because));
                self.candidates.count_operands(number, (block, id), -(count as isize));
            }
        }
    }

    /// Puts the assignment at the start of the block.
    fn save(&mut self, work: &mut Work, view: &View, block: BlockId, assignment: Block) -> StmtId {
        let place = view.place(block);
        let filled = self.filled.get(&block).copied();
        let mut because = format!("{} is latest at {}, and used ", view.text, view.name(block));
        because += if view.has(block, |sets| sets.used) { "after it" } else { "twice there" };
        let mut replaced = None;
        let new = match (place, filled) {
            (_, Some((first, _))) => work.editor.insert_before(first, assignment),
            // The program has an empty block here already.
            (Place::Statement(id), None) if matches!(work.editor[id].op.block(), Some(Block::Skip)) => {
                replaced = Some(work.editor.text(id));
                work.editor.replace(id, assignment.into());
                id
            }
            (Place::Statement(id), None) => work.editor.insert_before(id, assignment),
            (Place::Edge(from, to), None) => {
                if from.is_some_and(|from| work.editor[from].terminator.exits().count() > 1) {
                    because += "; that edge is critical, so it is split";
                }
                // Something may have been put before the join since.
                let to =
                    self.graph.block_of[to].and_then(|join| self.filled.get(&join)).map_or(to, |&(first, _)| first);
                work.editor.insert_on_way_in(from, to, assignment)
            }
        };
        self.filled.insert(block, (new, filled.map_or(new, |(_, last)| last)));
        self.display(work, view, Marks::Latest, block);
        let kind = if replaced.is_some() { EditKind::Replace } else { EditKind::Insert };
        work.record(kind, new, replaced, Reason::new(because));
        new
    }

    /// The steps that show the earliest and the latest places. One is enough for an expression that stays.
    fn introduce(&self, work: &mut Work, view: &View, expr: &Expr, first_use: BlockId, moves: bool) {
        if !work.is_watched {
            return;
        }
        let program = work.program.clone();
        let text = &view.text;
        let earliest = view.list(|sets| sets.earliest);
        let latest = view.list(|sets| sets.latest);
        let mut look = |marks: Marks, block: Option<BlockId>, because: String| {
            let block = block.unwrap_or(first_use);
            self.display(work, view, marks, block);
            work.look(view.place(block).source(), |work| about(work, view, block, because));
        };
        let limit = match can_fail(&program, expr) {
            true => "; it can fail, so it passes no input, output, call or loop",
            false => "",
        };
        if !moves {
            let because = format!(
                "{text} is earliest at {earliest} and latest at {latest}, where it stays: no placement computes it less{limit}"
            );
            return look(Marks::Both, None, because);
        }
        let because =
            format!("{text} is earliest at {earliest}: it is anticipated there, and will not be available{limit}");
        look(Marks::Earliest, view.places(|sets| sets.earliest).next(), because);
        let because = format!(
            "{text} is latest at {latest}: it can be postponed until a use, or a join with a path that has had one"
        );
        look(Marks::Latest, view.places(|sets| sets.latest).next(), because);
    }

    fn display(&self, work: &mut Work, view: &View, marks: Marks, current: BlockId) {
        if !work.is_watched {
            return;
        }
        let label = |id: StmtId| work.editor[id].label;
        let places = view.places(|sets| sets.earliest | sets.latest);
        let ends = |block| self.filled.get(&block).map(|&(first, last)| (block, (label(first), label(last))));
        let filled: BTreeMap<BlockId, (u32, u32)> = places.filter_map(ends).collect();
        let view = view.clone();
        work.display(move || view.board(marks, current, &filled));
    }
}

/// A reason that rests on what is anticipated after the block.
fn about(work: &Work, view: &View, block: BlockId, text: String) -> Reason {
    Reason::new(text).about(work.program.nodes_of(view.place(block).source()).0, &view.text)
}
