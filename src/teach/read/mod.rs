//! Reads a value that a person typed.

pub mod lattice;

use std::collections::BTreeMap;

use crate::analysis::pointers::Locations;
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::base::weight::{Weight, parse_ratio};
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::joint::Joint;
use crate::domain::shown::Shown;
use crate::domain::spelling::plain;
use crate::domain::typed;
use crate::engine::Engine;
use crate::engine::capabilities::{Family, Inclusions};
use crate::flow::NodeId;
use crate::prob::Named;

/// A decimal is right if it is this close, which allows for two places.
const TOLERANCE: f64 = 0.005 + 1e-9;

/// `Err` also if the text has a name that means nothing at the node.
pub fn value(engine: &dyn Engine, node: NodeId, text: &str) -> Result<Shown> {
    match engine.family() {
        Family::Lattice(run) => {
            let (value, slips) = lattice::read_value(run, node, text)?;
            match slips.into_iter().next() {
                Some(slip) => Err(Error::new(slip)),
                None => Ok(run.show(node, &value)),
            }
        }
        Family::Inclusion(run) => Ok(run.show(heap(run, text)?)),
        Family::Linear(_) => Ok(Shown::Weights(weights(text)?)),
    }
}

/// Whether a value that was read counts as the `wanted` one.
pub fn counts_as(written: &Shown, wanted: &Shown) -> bool {
    match (written, wanted) {
        (Shown::Weights(written), Shown::Weights(wanted)) => agree(written, wanted),
        _ => written == wanted,
    }
}

pub fn heap(run: &dyn Inclusions, text: &str) -> Result<Env<Bits>> {
    let pairs: Result<Vec<_>, _> = typed::items(text).into_iter().map(|item| run.pair(item)).collect();
    let mut heap = run.system().empty();
    for (from, targets) in Locations::grouped(pairs?) {
        heap.set(from, targets);
    }
    Ok(heap)
}

pub fn weights(text: &str) -> Result<Named> {
    let entry = |item: &str| {
        let (key, weight) = typed::binding(item)?;
        let weight = match plain(weight).trim_start_matches('≈') {
            "inf" | "+inf" => Weight::Infinite,
            decimal if decimal.contains(['.', 'e']) && !decimal.ends_with('%') => {
                Weight::Approximate(decimal.parse().ok().filter(|x: &f64| x.is_finite())?)
            }
            fraction => Weight::Exact(parse_ratio(fraction)?),
        };
        Some((Joint::parse(key), weight))
    };
    let items = if typed::is_bottom(text) { Vec::new() } else { typed::items(text) };
    let mut weights = BTreeMap::new();
    for item in items {
        let (key, weight) =
            entry(item).ok_or_else(|| format!("{} is not a weight such as `{{x=0}} ↦ 1/2`", quoted(item)))?;
        if weights.insert(key.clone(), weight).is_some() {
            return Err(Error::new(format!("`{{{key}}}` is given twice")));
        }
    }
    Ok(weights.into_iter().collect())
}

pub fn agree(written: &Named, wanted: &Named) -> bool {
    let mut pairs = BTreeMap::<Joint, [Weight; 2]>::new();
    for (side, weights) in [written, wanted].into_iter().enumerate() {
        for (key, weight) in weights.iter() {
            pairs.entry(key.sorted()).or_insert([Weight::ZERO; 2])[side] += weight;
        }
    }
    pairs
        .values()
        .all(|[a, b]| a == b || (!(a.is_exact() && b.is_exact()) && (a.to_f64() - b.to_f64()).abs() <= TOLERANCE))
}
