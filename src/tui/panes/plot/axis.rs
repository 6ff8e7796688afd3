//! One axis: which pixel a number falls on, and where the ticks are. It is exact, however large the numbers.

use crate::base::int::Int;

/// A longer number at a tick is written as `25e9`.
const LONGEST_NUMBER: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// A pixel is a column.
    Across,
    /// A pixel is half a row.
    Up,
}

pub struct Axis {
    /// From one tick to the next there are `step` units and `pitch` pixels.
    pub step: Int,
    pub pitch: Int,
    pub pixels: usize,
    /// How many pixels the first one lies past the number 0.
    first: Int,
    /// What is taken off the numbers at the ticks, where they are long and close together.
    pub base: Int,
}

/// 1, 2, 4, 5, 10, 20, 40 and so on, from a little below `size`.
pub fn round_numbers(size: &Int) -> impl Iterator<Item = Int> {
    let mut power = Int::ONE;
    for _ in 3..size.abs().to_string().len() {
        power = &power * &Int::from(10);
    }
    let powers = std::iter::successors(Some(power), |power| Some(power * &Int::from(10)));
    powers.flat_map(|power| [1, 2, 4, 5].map(|digit| &power * &Int::from(digit)))
}

pub fn short(number: &Int) -> String {
    let text = number.to_string();
    let digits = text.trim_end_matches('0');
    match text.len() - digits.len() {
        zeros @ 3.. if text.len() > LONGEST_NUMBER => format!("{digits}e{zeros}"),
        _ => text,
    }
}

impl Axis {
    /// The largest scale with evenly spaced ticks at which `low..=high` fits in so many pixels.
    pub fn fitting([low, high]: &[Int; 2], pixels: usize, way: Way) -> Self {
        let span = (high - low).max(Int::ONE);
        // Where there is room, a region keeps clear of the axes.
        let margin = if way == Way::Across { 1 + pixels as i64 / 40 } else { i64::from(pixels > 24) };
        let room = Int::from((pixels as i64 - 1 - 2 * margin).max(1));
        let is_far = low.abs() > &span * &Int::from(1000) && low.to_string().len() > LONGEST_NUMBER;
        let with_step = |step: Int| {
            let base = if is_far { &low.floor_over(&step) * &step } else { Int::ZERO };
            let width = |end: &Int| short(&(&(&end.floor_over(&step) * &step) - &base)).len() as i64;
            let (least, grain) = match way {
                Way::Across => (width(low).max(width(high)).max(2) + 3, 1),
                Way::Up => (4, 2),
            };
            let most = (&room * &step).floor_over(&span).small()? / grain * grain;
            // With a whole number of pixels to a unit, a slope has even stairs. That is worth some room.
            let is_whole = |pitch: &i64| step.small().is_some_and(|step| pitch % step == 0) && pitch % grain == 0;
            let pitch = (least.max(most - most / 6)..=most).rev().find(is_whole).unwrap_or(most);
            (pitch >= least).then(|| Self { step, pitch: pitch.into(), pixels, first: Int::ZERO, base })
        };
        let mut axes = round_numbers(&span).filter_map(with_step);
        let mut axis = axes.next().expect("a long enough step leaves room between the ticks");
        // Ticks stand on whole cells, which may waste room. Fewer ticks are better than a much smaller picture,
        // and fives are better than fours.
        for next in axes.take(2).filter(|next| &next.step * &Int::from(2) <= span) {
            let is_fours = axis.step.to_string().starts_with('4');
            let gain = Int::from(if is_fours { 19 } else { 23 });
            if &(&next.pitch * &axis.step) * &Int::from(20) > &(&axis.pitch * &next.step) * &gain {
                axis = next;
            }
        }
        axis.first = &axis.rounded(low) - &margin.into();
        axis
    }

    fn rounded(&self, number: &Int) -> Int {
        let two = Int::from(2);
        (&(&(number * &self.pitch) * &two) + &self.step).floor_over(&(&self.step * &two))
    }

    /// `None` if the number lies outside.
    pub fn pixel(&self, number: &Int) -> Option<usize> {
        let pixel = usize::try_from((&self.rounded(number) - &self.first).small()?).ok()?;
        (pixel < self.pixels).then_some(pixel)
    }

    /// The number at the middle of a pixel, times `pitch`.
    pub fn middle(&self, pixel: usize) -> Int {
        &(&self.first + &Int::from(pixel as i64)) * &self.step
    }

    /// The least integer on this pixel or a later one.
    fn least(&self, pixel: usize) -> Int {
        let two = Int::from(2);
        -&(&self.step - &(&self.middle(pixel) * &two)).floor_over(&(&self.pitch * &two))
    }

    /// The least and the greatest integer on each pixel. At a large scale most pixels have none.
    pub fn integers(&self) -> Vec<Option<[Int; 2]>> {
        let on = |pixel: usize| Some([self.least(pixel), &self.least(pixel + 1) - &Int::ONE]);
        (0..self.pixels).map(|pixel| on(pixel).filter(|[low, high]| low <= high)).collect()
    }

    /// Each tick's pixel and number.
    pub fn ticks(&self) -> Vec<(usize, String)> {
        let mut number = &-&(-&self.least(0)).floor_over(&self.step) * &self.step;
        let mut ticks = Vec::new();
        while let Some(pixel) = self.pixel(&number) {
            ticks.push((pixel, short(&(&number - &self.base))));
            number = &number + &self.step;
        }
        ticks
    }
}
