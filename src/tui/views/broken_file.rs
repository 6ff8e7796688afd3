//! The error in the file on disk.

use super::page::{Content, Page};
use crate::base::error::Error;
use crate::tui::input::Key;
use crate::tui::subject::Subject;

pub struct BrokenFileView(pub Error);

impl Content for BrokenFileView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let mut page = Page::new("The file has an error", "the last good run is kept");
        page.add(subject.look.error_lines(&self.0, columns));
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Char('e'), "edit")]
    }
}
