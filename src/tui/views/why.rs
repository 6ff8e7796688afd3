//! One cell in full: its whole value, the chain of steps behind one part of it, and its history.

use super::page::{Content, Page};
use crate::base::error::Result;
use crate::base::text::grouped;
use crate::domain::shown::{Shown, State};
use crate::engine::When;
use crate::engine::data::{Side, Why};
use crate::tui::edit_story;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::Line;
use crate::tui::scroll::cycled;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

const HISTORY: usize = 12;
/// A value is shown whole up to this many facts.
const MAX_ITEMS: usize = 20_000;

/// For the selected part, or if that is not one of this cell's, for the part that changed last.
fn explanation(subject: &Subject) -> Result<Why> {
    let why = |part: Option<&str>| subject.debugger.engine().why(subject.cell(), part);
    let part =
        subject.selection.part.clone().filter(|_| subject.asked_about().is_none()).or_else(|| fact_of_pass(subject));
    why(part.or(subject.selection.part.clone()).as_deref()).or_else(|_| why(None))
}

/// The fact for which a pass has changed the selected statement, or has left it.
fn fact_of_pass(subject: &Subject) -> Option<String> {
    let editing = subject.debugger.editing()?;
    Some(editing.fact(edit_story::verdict(subject, editing, subject.selection.node).1?)?.1)
}

pub struct WhyView;

impl Content for WhyView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let engine = subject.debugger.engine();
        let program = subject.debugger.program();
        let cell = subject.cell();
        let why = explanation(subject);
        let block = format!("{}: {}", subject.node_name(cell.node), program.text(cell.node));
        let mut page = Page::new("Why", if subject.follows_flow() { block } else { String::new() });
        let step = |step: usize| Line::new(Role::Key, format!("step {:<5} ", grouped(step)));
        if let Some(editing) = subject.debugger.editing() {
            for line in edit_story::verdict(subject, editing, cell.node).0 {
                page.add(subject.look.wrap(&line, columns, 2));
            }
            let is_about_no_fact =
                editing.verdict(&program.label(cell.node)).is_some() && fact_of_pass(subject).is_none();
            if !editing.rewrite.is_justified || is_about_no_fact {
                return page;
            }
            page.add([Line::default()]);
        }
        match &why {
            Err(cause) => page.add(subject.look.wrap(&Line::new(Role::Dim, cause.summary()), columns, 0)),
            Ok(why) => {
                page.add(subject.look.wrap(&Line::new(Role::Active, format!("{}, because", why.claim)), columns, 2));
                for link in &why.links {
                    page.offer(
                        step(link.step).and(Role::Text, &link.text),
                        Effect::Jump(link.step, link.cell, Some(link.part.clone())),
                        false,
                    );
                }
                page.add(subject.look.wrap(&Line::new(Role::Dim, why.lead).and(Role::Added, &why.origin), columns, 2));
            }
        }

        let followed = why.as_ref().ok().and_then(|why| why.cell).unwrap_or(cell);
        let table = engine.table(When::Now);
        let chosen = why.ok().map(|why| why.part);
        page.add([Line::default()]);
        for side in Side::BOTH.into_iter().take(if subject.follows_flow() { 2 } else { 1 }) {
            let value = table.value(cell, side);
            let heading = if subject.follows_flow() { side.heading(program) } else { "pairs" };
            let mut line = Line::new(Role::Title, format!("{heading:<7}"));
            let keys = value.keys();
            if keys.is_empty() {
                line.push(Role::Dim, value.text());
            }
            for (key, item) in keys.iter().zip(value.items()).take(MAX_ITEMS) {
                let role = if chosen.as_ref() == Some(key) { Role::Active } else { Role::Value };
                // No-break spaces keep an item on one line.
                line.push(role, item.replace(' ', "\u{a0}"));
                line.push(Role::Text, "  ");
            }
            page.add(subject.look.wrap(&line, columns, 7));
        }

        let context = followed.context.map_or(String::new(), |id| engine.context_name(id).tag(4));
        let title = format!("History of {}{context}, newest first", subject.debugger.cell_name(cell.node));
        page.add([Line::default(), Line::new(Role::Title, title)]);
        let history = engine.history(followed, HISTORY + 1);
        for (index, (at, value)) in history.iter().enumerate().take(HISTORY) {
            let changed = history.get(index + 1).map(|(_, older)| older.differences(value)).unwrap_or_default();
            let text = match value {
                Shown::State(State { relations: Some(_), .. }) => value.clone().informative().brief(12),
                Shown::State(entries) if !changed.is_empty() => {
                    Shown::state(entries.bindings.iter().filter(|(name, _)| changed.contains(name)).cloned().collect())
                        .brief(8)
                }
                Shown::Set(added) if !subject.follows_flow() && !added.is_empty() => format!("+ {}", value.brief(12)),
                Shown::Unreachable | Shown::State(_) | Shown::Set(_) | Shown::Weights(_) => value.brief(12),
            };
            page.offer(step(*at).and(Role::Text, text), Effect::Jump(*at, cell, chosen.clone()), false);
        }
        if history.len() > HISTORY {
            page.add([Line::new(Role::Dim, "… go to the last of these and ask again for earlier ones")]);
        }
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Right, "next fact"), (Key::Down, "link"), (Key::Enter, "go to its step")]
    }

    fn press(&mut self, key: Key, cursor: &mut Option<usize>, subject: &Subject) -> Option<Effect> {
        let by = match key {
            Key::Left | Key::Char('h' | ',') => -1,
            Key::Right | Key::Char('l' | '.') => 1,
            _ => return None,
        };
        *cursor = None;
        let current = explanation(subject).ok().map(|why| why.part);
        Some(Effect::SelectPart(cycled(&subject.parts(), current.as_ref(), by)))
    }
}
