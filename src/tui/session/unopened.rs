//! The screen for a file that is new or has an error. It gives way to the debugger once the file can be run.

use std::path::PathBuf;

use notify::RecommendedWatcher;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin};

use super::terminal::Terminal;
use super::watch;
use crate::base::error::Error;
use crate::base::{files, host};
use crate::tui::paint::{Line, Look, Painter, inset, key_hints};
use crate::tui::theme::Role;

const SAMPLE: &str = "i := 0;\nwhile i < 10 do\n  i := i + 1\nod";

pub struct Unopened {
    pub path: PathBuf,
    pub error: Error,
    /// Why the editor failed, if it did.
    pub complaint: Option<Error>,
    watcher: notify::Result<RecommendedWatcher>,
}

impl Unopened {
    /// Starts to watch the file.
    pub fn new(path: PathBuf, error: Error, terminal: &Terminal) -> Self {
        let watcher = watch::watch(&host::absolute(&path), &terminal.sender());
        Self { path, error, complaint: None, watcher }
    }

    /// A link or a folder on the way to the file may have been replaced.
    pub fn watched_anew(self, terminal: &Terminal) -> Self {
        Self { complaint: self.complaint, ..Self::new(self.path, self.error, terminal) }
    }

    /// `can_return` says that a run is waiting behind this screen.
    pub fn draw(&self, buffer: &mut Buffer, look: &Look, can_return: bool) {
        let area = buffer.area;
        let painter = &mut Painter::new(buffer, look);
        let [header, body, footer] = Layout::vertical([Length(1), Fill(1), Length(1)]).areas(area);
        painter.clear(area, Role::Text);
        painter.clear(header, Role::Bar);
        painter.clear(footer, Role::Bar);
        painter.line(inset(header), &Line::new(Role::Title, files::display_name(&self.path).replace('\n', " ")));

        let is_new = !self.path.exists();
        let title = if is_new { "There is no such file yet" } else { "The file has an error" };
        let inside = painter.frame(body, title, "", true).inner(Margin::new(2, 1));
        painter.lines(inside, &self.lines(look, inside.width.into(), is_new));

        let mut keys = vec![("e", "edit"), ("O", "open another")];
        if can_return {
            keys.push(("Esc", "back"));
        }
        keys.push(("q", "quit"));
        painter.line(inset(footer), &key_hints(&keys));
    }

    fn lines(&self, look: &Look, columns: usize, is_new: bool) -> Vec<Line> {
        let press = Line::new(Role::Text, "Press ").and(Role::Key, "e");
        let mut lines = Vec::new();
        if is_new {
            let offer = press.and(Role::Text, " to write it in your editor. Nothing is created unless you save.");
            lines.extend(look.wrap(&offer, columns, 0));
            lines.extend([Line::default(), Line::new(Role::Dim, "A program looks like this:"), Line::default()]);
            lines.extend(SAMPLE.lines().map(|line| Line::new(Role::Label, format!("  {line}"))));
        } else {
            lines.extend(look.error_lines(&self.error, columns));
            lines.push(Line::default());
            lines.extend(look.wrap(
                &press.and(Role::Text, " to edit it. It opens as soon as it is right."),
                columns,
                0,
            ));
        }
        let unwatched =
            self.watcher.as_ref().err().map(|cause| format!("cannot watch the file, so only e reloads it: {cause}"));
        for text in self.complaint.iter().map(Error::summary).chain(unwatched) {
            lines.push(Line::default());
            lines.extend(look.wrap(&Line::new(Role::Error, text), columns, 2));
        }
        lines
    }
}
