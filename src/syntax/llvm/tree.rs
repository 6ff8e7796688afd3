//! A file of LLVM's text, as it is written.

use super::layout::{BYTE, Kind, Path, Step, TypeId, Types};
use crate::base::int::Int;
use crate::syntax::ast::{Span, Target};

#[derive(Default)]
pub struct Module<'s> {
    pub globals: Vec<Global<'s>>,
    /// Those with a body. A bare list of instructions is one without a name.
    pub functions: Vec<Function<'s>>,
    /// The functions without a body.
    pub declared: Vec<&'s str>,
}

pub struct Global<'s> {
    pub name: &'s str,
    pub span: Span,
    pub ty: TypeId,
    pub is_constant: bool,
    pub initial: Option<Operand<'s>>,
}

pub struct Function<'s> {
    pub name: &'s str,
    pub span: Span,
    pub result: TypeId,
    pub parameters: Vec<Parameter<'s>>,
    pub is_variadic: bool,
    pub blocks: Vec<Block<'s>>,
    /// Its `}`.
    pub closer: Span,
}

pub struct Parameter<'s> {
    pub name: &'s str,
    pub span: Span,
    pub ty: TypeId,
    /// With `byval`, the function gets a copy of what the argument points to.
    pub copied: Option<TypeId>,
}

pub struct Block<'s> {
    pub name: &'s str,
    /// Of its label. It is empty if the block has only its implicit number.
    pub span: Span,
    pub instructions: Vec<Instruction<'s>>,
}

/// What an instruction does. The comments list its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// The count, if it has one.
    Alloca(TypeId),
    Load,
    /// The value and the pointer.
    Store,
    /// `getelementptr`: the pointer and the indices.
    Element(TypeId),
    Binary {
        has_nsw: bool,
    },
    /// Its `name` is the predicate.
    Compare,
    Cast,
    /// A value for each label.
    Phi,
    /// The function and the arguments.
    Call,
    /// `br label` and `indirectbr`.
    Jump,
    Branch,
    /// The value and the cases. The first label is the default.
    Switch,
    Return,
    Unreachable,
    Other,
}

pub struct Instruction<'s> {
    pub target: Option<&'s str>,
    pub op: Op,
    pub name: &'s str,
    /// Of its result.
    pub ty: TypeId,
    pub operands: Vec<Operand<'s>>,
    pub labels: Vec<Target<'s>>,
    pub span: Span,
}

pub struct Operand<'s> {
    pub ty: TypeId,
    pub value: Value<'s>,
    pub span: Span,
}

pub enum Value<'s> {
    Local(&'s str),
    Global(&'s str),
    Number(Int),
    /// `null` or `zeroinitializer`
    Zero,
    /// `undef` or `poison`
    Undefined,
    Bytes(Vec<u8>),
    Aggregate(Vec<Operand<'s>>),
    Expression(Box<Instruction<'s>>),
    /// Such as a float.
    Other,
}

impl<'s> Function<'s> {
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction<'s>> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }
}

impl<'s> Operand<'s> {
    pub fn small(&self) -> Option<i64> {
        if let Value::Number(number) = &self.value { number.small() } else { None }
    }

    /// Visits it, and each operand in it.
    pub fn walk<'m>(&'m self, visit: &mut impl FnMut(&'m Self)) {
        visit(self);
        let parts = match &self.value {
            Value::Aggregate(parts) => parts,
            Value::Expression(instruction) => &instruction.operands,
            _ => return,
        };
        for part in parts {
            part.walk(visit);
        }
    }

    /// The global or function whose first byte it points to.
    pub fn global(&self) -> Option<&'s str> {
        match &self.value {
            Value::Global(name) => Some(name),
            Value::Expression(inner) if inner.name == "bitcast" || matches!(inner.op, Op::Element(_)) => {
                let is_at_start = inner.operands[1..].iter().all(|index| index.small() == Some(0));
                inner.operands[0].global().filter(|_| is_at_start)
            }
            _ => None,
        }
    }

    /// Visits each single value of a constant, with its offset in bytes. A `Zero` may stand for many.
    pub fn each_part(&self, types: &Types<'s>, offset: i64, visit: &mut impl FnMut(i64, &Self)) {
        match &self.value {
            Value::Aggregate(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let start = types[self.ty].offsets.get(index).copied();
                    part.each_part(types, offset + start.unwrap_or(index as i64 * types[part.ty].size), visit);
                }
            }
            Value::Bytes(bytes) => {
                for (offset, byte) in (offset..).zip(bytes) {
                    let value = Value::Number(Int::from(i64::from(byte.cast_signed())));
                    visit(offset, &Self { ty: BYTE, value, span: self.span });
                }
            }
            _ => visit(offset, self),
        }
    }
}

/// What a `getelementptr` does, by the type that it names.
pub struct Walk {
    pub path: Path,
    /// The bytes that its constant indices add.
    pub offset: i64,
    /// Each other index, with the bytes that one unit of it adds.
    pub strides: Vec<(usize, i64)>,
}

impl Instruction<'_> {
    pub fn ends_block(&self) -> bool {
        matches!(self.op, Op::Jump | Op::Branch | Op::Switch | Op::Return | Op::Unreachable)
    }

    /// The type and the count of an `alloca` whose size is fixed.
    pub fn fixed_size(&self) -> Option<(TypeId, i64)> {
        let Op::Alloca(ty) = self.op else { return None };
        let count = self.operands.first().map_or(Some(1), |count| count.small())?;
        (count > 0).then_some((ty, count))
    }

    /// `None` if it is no `getelementptr`, or if its indices do not fit its type.
    pub fn walk(&self, types: &Types<'_>) -> Option<Walk> {
        let Op::Element(mut ty) = self.op else { return None };
        let mut steps = Vec::new();
        let mut offset: i128 = 0;
        let mut strides = Vec::new();
        for (operand, index) in self.operands.iter().enumerate().skip(1) {
            if operand > 1 {
                if let Kind::Array(_, inner) = types[ty].kind {
                    ty = inner;
                } else {
                    let field = usize::try_from(index.small()?).ok()?;
                    offset += i128::from(*types[ty].offsets.get(field)?);
                    steps.push(Step::Field(ty, field));
                    ty = types.fields(ty)[field];
                    continue;
                }
            }
            if let Some(index) = index.small() {
                offset += i128::from(index) * i128::from(types[ty].size);
                steps.push(Step::Skip(index.checked_mul(types[ty].count)?));
            } else {
                strides.push((operand, types[ty].size));
                steps.push(Step::Scaled { operand, elements: types[ty].count });
            }
        }
        let offset = i64::try_from(offset).ok().filter(|offset| offset.unsigned_abs() < 1 << 60)?;
        Some(Walk { path: Path { steps, element: types[ty].element }, offset, strides })
    }

    /// Where a `getelementptr` leads from a pointer to `element`, which need not be the type that it names.
    pub fn path_from(&self, element: TypeId, types: &Types<'_>) -> Option<Path> {
        let (Op::Element(named), Some(walk)) = (self.op, self.walk(types)) else { return None };
        if types[named].element == element {
            return Some(walk.path);
        }
        let size = types[element].size.max(1);
        let mut steps = Vec::new();
        if walk.strides.iter().all(|(_, bytes)| bytes % size == 0) {
            let (path, rest) = types.locate(element, walk.offset, true);
            steps.extend(walk.strides.iter().map(|&(operand, bytes)| Step::Scaled { operand, elements: bytes / size }));
            steps.extend(path.steps);
            return (rest == 0).then_some(Path { steps, element: path.element });
        }
        steps.extend(types.descend(element, types[named].element)?);
        steps.extend(walk.path.steps);
        Some(Path { steps, element: walk.path.element })
    }
}
