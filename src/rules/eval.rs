//! Runs checked code on one block.

use std::cell::OnceCell;
use std::rc::Rc;

use super::code::{Builtin, Code, Construct, FunctionId, Given, Pattern, Qualifier, Rule, Rules, ShapeId};
use super::members::{Found, MAX_MEMBERS};
use super::moving::Moving;
use super::operators;
use super::shape::Shape;
use super::tree::{Mistake, Operator, Sort, Tag};
use super::used::{Fixpoint, Results};
use super::value::Value;
use super::world::{Parts, Statement, World, variable_set};
use crate::base::error::Error;
use crate::base::index::Idx;
use crate::base::text::{grouped, join, quoted};
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::flow::{Expr, VarId};
use crate::syntax::ast::Span;

/// The most calls and members of comprehensions for one block, and the most calls within one another.
const MAX_WORK: usize = 2_000_000;
const MAX_CALLS: usize = 1_000;

pub type Evaluated<T = Value> = Result<T, Box<Mistake>>;

/// An analysis and a program, with what is worked out once for the two.
pub struct Context {
    pub rules: Rc<Rules>,
    pub world: World,
    /// ⊥ and ⊤ of each of the rules' shapes.
    extremes: Vec<[OnceCell<Value>; 2]>,
    results: Results,
    /// `None` if no term needs it.
    moving: Option<Moving>,
}

impl Context {
    pub fn new(rules: Rc<Rules>, world: World, used: Vec<Fixpoint>) -> Result<Self, Error> {
        let moving = rules.moves_code.then(|| Moving::new(&world)).transpose()?;
        let extremes = vec![Default::default(); rules.shapes.len()];
        Ok(Self { extremes, rules, world, results: Results::new(used), moving })
    }

    /// The entry or exit value of the `nth` analysis that the file uses.
    pub fn result(&self, nth: usize, statement: &Statement, is_exit: bool) -> Value {
        self.results.value(&self.world, &self.rules.used, nth, statement, is_exit)
    }

    fn extreme(&self, shape: ShapeId, is_top: bool) -> &Value {
        self.extremes[shape][usize::from(is_top)].get_or_init(|| self.rules.shapes[shape].extreme(is_top, &self.world))
    }
}

pub struct Evaluator<'a> {
    context: &'a Context,
    statement: &'a Statement,
    /// The arguments and slots of the calls under way.
    stack: Vec<Value>,
    /// Where the innermost call's slots start.
    base: usize,
    pub work: usize,
    depth: usize,
}

fn fail<T>(span: Span, message: impl Into<String>) -> Evaluated<T> {
    Err(Box::new(Mistake::new(span, message)))
}

impl<'a> Evaluator<'a> {
    /// `stack` only lends its memory.
    pub fn new(context: &'a Context, statement: &'a Statement, mut stack: Vec<Value>) -> Self {
        stack.clear();
        Self { context, statement, stack, base: 0, work: 0, depth: 0 }
    }

    pub fn into_stack(self) -> Vec<Value> {
        self.stack
    }

    /// The value of the first equation that matches, with that equation.
    pub fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Evaluated<Option<(Value, &'a Rule)>> {
        let first = self.stack.len();
        self.stack.extend_from_slice(arguments);
        self.enter(function, first)
    }

    /// If the rule's first pattern matches the block, its slots with what that binds.
    pub fn block_bindings(&mut self, rule: &Rule) -> Option<Vec<Value>> {
        self.base = 0;
        // A slot that nothing binds keeps this filler.
        self.stack = vec![Value::Block; rule.slots.len()];
        rule.patterns.first().is_none_or(|pattern| self.matches(pattern, &Value::Block)).then(|| self.stack.clone())
    }

    /// The arguments are on the stack from `first` on.
    fn enter(&mut self, function: FunctionId, first: usize) -> Evaluated<Option<(Value, &'a Rule)>> {
        let outer = std::mem::replace(&mut self.base, self.stack.len());
        let mut found = None;
        // Most functions go by the form of their first argument, so that is looked up once for all equations.
        let form = match self.stack.get(first) {
            Some(Value::Expr(id)) => Some(self.context.world.expression(*id).parts.as_ref().map(|(form, _)| *form)),
            _ => None,
        };
        'rules: for rule in &self.context.rules.functions[function].equations {
            if matches!((rule.patterns.first(), form), (Some(Pattern::Form(wanted, _)), Some(form)) if form != Some(*wanted))
            {
                continue;
            }
            self.stack.resize(self.stack.len().max(self.base + rule.slots.len()), Value::Block);
            for (index, pattern) in rule.patterns.iter().enumerate() {
                if !matches!(pattern, Pattern::Any) && !self.matches(pattern, &self.stack[first + index].clone()) {
                    continue 'rules;
                }
            }
            if let Some(guard) = &rule.guard
                && !self.holds(guard)?
            {
                continue;
            }
            found = Some((self.right_side(rule)?, rule));
            break;
        }
        self.base = outer;
        self.stack.truncate(first);
        Ok(found)
    }

    fn right_side(&mut self, rule: &Rule) -> Evaluated {
        for (pattern, code) in &rule.bindings {
            let value = self.eval(code)?;
            if !self.matches(pattern, &value) {
                return if value == Value::Bottom {
                    Ok(value)
                } else {
                    fail(rule.right, "a value after `where` does not match its pattern")
                };
            }
        }
        self.eval(&rule.body)
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value) -> bool {
        let expr = || if let Value::Expr(id) = value { Some(self.context.world.expression(*id)) } else { None };
        match pattern {
            Pattern::Any => true,
            Pattern::Bind(slot) => {
                self.stack[self.base + slot] = value.clone();
                true
            }
            Pattern::Whole(slot, inner) => {
                self.stack[self.base + slot] = value.clone();
                self.matches(inner, value)
            }
            Pattern::Same(slot) => self.stack[self.base + slot] == *value,
            Pattern::Number(wanted) => {
                matches!(value, Value::Number(own) if own == wanted)
                    || expr().is_some_and(|own| matches!(&*own.expr, Expr::Number(own) if own == wanted))
            }
            Pattern::Truth(wanted) => {
                *value == Value::Truth(*wanted) || expr().is_some_and(|own| *own.expr == Expr::Truth(*wanted))
            }
            Pattern::Unknown => *value == Value::Label(None) || expr().is_some_and(|own| *own.expr == Expr::Any),
            Pattern::Element(wanted) => *value == Value::Element(*wanted),
            Pattern::NullOr(wanted) => {
                *value == Value::Element(*wanted) || expr().is_some_and(|own| *own.expr == Expr::Null)
            }
            Pattern::Infinity(sign) => *value == Value::Infinity(*sign),
            Pattern::Top(shape) => value == self.context.extreme(*shape, true),
            Pattern::Bottom(shape) => value == self.context.extreme(*shape, false),
            Pattern::Tuple(patterns) => matches!(value, Value::Tuple(parts) if self.all_match(patterns, parts)),
            Pattern::Interval(patterns) => {
                matches!(value, Value::Interval(own) if self.all_match(&patterns[..], &[&own.low, &own.high].map(Value::of_bound)))
            }
            Pattern::Form(construct, patterns) => match (expr(), self.statement) {
                (Some(own), _) => self.has_form(&own.parts, *construct, patterns),
                (None, _) if *value != Value::Block => false,
                (None, block) if block.is_read && *construct == Construct::Tagged(Tag::Read) => {
                    self.has_form(self.context.world.parts(block), Construct::Assign, patterns)
                }
                (None, block) => self.has_form(self.context.world.parts(block), *construct, patterns),
            },
        }
    }

    fn has_form(&mut self, parts: &Parts, construct: Construct, patterns: &[Pattern]) -> bool {
        parts.as_ref().is_some_and(|(own, parts)| *own == construct && self.all_match(patterns, parts))
    }

    fn all_match(&mut self, patterns: &[Pattern], values: &[Value]) -> bool {
        patterns.iter().zip(values).all(|(pattern, value)| self.matches(pattern, value))
    }

    fn holds(&mut self, condition: &Code) -> Evaluated<bool> {
        Ok(self.eval(condition)? == Value::Truth(true))
    }

    fn charge(&mut self, span: Span) -> Evaluated<()> {
        self.work += 1;
        if self.work > MAX_WORK {
            return fail(
                span,
                format!("one block takes more than the limit of {} calls and members", grouped(MAX_WORK)),
            );
        }
        Ok(())
    }

    fn eval_all(&mut self, codes: &[Code]) -> Evaluated<Vec<Value>> {
        codes.iter().map(|code| self.eval(code)).collect()
    }

    fn eval(&mut self, code: &Code) -> Evaluated {
        let Context { world, rules, .. } = self.context;
        Ok(match code {
            Code::Slot(slot) => self.stack[self.base + slot].clone(),
            Code::Number(value) => Value::Number(value.clone()),
            Code::Truth(value) => Value::Truth(*value),
            Code::Element(element) => Value::Element(*element),
            Code::Infinity => Value::Infinity(true),
            Code::UnknownLabel => Value::Label(None),
            Code::Top(shape) => self.context.extreme(*shape, true).clone(),
            Code::Bottom(shape) => self.context.extreme(*shape, false).clone(),
            Code::Given(given) => self.given(*given),
            Code::Result(nth, is_exit) => self.context.result(*nth, self.statement, *is_exit),
            Code::InAllSuccessors(span, set) => self.in_all_successors(*span, set)?,
            Code::Call(span, function, arguments) => self.apply(*span, *function, arguments)?,
            Code::Builtin(builtin, arguments) => builtin_value(*builtin, &self.eval_all(arguments)?, world),
            Code::Index(span, operands) => match (self.eval(&operands[0])?, self.eval(&operands[1])?) {
                (map, Value::Var(variable)) => map.at(variable).clone(),
                _ => return fail(*span, "the variable here is ⊤ or ⊥"),
            },
            Code::Update(span, operands) => self.update(*span, operands)?,
            Code::Tuple(parts) => Value::tuple(self.eval_all(parts)?),
            Code::Set(id, members) => {
                let mut found = Found::default();
                for member in members {
                    found.add(&self.eval(member)?, world);
                }
                found.into_set(rules.member_sorts[*id].as_ref(), world)
            }
            Code::Comprehension(span, id, member, qualifiers) => {
                let mut found = Found::default();
                self.comprehend(*span, member, qualifiers, &mut found)?;
                found.into_set(rules.member_sorts[*id].as_ref(), world)
            }
            Code::Interval(bounds) => operators::interval(&self.eval(&bounds[0])?, &self.eval(&bounds[1])?),
            Code::If(parts) => {
                let branch = if self.holds(&parts[0])? { 1 } else { 2 };
                self.eval(&parts[branch])?
            }
            Code::Not(operand) => Value::Truth(!self.holds(operand)?),
            Code::Negative(operand) => operators::negative(&self.eval(operand)?).unwrap_or(Value::Top),
            Code::Binary(span, op, operands) => self.binary(*span, *op, operands)?,
            Code::Order(op, shape, operands) => {
                let shape = &rules.shapes[*shape];
                let a = self.eval(&operands[0])?;
                let b = self.eval(&operands[1])?;
                match op {
                    Operator::Join => shape.join(&a, &b),
                    Operator::Meet => shape.meet(&a, &b),
                    _ => Value::Truth(shape.leq(&a, &b)),
                }
            }
        })
    }

    /// Where the program or a procedure may end, the set is empty.
    fn in_all_successors(&mut self, span: Span, set: &Code) -> Evaluated {
        let world = &self.context.world;
        let own = self.statement;
        let mut common: Option<Value> = None;
        for node in world.successors(own) {
            self.charge(span)?;
            self.statement = world.statement(node);
            let there = self.eval(set);
            self.statement = own;
            common = Some(match common {
                Some(known) => {
                    operators::binary(Operator::Intersection, &known, &there?).or_else(|cause| fail(span, cause))?
                }
                None => there?,
            });
        }
        Ok(common.unwrap_or(Value::Set(Bits::default())))
    }

    fn binary(&mut self, span: Span, op: Operator, [left, right]: &[Code; 2]) -> Evaluated {
        if matches!(op, Operator::And | Operator::Or) {
            let first = self.holds(left)?;
            return Ok(Value::Truth(if first == (op == Operator::And) { self.holds(right)? } else { first }));
        }
        let (left, right) = (self.eval(left)?, self.eval(right)?);
        if matches!(op, Operator::In | Operator::NotIn) {
            let is_in = right == Value::Top
                || matches!(&right, Value::Set(set) if set.contains(self.context.world.number(&left)));
            return Ok(Value::Truth(is_in == (op == Operator::In)));
        }
        operators::binary(op, &left, &right).or_else(|cause| fail(span, cause))
    }

    fn update(&mut self, span: Span, [map, key, value]: &[Code; 3]) -> Evaluated {
        let map = self.eval(map)?;
        let key = self.eval(key)?;
        let value = self.eval(value)?;
        let Value::Map(mut map) = map else { return Ok(Value::Bottom) };
        match key {
            Value::Set(variables) if variables.is_empty() => {}
            _ if value == Value::Bottom => return Ok(Value::Bottom),
            Value::Var(variable) => map.set(variable, value),
            Value::Set(variables) => {
                for variable in variables.members() {
                    map.set(VarId::new(variable), value.clone());
                }
            }
            _ => return fail(span, "the variable here is ⊤ or ⊥"),
        }
        Ok(Value::Map(map))
    }

    fn apply(&mut self, span: Span, function: FunctionId, arguments: &[Code]) -> Evaluated {
        self.charge(span)?;
        let callee = &self.context.rules.functions[function];
        let first = self.stack.len();
        for argument in arguments {
            let value = self.eval(argument)?;
            self.stack.push(value);
        }
        if callee.passes_bottom && self.stack[first..].contains(&Value::Bottom) {
            self.stack.truncate(first);
            return Ok(Value::Bottom);
        }
        self.depth += 1;
        if self.depth > MAX_CALLS {
            return fail(span, format!("calls are nested deeper than the limit of {}", grouped(MAX_CALLS)));
        }
        let found = self.enter(function, first)?;
        self.depth -= 1;
        match found {
            Some((value, _)) => Ok(value),
            None => self.unmatched(span, function, arguments),
        }
    }

    #[cold]
    fn unmatched(&mut self, span: Span, function: FunctionId, arguments: &[Code]) -> Evaluated {
        let Context { rules, world, .. } = self.context;
        let values = self.eval_all(arguments)?;
        let name = &rules.functions[function].name;
        let scope = world.scope(self.statement);
        let orders: Vec<_> = rules
            .lattice
            .all()
            .into_iter()
            .filter_map(|shape| if let Shape::Order(order) = shape { Some(order) } else { None })
            .collect();
        let text = |value: &Value| match (value, orders.as_slice()) {
            (Value::Element(element), [only]) => only.names[usize::from(*element)].clone(),
            _ => world.name(value, scope),
        };
        let message =
            format!("no equation matches {}", quoted(&format!("{name}({})", join(values.iter().map(text), ", "))));
        Err(Box::new(
            Mistake::new(span, message)
                .hint(format!("add a last one such as `{name}({}) = …`", join(values.iter().map(|_| "_"), ", "))),
        ))
    }

    fn comprehend(&mut self, span: Span, member: &Code, qualifiers: &[Qualifier], found: &mut Found) -> Evaluated<()> {
        let world = &self.context.world;
        match qualifiers.split_first() {
            None => {
                found.add(&self.eval(member)?, world);
                if world.members_seen() > MAX_MEMBERS {
                    return fail(
                        span,
                        format!("the sets have held more than the limit of {} different members", grouped(MAX_MEMBERS)),
                    );
                }
            }
            Some((Qualifier::If(condition), rest)) => {
                if self.holds(condition)? {
                    self.comprehend(span, member, rest, found)?;
                }
            }
            Some((Qualifier::Each(pattern, set), rest)) => {
                let set = self.eval(set)?;
                if set == Value::Top {
                    return fail(span, "this would go through all integers; match `top` in an earlier equation");
                }
                for number in set.members().members() {
                    self.charge(span)?;
                    if self.matches(pattern, &world.member(number)) {
                        self.comprehend(span, member, rest, found)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn given(&self, given: Given) -> Value {
        let block = self.statement;
        let world = &self.context.world;
        let scope = world.scope(block);
        let moving = self.context.moving.as_ref();
        Value::Set(match given {
            Given::Label => return Value::Label(block.node),
            Given::Defs => block.defs.clone(),
            Given::Writes => block.writes.clone(),
            Given::Uses => block.uses.clone(),
            Given::Exprs => world.exprs(block).clone(),
            Given::AllVariables => variable_set(world.program.visible(scope)),
            Given::AllLabels => world.all(&Sort::Label).iter().map(|label| world.number(label)).collect(),
            Given::AllExpressions => world.all_expressions().clone(),
            Given::Computes => moving.map(|moving| moving.computes(world, block)).unwrap_or_default(),
            Given::Spoils => moving.map(|moving| moving.spoils(world, block)).unwrap_or_default(),
            Given::Bars => moving.map(|moving| moving.bars(world, block)).unwrap_or_default(),
            Given::Sources => world.sources.clone(),
            Given::Parameters => variable_set(world.program.start().parameters.iter().copied()),
        })
    }
}

fn builtin_value(builtin: Builtin, arguments: &[Value], world: &World) -> Value {
    match (builtin, &arguments[0]) {
        (Builtin::Vars, Value::Expr(id)) => Value::Set(world.expression(*id).variables.clone()),
        (Builtin::Subexprs, Value::Expr(id)) => Value::Set(world.non_trivial(*id)),
        (Builtin::Vars | Builtin::Subexprs, _) => Value::Set(Bits::default()),
        (Builtin::Loads, value) => {
            Value::Truth(matches!(value, Value::Expr(id) if world.expression(*id).expr.reads_memory()))
        }
        (Builtin::Size, Value::Set(members)) => Value::Number((members.members().len() as i64).into()),
        (Builtin::Min | Builtin::Max, _) => operators::extremum(arguments, builtin == Builtin::Max),
        (Builtin::Abs, value) => {
            operators::extremum(&[value.clone(), operators::negative(value).unwrap_or(Value::Top)], true)
        }
        (Builtin::Low, Value::Interval(interval)) => Value::of_bound(&interval.low),
        (Builtin::High, Value::Interval(interval)) => Value::of_bound(&interval.high),
        (Builtin::Every, value) if *value != Value::Bottom => {
            Value::Map(Env::filled(value.clone(), world.program.variables.len()))
        }
        (Builtin::Size | Builtin::Low | Builtin::High | Builtin::Every, extreme) => extreme.clone(),
    }
}
