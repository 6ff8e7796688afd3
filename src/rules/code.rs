//! A checked analysis: names are slots and numbers, and every operator fits its operands.

use super::lexer::Tok;
use super::shape::Shape;
use super::tree::{Operator, Sort, Tag};
use crate::analysis::Direction;
use crate::base::error::Error;
use crate::base::int::Int;
use crate::syntax::ast::Span;
use crate::syntax::expr::Predicate;

/// An index into [`Rules::functions`].
pub type FunctionId = usize;
/// An index into [`Rules::shapes`]: the lattice in which a `⊤` or a `⊔` is meant.
pub type ShapeId = usize;
/// An index into [`Rules::member_sorts`]: one `{…}` of the file.
pub type SetId = usize;

pub struct Rules {
    pub file: String,
    pub text: String,
    pub direction: Direction,
    /// The equations that can never match.
    pub warnings: Vec<Error>,
    pub(super) lattice: Shape,
    pub(super) used: Vec<Used>,
    /// Whether some term is `computes`, `spoils` or `bars`.
    pub(super) moves_code: bool,
    /// What each `{…}` holds, where that is known.
    pub(super) member_sorts: Vec<Option<Sort>>,
    /// Whether a set may get an expression that is not in `AExp`, such as `1`.
    pub(super) collects_any_expression: bool,
    pub(super) shapes: Vec<Shape>,
    /// A function without arguments.
    pub(super) start: FunctionId,
    pub(super) functions: Vec<Function>,
    /// Whether `widen` and `narrow` are about one variable's value, and not the whole map.
    pub(super) accelerates_values: bool,
    /// Whether some term is the label `?`.
    pub(super) makes_unknown_label: bool,
    pub(super) tokens: Vec<(Tok, Span)>,
    /// The places of `+` and `-` on sets, which formulas write ∪ and ∖.
    pub(super) set_operators: Vec<Span>,
}

/// One `use`.
pub struct Used {
    /// As it is written there.
    pub analysis: String,
    /// What the equations call it.
    pub alias: String,
    pub lattice: Shape,
}

/// The functions that the framework calls. They come first in [`Rules::functions`], in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Transfer,
    Kill,
    Gen,
    Filter,
    Widen,
    Narrow,
    Means,
    Dead,
}

pub const ROLES: [(&str, Role); 8] = [
    ("transfer", Role::Transfer),
    ("kill", Role::Kill),
    ("gen", Role::Gen),
    ("filter", Role::Filter),
    ("widen", Role::Widen),
    ("narrow", Role::Narrow),
    ("means", Role::Means),
    ("dead", Role::Dead),
];

impl Role {
    /// A typical head of one of its equations.
    pub fn example(self) -> &'static str {
        match self {
            Self::Transfer => "transfer(x := a, S)",
            Self::Kill => "kill(x := a)",
            Self::Gen => "gen(x := a)",
            Self::Filter => "filter(var x < b, S)",
            Self::Widen => "widen(old, new)",
            Self::Narrow => "narrow(old, new)",
            Self::Means => "means(value, n)",
            Self::Dead => "dead(x, S)",
        }
    }
}

impl Rules {
    /// The numbers that are written in the file, without their signs.
    pub fn numbers(&self) -> Vec<Int> {
        let digits = self.tokens.iter().filter(|(tok, _)| *tok == Tok::Number);
        digits.filter_map(|(_, span)| Int::parse(span.of(&self.text))).collect()
    }

    /// What follows each `use`. [`UserAnalysis`](super::UserAnalysis) needs their results in this order.
    pub fn used(&self) -> impl Iterator<Item = &str> {
        self.used.iter().map(|used| used.analysis.as_str())
    }

    pub(super) fn function(&self, role: Role) -> &Function {
        &self.functions[role as usize]
    }

    pub(super) fn has(&self, role: Role) -> bool {
        !self.function(role).equations.is_empty()
    }
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    pub equations: Vec<Rule>,
    /// Whether it gives ⊥ for a ⊥ argument without being asked. It does unless a pattern of its own is `bot`.
    pub passes_bottom: bool,
}

/// One equation.
pub struct Rule {
    pub span: Span,
    pub head: Span,
    /// From the body's start to the end of its `where`.
    pub right: Span,
    pub patterns: Vec<Pattern>,
    pub guard: Option<Code>,
    pub bindings: Vec<(Pattern, Code)>,
    pub body: Code,
    /// The name of each slot.
    pub slots: Vec<String>,
}

pub enum Pattern {
    Any,
    Bind(usize),
    /// Binds the whole of what the inner pattern matches.
    Whole(usize, Box<Self>),
    /// Equal to what a slot holds already.
    Same(usize),
    /// A number, or an expression that is this number.
    Number(Int),
    Truth(bool),
    Element(u8),
    /// The expression `null`, or the element that has this name too.
    NullOr(u8),
    Top(ShapeId),
    Bottom(ShapeId),
    /// `+inf`, or with `false`, `-inf`.
    Infinity(bool),
    /// The label `?`, or the expression `?`.
    Unknown,
    Tuple(Vec<Self>),
    Interval(Box<[Self; 2]>),
    /// An expression or a block of this form, and a pattern for each of its parts.
    Form(Construct, Vec<Self>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construct {
    Tagged(Tag),
    Binary(Operator),
    Negative,
    Not,
    Rand,
    Is(Predicate),
    Load,
    Index,
    Deref,
    Null,
    Alloc,
    Skip,
    Assign,
    Store,
    StoreIndex,
    StoreThrough,
}

/// What the language knows of the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Given {
    Label,
    Defs,
    Writes,
    Uses,
    Exprs,
    AllVariables,
    AllLabels,
    AllExpressions,
    Sources,
    Parameters,
    Computes,
    Spoils,
    Bars,
}

pub const GIVENS: [(&str, Given); 9] = [
    ("defs", Given::Defs),
    ("writes", Given::Writes),
    ("uses", Given::Uses),
    ("exprs", Given::Exprs),
    ("Var", Given::AllVariables),
    ("Lab", Given::AllLabels),
    ("AExp", Given::AllExpressions),
    ("sources", Given::Sources),
    ("parameters", Given::Parameters),
];

/// A file's own function or element of the same name hides one of these.
pub const MOTION_GIVENS: [(&str, Given); 3] =
    [("computes", Given::Computes), ("spoils", Given::Spoils), ("bars", Given::Bars)];

/// Whether the name is one of the program's sets. A file may define functions named like the other built-in ones.
pub fn is_given(name: &str) -> bool {
    GIVENS.iter().any(|(known, _)| *known == name)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Vars,
    Subexprs,
    Loads,
    Size,
    Min,
    Max,
    Abs,
    Low,
    High,
    Every,
}

pub enum Qualifier {
    Each(Pattern, Code),
    If(Code),
}

pub enum Code {
    Slot(usize),
    Number(Int),
    Truth(bool),
    Element(u8),
    Infinity,
    UnknownLabel,
    Top(ShapeId),
    Bottom(ShapeId),
    Given(Given),
    /// The entry value of the nth `use`, or with `true` its exit value.
    Result(usize, bool),
    /// The members that a set has at each successor of the block.
    InAllSuccessors(Span, Box<Self>),
    Call(Span, FunctionId, Vec<Self>),
    Builtin(Builtin, Vec<Self>),
    Index(Span, Box<[Self; 2]>),
    /// The map, the key and the value.
    Update(Span, Box<[Self; 3]>),
    Tuple(Vec<Self>),
    Set(SetId, Vec<Self>),
    Comprehension(Span, SetId, Box<Self>, Vec<Qualifier>),
    Interval(Box<[Self; 2]>),
    If(Box<[Self; 3]>),
    Not(Box<Self>),
    Negative(Box<Self>),
    Binary(Span, Operator, Box<[Self; 2]>),
    /// `⊔`, `⊓` or `⊑` in this lattice.
    Order(Operator, ShapeId, Box<[Self; 2]>),
}
