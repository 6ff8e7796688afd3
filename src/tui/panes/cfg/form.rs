//! Chooses how large to draw the graph: boxes and values where there is room, and a compact form where there is not.

use std::cell::OnceCell;
use std::ops::Range;

use super::face::{Face, FaceStyle, WIDEST};
use crate::base::index::IndexVec;
use crate::base::text::elide;
use crate::drawing::layout::{Layout, Metrics, Wire, lay_out};
use crate::flow::{NodeId, Program};
use crate::report::graph::statement_caption;
use crate::tui::paint::Look;

/// The most lines of a basic block.
const TALLEST: usize = 12;
/// Whether basic blocks are boxed and how many lines they keep, in the order in which the forms are tried.
const BLOCK_FORMS: [(bool, usize); 5] = [(true, TALLEST), (true, 4), (false, TALLEST), (false, 3), (false, 1)];
/// The shortest cut of a statement by itself, and of one in a basic block.
const SHORTEST: usize = 9;
const SHORTEST_IN_BLOCK: usize = 7;
/// The shortest cut in a graph that is too wide in any case.
const PANNED: usize = 14;
/// The cuts through which a statement_caption grows back.
const CUTS: [usize; 8] = [8, 9, 11, PANNED, 17, 21, 27, WIDEST];
/// The columns to keep for a tag and its value, in the order in which they are tried.
const VALUE_WIDTHS: [i64; 3] = [24, 16, 11];
/// A larger graph is laid out only once, and scrolls.
const MAX_FITTED: usize = 2000;
/// How many nodes may be placed, over all trial layouts, to find the statement_captions that need no cut.
const EFFORT: usize = 20_000;

/// What a drawing is fitted to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Room {
    pub columns: u16,
    pub rows: u16,
    /// The columns of the `T`, `F` or probability beside a test's edge.
    pub tag_width: i64,
}

pub struct Drawing {
    pub room: Room,
    pub layout: Layout,
    pub boxed: bool,
    /// Boxes that touch leave no wire for a value to stand beside.
    pub boxes_touch: bool,
    pub faces: IndexVec<NodeId, Face>,
    /// The first and the last row of each wire, so that a frame need not visit the corners of all.
    wire_rows: OnceCell<Vec<(i64, i64)>>,
}

/// The distances of [`Metrics`].
#[derive(Clone, Copy)]
struct Spacing {
    lane_gap: i64,
    tag_width: i64,
    value_rows: i64,
}

struct Fitter<'a> {
    program: &'a Program,
    look: &'a Look,
    room: Room,
    statement_captions: IndexVec<NodeId, String>,
}

impl Drawing {
    /// `boxed` is the user's choice of form, if there is one. With `has_values`, spare room goes to the edges.
    pub fn fit(program: &Program, look: &Look, room: Room, boxed: Option<bool>, has_values: bool) -> Self {
        let statements = program.statements();
        let spell = |node| look.spell(&elide(&statement_caption(statements, node), 2 * WIDEST)).into_owned();
        let fitter = Fitter { program, look, room, statement_captions: statements.nodes.ids().map(spell).collect() };
        if program.nodes.len() > MAX_FITTED {
            let cut = Some(usize::from(room.columns).saturating_sub(10).max(PANNED)).filter(|&cut| cut < WIDEST);
            return fitter.draw(FaceStyle { boxed: boxed.unwrap_or(false), cut, lines: TALLEST });
        }
        let style = fitter.form(boxed);
        let uncut = fitter.draw(style);
        if uncut.is_narrow() {
            return if has_values { fitter.loosened(uncut) } else { uncut };
        }
        let mut cut = fitter.shortest();
        let mut drawing = fitter.draw(FaceStyle { cut: Some(cut), ..style });
        if !drawing.is_narrow() {
            cut = PANNED;
            drawing = fitter.draw(FaceStyle { cut: Some(cut), ..style });
        }
        fitter.regrow(&mut drawing, style, cut);
        drawing
    }

    /// The wires that pass some of these rows.
    pub fn wires_within(&self, rows: Range<i64>) -> impl Iterator<Item = &Wire> {
        let rows_of = |wire: &Wire| {
            let rows = wire.points.iter().map(|point| point.1);
            (rows.clone().min().unwrap_or(i64::MAX), rows.max().unwrap_or(i64::MIN))
        };
        let all = self.wire_rows.get_or_init(|| self.layout.wires.iter().map(rows_of).collect());
        let passes = move |&(_, &(top, bottom)): &(&Wire, &(i64, i64))| bottom >= rows.start && top < rows.end;
        self.layout.wires.iter().zip(all).filter(passes).map(|(wire, _)| wire)
    }

    fn is_narrow(&self) -> bool {
        self.layout.width <= self.room.columns.into()
    }

    fn is_whole(&self) -> bool {
        self.is_narrow() && self.layout.height <= self.room.rows.into()
    }
}

impl Fitter<'_> {
    fn shortest(&self) -> usize {
        if self.program.is_by_blocks() { SHORTEST_IN_BLOCK } else { SHORTEST }
    }

    fn face(&self, node: NodeId, style: FaceStyle) -> Face {
        Face::new(self.program, node, &self.statement_captions, self.look, style)
    }

    /// With a cut, lanes move closer.
    fn spacing(&self, is_cut: bool) -> Spacing {
        Spacing { lane_gap: 2 - i64::from(is_cut), tag_width: self.room.tag_width, value_rows: 0 }
    }

    fn widths(&self, faces: &IndexVec<NodeId, Face>, boxed: bool) -> IndexVec<NodeId, usize> {
        faces.map(|face| face.width(self.look, boxed))
    }

    fn lay_out(
        &self,
        faces: &IndexVec<NodeId, Face>,
        widths: &IndexVec<NodeId, usize>,
        boxed: bool,
        spacing: Spacing,
    ) -> Layout {
        let Spacing { lane_gap, tag_width, value_rows } = spacing;
        let rows = &faces.map(|face| face.lines.len());
        let box_height = 2 + i64::from(boxed);
        let page_width = self.room.columns.into();
        lay_out(self.program, &Metrics { widths, rows, box_height, lane_gap, tag_width, value_rows, page_width })
    }

    fn draw(&self, style @ FaceStyle { boxed, cut, .. }: FaceStyle) -> Drawing {
        let faces: IndexVec<NodeId, Face> = self.program.nodes.ids().map(|node| self.face(node, style)).collect();
        let layout = self.lay_out(&faces, &self.widths(&faces, boxed), boxed, self.spacing(cut.is_some()));
        Drawing { room: self.room, layout, boxed, boxes_touch: boxed, faces, wire_rows: OnceCell::new() }
    }

    /// Whether to draw boxes, and how many lines a basic block keeps.
    fn form(&self, chosen: Option<bool>) -> FaceStyle {
        let rows = usize::from(self.room.rows);
        let uncut = |boxed: bool| FaceStyle { boxed, cut: None, lines: TALLEST };
        if !self.program.is_by_blocks() {
            return uncut(chosen.unwrap_or_else(|| {
                let boxes = self.draw(uncut(true));
                boxes.is_whole() || (rows >= 28 && boxes.is_narrow() && !self.draw(uncut(false)).is_whole())
            }));
        }
        // Every rank takes two rows, so only a small graph can be seen whole.
        if self.program.nodes.len() <= 2 * rows {
            for (boxed, lines) in BLOCK_FORMS {
                let shortest = FaceStyle { boxed, cut: Some(self.shortest()), lines };
                if chosen.is_none_or(|chosen| chosen == boxed) && self.draw(shortest).is_whole() {
                    return FaceStyle { cut: None, ..shortest };
                }
            }
        }
        uncut(chosen.unwrap_or(rows >= 28))
    }

    /// Makes room for values beside the edges, unless that pushes a part of the graph out of the pane.
    fn loosened(&self, mut drawing: Drawing) -> Drawing {
        let was_whole = drawing.is_whole();
        let boxed = drawing.boxed;
        let widths = self.widths(&drawing.faces, boxed);
        for tag_width in VALUE_WIDTHS.into_iter().chain([self.room.tag_width]) {
            let spacing = Spacing { lane_gap: 2, tag_width, value_rows: boxed.into() };
            let loose = self.lay_out(&drawing.faces, &widths, boxed, spacing);
            let tight = std::mem::replace(&mut drawing.layout, loose);
            if drawing.is_narrow() && (drawing.is_whole() || !was_whole) {
                drawing.boxes_touch = false;
                break;
            }
            drawing.layout = tight;
        }
        drawing
    }

    /// Lengthens the statement_captions, which are cut to `shortest`, wherever that does not widen the graph beyond the pane.
    ///
    /// All grow together, so that neighbours share the room. A group that does not fit is tried in halves, until the
    /// nodes that force the width are found. Those keep their cut.
    fn regrow(&self, drawing: &mut Drawing, style: FaceStyle, shortest: usize) {
        let columns = usize::from(self.room.columns);
        let boxed = style.boxed;
        let most_columns = drawing.layout.width.max(self.room.columns.into());
        let most_rows = if drawing.is_whole() { self.room.rows.into() } else { i64::MAX };
        let mut trials = EFFORT / self.program.nodes.len();
        let mut widths = self.widths(&drawing.faces, boxed);
        let mut growing = self.program.nodes.map(|_| true);
        for cut in CUTS.into_iter().filter(|&cut| cut > shortest).map(Some).chain([None]) {
            let mut longer = Vec::new();
            for node in self.program.nodes.ids().filter(|&node| growing[node]) {
                let face = self.face(node, FaceStyle { cut, ..style });
                let width = face.width(self.look, boxed);
                if face != drawing.faces[node] && width <= columns {
                    longer.push((node, face, width));
                }
            }
            let mut groups = vec![longer];
            while let Some(mut group) = groups.pop().filter(|group| !group.is_empty()) {
                let mut wider = widths.clone();
                for &(node, _, width) in &group {
                    wider[node] = width;
                }
                let layout = self.lay_out(&drawing.faces, &wider, boxed, self.spacing(true));
                trials = trials.saturating_sub(1);
                if layout.width <= most_columns && layout.height <= most_rows {
                    drawing.layout = layout;
                    widths = wider;
                    for (node, face, _) in group {
                        drawing.faces[node] = face;
                    }
                } else if group.len() > 1 && trials > 0 {
                    groups.extend([group.split_off(group.len() / 2), group]);
                } else {
                    for (node, ..) in group {
                        growing[node] = false;
                    }
                }
            }
        }
    }
}
