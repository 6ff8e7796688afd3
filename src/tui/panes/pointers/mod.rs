//! The points-to graph, with the arrows that have just come or gone.

mod picture;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use super::pane::{Gesture, Pane, Slot};
use crate::base::text::{count, join};
use crate::debugger::Status;
use crate::debugger::catalog::Feature;
use crate::domain::fact::Fact;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::tui::effect::Effect;
use crate::tui::paint::{Line, Painter, inset};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;
use picture::{Arrow, Mark, Picture, bundled};

/// Nobody can follow a picture with more arrows than this.
const MAX_ARROWS: usize = 200;
/// With more than this, even finding the arrows that can share a wire takes too long for a frame.
const MAX_BUNDLED: usize = 10_000;
/// In a pane of this height the boxes get a free row between them, while they fit.
const AIRY_ROWS: usize = 10;

#[derive(Default)]
pub struct PointersPane {
    /// The point of the picture at the pane's upper left corner.
    origin: (i64, i64),
    /// What the picture was last scrolled for.
    aimed: Option<(usize, Option<(usize, usize)>)>,
}

/// The graph to draw.
struct Graph {
    caption: String,
    /// `None` if no run gets there.
    arrows: Option<Vec<Arrow>>,
}

/// The cell that the step worked on, with what the step did. For any other label, and at the fixpoint, it is the
/// label's exit, with what its block does.
fn graph(subject: &Subject) -> Graph {
    let debugger = subject.debugger;
    let account = &subject.moment.account;
    let node = subject.selection.followed;
    let engine = debugger.engine();
    let program = debugger.program();
    let cell = subject.cell_at(node);
    let now = engine.table(When::Now);
    let before = engine.table(When::Before);
    let mut worked_on = account.target.iter().chain(account.changes.iter().map(|(cell, _)| cell));
    let is_step =
        (debugger.step() == 0 || worked_on.any(|cell| cell.node == node)) && debugger.status() != Status::Fixpoint;

    let (caption, side, old, arriving) = if !engine.follows_flow() {
        ("everywhere".to_string(), Side::Entry, before.arrows(cell, Side::Entry), None)
    } else if is_step || subject.in_quiz {
        // Names are relative to a procedure, so only a neighbour in the same one can be compared.
        let sources = account
            .edges
            .iter()
            .filter(|&&(from, to)| to == node && program.nodes[from].scope == program.nodes[node].scope);
        let arriving: Vec<_> = sources
            .filter_map(|&(from, _)| before.arrows(Cell { node: from, ..cell }, Side::Entry))
            .flatten()
            .collect();
        // On a first visit every arrow is new to the cell, so the news is what the block before has made.
        let is_first = before.value(cell, Side::Entry) == Shown::Unreachable;
        let old = if is_first { Some(arriving.clone()) } else { before.arrows(cell, Side::Entry) };
        (format!("in {}", debugger.cell_name(node)), Side::Entry, old, Some(arriving))
    } else {
        (format!("after {}", subject.node_name(node)), Side::Exit, now.arrows(cell, Side::Entry), None)
    };
    if now.value(cell, side) == Shown::Unreachable {
        return Graph { caption, arrows: None };
    }

    let new = now.arrows(cell, side).unwrap_or_default();
    let old = old.unwrap_or_default();
    let had: FxHashSet<_> = old.iter().collect();
    let mut listed: FxHashSet<_> = new.iter().collect();
    let arrow = |[from, to]: &[String; 2], mark| Arrow { from: from.clone(), to: to.clone(), mark };
    let mut arrows = Vec::new();
    for pair in &new {
        let is_chosen =
            subject.selection.part.as_ref().is_some_and(|part| *part == Fact::pair(&pair[0], &pair[1]).name());
        let kept = if is_chosen { Mark::Chosen } else { Mark::Kept };
        arrows.push(arrow(pair, if had.contains(pair) { kept } else { Mark::Added }));
    }
    for pair in old.iter().chain(arriving.iter().flatten()) {
        if listed.insert(pair) {
            arrows.push(arrow(pair, Mark::Removed));
        }
    }
    // An arrow keeps its place when it is removed.
    arrows.sort();
    Graph { caption, arrows: Some(arrows) }
}

/// Locations share boxes under Steensgaard's analysis, and wherever the picture would be too tall.
fn picture(subject: &Subject, arrows: &[Arrow], rows: usize) -> Option<Picture> {
    let draw = |arrows: &[Arrow]| {
        let spaced = |gap: usize| Picture::new(arrows, gap, &|name| subject.look.width(name));
        let airy = spaced(1);
        if rows >= AIRY_ROWS && airy.height + 2 <= rows { airy } else { spaced(0) }
    };
    let has_classes = subject.debugger.options().analysis.has(Feature::Classes);
    if !has_classes && arrows.len() <= MAX_ARROWS {
        let plain = draw(arrows);
        if plain.height <= rows {
            return Some(plain);
        }
    }
    let bundles = bundled(arrows);
    (bundles.len() <= MAX_ARROWS).then(|| draw(&bundles))
}

impl Pane for PointersPane {
    fn takes_focus(&self, subject: &Subject) -> bool {
        subject.has_arrows()
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        match gesture {
            Gesture::Move(by) if subject.follows_flow() => return Some(Effect::Select(subject.listed_neighbour(by))),
            Gesture::Move(by) => return Some(Effect::SelectPart(subject.neighbouring_pair(by))),
            Gesture::Wheel(by) => self.origin.1 += by as i64,
            Gesture::Pan(by) => self.origin.0 += by,
            Gesture::Enter => return Some(Effect::OpenWhy),
            Gesture::Toggle | Gesture::Click { .. } => {}
        }
        None
    }

    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        let pairs: usize = subject.pointers(When::Now).iter().map(|pointer| pointer.targets.len()).sum();
        let graph = (subject.has_arrows() && pairs <= MAX_BUNDLED).then(|| graph(subject));
        let too_many =
            |arrows: usize| format!("{} are too many to draw; the array lists them.", count(arrows, "arrow"));
        let caption = graph.as_ref().map_or("", |graph| &graph.caption);
        let inside = painter.frame(slot.area, "Points-to", caption, slot.focused);
        let mut note = |text: &str| {
            let lines = subject.look.wrap(&Line::new(Role::Dim, text), inset(inside).width.into(), 0);
            painter.lines(inset(inside), &lines);
        };
        let arrows = match graph.map(|graph| graph.arrows) {
            None if pairs > MAX_BUNDLED => return note(&too_many(pairs)),
            None => return note("Only points-to, andersen and steensgaard have this graph; `a` chooses one."),
            Some(None) => return note("⊥: not reached"),
            Some(Some(arrows)) if arrows.is_empty() => return note("Nothing points anywhere."),
            Some(Some(arrows)) => arrows,
        };
        let Some(picture) = picture(subject, &arrows, inside.height.into()) else {
            return note(&too_many(arrows.len()));
        };

        let (columns, rows) = (i64::from(inside.width), i64::from(inside.height));
        let aim = Some((subject.moment.serial, picture.focus));
        if self.aimed != aim
            && let Some((x, y)) = picture.focus
        {
            self.origin = (x as i64 - columns * 2 / 3, y as i64 - rows / 2);
        }
        self.aimed = aim;
        let (width, height) = (picture.width as i64, picture.height as i64);
        // A picture that fits starts at the upper left, so that it does not jump as it grows.
        let settle = |at: i64, size: i64, room: i64, margin: i64| {
            if size <= room { -margin.min((room - size) / 2) } else { at.clamp(0, size - room) }
        };
        self.origin = (settle(self.origin.0, width, columns, 2), settle(self.origin.1, height, rows, 1));
        for stroke in &picture.strokes {
            let role = match stroke.mark {
                None => Role::Label,
                Some(Mark::Kept) => Role::Wire,
                Some(Mark::Chosen) => Role::Active,
                Some(Mark::Removed) => Role::Error,
                Some(Mark::Added) => Role::Added,
            };
            let at = (stroke.at.0 as i64 - self.origin.0, stroke.at.1 as i64 - self.origin.1);
            painter.text_at(inside, at, &stroke.text, role);
        }
        painter.more(inside, self.origin.1 > 0, self.origin.1 + rows < height);

        let mut notes = Vec::new();
        for (mark, sign, word) in [(Mark::Added, "+", "new"), (Mark::Removed, "✗", "gone")] {
            let marked = arrows.iter().filter(|arrow| arrow.mark == mark).count();
            if marked > 0 {
                notes.push(format!("{sign} {marked} {word}"));
            }
        }
        if width > columns {
            notes.push("< >".to_string());
        }
        painter.footnote(inside, &join(notes, " · "));
    }
}
