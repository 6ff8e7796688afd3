//! Which of Bril's instructions a statement stands for, so that a run can count them as `brili -p` does.
//!
//! Statements and instructions differ in two ways. A `jmp` is an edge, and no statement. And the reader adds
//! statements of its own: a function's two ends, the return of a call, and a `skip` for a label without one.

use super::block::{Block, NodeId};
use super::statements::Statements;

impl Statements {
    /// Whether the node is an instruction of the text.
    pub fn is_instruction(&self, node: NodeId) -> bool {
        let text = self.mark(node).span.of(&self.source.text);
        match self.block(node) {
            Block::Entry | Block::Exit | Block::Return(_) => false,
            Block::Skip => text == "nop",
            // The call of the starting function stands at its name.
            _ => !text.is_empty() && !text.starts_with('@'),
        }
    }

    /// Whether a run that goes on from the node carries out a `jmp`.
    pub fn is_before_jump(&self, node: NodeId) -> bool {
        let id = self.id(node);
        self.source.before_jumps.contains(&id) && self.nodes_of(id).1 == node
    }
}
