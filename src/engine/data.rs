//! The plain data that an engine hands to its front ends.

use crate::analysis::Direction;
use crate::base::weight::Weight;
use crate::context::ContextId;
use crate::context::ContextName;
use crate::domain::datum::Datum;
use crate::flow::{Book, Expr, NodeId, ProcId, Program, SiteId};
use crate::run::search::Alarm;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    Entry,
    Exit,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Entry, Self::Exit];

    /// The side that the array A holds.
    pub fn context(direction: Direction) -> Self {
        if direction == Direction::Forward { Self::Entry } else { Self::Exit }
    }

    pub fn other(self) -> Self {
        if self == Self::Entry { Self::Exit } else { Self::Entry }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Entry { "entry" } else { "exit" }
    }

    /// The side as the program's book heads its column.
    pub fn heading(self, program: &Program) -> &'static str {
        match (program.book, self) {
            (Book::Nielson, _) => self.name(),
            (Book::Dragon, Self::Entry) => "IN",
            (Book::Dragon, Self::Exit) => "OUT",
        }
    }

    /// `entry(3)` or `IN[B1]`
    pub fn of(self, program: &Program, node: NodeId) -> String {
        match program.book {
            Book::Nielson => format!("{}({})", self.name(), program.label(node)),
            Book::Dragon => format!("{}[{}]", self.heading(program), program.label(node)),
        }
    }
}

/// A label in one context, or in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub node: NodeId,
    pub context: Option<ContextId>,
}

impl Cell {
    pub fn joined(node: NodeId) -> Self {
        Self { node, context: None }
    }

    /// Whether this cell is `other`, or the join that has it.
    pub fn covers(self, other: Self) -> bool {
        self.node == other.node && (self.context.is_none() || self.context == other.context)
    }
}

/// An edge or a label on the worklist.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub from: Option<NodeId>,
    pub to: NodeId,
    /// `(3,2)` or `3`
    pub text: String,
    /// In a program with procedures.
    pub context: Option<ContextName>,
    /// The mass that waits there.
    pub weight: Option<Weight>,
}

impl Item {
    /// With at most `most` calls of its call string.
    pub fn with_context(&self, most: usize) -> String {
        format!("{}{}", self.text, self.context.as_ref().map_or(String::new(), |context| context.tag(most)))
    }
}

/// What kind of thing a piece of an explanation is. Front ends choose how that looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Verb,
    Value,
    New,
    Widened,
    Narrowed,
    Aside,
}

/// Words that belong on one line.
#[derive(Clone, Debug, Default)]
pub struct Clause(pub Vec<(Tone, String)>);

impl Clause {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self::default().and(tone, text)
    }

    pub fn and(mut self, tone: Tone, text: impl Into<String>) -> Self {
        self.0.push((tone, text.into()));
        self
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(_, text)| text.as_str()).collect()
    }
}

/// One step, explained.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// What was taken from the worklist.
    pub item: Option<Item>,
    /// The cell that the step worked on.
    pub target: Option<Cell>,
    /// The edges that values went along.
    pub edges: Vec<(NodeId, NodeId)>,
    /// Each changed cell, with the tone of the operator that changed it.
    pub changes: Vec<(Cell, Tone)>,
    pub pushed: Vec<Item>,
    pub story: Vec<Clause>,
    /// Which clause of the story gives the first new value, and that clause as it reads without those before it.
    pub outcome: Option<(usize, Clause)>,
    /// The equations that matched, by their places in a user's analysis.
    pub rules: Vec<std::ops::Range<usize>>,
}

#[derive(Clone, Debug)]
pub struct ContextInfo {
    pub procedure: ProcId,
    /// The call that made it.
    pub parent: Option<(ContextId, SiteId)>,
    pub created: usize,
    pub depth: usize,
}

/// What a breakpoint waits for in the values.
#[derive(Clone, Debug)]
pub enum Trigger {
    /// A step works on the label.
    Visit(NodeId),
    Change(NodeId),
    /// A comes to allow the condition.
    Allows(NodeId, Expr),
    /// A comes to have the fact, or to lack it.
    Has(NodeId, String, bool),
}

pub const BEGAN: &str = "it began with ";

/// How one fact or variable of a cell came to be what it is.
#[derive(Clone, Debug, Default)]
pub struct Why {
    /// The one context that is followed, where the question was about a join.
    pub cell: Option<Cell>,
    pub part: String,
    /// "i is [0,+∞] in A[2]"
    pub claim: String,
    /// Newest first.
    pub links: Vec<Cause>,
    /// The words that lead up to `origin`, such as [`BEGAN`].
    pub lead: &'static str,
    /// Where the chain ends.
    pub origin: String,
}

/// One step in the chain of a [`Why`].
#[derive(Clone, Debug)]
pub struct Cause {
    pub step: usize,
    pub cell: Cell,
    /// The part's name in that cell: a parameter is its argument on the other side of a call.
    pub part: String,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Growth {
    pub cell: Cell,
    pub variable: String,
    /// Its newest values, oldest first.
    pub chain: Vec<Datum>,
    pub rises: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingKind {
    Proved,
    Unproved,
    Fails,
    Unreachable,
    DeadTrue,
    DeadFalse,
    ZeroDivisor,
    InBounds,
    OutOfBounds,
}

impl FindingKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Unproved => "unproved",
            Self::Fails => "fails",
            Self::Unreachable => "unreachable",
            Self::DeadTrue => "dead-true",
            Self::DeadFalse => "dead-false",
            Self::ZeroDivisor => "zero-divisor",
            Self::InBounds => "in-bounds",
            Self::OutOfBounds => "out-of-bounds",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// A node of [`Program::statements`].
    pub node: NodeId,
    pub kind: FindingKind,
    pub text: String,
    /// For a divisor or an index, its position in [`Program::hazards`].
    pub hazard: Option<usize>,
}

impl Finding {
    /// Where a run might fail, if the finding says that one might.
    pub fn alarm(&self) -> Option<Alarm> {
        use FindingKind::{
            DeadFalse, DeadTrue, Fails, InBounds, OutOfBounds, Proved, Unproved, Unreachable, ZeroDivisor,
        };
        match self.kind {
            Unproved | Fails | ZeroDivisor | OutOfBounds => Some(Alarm { node: self.node, hazard: self.hazard }),
            Proved | Unreachable | DeadTrue | DeadFalse | InBounds => None,
        }
    }
}

pub struct Counter {
    pub name: &'static str,
    pub value: usize,
    /// The theoretical bound, as a formula with its numbers, and its value.
    pub bound: Option<(String, usize)>,
}
