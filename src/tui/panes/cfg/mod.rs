//! The drawn flow graph. Only the part in view is painted.

mod canvas;
mod form;

use ratatui::layout::Rect;
use rustc_hash::FxHashSet;

use super::Pane;
use crate::analysis::Direction;
use crate::flow::{Block, NodeId};
use crate::report::graph::tag;
use crate::report::layout::{Layout, Outline, Point, STUB_ARROW, Wire};
use crate::tui::app::{App, Target};
use crate::tui::paint::Painter;
use crate::tui::theme::Role;
use canvas::{Canvas, WIRES};
use form::Drawing;

/// How many worklist items tint their edges.
const TINTED: usize = 400;

#[derive(Default)]
pub struct Cfg {
    pub wanted: Option<NodeId>,
    /// The point of the layout at the pane's upper left corner.
    origin: Point,
    /// The user's choice between boxes and the compact form.
    boxed: Option<bool>,
    drawing: Option<Drawing>,
}

impl Cfg {
    pub fn pan(&mut self, right: i64, down: i64) {
        self.origin = (self.origin.0 + right, self.origin.1 + down);
    }

    pub fn toggle_form(&mut self) {
        self.boxed = self.drawing.take().map(|drawing| !drawing.boxed);
    }

    fn aim(&mut self, layout: &Layout, (columns, rows): Point) {
        if let Some(Outline { left, right, top, .. }) = self.wanted.take().map(|node| layout.frames[node]) {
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

impl App {
    pub(super) fn draw_cfg(&mut self, painter: &mut Painter, area: Rect) {
        let (program, engine) = (self.debugger.program().clone(), self.debugger.engine());
        let is_backward = engine.direction() == Direction::Backward;
        let inside =
            painter.frame(area, "CFG", if is_backward { "values flow upward" } else { "" }, self.focus == Pane::Cfg);
        let room = (inside.width, inside.height, if engine.probabilities().is_some() { 8 } else { 1 });
        let cfg = &mut self.panes.cfg;
        let drawing = cfg
            .drawing
            .take()
            .filter(|drawing| drawing.room == room)
            .unwrap_or_else(|| Drawing::fit(&program, painter.look, room, cfg.boxed));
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

        let mut canvas = Canvas::new(painter, inside, origin);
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
        let nodes: Vec<NodeId> = layout
            .frames
            .ids()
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
            let (Outline { right, top, .. }, level) =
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
        let (program, frame @ Outline { left, right, top, axis }) =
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
            // In ASCII, angle brackets would read as comparisons.
            let [open, close] = if !is_test {
                ['[', ']']
            } else if canvas.painter.look.ascii {
                ['(', ')']
            } else {
                ['⟨', '⟩']
            };
            canvas.glyph((left, top + 1), open, edge);
            canvas.glyph((right, top + 1), close, edge);
        }
        let face = canvas.clip((left + 1, top + 1), (right - 1, top + 1));
        canvas.painter.clear(face, Role::Text);
        let x =
            canvas.text((left + 1 + i64::from(drawing.boxed), top + 1), &program.label(node).to_string(), Role::Label);
        canvas.text((x, top + 1), &drawing.captions[node], Role::Text);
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
