//! The fields that an allocated cell may have, such as `.next` and `.corner.x`. Path 0 is the cell itself.
//!
//! Nothing says what type a cell has, so each has every path that the program can follow.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::flow::{Block, Expr, Statements};

/// Past this many, a longer path counts as the field that it lies in.
const MAX_PATHS: usize = 512;

struct Path {
    text: String,
    fields: BTreeMap<Rc<str>, usize>,
}

pub struct Paths(Vec<Path>);

impl Paths {
    pub fn of(program: &Statements) -> Self {
        let mut paths = Self(vec![Path { text: String::new(), fields: BTreeMap::new() }]);
        let mut kept = Vec::new();
        for node in program.nodes.ids() {
            let is_store = matches!(program.block(node), Block::StoreThrough(..));
            for (nth, expr) in program.expressions(node).enumerate() {
                paths.note(expr, is_store && nth == 0, &mut kept);
            }
        }
        // After `q := &p->a`, any `q->f` is the path `.a.f`.
        let first: Vec<Rc<str>> = paths.0[0].fields.keys().cloned().collect();
        for path in kept {
            for name in &first {
                paths.add(path, name);
            }
        }
        paths
    }

    /// Adds the paths in `expr`, and returns its own. `kept` gets those whose address is used and not followed at once.
    fn note(&mut self, expr: &Expr, is_followed: bool, kept: &mut Vec<usize>) -> usize {
        if let Expr::Field(pointer, name) = expr {
            let record = self.note(pointer, true, kept);
            let path = self.add(record, name);
            kept.extend((!is_followed).then_some(path));
            return path;
        }
        let mut own = 0;
        for operand in expr.operands().filter(|operand| operand.operands().next().is_some()) {
            match expr {
                Expr::Arith(..) => own = own.max(self.note(operand, is_followed, kept)),
                _ => drop(self.note(operand, matches!(expr, Expr::Deref(..)), kept)),
            }
        }
        own
    }

    fn add(&mut self, record: usize, name: &Rc<str>) -> usize {
        let new = self.0.len();
        if (record == 0 || new < MAX_PATHS) && !self.0[record].fields.contains_key(name) {
            self.0[record].fields.insert(name.clone(), new);
            self.0.push(Path { text: format!("{}.{name}", self.0[record].text), fields: BTreeMap::new() });
        }
        self.field(record, name)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn text(&self, path: usize) -> &str {
        &self.0[path].text
    }

    pub fn field(&self, record: usize, name: &str) -> usize {
        self.0[record].fields.get(name).copied().unwrap_or(record)
    }

    pub fn fields(&self, record: usize) -> impl Iterator<Item = usize> {
        self.0[record].fields.values().copied()
    }
}
