//! The natural loops, each indented under the one round it.

use super::page::{Content, MAX_ROWS, Page, Placement, left_out};
use crate::base::text::{count, join};
use crate::report::loops::{Described, Survey, set};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// Deeper loops are not indented any further.
const DEEPEST: usize = 6;
/// The columns for the name of a row.
const MARGIN: usize = 14;
/// The page is made again at each step, so it is kept to programs for which that is quick.
const MOST_STATEMENTS: usize = 5_000;

pub struct LoopsView;

fn rows(own: &Described) -> Vec<(&'static str, Line)> {
    let back_edges = own.back_edges.iter().map(|[from, to]| format!("{from} → {to}"));
    let mut rows = vec![
        ("body", Line::new(Role::Label, set(&own.body))),
        ("back edges", Line::new(Role::Label, join(back_edges, ", "))),
    ];
    for (nth, (label, text)) in own.invariant.iter().enumerate() {
        rows.push((
            if nth == 0 { "invariant" } else { "" },
            Line::new(Role::Label, format!("{label}  ")).and(Role::Text, text),
        ));
    }
    if !own.basic.is_empty() {
        rows.push(("basic", Line::new(Role::Value, join(&own.basic, ", "))));
    }
    for (nth, (triple, meaning)) in own.derived.iter().enumerate() {
        rows.push((
            if nth == 0 { "derived" } else { "" },
            Line::new(Role::Value, format!("{triple}  ")).and(Role::Dim, meaning),
        ));
    }
    rows
}

impl Content for LoopsView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let program = subject.debugger.program();
        let survey = (program.statements().nodes.len() <= MOST_STATEMENTS).then(|| Survey::new(program).ok());
        let Some(Survey { loops, irreducible }) = survey.flatten() else {
            let mut page = Page::new("Loops", "");
            page.add([Line::new(Role::Dim, "Too many to list here; `dfa-tui show FILE loops` prints them.")]);
            return page;
        };
        let mut sections = Vec::new();
        for own in &loops {
            let inside = own.parent.as_ref().map_or(String::new(), |parent| format!("  inside the loop at {parent}"));
            let title = Line::new(Role::Title, format!("Loop at {}", own.head)).and(Role::Dim, inside);
            sections.push((2 * (own.depth - 1).min(DEEPEST), title, rows(own)));
        }
        for [nodes, entries] in &irreducible {
            let title =
                Line::new(Role::Title, "Irreducible cycle").and(Role::Dim, "  it has no head, and is no natural loop");
            let row = |name: &'static str, nodes: &[String]| (name, Line::new(Role::Label, set(nodes)));
            sections.push((0, title, vec![row("nodes", nodes), row("entered at", entries)]));
        }
        let mut lines = Vec::new();
        for (indent, title, rows) in sections {
            lines.extend((!lines.is_empty()).then(Line::default));
            lines.push(Line::new(Role::Text, " ".repeat(indent)).then(title));
            for (name, value) in rows {
                let name =
                    Line::new(Role::Dim, format!("{:indent$}  {name}", "")).padded(subject.look, indent + MARGIN);
                lines.extend(subject.look.wrap(&name.then(value), columns, indent + MARGIN));
            }
        }
        if lines.is_empty() {
            lines.push(Line::new(Role::Dim, "The program has no loop."));
        }
        let mut page = Page::new("Loops", count(loops.len(), "natural loop"));
        let rest = left_out(lines.len(), MAX_ROWS);
        page.add(lines.into_iter().take(MAX_ROWS).chain(rest));
        page
    }

    fn placement(&self) -> Placement {
        Placement::Full
    }
}
