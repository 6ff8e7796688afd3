//! One cell in full: its whole value, the chain of steps behind one part of it, and its history.

use super::{Choice, Page};
use crate::base::text::grouped;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Side, Why, shortened, tagged};
use crate::tui::actions::cycled;
use crate::tui::app::App;
use crate::tui::paint::Line;
use crate::tui::theme::Role;

const HISTORY: usize = 12;
/// A value is shown whole up to this many facts.
const MAX_ITEMS: usize = 20_000;

impl App {
    /// For the chosen part, or if that is not one of this cell's, for the part that changed last.
    fn why(&self) -> Result<Why, String> {
        let why = |part: Option<&str>| self.debugger.engine().why(self.cell(), part);
        why(self.part.as_deref()).or_else(|_| why(None))
    }

    pub(super) fn turn_why(&mut self, by: isize) {
        self.part = cycled(&self.parts(), self.why().ok().map(|why| why.part).as_ref(), by);
        self.overlay.iter_mut().for_each(|overlay| overlay.cursor = None);
    }

    pub(super) fn why_page(&self, columns: usize) -> Page {
        let (engine, program, cell, why) = (self.debugger.engine(), self.debugger.program(), self.cell(), self.why());
        let mut page = Page::new("Why", format!("label {}: {}", program.label(cell.node), program.text(cell.node)));
        let step = |step: usize| Line::new(Role::Key, format!("step {:<5} ", grouped(step)));
        match &why {
            Err(cause) => page.add(self.look.wrap(&Line::new(Role::Dim, cause), columns, 0)),
            Ok(why) => {
                page.add(self.look.wrap(&Line::new(Role::Active, format!("{}, because", why.claim)), columns, 2));
                for link in &why.links {
                    page.offer(
                        step(link.step).and(Role::Text, &link.text),
                        Choice::Jump(link.step, link.cell, Some(link.part.clone())),
                        false,
                    );
                }
                page.add(self.look.wrap(
                    &Line::new(Role::Dim, "it began with ").and(Role::Added, &why.origin),
                    columns,
                    2,
                ));
            }
        }

        let followed = why.as_ref().ok().and_then(|why| why.cell).unwrap_or(cell);
        let (table, chosen) = (engine.table(When::Now), why.ok().map(|why| why.part));
        page.add([Line::default()]);
        for side in Side::BOTH {
            let value = table.value(cell, side);
            let item = |line: Line, (key, item): (&str, String)| {
                line.and(
                    if chosen.as_deref() == Some(key) { Role::Active } else { Role::Value },
                    item.replace(' ', "\u{a0}"),
                )
                .and(Role::Text, "  ")
            };
            let lead = Line::new(Role::Title, format!("{:<7}", side.name()));
            let line = if value.keys().is_empty() {
                lead.and(Role::Dim, value.text())
            } else {
                value.keys().iter().map(String::as_str).zip(value.items()).take(MAX_ITEMS).fold(lead, item)
            };
            page.add(self.look.wrap(&line, columns, 7));
        }

        let context = followed.context.map_or(String::new(), |id| shortened(&tagged(&engine.context_name(id)), 4));
        let title = format!("History of A[{}]{context}, newest first", program.label(cell.node));
        page.add([Line::default(), Line::new(Role::Title, title)]);
        let history = engine.history(followed, HISTORY + 1);
        for (index, (at, value)) in history.iter().enumerate().take(HISTORY) {
            let changed = history.get(index + 1).map(|(_, older)| older.differences(value)).unwrap_or_default();
            let text = match value {
                Shown::State(entries) if !changed.is_empty() => {
                    Shown::state(entries.bindings.iter().filter(|(name, _)| changed.contains(name)).cloned().collect())
                        .brief(8)
                }
                _ => value.brief(12),
            };
            page.offer(step(*at).and(Role::Text, text), Choice::Jump(*at, cell, chosen.clone()), false);
        }
        page.add(
            (history.len() > HISTORY)
                .then(|| Line::new(Role::Dim, "… go to the last of these and ask again for earlier ones")),
        );
        page
    }
}
