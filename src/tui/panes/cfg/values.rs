//! Writes beside each edge in view what flows along it, in cells that the graph has left free.

use super::canvas::Canvas;
use crate::analysis::Direction;
use crate::domain::fact::Fact;
use crate::domain::shown::Shown;
use crate::domain::spelling::squeezed;
use crate::drawing::layout::{Point, Tag, Wire};
use crate::engine::data::{Cell, Side};
use crate::engine::{Reader, Table};
use crate::flow::{Block, NodeId};
use crate::tui::paint::Look;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The most columns of a value.
const LONGEST: usize = 36;
/// The most variables on one edge.
const MOST_VARIABLES: usize = 3;

/// Where a value may start, and whether it runs to the left from there.
type Place = (Point, bool);

pub struct Values<'a> {
    subject: &'a Subject<'a>,
    table: &'a dyn Table,
    /// For the side that A holds and for the other: a reader, and the value that it gave last.
    sides: [(Reader<'a>, Shown); 2],
    /// The variable or fact that comes first.
    followed: Option<String>,
}

impl<'a> Values<'a> {
    pub fn new(subject: &'a Subject<'a>, table: &'a dyn Table) -> Self {
        let followed = if subject.has_states() { subject.variable() } else { subject.selection.part.clone() };
        let held = Side::context(subject.debugger.engine().direction());
        let sides = [held, held.other()].map(|side| (table.reader(side), Shown::Unreachable));
        Self { subject, table, sides, followed }
    }

    /// The value of a test's edge follows its `tag`, and any other stands where the wire has left its box.
    pub fn write(&mut self, canvas: &mut Canvas, wire: &Wire, tag: Option<&Tag>, is_lit: bool) {
        let Some(from) = wire.from else { return };
        let (x, y) = wire.points[0];
        let next = *wire.points.get(1).unwrap_or(&wire.points[0]);
        let places: Vec<Place> = match tag {
            Some(&Tag { at: (x, y), leftward, .. }) => vec![((if leftward { x - 2 } else { x + 2 }, y), leftward)],
            // Under a wire that leaves through the side of its box.
            None if next.1 == y && next.0 != x => vec![((x + 2 * (next.0 - x).signum(), y + 1), next.0 < x)],
            None => vec![((x + 2, y + 1), false), ((x - 2, y + 1), true)],
        };
        let mut rooms = Vec::new();
        for ((mut x, y), leftward) in places {
            // A widening point has its mark two columns left of the arrowhead.
            if leftward
                && tag.is_none()
                && next.1 > wire.points[0].1
                && wire.to.is_some_and(|to| self.subject.operator_mark(to).is_some())
            {
                x -= 2;
            }
            let room = canvas.free_columns((x, y), leftward).min(LONGEST);
            if room > 0 {
                rooms.push(((x, y), leftward, room));
            }
        }
        if rooms.is_empty() {
            return;
        }
        let Some((cell, outcome)) = self.source(from, wire.to, tag.map(|tag| tag.outcome)) else { return };
        for (read, shown) in &mut self.sides {
            read(cell, shown);
        }
        let filtered = outcome.and_then(|outcome| self.table.filtered(cell, outcome));
        let held = &self.sides[0].1;
        let flowing = filtered.as_ref().unwrap_or(&self.sides[1].1);
        let look = self.subject.look;
        for ((x, y), leftward, room) in rooms {
            let text = match flowing {
                Shown::Unreachable => Some("⊥".to_string()),
                Shown::State(_) => self.state(held, flowing, room, is_lit),
                Shown::Set(facts) => self.set(held, flowing, facts, room),
                Shown::Weights(_) => None,
            };
            if let Some(text) = text.filter(|text| look.width(text) <= room) {
                let role = if is_lit {
                    Role::Active
                } else if *flowing == Shown::Unreachable {
                    Role::Wire
                } else {
                    Role::Ascending
                };
                canvas.text((if leftward { x + 1 - look.width(&text) as i64 } else { x }, y), &text, role);
                return;
            }
        }
    }

    /// The cell that the flow along an edge comes from, and the outcome of its test if that filters the flow.
    fn source(&self, from: NodeId, to: Option<NodeId>, outcome: Option<bool>) -> Option<(Cell, Option<bool>)> {
        let debugger = self.subject.debugger;
        // The dotted line from a call to its return is no edge.
        if matches!(debugger.program().closing(from), Block::Call(_)) {
            return None;
        }
        let direction = debugger.engine().direction();
        let (source, outcome) = if direction == Direction::Forward { (from, outcome) } else { (to?, None) };
        Some((self.subject.cell_at(source), outcome))
    }

    /// The followed variable, and then those that the block changed. Only the step's edge mentions a ⊤.
    fn state(&self, held: &Shown, flowing: &Shown, room: usize, is_lit: bool) -> Option<String> {
        let mut names = Vec::from_iter(self.followed.clone());
        names.extend(flowing.differences(held).into_iter().filter(|name| Some(name) != self.followed.as_ref()));
        let mut items = Vec::new();
        for name in &names {
            match flowing.get(name) {
                Some(datum) if !datum.is_top() => items.push(format!("{name}↦{}", datum.pretty())),
                Some(_) if is_lit => items.push(format!("{name}↦⊤")),
                Some(_) | None => {}
            }
        }
        longest_fitting(self.subject.look, items.len().min(MOST_VARIABLES), room, |count| items[..count].join(" "))
    }

    /// A set that is too long starts with the followed fact and those that the block added, and counts the rest.
    fn set(&self, held: &Shown, flowing: &Shown, facts: &[Fact], room: usize) -> Option<String> {
        if facts.is_empty() {
            return Some("∅".to_string());
        }
        let text = |shown: &[&Fact]| {
            let names: Vec<_> = shown.iter().map(|fact| squeezed(fact.name()).to_string()).collect();
            match facts.len() - shown.len() {
                0 => format!("{{{}}}", names.join(",")),
                rest => format!("{{{},… {rest}}}", names.join(",")),
            }
        };
        // A fact and its comma take two columns at least.
        let mut shown: Vec<&Fact> = facts.iter().take(room / 2).collect();
        if self.subject.look.width(&text(&shown)) > room {
            let changed = flowing.differences(held);
            let first = self.followed.iter().chain(changed.iter().take(room));
            let mut first: Vec<&Fact> =
                first.filter_map(|name| facts.iter().find(|fact| fact.name() == name.as_str())).collect();
            first.append(&mut shown);
            for fact in first {
                if !shown.contains(&fact) {
                    shown.push(fact);
                }
            }
        }
        let mut used = 0;
        let most = shown.iter().take_while(|fact| {
            used += self.subject.look.width(&squeezed(fact.name())) + 1;
            used <= room
        });
        longest_fitting(self.subject.look, most.count(), room, |count| text(&shown[..count]))
    }
}

/// The text with as many items as fit, if one does.
fn longest_fitting(look: &Look, items: usize, room: usize, text: impl Fn(usize) -> String) -> Option<String> {
    (1..=items).rev().map(text).find(|text| look.width(text) <= room)
}
