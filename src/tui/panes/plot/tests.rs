//! What is painted, against the membership of single points.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::axis::{Axis, Way};
use super::draw_scene;
use super::picture::Picture;
use super::region::{Cover, Region};
use super::scene::{Part, PartStyle, Scene};
use crate::base::int::Int;
use crate::domain::datum::Datum;
use crate::domain::interval::{Bound, Interval};
use crate::domain::relation::{Relation, Sense};
use crate::domain::shown::{Shown, State};
use crate::tui::paint::{Look, Painter};
use crate::tui::theme::Role;

const REACH: i64 = 12;

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// A value in machine integers: a box, and rows `a·x + b·y`, a sense and a number.
struct Sketch {
    bounds: [[Option<i64>; 2]; 2],
    rows: Vec<([i64; 2], Sense, i64)>,
}

impl Sketch {
    /// It always has the point that it is built round.
    fn random(random: &mut fastrand::Rng, with_congruences: bool) -> Self {
        let point = [random.i64(-6..=6), random.i64(-6..=6)];
        let bounds = point.map(|at| [-1, 1].map(|sign| (random.u8(..4) > 0).then(|| at + sign * random.i64(0..=6))));
        let mut rows = Vec::new();
        for _ in 0..random.usize(..4) {
            let factors = [0, 1].map(|_| random.i64(1..=3) * if random.bool() { 1 } else { -1 });
            let sum = factors[0] * point[0] + factors[1] * point[1];
            rows.push(match random.u8(..6) {
                0 => (factors, Sense::Equal, sum),
                1 | 2 if with_congruences => (factors, Sense::Modulo(random.i64(2..=4).into()), sum),
                _ => (factors, Sense::AtMost, sum + random.i64(0..8)),
            });
        }
        if random.u8(..4) == 0 {
            rows.push(([1, 0], Sense::Unequal, point[0] + 1));
        }
        Self { bounds, rows }
    }

    fn has(&self, point: [i64; 2]) -> bool {
        let is_within = |axis: usize| {
            let [low, high] = self.bounds[axis];
            (low.unwrap_or(i64::MIN)..=high.unwrap_or(i64::MAX)).contains(&point[axis])
        };
        let holds = |([a, b], sense, bound): &([i64; 2], Sense, i64)| {
            let excess = a * point[0] + b * point[1] - bound;
            match sense {
                Sense::AtMost => excess <= 0,
                Sense::Equal => excess == 0,
                Sense::Unequal => excess != 0,
                Sense::Modulo(modulus) => excess % modulus.small().unwrap() == 0,
            }
        };
        is_within(0) && is_within(1) && self.rows.iter().all(holds)
    }

    /// Moved by `shift` along both axes.
    fn region(&self, shift: &Int) -> Region {
        let names = ["x", "y"].map(String::from);
        let bound = |end: Option<i64>, otherwise| end.map_or(otherwise, |end| Bound::At(shift + &end.into()));
        let datum = |[low, high]: [Option<i64>; 2]| {
            Datum::Bounds(Interval { low: bound(low, Bound::Below), high: bound(high, Bound::Above) })
        };
        let relation = |([a, b], sense, bound): &([i64; 2], Sense, i64)| Relation {
            terms: names.iter().cloned().zip([*a, *b].map(Int::from)).filter(|term| term.1 != Int::ZERO).collect(),
            sense: sense.clone(),
            bound: &(shift * &(a + b).into()) + &(*bound).into(),
        };
        let bindings = names.iter().cloned().zip(self.bounds.map(datum)).collect();
        let state = State { bindings, relations: Some(self.rows.iter().map(relation).collect()) };
        Region::of(&Shown::State(state), &names).unwrap()
    }
}

fn points() -> impl Iterator<Item = [i64; 2]> {
    (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| [x, y]))
}

fn window(shift: &Int, reach: i64) -> [Int; 2] {
    [shift - &reach.into(), shift + &reach.into()]
}

fn scene(old: &Sketch, new: &Sketch, shift: &Int) -> Scene {
    let styles = [(Role::Ascending, '█'), (Role::Added, '+'), (Role::Narrow, '/')];
    Scene {
        names: vec!["x".to_string(), "y".to_string()],
        old: Some(old.region(shift)),
        new: Some(new.region(shift)),
        earlier: Vec::new(),
        styles: styles.map(|(role, glyph)| PartStyle { role, glyph, name: "part".to_string() }),
        change: Role::Added,
        branches: None,
        dots: vec![[shift.clone(), shift.clone()]],
        window: [window(shift, REACH), window(shift, REACH)],
        absence: String::new(),
    }
}

fn huge() -> Int {
    Int::parse(&"7".repeat(40)).unwrap()
}

#[test]
fn at_a_large_scale_each_point_is_painted_as_the_part_that_it_is_in() {
    for seed in seeds(24) {
        let mut random = fastrand::Rng::with_seed(seed);
        let old = Sketch::random(&mut random, true);
        let new = Sketch::random(&mut random, true);
        let shift = if seed % 6 == 0 { huge() } else { Int::ZERO };
        // A side may stray by half a pixel, and these points are at least a third of a unit from it.
        let picture = Picture::new(&scene(&old, &new, &shift), Rect::new(0, 0, 112, 55)).unwrap();
        for point in points() {
            let [x, y] = [0, 1].map(|axis| picture.axes[axis].pixel(&(&shift + &point[axis].into())).unwrap());
            let wanted = match (old.has(point), new.has(point)) {
                (true, true) => Some(Part::Both),
                (false, true) => Some(Part::OnlyNew),
                (true, false) => Some(Part::OnlyOld),
                (false, false) => None,
            };
            let painted = picture.pixel(x, y).filter(|pixel| !pixel.is_gap).map(|pixel| pixel.part);
            assert_eq!(painted, wanted, "seed {seed}, point {point:?}");
        }
    }
}

#[test]
fn no_point_of_a_region_is_lost_at_any_scale() {
    for seed in seeds(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let sketch = Sketch::random(&mut random, true);
        let reach = REACH << random.u32(..8);
        let axes =
            [Way::Across, Way::Up].map(|way| Axis::fitting(&window(&Int::ZERO, reach), random.usize(4..40), way));
        let covers = sketch.region(&Int::ZERO).covers(&axes);
        for point in points().filter(|&point| sketch.has(point)) {
            let [x, y] = [0, 1].map(|axis| axes[axis].pixel(&point[axis].into()).unwrap());
            assert_eq!(covers[y * axes[0].pixels + x], Cover::Inside, "seed {seed}, point {point:?}");
        }
    }
}

#[test]
fn a_tick_stands_at_its_number_and_both_ends_are_in_view() {
    for seed in seeds(400) {
        let mut random = fastrand::Rng::with_seed(seed);
        let low = random.i64(-500..500);
        let ends = [low, low + random.i64(1..10_i64.pow(1 + seed as u32 % 4))].map(Int::from);
        let axis = Axis::fitting(&ends, random.usize(4..200), if random.bool() { Way::Across } else { Way::Up });
        assert!(ends.iter().all(|end| axis.pixel(end).is_some()), "seed {seed}");
        for (pixel, number) in axis.ticks() {
            assert_eq!(axis.pixel(&Int::parse(&number).unwrap()), Some(pixel), "seed {seed}");
        }
    }
}

#[test]
fn arrows_mark_the_open_sides_of_a_box_and_no_others() {
    for seed in seeds(40) {
        let sketch = Sketch { rows: Vec::new(), ..Sketch::random(&mut fastrand::Rng::with_seed(seed), false) };
        let picture = Picture::new(&scene(&sketch, &sketch, &Int::ZERO), Rect::new(0, 0, 34, 14)).unwrap();
        for (end, arrow) in sketch.bounds.as_flattened().iter().zip(['◀', '▶', '▼', '▲']) {
            assert_eq!(picture.arrows.iter().any(|mark| mark.1 == arrow), end.is_none(), "seed {seed}, {arrow}");
        }
    }
}

#[test]
fn at_every_size_the_plot_stays_in_its_area() {
    let mut random = fastrand::Rng::with_seed(1);
    let looks = [Look::plain(), Look::for_export(None, false).unwrap(), Look::for_export(None, true).unwrap()];
    for (width, height) in (0..14).chain([30, 61, 62]).flat_map(|width| (0..14).map(move |height| (width, height))) {
        let old = Sketch::random(&mut random, true);
        let new = Sketch::random(&mut random, false);
        let mut scene = scene(&old, &new, &if random.u8(..4) == 0 { huge() } else { Int::ZERO });
        scene.names.truncate(random.usize(1..=2));
        let mut buffer = Buffer::empty(Rect::new(0, 0, width + 2, height + 2));
        let area = Rect::new(1, 1, width, height);
        draw_scene(&scene, &mut Painter::new(&mut buffer, &looks[random.usize(..3)]), area);
        for position in buffer.area.positions().filter(|&position| !area.contains(position)) {
            assert_eq!(buffer[position], ratatui::buffer::Cell::EMPTY, "{width}×{height}");
        }
    }
}
