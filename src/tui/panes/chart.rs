//! One cell over the steps: the staircase of a rising bound, the jump to ∞, and the way back.

use super::pane::{Pane, Slot};
use crate::base::text::grouped;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::Side;
use crate::solver::Marks;
use crate::tui::paint::{Line, Painter, after, first, row};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The time axis is at least this long, so that the first steps climb instead of stretching.
const LEAST_STEPS: usize = 16;

/// What a value covers on the vertical axis: a variable's bounds, a set's size, or the mass of a distribution.
fn extent(value: &Shown, variable: Option<&str>) -> Option<(f64, f64)> {
    match value {
        Shown::Unreachable => None,
        Shown::Set(facts) => Some((0.0, facts.len() as f64)),
        Shown::Weights(weights) => Some((0.0, weights.iter().map(|(_, weight)| weight.to_f64()).sum())),
        Shown::State(_) => {
            let bounds = value.get(variable?)?.bounds()?;
            Some((bounds.low.to_f64(), bounds.high.to_f64()))
        }
    }
}

fn number(value: f64) -> String {
    match value.abs() {
        size if size >= 1e7 => format!("{value:.0e}"),
        _ if value.fract() == 0.0 => format!("{value:.0}"),
        _ => format!("{value:.2}"),
    }
}

#[derive(Default)]
pub struct ChartPane;

impl Pane for ChartPane {
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let (engine, cell, step, variable) =
            (subject.debugger.engine(), subject.cell(), subject.debugger.step(), subject.variable());
        let (label, side) = (subject.debugger.program().label(cell.node), Side::context(engine.direction()));
        let quantity = match engine.table(When::Now).value(cell, side) {
            Shown::Set(_) => format!("size of {}", subject.debugger.cell_name(cell.node)),
            Shown::Weights(_) => format!("mass in A[{label}]"),
            Shown::State(_) | Shown::Unreachable => format!("{} at {label}", variable.as_deref().unwrap_or("nothing")),
        };
        let inside = painter.frame(slot.area, "Chart", &quantity, false);
        let (rows, span) = (usize::from(inside.height), step.max(LEAST_STEPS));
        let sample = |columns: usize| -> Vec<(usize, Option<(f64, f64)>)> {
            let steps =
                (1..=columns).map(|column| (column * (span + 1)).div_ceil(columns) - 1).take_while(|&at| at <= step);
            steps.map(|at| (at, extent(&engine.table(When::Near(at)).value(cell, side), variable.as_deref()))).collect()
        };
        let now = extent(&engine.table(When::Now).value(cell, side), variable.as_deref());
        let margin = now
            .into_iter()
            .flat_map(<[f64; 2]>::from)
            .filter(|bound| bound.is_finite())
            .map(|bound| number(bound).len())
            .fold(3, usize::max)
            + 1;
        let plot = after(inside, margin);
        let samples = sample(plot.width.into());
        let bounds = || samples.iter().filter_map(|(_, extent)| *extent).flat_map(<[f64; 2]>::from);
        let least = bounds().filter(|bound| bound.is_finite()).reduce(f64::min).unwrap_or(0.0);
        let most = bounds().filter(|bound| bound.is_finite()).reduce(f64::max).unwrap_or(0.0);
        // Each infinity that occurs gets rows of its own, beyond the finite scale.
        let beyond = |infinity: f64| if bounds().any(|bound| bound == infinity) { (rows / 4).max(1) } else { 0 };
        let (under, over) = (beyond(f64::NEG_INFINITY), beyond(f64::INFINITY));
        let finite = rows.saturating_sub(under + over).max(1);
        // An integer is drawn one unit thick, so that [0,0] can be seen.
        let unit = if matches!(engine.table(When::Now).value(cell, side), Shown::Set(_) | Shown::Weights(_)) {
            0.0
        } else {
            1.0
        };
        let scale = 8.0 * finite as f64 / (most + unit - least).max(if unit > 0.0 { 4.0 } else { 1.0 });
        let eighths =
            |bound: f64| ((bound - least) * scale + 8.0 * under as f64).clamp(0.0, 8.0 * rows as f64).round() as usize;

        for (column, &(at, extent)) in samples.iter().enumerate() {
            let Some((low, high)) = extent else { continue };
            let (bottom, top) =
                (eighths(low) / 8, eighths(high + unit).max(eighths(low) + usize::from(high + unit > low)));
            let phase =
                if engine.clock().marks()[at].has(Marks::SECOND_PHASE) { Role::Narrow } else { Role::Ascending };
            for level in bottom..top.div_ceil(8) {
                let (glyph, role) = match (top - 8 * level).min(8) {
                    _ if (level < under && low.is_infinite()) || (level >= under + finite && high.is_infinite()) => {
                        ('░', Role::Widen)
                    }
                    filled => (['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][filled - 1], phase),
                };
                painter.glyph(plot, (column as i64, rows as i64 - 1 - level as i64), glyph, role);
            }
        }
        let level_of = |bound: f64| eighths(bound).saturating_sub(1) / 8;
        let mut ticks = Vec::new();
        if bounds().any(f64::is_finite) {
            ticks.push((under, number(least)));
            ticks.push((if most > least { level_of(most + unit).max(under) } else { under }, number(most)));
        }
        if under > 0 {
            ticks.push((0, "-∞".to_string()));
        }
        if over > 0 {
            ticks.push((rows.saturating_sub(1), "+∞".to_string()));
        }
        for (level, name) in ticks {
            let place = first(row(inside, rows.saturating_sub(1 + level)), margin - 1);
            painter.clear(place, Role::Text);
            painter.line_right(place, &Line::new(Role::Dim, name));
        }
        if bounds().next().is_none() {
            painter.line(row(plot, rows / 2), &Line::new(Role::Dim, "⊥ so far"));
        }
        painter.footnote(inside, &format!("steps 0–{}", grouped(span)));
    }
}
