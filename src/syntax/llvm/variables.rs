//! Which variables the globals, `alloca`s and registers become, and under which names.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::layout::{POINTER, TypeId};
use super::lower::{Local, Lowering};
use super::pointees::Key;
use super::tree::{Function, Global, Instruction, Value};
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::{Span, Stmt};
use crate::syntax::types::{Declared, Type, VariableKind};

impl<'m, 's> Lowering<'m, 's> {
    /// Declares a variable that is kept in memory, with its fields. `outer` is the length of the arrays round it.
    fn declare_stored(
        &mut self,
        name: &'s str,
        ty: TypeId,
        outer: Option<Int>,
        is_zeroed: bool,
        span: Span,
    ) -> Result<(), Fault> {
        let types = self.types;
        self.spend(1 + name.len() / 32, span)?;
        let element = types[ty].element;
        let own = Int::from(types[ty].count);
        let length = outer.map(|outer| &outer * &own).or(types.is_array(ty).then_some(own));
        let (kind, ty) = match &length {
            _ if types.is_record(element) => (VariableKind::Record(length.clone()), Type::Any),
            // An array that is defined elsewhere has the length 0.
            Some(length) => {
                (VariableKind::Array((*length != Int::ZERO).then(|| length.clone())), types.declared(element))
            }
            None => (VariableKind::Scalar, types.declared(element)),
        };
        self.body.push(Stmt::Declare { name, declared: Declared { kind, ty, is_zeroed }, initial: Vec::new() });
        for (index, &field) in types.fields(element).iter().enumerate() {
            self.declare_stored(self.field_name(name, index), field, length.clone(), is_zeroed, span)?;
        }
        Ok(())
    }

    pub fn field_name(&self, record: &str, index: usize) -> &'s str {
        self.names.alloc_str(&format!("{record}.f{index}"))
    }

    /// `name$2`, or the like that the file does not use.
    pub fn other_name(&self, name: &str) -> &'s str {
        let mut number = 2;
        while self.written.contains(format!("{name}${number}").as_str()) {
            number += 1;
        }
        self.names.alloc_str(&format!("{name}${number}"))
    }

    /// Whether the file has a name that a field of this variable would get too.
    fn may_clash(&self, name: &str, ty: TypeId) -> bool {
        self.types.is_record(self.types[ty].element) && self.with_fields.contains(name)
    }

    /// The variable of a global. It is declared once it is used.
    pub fn global_name(&mut self, global: &'m Global<'s>) -> &'s str {
        if let Some(name) = self.used_globals.get(global.name) {
            return name;
        }
        let mut name = global.name;
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            name = self.other_name(&format!("global{name}"));
        } else if self.may_clash(name, global.ty) {
            name = self.other_name(&format!("{name}$global"));
        }
        self.used_globals.insert(global.name, name);
        self.waiting_globals.push(global);
        name
    }

    /// The declarations of the used globals, and then their initial values, which may use more of them.
    pub fn globals(&mut self) -> Result<Vec<Stmt<'s>>, Fault> {
        let mut found = Vec::new();
        while let Some(global) = self.waiting_globals.pop() {
            self.initialize(global)?;
            found.push((global, std::mem::take(&mut self.body)));
        }
        found.sort_by_key(|(global, _)| global.span.start);
        // Records come last, so that no name with a dot is taken for a field.
        for wants_records in [false, true] {
            for (global, _) in &found {
                if self.types.is_record(self.types[global.ty].element) == wants_records {
                    let name = self.global_name(global);
                    self.declare_stored(name, global.ty, None, global.initial.is_some(), global.span)?;
                }
            }
        }
        let mut body = std::mem::take(&mut self.body);
        // Only a declaration's statements leave it to a function to start the run.
        if let Some(Stmt::Declare { initial, .. }) = body.last_mut() {
            initial.extend(found.into_iter().flat_map(|(_, stores)| stores));
        }
        Ok(body)
    }

    fn initialize(&mut self, global: &'m Global<'s>) -> Result<(), Fault> {
        let Some(initial) = &global.initial else { return Ok(()) };
        let types = self.types;
        let start = self.global_address(global);
        let mut outcome = Ok(());
        initial.each_part(types, 0, &mut |offset, part| {
            // Padding has no cell. The variable is zeroed, which says it all for an array or a record of zeros.
            let (path, rest) = types.locate(start.element, offset, false);
            let is_cell = rest == 0 && path.element == part.ty && !types.is_record(part.ty);
            if outcome.is_err() || !is_cell || matches!(part.value, Value::Undefined) {
                return;
            }
            let span = if part.span == initial.span { global.span.to(part.span) } else { part.span };
            outcome = self.spend(1, span).and_then(|()| {
                let value = self.value(part)?;
                let place = self.along(start.clone(), &path).place();
                self.assign(span, place, value);
                Ok(())
            });
        });
        outcome
    }

    pub fn register_type(&self, name: &'s str, ty: TypeId) -> Type {
        let element = self.pointees.element(Key::Local(self.function, name)).filter(|_| ty == POINTER);
        match element {
            Some(element) if !self.types.is_record(element) => Type::Pointer(Rc::new(self.types.declared(element))),
            Some(_) | None => self.types.declared(ty),
        }
    }

    /// Names what the function defines, and declares all but its parameters.
    pub fn declare_locals(&mut self, function: &'m Function<'s>) -> Result<(), Fault> {
        self.locals.clear();
        self.read.clear();
        let mut mentioned = FxHashSet::default();
        let mut inputs = Vec::new();
        for operand in function.instructions().flat_map(|instruction| &instruction.operands) {
            operand.walk(&mut |part| match part.value {
                Value::Global(name) => _ = mentioned.insert(name),
                Value::Local(name) if self.read.insert(name) => inputs.push((name, part.ty)),
                _ => {}
            });
        }
        let mut stored = Vec::new();
        for parameter in &function.parameters {
            self.define(parameter.name, parameter.copied.map(|ty| (ty, 1)), None, &mentioned, parameter.span)?;
            stored.extend(parameter.copied.map(|ty| (parameter.name, ty, 1, parameter.span)));
        }
        let mut registers = Vec::new();
        for instruction in function.instructions() {
            let Some(name) = instruction.target else { continue };
            let size = instruction.fixed_size();
            self.define(name, size, Some(instruction), &mentioned, instruction.span)?;
            match size {
                Some((ty, count)) => stored.push((name, ty, count, instruction.span)),
                None if self.read.contains(name) || !self.is_input_or_output(instruction) => {
                    registers.push((name, instruction.ty))
                }
                None => {}
            }
        }
        // A bare list of instructions may read what it does not define.
        for (name, ty) in inputs {
            if function.name.is_empty() && !self.locals.contains_key(name) {
                self.define(name, None, None, &mentioned, function.span)?;
                registers.push((name, ty));
            }
        }
        for (name, ty) in registers {
            let declared = Declared { ty: self.register_type(name, ty), ..Declared::default() };
            self.body.push(Stmt::Declare { name: self.locals[name].name, declared, initial: Vec::new() });
        }
        // Records come last, so that no name with a dot is taken for a field.
        stored.sort_by_key(|&(_, ty, ..)| self.types.is_record(self.types[ty].element));
        for (name, ty, count, span) in stored {
            self.declare_stored(self.locals[name].name, ty, (count > 1).then(|| Int::from(count)), false, span)?;
        }
        Ok(())
    }

    /// `%x` keeps its name, unless that would hide an `@x` that is needed.
    fn define(
        &mut self,
        written: &'s str,
        stored: Option<(TypeId, i64)>,
        definition: Option<&'m Instruction<'s>>,
        mentioned: &FxHashSet<&str>,
        span: Span,
    ) -> Result<(), Fault> {
        let is_hiding = stored.is_some_and(|(ty, _)| {
            let is_record = self.types.is_record(self.types[ty].element);
            self.may_clash(written, ty) || (is_record && self.globals.contains_key(written))
        });
        let name = if is_hiding || mentioned.contains(written) { self.other_name(written) } else { written };
        let earlier = self.locals.insert(written, Local { name, stored, definition });
        // Sheets also show code before it is put into SSA form, so a register may be assigned again.
        if earlier.is_some_and(|earlier| earlier.stored.is_some() || stored.is_some()) {
            return Err(Fault::new(span.start, format!("{} is defined twice", quoted(&format!("%{written}")))));
        }
        Ok(())
    }
}
