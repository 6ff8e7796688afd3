//! A small partial order, ready to be drawn as a Hasse diagram.

/// Elements by level, and which lies directly under which.
#[derive(Clone, Debug, Default)]
pub struct Poset {
    /// What the elements describe, and what was left out.
    pub caption: String,
    pub names: Vec<String>,
    /// The length of the longest chain under each element.
    pub levels: Vec<usize>,
    /// (lower, upper), with nothing between them.
    pub covers: Vec<(usize, usize)>,
    /// The elements that a cell went through, in turn.
    pub path: Vec<usize>,
}

impl Poset {
    /// The order on values of one variable, with ⊥ under them.
    pub fn lifted<S: Clone + PartialEq>(
        caption: String,
        values: impl IntoIterator<Item = S>,
        path: &[Option<S>],
        leq: impl Fn(&S, &S) -> bool,
        name: impl Fn(&S) -> String,
    ) -> Self {
        let elements = std::iter::once(None).chain(values.into_iter().map(Some)).collect();
        let leq = |a: &Option<S>, b: &Option<S>| a.as_ref().is_none_or(|a| b.as_ref().is_some_and(|b| leq(a, b)));
        Self::new(caption, elements, path, leq, |value| value.as_ref().map_or("⊥".to_string(), &name))
    }

    /// The order on `elements` and `path` together.
    pub fn new<T: Clone + PartialEq>(
        caption: String,
        mut elements: Vec<T>,
        path: &[T],
        leq: impl Fn(&T, &T) -> bool,
        name: impl Fn(&T) -> String,
    ) -> Self {
        let place = |element: &T| {
            elements.iter().position(|known| known == element).unwrap_or_else(|| {
                elements.push(element.clone());
                elements.len() - 1
            })
        };
        let mut path: Vec<usize> = path.iter().map(place).collect();
        path.dedup();
        let all = 0..elements.len();
        let under = |a: usize, b: usize| a != b && leq(&elements[a], &elements[b]);
        let mut covers = Vec::new();
        for lower in all.clone() {
            for upper in all.clone() {
                if under(lower, upper) && !all.clone().any(|between| under(lower, between) && under(between, upper)) {
                    covers.push((lower, upper));
                }
            }
        }
        let mut levels = vec![0; elements.len()];
        // Each pass settles at least one more level, and there are no more levels than elements.
        for _ in all {
            for &(lower, upper) in covers.iter() {
                levels[upper] = levels[upper].max(levels[lower] + 1);
            }
        }
        Self { caption, names: elements.iter().map(name).collect(), levels, covers, path }
    }
}
