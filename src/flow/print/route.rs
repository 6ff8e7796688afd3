//! The statements that are printed, and where control goes between them.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inline::Inlined;
use crate::base::index::IndexVec;
use crate::flow::basic;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId};
use crate::flow::body::{Body, StmtId, Target, Terminator};
use crate::flow::statements::Statements;
use crate::syntax::ast::Span;
use crate::syntax::types::Bounded;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It has to load again.
    File,
    /// It has to show each statement as it is.
    Screen,
}

/// Which of the statements that do nothing are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Idle {
    All,
    /// `break`, `continue` and `return`.
    Exits,
    Returns,
    None,
}

/// Here [`Target::End`] is also the end of a procedure.
pub struct Route<'a> {
    pub body: &'a Body,
    pub program: &'a Statements,
    pub idle: Idle,
    pub inlined: Inlined,
    /// In the order of the text, without entries and exits.
    pub statements: IndexVec<ProcId, Vec<StmtId>>,
    pub starts: IndexVec<ProcId, Vec<Target>>,
    /// A statement that says by itself where it leads, such as `stop`, has no target.
    pub next: IndexVec<StmtId, Terminator>,
    pub places: IndexVec<StmtId, Option<Rc<str>>>,
    /// In a program with φs, the names of the basic blocks, by their first statements.
    pub blocks: FxHashMap<StmtId, Rc<str>>,
    /// The tests that stand for several.
    conditions: FxHashMap<StmtId, Expr>,
    /// For each of those, the others.
    parts: FxHashMap<StmtId, Vec<StmtId>>,
}

impl<'a> Route<'a> {
    pub fn new(program: &'a Statements, idle: Idle, inlined: Inlined) -> Self {
        let body = program.body();
        let runs = if program.has_phis() { basic::runs(program) } else { Vec::new() };
        let mut route = Self {
            body,
            program,
            idle,
            inlined,
            statements: body.procedures().map(|_| Vec::new()),
            starts: IndexVec::default(),
            next: body.ids().map(|_| Terminator::Fork(Vec::new())).collect(),
            places: body.ids().map(|id| body[id].place.clone()).collect(),
            blocks: runs.into_iter().map(|run| (program.id(run.first), run.name)).collect(),
            conditions: FxHashMap::default(),
            parts: FxHashMap::default(),
        };
        let leads = route.leads();
        let lead = |to: Target| vec![to.statement().map_or(to, |id| leads[id])];
        for id in body.order() {
            match leads[id] {
                Target::Statement(to) if to != id && route.places[to].is_none() => {
                    route.places[to] = body[id].place.clone();
                }
                Target::Statement(to) if to == id && !matches!(body[id].op.block(), Some(Block::Entry)) => {
                    route.statements[body[id].scope].push(id);
                    let is_final = matches!(body[id].op.block(), Some(Block::Stop | Block::Ret(Some(_))));
                    if !is_final && route.returned(id).is_none() {
                        route.next[id] = body[id].terminator.redirected(lead);
                    }
                }
                Target::Statement(_) | Target::End => {}
            }
        }
        for (scope, header) in body.procedures().enumerated() {
            route.starts.push(match scope {
                MAIN => lead(Target::Statement(header.entry)),
                _ => body[header.entry].terminator.exits().flat_map(|(_, to)| lead(to)).collect(),
            });
        }
        route
    }

    /// For each statement, the first from there on that is printed.
    fn leads(&self) -> IndexVec<StmtId, Target> {
        let body = self.body;
        let calls: FxHashSet<StmtId> = self.inlined.values().copied().collect();
        let choices = body.order().filter(|&id| body[id].terminator.is_choice());
        let arms: FxHashSet<StmtId> = choices.flat_map(|id| body[id].terminator.successors()).collect();
        let passed = |id: StmtId| {
            let is_idle = match body[id].op.block() {
                Some(Block::Exit) => return Some(Target::End),
                Some(Block::Skip | Block::Goto) => self.idle != Idle::All,
                Some(Block::Break | Block::Continue) => matches!(self.idle, Idle::Returns | Idle::None),
                Some(Block::Ret(None)) => self.idle == Idle::None,
                _ => false,
            };
            let Terminator::Jump(to) = body[id].terminator else { return None };
            // A φ names its ways in, and a run numbers the arms of a choice.
            let is_named = to.statement().is_some_and(|to| !body[to].op.phis().is_empty()) || arms.contains(&id);
            ((is_idle && !is_named) || calls.contains(&id)).then_some(to)
        };
        let mut leads: IndexVec<StmtId, Target> = body.ids().map(Target::Statement).collect();
        let mut is_seen = leads.map(|_| false);
        for first in body.order() {
            let mut path = Vec::new();
            let mut to = Target::Statement(first);
            // In a loop of nothing else, the statement that is met again stays.
            while let Target::Statement(id) = to
                && !std::mem::replace(&mut is_seen[id], true)
                && let Some(next) = passed(id)
            {
                path.push(id);
                to = next;
            }
            let end = to.statement().map_or(to, |id| leads[id]);
            for id in path {
                leads[id] = end;
            }
        }
        leads
    }

    /// Makes one test again of those that a condition with calls in it was read as.
    pub fn join_tests(&mut self) {
        let mut ways = self.next.map(|_| 0_usize);
        for to in self.next.iter().flat_map(Terminator::successors) {
            ways[to] += 1;
        }
        let mut joined = FxHashSet::default();
        for first in self.statements.iter().flatten().rev().copied().collect::<Vec<_>>() {
            while !joined.contains(&first)
                && let Some((outcome, second, same)) = self.second_test(first, &ways)
            {
                let left = Box::new(self.condition(first).clone());
                let right =
                    Box::new(if same { self.condition(second).clone() } else { self.condition(second).negated() });
                self.conditions.insert(first, if outcome { Expr::And(left, right) } else { Expr::Or(left, right) });
                let Some([holds, fails]) = self.outcomes(second) else { break };
                let [holds, fails] = if same { [holds, fails] } else { [fails, holds] };
                if let Target::Statement(shared) = if outcome { fails } else { holds } {
                    ways[shared] -= 1;
                }
                self.next[first] = Terminator::Branch { holds: vec![holds], fails: vec![fails] };
                joined.insert(second);
                let later = self.parts.remove(&second).unwrap_or_default();
                self.parts.entry(first).or_default().extend(later.into_iter().chain([second]));
            }
        }
        for ids in self.statements.iter_mut() {
            ids.retain(|id| !joined.contains(id));
        }
    }

    /// The outcome that leads to another part of the same condition, that part, and whether it is not negated.
    fn second_test(&self, first: StmtId, ways: &IndexVec<StmtId, usize>) -> Option<(bool, StmtId, bool)> {
        let targets = self.outcomes(first)?;
        let span = self.span(first)?;
        (0..2).find_map(|side| {
            let second = targets[side].statement().filter(|&id| id != first && ways[id] == 1)?;
            let shared = self.outcomes(second)?.iter().position(|&to| to == targets[1 - side])?;
            (self.span(second)? == span).then_some((side == 0, second, shared == 1 - side))
        })
    }

    /// Where a test leads if it holds and if it fails, unless there is a choice.
    pub fn outcomes(&self, id: StmtId) -> Option<[Target; 2]> {
        match &self.next[id] {
            Terminator::Branch { holds, fails } if holds.len() == 1 && fails.len() == 1 => Some([holds[0], fails[0]]),
            _ => None,
        }
    }

    pub fn targets(&self, id: StmtId) -> Vec<Target> {
        self.next[id].exits().map(|(_, to)| to).collect()
    }

    /// That of a test or of a guard.
    pub fn condition(&self, id: StmtId) -> &Expr {
        self.conditions.get(&id).or_else(|| self.body[id].op.expressions().next()).unwrap_or(&Expr::Truth(true))
    }

    pub fn bounds(&self, id: StmtId) -> Vec<&'a Bounded<Expr>> {
        let body = self.body;
        [id].iter().chain(self.parts.get(&id).into_iter().flatten()).flat_map(|&part| &body[part].bounds).collect()
    }

    /// The statement as the source has it. One that a pass has made has no text.
    pub fn written(&self, id: StmtId) -> &'a str {
        self.span(id).map_or("", |span| span.of(&self.program.source.text))
    }

    /// Where the statement stood in the source.
    pub fn span(&self, id: StmtId) -> Option<Span> {
        self.program.source.marks.get(id).map(|mark| mark.span).filter(|span| span.start < span.end)
    }

    /// The a of a statement that is a function's `return a`.
    pub fn returned(&self, id: StmtId) -> Option<&'a Expr> {
        let body = self.body;
        let leaves = Terminator::Jump(Target::Statement(body.procedures()[body[id].scope].exit?));
        match body[id].op.block()? {
            Block::Assign(target, value) if body[*target].is_result() && body[id].terminator == leaves => Some(value),
            _ => None,
        }
    }

    /// Whether the function's result needs no name, because only `return a` gives it a value.
    pub fn is_result_implied(&self, scope: ProcId) -> bool {
        let [result] = self.body.procedures()[scope].results[..] else { return false };
        let is_return =
            |id: StmtId| self.returned(id).is_some_and(|value| !value.contains(&|part| *part == Expr::Var(result)));
        let mut naming =
            self.statements[scope].iter().filter(|&&id| self.body[id].op.names().contains(&result)).peekable();
        naming.peek().is_some() && naming.all(|&id| is_return(id))
    }

    /// The variables in the printed statements of a procedure, as they first appear.
    pub fn named(&self, scope: ProcId) -> Vec<VarId> {
        let mut seen = FxHashSet::default();
        let mut named = Vec::new();
        for &id in &self.statements[scope] {
            let mut waiting = self.body[id].op.names();
            if let Some(condition) = self.conditions.get(&id) {
                condition.each_name(|&variable| waiting.push(variable));
            }
            waiting.reverse();
            while let Some(variable) = waiting.pop() {
                match self.inlined.get(&variable) {
                    _ if !seen.insert(variable) => {}
                    Some(&call) => waiting.extend(self.body[call].op.names().into_iter().rev()),
                    None => named.push(variable),
                }
            }
        }
        named
    }

    /// Takes statements off the start of the main program for as long as they come before the starting function, only
    /// run once, and `fit`.
    pub fn take_initial(&mut self, mut fits: impl FnMut(StmtId) -> bool) -> Vec<StmtId> {
        let start = self.body.start();
        let Some(first) = start.call.or(start.inlined.as_ref().map(|&(_, first)| first)) else { return Vec::new() };
        let mut ways = self.next.map(|_| 0_usize);
        for to in self.next.iter().flat_map(Terminator::successors) {
            ways[to] += 1;
        }
        let before: FxHashSet<StmtId> = self.body.order().take_while(|&id| id != first).collect();
        let mut count = 0;
        while let Some(&id) = self.statements[MAIN].get(count)
            && self.starts[MAIN] == [Target::Statement(id)]
            && self.body.contains(first)
            && before.contains(&id)
            && ways[id] == usize::from(count > 0)
            && let Terminator::Jump(to) = self.next[id]
            && to.statement().is_none_or(|to| self.body[to].op.phis().is_empty())
            && fits(id)
        {
            self.starts[MAIN] = vec![to];
            count += 1;
        }
        self.statements[MAIN].drain(..count).collect()
    }
}
