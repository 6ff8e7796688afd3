//! A list for each key, stored end to end. A graph's successors take two allocations, however large it is.

use std::marker::PhantomData;

use super::index::Idx;

#[derive(Clone, Debug, Default)]
pub struct Lists<K = usize, V = usize> {
    /// Where each key's list starts, and last where the final one ends.
    starts: Vec<u32>,
    items: Vec<u32>,
    types: PhantomData<(K, V)>,
}

impl<K: Idx, V: Idx> Lists<K, V> {
    /// Groups (key, item) pairs by key, keeping their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (K, V)> + Clone) -> Self {
        if keys == 1 {
            let items: Vec<u32> = pairs.map(|(_, item)| item.index() as u32).collect();
            return Self { starts: vec![0, items.len() as u32], items, types: PhantomData };
        }
        // A counting sort. While items are placed, `starts[key + 1]` is the next free place of `key`.
        let mut starts = vec![0_u32; keys + 2];
        for (key, _) in pairs.clone() {
            starts[key.index() + 2] += 1;
        }
        for key in 1..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![0; starts[keys + 1] as usize];
        for (key, item) in pairs {
            items[starts[key.index() + 1] as usize] = item.index() as u32;
            starts[key.index() + 1] += 1;
        }
        starts.pop();
        Self { starts, items, types: PhantomData }
    }

    /// Cuts `items` into lists of these sizes.
    pub fn from_runs(items: impl Iterator<Item = V>, sizes: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0];
        for size in sizes {
            starts.push(starts[starts.len() - 1] + size as u32);
        }
        Self { starts, items: items.map(|item| item.index() as u32).collect(), types: PhantomData }
    }

    /// The same lists with each item replaced.
    pub fn map<W: Idx>(&self, replace: impl Fn(V) -> W) -> Lists<K, W> {
        let items = self.all().map(|item| replace(item).index() as u32).collect();
        Lists { starts: self.starts.clone(), items, types: PhantomData }
    }

    /// The items of all keys in turn.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = V> + use<'_, K, V> {
        self.items.iter().map(|&item| V::new(item as usize))
    }

    #[inline]
    pub fn item(&self, key: K, index: usize) -> V {
        V::new(self.items[self.starts[key.index()] as usize + index] as usize)
    }

    pub fn keys(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, key: K) -> impl DoubleEndedIterator<Item = V> + ExactSizeIterator + Clone + use<'_, K, V> {
        let start = self.starts[key.index()] as usize;
        let end = self.starts[key.index() + 1] as usize;
        self.items[start..end].iter().map(|&item| V::new(item as usize))
    }
}
