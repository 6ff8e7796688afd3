//! The state of a run, and how a block changes it.

use super::beginning::Beginning;
use super::choice::{Chooser, Decisions, For, Offer, Origin};
use super::counts::Counts;
use super::memory::{M, Memory, NULL, Object, ObjectId, Owner, Unset, Value};
use super::stop::{Halt, Limit, MAX_CELLS, OrStop, Stop, Usage};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::domain::Scalar;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Block, Expr, External, MAIN, NodeId, ProcId, SiteId, Statements, VarId};
use crate::syntax::dialect::Dialect;
use crate::syntax::library;
use crate::syntax::types::Bounded;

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
    pub(super) beginning: &'a Beginning,
    /// The block that is being carried out, or was last.
    pub(super) node: NodeId,
    pub(super) memory: Memory,
    /// Each variable's object in the newest activation of its procedure.
    pub(super) homes: IndexVec<VarId, ObjectId>,
    /// The open calls, oldest first, and the homes that they have hidden.
    pub(super) calls: Vec<SiteId>,
    pub(super) hidden: Vec<ObjectId>,
    /// The values of a call's arguments, between its block and its edge.
    pub(super) arguments: Vec<Value>,
    pub(super) allocations: u32,
    pub(super) decisions: Decisions,
    /// The printed lines, if they are kept, and how many values they have.
    pub(super) output: Option<Vec<String>>,
    pub(super) printed: usize,
    /// If they are kept: the arguments of each call that is not followed, with its name, and what the program returns.
    pub(super) handed: Option<Vec<(Option<&'a str>, Vec<Value>)>>,
    /// Whether an address has been used as a number, so that the run depends on where its objects lie.
    pub(super) has_used_address: bool,
    /// The values of the current block that must fit a type.
    pub(super) bounds: &'a [Bounded<Expr>],
    /// The first value that left its type. From there on the run is not one that the language has.
    pub(super) overflow: Option<Halt>,
    /// How near the last block came to failing, or to its other outcome.
    pub(super) margins: Vec<Margin<'a>>,
    pub(super) steps: usize,
    /// Kept only if somebody asks for them.
    pub(super) counts: Option<Counts>,
    /// Grows with the time that the run has taken.
    pub(super) work: usize,
    /// Whether `and` and `or` skip their second operand when the first decides, as the language says.
    pub skips_operands: bool,
    /// Whether an operation that is not modelled gives any number, as it does for an analysis.
    pub invents_values: bool,
}

impl<'a> Machine<'a> {
    /// `program` has one node for each statement.
    pub fn new(program: &'a Statements, beginning: &'a Beginning, chooser: &mut dyn Chooser) -> Self {
        let mut memory = Memory::new();
        let mut homes = program.variables.map(|_| NULL);
        let globals = || program.variables.ids().filter(|&id| program.variables[id].scope == MAIN);
        for id in globals() {
            homes[id] = memory.create(Owner::Variable(id), beginning.global(program, id, chooser));
        }
        for id in globals() {
            memory.link_fields(program, id, &homes);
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
            handed: None,
            has_used_address: false,
            bounds: &[],
            overflow: None,
            margins: Vec::new(),
            steps: 0,
            counts: None,
            work: 10 + 2 * program.variables.len(),
            skips_operands: true,
            invents_values: false,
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
            if let Some(counts) = &mut self.counts {
                counts.arrive(self.program, self.node);
            }
            let outcome = self.execute(self.node, chooser)?;
            if let Some(counts) = &mut self.counts {
                counts.leave(self.program, self.node);
            }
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
        self.bounds = program.bounds(node);
        match program.block(node) {
            Block::Test(condition) => return self.decide(condition, chooser).map(Some),
            Block::Assume(condition) => {
                if !self.decide(condition, chooser)? {
                    return Err(failed_assumption(program, condition));
                }
            }
            Block::Assert(condition) => {
                if !self.decide(condition, chooser)? {
                    return Err(Stop::Assertion);
                }
            }
            Block::Assign(target, value) => {
                let value = self.evaluate_for(*target, value, chooser)?;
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
                let address = self.known(address, Usage::Index, chooser)?;
                let value = self.evaluate(value, chooser)?;
                self.store(M, address.number, value);
            }
            Block::StoreIndex(array, index, value) => {
                let index = self.index(*array, index, chooser)?;
                let value = self.evaluate_for(*array, value, chooser)?;
                self.store(self.homes[*array], index, value);
            }
            Block::StoreThrough(pointer, value) => {
                let (object, index) = self.pointee(pointer, chooser)?;
                let value = match self.memory.objects[object].owner {
                    Owner::Variable(target) => self.evaluate_for(target, value, chooser)?,
                    _ => self.evaluate(value, chooser)?,
                };
                self.store(object, index, value);
            }
            Block::External(call) => {
                self.pass_outside(call, chooser)?;
                self.receive(program.targets(node), chooser)?;
            }
            Block::Ret(Some(value)) => {
                let mut values = Vec::new();
                self.hand_over(value, &mut values, chooser)?;
                self.note_handed(None, values);
            }
            Block::Read(_) | Block::Use(_) | Block::Ret(None) => {
                for expr in program.expressions(node) {
                    self.discard(expr, chooser)?;
                }
                self.receive(program.targets(node), chooser)?;
            }
            Block::Print(value) => self.print(value, chooser)?,
            Block::Call(site) => {
                let is_first = program.caller.site == Some(*site);
                let site = &program.sites[*site];
                self.arguments.clear();
                for (argument, &parameter) in site.arguments.iter().zip(&program.procedures[site.callee].values) {
                    // The starting function's arguments are its inputs, whether or not it is called again.
                    let mut input;
                    let chooser: &mut dyn Chooser = if is_first {
                        input = For::Cell(chooser, Origin::Variable(parameter), const { &Int::ZERO });
                        &mut input
                    } else {
                        chooser
                    };
                    let value = match argument {
                        Expr::Any if program.is_pointer(parameter) => self.choose_any(true, chooser)?,
                        _ => self.evaluate_for(parameter, argument, chooser)?,
                    };
                    self.arguments.push(value);
                }
            }
            Block::Skip | Block::Stop | Block::Break | Block::Continue | Block::Goto => {}
            Block::Return(_) | Block::Entry | Block::Exit | Block::Phi(..) => {}
        }
        Ok(None)
    }

    /// Evaluates the arguments of a call that is not followed.
    fn pass_outside(&mut self, call: &'a External, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        let is_compiled = matches!(self.program.source.dialect, Dialect::C | Dialect::Llvm);
        let writes = is_compiled && call.summary.is_none() && library::writes_memory(&call.name);
        let mut values = Vec::new();
        for argument in &call.arguments {
            if writes {
                values.push(self.evaluate(argument, chooser)?);
            } else {
                self.hand_over(argument, &mut values, chooser)?;
            }
            if writes && values.last().is_some_and(Value::is_placed) {
                return Err(Stop::Writer(&call.name));
            }
        }
        self.note_handed(Some(&call.name), values);
        Ok(())
    }

    /// Evaluates what leaves the program. Nothing in the run depends on it, so it need not be modelled.
    fn hand_over(&mut self, expr: &'a Expr, values: &mut Vec<Value>, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        match expr {
            Expr::Opaque(name, items) if name.is_empty() => {
                for item in items {
                    self.hand_over(item, values, chooser)?;
                }
            }
            Expr::Opaque(name, _) => {
                self.discard(expr, chooser)?;
                values.extend(self.handed.is_some().then(|| Value::unmodelled(name.as_ref().into())));
            }
            _ => values.push(self.evaluate(expr, chooser)?),
        }
        Ok(())
    }

    fn note_handed(&mut self, callee: Option<&'a str>, values: Vec<Value>) {
        if let Some(handed) = &mut self.handed {
            handed.push((callee, values));
        }
    }

    /// Gives each variable a value from outside the program.
    fn receive(&mut self, targets: &[VarId], chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        for &target in targets {
            let value = self.choose_for(target, self.program.is_pointer(target), chooser)?;
            self.assign(target, value);
        }
        Ok(())
    }

    fn decide(&mut self, condition: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, bool> {
        let (holds, gap) = self.condition(condition, chooser)?;
        self.margins.push(Margin { node: self.node, operand: None, gap });
        Ok(holds)
    }

    pub(super) fn scope(&self) -> ProcId {
        self.program.nodes[self.node].scope
    }

    pub(super) fn object(&self, variable: VarId) -> &Object {
        &self.memory.objects[self.memory.holder(self.homes[variable])]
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
            values.insert(0, self.first_value(object, number.clone()));
        }
        values.retain(|value| value.unmodelled.is_none());
        values
    }

    /// [`Self::values`] as numbers. A variable of a procedure that is not running has none.
    pub fn numbers(&self, variable: VarId) -> Vec<Int> {
        self.values(variable).into_iter().map(|value| value.number).collect()
    }
}

/// A call through a pointer is read as assumptions about that pointer, and it is a failure if none of them holds.
fn failed_assumption<'a>(program: &Statements, condition: &'a Expr) -> Stop<'a> {
    if let Expr::Compare(_, pointer, callee) = condition
        && matches!(**pointer, Expr::Var(own) if program.source.called_pointers.contains(&own))
        && matches!(**callee, Expr::Address(_) | Expr::Null)
    {
        return Stop::BadAddress(pointer, "holds no function that can be called here");
    }
    Stop::Assumption
}
