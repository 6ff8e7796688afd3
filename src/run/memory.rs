//! Where a run keeps its values. Each variable of each activation, and each allocation, is an object with cells.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::choice::Origin;
use crate::base::index::{Idx, IndexVec, index_type};
use crate::base::int::Int;
use crate::domain::interval::Interval;
use crate::flow::{MAIN, NodeId, Statements, VarId, VariableKind};

index_type! {
    /// A variable of one activation, or an allocation.
    ObjectId
}

pub const NULL: ObjectId = ObjectId(0);
/// The cells of `M`.
pub const M: ObjectId = ObjectId(1);
/// What a plain number points to, such as a pointer that is an input.
pub const OUTSIDE: ObjectId = ObjectId(2);

/// A cell's name has at most so many levels of fields.
const NAMED_FIELDS: usize = 16;

/// An address is a number too, so that it can be compared. It also remembers the object that it was made from.
#[derive(Clone)]
pub struct Value {
    pub number: Int,
    pub object: Option<ObjectId>,
    /// If the value is not modelled, what it comes from, such as `` `fadd` ``. The number then means nothing.
    pub unmodelled: Option<Rc<str>>,
}

impl Value {
    pub fn address(object: ObjectId) -> Self {
        Self { number: base(object), object: Some(object), unmodelled: None }
    }

    /// Whether its number depends on where the run has put an object.
    pub fn is_placed(&self) -> bool {
        self.object.is_some_and(|object| object != NULL)
    }

    pub fn unmodelled(origin: Rc<str>) -> Self {
        Self { number: Int::ZERO, object: None, unmodelled: Some(origin) }
    }
}

impl From<Int> for Value {
    fn from(number: Int) -> Self {
        Self { number, object: None, unmodelled: None }
    }
}

/// The address of an object's first cell.
pub fn base(object: ObjectId) -> Int {
    Int::from((object.index() as i64) << 32)
}

/// The globals that the caller can point to, with their addresses. Those are the same in every run, as the globals
/// are the first objects after `OUTSIDE`.
pub fn shared_addresses(program: &Statements) -> impl Iterator<Item = (VarId, Int)> {
    let globals = program.variables.ids().filter(|&variable| program.variables[variable].scope == MAIN);
    let homes = globals.zip(OUTSIDE.index() + 1..).filter(|&(global, _)| program.is_shared(global));
    homes.map(|(global, home)| (global, base(ObjectId::new(home))))
}

/// An input as `--input` reads it: `7`, or `&g`.
pub fn input_text(program: &Statements, number: &Int) -> String {
    if *number > base(OUTSIDE)
        && let Some((global, _)) = shared_addresses(program).find(|(_, address)| address == number)
    {
        return format!("&{}", program.variables[global].name);
    }
    number.to_string()
}

/// What a cell holds before anything is stored in it.
#[derive(Clone)]
pub enum Unset {
    Undefined,
    Is(Int),
    /// An input, which counts as used once it is read.
    Input {
        number: Int,
        is_given: bool,
    },
    /// Chosen when it is first read, from the range if there is one.
    Open(Option<Rc<Interval>>),
    /// Whatever this object turns out to hold. A φ has copied a variable that had no value yet.
    Shared(ObjectId),
}

#[derive(Clone)]
pub enum Owner {
    Variable(VarId),
    /// The `count`th allocation of the run, made at `node`. That of `alloc a` is a single cell.
    Heap {
        node: NodeId,
        count: u32,
        is_single: bool,
    },
    /// A field of the record in a cell of the heap, or of the memory outside the program.
    Field {
        parent: ObjectId,
        index: Int,
        name: Rc<str>,
    },
    /// A variable of a call that has returned.
    Gone(VarId),
    Fixed(&'static str),
}

pub struct Object {
    pub owner: Owner,
    pub unset: Unset,
    /// Cell 0 is kept apart, because most objects have no other.
    first: Option<Value>,
    others: BTreeMap<Int, Value>,
    /// By the cell and the field's name. An array of records lists its fields once, for cell 0.
    fields: BTreeMap<(Int, Rc<str>), ObjectId>,
}

impl Object {
    pub fn get(&self, index: &Int) -> Option<&Value> {
        if *index == Int::ZERO { self.first.as_ref() } else { self.others.get(index) }
    }

    /// The cells that were read or written, by index.
    pub fn cells(&self) -> impl Iterator<Item = (&Int, &Value)> {
        const ZERO: &Int = &Int::ZERO;
        let below = self.others.range(..Int::ZERO);
        let above = self.others.range(Int::ZERO..);
        below.chain(self.first.iter().map(|value| (ZERO, value))).chain(above)
    }

    pub fn field(&self, index: &Int, name: &Rc<str>) -> Option<ObjectId> {
        self.fields.get(&(index.clone(), name.clone())).copied()
    }

    fn is_single(&self, program: &Statements) -> bool {
        match self.owner {
            Owner::Variable(variable) | Owner::Gone(variable) => {
                !matches!(program.variables[variable].kind, VariableKind::Array(_) | VariableKind::Record(Some(_)))
            }
            Owner::Heap { is_single, .. } => is_single,
            Owner::Field { .. } | Owner::Fixed(_) => false,
        }
    }

    pub fn has_cell(&self, program: &Statements, index: &Int) -> bool {
        if let Owner::Variable(variable) = self.owner
            && let VariableKind::Array(Some(size)) | VariableKind::Record(Some(size)) =
                &program.variables[variable].kind
        {
            return *index >= Int::ZERO && index < size;
        }
        *index == Int::ZERO || !self.is_single(program)
    }
}

pub struct Memory {
    pub objects: IndexVec<ObjectId, Object>,
    /// Objects that nothing can point to any more.
    spare: Vec<ObjectId>,
    /// How many cells there are beyond each object's first.
    elements: usize,
}

impl Memory {
    pub fn new() -> Self {
        let mut memory = Self { objects: IndexVec::default(), spare: Vec::new(), elements: 0 };
        for name in ["null", "M", "outside"] {
            memory.create(Owner::Fixed(name), Unset::Open(None));
        }
        memory
    }

    pub fn size(&self) -> usize {
        self.objects.len() + self.elements
    }

    pub fn create(&mut self, owner: Owner, unset: Unset) -> ObjectId {
        let object = Object { owner, unset, first: None, others: BTreeMap::new(), fields: BTreeMap::new() };
        let Some(id) = self.spare.pop() else { return self.objects.push(object) };
        self.objects[id] = object;
        id
    }

    /// Tells a record variable's new object which objects its fields have in the same activation.
    pub fn link_fields(&mut self, program: &Statements, variable: VarId, homes: &IndexVec<VarId, ObjectId>) {
        if matches!(program.variables[variable].kind, VariableKind::Record(_)) {
            let fields = program.fields_of(variable).iter();
            self.objects[homes[variable]].fields =
                fields.map(|(name, field)| ((Int::ZERO, name.clone()), homes[*field])).collect();
        }
    }

    /// A field of a cell that no declaration describes. It is made when it is first asked for.
    pub fn field(&mut self, parent: ObjectId, index: Int, name: &Rc<str>) -> ObjectId {
        if let Some(known) = self.objects[parent].field(&index, name) {
            return known;
        }
        let unset = self.objects[parent].unset.clone();
        let id = self.create(Owner::Field { parent, index: index.clone(), name: name.clone() }, unset);
        self.objects[parent].fields.insert((index, name.clone()), id);
        id
    }

    /// What a copy of a scalar holds, if the scalar has no value yet. Both get the same once either is read.
    pub fn share(&mut self, id: ObjectId) -> Option<Unset> {
        let object = &self.objects[id];
        if object.first.is_some() {
            return None;
        }
        if matches!(object.unset, Unset::Input { .. } | Unset::Open(_)) {
            let holder = self.create(object.owner.clone(), object.unset.clone());
            self.objects[id].unset = Unset::Shared(holder);
        }
        Some(self.objects[id].unset.clone())
    }

    /// Takes a scalar's value away.
    pub fn reset(&mut self, id: ObjectId, unset: Unset) {
        self.objects[id].first = None;
        self.objects[id].unset = unset;
    }

    /// The object that has a variable's value: its own, unless that is [`Unset::Shared`].
    pub fn holder(&self, id: ObjectId) -> ObjectId {
        match &self.objects[id] {
            Object { first: None, unset: Unset::Shared(holder), .. } => *holder,
            _ => id,
        }
    }

    pub fn origin(&self, id: ObjectId) -> Origin {
        match &self.objects[id].owner {
            Owner::Variable(variable) | Owner::Gone(variable) => Origin::Variable(*variable),
            Owner::Heap { .. } => Origin::Heap,
            Owner::Field { name, index, .. } => Origin::Field(name.clone(), index.clone()),
            Owner::Fixed(_) if id == M => Origin::Memory,
            Owner::Fixed(_) => Origin::Outside,
        }
    }

    /// A number from outside the program. It is a pointer if it is an address within a global of the caller's.
    pub fn given(&self, program: &Statements, number: Int) -> Value {
        let index = number.small().and_then(|number| usize::try_from(number >> 32).ok());
        let object = index
            .filter(|&index| index < self.objects.len())
            .map(ObjectId::new)
            .filter(|&id| matches!(self.objects[id].owner, Owner::Variable(global) if program.is_shared(global)));
        Value { number, object, unmodelled: None }
    }

    /// Ends a variable's life. If its address may have been kept, the object stays so that a use of it is caught.
    pub fn release(&mut self, id: ObjectId, variable: VarId, escapes: bool) {
        let object = &mut self.objects[id];
        self.elements -= std::mem::take(&mut object.others).len();
        object.owner = Owner::Gone(variable);
        if !escapes {
            self.spare.push(id);
        }
    }

    pub fn set(&mut self, id: ObjectId, index: Int, value: Value) {
        let object = &mut self.objects[id];
        if index == Int::ZERO {
            object.first = Some(value);
        } else if object.others.insert(index, value).is_none() {
            self.elements += 1;
        }
    }

    /// `x`, `A[2]`, or `@4#1.f` for a field of the run's first allocation if label 4 made it. Variables are named by `name`.
    pub fn cell_name(&self, program: &Statements, id: ObjectId, index: &Int, name: impl Fn(VarId) -> String) -> String {
        let mut cell = (id, index);
        let mut text = String::new();
        for _ in 0..NAMED_FIELDS {
            let (id, index) = cell;
            let object = &self.objects[id];
            let is_allocated = matches!(object.owner, Owner::Heap { .. } | Owner::Field { .. });
            if *index != Int::ZERO || !(object.is_single(program) || id == NULL || is_allocated) {
                text = format!("[{index}]{text}");
            }
            match &object.owner {
                Owner::Variable(variable) | Owner::Gone(variable) => return name(*variable) + &text,
                Owner::Heap { node, count, .. } => return format!("@{}#{count}{text}", program.label(*node)),
                Owner::Fixed(name) => return format!("{name}{text}"),
                Owner::Field { parent, index, name } => {
                    text = format!(".{name}{text}");
                    cell = (*parent, index);
                }
            }
        }
        format!("…{text}")
    }

    /// `7`, `null`, `&A[2]`, or `?` for a value that is not modelled.
    pub fn text(&self, program: &Statements, value: &Value) -> String {
        if value.unmodelled.is_some() {
            return "?".to_string();
        }
        let Some(id) = value.object else { return value.number.to_string() };
        let name = |variable: VarId| program.variables[variable].name.clone();
        let cell = self.cell_name(program, id, &(&value.number - &base(id)), name);
        if id == NULL { cell } else { format!("&{cell}") }
    }
}
