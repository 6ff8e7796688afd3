//! `memcpy`, `memmove` and `memset` → the stores that they stand for.

use rustc_hash::FxHashMap;

use super::address::Address;
use super::layout::{Cell, TypeId};
use super::lower::Lowering;
use super::memory::Bytes;
use super::tree::{Operand, Value};
use super::values::{arith, compare, number};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Mark, Span, Stmt, Term, Test, variable};
use crate::syntax::expr::{Arith, Compare, Expr};
use crate::syntax::types::{Declared, Integer, Type, VariableKind};

/// The builder gives it the next `$n`.
const COUNTER: &str = "$counter";

impl<'m, 's> Lowering<'m, 's> {
    /// What `memset` leaves in a cell of the type.
    fn filled(&self, ty: TypeId, byte: &Operand<'s>) -> Option<Term<'s>> {
        let byte = byte.small()? as u8;
        if byte == 0 {
            return Some(self.zero(ty));
        }
        let integer = self.types.integer(ty).filter(|integer| integer.bits <= 64)?;
        Some(Expr::Number(integer.wrapped(&Int::from(i64::from_le_bytes([byte; 8])))))
    }

    /// Whether the size is a whole number of units, as far as its own instruction shows.
    fn is_multiple(&self, size: &Operand<'s>, unit: i64) -> bool {
        let definition = match size.value {
            Value::Local(name) => self.locals.get(name).and_then(|local| local.definition),
            _ => None,
        };
        let factor = match definition.map(|definition| (definition.name, &definition.operands[..])) {
            Some(("mul", [a, b])) => a.small().or(b.small()),
            Some(("shl", [_, count])) => count.small().filter(|count| (0..32).contains(count)).map(|count| 1 << count),
            _ => size.small(),
        };
        unit > 0 && factor.unwrap_or(1) % unit == 0
    }

    /// Writes `memset` or `memcpy` over an array of cells as a loop. False if it is over anything else.
    pub fn repeat(&mut self, name: &str, [to, from, size]: &[Operand<'s>; 3], span: Span) -> Result<bool, Fault> {
        let Some(cell) = self.element_of(to).filter(|&element| !self.types.is_record(element)) else {
            return Ok(false);
        };
        let unit = self.types[cell].size;
        if !self.is_multiple(size, unit)
            || self.bytes(to, size.small().unwrap_or(0).clamp(0, 1 << 40))?.address.element != cell
        {
            return Ok(false);
        }
        let value = match (name, self.filled(cell, from)) {
            ("memset", Some(value)) => value,
            ("memcpy", _) if self.element_of(from) == Some(cell) => self.address(from)?.plus(variable(COUNTER)).place(),
            _ => return Ok(false),
        };
        let count = match size.small() {
            Some(size) => number(size / unit),
            None => arith(Arith::Div, self.value(size)?, number(unit)),
        };
        let place = self.address(to)?.plus(variable(COUNTER)).place();
        self.assign(span, place, value);
        let count_to = |value: Term<'s>| vec![Stmt::Block(Mark::over(span), Action::Assign(COUNTER, value))];
        let each = Stmt::While {
            before: count_to(number(0)),
            test: Test { mark: Mark::over(span), condition: compare(Compare::Lt, variable(COUNTER), count) },
            body: self.body.pop().into_iter().collect(),
            step: count_to(arith(Arith::Add, variable(COUNTER), number(1))),
        };
        let declared = Declared { kind: VariableKind::Temporary, ty: Type::Integer(Integer::LONG), is_zeroed: false };
        self.body.push(Stmt::Scope(vec![Stmt::Declare { name: COUNTER, declared, initial: Vec::new() }, each]));
        Ok(true)
    }

    /// The cells that exactly fill so many bytes at the pointer, if they are few enough to write out.
    fn whole_cells(&mut self, to: &Operand<'s>, size: &Operand<'s>) -> Result<Option<(Bytes<'s>, Vec<Cell>)>, Fault> {
        let Some(count) = size.small().filter(|count| (0..1 << 20).contains(count)) else { return Ok(None) };
        if self.element_of(to).is_none() {
            return Ok(None);
        }
        let bytes = self.bytes(to, count)?;
        let cells = self.cells(&bytes, count, to.span)?;
        let is_whole = |cell: &Cell| cell.offset >= 0 && cell.offset + self.types[cell.path.element].size <= count;
        Ok(cells.filter(|cells| cells.iter().all(is_whole)).map(|cells| (bytes, cells)))
    }

    /// Writes out `memset(to, byte, size)`. False if that is not simple.
    pub fn fill(&mut self, [to, byte, size]: &[Operand<'s>; 3], span: Span) -> Result<bool, Fault> {
        let Some((bytes, cells)) = self.whole_cells(to, size)? else { return Ok(false) };
        let values = cells.iter().map(|cell| self.filled(cell.path.element, byte)).collect();
        let Some(values) = values else { return Ok(false) };
        self.write_cells(&bytes, &cells, values, span);
        Ok(true)
    }

    /// Writes out `memcpy(to, from, size)` or `memmove`. False if that is not simple.
    pub fn copy(&mut self, [to, from, size]: &[Operand<'s>; 3], may_overlap: bool, span: Span) -> Result<bool, Fault> {
        if self.element_of(from).is_none() {
            return Ok(false);
        }
        let Some((bytes, cells)) = self.whole_cells(to, size)? else { return Ok(false) };
        let size = size.small().unwrap_or(0);
        let values = match self.constant_values(from, size, &cells)? {
            Some(values) => values,
            None => {
                let from = self.bytes(from, size)?;
                self.read_cells(&from, &cells, span)?
            }
        };
        if may_overlap && cells.len() > 1 {
            self.add(span, Action::AssignAll(cells.iter().map(|cell| self.place(&bytes, cell)).zip(values).collect()));
        } else {
            self.write_cells(&bytes, &cells, values, span);
        }
        Ok(true)
    }

    fn write_cells(&mut self, to: &Bytes<'s>, cells: &[Cell], values: Vec<Term<'s>>, span: Span) {
        for (cell, value) in cells.iter().zip(values) {
            self.assign(span, self.place(to, cell), value);
        }
    }

    fn read_cells(&mut self, from: &Bytes<'s>, cells: &[Cell], span: Span) -> Result<Vec<Term<'s>>, Fault> {
        let mut values = Vec::new();
        for cell in cells {
            let bytes = Bytes { address: from.address.clone(), offset: from.offset + cell.offset };
            values.push(self.read(&bytes, cell.path.element, span)?);
        }
        Ok(values)
    }

    /// A value for each cell, if `from` is a constant global with just such cells. That is how clang gives a local array
    /// or record its first values.
    fn constant_values(
        &mut self,
        from: &Operand<'s>,
        size: i64,
        cells: &[Cell],
    ) -> Result<Option<Vec<Term<'s>>>, Fault> {
        let types = self.types;
        let global = from.global().and_then(|name| self.globals.get(name).copied());
        let Some(global) = global.filter(|global| global.is_constant && types[global.ty].size == size) else {
            return Ok(None);
        };
        let is_alike = |cell: &Cell| {
            let (path, rest) = types.locate(types[global.ty].element, cell.offset, false);
            rest == 0 && path.element == cell.path.element
        };
        let Some(initial) = global.initial.as_ref().filter(|_| cells.iter().all(is_alike)) else { return Ok(None) };
        let mut listed = FxHashMap::default();
        initial.each_part(types, 0, &mut |offset, part| {
            if !types.is_array(part.ty) && !types.is_record(part.ty) {
                listed.insert(offset, self.value(part));
            }
        });
        let values =
            cells.iter().map(|cell| listed.remove(&cell.offset).unwrap_or_else(|| Ok(self.zero(cell.path.element))));
        values.collect::<Result<_, _>>().map(Some)
    }

    /// Copies what `pointer` points to into the variable.
    pub fn copy_in(&mut self, name: &'s str, ty: TypeId, pointer: Term<'s>, span: Span) -> Result<(), Fault> {
        let to = Bytes { address: self.variable_address(name, ty, 1), offset: 0 };
        let from = Bytes { address: Address::through(pointer, to.address.element), offset: 0 };
        let cells = self.cells_of(&to, ty, span)?;
        let values = self.read_cells(&from, &cells, span)?;
        self.write_cells(&to, &cells, values, span);
        Ok(())
    }
}
