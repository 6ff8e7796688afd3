//! A procedure as it is laid out, in no language yet.

use super::route::{Idle, Route};
use crate::flow::block::{Block, Expr, ProcId};
use crate::flow::body::{StmtId, Target, Terminator};

/// A test, and the outcome that counts as true.
pub type Test = (StmtId, bool);

pub enum Jump {
    Break,
    Continue,
    Return,
    Goto(Vec<Target>),
}

pub enum Item {
    /// Where a jump to the statement arrives. Few of them need a name.
    Place(StmtId),
    Do(StmtId),
    /// With its statement, if it is more than an edge.
    Jump(Jump, Option<StmtId>),
    /// `if b goto P`, perhaps with `else goto Q`.
    Branch {
        test: Test,
        to: Vec<Target>,
        otherwise: Vec<Target>,
    },
    If {
        test: Test,
        then: Vec<Item>,
        otherwise: Vec<Item>,
    },
    /// Without a test it is endless. `before` runs before each test, and `step` after each trip.
    While {
        before: Vec<StmtId>,
        test: Option<Test>,
        body: Vec<Item>,
        step: Vec<StmtId>,
    },
    /// The test says whether to go round again.
    Repeat {
        body: Vec<Item>,
        test: Test,
    },
    /// Any arm whose guard holds.
    Choice {
        head: StmtId,
        arms: Vec<(Option<StmtId>, Vec<Item>)>,
    },
    /// No run gets here, and none is shown to leave.
    Unreachable(Vec<Item>),
}

impl Item {
    pub fn is_place(&self) -> bool {
        matches!(self, Self::Place(_))
    }

    /// Visits the item and all within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        let lists: Vec<&Vec<Self>> = match self {
            Self::Place(_) | Self::Do(_) | Self::Jump(..) | Self::Branch { .. } => return,
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::While { body, .. } | Self::Repeat { body, .. } | Self::Unreachable(body) => vec![body],
            Self::Choice { arms, .. } => arms.iter().map(|(_, arm)| arm).collect(),
        };
        for item in lists.into_iter().flatten() {
            item.walk(visit);
        }
    }
}

/// Whether the statement does nothing but lead somewhere.
pub fn is_jump(block: Option<&Block>) -> bool {
    matches!(block, Some(Block::Goto | Block::Break | Block::Continue | Block::Ret(None)))
}

/// The statements in the order of the text, with a jump wherever control does not go to the next.
pub fn lines(route: &Route<'_>, scope: ProcId) -> Vec<Item> {
    let ids = &route.statements[scope];
    let at = |index: usize| vec![ids.get(index).map_or(Target::End, |&id| Target::Statement(id))];
    let mut items = Vec::new();
    if route.starts[scope] != at(0) {
        items.push(Item::Jump(Jump::Goto(route.starts[scope].clone()), None));
    }
    for (index, &id) in ids.iter().enumerate() {
        items.push(Item::Place(id));
        let block = route.body[id].op.block();
        let next = at(index + 1);
        let targets = route.targets(id);
        match route.next[id].clone() {
            // `choose` names both its sides.
            Terminator::Branch { holds, fails } if matches!(route.condition(id), Expr::Coin(_)) => {
                items.push(Item::Branch { test: (id, true), to: holds, otherwise: fails });
            }
            Terminator::Branch { holds, fails } if holds == next && fails != next => {
                items.push(Item::Branch { test: (id, false), to: fails, otherwise: Vec::new() });
            }
            Terminator::Branch { holds, fails } => {
                let otherwise = if fails == next { Vec::new() } else { fails };
                items.push(Item::Branch { test: (id, true), to: holds, otherwise });
            }
            _ if matches!(block, Some(Block::Ret(None))) && targets == [Target::End] => {
                items.push(Item::Jump(Jump::Return, Some(id)));
            }
            // Without a label a `goto` is only an edge, and a φ or a choice needs a block here.
            _ if is_jump(block) && route.idle == Idle::All => items.push(Item::Jump(Jump::Goto(targets), Some(id))),
            _ => {
                items.push(Item::Do(id));
                if !targets.is_empty() && targets != next {
                    items.push(Item::Jump(Jump::Goto(targets), None));
                }
            }
        }
    }
    items
}
