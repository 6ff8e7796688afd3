//! The calls that go back into their expressions: `$1 := f(a); x := $1 + 1` is printed as `x := f(a) + 1`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::index::IndexVec;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, VariableKind};
use crate::flow::body::{Body, Op, StmtId, Target, Terminator};

const MOST_IN_ONE_STATEMENT: usize = 16;

/// The call that gives each such temporary its value.
pub type Inlined = FxHashMap<VarId, StmtId>;

/// In which order a language makes the calls of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// From left to right, and before it reads anything else.
    Fixed,
    /// As the compiler likes.
    Open,
}

pub fn inlined(body: &Body, order: Order) -> Inlined {
    let mut mentions: IndexVec<VarId, usize> = body.variables().map(|_| 0).collect();
    // The statement that is the only way to each.
    let mut before: IndexVec<StmtId, (usize, StmtId)> = body.ids().map(|id| (0, id)).collect();
    before[body.procedures()[MAIN].entry].0 = 2;
    let ids: Vec<StmtId> = body.order().collect();
    for &id in &ids {
        for name in body[id].op.names() {
            mentions[name] += 1;
        }
        for to in body[id].terminator.successors() {
            before[to] = (before[to].0 + 1, id);
        }
    }
    let shared = body.named_in(|scope| scope != MAIN);
    let is_exposed = |part: &Expr| match part {
        Expr::Var(id) => body[*id].escapes || (body[*id].scope == MAIN && shared.contains(id)),
        _ => matches!(part, Expr::Index(..) | Expr::Deref(..) | Expr::Any | Expr::Rand(..)),
    };
    let impure = impure_functions(body);
    let mut inlined = Inlined::default();
    let mut taken = FxHashSet::default();
    for &root in ids.iter().rev().filter(|&&id| body[id].op.phis().is_empty()) {
        if taken.contains(&root) {
            continue;
        }
        let mut waiting = Vec::new();
        body[root].op.expressions().for_each(|expr| always_read(expr, &mut waiting));
        let mut first = root;
        let mut count = 0;
        while let Some(temporary) = waiting.pop().filter(|_| count < MOST_IN_ONE_STATEMENT) {
            let (ways, call) = before[first];
            let is_next = ways == 1 && body[call].terminator == Terminator::Jump(Target::Statement(first));
            let is_once = body[temporary].kind == VariableKind::Temporary && mentions[temporary] == 2;
            if !is_next || !is_once || call == root || body[first].place.is_some() {
                continue;
            }
            let is_pure = match &body[call].op {
                Op::Call(own) if own.targets == [temporary] && body.procedures()[own.callee].is_function => {
                    !impure.contains(&own.callee)
                }
                Op::Block(block) if matches!(&**block, Block::External(own) if own.targets == [temporary]) => false,
                _ => continue,
            };
            let is_alone = order == Order::Open && !is_pure;
            if is_alone && (count > 0 || body[root].op.expressions().any(|expr| expr.contains(&is_exposed))) {
                break;
            }
            inlined.insert(temporary, call);
            taken.insert(call);
            if is_alone {
                break;
            }
            body[call].op.expressions().for_each(|expr| always_read(expr, &mut waiting));
            first = call;
            count += 1;
        }
    }
    inlined
}

/// The variables that no `and` or `or` skips, from left to right.
fn always_read(expr: &Expr, found: &mut Vec<VarId>) {
    match expr {
        Expr::Var(variable) => found.push(*variable),
        Expr::And(left, _) | Expr::Or(left, _) => always_read(left, found),
        _ => expr.operands().for_each(|operand| always_read(operand, found)),
    }
}

/// Those that do more than compute their result.
fn impure_functions(body: &Body) -> FxHashSet<ProcId> {
    let mut callers: IndexVec<ProcId, Vec<ProcId>> = body.procedures().map(|_| Vec::new());
    let mut pending = Vec::new();
    for id in body.order() {
        let statement = &body[id];
        if let Op::Call(call) = &statement.op {
            callers[call.callee].push(statement.scope);
        }
        let acts = matches!(
            statement.op.block(),
            Some(Block::Stop | Block::Store(..) | Block::StoreThrough(..) | Block::External(_) | Block::Read(_))
                | Some(Block::Choose(..) | Block::Print(_) | Block::Use(_) | Block::Assume(_) | Block::Assert(_))
        );
        let writes = statement.op.written().any(|variable| body[variable].scope == MAIN);
        if acts || writes || statement.op.expressions().any(Expr::is_random) {
            pending.push(statement.scope);
        }
    }
    let mut impure = FxHashSet::default();
    while let Some(scope) = pending.pop() {
        if impure.insert(scope) {
            pending.extend(&callers[scope]);
        }
    }
    impure
}
