//! What the values prove, with the counters and warnings.

use super::page::{Content, Page, grid_lines, paragraphs};
use super::witness::add_alarms;
use crate::base::error::Error;
use crate::base::text::join;
use crate::report::solve::{Alarmed, branches, results, status_lines};
use crate::tui::paint::Line;
use crate::tui::story;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

pub struct ResultView;

impl Content for ResultView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let debugger = subject.debugger;
        let mut page = Page::new("Result", format!("at step {}", debugger.step()));
        // What the values say about single statements comes before the solver's own figures.
        let conclusions = results(debugger, Alarmed::LeftOut);
        let figures = status_lines(debugger);
        if let Some(alarms) = debugger.alarms() {
            add_alarms(&mut page, subject, &alarms, columns);
        }
        if !conclusions.is_empty() || !page.rows.is_empty() {
            page.add(paragraphs(subject.look, Role::Value, conclusions, columns));
            page.add([Line::default()]);
        }
        page.add(paragraphs(subject.look, Role::Text, figures, columns));
        if debugger.engine().is_must() {
            let note =
                "This is a must analysis: ⊥ is the full set, ⊔ is ∩, and the least solution has the largest sets.";
            page.add(paragraphs(subject.look, Role::Dim, [note.to_string()], columns));
        }
        if debugger.program().has_procedures() {
            let mut bounds = debugger.context_bounds();
            if let Some(first) = bounds.get_mut(1) {
                first.insert_str(0, "call strings of these lengths are proven to be enough: ");
            }
            page.add(paragraphs(subject.look, Role::Dim, [join(bounds, "; ")], columns));
        }
        if let Some(grid) = branches(debugger) {
            page.add([Line::default()]);
            page.add(grid_lines(subject.look, &grid));
        }
        let warnings = debugger.program().source.warnings.iter().map(Error::summary);
        let growing = debugger.slip().or(debugger.limit_message()).or(debugger.banner().map(|(text, ..)| text));
        page.add(paragraphs(
            subject.look,
            Role::Widen,
            growing.into_iter().chain(debugger.notices()).chain(warnings).map(|text| format!("⚠ {text}")),
            columns,
        ));
        page.add([Line::default(), Line::new(Role::Title, "This step")]);
        page.add(story::lines(subject, columns));
        page
    }
}
