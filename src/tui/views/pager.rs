//! Shows a view's page in a frame, with scrolling and a cursor.

use ratatui::layout::Rect;

use super::page::{Content, Page, Placement};
use crate::context::ContextId;
use crate::engine::data::Cell;
use crate::flow::NodeId;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::{Painter, Target, inset, row};
use crate::tui::scroll::{Scroll, moved};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// What a page was made from.
#[derive(PartialEq)]
struct Stamp {
    moment: usize,
    columns: u16,
    cell: Cell,
    followed: NodeId,
    context: Option<ContextId>,
    part: Option<String>,
}

pub struct Pager {
    pub content: Box<dyn Content>,
    page: Page,
    stamp: Option<Stamp>,
    cursor: Option<usize>,
    /// Whether the next drawing scrolls to the cursor.
    follows: bool,
    scroll: Scroll,
    /// The columns that are scrolled out on the left.
    shift: i64,
}

impl Pager {
    pub fn new(content: Box<dyn Content>) -> Self {
        let page = Page::default();
        let scroll = Scroll::default();
        Self { content, page, stamp: None, cursor: None, follows: false, scroll, shift: 0 }
    }

    pub fn draw(&mut self, subject: &Subject, painter: &mut Painter, body: Rect) {
        let is_dialog = self.content.placement() == Placement::Dialog;
        let room = if is_dialog { body.width.min(120) } else { body.width };
        self.update(subject, room);
        let page = &self.page;
        let look = subject.look;

        let widths = page.rows.iter().take(500).map(|(line, _)| look.line_width(line));
        let widest = widths.fold(look.width(&page.title) + look.width(&page.detail), usize::max);
        let mut area = body;
        if is_dialog {
            let width = (widest + 4).max(36).min(room.into()) as u16;
            let height = (page.rows.len() + 2).min(body.height.into()) as u16;
            area = Rect::new(body.x + (body.width - width) / 2, body.y + (body.height - height) / 2, width, height);
            // The panes are dimmed, and a click on them closes the dialog.
            painter.tint(body, Role::Border);
            painter.target(body, Target::Key(Key::Esc));
        }
        painter.target(area, Target::Nothing);
        painter.clear(area, Role::Text);
        let inside = painter.frame(area, &page.title, &page.detail, true);

        let text = inset(inside);
        let height = usize::from(inside.height);
        let mut wanted = None;
        if self.follows && self.cursor.is_some() {
            wanted = self.cursor;
            self.follows = false;
        }
        let offset = self.scroll.window(wanted, page.rows.len(), height);
        self.shift = self.shift.clamp(0, (widest as i64 - i64::from(text.width)).max(0));
        for (index, (line, effects)) in page.rows.iter().enumerate().skip(offset).take(height) {
            let place = row(inside, index - offset);
            if self.shift == 0 {
                painter.line(row(text, index - offset), line);
            } else {
                let mut x = -self.shift;
                for (role, words) in &line.0 {
                    x = painter.text_at(row(text, index - offset), (x, 0), words, *role);
                }
            }
            if self.cursor == Some(index) {
                painter.glyph(place, (0, 0), '›', Role::Key);
                painter.tint(place, Role::Cursor);
            }
            if !effects.is_empty() {
                painter.target(place, Target::Row(index));
            }
        }
        painter.more(inside, offset > 0, offset + height < page.rows.len());
        if widest > text.width.into() {
            painter.footnote(inside, "< > scroll");
        }
    }

    /// Makes the page anew if it is stale, and puts the cursor on a row that can be chosen.
    fn update(&mut self, subject: &Subject, columns: u16) {
        let stamp = Some(Stamp {
            moment: subject.moment.serial,
            columns,
            cell: subject.cell(),
            followed: subject.selection.followed,
            context: subject.selection.context.fixed(),
            part: subject.selection.part.clone(),
        });
        if self.stamp != stamp {
            self.page = self.content.page(subject, usize::from(columns).saturating_sub(4));
            self.stamp = stamp;
        }
        if self.cursor.is_none() && self.page.start > 0 {
            self.follows = true;
        }
        let choices = self.page.choices();
        let least = self.cursor.unwrap_or(self.page.start);
        self.cursor = choices.iter().find(|&&index| index >= least).or(choices.last()).copied();
    }

    /// Moves the cursor from choice to choice, and scrolls where there is none to move to.
    pub fn move_by(&mut self, by: isize) {
        let choices = self.page.choices();
        let at = choices.iter().position(|&index| Some(index) == self.cursor);
        let next = at.map(|at| choices[moved(at, by, choices.len())]);
        if next.is_some() && next != self.cursor {
            self.cursor = next;
            self.follows = true;
        } else {
            self.scroll.shift(by);
        }
    }

    pub fn pan(&mut self, by: i64) {
        self.shift += by;
    }

    /// What Enter does: the effects of the cursor's row, or else closing the view.
    pub fn choose(&self) -> Vec<Effect> {
        match self.cursor.and_then(|cursor| self.page.rows.get(cursor)) {
            Some((_, effects)) if !effects.is_empty() => effects.clone(),
            _ => vec![Effect::CloseView],
        }
    }

    pub fn click(&mut self, row: usize) -> Vec<Effect> {
        self.cursor = Some(row);
        self.choose()
    }

    /// Offers a key to the content.
    pub fn press(&mut self, key: Key, subject: &Subject) -> Option<Effect> {
        self.content.press(key, &mut self.cursor, subject)
    }
}
