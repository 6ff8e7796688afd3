//! How a user's analysis presents itself.
//!
//! A set is shown as its facts, and a map as its variables. Any other lattice is shown as a state too: one entry for
//! each component of a tuple, and for each variable of a map inside it.

use std::ops::Range;

use super::analysis::UserAnalysis;
use super::code::Role;
use super::shape::Shape;
use super::value::Value;
use super::world::Statement;
use crate::analysis::bit_vector::kill_gen_formula;
use crate::analysis::{
    Analysis, ByParts, Classical, Conclusion, Conditions, JoinKind, KillGen, Origin, Presented, Subject, UserRules,
    binding, live,
};
use crate::base::error::Error;
use crate::base::index::Idx;
use crate::base::int::Int;
use crate::domain::bits::Bits;
use crate::domain::datum::{Custom, Datum};
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::flow::{Expr, MAIN, NodeId, ProcId, SiteId, VarId};

/// A lattice with more elements than this is drawn only in part.
const DRAWN: usize = 16;

#[derive(Clone, PartialEq)]
pub enum Part {
    /// A member of the set, by its number.
    Fact(usize),
    /// The way through the tuples, and then the variable if that leads to a map.
    Entry(Vec<usize>, Option<VarId>),
}

/// The lattice that a way through tuples leads to.
fn follow<'a>(mut shape: &'a Shape, way: &[usize]) -> &'a Shape {
    for &index in way {
        if let Shape::Tuple(parts) = shape.unlifted() {
            shape = &parts[index];
        }
    }
    shape
}

fn replace(whole: &Value, way: &[usize], variable: Option<VarId>, value: Value) -> Value {
    match (whole, way.split_first(), variable) {
        (Value::Tuple(parts), Some((&index, rest)), _) => {
            let mut parts = parts.to_vec();
            parts[index] = replace(&parts[index], rest, variable, value);
            Value::tuple(parts)
        }
        (Value::Map(map), _, Some(variable)) => {
            let mut map = map.clone();
            map.set(variable, value);
            Value::Map(map)
        }
        _ => value,
    }
}

impl UserAnalysis {
    /// The parts of a state, in the order in which they are shown.
    fn entries(&self, way: Vec<usize>, scope: ProcId) -> Vec<Part> {
        match follow(self.shape(), &way).unlifted() {
            Shape::Tuple(parts) => {
                (0..parts.len()).flat_map(|index| self.entries([&way[..], &[index]].concat(), scope)).collect()
            }
            Shape::Map(_) => {
                self.world().program.visible(scope).map(|variable| Part::Entry(way.clone(), Some(variable))).collect()
            }
            _ => vec![Part::Entry(way, None)],
        }
    }

    fn shape_at(&self, way: &[usize]) -> &Shape {
        let shape = follow(self.shape(), way);
        shape.values().unwrap_or(shape)
    }

    fn value_at<'a>(whole: &'a Value, way: &[usize], variable: Option<VarId>) -> &'a Value {
        let value = way.iter().fold(whole, |value, &index| value.part(index));
        variable.map_or(value, |variable| value.at(variable))
    }

    fn datum(&self, shape: &Shape, value: &Value, scope: ProcId) -> Datum {
        match value {
            Value::Bottom => Datum::Bottom,
            Value::Top => Datum::Top,
            Value::Number(number) => Datum::Number(number.clone()),
            Value::Interval(interval) => Datum::Bounds((**interval).clone()),
            _ => {
                let text = shape.write(value, self.world(), scope);
                let is_top = shape.is_top(value, self.world());
                if is_top && text == "top" { Datum::Top } else { Datum::Custom(Custom { text, is_top }) }
            }
        }
    }

    /// The subsets of a few facts: the chosen one and those that the path changes first.
    fn poset_of_facts(&self, scope: ProcId, part: Option<&Part>, path: &[Value]) -> Poset {
        let (world, Shape::Set { must, of }) = (self.world(), self.shape().unlifted()) else { return Poset::default() };
        let mut candidates = Vec::new();
        if let Some(Part::Fact(fact)) = part {
            candidates.push(*fact);
        }
        for pair in path.windows(2) {
            let [old, new] = [&pair[0], &pair[1]].map(Value::members);
            candidates.extend(old.union(&new).minus(&old.intersection(&new)).members());
        }
        candidates.extend(
            world
                .all(of)
                .iter()
                .filter(|member| world.are_visible(&world.mentions(member), scope))
                .take(4)
                .map(|member| world.number(member)),
        );
        let mut facts = Vec::new();
        for fact in candidates {
            if facts.len() < 3 && !facts.contains(&fact) {
                facts.push(fact);
            }
        }
        let subset =
            |mask: usize| (0..facts.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| facts[bit]).collect::<Bits>();
        let mut elements: Vec<Value> = (0..1 << facts.len()).map(|mask| Value::Set(subset(mask))).collect();
        if self.is_strict() {
            elements.push(Value::Bottom);
        }
        let cut = |value: &Value| {
            if let Value::Set(members) = value {
                Value::Set(members.intersection(&subset(usize::MAX)))
            } else {
                value.clone()
            }
        };
        let order = if *must { "⊑ is ⊇, ⊔ is ∩, ⊥ is the full set" } else { "⊑ is ⊆, ⊔ is ∪" };
        let piece = if world.count(of) == Some(facts.len()) {
            String::new()
        } else {
            format!("; drawn for {} of them", facts.len())
        };
        let name = |value: &Value| squeezed(&self.show(value, scope).text());
        Poset::new(
            format!("Sets of facts: {order}{piece}"),
            elements,
            &path.iter().map(cut).collect::<Vec<_>>(),
            |a, b| self.shape().leq(a, b),
            name,
        )
    }
}

impl ByParts for UserAnalysis {
    type Part = Part;

    fn part(&self, name: &str, scope: ProcId) -> Option<Part> {
        if let (Shape::Set { of, .. }, ValueKind::Facts) = (self.shape().unlifted(), self.kind()) {
            return self.world().read_member(of, name, scope).map(|member| Part::Fact(self.world().number(&member)));
        }
        self.entries(Vec::new(), scope).into_iter().find(|part| squeezed(&self.part_name(part, scope)) == name)
    }

    /// `x` in a map, `value` in a lattice of one piece, and `part2` or `x.2` in a tuple.
    fn part_name(&self, part: &Part, scope: ProcId) -> String {
        let (way, variable) = match part {
            Part::Fact(fact) => return self.world().name(&self.world().member(*fact), scope),
            Part::Entry(way, variable) => {
                (way.iter().map(|index| (index + 1).to_string()).collect::<Vec<_>>().join("."), variable)
            }
        };
        match (variable.map(|variable| self.world().program.name_in(variable, scope)), way.is_empty()) {
            (Some(name), true) => name,
            (Some(name), false) => format!("{name}.{way}"),
            (None, true) => "value".to_string(),
            (None, false) => format!("part{way}"),
        }
    }

    fn part_value(&self, value: &Value, part: &Part) -> Datum {
        match part {
            _ if *value == Value::Bottom => Datum::Bottom,
            Part::Fact(fact) => Datum::Member(matches!(value, Value::Set(members) if members.contains(*fact))),
            Part::Entry(way, variable) => {
                let scope = variable.map_or(MAIN, |variable| self.world().program.variables[variable].scope);
                self.datum(self.shape_at(way), Self::value_at(value, way, *variable), scope)
            }
        }
    }

    fn read_part(&self, part: &Part, typed: &str, scope: ProcId) -> Option<Datum> {
        let Part::Entry(way, _) = part else { return None };
        let shape = self.shape_at(way);
        Some(self.datum(shape, &shape.read(&squeezed(typed), self.world(), scope)?, scope))
    }

    fn assemble(&self, parts: &[(Part, Datum)]) -> Result<Value, usize> {
        let mut whole = if self.kind() == ValueKind::Facts { Value::Set(Bits::default()) } else { self.top().clone() };
        for (index, (part, datum)) in parts.iter().enumerate() {
            let (way, variable) = match part {
                Part::Fact(fact) => {
                    whole = Value::Set(whole.members().union(&Bits::only(*fact)));
                    continue;
                }
                Part::Entry(way, variable) => (way, *variable),
            };
            let value = match (datum, self.shape_at(way).unlifted()) {
                (Datum::Top, shape) => shape.extreme(true, self.world()),
                (Datum::Number(number), Shape::Flat(_)) => Value::Number(number.clone()),
                (Datum::Bounds(interval), Shape::Interval) => Value::interval(Some(interval.clone())),
                // Only names mean the same in another run, whose sets number their members differently.
                (Datum::Custom(custom), shape) => shape
                    .read(
                        &squeezed(&custom.text),
                        self.world(),
                        variable.map_or(MAIN, |variable| self.world().program.variables[variable].scope),
                    )
                    .ok_or(index)?,
                _ => return Err(index),
            };
            whole = replace(&whole, way, variable, value);
        }
        Ok(whole)
    }

    fn decides(&self, node: NodeId, part: &Part) -> bool {
        match part {
            Part::Fact(fact) if self.has_kill_gen() => {
                let KillGen { kill, generate } = self.sets_of(self.world().statement(node));
                kill.contains(*fact) || generate.contains(*fact)
            }
            Part::Fact(fact) => self
                .world()
                .mentions(&self.world().member(*fact))
                .iter()
                .any(|variable| self.world().statement(node).defs.contains(variable.index())),
            Part::Entry(_, variable) => {
                variable.is_some_and(|variable| binding::assigns(&self.world().program, node, variable))
            }
        }
    }

    fn origin(&self, site: SiteId, leaving: bool, part: &Part) -> Origin<Part> {
        let world = self.world();
        let call = &self.world().program.sites[site];
        let variables = match part {
            Part::Entry(way, Some(variable)) => {
                return binding::origin(&world.program, site, leaving, *variable)
                    .map(|variable| Part::Entry(way.clone(), Some(variable)));
            }
            Part::Entry(_, None) => Vec::new(),
            Part::Fact(fact) => world.mentions(&world.member(*fact)),
        };
        if variables.iter().any(|variable| call.targets.contains(variable)) {
            Origin::Binding
        } else if world.are_global(&variables) {
            Origin::Source(part.clone())
        } else if leaving {
            Origin::Caller(part.clone())
        } else {
            Origin::Binding
        }
    }
}

impl Presented for UserAnalysis {
    fn kind(&self) -> ValueKind {
        let has_facts = matches!(self.shape().unlifted(), Shape::Set { of, .. } if self.world().count(of).is_some());
        if has_facts { ValueKind::Facts } else { ValueKind::States }
    }

    fn show(&self, value: &Value, scope: ProcId) -> Shown {
        match (value, self.kind()) {
            (Value::Bottom, _) => Shown::Unreachable,
            (Value::Set(members), ValueKind::Facts) => self.world().shown(members, scope),
            _ => {
                let entry = |part: Part| match &part {
                    Part::Entry(way, variable) => (
                        self.part_name(&part, scope),
                        self.datum(self.shape_at(way), Self::value_at(value, way, *variable), scope),
                    ),
                    Part::Fact(_) => (self.part_name(&part, scope), self.part_value(value, &part)),
                };
                Shown::state(self.entries(Vec::new(), scope).into_iter().map(entry).collect())
            }
        }
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        let Some(sets) = self.kill_gen(&[node]) else { return self.written_transfer(node, argument) };
        kill_gen_formula(
            argument,
            sets.map(|set| self.world().shown(&set.members(), self.world().program.nodes[node].scope)),
        )
    }

    fn poset(&self, scope: ProcId, part: Option<&Part>, path: &[Value]) -> Poset {
        if self.kind() == ValueKind::Facts {
            return self.poset_of_facts(scope, part, path);
        }
        let part = part
            .cloned()
            .or_else(|| self.entries(Vec::new(), scope).into_iter().next())
            .unwrap_or(Part::Entry(Vec::new(), None));
        let Part::Entry(way, variable) = &part else { return Poset::default() };
        let shape = self.shape_at(way);
        let mut path: Vec<Value> = path.iter().map(|value| Self::value_at(value, way, *variable).clone()).collect();
        path.dedup();
        path.drain(..path.len().saturating_sub(DRAWN / 2));
        let (mut elements, is_all) = shape
            .elements(self.world(), DRAWN)
            .filter(|(all, _)| all.len() <= 2 * DRAWN)
            .unwrap_or_else(|| (vec![shape.extreme(true, self.world())], false));
        elements.insert(0, Value::Bottom);
        let caption =
            format!("The values of {}{}", self.part_name(&part, scope), if is_all { "" } else { ": a few of them" });
        Poset::new(caption, elements, &path, |a, b| shape.leq(a, b), |value| self.datum(shape, value, scope).pretty())
    }

    fn join_kind(&self) -> JoinKind {
        match self.shape().unlifted() {
            Shape::Set { must: true, .. } => JoinKind::Intersection,
            Shape::Set { must: false, .. } => JoinKind::Union,
            _ => JoinKind::General,
        }
    }

    fn notices(&self) -> Vec<String> {
        self.rules().warnings.iter().map(Error::summary).collect()
    }

    fn conditions(&self) -> Option<&dyn Conditions<Value>> {
        Some(self)
    }

    fn classical(&self) -> Option<&dyn Classical<Value>> {
        Some(self)
    }

    fn user_rules(&self) -> Option<&dyn UserRules<Value>> {
        Some(self)
    }
}

impl Conditions<Value> for UserAnalysis {
    fn allows(&self, value: &Value, condition: &Expr) -> Option<bool> {
        (self.rules().has(Role::Filter) && self.is_strict())
            .then(|| self.split(&Statement::default(), condition, value)[1] != Value::Bottom)
    }

    fn admits(&self, value: &Value, variable: VarId, number: &Int) -> Option<bool> {
        if !self.rules().has(Role::Means) {
            return None;
        }
        let nowhere = Statement::default();
        let arguments = [value.at(variable).clone(), Value::Number(number.clone())];
        Some(
            *value != Value::Bottom
                && self
                    .call(&nowhere, Role::Means, &arguments)
                    .is_none_or(|(verdict, _)| verdict == Value::Truth(true)),
        )
    }
}

impl Classical<Value> for UserAnalysis {
    fn kill_gen(&self, statements: &[NodeId]) -> Option<KillGen<Value>> {
        if !self.has_kill_gen() {
            return None;
        }
        let mut killed = Bits::default();
        let mut generated = Bits::default();
        for &node in statements {
            let KillGen { kill, generate } = self.sets_of(self.world().statement(node));
            killed = killed.union(&kill);
            generated = generated.replace(&kill, &generate);
        }
        Some(KillGen { kill: killed, generate: generated }.map(Value::Set))
    }

    fn conclude(&self, kind: Conclusion, node: NodeId, value: &Value) -> Option<Vec<Subject>> {
        let is_live = |variable: VarId| {
            let verdict = self.call(self.world().statement(node), Role::Dead, &[Value::Var(variable), value.clone()]);
            *value == Value::Bottom || verdict.is_none_or(|(verdict, _)| verdict != Value::Truth(true))
        };
        (kind == Conclusion::Dead && self.rules().has(Role::Dead))
            .then(|| live::dead_assignment(&self.world().program, node, is_live))
    }
}

impl UserRules<Value> for UserAnalysis {
    fn matched_rules(&self, node: NodeId, value: &Value) -> Vec<(Range<usize>, String)> {
        let statement = self.world().statement(node);
        let text = &self.rules().text;
        let rules = if self.has_kill_gen() {
            [Role::Kill, Role::Gen]
                .into_iter()
                .filter_map(|role| Some(self.call(statement, role, &[Value::Block])?.1))
                .collect()
        } else {
            Vec::from_iter(self.apply(statement, value).1)
        };
        let line = |at: usize| text[..at].matches('\n').count() + 1;
        rules
            .into_iter()
            .map(|rule| {
                (rule.span.start..rule.span.end, format!("{} on line {}", rule.head.of(text), line(rule.span.start)))
            })
            .collect()
    }

    fn elements(&self, most: usize) -> Option<(Vec<Value>, bool)> {
        let (mut all, is_all) = self.shape().elements(self.world(), most)?;
        if self.is_strict() {
            all.push(Value::Bottom);
        }
        Some((all, is_all))
    }

    fn numbers(&self) -> Vec<Int> {
        self.rules().numbers()
    }
}
