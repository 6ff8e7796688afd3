//! Helpers, and each operator against brute force on a small grid.

mod chains;
mod limits;

use fastrand::Rng;

use super::*;
use crate::domain::Scalar;

type Point = [i64; 3];

thread_local! {
    static SIMPLIFIED: Rc<std::cell::Cell<bool>> = Rc::default();
}

fn top() -> Polyhedron {
    Polyhedron::top().noting(&SIMPLIFIED.with(Notice::to))
}

fn take_simplified() -> bool {
    SIMPLIFIED.with(|flag| flag.take())
}

fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    (0..count * std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap())).map(Rng::with_seed)
}

fn form(factors: &[i64]) -> Form {
    Form::new(factors.iter().map(|&factor| Int::from(factor)).enumerate())
}

fn at_most(factors: &[i64], bound: i64) -> Constraint {
    Constraint::at_most(form(factors), bound.into())
}

fn equal(factors: &[i64], bound: i64) -> Constraint {
    Constraint { is_equality: true, ..at_most(factors, bound) }
}

fn between(low: i64, high: i64) -> Interval {
    Interval { low: Bound::At(low.into()), high: Bound::At(high.into()) }
}

fn polyhedron(constraints: &[Constraint]) -> Polyhedron {
    top().assume(constraints).unwrap()
}

fn cuboid(sides: impl IntoIterator<Item = (i64, i64)>) -> Polyhedron {
    sides.into_iter().enumerate().fold(top(), |cuboid, (variable, (low, high))| {
        cuboid.assign(variable, &Form::default(), &between(low, high)).unwrap()
    })
}

fn point(coordinates: &[i64]) -> Polyhedron {
    cuboid(coordinates.iter().map(|&value| (value, value)))
}

fn hull_of(points: &[Point]) -> Polyhedron {
    points.iter().map(|each| point(each)).reduce(|a, b| a.join(&b)).unwrap()
}

fn value(form: &Form, point: &[i64]) -> i64 {
    form.terms().iter().map(|(variable, factor)| factor.small().unwrap() * point[*variable]).sum()
}

fn satisfies(point: &[i64], constraints: &[Constraint]) -> bool {
    constraints.iter().all(|constraint| {
        let value = value(&constraint.form, point);
        let bound = constraint.bound.small().unwrap();
        value == bound || (value < bound && !constraint.is_equality)
    })
}

fn grid(radius: i64) -> impl Iterator<Item = Point> {
    let side = move || -radius..=radius;
    side().flat_map(move |x| side().flat_map(move |y| side().map(move |z| [x, y, z])))
}

fn points_of(polyhedron: &Polyhedron) -> Vec<Point> {
    let constraints = polyhedron.constraints();
    grid(3).filter(|point| satisfies(point, &constraints)).collect()
}

fn random_point(rng: &mut Rng) -> Point {
    [(); 3].map(|()| rng.i64(-2..=2))
}

fn random_points(rng: &mut Rng) -> Vec<Point> {
    (0..rng.usize(1..6)).map(|_| random_point(rng)).collect()
}

/// Constraints that some point of the grid satisfies. They may leave the polyhedron unbounded.
fn random_constraints(rng: &mut Rng) -> Vec<Constraint> {
    let inside = random_point(rng);
    let mut constraints = Vec::new();
    for _ in 0..rng.usize(0..6) {
        let factors = [(); 3].map(|()| if rng.bool() { 0 } else { rng.i64(-3..=3) });
        let level = value(&form(&factors), &inside);
        constraints.push(if rng.u8(..6) == 0 {
            equal(&factors, level)
        } else {
            at_most(&factors, level + rng.i64(0..4))
        });
    }
    constraints
}

#[test]
fn a_test_keeps_exactly_the_points_that_pass_it() {
    for mut rng in seeds(150) {
        let first = random_constraints(&mut rng);
        let second = random_constraints(&mut rng);
        let passing: Vec<_> = grid(3).filter(|point| satisfies(point, &first) && satisfies(point, &second)).collect();
        let result = polyhedron(&first).assume(&second);
        assert_eq!(result.as_ref().map_or(Vec::new(), points_of), passing, "{first:?} {second:?}");
        assert!(result.is_none_or(|result| result.leq(&polyhedron(&first))));
    }
    assert!(!take_simplified());
}

#[test]
fn tests_and_ranges_know_that_variables_are_integers() {
    assert_eq!(polyhedron(&[at_most(&[2, -2], 5)]), polyhedron(&[at_most(&[1, -1], 2)]));
    assert_eq!(top().assume(&[equal(&[2, 4], 1)]), None);
    assert_eq!(top().assume(&[equal(&[2, -1], 0), equal(&[0, 1], 3)]), None);
    assert_eq!(top().assume(&[at_most(&[], -1)]), None);
    let halved = polyhedron(&[equal(&[2, -1], 0), at_most(&[0, 1], 7), at_most(&[0, -1], 7)]);
    assert_eq!(halved.range(&form(&[1])), Some(between(-3, 3)));
    assert_eq!(halved.range(&form(&[])), Some(between(0, 0)));
    assert_eq!(halved.range(&form(&[1, 0, 1])), Some(Interval::TOP));
}

#[test]
fn the_join_is_the_least_convex_set() {
    for mut rng in seeds(60) {
        let (left, right) = (random_points(&mut rng), random_points(&mut rng));
        let all = [left.clone(), right.clone()].concat();
        let joined = hull_of(&left).join(&hull_of(&right));
        assert_eq!(joined, hull_of(&all));
        let constraints = joined.constraints();
        assert!(all.iter().all(|point| satisfies(point, &constraints)));
        // The least convex set reaches no further than the points, in any direction.
        for direction in grid(1).chain((0..20).map(|_| [(); 3].map(|()| rng.i64(-30..=30)))).map(|each| form(&each)) {
            let values = || all.iter().map(|point| value(&direction, point));
            assert_eq!(joined.range(&direction), Some(between(values().min().unwrap(), values().max().unwrap())));
        }
        // The ranges come from the generators, so the constraints must give the same ones.
        assert_eq!(polyhedron(&constraints), joined);
    }
}

#[test]
fn the_order_is_inclusion() {
    for mut rng in seeds(150) {
        let corners = random_points(&mut rng);
        let constraints = random_constraints(&mut rng);
        let is_inside = corners.iter().all(|corner| satisfies(corner, &constraints));
        assert_eq!(hull_of(&corners).leq(&polyhedron(&constraints)), is_inside);
    }
}

#[test]
fn unbounded_polyhedra_obey_the_lattice_laws() {
    for mut rng in seeds(150) {
        let [a, b, c] = [(); 3].map(|()| polyhedron(&random_constraints(&mut rng)));
        let joined = a.join(&b);
        assert!(a.leq(&joined) && b.leq(&joined));
        assert_eq!(joined, b.join(&a));
        assert_eq!(joined.join(&c), a.join(&b.join(&c)));
        assert_eq!(a.leq(&b), joined == b);
        let constraints = joined.constraints();
        assert!([points_of(&a), points_of(&b)].concat().iter().all(|point| satisfies(point, &constraints)));
        let direction = form(&random_point(&mut rng));
        assert_eq!(joined.maximum(&direction), a.maximum(&direction).zip(b.maximum(&direction)).map(|(a, b)| a.max(b)));
    }
}

#[test]
fn an_assignment_gives_the_hull_of_the_moved_corners() {
    for mut rng in seeds(120) {
        let corners = random_points(&mut rng);
        let variable = rng.usize(..3);
        let sum = form(&random_point(&mut rng));
        let low = rng.i64(-2..=2);
        let high = low + rng.i64(0..3);
        let mut moved = Vec::new();
        for (corner, offset) in corners.iter().flat_map(|corner| [(corner, low), (corner, high)]) {
            let mut image = *corner;
            image[variable] = value(&sum, corner) + offset;
            moved.push(image);
        }
        let before = hull_of(&corners);
        let after = hull_of(&moved);
        assert_eq!(before.assign(variable, &sum, &between(low, high)).as_ref(), Some(&after));

        // An offset without a bound draws the result out along the variable.
        let up = Interval { low: Bound::At(low.into()), high: Bound::Above };
        let down = Interval { low: Bound::Below, high: Bound::At(high.into()) };
        for (offset, signs) in [(up, &[1][..]), (down, &[-1]), (Interval::TOP, &[1, -1])] {
            let open = before.assign(variable, &sum, &offset).unwrap();
            for direction in grid(1) {
                let is_bounded = signs.iter().all(|sign| sign * direction[variable] <= 0);
                assert_eq!(open.maximum(&form(&direction)), after.maximum(&form(&direction)).filter(|_| is_bounded));
            }
        }
    }
}

#[test]
fn constraints_are_short_and_include_the_bounds() {
    let shares = polyhedron(&[equal(&[1, 1, -1], 0), at_most(&[-1], 0), at_most(&[1, 0, -1], 0)]);
    let mut expected = vec![equal(&[-1, -1, 1], 0), at_most(&[-1], 0), at_most(&[0, -1], 0), at_most(&[0, 0, -1], 0)];
    let mut constraints = shares.constraints();
    expected.sort();
    constraints.sort();
    assert_eq!(constraints, expected);
}
