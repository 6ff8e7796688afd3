//! Every operator against the points of a small grid.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;

type Point = [i64; 3];
type Points = BTreeSet<Point>;
const REACH: i64 = 3;

fn value(form: &Form, point: &Point) -> i64 {
    form.terms().iter().map(|(variable, factor)| factor.small().unwrap() * point[*variable]).sum()
}

fn holds(constraint: &Constraint, point: &Point) -> bool {
    let value = value(&constraint.form, point);
    let bound = constraint.bound.small().unwrap();
    if constraint.is_equality { value == bound } else { value <= bound }
}

/// The forms that the domain bounds.
fn templates(has_sums: bool) -> Vec<Form> {
    let top = Matrix::top(3, has_sums);
    let mut forms = Vec::new();
    for p in top.literals() {
        forms.push(Form::new([p.term()]));
        let partners = top.literals().filter(|&q| q < p && top.can_relate(p, q));
        forms.extend(partners.map(|q| Form::new([p.term(), q.term()])));
    }
    forms
}

fn any_form(random: &mut Rng) -> Form {
    Form::new((0..3).map(|variable| (variable, random.i64(-2..=2).into())))
}

fn constraint(form: Form, random: &mut Rng) -> Constraint {
    Constraint { form, is_equality: random.u8(..6) == 0, bound: random.i64(-2..=3).into() }
}

/// A value inside the grid, and its points found without it.
fn sample(has_sums: bool, random: &mut Rng) -> (Octagon, Points) {
    let forms = templates(has_sums);
    let side = || -REACH..=REACH;
    loop {
        let frame = forms.iter().filter(|form| form.terms().len() == 1);
        let mut all: Vec<_> = frame.map(|form| Constraint::at_most(form.clone(), REACH.into())).collect();
        all.extend((0..random.usize(..6)).map(|_| constraint(forms[random.usize(..forms.len())].clone(), random)));
        random.shuffle(&mut all);
        let grid = side().flat_map(|x| side().flat_map(move |y| side().map(move |z| [x, y, z])));
        let points: Points = grid.filter(|point| all.iter().all(|constraint| holds(constraint, point))).collect();
        match Octagon::top(3, has_sums).assume(&all) {
            Some(octagon) => return (octagon, points),
            None => assert!(points.is_empty(), "{all:?}"),
        }
    }
}

/// The least value that holds the points has each entry at their maximum, and stores none that the bounds imply.
#[track_caller]
fn assert_best(octagon: &Octagon, points: &Points) {
    let mut entries = Vec::new();
    for form in templates(octagon.closed.has_sums) {
        let most = Int::from(points.iter().map(|point| value(&form, point)).max().unwrap());
        assert_eq!(transfer::upper(&octagon.closed, &form).as_ref(), Some(&most), "{form:?} of {octagon:?}");
        entries.push(Constraint::at_most(form, most));
    }
    let top = Octagon::top(3, octagon.closed.has_sums);
    assert_eq!(top.assume(&entries).as_ref(), Some(octagon));
    assert_eq!(top.assume(&octagon.constraints()).as_ref(), Some(octagon));
}

#[track_caller]
fn assert_holds(octagon: Option<&Octagon>, points: &Points) {
    let Some(octagon) = octagon else { return assert!(points.is_empty()) };
    let constraints = octagon.constraints();
    assert!(points.iter().all(|point| constraints.iter().all(|constraint| holds(constraint, point))));
}

fn assigned(points: &Points, variable: usize, form: &Form, [low, high]: [i64; 2]) -> Points {
    let moved = |point: &Point, offset: i64| {
        let mut moved = *point;
        moved[variable] = value(form, point) + offset;
        moved
    };
    points.iter().flat_map(|point| (low..=high).map(move |offset| moved(point, offset))).collect()
}

#[test]
fn closure_join_and_octagonal_assignments_are_the_best_and_the_rest_is_sound() {
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let has_sums = seed % 3 > 0;
        let (a, ours) = sample(has_sums, random);
        let (b, theirs) = sample(has_sums, random);
        assert_best(&a, &ours);
        assert_eq!(a.leq(&b), ours.is_subset(&theirs));
        let joined = a.join(&b);
        let all = &ours | &theirs;
        assert_best(&joined, &all);
        let widened = a.widen(&joined, &[Int::Small(-1), Int::Small(2)][..random.usize(..3)]);
        let narrowed = widened.narrow(&joined);
        assert!(joined.leq(&narrowed) && narrowed.leq(&widened));
        assert_holds(Some(&narrowed), &all);

        let variable = random.usize(..3);
        let low = random.i64(-2..2);
        let ends = [low, low + random.i64(0..2)];
        let offset = Interval { low: Bound::At(ends[0].into()), high: Bound::At(ends[1].into()) };
        let simple = Form::new([(random.usize(..3), random.i64(-i64::from(has_sums)..=1).into())]);
        assert_best(&a.assign(variable, &simple, &offset).unwrap(), &assigned(&ours, variable, &simple, ends));

        let form = any_form(random);
        assert_holds(a.assign(variable, &form, &offset).as_ref(), &assigned(&ours, variable, &form, ends));
        let range = a.range(&form).unwrap();
        let values = ours.iter().map(|point| Bound::At(value(&form, point).into()));
        assert!(values.into_iter().all(|value| range.low <= value && value <= range.high));
        let test = constraint(form, random);
        let passing = ours.iter().copied().filter(|point| holds(&test, point)).collect();
        assert_holds(a.assume(&[test]).as_ref(), &passing);
    }
}

#[test]
fn widening_ends_whatever_arrives() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let has_sums = seed % 2 == 0;
        let thresholds = &[Int::Small(-4), Int::Small(5)][..random.usize(..3)];
        let mut value = sample(has_sums, random).0;
        let mut rises = 0;
        for _ in 0..150 {
            let source = Form::new([(random.usize(..3), Int::ONE)]);
            let offset = Interval::point(random.i64(-1..=1).into());
            let arrival = value.assign(random.usize(..3), &source, &offset).unwrap();
            if !arrival.leq(&value) {
                value = value.widen(&value.join(&arrival), thresholds);
                assert!(arrival.leq(&value));
                rises += 1;
            }
        }
        assert!(rises <= templates(has_sums).len() * (1 + thresholds.len()), "{rises} with seed {seed}");
    }
}
