//! Checks a whole file: its declarations, and that each function's equations agree in their types.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{Function, FunctionId, Pattern, ROLES, Role, Rule, Rules, ShapeId, Used, is_given};
use super::lexer::Tok;
use super::overlap;
use super::recursion::{self, Call, Descent};
use super::shape::{Order, Shape};
use super::tree::{Checked, Equation, Item, Mistake, Term, Written};
use super::types::{Members, Type, Unifier};
use crate::analysis::Direction;
use crate::base::text::{choose, count, nearest, quoted};
use crate::syntax::ast::Span;

/// What an operator asks of a type. It can only be checked once all types are known.
pub enum Demand {
    /// `+` and `-`: numbers, intervals or sets.
    Additive,
    /// `*`, `/`, `%` and a minus sign: numbers or intervals.
    Numeric,
    /// `<` and its kin: numbers or sets.
    Comparable,
    /// What a set may hold.
    Element,
    /// A pattern that fits this type, or else an expression of the program.
    OrExpr(Type),
    /// Only that it is not too large.
    Finite,
}

pub struct Local {
    pub name: String,
    pub ty: Type,
    pub is_visible: bool,
    pub descent: Option<Descent>,
    /// Whether it holds a member of a set, or a component of one.
    pub is_member: bool,
}

pub struct Checker<'a> {
    pub text: &'a str,
    pub types: Unifier,
    pub lattice: Shape,
    pub orders: Vec<Rc<Order>>,
    pub ids: FxHashMap<&'a str, FunctionId>,
    /// Each function's parameters and result.
    pub signatures: Vec<(Vec<Type>, Type)>,
    pub demands: Vec<(Span, Demand, Type)>,
    /// The type of each [`ShapeId`], with where it is asked for.
    pub shapes: Vec<(Span, Type)>,
    pub calls: Vec<Call>,
    pub members: Members,
    /// The function and the slots of the equation that is being checked.
    pub current: FunctionId,
    pub locals: Vec<Local>,
    /// Whether that equation has a pattern `bot`.
    pub mentions_bottom: bool,
    /// How often that equation has the word `null` after the patterns of its head.
    pub later_nulls: usize,
    /// Whether some term so far is the label `?`.
    pub makes_unknown_label: bool,
    pub used: Vec<Used>,
    pub moves_code: bool,
    /// Whether the term that is being checked is that of `start`.
    pub is_in_start: bool,
}

/// A file's items, by their kinds.
#[derive(Default)]
struct Declarations<'a> {
    title: Option<Span>,
    direction: Option<Span>,
    lattice: Option<(Span, &'a Written)>,
    start: Option<&'a Term>,
    equations: Vec<&'a Equation>,
}

impl<'a> Declarations<'a> {
    fn new(items: &'a [Item]) -> Checked<Self> {
        let mut found = Self::default();
        for item in items {
            match item {
                Item::Title(span) => set_once(&mut found.title, *span, "title", *span)?,
                Item::Use(..) => {}
                Item::Direction(span) => set_once(&mut found.direction, *span, "direction", *span)?,
                Item::Lattice(span, written) => set_once(&mut found.lattice, (*span, written), "lattice", *span)?,
                Item::Start(term) => set_once(&mut found.start, term, "start", term.span)?,
                Item::Equation(equation) => found.equations.push(equation),
            }
        }
        Ok(found)
    }
}

fn set_once<T>(field: &mut Option<T>, value: T, keyword: &str, span: Span) -> Checked<()> {
    if field.is_some() {
        return Err(Mistake::new(span, format!("`{keyword}` is given twice")));
    }
    *field = Some(value);
    Ok(())
}

pub fn check(file: &str, text: &str, tokens: Vec<(Tok, Span)>, items: &[Item], used: Vec<Used>) -> Checked<Rules> {
    let Declarations { direction, lattice, start, equations, .. } = Declarations::new(items)?;
    let directions = [("forward", Direction::Forward), ("backward", Direction::Backward)];
    let direction = match direction {
        Some(span) => {
            choose("direction", span.of(text), &directions).map_err(|cause| Mistake::new(span, cause.summary()))?
        }
        None => Direction::Forward,
    };
    let (at, written) = lattice.ok_or_else(|| {
        Mistake::new(Span::at(0), "the analysis has no lattice").hint("add a line such as `lattice set of var`")
    })?;
    let mut orders = Vec::new();
    let lattice = Shape::new(written, at, text, &mut orders, 0)?;
    let start = start.ok_or_else(|| {
        Mistake::new(at, "the analysis has no extremal value").hint("add a line such as `start {}` or `start top`")
    })?;

    let mut checker = Checker::new(text, lattice, orders, used);
    let mut functions = checker.declare(&equations, direction)?;
    for equation in &equations {
        let id = checker.ids[equation.name.of(text)];
        let rule = checker.equation(id, equation, &tokens)?;
        functions[id].equations.push(rule);
        functions[id].passes_bottom &= !checker.mentions_bottom;
    }
    let start_id = functions.len();
    functions.push(Function {
        name: "start".to_string(),
        equations: vec![checker.start(start_id, start)?],
        passes_bottom: false,
    });
    let accelerates_values = checker.settle_acceleration(&equations)?;
    let set_operators = checker.meet_demands()?;
    for (function, (_, result)) in functions.iter_mut().zip(&checker.signatures) {
        function.passes_bottom &= checker.shape_of(Span::at(0), result).is_ok_and(|shape| shape.is_strict());
    }
    let is_expr = |ty: &Type| checker.types.resolve(ty) == Some(Type::Expr);
    let measures: Vec<_> =
        checker.signatures.iter().map(|(parameters, _)| parameters.iter().position(is_expr)).collect();
    recursion::check(&checker.calls, &measures, &functions)?;
    checker.check_all_used(&equations)?;
    let is_called = |function: FunctionId| checker.calls.iter().any(|call| call.callee == function);
    let unused = overlap::unused(text, &functions, is_called, checker.lattice.is_strict());
    Ok(Rules {
        warnings: unused.into_iter().map(|mistake| mistake.locate(file, text).into_warning()).collect(),
        member_sorts: checker.member_sorts(),
        collects_any_expression: checker.collects_any_expression(),
        file: file.to_string(),
        text: text.to_string(),
        direction,
        shapes: checker.shapes.iter().map(|(span, ty)| checker.shape_of(*span, ty)).collect::<Checked<_>>()?,
        lattice: checker.lattice,
        used: checker.used,
        moves_code: checker.moves_code,
        start: start_id,
        functions,
        accelerates_values,
        makes_unknown_label: checker.makes_unknown_label,
        tokens,
        set_operators,
    })
}

impl<'a> Checker<'a> {
    fn new(text: &'a str, lattice: Shape, orders: Vec<Rc<Order>>, used: Vec<Used>) -> Self {
        Self {
            text,
            types: Unifier::default(),
            lattice,
            orders,
            ids: FxHashMap::default(),
            signatures: Vec::new(),
            demands: Vec::new(),
            shapes: Vec::new(),
            calls: Vec::new(),
            members: Members::default(),
            later_nulls: 0,
            current: 0,
            locals: Vec::new(),
            mentions_bottom: false,
            makes_unknown_label: false,
            used,
            moves_code: false,
            is_in_start: false,
        }
    }

    /// Gives every function a number and a signature.
    fn declare(&mut self, equations: &[&Equation], direction: Direction) -> Checked<Vec<Function>> {
        let whole = Type::of_shape(&self.lattice);
        let accelerated = self.types.fresh();
        let mut functions = Vec::new();
        for (name, role) in ROLES {
            let own = equations.iter().find(|equation| equation.name.of(self.text) == name);
            let (parameters, result) = match role {
                Role::Transfer => (vec![Type::Block, whole.clone()], whole.clone()),
                Role::Kill | Role::Gen if own.is_some_and(|equation| equation.patterns.is_empty()) => {
                    (Vec::new(), whole.clone())
                }
                Role::Kill | Role::Gen => (vec![Type::Block], whole.clone()),
                Role::Filter => (vec![Type::Expr, whole.clone()], whole.clone()),
                Role::Widen | Role::Narrow => (vec![accelerated.clone(); 2], accelerated.clone()),
                Role::Means => {
                    (vec![Type::of_shape(self.lattice.values().unwrap_or(&self.lattice)), Type::Int], Type::Truth)
                }
                Role::Dead => (vec![Type::Var, whole.clone()], Type::Truth),
            };
            if let Some((equation, reason)) = own.zip(self.objection(role, equations, direction)) {
                return Err(Mistake::new(equation.name, format!("`{name}` {reason}")));
            }
            self.ids.insert(name, functions.len());
            self.signatures.push((parameters, result));
            functions.push(Function { name: name.to_string(), ..Function::default() });
        }
        for equation in equations {
            let name = equation.name.of(self.text);
            if is_given(name) || self.element(name).is_some() {
                return Err(Mistake::new(equation.name, format!("{} has a meaning already", quoted(name)))
                    .hint("choose another name"));
            }
            if !self.ids.contains_key(name) {
                self.ids.insert(name, functions.len());
                let parameters = equation.patterns.iter().map(|_| self.types.fresh()).collect();
                self.signatures.push((parameters, self.types.fresh()));
                functions.push(Function { name: name.to_string(), equations: Vec::new(), passes_bottom: true });
            }
        }
        Ok(functions)
    }

    /// Why this analysis can have no such function.
    fn objection(&self, role: Role, equations: &[&Equation], direction: Direction) -> Option<&'static str> {
        let has_transfer = equations.iter().any(|equation| equation.name.of(self.text) == "transfer");
        match role {
            Role::Kill | Role::Gen if !matches!(self.lattice, Shape::Set { .. }) => {
                Some("needs a lattice of sets; write `transfer`")
            }
            Role::Kill | Role::Gen if has_transfer => Some("stands for `transfer`, so a file has only one of the two"),
            Role::Filter if direction == Direction::Backward => Some("needs a forward analysis"),
            Role::Dead if direction == Direction::Forward => Some("needs a backward analysis"),
            Role::Means if self.lattice.values().is_none() => {
                Some("says what a variable's value claims, so it needs `map var to …`")
            }
            Role::Transfer
            | Role::Kill
            | Role::Gen
            | Role::Filter
            | Role::Widen
            | Role::Narrow
            | Role::Means
            | Role::Dead => None,
        }
    }

    fn equation(&mut self, id: FunctionId, equation: &Equation, tokens: &[(Tok, Span)]) -> Checked<Rule> {
        self.current = id;
        self.mentions_bottom = false;
        let (parameters, result) = self.signatures[id].clone();
        if parameters.len() != equation.patterns.len() {
            let name = quoted(equation.name.of(self.text));
            let wanted = count(parameters.len(), "argument");
            let mistake = Mistake::new(
                equation.head,
                format!("{name} takes {wanted}, but this equation has {}", equation.patterns.len()),
            );
            return Err(match ROLES.get(id) {
                Some((_, role)) => mistake.hint(format!("write `{} = …`", role.example())),
                None => mistake,
            });
        }
        let after_patterns = equation.patterns.last().map_or(equation.name, |last| last.span).end;
        let later = tokens[tokens.partition_point(|(_, at)| at.start < after_patterns)..].iter();
        let later = later.take_while(|(_, at)| at.end <= equation.span.end);
        self.later_nulls = later.filter(|(_, at)| at.of(self.text) == "null").count();
        let mut patterns = Vec::new();
        for (parameter, (term, ty)) in equation.patterns.iter().zip(&parameters).enumerate() {
            patterns.push(self.parameter(term, ty, parameter)?);
        }
        let guard = equation.guard.as_ref().map(|guard| self.expect(guard, &Type::Truth)).transpose()?;
        let mut bindings: Vec<(Pattern, _)> = Vec::new();
        for (pattern, value) in &equation.bindings {
            let (code, ty) = self.term(value)?;
            bindings.push((self.definition(pattern, &ty)?, code));
        }
        let body = self.expect(&equation.body, &result)?;
        let slots = self.locals.drain(..).map(|local| local.name).collect();
        // The right side starts after `=`. The place of a body such as `(S)` leaves out its brackets.
        let equals = tokens.partition_point(|(_, at)| at.start < equation.head.end);
        let (_, first) = tokens[equals + 1];
        Ok(Rule {
            span: equation.span,
            head: equation.head,
            right: first.to(equation.span),
            patterns,
            guard,
            bindings,
            body,
            slots,
        })
    }

    fn start(&mut self, id: FunctionId, term: &Term) -> Checked<Rule> {
        let whole = Type::of_shape(&self.lattice);
        self.current = id;
        self.is_in_start = true;
        self.signatures.push((Vec::new(), whole.clone()));
        let body = self.expect(term, &whole)?;
        let span = term.span;
        let slots = self.locals.drain(..).map(|local| local.name).collect();
        Ok(Rule { span, head: span, right: span, patterns: Vec::new(), guard: None, bindings: Vec::new(), body, slots })
    }

    /// `widen` and `narrow` work on one variable's value if they can, and else on the whole.
    fn settle_acceleration(&mut self, equations: &[&Equation]) -> Checked<bool> {
        let own = self.signatures[Role::Widen as usize].1.clone();
        if self.lattice.values().is_some_and(|values| self.types.unify(&own, &Type::of_shape(values))) {
            return Ok(true);
        }
        let first = equations.iter().find(|equation| matches!(equation.name.of(self.text), "widen" | "narrow"));
        self.agree(first.map_or(Span::at(0), |equation| equation.head), &own, &Type::of_shape(&self.lattice))?;
        Ok(false)
    }

    /// A function that nothing calls, and whose name is nearly `transfer`, would leave the analysis silently empty.
    fn check_all_used(&self, equations: &[&Equation]) -> Checked<()> {
        for equation in equations {
            let name = equation.name.of(self.text);
            let is_used = self.ids[name] < ROLES.len()
                || self.calls.iter().any(|call| call.callee == self.ids[name] && call.caller != call.callee);
            if let Some((role, distance)) = nearest(name, ROLES.map(|(role, _)| role))
                && !is_used
                && distance <= role.len().div_ceil(4)
            {
                return Err(Mistake::new(
                    equation.name,
                    format!("nothing uses {}; did you mean `{role}`?", quoted(name)),
                ));
            }
        }
        Ok(())
    }

    /// Returns the places of `+` and `-` on sets.
    fn meet_demands(&mut self) -> Checked<Vec<Span>> {
        let mut set_operators = Vec::new();
        for (span, demand, ty) in &self.demands {
            let ty = self.types.resolve(ty).ok_or_else(|| Mistake::new(*span, "this value has too many parts"))?;
            let wanted = match (demand, &ty) {
                (Demand::Finite, _) | (_, Type::Open(_)) => continue,
                (Demand::Additive, Type::Set(_)) => {
                    set_operators.push(*span);
                    continue;
                }
                (Demand::Additive | Demand::Numeric, Type::Int | Type::Interval)
                | (Demand::Comparable, Type::Int | Type::Set(_)) => continue,
                (Demand::Element, _) if can_be_element(&ty) => continue,
                (Demand::OrExpr(own), _) if ty == Type::Expr || ty == *own => continue,
                (Demand::Additive, _) => "numbers, intervals or sets".to_string(),
                (Demand::Numeric, _) => "numbers or intervals".to_string(),
                (Demand::Comparable, _) => "numbers or sets".to_string(),
                (Demand::Element, _) => "variables, labels, expressions, numbers or tuples of them".to_string(),
                (Demand::OrExpr(own), _) => own.describe(),
            };
            let mistake = Mistake::new(
                *span,
                format!("{} is for {wanted}, but here it has {}", quoted(span.of(self.text)), ty.describe()),
            );
            return Err(match (demand, ty) {
                (Demand::Comparable, _) => mistake.hint("compare elements of a lattice with `⊑` or `leq(a, b)`"),
                (_, Type::Expr) => {
                    mistake.hint("an expression has no value by itself; write a function such as `value(a, S)`")
                }
                (_, Type::Order(_)) => {
                    mistake.hint("write a function with an equation for each case, such as `add(p, q)`")
                }
                _ => mistake,
            });
        }
        Ok(set_operators)
    }

    /// The lattice whose values have this type: the declared one or a part of it, or else the obvious one.
    fn shape_of(&self, span: Span, ty: &Type) -> Checked<Shape> {
        let ty = self.types.resolve(ty).unwrap_or(Type::Block);
        let declared: Vec<&Shape> =
            self.lattice.all().into_iter().filter(|shape| Type::of_shape(shape) == ty).collect();
        let has_sets =
            |wanted: bool| declared.iter().any(|shape| matches!(shape, Shape::Set { must, .. } if *must == wanted));
        if has_sets(true) && has_sets(false) {
            return Err(Mistake::new(
                span,
                "the lattice has may and must sets of this kind, so this could mean either",
            )
            .hint("write `{}`, `∪` or `∩`"));
        }
        let obvious = match &ty {
            Type::Set(of) => of.sort().map(|of| Shape::Set { must: false, of }),
            Type::Interval => Some(Shape::Interval),
            Type::Tuple(parts) => {
                parts.iter().map(|part| self.shape_of(span, part).ok()).collect::<Option<_>>().map(Shape::Tuple)
            }
            Type::Open(_) => Some(self.lattice.clone()),
            other => other.sort().map(Shape::Flat),
        };
        let found = declared.first().map(|&shape| shape.clone()).or(obvious);
        found.ok_or_else(|| {
            Mistake::new(span, format!("this needs an element of a lattice, but here it has {}", ty.describe()))
        })
    }

    pub fn shape_id(&mut self, span: Span, ty: &Type) -> ShapeId {
        self.shapes.push((span, ty.clone()));
        self.shapes.len() - 1
    }

    /// The element of an order with this name.
    pub fn element(&self, name: &str) -> Option<(u8, Type)> {
        self.orders
            .iter()
            .find_map(|order| Some((order.names.iter().position(|known| known == name)? as u8, Type::Order(order.id))))
    }

    pub fn local(&self, name: &str) -> Option<usize> {
        self.locals.iter().rposition(|local| local.is_visible && local.name == name)
    }

    /// Makes what stands at `span` have the `wanted` type.
    pub fn agree(&mut self, span: Span, found: &Type, wanted: &Type) -> Checked<()> {
        let [found_now, wanted_now] = [found, wanted].map(|ty| self.types.resolve(ty));
        if self.types.unify(found, wanted) {
            return Ok(());
        }
        let Some((found, wanted)) = found_now.zip(wanted_now) else {
            return Err(Mistake::new(span, "this value has too many parts"));
        };
        let mistake = Mistake::new(
            span,
            format!("{} is {}, but {} is needed here", quoted(span.of(self.text)), found.describe(), wanted.describe()),
        );
        let variables = Type::set(Type::Var);
        Err(match (&found, &wanted) {
            (Type::Expr, Type::Var) => mistake
                .hint("`vars(a)` is the set of an expression's variables, and the pattern `var y` matches a lone one"),
            (_, Type::Set(of)) if **of == found => mistake.hint("`{x}` is the set that holds x"),
            (Type::Expr, _) if wanted == variables => mistake.hint("`vars(a)` is the set of an expression's variables"),
            (Type::Int, Type::Interval) => mistake.hint("`[n, n]` is the interval that holds n"),
            (Type::Expr, Type::Int) => mistake.hint("the pattern `number n` matches a constant and gives its number"),
            _ => mistake,
        })
    }
}

fn can_be_element(ty: &Type) -> bool {
    match ty {
        Type::Tuple(parts) => parts.iter().all(can_be_element),
        _ => matches!(ty, Type::Open(_)) || ty.sort().is_some(),
    }
}
