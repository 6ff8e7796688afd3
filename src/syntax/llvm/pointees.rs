//! Infers what each pointer points to.
//!
//! The text does not say: `ptr` has no pointee, and clang casts typed pointers freely. But `load i32, ptr %p` reads
//! `*p` or `p->f0`, and `getelementptr i8, ptr %p, i64 8` may be `p + 2` or `&p->f1`. So pointers that are copied to
//! one another form a class, as in Steensgaard's analysis, and a class takes the element that has the best evidence.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::layout::{BYTE, Kind, POINTER, Path, Step, TypeId, Types};
use super::tree::{Function, Instruction, Module, Op, Operand, Value};

/// Each round follows one more `getelementptr` whose base was unknown in the round before.
const ROUNDS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key<'s> {
    /// With the name of its function.
    Local(&'s str, &'s str),
    Global(&'s str),
    /// A constant expression, by where it starts.
    Expression(usize),
    Result(&'s str),
    /// The pointers that are kept in this field of any record of a type.
    Field(TypeId, usize),
    /// An argument of the indirect calls with so many arguments. Their result comes after the last.
    Indirect(usize, usize),
}

impl<'s> Key<'s> {
    pub fn of(function: &'s str, operand: &Operand<'s>) -> Option<Self> {
        match operand.value {
            _ if operand.ty != POINTER => None,
            Value::Local(name) => Some(Self::Local(function, name)),
            Value::Global(name) => Some(Self::Global(name)),
            Value::Expression(_) => Some(Self::Expression(operand.span.start)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Accessed,
    Indexed,
    Declared,
}

#[derive(Clone, Copy)]
struct Class {
    parent: usize,
    element: Option<(Evidence, TypeId)>,
    /// The class of the pointers that are kept in the first cell.
    content: Option<usize>,
}

pub struct Pointees<'s>(FxHashMap<Key<'s>, TypeId>);

impl<'s> Pointees<'s> {
    pub fn infer(module: &Module<'s>, types: &mut Types<'s>) -> Self {
        let mut records = Vec::new();
        for (key, fields) in Inference::new(module, types).unnamed_records() {
            records.extend(types.record_with(&fields).map(|record| (key, record)));
        }
        let mut inference = Inference::new(module, types);
        for (key, record) in records {
            let class = inference.class(key);
            inference.note(class, Evidence::Indexed, record);
        }
        inference.follow_all();
        let mut elements = FxHashMap::default();
        for (key, id) in std::mem::take(&mut inference.ids) {
            if let Some((_, element)) = inference.element(id) {
                elements.insert(key, element);
            }
        }
        Self(elements)
    }

    /// `None` if nothing is read or written through the pointer.
    pub fn element(&self, key: Key<'s>) -> Option<TypeId> {
        self.0.get(&key).copied()
    }
}

struct Inference<'m, 's> {
    types: &'m Types<'s>,
    functions: FxHashMap<&'s str, &'m Function<'s>>,
    ids: FxHashMap<Key<'s>, usize>,
    classes: Vec<Class>,
    /// Each `getelementptr`, with its base and the class of its result.
    offsets: Vec<(&'m Instruction<'s>, Key<'s>, usize)>,
}

impl<'m, 's> Inference<'m, 's> {
    fn new(module: &'m Module<'s>, types: &'m Types<'s>) -> Self {
        let functions = module.functions.iter().map(|function| (function.name, function)).collect();
        let mut inference =
            Self { types, functions, ids: FxHashMap::default(), classes: Vec::new(), offsets: Vec::new() };
        inference.module(module);
        inference
    }

    /// Optimised code of LLVM 19 may reach a record on the heap only by bytes, and never name its type. This finds such
    /// pointers, and the type that is accessed at each offset from them.
    fn unnamed_records(mut self) -> Vec<(Key<'s>, BTreeMap<i64, TypeId>)> {
        let mut accesses = Vec::new();
        for (instruction, base, result) in self.offsets.clone() {
            if let (Op::Element(BYTE), [_, index]) = (instruction.op, &instruction.operands[..])
                && let (Some(offset @ 1..), Some((_, ty))) = (index.small(), self.element(result))
            {
                accesses.push((base, offset, ty));
            }
        }
        self.follow_all();
        let mut records = BTreeMap::new();
        for (key, offset, ty) in accesses {
            let class = self.class(key);
            let first = match self.element(class) {
                Some((Evidence::Accessed, first)) => Some((0, first)),
                Some(_) => continue,
                None => None,
            };
            let (_, fields) = records.entry(self.root(class)).or_insert_with(|| (key, BTreeMap::from_iter(first)));
            fields.insert(offset, ty);
        }
        // Cells of one type are an array.
        records.into_values().filter(|(_, fields)| fields.values().any(|ty| Some(ty) != fields.get(&0))).collect()
    }

    fn fresh(&mut self) -> usize {
        self.classes.push(Class { parent: self.classes.len(), element: None, content: None });
        self.classes.len() - 1
    }

    fn class(&mut self, key: Key<'s>) -> usize {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let id = self.fresh();
        self.ids.insert(key, id);
        id
    }

    fn class_of(&mut self, function: &'s str, operand: &Operand<'s>) -> usize {
        match Key::of(function, operand) {
            Some(key) => self.class(key),
            None => self.fresh(),
        }
    }

    fn root(&mut self, mut id: usize) -> usize {
        while self.classes[id].parent != id {
            self.classes[id].parent = self.classes[self.classes[id].parent].parent;
            id = self.classes[id].parent;
        }
        id
    }

    fn element(&mut self, id: usize) -> Option<(Evidence, TypeId)> {
        let root = self.root(id);
        self.classes[root].element
    }

    fn content(&mut self, id: usize) -> usize {
        let root = self.root(id);
        let content = self.classes[root].content.unwrap_or_else(|| self.fresh());
        self.classes[root].content = Some(content);
        content
    }

    /// The class of the pointers that are kept at the end of the path.
    fn content_along(&mut self, base: usize, path: &Path) -> usize {
        for step in path.steps.iter().rev() {
            if let Step::Field(record, index) = *step {
                return self.class(Key::Field(record, index));
            }
        }
        self.content(base)
    }

    fn merge(&mut self, a: usize, b: usize) {
        let mut pair = Some((a, b));
        while let Some((a, b)) = pair {
            let a = self.root(a);
            let b = self.root(b);
            if a == b {
                return;
            }
            let other = self.classes[b];
            self.classes[b].parent = a;
            if let Some((evidence, element)) = other.element {
                self.weigh(a, evidence, element);
            }
            pair = self.classes[a].content.zip(other.content);
            self.classes[a].content = self.classes[a].content.or(other.content);
        }
    }

    /// With equal evidence a record wins over its first field, and a narrow cell over a wide one that may span several.
    fn weigh(&mut self, root: usize, evidence: Evidence, element: TypeId) {
        let types = self.types;
        let wins = match self.classes[root].element {
            None => true,
            Some((known, _)) if known != evidence => evidence > known,
            Some((_, old)) if types.is_record(old) || types.is_record(element) => types.descend(element, old).is_some(),
            Some((_, old)) => types[element].size < types[old].size,
        };
        if wins {
            self.classes[root].element = Some((evidence, element));
        }
    }

    fn note(&mut self, id: usize, evidence: Evidence, ty: TypeId) {
        let element = self.types[ty].element;
        if self.types[element].size == 0 || matches!(self.types[element].kind, Kind::Other("vector", _)) {
            return;
        }
        let root = self.root(id);
        self.weigh(root, evidence, element);
        if self.types.is_record(element) {
            let first = self.content_along(id, &self.types.locate(element, 0, false).0);
            let content = self.content(id);
            self.merge(first, content);
        }
    }

    fn copy(&mut self, to: Key<'s>, function: &'s str, operand: &Operand<'s>) {
        if let Some(from) = Key::of(function, operand) {
            self.merge_keys(to, from);
        }
    }

    fn merge_keys(&mut self, a: Key<'s>, b: Key<'s>) {
        let a = self.class(a);
        let b = self.class(b);
        self.merge(a, b);
    }

    fn module(&mut self, module: &'m Module<'s>) {
        let types = self.types;
        for global in &module.globals {
            let own = self.class(Key::Global(global.name));
            self.note(own, Evidence::Declared, global.ty);
            let Some(initial) = &global.initial else { continue };
            self.constants(initial);
            initial.each_part(types, 0, &mut |offset, part| {
                if let Some(key) = Key::of("", part) {
                    let kept = self.class(key);
                    let content = self.content_along(own, &types.locate(types[global.ty].element, offset, false).0);
                    self.merge(kept, content);
                }
            });
        }
        for function in &module.functions {
            for parameter in &function.parameters {
                if let Some(copied) = parameter.copied {
                    let own = self.class(Key::Local(function.name, parameter.name));
                    self.note(own, Evidence::Declared, copied);
                }
            }
            for instruction in function.instructions() {
                let result = Key::Local(function.name, instruction.target.unwrap_or(""));
                self.instruction(function.name, result, instruction);
                for operand in &instruction.operands[usize::from(instruction.op == Op::Call)..] {
                    self.constants(operand);
                }
            }
        }
    }

    /// The constant expressions in the operand, and the functions whose address it takes.
    fn constants(&mut self, operand: &'m Operand<'s>) {
        operand.walk(&mut |part| match &part.value {
            Value::Expression(inner) => self.instruction("", Key::Expression(part.span.start), inner),
            Value::Global(name) => {
                let Some(function) = self.functions.get(name).copied() else { return };
                let count = function.parameters.len();
                for (index, parameter) in function.parameters.iter().enumerate() {
                    self.merge_keys(Key::Indirect(count, index), Key::Local(name, parameter.name));
                }
                self.merge_keys(Key::Indirect(count, count), Key::Result(name));
            }
            _ => {}
        });
    }

    fn instruction(&mut self, function: &'s str, result: Key<'s>, instruction: &'m Instruction<'s>) {
        let operands = &instruction.operands;
        match instruction.op {
            Op::Alloca(ty) => {
                let own = self.class(result);
                self.note(own, Evidence::Declared, ty);
            }
            Op::Load => self.access(function, &operands[0], instruction.ty, Some(result)),
            Op::Store => self.access(function, &operands[1], operands[0].ty, Key::of(function, &operands[0])),
            Op::Element(ty) => {
                let Some(key) = Key::of(function, &operands[0]) else { return };
                let base = self.class(key);
                // Bytes, and records without a name, are also how clang looks at memory of any other type.
                let element = self.types[ty].element;
                if matches!(self.types[element].kind, Kind::Record { name: None, .. }) {
                    self.note(base, Evidence::Accessed, ty);
                } else if ty != BYTE {
                    self.note(base, Evidence::Indexed, ty);
                }
                let own = self.class(result);
                self.offsets.push((instruction, key, own));
            }
            Op::Return if !operands.is_empty() => self.copy(Key::Result(function), function, &operands[0]),
            Op::Call => self.call(function, result, instruction),
            Op::Cast | Op::Phi | Op::Other if instruction.ty == POINTER => {
                for operand in operands {
                    self.copy(result, function, operand);
                }
            }
            _ => {}
        }
    }

    fn access(&mut self, function: &'s str, pointer: &Operand<'s>, ty: TypeId, value: Option<Key<'s>>) {
        let pointer = self.class_of(function, pointer);
        self.note(pointer, Evidence::Accessed, ty);
        if let Some(value) = value.filter(|_| ty == POINTER) {
            let value = self.class(value);
            let content = self.content(pointer);
            self.merge(value, content);
        }
    }

    fn call(&mut self, function: &'s str, result: Key<'s>, call: &Instruction<'s>) {
        let arguments = &call.operands[1..];
        let mut given = None;
        match call.operands[0].global() {
            Some(name) if self.functions.contains_key(name) => {
                let callee = self.functions[name];
                for (parameter, argument) in callee.parameters.iter().zip(arguments) {
                    self.copy(Key::Local(name, parameter.name), function, argument);
                }
                given = Some(Key::Result(name));
            }
            Some(name) if (name.contains("memcpy") || name.contains("memmove")) && arguments.len() > 1 => {
                let [to, from] = [&arguments[0], &arguments[1]].map(|argument| {
                    let pointer = self.class_of(function, argument);
                    self.content(pointer)
                });
                self.merge(to, from);
            }
            Some(_) => {}
            None => {
                for (index, argument) in arguments.iter().enumerate() {
                    self.copy(Key::Indirect(arguments.len(), index), function, argument);
                }
                given = Some(Key::Indirect(arguments.len(), arguments.len()));
            }
        }
        if let Some(given) = given.filter(|_| call.ty == POINTER) {
            self.merge_keys(result, given);
        }
    }

    fn follow_all(&mut self) {
        for _ in 0..ROUNDS {
            for index in 0..self.offsets.len() {
                self.follow(index);
            }
        }
    }

    /// Passes what is known of a `getelementptr`'s base on to its result.
    fn follow(&mut self, index: usize) {
        let (instruction, base, result) = self.offsets[index];
        let base = self.class(base);
        let Some((evidence, element)) = self.element(base) else { return };
        let Some(path) = instruction.path_from(element, self.types) else { return };
        self.note(result, evidence.min(Evidence::Indexed), path.element);
        if path.element == POINTER {
            let kept = self.content_along(base, &path);
            let content = self.content(result);
            self.merge(kept, content);
        }
    }
}
