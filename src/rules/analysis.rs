//! A user's rules as an instance of the monotone framework.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::code::{FunctionId, Role, Rule, Rules};
use super::eval::{Context, Evaluator};
use super::lattice::pointwise;
use super::members::MAX_MEMBERS;
use super::shape::Shape;
use super::tree::{Mistake, Sort};
use super::used::Fixpoint;
use super::value::Value;
use super::world::{Statement, World, variable_set};
use crate::analysis::{Analysis, Boundary, Direction, KillGen, Tests};
use crate::base::error::{Error, Result};
use crate::base::index::{Idx, IndexVec};
use crate::base::int::Int;
use crate::base::text::{grouped, quoted};
use crate::domain::bits::Bits;
use crate::domain::interval::{Bound, Interval};
use crate::domain::{Lattice, Scalar};
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId};
use crate::syntax::expr::{Compare, Predicate};

/// It is its own lattice, because `widen` and `narrow` are among the rules.
pub struct UserAnalysis {
    pub(super) context: Context,
    bottom: OnceCell<Value>,
    top: OnceCell<Value>,
    start: Value,
    filters: bool,
    /// How many expressions a set can hold, if not only those of `AExp`.
    expressions: Option<usize>,
    /// Kill and gen of each block, for a file that has those.
    kill_gen: IndexVec<NodeId, OnceCell<KillGen<Bits>>>,
    fault: RefCell<Option<Error>>,
    stack: Cell<Vec<Value>>,
    most_work: Cell<usize>,
}

impl UserAnalysis {
    /// `used` has a result for each of [`Rules::used`].
    pub fn new(rules: &Rc<Rules>, program: &Rc<Statements>, boundary: &Boundary, used: Vec<Fixpoint>) -> Result<Self> {
        let sources = variable_set(boundary.tainted.iter().copied());
        let context = Context::new(rules.clone(), World::new(program, sources, rules.makes_unknown_label), used)?;
        let mut analysis = Self {
            context,
            bottom: OnceCell::new(),
            top: OnceCell::new(),
            start: Value::Bottom,
            expressions: None,
            filters: boundary.tests != Tests::Ignore && rules.has(Role::Filter),
            kill_gen: program.nodes.map(|_| OnceCell::new()),
            fault: RefCell::default(),
            stack: Cell::default(),
            most_work: Cell::new(0),
        };
        analysis.check_size()?;
        analysis.check_calls()?;
        let nowhere = Statement::default();
        if let Some((start, rule)) = analysis.evaluate(&nowhere, rules.start, &[]) {
            analysis.check_facts(&nowhere, rule, &start);
            analysis.start = start;
        }
        analysis.start = analysis.with_boundary(boundary);
        analysis.expressions = analysis.count_expressions();
        analysis.take_fault().map_or(Ok(analysis), Err)
    }

    pub(super) fn rules(&self) -> &Rules {
        &self.context.rules
    }

    pub(super) fn world(&self) -> &World {
        &self.context.world
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.context.rules.lattice
    }

    pub(super) fn top(&self) -> &Value {
        self.top.get_or_init(|| self.shape().extreme(true, self.world()))
    }

    /// The set of all facts is listed for a must set's ⊥ and a may set's ⊤, so it has to fit in memory.
    fn check_size(&self) -> Result<()> {
        for shape in [self.shape()].into_iter().chain(&self.rules().shapes).flat_map(Shape::all) {
            if let Shape::Set { of: of @ Sort::Tuple(_), .. } = shape
                && self.world().count(of).is_some_and(|count| count > MAX_MEMBERS)
            {
                let message = format!(
                    "on this program {} has more than the limit of {} possible facts",
                    self.rules().file,
                    grouped(MAX_MEMBERS)
                );
                return Err(Error::new(message));
            }
        }
        Ok(())
    }

    fn count_expressions(&self) -> Option<usize> {
        let world = self.world();
        let shape = self.shape();
        // A plain must set stops the run if it gets any other expression.
        let is_open = |part: &&Shape| matches!(part, Shape::Set { must, .. } if !must || shape.is_strict());
        if !self.rules().collects_any_expression || !shape.all().iter().any(is_open) {
            return None;
        }
        let program = &world.program;
        for (node, block) in program.nodes.ids().map(|node| (node, program.block(node))) {
            world.parts(world.statement(node));
            if let Block::Test(condition) | Block::Assume(condition) | Block::Assert(condition) = block
                && self.rules().has(Role::Filter)
            {
                self.meet_conditions(condition);
            }
        }
        for site in program.sites.iter() {
            for &result in program.procedures[site.callee].results.iter().take(site.targets.len()) {
                world.intern(&Expr::Var(result));
            }
        }
        Some(world.expressions_seen())
    }

    /// Numbers all that [`Self::split`] hands to `filter`.
    fn meet_conditions(&self, condition: &Expr) {
        if matches!(condition, Expr::Not(_) | Expr::And(..) | Expr::Or(..)) {
            for operand in condition.operands() {
                self.meet_conditions(operand);
            }
            return;
        }
        for holds in holding(condition).into_iter().flatten() {
            self.world().intern(&holds);
        }
    }

    /// `start`, with what `--live` and `--input` add to it.
    fn with_boundary(&self, boundary: &Boundary) -> Value {
        let program = &self.world().program;
        let mut start = self.start.clone();
        if let (Shape::Set { of: Sort::Var, must }, Value::Set(members), Direction::Backward) =
            (self.shape().unlifted(), &start, self.direction())
        {
            let asked = boundary.live.iter().filter_map(|name| program.global(name).ok());
            // The caller may read its outputs, but need not.
            let outputs = program.outputs().filter(|_| !must);
            start = Value::Set(members.union(&variable_set(asked.chain(outputs))));
        }
        if self.shape().values().is_none() || self.direction() == Direction::Backward {
            return start;
        }
        // An input is what assigning it would give.
        let mut inputs: Vec<_> =
            boundary.zeroed(program).into_iter().map(|variable| (variable, Interval::ZERO)).collect();
        inputs.extend(boundary.inputs.iter().cloned());
        let end = |bound: &Bound| match bound {
            Bound::At(number) => Box::new(Expr::Number(number.clone())),
            Bound::Below | Bound::Above => Box::new(Expr::Any),
        };
        for (variable, range) in inputs {
            let value = match range.only() {
                Some(number) => Expr::Number(number.clone()),
                None => Expr::Rand(end(&range.low), end(&range.high)),
            };
            start = self.apply(&self.world().binding(program.init, variable, &value), &start).0;
        }
        start
    }

    /// `None` if no equation matches. If the evaluation fails, the fault is kept for [`Analysis::take_fault`].
    pub(super) fn call<'a>(
        &'a self,
        statement: &'a Statement,
        role: Role,
        arguments: &[Value],
    ) -> Option<(Value, &'a Rule)> {
        let (value, rule) = self.evaluate(statement, role as FunctionId, arguments)?;
        match role {
            Role::Kill | Role::Gen if value == Value::Top => {
                let mistake =
                    Mistake::new(rule.right, "kill and gen must be finite, but this is the set of all integers");
                self.keep_fault(statement, mistake.hint("write `transfer`"));
            }
            Role::Transfer | Role::Gen | Role::Filter => self.check_facts(statement, rule, &value),
            Role::Kill | Role::Widen | Role::Narrow | Role::Means | Role::Dead => {}
        }
        Some((value, rule))
    }

    fn evaluate<'a>(
        &'a self,
        statement: &'a Statement,
        function: FunctionId,
        arguments: &[Value],
    ) -> Option<(Value, &'a Rule)> {
        let mut evaluator = Evaluator::new(&self.context, statement, self.stack.take());
        let outcome = evaluator.call(function, arguments);
        self.most_work.set(self.most_work.get().max(evaluator.work));
        self.stack.set(evaluator.into_stack());
        outcome.unwrap_or_else(|mistake| {
            self.keep_fault(statement, *mistake);
            None
        })
    }

    /// A must set's cells start as the full set and are joined with ∩, so a fact outside that set would vanish.
    fn check_facts(&self, statement: &Statement, rule: &Rule, value: &Value) {
        let world = self.world();
        let bottom = self.bottom.get_or_init(|| self.shape().extreme(false, world));
        if let Some(fact) = self.shape().stray_fact(value, bottom) {
            let fact = quoted(&world.name(&world.member(fact), world.scope(statement)));
            let mistake = Mistake::new(rule.right, format!("this gives the fact {fact}, which the full set ⊥ lacks"));
            let hint = "⊥ is made of `Var`, `Lab` and `AExp`; for other facts write `lift must set of`, and `transfer`";
            self.keep_fault(statement, mistake.hint(hint));
        }
    }

    /// Only the first fault is kept.
    #[cold]
    fn keep_fault(&self, statement: &Statement, mistake: Mistake) {
        let rules = self.rules();
        let program = &self.world().program;
        let block = statement.node.map_or(String::new(), |node| {
            format!(", for {} at label {}", quoted(&program.text(node)), program.label(node))
        });
        self.fault.borrow_mut().get_or_insert(mistake.followed_by(&block).locate(&rules.file, &rules.text));
    }

    pub(super) fn has_kill_gen(&self) -> bool {
        self.rules().has(Role::Kill) || self.rules().has(Role::Gen)
    }

    pub(super) fn sets_of(&self, statement: &Statement) -> KillGen<Bits> {
        KillGen { kill: Role::Kill, generate: Role::Gen }
            .map(|role| self.call(statement, role, &[Value::Block]).map(|(set, _)| set.members()).unwrap_or_default())
    }

    /// A statement's transfer function, and the equation of `transfer` that gave the result.
    pub(super) fn apply<'a>(&'a self, statement: &'a Statement, value: &Value) -> (Value, Option<&'a Rule>) {
        if *value == Value::Bottom {
            return (Value::Bottom, None);
        }
        if self.has_kill_gen() {
            let KillGen { kill, generate } = self.sets_of(statement);
            // A set of integers has no value for "all but these", so ⊤ stays ⊤.
            let Value::Set(members) = value else { return (value.clone(), None) };
            return (Value::Set(members.replace(&kill, &generate)), None);
        }
        match self.call(statement, Role::Transfer, &[Value::Block, value.clone()]) {
            Some((result, rule)) => (result, Some(rule)),
            None => (self.forget(self.shape(), value, &statement.writes), None),
        }
    }

    /// Makes these variables ⊤ in every map.
    fn forget(&self, shape: &Shape, value: &Value, variables: &Bits) -> Value {
        match (shape.unlifted(), value) {
            (Shape::Map(values), Value::Map(map)) if !variables.is_empty() => {
                let mut map = map.clone();
                let top = values.extreme(true, self.world());
                for variable in variables.members() {
                    map.set(VarId::new(variable), top.clone());
                }
                Value::Map(map)
            }
            (Shape::Tuple(parts), Value::Tuple(values)) => Value::tuple(
                parts.iter().zip(values.iter()).map(|(part, value)| self.forget(part, value, variables)).collect(),
            ),
            _ => value.clone(),
        }
    }

    /// The values for false and for true. `filter` sees only comparisons that hold; `not`, `and` and `or` are done here.
    pub(super) fn split(&self, statement: &Statement, condition: &Expr, value: &Value) -> [Value; 2] {
        let holding = match condition {
            _ if *value == Value::Bottom => return [Value::Bottom, Value::Bottom],
            Expr::Not(operand) => {
                let [no, yes] = self.split(statement, operand, value);
                return [yes, no];
            }
            Expr::And(left, right) => {
                let [early, rest] = self.split(statement, left, value);
                let [no, yes] = self.split(statement, right, &rest);
                return [self.join(&early, &no), yes];
            }
            Expr::Or(left, right) => {
                let [rest, early] = self.split(statement, left, value);
                let [no, yes] = self.split(statement, right, &rest);
                return [no, self.join(&early, &yes)];
            }
            Expr::Truth(holds) if self.is_strict() => {
                return [false, true].map(|outcome| if outcome == *holds { value.clone() } else { Value::Bottom });
            }
            _ => holding(condition),
        };
        let Some(holding) = holding else { return [value.clone(), value.clone()] };
        holding.map(|holds| {
            let filtered = self.call(statement, Role::Filter, &[self.world().intern(&holds), value.clone()]);
            filtered.map_or_else(|| value.clone(), |(result, _)| result)
        })
    }

    /// The file's own `widen` or `narrow`. Where no equation matches, the new value is taken.
    fn accelerate(&self, role: Role, old: &Value, new: &Value) -> Value {
        let nowhere = Statement::default();
        let own = |old: &Value, new: &Value| {
            let own = if old == new { None } else { self.call(&nowhere, role, &[old.clone(), new.clone()]) };
            own.map_or_else(|| new.clone(), |(value, _)| value)
        };
        match (old, new) {
            (Value::Bottom, _) | (_, Value::Bottom) => new.clone(),
            (Value::Map(old), Value::Map(new)) if self.rules().accelerates_values => pointwise(old, new, &own),
            _ => own(old, new),
        }
    }
}

/// What `filter` is told where a condition without `not`, `and` and `or` is false, and where it is true.
fn holding(condition: &Expr) -> Option<[Expr; 2]> {
    let boxed = |expr: &Expr| Box::new(expr.clone());
    Some(match condition {
        Expr::Truth(_) | Expr::Coin(_) => return None,
        Expr::Compare(op, left, right) => [Expr::Compare(op.negated(), left.clone(), right.clone()), condition.clone()],
        Expr::Is(Predicate::Even, operand) => [Expr::Is(Predicate::Odd, operand.clone()), condition.clone()],
        Expr::Is(Predicate::Odd, operand) => [Expr::Is(Predicate::Even, operand.clone()), condition.clone()],
        Expr::Is(Predicate::Prime, _) => [Expr::Not(boxed(condition)), condition.clone()],
        number => {
            [Compare::Eq, Compare::Ne].map(|op| Expr::Compare(op, boxed(number), boxed(&Expr::Number(Int::ZERO))))
        }
    })
}

impl Lattice for UserAnalysis {
    type Element = Value;

    #[inline]
    fn leq(&self, a: &Value, b: &Value) -> bool {
        self.shape().leq(a, b)
    }

    #[inline]
    fn join(&self, a: &Value, b: &Value) -> Value {
        self.shape().join(a, b)
    }

    /// A file that has a `widen` wants it used, whatever the height.
    fn height(&self) -> Option<usize> {
        if self.rules().has(Role::Widen) { None } else { self.shape().height(self.world(), self.expressions) }
    }

    fn widen(&self, old: &Value, new: &Value, thresholds: &[Int]) -> Value {
        if self.rules().has(Role::Widen) {
            return self.accelerate(Role::Widen, old, new);
        }
        self.shape().accelerate(old, new, &|old, new| old.widen(new, thresholds))
    }

    fn narrow(&self, old: &Value, new: &Value) -> Value {
        if self.rules().has(Role::Narrow) {
            return self.accelerate(Role::Narrow, old, new);
        }
        self.shape().accelerate(old, new, &Interval::narrow)
    }
}

impl Analysis for UserAnalysis {
    type Lattice = Self;

    fn lattice(&self) -> &Self {
        self
    }

    fn direction(&self) -> Direction {
        self.rules().direction
    }

    fn bottom(&self, scope: ProcId) -> Value {
        match self.shape().extreme(false, self.world()) {
            Value::Set(all) if scope != MAIN || self.world().program.has_procedures() => {
                Value::Set(self.world().select(&all, |variables| self.world().are_visible(variables, scope)))
            }
            bottom => bottom,
        }
    }

    fn is_strict(&self) -> bool {
        self.shape().is_strict()
    }

    fn is_known_monotone(&self) -> bool {
        self.has_kill_gen()
    }

    fn extremal(&self) -> Value {
        self.start.clone()
    }

    fn transfer(&self, node: NodeId, value: &Value) -> Value {
        let statement = self.world().statement(node);
        if self.has_kill_gen()
            && let Value::Set(members) = value
        {
            if let Some(KillGen { kill, generate }) = self.kill_gen[node].get() {
                return Value::Set(members.replace(kill, generate));
            }
            let sets = self.sets_of(statement);
            // A block that fails must fail again when its step is replayed.
            if self.fault.borrow().is_none() {
                self.kill_gen[node].get_or_init(|| sets.clone());
            }
            return Value::Set(members.replace(&sets.kill, &sets.generate));
        }
        let (result, _) = self.apply(statement, value);
        match self.world().program.block(node) {
            Block::Assume(condition) | Block::Assert(condition) if self.rules().has(Role::Filter) => {
                let [_, holds] = self.split(statement, condition, &result);
                holds
            }
            _ => result,
        }
    }

    fn filter(&self, test: NodeId, outcome: bool, value: &Value) -> Option<Value> {
        if !self.filters {
            return None;
        }
        let condition = self.world().program.expressions(test).next()?;
        let [no, yes] = self.split(self.world().statement(test), condition, value);
        Some(if outcome { yes } else { no })
    }

    fn enter(&self, site: SiteId, caller: &Value) -> Value {
        self.cross(site, None, caller)
    }

    fn leave(&self, site: SiteId, caller: &Value, callee: &Value) -> Value {
        self.cross(site, Some(callee), caller)
    }

    fn separate_facts(&self) -> Option<usize> {
        if self.has_kill_gen() { self.height() } else { None }
    }

    /// The equations decide how long a step takes, so every value weighs as much as their longest evaluation so far.
    fn weight(&self, _: &Value) -> usize {
        1 + self.most_work.get() / 8
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn take_fault(&self) -> Option<Error> {
        self.fault.take()
    }
}
