//! The programs that two branches end with, side by side.

use super::page::{Content, MAX_ROWS, Page, left_out, paragraphs};
use crate::debugger::compare::Outcome;
use crate::tui::diff::{Diff, beside};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

pub struct ProgramsView(pub [Outcome; 2]);

impl Content for ProgramsView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let look = subject.look;
        let [first, second] = &self.0;
        let diff = Diff::new(&first.program, &second.program);
        let mut page = Page::new("Compare", "the program that each branch ends with");
        let is_same = diff.pairs().all(|pair| pair.is_same());
        let verdict =
            [first.summary(), second.summary()].into_iter().chain(is_same.then(|| "the two are the same".into()));
        page.add(paragraphs(look, Role::Text, verdict, columns).into_iter().chain([Line::default()]));

        let (digits, widest) = diff.widths();
        let half = (columns / 2).min(widest + digits + 9).max(16);
        let heading = |outcome: &Outcome| Line::new(Role::Title, format!("branch {}", outcome.branch + 1));
        let row = |[left, right]: [Line; 2]| left.padded(look, half - 2).and(Role::Border, "│ ").then(right);
        page.add([row([heading(first), heading(second)])]);
        for pair in diff.pairs().take(MAX_ROWS) {
            let [left, right] = [false, true].map(|is_new| pair.lines(is_new, digits, look, half - 3));
            page.add(beside(left, right).map(row));
        }
        page.add(left_out(diff.pairs().count(), MAX_ROWS));
        page
    }
}
