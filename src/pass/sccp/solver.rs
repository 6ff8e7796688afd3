//! The fixpoint of `sccp`, with its two worklists.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::names::Names;
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::text::join_some;
use crate::flow::body::StmtId;
use crate::flow::{Block, Expr, Phi, Statements, VarId, constant};
use crate::pass::safety::is_literal;
use crate::pass::simplify::{simplified, truths_as_numbers};

#[derive(Clone, PartialEq)]
pub enum Cell {
    /// Its definition has not been found executable.
    Bottom,
    Constant(Int),
    Top,
}

impl Cell {
    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Bottom, only) | (only, Self::Bottom) => only.clone(),
            _ if self == other => self.clone(),
            _ => Self::Top,
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bottom => out.write_str("⊥"),
            Self::Constant(number) => number.fmt(out),
            Self::Top => out.write_str("⊤"),
        }
    }
}

/// One pop, and how far the lists had got after it.
pub struct Turn {
    pub statement: StmtId,
    pub text: String,
    /// What waits in each worklist.
    pub flow: Range<usize>,
    pub ssa: Range<usize>,
    pub changes: Range<usize>,
}

pub struct Solver {
    pub program: Rc<Statements>,
    pub names: Names,
    pub cells: IndexVec<VarId, Cell>,
    pub is_executable: IndexVec<StmtId, bool>,
    /// The edges that have been popped.
    executable: FxHashSet<(StmtId, StmtId)>,
    pushed: FxHashSet<(StmtId, StmtId)>,
    /// The two worklists are queues that keep what has been popped. No edge leads to where a procedure starts.
    pub flow: Vec<(Option<StmtId>, StmtId)>,
    pub ssa: Vec<(VarId, StmtId)>,
    pub changes: Vec<(VarId, Cell)>,
    /// Only for a run that is watched.
    pub turns: Vec<Turn>,
    is_watched: bool,
    /// What the current pop has done.
    told: Vec<String>,
}

impl Solver {
    pub fn solve(program: &Rc<Statements>, names: Names, is_watched: bool) -> Self {
        let body = program.body();
        let mut solver = Self {
            program: program.clone(),
            cells: names.is_name.map(|&is_name| if is_name { Cell::Bottom } else { Cell::Top }),
            names,
            is_executable: body.ids().map(|_| false).collect(),
            executable: FxHashSet::default(),
            pushed: FxHashSet::default(),
            flow: body.procedures().iter().map(|header| (None, header.entry)).collect(),
            ssa: Vec::new(),
            changes: Vec::new(),
            turns: Vec::new(),
            is_watched,
            told: Vec::new(),
        };
        let mut popped = (0, 0);
        loop {
            let changes = solver.changes.len();
            let statement = if let Some(&(from, to)) = solver.flow.get(popped.0) {
                popped.0 += 1;
                solver.tell(|solver| format!("pop the flow edge {}", solver.edge_name(from, to)));
                solver.follow(from, to);
                to
            } else if let Some(&(variable, reader)) = solver.ssa.get(popped.1) {
                popped.1 += 1;
                solver.tell(|solver| format!("pop the SSA edge {}", solver.use_name(variable, reader)));
                solver.visit(reader, Some(variable));
                reader
            } else {
                return solver;
            };
            if is_watched {
                let text = join_some(std::mem::take(&mut solver.told), "; ", 6);
                let flow = popped.0..solver.flow.len();
                let ssa = popped.1..solver.ssa.len();
                solver.turns.push(Turn { statement, text, flow, ssa, changes: changes..solver.changes.len() });
            }
        }
    }

    /// Only the φs depend on the edge, so any other statement is looked at for the first edge alone.
    fn follow(&mut self, from: Option<StmtId>, to: StmtId) {
        self.executable.extend(from.map(|from| (from, to)));
        let is_first = !std::mem::replace(&mut self.is_executable[to], true);
        if is_first || !self.program.body()[to].op.phis().is_empty() {
            self.visit(to, None);
        } else {
            self.tell(|_| "it has been visited before".to_string());
        }
    }

    /// Of a join's φs, an SSA edge concerns only those that read the name that has `changed`.
    fn visit(&mut self, id: StmtId, changed: Option<VarId>) {
        let program = self.program.clone();
        let statement = &program.body()[id];
        let show = |expr: &Expr| program.show(expr, statement.scope);
        let mut outcome = None;
        match statement.op.block() {
            Some(Block::Assign(target, value)) => self.raise(*target, self.evaluate(value), |_| show(value)),
            Some(Block::Test(condition)) => {
                if let Cell::Constant(number) = self.evaluate(condition) {
                    outcome = Some(number != Int::ZERO);
                }
                let fate = outcome.map_or("may go either way".to_string(), |outcome| format!("is {outcome} so far"));
                self.tell(|_| format!("{} {fate}", show(condition)));
            }
            _ if statement.op.phis().is_empty() => {
                for target in statement.op.written() {
                    self.raise(target, Cell::Top, |_| "a value from outside".to_string());
                }
            }
            _ => {
                let reads = |phi: &Phi, name: VarId| {
                    phi.operands.iter().any(|(_, value)| value.contains(&|part| *part == Expr::Var(name)))
                };
                for phi in statement.op.phis().iter().filter(|phi| changed.is_none_or(|name| reads(phi, name))) {
                    let value = self.operands(phi, id).flatten().fold(Cell::Bottom, |all, own| all.join(&own));
                    let spelt = |value: Option<Cell>| value.map_or("–".to_string(), |value| value.to_string());
                    self.raise(phi.target, value, |solver| {
                        format!("φ({})", join_some(solver.operands(phi, id).map(spelt), ", ", 6))
                    });
                }
            }
        }
        for (_, to) in statement.terminator.exits().filter(|&(own, _)| outcome.is_none() || own == outcome) {
            if let Some(to) = to.statement().filter(|&to| self.pushed.insert((id, to))) {
                self.flow.push((Some(id), to));
            }
        }
    }

    /// The operands' values. There is none for an edge that is not executable.
    fn operands(&self, phi: &Phi, id: StmtId) -> impl Iterator<Item = Option<Cell>> {
        phi.operands
            .iter()
            .map(move |(from, value)| self.executable.contains(&(*from, id)).then(|| self.evaluate(value)))
    }

    /// A use that is not executable yet sees the value when a flow edge comes there.
    fn raise(&mut self, target: VarId, value: Cell, source: impl FnOnce(&Self) -> String) {
        let name = self.program.body().name(target);
        if !self.names.is_name[target] {
            return self.tell(|_| format!("{name} is no SSA name, and counts as ⊤"));
        }
        let value = self.cells[target].join(&value);
        if value == self.cells[target] {
            return self.tell(|solver| format!("{name} stays {value}, from {}", source(solver)));
        }
        self.tell(|solver| match source(solver) {
            source if source == value.to_string() => format!("{name} ↦ {value}"),
            source => format!("{name} ↦ {value}, from {source}"),
        });
        self.cells[target] = value.clone();
        self.changes.push((target, value));
        let readers = self.names.uses[target].iter().filter(|&&reader| self.is_executable[reader]);
        self.ssa.extend(readers.map(|&reader| (target, reader)));
    }

    pub fn evaluate(&self, expr: &Expr) -> Cell {
        let mut is_early = false;
        let mut folded = expr.clone();
        folded.walk_mut(&mut |part| {
            if let Expr::Var(variable) = *part {
                match &self.cells[variable] {
                    Cell::Bottom => is_early = true,
                    Cell::Constant(number) => *part = Expr::Number(number.clone()),
                    Cell::Top => {}
                }
            }
            truths_as_numbers(part);
            if let Some(simpler) = simplified(&self.program, part) {
                *part = simpler;
            }
        });
        match constant(&folded).filter(|_| is_literal(&folded)) {
            _ if is_early => Cell::Bottom,
            Some(number) => Cell::Constant(number),
            None => Cell::Top,
        }
    }

    fn tell(&mut self, text: impl FnOnce(&Self) -> String) {
        if self.is_watched {
            self.told.push(text(self));
        }
    }

    pub fn edge_name(&self, from: Option<StmtId>, to: StmtId) -> String {
        let label = |id: StmtId| self.program.body()[id].label.to_string();
        format!("({},{})", from.map_or("start".to_string(), label), label(to))
    }

    pub fn use_name(&self, variable: VarId, reader: StmtId) -> String {
        format!("{}→{}", self.program.body().name(variable), self.program.body()[reader].label)
    }
}
