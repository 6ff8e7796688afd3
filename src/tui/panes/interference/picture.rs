//! An interference graph as vertices round an ellipse, or as a matrix.

use ratatui::layout::Rect;

use super::lines::{Lines, Weight};
use crate::drawing::ring::{Seat, seats};
use crate::pass::interference::Interference;
use crate::pass::{Colouring, Fate};
use crate::tui::paint::{Line, Look, Painter, Target, after, first, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// A longer name is cut.
const WIDEST: usize = 10;

pub type Edge = (usize, usize);

pub fn role(fate: Fate) -> Role {
    match fate {
        Fate::Waiting => Role::Value,
        Fate::Stacked { .. } => Role::Dim,
        Fate::Coloured(colour) => Role::REGISTERS[colour % Role::REGISTERS.len()],
        Fate::Spilled => Role::Error,
    }
}

/// The selection names an edge as it does a fact: `(a,b)`.
pub fn selected_edge(graph: &Interference, subject: &Subject) -> Option<Edge> {
    let (a, b) = subject.selection.part.as_ref()?.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let [a, b] = [a, b].map(|name| graph.names.iter().position(|own| own == name.trim()));
    let pair = (a?.min(b?), a?.max(b?));
    (graph.has_edge(pair.0, pair.1) || graph.moves.contains(&pair)).then_some(pair)
}

/// The rows for the names above columns that are `each` wide. A name that does not fit goes on below.
pub fn heading_rows(widest: usize, each: usize, height: u16) -> usize {
    widest.div_ceil(each - 1).clamp(1, usize::from(height / 5).clamp(1, 4))
}

/// It ends in the last row of `place`.
pub fn draw_heading(painter: &mut Painter, place: Rect, name: &str, role: Role) {
    let look = painter.look;
    let [width, height] = [place.width, place.height].map(usize::from);
    let letters: Vec<char> = look.spell(name).chars().take(width * height).collect();
    for (at, piece) in letters.chunks(width.max(1)).rev().enumerate() {
        painter.text_at(place, (0, (height - 1 - at) as i64), &String::from_iter(piece), role);
    }
}

fn short_name(colouring: &Colouring, vertex: usize, look: &Look, columns: usize) -> String {
    look.elide(&look.spell(&colouring.graph.names[vertex]), columns)
}

/// In `order`. Each has room for a register, so that nothing moves from step to step. `None` if they do not fit.
pub fn seated(colouring: &Colouring, order: &[usize], look: &Look, area: Rect) -> Option<Vec<Seat>> {
    let columns = |&vertex: &usize| look.width(&short_name(colouring, vertex, look, WIDEST)) as i64 + 5;
    let in_order = seats(&order.iter().map(columns).collect::<Vec<_>>(), (area.width.into(), area.height.into()))?;
    let mut seats = in_order.clone();
    for (&vertex, seat) in order.iter().zip(in_order) {
        seats[vertex] = seat;
    }
    Some(seats)
}

/// Whether the eye can still follow an edge: the edges are no longer in all than their box has room for.
pub fn is_readable(colouring: &Colouring, seats: &[Seat], look: &Look) -> bool {
    let extent = |axis: fn(&Seat) -> i64| {
        seats.iter().map(axis).max().unwrap_or(0) - seats.iter().map(axis).min().unwrap_or(0) + 1
    };
    let length =
        |(a, b): Edge| (seats[a].port.0 - seats[b].port.0).abs().max(2 * (seats[a].port.1 - seats[b].port.1).abs());
    let cells = extent(|seat| seat.port.0) * extent(|seat| seat.port.1);
    let room = if look.ascii { cells * 3 / 4 } else { cells * 2 };
    colouring.graph.edge_count() <= 6 || colouring.graph.edges().map(length).sum::<i64>() <= room
}

pub fn draw_ring(colouring: &Colouring, seats: &[Seat], selected: Option<Edge>, painter: &mut Painter, area: Rect) {
    let graph = &colouring.graph;
    let look = painter.look;
    let is_current = |vertex: usize| colouring.current == Some(vertex);
    let has_faint_lines = !look.ascii && look.shade(Role::Border, 100).is_some();
    let mut lines = Lines::new(area);
    for ((a, b), is_move) in graph.edges().map(|edge| (edge, false)).chain(graph.free_moves().map(|pair| (pair, true)))
    {
        // The edges of the vertex that has just left are shown once more.
        let weight = match () {
            () if selected == Some((a, b)) => Weight::Selected,
            () if ![a, b].iter().all(|&end| colouring.is_present(end) || is_current(end)) => {
                if is_move || !has_faint_lines {
                    continue;
                }
                Weight::Faint
            }
            () if is_current(a) || is_current(b) => Weight::Current,
            () => Weight::Plain,
        };
        lines.draw(seats[a].port, seats[b].port, weight, is_move, look.ascii);
    }
    lines.paint(painter);

    for (vertex, seat) in seats.iter().enumerate() {
        let fate = colouring.fates[vertex];
        let name = short_name(colouring, vertex, look, WIDEST);
        let room = look.width(&name) as i64 + 5;
        let (dot, text) = match fate {
            Fate::Waiting | Fate::Coloured(_) => ('●', format!(" {name} {} ", colouring.tag(vertex))),
            Fate::Stacked { .. } => ('○', format!(" {name} ")),
            Fate::Spilled => ('✗', format!(" {name} ✗ ")),
        };
        // The text stands as near to the port as its room allows.
        let columns = look.width(&text) as i64;
        let x = (seat.port.0 - columns / 2).min(seat.name.0 + room - columns).max(seat.name.0);
        let x = x.min(i64::from(area.width) - columns).max(0);
        let place = first(after(row(area, seat.name.1 as usize), x as usize), columns as usize);
        painter.glyph(area, seat.port, dot, if is_current(vertex) { Role::Active } else { role(fate) });
        match fate {
            Fate::Coloured(_) | Fate::Spilled => painter.badge(place, &text, role(fate)),
            Fate::Stacked { .. } => painter.line(place, &Line::new(Role::Dim, &text)),
            Fate::Waiting => {
                let degree = format!(" {}", colouring.tag(vertex));
                painter.line(place, &Line::new(Role::Title, format!(" {name}")).and(Role::Number, degree));
            }
        }
        if is_current(vertex) && matches!(fate, Fate::Stacked { .. }) {
            painter.tint(place, Role::Target);
            painter.tint(place, Role::Active);
        }
        if is_current(vertex) {
            painter.glyph(place, (0, 0), '▶', Role::Text);
        }
        painter.target(place, Target::Row(vertex));
    }
}

#[derive(Default)]
pub struct Matrix {
    pub rows: Scroll,
    columns: Scroll,
}

impl Matrix {
    /// With `follows`, it scrolls to the selected edge or the current vertex.
    pub fn draw(
        &mut self,
        colouring: &Colouring,
        selected: Option<Edge>,
        follows: bool,
        painter: &mut Painter,
        area: Rect,
    ) {
        let graph = &colouring.graph;
        let look = painter.look;
        let all = graph.names.len();
        let names = graph.names.iter().map(|name| look.width(name)).max().unwrap_or(1).min(WIDEST);
        let margin = names + 8;
        let room = usize::from(area.width).saturating_sub(margin);
        let each = (room / all.max(1)).clamp(2, names.max(2) + 1);
        let top = heading_rows(names, each, area.height);
        let height = usize::from(area.height).saturating_sub(top);
        let wanted = selected.or(colouring.current.map(|vertex| (vertex, vertex)));
        let first_row = self.rows.window(wanted.map(|(a, _)| a).filter(|_| follows), all, height);
        let first_column = self.columns.window(wanted.map(|(_, b)| b), all, room / each);
        let columns = first_column..all.min(first_column + room / each);
        let left = |column: usize| (margin + (column - first_column) * each) as i64;

        for column in columns.clone() {
            let place =
                Rect { height: area.height.min(top as u16), ..first(after(area, left(column) as usize), each - 1) };
            draw_heading(painter, place, &graph.names[column], role(colouring.fates[column]));
        }
        for (at, vertex) in (first_row..all).take(height).enumerate() {
            let line = row(area, top + at);
            let fate = colouring.fates[vertex];
            painter.text_at(line, (1, 0), &short_name(colouring, vertex, look, names), role(fate));
            let tag_role = if fate == Fate::Waiting { Role::Number } else { role(fate) };
            painter.text_at(line, (names as i64 + 2, 0), &colouring.tag(vertex), tag_role);
            if colouring.current == Some(vertex) {
                painter.glyph(line, (0, 0), '▶', Role::Active);
                painter.tint(line, Role::Target);
            }
            for column in columns.clone() {
                let pair = (vertex.min(column), vertex.max(column));
                let is_shown = |end: usize| colouring.is_present(end) || colouring.current == Some(end);
                let (glyph, role) = match graph.has_edge(vertex, column) {
                    _ if vertex == column => (' ', Role::Text),
                    _ if selected == Some(pair) => (if look.ascii { '#' } else { '◆' }, Role::Focus),
                    true if is_shown(vertex) && is_shown(column) => ('●', role(colouring.fates[column])),
                    true => ('○', Role::Wire),
                    false if graph.moves.binary_search(&pair).is_ok() => ('=', Role::Dim),
                    false => ('·', Role::Border),
                };
                painter.glyph(line, (left(column), 0), glyph, role);
            }
            painter.target(line, Target::Row(vertex));
        }
        if columns.end < all {
            painter.glyph(area, (i64::from(area.width) - 1, top as i64 - 1), '›', Role::Dim);
        }
        if columns.start > 0 {
            painter.glyph(area, (margin as i64 - 2, top as i64 - 1), '‹', Role::Dim);
        }
        painter.more(area, first_row > 0, first_row + height < all);
    }
}
