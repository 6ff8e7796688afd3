//! That ⊑ is a partial order with least element ⊥, and that ⊔ gives least upper bounds.

use super::samples::Samples;
use super::{Counterexample, Evidence};

/// In a sample, how many values are tried as an upper bound z of each pair.
const BOUNDS: usize = 6;

pub fn test(samples: &Samples, evidence: &mut Evidence) {
    let lattice = samples.analysis.lattice();
    let mut cases = 0;
    for (scope, pool) in samples.pools.enumerated() {
        let values = &pool.values;
        let bottom = samples.analysis.bottom(scope);
        let bounds = &values[if pool.is_complete { 0 } else { values.len().saturating_sub(BOUNDS) }..];
        let above: Vec<Vec<bool>> = values.iter().map(|x| bounds.iter().map(|z| lattice.leq(x, z)).collect()).collect();
        for &[a, b, joined] in &pool.pairs {
            let x = &values[a];
            let y = &values[b];
            let join = &values[joined];
            let stray = (0..bounds.len()).find(|&z| (above[a][z] && above[b][z]) != above[joined][z]);
            // Together these make ⊑ reflexive, antisymmetric and transitive.
            let flaw = if !lattice.leq(&bottom, x) || !lattice.leq(&bottom, y) {
                "⊥ is not below both X and Y."
            } else if !lattice.leq(x, join) || !lattice.leq(y, join) {
                "X ⊔ Y is not above both X and Y."
            } else if lattice.leq(x, y) != (join == y) || lattice.leq(y, x) != (join == x) {
                "One value is below the other exactly if the other is their join, but not here."
            } else if stray.is_some() {
                "X ⊔ Y ⊑ Z must hold exactly if X ⊑ Z and Y ⊑ Z, but it does not."
            } else {
                continue;
            };
            let named = [("X", x), ("Y", y), ("X ⊔ Y", join)].into_iter().chain(stray.map(|z| ("Z", &bounds[z])));
            let shown = named.map(|(name, value)| (name, samples.text(value, scope))).collect();
            evidence.counterexample.get_or_insert(Counterexample::new(
                samples.program,
                "⊑ and ⊔ make no lattice.",
                shown,
                flaw,
            ));
            return;
        }
        cases += pool.pairs.len();
    }
    evidence.count(cases, samples.pools.iter().all(|pool| pool.is_complete));
}
