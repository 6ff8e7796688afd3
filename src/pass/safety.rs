//! What no pass may take out, repeat or move.

use super::Work;
use crate::flow::body::{Op, StmtId};
pub use crate::flow::is_effect;
use crate::flow::{Block, Expr, NodeId, Statements, VariableKind};
use crate::syntax::dialect::Dialect;
use crate::syntax::types::{Integer, Type};

pub const FROZEN: &str = "its value depends on the types of its operands";

pub fn is_literal(part: &Expr) -> bool {
    matches!(part, Expr::Number(_) | Expr::Truth(_))
}

/// Why the expression has to be evaluated even if nobody needs its value.
pub fn obstacle(program: &Statements, expr: &Expr, node: NodeId) -> Option<String> {
    let mut found = None;
    expr.walk(&mut |part| {
        let why = match part {
            Expr::Alloc(..) => "allocates",
            Expr::Rand(..) | Expr::Coin(_) => "draws a number",
            Expr::Any => "reads input",
            _ if is_effect(part) => "can fail",
            _ if program.is_unsafe(part) => "can fail",
            _ => return,
        };
        found.get_or_insert_with(|| format!("{} {why}", program.show(part, program.scope(node))));
    });
    found
}

/// Whether evaluating the expression or not makes no difference but for its value.
pub fn is_harmless(program: &Statements, expr: &Expr) -> bool {
    !expr.contains(&|part| is_effect(part) || program.is_unsafe(part))
}

/// Whether the statement only gives a variable a value, so that it may go if that is not needed.
pub fn is_removable(program: &Statements, node: NodeId) -> bool {
    match program.block(node) {
        Block::Assign(target, value) => {
            program.variables[*target].kind != VariableKind::Result && is_harmless(program, value)
        }
        _ => false,
    }
}

impl Work {
    /// Whether the statement's expressions must stay as they are, since their meaning depends on their types.
    pub fn is_frozen(&self, id: StmtId) -> bool {
        !self.editor[id].bounds.is_empty()
    }

    /// Why the statement cannot become `op`, although that has the same value.
    pub fn objection(&self, id: StmtId, op: &Op) -> Option<&'static str> {
        let has = |op: &Op, wanted: &dyn Fn(&Expr) -> bool| op.expressions().any(|expr| expr.contains(&wanted));
        let is_long = |part: &Expr| self.editor.type_of(part) == Type::Integer(Integer::LONG);
        let longs = |op: &Op| op.names().into_iter().filter(|&name| is_long(&Expr::Var(name))).count();
        let narrows = || {
            longs(op) < longs(&self.editor[id].op) && has(op, &|part| matches!(part, Expr::Arith(..)) && !is_long(part))
        };
        if self.is_frozen(id) {
            Some(FROZEN)
        } else if self.has_only_variable_operands() && has(op, &is_literal) {
            Some("an operand is a variable in Bril, so a constant there would cost an instruction")
        } else if self.program.source.dialect == Dialect::C && narrows() {
            Some("without its `long` operand, C would compute it as an `int`")
        } else {
            None
        }
    }

    pub fn is_guard(&self, id: StmtId) -> bool {
        self.editor.is_guard(id)
    }
}
