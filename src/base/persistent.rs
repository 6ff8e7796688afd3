//! Persistent collections: the only module that names `im`, so that `imbl` can replace it.

use std::ops::Index;
use std::rc::Rc;

const PAGE: usize = 64;

/// A growable array whose sealed clones share everything they have in common.
///
/// The elements lie in pages of an `im::Vector`. A write opens its page as a private buffer, so a solver that runs
/// for thousands of steps pays for persistence once, when [`Store::seal`] folds the open pages back.
pub struct Store<T> {
    sealed: im::Vector<Rc<Vec<T>>>,
    /// By page; an empty buffer stands for a page that is not open.
    open: Vec<Vec<T>>,
    /// The pages that are open, so that sealing need not look at the others.
    opened: Vec<usize>,
    len: usize,
}

impl<T: Clone> Clone for Store<T> {
    fn clone(&self) -> Self {
        let open = if self.opened.is_empty() { Vec::new() } else { self.open.clone() };
        Self { sealed: self.sealed.clone(), open, opened: self.opened.clone(), len: self.len }
    }
}

impl<T> Default for Store<T> {
    fn default() -> Self {
        Self { sealed: im::Vector::new(), open: Vec::new(), opened: Vec::new(), len: 0 }
    }
}

impl<T: Clone> Store<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get_mut(&mut self, index: usize) -> &mut T {
        &mut self.page_mut(index / PAGE)[index % PAGE]
    }

    #[inline]
    pub fn push(&mut self, value: T) {
        let page = self.len / PAGE;
        let slot = self.len % PAGE;
        let buffer = self.page_mut(page);
        match buffer.get_mut(slot) {
            Some(left_by_pop) => *left_by_pop = value,
            None => buffer.push(value),
        }
        self.len += 1;
    }

    /// Appends a page at a time.
    pub fn extend(&mut self, mut values: impl ExactSizeIterator<Item = T>) {
        while values.len() > 0 {
            let page = self.len / PAGE;
            let slot = self.len % PAGE;
            let count = values.len().min(PAGE - slot);
            let buffer = self.page_mut(page);
            buffer.truncate(slot);
            buffer.extend(values.by_ref().take(count));
            self.len += count;
        }
    }

    /// Leaves the page alone, so that popping never copies.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self[self.len].clone())
    }

    /// Folds the open pages into the persistent vector. Afterwards a clone costs O(1).
    pub fn seal(&mut self) {
        self.opened.sort_unstable();
        for page in self.opened.drain(..) {
            let buffer = std::mem::take(&mut self.open[page]);
            if buffer.is_empty() {
                continue;
            }
            if page < self.sealed.len() {
                self.sealed.set(page, Rc::new(buffer));
            } else {
                self.sealed.push_back(Rc::new(buffer));
            }
        }
    }

    #[inline(always)]
    fn page_mut(&mut self, page: usize) -> &mut Vec<T> {
        if self.open.get(page).is_none_or(Vec::is_empty) {
            self.open_page(page);
        }
        &mut self.open[page]
    }

    #[cold]
    fn open_page(&mut self, page: usize) {
        if self.open.len() <= page {
            self.open.resize_with(page + 1, Vec::new);
        }
        self.opened.push(page);
        self.open[page] = match self.sealed.get(page) {
            Some(sealed) => sealed.to_vec(),
            None => Vec::with_capacity(if page == 0 { 0 } else { PAGE }),
        };
    }

    #[inline(never)]
    fn sealed_element(&self, index: usize) -> &T {
        &self.sealed[index / PAGE][index % PAGE]
    }
}

impl<T: Clone> Index<usize> for Store<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        match self.open.get(index / PAGE).and_then(|buffer| buffer.get(index % PAGE)) {
            Some(element) => element,
            None => self.sealed_element(index),
        }
    }
}

/// A persistent map, limited to the operations that `im` gets right.
#[derive(Clone)]
pub struct Map<K, V>(im::OrdMap<K, V>);

impl<K: Ord + Clone, V: Clone> Map<K, V> {
    pub fn new() -> Self {
        Self(im::OrdMap::new())
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.0.insert(key, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sealed_version_keeps_its_contents() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut store = Store::default();
        let mut model = Vec::new();
        let mut versions = Vec::new();
        for value in 0..20_000 {
            match rng.u8(..20) {
                0 => {
                    store.seal();
                    versions.push((store.clone(), model.clone()));
                }
                1..=5 => assert_eq!(store.pop(), model.pop()),
                6 if value % 9 == 0 => {
                    store.extend(0..70);
                    model.extend(0..70);
                }
                7..=11 if !model.is_empty() => {
                    let index = rng.usize(..model.len());
                    (*store.get_mut(index), model[index]) = (value, value);
                }
                _ => {
                    store.push(value);
                    model.push(value);
                }
            }
        }
        assert!(versions.iter().all(|(store, model)| (0..store.len()).map(|index| &store[index]).eq(model)));
    }
}
