//! Lists to choose from: analyses, options, breakpoints and branches.

use super::{Choice, Page};
use crate::base::text::{count, elide, pad};
use crate::debugger::catalog;
use crate::debugger::command::Command;
use crate::debugger::options::{OptionSpec, SPECS};
use crate::tui::app::App;
use crate::tui::paint::Line;
use crate::tui::theme::Role;

fn set(name: &str, value: &str) -> Choice {
    Choice::Run(Command::Set(vec![(name.to_string(), value.to_string())]))
}

fn tick(is_current: bool) -> Line {
    Line::new(Role::Good, if is_current { "✓ " } else { "  " })
}

impl App {
    pub(super) fn analyses_menu(&self) -> Page {
        let mut page = Page::new("Analysis", "");
        for entry in catalog::all() {
            let is_current = entry.name == self.debugger.options().analysis.name;
            page.offer(
                tick(is_current).and(Role::Key, pad(&entry.name, 10)).and(Role::Text, &entry.title),
                set("analysis", &entry.name),
                is_current,
            );
        }
        page
    }

    pub(super) fn options_menu(&self) -> Page {
        let mut page = Page::new("Options", "a change forks the run");
        for spec in SPECS {
            let value = self.debugger.options().text(spec.name);
            let role = if value == spec.choices[0] { Role::Text } else { Role::Added };
            page.offer(
                Line::new(Role::Key, pad(spec.name, 14))
                    .and(role, pad(&elide(value, 12), 13))
                    .and(Role::Dim, spec.help),
                Choice::Open(spec),
                false,
            );
        }
        page
    }

    pub(super) fn values_menu(&self, spec: &'static OptionSpec) -> Page {
        let mut page = Page::new(spec.name, "");
        page.add([Line::new(Role::Dim, spec.help)]);
        for value in spec.offered() {
            let is_current = value == self.debugger.options().text(spec.name);
            page.offer(tick(is_current).and(Role::Text, &value), set(spec.name, &value), is_current);
        }
        page.offer(tick(false).and(Role::Dim, "type a value…"), Choice::Type(format!("set {} ", spec.name)), false);
        page
    }

    pub(super) fn breakpoints_menu(&self) -> Page {
        let mut page = Page::new("Breakpoints", "");
        for (index, point) in self.debugger.breakpoints().iter().enumerate() {
            let line = Line::new(Role::Error, format!("● {} ", index + 1)).and(Role::Text, &point.text);
            page.offer(line, Choice::Run(Command::Delete(Some(index + 1))), false);
        }
        page.offer(Line::new(Role::Dim, "add one…"), Choice::Type("break ".to_string()), false);
        page
    }

    pub(super) fn branches_menu(&self) -> Page {
        let mut page = Page::new("Branches", "w, :set and Enter in W fork the run");
        for (index, branch) in self.debugger.branches().iter().enumerate() {
            let (is_current, clock) = (index == self.debugger.current(), branch.engine.clock());
            let origin = branch
                .parent
                .map_or(String::new(), |(parent, step)| format!(", from step {step} of branch {}", parent + 1));
            let length = clock.end().map_or("no end found yet".to_string(), |end| count(end, "step"));
            let line = tick(is_current)
                .and(Role::Key, format!("{} ", index + 1))
                .and(Role::Text, &branch.reason)
                .and(Role::Dim, format!("{origin} · {length}"));
            page.offer(line, Choice::Run(Command::Switch(index + 1)), is_current);
        }
        page
    }
}
