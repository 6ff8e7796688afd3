//! What a view made of text has to provide. Scrolling, the cursor and the frame are the pager's job.

use std::rc::Rc;

use crate::base::text::count;
use crate::debugger::compare::Comparison;
use crate::report::grid::Grid;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::{Line, Look};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// Pages of a large program are cut here; `solve` and `show` print all.
pub const MAX_ROWS: usize = 2000;

/// The line that ends a table of which only `most` of `all` rows are shown, if any are left out.
pub fn left_out(all: usize, most: usize) -> Option<Line> {
    (all > most).then(|| Line::new(Role::Dim, format!("… {} not shown", count(all - most, "further row"))))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// A box in the middle. A key that it has no use for closes it.
    Dialog,
    /// In place of the panes. It stays open while the run moves.
    Full,
    /// Like `Full`, but about one block: ↑ and ↓ select another instead of scrolling.
    FullOfBlock,
}

/// Only `page` is needed.
pub trait Content {
    /// Called again when the step, the selection or the width has changed.
    fn page(&self, subject: &Subject, columns: usize) -> Page;

    fn placement(&self) -> Placement {
        Placement::Dialog
    }

    /// Whether the run can be watched in it. If not, play pauses when it opens.
    fn follows_run(&self) -> bool {
        self.placement() != Placement::Dialog
    }

    /// Whether its page waits for [`Content::work`].
    fn is_working(&self) -> bool {
        false
    }

    /// Does about a millisecond of what would take too long for one frame.
    fn work(&mut self) {}

    /// For the footer.
    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "scroll")]
    }

    /// The two branches that it compares, if it does.
    fn comparison(&self) -> Option<Rc<Comparison>> {
        None
    }

    /// Handles a key of the view's own. `cursor` is the row of the cursor; `None` puts it back at its start.
    fn press(&mut self, _key: Key, _cursor: &mut Option<usize>, _subject: &Subject) -> Option<Effect> {
        None
    }
}

#[derive(Default)]
pub struct Page {
    pub title: String,
    pub detail: String,
    /// Each with what Enter does there. The cursor skips the rows without effects.
    pub rows: Vec<(Line, Vec<Effect>)>,
    /// The row that the cursor starts on.
    pub start: usize,
}

impl Page {
    pub fn new(title: &str, detail: impl Into<String>) -> Self {
        Self { title: title.to_string(), detail: detail.into(), ..Self::default() }
    }

    pub fn add(&mut self, lines: impl IntoIterator<Item = Line>) {
        self.rows.extend(lines.into_iter().map(|line| (line, Vec::new())));
    }

    /// Adds a row that can be chosen, which closes the view.
    pub fn offer(&mut self, line: Line, effect: Effect, is_current: bool) {
        if is_current {
            self.start = self.rows.len();
        }
        self.rows.push((line, vec![Effect::CloseView, effect]));
    }

    /// Like [`Page::offer`], but the view stays open.
    pub fn offer_in_place(&mut self, line: Line, effect: Effect) {
        self.rows.push((line, vec![effect]));
    }

    /// The rows that can be chosen.
    pub fn choices(&self) -> Vec<usize> {
        (0..self.rows.len()).filter(|&index| !self.rows[index].1.is_empty()).collect()
    }
}

pub fn paragraphs(look: &Look, role: Role, texts: impl IntoIterator<Item = String>, columns: usize) -> Vec<Line> {
    texts.into_iter().take(MAX_ROWS).flat_map(|text| look.wrap(&Line::new(role, text), columns, 2)).collect()
}

pub fn grid_lines(look: &Look, grid: &Grid) -> Vec<Line> {
    let mut lines = Vec::new();
    for text in grid.lines(|cell| look.spell(cell).into_owned()).take(MAX_ROWS) {
        let role = match lines.len() {
            0 => Role::Title,
            1 => Role::Border,
            _ => Role::Text,
        };
        lines.push(Line::new(role, text));
    }
    lines
}
