//! Sets in A. Where one is too long, the facts that tell it from its neighbours are the ones that stay.

use rustc_hash::FxHashSet;

use super::rows::{ValueRow, Written};
use crate::base::sort::StableSort;
use crate::domain::fact::Fact;
use crate::domain::spelling::squeezed;
use crate::tui::paint::{Line, Look};
use crate::tui::theme::Role;

/// Stands for the facts that all rows in view have.
const COMMON: &str = "S";
/// The most lines of one set.
const TALLEST: usize = 40;

fn length<'a>(look: &Look, facts: impl Iterator<Item = &'a Fact>) -> usize {
    facts.map(|fact| look.width(&squeezed(fact.name())) + 2).sum()
}

/// If some row does not fit: the facts that every row with any facts has and that nothing is about, if they are several.
pub fn common(look: &Look, rows: &[ValueRow], room: usize) -> Vec<Fact> {
    let filled: Vec<&[Fact]> = rows.iter().map(|row| row.value.facts()).filter(|facts| !facts.is_empty()).collect();
    if filled.len() < 2 || filled.iter().all(|facts| length(look, facts.iter().take(room)) <= room) {
        return Vec::new();
    }
    let mut common = filled[0].to_vec();
    let earlier = rows.iter().filter_map(|row| Some(row.change.as_ref()?.0.facts()));
    for facts in filled.into_iter().chain(earlier) {
        let has: FxHashSet<&Fact> = facts.iter().collect();
        common.retain(|fact| has.contains(fact));
    }
    let stressed: FxHashSet<&str> = rows.iter().flat_map(|row| &row.stressed).map(String::as_str).collect();
    common.retain(|fact| !stressed.contains(fact.name()));
    if common.len() < 3 { Vec::new() } else { common }
}

/// The line that says what [`common`] stands for.
pub fn common_line(look: &Look, common: &[Fact], room: usize) -> Line {
    let lead = format!("{COMMON} = ");
    let set = Set { facts: common, ..Set::default() };
    let written = set.lines(look, room.saturating_sub(lead.len())).swap_remove(0).line;
    Line::new(Role::Title, lead).and(Role::Dim, written.0.into_iter().map(|(_, text)| text).collect::<String>())
}

#[derive(Default)]
pub struct Set<'a> {
    pub facts: &'a [Fact],
    /// Before the step, if that changed it.
    pub old: Option<&'a [Fact]>,
    pub stressed: &'a [String],
    /// The set in the row above.
    pub above: &'a [Fact],
    pub common: &'a [Fact],
    /// The selected fact.
    pub chosen: Option<&'a String>,
    /// How many facts the user has scrolled past.
    pub skipped: usize,
}

impl<'a> Set<'a> {
    pub fn of(row: &'a ValueRow, above: Option<&'a ValueRow>) -> Self {
        Self {
            facts: row.value.facts(),
            old: row.change.as_ref().map(|(old, _)| old.facts()),
            stressed: &row.stressed,
            above: above.map_or(&[], |above| above.value.facts()),
            ..Self::default()
        }
    }

    /// Added and removed facts are marked. It takes more than one line only for the sake of stressed facts.
    pub fn lines(&self, look: &Look, room: usize) -> Vec<Written> {
        let index = |facts: &'a [Fact]| facts.iter().collect::<FxHashSet<&Fact>>();
        let had = self.old.map(index);
        let has = index(self.facts);
        let common = index(self.common);
        let stressed: FxHashSet<&str> = self.stressed.iter().map(String::as_str).collect();
        let above = index(self.above);
        let mut items: Vec<(Role, &str, &Fact)> = Vec::new();
        for fact in self.facts.iter().filter(|fact| !common.contains(fact)) {
            let is_new = had.as_ref().is_some_and(|had| !had.contains(fact));
            let role = if self.chosen.is_some_and(|chosen| chosen == fact.name()) { Role::Key } else { Role::Value };
            items.push(if is_new { (Role::Added, "+", fact) } else { (role, "", fact) });
        }
        let kept = items.len();
        let cross = if self.facts.is_empty() { "" } else { "✗ " };
        let gone = self.old.into_iter().flatten().filter(|fact| !has.contains(fact));
        items.extend(gone.map(|fact| (Role::Removed, cross, fact)));
        let opening = match (self.facts.is_empty(), items.is_empty(), self.common.is_empty()) {
            (true, true, _) => return vec![Written::new(look, Line::new(Role::Dim, "∅"))],
            (true, false, _) => "∅ was {".to_string(),
            (false, true, _) => return vec![Written::new(look, Line::new(Role::Value, COMMON))],
            (false, false, true) => "{".to_string(),
            (false, false, false) => format!("{COMMON} ∪ {{"),
        };
        let size = |(_, sign, fact): &(Role, &str, &Fact)| look.width(sign) + look.width(&squeezed(fact.name()));
        if look.width(&opening) + items.iter().take(room).map(|item| size(item) + 2).sum::<usize>() > room + 1 {
            // Of a set that loses most of its facts, what is left matters most.
            let mostly_gone = 2 * kept < items.len();
            items.order_by_key(|(role, _, fact)| {
                if mostly_gone && *role != Role::Removed {
                    0
                } else if stressed.contains(fact.name()) {
                    1
                } else if *role != Role::Value {
                    // It is added, removed or selected.
                    2
                } else if !above.contains(fact) {
                    3
                } else {
                    4
                }
            });
        }
        let skipped = self.skipped.min(items.len() - 1);
        let items = &items[skipped..];
        let needed = items.iter().rposition(|(.., fact)| stressed.contains(fact.name())).map_or(0, |last| last + 1);

        let mut lines = Vec::new();
        let mut line = Written::new(look, Line::new(Role::Dim, opening + if skipped > 0 { "…, " } else { "" }));
        for (index, item @ (role, sign, fact)) in items.iter().enumerate() {
            let rest = items.len() - index - 1;
            let tail = if rest == 0 || index + 1 < needed { 1 } else { look.width(&format!(", … {rest}}}")) };
            if index > 0 {
                let is_full = line.width + 2 + size(item) + tail > room;
                if is_full && (index >= needed || lines.len() == TALLEST) {
                    line.push(look, Line::new(Role::Dim, format!(", … {}", rest + 1)), None);
                    break;
                }
                line.push(look, Line::new(Role::Dim, if is_full { "," } else { ", " }), None);
                if is_full {
                    lines.push(std::mem::replace(&mut line, Written::new(look, Line::new(Role::Dim, " "))));
                }
            }
            line.push(look, Line::new(*role, format!("{sign}{}", squeezed(fact.name()))), Some(fact.name()));
        }
        line.push(look, Line::new(Role::Dim, "}"), None);
        lines.push(line);
        lines
    }
}
