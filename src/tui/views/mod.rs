//! Views that open over the panes: lists to choose from, pages to read, and tables that follow the steps.

mod menus;
mod pages;
mod rounds;
mod why;

use ratatui::layout::{Margin, Rect};

use super::app::{App, Target};
use super::keys::{self, Action, Key};
use super::paint::{Line, Painter, row};
use super::panes::{Pane, Scroll};
use super::prompt::Prompt;
use super::theme::Role;
use crate::debugger::command::{Command, Presentation, View};
use crate::debugger::compare::Comparison;
use crate::debugger::options::OptionSpec;
use crate::engine::data::Cell;

pub enum Kind {
    View(View),
    Why,
    /// The values that an option offers.
    Values(&'static OptionSpec),
    Comparison(Comparison),
    /// The error in the file on disk.
    Broken,
}

/// What Enter does on a row.
#[derive(Clone)]
enum Choice {
    Run(Command),
    Open(&'static OptionSpec),
    Type(String),
    /// Goes to a step, and selects a cell and a part there.
    Jump(usize, Cell, Option<String>),
}

#[derive(Default)]
struct Page {
    title: String,
    detail: String,
    rows: Vec<(Line, Option<Choice>)>,
    /// The row that the cursor starts on.
    start: usize,
}

impl Page {
    fn new(title: &str, detail: impl Into<String>) -> Self {
        Self { title: title.to_string(), detail: detail.into(), ..Self::default() }
    }

    fn add(&mut self, lines: impl IntoIterator<Item = Line>) {
        self.rows.extend(lines.into_iter().map(|line| (line, None)));
    }

    fn offer(&mut self, line: Line, choice: Choice, is_current: bool) {
        self.start = if is_current { self.rows.len() } else { self.start };
        self.rows.push((line, Some(choice)));
    }

    fn choices(&self) -> Vec<usize> {
        (0..self.rows.len()).filter(|&index| self.rows[index].1.is_some()).collect()
    }
}

/// What a page was made from.
type Stamp = (usize, u16, Cell, Option<String>);

pub struct Overlay {
    kind: Kind,
    page: Option<(Stamp, Page)>,
    cursor: Option<usize>,
    follows: bool,
    scroll: Scroll,
    shift: i64,
}

impl Overlay {
    pub fn new(kind: Kind) -> Self {
        Self { kind, page: None, cursor: None, follows: false, scroll: Scroll::default(), shift: 0 }
    }

    /// These take the place of the panes, and the keys that move in time keep working under them.
    pub fn covers_panes(&self) -> bool {
        matches!(self.kind, Kind::View(View::Chart | View::Lattice | View::Rounds | View::Operator | View::Equations))
    }

    fn follows_selection(&self) -> bool {
        matches!(self.kind, Kind::View(View::Chart | View::Lattice | View::Operator))
    }

    pub fn hints(&self) -> Vec<(Key, &'static str)> {
        let own: &[_] = match self.kind {
            Kind::Why => &[(Key::Right, "next fact"), (Key::Down, "link"), (Key::Enter, "go to its step")],
            Kind::View(View::Breakpoints) => &[(Key::Down, "move"), (Key::Enter, "remove")],
            Kind::View(View::Branches) => {
                &[(Key::Down, "move"), (Key::Enter, "switch"), (Key::Char('d'), "compare with this")]
            }
            Kind::View(View::Analyses | View::Options) | Kind::Values(_) => {
                &[(Key::Down, "move"), (Key::Enter, "choose")]
            }
            Kind::View(View::Rounds) => &[(Key::Char('.'), "variable")],
            Kind::Broken => &[(Key::Char('e'), "edit")],
            _ if self.follows_selection() => &[(Key::Down, "label"), (Key::Char('.'), "variable")],
            _ => &[(Key::Down, "scroll")],
        };
        own.iter().copied().chain([(Key::Esc, "close")]).collect()
    }
}

impl App {
    fn page(&self, kind: &Kind, columns: usize) -> Page {
        match kind {
            Kind::Why => self.why_page(columns),
            Kind::Values(spec) => self.values_menu(spec),
            Kind::Comparison(comparison) => self.comparison_page(comparison, columns),
            Kind::Broken => self.broken_page(columns),
            Kind::View(View::Analyses) => self.analyses_menu(),
            Kind::View(View::Options) => self.options_menu(),
            Kind::View(View::Breakpoints) => self.breakpoints_menu(),
            Kind::View(View::Branches) => self.branches_menu(),
            Kind::View(View::Rounds) => self.rounds_page(columns),
            Kind::View(View::Equations) => self.equations_page(columns),
            Kind::View(View::Operator) => self.operator_page(columns),
            Kind::View(View::Result) => self.result_page(columns),
            Kind::View(View::Help | View::Panes | View::Chart | View::Lattice) => self.help_page(columns),
        }
    }

    pub(super) fn draw_overlay(&mut self, painter: &mut Painter, body: Rect) {
        match self.overlay.as_ref().map(|overlay| &overlay.kind) {
            Some(Kind::View(View::Chart)) => return self.draw_pane(painter, Pane::Chart, body),
            Some(Kind::View(View::Lattice)) => return self.draw_pane(painter, Pane::Lattice, body),
            _ => {}
        }
        let Some(mut overlay) = self.overlay.take() else { return };
        let room = if overlay.covers_panes() { body.width } else { body.width.min(120) };
        let stamp = (self.moment.serial, room, self.cell(), self.part.clone());
        let cached = overlay.page.take().filter(|(made_from, _)| *made_from == stamp);
        let page =
            cached.map_or_else(|| self.page(&overlay.kind, usize::from(room).saturating_sub(4)), |(_, page)| page);

        let widest = page
            .rows
            .iter()
            .take(500)
            .map(|(line, _)| painter.look.line_width(line))
            .fold(painter.look.width(&page.title) + painter.look.width(&page.detail), usize::max);
        let (width, height) =
            ((widest + 4).max(36).min(room.into()) as u16, (page.rows.len() + 2).min(body.height.into()) as u16);
        let area = if overlay.covers_panes() {
            body
        } else {
            Rect::new(body.x + (body.width - width) / 2, body.y + (body.height - height) / 2, width, height)
        };
        // The panes recede, and clicks no longer reach them.
        painter.tint(body, Role::Border);
        self.targets = vec![
            (body, if overlay.covers_panes() { Target::Nothing } else { Target::Key(Key::Esc) }),
            (area, Target::Nothing),
        ];
        painter.clear(area, Role::Text);
        let inside = painter.frame(area, &page.title, &page.detail, true);

        let choices = page.choices();
        overlay.follows |= overlay.cursor.is_none() && page.start > 0;
        overlay.cursor = choices
            .iter()
            .copied()
            .find(|&index| index >= overlay.cursor.unwrap_or(page.start))
            .or(choices.last().copied());
        let wanted = overlay.cursor.filter(|_| std::mem::take(&mut overlay.follows));
        let (text, rows) = (inside.inner(Margin::new(1, 0)), usize::from(inside.height));
        let offset = overlay.scroll.window(wanted, page.rows.len(), rows);
        overlay.shift = overlay.shift.clamp(0, (widest as i64 - i64::from(text.width)).max(0));
        for (index, (line, choice)) in page.rows.iter().enumerate().skip(offset).take(rows) {
            let place = row(inside, index - offset);
            if overlay.shift == 0 {
                painter.line(row(text, index - offset), line);
            } else {
                line.0.iter().fold(-overlay.shift, |x, (role, words)| {
                    painter.text_at(row(text, index - offset), (x, 0), words, *role)
                });
            }
            if overlay.cursor == Some(index) {
                painter.glyph(place, (0, 0), '›', Role::Key);
                painter.tint(place, Role::Cursor);
            }
            self.targets.extend(choice.as_ref().map(|_| (place, Target::Row(index))));
        }
        painter.more(inside, offset > 0, offset + rows < page.rows.len());
        painter.footnote(inside, if widest > text.width.into() { "< > scroll" } else { "" });
        overlay.page = Some((stamp, page));
        self.overlay = Some(overlay);
    }

    /// Returns whether the open view took the key.
    pub(super) fn overlay_key(&mut self, key: Key) -> bool {
        let Some(overlay) = &mut self.overlay else { return false };
        let own_key = |view: View| {
            keys::action(key).is_some_and(|action| matches!(action, Action::Run(line) if Command::parse_line(line) == Ok(Command::Present(Presentation::Show(view)))))
        };
        match (key, keys::action(key), &overlay.kind) {
            (Key::Esc | Key::Char('q'), ..) => self.overlay = None,
            (.., Kind::View(view)) if own_key(*view) => self.overlay = None,
            (_, Some(Action::Page(_)), _) if self.talk.is_some() => return false,
            (_, Some(Action::Move(by)), _) if overlay.follows_selection() => self.move_in_array(by),
            (_, Some(Action::Move(by)), _) => self.scroll_overlay(by),
            (_, Some(Action::Page(by)), _) => self.scroll_overlay(10 * by),
            (_, Some(Action::Pan(by)), _) => overlay.shift += by,
            (Key::Enter, ..) => self.choose(),
            (Key::Left | Key::Char('h') | Key::Char(','), _, Kind::Why) => self.turn_why(-1),
            (Key::Right | Key::Char('l') | Key::Char('.'), _, Kind::Why) => self.turn_why(1),
            (Key::Char('d'), _, Kind::View(View::Branches)) => {
                let number = overlay.cursor.unwrap_or(0) + 1;
                self.run_line(&if number == self.debugger.current() + 1 {
                    "compare".to_string()
                } else {
                    format!("compare {number}")
                });
            }
            (_, action, _) => {
                // Any other key closes a page and then does what it always does.
                if action.is_some() && !overlay.covers_panes() {
                    self.overlay = None;
                }
                return false;
            }
        }
        true
    }

    /// Moves the cursor from choice to choice, and scrolls where there is none to move to.
    pub(super) fn scroll_overlay(&mut self, by: isize) {
        let Some(overlay) = &mut self.overlay else { return };
        let choices = overlay.page.as_ref().map(|(_, page)| page.choices()).unwrap_or_default();
        let at = choices.iter().position(|&index| Some(index) == overlay.cursor);
        match at
            .map(|at| choices[at.saturating_add_signed(by).min(choices.len() - 1)])
            .filter(|&next| Some(next) != overlay.cursor)
        {
            Some(next) => (overlay.cursor, overlay.follows) = (Some(next), true),
            None => overlay.scroll.shift(by),
        }
    }

    pub(super) fn click_row(&mut self, index: usize) {
        self.overlay.iter_mut().for_each(|overlay| overlay.cursor = Some(index));
        self.choose();
    }

    fn choose(&mut self) {
        let Some(overlay) = self.overlay.take() else { return };
        match overlay.page.as_ref().zip(overlay.cursor).and_then(|((_, page), cursor)| page.rows.get(cursor)?.1.clone())
        {
            None => {}
            Some(Choice::Open(spec)) => self.open(Kind::Values(spec)),
            Some(Choice::Type(text)) => self.prompt = Some(Prompt::with(&text)),
            Some(Choice::Run(command)) => {
                self.command(&command);
                self.overlay = matches!(command, Command::Delete(_)).then_some(overlay);
            }
            Some(Choice::Jump(step, cell, part)) => {
                self.command(&Command::Goto(Some(step)));
                (self.part, self.context) =
                    (part, self.context.and(cell.context).filter(|&id| id < self.debugger.engine().context_count()));
                self.select(cell.node);
            }
        }
    }
}
