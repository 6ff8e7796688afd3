//! Sets of facts, and the powerset lattice.

use std::rc::Rc;

use super::Lattice;
use crate::base::index::Idx;

/// The 64 facts from `64 * index` on.
type Word = (u32, u64);

/// A word that is more than this many places ahead is found by bisection.
const FAR: usize = 8;

/// A set of small numbers. Only words with a member are stored, because few of a large program's definitions reach
/// any one label; a set within one word needs no allocation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bits {
    /// Every member is below 64.
    Low(u64),
    /// Sorted and without zero words; some member is 64 or more. With a thin pointer, a set is passed in registers.
    Words(Rc<Vec<Word>>),
}

impl Default for Bits {
    fn default() -> Self {
        Self::Low(0)
    }
}

impl Bits {
    fn from_words(words: Vec<Word>) -> Self {
        match words[..] {
            [] => Self::Low(0),
            [(0, low)] => Self::Low(low),
            _ => Self::Words(words.into()),
        }
    }

    pub fn only(fact: impl Idx) -> Self {
        let fact = fact.index();
        if fact < 64 { Self::Low(1 << fact) } else { Self::Words(vec![((fact / 64) as u32, 1 << (fact % 64))].into()) }
    }

    #[inline]
    pub fn insert(&mut self, fact: impl Idx) {
        let fact = fact.index();
        match self {
            Self::Low(low) if fact < 64 => *low |= 1 << fact,
            Self::Low(_) | Self::Words(_) => *self = self.union(&Self::only(fact)),
        }
    }

    #[inline]
    fn with_words<T>(&self, read: impl FnOnce(&[Word]) -> T) -> T {
        match self {
            Self::Low(0) => read(&[]),
            Self::Low(low) => read(&[(0, *low)]),
            Self::Words(words) => read(words),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Low(0))
    }

    pub fn len(&self) -> usize {
        self.with_words(|words| words.iter().map(|(_, word)| word.count_ones() as usize).sum())
    }

    pub fn contains(&self, fact: impl Idx) -> bool {
        let fact = fact.index();
        self.with_words(|words| Cursor(words).word((fact / 64) as u32) >> (fact % 64) & 1 == 1)
    }

    pub fn members(&self) -> Vec<usize> {
        self.ids()
    }

    /// The members as indices of some type.
    pub fn ids<I: Idx>(&self) -> Vec<I> {
        self.iter().collect()
    }

    /// The same, one at a time.
    pub fn iter<I: Idx>(&self) -> impl Iterator<Item = I> {
        let each = |(index, word): Word| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| index as usize * 64 + rest.trailing_zeros() as usize)
        };
        let (low, words) = match self {
            Self::Low(low) => ((*low != 0).then_some((0, *low)), &[][..]),
            Self::Words(words) => (None, &words[..]),
        };
        low.into_iter().chain(words.iter().copied()).flat_map(each).map(I::new)
    }

    #[inline(always)]
    pub fn is_subset(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Low(a), Self::Low(b)) => a & !b == 0,
            (Self::Low(0), _) => true,
            (Self::Words(_), Self::Low(_)) => false,
            _ => self.is_subset_by_words(other),
        }
    }

    fn is_subset_by_words(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Words(a), Self::Words(b)) if Rc::ptr_eq(a, b) => true,
            (Self::Words(a), Self::Words(b)) if a.len() > b.len() => false,
            // With equally many words, a subset has them in the same places.
            (Self::Words(a), Self::Words(b)) if a.len() == b.len() => {
                a.iter().zip(b.iter()).all(|(a, b)| u64::from(a.0 ^ b.0) | a.1 & !b.1 == 0)
            }
            _ => self.with_words(|ours| {
                other.with_words(|theirs| {
                    let mut theirs = Cursor(theirs);
                    ours.iter().all(|&(index, word)| word & !theirs.word(index) == 0)
                })
            }),
        }
    }

    #[inline(always)]
    pub fn union(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Low(a), Self::Low(b)) => Self::Low(a | b),
            // A value that flows in has usually grown from the one that it replaces, and can be shared.
            _ if self.is_subset(other) => other.clone(),
            _ => self.with_words(|ours| other.with_words(|theirs| Self::from_words(united(ours, theirs)))),
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Low(a), Self::Low(b)) => Self::Low(a & b),
            _ if other.is_subset(self) => other.clone(),
            _ => self.with_words(|ours| {
                other.with_words(|theirs| {
                    let mut theirs = Cursor(theirs);
                    let both = ours.iter().map(|&(index, word)| (index, word & theirs.word(index)));
                    Self::from_words(both.filter(|&(_, word)| word != 0).collect())
                })
            }),
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.replace(other, &Self::Low(0))
    }

    /// `(self ∖ kill) ∪ gen`
    #[inline(always)]
    pub fn replace(&self, kill: &Self, generate: &Self) -> Self {
        match (self, kill, generate) {
            (Self::Low(set), Self::Low(kill), Self::Low(generate)) => Self::Low(set & !kill | generate),
            (_, Self::Low(0), Self::Low(0)) => self.clone(),
            _ => self.replace_by_words(kill, generate),
        }
    }

    fn replace_by_words(&self, kill: &Self, generate: &Self) -> Self {
        self.with_words(|set| kill.with_words(|kill| generate.with_words(|generate| merge(set, kill, generate))))
    }
}

fn merge(set: &[Word], kill: &[Word], generate: &[Word]) -> Bits {
    let mut words = Vec::with_capacity(set.len() + generate.len());
    words.extend_from_slice(set);
    if clear(&mut words, kill) {
        words.retain(|&(_, word)| word != 0);
    }
    match *generate {
        [] => {}
        [(index, word)] => add_word(&mut words, index, word),
        _ => words = united(&words, generate),
    }
    Bits::from_words(words)
}

/// Takes `kill` out of `words`. Returns whether that has left a zero word.
fn clear(words: &mut [Word], kill: &[Word]) -> bool {
    let mut ours = 0;
    let mut theirs = 0;
    let mut has_zero = false;
    while let (Some((index, word)), Some(&(other, mask))) = (words.get_mut(ours), kill.get(theirs)) {
        if kill.get(theirs + FAR).is_some_and(|far| far.0 < *index) {
            theirs += kill[theirs..].partition_point(|word| word.0 < *index);
            continue;
        }
        // Which list is ahead cannot be predicted, so there is no branch on it.
        *word &= !(mask * u64::from(*index == other));
        has_zero |= *word == 0;
        ours += usize::from(*index <= other);
        theirs += usize::from(other <= *index);
    }
    has_zero
}

#[inline]
fn add_word(words: &mut Vec<Word>, index: u32, word: u64) {
    // Facts mostly come in order.
    if let Some(last) = words.last_mut().filter(|last| last.0 == index) {
        last.1 |= word;
        return;
    }
    match words.binary_search_by_key(&index, |own| own.0) {
        Ok(at) => words[at].1 |= word,
        Err(at) => words.insert(at, (index, word)),
    }
}

fn united(a: &[Word], b: &[Word]) -> Vec<Word> {
    let mut words = Vec::with_capacity(a.len().max(b.len()) + 1);
    let mut a = Cursor(a);
    let mut b = Cursor(b);
    while let (Some(ours), Some(theirs)) = (a.0.first(), b.0.first()) {
        let index = ours.0.min(theirs.0);
        words.push((index, a.take(index) | b.take(index)));
    }
    words.extend_from_slice(a.0);
    words.extend_from_slice(b.0);
    words
}

/// Reads a sorted list of words at rising indices.
struct Cursor<'a>(&'a [Word]);

impl Cursor<'_> {
    /// Moves past the first word if it has this index.
    #[inline]
    fn take(&mut self, index: u32) -> u64 {
        let [(first, word), rest @ ..] = self.0 else { return 0 };
        if *first != index {
            return 0;
        }
        self.0 = rest;
        *word
    }

    #[inline]
    fn word(&mut self, index: u32) -> u64 {
        if self.0.get(FAR).is_some_and(|word| word.0 < index) {
            self.0 = &self.0[self.0.partition_point(|word| word.0 < index)..];
        }
        while let [(first, word), rest @ ..] = self.0 {
            if *first >= index {
                return if *first == index { *word } else { 0 };
            }
            self.0 = rest;
        }
        0
    }
}

impl<F: Idx> FromIterator<F> for Bits {
    #[inline]
    fn from_iter<I: IntoIterator<Item = F>>(facts: I) -> Self {
        let mut low = 0;
        let mut words = Vec::<Word>::new();
        for fact in facts {
            let fact = fact.index();
            let index = (fact / 64) as u32;
            let bit = 1 << (fact % 64);
            if index == 0 {
                low |= bit;
            } else {
                add_word(&mut words, index, bit);
            }
        }
        if words.is_empty() {
            return Self::Low(low);
        }
        if low != 0 {
            words.insert(0, (0, low));
        }
        Self::from_words(words)
    }
}

/// The subsets of `size` facts. A *may* analysis climbs by ∪; a *must* analysis stands the lattice on its head.
pub struct Powerset {
    pub must: bool,
    pub size: usize,
}

impl Lattice for Powerset {
    type Element = Bits;

    #[inline(always)]
    fn leq(&self, a: &Bits, b: &Bits) -> bool {
        if self.must { b.is_subset(a) } else { a.is_subset(b) }
    }

    #[inline(always)]
    fn join(&self, a: &Bits, b: &Bits) -> Bits {
        if self.must { a.intersection(b) } else { a.union(b) }
    }

    fn height(&self) -> Option<usize> {
        Some(self.size)
    }
}
