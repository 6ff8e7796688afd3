//! The join: the convex hull, whose generators are those of both operands.

use super::group::{connected, product, split};
use super::limit::{MAX_VARIABLES, Notice, TooLarge};
use super::{Polyhedron, halves};
use crate::domain::linear::{Constraint, Dimension, Relational};

/// So few corners that a hull is cheap.
const FEW: usize = 3;

pub fn join(a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
    let notice = &a.notice;
    // A group that both have is a factor of the hull. All others may become related: the hull of (0, 0) and (1, 1)
    // has x = y.
    let (shared, a, b) = a.factored(b);
    let (also_shared, a, b) = freed_like(&a, &b).factored(&freed_like(&b, &a));
    let joined = hull(&a, &b).unwrap_or_else(|TooLarge| {
        notice.raise();
        piecewise(&a, &b, notice)
    });
    Polyhedron::of([&shared, &also_shared, &joined].into_iter().flat_map(Polyhedron::groups).cloned())
}

/// Drops the groups whose variables are all free in `other`, as they are in the hull.
fn freed_like(own: &Polyhedron, other: &Polyhedron) -> Polyhedron {
    let is_constrained = |variable: &Dimension| other.group_of(*variable).is_some();
    Polyhedron::of(own.groups().filter(|group| group.variables.iter().any(is_constrained)).cloned())
}

fn hull(a: &Polyhedron, b: &Polyhedron) -> Result<Polyhedron, TooLarge> {
    if a.leq(b) {
        return Ok(b.clone());
    }
    if b.leq(a) {
        return Ok(a.clone());
    }
    let mut variables: Vec<Dimension> = a.variables().chain(b.variables()).collect();
    variables.sort_unstable();
    variables.dedup();
    let cone = |side: &Polyhedron| product(&side.groups_of(side.variables()), &variables);
    let mut cones = [cone(a)?, cone(b)?];
    // Growing the larger cone is less work. The tie is broken so that even past the limit a ⊔ b = b ⊔ a.
    cones.sort_by(|a, b| {
        let (a, b) = (&a.generators, &b.generators);
        (a.one_way.len(), &a.one_way, &a.two_way).cmp(&(b.one_way.len(), &b.one_way, &b.two_way))
    });
    let [smaller, larger] = cones;
    Ok(Polyhedron::of(split(larger.grow(smaller.generators)?, &variables)?))
}

/// Joins a few variables at a time, and so misses relations between the pieces.
fn piecewise(a: &Polyhedron, b: &Polyhedron, notice: &Notice) -> Polyhedron {
    let size = |piece: &[Dimension]| {
        let corners = |side: &Polyhedron| {
            let groups = side.groups_of(piece.iter().copied());
            groups.iter().fold(1, |count: usize, group| count.saturating_mul(group.generators.one_way.len()))
        };
        corners(a).max(corners(b))
    };
    let mut apart = connected(a.groups().chain(b.groups()).map(|group| group.variables.clone()));
    apart.sort_by_cached_key(|piece| (size(piece), piece[0]));
    // Small pieces are joined together: the counters of a loop start as constants, and must become related.
    let mut pieces: Vec<Vec<Dimension>> = Vec::new();
    for piece in apart {
        match pieces.last_mut() {
            Some(last)
                if last.len() + piece.len() <= MAX_VARIABLES && size(last).saturating_mul(size(&piece)) <= FEW =>
            {
                last.extend(piece);
            }
            _ => pieces.push(piece),
        }
    }
    let mut groups = Vec::new();
    for piece in &pieces {
        let part = |side: &Polyhedron| Polyhedron::of(side.groups_of(piece.iter().copied()));
        let (a, b) = (part(a), part(b));
        let exact = if pieces.len() > 1 { hull(&a, &b) } else { Err(TooLarge) };
        groups.extend(exact.unwrap_or_else(|TooLarge| loosened(&a, &b, notice)).groups().cloned());
    }
    Polyhedron::of(groups)
}

/// The bounds and constraints of either side, each moved outward until the other side satisfies it too.
fn loosened(a: &Polyhedron, b: &Polyhedron, notice: &Notice) -> Polyhedron {
    let mut kept: Vec<Constraint> = Vec::new();
    for (own, other) in [(a, b), (b, a)] {
        for constraint in [own.bounds(), own.described()].concat() {
            if other.entails(&constraint) {
                kept.push(constraint);
                continue;
            }
            for half in halves(&constraint) {
                if other.entails(&half) {
                    kept.push(half);
                } else if let Some(maximum) = other.maximum(&half.form) {
                    kept.push(maximum.bounding(&half.form));
                }
            }
        }
    }
    kept.sort();
    kept.dedup();
    Polyhedron::from_simplest(kept, notice)
}
