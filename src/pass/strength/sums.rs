//! The variables that follow products: each is set in the preheader, and advanced with its basic variable.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::loops::{Cell, Induction, Linear, Loops, Use, substituted};
use crate::base::index::Idx;
use crate::base::int::Int;
use crate::base::text::join;
use crate::flow::body::{StmtId, Target};
use crate::flow::forest::LoopId;
use crate::flow::{Block, Expr, NodeId, VarId};
use crate::pass::preheader::{Preheaders, label, loop_board, loop_name};
use crate::pass::{Board, EditKind, Reason, Work};
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::Arith;
use crate::syntax::types::{Integer, Type};

/// Each increment needs a sum, so with more of them nothing is gained.
pub const MOST_INCREMENTS: usize = 16;

/// A part of a statement that is linear in a basic variable of a loop.
pub struct Product {
    pub own: LoopId,
    pub basic: VarId,
    pub linear: Linear,
}

pub struct Sums<'a> {
    loops: &'a Rc<Loops>,
    induction: &'a Induction<'a>,
    preheaders: Preheaders<'a>,
    /// The new variable of each triple.
    sums: FxHashMap<(LoopId, VarId, Expr, Expr), VarId>,
    /// What has been worked out in a preheader, to be added on each trip.
    amounts: FxHashMap<(LoopId, Expr), VarId>,
    /// For a back edge that has got sums, the last of them.
    tails: FxHashMap<(LoopId, NodeId), StmtId>,
    /// For the board: each loop's new variables with their triples.
    rows: FxHashMap<LoopId, Vec<Vec<String>>>,
}

impl<'a> Sums<'a> {
    pub fn new(loops: &'a Rc<Loops>, induction: &'a Induction<'a>) -> Self {
        Self {
            loops,
            induction,
            preheaders: Preheaders::new(loops),
            sums: FxHashMap::default(),
            amounts: FxHashMap::default(),
            tails: FxHashMap::default(),
            rows: FxHashMap::default(),
        }
    }

    /// The variable that follows the product. It is set up when it is first asked for.
    pub fn sum(&mut self, work: &mut Work, product: &Product, expr: &Expr, node: NodeId) -> VarId {
        let Product { own, basic, ref linear } = *product;
        let key = (own, basic, linear.factor.clone(), linear.offset.clone());
        if let Some(&sum) = self.sums.get(&key) {
            self.display(work, own, Some(sum));
            return sum;
        }
        let program = &self.loops.program;
        let sum = work.editor.fresh("t", program.scope(node), &Expr::Var(basic));
        self.sums.insert(key, sum);
        let triple = format!("({})", self.induction.text(linear, node));
        if work.is_watched {
            let row = vec![work.name(sum), format!("{triple}, for {}", work.show(expr))];
            self.rows.entry(own).or_default().push(row);
        }
        self.display(work, own, Some(sum));
        work.look(program.id(node), |work| {
            let (name, place) = (work.name(basic), loop_name(self.loops, own));
            Reason::new(format!(
                "{name} is a basic induction variable of {place}, so {} has the triple {triple}",
                work.show(expr)
            ))
        });
        let head = program.id(self.loops.forest[own].head);
        match program.body()[head].op.phis().iter().position(|phi| phi.target == basic) {
            Some(nth) => self.follow_phi(work, product, sum, head, nth),
            None => self.follow_assignments(work, product, sum),
        }
        sum
    }

    fn follow_assignments(&mut self, work: &mut Work, product: &Product, sum: VarId) {
        let program = &self.loops.program;
        self.start(work, product, sum, &self.first_value(product).unwrap_or(Expr::Var(product.basic)));
        for increment in self.induction.increments(product.own, product.basic).iter().flat_map(|all| all.iter()) {
            let (value, because) = self.advanced(work, product, sum, &increment.amount);
            let id = program.id(increment.node);
            let new = work.editor.insert_behind(id, Block::Assign(sum, value));
            self.preheaders.adopt(new, id);
            self.display(work, product.own, Some(sum));
            work.record(EditKind::Insert, new, None, because);
        }
    }

    /// In SSA form the sum gets a φ beside that of the basic variable, and a name for each way to it.
    fn follow_phi(&mut self, work: &mut Work, product: &Product, sum: VarId, head: StmtId, nth: usize) {
        let Product { own, basic, .. } = *product;
        let fresh = |work: &mut Work| work.editor.fresh("t", work.editor[head].scope, &Expr::Var(basic));
        let entries = self.preheaders.entries(work, own);
        let operands = &work.editor[head].op.phis()[nth].operands;
        let given = operands.iter().find(|(from, _)| entries.contains(from)).map(|(_, value)| value.clone());
        let first = fresh(work);
        self.start(work, product, first, &given.unwrap_or(Expr::Var(basic)));
        let mut advanced = FxHashMap::default();
        for increment in self.induction.increments(own, basic).iter().flat_map(|all| all.iter()) {
            let (value, because) = self.advanced(work, product, sum, &increment.amount);
            let next = fresh(work);
            let tail = self.tail(work, own, increment.node, head);
            let new = work.editor.insert_on_edge(tail, Target::Statement(head), Block::Assign(next, value));
            self.preheaders.adopt(new, head);
            self.tails.insert((own, increment.node), new);
            advanced.insert(new, next);
            self.display(work, own, Some(sum));
            work.record(EditKind::Insert, new, None, because);
        }
        let operand = |&from: &StmtId| {
            let unchanged = if self.preheaders.is_inside(own, from) { sum } else { first };
            (from, Expr::Var(advanced.get(&from).copied().unwrap_or(unchanged)))
        };
        let operands = work.editor[head].op.phis()[nth].operands.iter().map(|(from, _)| operand(from)).collect();
        let before = work.editor.text(head);
        work.editor.append_phi(head, sum, operands);
        let because = format!("{} follows {}, so it needs a φ too", work.name(sum), work.name(basic));
        work.record(EditKind::Replace, head, Some(before), Reason::new(because));
    }

    /// The statement that now ends the back edge from `node`. Sums may have been put after that.
    fn tail(&self, work: &Work, own: LoopId, node: NodeId, head: StmtId) -> StmtId {
        let mut tail = self.tails.get(&(own, node)).copied().unwrap_or(self.loops.program.id(node));
        let is_new = |id: &StmtId| id.index() >= self.loops.program.body().ids().len();
        while !work.editor[tail].terminator.successors().any(|to| to == head)
            && let Some(next) = work.editor[tail].terminator.successors().find(is_new)
        {
            tail = next;
        }
        tail
    }

    /// The number that the basic variable has on every way into the loop, if it has one.
    fn first_value(&self, &Product { own, basic, .. }: &Product) -> Option<Expr> {
        let Loops { program, forest, definitions, .. } = &**self.loops;
        let head = forest[own].head;
        let mut entries = forest.predecessors(head).filter(|&from| !forest.contains(own, from));
        let entry = entries.next().filter(|_| entries.next().is_none())?;
        let cells: Vec<Cell> = Cell::of(program, basic).collect();
        let start = program.procedures[program.scope(head)].entry();
        let definition = definitions.last(program, forest, &cells, start, Use::After(entry))?;
        match program.block(definition) {
            Block::Assign(_, value @ Expr::Number(number)) if Integer::INT.holds(number) => Some(value.clone()),
            _ => None,
        }
    }

    /// Sets `sum` in the preheader, where the basic variable has the value `first`.
    fn start(&mut self, work: &mut Work, Product { own, basic, linear }: &Product, sum: VarId, first: &Expr) {
        let mut value = substituted(&linear.whole, *basic, first);
        // Without its `long` operand, C would compute it as an `int`.
        let is_typed = work.program.source.dialect == Dialect::C && work.editor[*basic].ty != Type::Any;
        let is_too_large = |part: &Expr| matches!(part, Expr::Number(number) if !Integer::INT.holds(number));
        if is_typed && value.contains(&is_too_large) {
            value = linear.whole.clone();
        }
        let mut because = format!("it is {} on entry to {}", work.show(&linear.whole), loop_name(self.loops, *own));
        if *first != Expr::Var(*basic) {
            because += &format!(", where {} = {}", work.name(*basic), work.show(first));
        }
        self.preheaders.insert(work, *own, Block::Assign(sum, value), Reason::new(because));
    }

    /// The value of `sum` after its basic variable has grown by `amount`. What it adds is worked out in the preheader.
    fn advanced(&mut self, work: &mut Work, product: &Product, sum: VarId, amount: &Expr) -> (Expr, Reason) {
        let growth = product.linear.growth(amount);
        let (name, whole) = (work.name(product.basic), work.show(&product.linear.whole));
        let because = format!("{name} grows by {}, so {whole} grows by {}", work.show(amount), work.show(&growth));
        let (op, mut operand) = match growth {
            Expr::Neg(operand) => (Arith::Sub, *operand),
            Expr::Number(number) if number < Int::ZERO => (Arith::Sub, Expr::Number(-&number)),
            growth => (Arith::Add, growth),
        };
        let is_number = matches!(operand, Expr::Number(_)) && !work.has_only_variable_operands();
        if !is_number && !matches!(operand, Expr::Var(_)) {
            let key = (product.own, operand);
            if !self.amounts.contains_key(&key) {
                let holder = work.editor.fresh("t", work.editor[sum].scope, &Expr::Var(sum));
                let because = format!("{} changes by {} at a time", work.name(sum), work.show(&key.1));
                self.preheaders.insert(work, product.own, Block::Assign(holder, key.1.clone()), Reason::new(because));
                self.amounts.insert(key.clone(), holder);
            }
            operand = Expr::Var(self.amounts[&key]);
        }
        (Expr::Arith(op, Box::new(Expr::Var(sum)), Box::new(operand)), Reason::new(because))
    }

    /// Shows the loop's induction variables, and the sums so far.
    pub fn display(&self, work: &mut Work, own: LoopId, current: Option<VarId>) {
        let loops = self.loops.clone();
        let sums = self.rows.get(&own).cloned().unwrap_or_default();
        let current = current.map(|sum| work.name(sum));
        self.preheaders.display(work, own, move || board(&loops, own, &sums, current.as_ref()));
    }
}

fn board(loops: &Loops, own: LoopId, sums: &[Vec<String>], current: Option<&String>) -> Board {
    let program = &loops.program;
    let induction = Induction::new(loops, MOST_INCREMENTS);
    let mut basic = BTreeSet::new();
    let mut derived = Vec::new();
    let mut tags = Vec::new();
    for node in loops.forest.body(own) {
        let name = |variable: VarId| program.name_in(variable, program.scope(node));
        if let Some(variable) = induction.basic_at(own, node) {
            basic.insert(name(variable));
            tags.push((label(program, node), "basic".to_string()));
        } else if let Some((variable, linear)) = induction.derived_at(own, node) {
            let triple = format!("({})", induction.text(&linear, node));
            derived.push(vec![name(variable), triple.clone()]);
            tags.push((label(program, node), triple));
        }
    }
    let basic = vec![vec!["basic".to_string(), if basic.is_empty() { "none".to_string() } else { join(basic, ", ") }]];
    let mut board = Board { tags, ..loop_board(loops, own, [&basic, &derived, sums].concat()) };
    board.tables[0].current = board.tables[0].rows.iter().position(|row| row.first() == current);
    board
}
