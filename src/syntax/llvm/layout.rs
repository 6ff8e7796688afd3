//! LLVM's types, and where their parts lie in the memory of a 64-bit machine.
//!
//! Our pointers count elements, and LLVM's count bytes. The *element* of a type is what is left when all array
//! dimensions are taken off: a record, or a *cell*, which holds one value.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::syntax::types::{Integer, Type};

/// In bytes. It keeps sums of offsets far from overflow.
const MAX_SIZE: i64 = 1 << 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind<'s> {
    Integer(u8),
    Pointer,
    Array(i64, TypeId),
    /// Only those that the file defines have a name.
    Record {
        name: Option<&'s str>,
        fields: Vec<TypeId>,
        is_packed: bool,
    },
    /// A function type, by its result.
    Function(TypeId),
    /// One whose values are not modelled, with its size.
    Other(&'s str, i64),
}

pub struct Layout<'s> {
    pub kind: Kind<'s>,
    pub size: i64,
    alignment: i64,
    /// Of a record's fields.
    pub offsets: Vec<i64>,
    pub element: TypeId,
    /// How many elements it has.
    pub count: i64,
    pub depth: usize,
    pub has_union: bool,
}

/// One step from an address to another.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// So many elements further.
    Skip(i64),
    /// So many elements further for each unit of an instruction's operand.
    Scaled {
        operand: usize,
        elements: i64,
    },
    Field(TypeId, usize),
}

/// Where some steps lead.
pub struct Path {
    pub steps: Vec<Step>,
    pub element: TypeId,
}

/// A cell, and where it starts within the bytes that were asked for.
pub struct Cell {
    pub path: Path,
    pub offset: i64,
}

pub struct Types<'s> {
    layouts: Vec<Layout<'s>>,
    ids: FxHashMap<Kind<'s>, TypeId>,
}

impl<'s> std::ops::Index<TypeId> for Types<'s> {
    type Output = Layout<'s>;

    fn index(&self, id: TypeId) -> &Layout<'s> {
        &self.layouts[id.0]
    }
}

pub const VOID: TypeId = TypeId(0);
pub const POINTER: TypeId = TypeId(1);
pub const TRUTH: TypeId = TypeId(2);
pub const BYTE: TypeId = TypeId(3);

fn round_up(size: i64, alignment: i64) -> i64 {
    (size + alignment - 1) / alignment * alignment
}

impl<'s> Types<'s> {
    pub fn new() -> Self {
        let mut types = Self { layouts: Vec::new(), ids: FxHashMap::default() };
        for kind in [Kind::Other("void", 0), Kind::Pointer, Kind::Integer(1), Kind::Integer(8)] {
            types.add(kind);
        }
        types
    }

    /// `None` if it is too large.
    pub fn add(&mut self, kind: Kind<'s>) -> Option<TypeId> {
        if let Some(&known) = self.ids.get(&kind) {
            return Some(known);
        }
        let id = TypeId(self.layouts.len());
        let size = match kind {
            Kind::Integer(bits) => i64::from(bits.div_ceil(8).next_power_of_two()),
            Kind::Pointer => 8,
            Kind::Other(_, size) => size,
            Kind::Array(..) | Kind::Record { .. } | Kind::Function(_) => 0,
        };
        let mut layout = Layout {
            kind: kind.clone(),
            size,
            alignment: size.clamp(1, 16),
            offsets: Vec::new(),
            element: id,
            count: 1,
            depth: 0,
            has_union: false,
        };
        if let Kind::Array(length, inner) = kind {
            let inner = &self[inner];
            layout.size = length.checked_mul(inner.size)?;
            layout.count = length.checked_mul(inner.count)?;
            layout.alignment = inner.alignment;
            layout.element = inner.element;
            layout.depth = inner.depth + 1;
            layout.has_union = inner.has_union;
        } else if let Kind::Record { name, fields, is_packed } = &kind {
            layout.has_union = name.is_some_and(|name| name.starts_with("union."));
            for field in fields.iter().map(|&field| &self[field]) {
                let alignment = if *is_packed { 1 } else { field.alignment };
                let offset = round_up(layout.size, alignment);
                layout.offsets.push(offset);
                layout.size = offset + field.size;
                layout.alignment = layout.alignment.max(alignment);
                layout.depth = layout.depth.max(field.depth + 1);
                layout.has_union |= field.has_union;
            }
            layout.size = round_up(layout.size, layout.alignment);
        }
        if layout.size.max(layout.count) > MAX_SIZE {
            return None;
        }
        self.layouts.push(layout);
        self.ids.insert(kind, id);
        Some(id)
    }

    /// A record with these types at these offsets, and bytes in the gaps. One that overlaps the one before is left out.
    pub fn record_with(&mut self, parts: &BTreeMap<i64, TypeId>) -> Option<TypeId> {
        let mut fields = Vec::new();
        let mut end = 0;
        for (&offset, &ty) in parts {
            if offset < end {
                continue;
            }
            if offset > round_up(end, self[ty].alignment) {
                fields.push(self.add(Kind::Array(offset - end, BYTE))?);
            }
            fields.push(ty);
            end = offset + self[ty].size;
        }
        self.add(Kind::Record { name: None, fields, is_packed: false })
    }

    /// The named records of each size, but only the first few.
    pub fn named_by_size(&self) -> FxHashMap<i64, Vec<TypeId>> {
        let mut named: FxHashMap<i64, Vec<TypeId>> = FxHashMap::default();
        for layout in &self.layouts {
            if let Kind::Record { name: Some(_), .. } = layout.kind {
                let same = named.entry(layout.size).or_default();
                same.extend((same.len() < 16).then_some(layout.element));
            }
        }
        named
    }

    /// Whether `padded` is the small record `plain`, with bytes in its gaps.
    pub fn is_padded(&self, padded: TypeId, plain: TypeId) -> bool {
        let list = |record: TypeId| {
            let cells = self.cells(record, 0, self[record].size, 128)?;
            Some(cells.iter().map(|cell| (cell.offset, cell.path.element)).collect::<Vec<_>>())
        };
        let (Some(mut all), Some(wanted)) = (list(padded), list(plain)) else { return false };
        all.retain(|cell| cell.1 != BYTE || wanted.contains(cell));
        all == wanted
    }

    /// Empty unless it is a record.
    pub fn fields(&self, id: TypeId) -> &[TypeId] {
        if let Kind::Record { fields, .. } = &self[id].kind { fields } else { &[] }
    }

    pub fn is_record(&self, id: TypeId) -> bool {
        matches!(self[id].kind, Kind::Record { .. })
    }

    pub fn is_array(&self, id: TypeId) -> bool {
        matches!(self[id].kind, Kind::Array(..))
    }

    /// LLVM's integers have no sign of their own. We keep them signed, as it prints them, but `i1` is 0 or 1.
    pub fn integer(&self, id: TypeId) -> Option<Integer> {
        if let Kind::Integer(bits) = self[id].kind { Some(Integer { bits, is_signed: bits > 1 }) } else { None }
    }

    /// The type of a variable that holds such a value.
    pub fn declared(&self, id: TypeId) -> Type {
        match self[id].kind {
            Kind::Integer(1) => Type::Truth,
            Kind::Integer(bits) => Type::Integer(Integer { bits, is_signed: true }),
            Kind::Pointer | Kind::Function(_) => Type::Pointer(Rc::new(Type::Any)),
            Kind::Array(..) | Kind::Record { .. } => Type::Other("aggregate".into()),
            Kind::Other("void", _) => Type::Any,
            Kind::Other(name, _) => Type::Other(name.into()),
        }
    }

    /// The steps from one element to another that starts at the same byte, as a record's first field does.
    pub fn descend(&self, mut outer: TypeId, inner: TypeId) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        while outer != inner {
            steps.push(Step::Field(outer, 0));
            outer = self[*self.fields(outer).first()?].element;
        }
        Some(steps)
    }

    /// The part of a row of elements that holds the byte at `offset`, and how far into the part that byte is. The part
    /// is a cell, or with `is_outermost`, the largest element that starts there.
    pub fn locate(&self, mut element: TypeId, offset: i64, is_outermost: bool) -> (Path, i64) {
        let size = self[element].size.max(1);
        let mut steps = vec![Step::Skip(offset.div_euclid(size))];
        let mut rest = offset.rem_euclid(size);
        while !(self.fields(element).is_empty() || (is_outermost && rest == 0)) {
            let index = self[element].offsets.partition_point(|&start| start <= rest) - 1;
            rest -= self[element].offsets[index];
            let field = &self[self.fields(element)[index]];
            let size = self[field.element].size.max(1);
            let skipped = (rest / size).min((field.count - 1).max(0));
            steps.extend([Step::Field(element, index), Step::Skip(skipped)]);
            rest -= skipped * size;
            element = field.element;
        }
        (Path { steps, element }, rest)
    }

    /// The cells that share a byte with `size` bytes from `start` on. `None` if there are more than `most`.
    pub fn cells(&self, element: TypeId, start: i64, size: i64, most: usize) -> Option<Vec<Cell>> {
        // This bounds the time spent on padding.
        if size > 16 * most as i64 {
            return None;
        }
        let mut cells = Vec::new();
        let mut at = 0;
        while at < size {
            let (path, rest) = self.locate(element, start + at, false);
            let left = self[path.element].size - rest;
            if left > 0 {
                cells.push(Cell { path, offset: at - rest });
            }
            at += left.max(1);
        }
        (cells.len() <= most).then_some(cells)
    }
}
