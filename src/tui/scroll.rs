//! Moving about in lists.

/// A window on a list. It moves as little as it can to show a wanted row, and otherwise stays where it is.
#[derive(Default)]
pub struct Scroll {
    offset: usize,
}

impl Scroll {
    /// The first visible row.
    pub fn window(&mut self, wanted: Option<usize>, rows: usize, height: usize) -> usize {
        if let Some(wanted) = wanted {
            let margin = (height / 4).min(2);
            self.offset =
                self.offset.min(wanted.saturating_sub(margin)).max((wanted + margin + 1).saturating_sub(height));
        }
        self.offset = self.offset.min(rows.saturating_sub(height));
        self.offset
    }

    pub fn shift(&mut self, by: isize) {
        self.offset = self.offset.saturating_add_signed(by);
    }
}

/// How many of these sizes fit in `room`, but at least one.
pub fn fitting(sizes: impl Iterator<Item = usize>, mut room: usize) -> usize {
    let mut count = 0;
    for size in sizes {
        if size > room {
            break;
        }
        room -= size;
        count += 1;
    }
    count.max(1)
}

/// The index `by` places on in a list of length `len`, stopping at its ends.
pub fn moved(index: usize, by: isize, len: usize) -> usize {
    index.saturating_add_signed(by).min(len.saturating_sub(1))
}

/// The item `by` places after `current`, going round at the ends. The first item if `current` is not among them.
pub fn cycled<T: PartialEq + Clone>(items: &[T], current: Option<&T>, by: isize) -> Option<T> {
    let index = items.iter().position(|item| Some(item) == current).map_or(0, |index| index as isize + by);
    items.get(index.rem_euclid(items.len().max(1) as isize) as usize).cloned()
}
