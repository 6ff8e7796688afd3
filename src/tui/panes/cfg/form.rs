//! Chooses how large to draw the graph: boxes where there is room, and ever more compact forms where there is not.

use super::face::{Face, Style, WIDEST};
use crate::base::index::IndexVec;
use crate::base::text::elide;
use crate::flow::{NodeId, Program};
use crate::report::graph::caption;
use crate::report::layout::{Layout, Metrics, lay_out};
use crate::tui::paint::Look;

/// The most lines of a basic block.
const TALLEST: usize = 12;
/// Whether basic blocks are boxed and how many lines they keep, in the order in which the forms are tried.
const BLOCK_FORMS: [(bool, usize); 5] = [(true, TALLEST), (true, 4), (false, TALLEST), (false, 3), (false, 1)];
/// The widths to which captions are cut, in turn. The last leaves only the labels.
const CUTS: [usize; 5] = [WIDEST, 16, 11, 8, 0];
const BLOCK_CUTS: [usize; 6] = [WIDEST, 16, 11, 8, 7, 0];
/// A larger graph is laid out only once, and scrolls.
const MAX_FITTED: usize = 2000;

/// The pane's columns and rows, and the width of tags.
pub type Room = (u16, u16, i64);

pub struct Drawing {
    pub room: Room,
    pub layout: Layout,
    pub boxed: bool,
    pub faces: IndexVec<NodeId, Face>,
}

impl Drawing {
    /// `boxed` is the user's choice of form, if there is one.
    pub fn fit(program: &Program, look: &Look, room @ (columns, rows, tag_width): Room, boxed: Option<bool>) -> Self {
        let statements = program.statements();
        let spell = |node| look.spell(&elide(&caption(statements, node), 2 * WIDEST)).into_owned();
        let captions: IndexVec<NodeId, String> = statements.nodes.ids().map(spell).collect();
        let draw = |style @ Style { boxed, cut, .. }: Style| {
            let faces: IndexVec<NodeId, Face> =
                program.nodes.ids().map(|node| Face::new(program, node, &captions, look, style)).collect();
            let (widths, rows) = (&faces.map(|face| face.width(look, boxed)), &faces.map(|face| face.lines.len()));
            // With a cut, lanes move closer.
            let (box_height, lane_gap) = (2 + i64::from(boxed), 2 - i64::from(cut.is_some()));
            let metrics = Metrics { widths, rows, box_height, lane_gap, tag_width, page_width: columns.into() };
            Self { room, layout: lay_out(program, &metrics), boxed, faces }
        };
        let uncut = |boxed: bool| draw(Style { boxed, cut: None, lines: TALLEST });
        if program.nodes.len() > MAX_FITTED {
            return uncut(boxed.unwrap_or(false));
        }
        let is_narrow = |drawing: &Self| drawing.layout.width <= columns.into();
        let is_whole = |drawing: &Self| is_narrow(drawing) && drawing.layout.height <= rows.into();
        let narrowed = |boxed: bool, lines: usize, cuts: &[usize]| {
            let cuts = [None].into_iter().chain(cuts.iter().copied().map(Some));
            cuts.map(|cut| draw(Style { boxed, cut, lines })).find(is_narrow)
        };
        // A graph that is too wide whatever is cut keeps readable captions, and scrolls.
        let scrolling = |boxed: bool| {
            narrowed(boxed, TALLEST, if program.is_by_blocks() { &BLOCK_CUTS } else { &CUTS })
                .unwrap_or_else(|| draw(Style { boxed, cut: Some(CUTS[1]), lines: TALLEST }))
        };
        if program.is_by_blocks() {
            // Every rank takes two rows, so only a small graph can be seen whole.
            let is_small = program.nodes.len() <= 2 * usize::from(rows);
            let forms = BLOCK_FORMS.into_iter().filter(|form| is_small && boxed.is_none_or(|boxed| boxed == form.0));
            let whole = forms.filter_map(|(boxed, lines)| narrowed(boxed, lines, &BLOCK_CUTS[..5])).find(is_whole);
            return whole.unwrap_or_else(|| scrolling(boxed.unwrap_or(rows >= 28)));
        }
        scrolling(boxed.unwrap_or_else(|| {
            let boxes = uncut(true);
            is_whole(&boxes) || (rows >= 28 && is_narrow(&boxes) && !is_whole(&uncut(false)))
        }))
    }
}
