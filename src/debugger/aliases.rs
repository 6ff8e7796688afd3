//! At each statement's entry: the pointers that may hold the same address, and those that must. `null` is no address.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::Analysis;
use crate::analysis::pointers::Location;
use crate::analysis::pointers::must_alias::{MustAlias, Term};
use crate::analysis::pointers::points_to::PointsTo;
use crate::base::error::{Error, Result};
use crate::base::index::{Idx, IndexVec};
use crate::base::text::grouped;
use crate::context::Policy;
use crate::domain::Lattice;
use crate::domain::bits::Bits;
use crate::flow::{NodeId, Statements, VarId};
use crate::solver::Solution;

/// The most may aliases at all labels together. n pointers to one target make about n³/6.
const MAX_PAIRS: usize = 5_000_000;

/// Pairs of variables, each pair and the list in the order of their names.
#[derive(Default)]
pub struct Aliases {
    pub may: Vec<(VarId, VarId)>,
    pub must: Vec<(VarId, VarId)>,
}

/// It goes on a slice at a time, so that a front end can listen in between.
pub struct AliasSearch {
    program: Rc<Statements>,
    points_to: Solution<PointsTo>,
    must_alias: Solution<MustAlias>,
    found: IndexVec<NodeId, Aliases>,
    /// How many statements have their may aliases, and how many their must aliases too.
    listed: usize,
    settled: usize,
    pairs: usize,
}

impl AliasSearch {
    pub fn new(program: &Rc<Statements>, policy: Policy) -> Self {
        Self {
            program: program.clone(),
            points_to: Solution::new(program, PointsTo::new(program, false), policy),
            must_alias: Solution::new(program, MustAlias::new(program), policy),
            found: program.nodes.map(|_| Aliases::default()),
            listed: 0,
            settled: 0,
            pairs: 0,
        }
    }

    /// Goes on for about `budget` work.
    pub fn work(&mut self, mut budget: usize) -> Result<()> {
        while budget > 0 && self.found().is_none() {
            let spent = if !self.points_to.is_finished() {
                self.points_to.step()?
            } else if self.listed < self.found.len() {
                self.list_next()?
            } else if !self.must_alias.is_finished() {
                self.must_alias.step()?
            } else {
                self.settle_next()
            };
            budget = budget.saturating_sub(spent);
        }
        Ok(())
    }

    /// `None` while there is work left.
    pub fn found(&self) -> Option<&IndexVec<NodeId, Aliases>> {
        // Must aliases are among the may aliases, so without those their analysis need not run.
        let has_ended = self.settled == self.found.len() || (self.listed == self.found.len() && self.pairs == 0);
        has_ended.then_some(&self.found)
    }

    pub fn finish(mut self) -> Result<IndexVec<NodeId, Aliases>> {
        self.work(usize::MAX)?;
        Ok(self.found)
    }

    /// Lists the may aliases of one more statement, and returns the work that it took.
    fn list_next(&mut self) -> Result<usize> {
        let program = &self.program;
        let node = NodeId::new(self.listed);
        let null = self.points_to.analysis().locations.null();
        let visible = program.visible(program.nodes[node].scope);
        let variables: Vec<VarId> = visible.filter(|&variable| !program.variables[variable].is_hidden()).collect();
        // For each variable, the places in `variables` of all that share a target with it.
        let mut partners = vec![Bits::default(); variables.len()];
        let mut work = 1;
        for heap in self.points_to.values(node).flatten() {
            let mut holders: FxHashMap<Location, Vec<usize>> = FxHashMap::default();
            for (place, &variable) in variables.iter().enumerate() {
                for target in heap.get(variable).ids() {
                    holders.entry(target).or_default().push(place);
                }
            }
            holders.remove(&null);
            work += variables.len();
            for places in holders.values().filter(|places| places.len() > 1) {
                let sharing: Bits = places.iter().copied().collect();
                for &place in places {
                    partners[place] = partners[place].union(&sharing);
                }
                work += places.len();
            }
        }
        let may = &mut self.found[node].may;
        for (first, partners) in partners.iter().enumerate() {
            let later = partners.members().into_iter().filter(|&second| second > first);
            may.extend(later.map(|second| (variables[first], variables[second])));
            if self.pairs + may.len() > MAX_PAIRS {
                let message = format!("the aliases at all labels pass the limit of {} pairs", grouped(MAX_PAIRS));
                return Err(Error::new(message)
                    .in_file(&program.source.name)
                    .hint("`solve -a points-to` lists the targets"));
            }
        }
        self.pairs += may.len();
        self.listed += 1;
        Ok(work + may.len() / 16)
    }

    /// Picks the must aliases of one more statement, and returns the work that it took.
    fn settle_next(&mut self) -> usize {
        let node = NodeId::new(self.settled);
        self.settled += 1;
        let lattice = self.must_alias.analysis().lattice();
        let equal = self.must_alias.values(node).fold(None, |joined, known| lattice.join(&joined, known));
        let Some(equal) = equal else { return 1 };
        let Aliases { may, must } = &mut self.found[node];
        must.extend(
            may.iter().filter(|&&(p, q)| equal.contains(&(Term::Variable(p.min(q)), Term::Variable(p.max(q))))),
        );
        1 + may.len()
    }
}
