//! Lists to choose from: analyses, passes, options, breakpoints and branches.

use super::page::{Content, Page};
use crate::base::text::{count, elide, join, pad};
use crate::debugger::catalog;
use crate::debugger::choices::OptionKey;
use crate::debugger::command::{Command, Presentation};
use crate::debugger::options::{OptionSpec, SPECS};
use crate::pass::Pass;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

fn set(name: &str, value: &str) -> Effect {
    Effect::Run(Command::Set(vec![(name.to_string(), value.to_string())]))
}

fn tick(is_current: bool) -> Line {
    Line::new(Role::Good, if is_current { "✓ " } else { "  " })
}

pub struct AnalysesMenu;

impl Content for AnalysesMenu {
    fn page(&self, subject: &Subject, _columns: usize) -> Page {
        let mut page = Page::new("Analysis", "");
        let width = catalog::all().iter().map(|entry| entry.name.len() + 2).max().unwrap_or(0);
        for entry in catalog::all() {
            let is_current = entry.name == subject.debugger.options().analysis.name;
            page.offer(
                tick(is_current).and(Role::Key, pad(&entry.name, width)).and(Role::Text, &entry.title),
                set("analysis", &entry.name),
                is_current,
            );
        }
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "move"), (Key::Enter, "choose")]
    }
}

pub struct PassesMenu;

impl Content for PassesMenu {
    fn page(&self, subject: &Subject, _columns: usize) -> Page {
        let debugger = subject.debugger;
        let mut page = Page::new("Passes", "");
        let (own, others): (Vec<Pass>, Vec<Pass>) =
            debugger.offered_passes().into_iter().partition(|pass| debugger.is_asked_by(pass));
        let by_this = format!("By {}", debugger.options().analysis.title);
        let run = |name: &str| Effect::Run(Command::Pass(name.to_string()));
        let line = |name: &str, edits: Line, help: &str| {
            Line::new(Role::Key, format!("  {}", pad(name, 14)))
                .then(edits)
                .padded(subject.look, 26)
                .and(Role::Text, help)
        };
        for (heading, passes) in [(by_this.as_str(), own), ("After their own analyses", others)] {
            page.add((!passes.is_empty()).then(|| Line::new(Role::Title, heading)));
            for pass in passes {
                let edits = match debugger.preview(&pass) {
                    Some(Ok(0)) => Line::new(Role::Dim, "no edit"),
                    Some(Ok(edits)) => Line::new(Role::Good, count(edits, "edit")),
                    Some(Err(_)) => Line::new(Role::Dim, "not here"),
                    None => Line::default(),
                };
                page.offer(line(&pass.name, edits, &pass.help()), run(&pass.name), false);
            }
        }
        page.offer(line("all", Line::default(), "the best list, until nothing changes"), run("all"), false);
        page.offer(Line::new(Role::Dim, "  type a list…"), Effect::OpenPrompt("pass ".to_string()), false);
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "move"), (Key::Enter, "choose")]
    }
}

pub struct OptionsMenu;

impl Content for OptionsMenu {
    fn page(&self, subject: &Subject, _columns: usize) -> Page {
        let mut page = Page::new("Options", "a change forks the run");
        for spec in SPECS {
            let value = subject.debugger.options().text(spec.name);
            let role = if value == spec.choices[0] { Role::Text } else { Role::Added };
            page.offer(
                Line::new(Role::Key, pad(spec.name, 14))
                    .and(role, pad(&elide(value, 12), 13))
                    .and(Role::Dim, spec.help),
                Effect::OpenValues(spec),
                false,
            );
        }
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "move"), (Key::Enter, "choose")]
    }
}

/// The values that one option offers.
pub struct ValuesMenu(pub &'static OptionSpec);

impl Content for ValuesMenu {
    fn page(&self, subject: &Subject, _columns: usize) -> Page {
        let spec = self.0;
        let mut page = Page::new(spec.name, "");
        page.add([Line::new(Role::Dim, spec.help)]);
        let mut values = spec.offered();
        if spec.key == OptionKey::Function {
            values.extend(subject.debugger.function_names());
        }
        for value in values {
            let is_current = value == subject.debugger.options().text(spec.name);
            page.offer(tick(is_current).and(Role::Text, &value), set(spec.name, &value), is_current);
        }
        page.offer(
            tick(false).and(Role::Dim, "type a value…"),
            Effect::OpenPrompt(format!("set {} ", spec.name)),
            false,
        );
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "move"), (Key::Enter, "choose")]
    }
}

pub struct BreakpointsMenu;

impl Content for BreakpointsMenu {
    fn page(&self, subject: &Subject, _columns: usize) -> Page {
        let mut page = Page::new("Breakpoints", "");
        for (index, point) in subject.debugger.breakpoints().iter().enumerate() {
            let line = Line::new(Role::Error, format!("● {} ", index + 1)).and(Role::Text, &point.text);
            page.offer_in_place(line, Effect::Run(Command::Delete(Some(index + 1))));
        }
        page.offer(Line::new(Role::Dim, "add one…"), Effect::OpenPrompt("break ".to_string()), false);
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "move"), (Key::Enter, "remove")]
    }
}

pub struct BranchesMenu;

impl Content for BranchesMenu {
    fn page(&self, subject: &Subject, _columns: usize) -> Page {
        let mut page =
            Page::new("Branches", if subject.look.has_keys { "w, :set and Enter in W fork the run" } else { "" });
        for (index, branch) in subject.debugger.branches().iter().enumerate() {
            let is_current = index == subject.debugger.current();
            let clock = subject.debugger.stage_of(index).engine.clock();
            let origin = branch
                .parent
                .map_or(String::new(), |(parent, step)| format!(", from step {step} of branch {}", parent + 1));
            let length = clock.end().map_or("no end found yet".to_string(), |end| count(end, "step"));
            let passes = join(branch.rewrites().map(|rewrite| &rewrite.applied.name), " › ");
            let length = if passes.is_empty() { length } else { passes };
            let line = tick(is_current)
                .and(Role::Key, format!("{} ", index + 1))
                .and(Role::Text, &branch.reason)
                .and(Role::Dim, format!("{origin} · {length}"));
            page.offer(line, Effect::Run(Command::Switch(index + 1)), is_current);
        }
        page
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "move"), (Key::Enter, "switch"), (Key::Char('d'), "compare with this")]
    }

    fn press(&mut self, key: Key, cursor: &mut Option<usize>, subject: &Subject) -> Option<Effect> {
        if key != Key::Char('d') {
            return None;
        }
        // On the current branch's own row, it is compared with its parent.
        let index = cursor.unwrap_or(0);
        let other = (index != subject.debugger.current()).then_some(index + 1);
        Some(Effect::Run(Command::Present(Presentation::Compare(other))))
    }
}
