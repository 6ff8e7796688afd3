//! The things that can be pointed to, and what each statement does with pointers.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::paths::Paths;
use crate::base::index::{Idx, IndexVec, ids, index_type};
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::fact::Fact;
use crate::domain::spelling::squeezed;
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId};
use crate::syntax::expr::{Arith, Fill};

index_type!(
/// The variables come first, then the cells, each followed by its fields, then the caller's memory if it counts, `null` and "outside".
Location);

impl From<VarId> for Location {
    fn from(variable: VarId) -> Self {
        Self::new(variable.index())
    }
}

/// The first points to the second.
pub type Pair = (Location, Location);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Variable(VarId),
    /// All that this statement allocates, or one field of it.
    Cell(NodeId),
    /// The memory of the [caller](crate::flow::Statements::caller), and the globals that the program does not name.
    Caller,
    Null,
    /// What an input may point to. It may be any cell, or any variable whose address is taken.
    Outside,
}

#[derive(Clone, Debug)]
pub enum Destination {
    At(Location),
    /// Whatever this pointer points to.
    Through(Expr),
}

/// One flow of pointers.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The statement that the source is evaluated in.
    pub node: NodeId,
    pub destination: Destination,
    pub source: Expr,
}

impl Assignment {
    /// Whether the caller made it, and not its `node`.
    pub fn is_initial(&self) -> bool {
        matches!(&self.source, Expr::Opaque(name, _) if **name == *FROM_CALLER)
    }
}

/// The names of two sources that no program can write. The first gives what the caller may point to at the start, and
/// the second what a callee that is not followed may point to.
const FROM_CALLER: &str = "the caller's addresses";
const FROM_CALLEE: &str = "any address";

fn source(name: &str) -> Expr {
    Expr::Opaque(name.into(), Box::default())
}

pub struct Locations {
    pub program: Rc<Statements>,
    cells: Vec<NodeId>,
    paths: Paths,
    has_caller: bool,
    is_recursive: IndexVec<ProcId, OnceCell<bool>>,
    /// Whether unknown values point "outside". The textbook analyses let them point nowhere.
    pub has_outside: bool,
}

impl Locations {
    pub fn new(program: &Rc<Statements>, has_outside: bool) -> Self {
        let allocates = |&node: &NodeId| {
            program.expressions(node).any(|expr| expr.contains(&|part| matches!(part, Expr::Alloc(..))))
        };
        let cells = program.nodes.ids().filter(allocates).collect();
        Self {
            program: program.clone(),
            cells,
            paths: Paths::of(program),
            has_caller: program.receives_pointers(),
            is_recursive: program.procedures.map(|_| OnceCell::new()),
            has_outside,
        }
    }

    pub fn count(&self) -> usize {
        self.outside().index() + 1
    }

    fn caller(&self) -> Location {
        Location::new(self.program.variables.len() + self.cells.len() * self.paths.count())
    }

    pub fn null(&self) -> Location {
        Location::new(self.caller().index() + usize::from(self.has_caller))
    }

    pub fn outside(&self) -> Location {
        Location::new(self.null().index() + 1)
    }

    /// The locations that can hold a pointer.
    pub fn memory(&self) -> impl Iterator<Item = Location> + use<> {
        ids(self.null().index())
    }

    fn cell(&self, node: NodeId) -> Location {
        Location::new(
            self.program.variables.len() + self.cells.partition_point(|&cell| cell < node) * self.paths.count(),
        )
    }

    /// Which field of its cell the location is.
    fn path(&self, cell: Location) -> usize {
        (cell.index() - self.program.variables.len()) % self.paths.count()
    }

    /// The field of the record at `location`. If it has no such field, the whole record stands for it.
    fn field(&self, location: Location, name: &str) -> Location {
        match self.site(location) {
            Site::Variable(record) => {
                let found = self.program.fields_of(record).iter().find(|(own, _)| **own == *name);
                found.map_or(location, |&(_, field)| field.into())
            }
            Site::Cell(_) => {
                let path = self.path(location);
                Location::new(location.index() - path + self.paths.field(path, name))
            }
            Site::Caller | Site::Null | Site::Outside => location,
        }
    }

    /// The fields that lie directly in the location.
    pub fn fields(&self, location: Location) -> Vec<Location> {
        match self.site(location) {
            Site::Variable(record) => self.program.fields_of(record).iter().map(|&(_, field)| field.into()).collect(),
            Site::Cell(_) => {
                let path = self.path(location);
                self.paths.fields(path).map(|field| Location::new(location.index() - path + field)).collect()
            }
            Site::Caller | Site::Null | Site::Outside => Vec::new(),
        }
    }

    /// Appends the locations that hold the values at `location`: itself, or for a record variable its fields.
    fn add_holders(&self, location: Location, holders: &mut Vec<Location>) {
        match self.site(location) {
            Site::Variable(record) if !self.program.fields_of(record).is_empty() => {
                for field in self.fields(location) {
                    self.add_holders(field, holders);
                }
            }
            _ => holders.push(location),
        }
    }

    pub fn site(&self, location: Location) -> Site {
        match location.index().checked_sub(self.program.variables.len()) {
            None => Site::Variable(VarId::new(location.index())),
            Some(index) if location < self.caller() => Site::Cell(self.cells[index / self.paths.count()]),
            Some(_) if location < self.null() => Site::Caller,
            Some(_) if location == self.null() => Site::Null,
            Some(_) => Site::Outside,
        }
    }

    pub fn name(&self, location: Location, scope: ProcId) -> String {
        match self.site(location) {
            Site::Variable(variable) => self.program.name_in(variable, scope),
            Site::Cell(node) => format!("@{}{}", self.program.label(node), self.paths.text(self.path(location))),
            Site::Null => "null".to_string(),
            Site::Caller | Site::Outside => "?".to_string(),
        }
    }

    pub fn fact(&self, (from, to): Pair, scope: ProcId) -> Fact {
        Fact::pair(&self.name(from, scope), self.name(to, scope))
    }

    /// Finds a pair by its squeezed name.
    pub fn pair(&self, name: &str, scope: ProcId) -> Option<Pair> {
        let (from, to) = name.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
        let find = |name: &str| {
            ids(self.outside().index())
                .find(|&location| squeezed(&self.name(location, scope)) == name.trim_start_matches('&'))
        };
        Some((find(from)?, find(to)?))
    }

    /// The pairs as tables list them: variables by name, then cells, then `null`.
    pub fn pairs(&self, heap: &Env<Bits>) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for from in self.memory() {
            pairs.extend(heap.get(from).ids().into_iter().map(|to| (from, to)));
        }
        pairs.sort_by_key(|&(from, to)| (self.sort_key(from), self.sort_key(to)));
        pairs
    }

    pub fn sort_key(&self, location: Location) -> impl Ord {
        match self.site(location) {
            Site::Variable(variable) => (0, self.program.variables[variable].name.as_str(), location),
            Site::Cell(_) | Site::Caller | Site::Null | Site::Outside => (1, "", location),
        }
    }

    pub fn is_recursive(&self, procedure: ProcId) -> bool {
        *self.is_recursive[procedure].get_or_init(|| self.program.is_recursive(procedure))
    }

    /// Whether the location is one cell of memory, so that a store to it replaces what it held. An array, all that
    /// one label allocates, and the locals of a recursive function that pointers can reach each stand for many.
    pub fn is_single(&self, location: Location) -> bool {
        let Site::Variable(variable) = self.site(location) else { return false };
        let variable = &self.program.variables[variable];
        let is_shared = variable.escapes && variable.scope != MAIN && self.is_recursive(variable.scope);
        !variable.is_array() && variable.has_value() && !is_shared
    }

    /// What a load or a store through a pointer with these targets may touch.
    pub fn touched(&self, targets: &Bits) -> Vec<Location> {
        if !targets.contains(self.outside()) {
            let mut holders = Vec::new();
            for target in targets.ids().into_iter().filter(|&target| target != self.null()) {
                self.add_holders(target, &mut holders);
            }
            return holders;
        }
        self.addressable().chain([self.outside()]).collect()
    }

    /// All memory that a pointer can lead to.
    fn addressable(&self) -> impl Iterator<Item = Location> {
        self.memory().filter(|&location| match self.site(location) {
            Site::Variable(id) => self.program.variables[id].escapes && self.program.variables[id].has_value(),
            Site::Cell(_) | Site::Caller | Site::Null | Site::Outside => true,
        })
    }

    pub fn unknown(&self) -> Bits {
        if self.has_outside { Bits::only(self.outside()) } else { Bits::default() }
    }

    /// What `expr` may point to at `node`, given what each location does.
    pub fn evaluate(&self, node: NodeId, expr: &Expr, of: &impl Fn(Location) -> Bits) -> Bits {
        match expr {
            Expr::Var(variable) | Expr::Index(variable, _) => of(Location::from(*variable)),
            Expr::Address(variable) => Bits::only(Location::from(*variable)),
            Expr::Null => Bits::only(self.null()),
            Expr::Alloc(..) => Bits::only(self.cell(node)),
            Expr::Deref(pointer, _) => {
                let mut holders = Vec::new();
                for location in self.evaluate(node, pointer, of).ids() {
                    self.add_holders(location, &mut holders);
                }
                let mut targets = Bits::default();
                for location in holders {
                    targets = targets.union(&if location == self.outside() { self.unknown() } else { of(location) });
                }
                targets
            }
            Expr::Field(pointer, name) => {
                self.evaluate(node, pointer, of).ids().into_iter().map(|record| self.field(record, name)).collect()
            }
            // An offset stays within its object. In `p + i` an i that is only unknown is taken to be the offset.
            Expr::Arith(Arith::Add | Arith::Sub, left, right) => {
                let base = self.evaluate(node, left, of);
                let offset = self.evaluate(node, right, of);
                let is_number = offset == self.unknown() && !matches!(**left, Expr::Number(_));
                if is_number { base } else { base.union(&offset) }
            }
            Expr::Opaque(name, _) if **name == *FROM_CALLER => {
                let globals = self.program.start().shared.iter().map(|global| Location::from(*global));
                globals.chain([self.caller(), self.null()]).collect::<Bits>().union(&self.unknown())
            }
            Expr::Opaque(name, _) if **name == *FROM_CALLEE => self.addressable().chain([self.null()]).collect(),
            Expr::Any | Expr::Load(_) | Expr::Opaque(..) => self.unknown(),
            Expr::Number(_) | Expr::Rand(..) | Expr::Neg(_) | Expr::Arith(..) | Expr::Coin(_) => Bits::default(),
            Expr::Truth(_) | Expr::Compare(..) | Expr::Is(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Bits::default()
            }
        }
    }

    /// A pair that makes `expr` point to `target`. `None` if the expression does so by itself, as `&x` does.
    pub fn premise(&self, node: NodeId, expr: &Expr, target: Location, of: &impl Fn(Location) -> Bits) -> Option<Pair> {
        let holders = match expr {
            Expr::Var(variable) | Expr::Index(variable, _) => vec![Location::from(*variable)],
            Expr::Deref(pointer, _) => self.evaluate(node, pointer, of).ids(),
            Expr::Field(pointer, name) => {
                let mut records = self.evaluate(node, pointer, of).ids().into_iter();
                return self.premise(node, pointer, records.find(|&record| self.field(record, name) == target)?, of);
            }
            Expr::Arith(_, left, right) => {
                return self.premise(node, left, target, of).or_else(|| self.premise(node, right, target, of));
            }
            _ => Vec::new(),
        };
        holders.into_iter().find(|&holder| of(holder).contains(target)).map(|holder| (holder, target))
    }

    /// A statement's own assignments. They all read the state before it.
    pub fn assignments(&self, node: NodeId) -> Vec<Assignment> {
        let mut all = Vec::new();
        let mut assign = |destination: Destination, source: &Expr| {
            all.push(Assignment { node, destination, source: source.clone() })
        };
        for expr in self.program.expressions(node) {
            expr.walk(&mut |part| {
                if let Expr::Alloc(Fill::Operand, content) = part
                    && let [content] = &content[..]
                {
                    assign(Destination::At(self.cell(node)), content);
                }
            });
        }
        match self.program.block(node) {
            Block::Assign(target, value) | Block::StoreIndex(target, _, value) => {
                assign(Destination::At(Location::from(*target)), value)
            }
            Block::StoreThrough(pointer, value) => assign(Destination::Through(pointer.clone()), value),
            // A number points nowhere. So does `false`, which stands in for the choice.
            Block::Choose(target, _) => assign(Destination::At(Location::from(*target)), &Expr::Truth(false)),
            Block::Read(_) | Block::External(_) => {
                for target in self.program.targets(node) {
                    assign(Destination::At(Location::from(*target)), &Expr::Any);
                }
            }
            Block::Store(..)
            | Block::Print(_)
            | Block::Use(_)
            | Block::Assume(_)
            | Block::Assert(_)
            | Block::Test(_)
            | Block::Ret(_) => {}
            Block::Call(_) | Block::Return(_) | Block::Entry | Block::Exit | Block::Goto => {}
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue => {}
        }
        for location in self.set_by_callee(node) {
            assign(Destination::At(location), &source(FROM_CALLEE));
        }
        all
    }

    /// The pointers that a function of the file may set, where `--function` does not follow the call.
    fn set_by_callee(&self, node: NodeId) -> Vec<Location> {
        let program = &self.program;
        let Block::External(call) = program.block(node) else { return Vec::new() };
        // With "outside", every call that is not followed is treated so already.
        if call.summary.is_none() || !self.has_caller || self.has_outside {
            return Vec::new();
        }
        let mut set: Vec<Location> =
            call.targets.iter().chain(program.weak_targets(node)).map(|&id| Location::from(id)).collect();
        if call.follows_pointers {
            set.extend(self.addressable());
        } else if program.writes_elsewhere(node) {
            set.push(self.caller());
        }
        set.retain(
            |&location| !matches!(self.site(location), Site::Variable(variable) if !program.is_pointer(variable)),
        );
        set.sort_unstable();
        set.dedup();
        set
    }

    /// What the caller has assigned before the start.
    pub fn initial(&self) -> Vec<Assignment> {
        if !self.has_caller {
            return Vec::new();
        }
        let pointers = self.program.given_pointers().into_iter().map(Location::from).chain([self.caller()]);
        let assign = |location: Location| Assignment {
            node: self.program.init,
            destination: Destination::At(location),
            source: source(FROM_CALLER),
        };
        pointers.map(assign).collect()
    }

    /// A call's arguments, as assignments to its callee's parameters.
    pub fn arguments(&self, site: SiteId) -> Vec<Assignment> {
        let is_start = self.program.caller.site == Some(site);
        let site = &self.program.sites[site];
        let bind = |(parameter, argument): (&VarId, &Expr)| Assignment {
            node: site.call,
            destination: Destination::At(Location::from(*parameter)),
            source: if is_start && self.program.is_pointer(*parameter) {
                source(FROM_CALLER)
            } else {
                argument.clone()
            },
        };
        self.program.procedures[site.callee].values.iter().zip(&site.arguments).map(bind).collect()
    }

    /// A call's results, as assignments to the variables that receive them.
    pub fn results(&self, site: SiteId) -> Vec<Assignment> {
        let site = &self.program.sites[site];
        let copy = |(target, result): (&VarId, &VarId)| Assignment {
            node: site.back,
            destination: Destination::At(Location::from(*target)),
            source: Expr::Var(*result),
        };
        site.targets.iter().zip(&self.program.procedures[site.callee].results).map(copy).collect()
    }

    /// The targets of each location that has some.
    pub fn grouped(pairs: impl IntoIterator<Item = Pair>) -> FxHashMap<Location, Bits> {
        let mut groups = FxHashMap::<Location, Bits>::default();
        for (from, to) in pairs {
            let targets = groups.entry(from).or_default();
            *targets = targets.union(&Bits::only(to));
        }
        groups
    }
}
