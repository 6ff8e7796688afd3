//! Two variables of one cell as a region of the plane: ⊔ enlarges it, ∇ drops sides and Δ puts some back.

pub(super) mod axis;
mod picture;
mod region;
mod scene;
mod survey;
#[cfg(test)]
mod tests;
mod words;

use std::rc::Rc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::pane::{Gesture, Pane, Slot};
use crate::base::text::join;
use crate::context::ALL_CALLS;
use crate::debugger::compare::Comparison;
use crate::engine::data::Cell;
use crate::flow::Program;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::{Line, Painter, inset, row};
use crate::tui::scroll::cycled;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use picture::Picture;
use scene::Scene;
use survey::Survey;

/// In a flat pane of this width the words stand beside the picture, and not under it.
const WIDE: u16 = 62;

/// What a survey was made from.
#[derive(PartialEq)]
struct Stamp {
    branch: usize,
    last_step: usize,
    cell: Cell,
    part: Option<String>,
    plotted: Vec<String>,
}

#[derive(Default)]
pub struct PlotPane {
    /// Two branches to show in place of the step, and the flow graph that their rows are for.
    comparison: Option<(Rc<Comparison>, Rc<Program>)>,
    survey: Option<(Stamp, Survey)>,
    /// With the moment that it is of, and whether samples were on.
    scene: Option<((usize, bool), Scene)>,
}

/// The variables to plot when the one on this axis is changed for the next.
pub fn next_variables(subject: &Subject, axis: usize) -> Vec<String> {
    let values = survey::values(subject);
    let mut names = survey::names(subject, &values);
    let mut all = survey::variables(subject, &values);
    if names.len() == 2 && all.len() == 2 {
        names.reverse();
        return names;
    }
    all.retain(|name| Some(name) != names.get(1 - axis));
    match (cycled(&all, names.get(axis), 1), names.get_mut(axis)) {
        (Some(next), Some(name)) => *name = next,
        (next, _) => names.extend(next),
    }
    names
}

impl PlotPane {
    pub fn comparing(comparison: Rc<Comparison>, program: Rc<Program>) -> Self {
        Self { comparison: Some((comparison, program)), ..Self::default() }
    }

    fn scene(&mut self, subject: &Subject) -> &Scene {
        let part = subject.selection.part.clone();
        let plotted = subject.selection.plotted.clone();
        let branch = subject.debugger.current();
        let last_step = survey::last_step(subject);
        let stamp = Stamp { branch, last_step, cell: subject.cell(), part, plotted };
        let is_stale = self.survey.take_if(|(old, _)| *old != stamp).is_some();
        let (_, survey) = self.survey.get_or_insert_with(|| (stamp, Survey::of(subject, &survey::values(subject))));
        let stamp = (subject.moment.serial, subject.selection.shows_samples);
        self.scene.take_if(|(old, _)| is_stale || *old != stamp);
        self.comparison.take_if(|(_, program)| !Rc::ptr_eq(program, subject.debugger.program()));
        let make = || {
            if let Some((comparison, _)) = &self.comparison
                && let Some((_, values, _)) = comparison.rows.iter().find(|row| row.0 == subject.selection.node)
            {
                return Scene::of_branches(subject, comparison, values);
            }
            Scene::of_step(subject, survey)
        };
        &self.scene.get_or_insert_with(|| (stamp, make())).1
    }
}

/// The words take the same room at every step, so that the picture keeps its scale.
fn draw_scene(scene: &Scene, painter: &mut Painter, inside: Rect) {
    let look = painter.look;
    let is_wide = inside.width >= WIDE && inside.width > 3 * inside.height;
    let [area, text] = if is_wide {
        Layout::horizontal([Fill(1), Length((inside.width / 4).clamp(20, 30))]).spacing(2).areas(inset(inside))
    } else {
        let rows = match inside.height {
            0..8 => 0,
            8..12 => 1,
            12..15 => 2,
            _ => 3,
        };
        Layout::vertical([Fill(1), Length(rows)]).areas(inside)
    };
    let picture = Picture::new(scene, area);
    let [first, second] = words::constraints(scene, picture.as_ref());
    let Some(picture) = picture else {
        let constraints = [first, second].concat();
        return painter.lines(inside, &words::flowed(constraints, look, inside.width.into(), inside.height.into()));
    };
    picture.draw(scene, painter);
    let legend = words::legend(scene, &picture, look);
    if is_wide {
        let room = usize::from(text.height).saturating_sub(legend.len() + 1);
        // Two branches share the room, but what a step has dropped gets only what is left.
        let reserved = if scene.branches.is_some() { second.len().min(room / 2) } else { 0 };
        let mut lines = words::listed(first, room - reserved);
        lines.extend(words::listed(second, room - lines.len()));
        painter.lines(text, &lines);
        for (index, entry) in legend.iter().enumerate() {
            painter.line(row(text, usize::from(text.height).saturating_sub(legend.len()) + index), entry);
        }
    } else {
        let rows = usize::from(text.height);
        let text = inset(text);
        let constraints = [first, second].concat();
        painter.lines(text, &words::flowed(constraints, look, text.width.into(), rows.saturating_sub(1)));
        let last = row(text, rows.saturating_sub(1));
        painter.clear(last, Role::Text);
        painter.lines(last, &words::flowed(legend, look, text.width.into(), 1));
    }
}

impl Pane for PlotPane {
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let debugger = subject.debugger;
        let cell = subject.cell();
        let scene = if subject.has_states() { Some(self.scene(subject)) } else { None };
        let Some(scene) = scene.filter(|scene| !scene.names.is_empty()) else {
            let inside = inset(painter.frame(slot.area, "Plot", "", slot.focused));
            let why = if subject.has_states() {
                "There is no variable to plot here."
            } else {
                "This analysis gives the variables no numbers to plot, as interval and octagon do."
            };
            return painter.lines(inside, &subject.look.wrap(&Line::new(Role::Dim, why), inside.width.into(), 0));
        };
        let place = match (&scene.branches, cell.context) {
            (Some(_), _) => " where each branch ends".to_string(),
            (None, Some(context)) => debugger.engine().context_name(context).tag(ALL_CALLS),
            (None, None) => String::new(),
        };
        let detail = format!("{} in {}{place}", join(&scene.names, " and "), debugger.cell_name(cell.node));
        let inside = painter.frame(slot.area, "Plot", &detail, slot.focused);
        draw_scene(scene, painter, inside);
        let plotted = &subject.selection.plotted;
        if !plotted.is_empty() && *plotted != scene.names {
            painter.footnote(inside, &format!("no plot of {} here", join(plotted, " and ")));
        }
    }

    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.has_relations()
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) => Some(Effect::Select(subject.listed_neighbour(by))),
            Gesture::Enter => Some(Effect::OpenWhy),
            Gesture::Wheel(_) | Gesture::Pan(_) | Gesture::Toggle | Gesture::Click { .. } => None,
        }
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "label"), (Key::Char('X'), "across"), (Key::Char('Y'), "up")]
    }
}
