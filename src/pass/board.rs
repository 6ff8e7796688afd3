//! What a pass shows of its own work, beside the program.

use std::rc::Rc;

/// Statements are named by their labels, which they keep through all edits.
#[derive(Clone, Debug, Default)]
pub struct Board {
    pub tables: Vec<Table>,
    /// A word or two beside a statement, in the listing and in the graph.
    pub tags: Vec<(u32, String)>,
    /// The edges to light up.
    pub lit: Vec<(u32, u32)>,
}

/// A board is only made when it is looked at, since one for each step would take quadratic memory.
pub type Sketch = Rc<dyn Fn() -> Board>;

/// A table that a pass keeps while it works, such as that of value numbers.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The row that the step is about.
    pub current: Option<usize>,
}
