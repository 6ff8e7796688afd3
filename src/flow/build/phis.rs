//! φs, and which edge each of their operands goes with.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::Point;
use super::{Builder, Shape};
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::lists::Lists;
use crate::base::text::{count, quoted};
use crate::flow::block::{Block, Expr, MAIN, Phi, StmtId, VarId};
use crate::flow::body::Op;
use crate::syntax::ast::{Mark, Span, Target, Term, has_effects};
use crate::syntax::dialect::Dialect;

/// How many statements may be visited, for all φs without places together.
const MAX_SEARCH: usize = 20_000_000;
const WITH_PLACES: &str = "give each operand its place, as in `φ(B1: x1, B4: x2)`";

/// The operands of one φ, as they are written.
pub struct Operands<'s> {
    statement: StmtId,
    nth: usize,
    span: Span,
    written: Vec<(Option<Target<'s>>, Expr)>,
}

/// What is known of all statements once the jumps are connected.
struct Ways {
    predecessors: Lists<StmtId, StmtId>,
    /// The statement with the last place before each.
    placed: IndexVec<StmtId, Option<StmtId>>,
    assigned: FxHashSet<VarId>,
    searched: usize,
}

impl<'s> Builder<'s> {
    #[inline(never)]
    pub(super) fn phi(
        &mut self,
        mark: Mark,
        target: &'s str,
        operands: &[(Option<Target<'s>>, Term<'s>)],
    ) -> Result<()> {
        let span = mark.span;
        let mut written = Vec::new();
        for (place, term) in operands {
            if has_effects(term) || term.may_fail() || term.contains(&|part| matches!(part, Term::Deref(..))) {
                return Err(self.error_over(span, "an operand of φ is a variable or a number").hint("assign it first"));
            }
            written.push((*place, self.apart(|builder| builder.expr(term, span))?));
        }
        let phi = Phi { label: 0, mark: mark.clone(), target: self.target(target, span)?, operands: Vec::new() };
        let last = self.statements.ids().next_back().filter(|&last| self.loose == [(last, None)]);
        let open = last.filter(|&last| self.jumps.open_place.is_none() && !self.statements[last].op.phis().is_empty());
        let statement = match open {
            Some(last) => {
                let earlier = self.statements[last].op.phis();
                if earlier.iter().any(|other| other.target == phi.target) {
                    return Err(self.error_over(span, format!("{} has a φ here already", quoted(target))));
                }
                self.labels.add(
                    self.source,
                    Point::Phi(last, earlier.len()),
                    span.start,
                    mark.labels.first().copied(),
                )?;
                if let Op::Phis(all) = &mut self.statements[last].op {
                    Rc::make_mut(all).push(phi);
                }
                last
            }
            None => self.first_phi(mark, phi)?,
        };
        let nth = self.statements[statement].op.phis().len() - 1;
        self.operands.push(Operands { statement, nth, span, written });
        Ok(())
    }

    fn first_phi(&mut self, mark: Mark, phi: Phi) -> Result<StmtId> {
        // The start of the program is one of the ways in, and so needs a block.
        if self.scope == MAIN && self.first.is_none() {
            let place = self.jumps.open_place.take();
            self.statement(Mark::over(Span::at(0)), Block::Skip)?;
            self.jumps.open_place = place;
        }
        let id = self.operation(mark, Op::Phis(Rc::new(vec![phi])))?;
        self.shapes.push(Shape::Block(id));
        Ok(id)
    }

    pub(super) fn connect_phis(&mut self) -> Result<()> {
        if self.operands.is_empty() {
            return Ok(());
        }
        let mut ways = self.ways();
        for operands in std::mem::take(&mut self.operands) {
            let from: Vec<StmtId> = ways.predecessors.of(operands.statement).collect();
            if self.first == Some(operands.statement) {
                return Err(self.error_over(operands.span, "the program cannot start at a φ"));
            }
            let values = if operands.written.iter().all(|(place, _)| place.is_some()) {
                self.by_places(&operands, &from, &ways)?
            } else {
                self.by_definitions(&operands, &from, &mut ways)?
            };
            let phi = &mut self.statements[operands.statement].op.phis_mut()[operands.nth];
            // They keep the order in which they are written.
            let mut pairs: Vec<(Option<usize>, StmtId)> = values.into_iter().zip(from).collect();
            pairs.sort_unstable();
            let value = |nth: Option<usize>| nth.map_or(Expr::Var(phi.target), |nth| operands.written[nth].1.clone());
            phi.operands = pairs.into_iter().map(|(nth, from)| (from, value(nth))).collect();
        }
        Ok(())
    }

    fn ways(&self) -> Ways {
        let mut edges = Vec::new();
        let mut last_placed = self.procedures.map(|_| None);
        let mut placed = IndexVec::default();
        let mut assigned = FxHashSet::default();
        for (id, statement) in self.statements.enumerated() {
            edges.extend(statement.terminator.successors().map(|to| (to, id)));
            if statement.place.is_some() {
                last_placed[statement.scope] = Some(id);
            }
            placed.push(last_placed[statement.scope]);
            assigned.extend(statement.op.written());
        }
        edges.sort_unstable();
        edges.dedup();
        Ways { predecessors: Lists::new(self.statements.len(), edges.iter().copied()), placed, assigned, searched: 0 }
    }

    /// For each way in, the position of its operand. A place names the text from it to the next place.
    fn by_places(&self, operands: &Operands<'s>, from: &[StmtId], ways: &Ways) -> Result<Vec<Option<usize>>> {
        let scope = self.statements[operands.statement].scope;
        let is_strict = self.notes.dialect == Dialect::Sheet;
        let mut named = FxHashMap::default();
        for (nth, place) in operands.written.iter().filter_map(|(place, _)| place.as_ref()).enumerate() {
            named.insert(self.resolve(place, scope)?, nth);
        }
        let mut values = Vec::new();
        for &way in from {
            let found = named.get(&Some(way)).or_else(|| named.get(&Some(ways.placed[way]?)));
            if found.is_none() && is_strict {
                let message = format!("this φ has no operand for the way from label {}", self.statements[way].label);
                return Err(self.error_over(operands.span, message));
            }
            values.push(found.copied());
        }
        let used: FxHashSet<usize> = values.iter().flatten().copied().collect();
        match operands.written.iter().enumerate().find(|(nth, _)| is_strict && !used.contains(nth)) {
            Some((_, (Some(place), _))) => {
                Err(self.error_over(place.span, format!("no edge leads from {} to this φ", quoted(place.name))))
            }
            _ => Ok(values),
        }
    }

    /// Each way in gets the operand that was assigned last on it. Those that are never assigned go to the other ways,
    /// in order.
    fn by_definitions(&self, operands: &Operands<'s>, from: &[StmtId], ways: &mut Ways) -> Result<Vec<Option<usize>>> {
        let error = |message: String| -> Error { self.error_over(operands.span, message).hint(WITH_PLACES) };
        let mut positions = FxHashMap::default();
        let mut spare = Vec::new();
        for (nth, (_, value)) in operands.written.iter().enumerate() {
            match value {
                Expr::Var(variable) if ways.assigned.contains(variable) => {
                    positions.entry(*variable).or_insert(nth);
                }
                _ => spare.push(nth),
            }
        }
        let mut values = Vec::new();
        for &way in from {
            let (found, reaches_start) = self.last_assigned(way, &positions, ways);
            let label = self.statements[way].label;
            if ways.searched > MAX_SEARCH {
                return Err(error("there are too many φs without places".to_string()));
            }
            values.push(match found[..] {
                _ if reaches_start && !spare.is_empty() => {
                    Some(if spare.len() > 1 { spare.remove(0) } else { spare[0] })
                }
                [only] => Some(only),
                [] if !reaches_start => None,
                [] => return Err(error(format!("no operand of this φ is assigned on the way from label {label}"))),
                _ => {
                    return Err(error(format!(
                        "on the way from label {label}, either of two operands may be the last"
                    )));
                }
            });
        }
        let is_used = |(_, value): &(_, Expr)| values.iter().flatten().any(|&nth| operands.written[nth].1 == *value);
        if !operands.written.iter().all(is_used) {
            let ways = count(from.len(), "way");
            return Err(error(format!("this φ has {ways} in, and an operand that is assigned last on none")));
        }
        Ok(values)
    }

    /// The operands that are the last to be assigned on some path to the end of `way`, and whether on some path none is.
    fn last_assigned(&self, way: StmtId, positions: &FxHashMap<VarId, usize>, ways: &mut Ways) -> (Vec<usize>, bool) {
        let mut found = Vec::new();
        let mut reaches_start = false;
        let mut seen = FxHashSet::from_iter([way]);
        let mut pending = vec![way];
        while let Some(id) = pending.pop() {
            ways.searched += 1;
            let statement = &self.statements[id];
            if let Some(&nth) = statement.op.written().filter_map(|written| positions.get(&written)).last() {
                found.extend(Some(nth).filter(|nth| !found.contains(nth)));
                continue;
            }
            reaches_start |= self.first == Some(id) || matches!(statement.op.block(), Some(Block::Entry));
            pending.extend(ways.predecessors.of(id).filter(|&earlier| seen.insert(earlier)));
        }
        (found, reaches_start)
    }
}
