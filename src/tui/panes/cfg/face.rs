//! The text in a node's box, cut to size.

use crate::base::index::IndexVec;
use crate::base::text::join;
use crate::flow::{NodeId, Program};
use crate::tui::paint::Look;

/// The most columns of a statement.
pub const WIDEST: usize = 36;
/// Statements in a basic block that are cut shorter than this lose their labels too.
const LABELLED: usize = 11;

#[derive(Clone, Copy)]
pub struct FaceStyle {
    pub boxed: bool,
    /// The width to which statements are cut, after their operators lose their spaces.
    pub cut: Option<usize>,
    /// The most lines of a basic block.
    pub lines: usize,
}

#[derive(PartialEq)]
pub struct FaceLine {
    pub label: String,
    pub text: String,
}

#[derive(PartialEq)]
pub struct Face {
    /// A basic block's name, on the row of the arrowhead.
    pub title: Option<String>,
    pub lines: Vec<FaceLine>,
}

impl Face {
    /// `captions` has the text of every statement.
    pub fn new(
        program: &Program,
        node: NodeId,
        captions: &IndexVec<NodeId, String>,
        look: &Look,
        style: FaceStyle,
    ) -> Self {
        let cut = |text: &str| match style.cut {
            Some(width) => look.elide(&tightened(text), width).to_string(),
            None => look.elide(text, WIDEST).to_string(),
        };
        let spaced = |text: &str| format!(" {}", cut(text));
        let own = look
            .elide(&look.spell(&program.label(node).to_string()), style.cut.map_or(WIDEST, |cut| cut.max(12)))
            .to_string();
        if !program.is_by_blocks() {
            let text = spaced(&captions[program.ends(node).0]);
            return Self { title: None, lines: vec![FaceLine { label: own, text }] };
        }
        let members: Vec<NodeId> = program.members(node).collect();
        let bare = |text: &str| FaceLine { label: String::new(), text: cut(text) };
        if style.lines == 1 {
            let text = join(members.iter().take(WIDEST).map(|&member| &captions[member]), "; ");
            return Self { title: Some(own), lines: vec![bare(&text)] };
        }
        let label = |member: NodeId| program.statements().label(member).to_string();
        let digits = members.iter().map(|&member| label(member).len()).max().unwrap_or(0);
        let line = |&member: &NodeId| {
            if style.cut.is_some_and(|width| width < LABELLED) {
                return bare(&captions[member]);
            }
            FaceLine { label: format!("{:>digits$}", label(member)), text: spaced(&captions[member]) }
        };
        // A long block keeps its last statement, which decides where its edges lead.
        let shown = if members.len() > style.lines { style.lines - 2 } else { members.len() };
        let mut lines: Vec<FaceLine> = members[..shown].iter().map(line).collect();
        if shown < members.len() {
            lines.push(FaceLine { label: format!("+{} more", members.len() - shown - 1), text: String::new() });
            lines.extend(members.last().map(line));
        }
        Self { title: Some(own), lines }
    }

    pub fn text_width(&self, look: &Look) -> usize {
        self.lines.iter().map(|line| look.width(&line.label) + look.width(&line.text)).max().unwrap_or(0)
    }

    /// With borders. A title must end before the arrowhead in the middle.
    pub fn width(&self, look: &Look, boxed: bool) -> usize {
        let title = self.title.as_ref().map_or(0, |title| 2 * look.width(title) + 5);
        title.max(self.text_width(look) + if boxed { 4 } else { 2 })
    }
}

/// Keeps only the spaces between words.
fn tightened(text: &str) -> String {
    let mut tight = String::new();
    for word in text.split(' ') {
        if tight.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric) {
            tight.push(' ');
        }
        tight += word;
    }
    tight
}
