//! The command line, with history and completion.

use super::input::Key;
use super::line_edit::{LineEdit, word_start};
use super::paint::Line;
use super::theme::Role;
use crate::base::builtin::Shelf;
use crate::base::host;
use crate::base::text::{join, join_some};
use crate::debugger::{command, options};
use crate::pass::PASSES;

/// The most paths that are offered at a glance.
const SHOWN_PATHS: usize = 10;

pub enum PromptState {
    Typing,
    Cancelled,
    Entered(String),
}

#[derive(Default)]
pub struct Prompt {
    pub line: LineEdit,
    /// How far back in the history the text is from.
    recalled: usize,
    /// While Tab cycles: the candidates, and the one in the text.
    completing: Option<(Vec<String>, usize)>,
}

impl Prompt {
    pub fn with(text: &str) -> Self {
        Self { line: LineEdit::new(text), ..Self::default() }
    }

    /// `history` has the lines that were entered before, oldest first, and gains this one on Enter.
    pub fn press(&mut self, key: Key, history: &mut Vec<String>) -> PromptState {
        match key {
            Key::Esc => return PromptState::Cancelled,
            Key::Backspace | Key::Enter if self.line.text().trim().is_empty() => return PromptState::Cancelled,
            Key::Enter => {
                let text = self.line.text().to_string();
                history.retain(|line| *line != text);
                history.push(text.clone());
                return PromptState::Entered(text);
            }
            Key::Tab => self.complete(),
            Key::Up => self.recall((self.recalled + 1).min(history.len()), history),
            Key::Down => self.recall(self.recalled.saturating_sub(1), history),
            _ => {
                self.completing = None;
                self.line.press(key);
            }
        }
        PromptState::Typing
    }

    pub fn paste(&mut self, text: &str) {
        self.completing = None;
        self.line.paste(text);
    }

    fn recall(&mut self, back: usize, history: &[String]) {
        *self = Self::with(history.get(history.len() - back).map_or("", String::as_str));
        self.recalled = back;
    }

    /// What has been typed of the file after `open`. It may have spaces in it.
    fn path(&self) -> Option<&str> {
        self.line.before_cursor().trim_start().strip_prefix("open ").map(str::trim_start)
    }

    /// What the word under the cursor could become.
    fn candidates(&self) -> Vec<String> {
        if let Some(typed) = self.path() {
            let mut paths = host::completions(typed);
            for name in [Shelf::Programs, Shelf::Lessons].into_iter().flat_map(Shelf::short_names) {
                if name.starts_with(typed) && !paths.iter().any(|path| path == name) {
                    paths.push(name.to_string());
                }
            }
            return paths;
        }
        let typed = self.line.before_cursor();
        let (before, word) = typed.split_at(word_start(typed));
        let words = |words: &[&str]| words.iter().map(ToString::to_string).collect();
        let mut known: Vec<String> = match before.split_whitespace().collect::<Vec<_>>().as_slice() {
            [] => command::SPECS.iter().map(|spec| spec.name.to_string()).collect(),
            ["set", rest @ .., option] if rest.len().is_multiple_of(2) && !option.contains('=') => {
                options::find(option).map(|spec| spec.offered()).unwrap_or_default()
            }
            ["set", ..] => options::SPECS.iter().map(|spec| spec.name.to_string()).collect(),
            ["show"] => command::VIEWS.iter().map(|(name, _)| name.to_string()).collect(),
            ["theme"] => Shelf::Themes.files().map(|(name, _)| name.to_string()).collect(),
            ["goto"] => words(&["start", "end"]),
            ["next" | "previous"] => words(&["change", "round", "pass"]),
            ["pass"] => PASSES.iter().map(|spec| spec.name).chain(["all"]).map(String::from).collect(),
            ["break"] => words(&["label", "change", "widen", "phase", "context"]),
            ["delete"] => words(&["all"]),
            _ => Vec::new(),
        };
        known.retain(|name| name.starts_with(word));
        known
    }

    fn complete(&mut self) {
        let (candidates, index) = match self.completing.take() {
            Some((candidates, index)) => (candidates, index + 1),
            None => (self.candidates(), 0),
        };
        let typed = self.line.before_cursor();
        let start = self.path().map_or(word_start(typed), |path| typed.len() - path.len());
        match candidates.as_slice() {
            [] => {}
            [only] if self.path().is_some() => self.line.replace_from(start, only),
            [only] => self.line.replace_from(start, &format!("{only} ")),
            several => {
                self.line.replace_from(start, &several[index % several.len()]);
                self.completing = Some((candidates, index));
            }
        }
    }

    /// The usage of the command so far, and what Tab offers.
    pub fn guidance(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        let name = self.line.text().split_whitespace().next();
        if let Some(spec) = command::SPECS.iter().find(|spec| Some(spec.name) == name) {
            let usage = Line::new(Role::Key, spec.name).and(Role::Text, format!(" {}", spec.argument));
            lines.push(usage.and(Role::Dim, format!("  {}", spec.help)));
        }
        let candidates = match &self.completing {
            Some((candidates, _)) => candidates.clone(),
            None => self.candidates(),
        };
        if !candidates.is_empty() {
            let offered =
                if self.path().is_some() { join_some(candidates, "  ", SHOWN_PATHS) } else { join(candidates, " ") };
            lines.push(Line::new(Role::Key, "Tab ").and(Role::Dim, offered));
        }
        lines
    }
}
