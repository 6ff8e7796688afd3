//! The run as a bar from step 0 to its end, and whether and how fast it plays.

use ratatui::layout::Rect;

use crate::base::text::grouped;
use crate::pass::EditKind;
use crate::solver::Marks;
use crate::tui::paint::{Line, Painter, Target, after, first, inset};
use crate::tui::scroll::{fitting, moved};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// Steps a second.
const SPEEDS: [usize; 9] = [1, 2, 4, 8, 15, 30, 300, 3_000, 100_000];

pub struct TimeBar {
    pub playing: bool,
    /// An index into `SPEEDS`.
    gear: usize,
    /// The furthest step that has been shown on this branch.
    pub furthest: usize,
}

impl TimeBar {
    pub fn new() -> Self {
        Self { playing: false, gear: 2, furthest: 0 }
    }

    /// Steps a second.
    pub fn speed(&self) -> usize {
        SPEEDS[self.gear]
    }

    pub fn change_speed(&mut self, by: isize) {
        self.gear = moved(self.gear, by, SPEEDS.len());
    }

    /// The step at the right end of the bar.
    fn horizon(&self, end: Option<usize>) -> usize {
        end.unwrap_or((self.furthest + self.furthest / 8).max(40))
    }

    /// The step that a column of the screen stands for.
    pub fn step_at(&self, subject: &Subject, bar: Rect, column: u16) -> usize {
        let columns = usize::from(bar.width).saturating_sub(1).max(1);
        (usize::from(column - bar.x) * self.horizon(known_end(subject)) + columns / 2) / columns
    }

    pub fn draw(&self, subject: &Subject, painter: &mut Painter, area: Rect) {
        let end = known_end(subject);
        let legend = self.legend(subject, end, area.width);
        painter.line_right(inset(area), &legend);

        let marks = subject.debugger.engine().clock().marks();
        let known = end.unwrap_or(self.furthest);
        let earlier = passes(subject, false, area.width);
        painter.line(inset(area), &earlier);
        let bar = first(inset(area), usize::from(area.width).saturating_sub(2 + painter.look.line_width(&legend)));
        let bar = after(bar, painter.look.line_width(&earlier));
        let rewrite = subject.debugger.rewrite().filter(|_| end.is_some());
        let columns = usize::from(bar.width).saturating_sub(1).max(1);
        let span = self.horizon(end).max(1);
        let current = (subject.debugger.position() * columns).div_ceil(span);
        for column in 0..=columns {
            // The steps `from..=to` end in this column. If there are none, step `from` passes through it.
            let from = if column == 0 { 0 } else { (column - 1) * span / columns + 1 };
            let to = column * span / columns;
            let mut seen = Marks::default();
            for &step in marks.get(from..=to.min(known).min(marks.len() - 1)).unwrap_or(&[]) {
                seen |= step;
            }
            let (glyph, role) = if column == current {
                ('●', Role::Active)
            } else if from > known {
                ('·', Role::Border)
            } else if let Some(rewrite) = rewrite.filter(|rewrite| from > rewrite.from) {
                let steps =
                    rewrite.applied.steps.iter().skip(from - rewrite.from - 1).take((to + 1).saturating_sub(from));
                match steps.into_iter().find_map(|step| step.edit.as_ref()).map(|edit| edit.kind) {
                    Some(EditKind::Remove) => ('✗', Role::Error),
                    Some(_) => ('◆', Role::Good),
                    None => (if column < current { '━' } else { '─' }, Role::Good),
                }
            } else if seen.has(Marks::WIDENED) {
                ('∇', Role::Widen)
            } else if seen.has(Marks::NARROWED) {
                ('Δ', Role::Narrow)
            } else if seen.has(Marks::NEW_CONTEXT) {
                ('◆', Role::Call)
            } else if marks.get(from.max(1)).is_some_and(|marks| marks.has(Marks::SECOND_PHASE)) {
                (if column < current { '═' } else { '─' }, Role::Narrow)
            } else {
                (if column < current { '━' } else { '─' }, Role::Ascending)
            };
            painter.glyph(bar, (column as i64, 0), glyph, role);
        }
        painter.target(bar, Target::TimeBar);
    }

    /// The last step, the names of the phases if there are two, and the speed.
    fn legend(&self, subject: &Subject, end: Option<usize>, columns: u16) -> Line {
        let engine = subject.debugger.engine();
        let marks = engine.clock().marks();
        let known = end.unwrap_or(self.furthest).min(marks.len() - 1);
        let [early, late] = engine.phases();
        let has_late = marks[known].has(Marks::SECOND_PHASE)
            || marks[..=known.min(4096)].iter().any(|marks| marks.has(Marks::SECOND_PHASE));
        let mut legend = Line::new(Role::Dim, format!(" {}", end.map_or("?".to_string(), grouped)));
        legend.append(passes(subject, true, columns));
        if has_late && columns >= 70 && early != late && subject.debugger.branch().legs.len() == 1 {
            legend.push(Role::Ascending, format!("  ━ {early}"));
            legend.push(Role::Narrow, format!(" ═ {late}"));
        }
        if self.playing {
            legend.push(Role::Active, format!("  ▶ {}/s", grouped(self.speed())));
        }
        legend
    }
}

/// The end would give away a quiz's answers.
fn known_end(subject: &Subject) -> Option<usize> {
    let debugger = subject.debugger;
    let end = debugger.rewrite().map(|rewrite| rewrite.end()).or(debugger.engine().clock().end());
    end.filter(|_| !subject.in_quiz || debugger.editing().is_some())
}

/// The names of the passes before this run, or of its own and those to come. The nearest get a fifth of the row.
fn passes(subject: &Subject, are_later: bool, columns: u16) -> Line {
    let branch = subject.debugger.branch();
    let names: Vec<&str> = branch.rewrites().map(|rewrite| rewrite.applied.name.as_str()).collect();
    let (earlier, later) = names.split_at(branch.leg);
    let nearest: Vec<&str> = if are_later { later.to_vec() } else { earlier.iter().rev().copied().collect() };
    let shown = fitting(nearest.iter().map(|name| name.len() + 3), usize::from(columns) / 5).min(nearest.len());
    let more = if shown < nearest.len() { "…" } else { "" };
    let mut line = Line::new(Role::Dim, if are_later { "" } else { more });
    if are_later {
        for (index, name) in later[..shown].iter().enumerate() {
            line.push(Role::Dim, if index == 0 { "  " } else { " › " });
            line.push(if index == 0 { Role::Good } else { Role::Dim }, *name);
        }
        return line.and(Role::Dim, more);
    }
    for name in &earlier[earlier.len() - shown..] {
        line.push(Role::Dim, format!("{name} › "));
    }
    line
}
