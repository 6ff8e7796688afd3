//! What the maker of random C must know to keep a program's behaviour defined.
//!
//! No number overflows: an assignment stores at most [`STORED`] or another variable's value, and all the `++` and small
//! steps of a run together cannot take that beyond [`HELD`]. No result depends on the order of evaluation: each term
//! knows what it reads and writes, and its neighbours keep clear of that.

use fastrand::Rng;

pub const STORED: i64 = 1000;
pub const HELD: i64 = 30_000;

/// Sets of variables are bits. All that a pointer can reach shares the first.
pub const MEMORY: u128 = 1;
pub const OUTPUT: u128 = 2;
/// Memory, output, globals and static locals.
pub const LASTING: u128 = (1 << 32) - 1;

#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub reads: u128,
    pub writes: u128,
}

impl Effects {
    /// Nothing that writes can stand beside this.
    pub const READS_ALL: Self = Self::reading(u128::MAX);

    pub const fn reading(reads: u128) -> Self {
        Self { reads, writes: 0 }
    }

    pub const fn writing(writes: u128) -> Self {
        Self { reads: 0, writes }
    }

    pub fn and(self, other: Self) -> Self {
        Self { reads: self.reads | other.reads, writes: self.writes | other.writes }
    }

    /// Whether the two give the same in either order.
    pub fn commutes_with(self, other: Self) -> bool {
        self.writes & (other.reads | other.writes) == 0 && other.writes & self.reads == 0
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// An `int` or `long` whose address is not taken.
    Number,
    /// Read, and written only by its loop.
    Counter,
    /// Holds 0 to 127, in an unsigned or narrow type.
    Byte,
    Flag,
    /// An `int` whose address may be taken.
    Cell,
    /// `int [4]`
    Array,
    /// `int [2][3]`
    Table,
    Pointer,
    Record,
    /// `struct S [2]`
    Records,
    RecordPointer,
    /// Points into a ring of nodes on the heap.
    Node,
    /// Points to a function of two numbers.
    Operation,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// How many scopes are around it. A pointer leads only to what is no deeper than itself, and so lives as long.
    pub depth: usize,
    pub bit: u128,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Signature {
    /// `int f(int, int)`
    Numbers,
    /// `int f(int depth, int)`
    Recursive,
    /// `int f(int *, int)`
    Pointer,
    /// `int f(struct S *, int)`
    RecordPointer,
    /// `struct S f(struct S, int)`
    Record,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub signature: Signature,
    pub effects: Effects,
    pub cost: i64,
}

pub struct Writer {
    pub rng: Rng,
    pub text: String,
    /// The outermost first. Some are hidden by later ones.
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub depth: usize,
    /// Those of the function that is being written.
    pub effects: Effects,
    /// A bound on the function's statements and on the sum of its small steps, in one call.
    pub cost: i64,
    /// How often, at most, one call of the function comes here.
    pub times: i64,
    names: u32,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            text: String::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            depth: 0,
            effects: Effects::default(),
            cost: 0,
            times: 1,
            names: 0,
        }
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub fn declare(&mut self, name: &str, kind: Kind, is_lasting: bool) {
        let bit = match kind {
            Kind::Cell | Kind::Array | Kind::Table | Kind::Record | Kind::Records => MEMORY,
            _ if is_lasting => 4 << self.rng.u32(..30),
            _ => 1 << self.rng.u32(32..128),
        };
        self.variables.push(Variable { name: name.to_string(), kind, depth: self.depth, bit });
    }

    /// The variables that no other hides.
    pub fn in_sight(&self) -> Vec<Variable> {
        let mut found: Vec<Variable> = Vec::new();
        for variable in self.variables.iter().rev() {
            if found.iter().all(|inner| inner.name != variable.name) {
                found.push(variable.clone());
            }
        }
        found
    }

    /// A variable of one of the kinds that is no deeper than `depth`, and that `beside` does not write.
    pub fn variable(&mut self, kinds: &[Kind], depth: usize, beside: Effects) -> Option<Variable> {
        let mut found = self.in_sight();
        found.retain(|variable| {
            let is_written = variable.bit != MEMORY && beside.writes & variable.bit != 0;
            kinds.contains(&variable.kind) && variable.depth <= depth && !is_written
        });
        self.rng.choice(found)
    }

    pub fn spend(&mut self, amount: i64) {
        self.cost += self.times * amount;
    }

    /// Joins the pieces with random space, which may be none unless two tokens would become one.
    pub fn spaced(&mut self, pieces: &[&str]) -> String {
        let mut text = String::new();
        for piece in pieces {
            if let (Some(last), Some(first)) = (text.chars().last(), piece.chars().next()) {
                let is_word = |c: char| c.is_alphanumeric() || c == '_';
                let would_fuse = (is_word(last) && is_word(first))
                    || (last == first && "+-&|".contains(last))
                    || matches!((last, first), ('/', '*') | ('e' | 'E', '+' | '-'));
                text += match self.rng.u32(..60) {
                    0 => " /* - */ ",
                    1 => "\t",
                    2..30 if !would_fuse => "",
                    _ => " ",
                };
            }
            text += piece;
        }
        text
    }

    pub fn line(&mut self, pieces: &[&str]) {
        let line = self.spaced(pieces);
        self.text += &format!("{}{line}\n", "  ".repeat(self.depth));
    }
}
