//! `use lv`, and then `lv.entry` and `lv.exit`: the result of another analysis at the current block.
//!
//! The solver lies above this layer, so results are handed in. Two runs agree on a fact if they agree on its name.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::code::Used;
use super::lexer::{Tok, lex, unquoted};
use super::shape::Shape;
use super::tree::{Checked, Mistake, Sort};
use super::value::Value;
use super::world::{Statement, World};
use crate::base::text::quoted;
use crate::domain::datum::Datum;
use crate::domain::env::Env;
use crate::domain::interval::Interval;
use crate::domain::shown::Shown;
use crate::domain::spelling::squeezed;
use crate::flow::{Block, NodeId};
use crate::syntax::ast::Span;

/// The entry value of a statement, or with `true` its exit value, joined over all contexts.
pub type Fixpoint = Box<dyn Fn(NodeId, bool) -> Shown>;

/// Whether another file can read values of this lattice. An `order` is a type of its own file only.
fn is_readable(shape: &Shape) -> bool {
    match shape.unlifted() {
        Shape::Set { of, .. } => of.count(&Sort::Int) == 0,
        Shape::Map(values) => matches!(**values, Shape::Flat(Sort::Int) | Shape::Interval),
        Shape::Flat(_) | Shape::Order(_) | Shape::Interval | Shape::Lift(_) | Shape::Tuple(_) => false,
    }
}

/// Checks `use source as alias`, given the lattice of that analysis and the `use`s before it.
pub fn check(text: &str, source: Span, alias: Option<Span>, lattice: &Shape, earlier: &[Used]) -> Checked<Used> {
    let analysis = unquoted(source, text);
    if !is_readable(lattice) {
        let mistake = Mistake::new(source, format!("another file has no type for the values of {}", quoted(analysis)));
        return Err(mistake.hint("`use` reads sets without `int`, `map var to flat int` and `map var to interval`"));
    }
    let name = alias.map_or(analysis.trim_end_matches(".dfa"), |alias| alias.of(text));
    if !matches!(lex(name).as_deref(), Ok([(Tok::Name, _)])) {
        let mistake = Mistake::new(source, format!("{} cannot be a name in an equation", quoted(name)));
        return Err(mistake.hint(format!("write `use {} as other`", source.of(text))));
    }
    if earlier.iter().any(|used| used.alias == name) {
        return Err(Mistake::new(alias.unwrap_or(source), format!("{} is the name of an earlier `use`", quoted(name))));
    }
    Ok(Used { analysis: analysis.to_string(), alias: name.to_string(), lattice: lattice.clone() })
}

pub struct Results {
    /// One for each `use`.
    fixpoints: Vec<Fixpoint>,
    read: RefCell<FxHashMap<(usize, NodeId, bool), Value>>,
    /// The two ends of the edge on which each copy for a φ stands.
    edges: OnceCell<FxHashMap<NodeId, (NodeId, NodeId)>>,
}

impl Results {
    pub fn new(fixpoints: Vec<Fixpoint>) -> Self {
        Self { fixpoints, read: RefCell::default(), edges: OnceCell::new() }
    }

    /// That of the `nth` `use`. Where there is no block, as in `widen`, it is ⊤.
    pub fn value(&self, world: &World, used: &[Used], nth: usize, statement: &Statement, is_exit: bool) -> Value {
        let shape = used[nth].lattice.unlifted();
        let Some((node, is_exit)) = self.side(world, statement, is_exit) else { return shape.extreme(true, world) };
        let find = || translate(&self.fixpoints[nth](node, is_exit), shape, world, node);
        self.read.borrow_mut().entry((nth, node, is_exit)).or_insert_with(find).clone()
    }

    /// A binding and a copy for a φ stand on an edge, and so take their values from its two ends.
    fn side(&self, world: &World, statement: &Statement, is_exit: bool) -> Option<(NodeId, bool)> {
        let program = &world.program;
        let node = statement.node?;
        if program.phi_of(node).is_some() {
            let list = || {
                let edges = program.edges.iter().map(|edge| (edge.from, edge.to));
                edges.flat_map(|(from, to)| program.copies(from, to).map(move |copy| (copy, (from, to)))).collect()
            };
            let &(from, to) = self.edges.get_or_init(list).get(&node)?;
            return Some(if is_exit { (to, false) } else { (from, true) });
        }
        let callee = |site| &program.procedures[program.sites[site].callee];
        Some(match *program.block(node) {
            _ if !statement.is_binding => (node, is_exit),
            Block::Call(site) if is_exit => (callee(site).entry(), true),
            Block::Return(site) if !is_exit => (callee(site).exit(), false),
            Block::Return(_) => (node, true),
            _ => (node, false),
        })
    }
}

fn translate(shown: &Shown, shape: &Shape, world: &World, node: NodeId) -> Value {
    let scope = world.program.scope(node);
    let member = |sort: &Sort, name: &str| world.read_member(sort, &squeezed(name), scope);
    match (shape, shown) {
        // A name that is not found is one of `--live` that the program lacks.
        (Shape::Set { of, .. }, Shown::Set(facts)) => {
            let mut members = Vec::new();
            for fact in facts {
                if *of == Sort::Expr {
                    members.extend(world.expressions_named(&squeezed(fact.name()), scope).into_iter().map(Value::Expr));
                } else {
                    members.extend(member(of, fact.name()));
                }
            }
            let mut numbers: Vec<usize> = members.iter().map(|member| world.number(member)).collect();
            numbers.sort_unstable();
            Value::Set(numbers.into_iter().collect())
        }
        (Shape::Map(values), Shown::State(state)) => {
            let mut map = Env::filled(values.extreme(true, world), world.program.variables.len());
            for (name, datum) in &state.bindings {
                let value = match (datum, &**values) {
                    (Datum::Number(number), Shape::Interval) => Value::interval(Some(Interval::point(number.clone()))),
                    (Datum::Number(number), _) => Value::Number(number.clone()),
                    (Datum::Bounds(interval), _) => Value::interval(Some(interval.clone())),
                    _ => continue,
                };
                if let Some(Value::Var(variable)) = member(&Sort::Var, name) {
                    map.set(variable, value);
                }
            }
            Value::Map(map)
        }
        _ => shape.extreme(false, world),
    }
}
