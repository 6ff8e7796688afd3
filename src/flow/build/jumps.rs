//! Places, `goto` and `return`. A jump may lead forward, so its edges wait until every block exists.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Numbered, Point, line_of};
use super::{Builder, Loose, Shape};
use crate::base::error::{Error, Result};
use crate::base::index::Idx;
use crate::base::text::{join, quoted, unknown};
use crate::flow::block::{Block, MAIN, ProcId};
use crate::flow::body::{self, StmtId};
use crate::syntax::ast::{Mark, Span, Target, definition_digits};

struct Jump<'s> {
    from: Loose,
    scope: ProcId,
    targets: Vec<Target<'s>>,
}

#[derive(Default)]
pub struct Jumps<'s> {
    /// Each place's block, and where the place is written.
    places: FxHashMap<(ProcId, &'s str), (StmtId, Span)>,
    /// The place that waits for its block.
    pub open_place: Option<(&'s str, Span)>,
    gotos: Vec<Jump<'s>>,
    /// The target of a `goto` that comes before the program's first block.
    start: Option<Target<'s>>,
    returns: FxHashMap<ProcId, Vec<StmtId>>,
    /// The procedures whose edges do not follow their nesting.
    unnested: FxHashSet<ProcId>,
    /// The block that the latest `repeat` goes back to.
    pub repeat_start: Option<StmtId>,
    /// Where each procedure is written, in source order.
    pub procedures: Vec<(Span, ProcId)>,
    /// Every block, sorted by procedure and offset. The step of a `for` is written before its body, but built after it.
    by_position: Vec<(ProcId, usize, StmtId)>,
}

fn is_exit(target: &Target<'_>) -> bool {
    !target.is_place && target.name.eq_ignore_ascii_case("exit")
}

impl<'s> Builder<'s> {
    #[inline(never)]
    pub(super) fn place(&mut self, name: &'s str, span: Span) -> Result<()> {
        if self.jumps.open_place.is_some() {
            // As in `L: repeat M: …`. Both places need a block, and the nesting has no room for the first.
            self.leave_nesting();
            self.fill_place()?;
        }
        if let Some((_, first)) = self.jumps.places.get(&(self.scope, name)) {
            let line = line_of(self.source, first.start);
            return Err(
                self.error_over(span, format!("the place {} is given twice, first on line {line}", quoted(name)))
            );
        }
        self.jumps.open_place = Some((name, span));
        Ok(())
    }

    /// Gives the waiting place to this block.
    pub(super) fn take_place(&mut self, node: StmtId) -> Option<Rc<str>> {
        let (name, span) = self.jumps.open_place.take()?;
        self.jumps.places.insert((self.scope, name), (node, span));
        Some(name.into())
    }

    /// A place without a block gets a `skip`.
    #[inline(never)]
    pub(super) fn fill_place(&mut self) -> Result<()> {
        if let Some((_, span)) = self.jumps.open_place {
            self.statement(Mark::over(span), Block::Skip)?;
        }
        Ok(())
    }

    pub(super) fn goto(&mut self, mark: Mark, targets: Vec<Target<'s>>) -> Result<()> {
        let last_block = self.notes.marks.last().map(|mark| mark.span.start);
        let is_numbered = !mark.labels.is_empty() || self.labels.has_free_number(mark.span.start, last_block);
        let is_placed = self.jumps.open_place.is_some();
        let is_first = self.scope == MAIN && self.first.is_none() && self.jumps.start.is_none();
        // The start of the program and the way back of a `repeat` each need one block to lead to.
        let needs_block = (is_first && (targets.len() > 1 || is_exit(&targets[0])))
            || self.jumps.repeat_start == Some(self.statements.next_id());
        if is_numbered || (needs_block && !is_placed) {
            let id = self.node(mark, Block::Goto)?;
            self.notes.jumps.insert(id, join(targets.iter().map(|target| target.name), ", "));
        } else if is_placed {
            self.fill_place()?;
        } else if is_first {
            self.jumps.start = Some(targets[0]);
            self.notes.starts_with_jump = true;
        }
        if let [(last, None)] = self.loose[..] {
            self.notes.before_jumps.insert(last);
        }
        self.leave_nesting();
        self.notes.has_gotos = true;
        self.jumps.gotos.push(Jump { from: std::mem::take(&mut self.loose), scope: self.scope, targets });
        Ok(())
    }

    /// Notes that the edges of the current procedure do not follow its nesting.
    pub(super) fn leave_nesting(&mut self) {
        self.jumps.unnested.insert(self.scope);
    }

    /// Ends the function at the `return` that was just added.
    pub(super) fn leave(&mut self, node: StmtId) {
        self.loose.clear();
        self.jumps.returns.entry(self.scope).or_default().push(node);
    }

    /// Whether this body of the current procedure has no jump, except for a `return` at its very end.
    pub(super) fn follows_nesting(&self, body: &[Shape]) -> bool {
        let is_last = |node: &StmtId| matches!(body.last(), Some(Shape::Block(last)) if last == node);
        !self.jumps.unnested.contains(&self.scope)
            && self.jumps.returns.get(&self.scope).is_none_or(|returns| returns.iter().all(is_last))
    }

    pub(super) fn connect_jumps(&mut self) -> Result<()> {
        if !self.jumps.gotos.is_empty() {
            let positions =
                self.statements.enumerated().map(|(id, own)| (own.scope, self.notes.marks[id].span.start, id));
            self.jumps.by_position = positions.collect();
            self.jumps.by_position.sort_unstable();
        }
        for (scope, returns) in std::mem::take(&mut self.jumps.returns) {
            self.lead(returns.into_iter().map(|node| (node, None)).collect(), self.end_of(scope));
        }
        for Jump { from, scope, targets } in std::mem::take(&mut self.jumps.gotos) {
            let mut reached = FxHashSet::default();
            for target in &targets {
                let to = self.resolve(target, scope)?;
                if let Some(node) = to {
                    self.statements[node].is_target = true;
                }
                if reached.insert(to) {
                    self.lead(from.clone(), to);
                }
            }
        }
        if let Some(target) = self.jumps.start {
            let ends = || self.error_over(target.span, "this jump ends the program before its first statement");
            self.first = Some(self.resolve(&target, MAIN)?.ok_or_else(ends)?);
        }
        Ok(())
    }

    /// A procedure's exit. The main program has no block for its end.
    fn end_of(&self, scope: ProcId) -> Option<StmtId> {
        self.procedures[scope].exit
    }

    fn lead(&mut self, from: Loose, to: Option<StmtId>) {
        self.loose = from;
        self.lead_loose(to.map_or(body::Target::End, body::Target::Statement));
    }

    /// The block that a jump in `scope` leads to; `None` is the end of the program.
    pub(super) fn resolve(&self, target: &Target<'s>, scope: ProcId) -> Result<Option<StmtId>> {
        if let Some(&(node, _)) = self.jumps.places.get(&(scope, target.name)) {
            return Ok(Some(node));
        }
        if is_exit(target) {
            return Ok(self.end_of(scope));
        }
        let number = match definition_digits(target.name).unwrap_or(target.name).parse() {
            Ok(number) if !target.is_place => number,
            Ok(_) | Err(_) => return Err(self.no_place(target, scope)),
        };
        let meaning = self.labels.meaning(number);
        let (owner, node) = match meaning {
            Some(Numbered::Block(Point::Statement(node) | Point::Return(node) | Point::Phi(node, _))) => {
                (self.statements[node].scope, Some(node))
            }
            Some(Numbered::Line(at)) => self.block_after(at),
            None => {
                let near = self.labels.nearest(number).map(|near| format!("; the nearest is {near}"));
                let message = format!("no line or block has the number {number}{}", near.unwrap_or_default());
                return Err(self.error_over(target.span, message).hint("`goto exit` leads to the end"));
            }
        };
        if owner != scope {
            return Err(self.out_of_scope(target, owner));
        }
        if matches!(meaning, Some(Numbered::Block(Point::Return(_)))) {
            return Err(self.error_over(target.span, "a jump cannot lead to the return of a call"));
        }
        if scope != MAIN && node == Some(self.procedures[scope].entry) {
            return Err(self.error_over(target.span, "only a call can lead to a procedure's entry"));
        }
        Ok(node)
    }

    /// The procedure that the offset lies in, and its next block.
    fn block_after(&self, at: usize) -> (ProcId, Option<StmtId>) {
        let procedures = &self.jumps.procedures;
        let around = procedures.get(procedures.partition_point(|(span, _)| span.end <= at));
        let scope = around.filter(|(span, _)| span.start <= at).map_or(MAIN, |&(_, scope)| scope);
        let blocks = &self.jumps.by_position;
        let next = blocks.get(blocks.partition_point(|&(owner, start, _)| (owner, start) < (scope, at)));
        (scope, next.filter(|&&(owner, ..)| owner == scope).map(|&(.., node)| self.first_part_of(node)))
    }

    /// The block at which a statement starts to run. In `x := 1 + f(a)` that is the call, which is written later.
    fn first_part_of(&self, statement: StmtId) -> StmtId {
        let whole = self.notes.marks[statement].span;
        let is_part = |node: &StmtId| {
            let part = self.notes.marks[*node].span;
            whole.start <= part.start && part.end <= whole.end
        };
        let earlier = (0..statement.index()).rev().map(StmtId::new);
        earlier.take_while(is_part).last().unwrap_or(statement)
    }

    fn no_place(&self, target: &Target<'s>, scope: ProcId) -> Error {
        let mut places: Vec<_> = self.jumps.places.iter().map(|(&key, &(node, _))| (node, key)).collect();
        places.sort_unstable();
        if let Some(&(_, (owner, _))) = places.iter().find(|(_, (_, name))| *name == target.name) {
            return self.out_of_scope(target, owner);
        }
        let known = places.iter().filter(|(_, (owner, _))| *owner == scope).map(|&(_, (_, name))| name);
        self.error_over(target.span, unknown("place", target.name, known))
    }

    fn out_of_scope(&self, target: &Target<'s>, owner: ProcId) -> Error {
        let home = match owner {
            MAIN => "the main program".to_string(),
            _ => format!("the procedure {}", quoted(&self.procedures[owner].name)),
        };
        let message = format!("{} is in {home}, and a jump cannot enter or leave a procedure", quoted(target.name));
        self.error_over(target.span, message)
    }
}
