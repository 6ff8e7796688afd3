//! The file of a user's analysis, with the equations lit that the step applied.

use super::pane::{Gesture, Pane, Slot};
use crate::debugger::catalog::short_name;
use crate::domain::spelling::squeezed;
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, row};
use crate::tui::scroll::Scroll;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

#[derive(Default)]
pub struct RulesPane {
    scroll: Scroll,
    /// The step, and the scene's text, that it was last scrolled for.
    aimed: Option<(usize, Option<String>)>,
}

fn coloured(text: &str, is_lit: bool) -> Line {
    let (code, comment) = text.split_at(text.find("//").unwrap_or(text.len()));
    let (word, rest) = code.split_at(code.find(|c: char| !c.is_alphanumeric()).unwrap_or(code.len()));
    let is_heading =
        ["title", "direction", "lattice", "start"].contains(&word) || (word == "use" && !rest.contains(['=', '(']));
    let role = if is_lit { Role::Value } else { Role::Text };
    Line::new(if is_heading { Role::Keyword } else { role }, word).and(role, rest).and(Role::Comment, comment)
}

impl Pane for RulesPane {
    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.has_rules()
    }

    fn handle(&mut self, gesture: Gesture, _subject: &Subject) -> Option<Effect> {
        if let Gesture::Move(by) | Gesture::Wheel(by) = gesture {
            self.scroll.shift(by);
        }
        None
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let look = subject.look;
        let written = subject.debugger.options().analysis.written.as_ref();
        let inside = painter.frame(slot.area, "Rules", written.map_or("", |own| short_name(&own.file)), slot.focused);
        let Some(written) = written else {
            return painter
                .line(inside, &Line::new(Role::Dim, " This analysis is written in Rust, and has no file of rules."));
        };
        let digits = written.text.lines().count().to_string().len();
        let room = usize::from(inside.width).saturating_sub(digits + 3).max(1);
        // Each row of the screen, and whether it is lit.
        let mut rows = Vec::new();
        let mut start = 0;
        let mut named = None;
        for (index, text) in written.text.lines().enumerate() {
            let end = start + text.len();
            if subject.selection.sought.as_ref().is_some_and(|sought| squeezed(text).contains(&squeezed(sought))) {
                named.get_or_insert(rows.len());
            }
            let is_lit = subject.moment.account.rules.iter().any(|rule| rule.start <= end && start < rule.end);
            let mut pieces = look.wrap(&coloured(&text.replace('\t', " "), is_lit), room, 2).into_iter();
            let lead = Line::new(Role::Active, if is_lit { "▶" } else { " " })
                .and(Role::Dim, format!("{:>digits$} ", index + 1));
            rows.push((lead.then(pieces.next().unwrap_or_default()), is_lit));
            rows.extend(pieces.map(|piece| (Line::new(Role::Dim, " ".repeat(digits + 2)).then(piece), is_lit)));
            start = end + 1;
        }
        let height = usize::from(inside.height);
        let aim = (subject.debugger.step(), subject.selection.sought.clone());
        if self.aimed.as_ref() != Some(&aim) {
            self.aimed = Some(aim);
            self.scroll.window(rows.iter().rposition(|&(_, is_lit)| is_lit), rows.len(), height);
            self.scroll.window(named.or(rows.iter().position(|&(_, is_lit)| is_lit)), rows.len(), height);
        }
        let offset = self.scroll.window(None, rows.len(), height);
        for (index, (line, is_lit)) in rows.iter().skip(offset).take(height).enumerate() {
            painter.line(row(inside, index), line);
            if *is_lit {
                painter.tint(row(inside, index), Role::Cursor);
            }
        }
        painter.more(inside, offset > 0, offset + height < rows.len());
    }
}
