//! The legend, the keys and the commands.

use super::legend;
use super::page::{Content, Page};
use crate::base::text::join;
use crate::debugger::command::SPECS;
use crate::tui::bindings::BINDINGS;
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

const STACK_WIDTH: usize = 38;

pub struct HelpView;

impl Content for HelpView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        // Each group of keys goes to the bottom of the shortest stack.
        let mut stacks: Vec<Vec<Line>> = vec![Vec::new(); (columns / STACK_WIDTH).max(1)];
        for group in BINDINGS.chunk_by(|a, b| a.group == b.group) {
            let Some(stack) = stacks.iter_mut().min_by_key(|stack| stack.len()) else { continue };
            stack.push(Line::new(Role::Title, format!("{:?}", group[0].group)));
            for binding in group {
                let keys = Line::new(Role::Key, join(binding.keys, " ")).padded(subject.look, 10);
                stack.push(keys.and(Role::Text, binding.help));
            }
            stack.push(Line::default());
        }
        let mut page = Page::new("Help", "marks, keys and commands");
        page.add(legend::lines(subject.look, columns, STACK_WIDTH));
        page.add([Line::default()]);
        for row in 0..stacks.iter().map(Vec::len).max().unwrap_or(0) {
            let mut line = Line::default();
            for (index, stack) in stacks.iter().enumerate() {
                if let Some(entry) = stack.get(row) {
                    line = line.padded(subject.look, index * STACK_WIDTH).then(entry.clone());
                }
            }
            page.add([line]);
        }
        page.add([Line::new(Role::Title, "Commands, after :")]);
        for spec in SPECS {
            let line = Line::new(Role::Key, spec.name)
                .and(Role::Dim, format!(" {} ", spec.argument))
                .padded(subject.look, 26)
                .and(Role::Text, spec.help);
            page.add(subject.look.wrap(&line, columns, 6));
        }
        page
    }
}
