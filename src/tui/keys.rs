//! The one table of keys. Dispatch, the footer and the help page are all made from it.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

/// A key press. The arrow key `Right` and the typed character `Char('→')` are different keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Char(char),
    /// With a lower-case letter.
    Ctrl(char),
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    Tab,
    BackTab,
    Enter,
    Esc,
    Backspace,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A line of the command language.
    Run(&'static str),
    Play,
    Speed(isize),
    Focus(isize),
    Move(isize),
    Page(isize),
    Pan(i64),
    Variable(isize),
    Zoom,
    Enter,
    Escape,
    Breakpoint,
    Sides,
    Context,
    Mop,
    Compact,
    NextTheme,
    Scene(isize),
    CommandLine,
    Picker,
    Suspend,
}

pub struct Binding {
    pub keys: &'static [Key],
    pub action: Action,
    pub group: &'static str,
    pub help: &'static str,
    /// Its word in the footer, and how soon it gives way on a narrow screen.
    pub footer: Option<(&'static str, u8)>,
}

const fn bind(group: &'static str, keys: &'static [Key], action: Action, help: &'static str) -> Binding {
    Binding { keys, action, group, help, footer: None }
}

impl Binding {
    const fn hint(self, word: &'static str, rank: u8) -> Self {
        Self { footer: Some((word, rank)), ..self }
    }
}

use Action::Run;
use Key::{BackTab, Char, Ctrl, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind("Time", &[Right, Char('l')], Run("step"), "a step forward").hint("step", 0),
    bind("Time", &[Left, Char('h')], Run("back"), "a step back").hint("back", 1),
    bind("Time", &[Char(' ')], Action::Play, "play or pause").hint("play", 1),
    bind("Time", &[Char('+'), Char('=')], Action::Speed(1), "play faster"),
    bind("Time", &[Char('-')], Action::Speed(-1), "play slower"),
    bind("Time", &[Char(']')], Run("next change"), "next change to A").hint("change", 5),
    bind("Time", &[Char('[')], Run("previous change"), "previous change"),
    bind("Time", &[Char('}')], Run("next round"), "next round or phase"),
    bind("Time", &[Char('{')], Run("previous round"), "previous round"),
    bind("Time", &[Home, Char('g')], Run("goto start"), "the start"),
    bind("Time", &[End, Char('G')], Run("goto end"), "the end").hint("end", 4),
    bind("Time", &[Char('n')], Action::Scene(1), "next scene of a lesson"),
    bind("Time", &[Char('p')], Action::Scene(-1), "previous scene"),
    bind("Debug", &[Enter], Action::Enter, "A: why? · W: pop this next").hint("why", 2),
    bind("Debug", &[Char('w')], Run("widen"), "widening on or off").hint("widening", 1),
    bind("Debug", &[Char('b')], Action::Breakpoint, "set or clear a breakpoint").hint("break", 6),
    bind("Debug", &[Char('c')], Run("continue"), "continue"),
    bind("Debug", &[Char('C')], Run("reverse-continue"), "continue backward"),
    bind("Debug", &[Char('B')], Run("show breakpoints"), "list the breakpoints"),
    bind("Debug", &[Char('f')], Run("show branches"), "list the forks"),
    bind("Debug", &[Char('d')], Run("compare"), "compare two forks"),
    bind("Debug", &[Char('a')], Run("show analyses"), "choose the analysis").hint("analysis", 3),
    bind("Debug", &[Char('o')], Run("show options"), "options").hint("options", 4),
    bind("Debug", &[Char('e')], Run("edit"), "edit the program"),
    bind("Debug", &[Char('Q')], Run("quiz"), "quiz mode"),
    bind("Look", &[Tab], Action::Focus(1), "focus the next pane").hint("pane", 4),
    bind("Look", &[BackTab], Action::Focus(-1), "the previous pane"),
    bind("Look", &[Down, Char('j')], Action::Move(1), "move down in the pane"),
    bind("Look", &[Up, Char('k')], Action::Move(-1), "move up"),
    bind("Look", &[PageDown], Action::Page(1), "page down, or next scene"),
    bind("Look", &[PageUp], Action::Page(-1), "page up, or previous scene"),
    bind("Look", &[Char('>')], Action::Pan(8), "scroll right"),
    bind("Look", &[Char('<')], Action::Pan(-8), "scroll left"),
    bind("Look", &[Char('.')], Action::Variable(1), "next variable or fact"),
    bind("Look", &[Char(',')], Action::Variable(-1), "previous variable"),
    bind("Look", &[Char('z')], Action::Zoom, "zoom the pane").hint("zoom", 5),
    bind("Look", &[Char('t')], Action::Sides, "A alone, or entry and exit"),
    bind("Look", &[Char('x')], Action::Context, "one context, or all joined"),
    bind("Look", &[Char('m')], Action::Mop, "mark where MOP differs"),
    bind("Look", &[Char('s')], Action::Compact, "graph: boxes or compact"),
    bind("Look", &[Char('T')], Action::NextTheme, "next theme"),
    bind("Views", &[Char('v')], Run("show chart"), "chart of a variable"),
    bind("Views", &[Char('r')], Run("show rounds"), "the table of rounds").hint("rounds", 6),
    bind("Views", &[Char('L')], Run("show lattice"), "the lattice"),
    bind("Views", &[Char('E')], Run("show equations"), "the equations"),
    bind("Views", &[Char('F')], Run("show operator"), "a block's function, matrix"),
    bind("Views", &[Char('i')], Run("show result"), "result, counters, warnings"),
    bind("Session", &[Char(':')], Action::CommandLine, "command line").hint("command", 3),
    bind("Session", &[Esc], Action::Escape, "close, stop or unzoom"),
    bind("Session", &[Char('O')], Action::Picker, "open an example or lesson"),
    bind("Session", &[Char('?')], Run("help"), "this page").hint("help", 0),
    bind("Session", &[Ctrl('z')], Action::Suspend, "suspend"),
    bind("Session", &[Char('q'), Ctrl('c')], Run("quit"), "quit").hint("quit", 0),
];

impl Key {
    /// `None` for what means nothing here: a release, a function key, a letter with Alt.
    pub fn of(event: KeyEvent) -> Option<Self> {
        if event.kind == KeyEventKind::Release {
            return None;
        }
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let alt = event.modifiers.contains(KeyModifiers::ALT);
        Some(match event.code {
            // Windows reports AltGr, which many layouts need for brackets, as Ctrl and Alt together.
            KeyCode::Char(c) if control && alt && cfg!(windows) => Char(c),
            KeyCode::Char(_) if alt => return None,
            KeyCode::Char(c) if control => Ctrl(c.to_ascii_lowercase()),
            KeyCode::Char(c) => Char(c),
            KeyCode::Left => Left,
            KeyCode::Right => Right,
            KeyCode::Up => Up,
            KeyCode::Down => Down,
            KeyCode::Home => Home,
            KeyCode::End => End,
            KeyCode::PageUp => PageUp,
            KeyCode::PageDown => PageDown,
            KeyCode::Tab => Tab,
            KeyCode::BackTab => BackTab,
            KeyCode::Enter => Enter,
            KeyCode::Esc => Esc,
            KeyCode::Backspace => Self::Backspace,
            KeyCode::Delete => Self::Delete,
            _ => return None,
        })
    }
}

/// The name in the footer and on the help page.
impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Char(' ') => out.write_str("Space"),
            Char(c) => write!(out, "{c}"),
            Ctrl(c) => write!(out, "Ctrl-{}", c.to_ascii_uppercase()),
            Left => out.write_str("←"),
            Right => out.write_str("→"),
            Up => out.write_str("↑"),
            Down => out.write_str("↓"),
            BackTab => out.write_str("Shift-Tab"),
            Home | End | PageUp | PageDown | Tab | Enter | Esc | Self::Backspace | Self::Delete => {
                write!(out, "{self:?}")
            }
        }
    }
}

pub fn action(key: Key) -> Option<Action> {
    BINDINGS.iter().find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
}
