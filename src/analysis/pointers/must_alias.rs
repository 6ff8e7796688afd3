//! Must aliases: the pairs of pointers that hold the same address on every path.
//!
//! A fact equates two *terms*, each a variable or an address `&x`. `p := q` first removes all that is known of p, and
//! then equates p with q and with all that equals q. Paths are joined by intersection.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::analysis::{Analysis, binding};
use crate::base::error::Error;
use crate::base::text::grouped;
use crate::domain::{Lattice, Lift};
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId};

/// Each label may have a set of its own, so this bounds the largest set times the number of labels.
const MAX_EQUALITIES: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Variable(VarId),
    Address(VarId),
}

/// With the smaller term of each pair first.
pub type Equalities = Rc<BTreeSet<(Term, Term)>>;

pub struct Intersections {
    terms: usize,
}

impl Lattice for Intersections {
    type Element = Equalities;

    fn leq(&self, a: &Equalities, b: &Equalities) -> bool {
        b.is_subset(a)
    }

    fn join(&self, a: &Equalities, b: &Equalities) -> Equalities {
        Rc::new(&**a & &**b)
    }

    fn height(&self) -> Option<usize> {
        Some(self.terms)
    }
}

pub struct MustAlias {
    program: Rc<Statements>,
    lattice: Lift<Intersections>,
}

/// The terms that equal `term`, itself among them.
fn class(known: &Equalities, term: Term) -> Vec<Term> {
    let others = known.iter().filter(|&&(a, b)| a == term || b == term).map(|&(a, b)| if a == term { b } else { a });
    others.chain([term]).collect()
}

impl MustAlias {
    pub fn new(program: &Rc<Statements>) -> Self {
        Self { program: program.clone(), lattice: Lift(Intersections { terms: 2 * program.variables.len() }) }
    }

    /// The terms that `expr` surely equals.
    fn equals(&self, expr: &Expr, known: &Equalities) -> Vec<Term> {
        match expr {
            Expr::Var(variable) => class(known, Term::Variable(*variable)),
            Expr::Address(variable) => class(known, Term::Address(*variable)),
            Expr::Deref(_, load) => {
                let to = self.program.pointees(*load);
                match to.variables[..] {
                    [only] if !to.elsewhere && !self.program.variables[only].is_array() => {
                        class(known, Term::Variable(only))
                    }
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }

    fn is_global(&self, (Term::Variable(variable) | Term::Address(variable)): Term) -> bool {
        self.program.variables[variable].scope == MAIN
    }

    fn keep(known: &Equalities, is_kept: impl Fn(Term) -> bool) -> BTreeSet<(Term, Term)> {
        known.iter().copied().filter(|&(a, b)| is_kept(a) && is_kept(b)).collect()
    }

    /// Gives each variable the value that equals its terms, of which those that are `kept` still mean the same.
    fn bind(
        mut known: BTreeSet<(Term, Term)>,
        bindings: &[(VarId, Vec<Term>)],
        is_kept: impl Fn(Term) -> bool,
    ) -> Equalities {
        let is_bound = |term: Term| bindings.iter().any(|(variable, _)| term == Term::Variable(*variable));
        known.retain(|&(a, b)| !is_bound(a) && !is_bound(b));
        for (index, (variable, terms)) in bindings.iter().enumerate() {
            // Of two bindings of one variable, the later one counts.
            let later = &bindings[index + 1..];
            if later.iter().any(|(other, _)| other == variable) {
                continue;
            }
            let is_last = |at: usize| later[at + 1..].iter().all(|(other, _)| *other != later[at].0);
            let twins =
                (0..later.len()).filter(|&at| is_last(at) && later[at].1.iter().any(|term| terms.contains(term)));
            let old = terms.iter().copied().filter(|&term| is_kept(term) && !is_bound(term));
            for term in old.chain(twins.map(|at| Term::Variable(later[at].0))) {
                known.insert((term.min(Term::Variable(*variable)), term.max(Term::Variable(*variable))));
            }
        }
        Rc::new(known)
    }
}

impl Analysis for MustAlias {
    type Lattice = Lift<Intersections>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> Option<Equalities> {
        None
    }

    fn weight(&self, value: &Option<Equalities>) -> usize {
        1 + value.as_ref().map_or(0, |known| known.len() / 4)
    }

    fn refusal(&self, value: &Option<Equalities>) -> Option<Error> {
        let is_too_large = value.as_ref()?.len().saturating_mul(self.program.nodes.len()) > MAX_EQUALITIES;
        let message = || format!("the must aliases pass the limit of {} equalities × labels", grouped(MAX_EQUALITIES));
        is_too_large.then(|| Error::new(message()).in_file(&self.program.source.name))
    }

    fn extremal(&self) -> Option<Equalities> {
        Some(Rc::default())
    }

    fn transfer(&self, node: NodeId, state: &Option<Equalities>) -> Option<Equalities> {
        let known = state.as_ref()?;
        let strong = binding::overwritten(&self.program, node);
        let weak = self.program.weak_targets(node);
        if strong.is_empty() && weak.is_empty() {
            return state.clone();
        }
        let terms = match self.program.block(node) {
            Block::Assign(_, value) | Block::StoreThrough(_, value) => self.equals(value, known),
            _ => Vec::new(),
        };
        let bindings: Vec<_> = strong.iter().map(|&variable| (variable, terms.clone())).collect();
        let is_kept = |term: Term| !matches!(term, Term::Variable(variable) if weak.contains(&variable));
        Some(Self::bind(Self::keep(known, is_kept), &bindings, is_kept))
    }

    fn enter(&self, site: SiteId, caller: &Option<Equalities>) -> Option<Equalities> {
        let known = caller.as_ref()?;
        let site = &self.program.sites[site];
        let values = site.arguments.iter().map(|argument| self.equals(argument, known));
        let bindings: Vec<_> = self.program.procedures[site.callee].values.iter().copied().zip(values).collect();
        let is_kept = |term: Term| self.is_global(term);
        Some(Self::bind(Self::keep(known, is_kept), &bindings, is_kept))
    }

    fn leave(&self, site: SiteId, caller: &Option<Equalities>, callee: &Option<Equalities>) -> Option<Equalities> {
        let caller = caller.as_ref()?;
        let callee = callee.as_ref()?;
        let site = &self.program.sites[site];
        // The callee cannot name the caller's own variables, and addresses never change.
        let mut known = Self::keep(caller, |term| matches!(term, Term::Address(_)) || !self.is_global(term));
        known.retain(|&(a, b)| !(self.is_global(a) && self.is_global(b)));
        // The callee may have written them through pointers, though.
        let weak = self.program.weak_targets(site.back);
        known.retain(|pair| {
            [pair.0, pair.1].iter().all(|term| !matches!(term, Term::Variable(variable) if weak.contains(variable)))
        });
        known.extend(Self::keep(callee, |term| self.is_global(term)));
        let results =
            self.program.procedures[site.callee].results.iter().map(|&result| class(callee, Term::Variable(result)));
        let bindings: Vec<_> = site.targets.iter().copied().zip(results).collect();
        Some(Self::bind(known, &bindings, |term| self.is_global(term)))
    }
}
