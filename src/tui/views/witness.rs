//! Alarms in the result view, and the run that shows one of them to be real.

use super::page::{Content, MAX_ROWS, Page, Placement};
use crate::base::text::{count, elide, grouped};
use crate::debugger::command::{Command, Presentation, View};
use crate::debugger::runner::{Alarms, Runner};
use crate::report::runs::{command, ending, verdict_text};
use crate::run::record::{Listing, Record};
use crate::run::search::Verdict;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::{Line, Look};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// The widest that a value, and a command, are shown. `solve --witness` prints any command whole.
const VALUE: usize = 32;
const COMMAND: usize = 200;
/// The header is repeated after so many steps, so that it stays in view on a small screen.
const GROUP: usize = 9;

/// Each alarm with its verdict under it. A real one can be chosen.
pub fn add_alarms(page: &mut Page, subject: &Subject, alarms: &Alarms, columns: usize) {
    let look = subject.look;
    let program = alarms.runner.program();
    let shown = &alarms.verdicts[..alarms.verdicts.len().min(MAX_ROWS)];
    for at_one_label in shown.chunk_by(|(a, _), (b, _)| a.node == b.node) {
        let mut real = 0;
        for (finding, verdict) in at_one_label {
            let label = program.label(finding.node);
            let place = subject.debugger.program().statement_place(finding.node);
            page.add(look.wrap(&Line::new(Role::Value, format!("{place}: {}", finding.text)), columns, 2));
            let (word, text) = verdict_text(&alarms.runner, verdict);
            if matches!(verdict, Verdict::Open(_)) {
                page.add(look.wrap(&Line::new(Role::Widen, format!("  ? {word}: ")).and(Role::Text, text), columns, 4));
                continue;
            }
            real += 1;
            let line = Line::new(Role::Error, format!("  ✗ {word}: ")).and(Role::Text, elide(&text, COMMAND));
            let mut lines = look.wrap(&line, columns, 4).into_iter();
            let replay = Effect::Run(Command::Present(Presentation::Witness(label, real)));
            page.offer(lines.next().unwrap_or_default(), replay, false);
            page.add(lines);
        }
    }
    if !page.choices().is_empty() && look.has_keys {
        page.detail += " · Enter replays a real alarm";
    }
}

/// A failing run, step by step.
pub struct WitnessView {
    /// The text of each row's label and block, by the program that was run.
    blocks: Vec<[String; 2]>,
    listing: Listing,
    steps: usize,
    ending: String,
    command: String,
}

impl WitnessView {
    pub fn new(runner: &Runner, record: &Record) -> Self {
        let program = runner.program();
        let listing = runner.listing(record);
        Self {
            blocks: listing
                .rows
                .iter()
                .map(|row| [program.label(row.node).to_string(), program.text(row.node)])
                .collect(),
            listing,
            steps: record.steps,
            ending: ending(program, record),
            command: elide(&command(runner, &record.decisions), COMMAND),
        }
    }

    /// The header, and a line for each step. A value that the step before changed stands out.
    fn table(&self, look: &Look, columns: usize) -> Vec<Line> {
        let mut header =
            vec![(Role::Dim, "step".to_string()), (Role::Dim, "ℓ".to_string()), (Role::Dim, "block".to_string())];
        header.extend(self.listing.variables.iter().map(|name| (Role::Title, name.clone())));
        let mut table = vec![header];
        for (index, (row, [label, block])) in self.listing.rows.iter().zip(&self.blocks).enumerate() {
            let role = if row.step == self.steps { Role::Error } else { Role::Text };
            let mut cells = vec![
                (Role::Dim, grouped(row.step)),
                (Role::Label, label.clone()),
                (role, elide(block, columns * 2 / 5)),
            ];
            let before = &self.listing.rows[index.saturating_sub(1)].values;
            for (value, old) in row.values.iter().zip(before) {
                cells.push(match value {
                    Some(text) => (if value == old { Role::Value } else { Role::Added }, elide(text, VALUE)),
                    None => (Role::Dim, "·".to_string()),
                });
            }
            table.push(cells);
        }
        let widest = |column: usize| table.iter().map(|cells| look.width(&cells[column].1)).max().unwrap_or(0);
        let widths: Vec<usize> = (0..table[0].len()).map(widest).collect();
        let line = |cells: Vec<(Role, String)>| {
            Line::joined(
                cells
                    .into_iter()
                    .zip(&widths)
                    .map(|((role, text), width)| Line::new(role, text).padded(look, width + 2)),
            )
        };
        table.into_iter().map(line).collect()
    }
}

impl Content for WitnessView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let look = subject.look;
        let listed = self.listing.rows.len();
        let part = if listed < self.steps { format!("the last {} of ", grouped(listed)) } else { String::new() };
        let mut page =
            Page::new("Witness", format!("{part}{}, each with the state before it", count(self.steps, "step")));
        let table = self.table(look, columns);
        let mut lines = Vec::new();
        for group in table[1..].rchunks(GROUP).rev() {
            lines.push(table[0].clone());
            lines.extend_from_slice(group);
        }
        lines.extend(look.wrap(&Line::new(Role::Error, format!("✗ {}", self.ending)), columns, 2));
        lines.extend(look.wrap(&Line::new(Role::Text, format!("  {}", self.command)), columns, 4));
        let last = lines.pop().unwrap_or_default();
        page.add(lines);
        page.offer(last, Effect::Run(Command::Present(Presentation::Show(View::Result))), true);
        page
    }

    fn placement(&self) -> Placement {
        Placement::Full
    }

    fn follows_run(&self) -> bool {
        false
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Up, "scroll"), (Key::Enter, "all alarms")]
    }
}
