//! An open view, and the keys that all views share.

use std::rc::Rc;

use ratatui::layout::Rect;

use super::page::{Content, Placement};
use super::pager::Pager;
use crate::debugger::command::{Command, Presentation, View};
use crate::debugger::compare::Comparison;
use crate::tui::bindings::{self, Action};
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::Painter;
use crate::tui::panes::{Gesture, Pane, Slot};
use crate::tui::subject::Subject;

/// What a view did with a key.
pub enum Reply {
    Taken(Vec<Effect>),
    /// The key should do what it does without the view.
    Pass,
    CloseAndPass,
}

enum Body {
    Page(Box<Pager>),
    /// A pane by itself, at full size.
    Pane(Box<dyn Pane>),
}

pub struct Overlay {
    /// Its name for `show`, if it has one.
    view: Option<View>,
    body: Body,
    /// Whether a talk's script opened it. The script waits only for a view that the user opened.
    pub is_scripted: bool,
}

impl Overlay {
    pub(super) fn page(content: impl Content + 'static) -> Self {
        Self { view: None, is_scripted: false, body: Body::Page(Box::new(Pager::new(Box::new(content)))) }
    }

    pub(super) fn pane(pane: Box<dyn Pane>) -> Self {
        Self { view: None, is_scripted: false, body: Body::Pane(pane) }
    }

    pub(super) fn named(self, view: View) -> Self {
        Self { view: Some(view), ..self }
    }

    pub fn is(&self, view: View) -> bool {
        self.view == Some(view)
    }

    /// The two branches that it compares, if it does.
    pub fn comparison(&self) -> Option<Rc<Comparison>> {
        match &self.body {
            Body::Page(pager) => pager.content.comparison(),
            Body::Pane(_) => None,
        }
    }

    fn placement(&self) -> Placement {
        match &self.body {
            Body::Page(pager) => pager.content.placement(),
            Body::Pane(_) => Placement::FullOfBlock,
        }
    }

    pub fn covers_panes(&self) -> bool {
        self.placement() != Placement::Dialog
    }

    /// Whether steps that are taken while it is open would go unseen.
    pub fn hides_run(&self) -> bool {
        match &self.body {
            Body::Page(pager) => !pager.content.follows_run(),
            Body::Pane(_) => false,
        }
    }

    pub fn is_working(&self) -> bool {
        matches!(&self.body, Body::Page(pager) if pager.content.is_working())
    }

    pub fn work(&mut self) {
        if let Body::Page(pager) = &mut self.body {
            pager.content.work();
        }
    }

    pub fn hints(&self) -> Vec<(Key, &'static str)> {
        let mut hints = match &self.body {
            Body::Page(pager) if self.placement() != Placement::FullOfBlock => pager.content.hints().to_vec(),
            Body::Page(_) => vec![(Key::Down, "label"), (Key::Char('.'), "variable")],
            Body::Pane(pane) => pane.hints().to_vec(),
        };
        hints.push((Key::Esc, "close"));
        hints
    }

    pub fn draw(&mut self, subject: &Subject, painter: &mut Painter, area: Rect) {
        match &mut self.body {
            Body::Page(pager) => pager.draw(subject, painter, area),
            Body::Pane(pane) => pane.draw(subject, painter, Slot { area, focused: false, zoomed: true }),
        }
    }

    pub fn press(&mut self, key: Key, subject: &Subject) -> Reply {
        if let Body::Page(pager) = &mut self.body
            && let Some(effect) = pager.press(key, subject)
        {
            return Reply::Taken(vec![effect]);
        }
        let Some(action) = bindings::action(key) else { return Reply::Pass };
        if matches!(key, Key::Esc | Key::Char('q')) || self.is_opened_by(action) {
            return Reply::Taken(vec![Effect::CloseView]);
        }
        let placement = self.placement();
        let mut effects = Vec::new();
        match (action, &mut self.body) {
            // In a talk these keys turn the scene.
            (Action::Page(_), _) if subject.in_talk => return Reply::Pass,
            (Action::Move(by), Body::Pane(pane)) if pane.has_cursor() => {
                effects.extend(pane.handle(Gesture::Move(by), subject));
            }
            (Action::Enter, Body::Pane(pane)) if pane.has_cursor() => {
                effects.extend(pane.handle(Gesture::Enter, subject))
            }
            (Action::Send(_, gesture), Body::Pane(pane)) if pane.has_cursor() => {
                effects.extend(pane.handle(gesture, subject))
            }
            (Action::Move(by), _) if placement == Placement::FullOfBlock => {
                effects.push(Effect::Select(subject.listed_neighbour(by)));
            }
            (Action::Move(by), Body::Page(pager)) => pager.move_by(by),
            (Action::Page(by), Body::Page(pager)) => pager.move_by(10 * by),
            (Action::Page(by), Body::Pane(pane)) => effects.extend(pane.handle(Gesture::Wheel(10 * by), subject)),
            (Action::Pan(by), Body::Page(pager)) => pager.pan(by),
            (Action::Pan(by), Body::Pane(pane)) => effects.extend(pane.handle(Gesture::Pan(by), subject)),
            (Action::Enter, Body::Page(pager)) => effects = pager.choose(),
            (Action::Enter, Body::Pane(_)) => effects.push(Effect::CloseView),
            _ if placement == Placement::Dialog => return Reply::CloseAndPass,
            _ => return Reply::Pass,
        }
        Reply::Taken(effects)
    }

    /// The key that opens a view also closes it.
    fn is_opened_by(&self, action: Action) -> bool {
        let (Some(view), Action::Run(line)) = (self.view, action) else { return false };
        Command::parse_line(line).is_ok_and(|command| command == Command::Present(Presentation::Show(view)))
    }

    pub fn wheel(&mut self, by: isize, subject: &Subject) {
        match &mut self.body {
            Body::Page(pager) => pager.move_by(by),
            Body::Pane(pane) => {
                pane.handle(Gesture::Wheel(by), subject);
            }
        }
    }

    pub fn click(&mut self, row: usize, subject: &Subject) -> Vec<Effect> {
        match &mut self.body {
            Body::Page(pager) => pager.click(row),
            Body::Pane(pane) => Vec::from_iter(pane.handle(Gesture::Click { row, was_focused: false }, subject)),
        }
    }
}
