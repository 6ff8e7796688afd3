//! What the plot has to show: two regions, and what it means to be in only one of them.

use std::collections::BTreeSet;

use super::region::Region;
use super::survey::{self, Survey};
use crate::base::int::Int;
use crate::debugger::compare::Comparison;
use crate::domain::datum::Datum;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Side, Tone};
use crate::solver::Marks;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// How many of a cell's earlier values show through the region, as darker layers.
const LAYERS: usize = 3;

/// A part of the picture. The order is that of [`Scene::styles`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Both,
    OnlyNew,
    OnlyOld,
}

/// How a part looks, and what the legend calls it.
pub struct PartStyle {
    pub role: Role,
    /// Fills it where there are no colours.
    pub glyph: char,
    pub name: String,
}

pub struct Scene {
    pub names: Vec<String>,
    /// Before and after the step, or the first and the second branch.
    pub old: Option<Region>,
    pub new: Option<Region>,
    pub earlier: Vec<Region>,
    pub styles: [PartStyle; 3],
    /// The colour of the operator that changed the cell.
    pub change: Role,
    /// Of a comparison: the names of the two branches.
    pub branches: Option<[String; 2]>,
    /// The states of sampled runs.
    pub dots: Vec<[Int; 2]>,
    pub window: [[Int; 2]; 2],
    /// Why there is no new region.
    pub absence: String,
}

fn style(role: Role, glyph: char, name: impl Into<String>) -> PartStyle {
    PartStyle { role, glyph, name: name.into() }
}

fn absence(value: &Shown, names: &[String]) -> String {
    match names.iter().map(|name| (name, value.datum(name))).find(|(_, datum)| datum.bounds().is_none()) {
        Some((name, Datum::Undefined)) => format!("{name} has no value yet"),
        Some((name, datum @ Datum::Custom(_))) => format!("{name} is {}, which has no bounds to draw", datum.pretty()),
        _ => "⊥: not reached".to_string(),
    }
}

/// The distinct sampled states, as far as these variables go. With one variable they lie along the middle of its bar.
fn dots(subject: &Subject, names: &[String]) -> Vec<[Int; 2]> {
    let side = Side::context(subject.debugger.engine().direction());
    let Some(samples) = subject.samples(subject.cell(), side) else { return Vec::new() };
    let columns: Vec<_> = names.iter().map(|name| samples.names.iter().position(|known| known == name)).collect();
    let dot = |state: &Vec<Option<Int>>| {
        let number = |axis: usize| match columns.get(axis) {
            Some(column) => state[(*column)?].clone(),
            None => Some(Int::ZERO),
        };
        Some([number(0)?, number(1)?])
    };
    samples.states.iter().filter_map(dot).collect::<BTreeSet<_>>().into_iter().collect()
}

impl Scene {
    pub fn style(&self, part: Part) -> &PartStyle {
        &self.styles[part as usize]
    }

    /// The selected cell, before and after the current step.
    pub fn of_step(subject: &Subject, survey: &Survey) -> Self {
        let engine = subject.debugger.engine();
        let cell = subject.cell();
        let side = Side::context(engine.direction());
        let values = [When::Before, When::Now].map(|when| engine.table(when).value(cell, side));
        let tone = subject.change_of(cell);
        let styles = [
            style(Role::Ascending, '█', if values[0] == values[1] { "unchanged" } else { "kept" }),
            if tone == Some(Tone::Widened) {
                style(Role::Widen, '░', "added by ∇")
            } else {
                style(Role::Added, '+', "added by ⊔")
            },
            style(Role::Narrow, '/', if tone == Some(Tone::Narrowed) { "taken back by Δ" } else { "dropped" }),
        ];
        let mut scene = Self::new(subject, &values, survey, styles);
        scene.change = tone.map_or(Role::Added, Role::from);
        // The join of several contexts has no history of its own.
        let has_history = cell.context.is_some() || !subject.debugger.program().has_procedures();
        // While narrowing, the earlier values are larger and would only darken the whole region.
        if has_history && !subject.debugger.marks().has(Marks::SECOND_PHASE) {
            let history = engine.history(cell, LAYERS + 2);
            let earlier = history.iter().filter(|(_, value)| !values.contains(value)).take(LAYERS);
            scene.earlier = earlier.filter_map(|(_, value)| Region::of(value, &scene.names)).collect();
        }
        scene
    }

    /// The selected block, where each of two branches ends.
    pub fn of_branches(subject: &Subject, comparison: &Comparison, values: &[Shown; 2]) -> Self {
        let columns = comparison.columns.each_ref();
        let analyses = columns.map(|column| &subject.debugger.stage_of(column.branch).options().analysis.name);
        let branches = [0, 1].map(|index| {
            if analyses[0] == analyses[1] {
                format!("branch {}", columns[index].branch + 1)
            } else {
                analyses[index].to_string()
            }
        });
        let styles = [
            style(Role::Ascending, '█', "both"),
            style(Role::Added, '+', format!("only {}", branches[1])),
            style(Role::Active, '/', format!("only {}", branches[0])),
        ];
        Self { branches: Some(branches), ..Self::new(subject, values, &Survey::of(subject, values), styles) }
    }

    fn new(subject: &Subject, values: &[Shown; 2], survey: &Survey, styles: [PartStyle; 3]) -> Self {
        let names = survey.names.clone();
        let [old, new] = values.each_ref().map(|value| Region::of(value, &names));
        let dots = dots(subject, &names);
        let window = survey::window(subject, survey, &Vec::from_iter(old.iter().chain(&new)), &dots);
        let absence = absence(&values[1], &names);
        Self {
            names,
            old,
            new,
            earlier: Vec::new(),
            styles,
            change: Role::Added,
            branches: None,
            dots,
            window,
            absence,
        }
    }
}
