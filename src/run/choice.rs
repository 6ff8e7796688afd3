//! What a program leaves open, and who decides it.

use std::rc::Rc;

use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::text::{grouped, join, join_some, quoted};
use crate::domain::interval::{Bound, Interval};
use crate::flow::VarId;

/// The most choices that may be written down.
const MOST_CHOICES: usize = 1_000_000;

/// The numbers that a choice may give: at least one range, each with its weight.
#[derive(Clone)]
pub struct Offer(pub Vec<(Interval, f64)>);

/// The number of the range that is nearest to `wanted`.
pub fn clamped(wanted: &Int, range: &Interval) -> Int {
    match (&range.low, &range.high) {
        (Bound::At(low), _) if wanted < low => low.clone(),
        (_, Bound::At(high)) if wanted > high => high.clone(),
        _ => wanted.clone(),
    }
}

impl Offer {
    pub fn within(range: Interval) -> Self {
        Self(vec![(range, 1.0)])
    }

    pub fn one_of(numbers: impl IntoIterator<Item = i64>) -> Self {
        Self(numbers.into_iter().map(|number| (Interval::point(number.into()), 1.0)).collect())
    }

    pub fn nearest(&self, wanted: &Int) -> Int {
        let candidates = self.0.iter().map(|(range, _)| clamped(wanted, range));
        candidates.min_by_key(|number| (number - wanted).abs()).unwrap_or(Int::ZERO)
    }

    /// `0, 2..5`
    pub fn text(&self) -> String {
        join_some(self.0.iter().map(|(range, _)| range_text(range)), ", ", 8)
    }
}

/// A range as `--input` reads it.
pub fn range_text(range: &Interval) -> String {
    let text = |bound: &Bound| bound.pretty().replace('∞', "inf");
    if range.low == range.high { text(&range.low) } else { format!("{}..{}", text(&range.low), text(&range.high)) }
}

/// What a cell belongs to, in terms that do not depend on the order in which a run has made its objects.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    Variable(VarId),
    Memory,
    Outside,
    Heap,
    /// A field of a record that no variable holds, with the record's index in its object.
    Field(Rc<str>, Int),
}

pub trait Chooser {
    /// A global's first value, which must lie in the range.
    fn input(&mut self, variable: VarId, range: &Interval) -> Int;

    /// The next choice. One that is not on offer stops the run.
    fn choose(&mut self, offer: &Offer) -> Int;

    /// The next choice, where it is the value of a cell that is read before it is written.
    fn first(&mut self, _: &Origin, _index: &Int, offer: &Offer) -> Int {
        self.choose(offer)
    }

    /// The next choice, where it is one of the ways of a fork.
    fn fork(&mut self, offer: &Offer) -> Int {
        self.choose(offer)
    }
}

/// Tells a chooser what its choices are for.
pub enum For<'a> {
    Cell(&'a mut dyn Chooser, Origin, &'a Int),
    Fork(&'a mut dyn Chooser),
}

impl Chooser for For<'_> {
    fn input(&mut self, variable: VarId, range: &Interval) -> Int {
        let (Self::Cell(chooser, ..) | Self::Fork(chooser)) = self;
        chooser.input(variable, range)
    }

    fn choose(&mut self, offer: &Offer) -> Int {
        match self {
            Self::Cell(chooser, origin, index) => chooser.first(origin, index, offer),
            Self::Fork(chooser) => chooser.fork(offer),
        }
    }
}

/// All that decides one run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decisions {
    /// In the order in which they were first read.
    pub inputs: Vec<(VarId, Int)>,
    pub choices: Vec<Int>,
}

impl Decisions {
    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty() && self.choices.is_empty()
    }

    /// Reads `4,1x3,0`, where `1x3` stands for `1,1,1`. So `0x10` is ten zeros, and not a hexadecimal number.
    pub fn read_choices(text: &str) -> Result<Vec<Int>> {
        let mut choices = Vec::new();
        for word in text.split([',', ' ']).filter(|word| !word.is_empty()) {
            let (number, times) = word.split_once('x').unwrap_or((word, "1"));
            let Some((number, times @ 1..)) = Int::parse(number).zip(times.parse::<usize>().ok()) else {
                let message = format!("expected a number, or a repeated one such as 1x20, found {}", quoted(word));
                return Err(Error::new(message));
            };
            if times > MOST_CHOICES - choices.len() {
                return Err(Error::new(format!("a run can make at most {} choices", grouped(MOST_CHOICES))));
            }
            choices.extend(std::iter::repeat_n(number, times));
        }
        Ok(choices)
    }

    /// The choices as [`Decisions::read_choices`] reads them.
    pub fn choices_text(&self) -> String {
        let text = |same: &[Int]| if same.len() > 3 { format!("{}x{}", same[0], same.len()) } else { join(same, ",") };
        join(self.choices.chunk_by(|a, b| a == b).map(text), ",")
    }
}
