//! What widening and narrowing keep, and that their chains end.

use super::*;

#[test]
fn widening_keeps_a_relation_that_the_old_value_only_implied() {
    let first = point(&[0, 0]);
    let second = hull_of(&[[0, 0, 0], [1, 2, 0]]).without(2, &Notice::default());
    let ray = polyhedron(&[equal(&[2, -1], 0), at_most(&[-1], 0)]);
    assert_eq!(first.widen(&second, &[]), ray);
    assert_eq!(Some(first.widen(&second, &[Int::from(-5), Int::from(10)])), ray.assume(&[at_most(&[0, 1], 10)]));
}

#[test]
fn widening_keeps_a_stable_bound_that_is_no_face() {
    let old = polyhedron(&[at_most(&[1, -1], 0), at_most(&[0, 1], 10)]);
    let new = polyhedron(&[at_most(&[1, -1], 0), at_most(&[0, 1], 11), at_most(&[1], 10)]);
    assert_eq!(old.widen(&new, &[]), polyhedron(&[at_most(&[1, -1], 0), at_most(&[1], 10)]));
}

/// Widens with whatever `next` brings until that changes nothing, which must happen within `most` steps.
fn ascend(mut value: Polyhedron, thresholds: &[Int], most: usize, mut next: impl FnMut(&Polyhedron) -> Polyhedron) {
    for _ in 0..most {
        let joined = value.join(&next(&value));
        let widened = value.widen(&joined, thresholds);
        assert!(value.leq(&joined) && joined.leq(&widened), "{value:?} ∇ {joined:?} = {widened:?}");
        if widened == value {
            return;
        }
        value = widened;
    }
    panic!("still rising at {value:?}");
}

/// The same constraints and bounds, with one of them moved outward a little.
fn nudged(value: &Polyhedron, rng: &mut Rng) -> Polyhedron {
    let mut constraints: Vec<_> = [value.described(), value.bounds()].concat().iter().flat_map(halves).collect();
    rng.shuffle(&mut constraints);
    for moved in 0..constraints.len() {
        constraints[moved].bound = &constraints[moved].bound + &Int::ONE;
        let larger = Polyhedron::from_simplest(constraints.clone(), &Notice::default());
        if larger != *value {
            return larger;
        }
    }
    value.clone()
}

#[test]
fn bounds_that_take_turns_do_not_rise_for_ever() {
    let band = polyhedron(&[at_most(&[1, -1], 1), at_most(&[-1, 1], 1)]);
    ascend(band.assume(&[at_most(&[1], 0)]).unwrap(), &[], 5, |value| {
        let highs = [form(&[1]), form(&[0, 1])].map(|axis| value.range(&axis).unwrap().high);
        let Some(Bound::At(high)) = highs.into_iter().max() else { return band.clone() };
        band.assume(&[Constraint::at_most(form(&[1]), high.clone()), Constraint::at_most(form(&[0, 1]), high)]).unwrap()
    });
}

#[test]
fn widening_ends_however_slowly_the_values_rise() {
    for mut rng in seeds(40) {
        let thresholds = if rng.bool() { vec![] } else { vec![Int::from(-4), Int::ZERO, Int::from(7)] };
        ascend(hull_of(&random_points(&mut rng)), &thresholds, 60, |value| nudged(value, &mut rng));
    }
}

#[test]
fn narrowing_wins_back_the_test_of_a_loop() {
    let quadrant = polyhedron(&[at_most(&[-1], 0), at_most(&[0, -1], 0)]);
    let square = cuboid([(0, 100), (0, 100)]);
    let tests = [at_most(&[1], 10), at_most(&[1, -1], 0), at_most(&[1, -100], 0), at_most(&[1, 1], 9)];
    for (old, test) in tests.into_iter().map(|test| (&quadrant, test)).chain([(&square, at_most(&[1, -1], 50))]) {
        let new = old.assume(&[test]).unwrap();
        assert_eq!(old.narrow(&new), new);
    }
    // As with intervals, a finite bound stays.
    assert_eq!(square.narrow(&cuboid([(0, 99), (0, 100)])), square);
}

#[test]
fn narrowing_does_not_follow_a_turning_ray() {
    let mut value = polyhedron(&[at_most(&[-1], 0), at_most(&[0, -1], 0)]);
    for slope in 1..50 {
        value = value.narrow(&value.assume(&[at_most(&[slope, -1], 0)]).unwrap());
    }
    assert_eq!(value, polyhedron(&[at_most(&[-1], 0), at_most(&[4, -1], 0)]));
}

#[test]
fn narrowing_stays_between_its_operands_and_ends() {
    for mut rng in seeds(25) {
        let mut value = polyhedron(&random_constraints(&mut rng));
        // Each round pushes every face inward, and there is room to do so for long.
        value = value.join(&cuboid([(-500, 500); 3])).assume(&[at_most(&random_point(&mut rng), 900)]).unwrap();
        let mut changes = 0;
        for _ in 0..30 {
            let mut tighter = value.constraints();
            for constraint in tighter.iter_mut().filter(|constraint| !constraint.is_equality) {
                constraint.bound = &constraint.bound - &Int::from(rng.i64(0..3));
            }
            let new = value.assume(&tighter).unwrap();
            let narrowed = value.narrow(&new);
            assert!(new.leq(&narrowed) && narrowed.leq(&value));
            changes += usize::from(narrowed != value);
            value = narrowed;
        }
        assert!(changes < 6, "{value:?}");
    }
}
