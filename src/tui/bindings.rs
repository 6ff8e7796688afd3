//! The one table of keys. Dispatch, the footer and the help page are all made from it.

use super::input::Key;
use super::panes::{Gesture, PaneId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A line of the command language.
    Run(&'static str),
    /// Goes to this pane, whichever has the focus.
    Send(PaneId, Gesture),
    Play,
    Speed(isize),
    Focus(isize),
    Move(isize),
    Page(isize),
    Pan(i64),
    Variable(isize),
    /// Plots the next variable on the horizontal (0) or the vertical (1) axis.
    Axis(usize),
    Zoom,
    Enter,
    Escape,
    Breakpoint,
    Context,
    Mop,
    /// Switches between statements and basic blocks.
    Level,
    NextTheme,
    Scene(isize),
    CommandLine,
    Picker,
    Suspend,
}

/// A heading of the help page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Time,
    Debug,
    Look,
    Views,
    Session,
}

pub struct Binding {
    pub keys: &'static [Key],
    pub action: Action,
    pub group: Group,
    pub help: &'static str,
    /// Its word in the footer, and its rank: on a narrow screen the highest rank is dropped first.
    pub footer: Option<(&'static str, u8)>,
}

const fn bind(group: Group, keys: &'static [Key], action: Action, help: &'static str) -> Binding {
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
    bind(Group::Time, &[Right, Char('l')], Run("step"), "a step forward").hint("step", 0),
    bind(Group::Time, &[Left, Char('h')], Run("back"), "a step back").hint("back", 1),
    bind(Group::Time, &[Char(' ')], Action::Play, "play or pause").hint("play", 1),
    bind(Group::Time, &[Char('+'), Char('=')], Action::Speed(1), "play faster"),
    bind(Group::Time, &[Char('-')], Action::Speed(-1), "play slower"),
    bind(Group::Time, &[Char(']')], Run("next change"), "next change to A").hint("change", 5),
    bind(Group::Time, &[Char('[')], Run("previous change"), "previous change"),
    bind(Group::Time, &[Char('}')], Run("next round"), "next round or phase"),
    bind(Group::Time, &[Char('{')], Run("previous round"), "previous round"),
    bind(Group::Time, &[Char(')')], Run("next pass"), "next pass"),
    bind(Group::Time, &[Char('(')], Run("previous pass"), "previous pass"),
    bind(Group::Time, &[Home, Char('g')], Run("goto start"), "the start"),
    bind(Group::Time, &[End, Char('G')], Run("goto end"), "the end").hint("end", 4),
    bind(Group::Time, &[Char('n')], Action::Scene(1), "next scene of a lesson"),
    bind(Group::Time, &[Char('p')], Action::Scene(-1), "previous scene"),
    bind(Group::Debug, &[Enter], Action::Enter, "A: why? · W: pop this next").hint("why", 2),
    bind(Group::Debug, &[Char('w')], Run("widen"), "widening on or off").hint("widening", 1),
    bind(Group::Debug, &[Char('b')], Action::Breakpoint, "set or clear a breakpoint").hint("break", 6),
    bind(Group::Debug, &[Char('c')], Run("continue"), "continue"),
    bind(Group::Debug, &[Char('C')], Run("reverse-continue"), "continue backward"),
    bind(Group::Debug, &[Char('B')], Run("show breakpoints"), "list the breakpoints"),
    bind(Group::Debug, &[Char('f')], Run("show branches"), "list the forks"),
    bind(Group::Debug, &[Char('d')], Run("compare"), "compare two forks"),
    bind(Group::Debug, &[Char('a')], Run("show analyses"), "choose the analysis").hint("analysis", 3),
    bind(Group::Debug, &[Char('u')], Run("show passes"), "use the result: optimise"),
    bind(Group::Debug, &[Char('o')], Run("show options"), "options").hint("options", 4),
    bind(Group::Debug, &[Char('N')], Action::Level, "statements or basic blocks").hint("blocks", 5),
    bind(Group::Debug, &[Char('e')], Run("edit"), "edit the program"),
    bind(Group::Debug, &[Char('Q')], Run("quiz"), "quiz mode"),
    bind(Group::Look, &[Tab], Action::Focus(1), "focus the next pane").hint("pane", 4),
    bind(Group::Look, &[BackTab], Action::Focus(-1), "the previous pane"),
    bind(Group::Look, &[Down, Char('j')], Action::Move(1), "move down in the pane"),
    bind(Group::Look, &[Up, Char('k')], Action::Move(-1), "move up"),
    bind(Group::Look, &[PageDown], Action::Page(1), "page down, or next scene"),
    bind(Group::Look, &[PageUp], Action::Page(-1), "page up, or previous scene"),
    bind(Group::Look, &[Char('>')], Action::Pan(8), "scroll right"),
    bind(Group::Look, &[Char('<')], Action::Pan(-8), "scroll left"),
    bind(Group::Look, &[Char('.')], Action::Variable(1), "next variable or fact"),
    bind(Group::Look, &[Char(',')], Action::Variable(-1), "previous variable"),
    bind(Group::Look, &[Char('z')], Action::Zoom, "zoom the pane").hint("zoom", 5),
    bind(Group::Look, &[Char('t')], Action::Send(PaneId::Array, Gesture::Toggle), "A alone, or entry and exit"),
    bind(Group::Look, &[Char('x')], Action::Context, "context: step's, all, one"),
    bind(Group::Look, &[Char('m')], Action::Mop, "mark where MOP differs"),
    bind(Group::Look, &[Char('S')], Run("samples"), "states of sampled runs"),
    bind(Group::Look, &[Char('s')], Action::Send(PaneId::Cfg, Gesture::Toggle), "graph: boxes or compact"),
    bind(Group::Look, &[Char('T')], Action::NextTheme, "next theme"),
    bind(Group::Views, &[Char('v')], Run("show chart"), "chart of a variable"),
    bind(Group::Views, &[Char('V')], Run("show plot"), "plot of two variables"),
    bind(Group::Views, &[Char('X')], Action::Axis(0), "plot another across"),
    bind(Group::Views, &[Char('Y')], Action::Axis(1), "plot another upward"),
    bind(Group::Views, &[Char('D')], Run("show matrix"), "the difference matrix"),
    bind(Group::Views, &[Char('r')], Run("show rounds"), "the table of rounds").hint("rounds", 6),
    bind(Group::Views, &[Char('L')], Run("show lattice"), "the lattice"),
    bind(Group::Views, &[Char('E')], Run("show equations"), "the equations"),
    bind(Group::Views, &[Char('F')], Run("show operator"), "a block's function, matrix"),
    bind(Group::Views, &[Char('P')], Run("show pointers"), "the points-to graph"),
    bind(Group::Views, &[Char('A')], Run("show aliases"), "may and must aliases"),
    bind(Group::Views, &[Char('I')], Run("show interference"), "the interference graph"),
    bind(Group::Views, &[Char('R')], Run("show rules"), "the analysis's rules"),
    bind(Group::Views, &[Char('i')], Run("show result"), "result, counters, warnings"),
    bind(Group::Session, &[Char(':')], Action::CommandLine, "command line").hint("command", 3),
    bind(Group::Session, &[Esc], Action::Escape, "close, stop or unzoom"),
    bind(Group::Session, &[Char('O')], Action::Picker, "open a file or an example"),
    bind(Group::Session, &[Char('?')], Run("help"), "this page").hint("help", 0),
    bind(Group::Session, &[Ctrl('z')], Action::Suspend, "suspend"),
    bind(Group::Session, &[Char('q'), Ctrl('c')], Run("quit"), "quit").hint("quit", 0),
];

pub fn action(key: Key) -> Option<Action> {
    BINDINGS.iter().find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
}
