//! One cell over the steps: the staircase of a rising bound, the jump to ∞, and the way back.

mod axes;
mod quantity;
mod scale;

use ratatui::layout::Rect;

use super::pane::{Pane, Slot};
use crate::base::int::Int;
use crate::domain::Scalar;
use crate::domain::interval::{Bound, Interval};
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::Side;
use crate::solver::Marks;
use crate::tui::paint::{Line, Painter, after, first, inset, row};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use axes::{Upward, draw_steps};
use quantity::Quantity;
use scale::Scale;

/// The time axis is at least this long, so that the first steps climb instead of stretching.
const LEAST_STEPS: usize = 12;
/// How much of the upper line's colour tints the room between the bounds, in percent.
const TINT: u8 = 12;

/// How one bound is drawn. The two differ without colours too.
#[derive(Clone, Copy)]
struct Pen {
    level: char,
    upright: char,
    role: Role,
}

const UPPER: Pen = Pen { level: '─', upright: '│', role: Role::Ascending };
const LOWER: Pen = Pen { level: '╌', upright: '┊', role: Role::Label };
const WIDENED: (char, Role) = ('∇', Role::Widen);
const NARROWED: (char, Role) = ('Δ', Role::Narrow);

/// What one column shows.
struct Sample {
    extent: Option<Interval>,
    /// The operator that has changed it since the column before.
    operator: Option<(char, Role)>,
}

#[derive(Default)]
pub struct ChartPane;

impl Pane for ChartPane {
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let Some(quantity) = Quantity::of(subject) else {
            let inside = painter.frame(slot.area, "Chart", "", false);
            return draw_note(painter, inside, "There is no variable to chart here.");
        };
        let node = subject.cell().node;
        let title = match &quantity {
            Quantity::Bounds(variable) => format!("{variable} at {}", subject.debugger.program().label(node)),
            Quantity::Size => format!("size of {}", subject.debugger.cell_name(node)),
            Quantity::Mass => format!("mass in {}", subject.debugger.cell_name(node)),
        };
        let inside = painter.frame(slot.area, "Chart", &title, false);
        let columns = usize::from(inside.width);
        let last = subject.debugger.step().max(LEAST_STEPS);
        let rows = i64::from(inside.height) - if inside.height >= 9 { 2 } else { 1 };

        // The numbers decide how wide the margin is, and the margin which steps have a column.
        let mut margin = 3;
        while margin + 4 <= columns {
            let across = Scale::new(&Int::ZERO, &Int::from(last as i64), columns - margin - 2);
            let samples = sample(subject, &quantity, &across);
            let extents = || samples.iter().filter_map(|sample| sample.extent.as_ref());
            if extents().all(|extent| *extent == Interval::TOP) {
                return draw_note(painter, inside, &why_no_line(subject, &quantity));
            }
            let bounds: Vec<&Bound> = extents().flat_map(|extent| [&extent.low, &extent.high]).collect();
            let Some(upward) = Upward::new(&quantity, &bounds, rows, columns / 3) else { break };
            if upward.width(painter) > margin {
                margin = upward.width(painter);
                continue;
            }
            upward.draw(painter, inside, margin);
            draw_steps(painter, inside, (margin as i64, rows), &across, last);
            draw_lines(painter, after(inside, margin), &samples, &upward);
            return draw_legend(painter, inside, &quantity, &samples);
        }
        painter.line(inside, &Line::new(Role::Dim, " v enlarges"));
    }
}

/// A sample for each column up to the current step, which has two so that its line ends level.
fn sample(subject: &Subject, quantity: &Quantity, across: &Scale) -> Vec<Sample> {
    let engine = subject.debugger.engine();
    let cell = subject.cell();
    let now = subject.debugger.step();
    let side = Side::context(engine.direction());
    let mut samples = Vec::<Sample>::new();
    let mut before = None;
    let mut last_change = None;
    for column in 0..across.cell(&Int::from(now as i64)) as usize + 2 {
        let step = across.greatest(column).small().map_or(now, |step| now.min(step as usize));
        let old = samples.last().and_then(|sample| sample.extent.clone());
        if before == Some(step) {
            samples.push(Sample { extent: old, operator: None });
            continue;
        }
        let when = if step == now { When::Now } else { When::Near(step) };
        let table = engine.table(when);
        let change = table.changed_at(cell);
        let is_unchanged = change.is_some() && change == last_change;
        let extent = if is_unchanged { old.clone() } else { quantity.measure(&table.value(cell, side)) };
        last_change = change;
        let happened = |mark: Marks| {
            engine.clock().marks()[before.map_or(0, |before| before + 1)..=step].iter().any(|marks| marks.has(mark))
        };
        let operator = match (&old, &extent, quantity) {
            (Some(old), Some(new), Quantity::Bounds(_)) if old != new && subject.widens_at(cell.node) => {
                if new.low < old.low || new.high > old.high {
                    happened(Marks::WIDENED).then_some(WIDENED)
                } else {
                    happened(Marks::NARROWED).then_some(NARROWED)
                }
            }
            _ => None,
        };
        samples.push(Sample { extent, operator });
        before = Some(step);
    }
    samples
}

fn why_no_line(subject: &Subject, quantity: &Quantity) -> String {
    let engine = subject.debugger.engine();
    let cell = subject.cell();
    let value = engine.table(When::Now).value(cell, Side::context(engine.direction()));
    match quantity {
        Quantity::Bounds(variable) if value != Shown::Unreachable => match value.datum(variable) {
            datum if datum.is_top() => format!("{variable} is ⊤ here, so it has no bounds."),
            datum => format!("{variable} is {} here, which has no bounds to draw.", datum.pretty()),
        },
        Quantity::Bounds(_) | Quantity::Size | Quantity::Mass => {
            format!("{} is ⊥: nothing has reached it.", subject.debugger.cell_name(cell.node))
        }
    }
}

/// In the middle of the pane.
fn draw_note(painter: &mut Painter, inside: Rect, text: &str) {
    let area = inset(inside);
    let look = painter.look;
    let lines = look.wrap(&Line::new(Role::Dim, text), area.width.into(), 0);
    let top = usize::from(area.height).saturating_sub(lines.len()) / 2;
    for (index, line) in lines.iter().enumerate() {
        let margin = usize::from(area.width).saturating_sub(look.line_width(line)) / 2;
        painter.line(after(row(area, top + index), margin), line);
    }
}

fn draw_lines(painter: &mut Painter, area: Rect, samples: &[Sample], upward: &Upward) {
    let tint = painter.look.shade(UPPER.role, TINT);
    let mut before: Option<&Interval> = None;
    for (x, sample) in (0..).zip(samples) {
        let Some(new) = &sample.extent else {
            before = None;
            continue;
        };
        let old = before.replace(new).unwrap_or(new);
        for y in upward.row(&new.high).max(upward.row(&old.high)) + 1..upward.row(&new.low).min(upward.row(&old.low)) {
            painter.halves(area, (x, y), [tint; 2]);
        }
        // Where the bounds are equal, the upper line covers the lower.
        for (pen, old, new) in [(LOWER, &old.low, &new.low), (UPPER, &old.high, &new.high)] {
            let (from, to) = (upward.row(old), upward.row(new));
            let operator = if old == new { None } else { sample.operator };
            let role = operator.map_or(pen.role, |(_, role)| role);
            for y in from.min(to) + 1..from.max(to) {
                painter.glyph(area, (x, y), pen.upright, role);
            }
            let [leaving, arriving] = match to.cmp(&from) {
                std::cmp::Ordering::Less => ['╯', '╭'],
                std::cmp::Ordering::Equal => [pen.level; 2],
                std::cmp::Ordering::Greater => ['╮', '╰'],
            };
            painter.glyph(area, (x, from), leaving, role);
            painter.glyph(area, (x, to), arriving, role);
            if let Some((mark, role)) = operator {
                painter.glyph(area, (x, if from.abs_diff(to) > 1 { (from + to) / 2 } else { to }), mark, role);
            }
            if x + 1 == samples.len() as i64 {
                painter.glyph(area, (x, to), '●', pen.role);
            }
        }
    }
}

/// In the lower border, with as many words as fit.
fn draw_legend(painter: &mut Painter, inside: Rect, quantity: &Quantity, samples: &[Sample]) {
    let mut keys = match quantity {
        Quantity::Bounds(_) => vec![((UPPER.level, UPPER.role), "upper"), ((LOWER.level, LOWER.role), "lower")],
        Quantity::Size => vec![((UPPER.level, UPPER.role), "facts")],
        Quantity::Mass => vec![((UPPER.level, UPPER.role), "mass")],
    };
    let lines = keys.len();
    for key in [(WIDENED, "widened"), (NARROWED, "narrowed")] {
        if samples.iter().any(|sample| sample.operator == Some(key.0)) {
            keys.push(key);
        }
    }
    let legend = |count: usize, named: usize| {
        let mut line = Line::new(Role::Dim, " ");
        for (index, &((glyph, role), name)) in keys[..count].iter().enumerate() {
            line.push(role, format!("{glyph} "));
            if index < named {
                line.push(Role::Dim, format!("{name} "));
            }
        }
        line
    };
    let forms = [legend(keys.len(), keys.len()), legend(keys.len(), lines), legend(lines, lines)];
    if let Some(line) = forms.iter().find(|line| painter.look.line_width(line) <= inside.width.into()) {
        let border = Rect { y: inside.bottom(), height: 1, ..inside };
        let columns = painter.look.line_width(line);
        let place = first(after(border, usize::from(inside.width) - columns), columns);
        painter.clear(place, Role::Text);
        painter.line(place, line);
    }
}
