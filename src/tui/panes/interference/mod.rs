//! The interference graph: as `registers` colours it, or without a pass in its fewest colours.

mod bars;
mod lines;
mod picture;

use std::rc::Rc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

pub use self::bars::{Bars, Beside};
use self::picture::{Edge, Matrix, draw_ring, is_readable, seated, selected_edge};
use super::pane::{Gesture, Pane, Slot};
use crate::base::error::Result;
use crate::base::text::count;
use crate::drawing::ring;
use crate::flow::{Label, MAIN, ProcId, Program};
use crate::pass::interference::{Interference, Point, Rule, scopes};
use crate::pass::{Colouring, Fate};
use crate::report::interference::Coloured;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::{Line, Painter, first, inset, row};
use crate::tui::scroll::{Scroll, cycled, moved};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The graph is worked out between two frames.
const MAX_STATEMENTS: usize = 20_000;

/// A function's graph where no pass shows one.
struct Own {
    program: Rc<Program>,
    /// What else it depends on: the function, the rule, and the variables of interest.
    key: (ProcId, Rule, Vec<String>),
    /// With a sentence on its colours.
    made: Result<(Colouring, String)>,
}

#[derive(Default)]
pub struct InterferencePane {
    own: Option<Own>,
    /// The vertices of this graph round the ellipse.
    order: Option<(Rc<Interference>, Vec<usize>)>,
    /// The user's choice between the matrix and the drawing.
    is_matrix: Option<bool>,
    was_matrix: bool,
    matrix: Matrix,
    listing: Scroll,
    /// The edge that `Enter` has asked about.
    asked: Option<Edge>,
    has_scrolled: bool,
}

fn coloured(subject: &Subject, scope: ProcId) -> Result<(Colouring, String)> {
    let program = subject.debugger.program().statements();
    if program.nodes.len() > MAX_STATEMENTS {
        return Err("this program is too large to draw; `dfa-tui show FILE interference` lists its graph".into());
    }
    let options = subject.debugger.options();
    let scopes = scopes(program, &options.live);
    let scope = scopes.iter().find(|own| own.id == scope).or(scopes.first()).ok_or("there is no function")?;
    let coloured = Coloured::new(program, scope, options)?;
    let fates = coloured.fewest.colours.iter().map(|&colour| Fate::Coloured(colour)).collect();
    let need = coloured.need();
    Ok((Colouring { graph: Rc::new(coloured.graph), fates, stack: None, current: None }, need))
}

/// Where the two ends meet, or are copied.
fn meeting(graph: &Interference, (a, b): Edge) -> Option<(&Point, String)> {
    graph.meeting(a, b).or_else(|| {
        let point = graph.copy_between(a, b)?;
        Some((point, format!("{} is a copy, which can go if they share a register", graph.statement(point))))
    })
}

impl InterferencePane {
    /// The graph of the pass, or else that of the selected statement's function.
    fn shown(&mut self, subject: &Subject) -> Result<(Colouring, String)> {
        if let Some(colouring) = &subject.moment.board.colouring {
            return Ok((colouring.clone(), String::new()));
        }
        let program = subject.debugger.program();
        let options = subject.debugger.options();
        let key = (program.scope(subject.selection.node), options.interference, options.live.clone());
        self.own.take_if(|own| !Rc::ptr_eq(&own.program, program) || own.key != key);
        let new = || Own { program: program.clone(), made: coloured(subject, key.0), key };
        self.own.get_or_insert_with(new).made.clone()
    }

    fn draw_graph(&mut self, colouring: &Colouring, need: &str, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let graph = &colouring.graph;
        let look = painter.look;
        let mut detail = format!("{}, {}", count(graph.names.len(), "variable"), count(graph.edge_count(), "edge"));
        if graph.body.procedures().len() > 1 {
            detail =
                if slot.area.width < 60 { graph.function.clone() } else { format!("{}: {detail}", graph.function) };
        }
        let inside = painter.frame(slot.area, "Interference", &detail, slot.focused);
        if graph.names.is_empty() {
            let note = Line::new(Role::Dim, "No variable of this function can be kept in a register.");
            return painter.lines(inset(inside), &look.wrap(&note, inset(inside).width.into(), 0));
        }
        let [area, foot] = Layout::vertical([Fill(1), Length(2)]).areas(inside);
        let selected = selected_edge(graph, subject);
        self.order.take_if(|(own, _)| !Rc::ptr_eq(own, graph));
        let new = || (graph.clone(), ring::order(graph.names.len(), graph.edges().chain(graph.free_moves())));
        let seats = seated(colouring, &self.order.get_or_insert_with(new).1, look, area);
        let can_draw = seats.is_some();
        let seats = seats.filter(|seats| self.is_matrix.map_or(is_readable(colouring, seats, look), |own| !own));
        self.was_matrix = seats.is_none();
        match seats {
            Some(seats) => draw_ring(colouring, &seats, selected, painter, area),
            None => self.matrix.draw(colouring, selected, !self.has_scrolled, painter, area),
        }
        if can_draw && look.has_keys {
            painter.footnote(inside, if self.was_matrix { "s drawing" } else { "s matrix" });
        }

        let foot = inset(foot);
        let Some(edge) = selected else {
            let line = colouring.stack.as_ref().map(|stack| stack_line(colouring, stack, subject, foot.width.into()));
            if slot.focused && look.has_keys {
                painter.line(foot, &Line::new(Role::Key, "↑ ↓").and(Role::Dim, " select an edge"));
            }
            return painter.line(row(foot, 1), &line.unwrap_or(Line::new(Role::Value, need)));
        };
        let name = Line::new(Role::Focus, format!("{}  ", graph.edge_name(edge)));
        let line = match meeting(graph, edge).filter(|_| self.asked == selected || subject.in_talk) {
            Some((_, sentence)) => name.and(Role::Value, sentence),
            None => name.and(Role::Key, "Enter").and(Role::Dim, " asks where they meet"),
        };
        // A long sentence covers the lower edge of the picture.
        let lines = look.wrap(&line, foot.width.into(), 0);
        let height = (lines.len() as u16).min(inside.height);
        let strip = Rect { y: inside.bottom() - height, height, ..foot };
        painter.clear(strip, Role::Text);
        painter.lines(strip, &lines);
    }

    /// The function's statements, for where the source is not on the screen.
    fn draw_ranges(&mut self, colouring: &Colouring, subject: &Subject, painter: &mut Painter, area: Rect) {
        let graph = &colouring.graph;
        let inside = painter.frame(area, "Live ranges", "", false);
        let room = (inside.width * 2 / 3).min(inside.width.saturating_sub(18));
        let bars = Bars::new(colouring, subject, inside, room.into());
        bars.draw_names(painter, inside);
        let edge = selected_edge(graph, subject).filter(|&edge| self.asked == Some(edge) || subject.in_talk);
        let met = edge.and_then(|edge| meeting(graph, edge)).map(|(point, _)| point.id);
        let wanted = graph.points.iter().position(|point| Some(point.id) == met);
        let height = usize::from(inside.height).saturating_sub(bars.heading);
        let offset = self.listing.window(wanted.filter(|_| !self.has_scrolled), graph.points.len(), height);
        let digits = graph.points.iter().map(|point| point.label).max().unwrap_or(0).to_string().len();
        for (at, point) in graph.points.iter().skip(offset).take(height).enumerate() {
            let line = row(inside, at + bars.heading);
            let label = Line::new(Role::Label, format!(" {:>digits$}  ", point.label));
            let room = usize::from(line.width).saturating_sub(bars.width() + 1);
            painter.line(first(line, room), &label.and(Role::Text, graph.body.text(point.id)));
            bars.draw(painter, line, Beside::Statement(point));
            if Some(point.id) == met {
                painter.glyph(line, (0, 0), '▶', Role::Active);
                painter.tint(line, Role::Cursor);
            }
        }
        painter.more(inside, offset > 0, offset + height < graph.points.len());
    }
}

/// The top is at the right. A potential spill has a `?`.
fn stack_line(colouring: &Colouring, stack: &[usize], subject: &Subject, columns: usize) -> Line {
    let mut entries = Vec::new();
    let mut room = columns.saturating_sub("stack … ".len());
    for &vertex in stack.iter().rev() {
        let may_spill = colouring.fates[vertex] == Fate::Stacked { may_spill: true };
        let text = format!(" {}{}", colouring.graph.names[vertex], if may_spill { "?" } else { "" });
        let Some(left) = room.checked_sub(subject.look.width(&text)) else {
            entries.push(Line::new(Role::Dim, " …"));
            break;
        };
        room = left;
        let role = if may_spill { Role::Widen } else { Role::Value };
        entries.push(Line::new(if colouring.current == Some(vertex) { Role::Active } else { role }, text));
    }
    let lead = Line::new(Role::Dim, if stack.is_empty() { "the stack is empty" } else { "stack" });
    lead.then(Line::joined(entries.into_iter().rev()))
}

impl Pane for InterferencePane {
    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.moment.board.colouring.is_some()
    }

    fn has_cursor(&self) -> bool {
        true
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "edge"), (Key::Enter, "where"), (Key::Char('>'), "function")]
    }

    fn step_changed(&mut self) {
        self.has_scrolled = false;
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        let program = subject.debugger.program();
        if let Gesture::Pan(by) = gesture {
            let has_graph = |own: &ProcId| program.statements().caller.site.is_none() || *own != MAIN;
            let functions: Vec<ProcId> = program.procedures.ids().filter(has_graph).collect();
            let next = cycled(&functions, Some(&program.scope(subject.selection.node)), by.signum() as isize)?;
            return Some(Effect::Select(program.procedures[next].entry()));
        }
        let graph = self.shown(subject).ok()?.0.graph;
        let selected = selected_edge(&graph, subject);
        let edges = || graph.edges().chain(graph.free_moves());
        let select = |edge: Edge| Effect::SelectPart(Some(graph.edge_name(edge)));
        self.has_scrolled = matches!(gesture, Gesture::Wheel(_));
        match gesture {
            Gesture::Move(by) => {
                let at = edges().position(|edge| Some(edge) == selected);
                edges().nth(at.map_or(0, |at| moved(at, by, edges().count()))).map(select)
            }
            // Each click on a vertex selects the next of its edges.
            Gesture::Click { row, .. } => {
                let own: Vec<Edge> = edges().filter(|&(a, b)| a == row || b == row).collect();
                cycled(&own, selected.as_ref(), 1).map(select)
            }
            Gesture::Enter if selected.is_none() => edges().next().map(select),
            Gesture::Enter => {
                self.asked = selected;
                let label = Label::Number(meeting(&graph, selected?)?.0.label);
                let node = program.node(&label).ok()?;
                Some(Effect::Select(node))
            }
            Gesture::Wheel(by) => {
                self.matrix.rows.shift(by);
                self.listing.shift(by);
                None
            }
            Gesture::Toggle => {
                self.is_matrix = Some(!self.was_matrix);
                None
            }
            Gesture::Pan(_) => None,
        }
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let (colouring, need) = match self.shown(subject) {
            Ok(shown) => shown,
            Err(error) => {
                let inside = inset(painter.frame(slot.area, "Interference", "", slot.focused));
                return painter.lines(inside, &subject.look.error_lines(&error, inside.width.into()));
            }
        };
        // In a pass, a pane that is zoomed is all drawing.
        let has_ranges = slot.zoomed && !slot.focused && slot.area.width >= 60;
        let columns = if has_ranges { slot.area.width / 2 } else { 0 };
        let [ranges, area] = Layout::horizontal([Length(columns), Fill(1)]).areas(slot.area);
        if has_ranges {
            self.draw_ranges(&colouring, subject, painter, ranges);
        }
        self.draw_graph(&colouring, &need, subject, painter, Slot { area, ..slot });
    }
}
