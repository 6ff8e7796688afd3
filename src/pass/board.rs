//! What a pass shows of its own work, beside the program.

use std::rc::Rc;

use super::interference::{Interference, register_name};

/// Statements are named by their labels, which they keep through all edits.
#[derive(Clone, Default)]
pub struct Board {
    pub tables: Vec<Table>,
    /// A word or two beside a statement, in the listing and in the graph.
    pub tags: Vec<(u32, String)>,
    /// The edges to light up.
    pub lit: Vec<(u32, u32)>,
    /// It takes the place of the flow graph.
    pub colouring: Option<Colouring>,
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

/// How far a variable has come on its way to a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Waiting,
    Stacked { may_spill: bool },
    Coloured(usize),
    Spilled,
}

/// An interference graph, coloured in part or in whole.
#[derive(Clone)]
pub struct Colouring {
    pub graph: Rc<Interference>,
    pub fates: Vec<Fate>,
    /// From the bottom. `None` if the colours were not found with a stack.
    pub stack: Option<Vec<usize>>,
    /// The vertex that the step is about.
    pub current: Option<usize>,
}

impl Colouring {
    /// What is on the stack is out of the graph.
    pub fn is_present(&self, vertex: usize) -> bool {
        !matches!(self.fates[vertex], Fate::Stacked { .. })
    }

    pub fn degree(&self, vertex: usize) -> usize {
        self.graph.neighbours[vertex].iter().filter(|&&other| self.is_present(other)).count()
    }

    /// Its register, or else its degree.
    pub fn tag(&self, vertex: usize) -> String {
        match self.fates[vertex] {
            Fate::Waiting => self.degree(vertex).to_string(),
            Fate::Stacked { .. } => String::new(),
            Fate::Coloured(colour) => register_name(colour),
            Fate::Spilled => "spill".to_string(),
        }
    }
}
