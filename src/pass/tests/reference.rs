//! The reference: an interpreter of bodies that shares no code with `run`, the analyses or the passes.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::flow::body::{Body, Call, Op, StmtId, Target};
use crate::flow::{Block, Expr, MAIN, ProcId, Statements, VarId, VariableKind};
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::{Fill, Predicate};
use crate::syntax::types::Type;

const DEEPEST: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Object {
    /// With its activation, which is 0 for a global.
    Variable(usize, VarId),
    /// An allocation by its number, or a field of it.
    Heap(usize, String),
    Memory,
}

type Cell = (Object, i64);

#[derive(Clone, Debug, PartialEq)]
enum Datum {
    Number(i64),
    Pointer(Cell),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Ended,
    Failed,
    OutOfFuel,
    /// By a number that is too large here, or by what no language defines, such as the product of two pointers.
    Cut,
}

#[derive(Debug, PartialEq)]
pub struct Behaviour {
    /// What is read and printed, in order. If the run has ended, the variables of interest follow.
    pub events: Vec<String>,
    pub ending: Ending,
}

type Going<T> = Result<T, Ending>;

struct Interpreter<'a> {
    body: &'a Body,
    is_bril: bool,
    seed: u64,
    rng: Rng,
    fuel: usize,
    cells: BTreeMap<Cell, Datum>,
    activations: Vec<usize>,
    /// Counts activations and allocations.
    made: usize,
    events: Vec<String>,
}

pub fn behaviour(program: &Statements, live: &[String], seed: u64, fuel: usize) -> Behaviour {
    let mut run = Interpreter {
        body: program.body(),
        is_bril: program.source.dialect == Dialect::Bril,
        seed,
        rng: Rng::with_seed(seed),
        fuel,
        cells: BTreeMap::new(),
        activations: vec![0],
        made: 0,
        events: Vec::new(),
    };
    let ending = run.procedure(MAIN).err().unwrap_or(Ending::Ended);
    for name in live.iter().filter(|_| ending == Ending::Ended) {
        let value = program.global(name).map_or(Datum::Number(run.first(name, 0)), |id| run.read(&run.cell(id, 0)));
        run.events.push(format!("{name} = {}", text(&value)));
    }
    Behaviour { events: run.events, ending }
}

fn text(value: &Datum) -> String {
    if let Datum::Number(number) = value { number.to_string() } else { "a pointer".into() }
}

impl Interpreter<'_> {
    /// What a cell holds before it is written. It depends on no other cell, and so on no pass.
    fn first(&self, name: &str, index: i64) -> i64 {
        let seed = name.bytes().fold(self.seed ^ index as u64, |sum, byte| sum.wrapping_mul(31) ^ u64::from(byte));
        Rng::with_seed(seed).i64(-2..5)
    }

    fn cell(&self, variable: VarId, index: i64) -> Cell {
        let owner = if self.body[variable].scope == MAIN { 0 } else { *self.activations.last().unwrap() };
        (Object::Variable(owner, variable), index)
    }

    fn read(&self, cell: &Cell) -> Datum {
        self.cells.get(cell).cloned().unwrap_or_else(|| match cell.0 {
            Object::Variable(0, id) => Datum::Number(self.first(&self.body[id].name, cell.1)),
            _ => Datum::Number(self.first("", cell.1)),
        })
    }

    fn set(&mut self, variable: VarId, value: Datum) {
        self.cells.insert(self.cell(variable, 0), value);
    }

    fn draw(&mut self, low: i64, high: i64) -> Going<i64> {
        if low > high {
            return Err(Ending::Failed);
        }
        let number = self.rng.i64(low..=high);
        self.events.push(format!("read {number}"));
        Ok(number)
    }

    fn checked(&self, cell: Cell) -> Going<Cell> {
        match cell.0 {
            Object::Variable(owner, _) if !self.activations.contains(&owner) => Err(Ending::Cut),
            Object::Variable(_, id) => match &self.body[id].kind {
                VariableKind::Array(Some(size)) if !(0..size.small().unwrap()).contains(&cell.1) => Err(Ending::Failed),
                _ => Ok(cell),
            },
            _ => Ok(cell),
        }
    }

    fn pointee(&self, pointer: Datum) -> Going<Cell> {
        if let Datum::Pointer(cell) = pointer { self.checked(cell) } else { Err(Ending::Failed) }
    }

    fn number(&mut self, expr: &Expr) -> Going<i64> {
        if let Datum::Number(number) = self.value(expr)? { Ok(number) } else { Err(Ending::Cut) }
    }

    fn holds(&mut self, expr: &Expr) -> Going<bool> {
        Ok(if *expr == Expr::Any { self.draw(0, 1)? == 1 } else { self.value(expr)? != Datum::Number(0) })
    }

    fn value(&mut self, expr: &Expr) -> Going<Datum> {
        let cell = match expr {
            Expr::Var(variable) => self.cell(*variable, 0),
            Expr::Load(address) => (Object::Memory, self.number(address)?),
            Expr::Index(array, index) => self.number(index).and_then(|at| self.checked(self.cell(*array, at)))?,
            Expr::Deref(pointer, _) => self.value(pointer).and_then(|pointer| self.pointee(pointer))?,
            Expr::Address(variable) => return Ok(Datum::Pointer(self.cell(*variable, 0))),
            Expr::Field(record, field) => return self.field(record, field).map(Datum::Pointer),
            Expr::Alloc(fill, operands) => {
                let values = operands.iter().map(|operand| self.value(operand)).collect::<Going<Vec<_>>>()?;
                self.made += 1;
                let cell = (Object::Heap(self.made, String::new()), 0);
                self.cells.extend(values.into_iter().filter(|_| *fill == Fill::Operand).map(|own| (cell.clone(), own)));
                return Ok(Datum::Pointer(cell));
            }
            Expr::Arith(op, left, right) => return self.arithmetic(op.symbol(), left, right),
            _ => return self.scalar(expr).map(Datum::Number),
        };
        Ok(self.read(&cell))
    }

    fn field(&mut self, record: &Expr, field: &str) -> Going<Cell> {
        match self.value(record).and_then(|pointer| self.pointee(pointer))? {
            (Object::Heap(number, _), index) => Ok((Object::Heap(number, field.into()), index)),
            (Object::Variable(owner, record), index) => {
                let name = format!("{}.{field}", self.body[record].name);
                let (id, _) = self.body.variables().find(|(_, own)| own.name == name).ok_or(Ending::Cut)?;
                Ok((Object::Variable(owner, id), index))
            }
            _ => Err(Ending::Cut),
        }
    }

    fn arithmetic(&mut self, symbol: &str, left: &Expr, right: &Expr) -> Going<Datum> {
        let (a, b) = match (self.value(left)?, self.number(right)?) {
            (Datum::Pointer((object, at)), by) if symbol == "+" => return Ok(Datum::Pointer((object, at + by))),
            (Datum::Pointer(_), _) => return Err(Ending::Cut),
            (Datum::Number(a), b) => (i128::from(a), i128::from(b)),
        };
        let exact = match symbol {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a.checked_div(b).ok_or(Ending::Failed)?,
            "%" => a.checked_rem(b).ok_or(Ending::Failed)?,
            "&" => a & b,
            "|" => a | b,
            "^" => a ^ b,
            _ if b < 0 => return Err(Ending::Failed),
            _ if b > 40 => return Err(Ending::Cut),
            "<<" => a << b,
            ">>" => a >> b,
            _ => a.checked_pow(b as u32).ok_or(Ending::Cut)?,
        };
        if self.is_bril || exact.abs() < 1 << 60 { Ok(Datum::Number(exact as i64)) } else { Err(Ending::Cut) }
    }

    fn scalar(&mut self, expr: &Expr) -> Going<i64> {
        let holds = match expr {
            Expr::Number(number) => return number.small().ok_or(Ending::Cut),
            Expr::Null => return Ok(0),
            Expr::Neg(operand) => return Ok(-self.number(operand)?),
            Expr::Any => return self.draw(-2, 4),
            // The printer may swap the arms, so a 1 means the likelier one.
            Expr::Coin(chance) => (self.draw(0, 1)? == 1) == (chance.to_f64().value() > 0.5),
            Expr::Rand(low, high) => {
                let (low, high) = (self.number(low)?, self.number(high)?);
                return self.draw(low, high);
            }
            Expr::Truth(holds) => *holds,
            Expr::Not(operand) => !self.holds(operand)?,
            Expr::And(left, right) => self.holds(left)? && self.holds(right)?,
            Expr::Or(left, right) => self.holds(left)? || self.holds(right)?,
            Expr::Is(Predicate::Even, operand) => self.number(operand)? % 2 == 0,
            Expr::Is(Predicate::Odd, operand) => self.number(operand)? % 2 != 0,
            Expr::Compare(op, left, right) => match (op.symbol(), self.value(left)?, self.value(right)?) {
                ("=", a, b) => a == b,
                ("!=", a, b) => a != b,
                ("<", Datum::Number(a), Datum::Number(b)) | (">", Datum::Number(b), Datum::Number(a)) => a < b,
                ("<=", Datum::Number(a), Datum::Number(b)) | (">=", Datum::Number(b), Datum::Number(a)) => a <= b,
                _ => return Err(Ending::Cut),
            },
            _ => return Err(Ending::Cut),
        };
        Ok(holds.into())
    }

    /// As it is printed. Bril tells a truth from a number.
    fn shown(&mut self, expr: &Expr) -> Going<String> {
        let is_truth = matches!(expr, Expr::Var(id) if self.is_bril && self.body[*id].ty == Type::Truth);
        match expr {
            Expr::Opaque(_, parts) => {
                Ok(parts.iter().map(|part| self.shown(part)).collect::<Going<Vec<_>>>()?.join(" "))
            }
            _ if is_truth => Ok(self.holds(expr)?.to_string()),
            _ => Ok(text(&self.value(expr)?)),
        }
    }

    fn procedure(&mut self, scope: ProcId) -> Going<()> {
        let body = self.body;
        let mut from = None;
        let mut at = body.procedures()[scope].entry;
        loop {
            self.fuel = self.fuel.checked_sub(1).ok_or(Ending::OutOfFuel)?;
            let mut outcome = None;
            match &body[at].op {
                Op::Block(block) => outcome = self.block(block)?,
                Op::Call(call) => self.call(call)?,
                Op::Phis(phis) => {
                    let mut values = Vec::new();
                    for phi in phis.iter() {
                        let (_, operand) = phi.operands.iter().find(|&&(own, _)| Some(own) == from).unwrap();
                        values.push((phi.target, self.value(operand)?));
                    }
                    values.into_iter().for_each(|(target, value)| self.set(target, value));
                }
            }
            if body.procedures()[scope].exit == Some(at) {
                return Ok(());
            }
            from = Some(at);
            at = self.next(at, outcome)?;
        }
    }

    /// A choice is among the arms whose guards hold.
    fn next(&mut self, at: StmtId, outcome: Option<bool>) -> Going<StmtId> {
        let body = self.body;
        let exits = body[at].terminator.exits().filter(|&(own, _)| own == outcome);
        let mut targets: Vec<Target> = exits.map(|(_, to)| to).collect();
        if targets.len() > 1 {
            for to in std::mem::take(&mut targets) {
                match to.statement().and_then(|id| body[id].op.block()) {
                    Some(Block::Assume(guard)) if !self.holds(guard)? => {}
                    _ => targets.push(to),
                }
            }
            targets = vec![targets[self.draw(0, targets.len() as i64 - 1)? as usize]];
        }
        targets[0].statement().ok_or(Ending::Ended)
    }

    fn call(&mut self, call: &Call) -> Going<()> {
        let header = &self.body.procedures()[call.callee];
        let arguments = call.arguments.iter().map(|argument| self.value(argument)).collect::<Going<Vec<_>>>()?;
        if self.activations.len() > DEEPEST {
            return Err(Ending::Cut);
        }
        self.made += 1;
        self.activations.push(self.made);
        header.values.iter().zip(arguments).for_each(|(&parameter, value)| self.set(parameter, value));
        self.procedure(call.callee)?;
        let results: Vec<Datum> = header.results.iter().map(|&result| self.read(&self.cell(result, 0))).collect();
        self.activations.pop();
        call.targets.iter().zip(results).for_each(|(&target, value)| self.set(target, value));
        Ok(())
    }

    /// Returns the outcome of a test.
    fn block(&mut self, block: &Block) -> Going<Option<bool>> {
        let (cell, value) = match block {
            Block::Test(condition) => return self.holds(condition).map(Some),
            Block::Assume(condition) | Block::Assert(condition) => {
                return if self.holds(condition)? { Ok(None) } else { Err(Ending::Failed) };
            }
            Block::Print(value) | Block::Ret(Some(value)) => {
                let line = format!("print {}", self.shown(value)?);
                self.events.push(line);
                return Ok(None);
            }
            Block::Use(value) => return self.shown(value).map(|_| None),
            Block::Assign(target, value) => (self.cell(*target, 0), self.value(value)?),
            Block::Read(target) => (self.cell(*target, 0), self.value(&Expr::Any)?),
            Block::Choose(target, choice) => {
                let (low, high, _) = &choice.runs[0];
                (self.cell(*target, 0), Datum::Number(self.draw(low.small().unwrap(), high.small().unwrap())?))
            }
            Block::Store(address, value) => ((Object::Memory, self.number(address)?), self.value(value)?),
            Block::StoreIndex(array, index, value) => {
                let (index, value) = (self.number(index)?, self.value(value)?);
                (self.checked(self.cell(*array, index))?, value)
            }
            Block::StoreThrough(pointer, value) => {
                let (pointer, value) = (self.value(pointer)?, self.value(value)?);
                (self.pointee(pointer)?, value)
            }
            Block::External(_) => return Err(Ending::Cut),
            _ => return Ok(None),
        };
        self.cells.insert(cell, value);
        Ok(None)
    }
}
