//! Each block's equations.

use super::page::{Content, MAX_ROWS, Page, Placement};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

pub struct EquationsView;

impl Content for EquationsView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let mut page = Page::new("Equations", subject.debugger.options().analysis.title.clone());
        if subject.debugger.program().nodes.len() > MAX_ROWS {
            page.add([Line::new(Role::Dim, "Too many to list here; `dfa-tui show FILE equations` prints them.")]);
            return page;
        }
        let equations = subject.debugger.engine().equations();
        let margin = equations.iter().map(|[left, _]| subject.look.width(left)).max().unwrap_or(0);
        page.add(equations.into_iter().flat_map(|[left, right]| {
            subject.look.wrap(
                &Line::new(Role::Label, left).padded(subject.look, margin).and(Role::Dim, " = ").and(Role::Text, right),
                columns,
                margin + 3,
            )
        }));
        page
    }

    fn placement(&self) -> Placement {
        Placement::Full
    }
}
