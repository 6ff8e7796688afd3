//! A user's values as text, and back from what people type.

use super::shape::Shape;
use super::tree::Sort;
use super::value::{ExprId, Value};
use super::world::World;
use crate::base::int::Int;
use crate::base::text::join;
use crate::domain::Numeric;
use crate::domain::interval::Interval;
use crate::domain::spelling::{plain, squeezed};
use crate::flow::{Label, ProcId, VarId};

/// The items of `(a,b)` or `{a,b}`.
fn items(text: &str, open: char, close: char) -> Option<Vec<&str>> {
    let inside = text.strip_prefix(open)?.strip_suffix(close)?;
    let mut items = Vec::new();
    let mut depth = 0;
    let mut start = 0;
    for (at, c) in inside.char_indices() {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ',' if depth == 0 => {
                items.push(&inside[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    if !inside.is_empty() {
        items.push(&inside[start..]);
    }
    Some(items)
}

impl World {
    fn variable_named(&self, text: &str, scope: ProcId) -> Option<VarId> {
        let mut names = self.names.borrow_mut();
        let known = &mut names.entry(scope).or_default().variables;
        if known.is_empty() {
            for variable in self.program.visible(scope) {
                known.entry(squeezed(&self.program.name_in(variable, scope))).or_insert(variable);
            }
        }
        known.get(text).copied()
    }

    /// There are several if a `*p` may read different variables in different places.
    pub fn expressions_named(&self, text: &str, scope: ProcId) -> Vec<ExprId> {
        // This numbers the program's expressions, if nothing has yet.
        self.all_expressions();
        let mut names = self.names.borrow_mut();
        let known = names.entry(scope).or_default();
        for id in std::mem::replace(&mut known.next, self.expressions_seen())..known.next {
            if self.are_visible(&self.mentions(&Value::Expr(id)), scope) {
                known.expressions.entry(squeezed(&self.name(&Value::Expr(id), scope))).or_default().push(id);
            }
        }
        known.expressions.get(text).cloned().unwrap_or_default()
    }

    /// Reads a squeezed member of a set.
    pub fn read_member(&self, sort: &Sort, text: &str, scope: ProcId) -> Option<Value> {
        match sort {
            Sort::Var => self.variable_named(text, scope).map(Value::Var),
            Sort::Label if text == "?" => Some(Value::Label(None)),
            Sort::Label => self.program.labelled(&Label::parse(text).ok()?).map(|node| Value::Label(Some(node))),
            Sort::Int => Int::parse(text).map(Value::Number),
            Sort::Expr => self.expressions_named(text, scope).first().copied().map(Value::Expr),
            Sort::Tuple(sorts) => {
                let items = items(text, '(', ')').filter(|items| items.len() == sorts.len())?;
                sorts
                    .iter()
                    .zip(items)
                    .map(|(sort, item)| self.read_member(sort, item, scope))
                    .collect::<Option<_>>()
                    .map(Value::tuple)
            }
        }
    }
}

impl Shape {
    /// A value that has no map in it, in the plain spelling of JSON.
    pub fn write(&self, value: &Value, world: &World, scope: ProcId) -> String {
        match (self.unlifted(), value) {
            (Self::Order(order), Value::Element(element)) => order.names[usize::from(*element)].clone(),
            (Self::Tuple(parts), Value::Tuple(values)) => format!(
                "({})",
                join(parts.iter().zip(values.iter()).map(|(part, value)| part.write(value, world, scope)), ",")
            ),
            _ => world.name(value, scope),
        }
    }

    /// Reads a squeezed value that has no map in it. ⊥ is not among them.
    pub fn read(&self, text: &str, world: &World, scope: ProcId) -> Option<Value> {
        let found = match self.unlifted() {
            Self::Order(order) => {
                let named = |is_it: &dyn Fn(&str) -> bool| order.names.iter().position(|name| is_it(name));
                named(&|name| squeezed(name) == text)
                    .or_else(|| named(&|name| plain(name) == plain(text)))
                    .map(|index| Value::Element(index as u8))
            }
            Self::Flat(sort) => world.read_member(sort, text, scope),
            Self::Interval => Interval::parse(&plain(text)).map(|interval| Value::interval(Some(interval))),
            Self::Set { of, .. } => {
                let members = if text == "∅" { Some(Vec::new()) } else { items(text, '{', '}') };
                let number = |item: &str| Some(world.number(&world.read_member(of, item, scope)?));
                members.and_then(|members| members.into_iter().map(number).collect()).map(Value::Set)
            }
            Self::Tuple(parts) => {
                let items = items(text, '(', ')').filter(|items| items.len() == parts.len());
                items
                    .and_then(|items| {
                        parts.iter().zip(items).map(|(part, item)| part.read(item, world, scope)).collect()
                    })
                    .map(Value::tuple)
            }
            Self::Map(_) | Self::Lift(_) => None,
        };
        found.or_else(|| (plain(text) == "top").then(|| self.extreme(true, world)))
    }
}
