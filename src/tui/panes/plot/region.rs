//! A value as a region of the plane, and the pixels that it covers.

use super::axis::Axis;
use crate::base::int::Int;
use crate::domain::datum::Datum;
use crate::domain::interval::{Bound, Interval};
use crate::domain::region::project;
use crate::domain::relation::{Relation, Sense};
use crate::domain::shown::Shown;
use crate::domain::sign::SignSet;
use crate::domain::{Numeric, Scalar};

/// `a·x + b·y ≤ c`
struct HalfPlane([Int; 2], Int);

/// What a pixel has of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    Outside,
    /// Within the bounds, but between the points that a congruence allows.
    Gap,
    Inside,
}

/// What a value says of the one or two plotted variables, whatever the others are.
pub struct Region {
    names: Vec<String>,
    /// With one variable, the second is ⊤.
    pub bounds: [Interval; 2],
    relations: Vec<Relation>,
}

impl Region {
    /// `None` if the value has no point, or is not about numbers.
    pub fn of(value: &Shown, names: &[String]) -> Option<Self> {
        let mut bounds = [Interval::TOP, Interval::TOP];
        let is_own = |relation: &&Relation| relation.terms.iter().all(|(name, _)| names.contains(name));
        let mut relations: Vec<Relation> = value.relations().iter().filter(is_own).cloned().collect();

        for (index, name) in names.iter().enumerate() {
            let datum = value.datum(name);
            bounds[index] = datum.bounds()?;
            if let Datum::Congruence(congruence) = datum
                && let Some((modulus, residue)) = congruence.class()
            {
                let terms = vec![(name.clone(), Int::ONE)];
                let sense = Sense::Modulo(modulus.clone());
                relations.push(Relation { terms, sense, bound: residue.clone() });
            }
            // The signs `{-,+}`, which no interval can say.
            if let Datum::Signs(signs) = datum
                && bounds[index] == Interval::TOP
                && !SignSet::covering(Interval::ZERO).leq(signs)
            {
                relations.push(Relation {
                    terms: vec![(name.clone(), Int::ONE)],
                    sense: Sense::Unequal,
                    bound: Int::ZERO,
                });
            }
        }

        // Relations with other variables may bind these two as well.
        let is_bound_elsewhere =
            |name: &String| value.relations().iter().any(|relation| relation.mentions(name) && !is_own(&relation));
        if let [x, y] = names
            && names.iter().all(is_bound_elsewhere)
        {
            let bounds: Vec<_> =
                value.bindings().iter().filter_map(|(name, datum)| Some((name.clone(), datum.bounds()?))).collect();
            let mut shadow = project(value.relations(), &bounds, [x, y])?;
            shadow.retain(|relation| relation.terms.len() == 2);
            relations.retain(|relation| matches!(relation.sense, Sense::Modulo(_) | Sense::Unequal));
            relations.splice(..0, shadow);
        }
        Some(Self { names: names.to_vec(), bounds, relations })
    }

    /// Its constraints in the textbook's spelling. The bounds are last, since the axes show them anyway.
    pub fn words(&self) -> Vec<String> {
        let mut words: Vec<String> = self.relations.iter().map(Relation::pretty).collect();
        for (index, name) in self.names.iter().enumerate() {
            match (&self.bounds[index].low, &self.bounds[index].high) {
                (Bound::At(low), Bound::At(high)) if low == high => words.push(format!("{name} = {low}")),
                (Bound::At(low), Bound::At(high)) => words.push(format!("{low} ≤ {name} ≤ {high}")),
                (Bound::At(low), _) => words.push(format!("{name} ≥ {low}")),
                (_, Bound::At(high)) => words.push(format!("{name} ≤ {high}")),
                (Bound::Below | Bound::Above, Bound::Below | Bound::Above) => {}
            }
        }

        words
    }

    /// The factors of x and y.
    fn factors(&self, relation: &Relation) -> [Int; 2] {
        let term = |index: usize| relation.terms.iter().find(|(name, _)| Some(name) == self.names.get(index));
        [0, 1].map(|index| term(index).map_or(Int::ZERO, |(_, factor)| factor.clone()))
    }

    fn half_planes(&self) -> Vec<HalfPlane> {
        let mut planes = Vec::new();
        for (index, Interval { low, high }) in self.bounds.iter().enumerate() {
            let unit = |sign: i64| [0, 1].map(|other| Int::from(if other == index { sign } else { 0 }));
            if let Bound::At(low) = low {
                planes.push(HalfPlane(unit(-1), -low));
            }
            if let Bound::At(high) = high {
                planes.push(HalfPlane(unit(1), high.clone()));
            }
        }
        for relation in &self.relations {
            let factors = self.factors(relation);
            match relation.sense {
                Sense::AtMost => planes.push(HalfPlane(factors, relation.bound.clone())),
                Sense::Equal => {
                    planes.push(HalfPlane(factors.each_ref().map(|factor| -factor), -&relation.bound));
                    planes.push(HalfPlane(factors, relation.bound.clone()));
                }
                Sense::Modulo(_) | Sense::Unequal => {}
            }
        }
        planes
    }

    /// For each axis, the numbers that must be in view: the bounds, the corners rounded down, and a few periods.
    pub fn landmarks(&self) -> [Vec<Int>; 2] {
        let finite = |bound: &Bound| if let Bound::At(number) = bound { Some(number.clone()) } else { None };
        let mut marks: [Vec<Int>; 2] =
            self.bounds.each_ref().map(|bounds| finite(&bounds.low).into_iter().chain(finite(&bounds.high)).collect());
        if marks.iter().all(|marks| marks.len() == 2) {
            return marks;
        }
        for relation in &self.relations {
            for (axis, name) in self.names.iter().enumerate() {
                if let Sense::Modulo(modulus) = &relation.sense
                    && relation.mentions(name)
                {
                    let periods = modulus * &Int::from(3);
                    match marks[axis].clone().as_slice() {
                        [] => marks[axis].extend([-modulus, periods]),
                        [end] if self.bounds[axis].low == Bound::Below => marks[axis].push(end - &periods),
                        [end] => marks[axis].push(end + &periods),
                        _ => {}
                    }
                }
            }
        }
        let planes = self.half_planes();
        let mut corners = Vec::new();
        for HalfPlane([a, b], c) in &planes {
            for HalfPlane([d, e], f) in &planes {
                // Cramer's rule. Each pair comes in both orders, and one of them has the positive determinant.
                let det = &(a * e) - &(b * d);
                let x = &(c * e) - &(b * f);
                let y = &(a * f) - &(c * d);
                if det > Int::ZERO && planes.iter().all(|HalfPlane([a, b], c)| &(a * &x) + &(b * &y) <= c * &det) {
                    corners.push([x.floor_over(&det), y.floor_over(&det)]);
                }
            }
        }
        if corners.is_empty() {
            // A strip or a half-plane has no corner, so take the point of each side that is nearest to the origin.
            for HalfPlane([a, b], c) in planes.iter().filter(|plane| !plane.0.contains(&Int::ZERO)) {
                corners.push([a, b].map(|factor| (factor * c).floor_over(&(&(a * a) + &(b * b)))));
            }
        }
        for [x, y] in corners {
            marks[0].push(x);
            marks[1].push(y);
        }
        marks
    }

    /// Whether a congruence leaves only separate points.
    pub fn is_dotted(&self) -> bool {
        self.relations.iter().any(|relation| matches!(relation.sense, Sense::Modulo(_)))
    }

    /// Row after row, from the bottom. The pixel of an integer point of the region is always inside, and so is one that
    /// a side passes through, so that a point or a line can be seen at any scale.
    pub fn covers(&self, axes: &[Axis; 2]) -> Vec<Cover> {
        let width = axes[0].pixels;
        let integers = axes.each_ref().map(Axis::integers);
        let mut covers = vec![Cover::Inside; width * axes[1].pixels];
        for plane in self.half_planes() {
            plane.cut(axes, &integers, &mut covers);
        }
        let is_dotted = self.is_dotted();
        for (index, cover) in covers.iter_mut().enumerate().filter(|(_, cover)| **cover == Cover::Inside) {
            let pixel = [index % width, index / width];
            let ranges = [0, 1].map(|axis| integers[axis][pixel[axis]].as_ref());
            // A variable that is not some number leaves a slit between that number's neighbours.
            let is_in_slit = |relation: &Relation| {
                let ([(name, factor)], Sense::Unequal) = (relation.terms.as_slice(), &relation.sense) else {
                    return false;
                };
                let axis = usize::from(*name != self.names[0]);
                let middle = factor * &axes[axis].middle(pixel[axis]);
                let pitch = &axes[axis].pitch;
                (&middle - &(&relation.bound * pitch)).abs() < *pitch
                    && ranges[axis].is_none_or(|range| scaled(factor, range).iter().all(|end| *end == relation.bound))
            };
            if self.relations.iter().any(is_in_slit) {
                *cover = Cover::Outside;
            } else if is_dotted && !matches!(ranges, [Some(xs), Some(ys)] if self.may_have_point(xs, ys)) {
                *cover = Cover::Gap;
            }
        }
        covers
    }

    /// Whether a box may have a point that satisfies the relations. For a box of one point the answer is exact.
    fn may_have_point(&self, xs: &[Int; 2], ys: &[Int; 2]) -> bool {
        self.relations.iter().all(|relation| {
            let [a, b] = self.factors(relation);
            let [x_low, x_high] = scaled(&a, xs);
            let [y_low, y_high] = scaled(&b, ys);
            let (low, high) = (&x_low + &y_low, &x_high + &y_high);
            match &relation.sense {
                Sense::AtMost => low <= relation.bound,
                Sense::Equal => low <= relation.bound && relation.bound <= high,
                Sense::Unequal => low != relation.bound || high != relation.bound,
                Sense::Modulo(modulus) => &low + &(&relation.bound - &low).residue(modulus) <= high,
            }
        })
    }
}

fn scaled(factor: &Int, [low, high]: &[Int; 2]) -> [Int; 2] {
    if *factor < Int::ZERO { [factor * high, factor * low] } else { [factor * low, factor * high] }
}

impl HalfPlane {
    /// Marks the pixels beyond it as outside.
    fn cut(&self, axes: &[Axis; 2], integers: &[Vec<Option<[Int; 2]>>; 2], covers: &mut [Cover]) {
        // Both sides are multiplied by twice the two pitches, which leaves no fractions.
        let Self(factors, bound) = self;
        let two = Int::from(2);
        let weights = [0, 1].map(|axis| &factors[axis] * &axes[1 - axis].pitch);
        // A pixel may stick out by half its size, along the axis that crosses the side more steeply.
        let [across, up] = [0, 1].map(|axis| &weights[axis] * &axes[axis].step);
        let slack = if across.abs() > up.abs() { across } else { up };
        // A side that runs between two pixels goes to the later one, as a number does.
        let tie = Int::from(i64::from(slack < Int::ZERO));
        let limit = &(&(&(bound * &two) * &(&axes[0].pitch * &axes[1].pitch)) + &slack.abs()) - &tie;
        // For each pixel of an axis: its term at the middle, and the least term of its integers.
        let [columns, rows] = [0, 1].map(|axis| {
            let terms = |(pixel, range): (usize, &Option<[Int; 2]>)| {
                let least = range.as_ref().map(|range| scaled(&factors[axis], range)[0].clone());
                (&(&weights[axis] * &axes[axis].middle(pixel)) * &two, least)
            };
            integers[axis].iter().enumerate().map(terms).collect::<Vec<_>>()
        });
        for (line, (y_middle, y_least)) in covers.chunks_mut(columns.len().max(1)).zip(&rows) {
            let left_at_middle = &limit - y_middle;
            let left = y_least.as_ref().map(|least| bound - least);
            for (cover, (x_middle, x_least)) in line.iter_mut().zip(&columns) {
                if *x_middle > left_at_middle && !matches!((x_least, &left), (Some(least), Some(left)) if least <= left)
                {
                    *cover = Cover::Outside;
                }
            }
        }
    }
}
