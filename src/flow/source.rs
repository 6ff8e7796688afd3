//! A program's text, and what the reader noted about it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{StmtId, VarId};
use crate::base::error::Error;
use crate::base::index::IndexVec;
use crate::syntax::Highlight;
use crate::syntax::ast::{Mark, Span};
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Record;

pub const BARE_INPUT: &str = "`input` is read as any value; if it is a variable, start the program with `var input;`";

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The file's name.
    pub name: String,
    pub text: String,
    pub dialect: Dialect,
    pub highlights: Vec<(Span, Highlight)>,
    /// What follows `dfa:` in each comment that starts with it.
    pub directives: Vec<Span>,
    pub warnings: Vec<Error>,
    /// See [`Parsed::has_bare_input`](crate::syntax::Parsed::has_bare_input).
    pub has_bare_input: bool,
    /// For each call through a pointer, in the order of the text, the variable that holds the function.
    pub called_pointers: Vec<VarId>,
    /// Where each statement stands. One that an edit has made has no entry.
    pub(super) marks: IndexVec<StmtId, Mark>,
    /// The targets of each numbered `goto`, as they are written.
    pub(super) jumps: FxHashMap<StmtId, String>,
    /// The statements that lead straight to a `goto`, and whether one starts the program.
    pub(super) before_jumps: FxHashSet<StmtId>,
    pub starts_with_jump: bool,
    /// Whether each statement was read from Bril's text. One that was printed may have become several instructions.
    pub has_instructions: bool,
    /// The names that are declared outside all functions.
    pub(super) globals: FxHashSet<String>,
    /// Each after those that it contains.
    pub(super) records: Vec<Record>,
    pub(super) has_gotos: bool,
    pub(super) numbering: Numbering,
}

/// How a text gives its labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbering {
    #[default]
    None,
    /// `3: x := 1`
    Lines,
    /// `[x := 1]^3`
    Raised,
}

/// What the text alone does not say of how it is read.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// `None` to let the text decide.
    pub dialect: Option<Dialect>,
    /// For each of [`Source::called_pointers`], as far as a pointer analysis has found.
    pub callees: Vec<Callees>,
}

/// Where a call through a pointer may go.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Callees {
    pub functions: Vec<String>,
    /// Whether it may also go to a function from outside the file.
    pub is_open: bool,
}
