//! Seidl's values of variables: `(e,x)` says that x holds what e gave when it was last evaluated.
//!
//! An assignment takes x out of every fact before it adds one, so each variable is in at most one, and the must
//! analysis is a flat lattice for each variable.

use std::cell::OnceCell;
use std::rc::Rc;

use super::bit_vector::FactId;
use super::subexpressions::Subexpressions;
use super::{Analysis, ByParts, JoinKind, Origin, Presented, binding};
use crate::base::error::Result;
use crate::base::index::{IndexVec, ids};
use crate::domain::bits::Bits;
use crate::domain::datum::Datum;
use crate::domain::env::{Env, States};
use crate::domain::fact::Fact;
use crate::domain::flat::Flat::{self, Known, Top};
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::domain::{Lift, Scalar};
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId};

type Held = Flat<FactId>;
type State = Option<Env<Held>>;

pub struct Values {
    program: Rc<Statements>,
    lattice: Lift<States<Held>>,
    expressions: Subexpressions,
    /// For each block, the number of each whole expression in it.
    numbers: IndexVec<NodeId, Vec<Option<FactId>>>,
    /// For each procedure, what a call of it may evaluate.
    evaluated: IndexVec<ProcId, OnceCell<Bits>>,
}

impl Values {
    fn fact(&self, (expression, variable): (FactId, VarId), scope: ProcId) -> Fact {
        Fact::pair(&self.expressions.name(expression, scope), self.program.name_in(variable, scope))
    }

    pub fn new(program: &Rc<Statements>) -> Result<Self> {
        // Only a whole expression is generated, and no condition is one, so short circuits make no difference here.
        let expressions = Subexpressions::new(program, true)?;
        let numbers =
            program.nodes.ids().map(|node| program.expressions(node).map(|expr| expressions.number(expr)).collect());
        Ok(Self {
            program: program.clone(),
            lattice: Lift(States::new(program.variables.len())),
            numbers: numbers.collect(),
            expressions,
            evaluated: program.procedures.map(|_| OnceCell::new()),
        })
    }

    /// What a variable holds after it gets the block's `nth` expression.
    fn held(&self, node: NodeId, nth: usize, expr: &Expr, env: &Env<Held>) -> Held {
        match expr {
            Expr::Var(variable) => env.get(*variable).clone(),
            _ => self.numbers[node][nth].map_or(Top, Known),
        }
    }

    fn forget(&self, mut env: Env<Held>, stale: impl Fn(FactId) -> bool) -> Env<Held> {
        for variable in self.program.variables.ids() {
            if matches!(env.get(variable), Known(fact) if stale(*fact)) {
                env.set(variable, Top);
            }
        }
        env
    }

    /// The expressions that a call may evaluate, in its callee or further in.
    fn evaluated_by(&self, site: SiteId) -> &Bits {
        let called = self.program.sites[site].callee;
        self.evaluated[called].get_or_init(|| {
            let procedures = self.program.called_from(called).into_iter();
            let nodes = procedures.flat_map(|procedure| &self.program.procedures[procedure].nodes);
            nodes.flat_map(|&node| self.expressions.evaluated[node].members()).collect()
        })
    }

    /// An expression over parameters means nothing in another activation.
    fn without_locals(&self, env: Env<Held>) -> Env<Held> {
        self.forget(env, |fact| self.expressions.scope(fact) != MAIN)
    }
}

impl Analysis for Values {
    type Lattice = Lift<States<Held>>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> State {
        None
    }

    fn extremal(&self) -> State {
        Some(Env::filled(Top, self.program.variables.len()))
    }

    fn transfer(&self, node: NodeId, state: &State) -> State {
        let mut env = state.clone()?;
        let evaluated = &self.expressions.evaluated[node];
        if !evaluated.is_empty() {
            env = self.forget(env, |fact| evaluated.contains(fact));
        }
        match self.program.block(node) {
            Block::Assign(target, value) => env.set(*target, self.held(node, 0, value, &env)),
            Block::Choose(..)
            | Block::Read(_)
            | Block::StoreIndex(..)
            | Block::StoreThrough(..)
            | Block::External(_)
            | Block::Return(_) => {
                binding::write(&self.program, node, &mut env, &Top, Held::join);
            }
            Block::Store(..)
            | Block::Print(_)
            | Block::Use(_)
            | Block::Assume(_)
            | Block::Assert(_)
            | Block::Test(_)
            | Block::Call(_) => {}
            Block::Skip | Block::Phi(_) | Block::Stop | Block::Break | Block::Continue | Block::Entry | Block::Exit => {
            }
            Block::Goto | Block::Ret(_) => {}
        }
        Some(env)
    }

    fn enter(&self, site: SiteId, caller: &State) -> State {
        let env = caller.as_ref()?;
        let call = &self.program.sites[site];
        let arguments =
            call.arguments.iter().enumerate().map(|(nth, argument)| self.held(call.call, nth, argument, env));
        Some(self.without_locals(binding::enter(&self.program, site, env, arguments.collect(), &Top, |_| Top)))
    }

    fn leave(&self, site: SiteId, caller: &State, callee: &State) -> State {
        let evaluated = self.evaluated_by(site);
        let caller = self.forget(caller.clone()?, |fact| evaluated.contains(fact));
        Some(binding::leave(&self.program, site, &caller, &self.without_locals(callee.clone()?), &Top))
    }
}

impl ByParts for Values {
    type Part = (FactId, VarId);

    fn part(&self, name: &str, scope: ProcId) -> Option<Self::Part> {
        let (expr, variable) = name.strip_prefix('(')?.strip_suffix(')')?.rsplit_once(',')?;
        let mut visible =
            ids(self.expressions.count()).filter(|&fact| [MAIN, scope].contains(&self.expressions.scope(fact)));
        let fact = visible.find(|&fact| squeezed(&self.expressions.name(fact, scope)) == expr)?;
        Some((fact, binding::named(&self.program, variable, scope)?))
    }

    fn part_name(&self, pair: &Self::Part, scope: ProcId) -> String {
        self.fact(*pair, scope).into_name()
    }

    fn part_value(&self, state: &State, (fact, variable): &Self::Part) -> Datum {
        state.as_ref().map_or(Datum::Bottom, |env| Datum::Member(*env.get(*variable) == Known(*fact)))
    }

    fn assemble(&self, parts: &[(Self::Part, Datum)]) -> Result<State, usize> {
        let mut env = Env::filled(Top, self.program.variables.len());
        for (index, ((fact, variable), _)) in parts.iter().enumerate() {
            if !Known(*fact).leq(env.get(*variable)) {
                return Err(index);
            }
            env.set(*variable, Known(*fact));
        }
        Ok(Some(env))
    }

    fn decides(&self, node: NodeId, (fact, variable): &Self::Part) -> bool {
        binding::assigns(&self.program, node, *variable) || self.expressions.evaluated[node].contains(*fact)
    }

    fn origin(&self, site: SiteId, leaving: bool, (fact, variable): &Self::Part) -> Origin<Self::Part> {
        match binding::origin(&self.program, site, leaving, *variable) {
            Origin::Source(_) if self.expressions.scope(*fact) != MAIN => Origin::Binding,
            Origin::Caller(_) if self.evaluated_by(site).contains(*fact) => Origin::Binding,
            origin => origin.map(|variable| (*fact, variable)),
        }
    }
}

impl Presented for Values {
    fn kind(&self) -> ValueKind {
        ValueKind::Facts
    }

    fn show(&self, state: &State, scope: ProcId) -> Shown {
        let Some(env) = state else { return Shown::Unreachable };
        let pair = |variable: VarId| if let Known(fact) = env.get(variable) { Some((*fact, variable)) } else { None };
        let mut pairs: Vec<_> = self.program.visible(scope).filter_map(pair).collect();
        pairs.sort_by_key(|&(fact, _)| fact);
        Shown::Set(pairs.into_iter().map(|pair| self.fact(pair, scope)).collect())
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        let scope = self.program.nodes[node].scope;
        let name = |variable: VarId| self.program.name_in(variable, scope);
        let evaluated = self.expressions.evaluated[node].ids().into_iter();
        let mut killed: Vec<_> = evaluated.map(|fact| Fact::pair(&self.expressions.name(fact, scope), "_")).collect();
        let assigned = binding::overwritten(&self.program, node).iter().chain(self.program.weak_targets(node));
        killed.extend(assigned.map(|&target| Fact::pair("_", name(target))));
        if killed.is_empty() {
            return None;
        }
        let kept = format!("{argument} ∖ {}", Shown::Set(killed).text());
        match (self.program.block(node), self.numbers[node].first()) {
            (Block::Assign(to, Expr::Var(from)), _) => {
                Some(format!("({kept}) ∪ {{(e,{}) | (e,{}) ∈ {argument}}}", name(*to), name(*from)))
            }
            (Block::Assign(to, _), Some(&Some(fact))) => {
                Some(format!("({kept}) ∪ {{{}}}", self.part_name(&(fact, *to), scope)))
            }
            _ => Some(kept),
        }
    }

    fn poset(&self, scope: ProcId, part: Option<&Self::Part>, path: &[State]) -> Poset {
        let variable = part.map(|&(_, variable)| variable).or_else(|| self.program.visible(scope).next());
        let path: Vec<_> = path.iter().map(|state| Some(state.as_ref()?.get(variable?).clone())).collect();
        let facts = ids(self.expressions.count()).take(4).map(Known);
        let name = |held: &Held| match (held, variable) {
            (Known(fact), Some(variable)) => squeezed(&self.part_name(&(*fact, variable), scope)),
            _ => "∅".to_string(),
        };
        let caption =
            "What one variable holds: the value of one expression, or of none; ⊥ stands for the full set".to_string();
        Poset::lifted(caption, facts.chain([Top]), &path, Held::leq, name)
    }

    fn join_kind(&self) -> JoinKind {
        JoinKind::Intersection
    }
}
