//! The drawn flow graph. Only the part in view is painted.

mod canvas;
mod face;
mod form;
mod scene;
mod values;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::pane::{Gesture, Pane, Slot};
use crate::analysis::Direction;
use crate::base::sort::StableSort;
use crate::drawing::layout::{Layout, Outline, Point, STUB_ARROW, Tag, Wire};
use crate::engine::When;
use crate::flow::{Block, EdgeKind, NodeId, Program};
use crate::report::graph::{caption, tag};
use crate::tui::effect::Effect;
use crate::tui::paint::{Painter, Target};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use canvas::{Canvas, Prominence};
use form::{Drawing, Room};
use scene::Scene;
use values::Values;

/// How many worklist items tint their edges.
const TINTED: usize = 400;

#[derive(Default)]
pub struct CfgPane {
    wanted: Option<NodeId>,
    /// The point of the layout at the pane's upper left corner.
    origin: Point,
    /// The user's choice between boxes and the compact form.
    boxed: Option<bool>,
    drawing: Option<Drawing>,
    /// The graph that was last drawn.
    drawn: Option<Rc<Program>>,
}

impl CfgPane {
    /// Scrolls to the wanted block and, if they fit together, to the step's other block. Centres a small graph.
    fn aim(&mut self, layout: &Layout, (columns, rows): Point, [from, to]: [Option<NodeId>; 2]) {
        if let Some(node) = self.wanted.take() {
            let frame = layout.frames[node];
            let mut across = (frame.left, frame.right);
            let mut down = (frame.top, frame.bottom());
            let mut middle = frame.axis;
            if to == Some(node)
                && let Some(from) = from
            {
                let other = layout.frames[from];
                let wide = (across.0.min(other.left), across.1.max(other.right));
                let tall = (down.0.min(other.top), down.1.max(other.bottom()));
                // The rows of the arrowhead and the lower border have no text.
                if wide.1 - wide.0 < columns && tall.1 - tall.0 - 2 < rows {
                    across = wide;
                    down = tall;
                    middle = (frame.axis + other.axis) / 2;
                }
            }
            self.origin.0 = (middle - columns / 2).max(across.1 + 1 - columns).min(across.0);
            let spare = rows - (down.1 - down.0 + 1);
            let margin = (rows / 4).min(4).min(spare.div_euclid(2)).max(-1);
            self.origin.1 = self.origin.1.max(down.1 + 1 + margin - rows).min(down.0 - margin);
        }
        let settle =
            |at: i64, size: i64, room: i64, spare: i64| if size <= room { spare } else { at.clamp(0, size - room) };
        self.origin = (
            settle(self.origin.0, layout.width, columns, (layout.width - columns) / 2),
            settle(self.origin.1, layout.height, rows, -i64::from(rows > layout.height + 1)),
        );
    }
}

impl Pane for CfgPane {
    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.follows_flow()
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) => return Some(Effect::Select(subject.program_neighbour(by))),
            Gesture::Wheel(by) => self.origin.1 += by as i64,
            Gesture::Pan(by) => self.origin.0 += by,
            Gesture::Enter => return Some(Effect::OpenWhy),
            Gesture::Toggle => self.boxed = self.drawing.take().map(|drawing| !drawing.boxed),
            Gesture::Click { .. } => {}
        }
        None
    }

    fn follow(&mut self, node: NodeId) {
        self.wanted = Some(node);
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let scene = Scene::of(subject);
        let program = scene.program.clone();
        if self.drawn.replace(program.clone()).is_none_or(|drawn| !Rc::ptr_eq(&drawn, &program)) {
            self.drawing = None;
        }
        self.wanted = self.wanted.and_then(|node| scene.near(node));
        let engine = subject.debugger.engine();
        let is_backward = engine.direction() == Direction::Backward && scene.is_solved;
        let inside = painter.frame(slot.area, "CFG", if is_backward { "values flow upward" } else { "" }, slot.focused);
        let tag_width = if subject.has_weights() && scene.is_solved { 8 } else { 1 };
        let room = Room { columns: inside.width, rows: inside.height, tag_width };
        let drawing = self.drawing.take().filter(|drawing| drawing.room == room).unwrap_or_else(|| {
            Drawing::fit(&program, painter.look, room, self.boxed, !subject.has_weights() && scene.is_solved)
        });
        let layout = &drawing.layout;
        self.aim(layout, (inside.width.into(), inside.height.into()), scene.step);
        let origin = self.origin;

        let along_flow = |(from, to): (NodeId, NodeId)| if is_backward { (to, from) } else { (from, to) };
        let lit: FxHashSet<_> =
            subject.moment.account.edges.iter().copied().map(along_flow).chain(scene.lit()).collect();
        let waiting: FxHashSet<_> =
            engine.pending_edges(if scene.is_solved { TINTED } else { 0 }).into_iter().map(along_flow).collect();
        let prominence = |edge: (NodeId, NodeId)| {
            if lit.contains(&edge) {
                Prominence::Lit
            } else if waiting.contains(&edge) {
                Prominence::Waiting
            } else {
                Prominence::Idle
            }
        };
        let look_of = |wire: &Wire| {
            let is_link = wire.from.is_some_and(|from| matches!(program.closing(from), Block::Call(_)));
            (wire.from.zip(wire.to).map_or(Prominence::Idle, prominence), is_link)
        };

        let mut canvas = Canvas::new(painter, inside, origin);
        let in_view = drawing.wires_within(origin.1..origin.1 + i64::from(inside.height));
        let mut wires: Vec<_> = in_view.map(|wire| (look_of(wire), wire)).collect();
        wires.order_by_key(|(look, _)| *look);
        for &((prominence, dotted), wire) in wires.iter() {
            canvas.trace(wire, prominence, dotted);
        }
        canvas.paint_wires();
        let nodes: Vec<NodeId> = layout
            .frames
            .ids()
            .filter(|&node| canvas.sees(layout.frames[node].top, layout.frames[node].bottom()))
            .collect();
        for &node in nodes.iter() {
            draw_box(subject, &scene, &mut canvas, &drawing, node, slot.focused);
        }
        for &((prominence, dotted), wire) in &wires {
            canvas.ends(wire, layout, drawing.boxed, prominence.role(), dotted);
        }

        let tags: Vec<&Tag> = layout.tags.iter().filter(|place| canvas.sees(place.at.1, place.at.1)).collect();
        for place in &tags {
            let text = tag(scene.is_solved.then_some(subject.debugger), place.test, place.outcome);
            let width = canvas.painter.look.width(&text) as i64;
            let x = if place.leftward { place.at.0 + 1 - width } else { place.at.0 };
            // A probability that the pane's edge cuts would read as another number.
            if x >= origin.0 && x + width <= origin.0 + i64::from(inside.width) {
                canvas.text((x, place.at.1), &text, Role::Title);
            } else if (origin.0..origin.0 + i64::from(inside.width)).contains(&place.at.0) {
                canvas.text(place.at, if place.outcome { "T" } else { "F" }, Role::Title);
            }
        }
        for stub in layout.stubs.iter().filter(|stub| nodes.binary_search(&stub.node).is_ok()) {
            let edges =
                stub.others.iter().map(|&other| if stub.outgoing { (stub.node, other) } else { (other, stub.node) });
            let (x, y) = layout.root(stub);
            let level = edges.map(prominence).max().unwrap_or_default();
            let [thin, heavy] = if stub.outgoing { ["╌╌▷", "╍╍▶"] } else { ["◁╌╌", "◀╍╍"] };
            let arrow = if level == Prominence::Lit { heavy } else { thin };
            let role = if level == Prominence::Idle { Role::Call } else { level.role() };
            canvas.text((x + 1, y), arrow, role);
            canvas.text((x + 1 + STUB_ARROW, y), &stub.text, role);
        }

        for (node, text) in scene.tags().filter(|(node, _)| nodes.binary_search(node).is_ok()) {
            draw_tag(&mut canvas, layout.frames[node], text);
        }
        // Probabilities are in the tags already.
        if scene.is_solved && !subject.has_weights() && !drawing.boxes_touch && !subject.in_quiz {
            let table = engine.table(When::Now);
            let mut values = Values::new(subject, &*table);
            // The step's edge is the last wire, and has the first choice of place.
            for &((prominence, _), wire) in wires.iter().rev() {
                let outcomes = outcomes(&program, wire);
                if outcomes.is_empty() {
                    values.write(&mut canvas, wire, None, prominence == Prominence::Lit);
                }
                for &place in
                    tags.iter().filter(|place| Some(place.test) == wire.from && outcomes.contains(&place.outcome))
                {
                    values.write(&mut canvas, wire, Some(place), prominence == Prominence::Lit);
                }
            }
        }

        painter.more(inside, origin.1 > 0, origin.1 + i64::from(inside.height) < layout.height);
        let node = scene.near(subject.selection.followed).unwrap_or(program.init);
        let is_cut = drawing.faces[node].lines.iter().any(|line| line.text.ends_with(['…', '~']));
        if is_cut && !program.is_by_blocks() {
            let whole = format!("{} {}", program.label(node), caption(&program, node));
            let look = painter.look;
            painter.footnote(inside, &look.elide(&look.spell(&whole), usize::from(inside.width).saturating_sub(2)));
        } else if layout.width > inside.width.into() {
            painter.footnote(inside, "< > scroll");
        }
        self.drawing = Some(drawing);
    }
}

/// The outcomes of a test that lead along a wire. With two empty branches, both do.
fn outcomes(program: &Program, wire: &Wire) -> Vec<bool> {
    let Some(from) = wire.from else { return Vec::new() };
    let Some(to) = wire.to else {
        let first = program.finals.partition_point(|&(last, _)| last < from);
        return program.finals[first..].iter().take_while(|end| end.0 == from).filter_map(|end| end.1).collect();
    };
    let edges = program.edges_from(from).iter().filter(|edge| edge.to == to);
    edges.filter_map(|edge| if let EdgeKind::Branch(outcome) = edge.kind { Some(outcome) } else { None }).collect()
}

/// A pass's word on a node stands beside the arrowhead, or else beside the box, wherever there is room.
fn draw_tag(canvas: &mut Canvas, frame: Outline, text: &str) {
    let width = canvas.painter.look.width(text);
    let places = [
        ((frame.right + 2, frame.top + 1), false),
        ((frame.axis + 2, frame.top), false),
        ((frame.left - 2, frame.top + 1), true),
        ((frame.axis - 2, frame.top), true),
    ];
    if let Some(&((x, y), leftward)) = places.iter().find(|&&(at, leftward)| canvas.free_columns(at, leftward) >= width)
    {
        canvas.text((if leftward { x + 1 - width as i64 } else { x }, y), text, Role::Narrow);
    }
}

fn draw_box(subject: &Subject, scene: &Scene, canvas: &mut Canvas, drawing: &Drawing, node: NodeId, focused: bool) {
    let frame @ Outline { left, right, top, axis, rows } = drawing.layout.frames[node];
    let is_test = matches!(scene.program.closing(node), Block::Test(_));
    let [from, to] = scene.step;
    let in_run = scene.in_run(node);
    let is_selected = focused && in_run == Some(subject.selection.node);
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
        canvas.brackets(frame, is_test, edge);
    }
    let face = canvas.clip((left + 1, top + 1), (right - 1, top + rows));
    canvas.painter.clear(face, Role::Text);
    let text = &drawing.faces[node];
    let start = left + (right - left + 1 - text.text_width(canvas.painter.look) as i64) / 2;
    // A breakpoint's dot follows the node's name.
    let mut dot = text.title.as_ref().map(|title| (canvas.text((left + 1, top), title, Role::Label), top));
    for (y, line) in (top + 1..).zip(&text.lines) {
        let x = canvas.text((start, y), &line.label, if text.title.is_some() { Role::Wire } else { Role::Label });
        canvas.text((x, y), &line.text, Role::Text);
        dot.get_or_insert((x, y));
    }
    if to == Some(node) {
        canvas.painter.tint(face, Role::Target);
    } else if from == Some(node) {
        canvas.painter.tint(face, Role::Source);
    } else if is_selected {
        canvas.painter.tint(face, Role::Cursor);
    }
    if let Some((mark, role)) = in_run.filter(|_| scene.is_solved).and_then(|node| subject.operator_mark(node)) {
        canvas.glyph((if text.title.is_some() { axis + 2 } else { axis - 2 }, top), mark, role);
    }
    if in_run.is_some_and(|node| subject.has_breakpoint(node))
        && let Some(at) = dot
    {
        canvas.glyph(at, '●', Role::Error);
    }
    let whole = canvas.clip((left, top), (right, top + rows + i64::from(drawing.boxed)));
    canvas.painter.target(whole, in_run.map_or(Target::Nothing, Target::Block));
}
