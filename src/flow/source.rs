//! A program's text, and what the reader noted about it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::StmtId;
use crate::base::error::Error;
use crate::base::index::IndexVec;
use crate::syntax::Highlight;
use crate::syntax::ast::{Mark, Span};

pub const BARE_INPUT: &str = "`input` is read as any value; if it is a variable, start the program with `var input;`";

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The file's name.
    pub name: String,
    pub text: String,
    pub highlights: Vec<(Span, Highlight)>,
    /// What follows `dfa:` in each comment that starts with it.
    pub directives: Vec<Span>,
    pub warnings: Vec<Error>,
    /// See [`Parsed::has_bare_input`](crate::syntax::Parsed::has_bare_input).
    pub has_bare_input: bool,
    /// Where each statement stands. One that an edit has made has no entry.
    pub(super) marks: IndexVec<StmtId, Mark>,
    /// The targets of each numbered `goto`, as they are written.
    pub(super) jumps: FxHashMap<StmtId, String>,
    /// The names that are declared outside all functions.
    pub(super) globals: FxHashSet<String>,
}
