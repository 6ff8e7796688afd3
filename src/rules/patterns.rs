//! Checks a term that stands where a value is taken apart: in an equation's head, a generator or a `where`.

use super::check::{Checker, Demand, Local};
use super::code::{Construct, Pattern};
use super::lexer::unquoted;
use super::recursion::Descent;
use super::tree::{Checked, Form, Mistake, Operator, Tag, Term};
use super::types::Type;
use crate::base::text::{quoted, unknown};
use crate::syntax::expr::Predicate;

/// What a name in a pattern means if it is bound already.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Repeated {
    Refused,
    /// The value must equal what the name holds.
    Compared,
    /// The new binding hides the old.
    Hidden,
}

/// What follows from where a pattern stands.
#[derive(Clone, Copy)]
struct Setting {
    repeated: Repeated,
    descent: Option<Descent>,
    /// See [`Local::is_member`].
    is_member: bool,
}

impl Checker<'_> {
    pub fn parameter(&mut self, term: &Term, ty: &Type, parameter: usize) -> Checked<Pattern> {
        self.pattern(
            term,
            ty,
            Setting {
                repeated: Repeated::Refused,
                descent: Some(Descent { parameter, is_proper: false }),
                is_member: false,
            },
        )
    }

    pub fn generated(&mut self, term: &Term, ty: &Type) -> Checked<Pattern> {
        self.pattern(term, ty, Setting { repeated: Repeated::Compared, descent: None, is_member: true })
    }

    pub fn definition(&mut self, term: &Term, ty: &Type) -> Checked<Pattern> {
        self.pattern(term, ty, Setting { repeated: Repeated::Hidden, descent: None, is_member: false })
    }

    /// The pattern of `{p in S | …}`, and the slot that gets each whole member.
    pub fn member(&mut self, term: &Term, ty: &Type) -> Checked<(usize, Pattern)> {
        self.locals.push(Local {
            name: String::new(),
            ty: ty.clone(),
            is_visible: false,
            descent: None,
            is_member: true,
        });
        let slot = self.locals.len() - 1;
        let inner =
            if matches!(term.form, Form::Name) { self.definition(term, ty)? } else { self.generated(term, ty)? };
        Ok((slot, Pattern::Whole(slot, Box::new(inner))))
    }

    fn pattern(&mut self, term: &Term, wanted: &Type, setting: Setting) -> Checked<Pattern> {
        let mut either = |pattern: Pattern, own: Type| {
            self.demands.push((term.span, Demand::OrExpr(own), wanted.clone()));
            Ok(pattern)
        };
        let (pattern, found) = match &term.form {
            Form::Wildcard => return Ok(Pattern::Any),
            Form::Number(value) => return either(Pattern::Number(value.clone()), Type::Int),
            Form::Truth(value) => return either(Pattern::Truth(*value), Type::Truth),
            Form::Unknown => return either(Pattern::Unknown, Type::Label),
            Form::Negative(operand) => match &operand.form {
                Form::Number(value) => return either(Pattern::Number(-value), Type::Int),
                Form::Infinity => (Pattern::Infinity(false), Type::Int),
                _ => return self.construct(term, wanted, setting),
            },
            Form::Name => {
                return self.null(term, wanted, setting).map_or_else(|| self.binder(term, wanted, setting), Ok);
            }
            Form::Top => return Ok(Pattern::Top(self.shape_id(term.span, wanted))),
            Form::Bottom => {
                self.mentions_bottom = true;
                return Ok(Pattern::Bottom(self.shape_id(term.span, wanted)));
            }
            Form::Infinity => (Pattern::Infinity(true), Type::Int),
            Form::Tuple(parts) => {
                let types: Vec<Type> = parts.iter().map(|_| self.types.fresh()).collect();
                self.agree(term.span, &Type::Tuple(types.clone()), wanted)?;
                let inner = Setting { descent: None, ..setting };
                return Ok(Pattern::Tuple(
                    parts.iter().zip(&types).map(|(part, ty)| self.pattern(part, ty, inner)).collect::<Checked<_>>()?,
                ));
            }
            Form::Interval(low, high) => {
                let bounds = [self.pattern(low, &Type::Int, setting)?, self.pattern(high, &Type::Int, setting)?];
                (Pattern::Interval(Box::new(bounds)), Type::Interval)
            }
            _ => return self.construct(term, wanted, setting),
        };
        self.agree(term.span, &found, wanted)?;
        Ok(pattern)
    }

    /// The pattern, if the term is `null` and may mean the expression. The word is not reserved: it is still an
    /// element's name where an element is wanted, and a name for anything in an equation that uses its value.
    fn null(&mut self, term: &Term, wanted: &Type, setting: Setting) -> Option<Pattern> {
        if term.span.of(self.text) != "null" {
            return None;
        }
        let is_in_head = setting.repeated == Repeated::Refused;
        let is_open = is_in_head && matches!(self.types.resolve(wanted), Some(Type::Open(_)));
        if let Some((element, ty)) = self.element("null") {
            if is_open {
                self.demands.push((term.span, Demand::OrExpr(ty), wanted.clone()));
                return Some(Pattern::NullOr(element));
            }
        } else if self.later_nulls > usize::from(!is_in_head) {
            return None;
        }
        let is_expr = is_open || self.types.resolve(wanted) == Some(Type::Expr);
        (is_expr && self.types.unify(wanted, &Type::Expr)).then_some(Pattern::Form(Construct::Null, Vec::new()))
    }

    fn binder(&mut self, term: &Term, wanted: &Type, setting: Setting) -> Checked<Pattern> {
        let name = unquoted(term.span, self.text);
        if let Some((element, ty)) = self.element(name) {
            self.agree(term.span, &ty, wanted)
                .map_err(|mistake| mistake.hint("an element's name cannot also name an argument"))?;
            return Ok(Pattern::Element(element));
        }
        // A misspelt element would match everything, and hide the equations after it.
        let elements = || self.orders.iter().flat_map(|order| order.names.iter().map(String::as_str));
        let is_slip =
            name.len() > 2 && elements().any(|element| element.len() > 2 && strsim::osa_distance(element, name) == 1);
        if is_slip || name != term.span.of(self.text) {
            return Err(Mistake::new(term.span, unknown("element", name, elements())));
        }
        match (self.local(name), setting.repeated) {
            (Some(_), Repeated::Refused) => {
                Err(Mistake::new(term.span, format!("{} stands twice in this equation's head", quoted(name)))
                    .hint("use two names, and `when a == b`"))
            }
            (Some(slot), Repeated::Compared) => {
                self.agree(term.span, &self.locals[slot].ty.clone(), wanted)?;
                Ok(Pattern::Same(slot))
            }
            (Some(_), Repeated::Hidden) | (None, _) => {
                self.locals.push(Local {
                    name: name.to_string(),
                    ty: wanted.clone(),
                    is_visible: true,
                    descent: setting.descent,
                    is_member: setting.is_member,
                });
                Ok(Pattern::Bind(self.locals.len() - 1))
            }
        }
    }

    /// A pattern for an expression or a block of the program.
    fn construct(&mut self, term: &Term, wanted: &Type, setting: Setting) -> Checked<Pattern> {
        let refusal = || {
            Mistake::new(term.span, format!("{} is no pattern", quoted(term.span.of(self.text))))
                .hint("match a name and test it, as in `f(S) when S == {} = …`")
        };
        let is_memory = |array: &Term| array.span.of(self.text) == "M";
        let (construct, parts): (Construct, Vec<&Term>) = match &term.form {
            Form::Tagged(tag, operand) => (Construct::Tagged(*tag), vec![operand]),
            Form::Binary(
                op @ (Operator::Arith(_) | Operator::Compare(_) | Operator::And | Operator::Or),
                _,
                left,
                right,
            ) => (Construct::Binary(*op), vec![left, right]),
            Form::Negative(operand) => (Construct::Negative, vec![operand]),
            Form::Not(operand) => (Construct::Not, vec![operand]),
            Form::Star(operand) => (Construct::Deref, vec![operand]),
            Form::Index(array, index) if is_memory(array) => (Construct::Load, vec![index]),
            Form::Index(array, index) => (Construct::Index, vec![array, index]),
            Form::Call(name, arguments) => match (name.of(self.text), arguments.len()) {
                ("rand", 2) => (Construct::Rand, arguments.iter().collect()),
                ("even", 1) => (Construct::Is(Predicate::Even), vec![&arguments[0]]),
                ("odd", 1) => (Construct::Is(Predicate::Odd), vec![&arguments[0]]),
                ("prime", 1) => (Construct::Is(Predicate::Prime), vec![&arguments[0]]),
                ("alloc", 1) => (Construct::Alloc, vec![&arguments[0]]),
                ("malloc" | "new", _) => return Err(refusal().hint("`alloc(_)` matches every allocation")),
                _ => return Err(refusal()),
            },
            Form::Skip => (Construct::Skip, Vec::new()),
            Form::Assign(target, value) => match &target.form {
                Form::Index(array, index) if is_memory(array) => (Construct::Store, vec![index, value]),
                Form::Index(array, index) => (Construct::StoreIndex, vec![array, index, value]),
                Form::Star(pointer) => (Construct::StoreThrough, vec![pointer, value]),
                Form::Tagged(Tag::Var, name) => (Construct::Assign, vec![name, value]),
                _ => (Construct::Assign, vec![target, value]),
            },
            _ => return Err(refusal()),
        };
        let (whole, first) = match construct {
            Construct::Tagged(Tag::Number) => (Type::Expr, Type::Int),
            Construct::Tagged(Tag::Var | Tag::Address) | Construct::Index => (Type::Expr, Type::Var),
            Construct::Binary(_)
            | Construct::Negative
            | Construct::Not
            | Construct::Rand
            | Construct::Is(_)
            | Construct::Load
            | Construct::Null
            | Construct::Alloc
            | Construct::Deref => (Type::Expr, Type::Expr),
            Construct::Tagged(Tag::Read) | Construct::Assign | Construct::StoreIndex => (Type::Block, Type::Var),
            Construct::Tagged(_) | Construct::Skip | Construct::Store | Construct::StoreThrough => {
                (Type::Block, Type::Expr)
            }
        };
        self.agree(term.span, &whole, wanted)?;
        let descent = setting.descent.map(|descent| Descent { is_proper: true, ..descent });
        let inner = Setting { descent, is_member: false, ..setting };
        let mut patterns = Vec::new();
        for part in parts {
            patterns.push(self.pattern(part, if patterns.is_empty() { &first } else { &Type::Expr }, inner)?);
        }
        Ok(Pattern::Form(construct, patterns))
    }
}
