//! The list of built-in programs and lessons, with a preview.

use crossterm::event::{Event, MouseButton, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Position, Rect};

use super::keys::Key;
use super::paint::{Line, Look, Painter, row};
use super::panes::Scroll;
use super::theme::Role;
use crate::base::builtin::Shelf;
use crate::debugger::command::{Command, Presentation};
use crate::trace::Trace;

/// The demonstration that a newcomer should see first.
const FIRST: &str = "diverge";

pub struct Entry {
    pub shelf: Shelf,
    pub name: &'static str,
    pub text: &'static str,
    group: &'static str,
    title: String,
    about: String,
    source: String,
}

pub enum Picked<'a> {
    Nothing,
    Entry(&'a Entry),
    Cancel,
    Suspend,
    Quit,
}

pub struct Picker {
    entries: Vec<Entry>,
    cursor: usize,
    scroll: Scroll,
    places: Vec<(Rect, usize)>,
}

/// A program's first comment is its title, and the others describe it.
fn program((name, text): (&'static str, &'static str)) -> Entry {
    let (comments, code): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with("//"));
    let mut words =
        comments.into_iter().map(|line| line.trim_start_matches('/').trim()).filter(|line| !line.starts_with("dfa:"));
    let (title, group) =
        (words.next().unwrap_or(name).to_string(), if name == FIRST { "Start here" } else { "Programs" });
    Entry {
        shelf: Shelf::Programs,
        name,
        text,
        group,
        title,
        about: words.collect::<Vec<_>>().join(" "),
        source: code.join("\n"),
    }
}

fn lesson((name, text): (&'static str, &'static str)) -> Option<Entry> {
    let trace = Trace::parse(name, text, None).ok()?;
    let about = trace.script.iter().find_map(|command| {
        if let Command::Present(Presentation::Say(text)) = command { Some(text.clone()) } else { None }
    })?;
    let source = trace.program.source.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
    Some(Entry { shelf: Shelf::Lessons, name, text, group: "Lessons", title: trace.title?, about, source })
}

impl Picker {
    pub fn new() -> Self {
        let (first, rest): (Vec<_>, Vec<_>) =
            Shelf::Programs.files().map(program).partition(|entry| entry.name == FIRST);
        let entries = first.into_iter().chain(Shelf::Lessons.files().filter_map(lesson)).chain(rest).collect();
        Self { entries, cursor: 0, scroll: Scroll::default(), places: Vec::new() }
    }

    pub fn handle(&mut self, event: &Event) -> Picked<'_> {
        let key = match event {
            Event::Key(key) => Key::of(*key),
            Event::Mouse(mouse) => match (
                mouse.kind,
                self.places.iter().find(|(area, _)| area.contains(Position::new(mouse.column, mouse.row))),
            ) {
                (MouseEventKind::ScrollDown, _) => Some(Key::Down),
                (MouseEventKind::ScrollUp, _) => Some(Key::Up),
                (MouseEventKind::Down(MouseButton::Left), Some(&(_, index)))
                    if std::mem::replace(&mut self.cursor, index) == index =>
                {
                    Some(Key::Enter)
                }
                _ => None,
            },
            _ => None,
        };
        let Some(key) = key else { return Picked::Nothing };
        let by = match key {
            Key::Enter | Key::Right | Key::Char('l') | Key::Char(' ') => {
                return Picked::Entry(&self.entries[self.cursor]);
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
        self.cursor = self.cursor.saturating_add_signed(by).min(self.entries.len() - 1);
        Picked::Nothing
    }

    pub fn draw(&mut self, buffer: &mut Buffer, look: &Look) {
        let area = buffer.area;
        let painter = &mut Painter { buffer, look };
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
        let hints = [("↑↓", "choose"), ("Enter", "open"), ("q", "quit")]
            .into_iter()
            .fold(Line::default(), |line, (key, word)| {
                line.and(Role::Key, format!(" {key}")).and(Role::Dim, format!(" {word} "))
            });
        painter.line(footer, &hints.and(Role::Dim, "   your own program: dfa-tui FILE"));

        let mut rows: Vec<(Line, Option<usize>)> = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            if index == 0 || self.entries[index - 1].group != entry.group {
                rows.extend(
                    (index > 0)
                        .then(|| (Line::default(), None))
                        .into_iter()
                        .chain([(Line::new(Role::Key, format!(" {}", entry.group)), None)]),
                );
            }
            rows.push((
                Line::new(Role::Key, if index == self.cursor { " › " } else { "   " }).and(Role::Text, &entry.title),
                Some(index),
            ));
        }
        let inside = painter.frame(list, "Examples", "", true);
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

        let entry = &self.entries[self.cursor];
        let inside = painter.frame(preview, entry.name, "", false).inner(Margin::new(1, 0));
        let about = look.wrap(&Line::new(Role::Value, &entry.about), usize::from(inside.width).min(80), 0);
        let code = entry.source.lines().map(|line| Line::new(Role::Label, line));
        painter.lines(inside, &about.into_iter().chain([Line::default()]).chain(code).collect::<Vec<_>>());
    }
}
