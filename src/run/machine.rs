//! Carries out blocks, and follows edges. Open calls are kept in a list, so deep recursion cannot overflow the stack.

use std::rc::Rc;

use super::choice::{Chooser, Decisions, Offer};
use super::memory::{M, Memory, NULL, Object, ObjectId, Owner, Unset, Value};
use super::print::printed_lines;
use super::stop::{Limit, MAX_CELLS, OrStop, Stop};
use crate::analysis::{Boundary, Start};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::domain::Scalar;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Block, Edge, EdgeKind, Expr, Label, MAIN, NodeId, ProcId, SiteId, Statements, VarId};

/// The choice that ends the program at `goto L, exit`. Any other way is chosen by its label.
const EXIT: i64 = -1;

/// The states in which a run may begin.
#[derive(Clone)]
pub struct Beginning {
    start: Start,
    /// For each global that starts unknown, its range.
    ranges: IndexVec<VarId, Option<Interval>>,
}

impl Beginning {
    pub fn new(program: &Statements, boundary: &Boundary) -> Self {
        let mut ranges = program.variables.map(|_| (boundary.start == Start::Unknown).then_some(Interval::TOP));
        for &parameter in &program.start().parameters {
            ranges[parameter] = Some(Interval::TOP);
        }
        for (variable, range) in &boundary.inputs {
            ranges[*variable] = Some(range.clone());
        }
        Self { start: boundary.start, ranges }
    }

    /// The same, with these inputs fixed.
    pub fn with(&self, inputs: &[(VarId, Int)]) -> Self {
        let mut fixed = self.clone();
        for (variable, number) in inputs {
            fixed.ranges[*variable] = Some(Interval::point(number.clone()));
        }
        fixed
    }

    fn unassigned(&self) -> Unset {
        match self.start {
            Start::Unknown | Start::Language => Unset::Open(None),
            Start::Undefined => Unset::Undefined,
            Start::Zero => Unset::Is(Int::ZERO),
        }
    }
}

/// How far an operand was from being bad, or with no operand, a block's condition from its other outcome.
pub(super) struct Margin<'a> {
    pub node: NodeId,
    pub operand: Option<&'a Expr>,
    pub gap: f64,
}

/// When a run is watched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    Before,
    After,
}

pub struct Machine<'a> {
    pub(super) program: &'a Statements,
    beginning: &'a Beginning,
    /// The block that is being carried out, or was last.
    pub(super) node: NodeId,
    pub(super) memory: Memory,
    /// Each variable's object in the newest activation of its procedure.
    pub(super) homes: IndexVec<VarId, ObjectId>,
    /// The open calls, oldest first, and the homes that they have hidden.
    pub(super) calls: Vec<SiteId>,
    hidden: Vec<ObjectId>,
    /// The values of a call's arguments, between its block and its edge.
    arguments: Vec<Value>,
    pub(super) allocations: u32,
    pub(super) decisions: Decisions,
    /// The printed lines, if they are kept, and how many values they have.
    pub(super) output: Option<Vec<String>>,
    printed: usize,
    /// How near the last block came to failing, or to its other outcome.
    pub(super) margins: Vec<Margin<'a>>,
    pub(super) steps: usize,
    /// Grows with the time that the run has taken.
    pub(super) work: usize,
    /// Whether `and` and `or` skip their second operand when the first decides, as the language says.
    pub skips_operands: bool,
}

impl<'a> Machine<'a> {
    /// `program` has one node for each statement.
    pub fn new(program: &'a Statements, beginning: &'a Beginning, chooser: &mut dyn Chooser) -> Self {
        let mut memory = Memory::new();
        let mut homes = program.variables.map(|_| NULL);
        for (id, variable) in program.variables.enumerated().filter(|(_, variable)| variable.scope == MAIN) {
            let unset = match &beginning.ranges[id] {
                None => beginning.unassigned(),
                Some(range) if !variable.is_array() => {
                    Unset::Input { number: chooser.input(id, range), is_given: range.low == range.high }
                }
                Some(Interval { low: Bound::At(low), high: Bound::At(high) }) if low == high => Unset::Is(low.clone()),
                Some(range) => Unset::Open(Some(Rc::new(range.clone()))),
            };
            homes[id] = memory.create(Owner::Variable(id), unset);
        }
        Self {
            program,
            beginning,
            node: program.init,
            memory,
            homes,
            calls: Vec::new(),
            hidden: Vec::new(),
            arguments: Vec::new(),
            allocations: 0,
            decisions: Decisions::default(),
            output: None,
            printed: 0,
            margins: Vec::new(),
            steps: 0,
            work: 10 + 2 * program.variables.len(),
            skips_operands: true,
        }
    }

    /// Runs to the end, or until `watch` says no before a block.
    pub(super) fn run(
        &mut self,
        chooser: &mut dyn Chooser,
        mut watch: impl FnMut(&Self, Moment) -> bool,
    ) -> OrStop<'a, ()> {
        loop {
            if !watch(self, Moment::Before) {
                return Err(Stop::Limit(Limit::Steps));
            }
            let outcome = self.execute(self.node, chooser)?;
            watch(self, Moment::After);
            let Some(edge) = self.follow(outcome, chooser)? else { return Ok(()) };
            self.node = edge.to;
        }
    }

    /// Carries out a block. For a test it gives the outcome.
    pub fn execute(&mut self, node: NodeId, chooser: &mut dyn Chooser) -> OrStop<'a, Option<bool>> {
        let program = self.program;
        self.node = node;
        if self.memory.size() + self.calls.len() + self.decisions.choices.len() + self.printed > MAX_CELLS {
            return Err(Stop::Limit(Limit::Memory));
        }
        self.steps += 1;
        self.work += 2;
        self.margins.clear();
        match program.block(node) {
            Block::Test(condition) => return self.decide(condition, chooser).map(Some),
            Block::Assume(condition) => {
                if !self.decide(condition, chooser)? {
                    return Err(Stop::Assumption);
                }
            }
            Block::Assert(condition) => {
                if !self.decide(condition, chooser)? {
                    return Err(Stop::Assertion);
                }
            }
            Block::Assign(target, value) => {
                let value = self.evaluate(value, chooser)?;
                self.assign(*target, value);
            }
            Block::Choose(target, choice) => {
                let mut offer = Offer(Vec::new());
                for (low, high, chance) in &choice.runs {
                    let range = Interval { low: Bound::At(low.clone()), high: Bound::At(high.clone()) };
                    offer.0.push((range, chance.to_f64().value()));
                }
                let number = self.choose(offer, chooser)?;
                self.assign(*target, number.into());
            }
            Block::Store(address, value) => {
                let address = self.evaluate(address, chooser)?;
                let value = self.evaluate(value, chooser)?;
                self.memory.set(M, address.number, value);
            }
            Block::StoreIndex(array, index, value) => {
                let index = self.index(*array, index, chooser)?;
                let value = self.evaluate(value, chooser)?;
                self.memory.set(self.homes[*array], index, value);
            }
            Block::StoreThrough(pointer, value) => {
                let (object, index) = self.pointee(pointer, chooser)?;
                let value = self.evaluate(value, chooser)?;
                self.memory.set(object, index, value);
            }
            Block::Read(_) | Block::External(_) | Block::Use(_) | Block::Ret(_) => {
                for expr in program.expressions(node) {
                    self.discard(expr, chooser)?;
                }
                for &target in program.targets(node) {
                    let value = self.choose_any(program.is_pointer(target), chooser)?;
                    self.assign(target, value);
                }
            }
            Block::Print(value) => self.print(value, chooser)?,
            Block::Call(site) => {
                let site = &program.sites[*site];
                self.arguments.clear();
                for (argument, &parameter) in site.arguments.iter().zip(&program.procedures[site.callee].values) {
                    let value = match argument {
                        Expr::Any if program.is_pointer(parameter) => self.choose_any(true, chooser)?,
                        _ => self.evaluate(argument, chooser)?,
                    };
                    self.arguments.push(value);
                }
            }
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue | Block::Goto => {}
            Block::Return(_) | Block::Entry | Block::Exit => {}
        }
        Ok(None)
    }

    fn assign(&mut self, variable: VarId, value: Value) {
        self.memory.set(self.homes[variable], Int::ZERO, value);
    }

    fn decide(&mut self, condition: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, bool> {
        let (holds, gap) = self.condition(condition, chooser)?;
        self.margins.push(Margin { node: self.node, operand: None, gap });
        Ok(holds)
    }

    fn print(&mut self, value: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        let items = match value {
            Expr::Opaque(name, items) if name.is_empty() => items,
            _ => std::slice::from_ref(value),
        };
        let mut words = Vec::new();
        for item in items {
            match item {
                Expr::Opaque(text, operands) if operands.is_empty() => words.push(text.to_string()),
                _ => {
                    let value = self.evaluate(item, chooser)?;
                    if self.output.is_some() {
                        words.push(self.memory.text(self.program, &value));
                    }
                }
            }
        }
        self.printed += items.len();
        if let Some(output) = &mut self.output {
            output.extend(printed_lines(words));
        }
        Ok(())
    }

    /// Takes an edge out of the block that was just carried out; `None` if the program ends there.
    /// Parameters and results are passed here.
    pub fn follow(&mut self, outcome: Option<bool>, chooser: &mut dyn Chooser) -> OrStop<'a, Option<Edge>> {
        let program = self.program;
        let node = self.node;
        if let (Block::Exit, Some(&site)) = (program.block(node), self.calls.last()) {
            self.leave(site, chooser)?;
            return Ok(Some(Edge { from: node, to: program.sites[site].back, kind: EdgeKind::Return(site) }));
        }
        let is_open = |edge: &&Edge| match edge.kind {
            EdgeKind::Plain | EdgeKind::Call(_) => true,
            EdgeKind::Branch(taken) => outcome == Some(taken),
            EdgeKind::Return(_) => false,
        };
        let finals = &program.finals[program.finals.partition_point(|&(last, _)| last < node)..];
        let may_end = finals.first().is_some_and(|&(last, on)| last == node && (on.is_none() || on == outcome));
        let mut open = program.edges_from(node).iter().filter(is_open);
        let edge = if may_end || open.clone().count() > 1 {
            self.fork(open.copied().collect(), may_end, chooser)?
        } else {
            open.next().copied()
        };
        if let Some(Edge { kind: EdgeKind::Call(site), .. }) = edge {
            self.enter(site);
        }
        Ok(edge)
    }

    /// Chooses among the ways whose guards hold. If none does, the run goes on to fail the first guard.
    fn fork(&mut self, edges: Vec<Edge>, may_end: bool, chooser: &mut dyn Chooser) -> OrStop<'a, Option<Edge>> {
        let program = self.program;
        let mut ways = Vec::new();
        for &edge in &edges {
            if self.may_pass(edge.to, chooser)? {
                let Label::Number(label) = program.label(edge.to) else { continue };
                ways.push((i64::from(label), Some(edge)));
            }
        }
        if may_end {
            ways.push((EXIT, None));
        }
        if ways.len() < 2 {
            return Ok(ways.first().map_or(edges.first().copied(), |&(_, edge)| edge));
        }
        let chosen = self.choose(Offer::one_of(ways.iter().map(|&(label, _)| label)), chooser)?;
        Ok(ways.iter().find(|(label, _)| chosen.small() == Some(*label)).and_then(|&(_, edge)| edge))
    }

    /// False if the block is an `assume` that is sure not to hold. A guard that would fail may pass, and fails then.
    fn may_pass(&mut self, node: NodeId, chooser: &mut dyn Chooser) -> OrStop<'a, bool> {
        self.work += 1;
        let Block::Assume(guard) = self.program.block(node) else { return Ok(true) };
        if guard.is_random() {
            return Ok(true);
        }
        match self.condition(guard, chooser) {
            Ok((false, gap)) => {
                self.margins.push(Margin { node, operand: None, gap });
                Ok(false)
            }
            Err(stop @ Stop::BadChoice(..)) => Err(stop),
            Ok((true, _)) | Err(_) => Ok(true),
        }
    }

    fn enter(&mut self, site: SiteId) {
        let callee = &self.program.procedures[self.program.sites[site].callee];
        self.calls.push(site);
        for (position, variable) in callee.variables().enumerate() {
            let is_local = position >= callee.values.len() + callee.results.len();
            let unset = if is_local { self.beginning.unassigned() } else { Unset::Open(None) };
            let home = self.memory.create(Owner::Variable(variable), unset);
            self.hidden.push(std::mem::replace(&mut self.homes[variable], home));
            self.work += 2;
        }
        for (&parameter, argument) in callee.values.iter().zip(std::mem::take(&mut self.arguments)) {
            self.assign(parameter, argument);
        }
    }

    fn leave(&mut self, site: SiteId, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        let program = self.program;
        let site = &self.program.sites[site];
        let callee = &program.procedures[site.callee];
        let mut results = Vec::new();
        for &result in callee.results.iter().take(site.targets.len()) {
            results.push(self.read(self.homes[result], Int::ZERO, chooser)?);
        }
        self.calls.pop();
        let first = self.hidden.len() - callee.variables().count();
        for (variable, home) in callee.variables().zip(self.hidden.drain(first..)) {
            let own = std::mem::replace(&mut self.homes[variable], home);
            self.memory.release(own, variable, program.variables[variable].escapes);
        }
        for (&target, result) in site.targets.iter().zip(results) {
            self.assign(target, result);
        }
        Ok(())
    }

    pub(super) fn scope(&self) -> ProcId {
        self.program.nodes[self.node].scope
    }

    pub(super) fn object(&self, variable: VarId) -> &Object {
        &self.memory.objects[self.homes[variable]]
    }

    /// Chooses now what the variables would only get when they are first read. An array gets one number for all.
    pub fn settle(&mut self, scope: ProcId, chooser: &mut dyn Chooser) {
        for variable in self.program.visible(scope) {
            let unset = &mut self.memory.objects[self.homes[variable]].unset;
            if let Unset::Open(range) = unset {
                *unset = Unset::Is(chooser.choose(&Offer::within(range.as_deref().cloned().unwrap_or(Interval::TOP))));
            }
        }
    }

    /// The values that a variable is known to hold: one for a scalar, and those of its elements for an array.
    pub(super) fn values(&self, variable: VarId) -> Vec<Value> {
        let object = self.object(variable);
        let mut values: Vec<Value> = object.cells().map(|(_, value)| value.clone()).collect();
        if let Unset::Is(number) | Unset::Input { number, .. } = &object.unset
            && (values.is_empty() || self.program.variables[variable].is_array())
        {
            values.insert(0, self.memory.given(self.program, number.clone()));
        }
        values
    }

    /// [`Self::values`] as numbers. A variable of a procedure that is not running has none.
    pub fn numbers(&self, variable: VarId) -> Vec<Int> {
        self.values(variable).into_iter().map(|value| value.number).collect()
    }
}
