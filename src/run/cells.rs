//! Reading and writing cells, and the pointers that lead to them.

use std::rc::Rc;

use super::choice::{Chooser, For, Offer};
use super::machine::Machine;
use super::memory::{NULL, OUTSIDE, Object, ObjectId, Owner, Unset, Value, base};
use super::stop::{OrStop, Stop, Usage};
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::domain::Scalar;
use crate::domain::interval::Interval;
use crate::flow::{Expr, VarId, VariableKind};
use crate::syntax::expr::Fill;
use crate::syntax::types::Type;

/// How many elements a variable has, if it declares that, and else 1.
fn length(kind: &VariableKind) -> &Int {
    match kind {
        VariableKind::Array(Some(length)) | VariableKind::Record(Some(length)) => length,
        _ => const { &Int::ONE },
    }
}

impl<'a> Machine<'a> {
    /// The value of a variable whose type is not modelled.
    pub(super) fn unmodelled_in(&self, variable: VarId) -> Option<Value> {
        match &self.program.variables[variable].ty {
            Type::Other(name) if !self.invents_values => {
                Some(Value::unmodelled(format!("the type {}", quoted(name)).into()))
            }
            _ => None,
        }
    }

    /// The value of a cell that starts as this number.
    pub(super) fn first_value(&self, object: &Object, number: Int) -> Value {
        if let Owner::Variable(variable) = object.owner {
            if let Some(value) = self.unmodelled_in(variable) {
                return value;
            }
            let variable = &self.program.variables[variable];
            if variable.is_zeroed && number == Int::ZERO && matches!(variable.ty, Type::Pointer(_)) {
                return Value::address(NULL);
            }
        }
        self.memory.given(self.program, number)
    }

    pub(super) fn read(&mut self, id: ObjectId, index: Int, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let object = &self.memory.objects[id];
        if let Some(value) = object.get(&index) {
            return Ok(value.clone());
        }
        let variable = if let Owner::Variable(variable) = object.owner { Some(variable) } else { None };
        let value = match object.unset.clone() {
            Unset::Is(number) => return Ok(self.first_value(object, number)),
            Unset::Undefined => {
                let name = |variable: VarId| self.program.name_in(variable, self.scope());
                return Err(Stop::Undefined(self.memory.cell_name(self.program, id, &index, name)));
            }
            Unset::Shared(holder) => self.read(holder, Int::ZERO, chooser)?,
            Unset::Input { number, .. } => {
                let value = self.first_value(object, number.clone());
                if value.unmodelled.is_none() {
                    self.decisions.inputs.extend(variable.map(|variable| (variable, number)));
                }
                value
            }
            Unset::Open(Some(range)) if *range != Interval::TOP => {
                let chooser = &mut For::Cell(chooser, self.memory.origin(id), &index);
                let number = self.choose(Offer::within((*range).clone()), chooser)?;
                self.memory.given(self.program, number)
            }
            Unset::Open(_) => {
                let chooser = &mut For::Cell(chooser, self.memory.origin(id), &index);
                match variable {
                    Some(variable) => self.choose_for(variable, self.program.is_pointer(variable), chooser)?,
                    None => {
                        let is_outside = id == OUTSIDE || matches!(object.owner, Owner::Field { parent: OUTSIDE, .. });
                        self.choose_any(is_outside && self.program.caller.has_stored_pointers, chooser)?
                    }
                }
            }
        };
        self.store(id, index, value.clone());
        Ok(value)
    }

    pub(super) fn store(&mut self, id: ObjectId, index: Int, mut value: Value) {
        if let Owner::Variable(variable) = self.memory.objects[id].owner
            && value.unmodelled.is_none()
        {
            self.check_stored(variable, &value);
            value = self.unmodelled_in(variable).unwrap_or(value);
        }
        self.memory.set(id, index, value);
    }

    pub(super) fn assign(&mut self, variable: VarId, value: Value) {
        self.store(self.homes[variable], Int::ZERO, value);
    }

    /// The object that a pointer leads to, and how far into it.
    fn target(&mut self, pointer: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, (ObjectId, Int)> {
        let value = self.known(pointer, Usage::Follow, chooser)?;
        if value.number == Int::ZERO {
            return Err(Stop::BadAddress(pointer, "is null"));
        }
        if value.object == Some(NULL) {
            return Err(Stop::BadAddress(pointer, "is an offset from null"));
        }
        let Some(id) = value.object else { return Ok((OUTSIDE, value.number)) };
        let object = &self.memory.objects[id];
        let index = &value.number - &base(id);
        if matches!(object.owner, Owner::Gone(_)) {
            return Err(Stop::BadAddress(pointer, "points to a variable of a call that has returned"));
        }
        if !object.has_cell(self.program, &index) {
            return Err(Stop::BadAddress(pointer, "points outside its variable or cell"));
        }
        Ok((id, index))
    }

    /// The cell that a pointer leads to.
    pub(super) fn pointee(&mut self, pointer: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, (ObjectId, Int)> {
        let (id, index) = self.target(pointer, chooser)?;
        if let Owner::Variable(variable) = self.memory.objects[id].owner
            && matches!(self.program.variables[variable].kind, VariableKind::Record(_) | VariableKind::Function)
        {
            return Err(Stop::Mistyped(pointer, variable));
        }
        Ok((id, index))
    }

    /// `&p->f`
    pub(super) fn field(&mut self, pointer: &'a Expr, name: &Rc<str>, chooser: &mut dyn Chooser) -> OrStop<'a, Value> {
        let (id, index) = self.target(pointer, chooser)?;
        let Owner::Variable(record) = self.memory.objects[id].owner else {
            return Ok(Value::address(self.memory.field(id, index, name)));
        };
        let field = self.memory.objects[id].field(&Int::ZERO, name).ok_or(Stop::Mistyped(pointer, record))?;
        // In an array of records, a field is one array for all of them, and each record has an equal part of it.
        let part = match self.memory.objects[field].owner {
            Owner::Variable(own) => {
                let variables = &self.program.variables;
                length(&variables[own].kind).quotient(length(&variables[record].kind))
            }
            _ => None,
        };
        let number = &base(field) + &(&index * &part.unwrap_or(Int::ONE));
        Ok(Value { number, ..Value::address(field) })
    }

    pub(super) fn allocate(
        &mut self,
        fill: Fill,
        operands: &'a [Expr],
        chooser: &mut dyn Chooser,
    ) -> OrStop<'a, Value> {
        let mut content = None;
        for operand in operands {
            if fill == Fill::Operand {
                content = Some(self.evaluate(operand, chooser)?);
            } else {
                self.discard(operand, chooser)?;
            }
        }
        self.allocations += 1;
        let owner = Owner::Heap { node: self.node, count: self.allocations, is_single: fill == Fill::Operand };
        let id = self.memory.create(owner, if fill == Fill::Zero { Unset::Is(Int::ZERO) } else { Unset::Open(None) });
        if let Some(content) = content {
            self.memory.set(id, Int::ZERO, content);
        }
        Ok(Value::address(id))
    }
}
