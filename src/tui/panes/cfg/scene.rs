//! Which graph is drawn: the one that is solved, or the one that a pass is changing.

use std::rc::Rc;

use crate::flow::{Label, NodeId, Program};
use crate::tui::subject::Subject;

pub struct Scene<'a> {
    subject: Subject<'a>,
    pub program: &'a Rc<Program>,
    /// Whether its nodes are those of the run, so that it has values.
    pub is_solved: bool,
    /// Where the step's value came from, and the node that the step worked on.
    pub step: [Option<NodeId>; 2],
}

impl<'a> Scene<'a> {
    pub fn of(subject: &Subject<'a>) -> Self {
        let Some(program) = &subject.moment.edited else {
            return Self {
                subject: *subject,
                program: subject.debugger.program(),
                is_solved: true,
                step: subject.step_blocks(),
            };
        };
        let edited = subject.debugger.editing().and_then(|editing| program.node(&editing.label()?).ok());
        Self { subject: *subject, program, is_solved: false, step: [None, edited] }
    }

    fn labelled(&self, label: u32) -> Option<NodeId> {
        self.program.node(&Label::Number(label)).ok()
    }

    /// The edges that a pass lights up.
    pub fn lit(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.subject.moment.board.lit.iter().filter_map(|&(from, to)| self.labelled(from).zip(self.labelled(to)))
    }

    /// What a pass writes beside nodes.
    pub fn tags(&self) -> impl Iterator<Item = (NodeId, &str)> {
        let tags = self.subject.moment.board.tags.iter();
        let placed = tags.filter_map(|(label, text)| Some((self.labelled(*label)?, text.as_str())));
        // A basic block shows its name by itself.
        placed.filter(
            |&(node, text)| !matches!(self.program.label(node), crate::flow::Label::Name(name) if *name == *text),
        )
    }

    /// The node of the run's graph that a node stands for.
    pub fn in_run(&self, node: NodeId) -> Option<NodeId> {
        if self.is_solved { Some(node) } else { same_node(self.program, node, self.subject.debugger.program()) }
    }

    /// The node to scroll to for a node of the run's graph. For one that has been removed it is the next that is left.
    pub fn near(&self, node: NodeId) -> Option<NodeId> {
        if self.is_solved {
            return Some(node);
        }
        let run = self.subject.debugger.program();
        let mut later = run.nodes.ids().skip_while(|&other| other != node);
        let own = self.step[1].filter(|_| self.subject.asked_about().is_none());
        own.or_else(|| later.find_map(|node| same_node(run, node, self.program))).or(self.program.nodes.ids().last())
    }
}

/// The node of `other` that has one of the node's statements.
fn same_node(program: &Program, node: NodeId, other: &Program) -> Option<NodeId> {
    program.members(node).find_map(|member| other.node(&program.statements().label(member)).ok())
}
