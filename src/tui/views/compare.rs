//! Two branches side by side, with the order between their values.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::page::{Content, MAX_ROWS, Page, left_out, paragraphs};
use crate::base::text::elide;
use crate::debugger::command::{Command, Presentation, View};
use crate::debugger::compare::Comparison;
use crate::domain::shown::Shown;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

pub struct CompareView(pub Rc<Comparison>);

/// Two analyses that ignore the flow have one set each: what they share, and what only one of them has.
fn pairs(subject: &Subject, comparison: &Comparison, values: &[Shown; 2], columns: usize) -> Vec<Line> {
    let differing: FxHashSet<String> = values[0].differences(&values[1]).into_iter().collect();
    let select = |side: usize, differs: bool| {
        Shown::Set(
            values[side].facts().iter().filter(|pair| differing.contains(pair.name()) == differs).cloned().collect(),
        )
    };
    let only =
        |side: usize| (format!("only in {}", comparison.columns[side].branch + 1), Role::Widen, select(side, true));
    let mut lines = Vec::new();
    for (heading, role, set) in [("in both".to_string(), Role::Text, select(0, false)), only(0), only(1)] {
        let line = Line::new(Role::Title, heading).padded(subject.look, 12).and(role, set.brief(MAX_ROWS));
        lines.extend(subject.look.wrap(&line, columns, 12));
    }
    lines
}

impl Content for CompareView {
    fn comparison(&self) -> Option<Rc<Comparison>> {
        Some(self.0.clone())
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        let has_states = self.0.rows.iter().any(|(_, values, _)| matches!(values, [Shown::State(_), Shown::State(_)]));
        if has_states { &[(Key::Down, "scroll"), (Key::Char('V'), "plot both")] } else { &[(Key::Down, "scroll")] }
    }

    fn press(&mut self, key: Key, _cursor: &mut Option<usize>, _subject: &Subject) -> Option<Effect> {
        (key == Key::Char('V')).then_some(Effect::Run(Command::Present(Presentation::Show(View::Plot))))
    }

    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let comparison = &self.0;
        let side = subject.held_side();
        let digits = subject.label_width().max(3);
        let mut page = Page::new("Compare", format!("{side} values where each branch ends, differences first"));
        let half = columns.saturating_sub(digits + 7) / 2;
        page.add(
            paragraphs(subject.look, Role::Text, comparison.verdict(), columns).into_iter().chain([Line::default()]),
        );
        if !comparison.follows_flow
            && let Some((_, values, _)) = comparison.rows.first()
        {
            page.detail = "the pairs where each branch ends".to_string();
            page.add(pairs(subject, comparison, values, columns));
            return page;
        }
        let mut rows: Vec<_> = comparison.rows.iter().collect();
        rows.sort_by_key(|(.., order)| *order == Some(Ordering::Equal));
        let texts = |values: &[Shown; 2]| {
            let differing = Some(values[0].differences(&values[1]))
                .filter(|keys| keys.len() > 1 || values.iter().all(|value| value.keys().len() > 1));
            values.each_ref().map(|value| match (value, differing.as_deref()) {
                (Shown::State(_), Some([only])) => {
                    format!("{{{only} ↦ {}}}", value.restricted(std::slice::from_ref(only), 1))
                }
                (Shown::Set(_) | Shown::Weights(_), keys) => value.cut(keys.unwrap_or(&[]), usize::MAX, half),
                (Shown::State(_) | Shown::Unreachable, keys) => {
                    value.clone().informative().restricted(keys.unwrap_or(&[]), 12)
                }
            })
        };
        let rows: Vec<_> = rows
            .into_iter()
            .take(MAX_ROWS)
            .map(|(node, values, order)| (*node, texts(values).map(|text| elide(&text, half)), *order))
            .collect();
        let margin = digits + 2 + rows.iter().map(|(_, [left, _], _)| subject.look.width(left)).fold(8, usize::max);
        let [first, second] = comparison.columns.each_ref().map(|column| format!("branch {}", column.branch + 1));
        page.add([Line::new(Role::Title, format!("{:>digits$}  {first}", "ℓ"))
            .padded(subject.look, margin + 5)
            .and(Role::Title, second)]);
        for (node, [left, right], order) in rows {
            let (sign, roles) = match order {
                Some(Ordering::Equal) => ("=", [Role::Dim, Role::Dim]),
                Some(Ordering::Less) => ("⊏", [Role::Added, Role::Text]),
                Some(Ordering::Greater) => ("⊐", [Role::Text, Role::Added]),
                None => ("≠", [Role::Text, Role::Text]),
            };
            let line = Line::new(Role::Label, subject.aligned_label(node, digits) + "  ")
                .and(roles[0], left)
                .padded(subject.look, margin);
            page.add([line.and(Role::Key, format!("  {sign}  ")).and(roles[1], right)]);
        }
        page.add(left_out(comparison.rows.len(), MAX_ROWS));
        page
    }
}
