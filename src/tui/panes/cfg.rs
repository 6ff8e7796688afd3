//! The drawn flow graph. Only the part in view is painted.

use ratatui::layout::Rect;
use rustc_hash::FxHashSet;

use super::Pane;
use crate::analysis::Direction;
use crate::base::text::elide;
use crate::flow::{Block, NodeId, Program};
use crate::report::graph::{caption, tag};
use crate::report::layout::{Frame, Layout, Metrics, Point, STUB_ARROW, Wire, lay_out};
use crate::tui::app::{App, Target};
use crate::tui::paint::{Look, Painter};
use crate::tui::theme::Role;

/// How many worklist items tint their edges.
const TINTED: usize = 400;
/// The widths to which captions are cut, until the graph fits.
const CAPTIONS: [usize; 4] = [36, 22, 14, 9];

#[derive(Default)]
pub struct Cfg {
    pub wanted: Option<NodeId>,
    /// The point of the layout at the pane's upper left corner.
    origin: Point,
    /// The user's choice between boxes and the compact form.
    boxed: Option<bool>,
    captions: Vec<String>,
    drawing: Option<Drawing>,
}

struct Drawing {
    /// The pane's size and the width of tags, for which it was made.
    key: (u16, u16, i64),
    layout: Layout,
    boxed: bool,
    caption_width: usize,
}

impl Cfg {
    pub fn pan(&mut self, right: i64, down: i64) {
        self.origin = (self.origin.0 + right, self.origin.1 + down);
    }

    pub fn toggle_form(&mut self) {
        self.boxed = self.drawing.take().map(|drawing| !drawing.boxed);
    }

    /// Boxes if the whole graph fits or the pane is tall; otherwise the compact form, with captions cut as needed.
    fn plan(&mut self, program: &Program, look: &Look, key @ (columns, rows, tag_width): (u16, u16, i64)) -> Drawing {
        if self.captions.is_empty() {
            self.captions = (0..program.nodes.len())
                .map(|node| look.spell(&elide(&caption(program, node), 4 * CAPTIONS[0])).into_owned())
                .collect();
        }
        let widths: Vec<(usize, usize)> = program
            .nodes
            .iter()
            .zip(&self.captions)
            .map(|(node, text)| (node.label.max(1).ilog10() as usize + 2, look.width(text)))
            .collect();
        let draw = |boxed: bool, caption_width: usize| {
            let widths: Vec<usize> = widths
                .iter()
                .map(|&(label, text)| label + text.min(caption_width) + if boxed { 4 } else { 2 })
                .collect();
            let metrics =
                Metrics { widths: &widths, box_height: 2 + i64::from(boxed), tag_width, page_width: columns.into() };
            Drawing { key, layout: lay_out(program, &metrics), boxed, caption_width }
        };
        let is_narrow_enough = |drawing: &Drawing| drawing.layout.width <= columns.into();
        let is_whole = |drawing: &Drawing| is_narrow_enough(drawing) && drawing.layout.height <= rows.into();
        let (boxes, compact) = (draw(true, CAPTIONS[0]), draw(false, CAPTIONS[0]));
        let boxed =
            self.boxed.unwrap_or(is_whole(&boxes) || (!is_whole(&compact) && rows >= 28 && is_narrow_enough(&boxes)));
        let widest = if boxed { boxes } else { compact };
        // A graph that is too wide whatever is cut keeps readable captions, and scrolls.
        if is_narrow_enough(&widest) || widest.layout.width > 3 * i64::from(columns) || program.nodes.len() > 2000 {
            return widest;
        }
        CAPTIONS[1..]
            .iter()
            .map(|&width| draw(boxed, width))
            .find(is_narrow_enough)
            .unwrap_or_else(|| draw(boxed, CAPTIONS[2]))
    }

    fn aim(&mut self, layout: &Layout, (columns, rows): Point) {
        if let Some(Frame { left, right, top, .. }) = self.wanted.take().map(|node| layout.frames[node]) {
            let margin = (rows / 4).min(4);
            self.origin.0 = self.origin.0.max(right + 4 - columns).min(left - 3);
            self.origin.1 = self.origin.1.max(top + 3 + margin - rows).min(top - margin);
        }
        let settle =
            |at: i64, size: i64, room: i64, spare: i64| if size <= room { spare } else { at.clamp(0, size - room) };
        self.origin = (
            settle(self.origin.0, layout.width, columns, (layout.width - columns) / 2),
            settle(self.origin.1, layout.height, rows, -i64::from(rows > layout.height + 1)),
        );
    }
}

const UP: u8 = 1;
const RIGHT: u8 = 2;
const DOWN: u8 = 4;
const LEFT: u8 = 8;

/// The wires in one cell: the sides that they touch, and how the most prominent looks.
#[derive(Clone, Copy, Default)]
struct Junction {
    sides: u8,
    /// Whether some wire turns here; otherwise wires on all four sides only cross.
    turns: bool,
    prominence: u8,
    /// The sides that the lit wire touches.
    lit: u8,
    dotted: bool,
}

impl Junction {
    fn glyph(self) -> char {
        let (sides, glyphs) = if self.lit == 0 {
            (self.sides, " │─╰││╭├─╯─┴╮┤┬┼")
        } else {
            (self.lit, " ┃━┗┃┃┏┣━┛━┻┓┫┳╋")
        };
        let sides = if sides == 15 && !self.turns { UP | DOWN } else { sides };
        if self.dotted { '┊' } else { glyphs.chars().nth(sides.into()).unwrap_or(' ') }
    }
}

/// The roles of wires by prominence.
const WIRES: [Role; 3] = [Role::Wire, Role::Waiting, Role::Active];

struct Canvas<'a, 'b> {
    painter: &'a mut Painter<'b>,
    area: Rect,
    origin: Point,
    junctions: Vec<Junction>,
}

impl Canvas<'_, '_> {
    fn local(&self, (x, y): Point) -> Point {
        (x - self.origin.0, y - self.origin.1)
    }

    fn sees(&self, top: i64, bottom: i64) -> bool {
        bottom >= self.origin.1 && top < self.origin.1 + i64::from(self.area.height)
    }

    fn glyph(&mut self, at: Point, glyph: char, role: Role) {
        self.painter.glyph(self.area, self.local(at), glyph, role);
    }

    fn text(&mut self, at: Point, text: &str, role: Role) -> i64 {
        self.painter.text_at(self.area, self.local(at), text, role) + self.origin.0
    }

    /// The visible part of a rectangle of the layout.
    fn clip(&self, from: Point, to: Point) -> Rect {
        let ((left, top), (right, bottom)) = (self.local(from), self.local(to));
        let (x, y) =
            (|x: i64| x.clamp(0, self.area.width.into()) as u16, |y: i64| y.clamp(0, self.area.height.into()) as u16);
        Rect::new(
            self.area.x + x(left),
            self.area.y + y(top),
            x(right + 1).saturating_sub(x(left)),
            y(bottom + 1).saturating_sub(y(top)),
        )
    }

    fn trace(&mut self, wire: &Wire, prominence: u8, dotted: bool) {
        for pair in wire.points.windows(2) {
            let (low, high) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
            let (back, forth) = if low.0 == high.0 { (UP, DOWN) } else { (LEFT, RIGHT) };
            for position in self.clip(low, high).positions() {
                let (column, row) = (position.x - self.area.x, position.y - self.area.y);
                let at = (self.origin.0 + i64::from(column), self.origin.1 + i64::from(row));
                let sides = if at == low { 0 } else { back } | if at == high { 0 } else { forth };
                let junction =
                    &mut self.junctions[usize::from(row) * usize::from(self.area.width) + usize::from(column)];
                (junction.sides, junction.turns) = (junction.sides | sides, junction.turns || sides != back | forth);
                junction.lit |= if prominence == 2 { sides } else { 0 };
                (junction.prominence, junction.dotted) = (junction.prominence.max(prominence), dotted);
            }
        }
    }

    fn paint_wires(&mut self) {
        let columns = usize::from(self.area.width).max(1);
        for (index, junction) in self.junctions.iter().enumerate().filter(|(_, junction)| junction.sides != 0) {
            let at = ((index % columns) as i64, (index / columns) as i64);
            self.painter.glyph(self.area, at, junction.glyph(), WIRES[usize::from(junction.prominence)]);
        }
    }

    /// Tests have round corners.
    fn border(&mut self, Frame { left, right, top, .. }: Frame, is_test: bool, role: Role) {
        let corners = if is_test { ['╭', '╮', '╰', '╯'] } else { ['┌', '┐', '└', '┘'] };
        for (y, [start, middle, end]) in
            [(top, [corners[0], '─', corners[1]]), (top + 1, ['│', ' ', '│']), (top + 2, [corners[2], '─', corners[3]])]
        {
            (left..=right).for_each(|x| {
                self.glyph(
                    (x, y),
                    if x == left {
                        start
                    } else if x == right {
                        end
                    } else {
                        middle
                    },
                    role,
                )
            });
        }
    }

    /// Where a wire leaves its box, and its arrowhead.
    fn ends(&mut self, wire: &Wire, layout: &Layout, boxed: bool, role: Role, dotted: bool) {
        let (start, end) = (wire.points[0], wire.points[wire.points.len() - 1]);
        if let Some(frame) = wire.from.map(|node| layout.frames[node]).filter(|_| boxed) {
            self.glyph(
                start,
                if start.0 == frame.left {
                    '┤'
                } else if start.0 == frame.right {
                    '├'
                } else {
                    '┬'
                },
                role,
            );
        }
        let head = wire.to.map_or('◉', |node| if end.1 == layout.frames[node].top { '▼' } else { '▶' });
        self.glyph(end, if dotted { '┊' } else { head }, role);
    }
}

impl App {
    pub(super) fn draw_cfg(&mut self, painter: &mut Painter, area: Rect) {
        let (program, engine) = (self.debugger.program().clone(), self.debugger.engine());
        let is_backward = engine.direction() == Direction::Backward;
        let inside =
            painter.frame(area, "CFG", if is_backward { "values flow upward" } else { "" }, self.focus == Pane::Cfg);
        let key = (inside.width, inside.height, if engine.probabilities().is_some() { 8 } else { 1 });
        let cfg = &mut self.panes.cfg;
        let drawing = cfg
            .drawing
            .take()
            .filter(|drawing| drawing.key == key)
            .unwrap_or_else(|| cfg.plan(&program, painter.look, key));
        let layout = &drawing.layout;
        cfg.aim(layout, (inside.width.into(), inside.height.into()));
        let origin = cfg.origin;

        let along_flow = |(from, to): (NodeId, NodeId)| if is_backward { (to, from) } else { (from, to) };
        let lit: FxHashSet<_> = self.moment.account.edges.iter().copied().map(along_flow).collect();
        let waiting: FxHashSet<_> =
            engine.pending(TINTED).0.iter().filter_map(|item| Some(along_flow((item.from?, item.to)))).collect();
        let prominence =
            |edge: (NodeId, NodeId)| if lit.contains(&edge) { 2 } else { u8::from(waiting.contains(&edge)) };
        let look_of = |wire: &Wire| {
            let is_link = wire.from.is_some_and(|from| matches!(program.nodes[from].block, Block::Call(_)));
            (wire.from.zip(wire.to).map_or(0, prominence), is_link)
        };

        let mut canvas =
            Canvas { painter, area: inside, origin, junctions: vec![Junction::default(); inside.area() as usize] };
        let in_view = |wire: &&Wire| {
            let (top, bottom) = wire
                .points
                .iter()
                .fold((i64::MAX, i64::MIN), |(top, bottom), point| (top.min(point.1), bottom.max(point.1)));
            canvas.sees(top, bottom)
        };
        let mut wires: Vec<_> = layout.wires.iter().filter(in_view).map(|wire| (look_of(wire), wire)).collect();
        wires.sort_by_key(|(look, _)| *look);
        wires.iter().for_each(|&((prominence, dotted), wire)| canvas.trace(wire, prominence, dotted));
        canvas.paint_wires();
        let nodes: Vec<NodeId> = (0..layout.frames.len())
            .filter(|&node| canvas.sees(layout.frames[node].top, layout.frames[node].top + 2))
            .collect();
        nodes.iter().for_each(|&node| self.draw_box(&mut canvas, &drawing, node));
        wires.iter().for_each(|&((prominence, dotted), wire)| {
            canvas.ends(wire, layout, drawing.boxed, WIRES[usize::from(prominence)], dotted)
        });

        for place in layout
            .tags
            .iter()
            .filter(|place| nodes.binary_search(&place.test).is_ok() || (place.at.1 - origin.1).abs() < 2)
        {
            let text = tag(Some(&self.debugger), place.test, place.outcome);
            let x = if place.leftward { place.at.0 + 1 - canvas.painter.look.width(&text) as i64 } else { place.at.0 };
            canvas.text((x, place.at.1), &text, Role::Title);
        }
        for stub in layout.stubs.iter().filter(|stub| nodes.binary_search(&stub.node).is_ok()) {
            let edges =
                stub.others.iter().map(|&other| if stub.outgoing { (stub.node, other) } else { (other, stub.node) });
            let (Frame { right, top, .. }, level) =
                (layout.frames[stub.node], edges.map(prominence).max().unwrap_or(0));
            let arrow = [["◁╌╌", "◀╍╍"], ["╌╌▷", "╍╍▶"]][usize::from(stub.outgoing)][usize::from(level == 2)];
            let role = if level == 0 { Role::Call } else { WIRES[usize::from(level)] };
            canvas.text((right + 1, top + 1), arrow, role);
            canvas.text((right + 1 + STUB_ARROW, top + 1), &stub.text, role);
        }

        painter.more(inside, origin.1 > 0, origin.1 + i64::from(inside.height) < layout.height);
        if layout.width > inside.width.into() {
            painter.footnote(inside, "< > scroll");
        }
        self.panes.cfg.drawing = Some(drawing);
    }

    fn draw_box(&mut self, canvas: &mut Canvas, drawing: &Drawing, node: NodeId) {
        let (program, frame @ Frame { left, right, top, axis }) =
            (self.debugger.program(), drawing.layout.frames[node]);
        let (is_test, [from, to]) = (matches!(program.nodes[node].block, Block::Test(_)), self.step_blocks());
        let is_selected = self.focus == Pane::Cfg && node == self.selected;
        let edge = if to == Some(node) {
            Role::Active
        } else if is_selected {
            Role::Focus
        } else {
            Role::Wire
        };
        if drawing.boxed {
            canvas.border(frame, is_test, edge);
        } else {
            (left..=right).for_each(|x| canvas.glyph((x, top + 1), ' ', Role::Text));
            canvas.glyph((left, top + 1), if is_test { '⟨' } else { '[' }, edge);
            canvas.glyph((right, top + 1), if is_test { '⟩' } else { ']' }, edge);
        }
        let x =
            canvas.text((left + 1 + i64::from(drawing.boxed), top + 1), &program.label(node).to_string(), Role::Label);
        let caption = elide(&self.panes.cfg.captions[node], drawing.caption_width);
        canvas.text(
            (x + 1, top + 1),
            &if canvas.painter.look.ascii { caption.replace('…', "~") } else { caption },
            Role::Text,
        );

        let face = canvas.clip((left + 1, top + 1), (right - 1, top + 1));
        let tint = [(to == Some(node), Role::Target), (from == Some(node), Role::Source), (is_selected, Role::Cursor)]
            .into_iter()
            .find(|tint| tint.0);
        tint.into_iter().for_each(|(_, role)| canvas.painter.tint(face, role));
        if let Some((mark, role)) = self.operator_mark(node) {
            canvas.glyph((axis - 2, top), mark, role);
        }
        if self.has_breakpoint(node) {
            canvas.glyph((x, top + 1), '●', Role::Error);
        }
        self.targets.push((canvas.clip((left, top), (right, top + 1 + i64::from(drawing.boxed))), Target::Block(node)));
    }
}
