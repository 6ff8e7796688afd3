//! The laws of lattices and of abstract arithmetic, written once and run on every domain.

use std::collections::BTreeSet;
use std::fmt::Debug;

use super::bits::{Bits, Powerset};
use super::congruence::Congruence;
use super::env::{Env, States};
use super::flat::{Cells, Constant, ConstantLattice, Flat, Memory};
use super::interval::{Bound, Interval};
use super::reduced::{Detail, Selection, Triple};
use super::sign::{Sign, SignSet};
use super::*;

fn check_lattice<L: Lattice>(lattice: &L, samples: &[L::Element])
where
    L::Element: Debug,
{
    for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        let join = lattice.join(a, b);
        assert_eq!(join, lattice.join(b, a));
        assert_eq!(lattice.leq(a, b), join == *b);
        assert_eq!(lattice.leq(a, b) && lattice.leq(b, a), a == b);
        for c in samples {
            assert_eq!(lattice.join(&join, c), lattice.join(a, &lattice.join(b, c)));
            assert_eq!(
                lattice.leq(a, c) && lattice.leq(b, c),
                lattice.leq(&join, c),
                "the join is the least upper bound"
            );
        }
        for thresholds in [&[][..], &[Int::from(-1), Int::from(2)]] {
            assert!(lattice.leq(&join, &lattice.widen(a, &join, thresholds)));
        }
        let narrowed = lattice.narrow(&join, a);
        assert!(lattice.leq(a, &narrowed) && lattice.leq(&narrowed, &join));
    }
}

fn states<S: Scalar>(values: &[S]) -> Vec<Option<Env<S>>> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut state = || {
        let mut env = Env::filled(S::TOP, 70);
        for variable in [0_usize, 9, 69] {
            env.set(variable, values[rng.usize(..values.len())].clone());
        }
        Some(env)
    };
    (0..20).map(|_| state()).chain([None, Some(Env::filled(S::TOP, 70))]).collect()
}

fn huge() -> Int {
    Int::parse("9223372036854775808").unwrap()
}

fn intervals() -> Vec<Interval> {
    let finite = [-&huge(), (-4).into(), (-1).into(), 0.into(), 1.into(), 2.into(), 5.into(), huge()].map(Bound::At);
    let bounds: Vec<Bound> = finite.into_iter().chain([Bound::Below, Bound::Above]).collect();
    bounds.iter().flat_map(|low| bounds.iter().filter_map(|high| Interval::new(low.clone(), high.clone()))).collect()
}

fn members<N: Numeric>(value: &N) -> Vec<Int> {
    let far = [huge(), &huge() - &Int::ONE, &huge() * &huge()];
    let all = (-6..=6).map(Int::from).chain(far.iter().map(|far| -far)).chain(far.clone());
    all.filter(|member| N::constant(member.clone()).leq(value)).collect()
}

fn random_set(rng: &mut fastrand::Rng) -> BTreeSet<usize> {
    let limit = [4, 64, 70, 190, 400][rng.usize(..5)];
    (0..rng.usize(..12)).map(|_| rng.usize(..limit)).collect()
}

#[test]
fn every_lattice_obeys_the_laws() {
    let mut rng = fastrand::Rng::with_seed(3);
    let sets: Vec<Bits> = (0..20).map(|_| random_set(&mut rng).into_iter().collect()).collect();
    check_lattice(&Powerset { must: false, size: 400 }, &sets);
    check_lattice(&Powerset { must: true, size: 400 }, &sets);
    check_lattice(&Lift(States::new(70)), &states(&intervals()));
    check_lattice(&Lift(States::new(70)), &states(&Sign::landmarks()));
    check_lattice(&Lift(States::new(70)), &states(&SignSet::landmarks()));
    check_lattice(&Scalars::default(), &congruences());
    let flats = [Flat::Known(Int::ZERO), Flat::Known(Int::ONE), Flat::Top];
    let constants = [Constant::Undefined, Constant::Known(Int::ZERO), Constant::Known(Int::ONE), Constant::Top];
    check_lattice(&ConstantLattice { has_undefined: true }, &constants);
    let with_cells = |env| {
        let mut cells = Cells::default();
        for address in 0..3 {
            cells.set(address.into(), constants[rng.usize(..4)].clone());
        }
        (env, cells)
    };
    let pairs: Vec<_> = states(&flats).into_iter().flatten().map(with_cells).collect();
    check_lattice(&Product(States::new(70), Memory { stores: 3 }), &pairs);
}

#[test]
fn a_product_widens_each_side() {
    let lattice = Product(Scalars::<Interval>::default(), Scalars::<Sign>::default());
    let pairs: Vec<_> = intervals().into_iter().step_by(3).zip(Sign::landmarks().into_iter().cycle()).collect();
    check_lattice(&lattice, &pairs);
    let mut value = (Interval::ZERO, Sign::constant(Int::ZERO));
    let mut rises = 0;
    for bound in (1..50).flat_map(|bound| [Int::from(bound), Int::from(-bound)]) {
        let grown = lattice.join(&value, &(Interval::point(bound.clone()), Sign::constant(bound)));
        let widened = lattice.widen(&value, &grown, &[]);
        rises += usize::from(widened != value);
        value = widened;
    }
    assert!(Some(rises) <= lattice.widened_height());
}

#[test]
fn bit_sets_agree_with_ordinary_sets() {
    let mut rng = fastrand::Rng::with_seed(5);
    let bits = |set: &BTreeSet<usize>| set.iter().rev().copied().collect::<Bits>();
    for _ in 0..3000 {
        let [a, b, c] = [(); 3].map(|()| random_set(&mut rng));
        assert_eq!(bits(&a).members(), Vec::from_iter(a.clone()));
        assert_eq!(bits(&a).replace(&bits(&b), &bits(&c)), bits(&(&(&a - &b) | &c)));
        assert_eq!(bits(&a).intersection(&bits(&b)), bits(&(&a & &b)));
        assert_eq!(bits(&a).is_subset(&bits(&b)), a.is_subset(&b));
        assert_eq!(bits(&a).contains(65), a.contains(&65));
    }
}

/// Soundness everywhere, exactness where `exact` says so, and monotonicity.
fn check_arithmetic<N: Numeric + Debug>(values: &[N], exact: impl Fn(&N, &N) -> bool) {
    let within =
        |small: &Option<N>, large: &Option<N>| small.as_ref().is_none_or(|s| large.as_ref().is_some_and(|l| s.leq(l)));
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let xs = members(a);
        let ys = members(b);
        let pairs = || xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y)));
        let larger = a.join(b);
        for op in [Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Rem] {
            let found = a.arith(op, b);
            let truth = cover(pairs().filter_map(|(x, y)| op.apply(x, y)));
            assert!(within(&truth, &found), "{a} {op:?} {b}");
            assert!(found == truth || !exact(a, b) || (op == Arith::Rem && xs.len() * ys.len() > 1), "{a} {op:?} {b}");
            assert!(within(&found, &larger.arith(op, b)) && within(&found, &a.arith(op, &larger)), "{a} {op:?} {b}");
        }
        for op in [Arith::BitAnd, Arith::BitOr, Arith::BitXor, Arith::ShiftLeft, Arith::ShiftRight, Arith::Power] {
            let found = a.arith(op, b);
            let is_small = |(_, y): &(&Int, &Int)| **y < Int::from(64);
            let truth = cover(pairs().filter(is_small).filter_map(|(x, y)| op.apply(x, y)));
            assert!(within(&truth, &found), "{a} {op:?} {b}");
            // An oversized power is rounded, which is not monotone.
            let is_rounded = matches!(op, Arith::ShiftLeft | Arith::Power) && !pairs().all(|pair| is_small(&pair));
            let is_monotone = within(&found, &larger.arith(op, b)) && within(&found, &a.arith(op, &larger));
            assert!(is_monotone || is_rounded, "{a} {op:?} {b}");
        }
        for op in [Compare::Lt, Compare::Le, Compare::Gt, Compare::Ge, Compare::Eq, Compare::Ne] {
            let truth = cover(pairs().filter(|(x, y)| op.holds(x.cmp(y))).map(|(x, _)| x.clone()));
            let found = a.satisfying(op, b);
            assert!(if exact(a, b) { found == truth } else { within(&truth, &found) }, "{a} {op:?} {b}");
            assert!(within(&found, &larger.satisfying(op, b)) && within(&found, &a.satisfying(op, &larger)));
        }
        for (predicate, outcome) in
            [Predicate::Even, Predicate::Odd, Predicate::Prime].map(|p| [(p, true), (p, false)]).concat()
        {
            let truth = cover(xs.iter().filter(|x| predicate.holds(x) == outcome).cloned());
            let found = a.having(predicate, outcome);
            assert!(within(&truth, &found) && within(&found, &larger.having(predicate, outcome)), "{predicate:?} {a}");
        }
    }
}

#[test]
fn interval_operators_agree_with_brute_force() {
    let small = |value: &Interval| value.leq(&Interval::parse("[-6,6]").unwrap());
    check_arithmetic(&intervals(), |a, b| small(a) && small(b));
}

#[test]
fn sign_operators_agree_with_brute_force() {
    check_arithmetic(&Sign::landmarks(), |_, _| true);
    check_arithmetic(&SignSet::landmarks(), |_, _| true);
}

#[test]
fn widening_and_narrowing_match_seidl() {
    let at = |text| Interval::parse(text).unwrap();
    for (old, new, widened) in
        [("[0,2]", "[1,2]", "[0,2]"), ("[1,2]", "[0,2]", "[-inf,2]"), ("[1,5]", "[3,7]", "[1,+inf]")]
    {
        assert_eq!(at(old).widen(&at(old).join(&at(new)), &[]), at(widened));
    }
    assert_eq!(at("[0,+inf]").narrow(&at("[1,42]")), at("[0,42]"));
    assert_eq!(at("[0,1]").widen(&at("[-1,2]"), &[(-1).into(), 1.into(), 9.into()]), at("[-1,9]"));
}

fn congruences() -> Vec<Congruence> {
    let classes = [1, 2, 3, 4, 6].into_iter().flat_map(|modulus| (0..modulus).map(move |residue| (modulus, residue)));
    let constants = [-4, -1, 0, 1, 2, 3, 6].map(|constant| (0, constant));
    classes.chain(constants).map(|(modulus, residue)| Congruence::new(modulus.into(), residue.into())).collect()
}

/// The members between -25 and 25.
fn near<N: Numeric>(value: &N) -> Vec<Int> {
    (-25..=25).map(Int::from).filter(|member| N::constant(member.clone()).leq(value)).collect()
}

fn cover<N: Numeric>(members: impl IntoIterator<Item = Int>) -> Option<N> {
    members.into_iter().map(N::constant).reduce(|a, b| a.join(&b))
}

#[test]
fn congruence_operators_agree_with_brute_force() {
    let all = congruences();
    check_arithmetic(&all, |a, b| a.hull().only().is_some() && b.hull().only().is_some());
    for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        let xs = near(a);
        let ys = near(b);
        let pairs = || xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y)));
        assert_eq!(a.meet(b), cover(xs.iter().filter(|x| ys.contains(x)).cloned()), "{a} ⊓ {b}");
        for op in [Arith::Add, Arith::Sub, Arith::Mul] {
            assert_eq!(a.arith(op, b), cover(pairs().filter_map(|(x, y)| op.apply(x, y))), "{a} {op:?} {b}");
        }
        let dividends = a.dividends(b);
        for (x, y) in (-9..=9).map(Int::from).flat_map(|x| ys.iter().map(move |y| (x.clone(), y))) {
            assert!(
                !x.remainder(y).is_some_and(|rest| a.contains(&rest)) || dividends.contains(&x),
                "{x} % {y} in {a}"
            );
        }
    }
}

#[test]
fn congruences_stop_descending_and_stay_small() {
    let mut value = Congruence::TOP;
    let mut modulus = Int::ONE;
    let mut falls = 0;
    while Congruence::new(modulus.clone(), Int::ZERO).rounded().is_none() {
        modulus = &modulus * &huge();
        let narrowed = value.narrow(&Congruence::new(modulus.clone(), Int::ZERO));
        falls += usize::from(narrowed != value);
        value = narrowed;
    }
    assert_eq!(falls, 1);
}

#[test]
fn congruences_are_read_as_people_write_them() {
    let read = |text| Congruence::parse(&spelling::plain(text)).map(|class| class.to_string());
    for text in ["4Z+1", "4ℤ + 1", "1 + 4Z", "4·Z−3", "4k+5", "1 mod 4", "≡ 1 (mod 4)", "4\\mathbb{Z}+1", "-3+4Z"]
    {
        assert_eq!(read(text).as_deref(), Some("4Z+1"), "{text}");
    }
    for (text, wanted) in [("even", "2Z"), ("odd", "2Z+1"), ("Z", "top"), ("⊤", "top"), ("-5", "-5"), ("0Z+5", "5")] {
        assert_eq!(read(text).as_deref(), Some(wanted));
    }
    for text in ["", "4Z1", "4Z+", "Z4", "4Z+1+1", "mod 4", "[1,2]", "4Z+Z", "1 mod 4)"] {
        assert_eq!(read(text), None, "{text}");
    }
}

fn triples(count: usize) -> Vec<Triple> {
    let mut rng = fastrand::Rng::with_seed(11);
    let classes = congruences();
    let signs = SignSet::landmarks();
    let mut triple = || {
        let low = rng.i64(-9..6);
        let bounds = Interval { low: Bound::At(low.into()), high: Bound::At((low + rng.i64(0..14)).into()) };
        Triple { bounds, signs: signs[rng.usize(..signs.len())], residue: classes[rng.usize(..classes.len())].clone() }
    };
    (0..count).map(|_| triple()).collect()
}

#[test]
fn reduction_gives_the_least_triple_with_the_same_members() {
    for triple in triples(1500) {
        assert_eq!(triple.reduced(), cover(near(&triple)), "{triple}");
    }
}

#[test]
fn every_product_is_a_lattice_whose_widening_and_narrowing_end() {
    let details = [Detail::Absent, Detail::Coarse, Detail::Full];
    let thresholds = [-40, -7, 0, 11, 50].map(Int::from);
    for (signs, residues) in details.into_iter().flat_map(|signs| details.map(|residues| (signs, residues))) {
        for has_bounds in [false, true] {
            let product = Selection { has_bounds, signs, residues };
            let values: Vec<_> = triples(22).iter().filter_map(|triple| product.canonical(triple)).collect();
            check_lattice(&product, &values);
            let at = |number: i64| product.canonical(&Triple::constant(number.into())).unwrap();
            let mut value = at(1);
            let mut changes = 0;
            for number in (1..100).flat_map(|step| [1 + 6 * step, 1 - 3 * step]) {
                let widened = product.widen(&value, &product.join(&value, &at(number)), &thresholds);
                changes += usize::from(widened != value);
                value = widened;
            }
            for size in (1..100).rev() {
                let smaller =
                    [1 - 3 * size, 4, 1 + 3 * size].into_iter().fold(at(1), |all, n| product.join(&all, &at(n)));
                let narrowed = product.narrow(&value, &smaller);
                changes += usize::from(narrowed != value);
                value = narrowed;
            }
            assert!(changes <= 10, "{product:?} changed {changes} times");
        }
    }
}
