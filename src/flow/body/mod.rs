//! The one representation of a program.
//!
//! A statement is known by a [`StmtId`], which no edit changes. Where it stands in the text is a matter of the body's
//! order, and where control goes after it is said by its [`Terminator`]. In `if b then x := 1; print x`, the test ends
//! in a branch to the two others, and the assignment in a jump to the `print`.
//!
//! A body is persistent. A clone shares all of it, so an edit is taken back by keeping the body from before.

mod edit;
mod grow;
mod splice;
mod statement;
mod verify;
mod versions;
mod ways;

use std::collections::BTreeSet;
use std::ops::Index;
use std::rc::Rc;

pub use super::block::StmtId;
pub use edit::Editor;
pub use statement::{Call, Op, Statement, Target, Terminator};

use super::block::{ProcId, Shape, VarId, Variable};
use crate::base::index::{Idx, IndexVec, ids};
use crate::base::int::Int;
use crate::base::persistent::Store;
use crate::syntax::expr::{Expr, Occurrence};
use crate::syntax::types::Type;

/// A procedure without its statements. Its locals are the other variables of its scope.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub name: String,
    /// Whether calls are written `x := f(a)`, and not `call p(a, x)`.
    pub is_function: bool,
    pub values: Vec<VarId>,
    pub results: Vec<VarId>,
    /// The type of what `return` gives.
    pub result: Type,
    pub entry: StmtId,
    /// The main program has no statement for its end.
    pub exit: Option<StmtId>,
    /// `None` if the jumps do not follow a nesting, as with `goto`.
    pub shape: Option<Rc<[Shape<StmtId>]>>,
}

/// How a run starts, and what it shares with its caller, which is not in the file.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// Whether the run starts in a function, which somebody calls.
    pub has_caller: bool,
    /// The function whose body is the rest of the main program, and the first statement after the globals' values.
    pub inlined: Option<(String, StmtId)>,
    /// If the starting function is also called in the file, the main program ends in this call of it.
    pub call: Option<StmtId>,
    /// The starting function's parameters. They are globals, and unknown at the start.
    pub parameters: Vec<VarId>,
    /// Those that it never uses, and that so are no variables: each with its position, name and type.
    pub unused: Vec<(usize, String, Type)>,
    /// Its `res` parameters, which the caller reads.
    pub results: Vec<VarId>,
    /// The globals that the caller may read afterwards, and point to, sorted. The caller of `main` knows none.
    pub shared: Vec<VarId>,
    /// The variables of all scopes that are declared as pointers.
    pub pointers: Vec<VarId>,
    /// From `var x : {0..3}`.
    pub ranges: Vec<(String, Int, Int)>,
}

/// A statement's neighbours in the order of the text.
#[derive(Clone, Copy)]
struct Link {
    previous: Option<StmtId>,
    next: Option<StmtId>,
}

#[derive(Clone, Default)]
pub struct Body {
    statements: Store<Statement>,
    /// `None` for a statement that has been removed.
    links: Store<Option<Link>>,
    first: Option<StmtId>,
    variables: Store<Variable>,
    procedures: Rc<IndexVec<ProcId, Header>>,
    start: Rc<Start>,
    /// The last number that a `*p` has been given.
    occurrences: u32,
    is_edited: bool,
}

impl Body {
    /// Only the statements in `order` belong to the body.
    pub(super) fn new(
        statements: IndexVec<StmtId, Statement>,
        order: &[StmtId],
        variables: IndexVec<VarId, Variable>,
        procedures: IndexVec<ProcId, Header>,
        start: Start,
    ) -> Self {
        let mut links = statements.map(|_| None);
        for (at, &id) in order.iter().enumerate() {
            links[id] = Some(Link { previous: order[..at].last().copied(), next: order.get(at + 1).copied() });
        }
        let first = order.first().copied();
        let mut body = Self { first, procedures: Rc::new(procedures), start: Rc::new(start), ..Self::default() };
        body.links.extend(links.into_iter());
        body.variables.extend(variables.into_iter());
        for mut statement in statements {
            if body.contains(StmtId::new(body.statements.len())) {
                body.adopt(&mut statement.op);
            }
            body.statements.push(statement);
        }
        body.seal();
        body
    }

    /// Numbers each `*p` of an operation that joins the body, and notes whose address it takes.
    fn adopt(&mut self, op: &mut Op) {
        let is_noted = |part: &Expr<VarId>| matches!(part, Expr::Deref(..) | Expr::Address(_));
        if !op.expressions().any(|expr| expr.contains(&is_noted)) {
            return;
        }
        for expr in op.parts_mut().1 {
            expr.walk_mut(&mut |part| {
                if let Expr::Deref(_, occurrence) = part {
                    self.occurrences += 1;
                    *occurrence = Occurrence(self.occurrences);
                } else if let Expr::Address(variable) = part {
                    self.variables.get_mut(variable.index()).escapes = true;
                }
            });
        }
    }

    fn seal(&mut self) {
        self.statements.seal();
        self.links.seal();
        self.variables.seal();
    }

    /// The statements in the order of the text.
    pub fn order(&self) -> impl Iterator<Item = StmtId> {
        std::iter::successors(self.first, |id| self.links[id.index()]?.next)
    }

    /// The ids that have been handed out, also those of removed statements.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = StmtId> + use<> {
        ids(self.statements.len())
    }

    /// Whether some jump no longer leads where the text says.
    pub fn is_edited(&self) -> bool {
        self.is_edited
    }

    pub fn contains(&self, id: StmtId) -> bool {
        id.index() < self.links.len() && self.links[id.index()].is_some()
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = (VarId, &Variable)> {
        ids(self.variables.len()).map(|id| (id, &self[id]))
    }

    pub fn procedures(&self) -> &IndexVec<ProcId, Header> {
        &self.procedures
    }

    pub fn start(&self) -> &Start {
        &self.start
    }

    /// The variables that the statements of some procedures name.
    pub fn named_in(&self, is_included: impl Fn(ProcId) -> bool) -> BTreeSet<VarId> {
        let mut named = BTreeSet::new();
        for id in self.order().filter(|&id| is_included(self[id].scope)) {
            named.extend(self[id].op.names());
        }
        named
    }
}

impl Index<StmtId> for Body {
    type Output = Statement;

    fn index(&self, id: StmtId) -> &Statement {
        &self.statements[id.index()]
    }
}

impl Index<VarId> for Body {
    type Output = Variable;

    fn index(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }
}
