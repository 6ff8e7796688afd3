//! Which variables are live, or strongly live.

use std::rc::Rc;

use super::{Solved, set_text};
use crate::analysis::bit_vector::{BitVector, FactId};
use crate::analysis::{Analysis, Boundary, ByParts, Direction, live};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::domain::bits::{Bits, Powerset};
use crate::flow::{Block, NodeId, ProcId, SiteId, Statements, VarId};
use crate::pass::safety::is_removable;
use crate::pass::work::Point;

/// How many statements the search for a reader looks at.
const FURTHEST: usize = 300;

/// Live variables, where some assignments read their right side only if their left side is live.
struct Liveness {
    plain: BitVector,
    /// For each such assignment, its left side.
    conditional: IndexVec<NodeId, Option<FactId>>,
}

impl Analysis for Liveness {
    type Lattice = Powerset;

    fn lattice(&self) -> &Powerset {
        self.plain.lattice()
    }

    fn direction(&self) -> Direction {
        Direction::Backward
    }

    fn bottom(&self, scope: ProcId) -> Bits {
        self.plain.bottom(scope)
    }

    fn is_strict(&self) -> bool {
        false
    }

    fn has_exact_joins(&self) -> bool {
        true
    }

    fn extremal(&self) -> Bits {
        self.plain.extremal()
    }

    fn transfer(&self, node: NodeId, live: &Bits) -> Bits {
        match self.conditional[node] {
            Some(target) if !live.contains(target) => live.clone(),
            Some(_) | None => self.plain.transfer(node, live),
        }
    }

    fn enter(&self, site: SiteId, caller: &Bits) -> Bits {
        self.plain.enter(site, caller)
    }

    fn leave(&self, site: SiteId, caller: &Bits, callee: &Bits) -> Bits {
        self.plain.leave(site, caller, callee)
    }
}

pub struct Live {
    program: Rc<Statements>,
    solved: Solved<Liveness>,
    facts: IndexVec<VarId, FactId>,
    /// `LV` or `SLV`
    pub name: &'static str,
}

impl Live {
    pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> Result<Self> {
        Self::solve(program, boundary, false)
    }

    /// Unlike in `-a slv`, an assignment that has to stay reads its right side whether or not that is needed.
    pub fn strongly(program: &Rc<Statements>, boundary: &Boundary) -> Result<Self> {
        Self::solve(program, boundary, true)
    }

    fn solve(program: &Rc<Statements>, boundary: &Boundary, is_strong: bool) -> Result<Self> {
        let facts = live::facts_of(program, &boundary.live);
        let target = |node: NodeId| (is_strong && is_removable(program, node)).then(|| facts[program.targets(node)[0]]);
        let analysis =
            Liveness { plain: live::new(program, boundary), conditional: program.nodes.ids().map(target).collect() };
        let name = if is_strong { "SLV" } else { "LV" };
        Ok(Self { program: program.clone(), solved: Solved::new(program, analysis)?, facts, name })
    }

    /// In a function that no run calls, every variable counts as live.
    pub fn has(&self, point: Point, variable: VarId) -> bool {
        let mut contexts = self.solved.each(point).peekable();
        contexts.peek().is_none() || contexts.any(|live| live.contains(self.facts[variable]))
    }

    /// `LV_exit(3) = {f, g}`
    pub fn text(&self, point: Point) -> String {
        let facts = self.solved.at(point).unwrap_or_default();
        let name = |fact: FactId| self.solved.analysis().plain.part_name(&fact, self.program.scope(point.node()));
        format!("{} = {}", point.name(self.name, &self.program), set_text(facts.iter().map(name)))
    }

    /// Why the variable is live after `node`: "it is read at 19".
    pub fn witness(&self, node: NodeId, variable: VarId) -> String {
        let program = &self.program;
        if self.solved.each(Point::After(node)).next().is_none() {
            return "no run calls this function".into();
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = std::collections::VecDeque::from([node]);
        while let Some(from) = pending.pop_front() {
            if seen.len() > FURTHEST {
                return format!("it is in {}", self.text(Point::After(node)));
            }
            for edge in program.edges_from(from).iter().filter(|edge| seen.insert(edge.to)) {
                let counts = |at: NodeId| {
                    self.solved.analysis().conditional[at].is_none()
                        || self.has(Point::After(at), program.targets(at)[0])
                };
                if program.copies(from, edge.to).any(|copy| program.reads(copy).contains(&variable))
                    || (program.reads(edge.to).contains(&variable) && counts(edge.to))
                {
                    return format!("it is read at {}", program.label(edge.to));
                }
                // A call keeps the caller's own variables, whatever the callee does.
                if !program.targets(edge.to).contains(&variable) || matches!(program.block(edge.to), Block::Entry) {
                    pending.push_back(edge.to);
                }
            }
        }
        "it is wanted at the end".into()
    }
}
