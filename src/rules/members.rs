//! What the `{…}`s of a file put into sets. A member ⊤ and the height of a set of expressions depend on it.

use super::check::Checker;
use super::code::SetId;
use super::tree::{Form, Sort, Term};
use super::types::Type;
use super::value::Value;
use super::world::World;
use crate::domain::bits::Bits;

/// The most different things in all sets together.
pub const MAX_MEMBERS: usize = 2_000_000;

impl Checker<'_> {
    pub fn set_id(&mut self, of: &Type) -> SetId {
        self.members.types.push(of.clone());
        self.members.types.len() - 1
    }

    /// To be called after `member` was checked, while its names are in sight.
    pub fn note_member(&mut self, member: &Term, ty: &Type) {
        match (&member.form, self.types.resolve(ty)) {
            (Form::Tuple(parts), Some(Type::Tuple(types))) => {
                for (part, ty) in parts.iter().zip(&types) {
                    self.note_member(part, ty);
                }
            }
            (Form::Name, _)
                if self.local(member.span.of(self.text)).is_some_and(|slot| self.locals[slot].is_member) => {}
            _ => self.members.made.push(ty.clone()),
        }
    }

    pub fn member_sorts(&self) -> Vec<Option<Sort>> {
        self.members.types.iter().map(|ty| self.types.resolve(ty)?.sort()).collect()
    }

    pub fn collects_any_expression(&self) -> bool {
        let mut sorts = self.members.made.iter().filter_map(|ty| self.types.resolve(ty)?.sort());
        sorts.any(|sort| sort.count(&Sort::Expr) > 0)
    }
}

/// The members of a `{…}` that is being evaluated.
#[derive(Default)]
pub struct Found {
    numbers: Vec<usize>,
    has_top: bool,
}

impl Found {
    /// ⊥ stands for no value and ⊤ for any, so neither is a member itself.
    pub fn add(&mut self, member: &Value, world: &World) {
        match member {
            Value::Bottom => {}
            Value::Top => self.has_top = true,
            _ => self.numbers.push(world.number(member)),
        }
    }

    pub fn into_set(mut self, sort: Option<&Sort>, world: &World) -> Value {
        self.numbers.sort_unstable();
        let members: Bits = self.numbers.into_iter().collect();
        if !self.has_top {
            return Value::Set(members);
        }
        match sort.filter(|sort| world.count(sort).is_some_and(|count| count <= MAX_MEMBERS)) {
            Some(sort) => Value::Set(members.union(&world.full_set(sort))),
            None => Value::Top,
        }
    }
}
