//! Whether a program is in SSA form.

use rustc_hash::FxHashMap;

use super::blocks::Blocks;
use super::mentions::{Mentions, Position};
use super::variables::Variables;
use crate::flow::body::{StmtId, Target, Terminator};
use crate::flow::{Block, Expr, NodeId, Statements, VarId};

pub enum Flaw {
    /// At these two statements.
    Twice(NodeId, NodeId),
    /// A parameter has its value from the call.
    Parameter(NodeId),
    Undominated {
        definition: NodeId,
        user: NodeId,
    },
}

/// The first flaw of each variable that could be renamed.
pub fn flaws(blocks: &Blocks, variables: &Variables, mentions: &Mentions) -> Vec<(VarId, Flaw)> {
    let program = blocks.program.statements();
    let copies = closing_copies(program, variables);
    let block = |position: Position| blocks.program.node_with(position.node());
    let dominates = |definition: Position, user: Position| match (block(definition), block(user)) {
        (_, lower) if !blocks.tree.is_reached(lower) => true,
        (upper, lower) if upper == lower => definition <= user,
        (upper, lower) => blocks.tree.dominates(upper, lower),
    };
    let reads = |id: StmtId, variable: VarId| matches!(program.body()[id].op.block(), Some(Block::Ret(Some(value))) if value.contains(&|part| *part == Expr::Var(variable)));
    let mut found = Vec::new();
    for (variable, definitions) in mentions.definitions.enumerated().filter(|&(id, _)| variables.is_free(id)) {
        let is_closing = |at: &Position| copies.get(&program.id(at.node())).is_some_and(|end| !reads(*end, variable));
        let flaw = match definitions[..] {
            _ if definitions.iter().all(is_closing) => None,
            [first, second, ..] => Some(Flaw::Twice(first.node(), second.node())),
            [only] if variables.is_parameter[variable] => Some(Flaw::Parameter(only.node())),
            [only] => {
                let user = mentions.uses[variable].iter().find(|&&user| !dominates(only, user));
                user.map(|user| Flaw::Undominated { definition: only.node(), user: user.node() })
            }
            [] => None,
        };
        found.extend(flaw.map(|flaw| (variable, flaw)));
    }
    found
}

/// The copies such as `x := x_3` that give a wanted variable its value just before the end, each with the last statement.
fn closing_copies(program: &Statements, variables: &Variables) -> FxHashMap<StmtId, StmtId> {
    let body = program.body();
    let mut ends = FxHashMap::default();
    for id in body.order().collect::<Vec<_>>().into_iter().rev() {
        let is_closing = match body[id].op.block() {
            Some(&Block::Assign(target, Expr::Var(source))) => {
                variables.is_wanted[target] && !variables.is_wanted[source]
            }
            block => matches!(block, Some(Block::Skip | Block::Goto | Block::Stop | Block::Ret(_) | Block::Exit)),
        };
        let end = match body[id].terminator {
            Terminator::Jump(Target::Statement(next)) => ends.get(&next).copied(),
            _ if body[id].terminator.successors().next().is_none() => Some(id),
            _ => None,
        };
        ends.extend(end.filter(|_| is_closing).map(|end| (id, end)));
    }
    ends
}
