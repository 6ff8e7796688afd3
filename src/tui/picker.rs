//! The list of the current folder's files, the built-in programs and the lessons, with a preview.

use std::path::{Path, PathBuf};

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::input::{Input, Key, Mouse};
use super::paint::{Line, Look, Painter, row};
use super::scroll::{Scroll, moved};
use super::theme::Role;
use crate::base::builtin::Shelf;
use crate::debugger::command::{Command, Presentation};
use crate::trace::Trace;

/// The demonstration that a newcomer should see first.
const FIRST: &str = "diverge";

#[derive(Clone)]
pub enum Origin {
    /// Its shelf, name and text.
    BuiltIn(Shelf, &'static str, &'static str),
    File(PathBuf),
}

pub struct OwnFile {
    pub path: PathBuf,
    pub is_trace: bool,
    /// The start of its text.
    pub head: String,
}

struct Example {
    origin: Origin,
    name: String,
    group: &'static str,
    title: String,
    about: String,
    source: String,
}

pub enum Picked {
    Nothing,
    Example(Origin),
    Cancel,
    Suspend,
    Quit,
}

pub struct Picker {
    examples: Vec<Example>,
    cursor: usize,
    scroll: Scroll,
    places: Vec<(Rect, usize)>,
}

/// A program's first comment is its title, and the others describe it.
fn program((name, text): (&'static str, &'static str)) -> Example {
    let (comments, code): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with("//"));
    let mut words =
        comments.into_iter().map(|line| line.trim_start_matches('/').trim()).filter(|line| !line.starts_with("dfa:"));
    let title = words.next().unwrap_or(name).to_string();
    let group = if name == FIRST { "Start here" } else { "Programs" };
    Example {
        origin: Origin::BuiltIn(Shelf::Programs, name, text),
        name: name.to_string(),
        group,
        title,
        about: words.collect::<Vec<_>>().join(" "),
        source: code.join("\n"),
    }
}

fn lesson((name, text): (&'static str, &'static str)) -> Option<Example> {
    let trace = Trace::parse(name, text, None).ok()?;
    let about = trace.script.iter().find_map(|command| {
        if let Command::Present(Presentation::Say(text)) = command { Some(text.clone()) } else { None }
    })?;
    let source =
        trace.program.source.text.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
    let origin = Origin::BuiltIn(Shelf::Lessons, name, text);
    Some(Example { origin, name: name.to_string(), group: "Lessons", title: trace.title?, about, source })
}

fn own(file: OwnFile, group: &'static str) -> Example {
    let name = file.path.to_string_lossy().replace('\n', " ");
    let about = if file.is_trace { "A trace in this folder." } else { "A program in this folder." }.to_string();
    // Alone, `-` would mean standard input.
    let path = if name == "-" { Path::new(".").join(file.path) } else { file.path };
    Example {
        origin: Origin::File(path),
        title: name.clone(),
        name,
        group,
        about,
        source: file.head.replace('\t', "    "),
    }
}

impl Picker {
    /// With the current folder's own files first. `is_cut` says that it may have more.
    pub fn with_own_files(files: Vec<OwnFile>, is_cut: bool) -> Self {
        let group = if is_cut { "This folder (more with :open)" } else { "This folder" };
        let mut picker = Self::new();
        picker.examples.splice(..0, files.into_iter().map(|file| own(file, group)));
        picker
    }

    pub fn new() -> Self {
        let (first, rest): (Vec<_>, Vec<_>) =
            Shelf::Programs.files().map(program).partition(|example| example.name == FIRST);
        let examples = first.into_iter().chain(Shelf::Lessons.files().filter_map(lesson)).chain(rest).collect();
        Self { examples, cursor: 0, scroll: Scroll::default(), places: Vec::new() }
    }

    /// The key that a mouse event acts as. A click moves the cursor, and a click on the cursor is Enter.
    fn point(&mut self, mouse: Mouse, position: Position) -> Option<Key> {
        match mouse {
            Mouse::ScrollDown => Some(Key::Down),
            Mouse::ScrollUp => Some(Key::Up),
            Mouse::Click => {
                let &(_, index) = self.places.iter().find(|(area, _)| area.contains(position))?;
                let was_there = self.cursor == index;
                self.cursor = index;
                was_there.then_some(Key::Enter)
            }
            _ => None,
        }
    }

    pub fn handle(&mut self, input: &Input) -> Picked {
        let key = match input {
            Input::Key(key) => Some(*key),
            Input::Mouse(mouse, position) => self.point(*mouse, *position),
            Input::Paste(_) => None,
        };
        let Some(key) = key else { return Picked::Nothing };
        let by = match key {
            Key::Enter | Key::Right | Key::Char('l') | Key::Char(' ') => {
                return Picked::Example(self.examples[self.cursor].origin.clone());
            }
            Key::Ctrl('z') => return Picked::Suspend,
            Key::Esc => return Picked::Cancel,
            Key::Char('q') | Key::Ctrl('c') => return Picked::Quit,
            Key::Down | Key::Char('j') => 1,
            Key::Up | Key::Char('k') => -1,
            Key::PageDown => 10,
            Key::PageUp => -10,
            Key::End | Key::Char('G') => isize::MAX,
            Key::Home | Key::Char('g') => isize::MIN,
            _ => 0,
        };
        self.cursor = moved(self.cursor, by, self.examples.len());
        Picked::Nothing
    }

    pub fn draw(&mut self, buffer: &mut Buffer, look: &Look) {
        let area = buffer.area;
        let painter = &mut Painter::new(buffer, look);
        let [header, body, footer] = Layout::vertical([Length(1), Fill(1), Length(1)]).areas(area);
        let [list, preview] = Layout::horizontal([Length(38), Fill(1)]).areas(body);
        painter.clear(area, Role::Text);
        painter.clear(header, Role::Bar);
        painter.clear(footer, Role::Bar);
        painter.line(
            header,
            &Line::new(Role::Title, " dfa-tui")
                .and(Role::Text, " · step through a dataflow analysis, forward and back"),
        );
        let mut hints = Line::default();
        for (key, word) in [("↑↓", "choose"), ("Enter", "open"), ("q", "quit")] {
            hints.push(Role::Key, format!(" {key}"));
            hints.push(Role::Dim, format!(" {word} "));
        }
        painter.line(footer, &hints.and(Role::Dim, "   your own program: dfa-tui FILE"));

        let mut rows: Vec<(Line, Option<usize>)> = Vec::new();
        for (index, example) in self.examples.iter().enumerate() {
            if index == 0 || self.examples[index - 1].group != example.group {
                if index > 0 {
                    rows.push((Line::default(), None));
                }
                rows.push((Line::new(Role::Key, format!(" {}", example.group)), None));
            }
            rows.push((
                Line::new(Role::Key, if index == self.cursor { " › " } else { "   " }).and(Role::Text, &example.title),
                Some(index),
            ));
        }
        let inside = painter.frame(list, "Open", "", true);
        let height = usize::from(inside.height);
        let offset =
            self.scroll.window(rows.iter().position(|(_, index)| *index == Some(self.cursor)), rows.len(), height);
        self.places.clear();
        for (y, (line, index)) in rows.iter().skip(offset).take(height).enumerate() {
            painter.line(row(inside, y), line);
            painter.tint(row(inside, y), if *index == Some(self.cursor) { Role::Cursor } else { Role::Text });
            self.places.extend(index.map(|index| (row(inside, y), index)));
        }
        painter.more(inside, offset > 0, offset + height < rows.len());

        let example = &self.examples[self.cursor];
        let inside = painter.frame(preview, &example.name, "", false).inner(Margin::new(1, 0));
        let about = look.wrap(&Line::new(Role::Value, &example.about), usize::from(inside.width).min(80), 0);
        let code = example.source.lines().map(|line| Line::new(Role::Label, line));
        painter.lines(inside, &about.into_iter().chain([Line::default()]).chain(code).collect::<Vec<_>>());
    }
}
