//! What a pass has done, as plain data.

use std::rc::Rc;

use super::board::Sketch;
use crate::base::text::join;
use crate::flow::body::{Body, StmtId};
use crate::flow::{Label, NodeId, Statements};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditKind {
    Remove,
    Replace,
    Insert,
    Move,
}

impl EditKind {
    pub const ALL: [Self; 4] = [Self::Remove, Self::Replace, Self::Insert, Self::Move];

    pub fn done(self) -> &'static str {
        match self {
            Self::Remove => "is removed",
            Self::Replace => "is rewritten",
            Self::Insert => "is inserted",
            Self::Move => "is moved",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Remove => "remove",
            Self::Replace => "replace",
            Self::Insert => "insert",
            Self::Move => "move",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub kind: EditKind,
    pub label: u32,
    /// The statement's text. One that is inserted has none before, and one that is removed none after.
    pub before: Option<String>,
    pub after: Option<String>,
}

/// Why a statement was changed, or why it stayed.
#[derive(Clone, Debug, Default)]
pub struct Reason {
    pub text: String,
    /// The fact or variable of the pass's analysis that it rests on, at a statement of [`Applied::before`].
    pub fact: Option<(NodeId, String)>,
}

impl Reason {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), fact: None }
    }

    pub fn about(self, node: NodeId, fact: impl Into<String>) -> Self {
        Self { fact: Some((node, fact.into())), ..self }
    }
}

#[derive(Clone)]
pub struct Step {
    /// `None` for a step that only looks at a statement. Those are kept only for a run that is watched.
    pub edit: Option<Edit>,
    /// The statement that it is about.
    pub statement: StmtId,
    pub because: Reason,
    /// For a run that is watched: the program and the pass's board after the step.
    pub body: Option<Body>,
    pub board: Option<Sketch>,
}

/// One pass on one program.
pub struct Applied {
    /// As it is typed, such as `fold:interval`.
    pub name: String,
    pub before: Rc<Statements>,
    pub after: Body,
    pub steps: Vec<Step>,
    /// For a run that is watched: why statements of `before` have stayed as they were.
    pub kept: Vec<(NodeId, Reason)>,
    /// Further fields for JSON, each a list of facts.
    pub findings: Vec<(&'static str, Vec<String>)>,
    pub notices: Vec<String>,
}

impl Applied {
    pub fn edits(&self) -> impl Iterator<Item = (&Edit, &Reason)> {
        self.steps.iter().filter_map(|step| Some((step.edit.as_ref()?, &step.because)))
    }
}

impl Step {
    pub fn text(&self) -> String {
        let Some(edit) = &self.edit else { return format!("at {}: {}", self.label(), self.because.text) };
        let before = edit.before.iter().filter(|_| edit.kind != EditKind::Move);
        let change = join(before.chain(&edit.after), " → ");
        format!("{} {}: {change}, because {}", edit.kind.name(), edit.label, self.because.text)
    }

    /// The label of the statement that it is about.
    pub fn label(&self) -> Label {
        let looked_at = || self.body.as_ref().map_or(0, |body| body[self.statement].label);
        Label::Number(self.edit.as_ref().map_or_else(looked_at, |edit| edit.label))
    }
}
