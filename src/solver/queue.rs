//! The worklist W in each order. It holds numbers, and `Rpo` and `Source` take the highest first.

use crate::base::persistent::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The textbook's, and the only one that may keep duplicates.
    Lifo,
    Fifo,
    Rpo,
    Source,
    /// With this seed.
    Random(u64),
}

#[derive(Clone)]
pub struct Queue {
    order: Order,
    keeps_duplicates: bool,
    /// A stack, or for `Fifo` a queue that starts at `first`. `Rpo` needs only `present`.
    items: Store<u32>,
    first: usize,
    present: Store<u64>,
    /// A bit for each word of `present` that may have one, so that a long gap is passed quickly.
    occupied: Store<u64>,
    /// No word of `present` from here on has a bit.
    ceiling: usize,
    len: usize,
    /// The user's choice for the next pop.
    promoted: Option<usize>,
    draws: u64,
}

impl Queue {
    pub fn new(order: Order, may_keep_duplicates: bool) -> Self {
        Self {
            keeps_duplicates: may_keep_duplicates && order == Order::Lifo,
            order,
            items: Store::default(),
            first: 0,
            present: Store::default(),
            occupied: Store::default(),
            ceiling: 0,
            len: 0,
            promoted: None,
            draws: 0,
        }
    }

    #[inline]
    pub fn order(&self) -> Order {
        self.order
    }

    pub fn cleared(&self) -> Self {
        Self { draws: self.draws, ..Self::new(self.order, self.keeps_duplicates) }
    }

    pub fn seal(&mut self) {
        self.items.seal();
        self.present.seal();
        self.occupied.seal();
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Adds `keys` so that they come out in the order given, and leaves in `keys` those that were not there yet.
    #[inline(always)]
    pub fn add(&mut self, keys: &mut Vec<usize>) {
        if !self.keeps_duplicates {
            let mut kept = 0;
            for index in 0..keys.len() {
                keys[kept] = keys[index];
                kept += usize::from(self.mark(keys[index]));
            }
            keys.truncate(kept);
        }
        match self.order {
            Order::Lifo | Order::Random(_) => {
                for &key in keys.iter().rev() {
                    self.items.push(key as u32);
                }
            }
            Order::Fifo => {
                for &key in keys.iter() {
                    self.items.push(key as u32);
                }
            }
            Order::Rpo | Order::Source => {}
        }
        self.len += keys.len();
    }

    /// Returns whether the key was absent.
    #[inline(always)]
    fn mark(&mut self, key: usize) -> bool {
        let word = key / 64;
        let bit = 1 << (key % 64);
        if self.present.len() <= word {
            self.grow(word);
        }
        let bits = self.present.get_mut(word);
        let old = std::mem::replace(bits, *bits | bit);
        if old == 0 {
            *self.occupied.get_mut(word / 64) |= 1 << (word % 64);
            self.ceiling = self.ceiling.max(word + 1);
        }
        old & bit == 0
    }

    #[cold]
    fn grow(&mut self, word: usize) {
        self.present.extend(std::iter::repeat_n(0, word + 1 - self.present.len()));
        self.occupied.extend(std::iter::repeat_n(0, word / 64 + 1 - self.occupied.len()));
    }

    /// Brings `ceiling` down to just above the highest word that has a bit. There must be one.
    #[inline(never)]
    fn lower_ceiling(&mut self) {
        while self.present[self.ceiling - 1] == 0 {
            let mut group = (self.ceiling - 1) / 64;
            *self.occupied.get_mut(group) &= (1 << ((self.ceiling - 1) % 64)) - 1;
            while self.occupied[group] == 0 {
                group -= 1;
            }
            self.ceiling = group * 64 + self.occupied[group].ilog2() as usize + 1;
        }
    }

    /// In random order, draws the next item now, so that it can be shown.
    #[inline]
    pub fn shuffle(&mut self) {
        if let (Order::Random(seed), Some(last)) = (self.order, self.items.len().checked_sub(1)) {
            self.draw(seed, last);
        }
    }

    #[inline(never)]
    fn draw(&mut self, seed: u64, last: usize) {
        // SplitMix64, written out because saved traces depend on the exact sequence.
        self.draws += 1;
        let mut mixed = seed.wrapping_add(self.draws.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        let chosen = ((mixed ^ mixed >> 31) % (last as u64 + 1)) as usize;
        let top = self.items[last];
        *self.items.get_mut(last) = std::mem::replace(self.items.get_mut(chosen), top);
    }

    pub fn promote(&mut self, position: usize) {
        let key = self.iter().nth(position);
        self.promoted = key;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        self.len = self.len.checked_sub(1)?;
        let key = match (self.promoted.take(), self.order) {
            (Some(key), Order::Rpo | Order::Source) => key,
            (Some(key), _) => self.remove(key)?,
            (None, Order::Lifo | Order::Random(_)) => self.items.pop()? as usize,
            (None, Order::Fifo) => self.dequeue(),
            (None, Order::Rpo | Order::Source) => {
                if self.present[self.ceiling - 1] == 0 {
                    self.lower_ceiling();
                }
                let word = self.present.get_mut(self.ceiling - 1);
                let bit = word.ilog2();
                *word ^= 1 << bit;
                return Some((self.ceiling - 1) * 64 + bit as usize);
            }
        };
        if !self.keeps_duplicates {
            *self.present.get_mut(key / 64) &= !(1 << (key % 64));
        }
        Some(key)
    }

    fn dequeue(&mut self) -> usize {
        let key = self.items[self.first] as usize;
        self.first += 1;
        if self.first > 1024 + self.len {
            let old = std::mem::take(&mut self.items);
            let first = std::mem::take(&mut self.first);
            for index in first..old.len() {
                self.items.push(old[index]);
            }
        }
        key
    }

    /// Takes out the occurrence of `key` that would have come out first.
    fn remove(&mut self, key: usize) -> Option<usize> {
        let found = (self.first..self.items.len()).rfind(|&index| self.items[index] as usize == key)?;
        for index in found + 1..self.items.len() {
            *self.items.get_mut(index - 1) = self.items[index];
        }
        self.items.pop().map(|_| key)
    }

    /// The keys, the next one first.
    pub fn iter(&self) -> impl Iterator<Item = usize> + use<'_> {
        let stored = (self.first..self.items.len()).map(|index| self.items[index] as usize);
        let rest: Box<dyn Iterator<Item = usize>> = match self.order {
            Order::Lifo | Order::Random(_) => Box::new(stored.rev()),
            Order::Fifo => Box::new(stored),
            Order::Rpo | Order::Source => {
                let words =
                    (0..self.ceiling).rev().map(|index| (index, self.present[index])).filter(|&(_, word)| word != 0);
                Box::new(words.flat_map(|(index, word)| {
                    (0..64).rev().filter(move |bit| word >> bit & 1 == 1).map(move |bit| index * 64 + bit)
                }))
            }
        };
        let mut skipped = self.promoted;
        self.promoted.into_iter().chain(rest.filter(move |&key| skipped.take_if(|skipped| *skipped == key).is_none()))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_highest_key_comes_first_across_long_gaps() {
        let mut queue = Queue::new(Order::Rpo, false);
        let mut model = BTreeSet::new();
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            match rng.u8(..20) {
                0 => queue.seal(),
                1..=9 => {
                    let bound = 1 << rng.u8(1..18);
                    let mut keys = vec![rng.usize(..bound)];
                    let is_new = model.insert(keys[0]);
                    queue.add(&mut keys);
                    assert_eq!(keys.len(), usize::from(is_new));
                }
                _ => assert_eq!(queue.pop(), model.pop_last()),
            }
        }
    }
}
