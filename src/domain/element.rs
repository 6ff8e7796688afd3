//! An element of any lattice, with its type hidden.

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

trait Opaque: Any {
    fn equals(&self, other: &Element) -> bool;
    fn feed(&self, hasher: &mut dyn Hasher);
}

impl<V: Eq + Hash + 'static> Opaque for V {
    fn equals(&self, other: &Element) -> bool {
        self == other.typed::<V>()
    }

    fn feed(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}

/// Code that only passes values on, or compares them, takes these. It is then compiled once for all analyses.
#[derive(Clone)]
pub struct Element(Rc<dyn Opaque>);

impl Element {
    pub fn new<V: Eq + Hash + 'static>(value: V) -> Self {
        Self(Rc::new(value))
    }

    /// The value that was given to [`Element::new`]. It is a bug to ask for another type.
    pub fn typed<V: 'static>(&self) -> &V {
        let any: &dyn Any = &*self.0;
        any.downcast_ref().expect("an element stays with the analysis that made it")
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(other)
    }
}

impl Eq for Element {}

impl Hash for Element {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (*self.0).feed(hasher);
    }
}
