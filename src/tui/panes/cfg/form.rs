//! Chooses how large to draw the graph: boxes where there is room, and ever more compact forms where there is not.

use crate::base::index::IndexVec;
use crate::base::text::elide;
use crate::flow::{NodeId, Program};
use crate::report::graph::caption;
use crate::report::layout::{Layout, Metrics, lay_out};
use crate::tui::paint::Look;

const WIDEST: usize = 36;
/// The widths to which captions are cut, in turn. The last leaves only the labels.
const CUTS: [usize; 5] = [WIDEST, 16, 11, 8, 0];
/// A larger graph is laid out only once, and scrolls.
const MAX_FITTED: usize = 2000;

/// The pane's columns and rows, and the width of tags.
pub type Room = (u16, u16, i64);

pub struct Drawing {
    pub room: Room,
    pub layout: Layout,
    pub boxed: bool,
    /// Each block's text as it is drawn, with the space before it.
    pub captions: IndexVec<NodeId, String>,
}

impl Drawing {
    /// `boxed` is the user's choice of form, if there is one.
    pub fn fit(program: &Program, look: &Look, room @ (columns, rows, tag_width): Room, boxed: Option<bool>) -> Self {
        let whole: Vec<String> = program
            .nodes
            .ids()
            .map(|node| look.spell(&elide(&caption(program, node), 2 * WIDEST)).into_owned())
            .collect();
        // With a cut, operators lose their spaces and lanes move closer.
        let draw = |boxed: bool, cut: Option<usize>| {
            let text = |text: &String| match cut {
                Some(0) => String::new(),
                Some(width) => format!(" {}", look.elide(&tightened(text), width)),
                None => format!(" {}", look.elide(text, WIDEST)),
            };
            let captions: IndexVec<NodeId, String> = whole.iter().map(text).collect();
            let width = |(node, text): (NodeId, &String)| {
                look.width(&program.label(node).to_string()) - 1 + look.width(text) + if boxed { 5 } else { 3 }
            };
            let widths = captions.enumerated().map(width).collect();
            let (box_height, lane_gap) = (2 + i64::from(boxed), 2 - i64::from(cut.is_some()));
            let layout = lay_out(
                program,
                &Metrics { widths: &widths, box_height, lane_gap, tag_width, page_width: columns.into() },
            );
            Self { room, layout, boxed, captions }
        };
        if program.nodes.len() > MAX_FITTED {
            return draw(boxed.unwrap_or(false), None);
        }
        let is_narrow = |drawing: &Self| drawing.layout.width <= columns.into();
        let is_whole = |drawing: &Self| is_narrow(drawing) && drawing.layout.height <= rows.into();
        let (boxes, compact) = (draw(true, None), draw(false, None));
        let boxed = boxed.unwrap_or(is_whole(&boxes) || (!is_whole(&compact) && rows >= 28 && is_narrow(&boxes)));
        let forms =
            [if boxed { boxes } else { compact }].into_iter().chain(CUTS.into_iter().map(|cut| draw(boxed, Some(cut))));
        // A graph that is too wide whatever is cut keeps readable captions, and scrolls.
        forms.into_iter().find(is_narrow).unwrap_or_else(|| draw(boxed, Some(CUTS[1])))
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
