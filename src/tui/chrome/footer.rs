//! The bottom row: a message, or else the keys that matter now.

use ratatui::layout::Rect;

use crate::tui::bindings::{Action, BINDINGS, Binding, Group};
use crate::tui::input::Key;
use crate::tui::paint::{Line, Painter, Target, after, first, inset};
use crate::tui::panes::PaneId;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use crate::tui::views::Overlay;

/// What the keys' meanings depend on, besides the run.
pub struct Situation<'a> {
    pub focus: PaneId,
    pub playing: bool,
    pub overlay: Option<&'a Overlay>,
}

struct Hint {
    key: Key,
    word: &'static str,
    /// On a narrow screen the highest rank is dropped first.
    rank: u8,
}

/// A message of several lines is not cut: it covers the lower edge of `body`.
pub fn draw(
    subject: &Subject,
    situation: &Situation,
    message: Option<(Role, String)>,
    painter: &mut Painter,
    area: Rect,
    body: Rect,
) {
    let look = subject.look;
    if let Some((role, text)) = message {
        let lines = look.wrap(&Line::new(role, text), usize::from(area.width).saturating_sub(2), 0);
        if let [line] = lines.as_slice() {
            return painter.line(inset(area), line);
        }
        let height = lines.len().min(usize::from(body.height) / 2) as u16;
        let strip = Rect { y: body.bottom() - height, height, ..body };
        painter.clear(strip, Role::Bar);
        painter.lines(inset(strip), &lines);
    }
    let mut hints = hints(subject, situation);
    let size = |hint: &Hint| look.width(&hint.key.to_string()) + look.width(hint.word) + 3;
    while hints.iter().map(size).sum::<usize>() > area.width.into() {
        let Some(least) = (0..hints.len()).max_by_key(|&index| hints[index].rank) else { break };
        hints.remove(least);
    }
    let mut rest = inset(area);
    for hint in &hints {
        painter.line(rest, &Line::new(Role::Key, hint.key.to_string()).and(Role::Dim, format!(" {}", hint.word)));
        painter.target(first(rest, size(hint)), Target::Key(hint.key));
        rest = after(rest, size(hint));
    }
}

fn hints(subject: &Subject, situation: &Situation) -> Vec<Hint> {
    let mut hints = Vec::new();
    for binding in BINDINGS {
        let applies = situation.overlay.is_none_or(|overlay| {
            (overlay.covers_panes() && binding.group == Group::Time) || matches!(binding.action, Action::Scene(_))
        });
        if applies && let Some((word, rank)) = wording(binding, subject, situation) {
            hints.push(Hint { key: binding.keys[0], word, rank });
        }
    }
    if let Some(overlay) = situation.overlay {
        hints.extend(overlay.hints().into_iter().map(|(key, word)| Hint { key, word, rank: 0 }));
    }
    hints
}

/// A binding's word and rank: those in the table, except for the few that depend on the situation.
fn wording(binding: &Binding, subject: &Subject, situation: &Situation) -> Option<(&'static str, u8)> {
    let debugger = subject.debugger;
    match binding.action {
        Action::Escape if debugger.is_busy() => Some(("stop", 0)),
        Action::Scene(by) if subject.in_talk => Some((if by > 0 { "next scene" } else { "previous" }, 0)),
        Action::Run("show passes") if debugger.editing().is_some() => Some(("another pass", 2)),
        Action::Run("show passes") if subject.justifies_passes() && debugger.rewrite().is_none() => {
            Some(("optimise", 1))
        }
        Action::Run("next pass") if debugger.rewrite().is_some() && debugger.editing().is_none() => Some(("edits", 1)),
        Action::Run("next pass") if debugger.branch().leg + 2 < debugger.branch().legs.len() => Some(("next pass", 3)),
        Action::Run("widen" | "show rounds" | "show options") | Action::Level if debugger.editing().is_some() => None,
        Action::Run("widen") if debugger.engine().widening().is_none() => None,
        Action::Run("widen") if subject.widening_is_off() => Some(("turn widening on", 0)),
        Action::Enter if situation.focus == PaneId::Worklist && !subject.follows_flow() => None,
        Action::Enter if situation.focus == PaneId::Interference => Some(("where", 1)),
        Action::Run("show aliases") if subject.has_arrows() => Some(("aliases", 3)),
        Action::Enter if situation.focus == PaneId::Worklist => Some(("pop this", 1)),
        Action::Level if debugger.engine().ordered().is_none() => None,
        Action::Level if debugger.program().is_by_blocks() => Some(("statements", 2)),
        Action::Play if situation.playing => Some(("pause", 0)),
        _ => binding.footer,
    }
}
