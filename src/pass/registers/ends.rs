//! A function's two ends. Values come in and go out under their old names, wherever they are kept in between.

use rustc_hash::FxHashSet;

use crate::flow::body::{Statement, StmtId, Target};
use crate::flow::{Block, Expr, MAIN, ProcId, VarId};
use crate::pass::interference::{Interference, Scope};
use crate::pass::{EditKind, Reason, Work};
use crate::syntax::dialect::Dialect;

pub struct Ends {
    scope: ProcId,
    /// Those that must end the same, and that the function changes.
    stored: FxHashSet<VarId>,
    /// The statements before which the function has done all its work.
    closing: Vec<StmtId>,
    last_load: Option<StmtId>,
    /// The last of the stores for the runs that come to the end of the text.
    last_store: Option<StmtId>,
}

impl Ends {
    pub fn new(work: &Work, scope: &Scope) -> Self {
        let body = &work.editor;
        let written: FxHashSet<VarId> = scope.statements.iter().flat_map(|&id| body[id].op.written()).collect();
        let stored = scope.wanted.iter().copied().filter(|variable| written.contains(variable)).collect();
        let mut closing = Vec::from_iter(body.procedures()[scope.id].exit);
        closing.extend(scope.statements.iter().filter(|&&id| scope.id == MAIN && is_stop(&body[id])));
        Self { scope: scope.id, stored, closing, last_load: None, last_store: None }
    }

    /// Whether its old name is still needed.
    pub fn keeps_name(&self, graph: &Interference, vertex: usize) -> bool {
        graph.live_at_start().contains(vertex) || self.stored.contains(&graph.variables[vertex])
    }

    /// Loads the variable into `place` at the start, and stores it back at the end, as far as that is needed.
    pub fn connect(&mut self, work: &mut Work, graph: &Interference, vertex: usize, place: &Expr) {
        let variable = graph.variables[vertex];
        let name = &graph.names[vertex];
        // In Bril only a parameter has a value at the start, and it is an error to copy any other.
        let has_value = work.program.source.dialect != Dialect::Bril
            || work.editor.start().parameters.contains(&variable)
            || work.editor.procedures()[self.scope].values.contains(&variable);
        if graph.live_at_start().contains(vertex) && has_value {
            let load = assignment(place, Expr::Var(variable));
            let new = match self.last_load {
                Some(last) => work.editor.insert_after(last, load),
                None => work.editor.insert_at_start(self.scope, load),
            };
            self.last_load = Some(new);
            work.record(EditKind::Insert, new, None, Reason::new(format!("{name} is live at the start")));
        }
        if !self.stored.contains(&variable) {
            return;
        }
        let store = Block::Assign(variable, place.clone());
        let because = Reason::new(format!("{name} must end the same"));
        for &id in &self.closing {
            work.insert_before(id, store.clone(), because.clone());
        }
        let new = match self.last_store {
            Some(last) => work.editor.insert_after(last, store),
            None if self.scope != MAIN => return,
            None => {
                let body = &work.editor;
                let falls_off = |own: &Statement| {
                    own.scope == MAIN && !is_stop(own) && own.terminator.exits().any(|(_, to)| to == Target::End)
                };
                let last: Vec<StmtId> = body.order().filter(|&id| falls_off(&body[id])).collect();
                let Some(new) = work.editor.insert_at_end(&last, store) else { return };
                new
            }
        };
        self.last_store = Some(new);
        work.record(EditKind::Insert, new, None, because);
    }
}

fn is_stop(statement: &Statement) -> bool {
    matches!(statement.op.block(), Some(Block::Stop | Block::Ret(_)))
}

/// `place` is a variable, or an element of an array.
pub fn assignment(place: &Expr, value: Expr) -> Block {
    match place {
        Expr::Var(variable) => Block::Assign(*variable, value),
        Expr::Index(array, index) => Block::StoreIndex(*array, Expr::clone(index), value),
        _ => unreachable!("a value is kept in a variable or an array"),
    }
}
