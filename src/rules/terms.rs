//! Checks a term that gives a value.

use super::check::{Checker, Demand};
use super::code::{Builtin, Code, GIVENS, Given, MOTION_GIVENS, Qualifier};
use super::lexer::unquoted;
use super::recursion::Call;
use super::tree::{Checked, Form, Mistake, Operator, Term};
use super::types::Type;
use crate::base::text::{choose, count, quoted, suggestion, unknown};
use crate::syntax::ast::Span;
use crate::syntax::expr::{Arith, Compare};

/// The most generators and conditions in one comprehension. Each generator is a loop inside the one before.
const MAX_QUALIFIERS: usize = 16;

const BUILTINS: [(&str, Builtin); 10] = [
    ("vars", Builtin::Vars),
    ("subexprs", Builtin::Subexprs),
    ("loads", Builtin::Loads),
    ("size", Builtin::Size),
    ("min", Builtin::Min),
    ("max", Builtin::Max),
    ("abs", Builtin::Abs),
    ("lo", Builtin::Low),
    ("hi", Builtin::High),
    ("every", Builtin::Every),
];

const LATTICE_OPERATORS: [(&str, Operator); 3] =
    [("join", Operator::Join), ("meet", Operator::Meet), ("leq", Operator::Below)];

const IN_ALL_SUCCESSORS: &str = "in_all_successors";

fn builtin_names() -> impl Iterator<Item = &'static str> {
    GIVENS
        .map(|(name, _)| name)
        .into_iter()
        .chain(MOTION_GIVENS.map(|(name, _)| name))
        .chain([IN_ALL_SUCCESSORS])
        .chain(BUILTINS.map(|(name, _)| name))
        .chain(LATTICE_OPERATORS.map(|(name, _)| name))
}

impl Checker<'_> {
    pub fn term(&mut self, term: &Term) -> Checked<(Code, Type)> {
        let ty = self.types.fresh();
        Ok((self.expect(term, &ty)?, ty))
    }

    fn expect_two(&mut self, terms: [&Term; 2], types: [&Type; 2]) -> Checked<Box<[Code; 2]>> {
        Ok(Box::new([self.expect(terms[0], types[0])?, self.expect(terms[1], types[1])?]))
    }

    /// The wanted type is passed inward, so that an error points at the smallest part that does not fit.
    pub fn expect(&mut self, term: &Term, wanted: &Type) -> Checked<Code> {
        let span = term.span;
        let (code, found) = match &term.form {
            Form::Name => self.name(span)?,
            Form::Number(value) => (Code::Number(value.clone()), Type::Int),
            Form::Truth(value) => (Code::Truth(*value), Type::Truth),
            Form::Infinity => (Code::Infinity, Type::Int),
            Form::Unknown => {
                self.makes_unknown_label = true;
                (Code::UnknownLabel, Type::Label)
            }
            Form::Label => (Code::Given(Given::Label), Type::Label),
            Form::Top => return Ok(Code::Top(self.shape_id(span, wanted))),
            Form::Bottom => return Ok(Code::Bottom(self.shape_id(span, wanted))),
            Form::Result(analysis, side) => self.result(*analysis, *side)?,
            Form::Call(name, arguments) => self.call(span, *name, arguments)?,
            Form::Index(map, key) => {
                let value = self.types.fresh();
                (
                    Code::Index(span, self.expect_two([map, key], [&Type::Map(Box::new(value.clone())), &Type::Var])?),
                    value,
                )
            }
            Form::Update(map, updates) => self.update(span, map, updates)?,
            Form::Tuple(parts) => {
                let types: Vec<Type> = parts.iter().map(|_| self.types.fresh()).collect();
                self.types.unify(&Type::Tuple(types.clone()), wanted);
                self.demands.push((span, Demand::Finite, Type::Tuple(types.clone())));
                (
                    Code::Tuple(
                        parts.iter().zip(&types).map(|(part, ty)| self.expect(part, ty)).collect::<Checked<_>>()?,
                    ),
                    Type::Tuple(types),
                )
            }
            Form::Set(members) => {
                let of = self.element_type(span, wanted);
                let mut codes = Vec::new();
                for member in members {
                    codes.push(self.expect(member, &of)?);
                    self.note_member(member, &of);
                }
                (Code::Set(self.set_id(&of), codes), Type::set(of))
            }
            Form::Comprehension(head, qualifiers) => {
                let of = self.element_type(span, wanted);
                (self.comprehension(span, head, qualifiers, &of)?, Type::set(of))
            }
            Form::Interval(low, high) => {
                (Code::Interval(self.expect_two([low, high], [&Type::Int; 2])?), Type::Interval)
            }
            Form::If(test, then, otherwise) => {
                return Ok(Code::If(Box::new([
                    self.expect(test, &Type::Truth)?,
                    self.expect(then, wanted)?,
                    self.expect(otherwise, wanted)?,
                ])));
            }
            Form::Not(operand) => (Code::Not(Box::new(self.expect(operand, &Type::Truth)?)), Type::Truth),
            Form::Negative(operand) => {
                self.demands.push((self.minus_sign(span), Demand::Numeric, wanted.clone()));
                return Ok(Code::Negative(Box::new(self.expect(operand, wanted)?)));
            }
            Form::Binary(op, at, left, right) => self.binary(*op, *at, [left, right], wanted)?,
            Form::Wildcard | Form::Skip | Form::Star(_) | Form::Tagged(..) | Form::Assign(..) => {
                return Err(Mistake::new(
                    span,
                    format!("{} is a pattern, but a value is needed here", quoted(span.of(self.text))),
                ));
            }
        };
        self.agree(span, &found, wanted)?;
        Ok(code)
    }

    /// The place of the sign in `-a`, whose own place may include brackets.
    fn minus_sign(&self, term: Span) -> Span {
        let sign = term.of(self.text).match_indices(['-', '−']).next();
        sign.map_or(term, |(at, sign)| Span { start: term.start + at, end: term.start + at + sign.len() })
    }

    /// The type of a set's members, taken from the `wanted` type if that is a set's.
    fn element_type(&mut self, span: Span, wanted: &Type) -> Type {
        let of = self.types.fresh();
        self.types.unify(&Type::set(of.clone()), wanted);
        self.demands.push((span, Demand::Element, of.clone()));
        of
    }

    fn name(&mut self, span: Span) -> Checked<(Code, Type)> {
        let name = unquoted(span, self.text);
        if let Some(slot) = self.local(span.of(self.text)) {
            return Ok((Code::Slot(slot), self.locals[slot].ty.clone()));
        }
        if let Some((element, ty)) = self.element(name) {
            return Ok((Code::Element(element), ty));
        }
        let mut givens = GIVENS.iter().chain(MOTION_GIVENS.iter().filter(|_| !self.ids.contains_key(name)));
        let Some(&(_, given)) = givens.find(|(known, _)| *known == name) else {
            return self.call(span, span, &[]);
        };
        let of = match given {
            Given::Exprs | Given::AllExpressions => Type::Expr,
            Given::Computes | Given::Spoils | Given::Bars => {
                self.moves_code = true;
                Type::Expr
            }
            Given::Label | Given::AllLabels => Type::Label,
            Given::Defs | Given::Writes | Given::Uses | Given::AllVariables | Given::Sources | Given::Parameters => {
                Type::Var
            }
        };
        Ok((Code::Given(given), Type::set(of)))
    }

    /// `lv.exit`
    fn result(&mut self, analysis: Span, side: Span) -> Checked<(Code, Type)> {
        let name = analysis.of(self.text);
        let Some(nth) = self.used.iter().position(|used| used.alias == name) else {
            let mistake = Mistake::new(analysis, format!("no `use` has the name {}", quoted(name)));
            return Err(match suggestion(name, self.used.iter().map(|used| used.alias.as_str())) {
                Some(near) => mistake.hint(format!("did you mean {}?", quoted(near))),
                None => mistake.hint(format!("add a line `use {name}`")),
            });
        };
        let is_exit = choose("side", side.of(self.text), &[("entry", false), ("exit", true)])
            .map_err(|cause| Mistake::new(side, cause.summary()))?;
        if self.is_in_start {
            return Err(Mistake::new(analysis.to(side), "this is a value at a block, and `start` is about no block"));
        }
        Ok((Code::Result(nth, is_exit), Type::of_shape(&self.used[nth].lattice)))
    }

    fn call(&mut self, span: Span, name: Span, arguments: &[Term]) -> Checked<(Code, Type)> {
        let word = unquoted(name, self.text);
        if let Some(&callee) = self.ids.get(word) {
            let (parameters, result) = self.signatures[callee].clone();
            let codes = self.arguments(span, word, arguments, &parameters)?;
            let descent = |code: &Code| if let Code::Slot(slot) = code { self.locals[*slot].descent } else { None };
            let arguments = codes.iter().map(descent).collect();
            self.calls.push(Call { span, caller: self.current, callee, arguments });
            return Ok((Code::Call(span, callee, codes), result));
        }
        if word == IN_ALL_SUCCESSORS {
            let set = Type::set(self.types.fresh());
            let code = self.arguments(span, word, arguments, std::slice::from_ref(&set))?.remove(0);
            return Ok((Code::InAllSuccessors(span, Box::new(code)), set));
        }
        if arguments.is_empty() && self.used.iter().any(|used| used.alias == word) {
            let mistake = Mistake::new(name, format!("{} is an analysis, but a value is needed here", quoted(word)));
            return Err(mistake.hint(format!("write `{word}.entry` or `{word}.exit`")));
        }
        let Some(&(_, builtin)) = BUILTINS.iter().find(|(known, _)| *known == word) else {
            return self.lattice_operator(name, arguments);
        };
        let any = self.types.fresh();
        let (parameters, result) = match builtin {
            Builtin::Vars => (vec![Type::Expr], Type::set(Type::Var)),
            Builtin::Subexprs => (vec![Type::Expr], Type::set(Type::Expr)),
            Builtin::Loads => (vec![Type::Expr], Type::Truth),
            Builtin::Size => (vec![Type::set(any)], Type::Int),
            Builtin::Min | Builtin::Max => (vec![Type::Int; arguments.len().max(2)], Type::Int),
            Builtin::Abs => (vec![Type::Int], Type::Int),
            Builtin::Low | Builtin::High => (vec![Type::Interval], Type::Int),
            Builtin::Every => (vec![any.clone()], Type::Map(Box::new(any))),
        };
        Ok((Code::Builtin(builtin, self.arguments(span, word, arguments, &parameters)?), result))
    }

    fn arguments(&mut self, span: Span, function: &str, arguments: &[Term], parameters: &[Type]) -> Checked<Vec<Code>> {
        if parameters.len() != arguments.len() {
            let function = quoted(function);
            let wanted = count(parameters.len(), "argument");
            return Err(Mistake::new(span, format!("{function} takes {wanted}, but here it has {}", arguments.len())));
        }
        arguments.iter().zip(parameters).map(|(argument, ty)| self.expect(argument, ty)).collect()
    }

    /// `join(a, b)`, `meet(a, b)` or `leq(a, b)`. Any other name is unknown.
    fn lattice_operator(&mut self, name: Span, arguments: &[Term]) -> Checked<(Code, Type)> {
        let word = unquoted(name, self.text);
        let Some(&(_, op)) = LATTICE_OPERATORS.iter().find(|(known, _)| *known == word) else {
            let locals = self.locals.iter().filter(|local| local.is_visible).map(|local| local.name.as_str());
            let elements = self.orders.iter().flat_map(|order| order.names.iter().map(String::as_str));
            let mut functions: Vec<&str> = self.ids.keys().copied().collect();
            functions.sort_unstable();
            return Err(Mistake::new(
                name,
                unknown(
                    "name",
                    word,
                    locals.chain(elements).chain(functions).chain(builtin_names().map(|name| -> &str { name })),
                ),
            ));
        };
        let [left, right] = arguments else { return Err(Mistake::new(name, format!("`{word}` takes 2 arguments"))) };
        let any = self.types.fresh();
        self.binary(op, name, [left, right], &any)
    }

    /// `S[x -> v]`. A set of variables may stand for x.
    fn update(&mut self, span: Span, map: &Term, updates: &[Term]) -> Checked<(Code, Type)> {
        if updates.len() > 2 * MAX_QUALIFIERS {
            return Err(Mistake::new(span, format!("one pair of brackets updates at most {MAX_QUALIFIERS} variables")));
        }
        let value = self.types.fresh();
        let ty = Type::Map(Box::new(value.clone()));
        let mut code = self.expect(map, &ty)?;
        for pair in updates.chunks(2) {
            let (key, found) = self.term(&pair[0])?;
            let is_set = matches!(self.types.resolve(&found), Some(Type::Set(_)));
            self.agree(pair[0].span, &found, &if is_set { Type::set(Type::Var) } else { Type::Var })?;
            code = Code::Update(span, Box::new([code, key, self.expect(&pair[1], &value)?]));
        }
        Ok((code, ty))
    }

    fn binary(&mut self, op: Operator, at: Span, operands: [&Term; 2], wanted: &Type) -> Checked<(Code, Type)> {
        let any = self.types.fresh();
        let (types, result) = match op {
            Operator::And | Operator::Or => ([Type::Truth, Type::Truth], Type::Truth),
            Operator::In | Operator::NotIn => {
                // The set is checked first, as it usually has the better-known type.
                let set = self.expect(operands[1], &Type::set(any.clone()))?;
                return Ok((Code::Binary(at, op, Box::new([self.expect(operands[0], &any)?, set])), Type::Truth));
            }
            Operator::Compare(_) | Operator::Below => ([any.clone(), any.clone()], Type::Truth),
            Operator::Arith(_) | Operator::Join | Operator::Meet => ([wanted.clone(), wanted.clone()], wanted.clone()),
            Operator::Union | Operator::Difference | Operator::Intersection => {
                let set = Type::set(self.element_type(at, wanted));
                ([set.clone(), set.clone()], set)
            }
        };
        let codes = self.expect_two(operands, types.each_ref())?;
        let demand = match op {
            Operator::Join | Operator::Meet | Operator::Below => {
                return Ok((Code::Order(op, self.shape_id(at, &types[0]), codes), result));
            }
            Operator::Arith(Arith::Add | Arith::Sub) => Demand::Additive,
            Operator::Arith(_) => Demand::Numeric,
            Operator::Compare(Compare::Lt | Compare::Le | Compare::Gt | Compare::Ge) => Demand::Comparable,
            Operator::Compare(Compare::Eq | Compare::Ne) | Operator::And | Operator::Or => Demand::Finite,
            Operator::In | Operator::NotIn => Demand::Finite,
            Operator::Union | Operator::Difference | Operator::Intersection => Demand::Finite,
        };
        self.demands.push((at, demand, types[0].clone()));
        Ok((Code::Binary(at, op, codes), result))
    }

    /// `p in S` with a new name or `_` in p: it goes through S, and does not ask a question.
    fn generator<'t>(&self, term: &'t Term) -> Option<(&'t Term, &'t Term)> {
        let Form::Binary(Operator::In, _, pattern, set) = &term.form else { return None };
        self.has_new_name(pattern).then_some((pattern, set))
    }

    fn has_new_name(&self, term: &Term) -> bool {
        match &term.form {
            Form::Wildcard => true,
            Form::Name => {
                self.local(term.span.of(self.text)).is_none() && !self.ids.contains_key(term.span.of(self.text))
            }
            Form::Call(..) => false,
            form => form.parts().into_iter().any(|part| self.has_new_name(part)),
        }
    }

    /// `{e | p in S, condition}`, or `{p in S | condition}`, whose members are those of S.
    fn comprehension(&mut self, span: Span, head: &Term, rest: &[Term], of: &Type) -> Checked<Code> {
        if rest.len() > MAX_QUALIFIERS {
            return Err(Mistake::new(
                span,
                format!("a comprehension has at most {MAX_QUALIFIERS} generators and conditions"),
            ));
        }
        let outer = self.locals.len();
        let mut qualifiers = Vec::new();
        let mut member = None;
        if let Form::Binary(Operator::In, _, pattern, set) = &head.form {
            let set = self.expect(set, &Type::set(of.clone()))?;
            let (slot, pattern) = self.member(pattern, of)?;
            qualifiers.push(Qualifier::Each(pattern, set));
            member = Some(Code::Slot(slot));
        }
        for term in rest {
            qualifiers.push(match self.generator(term) {
                Some((pattern, set)) => {
                    let of = self.types.fresh();
                    let set = self.expect(set, &Type::set(of.clone()))?;
                    Qualifier::Each(self.generated(pattern, &of)?, set)
                }
                None => Qualifier::If(self.expect(term, &Type::Truth)?),
            });
        }
        let member = match member {
            Some(member) => member,
            None => {
                let member = self.expect(head, of)?;
                self.note_member(head, of);
                member
            }
        };
        for local in &mut self.locals[outer..] {
            local.is_visible = false;
        }
        Ok(Code::Comprehension(span, self.set_id(of), Box::new(member), qualifiers))
    }
}
