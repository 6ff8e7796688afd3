//! Pointers → the places that they lead to.

use super::layout::{BYTE, Path, Step, TypeId};
use super::lower::Lowering;
use super::pointees::Key;
use super::tree::{Global, Instruction, Op, Operand, Value};
use super::values::{arith, number};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::{Leaf, Span, Term, variable};
use crate::syntax::expr::{Arith, Expr, Occurrence};

#[derive(Clone)]
enum Base<'s> {
    Variable { name: &'s str, is_array: bool },
    Pointer(Term<'s>),
}

/// `index` elements after `base`.
#[derive(Clone)]
pub struct Address<'s> {
    base: Base<'s>,
    index: Term<'s>,
    pub element: TypeId,
}

fn is_zero(term: &Term<'_>) -> bool {
    matches!(term, Expr::Number(number) if *number == Int::ZERO)
}

pub fn sum<'s>(a: Term<'s>, b: Term<'s>) -> Term<'s> {
    match (a, b) {
        (Expr::Number(a), Expr::Number(b)) => Expr::Number(&a + &b),
        (a, b) if is_zero(&b) => a,
        (a, b) if is_zero(&a) => b,
        (a, b) => arith(Arith::Add, a, b),
    }
}

fn times(term: Term<'_>, factor: i64) -> Term<'_> {
    match term {
        Expr::Number(number) => Expr::Number(&number * &Int::from(factor)),
        term if factor == 1 => term,
        term => arith(Arith::Mul, term, number(factor)),
    }
}

impl<'s> Address<'s> {
    pub fn through(pointer: Term<'s>, element: TypeId) -> Self {
        Self { base: Base::Pointer(pointer), index: number(0), element }
    }

    pub fn plus(self, elements: Term<'s>) -> Self {
        Self { index: sum(self.index, elements), ..self }
    }

    pub fn value(self) -> Term<'s> {
        match self.base {
            Base::Variable { name, .. } => sum(Expr::Address(Leaf::Name(name)), self.index),
            Base::Pointer(pointer) => sum(pointer, self.index),
        }
    }

    /// The cell that it points to.
    pub fn place(self) -> Term<'s> {
        match self.base {
            Base::Variable { name, is_array: true } => Expr::Index(Leaf::Name(name), Box::new(self.index)),
            Base::Variable { name, .. } if is_zero(&self.index) => variable(name),
            Base::Variable { .. } | Base::Pointer(_) => Expr::Deref(Box::new(self.value()), Occurrence::default()),
        }
    }
}

impl<'m, 's> Lowering<'m, 's> {
    /// The start of a variable that holds `count` values of the type.
    pub fn variable_address(&self, name: &'s str, ty: TypeId, count: i64) -> Address<'s> {
        let is_array = count > 1 || self.types.is_array(ty);
        Address { base: Base::Variable { name, is_array }, index: number(0), element: self.types[ty].element }
    }

    pub fn global_address(&mut self, global: &'m Global<'s>) -> Address<'s> {
        let name = self.global_name(global);
        self.variable_address(name, global.ty, 1)
    }

    /// Where a pointer operand leads.
    pub fn address(&mut self, operand: &Operand<'s>) -> Result<Address<'s>, Fault> {
        match &operand.value {
            Value::Local(name) => {
                if let Some(local) = self.locals.get(name)
                    && let Some((ty, count)) = local.stored
                {
                    return Ok(self.variable_address(local.name, ty, count));
                }
            }
            Value::Global(name) => {
                if let Some(global) = self.globals.get(name) {
                    return Ok(self.global_address(global));
                }
            }
            Value::Expression(inner) if inner.name == "bitcast" => return self.address(&inner.operands[0]),
            Value::Expression(inner) if matches!(inner.op, Op::Element(_)) => return self.element_address(inner),
            _ => {}
        }
        Ok(Address::through(self.value(operand)?, self.element_of(operand).unwrap_or(BYTE)))
    }

    /// The element of its [`Self::address`], if that is known.
    pub fn element_of(&self, operand: &Operand<'s>) -> Option<TypeId> {
        let ty = match &operand.value {
            Value::Local(name) => self.locals.get(name).and_then(|local| local.stored).map(|(ty, _)| ty),
            Value::Global(name) => self.globals.get(name).map(|global| global.ty),
            Value::Expression(inner) if inner.name == "bitcast" => return self.element_of(&inner.operands[0]),
            Value::Expression(inner) if matches!(inner.op, Op::Element(_)) => {
                let base = self.element_of(&inner.operands[0]).unwrap_or(BYTE);
                return Some(inner.path_from(base, self.types).map_or(base, |path| path.element));
            }
            _ => None,
        };
        ty.map(|ty| self.types[ty].element).or_else(|| self.pointees.element(Key::of(self.function, operand)?))
    }

    /// What a `getelementptr` gives.
    pub fn element_address(&mut self, instruction: &Instruction<'s>) -> Result<Address<'s>, Fault> {
        let address = self.address(&instruction.operands[0])?;
        let Some(path) = instruction.path_from(address.element, self.types) else {
            self.warn_of_punning(instruction.span, "this address is read as unknown");
            return Ok(Address::through(self.opaque(instruction.name, &instruction.operands)?, address.element));
        };
        self.along_indices(address, &path, instruction)
    }

    /// The path's `Scaled` steps are by the instruction's operands.
    pub fn along_indices(
        &mut self,
        mut address: Address<'s>,
        path: &Path,
        instruction: &Instruction<'s>,
    ) -> Result<Address<'s>, Fault> {
        for &step in &path.steps {
            if let Step::Scaled { operand, elements } = step {
                address = address.plus(times(self.value(&instruction.operands[operand])?, elements));
            } else {
                address = self.step(address, step);
            }
        }
        Ok(address)
    }

    /// The path has no `Scaled` step.
    pub fn along(&self, address: Address<'s>, path: &Path) -> Address<'s> {
        path.steps.iter().fold(address, |address, &step| self.step(address, step))
    }

    fn step(&self, address: Address<'s>, step: Step) -> Address<'s> {
        let (record, index) = match step {
            Step::Field(record, index) => (record, index),
            Step::Skip(elements) => return address.plus(number(elements)),
            Step::Scaled { .. } => return address,
        };
        let field = self.types.fields(record)[index];
        let element = self.types[field].element;
        match address.base {
            // In an array of records, each field is one array that has its values for all the records.
            Base::Variable { name, is_array } if is_array || is_zero(&address.index) => {
                let is_array = is_array || self.types.is_array(field);
                let base = Base::Variable { name: self.field_name(name, index), is_array };
                Address { base, index: times(address.index, self.types[field].count), element }
            }
            Base::Variable { .. } | Base::Pointer(_) => {
                Address::through(Expr::Field(Box::new(address.value()), format!("f{index}").into()), element)
            }
        }
    }

    /// The address of a variable, as an operand.
    pub fn pointer_value(&mut self, operand: &Operand<'s>) -> Result<Term<'s>, Fault> {
        let address = self.address(operand)?;
        Ok(match Key::of(self.function, operand) {
            Some(key) => self.address_value(address, key, operand.span),
            None => address.value(),
        })
    }

    /// The address as a value of the pointer `key`, whose users all take it to point to one kind of element.
    pub fn address_value(&mut self, address: Address<'s>, key: Key<'s>, span: Span) -> Term<'s> {
        let element = self.pointees.element(key).unwrap_or(address.element);
        match self.types.descend(address.element, element) {
            Some(steps) => self.along(address, &Path { steps, element }).value(),
            None => {
                self.warn_of_punning(span, "this address is read as unknown");
                Expr::Opaque("bitcast".into(), [address.value()].into())
            }
        }
    }

    pub fn warn_of_punning(&mut self, span: Span, reading: &str) {
        self.warn(Fault::new(span.start, format!("memory that is used as two types is not modelled, so {reading}")));
    }
}
