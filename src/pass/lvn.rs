//! Local value numbering: within a basic block, equal values get one number, and each is computed once.
//!
//! In `s := a + b; c := a; t := b + c`, a and c share a number. So both sums have the same key, and t is a copy of s.

use rustc_hash::FxHashMap;

use super::board::{Board, Table};
use super::safety::{FROZEN, is_effect, is_literal};
use super::simplify::{simplified, truths_as_numbers};
use super::{Reason, Work};
use crate::base::error::Result;
use crate::base::index::{Idx, IndexVec, index_type};
use crate::base::text::join;
use crate::flow::body::Op;
use crate::flow::{Block, Expr, NodeId, Program, VarId};
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::types::Type;

index_type!(
/// A value number.
Number);

/// An operator whose operands are value numbers, written as numbers, with the count of the stores before it if it reads memory.
type Key = (Expr, usize);

/// The table shows only its last rows.
const MOST_ROWS: usize = 100;

#[derive(Default)]
struct Value {
    /// `None` for what a variable held before the block, and for an input.
    key: Option<Key>,
    /// The variable that it was found in, if it is not computed here.
    first_in: Option<VarId>,
    /// The variables that hold it now, the oldest first.
    holders: Vec<VarId>,
}

#[derive(Default)]
struct Numbering {
    values: IndexVec<Number, Value>,
    by_key: FxHashMap<Key, Number>,
    by_variable: FxHashMap<VarId, Number>,
    stores: usize,
    /// What the current statement has found in the table.
    found: Vec<String>,
}

pub fn run(work: &mut Work) -> Result<()> {
    let blocks = Program::by_blocks(&work.program);
    for block in blocks.nodes.ids() {
        let mut numbering = Numbering::default();
        let name = blocks.label(block).to_string();
        for node in blocks.members(block) {
            numbering.statement(work, node, &name);
        }
    }
    Ok(())
}

impl Numbering {
    fn statement(&mut self, work: &mut Work, node: NodeId, block: &str) {
        let program = work.program.clone();
        let id = program.id(node);
        let mut last = None;
        let mut op = None;
        if program.expressions(node).next().is_some() && !work.is_frozen(id) {
            op = work.rewritten(id, |expr, _| last = Some(self.number(work, expr)));
        }
        // A constant is no dearer than a copy, and `fold` would put it back.
        if let (Block::Assign(target, value), Some(number)) = (program.block(node), last)
            && !work.editor[*target].is_result()
            && let Some(literal) = self.literal(number).filter(|_| op.is_some())
        {
            op = (!is_literal(value)).then(|| Block::Assign(*target, literal.clone()).into());
        }
        let is_constant = matches!(op.as_ref().and_then(Op::block), Some(Block::Assign(_, value)) if is_literal(value));
        let objection = op.as_ref().filter(|_| !is_constant).and_then(|op| work.objection(id, op));
        let op = op.filter(|_| objection.is_none());
        let is_idle = matches!(program.block(node), Block::Assign(target, value) if !work.editor[*target].is_result() && !value.contains(&is_effect) && last.is_some() && self.by_variable.get(target).copied() == last);
        for &variable in program.targets(node).iter().chain(program.weak_targets(node)) {
            if !is_idle {
                self.set(variable, last.filter(|_| matches!(program.block(node), Block::Assign(..))));
            }
            self.stores += usize::from(program.variables[variable].escapes || program.variables[variable].is_array());
        }
        self.stores += usize::from(program.writes_memory(node) || program.writes_elsewhere(node));
        if work.is_watched {
            let table = self.table(work, block, last);
            work.display(move || Board { tables: vec![table.clone()], ..Board::default() });
        }
        let found = std::mem::take(&mut self.found).join("; ");
        match (op, last) {
            (_, Some(number)) if is_idle => {
                let target = work.name(program.targets(node)[0]);
                work.remove(id, Reason::new(format!("{target} holds {} already", name(number))));
            }
            (Some(op), _) => work.replace(id, op, Reason::new(found)),
            (None, Some(number)) => {
                let because = |_: &Work| match objection {
                    Some(objection) => Reason::new(objection),
                    None => Reason::new(format!(
                        "its value is {}, and no part of it is held earlier in {block}",
                        name(number)
                    )),
                };
                work.look(id, because);
                work.keep(node, because);
            }
            (None, None) => {
                work.keep(node, |work| Reason::new(if work.is_frozen(id) { FROZEN } else { "it computes nothing" }))
            }
        }
    }

    fn literal(&self, number: Number) -> Option<&Expr> {
        self.values[number].key.as_ref().map(|(key, _)| key).filter(|key| is_literal(key))
    }

    fn set(&mut self, variable: VarId, number: Option<Number>) {
        if let Some(old) = self.by_variable.remove(&variable) {
            self.values[old].holders.retain(|&holder| holder != variable);
        }
        if let Some(number) = number {
            self.by_variable.insert(variable, number);
            self.values[number].holders.push(variable);
        }
    }

    /// The expression's number. Each part of it that a variable holds is replaced by that variable.
    fn number(&mut self, work: &Work, expr: &mut Expr) -> Number {
        let number = match *expr {
            Expr::Var(variable) => self.by_variable.get(&variable).copied().unwrap_or_else(|| {
                let new = self.values.push(Value { first_in: Some(variable), ..Value::default() });
                self.set(variable, Some(new));
                new
            }),
            _ => self.number_operator(work, expr),
        };
        let is_free = expr.operands().next().is_none() && !matches!(expr, Expr::Var(_));
        let fits = |holder: &&VarId| work.editor.can_stand_for(**holder, expr);
        // A number costs nothing, unless it needs an instruction of its own.
        if (!is_free || work.has_only_variable_operands())
            && let Some(&holder) = self.values[number].holders.iter().find(fits)
            && *expr != Expr::Var(holder)
        {
            self.found.push(format!(
                "{} has the number {}, which {} holds",
                work.show(expr),
                name(number),
                work.name(holder)
            ));
            *expr = Expr::Var(holder);
        }
        number
    }

    fn number_operator(&mut self, work: &Work, expr: &mut Expr) -> Number {
        let mut operands: Vec<Number> = expr.operands_mut().map(|operand| self.number(work, operand)).collect();
        truths_as_numbers(expr);
        // An operation that is not modelled may give any value each time. Bril's are known to depend only on their operands.
        let is_bril = work.program.source.dialect == Dialect::Bril;
        if is_effect(expr) || matches!(expr, Expr::Opaque(name, _) if name.is_empty() || !is_bril) {
            return self.values.push(Value::default());
        }
        if let Some((known, simpler)) = self.folded(work, expr, &operands) {
            let mut steps = vec![work.show(expr), work.show(&known), work.show(&simpler)];
            steps.dedup();
            self.found.push(steps.join(if expr.is_condition() { " is " } else { " = " }));
            *expr = simpler;
            return self.number(work, expr);
        }
        let mut shell = expr.clone();
        if let Expr::Compare(op @ (Compare::Gt | Compare::Ge), ..) = &mut shell {
            *op = op.mirrored();
            operands.reverse();
        }
        let commutes = [Arith::Add, Arith::Mul, Arith::BitAnd, Arith::BitOr, Arith::BitXor];
        if matches!(shell, Expr::Arith(op, ..) if commutes.contains(&op))
            || matches!(shell, Expr::Compare(Compare::Eq | Compare::Ne, ..))
        {
            operands.sort_unstable();
        }
        for (slot, number) in shell.operands_mut().zip(operands) {
            *slot = Expr::Number((number.index() as i64 + 1).into());
        }
        let loads = matches!(shell, Expr::Load(_) | Expr::Index(..) | Expr::Deref(..));
        let key = (shell, if loads { self.stores } else { 0 });
        *self
            .by_key
            .entry(key.clone())
            .or_insert_with(|| self.values.push(Value { key: Some(key), ..Value::default() }))
    }

    /// The operator with the constants that the table has for its operands, and what that comes to.
    fn folded(&self, work: &Work, expr: &Expr, operands: &[Number]) -> Option<(Expr, Expr)> {
        let mut known = expr.clone();
        for (slot, &number) in known.operands_mut().zip(operands) {
            if let Some(literal) = self.literal(number) {
                *slot = literal.clone();
            }
        }
        truths_as_numbers(&mut known);
        let fits = |simpler: &Expr| match (simpler, work.editor.type_of(expr)) {
            (Expr::Number(value), Type::Integer(ty)) => ty.holds(value),
            _ => true,
        };
        simplified(&work.program, &known).filter(fits).map(|simpler| (known, simpler))
    }

    fn table(&self, work: &Work, block: &str, current: Option<Number>) -> Table {
        let first = self.values.len().saturating_sub(MOST_ROWS);
        let mut rows = Vec::new();
        for number in (first..self.values.len()).map(Number::new) {
            let Value { key, first_in, holders } = &self.values[number];
            let leaf = first_in.map_or("?".to_string(), |variable| work.name(variable) + "₀");
            let value = key.as_ref().map_or(leaf, |(key, _)| {
                let mut text = key.rename(&mut |&variable| work.name(variable));
                for operand in text.operands_mut() {
                    *operand = crate::syntax::expr::Expr::Var(format!("#{operand}"));
                }
                text.to_string()
            });
            rows.push(vec![name(number), value, join(holders.iter().map(|&holder| work.name(holder)), ", ")]);
        }
        let header = ["number", "value", "held by"].map(String::from).to_vec();
        let current = current.and_then(|number| number.index().checked_sub(first));
        Table { title: format!("Values of {block}"), header, rows, current }
    }
}

fn name(number: Number) -> String {
    format!("#{}", number.index() + 1)
}
