//! The error in the file on disk.

use super::page::{Content, Page, paragraphs};
use crate::base::error::Error;
use crate::tui::key::Key;
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

pub struct BrokenFileView(pub Error);

impl Content for BrokenFileView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let mut page = Page::new("The file has an error", "the last good run is kept");
        for (index, line) in self.0.to_string().lines().enumerate() {
            // The excerpt and its caret must stay aligned.
            page.add(if line.contains(" | ") && index > 0 {
                vec![Line::new(Role::Text, line)]
            } else {
                paragraphs(subject.look, Role::Error, [line.to_string()], columns)
            });
        }
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Char('e'), "edit")]
    }
}
