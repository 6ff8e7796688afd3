//! Functions and their instructions → the statements that they stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{TypeId, Types};
use super::pointees::Pointees;
use super::tree::{Block, Function, Global, Instruction, Module, Op, Value};
use crate::base::text::{grouped, quoted};
use crate::syntax::ast::{Action, Leaf, Mark, Mode, Parameter, Proc, Span, Stmt, Target, Term, Test, variable};
use crate::syntax::expr::{Compare, Expr};
use crate::syntax::types::{Declared, VariableKind};
use crate::syntax::{Fault, MAX_WARNINGS, Names, library};

/// The fields and cells that are written out for a whole file.
const MAX_PARTS: usize = 1_000_000;

#[derive(Clone, Copy)]
pub struct Local<'m, 's> {
    /// Of its variable.
    pub name: &'s str,
    /// If it is the variable's address and not its value: the variable's type, and how many of that it holds.
    pub stored: Option<(TypeId, i64)>,
    pub definition: Option<&'m Instruction<'s>>,
}

pub struct Lowering<'m, 's> {
    pub text: &'s str,
    pub names: &'s Names,
    pub types: &'m Types<'s>,
    pub pointees: Pointees<'s>,
    pub globals: FxHashMap<&'s str, &'m Global<'s>>,
    /// With the body, if it has one.
    pub functions: FxHashMap<&'s str, Option<&'m Function<'s>>>,
    /// Every `%` and `@` name of the file.
    pub written: FxHashSet<&'s str>,
    /// The `r` of each such name that looks like a field, as `r.f0` does.
    pub with_fields: FxHashSet<&'s str>,
    /// Each with the name of its variable.
    pub used_globals: FxHashMap<&'s str, &'s str>,
    /// The used globals that have no declaration yet.
    pub waiting_globals: Vec<&'m Global<'s>>,
    /// The functions without a body that are used.
    pub prototypes: Vec<&'s str>,
    pub warnings: Vec<Fault>,
    parts: usize,
    /// The name of the current function.
    pub function: &'s str,
    pub locals: FxHashMap<&'s str, Local<'m, 's>>,
    /// The `%` names that are operands in it.
    pub read: FxHashSet<&'s str>,
    pub body: Vec<Stmt<'s>>,
}

/// The program, and the warnings. `written` has every `%` and `@` name of the file.
pub fn lower<'s>(
    text: &'s str,
    names: &'s Names,
    module: &Module<'s>,
    types: &mut Types<'s>,
    written: FxHashSet<&'s str>,
) -> Result<(Vec<Stmt<'s>>, Vec<Fault>), Fault> {
    let mut with_fields = FxHashSet::default();
    for name in &written {
        let fields =
            name.match_indices(".f").filter(|(at, _)| name[at + 2..].starts_with(|c: char| c.is_ascii_digit()));
        with_fields.extend(fields.map(|(at, _)| &name[..at]));
    }
    let pointees = Pointees::infer(module, types);
    let mut lowering = Lowering {
        text,
        names,
        types,
        pointees,
        globals: FxHashMap::default(),
        functions: module.declared.iter().map(|&name| (name, None)).collect(),
        written,
        with_fields,
        used_globals: FxHashMap::default(),
        waiting_globals: Vec::new(),
        prototypes: Vec::new(),
        warnings: Vec::new(),
        parts: 0,
        function: "",
        locals: FxHashMap::default(),
        read: FxHashSet::default(),
        body: Vec::new(),
    };
    let body = lowering.module(module)?;
    Ok((body, lowering.warnings))
}

impl<'m, 's> Lowering<'m, 's> {
    pub fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(warning);
        }
    }

    pub fn spend(&mut self, parts: usize, span: Span) -> Result<(), Fault> {
        self.parts += parts;
        if self.parts > MAX_PARTS {
            let message = format!("the program's fields and copied cells are past the limit of {}", grouped(MAX_PARTS));
            return Err(Fault::new(span.start, message));
        }
        Ok(())
    }

    pub fn add(&mut self, span: Span, action: Action<'s>) {
        self.body.push(Stmt::Block(Mark::over(span), action));
    }

    pub fn assign(&mut self, span: Span, place: Term<'s>, value: Term<'s>) {
        let action = match place {
            Expr::Var(Leaf::Name(name)) => Action::Assign(name, value),
            Expr::Index(Leaf::Name(name), index) => Action::StoreIndex(name, *index, value),
            Expr::Deref(pointer, _) => Action::StoreThrough(*pointer, value),
            place => Action::AssignAll(vec![(place, value)]),
        };
        self.add(span, action);
    }

    /// The variable that receives the instruction's result.
    pub fn target(&self, instruction: &Instruction<'s>) -> Option<&'s str> {
        instruction.target.map(|name| self.locals[name].name)
    }

    /// Assigns the instruction's result. Without one, the value is only read.
    pub fn give(&mut self, instruction: &Instruction<'s>, value: Term<'s>) {
        let action = match (self.target(instruction), value) {
            (Some(target), value) => Action::Assign(target, value),
            (None, value @ Expr::Opaque(..)) => Action::Use(value),
            (None, value) => Action::Use(Expr::Opaque(instruction.name.into(), [value].into())),
        };
        self.add(instruction.span, action);
    }

    fn module(&mut self, module: &'m Module<'s>) -> Result<Vec<Stmt<'s>>, Fault> {
        // A suite's own function is judged at its calls.
        let followed = || module.functions.iter().filter(|function| library::of_suites(function.name).is_none());
        for function in &module.functions {
            self.functions.insert(function.name, None);
        }
        for function in followed() {
            self.functions.insert(function.name, Some(function));
        }
        for global in &module.globals {
            if self.globals.insert(global.name, global).is_some() || self.functions.contains_key(global.name) {
                return Err(Fault::new(
                    global.span.start,
                    format!("{} is defined twice", quoted(global.span.of(self.text))),
                ));
            }
        }
        let mut functions = Vec::new();
        for function in followed() {
            functions.extend(self.function(function)?);
        }
        self.function = "";
        self.locals.clear();
        let globals = self.globals()?;
        self.prototypes.sort_unstable();
        self.prototypes.dedup();
        let prototype = |&name: &&'s str| Stmt::Declare {
            name,
            declared: Declared::from(VariableKind::Function),
            initial: Vec::new(),
        };
        Ok(self.prototypes.iter().map(prototype).chain(globals).chain(functions).collect())
    }

    fn function(&mut self, function: &'m Function<'s>) -> Result<Vec<Stmt<'s>>, Fault> {
        self.function = function.name;
        self.declare_locals(function)?;
        let is_bare = function.name.is_empty();
        let mut parameters = Vec::new();
        for (index, block) in function.blocks.iter().enumerate() {
            let has_label = block.span.start < block.span.end;
            let is_named = || function.instructions().flat_map(|own| &own.labels).any(|label| label.name == block.name);
            if !is_bare || has_label || index > 0 || is_named() {
                self.body.push(Stmt::Place(block.name, block.span));
            }
            if index == 0 {
                parameters = self.parameters(function)?;
            }
            for instruction in &block.instructions {
                self.instruction(instruction)?;
            }
            if !is_bare {
                check_end(block)?;
            }
        }
        let body = std::mem::take(&mut self.body);
        if is_bare {
            return Ok(body);
        }
        if function.blocks.is_empty() {
            return Err(Fault::new(function.closer.start, "a function needs at least one instruction"));
        }
        Ok(vec![Stmt::Proc(Box::new(Proc {
            name: function.name,
            start: function.span.start,
            is_function: true,
            parameters,
            result: self.types.declared(function.result),
            entry: Mark::over(function.span),
            body,
            exit: Mark::over(function.closer),
        }))])
    }

    /// A `byval` parameter `%r` is a variable, which is copied from where the parameter `r$in` points.
    fn parameters(&mut self, function: &'m Function<'s>) -> Result<Vec<Parameter<'s>>, Fault> {
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let mut name = self.locals[parameter.name].name;
            if let Some(ty) = parameter.copied {
                let pointer = self.names.alloc_str(&format!("{name}$in"));
                self.copy_in(name, ty, variable(pointer), parameter.span)?;
                name = pointer;
            }
            parameters.push(Parameter {
                name,
                mode: Mode::Value,
                ty: self.register_type(parameter.name, parameter.ty),
            });
        }
        Ok(parameters)
    }

    fn instruction(&mut self, instruction: &'m Instruction<'s>) -> Result<(), Fault> {
        let Instruction { operands, labels, span, .. } = instruction;
        match instruction.op {
            Op::Alloca(_) if instruction.fixed_size().is_some() => {}
            Op::Store => self.store(instruction)?,
            Op::Phi => self.phi(instruction)?,
            Op::Call => self.call(instruction)?,
            Op::Jump => {
                if !operands.is_empty() {
                    let address = self.opaque(instruction.name, operands)?;
                    self.add(*span, Action::Use(address));
                }
                self.add(*span, Action::Goto(labels.clone()));
            }
            Op::Branch => {
                let condition = self.value(&operands[0])?;
                self.fork(*span, condition, labels[0], Some(labels[1]));
            }
            Op::Switch => {
                for (case, &label) in operands.iter().zip(labels).skip(1) {
                    let test =
                        Expr::Compare(Compare::Eq, Box::new(self.value(&operands[0])?), Box::new(self.value(case)?));
                    self.fork(case.span.to(label.span), test, label, None);
                }
                self.add(*span, Action::Goto(vec![labels[0]]));
            }
            Op::Return => {
                let value = operands.first().map(|value| self.value(value)).transpose()?;
                self.add(*span, Action::Return(value));
            }
            // After a call of `exit` the run has ended already.
            Op::Unreachable if matches!(self.body.last(), Some(Stmt::Block(_, Action::Stop))) => {}
            Op::Unreachable => self.add(*span, Action::Stop),
            Op::Alloca(_) | Op::Load | Op::Element(_) | Op::Binary { .. } | Op::Compare | Op::Cast | Op::Other => {
                let value = self.result(instruction)?;
                self.give(instruction, value);
            }
        }
        Ok(())
    }

    fn fork(&mut self, span: Span, condition: Term<'s>, then: Target<'s>, otherwise: Option<Target<'s>>) {
        let jump = |to: Target<'s>| vec![Stmt::Block(Mark::over(span), Action::Goto(vec![to]))];
        let test = Test { mark: Mark::over(span), condition };
        self.body.push(Stmt::If { test, then: jump(then), otherwise: otherwise.map(jump).unwrap_or_default() });
    }

    fn phi(&mut self, instruction: &'m Instruction<'s>) -> Result<(), Fault> {
        let mut operands = Vec::new();
        // A `switch` may lead here on several edges, and its block is then listed for each.
        let mut listed = FxHashSet::default();
        for (operand, &label) in instruction.operands.iter().zip(&instruction.labels) {
            if listed.insert(label.name) && !matches!(operand.value, Value::Undefined) {
                operands.push((Some(label), self.value(operand)?));
            }
        }
        if let Some(target) = self.target(instruction) {
            self.add(instruction.span, Action::Phi(target, operands));
        }
        Ok(())
    }
}

fn check_end(block: &Block<'_>) -> Result<(), Fault> {
    let last = block.instructions.last();
    if last.is_some_and(Instruction::ends_block) {
        return Ok(());
    }
    let at = last.map_or(block.span, |last| last.span).start;
    Err(Fault::new(
        at,
        format!("the block {} must end with `br`, `switch`, `ret` or `unreachable`", quoted(block.name)),
    ))
}
