//! Many variables, many corners and long numbers.

use super::*;

fn assert_within_limits(polyhedron: &Polyhedron) {
    for group in polyhedron.groups() {
        assert!(group.variables.len() <= limit::MAX_VARIABLES);
        assert!(group.constraints.one_way.len() <= limit::MAX_INEQUALITIES);
        assert!(group.generators.one_way.len() <= limit::MAX_GENERATORS);
    }
}

#[test]
fn unrelated_variables_cost_no_precision() {
    let mut start = cuboid([(0, 9); 500]);
    for variable in [7, 300] {
        start = start.assign(variable, &Form::default(), &between(0, 0)).unwrap();
    }
    let mut next = start.clone();
    for variable in [7, 300] {
        next = next.assign(variable, &Form::variable(variable), &between(1, 1)).unwrap();
    }
    let widened = start.widen(&start.join(&next), &[]);
    assert_eq!(widened.range(&Form::variable(7).plus(&Form::variable(300).negated())), Some(between(0, 0)));
    assert_eq!(widened.range(&Form::variable(499)), Some(between(0, 9)));
    assert!(!take_simplified());
}

#[test]
fn past_the_limit_the_bounds_are_still_those_of_intervals() {
    let cube = cuboid([(0, 9); 30]);
    assert_eq!(cube.join(&cuboid([(1, 10); 30])), cuboid([(0, 10); 30]));
    assert!(take_simplified() && !take_simplified());
    assert_eq!(cube.assume(&[at_most(&[1; 30], 5)]), Some(cuboid([(0, 5); 30])));
    assert!(take_simplified());
    assert_eq!(cube.assume(&[at_most(&[1; 30], -1)]), None);
    for variable in [0, 30] {
        let summed = cube.assign(variable, &form(&[1; 30]), &between(1, 2)).unwrap();
        assert_eq!(summed.range(&Form::variable(variable)), Some(between(1, 272)));
        assert!(take_simplified());
    }
}

#[test]
fn a_join_past_the_limit_keeps_the_relations_that_both_sides_have() {
    let related = |side: Polyhedron| side.assign(1, &form(&[2]), &between(0, 0)).unwrap();
    let joined = related(cuboid([(0, 9); 30])).join(&related(cuboid([(1, 10); 30])));
    assert_eq!(joined, related(cuboid([(0, 10); 30])));
}

#[test]
fn counters_become_related_beside_a_box_that_is_too_large() {
    let side = |i, s, rest| cuboid([(i, i), (s, s)].into_iter().chain([rest; 30]));
    let joined = side(0, 0, (0, 9)).join(&side(1, 2, (1, 10)));
    assert!(take_simplified());
    assert_eq!(joined.range(&form(&[2, -1])), Some(between(0, 0)));
}

#[test]
fn long_numbers_are_dropped() {
    let mut value = polyhedron(&[equal(&[1, -1], 0), at_most(&[-1], -1)]);
    let huge = Form::new([(0, Int::from(i64::MAX))]);
    for _ in 0..100 {
        value = value.assign(0, &huge, &between(0, 0)).unwrap();
    }
    assert!(take_simplified());
    assert_eq!(value, polyhedron(&[at_most(&[0, -1], -1)]));
}

/// Points on the curve (t, t², t³, …) have the hull with the most faces.
#[test]
fn the_worst_hull_stays_within_the_limit() {
    let on_curve = |t: i64| point(&(1..=6).map(|power| t.pow(power)).collect::<Vec<_>>());
    let mut joined = on_curve(-6);
    let mut widened = on_curve(-6);
    for t in -5..=6 {
        joined = joined.join(&on_curve(t));
        widened = widened.widen(&widened.join(&joined), &[]);
        assert_within_limits(&joined);
        assert!((-6..=t).all(|earlier| on_curve(earlier).leq(&joined)) && joined.leq(&widened));
    }
    assert!(take_simplified());
    assert_eq!(joined.range(&form(&[1])), Some(between(-6, 6)));
}

/// A concrete state is taken through the same random steps as the polyhedron that holds it.
#[test]
fn every_operator_is_sound_past_the_limit() {
    const VARIABLES: usize = 9;
    for mut rng in seeds(2) {
        let mut state = [0; VARIABLES];
        let mut known = cuboid([(-3, 3); VARIABLES]);
        let mut earlier = known.clone();
        for step in 0..30 {
            let sum = form(&[(); VARIABLES].map(|()| if rng.u8(..3) == 0 { rng.i64(-2..=2) } else { 0 }));
            let variable = rng.usize(..VARIABLES);
            let level = value(&sum, &state);
            let next = match rng.u8(..8) {
                0..3 => {
                    state[variable] = level + 1;
                    known.assign(variable, &sum, &between(rng.i64(0..2), 1)).unwrap()
                }
                3..6 => known.assume(&[Constraint::at_most(sum, (level + 1).into())]).unwrap(),
                6 => known.join(&earlier),
                _ => {
                    let joined = known.join(&earlier);
                    let widened = earlier.widen(&joined, &[Int::from(50)]);
                    let narrowed = widened.narrow(&joined);
                    assert!(earlier.leq(&joined) && joined.leq(&narrowed) && narrowed.leq(&widened));
                    narrowed
                }
            };
            assert!(point(&state).leq(&next), "step {step}");
            assert_within_limits(&next);
            earlier = std::mem::replace(&mut known, next);
        }
    }
    assert!(take_simplified());
}
