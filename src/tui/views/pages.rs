//! Pages to read: help, the result, equations, an operator, a comparison, and an error.

use std::cmp::Ordering;

use super::Page;
use crate::base::text::{elide, join, pad};
use crate::debugger::command::SPECS;
use crate::debugger::compare::Comparison;
use crate::domain::shown::Shown;
use crate::engine::data::Side;
use crate::report::grid::Grid;
use crate::report::show::matrix;
use crate::report::solve::{branches, summary};
use crate::tui::app::App;
use crate::tui::keys::{BINDINGS, Binding};
use crate::tui::paint::Line;
use crate::tui::theme::Role;

/// Pages of a large program are cut here; `solve` and `show` print all.
const MAX_ROWS: usize = 2000;

impl App {
    fn paragraphs(&self, role: Role, texts: impl IntoIterator<Item = String>, columns: usize) -> Vec<Line> {
        texts.into_iter().take(MAX_ROWS).flat_map(|text| self.look.wrap(&Line::new(role, text), columns, 2)).collect()
    }

    fn grid_lines(&self, grid: &Grid) -> Vec<Line> {
        let role = |index: usize| [Role::Title, Role::Border].get(index).copied().unwrap_or(Role::Text);
        grid.lines(|cell| self.look.spell(cell).into_owned())
            .take(MAX_ROWS)
            .enumerate()
            .map(|(index, text)| Line::new(role(index), text))
            .collect()
    }

    pub(super) fn help_page(&self, columns: usize) -> Page {
        const COLUMN: usize = 38;
        let (mut page, mut stacks) = (Page::new("Help", ""), vec![Vec::new(); (columns / COLUMN).max(1)]);
        for group in BINDINGS.chunk_by(|a, b| a.group == b.group) {
            let Some(stack) = stacks.iter_mut().min_by_key(|stack| stack.len()) else { continue };
            let key = |binding: &Binding| {
                Line::new(Role::Key, join(binding.keys, " ")).padded(&self.look, 10).and(Role::Text, binding.help)
            };
            stack.extend(
                [Line::new(Role::Title, group[0].group)]
                    .into_iter()
                    .chain(group.iter().map(key))
                    .chain([Line::default()]),
            );
        }
        let across = |row: usize| {
            let keys = stacks.iter().enumerate().filter_map(|(index, stack)| Some((index, stack.get(row)?)));
            keys.fold(Line::default(), |line, (index, key)| line.padded(&self.look, index * COLUMN).then(key.clone()))
        };
        page.add((0..stacks.iter().map(Vec::len).max().unwrap_or(0)).map(across));
        page.add([Line::new(Role::Title, "Commands, after :")]);
        for spec in SPECS {
            let line = Line::new(Role::Key, spec.name)
                .and(Role::Dim, format!(" {} ", spec.argument))
                .padded(&self.look, 26)
                .and(Role::Text, spec.help);
            page.add(self.look.wrap(&line, columns, 6));
        }
        page
    }

    pub(super) fn result_page(&self, columns: usize) -> Page {
        let (debugger, mut page) = (&self.debugger, Page::new("Result", format!("at step {}", self.debugger.step())));
        page.add(self.paragraphs(Role::Text, summary(debugger), columns));
        page.add(self.paragraphs(
            Role::Dim,
            debugger.program().has_procedures().then(|| join(debugger.context_bounds(), "; ")),
            columns,
        ));
        page.add(branches(debugger).iter().flat_map(|grid| [Line::default()].into_iter().chain(self.grid_lines(grid))));
        let warnings = debugger.program().warnings.iter().map(crate::base::error::Error::summary);
        let growing = debugger.limit_message().or(debugger.banner().map(|(text, ..)| text));
        page.add(self.paragraphs(
            Role::Widen,
            growing.into_iter().chain(debugger.notices()).chain(warnings).map(|text| format!("⚠ {text}")),
            columns,
        ));
        page.add([Line::default(), Line::new(Role::Title, "This step")].into_iter().chain(self.story(columns)));
        page
    }

    pub(super) fn equations_page(&self, columns: usize) -> Page {
        let mut page = Page::new("Equations", self.debugger.options().analysis.title.clone());
        if self.debugger.program().nodes.len() > MAX_ROWS {
            page.add([Line::new(Role::Dim, "Too many to list here; `dfa-tui show FILE equations` prints them.")]);
            return page;
        }
        let equations = self.debugger.engine().equations();
        let margin = equations.iter().map(|[left, _]| left.len()).max().unwrap_or(0);
        page.add(equations.into_iter().flat_map(|[left, right]| {
            self.look.wrap(
                &Line::new(Role::Label, pad(&left, margin)).and(Role::Dim, " = ").and(Role::Text, right),
                columns,
                margin + 3,
            )
        }));
        page
    }

    /// The transfer function of the block last stepped to or selected; for probabilities, its matrix or tensor factors.
    pub(super) fn operator_page(&self, columns: usize) -> Page {
        let (engine, program) = (self.debugger.engine(), self.debugger.program());
        let node = self.panes.followed;
        let mut page = Page::new("Operator", format!("label {}: {}", program.label(node), program.text(node)));
        let Some(weights) = engine.probabilities() else {
            let sets = ["kill", "gen"]
                .into_iter()
                .zip(engine.kill_gen().into_iter().flat_map(|run| run.sets(node)))
                .map(|(name, set)| format!("{name} = {}", set.brief(200)));
            page.add(self.paragraphs(Role::Text, [engine.transfer_function(node)].into_iter().chain(sets), columns));
            return page;
        };
        let operator = weights.operator(node);
        if !operator.factors.is_empty() {
            let (names, factors): (Vec<String>, Vec<String>) = operator
                .factors
                .iter()
                .take(200)
                .map(|(name, factor)| (name.clone(), pad(&factor.to_string(), self.look.width(name))))
                .unzip();
            let (lead, times) = (format!("{} = ", operator.symbol), self.look.spell(" ⊗ "));
            let gap = " ".repeat(self.look.width(&times));
            page.add([
                Line::new(Role::Key, &lead).and(Role::Value, join(factors, &times)),
                Line::default().padded(&self.look, self.look.width(&lead)).and(Role::Label, join(names, &gap)),
            ]);
        }
        page.add(self.paragraphs(
            Role::Dim,
            [format!("{}: {}", engine.transfer_function(node), operator.note)],
            columns,
        ));
        page.add(
            Some(matrix(&operator)).filter(|grid| !grid.rows.is_empty()).iter().flat_map(|grid| self.grid_lines(grid)),
        );
        page.add(self.paragraphs(
            Role::Text,
            weights.test_matrix(node).map(|diagonal| format!("A†·P·A has the diagonal {}", diagonal.brief(200))),
            columns,
        ));
        page
    }

    pub(super) fn comparison_page(&self, comparison: &Comparison, columns: usize) -> Page {
        let side = Side::context(self.debugger.engine().direction()).name();
        let (mut page, half) =
            (Page::new("Compare", format!("{side} values where each branch ends")), columns.saturating_sub(10) / 2);
        page.add(self.paragraphs(Role::Text, comparison.verdict(), columns).into_iter().chain([Line::default()]));
        let mut rows: Vec<_> = comparison.rows.iter().collect();
        if rows.len() > MAX_ROWS {
            rows.retain(|(.., order)| *order != Some(Ordering::Equal));
        }
        let texts = |values: &[Shown; 2]| {
            let differing = Some(values[0].differences(&values[1]))
                .filter(|keys| keys.len() > 1 || values.iter().all(|value| value.keys().len() > 1));
            values.each_ref().map(|value| match (value, differing.as_deref()) {
                (Shown::State(_), Some([only])) => {
                    format!("{{{only} ↦ {}}}", value.restricted(std::slice::from_ref(only), 1))
                }
                (_, keys) => value.clone().informative().restricted(keys.unwrap_or(&[]), 12),
            })
        };
        let rows: Vec<_> = rows
            .into_iter()
            .take(MAX_ROWS)
            .map(|(node, values, order)| (*node, texts(values).map(|text| elide(&text, half)), *order))
            .collect();
        let margin = 5 + rows.iter().map(|(_, [left, _], _)| self.look.width(left)).fold(8, usize::max);
        let [first, second] = comparison.columns.each_ref().map(|column| format!("branch {}", column.branch + 1));
        page.add([Line::new(Role::Title, format!("  ℓ  {first}"))
            .padded(&self.look, margin + 5)
            .and(Role::Title, second)]);
        for (node, [left, right], order) in rows {
            let (sign, roles) = match order {
                Some(Ordering::Equal) => ("=", [Role::Dim, Role::Dim]),
                Some(Ordering::Less) => ("⊏", [Role::Added, Role::Text]),
                Some(Ordering::Greater) => ("⊐", [Role::Text, Role::Added]),
                None => ("≠", [Role::Text, Role::Text]),
            };
            let line = Line::new(Role::Label, format!("{:>3}  ", self.debugger.program().label(node)))
                .and(roles[0], left)
                .padded(&self.look, margin);
            page.add([line.and(Role::Key, format!("  {sign}  ")).and(roles[1], right)]);
        }
        page
    }

    pub(super) fn broken_page(&self, columns: usize) -> Page {
        let mut page = Page::new("The file has an error", "the last good run is kept");
        for (index, line) in self.broken.as_ref().map(ToString::to_string).unwrap_or_default().lines().enumerate() {
            // The excerpt and its caret must stay aligned.
            page.add(if line.contains(" | ") && index > 0 {
                vec![Line::new(Role::Text, line)]
            } else {
                self.paragraphs(Role::Error, [line.to_string()], columns)
            });
        }
        page
    }
}
