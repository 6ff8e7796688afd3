//! Loads and stores → reads and assignments of cells.
//!
//! One access may span several cells: clang passes a record of two `int`s as one `i64`. The first has the low bits.

use super::address::{Address, sum};
use super::layout::{Cell, Kind, Step, TypeId};
use super::lower::Lowering;
use super::tree::{Instruction, Op, Operand, Value};
use super::values::{arith, number};
use crate::base::int::Int;
use crate::syntax::Fault;
use crate::syntax::ast::{Span, Term};
use crate::syntax::expr::{Arith, Expr};
use crate::syntax::types::Integer;

/// The cells that one instruction is written out for.
const MAX_CELLS: usize = 256;
/// The casts that are looked through for the record that a pointer came from.
const MAX_CASTS: usize = 8;

/// The bytes from `offset` after an address on.
pub struct Bytes<'s> {
    pub address: Address<'s>,
    pub offset: i64,
}

fn mask<'s>(bits: u8) -> Term<'s> {
    Expr::Number(Integer { bits, is_signed: false }.range().1)
}

/// `op` is a shift.
fn shifted(op: Arith, value: Term<'_>, bytes: i64) -> Term<'_> {
    if bytes == 0 { value } else { arith(op, value, number(8 * bytes)) }
}

/// The integer of type `part` that lies `offset` bytes into the integer `whole`.
fn extract(whole: Term<'_>, offset: i64, part: Integer, is_last: bool) -> Term<'_> {
    if let Expr::Number(whole) = whole {
        return Expr::Number(part.wrapped(&whole.floor_over(&Int::power_of_two(8 * offset as usize))));
    }
    let low = shifted(Arith::ShiftRight, whole, offset);
    if is_last {
        return low;
    }
    let sign = Expr::Number(-&part.range().0);
    arith(Arith::Sub, arith(Arith::BitAnd, sum(low, sign.clone()), mask(part.bits)), sign)
}

impl<'m, 's> Lowering<'m, 's> {
    /// Where `size` bytes at the pointer lie. If they run on from one field into the next, that is within the record.
    pub fn bytes(&mut self, pointer: &Operand<'s>, size: i64) -> Result<Bytes<'s>, Fault> {
        let mut origin = pointer;
        for _ in 0..MAX_CASTS {
            let definition = match &origin.value {
                Value::Local(name) => self.locals.get(name).and_then(|local| local.definition),
                Value::Expression(inner) => Some(&**inner),
                _ => None,
            };
            let Some(definition) = definition else { break };
            if let Some(bytes) = self.past_field(definition, size)? {
                return Ok(bytes);
            }
            if definition.name != "bitcast" {
                break;
            }
            origin = &definition.operands[0];
        }
        Ok(Bytes { address: self.address(pointer)?, offset: 0 })
    }

    /// The bytes within their record, if this `getelementptr` leads to a field that has fewer than `size`.
    fn past_field(&mut self, definition: &Instruction<'s>, size: i64) -> Result<Option<Bytes<'s>>, Fault> {
        let types = self.types;
        let Op::Element(_) = definition.op else { return Ok(None) };
        let Some(element) = self.element_of(&definition.operands[0]) else { return Ok(None) };
        let Some(mut path) = definition.path_from(element, types) else { return Ok(None) };
        let mut offset = 0;
        let mut inner = path.element;
        let mut is_past = false;
        while let Some(&step) = path.steps.last() {
            match step {
                Step::Skip(elements) => offset += elements * types[inner].size,
                Step::Field(record, index) => {
                    let field = &types[types.fields(record)[index]];
                    if field.count == 0 || offset + size <= field.size {
                        break;
                    }
                    offset += types[record].offsets[index];
                    inner = record;
                    is_past = true;
                }
                Step::Scaled { .. } => break,
            }
            path.steps.pop();
        }
        if !is_past {
            return Ok(None);
        }
        let base = self.address(&definition.operands[0])?;
        Ok(Some(Bytes { address: self.along_indices(base, &path, definition)?, offset }))
    }

    pub fn cells(&mut self, bytes: &Bytes<'s>, size: i64, span: Span) -> Result<Option<Vec<Cell>>, Fault> {
        let cells = self.types.cells(bytes.address.element, bytes.offset, size, MAX_CELLS);
        let parts = cells.iter().flatten().map(|cell| 1 + cell.path.steps.len() / 4).sum();
        self.spend(parts, span)?;
        Ok(cells)
    }

    /// The cells that a value of the type spans.
    pub fn cells_of(&mut self, bytes: &Bytes<'s>, ty: TypeId, span: Span) -> Result<Vec<Cell>, Fault> {
        // An `i24` takes up four bytes, but only three are written.
        let size = self.types.integer(ty).map_or(self.types[ty].size, |integer| i64::from(integer.bits.div_ceil(8)));
        let cells = self.cells(bytes, size, span)?;
        cells.ok_or_else(|| Fault::too_long(span.start, "this value", MAX_CELLS, "cells"))
    }

    pub fn place(&self, bytes: &Bytes<'s>, cell: &Cell) -> Term<'s> {
        self.along(bytes.address.clone(), &cell.path).place()
    }

    /// The cell's type, if it is an integer that lies wholly within one of the type `whole`.
    fn as_part(&self, cell: &Cell, whole: TypeId) -> Option<Integer> {
        let part = self.types.integer(cell.path.element)?;
        let end = 8 * cell.offset + i64::from(part.bits);
        (cell.offset >= 0 && end <= i64::from(self.types.integer(whole)?.bits)).then_some(part)
    }

    /// Floats, vectors and whole records are unknown anyway, so only other values need a warning.
    fn note_mismatch(&mut self, ty: TypeId, span: Span) {
        if matches!(self.types[ty].kind, Kind::Integer(_) | Kind::Pointer) {
            self.warn_of_punning(span, "this value is read as unknown");
        }
    }

    pub fn read(&mut self, bytes: &Bytes<'s>, ty: TypeId, span: Span) -> Result<Term<'s>, Fault> {
        let cells = self.cells_of(bytes, ty, span)?;
        if let [cell] = &cells[..]
            && cell.offset == 0
            && cell.path.element == ty
        {
            return Ok(self.place(bytes, cell));
        }
        let mut whole = number(0);
        for (index, cell) in cells.iter().enumerate() {
            let Some(part) = self.as_part(cell, ty) else {
                self.note_mismatch(ty, span);
                return Ok(Expr::Opaque("load".into(), cells.iter().map(|cell| self.place(bytes, cell)).collect()));
            };
            let mut value = self.place(bytes, cell);
            if index + 1 < cells.len() {
                value = arith(Arith::BitAnd, value, mask(part.bits));
            }
            whole = sum(whole, shifted(Arith::ShiftLeft, value, cell.offset));
        }
        Ok(whole)
    }

    pub fn load(&mut self, instruction: &Instruction<'s>) -> Result<Term<'s>, Fault> {
        let bytes = self.bytes(&instruction.operands[0], self.types[instruction.ty].size)?;
        self.read(&bytes, instruction.ty, instruction.span)
    }

    pub fn store(&mut self, instruction: &Instruction<'s>) -> Result<(), Fault> {
        let ty = instruction.operands[0].ty;
        let is_zero =
            matches!(instruction.operands[0].value, Value::Zero) || instruction.operands[0].small() == Some(0);
        let value = self.value(&instruction.operands[0])?;
        let bytes = self.bytes(&instruction.operands[1], self.types[ty].size)?;
        for cell in self.cells_of(&bytes, ty, instruction.span)? {
            let own = cell.path.element;
            let end = cell.offset + self.types[own].size;
            let stored = if cell.offset == 0 && own == ty {
                value.clone()
            } else if let Some(part) = self.as_part(&cell, ty) {
                extract(value.clone(), cell.offset, part, end == self.types[ty].size)
            } else if is_zero && cell.offset >= 0 && end <= self.types[ty].size {
                self.zero(own)
            } else {
                self.note_mismatch(ty, instruction.span);
                Expr::Opaque("store".into(), [value.clone()].into())
            };
            self.assign(instruction.span, self.place(&bytes, &cell), stored);
        }
        Ok(())
    }

    /// The cell that the pointer leads to, and its type.
    pub fn first_cell(&mut self, pointer: &Operand<'s>) -> Result<(Term<'s>, TypeId), Fault> {
        let address = self.address(pointer)?;
        let (path, _) = self.types.locate(address.element, 0, false);
        Ok((self.along(address, &path).place(), path.element))
    }
}
