//! That ∇ gives an upper bound and ends every rising chain, and that Δ stays between its operands.

use super::samples::{Parts, Samples};
use super::{Counterexample, Evidence};
use crate::base::int::Int;
use crate::base::progress;
use crate::base::text::grouped;
use crate::domain::element::Element;
use crate::flow::{MAIN, ProcId};

/// The length of a chain whose bounds double. It passes any threshold that somebody would write down.
const DOUBLINGS: usize = 200;
/// The length of a chain that a block makes when it is applied again and again.
const REPEATS: usize = 1100;
/// So many parts, or blocks, get a chain of their own.
const CHAINS: usize = 12;
/// Doubling chains do not depend on the blocks, so a few programs are enough.
const CHAINED_PROGRAMS: usize = 3;

pub fn test(samples: &Samples, evidence: &mut Evidence) {
    if samples.analysis.lattice().height().is_some() {
        evidence.obstacle = Some("the lattice has finite height, so no widening is used".to_string());
        return;
    }
    if !evidence.is_open() {
        return;
    }
    let is_early = evidence.sampled.programs < CHAINED_PROGRAMS;
    evidence.counterexample = samples.pools.ids().find_map(|scope| out_of_bounds(samples, scope));
    if evidence.is_open() {
        evidence.counterexample = endless(samples, is_early);
    }
    evidence.count(samples.pools.iter().map(|pool| pool.pairs.len()).sum(), false);
}

fn out_of_bounds(samples: &Samples, scope: ProcId) -> Option<Counterexample> {
    let lattice = samples.analysis.lattice();
    let pool = &samples.pools[scope];
    let is_low = |x: &Element, y: &Element| lattice.leq(x, y) && !lattice.leq(y, &lattice.widen(x, y, &[]));
    let strays = |y: &Element, x: &Element| {
        lattice.leq(y, x) && {
            let narrowed = lattice.narrow(x, y);
            !lattice.leq(y, &narrowed) || !lattice.leq(&narrowed, x)
        }
    };
    let report = |summary: &str, values: [(&str, &Element); 3], conclusion: &str| {
        let values = values.map(|(name, value)| (name, samples.text(value, scope))).into();
        Some(Counterexample::new(samples.program, summary, values, conclusion))
    };
    for (turn, &[x, y, join]) in pool.pairs.iter().enumerate() {
        let (low, high) = (&pool.values[[x, y][turn % 2]], &pool.values[join]);
        if is_low(low, high) {
            let [x, y] = samples.shrink([low.clone(), high.clone()], scope, is_low);
            let values = [("X", &x), ("Y", &y), ("X ∇ Y", &lattice.widen(&x, &y, &[]))];
            return report(
                "∇ does not give an upper bound.",
                values,
                "Y ⋢ X ∇ Y, so widening loses values that can occur.",
            );
        }
        if strays(low, high) {
            let [y, x] = samples.shrink([low.clone(), high.clone()], scope, strays);
            let values = [("X", &x), ("Y", &y), ("X Δ Y", &lattice.narrow(&x, &y))];
            return report("Δ does not stay between its operands.", values, "Y ⊑ X, but Y ⊑ X Δ Y ⊑ X does not hold.");
        }
    }
    None
}

fn endless(samples: &Samples, is_early: bool) -> Option<Counterexample> {
    let analysis = samples.analysis;
    let program = samples.program;
    let pool = &samples.pools[MAIN];
    let has_bounds = |name: &&String| !samples.read(name, ["[-1,4]"], MAIN).is_empty();
    let bounded: Vec<&String> = pool.choices.keys().filter(has_bounds).take(CHAINS).collect();
    for &name in bounded.iter().take(if is_early { 2 } else { 0 }) {
        for (down, up) in [(false, true), (true, false)] {
            let mut power = Int::ONE;
            let mut next = |_: &Element| {
                let [low, high] =
                    [(down, -&power), (up, power.clone())].map(|(on, end)| if on { end } else { Int::ZERO });
                power = &power + &power;
                let datum = samples.read(name, [format!("[{low},{high}]")], MAIN).pop()?;
                samples.assemble(&Parts::from([(name.clone(), datum)]), MAIN)
            };
            let first = next(&analysis.extremal())?;
            if let Some(found) = climb(samples, first, DOUBLINGS, "a chain whose bound doubles", next) {
                return Some(found);
            }
        }
    }
    if !bounded.is_empty() {
        return None;
    }
    let starts = || pool.values[..pool.sampled].iter().rev().take(4);
    let blocks = program.procedures[MAIN].nodes.iter().take(CHAINS);
    blocks.flat_map(|&node| starts().map(move |start| (node, start))).find_map(|(node, start)| {
        let next = |value: &Element| Some(analysis.transfer(node, value));
        Some(climb(samples, start.clone(), REPEATS, "what this block makes of it", next)?.at(program, node))
    })
}

/// Widens with each `next` value in turn. It is a counterexample if that still rises at the end.
fn climb(
    samples: &Samples,
    first: Element,
    steps: usize,
    source: &str,
    mut next: impl FnMut(&Element) -> Option<Element>,
) -> Option<Counterexample> {
    const NAMES: [&str; 4] = ["W₀", "W₁", "W₂", "W₃"];
    /// A chain that has not risen for so many steps has ended.
    const REST: usize = 12;
    let lattice = samples.analysis.lattice();
    let mut value = first;
    let mut values = Vec::new();
    let mut rest = 0;
    for step in 0..steps {
        progress::show(|| format!("testing: step {step} of a rising chain"));
        values.extend(NAMES.get(step).map(|name| (*name, value.clone())));
        let joined = lattice.join(&value, &next(&value)?);
        let widened = if joined == value { joined } else { lattice.widen(&value, &joined, &[]) };
        rest = if widened == value { rest + 1 } else { 0 };
        if rest == REST {
            return None;
        }
        value = widened;
    }
    let values = values.iter().map(|(name, value)| (*name, samples.text(value, MAIN))).collect();
    let conclusion = format!(
        "Each W is the one before, widened with {source}. It still rises after {} steps, so a loop may never settle.",
        grouped(steps)
    );
    Some(Counterexample::new(samples.program, "∇ does not end a rising chain.", values, &conclusion))
}
