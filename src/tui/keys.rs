//! The one table of keys. Dispatch, the footer and the help page are all made from it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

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
    pub keys: &'static [&'static str],
    pub action: Action,
    pub group: &'static str,
    pub help: &'static str,
    /// Its word in the footer, and how soon it gives way on a narrow screen.
    pub footer: Option<(&'static str, u8)>,
}

const fn bind(group: &'static str, keys: &'static [&'static str], action: Action, help: &'static str) -> Binding {
    Binding { keys, action, group, help, footer: None }
}

impl Binding {
    const fn hint(self, word: &'static str, rank: u8) -> Self {
        Self { footer: Some((word, rank)), ..self }
    }
}

use Action::Run;

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind("Time", &["→", "l"], Run("step"), "a step forward").hint("step", 0),
    bind("Time", &["←", "h"], Run("back"), "a step back").hint("back", 1),
    bind("Time", &["Space"], Action::Play, "play or pause").hint("play", 1),
    bind("Time", &["+", "="], Action::Speed(1), "play faster"),
    bind("Time", &["-"], Action::Speed(-1), "play slower"),
    bind("Time", &["]"], Run("next change"), "next change to A").hint("change", 5),
    bind("Time", &["["], Run("previous change"), "previous change"),
    bind("Time", &["}"], Run("next round"), "next round or phase"),
    bind("Time", &["{"], Run("previous round"), "previous round"),
    bind("Time", &["Home", "g"], Run("goto start"), "the start"),
    bind("Time", &["End", "G"], Run("goto end"), "the end").hint("end", 4),
    bind("Time", &["n"], Action::Scene(1), "next scene of a lesson"),
    bind("Time", &["p"], Action::Scene(-1), "previous scene"),
    bind("Debug", &["Enter"], Action::Enter, "A: why? · W: pop this next").hint("why", 2),
    bind("Debug", &["w"], Run("widen"), "widening on or off").hint("widening", 1),
    bind("Debug", &["b"], Action::Breakpoint, "set or clear a breakpoint").hint("break", 6),
    bind("Debug", &["c"], Run("continue"), "continue"),
    bind("Debug", &["C"], Run("reverse-continue"), "continue backward"),
    bind("Debug", &["B"], Run("show breakpoints"), "list the breakpoints"),
    bind("Debug", &["f"], Run("show branches"), "list the forks"),
    bind("Debug", &["d"], Run("compare"), "compare two forks"),
    bind("Debug", &["a"], Run("show analyses"), "choose the analysis").hint("analysis", 3),
    bind("Debug", &["o"], Run("show options"), "options").hint("options", 4),
    bind("Debug", &["e"], Run("edit"), "edit the program"),
    bind("Debug", &["Q"], Run("quiz"), "quiz mode"),
    bind("Look", &["Tab"], Action::Focus(1), "focus the next pane").hint("pane", 4),
    bind("Look", &["Shift-Tab"], Action::Focus(-1), "the previous pane"),
    bind("Look", &["↓", "j"], Action::Move(1), "move down in the pane"),
    bind("Look", &["↑", "k"], Action::Move(-1), "move up"),
    bind("Look", &["PageDown"], Action::Page(1), "page down, or next scene"),
    bind("Look", &["PageUp"], Action::Page(-1), "page up, or previous scene"),
    bind("Look", &[">"], Action::Pan(8), "scroll right"),
    bind("Look", &["<"], Action::Pan(-8), "scroll left"),
    bind("Look", &["."], Action::Variable(1), "next variable or fact"),
    bind("Look", &[","], Action::Variable(-1), "previous variable"),
    bind("Look", &["z"], Action::Zoom, "zoom the pane").hint("zoom", 5),
    bind("Look", &["t"], Action::Sides, "A alone, or entry and exit"),
    bind("Look", &["x"], Action::Context, "one context, or all joined"),
    bind("Look", &["m"], Action::Mop, "mark where MOP differs"),
    bind("Look", &["s"], Action::Compact, "graph: boxes or compact"),
    bind("Look", &["T"], Action::NextTheme, "next theme"),
    bind("Views", &["v"], Run("show chart"), "chart of a variable"),
    bind("Views", &["r"], Run("show rounds"), "the table of rounds").hint("rounds", 6),
    bind("Views", &["L"], Run("show lattice"), "the lattice"),
    bind("Views", &["E"], Run("show equations"), "the equations"),
    bind("Views", &["F"], Run("show operator"), "a block's function, matrix"),
    bind("Views", &["i"], Run("show result"), "result, counters, warnings"),
    bind("Session", &[":"], Action::CommandLine, "command line").hint("command", 3),
    bind("Session", &["Esc"], Action::Escape, "close, stop or unzoom"),
    bind("Session", &["O"], Action::Picker, "open an example or lesson"),
    bind("Session", &["?"], Run("help"), "this page").hint("help", 0),
    bind("Session", &["Ctrl-Z"], Action::Suspend, "suspend"),
    bind("Session", &["q", "Ctrl-C"], Run("quit"), "quit").hint("quit", 0),
];

/// The name by which the table knows a key.
pub fn name(key: KeyEvent) -> String {
    // Windows reports AltGr, which many layouts need for brackets, as Ctrl and Alt together.
    let control = key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT);
    match key.code {
        KeyCode::Char(c) if control => format!("Ctrl-{}", c.to_ascii_uppercase()),
        KeyCode::Char(' ') => "Space".to_string(),
        KeyCode::Char(c) => c.to_string(),
        KeyCode::Left => "←".to_string(),
        KeyCode::Right => "→".to_string(),
        KeyCode::Up => "↑".to_string(),
        KeyCode::Down => "↓".to_string(),
        KeyCode::BackTab => "Shift-Tab".to_string(),
        other => format!("{other:?}"),
    }
}

pub fn action(name: &str) -> Option<Action> {
    BINDINGS.iter().find(|binding| binding.keys.contains(&name)).map(|binding| binding.action)
}
