//! One program as an analysis sees it: its expressions and blocks, and a number for all that a set may hold.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Construct;
use super::tree::{Operator, Sort, Tag};
use super::value::{ExprId, Value};
use crate::analysis::binding;
use crate::base::index::{Idx, IndexVec};
use crate::base::int::Int;
use crate::base::lists::Lists;
use crate::base::text::join;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::domain::shown::Shown;
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, Statements, VarId};
use crate::syntax::expr::Fill;

/// An expression or a block, taken apart for the patterns. `None` if only `_` matches it.
pub type Parts = Option<(Construct, Vec<Value>)>;

pub struct Expression {
    pub expr: Rc<Expr>,
    pub parts: Parts,
    pub variables: Bits,
    non_trivial: OnceCell<Bits>,
}

/// A block, or the binding of a parameter or a result.
#[derive(Default)]
pub struct Statement {
    pub node: Option<NodeId>,
    /// This and `exprs` are worked out when they are first asked for.
    parts: OnceCell<Parts>,
    exprs: OnceCell<Bits>,
    /// `read x` also matches `x := ?`.
    pub is_read: bool,
    pub is_binding: bool,
    pub defs: Bits,
    pub writes: Bits,
    pub uses: Bits,
}

/// The first operand 64 levels down. What is worked out for it first is kept, and ends the recursion from above there.
fn far_below(expr: &Expr) -> Option<&Expr> {
    std::iter::successors(Some(expr), |expr| expr.operands().next()).nth(64)
}

/// An expression, and the variables that it may read. Two `*p`s are one only if those are the same.
type ExprKey = (Rc<Expr>, Bits);

/// Gives each distinct thing a number.
struct Numbering<K, T> {
    numbers: FxHashMap<K, usize>,
    things: Vec<T>,
}

/// The variables and expressions of one scope, by their squeezed names.
#[derive(Default)]
pub struct Names {
    pub variables: FxHashMap<String, VarId>,
    pub expressions: FxHashMap<String, Vec<ExprId>>,
    /// The expressions from this one on have not been entered yet.
    pub next: ExprId,
}

pub struct World {
    pub program: Rc<Statements>,
    /// The variables that `--taint` names.
    pub sources: Bits,
    /// Whether `?` counts among the labels of a full set. It does if the file uses it.
    has_unknown_label: bool,
    /// The members of sets, other than variables, which have their own numbers.
    members: RefCell<Numbering<Value, Value>>,
    expressions: RefCell<Numbering<ExprKey, Rc<Expression>>>,
    statements: IndexVec<NodeId, OnceCell<Statement>>,
    all_expressions: OnceCell<Bits>,
    /// A block after which the program may end has none.
    successors: OnceCell<Lists<NodeId, NodeId>>,
    pub names: RefCell<FxHashMap<ProcId, Names>>,
}

pub fn variable_set(variables: impl IntoIterator<Item = VarId>) -> Bits {
    variables.into_iter().map(Idx::index).collect()
}

impl World {
    pub fn new(program: &Rc<Statements>, sources: Bits, has_unknown_label: bool) -> Self {
        Self {
            program: program.clone(),
            sources,
            has_unknown_label,
            members: RefCell::new(Numbering { numbers: FxHashMap::default(), things: Vec::new() }),
            expressions: RefCell::new(Numbering { numbers: FxHashMap::default(), things: Vec::new() }),
            statements: program.nodes.map(|_| OnceCell::new()),
            all_expressions: OnceCell::new(),
            successors: OnceCell::new(),
            names: RefCell::default(),
        }
    }

    /// The number by which a set holds this value.
    #[inline]
    pub fn number(&self, member: &Value) -> usize {
        if let Value::Var(variable) = member {
            return variable.index();
        }
        let Numbering { numbers, things } = &mut *self.members.borrow_mut();
        let own = numbers.get(member).copied().unwrap_or_else(|| {
            numbers.insert(member.clone(), things.len());
            things.push(member.clone());
            things.len() - 1
        });
        self.program.variables.len() + own
    }

    pub fn member(&self, number: usize) -> Value {
        match number.checked_sub(self.program.variables.len()) {
            None => Value::Var(VarId::new(number)),
            Some(own) => self.members.borrow().things[own].clone(),
        }
    }

    /// How many different things sets have held so far.
    pub fn members_seen(&self) -> usize {
        self.members.borrow().things.len()
    }

    pub fn expressions_seen(&self) -> usize {
        self.expressions.borrow().things.len()
    }

    pub fn expression(&self, id: ExprId) -> Rc<Expression> {
        self.expressions.borrow().things[id].clone()
    }

    pub fn intern(&self, expr: &Expr) -> Value {
        let mut variables = Bits::default();
        self.program.each_read(expr, |&variable| variables.insert(variable.index()));
        let key = (Rc::new(expr.clone()), variables);
        if let Some(&id) = self.expressions.borrow().numbers.get(&key) {
            return Value::Expr(id);
        }
        if let Some(far) = far_below(expr) {
            self.intern(far);
        }
        let operands: Vec<Value> = expr.operands().map(|operand| self.intern(operand)).collect();

        let parts = match expr {
            Expr::Number(value) => Some((Construct::Tagged(Tag::Number), vec![Value::Number(value.clone())])),
            Expr::Var(variable) => Some((Construct::Tagged(Tag::Var), vec![Value::Var(*variable)])),
            Expr::Index(array, _) => Some((Construct::Index, [vec![Value::Var(*array)], operands].concat())),
            Expr::Load(_) => Some((Construct::Load, operands)),
            Expr::Deref(..) => Some((Construct::Deref, operands)),
            Expr::Rand(..) => Some((Construct::Rand, operands)),
            Expr::Neg(_) => Some((Construct::Negative, operands)),
            Expr::Not(_) => Some((Construct::Not, operands)),
            Expr::Is(predicate, _) => Some((Construct::Is(*predicate), operands)),
            Expr::Arith(op, ..) => Some((Construct::Binary(Operator::Arith(*op)), operands)),
            Expr::Compare(op, ..) => Some((Construct::Binary(Operator::Compare(*op)), operands)),
            Expr::And(..) => Some((Construct::Binary(Operator::And), operands)),
            Expr::Or(..) => Some((Construct::Binary(Operator::Or), operands)),
            Expr::Address(variable) => Some((Construct::Tagged(Tag::Address), vec![Value::Var(*variable)])),
            Expr::Null => Some((Construct::Null, Vec::new())),
            Expr::Alloc(Fill::Operand, _) => Some((Construct::Alloc, operands)),
            Expr::Alloc(Fill::Any | Fill::Zero, _) => Some((Construct::Alloc, vec![self.intern(&Expr::Any)])),
            Expr::Any | Expr::Truth(_) | Expr::Opaque(..) | Expr::Coin(_) | Expr::Field(..) => None,
        };
        let id = self.expressions.borrow().things.len();
        let Numbering { numbers, things } = &mut *self.expressions.borrow_mut();
        numbers.insert(key.clone(), id);
        let (expr, variables) = key;
        things.push(Rc::new(Expression { expr, parts, variables, non_trivial: OnceCell::new() }));
        Value::Expr(id)
    }

    /// An expression's non-trivial arithmetic subexpressions, itself among them if it is one.
    pub fn non_trivial(&self, id: ExprId) -> Bits {
        let own = self.expression(id);
        let find = || {
            self.subexpressions(far_below(&own.expr).into_iter());
            let inner = self.subexpressions(own.expr.operands());
            let is_arithmetic =
                matches!(*own.expr, Expr::Arith(..) | Expr::Neg(_) | Expr::Load(_) | Expr::Index(..) | Expr::Deref(..));
            if is_arithmetic && !own.expr.is_random() {
                inner.union(&Bits::only(self.number(&Value::Expr(id))))
            } else {
                inner
            }
        };
        own.non_trivial.get_or_init(find).clone()
    }

    fn subexpressions<'a>(&self, operands: impl Iterator<Item = &'a Expr>) -> Bits {
        let mut all = Bits::default();
        for operand in operands {
            if let Value::Expr(id) = self.intern(operand) {
                all = all.union(&self.non_trivial(id));
            }
        }
        all
    }

    #[inline]
    pub fn statement(&self, node: NodeId) -> &Statement {
        self.statements[node].get_or_init(|| self.describe(node))
    }

    fn describe(&self, node: NodeId) -> Statement {
        let program = &self.program;
        let block = self.program.block(node);
        let defs = variable_set(binding::overwritten(program, node).iter().copied());
        // Results are read where they are copied, on the return edge.
        let uses =
            if matches!(block, Block::Exit) { Bits::default() } else { variable_set(program.mentions.reads.of(node)) };
        let writes = defs.union(&variable_set(program.weak_targets(node).iter().copied()));
        Statement {
            node: Some(node),
            is_read: matches!(block, Block::Read(_)),
            defs,
            writes,
            uses,
            ..Statement::default()
        }
    }

    pub fn scope(&self, statement: &Statement) -> ProcId {
        statement.node.map_or(MAIN, |node| self.program.nodes[node].scope)
    }

    /// Those within its procedure.
    pub fn successors(&self, statement: &Statement) -> impl Iterator<Item = NodeId> {
        let list = || {
            let all = self.program.local_successors();
            let finals: FxHashSet<NodeId> = self.program.finals.iter().map(|&(node, _)| node).collect();
            let inner = self.program.nodes.ids().filter(|node| !finals.contains(node));
            let edges: Vec<_> = inner.flat_map(|from| all.of(from).map(move |to| (from, to))).collect();
            Lists::new(all.keys(), edges.iter().copied())
        };
        let successors = self.successors.get_or_init(list);
        statement.node.into_iter().flat_map(|node| successors.of(node))
    }

    pub fn parts<'a>(&self, statement: &'a Statement) -> &'a Parts {
        statement.parts.get_or_init(|| self.take_apart(statement.node?))
    }

    /// Its non-trivial arithmetic subexpressions.
    pub fn exprs<'a>(&self, statement: &'a Statement) -> &'a Bits {
        let operands = statement.node.into_iter().flat_map(|node| self.program.expressions(node));
        statement.exprs.get_or_init(|| self.subexpressions(operands))
    }

    fn take_apart(&self, node: NodeId) -> Parts {
        let program = &self.program;
        let block = self.program.block(node);
        let operands: Vec<Value> = program.expressions(node).map(|expr| self.intern(expr)).collect();
        let with = |variable: VarId| [Value::Var(variable)].into_iter().chain(operands.iter().cloned()).collect();
        let assigning =
            |variable: VarId, value: &Expr| Some((Construct::Assign, vec![Value::Var(variable), self.intern(value)]));
        match block {
            Block::Assign(target, _) => Some((Construct::Assign, with(*target))),
            Block::Read(target) => assigning(*target, &Expr::Any),
            Block::Choose(target, choice) => {
                let low = choice.runs.iter().map(|run| &run.0).min();
                let high = choice.runs.iter().map(|run| &run.1).max();
                let [low, high] = [low, high].map(|end| Box::new(end.cloned().map_or(Expr::Any, Expr::Number)));
                assigning(*target, &Expr::Rand(low, high))
            }
            Block::StoreIndex(array, ..) => Some((Construct::StoreIndex, with(*array))),
            Block::Store(..) => Some((Construct::Store, operands.clone())),
            Block::StoreThrough(..) => Some((Construct::StoreThrough, operands.clone())),
            Block::Print(_) => Some((Construct::Tagged(Tag::Print), operands.clone())),
            Block::Test(_) => Some((Construct::Tagged(Tag::Test), operands.clone())),
            Block::Assume(_) => Some((Construct::Tagged(Tag::Assume), operands.clone())),
            Block::Assert(_) => Some((Construct::Tagged(Tag::Assert), operands.clone())),
            Block::Ret(Some(_)) => Some((Construct::Tagged(Tag::Return), operands.clone())),
            Block::Skip | Block::Phi(_) => Some((Construct::Skip, Vec::new())),
            Block::Ret(None) | Block::Stop | Block::Break | Block::Continue | Block::Goto => None,
            Block::Call(_) | Block::Return(_) | Block::Entry | Block::Exit | Block::External(_) | Block::Use(_) => None,
        }
    }

    /// `target := value`, as a call or a return at `node` carries it out.
    pub fn binding(&self, node: NodeId, target: VarId, value: &Expr) -> Statement {
        let operand = self.intern(value);
        let defs = variable_set([target]);
        let mut read = Vec::new();
        self.program.each_read(value, |&variable| read.push(variable));
        let uses = variable_set(read);
        let exprs = self.subexpressions(std::iter::once(value));
        Statement {
            node: Some(node),
            parts: Some((Construct::Assign, vec![Value::Var(target), operand])).into(),
            exprs: exprs.into(),
            is_read: false,
            is_binding: true,
            writes: defs.clone(),
            defs,
            uses,
        }
    }

    pub fn all_expressions(&self) -> &Bits {
        self.all_expressions.get_or_init(|| {
            self.program.nodes.ids().flat_map(|node| self.exprs(self.statement(node)).members()).collect()
        })
    }

    /// How many things there are of a sort; `None` for infinitely many.
    pub fn count(&self, sort: &Sort) -> Option<usize> {
        self.count_with(sort, None)
    }

    /// The same, with this many `expressions` in place of those of `AExp`.
    pub fn count_with(&self, sort: &Sort, expressions: Option<usize>) -> Option<usize> {
        match sort {
            Sort::Var => Some(self.program.variables.len()),
            Sort::Label => Some(self.program.nodes.len() + usize::from(self.has_unknown_label)),
            Sort::Expr => Some(expressions.unwrap_or_else(|| self.all_expressions().members().len())),
            Sort::Int => None,
            Sort::Tuple(parts) => parts
                .iter()
                .try_fold(1_usize, |product, part| Some(product.saturating_mul(self.count_with(part, expressions)?))),
        }
    }

    /// All things of a sort, apart from `?`. Of the integers there are only a few.
    pub fn all(&self, sort: &Sort) -> Vec<Value> {
        self.list(sort, false)
    }

    /// The set of all things of a finite sort.
    pub fn full_set(&self, sort: &Sort) -> Bits {
        self.list(sort, self.has_unknown_label).iter().map(|member| self.number(member)).collect()
    }

    fn list(&self, sort: &Sort, with_unknown_label: bool) -> Vec<Value> {
        match sort {
            Sort::Var => self.program.alphabet.iter().map(|&variable| Value::Var(variable)).collect(),
            Sort::Label => {
                let mut labels: Vec<Value> =
                    self.program.by_label.iter().map(|&node| Value::Label(Some(node))).collect();
                if with_unknown_label {
                    labels.push(Value::Label(None));
                }
                labels
            }
            Sort::Expr => self.all_expressions().members().into_iter().map(|number| self.member(number)).collect(),
            Sort::Int => (-1..=2).map(|number| Value::Number(number.into())).collect(),
            Sort::Tuple(parts) => {
                let lists: Vec<_> = parts.iter().map(|part| self.list(part, with_unknown_label)).collect();
                combinations(&lists).into_iter().map(Value::tuple).collect()
            }
        }
    }

    /// The variables that a member of a set speaks of.
    pub fn mentions(&self, member: &Value) -> Vec<VarId> {
        match member {
            Value::Var(variable) => vec![*variable],
            Value::Tuple(parts) => parts.iter().flat_map(|part| self.mentions(part)).collect(),
            Value::Expr(id) => {
                let mut names = Vec::new();
                self.expression(*id).expr.each_name(|&variable| names.push(variable));
                names
            }
            _ => Vec::new(),
        }
    }

    /// Whether a member of a set has an expression that loads from `M` or through a pointer.
    pub fn reads_memory(&self, member: &Value) -> bool {
        match member {
            Value::Tuple(parts) => parts.iter().any(|part| self.reads_memory(part)),
            Value::Expr(id) => {
                self.expression(*id).expr.contains(&|part| matches!(part, Expr::Load(_) | Expr::Deref(..)))
            }
            _ => false,
        }
    }

    /// The members of which `is_wanted` accepts the variables.
    pub fn select(&self, members: &Bits, is_wanted: impl Fn(&[VarId]) -> bool) -> Bits {
        members.members().into_iter().filter(|&number| is_wanted(&self.mentions(&self.member(number)))).collect()
    }

    pub fn are_visible(&self, variables: &[VarId], scope: ProcId) -> bool {
        variables.iter().all(|&variable| self.program.in_scope(variable, scope))
    }

    pub fn are_global(&self, variables: &[VarId]) -> bool {
        self.are_visible(variables, MAIN)
    }

    /// A member of a set, or a value of a flat lattice, as the program writes it.
    pub fn name(&self, member: &Value, scope: ProcId) -> String {
        match member {
            Value::Var(variable) => self.program.name_in(*variable, scope),
            Value::Label(node) => node.map_or("?".to_string(), |node| self.program.label(node).to_string()),
            Value::Expr(id) => self.program.show(&self.expression(*id).expr, scope),
            Value::Tuple(parts) => format!("({})", join(parts.iter().map(|part| self.name(part, scope)), ",")),
            Value::Set(members) => {
                format!("{{{}}}", join(self.sorted(members).iter().map(|member| self.name(member, scope)), ", "))
            }
            Value::Number(value) => value.to_string(),
            Value::Infinity(is_positive) => if *is_positive { "+inf" } else { "-inf" }.to_string(),
            Value::Truth(value) => value.to_string(),
            Value::Interval(interval) => interval.to_string(),
            Value::Top => "top".to_string(),
            Value::Bottom => "bot".to_string(),
            Value::Element(_) | Value::Map(_) | Value::Block => "…".to_string(),
        }
    }

    /// A set as people see it. A longer tuple counts as the pair of its first part and the rest.
    pub fn shown(&self, members: &Bits, scope: ProcId) -> Shown {
        let name = |member: &Value| self.name(member, scope);
        let fact = |member: &Value| match member {
            Value::Tuple(parts) => Fact::pair(&name(&parts[0]), join(parts[1..].iter().map(name), ",")),
            _ => Fact::single(name(member)),
        };
        let mut facts: Vec<Fact> = self.sorted(members).iter().map(fact).collect();
        // Two `*p`s that may read different variables look alike.
        facts.dedup();
        Shown::Set(facts)
    }

    /// A set's members in the order of every table: names by their letters, and labels and numbers by size.
    pub fn sorted(&self, members: &Bits) -> Vec<Value> {
        let mut all: Vec<Value> = members.members().into_iter().map(|number| self.member(number)).collect();
        all.sort_by_cached_key(|member| {
            let mut key = Vec::new();
            self.add_key(member, &mut key);
            key
        });
        all
    }

    fn add_key(&self, member: &Value, key: &mut Vec<(Option<Int>, String)>) {
        match member {
            Value::Tuple(parts) => {
                for part in parts.iter() {
                    self.add_key(part, key);
                }
            }
            Value::Number(value) => key.push((Some(value.clone()), String::new())),
            Value::Label(node) => key.push((node.map(|node| (self.program.rank(node) as i64).into()), String::new())),
            Value::Var(variable) => key.push((None, self.program.variables[*variable].name.clone())),
            other => key.push((None, self.name(other, MAIN))),
        }
    }
}

/// Every way to take one value from each list.
pub fn combinations(lists: &[Vec<Value>]) -> Vec<Vec<Value>> {
    let mut all = vec![Vec::new()];
    for list in lists {
        all = all
            .iter()
            .flat_map(|taken: &Vec<Value>| list.iter().map(|value| taken.iter().chain([value]).cloned().collect()))
            .collect();
    }
    all
}
